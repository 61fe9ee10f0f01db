"""When a trip or a stock row arrived, or what is known of it if it has not."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hadr._core import TIME_TOLERANCE, TravelTime

SURELY = 0.95  # with no news, cargo is taken to have arrived once this share of such cargo would have
_SAMPLES = 100  # that stand for a law which has no name


@dataclass(frozen=True)
class Arrival:
    time: float = math.inf  # as logged, or else the median. Infinite while it is under way
    known: float = math.inf  # since when it counts as there, which does not depend on `now`
    logged: bool = False
    columns: Mapping[str, Any] = field(default_factory=dict)  # of a stock row, while it is under way

    @classmethod
    def logged_at(cls, time: float) -> "Arrival":
        return cls(time, time, logged=True)

    @property
    def under_way(self) -> bool:
        return self.time == math.inf


@dataclass(frozen=True)
class Forecast:
    """An arrival that has not been logged. It is at `since` plus a draw from `law`, if the roads are open."""

    law: TravelTime
    since: float = 0
    passable: float = 1
    columns: Mapping[str, Any] | None = None  # that give a stock row this law. None: samples of it do

    def quantile(self, share: float) -> float:
        return self.since + self.law.quantile(share)

    def mean(self) -> float:
        return self.since + self.law.mean()

    def delayed_to(self, time: float) -> "Forecast":
        sd = self.law.sd()
        columns = dict.fromkeys(("route", "departed", "available_samples")) | {
            "available": time,
            "available_sd": sd,
        }
        return Forecast(TravelTime.normal(max(time, 0), sd), 0, self.passable, columns)

    def seen_at(self, now: float) -> Arrival:
        if (known := self.quantile(SURELY)) <= now + TIME_TOLERANCE:
            return Arrival(self.quantile(0.5), known)
        columns, passable = dict(self._samples() if self.columns is None else self.columns), self.passable
        # By Bayes' rule, the longer cargo stays away, the likelier it is that its road is blocked.
        if now > self.since and (gone := self.law.cdf(now - self.since)) > 0:
            columns["not_before"] = now
            passable *= (1 - gone) / (1 - passable * gone)
        return Arrival(columns=columns | ({"passable": passable} if passable < 1 else {}))

    def _samples(self) -> dict[str, Any]:
        """F is linear between samples. The two ends stand in the middle of their steps, not far out."""
        shares = [0.5, *range(1, _SAMPLES), _SAMPLES - 0.5]
        return {"available_samples": [round(self.quantile(share / _SAMPLES), 6) for share in shares]}


class Assumption(NamedTuple):
    time: float
    subject: str  # a trip or a stock row
    sentence: str


def sentences_of(assumptions: Iterable[Assumption]) -> tuple[str, ...]:
    """Return one line for each subject, the earliest first."""
    sentences = defaultdict(list)
    for assumption in sorted(assumptions, key=lambda assumption: assumption.time):
        sentences[assumption.subject].append(assumption.sentence)
    return tuple(" ".join(dict.fromkeys(parts)) for parts in sentences.values())
