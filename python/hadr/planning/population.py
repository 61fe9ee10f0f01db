"""Good drafts that differ from each other, and their children.

Survivors must differ in a number of trips that falls as the effort is used, so the population first spreads
and then converges. This follows the best-non-penalized replacement of Segura and others (2017).
"""

from collections import Counter
from dataclasses import dataclass
from random import Random

from hadr import _core
from hadr.planning.parameters import Genetic

_Dispatch = tuple[int, int, int]  # a vehicle, a route, and which of its trips on that route


@dataclass(frozen=True)
class _Member:
    draft: _core.Plan
    merit: float
    dispatches: frozenset[_Dispatch]


class Population:
    def __init__(self, problem: _core.Problem, random: Random) -> None:
        self._problem, self._random = problem, random
        self._members: list[_Member] = []

    def drafts(self) -> list[_core.Plan]:
        """Return the members, best first."""
        return [member.draft for member in self._ranked()]

    def add(self, draft: _core.Plan, merit: float) -> None:
        counts = Counter((trip.vehicle, trip.route) for trip in draft.trips)
        dispatches = frozenset((*key, number) for key, count in counts.items() for number in range(count))
        self._members.append(_Member(draft, merit, dispatches))

    def select_survivors(self, count: int, distance: float) -> None:
        """Keep those that differ from all better ones in more than `distance` trips, then the best others."""
        apart: list[_Member] = []
        near: list[_Member] = []
        for member in self._ranked():
            is_near = any(len(member.dispatches ^ other.dispatches) <= 2 * distance for other in apart)
            (near if is_near else apart).append(member)
        self._members = (apart + near)[:count]

    def child(self) -> list[_core.Trip]:
        """Return trips that are feasible but for the budget: all of a vehicle's come from one parent."""
        first, second = self._random.choice(self._members), self._random.choice(self._members)
        if self._random.random() > Genetic.crossover_chance or first.dispatches == second.dispatches:
            share = min(Genetic.mutation_share, Genetic.most_mutated / max(1, len(first.draft.trips)))
            return [trip for trip in first.draft.trips if trip.kept or self._random.random() > share]
        chosen = self._vehicles_to_exchange(first, second)
        taken = [trip for trip in second.draft.trips if trip.vehicle in chosen]
        return self._within_route_limits(taken + [t for t in first.draft.trips if t.vehicle not in chosen])

    def _ranked(self) -> list[_Member]:
        return sorted(self._members, key=lambda member: -member.merit)

    def _vehicles_to_exchange(self, first: _Member, second: _Member) -> set[int]:
        """Follow the parents' differences: where one vehicle gains a node, take also one that loses it."""
        gains, losses = (
            sorted((vehicle, self._problem.route(route).to) for vehicle, route, _ in difference)
            for difference in (second.dispatches - first.dispatches, first.dispatches - second.dispatches)
        )
        different = sorted({vehicle for vehicle, _ in gains + losses})
        chosen: set[int] = set()
        for _ in range(self._random.randint(1, max(1, 2 * len(different) // 3))):
            linked = []
            for mine, theirs in ((gains, losses), (losses, gains)):
                nodes = {node for vehicle, node in mine if vehicle in chosen}
                linked += [vehicle for vehicle, node in theirs if node in nodes and vehicle not in chosen]
            chosen.add(self._random.choice(linked or [other for other in different if other not in chosen]))
        return chosen

    def _within_route_limits(self, trips: list[_core.Trip]) -> list[_core.Trip]:
        made: Counter[int] = Counter()
        allowed = []
        for trip in sorted(trips, key=lambda trip: not trip.kept):
            made[trip.route] += 1
            if made[trip.route] <= self._problem.route(trip.route).max_trips:
                allowed.append(trip)
        return allowed
