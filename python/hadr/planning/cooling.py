"""The search for large problems: one draft is annealed, and each round divides it into parts anew."""

import math
from functools import partial

from hadr import _core
from hadr.planning.effort import Effort
from hadr.planning.state import State

PART_SIZE = 32  # trips

# Temperatures are shares of the points that a trip earns.
_HOT, _COLD = 0.07, 0.004
_MOVES_FOR_FULL_HEAT = 1000  # per trip; a shorter cooling would not get back from there
_BRIEF_MOVES = 50  # per trip
_PATIENCE = 0.5  # the share of the effort for which a suggestion is awaited
_ROUNDS = 60  # at least, so that the parts change often enough
_LEAST_PART_MOVES, _MOST_PART_MOVES = 100, 400
_MOST_STRETCH = 3  # times its share of the moves, for a part whose moves take little work
_MOVES_PER_LOAD = 20  # per trip: loading the whole cargo takes one thread about as long as one move a trip


def cool(state: State, effort: Effort) -> None:
    """Cool briefly from the best draft and from the watcher's suggestion, then at length from the better."""
    workers = state.workers
    while state.goes_on(effort) and effort.used() < _PATIENCE:
        _cool(state, state.best, effort.part(0.05, _BRIEF_MOVES * state.size))
        if not state.kept and (trips := state.watcher.suggestion()):
            start = workers.run(_core.repair, state.problem, _core.Plan(trips), state.aim, workers.stop)
            _cool(state, start, effort.part(0.1, 3 * _BRIEF_MOVES * state.size))
            break
        if state.kept or not state.watcher.will_suggest():
            break
    _cool(state, state.best, effort.part(1))


def _cool(state: State, draft: _core.Plan, effort: Effort) -> None:
    problem, stop, planned = state.problem, state.workers.stop, effort.moves_left()
    cold = _COLD * state.points_per_trip
    heat = min(1, math.sqrt(planned / state.size / _MOVES_FOR_FULL_HEAT))
    hot = max(cold, heat * _HOT * state.points_per_trip)
    loaded, made, work = 0, 0, 0.0
    while state.goes_on(effort):
        division = _core.divide(problem, draft, PART_SIZE, state.seed())
        parts, cooled = division.parts, effort.used()
        moves = min(max(planned / _ROUNDS / len(parts), _LEAST_PART_MOVES), _MOST_PART_MOVES)
        moves = math.ceil(max(1, min(moves, effort.moves_left() / len(parts))))
        annealing = _annealing(state, hot * (cold / hot) ** cooled, cooled)
        most = moves
        if made:  # parts get equal work, so that no thread waits for another
            annealing.most_work = moves * work / made
            most = math.ceil(max(1, min(_MOST_STRETCH * moves, effort.moves_left() / len(parts))))
        steps = [partial(_core.anneal, problem, part, annealing, most, state.seed(), stop) for part in parts]
        # Toward a suggestion the watcher works twice as long as it is told, and the parts would wait for it.
        results = state.round(steps, math.ceil(moves / 2) if state.watcher.will_suggest() else moves)
        draft = _core.merge(division, [result.last for result in results])
        for result in results:
            effort.spend(max(1, result.moves))
            made, work = made + result.moves, work + result.work
        if effort.made - loaded >= _MOVES_PER_LOAD * len(draft.trips):
            load = partial(_core.load_loosely, problem, draft, annealing.aim, stop)
            [draft] = state.round([load], len(draft.trips))
            loaded = effort.made
        state.learn(state.offer(draft).cost > state.budget)
    if state.budget < math.inf:
        state.offer(state.workers.run(_core.repair, problem, draft, state.aim, stop))


def _annealing(state: State, temperature: float, cooled: float) -> _core.Annealing:
    """Price spending below what money is worth and overspending above it, ever more so as it cools."""
    spread = 0.3 + 0.7 * cooled**4
    overspending = state.money * spread * 2 / math.sqrt(max(1 - cooled, 0.01))
    return _core.Annealing(
        aim=_core.Aim(money=state.money * (1 - spread) or state.aim.money, haste=state.aim.haste),
        overspending=overspending or math.inf,
        hot=temperature,
        cold=temperature,
    )
