"""Writes what remains of an operation as an ordinary scenario.

What has been received stays in it, so that reliability is still over all demand. It is a commodity of its
own, `received/COMMODITY`, with stock that lies where it is needed, so no plan can take it back.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import product, zip_longest
from typing import Any

from hadr import _core
from hadr._core import TIME_TOLERANCE
from hadr.columns import ROUTES
from hadr.limits import MAX_TRIPS
from hadr.model.network import roams
from hadr.model.plan import Shipment
from hadr.model.problem import ids_of, problem_of, routes_of, units_of
from hadr.model.revision import known_routes, known_rows, with_tables
from hadr.model.scenario import Row, Scenario, clock_of, given_tables
from hadr.operation.journey import Journey
from hadr.operation.journeys import Journeys, Unit
from hadr.operation.ledger import Ledger
from hadr.operation.log import Outage
from hadr.operation.lots import Lot
from hadr.operation.needs import Need
from hadr.reading.by_columns import Columns
from hadr.reading.rows import Known

Cells = dict[str, Any]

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
    ids = [row["id"] for row in (*scenario.commodities, *scenario.stock, *scenario.demand)]
    prefix = "received/"
    while any(name.startswith(prefix) for name in ids):
        prefix += "+"
    return prefix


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
        self.spent = ledger.spent + sum(leg.cost for journey in self._made for leg in journey.legs)
        self.overdue = [
            need
            for need in ledger.needs.by_id.values()
            if need.left > 0 and need.deadline < now - TIME_TOLERANCE
        ]

    def scenario(self) -> Scenario:
        budget = self._scenario.settings["budget"]
        money = {} if budget is None else {"budget": max(0, budget - self.spent)}
        tables = {
            "settings": self._given["settings"] | money,
            "commodities": [*self._commodities(), *self._received_commodities()],
            "nodes": known_rows(self._scenario, "nodes"),
            "stock": [*self._stock(), *self._received_stock()],
            "demand": [*self._demand(), *self._received_demand()],
            "vehicles": list(map(self._vehicle, self._scenario.vehicles, self._given["vehicles"])),
            "routes": self._routes(),
        }
        others = {name: value for name, value in self._given.items() if name != "events"}
        return with_tables(self._scenario, others | tables)

    def receipts(self) -> list[Shipment]:
        """Return the shipments that stand for what has been received."""
        return [
            Shipment(self._prefix + lot.id, self._prefix + need.id, quantity)
            for (lot, need), quantity in self._received.items()
        ]

    def _commodities(self) -> Iterator[Known]:
        """An importance that followed from the need must not change with it."""
        for given, row in zip(self._given["commodities"], self._scenario.commodities, strict=True):
            yield Known(given | {"importance": row["importance"]}, row)

    def _stock(self) -> Iterator[Cells]:
        given = dict(zip((row["id"] for row in self._scenario.stock), self._given["stock"], strict=True))
        for lot in self._ledger.lots.values():
            if lot.quantity > 0:
                figures = {
                    "quantity": lot.quantity,
                    "price": lot.price or None,
                    "handling": lot.handling or None,
                }
                row = {"id": lot.id} | given.get(lot.source, {}) | _place(lot.id, lot.node, lot.commodity)
                yield _filled(row | figures | _arrival(lot))

    def _demand(self) -> Iterator[Cells | Known]:
        overdue = set(self.overdue)
        # The scenario's rows come first, and then those of the log.
        for need, given in zip_longest(self._ledger.needs.by_id.values(), self._scenario.demand):
            if need.left > 0:
                row = {"id": need.id} | need.cells | {"id": need.id, "quantity": need.left}
                if need in overdue and self._grace > 0:
                    row["deadline"] = self._now + self._grace
                if need.received and (share := self._min_share(need)):
                    wanted = share * (need.left + need.received) - 100 * need.received
                    row["min_share"] = min(100, max(0, wanted / need.left))
                is_as_given = given and need.left == given["quantity"] and not need.received
                yield Known(row, given) if is_as_given and need not in overdue else row

    def _min_share(self, need: Need) -> float:
        goods = self._given["commodities"][ids_of(self._scenario, "commodities").index(need.commodity)]
        shares = (row.get("min_share") for row in (need.cells, goods, self._scenario.settings))
        return float(next(share for share in shares if share is not None))

    def _received_commodities(self) -> Iterator[Cells]:
        names = {need.commodity for _, need in self._received}
        for row in self._scenario.commodities:
            if row["id"] in names:
                kept = {column: row[column] for column in ("unit", "importance", "weight", "volume")}
                yield _filled({"id": self._prefix + row["id"]} | kept | {"min_share": 0})

    def _received_stock(self) -> Iterator[Cells]:
        totals: dict[Lot, float] = {}
        for (lot, _), quantity in self._received.items():
            totals[lot] = totals.get(lot, 0) + quantity
        for lot, quantity in totals.items():
            yield _place(self._prefix + lot.id, lot.node, self._prefix + lot.commodity) | {
                "quantity": quantity
            }

    def _received_demand(self) -> Iterator[Cells]:
        for need in self._ledger.needs.by_id.values():
            if need.received > 0:
                figures = {
                    "quantity": need.received,
                    "deadline": max(need.deadline, 0),
                    "priority": need.priority,
                }
                yield _place(self._prefix + need.id, need.node, self._prefix + need.commodity) | figures

    def _vehicle(self, row: Row, given: Cells) -> Cells:
        starts = enumerate(units_of(self._scenario, row), 1)
        units = [self._unit((row["id"], number), start) for number, start in starts]
        cells = dict(given)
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
        if units and (row["trips_per_day"] is not None or row["hours_per_day"] is not None):
            cells["unit_trips_that_day"] = [unit.trips_that_day for unit in units]
            cells["unit_hours_that_day"] = [unit.hours_that_day for unit in units]
        return _filled(cells)

    def _unit(self, unit: Unit, start: _core.Unit) -> _core.Unit:
        """Return when and where a unit can next leave, and what it has used of its limits.

        A trip that ended early is not counted, because the trip that finishes its work will be.
        """
        made = [journey for journey in self._journeys.of_unit.get(unit, []) if journey.left]
        node = ids_of(self._scenario, "nodes").index(made[-1].end) if made else start.node
        if (free := max(start.available, self._now, self._journeys.free(unit))) == math.inf:
            return _core.Unit(self._now, 0, node)
        day = _core.local_day(self._shifts, free)
        that_day = [journey for journey in made if _core.local_day(self._shifts, journey.depart) == day]
        trips = sum(not journey.ends_early for journey in that_day)
        hours = sum(self._hours_by_day(journey).get(day, 0) for journey in made)
        if _core.local_day(self._shifts, start.available) == day:
            trips, hours = trips + start.trips_that_day, hours + start.hours_that_day
        left = max(0, start.max_trips - sum(not journey.ends_early for journey in made))
        return _core.Unit(free, left, node, trips, hours)

    def _hours_by_day(self, journey: Journey) -> dict[int, float]:
        back = journey.free if journey.ends_early else journey.course.back
        return _core.hours_by_day(problem_of(self._scenario), journey.course.vehicle, journey.depart, back)

    def _routes(self) -> Columns | Known:
        """Return the table's rows, then a row for each flight that is now limited or closed."""
        made = Counter(route for journey in self._made for route in {leg.route for leg in journey.legs})
        routes, given = routes_of(self._scenario), self._given["routes"]
        edits, added = {}, []
        for index in sorted(self._journeys.closed_routes().union(made) - {_core.FLIGHT}):
            route = routes[index]
            closures = self._journeys.closures(route["id"], route["from"], route["to"], via=route["via"])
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
        closed = {n for n, node in enumerate(nodes) if self._opening(self._journeys.closures(node))}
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
                    limits = self._opening(self._journeys.closures(nodes[origin], nodes[to]))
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
        return dict.fromkeys(_ARRIVAL) | {"available": lot.arrival.time or None}
    if lot.trip:
        return {**dict.fromkeys(_ARRIVAL), "aboard": lot.trip, **lot.arrival.columns}
    return lot.arrival.columns


def _place(name: str, node: str, commodity: str) -> Cells:
    return {"id": name, "node": node, "commodity": commodity}


def _filled(cells: Cells) -> Cells:
    return {name: cell for name, cell in cells.items() if cell is not None}
