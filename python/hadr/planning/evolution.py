"""The search for problems that are one part: a population of drafts, crossed and briefly annealed.

Good plans differ in several trips at once, and annealing alone seldom gets from one to another. Members
must differ in fewer trips as the effort is used, so the population first spreads and then closes in.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

from hadr import _core
from hadr.planning.cooling import PART_SIZE
from hadr.planning.effort import Effort
from hadr.planning.population import Population
from hadr.planning.state import DiveStep, State

# Temperatures are shares of the points that a trip earns.
_HOT_FOUNDER, _HOT_CHILD, _COLD = 0.06, 0.008, 0.003
_MOVES_PER_TRIP = 35  # of one annealing at 24 trips, and more above that
_LEAST_MOVES = 300  # or Python's share of the work would grow
_ANNEALINGS_PER_MEMBER = 27
_MOST_MEMBERS = 40
_LEAST_ANNEALINGS = 25  # for which it pays to evolve a draft that could be divided
_FIRST_DISTANCE = 0.2  # between members, as a share of the trips
_FOUNDERS_DISCOUNT = 0.2  # on money, so that they try the dear vehicles
_URGENCY = 2  # of the watcher's first suggestion
_DIVED = 0.8  # the share of the first starts that come from a dive; late ones could not catch up
_MOST_DIVING = 0.6  # as a share of the effort
_LOST_TO_DIVE = 0.65  # the share of a member's trips
_MOST_PRICE_RISES = 7
_LEAST_GAIN = 1e-3  # points


@dataclass(frozen=True)
class _Start:
    trips: list[_core.Trip]
    hot: float
    cold: float
    money: float
    seed: int
    dive: DiveStep | None = None  # that gives the trips instead

    @classmethod
    def of(cls, state: State, trips: list[_core.Trip], hot: float, discount: float = 1) -> "_Start":
        """Each has its own price of money, since one dear trip may pay at one price and not at the next."""
        money = discount * state.money * 5 ** state.random.uniform(-1, 1)
        return cls(trips, hot * state.points_per_trip, _COLD * state.points_per_trip, money, state.seed())


@dataclass
class _Raised:
    draft: _core.Plan | None = None
    merit: float = -math.inf
    moves: int = 0
    diving: int = 0  # of these moves, as many as its dive was worth
    first_cost: float = 0  # if it passed the budget at the first price


def suits_evolution(state: State, effort: Effort) -> bool:
    """Say whether the best draft is one part, or is larger only by repeat trips and there is effort enough.

    A unit's trips are never divided, so with repeat trips a part has too few units to trade work among.
    """

    def is_whole(draft: _core.Plan, part_size: int) -> bool:
        return _core.divide(state.problem, draft, part_size, 0).whole

    if is_whole(state.best, PART_SIZE):
        return True
    is_long = effort.made + effort.moves_left() >= _LEAST_ANNEALINGS * _moves_per_annealing(state.size)
    return is_long and is_whole(_core.Plan(), PART_SIZE) and is_whole(state.best, 3 * PART_SIZE)


def evolve(state: State, effort: Effort, patience: float) -> list[_core.Plan]:
    """Return the members, best first, once the effort is used or `patience` moves have gained nothing."""
    population = Population(state.problem, state.random)
    started, diving, gained_at, record = 0, 0, 0, -math.inf
    suggested: list[_core.Trip] = []
    while state.goes_on(effort) and effort.made - gained_at < patience and suits_evolution(state, effort):
        left, size = effort.moves_left(), state.size
        moves = _moves_per_annealing(size)
        room = _room((effort.made + left) / moves)
        starts = [] if started else [_Start.of(state, state.best.trips, _COLD)]
        if not state.kept and (trips := state.watcher.suggestion()) not in ([], suggested):
            starts, suggested = [*starts, _Start.of(state, trips, _HOT_CHILD)], trips
        count = 1 if not started and state.watcher.will_suggest() else 2 * max(1, room // 6)
        dive_chance = _DIVED * (1 - effort.used()) if diving <= _MOST_DIVING * effort.made else 0
        while len(starts) < count:
            is_founder = started + len(starts) < room
            if started and left < moves * count:  # too few for a child to catch up
                starts.append(_Start.of(state, state.best.trips, _COLD))
            elif dive := _perhaps_dive(state, [] if is_founder else population.drafts(), dive_chance):
                starts.append(replace(_Start.of(state, [], _HOT_CHILD), dive=dive))
            elif is_founder:
                starts.append(_Start.of(state, state.kept, _HOT_FOUNDER, _FOUNDERS_DISCOUNT))
            else:
                trips = population.child() if population.drafts() else state.best.trips
                starts.append(_Start.of(state, trips, _HOT_CHILD * 3 ** state.random.uniform(-1, 1)))
        started += len(starts)
        moves = math.ceil(max(1, min(moves, left / len(starts))))
        steps = [partial(_raise, state, start, moves) for start in starts]
        for raised in state.round(steps, moves, _URGENCY):
            effort.spend(raised.moves)
            diving += raised.diving
            state.learn(raised.first_cost)
            if raised.draft is None:
                continue
            if raised.merit > record + _LEAST_GAIN:
                gained_at = effort.made
            if raised.merit > record - _core.POINT_TOLERANCE:
                record = max(record, raised.merit)
                state.offer(raised.draft)
            population.add(raised.draft, raised.merit)
        population.cull(room, _FIRST_DISTANCE * size * (1 - effort.used()))
    return population.drafts()


def _perhaps_dive(state: State, parents: list[_core.Plan], chance: float) -> DiveStep | None:
    if state.random.random() > chance:
        return None
    return state.dive(state.random.choice(parents or [_core.Plan()]), _LOST_TO_DIVE)


def _moves_per_annealing(size: int) -> float:
    return max(_LEAST_MOVES, _MOVES_PER_TRIP * size * max(1, size / 24))


def _room(annealings: float) -> int:
    """Return the size of the population. With very little effort, all of it goes to the start."""
    return int(max(1, min(annealings / 4, 4), min(annealings / _ANNEALINGS_PER_MEMBER, _MOST_MEMBERS)))


def _raise(state: State, start: _Start, moves: int) -> _Raised:
    """Anneal, and while the result is past the budget go on at ever higher prices for that."""
    trips, hot, money = start.trips, start.hot, start.money
    overspending, raised = money or math.inf, _Raised()
    if start.dive:
        dived = start.dive()
        trips, moves = dived.trips, math.ceil(moves / 2)
        raised.moves = raised.diving = dived.work
    for step in range(_MOST_PRICE_RISES + 1):
        aim = _core.Aim(money=money or state.aim.money, haste=state.aim.haste)
        annealing = _core.Annealing(aim, overspending, hot, min(hot, start.cold))
        part = _core.whole_part(state.problem, trips)
        result = _core.anneal(state.problem, part, annealing, moves, start.seed + step, state.workers.stop)
        raised.moves += moves
        if result.best_merit > raised.merit:
            raised.merit, raised.draft = result.best_merit, result.best
        if not result.overspent or state.workers.stop.requested():
            return raised
        raised.first_cost = raised.first_cost or _core.evaluate(state.problem, result.last).score.cost
        trips, hot, moves = result.last.trips, start.cold, max(1, moves // 3) if step == 0 else moves
        money, overspending = 0.8 * money, 2.5 * overspending
    # No price outweighs a shortfall, so here the budget is kept by force.
    draft = _core.repair(state.problem, result.last, state.aim, state.workers.stop)
    score = _core.evaluate(state.problem, draft).score
    if (merit := score.reliability - aim.fairness * score.shortfall) > raised.merit:
        raised.merit, raised.draft = merit, draft
    return raised
