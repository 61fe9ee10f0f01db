"""Writes out the demand rows that have a `repeat`: one row for each time that the need comes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from hadr import limits
from hadr.reading.clock import Clock
from hadr.reading.rows import Entry, Reader


def write_out(reader: Reader, demand: list[Entry]) -> list[Entry]:
    """Return the entries, with rows ID#1, ID#2 and so on in place of each that is repeated."""
    total = sum(entry.row["repeat"] for entry in demand)
    if total == len(demand):
        return demand
    if total > limits.ROWS:
        reader.faults.append(f"demand: repeat makes {total:,} rows, but hadr takes at most {limits.ROWS:,}.")
        return demand
    taken = {entry.row["id"] for entry in demand if entry.row["repeat"] == 1}
    found = []
    for entry in demand:
        count = entry.row["repeat"]
        if count == 1:
            found.append(entry)
        elif entry.row["deadline"] + (count - 1) * entry.row["every"] > limits.HORIZON:
            reason = f"is {count}, so the last deadline is more than {limits.HORIZON:,} hours from the start."
            reader.fault(entry, "repeat", f"{reason} That is the longest horizon that hadr takes.")
        else:
            copies = [_copy(entry, number, reader.clock or Clock()) for number in range(count)]
            if twins := taken.intersection(copy.row["id"] for copy in copies):
                reason = f"makes a row named {min(twins)!r}, but another row has that id. Rename one."
                reader.fault(entry, "repeat", reason)
            found += copies
    return found


def repeat_notes(demand: list[Entry]) -> Iterator[str]:
    """Say what `repeat` does to typed quantities, since a user's own count may have that name."""
    repeated = [entry for entry in demand if entry.row["repeat"] > 1 and entry.row["quantity"] is not None]
    if repeated:
        entry, more = repeated[0], f" It repeats {len(repeated) - 1:,} more." * (len(repeated) > 1)
        count, quantity = entry.row["repeat"], entry.row["quantity"]
        yield (
            f"{entry.place()}{entry.label()}: repeat makes {count:,} needs of {quantity:,.12g}, which is "
            f"{count * quantity:,.12g} in all.{more} If repeat is a column of your own, name it x_repeat."
        )


def hours_to_next(demand: Sequence[Mapping[str, Any]]) -> Iterator[float]:
    """Yield for each row that is written out the time until its need comes again, or infinity."""
    for row, following in zip_longest(demand, demand[1:]):
        name, _, number = row["id"].rpartition("#")
        comes_again = following and number.isdecimal() and following["id"] == f"{name}#{int(number) + 1}"
        yield max(following["deadline"] - row["deadline"], 0) if comes_again else math.inf


def _copy(entry: Entry, number: int, clock: Clock) -> Entry:
    row = entry.row
    own = {"id": f"{row['id']}#{number + 1}"}
    times = {
        column: _later(clock, row[column], number, row["every"])
        for column in ("deadline", "opens")
        if row[column] is not None
    }
    given = {name: cell for name, cell in entry.given.items() if name not in ("repeat", "every")}
    once = {name: entry.table.by_name[name].default for name in ("repeat", "every")}
    return replace(entry, given=given | own | times, row=row | own | times | once)


def _later(clock: Clock, time: float, number: int, every: float) -> float:
    """Whole days keep the clock time, also when the clocks change in between."""
    later = time + number * every
    before, after = clock.moment(time), clock.moment(later)
    if every % 24 or before is None or after is None:
        return later
    then, now = before.utcoffset(), after.utcoffset()
    return later if then is None or now is None else later - (now - then).total_seconds() / 3600
