"""What could be asked for, how much of it, and what it changes in a scenario and in its problem."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

from hadr import _core, limits
from hadr.analysis.explain.causes import Diagnosis
from hadr.analysis.rounding import rounded_up
from hadr.columns import UNIT_COLUMNS
from hadr.model.network import most_stops
from hadr.model.problem import ids_of, most_trips, problem_of, roads_of, routes_of
from hadr.model.revision import known_routes, known_rows, with_tables
from hadr.model.scenario import Row, Scenario, given_tables, route_table

_STEP = 0.25  # of the budget, or of the time until a deadline
_DIGITS = 2
_STOPS = 5  # a round that a driver would accept
_TIMING = ("missed_connections", "lateness", "no_time")
# In a guess, the weight of a cause that an offer can cure only by the way.
_INDIRECT = 0.1


@dataclass(frozen=True)
class Offer:
    """An ask that has not been tried. Rows and units keep their indices, so a plan carries over."""

    kind: str
    amount: float
    node: str | None = None
    vehicle: str | None = None
    commodity: str | None = None

    def problem(self, scenario: Scenario, problem: _core.Problem) -> _core.Problem:
        """Return the problem with the offer. Unlike a new scenario's, it has its tables already."""
        if self.kind == "stops":
            return problem_of(self.scenario(scenario)).replace(demand=problem.demand_rows)
        if self.vehicle is not None:
            index, vehicles = ids_of(scenario, "vehicles").index(self.vehicle), problem.vehicles
            vehicles[index].units += [_core.Unit(*_new_unit(scenario.vehicles[index]))]
            return problem.replace(vehicles=vehicles)
        if self.node is None:
            return problem.replace(budget=problem.budget + self.amount)
        node = ids_of(scenario, "nodes").index(self.node)
        if self.commodity is not None:
            commodity = ids_of(scenario, "commodities").index(self.commodity)
            available = _core.TravelTime.fixed(_now(scenario))
            return problem.replace(
                stock=[*problem.stock_rows, _core.Stock(node, commodity, self.amount, available)]
            )
        demand = problem.demand_rows
        for row in problem.demand_at(node):
            demand[row].deadline += self.amount
        return problem.replace(demand=demand)

    def scenario(self, scenario: Scenario) -> Scenario:
        kept = ("commodities", "nodes", "stock", "demand")
        tables = dict(given_tables(scenario))
        tables |= {name: known_rows(scenario, name) for name in kept} | {"routes": known_routes(scenario)}
        tables["vehicles"] = [dict(row) for row in tables["vehicles"]]
        if self.kind == "stops":
            for row, vehicle in zip(tables["vehicles"], scenario.vehicles, strict=True):
                row["max_stops"] = max(most_stops(vehicle), int(self.amount))
        elif self.vehicle is not None:
            index = ids_of(scenario, "vehicles").index(self.vehicle)
            row = tables["vehicles"][index]
            row["count"] = scenario.vehicles[index]["count"] + 1
            available, trips = _new_unit(scenario.vehicles[index])
            fresh = {
                "unit_available": available,
                "unit_max_trips": trips,
                "unit_node": scenario.vehicles[index]["base"],
            }
            for column in filter(row.get, UNIT_COLUMNS):
                row[column] = [*row[column], fresh.get(column, 0)]
        elif self.node is None:
            tables["settings"] = tables["settings"] | {"budget": scenario.settings["budget"] + self.amount}
        elif self.commodity is not None:
            name = next(name for n in count(1) if ids_of(scenario, "stock").index(name := f"ask-{n}") < 0)
            stock = {"id": name, "node": self.node, "commodity": self.commodity, "quantity": self.amount}
            tables["stock"].append(stock | {"available": _now(scenario)})
        else:
            for row in problem_of(scenario).demand_at(ids_of(scenario, "nodes").index(self.node)):
                cells = tables["demand"][row].given
                tables["demand"][row] = cells | {"deadline": scenario.demand[row]["deadline"] + self.amount}
        return with_tables(scenario, tables)

    def trimmed(self, scenario: Scenario, judged: _core.Evaluation) -> "Offer":
        """Return no more stock or money than a plan for the offer uses."""
        if self.kind not in ("stock", "money"):
            return self
        used = judged.taken[-1] if self.kind == "stock" else judged.score.cost - scenario.settings["budget"]
        return replace(self, amount=min(self.amount, rounded_up(used, _DIGITS)))


