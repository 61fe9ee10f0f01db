"""Picks a table's rows out of a grid, leaving titles, tags, units and totals behind."""

import math
import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import compress, takewhile
from typing import Any

from hadr.columns import TABLES, Table
from hadr.errors import InputError, Located
from hadr.files.grid import COMMENT_MARKS, TOTAL, UNCALCULATED, Grid, join_long_cells, letters, restored
from hadr.files.habits import TEXT_KINDS, with_habits
from hadr.files.header import add_headings, column_names, filled_cells, find_header, is_hxl
from hadr.reading import cells
from hadr.reading.by_columns import Cells, LocatedColumns, holding, swapped, texts_in, where, words_in
from hadr.reading.spelling import Habits
from hadr.reading.units import Label, Units, is_unit

REQUIRED, OPTIONAL = "Required.", "Optional."  # how each cell of a row of help begins
_MOST_LISTED = 10
_LONGEST_SUM = 1_000  # rows; adding up longer tables for each row called Total would take quadratic time
_MARKS = "|".join(map(re.escape, (*COMMENT_MARKS, UNCALCULATED)))
_UNSEEN = r"[\s\u061c\u200b-\u202e\ufeff]*"
_MAY_BE_NO_VALUE = rf"(?i)(?:{_MARKS}|{TOTAL.pattern}\Z|{_UNSEEN}\Z)"


def rows_of(grid: Grid, table: Table | None, notes: list[str], units: Units | None = None) -> list[Located]:
    return table_of(grid, table, notes, units).rows()


def table_of(grid: Grid, table: Table | None, notes: list[str], units: Units | None = None) -> LocatedColumns:
    """Return the rows. With no `table`, every column is the user's own. Tables may share their `units`."""
    if not grid.rows:
        return LocatedColumns({}, (), grid.name, ())
    top = find_header(grid, table)
    return table_below(grid, top, column_names(grid, top, table), table, notes, units)


def table_below(
    grid: Grid, top: int, names: list[str], table: Table | None, notes: list[str], units: Units | None = None
) -> LocatedColumns:
    """The same, where the header is known to be in the row `top`, and to mean these names."""
    _pass_titles(grid, top, names, table, notes)
    join_long_cells(grid, names, top)
    _refuse_merged_amounts(grid, top, names, table)
    rows = _Body(grid, top, names, table, notes).data()
    notes += _hidden_notes(grid, rows, names, table)
    if table:
        labels = {name: grid.labels.get(name, []) for name in names}
        rows = (units or Units(notes)).take_off(rows, table, labels)
    rows = with_habits(rows, table, grid.separator, notes)
    return _restored(rows, table, typed=not grid.separator) if table else rows


