"""How much the delays of one day go together."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special, stats

FEWEST_DAYS = 5  # that have two records or more


@dataclass(frozen=True)
class Correlation:
    """An estimate of the setting, and the range that holds the true value 95 times in 100."""

    value: float
    low: float
    high: float
    days: int
    records: int


def fit_correlation(routes: Iterable[tuple[Sequence[float], Sequence[Hashable]]]) -> Correlation | None:
    """Return the intraclass correlation of normal scores, given each route's hours and their days.

    A record's score follows from its rank on its route. The range is by a jackknife over days.
    """
    scores: list[float] = []
    days: list[int] = []
    numbers: dict[Hashable, int] = {}
    for hours, own_days in routes:
        own = special.ndtri(stats.rankdata(hours) / (len(hours) + 1))
        if own.std() > 0:
            scores += ((own - own.mean()) / own.std()).tolist()
            days += (numbers.setdefault(day, len(numbers)) for day in own_days)
    counts = np.bincount(np.array(days, int))
    if (used := counts > 1).sum() < FEWEST_DAYS:
        return None
    sums, squares = (np.bincount(days, np.power(scores, power))[used] for power in (1, 2))
    products, counts, size = (sums**2 - squares) / (counts[used] - 1), counts[used], int(used.sum())
    estimate = products.sum() / squares.sum()
    without_each = (products.sum() - products) / (squares.sum() - squares)
    margin = stats.t.ppf(0.975, size - 1) * np.sqrt((size - 1) * without_each.var())
    value, low, high = np.clip([estimate, estimate - margin, estimate + margin], 0, 1).tolist()
    return Correlation(value, low, high, size, int(counts.sum()))
