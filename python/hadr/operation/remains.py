"""Writes what remains of an operation as an ordinary scenario.

What has been received stays in it, so that reliability is still over all demand. It is a commodity of its
own, `received/COMMODITY`, with stock that lies where it is needed, so no plan can take it back. All of its
rows are due now, and what came late is `available` that much later. So it counts as it did in the plan.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import product, zip_longest
from typing import Any

from hadr import _core
from hadr._core import TIME_TOLERANCE
from hadr.columns import COMMODITIES, DEMAND, NODES, ROUTES, STOCK, VEHICLES
from hadr.limits import MAX_TRIPS, NEED_SPREAD
from hadr.model.legs import as_routed
from hadr.model.network import roams
from hadr.model.plan import Plan, Shipment
from hadr.model.problem import ids_of, problem_of, routes_of, units_of
from hadr.model.revision import known_routes, known_row, known_rows, with_tables
from hadr.model.scenario import Row, Scenario, clock_of, given_tables, remembered
from hadr.operation.journey import Journey
from hadr.operation.journeys import Journeys, Unit
from hadr.operation.ledger import Ledger
from hadr.operation.log import Outage
from hadr.operation.lots import Lot
from hadr.operation.needs import Need
from hadr.reading.by_columns import Columns
from hadr.reading.rows import Known

Cells = dict[str, Any]

_LATE = re.compile(r"^late-\d+/")
_ARRIVAL = (
    "available",
    "available_sd",
    "available_samples",
    "passable",
    "route",
    "departed",
    "not_before",
    "aboard",
)


def received_prefix(scenario: Scenario) -> str:
    """Return what the ids of received goods start with, and no id of the scenario does."""

    def find() -> str:
        ids = [row["id"] for row in (*scenario.commodities, *scenario.stock, *scenario.demand)]
        prefix = "received/"
        while any(name.startswith(prefix) for name in ids):
            prefix += "+"
        return prefix

    return remembered(scenario, "received prefix", find)


def with_plain_receipts(scenario: Scenario, plan: Plan) -> Plan:
    """Return the plan with its receipts as shipments from their lots to the demand rows themselves."""
    prefix = received_prefix(scenario)

    def plain(receipt: Shipment) -> Shipment:
        lot = _LATE.sub("", receipt.stock.removeprefix(prefix))
        return Shipment(lot, receipt.demand.removeprefix(prefix), receipt.quantity)

    shipments = tuple(plain(s) if s.stock.startswith(prefix) else s for s in plan.shipments)
    return Plan(plan.trips, shipments, past=plan.past or Plan(), _changes=plan._changes)


class Remains:
    def __init__(
        self, scenario: Scenario, journeys: Journeys, ledger: Ledger, now: float, grace: float
    ) -> None:
        self._scenario, self._given = scenario, given_tables(scenario)
        self._journeys, self._ledger, self._now, self._grace = journeys, ledger, now, grace
        self._prefix = received_prefix(scenario)
        self._shifts = [_core.ClockShift(*shift) for shift in clock_of(scenario).shifts()]
        self._received = {pair: quantity for pair, quantity in ledger.received.items() if quantity > 0}
        self._made = [journey for journey in journeys.by_id.values() if journey.left]
        self.spent = ledger.spent + sum(journey.used[0] for journey in self._made) + self._fixed_costs()
        self.overdue = [
            need
            for need in ledger.needs.by_id.values()
            if need.left > 0 and need.deadline < now - TIME_TOLERANCE and now < need.lapses
        ]

    def _fixed_costs(self) -> float:
        problem = problem_of(self._scenario)
        if not problem.has_fixed_costs():
            return 0
        trips = [as_routed(self._scenario, j.trip).leaving_at(j.depart) for j in self._made]
        return sum(costs.total() for costs in _core.Itinerary(problem, trips).fixed_costs())

    def last_times(self) -> dict[str, float]:
        """Return, by demand row, until when late cargo is still sent."""
        overdue, usual = set(self.overdue), self._scenario.settings["grace"]
        return {
            need.id: min(need.lapses, self._now + self._grace if need in overdue else need.deadline + usual)
            for need in self._ledger.needs.by_id.values()
            if need.room > 0 and (self._grace > 0 or need not in overdue)
        }

    def scenario(self) -> Scenario:
        budget = self._scenario.settings["budget"]
        money = {} if budget is None else {"budget": max(0, budget - self.spent)}
        tables = {
            "settings": self._given["settings"] | money,
            "commodities": [*self._commodities(), *self._received_commodities()],
            "nodes": list(self._nodes()),
            "stock": [*self._stock(), *self._received_stock()],
            "demand": [*self._demand(), *self._received_demand()],
            "vehicles": list(map(self._vehicle, self._scenario.vehicles, self._given["vehicles"])),
            "routes": self._routes(),
            "risks": self._journeys.conditions.risks(self._given["risks"], self._made),
        }
        others = {name: value for name, value in self._given.items() if name != "events"}
        return with_tables(self._scenario, others | tables)

    def receipts(self) -> list[Shipment]:
        """Return the shipments that stand for what has been received."""
        return [
            Shipment(self._received_id(lot, need), self._prefix + need.id, quantity)
            for (lot, need), quantity in self._received.items()
        ]

    def _received_id(self, lot: Lot, need: Need) -> str:
        minutes = math.ceil(60 * _hours_late(lot, need))
        return f"{self._prefix}late-{minutes}/{lot.id}" if minutes else self._prefix + lot.id

    def _commodities(self) -> Iterator[Known]:
        """An importance that followed from the need must not change with it."""
        for given, row in zip(self._given["commodities"], self._scenario.commodities, strict=True):
            yield Known(given | {"importance": row["importance"]}, row)

    def _nodes(self) -> Iterator[Known]:
        """A hub from which a trip has left is paid for."""
        used = {journey.trip.origin for journey in self._made}
        for known in known_rows(self._scenario, "nodes"):
            is_paid = known.row["fixed_cost"] and known.row["id"] in used
            yield known_row(NODES, {"fixed_cost": None}, known) if is_paid else known

    def _stock(self) -> Iterator[Known]:
        given = {known.row["id"]: known for known in known_rows(self._scenario, "stock")}
        for lot in self._ledger.lots.values():
            if lot.quantity > 0:
                figures = {
                    "quantity": lot.quantity,
                    "price": lot.price or None,
                    "handling": lot.handling or None,
                }
                cells = {**_place(lot.id, lot.node, lot.commodity), **figures, **_arrival(lot)}
                yield known_row(STOCK, cells, given.get(lot.source))

    def _demand(self) -> Iterator[Cells | Known]:
        # The scenario's rows come first, and then those of the log.
        for need, given in zip_longest(self._ledger.needs.by_id.values(), self._scenario.demand):
            if need.room > 0:
                row: Cells = {"id": need.id, "quantity": need.left}
                if need.received and need.spread:
                    row["quantity"], row["quantity_sd"] = _rest_of_guess(need)
                if need.received and (share := self._min_share(need)):
                    wanted = share * (need.left + need.received) - 100 * need.received
                    row["min_share"] = min(100, max(0, wanted / row["quantity"]))
                yield known_row(DEMAND, row, Known(need.cells, given)) if given else row | need.cells | row

    def _min_share(self, need: Need) -> float:
        goods = self._given["commodities"][ids_of(self._scenario, "commodities").index(need.commodity)]
        shares = (row.get("min_share") for row in (need.cells, goods, self._scenario.settings))
        return float(next(share for share in shares if share is not None))

    def _received_commodities(self) -> Iterator[Known]:
        names = {need.commodity for _, need in self._received}
        for row in self._scenario.commodities:
            if row["id"] in names:
                kept = {column: row[column] for column in ("unit", "importance", "weight", "volume")}
                yield known_row(COMMODITIES, {"id": self._prefix + row["id"]} | kept)

    def _received_stock(self) -> Iterator[Known]:
        rows: dict[str, Cells] = {}
        for (lot, need), quantity in self._received.items():
            if (name := self._received_id(lot, need)) not in rows:
                rows[name] = _place(name, lot.node, self._prefix + lot.commodity) | {"quantity": 0}
                rows[name] |= {"available": self._now + late} if (late := _hours_late(lot, need)) else {}
            rows[name]["quantity"] += quantity
        return (known_row(STOCK, row) for row in rows.values())

    def _received_demand(self) -> Iterator[Known]:
        """Of a need that is a guess, only the share that is expected to be needed has worth."""
        for need in self._ledger.needs.by_id.values():
            if need.received > 0:
                used = (need.quantity - _rest_of_guess(need)[0]) / need.received if need.spread else 1
                figures = {
                    "quantity": need.received,
                    "quantity_sd": 0,
                    "deadline": self._now,
                    "priority": need.priority * max(used, 0),
                    "late_tolerance": need.late_tolerance,
                    "min_share": 0,
                }
                place = _place(self._prefix + need.id, need.node, self._prefix + need.commodity)
                yield known_row(DEMAND, place | figures)

    def _vehicle(self, row: Row, given: Cells) -> Known:
        starts = enumerate(units_of(self._scenario, row), 1)
        is_limited_daily = (
            row["trips_per_day"] is not None or row["hours_per_day"] is not None or row["cost_per_day"] > 0
        )
        units = [self._unit((row["id"], number), start, is_limited_daily) for number, start in starts]
        cells: Cells = {}
        for column in ("available", "max_trips") if units else ():
            values = [getattr(unit, column) for unit in units]
            if row["max_trips"] is None and column == "max_trips":
                cells["unit_max_trips"] = (
                    [min(most, MAX_TRIPS) for most in values] if min(values) < MAX_TRIPS else None
                )
            else:
                alike = len(set(values)) == 1
                cells |= {column: values[0] if alike else None, f"unit_{column}": None if alike else values}
        places = [
            row["base"] if unit.node is None else self._scenario.nodes[unit.node]["id"] for unit in units
        ]
        cells["unit_node"] = places if set(places) - {row["base"]} else None
        if units and is_limited_daily:
            cells["unit_trips_that_day"] = [unit.trips_that_day for unit in units]
            cells["unit_hours_that_day"] = [unit.hours_that_day for unit in units]
        if units and row["fixed_cost"]:
            before = enumerate(row["unit_trips_made"] or [0] * len(units), 1)
            duties = ((made, self._journeys.of_unit.get((row["id"], number), [])) for number, made in before)
            cells["unit_trips_made"] = [made + sum(journey.left for journey in duty) for made, duty in duties]
        cells = {name: tuple(cell) if isinstance(cell, list) else cell for name, cell in cells.items()}
        return known_row(VEHICLES, cells, Known(given, row))

    def _unit(self, unit: Unit, start: _core.Unit, is_limited_daily: bool) -> _core.Unit:
        """Return when and where a unit can next leave, and what it has used of its limits.

        A trip that ended early is not counted, because the trip that finishes its work will be.
        """
        made = [journey for journey in self._journeys.of_unit.get(unit, []) if journey.left]
        node = ids_of(self._scenario, "nodes").index(made[-1].end) if made else start.node
        if (free := max(start.available, self._now, self._journeys.free(unit))) == math.inf:
            return _core.Unit(self._now, 0, node)
        left = max(0, start.max_trips - sum(not journey.ends_early for journey in made))
        if not is_limited_daily:
            return _core.Unit(free, left, node)
        day, made = (
            _core.local_day(self._shifts, free),
            [j for j in made if max(j.free, j.course.back) > free - 25],
        )
        that_day = [journey for journey in made if _core.local_day(self._shifts, journey.depart) == day]
        trips = sum(not journey.ends_early for journey in that_day)
        hours = sum(self._hours_by_day(journey).get(day, 0) for journey in made)
        if _core.local_day(self._shifts, start.available) == day:
            trips, hours = trips + start.trips_that_day, hours + start.hours_that_day
        return _core.Unit(free, left, node, trips, hours)

    def _hours_by_day(self, journey: Journey) -> dict[int, float]:
        back = journey.free if journey.ends_early else journey.course.back
        return _core.hours_by_day(problem_of(self._scenario), journey.course.vehicle, journey.depart, back)

    def _routes(self) -> Columns | Known:
        """Return the table's rows, then a row for each flight that is now limited or closed."""
        made = Counter(route for journey in self._made for route in journey.used[1])
        routes, given = routes_of(self._scenario), self._given["routes"]
        edits, added = {}, []
        for index in sorted(self._journeys.conditions.closed_routes().union(made) - {_core.FLIGHT}):
            route = routes[index]
            closures = self._journeys.conditions.closures(
                route["id"], route["from"], route["to"], via=route["via"]
            )
            limits = self._opening(closures, route["opens"], route["closes"]) if closures else {}
            if index in made and route["max_trips"] is not None:
                limits.setdefault("max_trips", max(0, route["max_trips"] - made[index]))
            if limits and index < len(given):
                edits[index] = limits
            elif limits:
                added.append(
                    {name: cell for name, cell in route.items() if cell != ROUTES.defaults[name]} | limits
                )
        added += self._closed_flights()
        if not edits and not added:
            return known_routes(self._scenario)
        return Columns.joined([given.edited(edits), Columns.of_rows(added, ROUTES.name)], ROUTES.name)

    def _closed_flights(self) -> Iterator[Cells]:
        """Yield a row for each flight between two other places, one of which is closed."""
        scenario, nodes = self._scenario, [node["id"] for node in self._scenario.nodes]
        if not self._journeys.conditions.has_closures:
            return
        closed = {
            n for n, node in enumerate(nodes) if self._opening(self._journeys.conditions.closures(node))
        }
        aircraft = [index for index, row in enumerate(scenario.vehicles) if row["speed"] and roams(row)]
        for vehicle, to, origin in product(aircraft, sorted(closed), range(len(nodes))):
            if origin == to or (origin in closed and origin > to):
                continue
            for leg in _core.legs_between(problem_of(scenario), vehicle, origin, to):
                if leg.route == _core.FLIGHT:
                    ends = {
                        "vehicle": scenario.vehicles[vehicle]["id"],
                        "from": nodes[origin],
                        "to": nodes[to],
                    }
                    figures = {"id": "/".join(("flight", *ends.values())), "mean": leg.mean, "sd": leg.sd}
                    limits = self._opening(self._journeys.conditions.closures(nodes[origin], nodes[to]))
                    yield ends | figures | {"cost": 2 * leg.cost} | limits

    def _opening(
        self, closures: list[Outage], opens: float | None = None, closes: float | None = None
    ) -> Cells:
        """Return the cells that keep a route closed until these closures are over."""
        end = max((outage.end for outage in closures), default=self._now)
        if end <= self._now or (opens is not None and end <= opens):
            return {}
        return (
            {"max_trips": 0} if end == math.inf or (closes is not None and closes < end) else {"opens": end}
        )