class _Body:
    """The rows below a header. Whole columns show which may be no data, and only those are looked at."""

    def __init__(self, grid: Grid, top: int, names: list[str], table: Table | None, notes: list[str]) -> None:
        self._grid, self._names, self._table, self._notes = grid, names, table, notes
        self._header, self._first = grid.rows[top], grid.rows.position(top + 1)
        self._columns = {index: grid.rows.below(top, index) for index in sorted(grid.rows.columns)}
        self._is_data = [True] * (len(grid.rows) - self._first)

    def data(self) -> LocatedColumns:
        doubtful = self._doubtful()
        for index in range(len(self._is_data)):  # tags and units come before the first row of data
            self._is_data[index] = self._judge(index, 0)
            if self._is_data[index]:
                left_out = index
                for later in sorted(later for later in doubtful if later > index):
                    self._is_data[later] = self._judge(later, later - left_out)
                    left_out += not self._is_data[later]
                break
        ours = self._table.by_name if self._table else {}
        found, is_all_data = {}, all(self._is_data)

        def of_data(column: Cells) -> Cells:
            return column if is_all_data else list(compress(column, self._is_data))

        for index, name in enumerate(self._names):
            column = of_data(self._columns.pop(index, []) or [None] * len(self._is_data))
            if name in ours or column.count(None) < len(column):
                found[name] = column
        numbers = self._grid.rows.numbers[self._first :]
        return LocatedColumns(found, ours, self._grid.name, array("q", of_data(numbers)))

    def _doubtful(self) -> set[int]:
        """Return every row that may be other than data, or at fault. Set each blank cell to None."""
        rows, unfilled = set[int](), None
        repeated = next((index for index, cell in enumerate(self._header) if filled_cells([cell])), 0)
        for index, column in self._columns.items():
            marks = set(filter(re.compile(_MAY_BE_NO_VALUE).match, words_in(column)))
            blanks = {text for text in marks if not cells.visible(text)}
            rows.update(
                holding(column, marks - blanks | ({self._header[index]} if index == repeated else set()))
            )
            if self._grid.separator and index >= len(self._header):
                rows.update(where(map(str.strip, column)))
            if blanks:
                column[:] = [None if type(cell) is str and cell in blanks else cell for cell in column]
            among = range(len(column)) if unfilled is None else unfilled
            unfilled = [row for row in among if column[row] is None] if blanks else []
        return rows.union(unfilled or ())

    def _judge(self, index: int, above: int) -> bool:
        """Say whether a row is data. So many rows of data are `above` it."""
        grid, notes = self._grid, self._notes
        line, row = grid.rows.line(self._first + index), self._row(index)
        if line == self._header and len(filled_cells(line)) > 1:
            return False  # the header comes again where tables were pasted together
        if not above and is_hxl(line):
            has_text = any(str(cell).strip()[:1] != "#" for cell in row.values())
            notes += [f"{row.place} is a row of HXL tags, and is left out."] * has_text
            return False
        if grid.separator and any(map(str.strip, line[len(self._header) :])):
            raise InputError(
                f"{row.place} has more cells than the header. Name every column, and put quotes "
                f"around a cell that holds {grid.separator!r}."
            )
        if kind := self._other_kind(row, index, above):
            notes.append(f"{row.place} is {kind}, and is left out.")
        elif row:
            _require_calculated(line, grid.rows.numbers[self._first + index], grid)
        return bool(row) and not kind

    def _other_kind(self, row: Located, index: int, above: int) -> str:
        """Say what a row is, if it is not data."""
        if len(row) == 1 and all(
            type(cell) is str and cell.startswith(COMMENT_MARKS) for cell in row.values()
        ):
            return "a comment"
        if not above:
            return "a row of units" if row and _is_units(row, self._table, self._grid) else ""
        summed = map(self._row, compress(range(index if above < _LONGEST_SUM else 0), self._is_data))
        return "a total" if _is_total(row, summed, self._table) else ""

    def _row(self, index: int) -> Located:
        rows, position = self._grid.rows, self._first + index
        return _row(rows.line(position), self._names, f"{self._grid.name}, row {rows.numbers[position]}")


def _refuse_merged_amounts(grid: Grid, top: int, names: list[str], table: Table | None) -> None:
    """Such a cell may hold the amount of each of its rows, or that of all together."""
    amounts = {"quantity", *(c.name for c in (table.columns if table else ()) if c.key or c.unit == "people")}
    for rows, columns in grid.merged:
        name = names[columns.start] if columns.start < len(names) else ""
        is_data = rows.start > top and rows.start in grid.rows
        if name in amounts and is_data and not grid.rows.keys().isdisjoint(rows[1:]):
            raise InputError(f"{grid.name}, row {rows[-1]}: {name} is a merged cell. Give each row its own.")


def _hidden_notes(grid: Grid, rows: LocatedColumns, names: list[str], table: Table | None) -> Iterator[str]:
    """People hide what they mean to leave out as often as what they mean to keep."""
    numbers = sorted(grid.hidden_rows.intersection(rows.numbers)) if grid.hidden_rows else []
    if len(numbers) == 1:
        yield f"{grid.name}, row {numbers[0]} is hidden, but counts. To leave it out, delete it."
    elif numbers:
        listed = ", ".join(map(str, numbers[:_MOST_LISTED]))
        more = f" and {len(numbers) - _MOST_LISTED:,} more" * (len(numbers) > _MOST_LISTED)
        yield f"{grid.name}, rows {listed}{more} are hidden, but count. To leave them out, delete them."
    # A plan's workbook has hidden columns of hadr's own.
    ours = table.by_name if table and table.name in TABLES else {}
    for index, name in enumerate(names):
        if index in grid.hidden_columns and name in ours and rows.has(name):
            place = f"{grid.name}, column {letters(index)} ({name})"
            yield f"{place} is hidden, but counts. To leave it out, delete it."


