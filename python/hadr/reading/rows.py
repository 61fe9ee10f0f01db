"""Reads the rows of any table against its columns, and gathers every fault on the way."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from hadr import limits
from hadr.columns import SETTINGS, TABLES, Column, Kind, Table
from hadr.errors import InputError, Located
from hadr.reading import cells, values
from hadr.reading.cells import CellError
from hadr.reading.clock import Clock
from hadr.reading.near import Ids, missed_name

Faults = Iterator[tuple[str, str]]  # a column, and what is wrong with it

_ENDS = ("deadline", "until", "closes")  # where a date alone is more often meant as the end of that day


class Known(NamedTuple):
    """A row that a scenario has read, for a copy in which it means the same. It is not read again."""

    given: dict[str, Any]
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


class Reader:
    """Call `read` for each table, then `finish`."""

    def __init__(self, clock: Clock | None, ids: Mapping[str, Ids] | None = None) -> None:
        """`clock` is None where it is itself at fault. Dates are then read, but not judged.

        `ids` are those of the tables that are known. They tell a misspelt reference from a user's own column.
        """
        self.clock, self.ids = clock, dict(ids or {})
        self.empty_cells: list[tuple[Entry, str]] = []  # which show that a close name beside them is no slip
        self.faults: list[str] = []
        self.notes: list[str] = []

    def fault(self, entry: Entry, column: str, reason: object) -> None:
        entry.sound = False
        self.faults.append(f"{entry.place(column)}{entry.label()}: {column} {reason}")

    def finish(self) -> None:
        if self.faults:
            raise InputError(self.faults)
        while self.empty_cells:
            entry, column = self.empty_cells.pop()
            entry.given.setdefault(column, None)

    def read(self, table: Table, rows: Any) -> list[Entry]:
        """Return an entry for each row of a list or a data frame."""
        rows = self.listed(table, rows)
        reader, entries = _TableReader(self, table, rows), []
        for number, source in enumerate(rows, 1):
            if isinstance(source, Known):
                entries.append(Entry(table, number, source.given, source.given, source.row, True, True))
            elif isinstance(source, Mapping):
                entries.append(reader.entry(number, source))
            else:
                reason = CellError(source, "but must be an object with a value for each column.")
                self.faults.append(f"{table.name}, row {number} {reason}")
        self.notes += reader.notes()
        return entries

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

    def listed(self, table: Table, rows: Any) -> list[Any]:
        """Return the rows of a list or a data frame as they are."""
        if rows is None:
            return []
        if isinstance(rows, str | bytes | Mapping) or not hasattr(rows, "__iter__"):
            self.faults.append(f"{table.name} must be a list of rows, but is a {type(rows).__name__}.")
            return []
        if hasattr(rows, "columns") and len(rows) <= limits.ROWS:
            return self._frame_rows(table, rows)
        listed = list(islice(rows, limits.ROWS + 1))
        if len(listed) > limits.ROWS or hasattr(rows, "columns"):
            raise InputError(f"{table.name} has more than {limits.ROWS:,} rows, the most that hadr takes.")
        return listed

    def _frame_rows(self, table: Table, frame: Any) -> list[Any]:
        if hasattr(frame, "to_dicts"):  # Polars
            return list(frame.to_dicts())
        if any(name is not None and name not in frame.columns for name in frame.index.names):
            frame = frame.reset_index()
        for name in frame.columns[frame.columns.duplicated()]:
            self.faults.append(f"{table.name} has two columns named {name!r}. Remove or rename one.")
        return [dict(zip(frame.columns, row, strict=True)) for row in frame.itertuples(False, None)]


class _TableReader:
    def __init__(self, reader: Reader, table: Table, rows: list[Any]) -> None:
        self._reader, self._table, self._rows = reader, table, rows
        dated = reader.clock is not None and reader.clock.start is not None
        self._cleaners = {column.name: values.cleaner(column, dated) for column in table.columns}
        self._defaults = {column.name: column.default for column in table.columns if not column.key}
        self._required = [column.name for column in table.columns if column.required]
        self._times = [column for column in table.columns if column.kind is Kind.TIME]
        self._headers: dict[tuple[Any, ...], list[str]] = {}
        self._unknown: dict[str, None] = {}
        self._beside: dict[str, str] = {}  # the user's names that are close to one of ours that is there too
        self._reported: set[str] = set()
        self._bare_dates: dict[str, list[Entry]] = defaultdict(list)

    def notes(self) -> Iterator[str]:
        if self._unknown:
            kind = "setting" if self._table is SETTINGS else "column"
            names = ", ".join(map(repr, self._unknown))
            is_grid = any(column.key for column in self._table.columns)
            goods = " If it holds goods that are needed, add them to commodities under that id." * is_grid
            yield f"{self._table.name}: not a {kind} that hadr plans with, and kept as it is: {names}.{goods}"
        for column, (first, *others) in self._bare_dates.items():
            day = first.given[column][:10]
            more = f" The same holds for {len(others):,} more." if others else ""
            yield (
                f"{first.place(column)}{first.label()}: {column} is {day}, which means 00:00, when that day "
                f"begins. For the end of the day, write {day} 23:59.{more}"
            )

    def entry(self, number: int, source: Mapping[Any, Any]) -> Entry:
        entry = Entry(self._table, number, source, {}, self._defaults.copy())
        header = tuple(source)
        if header not in self._headers:
            self._headers[header] = self._read_header(entry, header)
        names = self._headers[header]
        given, faults = entry.given, dict[str, object]()
        for name, cell in zip(names, source.values(), strict=True):
            try:
                if (value := self._cleaners.get(name, _extra)(cell)) is not None:
                    given[name] = value
            except CellError as error:
                faults[name] = error
        entry.row.update(given)
        for name in self._required:
            if name not in given and name not in faults and name not in self._reported:
                faults[name] = _emptiness(source.get(name))
        for column in self._times:
            if column.name in given:
                try:
                    entry.row[column.name] = self._hours(entry, column)
                    if type(given[column.name]) is str and column.name in _ENDS:
                        self._look_for_bare_date(entry, column.name, names)
                except CellError as error:
                    faults[column.name] = error
        for name, reason in faults.items():
            self._reader.fault(entry, name, reason)
        entry.sound &= not self._reported
        for name, ours in self._beside.items():
            if name in given:
                self._reader.empty_cells.append((entry, ours))
        return entry

    def _look_for_bare_date(self, entry: Entry, column: str, names: list[str]) -> None:
        is_midnight = entry.given[column].endswith(" 00:00")
        if is_midnight and cells.is_bare_date(list(entry.source.values())[names.index(column)]):
            self._bare_dates[column].append(entry)

    def _hours(self, entry: Entry, column: Column) -> Any:
        def hours(cell: float | str) -> float:
            if not isinstance(cell, str):
                found = cell
            elif self._reader.clock is None:
                found, entry.sound = 0, False
            else:
                may_be_ours = entry.table.name not in TABLES and str(entry.source.get(column.name)) == cell
                found = self._reader.clock.hours(cell if may_be_ours else cells.point_in_time(cell, True))
            values.check_range(column, found, cell)
            return found

        cell = entry.given[column.name]
        return tuple(map(hours, cell)) if column.many else hours(cell)

    def _read_header(self, entry: Entry, header: tuple[Any, ...]) -> list[str]:
        """Return our name for each cell."""
        if len(header) > limits.COLUMNS:
            raise InputError(f"{entry.place()} has more than {limits.COLUMNS:,} columns, hadr's limit.")
        names, seen = [self._name(label) for label in header], set()
        for label, name in zip(header, names, strict=True):
            if name in seen:
                self._report(entry, name, f"{name} is given twice, spelt in two ways. Remove one.")
            seen.add(name)
            is_settled = name in self._table.by_name or name in self._unknown or name in self._reported
            if not is_settled and not cells.name_key(name).startswith("x_"):
                self._read_unknown(entry, label)
        return names

    def _name(self, label: object) -> str:
        column = self._table.by_name.get(str(label)) or self._table.by_key.get(cells.name_key(str(label)))
        return column.name if column else str(label)

    @cached_property
    def _names(self) -> set[str]:
        """The columns that any row has."""
        labels = set().union(*(row for row in self._rows if isinstance(row, Mapping)))
        return set(map(self._name, labels))

    def _read_unknown(self, entry: Entry, label: object) -> None:
        """A name close to one that the table lacks is a slip, unless its cells could not be that column's."""
        name = str(label)
        key = missed_name(name, self._table.by_key)
        meant = key and self._table.by_key[key].name
        if meant and meant in self._names:
            self._beside[name] = meant
        elif meant and self._could_be(self._table.by_name[meant], label):
            mine = f"If it is your own, name it {'x_' + name!r}."
            self._report(entry, name, f"{name!r} is not a name that hadr knows. Did you mean {meant}? {mine}")
            self._reported.add(meant)
            return
        self._unknown[name] = None

    def _could_be(self, column: Column, label: object) -> bool:
        found = (row.get(label) for row in self._rows if isinstance(row, Mapping))
        ids = self._reader.ids.get(column.refers)
        return column.required or any(values.could_hold(column, cell, ids) for cell in found)

    def _report(self, entry: Entry, name: str, fault: str) -> None:
        """Report a fault in a column's name once, not in every row."""
        if name not in self._reported:
            self._reported.add(name)
            self._reader.faults.append(f"{entry.place(name)}: {fault}")


def _extra(cell: Any, /) -> Any:
    try:
        return None if isinstance(cell, str) and not cell else cells.plain(cell)
    except RecursionError:
        raise CellError("a nested value", "which goes too deep.") from None


def _emptiness(cell: object) -> str:
    shown = "empty" if cell is None or not str(cell).strip() else str(cell).replace("nan", "NaN")
    return f"is {shown}, but is required. Fill it in, or remove the row."
