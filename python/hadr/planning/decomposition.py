"""The search for large problems: simulated annealing of one draft, divided into new parts in each epoch.

Improving parts of a solution one by one is known as POPMUSIC (Taillard and Voss, 2002). Here the parts share
nothing, so they are improved side by side.
"""

import math
from functools import partial

from hadr import _core
from hadr.planning.effort import Effort
from hadr.planning.parameters import Decomposition, Dives, Money
from hadr.planning.state import State


def anneal_by_parts(state: State, effort: Effort) -> None:
    """Anneal briefly from the best draft and from dives, then at length from the best."""
    is_long = _core.stretch_count(state.problem, Decomposition.part_size) > 0  # a dive would take too long
    wait = Dives.least_moves_to_wait * state.size * min(1, state.size / Dives.size_for_full_wait)
    if not (state.kept or is_long) and effort.moves_left() >= wait:
        _try_dives(state, effort)
    _anneal(state, state.best, effort.part(1))


def _try_dives(state: State, effort: Effort) -> None:
    pending = True
    while pending and state.goes_on(effort) and effort.used() < Dives.most_waiting:
        meanwhile = effort.part(Decomposition.waiting_effort, _brief_moves(state))
        _anneal(state, state.best, meanwhile, Dives.decomposition_bound_work)
        if trips := state.monitor.dived_trips():
            [start] = _loaded(state, [trips])
            _anneal(state, start, effort.part(Decomposition.dived_effort, 3 * _brief_moves(state)))
            _dive_again(state, effort.part(Dives.further_effort))
            return
        pending = state.monitor.dive_pending()


def _dive_again(state: State, effort: Effort) -> None:
    """Have dives replace some of the best draft's trips, two at a time, and anneal each briefly."""
    moves = _brief_moves(state)
    while state.goes_on(effort) and effort.moves_left() > Dives.least_brief_annealings * moves:
        steps = [step for _ in range(2) if (step := state.dive(state.best, Dives.removed_from_best))]
        if not steps:
            return
        dives = state.run_epoch(steps, 0)
        effort.spend(sum(dived.work for dived in dives))
        for start in _loaded(state, [dived.trips for dived in dives]):
            _anneal(state, start, effort.part(0.5, moves))


def _brief_moves(state: State) -> int:
    return Decomposition.brief_moves * state.size


def _loaded(state: State, starts: list[list[_core.Trip]]) -> list[_core.Plan]:
    problem, workers = state.problem, state.workers
    return workers.run_all(
        partial(_core.repair, problem, _core.Plan(trips), state.aim, workers.stop) for trips in starts
    )


def _anneal(state: State, draft: _core.Plan, effort: Effort, dive_work: float = 0) -> None:
    problem, stop, planned = state.problem, state.workers.stop, effort.moves_left()
    cold = Decomposition.final_temperature * state.points_per_trip
    heat = min(1, math.sqrt(planned / state.size / Decomposition.moves_for_full_heat))
    hot = max(cold, heat * Decomposition.first_temperature * state.points_per_trip)
    loaded_at, made, work = 0, 0, 0.0
    while state.goes_on(effort):
        # Divide. The parts get equal work, so that no thread waits for another.
        division = _core.divide(problem, draft, Decomposition.part_size, state.seed())
        parts, progress = division.parts, effort.used()
        annealing = _annealing(state, hot * (cold / hot) ** progress, progress)
        moves, most = _moves_per_part(planned / len(parts), effort.moves_left() / len(parts))
        annealing.most_work, most = (moves * work / made, most) if made else (math.inf, moves)
        # Improve the parts, and merge them.
        steps = [partial(_core.anneal, problem, part, annealing, most, state.seed(), stop) for part in parts]
        results = state.run_epoch(steps, moves if dive_work else 0, dive_work)
        draft = _core.merge(division, [result.last for result in results])
        for result in results:
            effort.spend(max(1, result.moves))
            made, work = made + result.moves, work + result.work
        # Load the whole plan again. That takes one thread, so the bound does its work meanwhile.
        if effort.made - loaded_at >= Decomposition.moves_per_load * len(draft.trips):
            load = partial(_core.load_loosely, problem, draft, annealing.aim, stop)
            [draft] = state.run_epoch([load], effort.made - loaded_at)
            loaded_at = effort.made
        state.adapt_price(state.offer(draft).cost)
    if state.budget < math.inf:
        state.offer(state.workers.run(_core.repair, problem, draft, state.aim, stop))


def _moves_per_part(planned: float, left: float) -> tuple[int, int]:
    """Return a part's usual moves in one epoch, and its most."""
    share = max(planned / Decomposition.least_epochs, Decomposition.least_part_moves)
    moves = math.ceil(max(1, min(share, Decomposition.most_part_moves, left)))
    return moves, math.ceil(max(1, min(Decomposition.most_extra_moves * moves, left)))


def _annealing(state: State, temperature: float, progress: float) -> _core.Annealing:
    """Price all spending below what money is worth, and overspending above it. The difference grows."""
    share = Money.first_penalty_share + (1 - Money.first_penalty_share) * progress**4
    penalty = state.money * share * 2 / math.sqrt(max(1 - progress, 0.01))
    aim = _core.Aim(money=state.money * (1 - share) or state.aim.money, haste=state.aim.haste)
    return _core.Annealing(aim, penalty or math.inf, temperature, temperature)
