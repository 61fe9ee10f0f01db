"""A scenario as the paper sees it: four levels, and vehicles that leave once."""

import copy
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any

from hadr import _core
from hadr.columns import LEVELS
from hadr.errors import InputError
from hadr.model.arguments import ScenarioLike, as_scenario
from hadr.model.problem import is_flexible, problem_of, routes_of
from hadr.model.scenario import Scenario

SUPPLIER, DEPOT, FORWARD, DESTINATION = range(len(LEVELS))
MOST_ZETA = 1e9  # hours

# Columns that the method has no variables for, with the values at which they change nothing.
_BEYOND_THE_PAPER: dict[str, dict[str, tuple[float, ...]]] = {
    "commodities": {"pack": (), "min_share": (0,)},
    "nodes": {
        "unloading": (0,),
        "open_from": (),
        "open_until": (),
        "fixed_cost": (0,),
        "arrivals_per_hour": (),
        "max_weight": (),
    },
    "demand": {"min_share": (0,), "opens": ()},
    "vehicles": {
        "max_trips": (0, 1),
        "unit_max_trips": (0, 1),
        "until": (),
        "first_departure": (),
        "last_departure": (),
        "back_by": (),
        "max_stops": (1,),
        "ends_at": (),
        "drives_from": (),
        "drives_until": (),
        "trips_per_day": (),
        "hours_per_day": (),
        "fixed_cost": (0,),
        "cost_per_day": (0,),
        "max_hours": (),
    },
    "routes": {"opens": (), "closes": (), "max_trips": ()},
}
_ONCE = {"max_trips": "sends each vehicle once", "max_stops": "sends each vehicle to one place"}
_ADVICE = "Remove it, or use the default method."
_SET_TO = "Set it to {}, or use the default method."


class Network:
    """The core's problem, with its tables read once. Refuses what the paper's method cannot plan."""

    def __init__(self, scenario: Scenario) -> None:
        if faults := list(_refusals(scenario)):
            raise InputError(faults)
        self.scenario = scenario
        self.problem = problem_of(scenario)
        data = self.problem.data
        self.budget, self.max_legs = data.budget, data.max_legs
        self.commodities, self.nodes, self.routes = data.commodities, data.nodes, data.routes
        self.stock, self.demand, self.vehicles = data.stock, data.demand, data.vehicles
        self.laws = [route.travel for route in self.routes]
        # For each vehicle row, when each unit that may still leave is available.
        self.units = [
            {index: max(unit.available, 0.0) for index, unit in enumerate(vehicle.units) if unit.max_trips}
            for vehicle in self.vehicles
        ]
        # For each vehicle row, the routes to choose from. Preprocessing narrows them.
        self.choices = [v.routes if units else [] for v, units in zip(self.vehicles, self.units, strict=True)]
        used = {route for routes in self.choices for route in routes}
        self.levels = _levels(scenario, [(self.routes[r].origin, self.routes[r].to) for r in sorted(used)])

    def with_budget(self, budget: float) -> "Network":
        data = self.problem.data
        changed = copy.copy(self)
        changed.budget = data.budget = budget
        changed.problem = _core.Problem(data)
        return changed

    def vehicles_on(self, level: int) -> list[int]:
        return [index for index, vehicle in enumerate(self.vehicles) if self.levels[vehicle.base] == level]

    def earliest(self, vehicle: int) -> float:
        return min(self.units[vehicle].values())

    def available(self, trip: _core.Trip) -> float:
        return self.units[trip.vehicle][trip.unit]

    def bounds(self, trips: Sequence[_core.Trip]) -> list[_core.Interval]:
        """Return when each trip may leave: constraint c8."""
        return [_core.Interval(first=self.available(trip), last=float("inf")) for trip in trips]

    def transfer_time(self, route: int, confidence: float) -> float:
        """Return the hours after which cargo on this route is ready for its next trip, that often."""
        return self.laws[route].quantile(confidence) + self.nodes[self.routes[route].to].handling

    def on_time(self, route: int, demand: int, depart: float) -> float:
        """Return V for a last trip: eq-p1."""
        need = self.demand[demand]
        return self.laws[route].on_time_untabulated(need.deadline - depart, need.lateness)

    def fare(self, trip: _core.Trip) -> float:
        return self.problem.fare(trip.vehicle, trip.route)

    def fares(self, trips: Iterable[_core.Trip]) -> float:
        return sum(map(self.fare, trips))

    def route_id(self, route: int) -> str:
        return str(routes_of(self.scenario)[route]["id"])


