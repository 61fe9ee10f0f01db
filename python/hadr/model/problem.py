"""Translates a scenario into the core's numbers. Rows keep the order of their tables."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from hadr import _core
from hadr._core import TravelTime
from hadr.errors import InputError
from hadr.model.core_routes import core_columns
from hadr.model.network import most_stops, roams
from hadr.model.risks import core_risks
from hadr.model.routes import Routes
from hadr.model.scenario import Row, Scenario, clock_of, network_of, remembered
from hadr.reading import cells, laws
from hadr.reading.clock import hours_into_day
from hadr.reading.near import Ids


def problem_of(scenario: Scenario, like: Scenario | None = None) -> _core.Problem:
    """Return the scenario as a Problem, which is made once. `like` lends the travel times that it shares."""
    return remembered(scenario, "problem", lambda: _problem(scenario, like))


def _problem(scenario: Scenario, like: Scenario | None) -> _core.Problem:
    network = network_of(scenario)
    ways = list(zip(network.roads, network.flights, strict=True))
    try:
        data = _Translation(scenario).data()
        return _core.Problem(data, *core_columns(network), ways, problem_of(like) if like else None)
    except ValueError as error:
        raise InputError(f"The scenario has numbers that hadr cannot work with: {error}.") from error


def routes_of(scenario: Scenario) -> Routes:
    """Return the core's routes: the table's rows, then the flights made from `speed`."""
    return network_of(scenario).routes


def routes_of_vehicle(scenario: Scenario, vehicle: int) -> list[int]:
    """Return the positions in `routes_of` of those that a vehicles row may drive forwards, open or not."""
    network = network_of(scenario)
    return sorted(network.roads[vehicle].forwards()) + network.flights[vehicle].forwards()


def roads_of(scenario: Scenario, vehicle: int) -> _core.Ways:
    """Return the table's rows that apply to a vehicles row. Like vehicles share this."""
    return network_of(scenario).roads[vehicle]


def routes_between(scenario: Scenario, vehicle: int, origin: str, to: str) -> Sequence[int]:
    """Return the routes that take a vehicles row from one node to another, open or not. One may be FLIGHT."""
    network, nodes = network_of(scenario), ids_of(scenario, "nodes")
    ends = nodes.index(origin), nodes.index(to)
    if routes := network.roads[vehicle].between(*ends) or network.flights[vehicle].between(*ends):
        return routes
    row = scenario.vehicles[vehicle]
    located = all(scenario.nodes[node]["lat"] is not None for node in ends)
    return (_core.FLIGHT,) if row["speed"] and roams(row) and located and origin != to else ()


def is_flexible(scenario: Scenario) -> bool:
    return bool(scenario.settings["orders"] == "flexible")


def most_trips(vehicle: Row) -> int:
    """Return the `max_trips` of a vehicles row, which is ANY_NUMBER where it has none."""
    return int(_or(vehicle["max_trips"], _core.ANY_NUMBER))


def units_of(scenario: Scenario, vehicle: Row) -> list[_core.Unit]:
    """Return the units of a vehicles row."""

    def each(column: str, otherwise: object) -> Sequence[Any]:
        return vehicle[f"unit_{column}"] or [otherwise] * vehicle["count"]

    nodes = ids_of(scenario, "nodes")
    columns = (
        each("available", vehicle["available"]),
        each("max_trips", most_trips(vehicle)),
        [None if node is None else nodes.index(node) for node in each("node", None)],
        each("trips_that_day", 0),
        each("hours_that_day", 0),
        map(bool, each("trips_made", 0)),
    )
    return [_core.Unit(*unit) for unit in zip(*columns, strict=True)]


def ids_of(scenario: Scenario, table: str) -> Ids:
    """Return the ids of a table, whose `index` is the core's. Flights count as routes."""
    if table == "routes":
        return routes_of(scenario).ids
    return remembered(scenario, table, lambda: Ids(row["id"] for row in getattr(scenario, table)))


