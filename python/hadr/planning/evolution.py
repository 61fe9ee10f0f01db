"""The search for problems that are one part: a population of drafts, crossed and briefly annealed.

Good plans differ in several trips at once, and annealing alone seldom gets from one to another. Members must
differ in a number of trips that falls as the effort is used, so the population first spreads and then closes in.
"""

import math
from collections import Counter
from dataclasses import dataclass
from functools import partial
from random import Random

from hadr import _core
from hadr.planning.effort import Effort
from hadr.planning.ground import TUNE, Ground

# Temperatures are shares of the points that a trip earns, and moves are per trip.
_HOT_FOUNDER, _HOT_CHILD, _COLD = TUNE("HOT0", 0.06), TUNE("HOT1", 0.015), 0.003
_MOVES = TUNE("LEN", 35)
_LEAST_MOVES = 300  # in all, or Python's share of the work would grow
_CHILDREN_PER_MEMBER = TUNE("CPM", 18)
_MOST_MEMBERS = 40
_MOST_PRICE_RISES = 7
_LEAST_GAIN = 1e-3  # points
_CROSSED = TUNE("X", 0.75)  # the share of children with two parents; the others lose some of their trips
_LOST = TUNE("RUIN", 0.3)
_FIRST_DISTANCE = TUNE("D", 0.3)  # as a share of the trips

_Dispatch = tuple[int, int]  # a vehicle and a route


@dataclass(frozen=True)
class _Member:
    merit: float
    draft: _core.Plan
    dispatches: frozenset[tuple[_Dispatch, int]]  # numbered, as one may be made several times

    @classmethod
    def of(cls, merit: float, draft: _core.Plan) -> "_Member":
        counts = Counter((trip.vehicle, trip.route) for trip in draft.trips)
        numbered = ((dispatch, number) for dispatch, count in counts.items() for number in range(count))
        return cls(merit, draft, frozenset(numbered))


@dataclass(frozen=True)
class _Start:
    trips: list[_core.Trip]
    hot: float
    cold: float
    money: float
    seed: int

    @classmethod
    def of(cls, ground: Ground, trips: list[_core.Trip], hot: float) -> "_Start":
        """Each has its own price of money, since one dear trip may pay at one price and not at the next."""
        money = ground.money * TUNE("HI", 5) ** ground.random.uniform(-1, 1) * (TUNE("FL", 0.2) if hot == _HOT_FOUNDER else 1)
        return cls(trips, hot * ground.points_per_trip, _COLD * ground.points_per_trip, money, ground.seed())


@dataclass
class _Raised:
    draft: _core.Plan | None = None
    merit: float = -math.inf
    moves: int = 0
    overspent: bool = False  # at the first price


