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
_PATIENCE = 0.75  # the share of the effort for which a suggestion is awaited
_MOVES_TO_WAIT = 150  # per trip: a suggestion takes as much work as about 100
_URGENCY = 8  # of the watcher's work meanwhile, since what the parts gain is then mostly given up
_DIVING = 0.5  # the share of the effort that goes to further dives
_LOST_TO_DIVE = 0.4  # the share of the best draft's trips
_LEAST_BRIEF_COOLINGS = 4  # that must fit in what is left of that share
_ROUNDS = 60  # at least, so that the parts change often enough
_LEAST_PART_MOVES, _MOST_PART_MOVES = 100, 400
_MOST_STRETCH = 3  # times its share of the moves, for a part whose moves take little work
_MOVES_PER_LOAD = 20  # per trip: loading the whole cargo takes one thread about as long as one move a trip


def cool(state: State, effort: Effort) -> None:
    """Cool briefly from the best draft and from the watcher's suggestions, then at length from the best."""
    waits = not state.kept and effort.moves_left() >= _MOVES_TO_WAIT * state.size
    while waits and state.goes_on(effort) and effort.used() < _PATIENCE:
        _cool(state, state.best, effort.part(0.05, _BRIEF_MOVES * state.size), _URGENCY)
        if trips := state.watcher.suggestion():
            [start] = _loaded(state, [trips])
            _cool(state, start, effort.part(0.1, 3 * _BRIEF_MOVES * state.size))
            _dive_again(state, effort.part(_DIVING))
            break
        waits = state.watcher.will_suggest()
    _cool(state, state.best, effort.part(1))


def _dive_again(state: State, effort: Effort) -> None:
    """Have dives replace some of the best draft's trips, two at a time, and cool each briefly."""
    moves = _BRIEF_MOVES * state.size
    while state.goes_on(effort) and effort.moves_left() > _LEAST_BRIEF_COOLINGS * moves:
        steps = [step for _ in range(2) if (step := state.dive(state.best, _LOST_TO_DIVE))]
        if not steps:
            return
        dives = state.round(steps, 0)
        effort.spend(sum(dived.work for dived in dives))
        for start in _loaded(state, [dived.trips for dived in dives]):
            _cool(state, start, effort.part(0.5, moves))


def _loaded(state: State, starts: list[list[_core.Trip]]) -> list[_core.Plan]:
    problem, workers = state.problem, state.workers
    return workers.run_all(
        partial(_core.repair, problem, _core.Plan(trips), state.aim, workers.stop) for trips in starts
    )


def _cool(state: State, draft: _core.Plan, effort: Effort, urgency: float = 0) -> None:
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
        results = state.round(steps, moves if urgency else 0, urgency)
        draft = _core.merge(division, [result.last for result in results])
        for result in results:
            effort.spend(max(1, result.moves))
            made, work = made + result.moves, work + result.work
        if effort.made - loaded >= _MOVES_PER_LOAD * len(draft.trips):
            load = partial(_core.load_loosely, problem, draft, annealing.aim, stop)
            # The watcher's work for these moves is done now, when threads would be idle.
            [draft] = state.round([load], effort.made - loaded)
            loaded = effort.made
        state.learn(state.offer(draft).cost)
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
