"""The quickest chains of trips from a store to each place, and their chances."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from statistics import fmean

from hadr import _core
from hadr.advice.reach import Haul, Reach
from hadr.model.scenario import Scenario

_SHARES = [(number + 0.5) / 32 for number in range(32)]
_MOST_CHAINS = 3  # from one store to one place, each with another last vehicle


@dataclass(frozen=True, eq=False)
class Chain:
    hauls: tuple[Haul, ...]
    ready: float  # when its goods can leave the store
    likely: float  # its median arrival


class Chains:
    """Each trip leaves as soon as it may. All legs of a chain are taken to be equally lucky."""

    def __init__(self, scenario: Scenario) -> None:
        self._reach = reach = Reach(scenario, 0.5)
        self._problem, self._scenario = reach.problem, scenario
        self._leaving = defaultdict(list)
        for haul in reach.hauls:
            self._leaving[haul.origin].append(haul)
        self._handling = {node["id"]: node["handling"] for node in scenario.nodes}
        self._from_store, self._arrivals = cache(self._find), cache(self._find_arrivals)
        self._rooms = {(haul.vehicle, haul.weight, haul.volume): haul for haul in reach.hauls}
        self._fitting = cache(
            lambda goods: frozenset(r for r, h in self._rooms.items() if reach.carries(h, goods))
        )
        self._chances: dict[tuple[Chain, float, object], float] = {}

    def between(self, store: str, ready: float, node: str, commodity: int) -> list[Chain]:
        if store == node:
            return [Chain((), ready, ready)]
        return self._from_store(store, ready, self._fitting(commodity)).get(node, [])

    def chance(self, chain: Chain, deadline: float, tolerance: object, lateness: _core.Lateness) -> float:
        if (key := (chain, deadline, tolerance)) not in self._chances:
            routes = (route for haul in chain.hauls for route in haul.routes if route != _core.FLIGHT)
            kept = (
                lateness(time - deadline - _core.TIME_TOLERANCE) if time < math.inf else 0
                for time in self._arrivals(chain)
            )
            self._chances[key] = math.prod(self._problem.route(route).passable for route in routes) * fmean(
                kept
            )
        return self._chances[key]

    def trips_by(self, haul: Haul, spare_hours: float) -> float:
        """Return how many such trips the vehicle's units can make, if the last may be so much later."""
        vehicle, pace = self._reach.vehicle(haul.vehicle), self._reach.pace(haul.vehicle)
        hours = pace.worked(haul.first + max(spare_hours, 0)) - pace.worked(haul.first)
        repeats = 1 + hours // max(haul.cycle + vehicle.turnaround, _core.TIME_TOLERANCE)
        most = min(repeats, vehicle.trips_per_day * (1 + max(spare_hours, 0) // 24))
        return sum(min(unit.max_trips, most) for unit in vehicle.units)

    def _find(self, store: str, ready: float, rooms: frozenset[object]) -> dict[str, list[Chain]]:
        """By place, the quickest first. Only the quickest chain to a hub goes on from there."""
        found: dict[str, dict[int, Chain]] = defaultdict(dict)
        newest = {store: Chain((), ready, ready)}
        for _ in range(self._scenario.settings["max_legs"]):
            longer = [
                chain for node, before in newest.items() for chain in self._extended(before, node, rooms)
            ]
            newest = {}
            for chain in sorted(longer, key=lambda chain: chain.likely):
                last, known = chain.hauls[-1], found[chain.hauls[-1].to]
                if last.to != store and all(chain.likely < other.likely for other in known.values()):
                    newest[last.to] = chain
                if chain.likely < known.setdefault(last.vehicle, chain).likely:
                    known[last.vehicle] = chain
        return {
            node: sorted(some.values(), key=lambda c: c.likely)[:_MOST_CHAINS] for node, some in found.items()
        }

    def _extended(self, chain: Chain, node: str, rooms: frozenset[object]) -> Iterator[Chain]:
        ready = chain.likely + self._handling[node] * bool(chain.hauls)
        for haul in self._leaving.get(node, ()):
            if (haul.vehicle, haul.weight, haul.volume) in rooms and (
                time := self._unloaded(haul, ready, 0)
            ) < math.inf:
                yield Chain((*chain.hauls, haul), chain.ready, time)

    def _unloaded(self, haul: Haul, ready: float, more_hours: float) -> float:
        depart = self._reach.departure(haul, max(ready, haul.first))
        if depart > haul.latest or depart == math.inf:
            return math.inf
        time = max(self._reach.after(haul.vehicle, depart, haul.hours), haul.soonest)
        return self._reach.after(haul.vehicle, time, more_hours)

    def _find_arrivals(self, chain: Chain) -> list[float]:
        times = [chain.ready] * len(_SHARES)
        for number, haul in enumerate(chain.hauls):
            handling = self._handling[haul.origin] * (number > 0)
            delays = zip(times, self._delays(haul), strict=True)
            times = [
                self._unloaded(haul, time + handling, delay) if time < math.inf else time
                for time, delay in delays
            ]
        return times

    def _delays(self, haul: Haul) -> list[float]:
        """Return by how much each share of such trips is slower than the median one."""
        laws = [self._problem.route(route).travel for route in haul.routes if route != _core.FLIGHT]
        if _core.FLIGHT in haul.routes:
            flown = max(haul.hours - sum(law.quantile(0.5) for law in laws), 0)
            laws.append(_core.TravelTime.lognormal(flown, flown * self._scenario.settings["spread"]))
        median = sum(law.quantile(0.5) for law in laws)
        return [sum(hours) - median for hours in zip(*(law.quantiles(_SHARES) for law in laws), strict=True)]
