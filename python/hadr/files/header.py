"""Finds a table's header among the titles above it, and names each column."""

import difflib
import re
from collections import Counter
from collections.abc import Sequence
from functools import cache, partial
from itertools import dropwhile, islice, pairwise
from typing import Any

from hadr import limits
from hadr.columns import DEMAND, Column, Table
from hadr.errors import InputError
from hadr.files.grid import UNCALCULATED, Grid, Verbatim, letters, unquoted
from hadr.reading import cells, values
from hadr.reading.units import Label, heading_labels

_HXL_TAG = re.compile(r"#[a-z]\w*(\s*\+\s*\w+)*", re.I)
_CORE_TAG = re.compile(  # of HXL 1.1
    r"#(adm\d|country|geo|loc|region|affected|beneficiary|capacity|population|inneed|reached|targeted|access"
    r"|activity|cause|contact|crisis|currency|date|delivery|description|event|frequency|group|impact|indicator"
    r"|item|meta|modality|need|operations|org|output|respondee|(sub)?sector|service|severity|status|value"
    r"|x_\w+|[a-z]\w*(?=\s*\+))(\s*\+\s*\w+)*",
    re.I,
)
_DECORATED = re.compile(r"\*? ?(?P<name>[^(\[*:]+?) ?(?:[(\[](?P<unit>[^()\[\]]*)[)\]])? ?[*:]?")
_LOWEST_HEADER = 100  # counting filled rows


def find_header(grid: Grid, table: Table | None) -> int:
    """Return the number of the row that has most of the table's names, or that looks like a header."""
    top = dict(islice(grid.rows.items(), _LOWEST_HEADER))
    if table is None:
        return _unknown_header(top)

    known = cache(partial(known_column, table=table))

    def score(number: int) -> tuple[int, int]:
        texts = (cell for cell in top[number] if isinstance(cell, str))
        required = {column.name: column.required for column in map(known, texts) if column}
        return sum(required.values()), len(required)

    return max(top, key=score)


def _unknown_header(top: dict[int, list[Any]]) -> int:
    """Return the row above the HXL tags, or else the first that is nearly as full as the fullest."""
    numbers = list(top)
    for number, following in pairwise(numbers):
        if is_hxl(top[following]):
            return number
    filled = {number: len(filled_cells(row)) for number, row in top.items()}
    first, *below = dropwhile(lambda number: filled[number] <= 0.75 * max(filled.values()), numbers)
    if len(below) > 1 and filled[below[0]] > filled[first]:  # data, or the last row of a tall header
        return below[0] if 2 * _figures(top[below[0]]) < _figures(top[below[1]]) else first
    return first


def _figures(row: Sequence[Any]) -> int:
    """Count the cells that have no letter."""
    return sum(not any(map(str.isalpha, str(cell))) for cell in filled_cells(row))


def filled_cells(row: Sequence[Any]) -> list[Any]:
    return [cell for cell in row if not isinstance(cell, str) or cell.strip()]


def is_hxl(row: Sequence[Any]) -> bool:
    """Say whether this is a row of Humanitarian Exchange Language tags, such as #adm1+name."""
    tags = ["" if type(cell) is Verbatim else str(cell).strip() for cell in filled_cells(row)]
    core = [bool(_CORE_TAG.fullmatch(tag)) for tag in tags]
    if len(tags) > 1 and all(map(_HXL_TAG.fullmatch, tags)):
        return True
    return any(core[:1]) or (any(core) and 2 * sum(core) >= len(core) and not _figures(row))


def width_of(grid: Grid) -> int:
    return min(max(grid.rows.widths), limits.COLUMNS)


def column_names(grid: Grid, number: int, table: Table | None) -> list[str]:
    """Return each column's name: ours in our spelling, the user's as given, and none twice."""
    place, width = f"{grid.name}, row {number}", width_of(grid)
    given = [_label(grid, number, index, table) for index in range(width)]
    names = [_ours(grid, number, index, given, table) for index in range(width)] if table else given
    if table:
        _require_columns(names, table, place)
    seen: Counter[str] = Counter()
    for index, name in enumerate(names):
        seen[name] += 1
        if name and seen[name] > 1:
            if table and name in table.by_name:
                first = letters(names.index(name))
                raise InputError(f"{place}: columns {first} and {letters(index)} are both {name}. Keep one.")
            names[index] = f"{name} (column {letters(index)})"
    return [
        str(name) if name or type(name) is Verbatim else f"column {letters(i)}"
        for i, name in enumerate(names)
    ]


def add_headings(grid: Grid, number: int, names: list[str]) -> None:
    """Give each column the words of this row above the header. A heading reaches as far as the next."""
    row = grid.rows[number]
    starts = [index for index, cell in enumerate(row) if filled_cells([cell])]
    ends = {columns.start: columns.stop for rows, columns in grid.merged if number in rows}
    for start, end in pairwise([*starts, len(names)]):
        place, title = f"{grid.name}, cell {letters(start)}{number}", len(starts) == 1 and start == 0
        labels = heading_labels(str(row[start]), place, title=title)
        for name in names[start : end if title else ends.get(start, end)]:
            grid.labels.setdefault(name, []).extend(labels)


def _label(grid: Grid, number: int, index: int, table: Table | None) -> str:
    """Return a header cell. Where a header takes two rows, one of our names may stand in the upper."""
    for row in (number, number - 1):
        for cell in filled_cells(grid.rows.get(row, [])[index : index + 1]):
            if row == number or (table and known_column(cell, table)):
                return unquoted(cell)
    return ""


def _parts(label: Any) -> tuple[str, str]:
    """Return the name and the unit in a label such as `Mean (h)` or `quantity*`."""
    match = _DECORATED.fullmatch(cells.key(label)) if isinstance(label, str) and len(label) < 100 else None
    return (cells.name_key(match["name"]), match["unit"] or "") if match else ("", "")


def known_column(label: Any, table: Table) -> Column | None:
    return _named(str(cells.plain(label)), table) or table.by_key.get(_parts(label)[0])


def _named(label: str, table: Table) -> Column | None:
    """A commodity's id may itself have brackets or other signs."""
    return table.by_name.get(label) or table.by_key.get(cells.name_key(label[:200]))


def _ours(grid: Grid, number: int, index: int, labels: list[str], table: Table) -> str:
    """Return our name for a column, or its label if it is the user's own."""
    label = labels[index]
    key, unit = ("", "") if _named(label, table) else _parts(label)
    column = known_column(label, table)
    if type(label) is Verbatim or not column or (unit and (key, "") in map(_parts, labels)):
        return label
    if unit and not column.required:
        below = filled_cells(grid.rows.below(number, index))
        if below and not any(cell is UNCALCULATED or values.could_hold(column, cell) for cell in below):
            return label  # such as `unloading (team)`
    grid.labels[column.name] = [Label(unit, f"{grid.name}, row {number}")] if unit else []
    return column.name


def _require_columns(names: list[str], table: Table, place: str) -> None:
    faults = []
    others = {cells.name_key(name[:100]): name for name in names if name and name not in table.by_name}
    for column in table.columns:
        if column.required and column.name not in names:
            close = difflib.get_close_matches(column.name, others, 1)
            hint = f"Is it {others[close[0]]!r}?" if close else "The header row must name it."
            faults.append(f"{place}: {table.name} needs a column {column.name}. {hint}")
    if table is DEMAND and "quantity" not in names and "commodity" not in names:
        faults.append(f"{place}: in their place, give people, or a column for each id in commodities.")
    if faults:
        raise InputError(faults)
