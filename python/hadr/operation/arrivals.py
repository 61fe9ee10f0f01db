"""When a trip or a stock row arrived, or what is known of it if it has not."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hadr._core import TIME_TOLERANCE, TravelTime

SURELY = 0.95  # with no news, cargo is taken to have arrived once this share of such cargo would have
_SAMPLES = 100  # that stand for a law which has no name
_SHARES = [step / _SAMPLES for step in (0.5, *range(1, _SAMPLES), _SAMPLES - 0.5)]


@dataclass(frozen=True)
class Arrival:
    time: float = math.inf  # as logged, or else the median. Infinite while it is under way
    known: float = math.inf  # since when it counts as there, which does not depend on `now`
    logged: bool = False
    columns: Mapping[str, Any] = field(default_factory=dict)  # of a stock row, while it is under way
    chance: float = 1  # that it came at all, if that is only assumed

    @classmethod
    def logged_at(cls, time: float) -> "Arrival":
        return cls(time, time, logged=True)

    @property
    def under_way(self) -> bool:
        return self.time == math.inf


@dataclass(frozen=True)
class Forecast:
    """An arrival that is not logged. On open roads, it is at `since` plus `slower` times a draw of `law`."""

    law: TravelTime
    since: float = 0
    passable: float = 1
    columns: Mapping[str, Any] | None = None  # that give a stock row this law. None: samples of it do
    slower: float = 1

    def quantile(self, share: float) -> float:
        return self.since + self.slower * self.law.quantile(share)

    def mean(self) -> float:
        return self.since + self.slower * self.law.mean()

    def cdf(self, time: float) -> float:
        return self.law.cdf((time - self.since) / self.slower)

    def sd(self) -> float:
        return self.slower * self.law.sd()

    def stretched(self, start: float, slower: float) -> "Forecast":
        """Return it with all time after `start` so many times as long."""
        if slower == 1:
            return self
        return Forecast(
            self.law, start + slower * (self.since - start), self.passable, None, slower * self.slower
        )

    def delayed_to(self, time: float) -> "Forecast":
        sd = self.sd()
        columns = dict.fromkeys(("route", "departed", "available_samples")) | {
            "available": time,
            "available_sd": sd,
        }
        return Forecast(TravelTime.normal(max(time, 0), sd), 0, self.passable, columns)

    def seen_at(self, now: float, *, complete: bool = False) -> Arrival:
        """Silence says nothing of a road, unless the log is `complete`. Then nothing has come."""
        if not complete and (known := self.quantile(SURELY)) <= now + TIME_TOLERANCE:
            return Arrival(self.quantile(0.5), known, chance=1 if self.passable >= SURELY else self.passable)
        columns, passable = dict(self._samples() if self.columns is None else self.columns), self.passable
        if now > self.since and (gone := self.cdf(now)) > 0:
            columns["not_before"] = now
            if complete and passable < 1:  # Bayes' rule
                passable *= (1 - gone) / (1 - passable * gone)
        return Arrival(columns=columns | ({"passable": passable} if passable < 1 else {}))

    def _samples(self) -> dict[str, Any]:
        """F is linear between samples. The two ends stand in the middle of their steps, not far out."""
        since, slower = self.since, self.slower
        return {"available_samples": tuple([since + slower * hours for hours in self.law.quantiles(_SHARES)])}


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