def offers(diagnosis: Diagnosis, rows: Sequence[int]) -> list[list[Offer]]:
    """Return what might help these demand rows: a list for each kind, with the likeliest first."""
    short = [row for row in rows if diagnosis.points(row) > 0]
    kinds = (_money, _stops, _vehicles, _stock, _deadlines) if short else ()
    found = []
    for kind in kinds:
        diagnosis.reach.allowance.use(len(short))
        guesses = dict(kind(diagnosis, short))
        found.append(sorted(guesses, key=guesses.__getitem__, reverse=True))
    return found


_Guesses = Iterator[tuple[Offer, float]]


def _money(diagnosis: Diagnosis, rows: Sequence[int]) -> _Guesses:
    """A quarter more, or as much as it takes to bring goods to the row that lacks money most."""
    budget = diagnosis.scenario.settings["budget"]
    neediest = max(rows, key=lambda row: diagnosis.points(row, "no_money"))
    if budget is not None:
        amount = rounded_up(max(_STEP * budget, diagnosis.money_lacking.get(neediest, 0)), _DIGITS)
        if amount > 0 and budget + amount <= limits.NUMBER:
            yield Offer("money", amount), 0


def _stops(diagnosis: Diagnosis, rows: Sequence[int]) -> _Guesses:
    """Several stops for every vehicle, or twice as many if some trip makes all that it may."""
    scenario = diagnosis.scenario
    trips = [_core.with_stops(diagnosis.problem, trip) for trip in diagnosis.plan.trips]
    most = list(map(most_stops, scenario.vehicles))
    at_limit = [most[trip.vehicle] for trip in trips if len(trip.stops) == most[trip.vehicle]]
    needy = {row["node"] for row in scenario.demand}
    joined = any(map(needy.issuperset, zip(*map(route_table(scenario).column, ("from", "to")), strict=True)))
    if at_limit and len(needy) > 1 and (joined or any(vehicle["speed"] for vehicle in scenario.vehicles)):
        offer = Offer("stops", min(max(_STOPS, 2 * min(at_limit)), limits.MAX_STOPS))
        if len(routes_of(offer.scenario(scenario))) == len(
            routes_of(scenario)
        ):  # so routes keep their indices
            yield offer, 0


def _vehicles(diagnosis: Diagnosis, rows: Sequence[int]) -> _Guesses:
    """One more of each kind at each base. The guess is the least that one of its units earns now."""
    scenario, earned = diagnosis.scenario, defaultdict[tuple[int, int], float](float)
    for trip, load in zip(diagnosis.plan.trips, diagnosis.judged.loads, strict=True):
        earned[trip.vehicle, trip.unit] += load.contribution
    seen = set()
    for index, row in enumerate(scenario.vehicles):
        roads = roads_of(scenario, index)
        kind = (id(roads), *(str(row[name]) for name in row if name not in ("id", "count")))
        if (roads or row["speed"]) and kind not in seen and row["count"] < limits.COUNT:
            seen.add(kind)
            guess = min((earned[index, unit] for unit in range(row["count"])), default=math.inf)
            yield Offer("vehicle", 1, row["base"], vehicle=row["id"]), guess


