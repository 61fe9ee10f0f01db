"""When a trip or a stock row arrived, or what is known of it if it has not."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hadr._core import TIME_TOLERANCE, TravelTime
from hadr.planning.live.events import Log

SURELY = 0.95  # with no news, cargo is taken to have arrived once this share of such cargo would have


@dataclass(frozen=True)
class Arrival:
    time: float = math.inf  # as logged, or else the median. Infinite while it is under way
    known: float = math.inf  # since when it counts as there, which does not depend on `now`
    logged: bool = False
    columns: Mapping[str, Any] = field(default_factory=dict)  # of a stock row, while it is under way

    @property
    def under_way(self) -> bool:
        return self.time == math.inf


class Assumption(NamedTuple):
    time: float
    subject: str  # a trip or a stock row
    clause: str


def sentences_of(assumptions: Iterable[Assumption]) -> tuple[str, ...]:
    """Return one sentence for each subject, the earliest first."""
    clauses = defaultdict(list)
    for assumption in sorted(assumptions, key=lambda assumption: assumption.time):
        clauses[assumption.subject].append(assumption.clause)
    return tuple(f"{subject} {', and '.join(dict.fromkeys(parts))}." for subject, parts in clauses.items())


def arrival_of(log: Log, name: str, law: TravelTime, since: float, passable: float) -> Arrival:
    """Return the arrival of what was due at `since` plus a draw from `law`, unless the log knows better."""
    if arrived := log.last("arrived", name):
        return Arrival(arrived.time, arrived.time, logged=True)
    columns: dict[str, Any] = {}
    delay = log.last("delayed", name)
    # A trip that was put off before it left has had its departure moved instead.
    if (
        delay
        and delay.until is not None
        and not (delay.time < since >= delay.until - law.mean() - TIME_TOLERANCE)
    ):
        columns = {"route": None, "departed": None, "available": delay.until, "available_sd": law.sd()}
        law, since = TravelTime.normal(max(delay.until, 0), law.sd()), 0
    if (known := since + law.quantile(SURELY)) <= log.now + TIME_TOLERANCE:
        return Arrival(since + law.quantile(0.5), known)

    # By Bayes' rule, the longer cargo stays away, the likelier it is that its road is blocked.
    if log.now > since and (gone := law.cdf(log.now - since)) > 0:
        columns["not_before"] = log.now
        passable *= (1 - gone) / (1 - passable * gone)
    return Arrival(columns=columns | ({"passable": passable} if passable < 1 else {}))
