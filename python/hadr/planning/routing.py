"""The search for problems with rounds or working days.

Where the effort is enough for many annealings, it is a genetic search in which the router improves each
child. Otherwise it is one long annealing.
"""

import math
from functools import cmp_to_key

from hadr import _core
from hadr.planning.direct import direct_start
from hadr.planning.effort import Effort
from hadr.planning.parameters import Routing
from hadr.planning.routers import Judged, Routers, offer, size_of
from hadr.planning.state import State


def route(state: State, effort: Effort, patience: float) -> None:
    """Improve the state's plan, until the effort is used or `patience` moves have gained nothing."""
    if state.goes_on(effort):
        _Routing(state, effort).run(patience)


def annealing_moves(state: State) -> float:
    """Return the moves of one annealing in the genetic search."""
    return float(Routing.least_annealing_moves + Routing.annealing_moves * size_of(state.plan) ** 1.5)


class _Routing:
    def __init__(self, state: State, effort: Effort) -> None:
        self._state, self._effort = state, effort
        self._network = state.workers.run(_core.Network, state.problem, state.workers.stop)
        # Counted moves must give one plan on any number of threads.
        is_long = effort.moves_left() >= Routing.least_moves_for_two * size_of(state.plan)
        self._count = state.workers.threads if effort.is_timed() else 1 + is_long

    def run(self, patience: float) -> None:
        if self._may_start_direct() and self._start_direct():
            self._anneal(self._effort, Routing.heat_after_direct)
        elif self._annealings_left() >= Routing.least_annealings:
            self._evolve(patience)
        else:
            self._anneal(self._effort, 1)

    def _anneal(self, effort: Effort, heat: float) -> None:
        state = self._state
        if state.goes_on(effort):
            Routers(state, self._network, [state.plan] * self._count).anneal_together(effort.part(1), heat)

    def _annealings_left(self) -> float:
        return self._effort.moves_left() / annealing_moves(self._state)

    def _evolve(self, patience: float) -> None:
        """A child takes the place of its first parent if it is better, which keeps the members unlike."""
        state, effort = self._state, self._effort
        members: list[Judged] = []
        last_gain, is_complete = effort.made, False
        while state.goes_on(effort) and effort.made - last_gain <= patience:
            before = state.plan_score
            size = min(
                Routing.largest_population, 2 + self._annealings_left() / Routing.annealings_per_member
            )
            is_complete = is_complete or len(members) >= size
            if is_complete:
                members = self._ranked(members)[: math.ceil(size)]
                self._breed(members)
            else:
                members += self._annealed(self._founders(is_first=not members), 1, 1)
            if self._has_gained(before):
                last_gain = effort.made

    def _founders(self, *, is_first: bool) -> list[_core.Plan]:
        # Kept trips may need the others to bring their vehicle. With a price on money, the heat is often too
        # low to build a good plan from nothing, but only such a plan uses other hubs.
        state = self._state
        chance = 0 if is_first or state.kept else Routing.new_founders_for_cost if state.aim.money else 1
        return [_core.Plan() if state.random.random() < chance else state.plan for _ in range(self._count)]

    def _breed(self, members: list[Judged]) -> None:
        state, random = self._state, self._state.random
        pairs = [random.sample(range(len(members)), 2) for _ in range(self._count)]
        children = [
            _core.crossover(self._network, members[one].plan, members[other].plan, state.seed())
            for one, other in pairs
        ]
        heat = Routing.least_child_heat ** random.random()
        for (one, _), child in zip(pairs, self._annealed(children, Routing.child_moves, heat), strict=True):
            if not state.is_better(members[one].score, child.score):
                members[one] = child

    def _annealed(self, starts: list[_core.Plan], length: float, heat: float) -> list[Judged]:
        effort = self._effort.part(1, length * len(starts) * annealing_moves(self._state))
        return Routers(self._state, self._network, starts).anneal_apart(effort, heat)

    def _ranked(self, members: list[Judged]) -> list[Judged]:
        def compare(one: Judged, other: Judged) -> int:
            is_better = self._state.is_better
            return is_better(other.score, one.score) - is_better(one.score, other.score)

        return sorted(members, key=cmp_to_key(compare))

    def _has_gained(self, before: _core.Score) -> bool:
        state, now = self._state, self._state.plan_score
        cost = now.cost * (1 + Routing.least_gain / 100)
        points = now.reliability - (0 if state.aim.money else Routing.least_gain)
        return state.is_better(_core.Score(now.shortfall, points, cost, now.arrival), before)

    def _may_start_direct(self) -> bool:
        state, size = self._state, size_of(self._state.plan)
        if state.kept or state.aim.money or state.aim.haste or state.problem.direct_only():
            return False
        has_few_stops = size <= Routing.most_stops_for_direct * len(state.plan.trips)
        has_effort = self._effort.moves_left() >= Routing.least_moves_for_direct * size
        return has_few_stops and has_effort and size >= Routing.least_size_for_direct

    def _start_direct(self) -> bool:
        """Try the router and the direct search. Unless the second is far behind, it gets most effort."""
        state, effort = self._state, self._effort
        self._anneal(effort.part(Routing.trial_effort, annealing_moves(state)), 1)
        if not state.goes_on(effort):
            return False
        routed = state.plan_score
        tried = self._direct(effort.part(Routing.trial_effort, annealing_moves(state)))
        favoured = _core.Score(tried.shortfall, tried.reliability + Routing.direct_handicap, tried.cost)
        if not state.is_better(favoured, routed) or not state.goes_on(effort):
            return False
        # It starts again, since that search chooses its method by the effort that it has.
        return state.is_better(self._direct(effort.part(Routing.direct_effort)), routed)

    def _direct(self, effort: Effort) -> _core.Score:
        return offer(self._state, [direct_start(self._state, self._network, effort)])[0].score
