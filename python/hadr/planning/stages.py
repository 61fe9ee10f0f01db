"""The stages of the default search: a greedy plan, a search for better ones, and a polish."""

import math

from hadr import _core
from hadr.planning.direct import search_direct
from hadr.planning.effort import Effort
from hadr.planning.monitor import Monitor
from hadr.planning.parameters import Decomposition, Finish, Limits, Routing
from hadr.planning.routers import size_of
from hadr.planning.routing import annealing_moves, route
from hadr.planning.state import State
from hadr.workers import Workers


class Search:
    """Has a feasible plan from the start, also if a step is interrupted."""

    def __init__(
        self,
        problem: _core.Problem,
        start: _core.Plan,
        seed: int,
        workers: Workers,
        aim: _core.Aim | None = None,
    ) -> None:
        self._state = State(problem, start, aim or _core.Aim(), seed, workers)
        self.moves = 0

    @property
    def plan(self) -> _core.Plan:
        return self._state.plan

    @property
    def score(self) -> _core.Score:
        return self._state.plan_score

    def offer(self, plan: _core.Plan) -> None:
        """Take a feasible plan unless it is worse."""
        self._state.offer_plan(plan)

    def begin(self) -> None:
        """Make a greedy plan around the kept trips, unless there are others to start from."""
        state = self._state
        if len(self.plan.trips) == len(state.kept):
            # The step itself offers the plan, so that Ctrl-C keeps the trips that it has by then.
            state.workers.run(
                lambda: self.offer(_core.first_plan(state.problem, state.kept, state.workers.stop))
            )

    def run(self, moves: int | None, seconds: float, monitor: Monitor | None = None) -> str:
        """Search for so many moves or seconds, or else until it no longer gains. Say why it stopped."""
        state = self._state
        state.monitor, patience = monitor or Monitor(), math.inf
        if moves is not None:
            effort, reason = Effort(moves, seconds), "iterations"
        elif seconds < math.inf:
            effort, reason = Effort(seconds=seconds), "time_limit"
        else:
            most = _moves_without_limit(state)
            effort, reason, patience = Effort(most, Limits.most_seconds), "converged", Limits.patience * most
        if state.is_routed:
            effort.reserve(Routing.seconds_per_stop * size_of(state.best))
            others = _explore(state, effort.part(1 - Routing.cost_effort), patience)
        else:
            effort.reserve(Finish.seconds_per_trip * state.size)
            others = _explore(state, effort, patience)
        self.moves = effort.made
        if effort.is_out_of_time():
            reason = "time_limit"
        may_be_cheaper = state.is_routed or state.has_ties or state.stop_reason == "optimal"
        if state.score.cost > 0 and may_be_cheaper and not state.aim.money:
            self._break_cost_ties(effort)
        self.settle()
        if state.splits_packs:
            self._try_rounding(others[1 : 1 + Finish.most_rounded])
        return state.monitor.stop_reason(self.plan, self.score) or state.stop_reason or reason

    def settle(self) -> None:
        """Make a plan of the best draft. After a stop, that is done at once and by rounding alone."""
        if not (self._state.is_routed and self._state.workers.stop.requested()):  # its drafts are plans
            self._refine(self._state.best)

    def _refine(self, draft: _core.Plan) -> None:
        state = self._state
        self.offer(state.workers.run(_core.refine, state.problem, draft, state.aim, state.workers.stop))

    def _break_cost_ties(self, effort: Effort) -> None:
        """Search on among the equally reliable drafts, for the cheapest."""
        state = self._state
        aim = _core.Aim(money=0.9 * _core.POINT_TOLERANCE / state.score.cost, haste=state.aim.haste)
        cheaper = State(state.problem, state.best, aim, state.seed(), state.workers)
        if state.is_routed:
            route(cheaper, effort.part(1), Routing.cost_patience * annealing_moves(state))
            state.offer_plan(cheaper.plan, cheaper.plan_score)
            return
        moves = Finish.least_cost_moves + Finish.cost_moves_per_trip * state.size
        while True:
            cost = cheaper.score.cost
            search_direct(cheaper, effort.part(1, moves), math.inf)
            state.offer(cheaper.best)
            if not (effort.is_timed() and effort.used() < 1 and 0 < cheaper.score.cost < cost):
                return
            moves *= 2  # a time limit that is left goes to the cost, for as long as that falls

    def _try_rounding(self, drafts: list[_core.Plan]) -> None:
        """Where whole packs have cost the best draft much, another may round better."""
        state = self._state
        for draft in drafts:
            promised = _core.evaluate(state.problem, draft).score
            promised.reliability -= Finish.rounding_points
            if state.workers.stop.requested() or not state.is_better(promised, self.score):
                return
            self._refine(draft)


def _moves_without_limit(state: State) -> float:
    """Return more moves for a larger fleet, and fewer where a trial shows that each is much work."""
    if state.is_routed:
        return min(
            Routing.most_moves, Routing.least_moves + Routing.moves_per_size * size_of(state.best) ** 1.5
        )
    moves = min(Limits.most_moves, Limits.least_moves + Limits.moves_per_size * state.size**1.5)
    problem, workers = state.problem, state.workers
    part = _core.divide(problem, state.best, Decomposition.part_size, 0).parts[0]
    hot = Limits.trial_temperature * state.points_per_trip
    annealing = _core.Annealing(state.aim, hot=hot, cold=hot)
    trial = workers.run(_core.anneal, problem, part, annealing, 10 * min(state.size, 50), 0, workers.stop)
    return min(moves, Limits.most_work_per_trip * state.size * trial.moves / max(trial.work, 1))


def _explore(state: State, effort: Effort, patience: float) -> list[_core.Plan]:
    if state.is_routed:
        route(state, effort, patience)
        return []
    return search_direct(state, effort, patience)