def _require_calculated(line: list[Any], number: int, grid: Grid) -> None:
    if found := [index for index, cell in enumerate(line) if cell is UNCALCULATED]:
        raise InputError(
            f"{grid.name}, row {number}: cell {letters(found[0])}{number} has a formula with no saved value. "
            "Open the workbook, let it calculate (in LibreOffice: Ctrl+Shift+F9), and save it."
        )


def _row(line: Sequence[Any], names: list[str], place: str) -> Located:
    pairs = zip(names, line, strict=False)
    return Located(
        {name: cell for name, cell in pairs if type(cell) is not str or cells.visible(cell)}, place
    )


def _pass_titles(grid: Grid, top: int, names: list[str], table: Table | None, notes: list[str]) -> None:
    """Note what stands above the header. Refuse data there, where sorting a whole sheet can put it."""
    titles = []
    for number, line in takewhile(lambda row: row[0] < top, grid.rows.items()):
        row = _row(line, names, f"{grid.name}, row {number}")
        if table and len(row) > 1 and _is_complete(row, table) and _numbers(row):
            raise InputError(f"{row.place} looks like data, but is above the header in row {top}. Move it.")
        if not all(str(cell).startswith((REQUIRED, OPTIONAL)) for cell in filled_cells(line)):
            notes.append(f"{row.place} is above the header, and is left out.")
            titles.append(number)
    for number in reversed(titles):  # the nearest heading comes first
        add_headings(grid, number, names)


def _is_complete(row: Located, table: Table) -> bool:
    return all(column.name in row for column in table.columns if column.required)


def _is_units(row: Located, table: Table | None, grid: Grid) -> bool:
    if (table and _is_complete(row, table)) or not all(is_unit(str(cell)) for cell in row.values()):
        return False
    for name, cell in row.items():
        if (unit := cell.strip("()[] ")) != "-":
            grid.labels.setdefault(name, []).insert(0, Label(unit, row.place))
    return True


def _is_total(row: Located, above: Iterable[Located], table: Table | None) -> bool:
    """A total is its label and numbers. A place or a commodity may be called Total too, so a row
    that could be data must also add up."""
    labels = [name for name, cell in row.items() if type(cell) is str and TOTAL.fullmatch(cell)]
    if not labels:
        return False
    sums = _numbers(row)
    if len(labels) + len(sums) < sum(not cells.is_empty(c) and c is not UNCALCULATED for c in row.values()):
        return False
    if table is None or not _is_complete(row, table):
        return True
    if any(table.by_name[name].kind in TEXT_KINDS for name in sums if name in table.by_name):
        return False
    columns = [_numbers(other) for other in above] if sums else []
    return bool(columns) and all(
        math.isclose(total, sum(other.get(name, 0) for other in columns), rel_tol=1e-6)
        for name, total in sums.items()
    )


def _numbers(row: Located) -> dict[str, float]:
    """Return the cells that are numbers, taking 1,234 for thousands."""
    found = {}
    for name, cell in row.items():
        with suppress(cells.CellError):
            found[name] = cells.duration(cells.with_habits(cells.plain(cell), Habits(".", sure=True)))
    return found


def _restored(rows: LocatedColumns, table: Table, *, typed: bool) -> LocatedColumns:
    """Give lists and the user's own cells the types that they were written from."""
    changed = {}
    for name, column in rows.cells.items():
        if (ours := table.by_name.get(name)) is None or ours.many:
            values = ((text, restored(text, typed=typed or bool(ours))) for text in texts_in(column))
            changed[name] = swapped(column, {text: value for text, value in values if value is not text})
    return rows.replace(changed)
