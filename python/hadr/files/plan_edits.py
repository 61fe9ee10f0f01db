"""A plan's trips and shipments as an officer sees and edits them, and the way back.

A sheet shows a departure to the minute, and a spreadsheet saves 15 digits of a quantity. Either rounding
could make a plan infeasible. So each row carries itself, as JSON, in a hidden column, and a cell that
still shows what was written is read from there.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

from hadr import limits
from hadr.columns import SHIPMENTS, TABLES, TRIPS, Column, Kind, Table
from hadr.errors import InputError, Located
from hadr.files import json_text
from hadr.files.grid import Row, restored
from hadr.model.problem import ids_of
from hadr.model.scenario import Scenario
from hadr.reading import cells, values
from hadr.reading.clock import Clock

AS_WRITTEN = "as_written"
IN_WORDS = Column("in_words", Kind.TEXT, "What this row meant when it was written. hadr does not read it.")

_DIGITS_KEPT = 1e-14  # relative
_HALF_A_SECOND = 0.5 / 3600


def editable(table: Table, *more: Column, **changes: dict[str, Any]) -> Table:
    columns = [replace(column, **changes.get(column.name, {})) for column in table.columns]
    hidden = Column(AS_WRITTEN, Kind.TEXT, "For hadr: the row before any edit.")
    return replace(table, columns=(*columns, *more, hidden))


TRIP_ROWS = editable(
    TRIPS,
    id={"required": False, "help": "A name for the trip. Empty: hadr gives one."},
    depart={"kind": Kind.TIME, "unit": "", "help": "When it leaves, in local time or hours after the start."},
)
ROUND_ROWS = replace(  # the same, where trips may have stops
    TRIP_ROWS, columns=tuple(replace(c, rare=False) if c.name == "end" else c for c in TRIP_ROWS.columns)
)
SHIPMENT_ROWS = editable(SHIPMENTS, IN_WORDS)


class Edits(NamedTuple):
    """What only the rows of a workbook can tell."""

    trips_before: set[str]  # the ids that the rows of trips were written with
    loaded_by_hand: set[str]  # the trips of the shipments that were typed or edited
    ways_home: dict[str, tuple[object, object]]  # by trip, the ends for which its end_route was chosen


def shown_trips(trips: Sequence[Row], stops: Sequence[Row], clock: Clock | None) -> list[Row]:
    """Return the rows of the trips sheet. Without a clock, departures stay in hours."""
    shown = [{name: cell for name, cell in trip.items() if name != "depart_at"} for trip in trips]
    last_stops = {stop["trip"]: {"last_stop": stop["node"]} for stop in stops}
    for row, trip in zip(shown, trips, strict=True):
        row[AS_WRITTEN] = json_text.one_line({**trip, **last_stops.get(trip["id"], {})})
        if clock:
            row["depart"] = local_time(trip["depart"], clock)
    return list(shown)


def shown_shipments(shipments: Sequence[Row], stood_for: Sequence[Row]) -> list[Row]:
    """Return the rows of the shipments sheet, where ids such as stock-3 alone would say little."""
    meant = {(row["table"], row["id"]): row for row in stood_for}
    shown: list[Row] = []
    for shipment in shipments:
        stock, demand = (meant.get((table, shipment[table])) for table in ("stock", "demand"))
        words = f"{stock['commodity']} from {stock['node']} to {demand['node']}" if stock and demand else None
        shown.append({**shipment, IN_WORDS.name: words, AS_WRITTEN: json_text.one_line(shipment)})
    return shown


def local_time(hours: float, clock: Clock) -> object:
    if abs(hours) > limits.HORIZON:
        return hours
    moment = clock.moment(_to_the_minute(hours))
    if moment is None:
        return clock.show(hours)
    comes_twice = moment.replace(fold=1 - moment.fold).utcoffset() != moment.utcoffset()
    return moment if comes_twice else moment.replace(tzinfo=None)


def _to_the_minute(hours: float) -> float:
    return round(hours * 60) / 60


def restore_spelling(rows: list[Located], table: Table, scenario: Scenario) -> None:
    """An id that was typed again in another letter case is no edit."""
    ids = {
        column.name: ids_of(scenario, column.refers) for column in table.columns if column.refers in TABLES
    }
    for row in rows:
        for name, known in ids.items():
            if (typed := text_of(row.get(name))) and typed not in known and (meant := known.find(typed)):
                written = restored(row.get(AS_WRITTEN), typed=True)
                if isinstance(written, dict) and written.get(name) == meant:
                    row[name] = meant


def read_rows(trips: list[Located], shipments: list[Located], clock: Clock, notes: list[str]) -> Edits:
    """Put departures in hours, and take out the shipments whose trips are not all there any more."""
    faults, edits = [], Edits(set(), set(), {})
    for trip in trips:
        written = as_written(trip)
        edits.trips_before.add(str(written.get("id")))
        try:
            _read_departure(trip, written, clock, notes)
        except cells.CellError as error:
            faults.append(f"{trip.place}: depart {error}")
        _drop_stale_route(trip, written)
        if "end_route" in written and same(trip.get("end_route"), written["end_route"]):
            ends = (written.get("last_stop"), written.get("end", written.get("from")))
            edits.ways_home[text_of(trip.get("id"))] = ends
    if faults:
        raise InputError(faults)
    _name_new_trips(trips, shipments)
    known = edits.trips_before | {text_of(trip["id"]) for trip in trips}
    shipments[:] = _still_carried(shipments, known, edits.loaded_by_hand, notes)
    return edits


def as_written(row: Located) -> dict[str, Any]:
    """Take the hidden cell out of a row, and give its digits back to each number that was not edited."""
    written = restored(row.pop(AS_WRITTEN, None), typed=True)
    if not isinstance(written, dict):
        return {}
    for name, cell in row.items():
        exact = written.get(name)
        if type(cell) in (int, float) and type(exact) is float and abs(cell) <= limits.NUMBER:
            row[name] = exact if math.isclose(cell, exact, rel_tol=_DIGITS_KEPT) else cell
    return written


def read_time(row: Located, column: str, written: Row, clock: Clock) -> bool:
    """Put a point in time in hours. Say whether it is as it was written, and then give it back its digits."""
    cell, exact = row.get(column), written.get(column)
    if cells.is_empty(cell):
        return False
    row[column] = hours = clock.hours(cell)
    if not isinstance(exact, int | float) or abs(exact) > limits.NUMBER:
        return False
    rounded = not isinstance(cell, int | float) and abs(hours - _to_the_minute(exact)) < _HALF_A_SECOND
    if rounded or hours == exact:
        row[column] = exact
    return rounded or hours == exact


def _read_departure(trip: Located, written: Row, clock: Clock, notes: list[str]) -> None:
    unedited = read_time(trip, "depart", written, clock)
    if "depart_at" in trip and not cells.is_empty(trip["depart"]):
        with suppress(cells.CellError):
            if abs(clock.hours(trip["depart_at"]) - trip["depart"]) > 1 / 60:
                notes.append(f"{trip.place}: depart and depart_at differ. Only depart is read.")
    elif unedited and "depart_at" in written:
        trip["depart_at"] = written["depart_at"]


def _drop_stale_route(trip: Located, written: Row) -> None:
    """A trip that was given other ends takes the route that is open between them."""
    changed = {name for name in ("route", "from", "to") if not same(trip.get(name), written.get(name))}
    if written and changed and "route" not in changed:
        trip["route"] = None


def _name_new_trips(trips: list[Located], shipments: list[Located]) -> None:
    taken = {cells.key(text_of(trip.get("id"))) for trip in trips}
    taken |= {cells.key(leg) for shipment in shipments for leg in _legs(shipment.get("trips"))}
    unused = (f"T{number}" for number in count(1) if f"t{number}" not in taken)
    for trip in trips:
        if cells.is_empty(trip.get("id"), text=True):
            trip["id"] = next(unused)


def _still_carried(
    shipments: list[Located], trips: set[str], by_hand: set[str], notes: list[str]
) -> list[Located]:
    """Leave out the cargo of trips whose rows were deleted. A trip that was typed in must exist."""
    kept, deleted = [], dict[str, None]()
    known = set(map(cells.key, trips))
    for shipment in shipments:
        shipment.pop(IN_WORDS.name, None)
        written = as_written(shipment)
        before = _legs(written.get("trips"))
        alike = all(same(shipment.get(name), written.get(name)) for name in ("stock", "demand"))
        if (
            not alike
            or shipment.get("quantity") != written.get("quantity")
            or _legs(shipment.get("trips")) != before
        ):
            by_hand.update(map(cells.key, _legs(shipment.get("trips"))))
        gone = [leg for leg in _legs(shipment.get("trips")) if cells.key(leg) not in known and leg in before]
        deleted |= dict.fromkeys(gone)
        if not gone:
            kept.append(shipment)
    if deleted:
        notes.append(
            f"The trips sheet no longer has {', '.join(deleted)}, so the shipments aboard are left out: "
            f"{len(shipments) - len(kept)} of {len(shipments)}."
        )
    return kept


def _legs(cell: object) -> tuple[str, ...]:
    """Return the trips in a cell. If it is at fault, the model will say so."""
    try:
        return values.cleaner(SHIPMENTS.by_name["trips"], dated=False)(cell) or ()
    except cells.CellError:
        return ()


def same(cell: object, other: object) -> bool:
    """Say whether two cells name the same thing."""
    return cells.key(text_of(cell)) == cells.key(text_of(other))


def text_of(cell: object) -> str:
    return "" if cell is None else str(cells.plain(cell)).strip()
