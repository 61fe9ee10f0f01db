"""Reads any table against its columns, one column at a time, and gathers every fault on the way."""

import heapq
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import filterfalse, islice
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

from hadr import limits
from hadr.columns import SETTINGS, TABLES, Column, Kind, Table
from hadr.errors import MOST_FAULTS, InputError, Located
from hadr.reading import cells, values, whole_columns
from hadr.reading.by_columns import Cells, Columns, check_shape, holding, swapped, where
from hadr.reading.cells import CellError
from hadr.reading.clock import Clock
from hadr.reading.labels import Header
from hadr.reading.near import Ids

Faults = Iterator[tuple[str, str]]  # a column, and what is wrong with it

_ENDS = ("deadline", "until", "closes")  # where a date alone is more often meant as the end of that day


class Known(NamedTuple):
    """A row that a scenario has read, or all its routes, for a copy in which they mean the same.

    They are not read again.
    """

    given: Any
    row: Any  # read-only


@dataclass(slots=True)
class Entry:
    """One row that has been read."""

    table: Table
    number: int
    source: Mapping[Any, Any]
    given: dict[str, Any]  # its cells, clean, with nothing added
    row: dict[str, Any]  # every column, with defaults, and with points in time as hours
    sound: bool = True  # no cell had a fault, so that cells may be compared
    known: bool = False  # it is complete, and must not be changed

    def place(self, column: str = "") -> str:
        if isinstance(self.source, Located) and (place := self.source.cell(column)):
            return place
        return "settings" if self.table is SETTINGS else f"{self.table.name}, row {self.number}"

    def label(self) -> str:
        """Return what helps to recognise the row, such as " (depot -> clinic)"."""
        given = self.given
        if "from" in self.table.by_name and "from" in given and "to" in given:
            return f" ({given['from']} -> {given['to']})"
        if "node" in self.table.by_name and "node" in given and "commodity" in given:
            return f" ({given['commodity']} at {given['node']})"
        return f" ({given['id']})" if "id" in self.table.by_name and "id" in given else ""


@dataclass
class Read:
    """A whole table that has been read. A row becomes an entry only when it is asked for."""

    table: Table
    sources: Sequence[Mapping[Any, Any]]
    numbers: Sequence[int]  # of the rows, in messages
    given: Columns  # its cells, clean, with nothing added
    hours: dict[str, Cells] = field(default_factory=dict)  # of the points in time
    unsound: set[int] = field(default_factory=set)
    beside: dict[str, str] = field(default_factory=dict)  # see `Header`

    def entry(self, index: int) -> Entry:
        return self._entry(index, self.sources[index], self.given[index])

    def entries(self) -> list[Entry]:
        return list(map(self._entry, range(len(self.given)), self.sources, self.given))

    def _entry(self, index: int, source: Mapping[Any, Any], given: dict[str, Any]) -> Entry:
        row = self.table.defaults | given
        for name, hours in self.hours.items():
            if hours[index] is not None:
                row[name] = hours[index]
        return Entry(self.table, self.numbers[index], source, given, row, index not in self.unsound)


