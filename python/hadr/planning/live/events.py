"""Reads an event log, and checks each row by itself."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from hadr._core import TIME_TOLERANCE
from hadr.model import cells
from hadr.model.cells import CellError
from hadr.model.clock import clock_of
from hadr.model.columns import EVENTS
from hadr.model.errors import InputError
from hadr.model.near import Ids
from hadr.model.problem import ids_of, routes_of
from hadr.model.rows import Entry, Reader
from hadr.model.scenario import Scenario

_CARGO = ("commodity", "quantity")
_COLUMNS_USED = {
    "departed": _CARGO,
    "arrived": _CARGO,
    "delayed": ("until",),
    "cancelled": ("until",),
    "down": ("until",),
    "closed": ("until",),
    "stock": _CARGO,
    "need": (*_CARGO, "until"),
    "hold": (),
}
_COLUMNS_NEEDED = {"delayed": ("until",), "stock": _CARGO, "need": _CARGO}
# These describe a state that lasts. A later row takes over from its own time, and what went before stands.
_LASTING = ("down", "closed", "stock", "need")


@dataclass(frozen=True)
class Event:
    time: float
    kind: str
    id: str
    commodity: str | None
    quantity: float | None
    until: float | None
    number: int  # of its row, from 1
    place: str

    def __str__(self) -> str:
        return f"{self.place} ({self.kind} {self.id})"


@dataclass(frozen=True)
class Spell:
    """A time in which a vehicle is down or a route is closed."""

    event: Event
    end: float

    def covers(self, time: float) -> bool:
        return self.event.time - TIME_TOLERANCE <= time < self.end - TIME_TOLERANCE


@dataclass
class Log:
    """The rows that are in force at `now`, and the faults found in them so far."""

    now: float
    events: list[Event] = field(default_factory=list)  # in the order of their rows
    corrected: dict[Event, Event] = field(default_factory=dict)  # each overridden row, and the one in force
    notes: list[str] = field(default_factory=list)
    faults: list[tuple[int, str]] = field(default_factory=list)

    @cached_property
    def _by_subject(self) -> dict[tuple[str, str], list[Event]]:
        found = defaultdict(list)
        for event in self.events:
            found[event.kind, event.id].append(event)
        return dict(found)

    def of_kind(self, *kinds: str) -> list[Event]:
        return [event for event in self.events if event.kind in kinds]

    def all(self, kind: str, name: str) -> list[Event]:
        return self._by_subject.get((kind, name), [])

    def last(self, kind: str, name: str) -> Event | None:
        return events[-1] if (events := self.all(kind, name)) else None

    def quantities(self, kind: str, name: str) -> dict[str, Event]:
        """Return the rows that give a quantity, by commodity."""
        return {e.commodity: e for e in self.all(kind, name) if e.commodity and e.quantity is not None}

    def fault(self, event: Event, reason: str) -> None:
        self.faults.append((event.number, f"{event}: {reason}"))

    def finish(self) -> None:
        if self.faults:
            raise InputError(dict.fromkeys(fault for _, fault in sorted(self.faults)))


def spells(events: Iterable[Event]) -> list[Spell]:
    """Return the spells of the `down` or `closed` rows for one thing. Each ends when the next begins."""
    ordered = sorted(events, key=lambda event: (event.time, event.number))
    starts = [*(event.time for event in ordered[1:]), math.inf]
    return [
        Spell(event, min(following, math.inf if event.until is None else event.until))
        for event, following in zip(ordered, starts, strict=False)
    ]


def read_log(scenario: Scenario, trips: Sequence[str], rows: Any, now: float) -> Log:
    """Return the log from rows or a data frame, or raise `InputError` with every fault and its row."""
    reader = Reader(clock_of(scenario))
    entries = reader.read(EVENTS, rows)
    due = [entry for entry in entries if entry.sound and entry.row["time"] <= now + TIME_TOLERANCE]
    reader.resolve(due, "commodity", ids_of(scenario, "commodities"), "an id in commodities")
    subjects = _Subjects(scenario, trips)
    for entry in due:
        for column, reason in (*subjects.resolve(entry), *_cell_faults(entry)):
            reader.fault(entry, column, reason)
    reader.finish()

    log = Log(now, notes=reader.notes)
    if later := len(entries) - len(due):
        log.notes.append(f"events: {later} of {len(entries)} rows come after now, and are ignored.")
    _override(log, [_event(entry) for entry in due])
    return log


def _event(entry: Entry) -> Event:
    row = entry.row
    cargo = (row["commodity"], row["quantity"])
    return Event(row["time"], row["event"], row["id"], *cargo, row["until"], entry.number, entry.place())


def _override(log: Log, events: list[Event]) -> None:
    following: dict[tuple[str, str, str | None], Event] = {}
    for event in reversed(events):
        key = (event.kind, event.id, event.commodity)
        later = following.get(key)
        if later and (event.kind not in _LASTING or later.time <= event.time + TIME_TOLERANCE):
            log.corrected[event] = later
        else:
            following[key] = event
            log.events.append(event)
    log.events.reverse()


def _cell_faults(entry: Entry) -> Iterator[tuple[str, object]]:
    row, kind = entry.row, entry.row["event"]
    for column in (*_CARGO, "until"):
        if row[column] is not None and column not in _COLUMNS_USED[kind]:
            yield column, f"is filled in, but the event {kind} does not use it. Leave it empty."
        elif row[column] is None and column in _COLUMNS_NEEDED.get(kind, ()):
            yield column, f"is empty, but the event {kind} needs it."
    if kind in ("departed", "arrived") and row["quantity"] is not None and row["commodity"] is None:
        yield "commodity", "is empty, but quantity is not. Say what the quantity counts."
    if kind != "need" and row["until"] is not None and row["until"] < row["time"] - TIME_TOLERANCE:
        yield "until", f"is {entry.given['until']}, but must not be before time, {entry.given['time']}."


class _Subjects:
    """What the `id` of each kind of event may name."""

    def __init__(self, scenario: Scenario, trips: Sequence[str]) -> None:
        self._scenario = scenario
        self._vehicles = ids_of(scenario, "vehicles")
        routes = routes_of(scenario)
        places = [row["id"] for row in (*routes, *scenario.nodes)]
        via = {cells.key(word): word for route in routes for word in route["via"].split()}
        trip = (Ids(trips), "a trip of the plan")
        cargo = (Ids([*trips, *(row["id"] for row in scenario.stock)]), "a trip of the plan or a stock row")
        node = (ids_of(scenario, "nodes"), "an id in nodes")
        self._kinds = {
            **dict.fromkeys(("departed", "cancelled", "hold"), trip),
            **dict.fromkeys(("arrived", "delayed"), cargo),
            **dict.fromkeys(("stock", "need"), node),
            "down": (self._vehicles, "an id in vehicles, alone or as vehicle#unit"),
            "closed": (Ids([*places, *via.values()]), "a route, a via word or a node"),
        }

    def resolve(self, entry: Entry) -> Iterator[tuple[str, object]]:
        """Give the row's id its right spelling, or yield what is wrong with it."""
        ids, what = self._kinds[entry.row["event"]]
        name = entry.row["id"]
        vehicle, _, unit = (part.strip() for part in name.rpartition("#"))
        if found := ids.find(name):
            entry.row["id"] = found
        elif ids is self._vehicles and unit.isdecimal() and len(unit) < 10 and ids.find(vehicle):
            row = self._scenario.vehicles[ids.index(vehicle)]
            entry.row["id"] = f"{row['id']}#{int(unit)}"
            if not 1 <= int(unit) <= row["count"]:
                yield "id", CellError(name, f"but {row['id']} has the units 1 to {row['count']}.")
        else:
            yield "id", CellError(name, f"which is not {what}.{ids.hint(name)}")
