"""What runs alongside a search: the bound, with its dives, and the reports of progress."""

import time
from collections.abc import Callable

from hadr import _core
from hadr.planning.parameters import BoundWork
from hadr.result import OPTIMAL_POINTS

_PROGRESS_SECONDS = 0.1
Report = Callable[[_core.Plan], str | None]  # gives a reason to stop, if there is one


class Monitor:
    """The monitor of a search that has no bound. It does nothing."""

    def work(self, moves: int, dive_work: float) -> None:
        """Work on one thread, in proportion to an epoch of so many moves.

        Until the first dive has ended, do `dive_work` units for each move, unless that is 0.
        """

    def stop_reason(self, best: _core.Plan, score: _core.Score) -> str | None:
        """Take note of the best plan so far, and return a reason to stop if there is one."""
        return None

    def dive_pending(self) -> bool:
        return False

    def dived_trips(self) -> list[_core.Trip]:
        """Return trips that are worth starting from, once there are any."""
        return []

    def diver(self) -> _core.Diver | None:
        """Return what makes further dives, once there is one."""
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
        self._known, self._worked = _core.Plan(), 0
        self._started, self._next_progress = time.monotonic(), 0.0

    def work(self, moves: int, dive_work: float) -> None:
        if self._gap is not None:
            self._tighten(int(moves * BoundWork.per_move_for_gap))
        elif dive_work and self.dive_pending():
            most = self._worked + int(moves * dive_work)
            while self._worked < most and self.dive_pending():
                self._tighten(min(BoundWork.between_checks, most - self._worked))
        else:
            self._tighten(int(moves * BoundWork.per_move))

    def _tighten(self, work: int) -> None:
        if work > 0:
            self.bound.tighten(self._known, work, self._stop)
            self._worked += work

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

    def dive_pending(self) -> bool:
        return not (self.bound.dives or self.bound.exhausted) and self._worked < BoundWork.most_for_first_dive

    def dived_trips(self) -> list[_core.Trip]:
        return self.bound.trips()

    def diver(self) -> _core.Diver | None:
        return self.bound.diver

    def relayed(self, problem: _core.Problem, report: Report, stop: _core.Stop) -> Monitor:
        return SurrogateMonitor(problem, report, stop, None if self._gap is None else self)


class SurrogateMonitor(BoundMonitor):
    """For the search of a simpler problem. Its bound proves nothing, and serves for dives."""

    def __init__(
        self, problem: _core.Problem, report: Report, stop: _core.Stop, real: Monitor | None = None
    ) -> None:
        super().__init__(problem, None, None, stop)
        self._report, self._real = report, real or Monitor()

    def work(self, moves: int, dive_work: float) -> None:
        super().work(moves, dive_work)
        self._real.work(moves, 0)

    def stop_reason(self, best: _core.Plan, score: _core.Score) -> str | None:
        return self._report(best) or super().stop_reason(best, score)
