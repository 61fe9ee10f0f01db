"""What all stages of a search share: the problem, and the best draft and plan so far."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from random import Random
from typing import TypeVar

from hadr import _core
from hadr.planning.effort import Effort
from hadr.planning.monitor import Monitor
from hadr.workers import Workers

_T = TypeVar("_T")


def size_of(plan: _core.Plan) -> int:
    """Return the number of its stops, and at least 1."""
    return max(1, _core.count_stops(plan))


class State:
    """`plan` is the best feasible plan so far, and `best` the best draft, which may split packs.

    With caution, the `reliability` of a score is the aim.
    """

    def __init__(self, problem: _core.Problem, start: _core.Plan, seed: int, workers: Workers) -> None:
        self.problem, self.workers, self.monitor = problem, workers, Monitor()
        self.random = Random(seed)
        self.best, self.score = start, _core.evaluate(problem, start, for_search=True).score
        self.plan, self.plan_score = self.best, self.score
        self._start = start
        self.kept = _core.count_kept(start)
        self.ceiling = _core.ceiling(problem)
        self.stop_reason: str | None = None
        self.is_cautious = problem.caution > 0 and problem.is_sampled()
        self._outlook: _core.Outlook | None = None

    @cached_property
    def seen(self) -> _core.Problem:
        """The problem that drafts are made for. With caution, it has the chances of the worst worlds."""
        if not self.is_cautious:
            return self.problem
        self._outlook = self._outlook or self._outlook_of(self.plan)
        return self.workers.run(_core.seen_with, self.problem, self._outlook)

    @cached_property
    def network(self) -> _core.Network:
        return self.workers.run(_core.Network, self.seen, self.workers.stop)

    def look_again(self, plan: _core.Plan, share: float) -> None:
        """Move the chances that drafts see by this share, towards those of a plan's worst worlds."""
        outlook = self._outlook_of(plan)
        self._outlook = (self._outlook or outlook).towards(outlook, share)
        for name in ("seen", "network"):
            vars(self).pop(name, None)

    def _outlook_of(self, plan: _core.Plan) -> _core.Outlook:
        return self.workers.run(_core.outlook_of, self.problem, plan, self.problem.caution)

    @property
    def size(self) -> int:
        return size_of(self.best)

    def draft_points(self) -> float:
        """Return the reliability of the best draft, as an annealer sees it."""
        return self.workers.run(_core.draft_points, self.network, self.best)

    def seed(self) -> int:
        return self.random.getrandbits(64)

    def offer(self, draft: _core.Plan) -> _core.Score:
        """Keep a draft if it is the best so far. Only the judge decides that, and what is feasible."""
        verdict = _core.evaluate(self.problem, draft, for_search=True)
        score, broken = verdict.score, {violation.rule for violation in verdict.violations}
        if broken - {_core.Rule.pack} or _core.count_kept(draft) < self.kept:
            return _core.Score(shortfall=math.inf)
        if not self.score.better_than(score):
            self.best, self.score = draft, score
        if not broken and not self.plan_score.better_than(score):
            self.plan, self.plan_score = _core.renumbered(self.problem, draft, self._start), score
        return score

    def offer_rounded(self, draft: _core.Plan) -> None:
        """Offer a draft, and also a plan that is quickly made of it."""
        score = self.offer(draft)
        if score.better_than(self.plan_score) or score.shortfall == math.inf:
            self.offer(_core.rounded(self.network, draft))

    def is_proven(self) -> bool:
        """Say whether no plan is more reliable."""
        return self.stop_reason == "optimal"

    def goes_on(self, effort: Effort, *, for_cost: bool = False) -> bool:
        reason = self.monitor.stop_reason(self.plan, self.plan_score)
        is_full = self.plan_score.reliability >= self.ceiling - _core.POINT_TOLERANCE
        if reason is None and is_full and self.plan_score.shortfall <= _core.POINT_TOLERANCE:
            reason = "optimal"
        self.stop_reason = self.stop_reason or reason
        return (
            (for_cost or self.stop_reason is None) and effort.used() < 1 and not self.workers.stop.requested()
        )

    def run_epoch(self, steps: Sequence[Callable[[], _T]], moves: int) -> list[_T]:
        """Run steps of so many moves in all side by side, and the monitor's work with them."""
        is_open = self.stop_reason is None
        return self.workers.run_all(steps, partial(self.monitor.work, moves) if is_open else None)
