"""The search for large problems: one draft is annealed, and each round divides it into parts anew."""

import math
from functools import partial

from hadr import _core
from hadr.planning.effort import Effort
from hadr.planning.ground import PART_SIZE, TUNE, Ground

# Temperatures are shares of the points that a trip earns.
_HOT, _COLD = TUNE("HOT", 0.07), TUNE("COLD", 0.004)
_MOVES_FOR_FULL_HEAT = TUNE("FULL", 1000)  # per trip; a shorter cooling would not get back from there
_BRIEF_MOVES = 50  # per trip
_PATIENCE = 0.5  # the share of the effort for which a suggestion is awaited
_ROUNDS = 60  # at least, so that the parts change often enough
_LEAST_PART_MOVES, _MOST_PART_MOVES = 100, TUNE("PARTMOVES", 400)
_MOVES_PER_LOAD = TUNE("RELOAD", 0.0)  # times the square of the trips, as a load takes about that long


def cool(ground: Ground, effort: Effort) -> None:
    """Cool briefly from the best draft and from the watcher's suggestion, then at length from the better."""
    workers = ground.workers
    while ground.goes_on(effort) and effort.used() < _PATIENCE:
        _cool(ground, ground.best, effort.part(0.05, _BRIEF_MOVES * ground.size))
        if not ground.kept and (trips := workers.run(ground.watcher.suggestion)):
            start = workers.run(_core.repair, ground.problem, _core.Plan(trips), ground.aim, workers.stop)
            _cool(ground, start, effort.part(0.1, 3 * _BRIEF_MOVES * ground.size))
            break
        if ground.kept or not ground.watcher.will_suggest():
            break
    _cool(ground, ground.best, effort.part(1))


def _cool(ground: Ground, draft: _core.Plan, effort: Effort) -> None:
    problem, stop, planned = ground.problem, ground.workers.stop, effort.moves_left()
    cold = _COLD * ground.points_per_trip
    hot = max(
        cold, _HOT * ground.points_per_trip * min(1, planned / ground.size / _MOVES_FOR_FULL_HEAT) ** 0.5
    )
    loaded = 0
    while ground.goes_on(effort):
        division = _core.divide(problem, draft, PART_SIZE, ground.seed())
        parts, cooled = division.parts, effort.used()
        moves = min(max(planned / _ROUNDS / len(parts), _LEAST_PART_MOVES), _MOST_PART_MOVES)
        moves = math.ceil(max(1, min(moves, effort.moves_left() / len(parts))))
        annealing = _annealing(ground, hot * (cold / hot) ** cooled, cooled)
        steps = [
            partial(_core.anneal, problem, part, annealing, moves, ground.seed(), stop) for part in parts
        ]
        draft = _core.merge(division, [result.last for result in ground.round(steps, moves)])
        effort.spend(moves * len(parts))
        if effort.made - loaded > _MOVES_PER_LOAD * ground.size**2:
            draft, loaded = (
                ground.workers.run(_core.load_loosely, problem, draft, annealing.aim, stop),
                effort.made,
            )
        s = ground.offer(draft)
        ground.learn(s.cost > ground.budget)
        if TUNE("LOG", 0):
            print(
                f"{cooled:.2f} T {annealing.hot:.4f} parts {len(parts)} x {moves} R {s.reliability:.3f} sf {s.shortfall:.3f} cost {s.cost:.0f}/{ground.budget} trips {len(draft.trips)} money {annealing.aim.money:.5f} {annealing.overspending:.5f}"
            )
    if ground.budget < math.inf:
        ground.offer(ground.workers.run(_core.repair, problem, draft, ground.aim, stop))


def _annealing(ground: Ground, temperature: float, cooled: float) -> _core.Annealing:
    """Price spending below what money is worth and overspending above it, ever more so: that draws the cost to the budget."""
    spread = TUNE("W", 0.3) + (1 - TUNE("W", 0.3)) * cooled ** TUNE("WP", 4)
    overspending = ground.money * spread * 2 / math.sqrt(max(1 - cooled, 0.01))
    return _core.Annealing(
        aim=_core.Aim(money=ground.money * (1 - spread) or ground.aim.money, haste=ground.aim.haste),
        overspending=overspending or math.inf,
        hot=temperature,
        cold=temperature,
    )
