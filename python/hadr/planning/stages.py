"""The stages of the default search: a greedy plan, a more reliable one, a cheaper one, and a polish."""

import math

from hadr import _core
from hadr.planning.annealing import Annealers, annealer_count, annealers_from, longest_annealing
from hadr.planning.caution import cool_with_caution
from hadr.planning.dives import try_dives
from hadr.planning.effort import Effort
from hadr.planning.hedges import hedged, try_hedges
from hadr.planning.hubs import with_best_hubs
from hadr.planning.monitor import Monitor
from hadr.planning.parameters import Annealing, Dives, Finish, Hedges, Hubs, Limits
from hadr.planning.state import State, size_of
from hadr.workers import Workers


class Search:
    """Has a feasible plan from the start, also if a step is interrupted."""

    def __init__(self, problem: _core.Problem, start: _core.Plan, seed: int, workers: Workers) -> None:
        self._state = State(problem, start, seed, workers)
        self._polished: _core.Plan | None = None
        self.moves = 0

    @property
    def plan(self) -> _core.Plan:
        return self._state.plan

    @property
    def score(self) -> _core.Score:
        return self._state.plan_score

    def offer(self, plan: _core.Plan) -> None:
        """Take a feasible plan unless it is worse."""
        self._state.offer(plan)

    def begin(self) -> None:
        """Make a greedy plan around the kept trips, unless there are others to start from."""
        state = self._state
        if len(self.plan.trips) == state.kept:
            network, start = state.network, self.plan
            # The step itself offers the plan, so that Ctrl-C keeps the trips that it has by then.
            state.workers.run(lambda: self.offer(_core.first_plan(network, start, state.workers.stop)))

    def run(self, moves: int | None, seconds: float, monitor: Monitor | None = None) -> str:
        """Search for so many moves or seconds, or else until it no longer gains. Say why it stopped."""
        state = self._state
        state.monitor, patience = monitor or Monitor(), math.inf
        if moves is not None:
            effort, reason = Effort(moves, seconds), "iterations"
        elif seconds < math.inf:
            effort, reason = Effort(seconds=seconds), "time_limit"
        else:
            most = usual_moves(state.best)
            effort, reason, patience = Effort(most, Limits.most_seconds), "converged", Limits.patience * most
        effort.reserve(Finish.seconds_per_stop * state.size)
        self._raise_aim(effort.part(1 - Finish.cost_effort), patience)
        ties = Annealing.least_epoch + Finish.tie_moves * state.size
        is_cheapest = self._lower_cost(
            effort.part(1 - min(Finish.cost_effort, ties / max(effort.moves_left(), 1))), patience
        )
        self._lower_arrival(effort.part(1, ties))
        self.moves = effort.made
        if effort.is_out_of_time() or (moves and seconds < math.inf and effort.made < moves / 2):
            reason = "time_limit"
        self._polish(state.best, effort)
        if state.problem.reacts():
            work = min(Finish.work_on_waits * effort.made, Finish.most_work_on_waits)
            state.plan = state.workers.run(_core.tune_waits, state.seen, self.plan, work, state.workers.stop)
        if state.problem.hedges() and not state.workers.stop.requested():
            self.offer(hedged(state, self.plan, min(Hedges.work_per_move * effort.made, Hedges.most_work)))
        state.goes_on(effort)
        return reason if state.is_proven() and not is_cheapest else state.stop_reason or reason

    def settle(self) -> None:
        """Make a plan of the best draft at once, after a stop."""
        if self._state.score.better_than(self.score):
            self._state.offer_rounded(self._state.best)

    def _raise_aim(self, effort: Effort, patience: float) -> None:
        state = self._state
        if not state.problem.hedges():
            self._raise_reliability(effort, patience)
            return
        self._raise_reliability(effort.part(1 - Hedges.effort), patience)
        self._polish(state.best, effort)
        try_hedges(state, effort)

    def _raise_reliability(self, effort: Effort, patience: float) -> None:
        """Dive where that suits, and anneal. A small problem gets more annealings, also from nothing."""
        state = self._state
        if state.goes_on(effort) and _core.suits_dives(state.best, effort.moves_left()):
            Annealers(state, [state.best]).cool(effort.part(0.1, Dives.brief_moves * state.size))
            if _core.suits_dives(state.best, math.inf):
                try_dives(state, effort)
        if state.problem.budget < math.inf:
            with_best_hubs(state, state.best, effort.part(Hubs.effort), _core.Goal())
        gained_at, is_first = effort.made, True
        while state.goes_on(effort) and effort.made - gained_at < patience:
            before, count = state.score, annealer_count(state, effort)
            # Kept trips may need the others to bring their vehicle.
            is_anew = not (is_first or state.kept) and state.random.random() < 0.5
            start, part = _core.Plan() if is_anew else state.best, _next_annealing(state, effort, count)
            if state.is_cautious:
                draft = cool_with_caution(state, start, count, part)
            else:
                draft = annealers_from(state, start, count).cool(part)
            if state.goes_on(effort):
                self._polish(draft, effort)
            if state.score.better_than(before):
                gained_at = effort.made
            is_first = False

    def _lower_cost(self, effort: Effort, patience: float) -> bool:
        """Search among the equally reliable drafts. Say whether that ended because it no longer gained."""
        state = self._state
        if state.problem.has_fixed_costs():
            with_best_hubs(state, state.best, effort.part(Hubs.effort), _core.Goal(state.draft_points()))
        gained_at = effort.made
        patience = min(patience, Finish.least_moves + Finish.moves_per_cube * state.size**3)
        while state.score.cost > 0 and effort.made - gained_at < patience:
            is_too_short = effort.moves_left() < min(state.size, Annealing.least_epoch)
            if is_too_short or not state.goes_on(effort, for_cost=True) or state.stop_reason == "gap":
                return False
            cost, count = state.score.cost, annealer_count(state, effort)
            annealers = annealers_from(state, state.best, count, _core.Goal(state.draft_points()))
            annealers.cool(_next_annealing(state, effort, count))
            if state.score.cost < cost * (1 - 1e-9):
                gained_at = effort.made
        return True

    def _lower_arrival(self, effort: Effort) -> None:
        """Search briefly among the equally cheap drafts."""
        state = self._state
        if state.goes_on(effort, for_cost=True) and state.score.reliability > 0:
            goal = _core.Goal(state.draft_points(), is_hasty=True, budget=state.score.cost)
            Annealers(state, [state.best], goal).cool(effort)

    def _polish(self, draft: _core.Plan, effort: Effort) -> None:
        """A short search gets a short polish, unless it was short because it reached the bound."""
        state, stop = self._state, self._state.workers.stop
        if draft is self._polished or stop.requested():
            self.settle()
            return
        turns = (
            _core.ANY_NUMBER if state.stop_reason else round(effort.made / Finish.moves_per_turn / state.size)
        )
        self._polished = state.workers.run(_core.polished, state.network, draft, _core.Aim(), turns, stop)
        if state.problem.hedges() and not stop.requested():
            self.offer(hedged(state, self._polished, Hedges.least_work))
        self.offer(self._polished)


def usual_moves(plan: _core.Plan) -> int:
    """Return the moves of a search from this plan that is given no limit."""
    return min(Limits.most_moves, Limits.least_moves + int(Limits.moves_per_size * size_of(plan) ** 1.5))


def _next_annealing(state: State, effort: Effort, count: int) -> Effort:
    """Return all that is left, unless that is enough for two of the longest."""
    longest = count * longest_annealing(state)
    return effort.part(1, longest if effort.moves_left() > 2 * longest else math.inf)
