"""What has become of one trip, and the order in which trips follow each other."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from hadr import _core
from hadr.model.changes import Reason
from hadr.model.plan import Trip
from hadr.operation.arrivals import Arrival, Assumption, Forecast
from hadr.operation.log import Event, Log


class Fate(Enum):
    WAITING = auto()  # it has not left, and still may
    CALLED_OFF = auto()
    UNDER_WAY = auto()
    ARRIVED = auto()
    TURNED_BACK = auto()
    BROKEN_DOWN = auto()


class TimedLeg(NamedTuple):
    """One whose start and end are both in the log."""

    score: float  # the normal score of its time
    spread: float  # its law's sd over its mean


@dataclass
class Journey:
    trip: Trip
    course: _core.Course  # from when it left, or from the earliest that it can
    end: str  # where its vehicle is afterwards
    fate: Fate = Fate.WAITING
    arrivals: dict[str, Arrival] = field(default_factory=dict)  # at each stop that it makes, in order
    forecasts: dict[str, Forecast] = field(default_factory=dict)  # of when it is done at each stop
    leftover: Arrival | None = None  # at `end`, of the cargo for other stops. None: on a broken vehicle
    ends_early: bool = False  # at a stop, so that another trip must finish its work
    free: float = -math.inf  # when its vehicle can be counted on to leave again
    soonest: float = -math.inf  # when it can if it is quick
    likely_delay: float = 0  # of a trip with flexible orders that has not left, behind those before it
    obstacle: Reason | None = None  # why it does not leave as planned, or ends early
    last_arrival: Event | None = None  # that is in the log
    timed_legs: list[TimedLeg] = field(default_factory=list)
    assumptions: list[Assumption] = field(default_factory=list)

    @property
    def depart(self) -> float:
        return self.course.depart

    @property
    def left(self) -> bool:
        return self.fate not in (Fate.WAITING, Fate.CALLED_OFF)

    @property
    def legs_with_news(self) -> list[_core.Leg]:
        """Those that lead to a stop whose arrival is in the log."""
        logged = [
            n for n, stop in enumerate(self.trip.calls) if self.arrivals.get(stop.node, Arrival()).logged
        ]
        return [leg for leg in self.legs if logged and leg.stop <= logged[-1]]

    @cached_property
    def used(self) -> tuple[float, set[int]]:
        """The money and the routes that it has used, once its fate is settled."""
        return sum(leg.cost for leg in self.legs), {leg.route for leg in self.legs}

    @property
    def legs(self) -> list[_core.Leg]:
        """Those that it drives, the way home included."""
        stops = [stop.node for stop in self.trip.calls]
        last = stops.index(self.end) if self.ends_early else len(stops)
        return [leg for leg in self.course.legs if leg.stop <= last]


def as_they_react(duty: Iterable[Journey], log: Log) -> list[Journey]:
    """Order a unit's flexible trips. One that is not known to have left follows the one before it."""
    timed, latest = [], -math.inf
    for journey in sorted(duty, key=lambda journey: journey.trip.depart):
        latest = max(latest, journey.depart)
        is_known = journey.trip.status or log.departure(journey.trip.id)
        timed.append((journey.depart if is_known else latest, journey))
    return [journey for _, journey in sorted(timed, key=lambda pair: pair[0])]


def in_order_of_waiting(duties: Sequence[list[Journey]]) -> list[Journey]:
    """Return each trip after those that it waits for. If the log has closed a circle, only units count."""
    by_id = {journey.trip.id: journey for duty in duties for journey in duty}
    before = {name: [other for other, _ in j.trip.awaits if other in by_id] for name, j in by_id.items()}
    if not any(before.values()):
        return list(by_id.values())
    for first, second in (pair for duty in duties for pair in pairwise(duty)):
        before[second.trip.id].append(first.trip.id)
    try:
        return [by_id[name] for name in TopologicalSorter(before).static_order()]
    except CycleError:
        return list(by_id.values())