class Reader:
    """Call `read` or `read_whole` for each table, then `finish`."""

    def __init__(self, clock: Clock | None, ids: Mapping[str, Ids] | None = None) -> None:
        """`clock` is None where it is itself at fault. Dates are then read, but not judged.

        `ids` are those of the tables that are known. They tell a misspelt reference from a user's own column.
        """
        self.clock, self.ids = clock, dict(ids or {})
        self._empty_cells: list[tuple[Entry, str]] = []  # which show that a close name beside them is no slip
        self.faults: list[str] = []
        self.notes: list[str] = []

    def fault(self, entry: Entry, column: str, reason: object) -> None:
        entry.sound = False
        self.faults.append(f"{entry.place(column)}{entry.label()}: {column} {reason}")
        if len(self.faults) > MOST_FAULTS:
            raise InputError(self.faults)

    def finish(self) -> None:
        if self.faults:
            raise InputError(self.faults)
        while self._empty_cells:
            entry, column = self._empty_cells.pop()
            entry.given.setdefault(column, None)

    def read(self, table: Table, rows: Any) -> list[Entry]:
        """Return an entry for each row of a list or a data frame."""
        rows = self.listed(table, rows)
        read = self.read_whole(table, rows)
        entries = read.entries()
        for name, ours in read.beside.items():
            self._empty_cells += [(entries[index], ours) for index in read.given.filled(name)]
        if len(entries) == len(rows):
            return entries
        known = [
            Entry(table, number, row.given, row.given, row.row, True, True)
            for number, row in enumerate(rows, 1)
            if isinstance(row, Known)
        ]
        return sorted(entries + known, key=attrgetter("number"))

    def read_whole(self, table: Table, rows: Any) -> Read:
        """Read a list or a data frame, less any rows that are `Known`."""
        rows = self.listed(table, rows)
        numbers: Sequence[int] = range(1, len(rows) + 1)
        if not isinstance(rows, Columns) and not all(issubclass(t, Mapping) for t in set(map(type, rows))):
            for number, row in enumerate(rows, 1):
                if not isinstance(row, Mapping | Known):
                    reason = CellError(row, "but must be an object with a value for each column.")
                    self.faults.append(f"{table.name}, row {number} {reason}")
            numbers = [number for number in numbers if isinstance(rows[number - 1], Mapping)]
            rows = [rows[number - 1] for number in numbers]
        read = Read(table, rows, numbers, Columns({}, len(rows)))
        if rows:
            _TableReader(self, read).fill(
                rows if isinstance(rows, Columns) else Columns.of_rows(rows, table.name)
            )
        return read

    def resolve(self, entries: Iterable[Entry], column: str, ids: Ids, what: str) -> None:
        """Replace each reference by the id that it means. `what` ends the sentence "which is not ..."."""
        for entry in entries:
            if (name := entry.given.get(column)) is None:
                continue
            found = ids.find(name)
            if found is None:
                self.fault(entry, column, CellError(name, f"which is not {what}.{ids.hint(name)}"))
            elif found != name:
                entry.given[column] = entry.row[column] = found

    def resolve_whole(self, read: Read, column: str, ids: Ids, what: str) -> None:
        names = read.given.cells.get(column, ())
        meant = {name: ids.find(name) for name in set(names) if name is not None and name not in ids}
        for index in holding(names, {name for name, found in meant.items() if found is None}):
            self.resolve([read.entry(index)], column, ids, what)
            read.unsound.add(index)
        if respelt := {name: found for name, found in meant.items() if found is not None}:
            read.given = read.given.replace({column: swapped(names, respelt)})

    def listed(self, table: Table, rows: Any) -> Sequence[Any]:
        """Return the rows of a list or a data frame as they are."""
        if rows is None:
            return []
        if isinstance(rows, str | bytes | Mapping) or not hasattr(rows, "__iter__"):
            self.faults.append(f"{table.name} must be a list of rows, but is a {type(rows).__name__}.")
            return []
        most, is_frame = limits.most_rows(table.name), hasattr(rows, "columns")
        listed = rows if is_frame or isinstance(rows, Columns | list) else list(islice(rows, most + 1))
        if len(listed) > most:
            raise InputError(f"{table.name} has more than {most:,} rows, the most that hadr takes.")
        return self._frame_columns(table, rows) if is_frame else listed

    def _frame_columns(self, table: Table, frame: Any) -> Columns:
        check_shape(table.name, len(frame), len(frame.columns))
        if hasattr(frame, "to_dicts"):  # Polars
            found = frame.to_dict(as_series=False)
            return Columns(found, len(frame), found.keys())
        if any(name is not None and name not in frame.columns for name in frame.index.names):
            frame = frame.reset_index()
        for name in frame.columns[frame.columns.duplicated()]:
            self.faults.append(f"{table.name} has two columns named {name!r}. Remove or rename one.")
        found = {label: column.tolist() for label, column in frame.items()}
        return Columns(found, len(frame), found.keys())


