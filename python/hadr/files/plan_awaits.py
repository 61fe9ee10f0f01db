"""The sheet that says what the trips of a plan wait for, in local time."""

from collections.abc import Sequence

from hadr.columns import AWAITS, Kind
from hadr.errors import InputError, Located
from hadr.files import json_text
from hadr.files.grid import Row
from hadr.files.plan_edits import AS_WRITTEN, as_written, editable, local_time, read_time, same, text_of
from hadr.reading import cells
from hadr.reading.clock import Clock

AWAIT_ROWS = editable(AWAITS, until={"kind": Kind.TIME, "unit": "", "help": "It waits no longer than this."})


def shown_awaits(awaits: Sequence[Row], trips: Sequence[Row], clock: Clock | None) -> list[Row]:
    """Return the rows of the sheet. Each remembers whether it is for a trip."""
    ids = {trip["id"] for trip in trips}
    return [
        {
            **row,
            "until": local_time(row["until"], clock) if clock else row["until"],
            AS_WRITTEN: json_text.one_line({**row, "is_trip": row["for"] in ids}),
        }
        for row in awaits
    ]


def read_awaits(
    awaits: list[Located], trips: list[Located], trips_before: set[str], clock: Clock
) -> list[Located]:
    """Return the rows with their times in hours, but for those that name a trip which was deleted."""
    known = {cells.key(name) for name in (*trips_before, *(text_of(trip["id"]) for trip in trips))}
    kept, faults = [], []
    for row in awaits:
        written = as_written(row)
        of_trips = ("trip", "for") if written.get("is_trip") else ("trip",) * bool(written)
        if any(
            same(row.get(n), written.get(n)) and cells.key(text_of(row.get(n))) not in known for n in of_trips
        ):
            continue
        try:
            read_time(row, "until", written, clock)
        except cells.CellError as error:
            faults.append(f"{row.place}: until {error}")
        kept.append(row)
    if faults:
        raise InputError(faults)
    return kept
