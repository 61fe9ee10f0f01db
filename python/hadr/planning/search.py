"""The default search: a greedy plan, evolution or cooling by the problem's size, and a polish."""

import math

from hadr import _core
from hadr.planning.cooling import cool
from hadr.planning.effort import Effort
from hadr.planning.evolution import evolve
from hadr.planning.ground import PART_SIZE, Ground, Watcher
from hadr.planning.workers import Workers

# A search without limits.
_MOST_MOVES = 1_500_000
_PATIENCE = 0.6  # the share of its moves that it makes without a gain
_MOST_SECONDS = 45  # which leaves a slow machine time to end within a minute

_THRIFTY_MOVES = 500  # per trip, if a search ends with that much to spare
_MOST_ROUNDED = 6
_ROUNDING_POINTS = 0.2  # that another draft must promise over the plan, to be tried
_POLISH_SECONDS = 0.001  # per trip: what a time limit leaves for it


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
        self._ground = Ground(problem, start, aim or _core.Aim(), seed, workers, Watcher())
        self.plan, self.score = start, self._ground.score
        self.moves = 0

    def offer(self, plan: _core.Plan) -> None:
        """Take a feasible plan unless it is worse."""
        score = self._ground.offer(plan)
        if not self._ground.is_better(self.score, score):
            self.plan, self.score = plan, score

    def begin(self) -> None:
        """Make a greedy plan around the kept trips, unless there are others to start from."""
        ground = self._ground
        if len(self.plan.trips) == len(ground.kept):
            self.offer(ground.workers.run(_core.first_plan, ground.problem, ground.kept, ground.workers.stop))

    def run(self, moves: int | None, seconds: float, watcher: Watcher) -> str:
        """Search for so many moves or seconds, or with neither until it no longer gains. Say why it stopped."""
        ground = self._ground
        ground.watcher, patience = watcher, math.inf
        if moves is not None:
            effort, reason = Effort(moves, seconds), "iterations"
        elif seconds < math.inf:
            effort, reason = Effort(seconds=seconds), "time_limit"
        else:
            most = min(_MOST_MOVES, 5000 + 900 * ground.size**1.5)
            effort, reason, patience = Effort(most, _MOST_SECONDS), "converged", _PATIENCE * most
        effort.reserve(_POLISH_SECONDS * ground.size)
        others = _explore(ground, effort, patience)
        self.moves = effort.made
        if moves is not None and effort.made < moves:
            reason = "time_limit"
        if ground.score.cost > 0 and (ground.has_ties or ground.stop_reason == "optimal"):
            self._economise(effort)
        self.settle()
        self._try_rounding(others[1 : 1 + _MOST_ROUNDED])
        return watcher.after_round(self.plan, self.score) or ("converged" if ground.stop_reason else reason)

    def settle(self) -> None:
        """Make a plan of the best draft. After a stop, that is done at once and by rounding alone."""
        ground = self._ground
        self.offer(
            ground.workers.run(_core.refine, ground.problem, ground.best, ground.aim, ground.workers.stop)
        )

    def _economise(self, effort: Effort) -> None:
        """Search on among the equally reliable drafts, for the cheapest."""
        ground = self._ground
        aim = _core.Aim(money=0.9 * _core.POINT_TOLERANCE / ground.score.cost, haste=ground.aim.haste)
        thrifty = Ground(ground.problem, ground.best, aim, ground.seed(), ground.workers, Watcher())
        _explore(thrifty, effort.part(1, 5000 + _THRIFTY_MOVES * ground.size), math.inf)
        ground.offer(thrifty.best)

    def _try_rounding(self, drafts: list[_core.Plan]) -> None:
        """Where whole packs have cost the best draft much, another may round better."""
        ground = self._ground
        for draft in drafts:
            promised = _core.evaluate(ground.problem, draft).score
            promised.reliability -= _ROUNDING_POINTS
            if ground.workers.stop.requested() or not ground.is_better(promised, self.score):
                return
            self.offer(
                ground.workers.run(_core.refine, ground.problem, draft, ground.aim, ground.workers.stop)
            )


def _explore(ground: Ground, effort: Effort, patience: float) -> list[_core.Plan]:
    members = evolve(ground, effort, patience)
    if not ground.is_whole():
        cool(ground, effort)
    return members


def search(
    problem: _core.Problem,
    start: _core.Plan | None = None,
    *,
    iterations: int | None = None,
    seed: int = 0,
    threads: int = 1,
    stop: _core.Stop | None = None,
) -> _core.Plan:
    """Return a plan that is no worse than `start`, which must be feasible, and has its kept trips."""
    stop = stop or _core.Stop()
    with Workers(threads, stop) as workers:
        searching = Search(problem, start or _core.Plan(), seed, workers)
        searching.begin()
        searching.run(iterations, stop.seconds_left(), Watcher())
        return searching.plan


def repair(problem: _core.Problem, plan: _core.Plan) -> _core.Plan:
    """Return the plan without the trips that break a rule, loaded anew."""
    return _core.repair(problem, plan)
