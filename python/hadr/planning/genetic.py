"""The search for small problems: a hybrid genetic search (Vidal and others, 2012) that anneals each child.

Good plans differ in several trips at once, and annealing alone seldom gets from one to another.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

from hadr import _core
from hadr.planning.effort import Effort
from hadr.planning.parameters import Decomposition, Dives, Genetic, Money
from hadr.planning.population import Population
from hadr.planning.state import DiveStep, State


@dataclass(frozen=True)
class _Start:
    trips: list[_core.Trip]
    hot: float
    cold: float
    money: float
    seed: int
    dive: DiveStep | None = None  # that gives the trips instead


@dataclass
class _Child:
    draft: _core.Plan | None = None
    merit: float = -math.inf
    moves: int = 0
    dive_moves: int = 0  # the part of `moves` that stands for its dive
    first_cost: float = 0  # if it passed the budget at the first penalty


def suits_genetic_search(state: State, effort: Effort) -> bool:
    """Say whether the best draft is one part, or is a few parts and there is effort enough.

    A move on the whole takes longer than one on a part, but it can trade stock, room and money among all.
    """

    def is_whole(parts: int) -> bool:
        return _core.divide(state.problem, state.best, parts * Decomposition.part_size, 0).whole

    is_long = effort.made + effort.moves_left() >= Genetic.least_annealings * _moves_per_annealing(state.size)
    return is_whole(Genetic.most_parts if is_long else 1)


class GeneticSearch:
    def __init__(self, state: State, effort: Effort) -> None:
        self._state, self._effort = state, effort
        self._population = Population(state.problem, state.random)
        self._started = self._dive_moves = self._gained_at = 0
        self._best_merit = -math.inf
        self._dived: list[_core.Trip] = []

    def run(self, patience: float) -> list[_core.Plan]:
        """Return the members, best first, once the effort is used or `patience` moves have gained nothing."""
        state, effort = self._state, self._effort
        while (
            state.goes_on(effort)
            and effort.made - self._gained_at < patience
            and suits_genetic_search(state, effort)
        ):
            left, size = effort.moves_left(), state.size
            moves = _moves_per_annealing(size)
            members = _population_size((effort.made + left) / moves)
            # Select and cross.
            starts = self._starts(members, left / moves)
            # Improve.
            each = math.ceil(max(1, min(moves, left / len(starts))))
            steps = [partial(_annealed, state, start, each) for start in starts]
            for child in state.run_epoch(steps, each, Dives.genetic_bound_work):
                self._add(child)
            # Replace.
            self._population.select_survivors(members, Genetic.first_distance * size * (1 - effort.used()))
        return self._population.drafts()

    def _starts(self, members: int, annealings_left: float) -> list[_Start]:
        """Return an epoch's starts. The first ones are the best draft, then the first dive's trips."""
        state, is_first = self._state, self._started == 0
        starts = [self._start(state.best.trips, Genetic.final_temperature)] if is_first else []
        if not state.kept and (trips := state.monitor.dived_trips()) not in ([], self._dived):
            starts.append(self._start(trips, Genetic.child_temperature))
            self._dived = trips
        # Children differ in length, so with only two of them a thread often waits.
        pairs = max(1 + (annealings_left >= Genetic.least_annealings), members // Genetic.members_per_pair)
        count = 1 if is_first and state.monitor.dive_pending() else 2 * pairs
        while len(starts) < count:
            if not is_first and annealings_left < count:  # too few for a child to catch up
                starts.append(self._start(state.best.trips, Genetic.final_temperature))
            else:
                starts.append(self._offspring(is_founder=self._started + len(starts) < members))
        self._started += len(starts)
        return starts

    def _offspring(self, *, is_founder: bool) -> _Start:
        """Return a start from a dive, or else a founder from nothing or a child of the population."""
        state, effort, parents = self._state, self._effort, self._population.drafts()
        may_dive = self._dive_moves <= Dives.most_genetic_effort * effort.made
        if state.random.random() <= may_dive * Dives.first_chance * (1 - effort.used()):
            parent = state.random.choice(parents if parents and not is_founder else [_core.Plan()])
            if dive := state.dive(parent, Dives.removed_from_member):
                return replace(self._start([], Genetic.child_temperature), dive=dive)
        if is_founder:
            return self._start(state.kept, Genetic.founder_temperature, Money.founders_discount)
        trips = self._population.child() if parents else state.best.trips
        spread = Genetic.temperature_spread ** state.random.uniform(-1, 1)
        return self._start(trips, Genetic.child_temperature * spread)

    def _start(self, trips: list[_core.Trip], temperature: float, discount: float = 1) -> _Start:
        """Each has its own price of money, since a costly trip may pay at one price and not at another.

        In a large problem one trip is a small share of the budget, so there the prices differ less.
        """
        state, points = self._state, self._state.points_per_trip
        spread = Money.price_spread ** (min(1, Genetic.usual_size / state.size) ** 1.5)
        money = discount * state.money * spread ** state.random.uniform(-1, 1)
        return _Start(trips, temperature * points, Genetic.final_temperature * points, money, state.seed())

    def _add(self, child: _Child) -> None:
        self._effort.spend(child.moves)
        self._dive_moves += child.dive_moves
        self._state.adapt_price(child.first_cost)
        if child.draft is None:
            return
        if child.merit > self._best_merit + Genetic.least_gain:
            self._gained_at = self._effort.made
        if child.merit > self._best_merit - _core.POINT_TOLERANCE:
            self._best_merit = max(self._best_merit, child.merit)
            self._state.offer(child.draft)
        self._population.add(child.draft, child.merit)


def _moves_per_annealing(size: int) -> float:
    return max(
        Genetic.least_moves, Genetic.moves_per_trip * size * math.sqrt(max(1, size / Genetic.usual_size))
    )


def _population_size(annealings: float) -> int:
    small = min(annealings / Genetic.small_population, Genetic.small_population)
    return int(max(1, small, min(annealings / Genetic.annealings_per_member, Genetic.largest_population)))


def _annealed(state: State, start: _Start, moves: int) -> _Child:
    """Anneal. While the result is past the budget, go on with a higher penalty for that."""
    trips, hot, money = start.trips, start.hot, start.money
    penalty, child = money or math.inf, _Child()
    if start.dive:
        dived = start.dive()
        trips, moves = dived.trips, math.ceil(moves / 2)
        child.moves = child.dive_moves = dived.work
    for rises in range(Money.most_penalty_rises + 1):
        aim = _core.Aim(money=money or state.aim.money, haste=state.aim.haste)
        annealing = _core.Annealing(aim, penalty, hot, min(hot, start.cold))
        part = _core.whole_part(state.problem, trips)
        result = _core.anneal(state.problem, part, annealing, moves, start.seed + rises, state.workers.stop)
        child.moves += moves
        if result.best_merit > child.merit:
            child.merit, child.draft = result.best_merit, result.best
        if not result.overspent or state.workers.stop.requested():
            return child
        child.first_cost = child.first_cost or _core.evaluate(state.problem, result.last).score.cost
        trips, hot, moves = result.last.trips, start.cold, max(1, moves // 3) if rises == 0 else moves
        money, penalty = Money.price_fall * money, Money.penalty_rise * penalty
    # No penalty outweighs a shortfall, so here trips are dropped until the budget holds.
    draft = _core.repair(state.problem, result.last, state.aim, state.workers.stop)
    score = _core.evaluate(state.problem, draft).score
    if (merit := score.reliability - aim.fairness * score.shortfall) > child.merit:
        child.merit, child.draft = merit, draft
    return child
