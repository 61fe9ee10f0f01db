"""Starts from the bound's relaxation, which choose many trips at once. Single moves cannot do that."""

from functools import partial

from hadr import _core
from hadr.planning.annealing import Annealers
from hadr.planning.effort import Effort
from hadr.planning.parameters import BoundWork, Dives
from hadr.planning.state import State


def try_dives(state: State, effort: Effort) -> None:
    """Anneal briefly from a first dive, and then from more."""
    direct = state.workers.run(_core.DirectProblem, state.seen)
    bound = state.monitor.bound_of(direct.problem) or _core.Bound(direct.problem)
    is_exact = state.problem.direct_only()
    known = state.plan if is_exact else _core.Plan()
    waiting = effort.part(Dives.most_waiting)
    while not (bound.dives or bound.exhausted) and state.goes_on(waiting):
        state.workers.run(bound.tighten, known, BoundWork.between_checks, state.workers.stop)
        waiting.spend(BoundWork.between_checks)
    if not (trips := bound.trips()):
        return
    _anneal_briefly(state, effort, [direct.in_whole(trips)])
    further, diver = effort.part(Dives.further_effort), bound.diver
    for _ in range(Dives.most_further // 2):
        if diver is None or further.moves_left() < 4 * Dives.brief_moves * state.size:
            break
        if not state.goes_on(further):
            break
        # A dive that cannot see rounds or nights may mislead, so a greedy plan competes with it.
        dives = state.workers.run_all([_dive(state, direct, diver) for _ in range(1 + is_exact)])
        further.spend(sum(dived.work for dived in dives))
        starts = [direct.in_whole(dived.trips) for dived in dives]
        _anneal_briefly(state, further, starts if is_exact else [*starts, []])


def _dive(state: State, direct: _core.DirectProblem, diver: _core.Diver) -> partial[_core.Dived]:
    """Return a step that replaces some of the best draft's trips."""
    random = state.random
    removed = random.uniform(Dives.least_removed, Dives.most_removed)
    trips = [trip for trip in direct.in_direct(state.best.trips) if random.random() > removed]
    noise = Dives.noise * random.uniform(0.25, 1) * min(1, Dives.size_for_full_noise / state.size) ** 2
    return partial(diver.complete, trips, noise, state.seed(), state.workers.stop)


def _anneal_briefly(state: State, effort: Effort, starts: list[list[_core.Trip]]) -> None:
    annealers = Annealers(state, [_core.Plan(trips) for trips in starts])
    annealers.cool(effort.part(0.5, len(starts) * Dives.brief_moves * state.size))
