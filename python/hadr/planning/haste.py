"""Trades a few points of reliability for earlier arrivals."""

import math
from collections.abc import Callable

from hadr import _core
from hadr.model.result import HasteHint
from hadr.planning.workers import Workers

PRICES = 4  # tried by `hastened`
_HINTED_POINTS = 0.5
_LEAST_HINTED_HOURS = 1.0
_HINT_SECONDS = 0.3  # of its own, as the search has used up any time limit


def hastened(
    problem: _core.Problem,
    plan: _core.Plan,
    points: float,
    workers: Workers,
    search: Callable[[_core.Plan, _core.Aim], _core.Plan],
) -> _core.Plan:
    """Return the earliest plan found that is as fair as `plan` and at most `points` less reliable.

    `search` improves a plan at a price in points for each hour. The price is bisected, and what each search
    leaves of the points goes to departure times alone.
    """
    start = _core.evaluate(problem, plan).score
    least = start.reliability - points

    def use_up(allowed: _core.Plan) -> _core.Plan:
        return workers.run(_core.hasten, problem, allowed, least, workers.stop)

    def arrival(judged: _core.Plan) -> float:
        return _core.evaluate(problem, judged).score.arrival

    earliest = use_up(plan)
    price, factor = points / max(0.3 * abs(start.arrival), 1e-3), 4.0
    for _ in range(PRICES):
        if workers.stop.requested():
            break
        found = search(earliest, _core.Aim(haste=price))
        score = _core.evaluate(problem, found).score
        if score.reliability >= least and score.shortfall <= start.shortfall + _core.POINT_TOLERANCE:
            earliest = min(earliest, use_up(found), key=arrival)
            price *= factor
        else:
            factor = math.sqrt(factor)
            price /= factor**2
    return earliest


def haste_hint(problem: _core.Problem, plan: _core.Plan, workers: Workers) -> HasteHint | None:
    """Say what a little haste would gain by departure times alone, if that is worth saying."""
    before = _core.evaluate(problem, plan)
    least = before.score.reliability - _HINTED_POINTS
    after = _core.evaluate(
        problem, workers.run(_core.hasten, problem, plan, least, _core.Stop(_HINT_SECONDS))
    ).score
    shipped = sum(problem.points(row) * quantity for row, quantity in enumerate(before.shipped)) / 100
    hours = (before.score.arrival - after.arrival) / shipped if shipped > 0 else 0.0
    return HasteHint(_HINTED_POINTS, hours) if hours >= _LEAST_HINTED_HOURS else None
