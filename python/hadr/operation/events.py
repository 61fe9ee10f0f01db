"""Reads an event log, and checks each row by itself."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from hadr._core import TIME_TOLERANCE
from hadr.columns import EVENTS
from hadr.display.language import tr
from hadr.display.names import place_names
from hadr.model.log_numbers import row_numbers
from hadr.model.plan import Trip
from hadr.model.problem import ids_of, routes_of
from hadr.model.scenario import Scenario, clock_of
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
}
_COLUMNS_NEEDED = {
    **dict.fromkeys(("received", "returned", "stock", "need"), _CARGO),
    "delayed": ("until",),
    "extra": ("node",),
}
# These describe a state that lasts. A later row takes over from its own time, and what went before stands.
_LASTING = ("down", "closed", "stock", "need")
_NEW_PLACE = (
    " For a new place, add a row at the end of the scenario's nodes table, and a route to it at the end of "
    "its routes table."
)
_NEW_TRIP = " For a trip that was not in the plan, use the event extra, with the vehicle as its id."


def read_log(scenario: Scenario, trips: Sequence[Trip], rows: Any, now: float) -> Log:
    """Return the log from rows or a data frame, or raise `InputError` with every fault and its row."""
    reader = Reader(clock_of(scenario), {name: ids_of(scenario, name) for name in ("nodes", "commodities")})
    entries = reader.read(EVENTS, rows)
    for entry, number in zip(entries, row_numbers(entry.row["hadr_row"] for entry in entries), strict=True):
        entry.given["hadr_row"] = entry.row["hadr_row"] = number
    entries.sort(key=lambda entry: entry.row["hadr_row"])  # a workbook's rows may have been sorted
    due = [entry for entry in entries if entry.sound and entry.row["time"] <= now + TIME_TOLERANCE]
    reader.resolve(due, "commodity", ids_of(scenario, "commodities"), "an id in commodities")

    subjects, events = _Subjects(scenario, trips), {}
    for entry in sorted(due, key=lambda entry: entry.row["event"] != "extra"):  # others may name their trips
        for column, reason in (*subjects.resolve(entry), *_cell_faults(entry)):
            reader.fault(entry, column, reason)
        events[entry.number] = subjects.event(entry)
    reader.finish()

    log = Log(now, [entry.given for entry in entries], notes=reader.notes)
    if later := len(entries) - len(due):
        log.notes.append(
            tr(
                "events: {later} of {all} rows come after now, and are ignored.",
                later=later,
                all=len(entries),
            )
        )
    if unread := [e for e in due if "node" in e.given and "node" not in _COLUMNS_USED[e.row["event"]]]:
        note = tr(
            "{row}: the event {event} does not use node.", row=unread[0].place(), event=unread[0].row["event"]
        )
        log.notes.append(note)
    _override(log, [events[entry.number] for entry in due])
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
        if later and event.kind in ("down", "closed") and (event.until is None or later.time < event.until):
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
    if kind != "need" and row["until"] is not None and row["until"] < row["time"] - TIME_TOLERANCE:
        yield "until", f"is {entry.given['until']}, but must not be before time, {entry.given['time']}."


class _Subjects:
    """What the `id` and the `node` of each kind of event may name."""

    def __init__(self, scenario: Scenario, trips: Sequence[Trip]) -> None:
        self._scenario, self._trips = scenario, {trip.id: trip for trip in trips}
        self._nodes, self._vehicles = ids_of(scenario, "nodes"), ids_of(scenario, "vehicles")
        self._extras: dict[tuple[str, float], str] = {}  # by unit and time, the id of an extra trip
        self._stops: dict[str, list[str]] = {trip.id: [stop.node for stop in trip.calls] for trip in trips}
        self._ids: dict[str, Ids] = {}
        self._named = {cells.key(name): node for node, name in place_names(scenario).items()}

    def resolve(self, entry: Entry) -> Faults:
        """Give the row's id and node their right spelling, or yield what is wrong with them."""
        faults = list(self._resolve_id(entry.row))
        yield from faults or self._resolve_node(entry.row)

    def event(self, entry: Entry) -> Event:
        """Return a row that has been resolved. All `extra` rows must come first."""
        row = entry.row
        cells = {name: row[name] for name in ("time", "id", *_CARGO, "until", "node", "note")}
        event = Event(kind=row["event"], number=row["hadr_row"], place=entry.place(), **cells)
        if event.kind != "extra" or not entry.sound:
            return event
        if (unit := (event.id, event.time)) not in self._extras:
            self._extras[unit] = name = f"extra-{event.number}"
            self._stops[name] = []
        if row["node"] not in (stops := self._stops[self._extras[unit]]):
            stops.append(row["node"])
        return replace(event, trip=self._extras[unit])

    def _resolve_id(self, row: dict[str, Any]) -> Faults:
        kind, name = row["event"], row["id"]
        if kind in ("down", "extra"):
            yield from self._resolve_unit(row)
            return
        if kind in ("stock", "need"):
            ids, what, advice = self._nodes, "an id in nodes", _NEW_PLACE
        elif kind == "closed":
            ids, what, advice = self._known("ways"), "a route, a via word or a node", ""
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
        return self._nodes.find(name) or self._named.get(cells.key(name))

    def _known(self, what: str) -> Ids:
        if not self._ids:
            routes = routes_of(self._scenario)
            via = {
                cells.key(word): word
                for words in dict.fromkeys(routes.column("via"))
                for word in words.split()
            }
            self._ids = {
                "ways": routes.ids.followed_by([*self._nodes, *via.values()]),
                "trips": Ids(self._stops),
                "cargo": Ids([*self._stops, *(row["id"] for row in self._scenario.stock)]),
            }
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
