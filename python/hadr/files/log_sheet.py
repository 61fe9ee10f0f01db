"""The sheet `events` of a plan workbook: the log so far, then each departure and arrival to confirm.

A row that waits to be confirmed has a `planned_time` and no `time`.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time, timedelta

from hadr.columns import EVENTS, Column, Kind
from hadr.errors import Located
from hadr.model.log_numbers import row_numbers
from hadr.reading import cells
from hadr.reading.clock import Clock, hours_into_day

_YES = ("yes", "y", "ok", "x", "oui", "si", "sí", "sim")
ROW_NUMBER = "hadr_row"
PLANNED = Column(
    "planned_time", Kind.TIME, "When it was planned. Until time is filled in, the row does not count."
)
IN_WORDS = Column("in_words", Kind.TEXT, "What was planned. hadr does not read it.")
_TIME = replace(
    EVENTS.by_name["time"],
    help="When it happened. Beside a planned_time, type yes if it went as planned, or only the time of day.",
)
LOG_ROWS = replace(EVENTS, columns=(_TIME, PLANNED, IN_WORDS, *EVENTS.columns[1:]))


def is_log(rows: object) -> bool:
    """Say whether a plan's key `events` was written by hadr, and is not the user's own."""
    return isinstance(rows, list) and all(isinstance(row, dict) and ROW_NUMBER in row for row in rows)


def confirmed(rows: Sequence[Located], clock: Clock) -> list[Located]:
    """Return the rows of a log without those that nobody has confirmed, and the others with their times."""
    if not any(row.get(ROW_NUMBER) for row in rows):
        return list(rows)
    kept = []
    for row, number in zip(rows, row_numbers(map(_number, rows)), strict=True):
        row[ROW_NUMBER], planned = number, row.pop(PLANNED.name, None)
        row.pop(IN_WORDS.name, None)
        is_untouched = all(
            cells.is_empty(row.get(name)) for name in ("time", "commodity", "quantity", "until", "note")
        )
        if cells.is_empty(planned):
            kept.append(row)
        elif not is_untouched:
            with suppress(cells.CellError):  # the model says what is wrong with the cell
                row["time"] = _time_meant(row.get("time"), planned, clock)
            kept.append(row)
    return kept


def _number(row: Located) -> float:
    with suppress(cells.CellError):
        return 0 if cells.is_empty(row.get(ROW_NUMBER)) else cells.number(row[ROW_NUMBER])
    return 0


def _time_meant(cell: object, planned: object, clock: Clock) -> object:
    """A time of day is the one nearest to the planned time."""
    if isinstance(cell, str) and cells.key(cell) in _YES:
        return planned
    if not (isinstance(cell, time | timedelta) or (isinstance(cell, str) and ":" in cell)):
        return cell
    face, hours = hours_into_day(cells.clock_time(cell)), clock.hours(planned)
    if (moment := clock.moment(hours)) is None:
        return face + 24 * round((hours - face) / 24)
    days = round((moment.hour + moment.minute / 60 - face) / 24)
    return datetime.combine(moment.date(), time()) + timedelta(days=days, minutes=round(60 * face))
