"""Tightens the bound beside a search, reports progress, and ends the search once the gap is closed."""

import time
from collections.abc import Callable

from hadr import _core
from hadr.planning.annealing import TUNE
from hadr.planning.search import Search, Watcher

_WORK_PER_MOVE = TUNE("BOUND", 0.1)
_WORK_PER_MOVE_FOR_GAP = 3.0
_OPTIMAL = 1e-3  # points


class Proof(Watcher):
    def __init__(
        self,
        problem: _core.Problem,
        gap: float | None,
        progress: Callable[..., object] | None,
        stop: _core.Stop,
    ) -> None:
        self._bound, self._gap, self._progress, self._stop = _core.Bound(problem), gap, progress, stop
        self._known = _core.Plan()
        self._started = time.monotonic()

    @property
    def upper_bound(self) -> float:
        return self._bound.value

    def beside(self, moves: int) -> None:
        work = moves * (_WORK_PER_MOVE if self._gap is None else _WORK_PER_MOVE_FOR_GAP)
        if work >= 1 and not self._bound.exhausted:
            self._bound.tighten(self._known, int(work), self._stop)

    def after_round(self, search: Search) -> str | None:
        self._known = search.plan
        if self._progress is not None:
            self._progress(time.monotonic() - self._started, search.score.reliability)
        if search.score.shortfall > _core.POINT_TOLERANCE and self._gap is None:
            return None  # a fairer plan may exist
        open_points = self.upper_bound - search.score.reliability
        if open_points <= _OPTIMAL:
            return "optimal"
        return "gap" if self._gap is not None and open_points <= self._gap / 100 * self.upper_bound else None
