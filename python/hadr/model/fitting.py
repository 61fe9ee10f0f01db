"""The travel time that best describes one route's recorded trips."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadr.errors import InputError

FAMILIES = ("lognormal", "gamma", "weibull", "normal")  # of equally likely ones, the first is taken
DISTRIBUTIONS = (*FAMILIES, "samples")

_ENOUGH_FOR_SAMPLES = 30
_MOST_SAMPLES = 201  # a cell holds this many with ease, and F is then within 0.005 of all the records
_KOLMOGOROV_1_PERCENT = 1.63
_LEAST_SPREAD = 1e-5  # records with a smaller sd, as a share of their mean, are one fixed time


@dataclass(frozen=True)
class FittedTime:
    """A travel time in hours, as fitted to records."""

    distribution: str
    mean: float
    sd: float
    samples: tuple[float, ...] = field(default=(), repr=False)
    #: For each family that was tried, how far its AIC is above the best one's. Under 2 is no difference.
    compared: Mapping[str, float] = field(default_factory=dict)

    def cdf(self, hours: ArrayLike) -> NDArray[np.float64]:
        """Return the share of trips that take at most this long."""
        times = np.asarray(hours, dtype=float)
        if self.sd == 0:
            return np.where(times >= self.mean, 1.0, 0.0)
        if self.samples:
            return np.asarray(np.interp(times, self.samples, np.linspace(0, 1, len(self.samples))))
        return np.asarray(_law(self.distribution, self.mean, self.sd).cdf(times))

    def quantile(self, share: float) -> float:
        """Return the time that this share of trips keep to."""
        if self.sd == 0:
            return self.mean
        if self.samples:
            return float(np.quantile(self.samples, share))
        return max(0.0, float(_law(self.distribution, self.mean, self.sd).ppf(share)))

    def to_dict(self) -> dict[str, Any]:
        """Return the cells of a `routes` row that give this travel time, to five digits."""
        if self.samples:
            return {"distribution": "samples", "samples": " ".join(f"{time:.5g}" for time in self.samples)}
        mean, sd = float(f"{self.mean:.5g}"), float(f"{self.sd:.5g}")
        return {"distribution": self.distribution, "mean": mean, "sd": sd}


def fit_travel_time(hours: Iterable[float], *, distribution: str | None = None) -> FittedTime:
    """Fit a travel time to the hours that trips on one route took.

    Each family is fitted by maximum likelihood. All have two parameters, so the likeliest has the lowest
    AIC, and is taken. Where 30 or more records reject even that one (a route with two usual times), the
    records themselves are the distribution. `distribution` skips the choice.
    """
    records = np.sort(np.fromiter(hours, dtype=float))
    require_known(distribution)
    if not len(records) or not (np.isfinite(records) & (records > 0)).all():
        raise InputError("A travel time is fitted to one or more records, each a number of hours above 0.")
    if records.std() <= _LEAST_SPREAD * records.mean():
        family = distribution if distribution in FAMILIES else FAMILIES[0]
        return FittedTime(family, float(np.median(records)), 0.0)

    laws = {family: _likeliest(family, records) for family in FAMILIES}
    aic = {family: -2 * float(law.logpdf(records).sum()) for family, law in laws.items()}
    compared = {family: aic[family] - min(aic.values()) for family in sorted(aic, key=aic.__getitem__)}
    best = next(iter(compared))
    chosen = distribution or ("samples" if _rejected(laws[best], records) else best)
    if chosen == "samples":
        return _from_samples(records, compared)
    return FittedTime(chosen, float(laws[chosen].mean()), float(laws[chosen].std()), compared=compared)


def require_known(distribution: str | None) -> None:
    if distribution not in (None, *DISTRIBUTIONS):
        raise InputError(f"distribution is '{distribution}', but must be one of {', '.join(DISTRIBUTIONS)}.")


def _likeliest(family: str, records: NDArray[np.float64]) -> Any:
    from scipy import optimize, stats

    logs = np.log(records)
    if family == "normal":
        return stats.norm(records.mean(), records.std())
    if family == "lognormal":
        return stats.lognorm(logs.std(), scale=math.exp(logs.mean()))
    if family == "gamma":
        return stats.gamma(*stats.gamma.fit(records, floc=0))

    # The Weibull shape k solves sum(x^k log x) / sum(x^k) - mean(log x) = 1 / k, and the scale is
    # mean(x^k)^(1/k). Records are divided by the longest, so that no power overflows.
    logs -= logs[-1]

    def slope(shape: float) -> float:
        return float(np.average(logs, weights=np.exp(shape * logs)) - logs.mean() - 1 / shape)

    shape = optimize.brentq(slope, 1e-3, 1e15, maxiter=500)
    return stats.weibull_min(shape, scale=records[-1] * np.exp(shape * logs).mean() ** (1 / shape))


def _law(family: str, mean: float, sd: float) -> Any:
    from scipy import optimize, special, stats

    ratio = (sd / mean) ** 2
    if family == "normal":
        return stats.norm(mean, sd)
    if family == "lognormal":
        return stats.lognorm(math.sqrt(math.log1p(ratio)), scale=mean / math.sqrt(1 + ratio))
    if family == "gamma":
        return stats.gamma(1 / ratio, scale=mean * ratio)

    def miss(shape: float) -> float:
        return float(special.gammaln(1 + 2 / shape) - 2 * special.gammaln(1 + 1 / shape)) - math.log1p(ratio)

    shape = optimize.brentq(miss, 1e-2, 1e15, maxiter=500)
    return stats.weibull_min(shape, scale=mean / special.gamma(1 + 1 / shape))


def _rejected(law: Any, records: NDArray[np.float64]) -> bool:
    """Kolmogorov's test at 1 %. Equal records count from the middle of their step, as times are rounded."""
    values, counts = np.unique(records, return_counts=True)
    shares = (counts.cumsum() - counts / 2) / len(records)
    widest = float(np.abs(shares - law.cdf(values)).max())
    return len(records) >= _ENOUGH_FOR_SAMPLES and widest > _KOLMOGOROV_1_PERCENT / math.sqrt(len(records))


def _from_samples(records: NDArray[np.float64], compared: Mapping[str, float]) -> FittedTime:
    """F is linear between the samples, so the time is an even mixture of the gaps between them."""
    samples = np.quantile(records, np.linspace(0, 1, min(len(records), _MOST_SAMPLES)))
    middles, widths = (samples[1:] + samples[:-1]) / 2, np.diff(samples)
    sd = math.sqrt(middles.var() + (widths**2).mean() / 12)
    return FittedTime("samples", float(middles.mean()), sd, tuple(samples.tolist()), compared)
