"""A table of travel times as people keep it: starts down the side, and ends along the top."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain, takewhile

from hadr.columns import Column, Kind, Table
from hadr.display import words
from hadr.errors import InputError
from hadr.files.grid import Grid, letters
from hadr.files.header import width_of
from hadr.files.layout import table_below
from hadr.maps.matrix import Matrix
from hadr.maps.times import Places, label_of, matched, matrix_of
from hadr.model.collector import collector_paused
from hadr.model.scenario import Row
from hadr.reading import cells
from hadr.reading.by_columns import LocatedColumns, holding

_OTHER_UNIT = re.compile(r"\b(min|mins|minut\w+|sec|secs|second\w*|days|km|kms|kilomet\w+|miles)\b", re.I)
_EDGE = 100  # the first rows and columns, in which the labels are sought


@collector_paused()
def read_sheet(grid: Grid, nodes: Sequence[Row], unit: str | None, notes: list[str]) -> Matrix:
    """Return the ways in a grid. Its bare numbers count `unit`, or else hours."""
    places = Places(nodes)
    top, side = _corner(grid, places)
    if unit is None:
        _require_hours(grid, top, side)
    labels = {index: label_of(cell) for index, cell in enumerate(grid.rows[top]) if index != side}
    labels = {index: label for index, label in labels.items() if label}
    rows, tops = _rows(grid, top, side, list(labels), notes), list(labels.values())
    heads = {f"{grid.name}, cell {letters(index)}{top}": label for index, label in labels.items()}
    faults: list[str] = []
    ends = matched(heads, places, faults, notes)
    sides = {rows.place(row): label_of(cell) for row, cell in enumerate(rows.get("from"))}
    starts = matched(sides, places, faults, notes)

    def subject(row: int, column: int) -> str:
        return f"{rows.place(row)}: the time from {nodes[starts[row]]['id']} to {tops[column]}"

    columns = [rows.get(_column(index)) for index in labels]
    return matrix_of(
        columns, nodes, starts, ends, unit=unit, name=grid.name, subject=subject, faults=faults, notes=notes
    )


def _corner(grid: Grid, places: Places) -> tuple[int, int]:
    """Return the first row and the first column that name many places. A time may be a place's id too."""
    edges = {index: some if index < _EDGE else some[:_EDGE] for index, some in grid.rows.columns.items()}
    labels = places.among(list(chain.from_iterable(edges.values())))
    named = [
        (grid.rows.numbers[row], index) for index, some in edges.items() for row in holding(some, labels)
    ]
    shape = "It needs such names along its top row and down its first column, with a time where two meet."
    if not named:
        ids = words.listed(node["id"] for node in places.nodes)
        raise InputError(f"{grid.name} has none of the ids or names in nodes, such as {ids}. {shape}")
    top, side = (_first_of_many(Counter(lines)) for lines in zip(*named, strict=True))
    if (top, side) in named:
        raise InputError(f"{grid.name} is not a square table of the ids or names in nodes. {shape}")
    return top, side


def _first_of_many(counts: Counter[int]) -> int:
    most = max(counts.values())
    return min(line for line, count in counts.items() if 2 * count > most)


def _require_hours(grid: Grid, top: int, side: int) -> None:
    for number, line in takewhile(lambda row: row[0] <= top, grid.rows.items()):
        for cell in line if number < top else line[side : side + 1]:
            if found := _OTHER_UNIT.search(str(cell)):
                raise InputError(
                    f"{grid.name}, row {number} says {found[0]!r}, but hadr reads times in hours. If the "
                    "cells are times, name their unit with --unit. Divide distances by a speed first."
                )


def _column(index: int) -> str:
    return f"column_{letters(index).lower()}"


def _rows(grid: Grid, top: int, side: int, ends: list[int], notes: list[str]) -> LocatedColumns:
    """Read the grid as a table whose columns are `from` and a duration for each end."""
    names = [_column(index) for index in range(width_of(grid))]
    names[side] = "from"
    times = (Column(_column(index), Kind.DURATION, "") for index in ends)
    table = Table("times", "", (Column("from", Kind.ID, "", required=True), *times))
    rows = table_below(grid, top, names, table, notes)
    for name in (name for name in names[side + 1 : len(grid.rows[top])] if name not in table.by_name):
        for row in (row for row in rows.filled(name) if not cells.is_empty(rows.cells[name][row])):
            raise InputError(f"{rows.place(row)}: {name.replace('_', ' ')} has no place at its top. Name it.")
    return rows