class _Translation:
    """Rows with the same law or lateness share one object, and so the tables that the core builds for it."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._nodes = {node["id"]: index for index, node in enumerate(scenario.nodes)}
        self._commodities = {goods["id"]: index for index, goods in enumerate(scenario.commodities)}
        needs = sorted({word for goods in scenario.commodities for word in cells.key(goods["needs"]).split()})
        self._bits = {word: 1 << position for position, word in enumerate(needs)}
        self._laws: dict[tuple[object, ...], TravelTime] = {}
        self._lateness = {
            cell: laws.lateness(cell) for cell in {r["late_tolerance"] for r in scenario.demand}
        }

    def data(self) -> _core.ProblemData:
        """Return all but the routes."""
        scenario = self._scenario
        shifts = clock_of(scenario).shifts()
        return _core.ProblemData(
            commodities=[self._commodity(row) for row in scenario.commodities],
            nodes=[_node(row) for row in scenario.nodes],
            stock=[self._stock(row) for row in scenario.stock],
            demand=[self._demand(row) for row in scenario.demand],
            vehicles=[self._vehicle(row) for row in scenario.vehicles],
            budget=_or(scenario.settings["budget"], math.inf),
            max_legs=scenario.settings["max_legs"],
            clock=[_core.ClockShift(since=since, offset=offset) for since, offset in shifts],
            spread=scenario.settings["spread"],
            flexible=is_flexible(scenario),
            correlation=scenario.settings["correlation"],
            risks=core_risks(scenario.risks, routes_of(scenario)),
            caution=scenario.settings["caution"],
        )

    def _features(self, words: str) -> int:
        return sum(self._bits.get(word, 0) for word in set(cells.key(words).split()))

    def _law(self, route: Mapping[str, Any]) -> TravelTime:
        key = laws.law_key(route)
        if key not in self._laws:
            self._laws[key] = laws.travel_time(route)
        return self._laws[key]

    def _arrival(self, stock: Row) -> TravelTime:
        if stock["available_samples"]:
            since, law = 0.0, TravelTime.samples(stock["available_samples"])
        elif stock["route"] is None:
            since, mean, sd = 0.0, stock["available"], stock["available_sd"]
            law = self._law({"distribution": "normal", "mean": mean if sd else max(mean, 0), "sd": sd})
        else:
            route = routes_of(self._scenario)[ids_of(self._scenario, "routes").index(stock["route"])]
            since, law = stock["departed"], self._law(route)
        if stock["route"] is None and stock["not_before"] is None:
            return law
        return law.after(since, _or(stock["not_before"], -math.inf))

    def _commodity(self, row: Row) -> _core.Commodity:
        needs = self._features(row["needs"])
        return _core.Commodity(weight=row["weight"], volume=row["volume"], pack=row["pack"] or 0, needs=needs)

    def _stock(self, row: Row) -> _core.Stock:
        return _core.Stock(
            node=self._nodes[row["node"]],
            commodity=self._commodities[row["commodity"]],
            quantity=row["quantity"],
            available=self._arrival(row),
            price=row["price"],
            passable=row["passable"],
            handling=row["handling"],
        )

    def _demand(self, row: Row) -> _core.Demand:
        commodity = self._commodities[row["commodity"]]
        return _core.Demand(
            node=self._nodes[row["node"]],
            commodity=commodity,
            quantity=row["quantity"],
            deadline=row["deadline"],
            worth=self._scenario.commodities[commodity]["importance"] * row["priority"],
            lateness=self._lateness[row["late_tolerance"]],
            min_share=row["min_share"],
            opens=_or(row["opens"], -math.inf),
            quantity_sd=row["quantity_sd"],
        )

    def _vehicle(self, row: Row) -> _core.Vehicle:
        drives_from, drives_until = _daily_hours(row["drives_from"], row["drives_until"])
        return _core.Vehicle(
            base=self._nodes[row["base"]],
            max_weight=row["max_weight"],
            max_volume=_or(row["max_volume"], math.inf),
            units=units_of(self._scenario, row),
            until=_or(row["until"], math.inf),
            turnaround=row["turnaround"],
            features=self._features(row["features"]),
            first_departure=hours_into_day(row["first_departure"] or "00:00"),
            last_departure=hours_into_day(row["last_departure"] or "24:00"),
            back_by=hours_into_day(row["back_by"]) if row["back_by"] else None,
            max_stops=most_stops(row),
            ends_at=[self._nodes[node] for node in row["ends_at"] or ()],
            speed=_or(row["speed"], 0) if roams(row) else 0,
            cost_per_hour=row["cost_per_hour"],
            drives_from=drives_from,
            drives_until=drives_until,
            night_speed=row["night_speed"],
            trips_per_day=_or(row["trips_per_day"], _core.ANY_NUMBER),
            hours_per_day=_or(row["hours_per_day"], math.inf),
            fixed_cost=row["fixed_cost"],
            cost_per_day=row["cost_per_day"],
            max_hours=_or(row["max_hours"], math.inf),
        )


def _node(row: Row) -> _core.Node:
    open_from, open_until = _daily_hours(row["open_from"], row["open_until"])
    return _core.Node(
        handling=row["handling"],
        unloading=row["unloading"],
        open_from=open_from,
        open_until=open_until,
        position=None if row["lat"] is None else _core.Position(lat=row["lat"], lon=row["lon"]),
        fixed_cost=row["fixed_cost"],
        arrivals_per_hour=_or(row["arrivals_per_hour"], _core.ANY_NUMBER),
        max_weight=_or(row["max_weight"], math.inf),
    )


def _daily_hours(first: str | None, last: str | None) -> tuple[float, float]:
    """Return two clock times as hours after midnight. A whole day is always 0 to 24."""
    start, end = hours_into_day(first or "00:00") % 24, hours_into_day(last or "24:00") or 24
    return (0, 24) if start == end % 24 else (start, end)


def _or(cell: Any, otherwise: float) -> Any:
    return otherwise if cell is None else cell
