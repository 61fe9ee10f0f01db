"""Picks a table's rows out of a grid, leaving titles, tags, units and totals behind."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import takewhile
from typing import Any

from hadr.columns import TABLES, Table
from hadr.errors import InputError, Located
from hadr.files.grid import COMMENT_MARKS, TOTAL, UNCALCULATED, Grid, join_long_cells, letters, restored
from hadr.files.habits import TEXT_KINDS, attach_habits
from hadr.files.header import add_headings, column_names, filled_cells, find_header, is_hxl
from hadr.reading import cells
from hadr.reading.spelling import Habits
from hadr.reading.units import Label, Units, is_unit

REQUIRED, OPTIONAL = "Required.", "Optional."  # how each cell of a row of help begins
_MOST_LISTED = 10
_LONGEST_SUM = 1_000  # rows; adding up longer tables for each row called Total would take quadratic time


def rows_of(grid: Grid, table: Table | None, notes: list[str], units: Units | None = None) -> list[Located]:
    """Return the rows. With no `table`, every column is the user's own. Tables may share their `units`."""
    if not grid.rows:
        return []
    top = find_header(grid, table)
    names = column_names(grid, top, table)
    _pass_titles(grid, top, names, table, notes)
    join_long_cells(grid, names, top)
    _refuse_merged_amounts(grid, top, names, table)
    rows: list[Located] = []
    hidden = []
    for number, line in grid.rows.items():
        if number <= top or (line == grid.rows[top] and len(filled_cells(line)) > 1):
            continue  # the header comes again where tables were pasted together
        row = _row(line, names, f"{grid.name}, row {number}")
        if not rows and is_hxl(line):
            has_text = any(str(cell).strip()[:1] != "#" for cell in row.values())
            notes += [f"{row.place} is a row of HXL tags, and is left out."] * has_text
            continue
        if grid.separator and any(map(str.strip, line[len(grid.rows[top]) :])):
            raise InputError(
                f"{row.place} has more cells than the header. Name every column, and put quotes "
                f"around a cell that holds {grid.separator!r}."
            )
        if kind := _other_kind(row, rows, table, grid):
            notes.append(f"{row.place} is {kind}, and is left out.")
        elif row:
            _require_calculated(line, number, grid)
            rows.append(row)
            hidden += [number] * (number in grid.hidden_rows)
    notes += _hidden_notes(grid, hidden, rows, names, table)
    if table:
        (units or Units(notes)).take_off(rows, table, {name: grid.labels.get(name, []) for name in names})
    attach_habits(rows, names, table, grid.separator, notes)
    if table:
        _restore(rows, names, table, typed=not grid.separator)
    return rows


def _refuse_merged_amounts(grid: Grid, top: int, names: list[str], table: Table | None) -> None:
    """Such a cell may hold the amount of each of its rows, or that of all together."""
    amounts = {"quantity", *(c.name for c in (table.columns if table else ()) if c.key or c.unit == "people")}
    for rows, columns in grid.merged:
        name = names[columns.start] if columns.start < len(names) else ""
        is_data = rows.start > top and rows.start in grid.rows
        if name in amounts and is_data and not grid.rows.keys().isdisjoint(rows[1:]):
            raise InputError(f"{grid.name}, row {rows[-1]}: {name} is a merged cell. Give each row its own.")


def _hidden_notes(
    grid: Grid, numbers: list[int], rows: list[Located], names: list[str], table: Table | None
) -> Iterator[str]:
    """People hide what they mean to leave out as often as what they mean to keep."""
    if len(numbers) == 1:
        yield f"{grid.name}, row {numbers[0]} is hidden, but counts. To leave it out, delete it."
    elif numbers:
        listed = ", ".join(map(str, numbers[:_MOST_LISTED]))
        more = f" and {len(numbers) - _MOST_LISTED:,} more" * (len(numbers) > _MOST_LISTED)
        yield f"{grid.name}, rows {listed}{more} are hidden, but count. To leave them out, delete them."
    # A plan's workbook has hidden columns of hadr's own.
    ours = table.by_name if table and table.name in TABLES else {}
    for index, name in enumerate(names):
        if index in grid.hidden_columns and name in ours and any(name in row for row in rows):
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


def _other_kind(row: Located, above: list[Located], table: Table | None, grid: Grid) -> str:
    """Say what a row is, if it is not data."""
    if len(row) == 1 and all(type(cell) is str and cell.startswith(COMMENT_MARKS) for cell in row.values()):
        return "a comment"
    if not above and row and _is_units(row, table, grid):
        return "a row of units"
    return "a total" if _is_total(row, above, table) else ""


def _is_complete(row: Located, table: Table) -> bool:
    return all(column.name in row for column in table.columns if column.required)


def _is_units(row: Located, table: Table | None, grid: Grid) -> bool:
    if (table and _is_complete(row, table)) or not all(is_unit(str(cell)) for cell in row.values()):
        return False
    for name, cell in row.items():
        if (unit := cell.strip("()[] ")) != "-":
            grid.labels.setdefault(name, []).insert(0, Label(unit, row.place))
    return True


def _is_total(row: Located, above: list[Located], table: Table | None) -> bool:
    """A total is its label and numbers. A place or a commodity may be called Total too, so a row
    that could be data must also add up."""
    labels = [name for name, cell in row.items() if type(cell) is str and TOTAL.fullmatch(cell)]
    if not labels or not above:
        return False
    sums = _numbers(row)
    if len(labels) + len(sums) < sum(not cells.is_empty(c) and c is not UNCALCULATED for c in row.values()):
        return False
    if table is None or not _is_complete(row, table):
        return True
    if any(table.by_name[name].kind in TEXT_KINDS for name in sums if name in table.by_name):
        return False
    columns = [_numbers(other) for other in above] if sums and len(above) < _LONGEST_SUM else []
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


def _restore(rows: list[Located], names: list[str], table: Table, *, typed: bool) -> None:
    """Give lists and the user's own cells the types that they were written from, and our empty ones None."""
    for name in names:
        column = table.by_name.get(name)
        for row in rows:
            if column:
                cell = row.pop(name, None)
                row[name] = restored(cell, typed=True) if column.many else cell
            elif name in row:
                row[name] = restored(row.pop(name), typed=typed)
