"""Reads an event log, and checks each row by itself."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from hadr._core import TIME_TOLERANCE
from hadr.columns import EVENTS
from hadr.display.language import tr
from hadr.display.names import place_names
from hadr.model.log_numbers import row_numbers
from hadr.model.plan import Trip
from hadr.model.problem import ids_of, routes_of
from hadr.model.risks import risk_ids
from hadr.model.scenario import Scenario, clock_of, remembered
from hadr.operation.log import Event, Log
from hadr.reading import cells
from hadr.reading.cells import CellError
from hadr.reading.near import Ids
from hadr.reading.rows import Entry, Reader

Faults = Iterator[tuple[str, object]]  # a column, and what is wrong with it

_CARGO = ("commodity", "quantity")
_COLUMNS_USED = {
    "departed": (*_CARGO, "node"),
    "arrived": (*_CARGO, "node"),
    "received": (*_CARGO, "node"),
    "returned": (*_CARGO, "node"),
    "delayed": ("until", "node"),
    "cancelled": ("until", "node"),
    "extra": (*_CARGO, "node"),
    "down": ("until",),
    "closed": ("until",),
    "stock": _CARGO,
    "need": (*_CARGO, "until"),
    "hold": (),
    "back": (),
    "slower": ("quantity", "until"),
    "risk": ("quantity",),
}
_COLUMNS_NEEDED = {
    **dict.fromkeys(("received", "returned", "stock", "need"), _CARGO),
    "delayed": ("until",),
    "extra": ("node",),
    "slower": ("quantity",),
}
# These describe a state that lasts. A later row takes over from its own time, and what went before stands.
_LASTING = ("down", "closed", "slower", "stock", "need")
ALL = "all"  # as the id of a `slower` row
_NEW_PLACE = (
    " For a new place, add a row at the end of the scenario's nodes table, and a route to it at the end of "
    "its routes table."
)
_NEW_TRIP = " For a trip that was not in the plan, use the event extra, with the vehicle as its id."


@dataclass(frozen=True)
class Rows:
    """The rows of a log that have been read, each once. More rows make a longer copy."""

    given: tuple[dict[str, Any], ...] = ()  # as a plan file carries them
    events: tuple[Event, ...] = ()  # in the order of their rows
    notes: tuple[str, ...] = ()

    def followed_by(
        self, scenario: Scenario, trips: Sequence[Trip], rows: Any, until: float = math.inf
    ) -> "Rows":
        """Read rows or a data frame, or raise `InputError`. Those after `until` give no events."""
        reader = Reader(
            clock_of(scenario), {name: ids_of(scenario, name) for name in ("nodes", "commodities")}
        )
        entries, last = reader.read(EVENTS, rows), self.given[-1]["hadr_row"] if self.given else 0
        for entry, number in zip(
            entries, row_numbers((entry.row["hadr_row"] for entry in entries), last), strict=True
        ):
            entry.given["hadr_row"] = entry.row["hadr_row"] = number
            entry.number += len(self.given)
        entries.sort(key=lambda entry: entry.row["hadr_row"])  # a workbook's rows may have been sorted
        due = [entry for entry in entries if entry.sound and entry.row["time"] <= until + TIME_TOLERANCE]
        reader.resolve(due, "commodity", ids_of(scenario, "commodities"), "an id in commodities")

        subjects, events = _Subjects(scenario, trips, self.events), {}
        for entry in sorted(
            due, key=lambda entry: entry.row["event"] != "extra"
        ):  # others may name their trips
            for column, reason in (*subjects.resolve(entry), *_cell_faults(entry)):
                reader.fault(entry, column, reason)
            events[entry.number] = subjects.event(entry)
        reader.finish()

        if unread := [e for e in due if "node" in e.given and "node" not in _COLUMNS_USED[e.row["event"]]]:
            names = {"row": unread[0].place(), "event": unread[0].row["event"]}
            reader.notes.append(tr("{row}: the event {event} does not use node.", **names))
        return Rows(
            (*self.given, *(entry.given for entry in entries)),
            (*self.events, *(events[entry.number] for entry in due)),
            tuple(dict.fromkeys((*self.notes, *reader.notes))),
        )

    def at(self, now: float, *, complete: bool) -> Log:
        """Return the rows that are in force."""
        due = [event for event in self.events if event.time <= now + TIME_TOLERANCE]
        log = Log(now, self.given, complete, notes=list(self.notes))
        if later := len(self.given) - len(due):
            note = tr(
                "events: {later} of {all} rows come after now, and are ignored.",
                later=later,
                all=len(self.given),
            )
            log.notes.append(note)
        _override(log, due)
        return log


def _override(log: Log, events: list[Event]) -> None:
    following: dict[object, Event] = {}
    notes = []
    for event in reversed(events):
        later = following.get(key := _override_key(event))
        if later and (event.kind not in _LASTING or later.time <= event.time + TIME_TOLERANCE):
            log.corrected[event] = later
            notes.append(_override_note(event, later))
            continue
        if (
            later
            and event.kind in ("down", "closed", "slower")
            and (event.until is None or later.time < event.until)
        ):
            notes.append(
                tr("{later} replaces {earlier}, from its own time on.", later=later, earlier=event.place)
            )
        following[key] = event
        log.events.append(event)
    log.events.reverse()
    log.notes += reversed(notes)


def _override_key(event: Event) -> object:
    """Return what a row shares with the rows that it overrides."""
    apart = {"need": event.until, "received": event.time, "extra": event.time}.get(event.kind)
    return event.kind, event.id, event.node, event.commodity, apart


def _override_note(earlier: Event, later: Event) -> str:
    note = tr("{later} replaces {earlier}.", later=later, earlier=earlier.place)
    if later.kind == "arrived" and earlier.quantity and later.quantity:
        return f"{note} {tr('If the two are parts of one delivery, change the second event to received.')}"
    return note


def _cell_faults(entry: Entry) -> Faults:
    row, kind = entry.row, entry.row["event"]
    for column in (*_CARGO, "until"):
        if row[column] is not None and column not in _COLUMNS_USED[kind]:
            yield column, f"is filled in, but the event {kind} does not use it. Leave it empty."
    for column in _COLUMNS_NEEDED.get(kind, ()):
        if column not in entry.given or entry.given[column] is None:
            yield column, f"is empty, but the event {kind} needs it."
    if kind in ("departed", "arrived", "extra") and row["quantity"] is not None and row["commodity"] is None:
        yield "commodity", "is empty, but quantity is not. Say what the quantity counts."
    if kind == "extra" and row["commodity"] is not None and row["quantity"] is None:
        yield "quantity", "is empty, but commodity is not. Say how much was loaded."
    if kind == "slower" and row["quantity"] is not None and not 1 <= row["quantity"] <= 1000:
        yield "quantity", f"is {row['quantity']:g}, but must be from 1 to 1,000. For 50 % longer, write 1.5."
    if kind == "risk" and row["quantity"] not in (None, 0, 1):
        yield (
            "quantity",
            f"is {row['quantity']:g}, but must be empty if it has happened, or 0 if it will not.",
        )
    if kind != "need" and row["until"] is not None and row["until"] < row["time"] - TIME_TOLERANCE:
        yield "until", f"is {entry.given['until']}, but must not be before time, {entry.given['time']}."


def _ways(scenario: Scenario, event: str) -> Ids:
    """Return what a `closed` or a `slower` row may name."""

    def gather() -> Ids:
        routes = routes_of(scenario)
        via = {
            cells.key(word): word for words in dict.fromkeys(routes.column("via")) for word in words.split()
        }
        others = ids_of(scenario, "nodes") if event == "closed" else [ALL]
        return routes.ids.followed_by([*others, *via.values()])

    return remembered(scenario, f"ways that can be {event}", gather)


class _Subjects:
    """What the `id` and the `node` of each kind of event may name."""

    def __init__(self, scenario: Scenario, trips: Sequence[Trip], earlier: Sequence[Event]) -> None:
        self._scenario, self._trips = scenario, {trip.id: trip for trip in trips}
        self._nodes, self._vehicles = ids_of(scenario, "nodes"), ids_of(scenario, "vehicles")
        self._extras: dict[tuple[str, float], str] = {}  # by unit and time, the id of an extra trip
        self._stops: dict[str, list[str]] = {trip.id: [stop.node for stop in trip.calls] for trip in trips}
        self._ids: dict[str, Ids] = {}
        for event in (event for event in earlier if event.trip):
            self._add_extra(event)

    def resolve(self, entry: Entry) -> Faults:
        """Give the row's id and node their right spelling, or yield what is wrong with them."""
        faults = list(self._resolve_id(entry.row))
        yield from faults or self._resolve_node(entry.row)

    def event(self, entry: Entry) -> Event:
        """Return a row that has been resolved. All `extra` rows must come first."""
        row = entry.row
        cells = {name: row[name] for name in ("time", "id", *_CARGO, "until", "node", "note")}
        event = Event(kind=row["event"], number=row["hadr_row"], place=entry.place(), **cells)
        return self._add_extra(event) if event.kind == "extra" and entry.sound else event

    def _add_extra(self, event: Event) -> Event:
        if (unit := (event.id, event.time)) not in self._extras:
            self._extras[unit] = name = f"extra-{event.number}"
            self._stops[name] = []
        if event.node not in (stops := self._stops[self._extras[unit]]):
            stops.append(event.node or "")
        return replace(event, trip=self._extras[unit])

    def _resolve_id(self, row: dict[str, Any]) -> Faults:
        kind, name = row["event"], row["id"]
        if kind in ("down", "extra"):
            yield from self._resolve_unit(row)
            return
        if kind in ("stock", "need"):
            ids, what, advice = self._nodes, "an id in nodes", _NEW_PLACE
        elif kind == "closed":
            ids, what, advice = _ways(self._scenario, kind), "a route, a via word or a node", ""
        elif kind == "slower":
            ids, what, advice = _ways(self._scenario, kind), f"a route, a via word or the word {ALL}", ""
        elif kind == "risk":
            ids, what, advice = Ids(risk_ids(self._scenario.risks)), "an id in risks", ""
        elif kind in ("arrived", "received", "delayed"):
            ids, what, advice = self._known("cargo"), "a trip of the plan or a stock row", _NEW_TRIP
        else:
            ids, what, advice = self._known("trips"), "a trip of the plan", _NEW_TRIP
        if found := ids.find(name) or (kind in ("stock", "need", "closed") and self._node(name)):
            row["id"] = found
        else:
            yield "id", CellError(name, f"which is not {what}.{ids.hint(name)}{advice}")

    def _node(self, name: str) -> str | None:
        """A place may be given by its id, or by its name as the sheets print it."""
        places = place_names(self._scenario).items()
        return self._nodes.find(name) or next(
            (n for n, own in places if cells.key(own) == cells.key(name)), None
        )

    def _known(self, what: str) -> Ids:
        if what not in self._ids:
            stock = (row["id"] for row in self._scenario.stock if what == "cargo")
            self._ids[what] = Ids([*self._stops, *stock])
        return self._ids[what]

    def _resolve_unit(self, row: dict[str, Any]) -> Faults:
        name, ids = row["id"], self._vehicles
        vehicle, _, unit = (part.strip() for part in name.rpartition("#"))
        if found := ids.find(name):
            row["id"] = found
            if row["event"] == "extra" and self._scenario.vehicles[ids.index(found)]["count"] != 1:
                yield (
                    "id",
                    CellError(name, f"but that row is not one vehicle. Name the unit, as in {found}#1."),
                )
            elif row["event"] == "extra":
                row["id"] = f"{found}#1"
        elif unit.isdecimal() and len(unit) < 10 and ids.find(vehicle):
            fleet = self._scenario.vehicles[ids.index(vehicle)]
            row["id"] = f"{fleet['id']}#{int(unit)}"
            if not 1 <= int(unit) <= fleet["count"]:
                yield "id", CellError(name, f"but {fleet['id']} has the units 1 to {fleet['count']}.")
        else:
            yield (
                "id",
                CellError(name, f"which is not an id in vehicles, alone or as vehicle#unit.{ids.hint(name)}"),
            )

    def _resolve_node(self, row: dict[str, Any]) -> Faults:
        """Leave a node only where it says more than the row does without it. An arrival always has one."""
        kind, name = row["event"], row["node"]
        stops = self._stops.get(row["id"], []) if kind not in ("extra", "returned") else []
        node = row["node"] = self._node(name) if name and "node" in _COLUMNS_USED[kind] else None
        if name and "node" in _COLUMNS_USED[kind] and node is None:
            yield "node", CellError(name, f"which is not an id in nodes.{self._nodes.hint(name)}{_NEW_PLACE}")
        elif kind in ("extra", "returned"):
            return
        elif not stops or (kind == "departed" and node == getattr(self._trips.get(row["id"]), "origin", "")):
            row["node"] = None
        elif node and node not in stops:
            yield "node", CellError(name, f"but {row['id']} stops at {', '.join(stops)}.")
        elif kind in ("arrived", "received"):
            if node is None and len(stops) > 1 and row["quantity"] is not None:
                yield "node", f"is empty, but {row['id']} stops at {', '.join(stops)}. Say where this was."
            row["node"] = node or stops[-1]
        elif len(stops) == 1:
            row["node"] = None