def _arrival(lot: Lot) -> Mapping[str, Any]:
    """Return the cells that say when a lot is there. None empties a cell."""
    if not lot.arrival.under_way:
        passable = lot.chance if lot.chance < 1 else None
        return dict.fromkeys(_ARRIVAL) | {"available": lot.arrival.time or None, "passable": passable}
    if lot.trip:
        doubt = {"passable": lot.chance * lot.arrival.columns.get("passable", 1)} if lot.chance < 1 else {}
        return {**dict.fromkeys(_ARRIVAL), "aboard": lot.trip, **lot.arrival.columns, **doubt}
    return lot.arrival.columns


def _hours_late(lot: Lot, need: Need) -> float:
    late = lot.arrival.time - max(need.deadline, 0)
    return late if late > TIME_TOLERANCE else 0


def _rest_of_guess(need: Need) -> tuple[float, float]:
    """Return the mean and sd of what its gamma law leaves beyond what it has received."""
    from scipy.special import gammaincc

    shape, mean, got = need.spread**-2, need.quantity, need.received
    beyond, first, second = (float(gammaincc(shape + power, shape * got / mean)) for power in range(3))
    rest = max(mean * first - got * beyond, 1e-6 * mean)
    square = mean**2 * (1 + 1 / shape) * second - 2 * got * mean * first + got**2 * beyond
    return rest, min(math.sqrt(max(square - rest**2, (1e-3 * rest) ** 2)), NEED_SPREAD * rest)


def _place(name: str, node: str, commodity: str) -> Cells:
    return {"id": name, "node": node, "commodity": commodity}