def evolve(ground: Ground, effort: Effort, patience: float) -> list[_core.Plan]:
    """Search until the effort is used or `patience` moves have gained nothing. Return the members, best first."""
    ends = [route.to for route in ground.problem.data.routes]
    members: list[_Member] = []
    founders, suggested, gained_at, record = 0, bool(ground.kept), 0, -math.inf
    while ground.goes_on(effort) and effort.made - gained_at < patience and ground.is_whole():
        left, size = effort.moves_left(), ground.size
        moves = max(_LEAST_MOVES, _MOVES * size * max(1, size / 24) ** TUNE("EXP", 1.0))
        room = int(min(max((effort.made + left) / moves / _CHILDREN_PER_MEMBER, TUNE("MINROOM", 4)), _MOST_MEMBERS))
        starts = [] if founders else [_Start.of(ground, ground.best.trips, _COLD)]
        if not suggested and (trips := ground.workers.run(ground.watcher.suggestion)):
            starts, suggested = [*starts, _Start.of(ground, trips, _HOT_CHILD)], True
        while len(starts) < 2 * max(1, room // 6):
            if not members or founders + len(starts) < room:
                starts.append(_Start.of(ground, ground.kept, _HOT_FOUNDER))
            else:
                hot = _HOT_CHILD * 3 ** ground.random.uniform(-1, 1)
                starts.append(_Start.of(ground, _child(members, ends, ground.random), hot))
        founders += len(starts)
        moves = math.ceil(max(1, min(moves, left / len(starts))))
        for raised in ground.round([partial(_raise, ground, start, moves) for start in starts], moves):
            effort.spend(raised.moves)
            ground.learn(raised.overspent)
            if raised.draft is None:
                continue
            if raised.merit > record + _LEAST_GAIN:
                gained_at = effort.made
            if raised.merit > record - _core.POINT_TOLERANCE:
                record = max(record, raised.merit)
                ground.offer(raised.draft)
            members.append(_Member.of(raised.merit, raised.draft))
        members = _survivors(members, room, _FIRST_DISTANCE * size * (1 - effort.used()))
    return [member.draft for member in sorted(members, key=lambda member: -member.merit)]


def _raise(ground: Ground, start: _Start, moves: int) -> _Raised:
    """Anneal, and while the result is past the budget go on at ever higher prices for that."""
    trips, hot, money = start.trips, start.hot, start.money
    overspending, raised = money or math.inf, _Raised()
    for step in range(_MOST_PRICE_RISES + 1):
        aim = _core.Aim(money=money or ground.aim.money, haste=ground.aim.haste)
        annealing = _core.Annealing(aim, overspending, hot, min(hot, start.cold))
        part = _core.whole_part(ground.problem, trips)
        result = _core.anneal(ground.problem, part, annealing, moves, start.seed + step, ground.workers.stop)
        raised.moves += moves
        if result.best_merit > raised.merit:
            raised.merit, raised.draft = result.best_merit, result.best
        if not result.overspent:
            break
        raised.overspent = True
        trips, hot, moves = result.last.trips, start.cold, max(1, moves // 3) if step == 0 else moves
        money, overspending = 0.8 * money, TUNE("RISE", 2.5) * overspending
    return raised


def _child(members: list[_Member], ends: list[int], random: Random) -> list[_core.Trip]:
    first, second = random.choice(members), random.choice(members)
    if random.random() > _CROSSED or first.dispatches == second.dispatches:
        return [trip for trip in first.draft.trips if trip.kept or random.random() > _LOST]
    chosen = _vehicles_to_exchange(first, second, ends, random)
    return [t for t in first.draft.trips if t.vehicle not in chosen] + [
        t for t in second.draft.trips if t.vehicle in chosen
    ]


def _vehicles_to_exchange(first: _Member, second: _Member, ends: list[int], random: Random) -> set[int]:
    """Follow the parents' differences: where one vehicle comes to a node, take also one that leaves it."""
    comes = sorted((vehicle, ends[route]) for (vehicle, route), _ in second.dispatches - first.dispatches)
    leaves = sorted((vehicle, ends[route]) for (vehicle, route), _ in first.dispatches - second.dispatches)
    different = sorted({vehicle for vehicle, _ in comes + leaves})
    chosen: set[int] = set()
    for _ in range(random.randint(1, max(1, 2 * len(different) // 3))):
        linked = []
        for mine, theirs in ((comes, leaves), (leaves, comes)):
            nodes = {node for vehicle, node in mine if vehicle in chosen}
            linked += [vehicle for vehicle, node in theirs if node in nodes and vehicle not in chosen]
        chosen.add(random.choice(linked or [vehicle for vehicle in different if vehicle not in chosen]))
    return chosen


def _survivors(members: list[_Member], room: int, distance: float) -> list[_Member]:
    """Return the best that differ from all better ones in more than `distance` trips, then the best others."""
    apart: list[_Member] = []
    near: list[_Member] = []
    for member in sorted(members, key=lambda member: -member.merit):
        is_near = any(len(member.dispatches ^ other.dispatches) <= 2 * distance for other in apart)
        (near if is_near else apart).append(member)
    return (apart + near)[:room]
