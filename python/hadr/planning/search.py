"""The default search: a greedy plan, then coolings of growing length, each ended by a polish."""

import math
import time
from collections.abc import Callable
from random import Random

from hadr import _core
from hadr.planning.annealing import TUNE, Cooling, Money
from hadr.planning.workers import Workers

_HOT = TUNE("HOT", 0.06)  # the first temperature, as a share of the points that a trip earns
_GROWTH = TUNE("GROWTH", 6)  # of a cooling's length over the one before
_MOST_WALKERS = 32
_MOST_MOVES = 900_000  # of a search without limits
_LEAST_GAIN = 1e-3  # points, for which such a search cools again
_MOST_SECONDS = 55  # on a slow machine


class Watcher:
    """What runs along with a search. This one does nothing."""

    def beside(self, moves: int) -> None:
        """Work in proportion to a round of so many moves, on one of its threads."""

    def after_round(self, search: "Search") -> str | None:
        """Return a reason to stop, if there is one."""
        return None


class Search:
    """Holds a feasible plan from the start, also if a step is interrupted."""

    def __init__(
        self,
        problem: _core.Problem,
        start: _core.Plan,
        seed: int,
        workers: Workers,
        aim: _core.Aim | None = None,
    ) -> None:
        self.plan, self.score = start, _core.evaluate(problem, start).score
        self.moves = 0
        self._problem, self._workers, self._random = problem, workers, Random(seed)
        self._aim, self._budget = aim or _core.Aim(), problem.data.budget
        self._draft: _core.Plan | None = None  # one that is likely to beat `plan` once it is settled
        self._draft_score = self.score
        self._money: Money | None = None
        self._polished = False
        self._seconds_per_move = 50e-6
        self._seconds_to_settle = 0.0

    @property
    def best_score(self) -> _core.Score:
        return self.score if self._draft is None else self._draft_score

    def offer(self, plan: _core.Plan) -> None:
        """Take a feasible plan unless it is worse."""
        score = _core.evaluate(self._problem, plan).score
        if not self._is_better(self.score, score):
            self.plan, self.score = plan, score

    def begin(self) -> None:
        """Try a greedy plan around the kept trips."""
        kept = [trip for trip in self.plan.trips if trip.kept]
        self.offer(self._workers.run(_core.first_plan, self._problem, kept, self._workers.stop))

    def run(self, moves: int | None, seconds: float, watcher: Watcher) -> str:
        """Search for so many moves or seconds, or with neither until it no longer gains. Say why it stopped."""
        end = time.monotonic() + seconds
        if moves is not None:
            reason = self._run_for_moves(moves, watcher)
        elif seconds < math.inf:
            reason = self._run_until(end, watcher)
        else:
            reason = self._run_while_gaining(watcher)
        if not self._polished:
            self._polish()
        return reason

    def settle(self) -> None:
        """Make a plan of the best draft. After a stop, that is done at once and by rounding alone."""
        if self._draft is not None:
            self.offer(
                self._workers.run(_core.repair, self._problem, self._draft, self._aim, self._workers.stop)
            )
            self._draft = None

    def _polish(self) -> None:
        self.offer(self._workers.run(_core.polish, self._problem, self.plan, self._aim, self._workers.stop))
        self._polished = True

    def _run_for_moves(self, moves: int, watcher: Watcher) -> str:
        for share in self._shares(moves):
            if reason := self._cool(watcher, moves=int(share * moves)):
                return reason
        return "iterations"

    def _run_until(self, end: float, watcher: Watcher) -> str:
        seconds = end - time.monotonic()
        shares = self._shares(seconds * self._workers.threads / self._seconds_per_move)
        for position, share in enumerate(shares):
            left = end - time.monotonic()
            reserve = min(0.2 * left, max(self._seconds_to_settle, 0.0015 * self._size()))
            if reason := self._cool(watcher, seconds=left * share / sum(shares[position:]) - reserve):
                return reason
        return "time_limit"

    def _run_while_gaining(self, watcher: Watcher) -> str:
        most = min(_MOST_MOVES, 2000 + 900 * self._size() ** 1.5)
        started = time.monotonic()
        for position, share in enumerate(self._shares(most)):
            before = self.score
            latest = _MOST_SECONDS - (time.monotonic() - started) - self._seconds_to_settle
            if reason := self._cool(watcher, moves=int(share * most), seconds=latest):
                return reason
            gain = self.score.reliability - before.reliability + abs(self.score.shortfall - before.shortfall)
            if position > 0 and gain < _LEAST_GAIN:
                break
        return "converged"

    def _size(self) -> int:
        return max(1, _core.fleet_size(self._problem, self.plan))

    def _shares(self, moves: float) -> list[float]:
        """Split a search into coolings, of which the first gives a fair plan soon."""
        count = 1 + int(math.log(max(1.0, moves / (TUNE("FIRST", 300) * self._size())), _GROWTH))
        lengths = [_GROWTH**power for power in range(count)]
        return [length / sum(lengths) for length in lengths]

    def _cool(self, watcher: Watcher, *, moves: float = math.inf, seconds: float = math.inf) -> str | None:
        """Cool once, over the moves or the seconds, whichever end first. Return a reason to stop early."""
        started, made, reason = time.monotonic(), 0, None
        by_clock = moves == math.inf
        cooling = self._cooling(seconds / self._seconds_per_move if by_clock else moves)
        best: tuple[_core.Plan, _core.Score] | None = None
        while reason is None and made < moves and (elapsed := time.monotonic() - started) < seconds:
            # Where moves are counted, the clock takes over only on a machine too slow to make them in time.
            timed = elapsed / seconds if by_clock else 2 * elapsed / seconds - 1
            most = (seconds - elapsed) / self._seconds_per_move if by_clock else moves - made
            more, drafts = cooling.round(max(made / moves, timed), most, self._workers, watcher.beside)
            made += more
            self.moves += more
            self._seconds_per_move = (time.monotonic() - started) / made
            for draft in drafts:
                score = _core.evaluate(self._problem, draft).score
                if best is None or self._is_better_draft(score, best[1]):
                    best = draft, score
            if best is not None and self._is_better(best[1], self.best_score):
                self._draft, self._draft_score = best
            reason = "time_limit" if self._workers.stop.requested() else watcher.after_round(self)
        if best is not None:
            started = time.monotonic()
            stop = self._workers.stop
            plan = self._workers.run(_core.repair, self._problem, best[0], self._aim, stop)
            self.offer(self._workers.run(_core.polish, self._problem, plan, self._aim, stop))
            self._draft, self._polished = None, True
            self._seconds_to_settle = time.monotonic() - started
            if TUNE("LOG", 0):
                print("settled", best[1].reliability, self.score.reliability, self._seconds_to_settle, made)
        return reason or watcher.after_round(self)

    def _cooling(self, moves: float) -> Cooling:
        size, budget = self._size(), self._budget
        points = max(self.score.reliability, 1.0)
        if self._money is None and 0 < budget < math.inf:
            binds = self.score.cost > 0.8 * budget
            self._money = Money(
                worth=points / budget * (TUNE("L0", 0.4) if binds else 0.02), least=points / budget * 1e-3
            )
        walkers = min(_MOST_WALKERS, 2 * int(moves / (TUNE("WALK", 60) * size**2) / 2)) or 1
        return Cooling(
            self._problem,
            [self.plan] * walkers,
            hot=_HOT,
            moves=max(moves, 1),
            points_per_trip=points / max(1, len(self.plan.trips)),
            aim=self._aim,
            money=self._money,
            random=self._random,
        )

    def _is_better(self, score: _core.Score, other: _core.Score) -> bool:
        return self._hastened(score).better_than(self._hastened(other))

    def _is_better_draft(self, score: _core.Score, other: _core.Score) -> bool:
        return self._is_better(score, other)

    def _hastened(self, score: _core.Score) -> _core.Score:
        """Count an early arrival, and money past the budget, as reliability."""
        points = score.reliability - self._aim.haste * score.arrival
        if self._money:
            points -= 3 * self._money.worth * max(0.0, score.cost - self._budget)
        return _core.Score(score.shortfall, points, score.cost, score.arrival)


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
        if start is None or all(trip.kept for trip in start.trips):
            searching.begin()
        searching.run(iterations, stop.seconds_left(), Watcher())
        return searching.plan


def repair(problem: _core.Problem, plan: _core.Plan) -> _core.Plan:
    """Return the plan without the trips that break a rule, loaded anew."""
    return _core.repair(problem, plan)
