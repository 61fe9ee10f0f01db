"""The rows of an event log that are in force, and ways to look them up."""

import math
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import Any

from hadr._core import TIME_TOLERANCE
from hadr.errors import InputError


@dataclass(frozen=True, eq=False)
class Event:
    time: float
    kind: str
    id: str  # for `extra`, always vehicle#unit
    commodity: str | None
    quantity: float | None
    until: float | None
    node: str | None
    note: str | None
    number: int  # of its row, from 1
    place: str
    trip: str | None = None  # the id that hadr gives to the trip of an `extra` row

    def __str__(self) -> str:
        return f"{self.place} ({self.kind} {self.id})"


@dataclass(frozen=True)
class Outage:
    """A time in which a vehicle is down, or a route is closed or slower."""

    event: Event
    end: float

    def covers(self, time: float) -> bool:
        return self.event.time - TIME_TOLERANCE <= time < self.end - TIME_TOLERANCE


@dataclass
class Log:
    """The rows that are in force at `now`, and the faults found in them so far."""

    now: float
    rows: Sequence[dict[str, Any]]  # the whole log, as a plan file carries it
    complete: bool  # what it does not say has not happened
    events: list[Event] = field(default_factory=list)  # in the order of their rows
    corrected: dict[Event, Event] = field(default_factory=dict)  # each overridden row, and the one in force
    notes: list[str] = field(default_factory=list)
    faults: list[tuple[int, str]] = field(default_factory=list)

    @cached_property
    def _by_subject(self) -> dict[tuple[str, str], list[Event]]:
        found = defaultdict(list)
        for event in self.events:
            found[("departed", event.trip) if event.trip else (event.kind, event.id)].append(event)
        return dict(found)

    @cached_property
    def _by_kind(self) -> dict[str, list[Event]]:
        found = defaultdict(list)
        for event in self.events:
            found[event.kind].append(event)
        return found

    def of_kind(self, *kinds: str) -> list[Event]:
        """Return them in the order of their rows."""
        return sorted((event for kind in kinds for event in self._by_kind[kind]), key=attrgetter("number"))

    def all(self, kind: str, name: str) -> list[Event]:
        return self._by_subject.get((kind, name), [])

    def last(self, kind: str, name: str, node: str | None = None) -> Event | None:
        for event in reversed(self._by_subject.get((kind, name), ())):
            if event.node == node:
                return event
        return None

    def departure(self, trip: str) -> Event | None:
        """Return the row that says when a trip left its origin."""
        rows = (event for event in reversed(self.all("departed", trip)) if not _is_from_stop(event))
        return next(rows, None)

    def departure_from(self, trip: str, stop: str) -> Event | None:
        rows = (event for event in self.all("departed", trip) if _is_from_stop(event))
        return next((event for event in rows if event.node == stop), None)

    def arrival(self, name: str, stop: str | None = None) -> Event | None:
        """Return the row that says when a trip was at a stop, or when a stock row came in."""
        parts = [event for event in self.all("received", name) if event.node == stop]
        first_part = min(parts, key=lambda event: event.time, default=None)
        return (
            self.last("arrived", name, stop)
            or first_part
            or (self.departure_from(name, stop) if stop else None)
        )

    def loads(self, trip: str) -> list[Event]:
        return [event for event in self.all("departed", trip) if event.quantity is not None]

    def receipts(self, name: str) -> list[Event]:
        """Return one row for each stop and commodity, whose quantity is the sum of all parts."""
        sums: dict[tuple[str | None, str | None], Event] = {}
        for event in self.all("arrived", name) + self.all("received", name):
            if event.quantity is not None:
                before = sums.get(key := (event.node, event.commodity))
                sums[key] = replace(event, quantity=event.quantity + ((before and before.quantity) or 0))
        return list(sums.values())

    def fault(self, event: Event, reason: str) -> None:
        self.faults.append((event.number, f"{event}: {reason}"))

    def finish(self) -> None:
        if self.faults:
            raise InputError(dict.fromkeys(fault for _, fault in sorted(self.faults)))


def outages(events: Iterable[Event]) -> list[Outage]:
    """Return the outages of the rows of one kind for one thing. Each ends when the next begins."""
    ordered = sorted(events, key=lambda event: (event.time, event.number))
    starts = [*(event.time for event in ordered[1:]), math.inf]
    return [
        Outage(event, min(following, math.inf if event.until is None else event.until))
        for event, following in zip(ordered, starts, strict=False)
    ]


def unused(name: str, taken: Container[str]) -> str:
    """Return a name for a new row, which a scenario that was itself written by replanning may have."""
    while name in taken:
        name += "+"
    return name


def _is_from_stop(departed: Event) -> bool:
    """With a commodity, the node of a `departed` row is the stop that the goods were loaded for."""
    return departed.kind == "departed" and departed.node is not None and departed.commodity is None