class _TableReader:
    def __init__(self, reader: Reader, read: Read) -> None:
        self._reader, self._read, self._table = reader, read, read.table
        self._faults: list[list[tuple[int, str, object]]] = []  # each in the order of the rows
        self._bare_dates: dict[str, list[int]] = {}

    def fill(self, source: Columns) -> None:
        reader, read, table = self._reader, self._read, self._table
        header = Header(table, source, read.sources, reader.ids)
        for index, name, fault in header.faults:
            reader.faults.append(f"{read.entry(index).place(name)}: {fault}")
        read.beside = header.beside
        read.unsound.update(range(len(source)) if header.faults else ())
        dated = reader.clock is not None and reader.clock.start is not None
        given, faulty = {}, {}
        for name, column in header.cells.items():
            ours = table.by_name.get(name)
            given[name], faulty[name] = (
                whole_columns.cleaner(ours, dated) if ours else whole_columns.OWN
            ).all(column)
            self._report(name, faulty[name].items())
        read.given = Columns(given, len(source))
        for name in (name for name in table.required if name not in header.reported):
            empty = filterfalse(faulty.get(name, {}).__contains__, read.given.empty(name))
            self._report(name, ((index, _emptiness(read.sources[index].get(name))) for index in empty))
        for name in (
            name for name in given if name in table.by_name and table.by_name[name].kind is Kind.TIME
        ):
            self._read_times(table.by_name[name], header.cells[name])
        for index, name, reason in heapq.merge(*self._faults, key=itemgetter(0)):
            read.unsound.add(index)
            reader.fault(read.entry(index), name, reason)
        reader.notes += (*header.notes(), *self._date_notes())

    def _report(self, column: str, faults: Iterable[tuple[int, object]]) -> None:
        if found := [(index, column, reason) for index, reason in islice(faults, MOST_FAULTS + 1)]:
            self._faults.append(found)

    def _read_times(self, column: Column, source: Cells) -> None:
        """Turn dates into hours, and see that all hours are in their range."""
        read, name = self._read, column.name
        given, once = read.given.cells[name], lru_cache(None, typed=True)(self._hours)
        ends = set(given) - {None}
        if not column.many and str not in set(map(type, ends)) and _in_range(column, ends):
            return
        hours, faults = list(given), []
        for index in read.given.filled(name):
            cell = given[index]
            # A log or a plan may hold a time as hadr wrote it.
            may_be_ours = self._table.name not in TABLES and str(source[index]) == cell
            try:
                parts = [once(name, part, may_be_ours) for part in (cell if column.many else [cell])]
                hours[index] = tuple(parts) if column.many else parts[0]
            except CellError as error:
                hours[index] = None
                faults.append((index, error))
        self._report(name, faults)
        read.hours[name] = hours
        if self._reader.clock is None:
            times = (cell or () if column.many else [cell] for cell in given)
            read.unsound.update(where(str in map(type, some) for some in times))
        midnights = {cell for cell in ends if type(cell) is str and cell.endswith(" 00:00") and name in _ENDS}
        if bare := [index for index in holding(given, midnights) if cells.is_bare_date(source[index])]:
            self._bare_dates[name] = bare

    def _hours(self, name: str, cell: float | str, may_be_ours: bool) -> float:
        if not isinstance(cell, str):
            found = cell
        elif self._reader.clock is None:
            found = 0
        else:
            found = self._reader.clock.hours(cell if may_be_ours else cells.point_in_time(cell, True))
        values.check_range(self._table.by_name[name], found, cell)
        return found

    def _date_notes(self) -> Iterator[str]:
        for column, (index, *others) in self._bare_dates.items():
            first = self._read.entry(index)
            day = first.given[column][:10]
            more = f" The same holds for {len(others):,} more." if others else ""
            yield (
                f"{first.place(column)}{first.label()}: {column} is {day}, which means 00:00, when that day "
                f"begins. For the end of the day, write {day} 23:59.{more}"
            )


def _in_range(column: Column, numbers: set[float]) -> bool:
    try:
        for number in (min(numbers), max(numbers)) if numbers else ():
            values.check_range(column, number, number)
    except CellError:
        return False
    return True


def _emptiness(cell: object) -> str:
    shown = "empty" if cell is None or not str(cell).strip() else str(cell).replace("nan", "NaN")
    return f"is {shown}, but is required. Fill it in, or remove the row."
