"""Translates a scenario into the core's numbers. Rows keep the order of their tables."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from hadr import _core
from hadr._core import TravelTime
from hadr.errors import InputError
from hadr.model.network import Pairs, roams
from hadr.model.scenario import Row, Scenario, clock_of, network_of, remembered
from hadr.reading import cells, laws
from hadr.reading.clock import hours_into_day
from hadr.reading.near import Ids


def problem_of(scenario: Scenario, like: Scenario | None = None) -> _core.Problem:
    """Return the scenario as a Problem, which is made once. `like` lends its routes if they are the same."""
    return remembered(scenario, "problem", lambda: _problem(scenario, like))


def _problem(scenario: Scenario, like: Scenario | None) -> _core.Problem:
    routes = problem_of(like).data.routes if like and network_of(like) is network_of(scenario) else None
    try:
        return _core.Problem(_Translation(scenario).data(routes))
    except ValueError as error:
        raise InputError(f"The scenario has numbers that hadr cannot work with: {error}.") from error


def routes_of(scenario: Scenario) -> tuple[Row, ...]:
    """Return the core's routes: the table's rows, then the flights made from `speed`."""
    return network_of(scenario).routes


def routes_of_vehicle(scenario: Scenario, vehicle: int) -> tuple[int, ...]:
    """Return the positions in `routes_of` of those that a vehicles row may drive forwards, open or not."""
    network = network_of(scenario)
    return network.roads[vehicle].forwards + network.flights[vehicle].forwards


def roads_of(scenario: Scenario, vehicle: int) -> Pairs:
    """Return the table's rows that take a vehicles row from one node to another. Like vehicles share this."""
    return network_of(scenario).roads[vehicle].between


def routes_between(scenario: Scenario, vehicle: int, origin: str, to: str) -> Sequence[int]:
    """Return the routes that take a vehicles row from one node to another, open or not. One may be FLIGHT."""
    network = network_of(scenario)
    for ways in (network.roads[vehicle], network.flights[vehicle]):
        if routes := ways.between.get((origin, to)):
            return routes
    row, nodes = scenario.vehicles[vehicle], ids_of(scenario, "nodes")
    located = all(scenario.nodes[nodes.index(node)]["lat"] is not None for node in (origin, to))
    return (_core.FLIGHT,) if row["speed"] and roams(row) and located and origin != to else ()


def most_trips(vehicle: Row) -> int:
    """Return the `max_trips` of a vehicles row, which is ANY_NUMBER where only its days limit it."""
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
    )
    return [_core.Unit(*unit) for unit in zip(*columns, strict=True)]


def ids_of(scenario: Scenario, table: str) -> Ids:
    """Return the ids of a table, whose `index` is the core's. Flights count as routes."""
    rows = routes_of(scenario) if table == "routes" else getattr(scenario, table)
    return remembered(scenario, table, lambda: Ids(row["id"] for row in rows))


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

    def data(self, routes: list[_core.Route] | None) -> _core.ProblemData:
        scenario = self._scenario
        shifts = clock_of(scenario).shifts()
        return _core.ProblemData(
            commodities=[self._commodity(row) for row in scenario.commodities],
            nodes=[_node(row) for row in scenario.nodes],
            stock=[self._stock(row) for row in scenario.stock],
            demand=[self._demand(row) for row in scenario.demand],
            routes=routes or [self._route(row) for row in routes_of(scenario)],
            vehicles=[self._vehicle(index, row) for index, row in enumerate(scenario.vehicles)],
            budget=_or(scenario.settings["budget"], math.inf),
            max_legs=scenario.settings["max_legs"],
            clock=[_core.ClockShift(since=since, offset=offset) for since, offset in shifts],
            spread=scenario.settings["spread"],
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
        )

    def _route(self, row: Row) -> _core.Route:
        return _core.Route(
            origin=self._nodes[row["from"]],
            to=self._nodes[row["to"]],
            travel=self._law(row),
            cost=row["cost"],
            passable=row["passable"],
            cycle=row["cycle"],
            opens=_or(row["opens"], -math.inf),
            closes=_or(row["closes"], math.inf),
            max_weight=_or(row["max_weight"], math.inf),
            max_trips=min(_or(row["max_trips"], _core.ANY_NUMBER), _core.ANY_NUMBER),
        )

    def _vehicle(self, index: int, row: Row) -> _core.Vehicle:
        network = network_of(self._scenario)
        drives_from, drives_until = _daily_hours(row["drives_from"], row["drives_until"])
        return _core.Vehicle(
            base=self._nodes[row["base"]],
            max_weight=row["max_weight"],
            max_volume=_or(row["max_volume"], math.inf),
            routes=list(routes_of_vehicle(self._scenario, index)),
            units=units_of(self._scenario, row),
            until=_or(row["until"], math.inf),
            turnaround=row["turnaround"],
            features=self._features(row["features"]),
            first_departure=hours_into_day(row["first_departure"] or "00:00"),
            last_departure=hours_into_day(row["last_departure"] or "24:00"),
            back_by=hours_into_day(row["back_by"]) if row["back_by"] else None,
            max_stops=row["max_stops"],
            ends_at=[self._nodes[node] for node in row["ends_at"] or ()],
            backwards=network.roads[index].backwards + network.flights[index].backwards,
            speed=_or(row["speed"], 0) if roams(row) else 0,
            cost_per_hour=row["cost_per_hour"],
            drives_from=drives_from,
            drives_until=drives_until,
            night_speed=row["night_speed"],
            trips_per_day=_or(row["trips_per_day"], _core.ANY_NUMBER),
            hours_per_day=_or(row["hours_per_day"], math.inf),
        )


def _node(row: Row) -> _core.Node:
    open_from, open_until = _daily_hours(row["open_from"], row["open_until"])
    return _core.Node(
        handling=row["handling"],
        unloading=row["unloading"],
        open_from=open_from,
        open_until=open_until,
        position=None if row["lat"] is None else _core.Position(lat=row["lat"], lon=row["lon"]),
    )


def _daily_hours(first: str | None, last: str | None) -> tuple[float, float]:
    """Return two clock times as hours after midnight. A whole day is always 0 to 24."""
    start, end = hours_into_day(first or "00:00") % 24, hours_into_day(last or "24:00") or 24
    return (0, 24) if start == end % 24 else (start, end)


def _or(cell: Any, otherwise: float) -> Any:
    return otherwise if cell is None else cell
