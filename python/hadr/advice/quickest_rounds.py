"""The quickest trip from one origin to each place, for a vehicle that may call at others on the way.

The way out is a shortest path in mean time, of at most `max_stops` legs (Bellman and Ford). The trip then
ends by the fewest further legs. Receiving hours on the way are left out.
"""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from functools import cache
from itertools import chain, filterfalse
from typing import NamedTuple

from hadr import _core
from hadr.model.network import great_circle
from hadr.model.problem import ids_of, roads_of, routes_between, routes_of
from hadr.model.scenario import Scenario
from hadr.reading import laws

Calls = tuple[tuple[str, int], ...]  # each node, and the route to it

_LIMITS = (("opens", "opens"), ("closes", "closes"), ("weight", "max_weight"))


class Path(NamedTuple):
    planned: float  # when its last stop is unloaded, if it leaves as soon as it can and takes its mean time
    soonest: float  # the same, with the `travel` times
    hours: float  # of those times and of unloading
    latest: float  # the last departure that finds its routes open
    weight: float  # that its routes take
    calls: Calls


class _Arc(NamedTuple):
    to: str
    mean: float  # the unloading there included
    hours: float
    route: int
    opens: float = -math.inf
    closes: float = math.inf
    weight: float = math.inf


class QuickestRounds:
    """For vehicles with the same routes, `speed` and `max_stops`. `travel` gives the hours of a route."""

    def __init__(
        self, scenario: Scenario, vehicle: int, travel: Callable[[int], float], share: float
    ) -> None:
        self._scenario, self._vehicle, self._row = scenario, vehicle, scenario.vehicles[vehicle]
        self._nodes = {node["id"]: node for node in scenario.nodes}
        self._unloading = {node["id"]: node["unloading"] for node in scenario.nodes}
        self._roads, self._routes, self._travel = roads_of(scenario, vehicle), routes_of(scenario), travel
        routes = self._routes
        origins, ends, self._means = map(routes.column, ("from", "to", "mean"))
        shut = {r for r in routes.closable() if not routes[r]["passable"] or routes[r]["max_trips"] == 0}
        self._ends: dict[str, list[str]] = defaultdict(list)  # of the roads from each node
        self._taken: dict[str, list[int]] = defaultdict(list)  # the routes of the same roads
        for some, starts, tos in (
            (self._roads.forwards(), origins, ends),
            (self._roads.backwards(), ends, origins),
        ):
            for route in filterfalse(shut.__contains__, some):
                self._ends[starts[route]].append(tos[route])
                self._taken[starts[route]].append(route)
        hour = {"distribution": "lognormal", "mean": 1, "sd": scenario.settings["spread"]}
        self._luck = laws.travel_time(hour).quantile(share)  # of a flight
        self._route = cache(self._find_route)
        self._paths: dict[tuple[str, float], tuple[list[Path], dict[str, Path]]] = {}

    def to_stops(self, origin: str, first: float) -> list[Path]:
        """Return the quickest way to each place at which a trip from here could stop, and that of one leg."""
        return self._search(origin, first)[0]

    def to_ends(self, origin: str, first: float) -> dict[str, Path]:
        """Return the quickest way to each place with one leg more, which takes a trip to its end."""
        return self._search(origin, first)[1]

    def trip(self, vehicle: int, origin: str, calls: Calls, ends: frozenset[str]) -> _core.Trip | None:
        """Return a trip that makes these calls first, or None if it could then not get to any of its ends."""
        if calls[-1][0] in ends:
            return self._trip(vehicle, origin, calls, calls[-1])
        if len(calls) == 1 and origin in ends:
            return self._trip(vehicle, origin, calls, (origin, calls[0][1]))
        seen, waiting = {origin, *(node for node, _ in calls)}, deque([calls])
        while waiting:
            last = (calls := waiting.popleft())[-1][0]
            for end in [origin] if origin in ends and self._route(last, origin) is not None else sorted(ends):
                if (route := self._route(last, end)) is not None:
                    return self._trip(vehicle, origin, calls, (end, route))
            for call in self._roads_from(last) if len(calls) < self._row["max_stops"] else ():
                if call[0] not in seen:
                    seen.add(call[0])
                    waiting.append((*calls, call))
        return None

    def _find_route(self, origin: str, to: str) -> int | None:
        routes = routes_between(self._scenario, self._vehicle, origin, to)
        rows = routes_of(self._scenario)
        return next((r for r in routes if r == _core.FLIGHT or rows[r]["max_trips"] != 0), None)

    def _trip(self, vehicle: int, origin: str, calls: Calls, end: tuple[str, int]) -> _core.Trip:
        index = ids_of(self._scenario, "nodes").index
        stops = [_core.TripStop(index(node), route) for node, route in calls]
        return _core.Trip(vehicle, stops=stops, origin=index(origin), end=index(end[0]), end_route=end[1])

    def _search(self, origin: str, first: float) -> tuple[list[Path], dict[str, Path]]:
        if (origin, first) not in self._paths:
            done = dict.fromkeys(self._nodes, math.inf) | {origin: first}
            direct = newest = self._one_leg_more(
                {origin: Path(first, first, 0, math.inf, math.inf, ())}, done
            )
            longer: dict[str, Path] = {}
            for _ in range(self._row["max_stops"] - 1):
                if not (newest := self._one_leg_more(newest, done)):
                    break
                longer |= newest
            to_ends = direct | longer | self._one_leg_more(newest, done)
            self._paths[origin, first] = [*direct.values(), *longer.values()], to_ends
        return self._paths[origin, first]

    def _one_leg_more(self, paths: dict[str, Path], done: dict[str, float]) -> dict[str, Path]:
        """Return the paths that are sooner at their ends than `done` says, and note their times there."""
        sooner = {}
        for node, path in paths.items():
            # Two flights in a row are never quicker than one.
            flown = bool(path.calls) and not 0 <= path.calls[-1][1] < len(self._scenario.routes)
            for arc in chain(self._arcs(node, path.planned, done), () if flown else self._flights(node)):
                time = arc.mean + (path.planned if path.planned > arc.opens else arc.opens)
                if time < done[arc.to] and path.planned <= arc.closes:
                    done[arc.to], sooner[arc.to] = time, (path, arc)
        return {
            to: Path(
                done[to],
                max(path.soonest, arc.opens) + arc.hours,
                path.hours + arc.hours,
                min(path.latest, arc.closes - path.hours),
                min(path.weight, arc.weight),
                (*path.calls, (to, arc.route)),
            )
            for to, (path, arc) in sooner.items()
        }

    def _roads_from(self, origin: str) -> Iterator[tuple[str, int]]:
        return zip(self._ends[origin], self._taken[origin], strict=True)

    def _arcs(self, origin: str, time: float, done: dict[str, float]) -> Iterator[_Arc]:
        """Yield the roads on which a vehicle that leaves at this time may be sooner than `done` says."""
        means, unloading = self._means, self._unloading
        for to, route in self._roads_from(origin):
            if (mean := means[route] + unloading[to]) + time < done[to]:
                row = self._routes[route]
                limits = {name: row[column] for name, column in _LIMITS if row[column] is not None}
                yield _Arc(to, mean, self._travel(route) + unloading[to], route, **limits)

    def _flights(self, origin: str) -> Iterator[_Arc]:
        start, index = self._nodes[origin], ids_of(self._scenario, "nodes").index
        for to, node in self._nodes.items() if self._row["speed"] and start["lat"] is not None else ():
            if node["lat"] is not None and to != origin and not self._roads.between(index(origin), index(to)):
                mean = great_circle(start, node) / self._row["speed"]
                hours = mean + node["unloading"], mean * self._luck + node["unloading"]
                yield _Arc(to, *hours, routes_between(self._scenario, self._vehicle, origin, to)[0])