def _stock(diagnosis: Diagnosis, rows: Sequence[int]) -> _Guesses:
    """What is missing of each commodity, at each store. The guess counts the rows one trip away in full."""
    scenario, problem = diagnosis.scenario, diagnosis.problem
    near = {node: {node} for node in _open_to_donors(diagnosis)}
    for haul in diagnosis.reach.hauls:
        near.get(haul.origin, set()).add(haul.to)
    wanted = set(rows)
    for goods in scenario.commodities:
        short = [row for row in diagnosis.demand_of.get(goods["id"], ()) if row in wanted]
        lost: dict[str, float] = defaultdict(float)
        for row in short:
            lost[scenario.demand[row]["node"]] += diagnosis.points(
                row, "no_stock"
            ) + _INDIRECT * diagnosis.points(row)
        missing = sum(diagnosis.points(row) / problem.points(row) for row in short)
        pack = goods["pack"]
        amount = rounded_up(pack * math.ceil(missing / pack) if pack else missing, _DIGITS)
        for node, reached in near.items() if short else ():
            guess = sum(lost.get(to, 0) for to in reached) + _INDIRECT * sum(lost.values())
            yield Offer("stock", min(amount, limits.NUMBER), node, commodity=goods["id"]), guess


def _open_to_donors(diagnosis: Diagnosis) -> list[str]:
    """Return the places to which goods can be brought from outside.

    They are the suppliers and depots. Where no node has such a `level`, they are the stores from which a
    trip can leave. A store is left out if all routes to it are closed, and a place in need unless it is
    the only kind of store.
    """
    scenario, hauls = diagnosis.scenario, diagnosis.reach.hauls
    origins = {haul.origin for haul in hauls}
    stores = [row["node"] for row in scenario.stock if not row["aboard"] and row["node"] in origins]
    named = [node["id"] for node in scenario.nodes if node["level"] in ("supplier", "depot")]
    bases = [vehicle["base"] for vehicle in scenario.vehicles]
    needy = {row["node"] for row in scenario.demand}
    now, routes = _now(scenario), route_table(scenario)
    ends = routes.column("to")
    closed = Counter(ends[index] for index in routes.closable() if not _is_open(routes[index], now))
    cut_off = {node for node, count in Counter(ends).items() if count == closed[node]} if closed else set()
    for places in (named, [node for node in stores if node not in needy], stores, bases):
        if found := [node for node in dict.fromkeys(places) if node not in cut_off]:
            return found
    return []


def _is_open(route: Row, now: float) -> bool:
    """Say whether a route can be taken within a day."""
    in_time = (route["opens"] or 0) <= now + 24 and (route["closes"] is None or now <= route["closes"])
    return bool(in_time and route["passable"] and route["max_trips"] != 0)


def _deadlines(diagnosis: Diagnosis, rows: Sequence[int]) -> _Guesses:
    """A quarter more time at each place, or as much as it takes for goods to get there."""
    scenario, at = diagnosis.scenario, defaultdict(list)
    for row in rows:
        at[scenario.demand[row]["node"]].append(row)
    now = _now(scenario)
    for node, short in at.items():
        neediest = max(short, key=diagnosis.points)
        deadline = scenario.demand[neediest]["deadline"]
        hours = max(_STEP * (deadline - now), 0.25)
        if diagnosis.points(neediest, *_TIMING):
            hours = max(hours, diagnosis.likely_arrival(neediest) - deadline)
        if hours + diagnosis.problem.latest_deadline() < limits.HORIZON - 1:
            hours = math.ceil(hours) if hours > 2 else math.ceil(4 * hours) / 4
            guess = sum(diagnosis.points(row, *_TIMING) + _INDIRECT * diagnosis.points(row) for row in short)
            yield Offer("deadline", hours, node), guess


def _new_unit(row: Row) -> tuple[float, int]:
    """Return when one more unit of a vehicles row is available, and its trips: like the best placed."""
    return min(row["unit_available"] or [row["available"]]), max(row["unit_max_trips"] or [most_trips(row)])


def _now(scenario: Scenario) -> float:
    """Return the first hour at which a vehicle can leave. After replanning, that is long past hour 0."""
    return max(min((_new_unit(row)[0] for row in scenario.vehicles), default=0), 0)