def require_probability(name: str, value: float) -> None:
    if not 0 < value < 1:
        raise InputError(f"{name} is {value}, but must be above 0 and below 1.")


def require_zeta(zeta: float) -> None:
    if not 0 <= zeta <= MOST_ZETA:
        raise InputError(f"zeta is {zeta}, but must be from 0 to {MOST_ZETA:g} hours.")


def levels(scenario: ScenarioLike) -> dict[str, str]:
    """Return each node's level. One that the scenario leaves empty is the lowest that its routes allow."""
    scenario = as_scenario(scenario)
    found = Network(scenario).levels
    return {node["id"]: LEVELS[level] for node, level in zip(scenario.nodes, found, strict=True)}


def _refusals(scenario: Scenario) -> Iterator[str]:
    if problem_of(scenario).is_sampled() or is_flexible(scenario):
        yield (
            "settings: the paper's method plans a timetable with independent travel times. For the paper's "
            "defaults, set format to hadr-scenario/1, and leave orders and correlation empty."
        )
        return
    for name in ("min_share", "haste", "thrift"):
        if scenario.settings.get(name):
            yield f"settings: {name} is above 0, but the paper's method has no such rule. {_SET_TO.format(0)}"
    given = scenario.to_dict()
    for row in given["vehicles"]:
        row |= {name: row.get(name, math.inf) for name in _ONCE}
    for table, columns in _BEYOND_THE_PAPER.items():
        for column, harmless in columns.items():
            rows = [n for n, row in enumerate(given.get(table, ()), 1) if _is_set(row, column, harmless)]
            if rows:
                others = f" and {len(rows) - 1} more" if len(rows) > 1 else ""
                fault = "allows more than 1" if 1 in harmless else "is set"
                rule = _ONCE.get(column.removeprefix("unit_")) if 1 in harmless else "has no such rule"
                place = f"{table}, row {rows[0]}{others}"
                advice = _SET_TO.format(1) if 1 in harmless else _ADVICE
                yield f"{place}: {column} {fault}, but the paper's method {rule}. {advice}"


def _is_set(row: Mapping[str, Any], column: str, harmless: tuple[float, ...]) -> bool:
    cell = row.get(column)
    return any(
        value is not None and value not in harmless for value in (cell if isinstance(cell, list) else [cell])
    )


def _levels(scenario: Scenario, links: Sequence[tuple[int, int]]) -> list[int]:
    names = [node["id"] for node in scenario.nodes]
    below: dict[int, list[int]] = {node: [] for node in range(len(names))}
    for origin, to in links:
        below[origin].append(to)
    rule = f"the paper's method needs every route to lead down the levels {', '.join(LEVELS)}"
    try:
        upward = list(TopologicalSorter(below).static_order())
    except CycleError as error:
        loop = " -> ".join(names[node] for node in reversed(error.args[1]))
        raise InputError(f"routes: {loop} is a loop, but {rule}. Use the default method.") from None

    found = [DESTINATION] * len(names)
    faults = []
    for node in upward:
        given = scenario.nodes[node].get("level")
        lowest = min((found[to] for to in below[node]), default=DESTINATION + 1) - 1
        found[node] = LEVELS.index(given) if given else max(lowest, SUPPLIER)
        faults += [
            f"routes: {names[node]} ({LEVELS[found[node]]}) -> {names[to]} ({LEVELS[found[to]]}) "
            f"does not lead down, but {rule}. Change a level, or use the default method."
            for to in dict.fromkeys(below[node])
            if found[to] <= found[node]
        ]
    if faults:
        raise InputError(faults)
    return found
