"""What runs alongside a search: the bound, and the reports of progress."""

import time
from collections.abc import Callable

from hadr import _core
from hadr.planning.parameters import BoundWork
from hadr.result import OPTIMAL_POINTS

_PROGRESS_SECONDS = 0.1
Report = Callable[[_core.Plan], str | None]  # gives a reason to stop, if there is one


class Monitor:
    """The monitor of a search that has no bound. It does nothing."""

    def work(self, moves: int) -> None:
        """Work on one thread, in proportion to an epoch of so many moves."""

    def stop_reason(self, best: _core.Plan, score: _core.Score) -> str | None:
        """Take note of the best plan so far, and return a reason to stop if there is one."""
        return None

    def bound_of(self, problem: _core.Problem) -> _core.Bound | None:
        """Return its bound if that is for this very problem, so that dives share the work."""
        return None

    def relayed(self, problem: _core.Problem, report: Report, stop: _core.Stop) -> "Monitor":
        """Return the monitor for a search of a simpler problem, whose best plans go to `report`."""
        return self


class BoundMonitor(Monitor):
    """Tightens the bound, and ends the search once the gap is closed."""

    def __init__(
        self,
        problem: _core.Problem,
        gap: float | None,
        progress: Callable[..., object] | None,
        stop: _core.Stop,
    ) -> None:
        self.bound, self._gap, self._progress, self._stop = _core.Bound(problem), gap, progress, stop
        self._problem, self._known, self._owed = problem, _core.Plan(), 0.0
        self._started, self._next_progress = time.monotonic(), 0.0

    def work(self, moves: int) -> None:
        self._owed += moves * (BoundWork.per_move if self._gap is None else BoundWork.per_move_for_gap)
        if self._owed >= 1:
            self.bound.tighten(self._known, int(self._owed), self._stop)
            self._owed %= 1

    def stop_reason(self, best: _core.Plan, score: _core.Score) -> str | None:
        self._known = best
        seconds = time.monotonic() - self._started
        if self._progress is not None and seconds >= self._next_progress:
            self._next_progress = seconds + _PROGRESS_SECONDS
            self._progress(seconds, score.reliability)
        if score.shortfall > _core.POINT_TOLERANCE and self._gap is None:
            return None  # a fairer plan may exist
        open_points = self.bound.value - score.reliability
        if open_points < -_core.POINT_TOLERANCE:
            return None  # the bound is false, and the result will say so
        if open_points <= OPTIMAL_POINTS:
            return "optimal"
        return "gap" if self._gap is not None and open_points <= self._gap / 100 * self.bound.value else None

    def bound_of(self, problem: _core.Problem) -> _core.Bound | None:
        return self.bound if problem is self._problem else None

    def relayed(self, problem: _core.Problem, report: Report, stop: _core.Stop) -> Monitor:
        return SurrogateMonitor(problem, report, stop, None if self._gap is None else self)


class SurrogateMonitor(BoundMonitor):
    """For the search of a simpler problem. Its bound proves nothing, and serves for dives."""

    def __init__(
        self, problem: _core.Problem, report: Report, stop: _core.Stop, real: Monitor | None = None
    ) -> None:
        super().__init__(problem, None, None, stop)
        self._report, self._real = report, real or Monitor()

    def work(self, moves: int) -> None:
        super().work(moves)
        self._real.work(moves)

    def stop_reason(self, best: _core.Plan, score: _core.Score) -> str | None:
        return self._report(best) or super().stop_reason(best, score)
