"""A table of travel times as people keep it: starts down the side, and ends along the top."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hadr.columns import Column, Kind, Table
from hadr.display import words
from hadr.errors import InputError, Located
from hadr.files.grid import TOTAL, Grid, letters
from hadr.files.layout import rows_of
from hadr.maps.geometry import coordinates, km_between
from hadr.maps.matrix import Matrix, from_table
from hadr.model.scenario import Row
from hadr.reading import cells
from hadr.reading.near import Ids

_NO_WAY = ("x", "no", "none", "null", "closed")
_OTHER_UNIT = re.compile(r"\b(min|mins|minut\w+|sec|secs|second\w*|days|km|kms|kilomet\w+|miles)\b", re.I)
_SLOWEST = 1.5  # km/h in a straight line. A table that is slower than this may count minutes.


class _Places:
    """Finds a node by its id, or else by its name."""

    def __init__(self, nodes: Sequence[Row]) -> None:
        self.nodes = nodes
        self._ids = Ids(node["id"] for node in nodes)
        self._by_name: dict[str, list[int]] = {}
        for place, node in enumerate(nodes):
            self._by_name.setdefault(cells.key(node["name"] or node["id"]), []).append(place)
        self._labels = Ids(label for node in nodes for label in (node["id"], node["name"]) if label)

    def find(self, label: str) -> int:
        """Return a node's position, or -1."""
        named = self._by_name.get(cells.key(label), [])
        place = self._ids.index(label)
        return named[0] if place < 0 and len(named) == 1 else place

    def fault(self, label: str) -> str:
        if named := self._by_name.get(cells.key(label)):
            ids = words.listed(self.nodes[place]["id"] for place in named)
            return f"{label!r} is the name of {ids}. Write the id."
        return f"{label!r} is not an id or a name in nodes.{self._labels.hint(label)}"


def read_sheet(grid: Grid, nodes: Sequence[Row], unit: str | None, notes: list[str]) -> Matrix:
    """Return the ways in a grid. Its bare numbers count `unit`, or else hours."""
    places = _Places(nodes)
    top, side = _corner(grid, places)
    if unit is None:
        _require_hours(grid, top, side)
    labels = {index: _label(cell) for index, cell in enumerate(grid.rows[top]) if index != side}
    labels = {index: label for index, label in labels.items() if label}
    rows = _rows(grid, top, side, list(labels), notes)
    heads = {f"{grid.name}, cell {letters(index)}{top}": label for index, label in labels.items()}
    faults: list[str] = []
    ends = _matched(heads, places, faults, notes)
    starts = _matched({row.place: _label(row.get("from")) for row in rows}, places, faults, notes)
    hours = np.full((len(starts), len(ends)), np.nan)
    for i, (row, start) in enumerate(zip(rows, starts, strict=True)):
        for j, (index, end) in enumerate(zip(labels, ends, strict=True)):
            if start != end and min(start, end) >= 0:
                try:
                    hours[i, j] = _hours(row.get(_column(index)), unit or "hours")
                except cells.CellError as error:
                    faults.append(
                        f"{row.place}: the time from {nodes[start]['id']} to {labels[index]} {error}"
                    )
    if faults:
        raise InputError(faults)
    matrix = from_table(nodes, starts, ends, hours, np.full_like(hours, np.nan), notes)
    if unit is None and _is_very_slow(matrix, nodes):
        notes.append(
            f"{grid.name}: read as hours, the times are slower than walking. For minutes, use --unit."
        )
    return matrix


def _label(cell: Any) -> str:
    try:
        return "" if cells.is_empty(cell, text=True) else cells.text(cell)
    except cells.CellError:
        return str(cell)


def _corner(grid: Grid, places: _Places) -> tuple[int, int]:
    """Return the first row and the first column that name many places. A time may be a place's id too."""
    named = [
        (number, index)
        for number, line in grid.rows.items()
        for index, label in enumerate(map(_label, line))
        if label and places.find(label) >= 0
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
    for number, line in grid.rows.items():
        for cell in line if number < top else line[side : side + 1] if number == top else ():
            if found := _OTHER_UNIT.search(str(cell)):
                raise InputError(
                    f"{grid.name}, row {number} says {found[0]!r}, but hadr reads times in hours. If the "
                    "cells are times, name their unit with --unit. Divide distances by a speed first."
                )


def _column(index: int) -> str:
    return f"column_{letters(index).lower()}"


def _rows(grid: Grid, top: int, side: int, ends: list[int], notes: list[str]) -> list[Located]:
    """Read the grid as a table whose columns are `from` and a duration for each end."""
    header = [_column(index) for index in range(len(grid.rows[top]))]
    header[side] = "from"
    times = (Column(_column(index), Kind.DURATION, "") for index in ends)
    table = Table("times", "", (Column("from", Kind.ID, "", required=True), *times))
    lines = {number: line for number, line in grid.rows.items() if number <= top or line != grid.rows[top]}
    rows = rows_of(replace(grid, rows=lines | {top: header}), table, notes)
    unnamed = {name for index, name in enumerate(header) if index > side and index not in ends}
    for row in rows:
        for name in row:
            if name in unnamed and not cells.is_empty(row[name]):
                raise InputError(f"{row.place}: {name.replace('_', ' ')} has no place at its top. Name it.")
    return rows


def _matched(labels: dict[str, str], places: _Places, faults: list[str], notes: list[str]) -> list[int]:
    """Return the node of each label, or -1. An unknown label is a fault while it may be a node's."""
    found = {where: places.find(label) for where, label in labels.items()}
    first: dict[int, str] = {}
    for where, place in found.items():
        if place >= 0 and first.setdefault(place, where) != where:
            faults.append(f"{where}: {labels[where]!r} is also in {first[place]}. Keep one.")
    unknown = [where for where, place in found.items() if place < 0]
    if len(first) < len(places.nodes):
        misspelt = [where for where in unknown if not TOTAL.fullmatch(labels[where])]
        faults += [f"{where}: {places.fault(labels[where])}" for where in misspelt]
    if unknown:
        note = f"Not in nodes, and left out of the table: {words.listed(labels[where] for where in unknown)}."
        notes += [note] * (note not in notes)
    return list(found.values())


def _hours(cell: Any, unit: str) -> float:
    if isinstance(cell, str) and cells.key(cell) in _NO_WAY:
        return math.inf
    if cells.is_empty(cell):
        return math.nan
    if (hours := cells.duration(cell, unit)) <= 0:
        raise cells.CellError(cell, "but must be above 0. Write x for no way, or leave it empty if unknown.")
    return hours


def _is_very_slow(matrix: Matrix, nodes: Sequence[Row]) -> bool:
    at = coordinates(nodes)
    speeds = km_between(at[:, None], at) / matrix.hours
    speeds = speeds[speeds > 0]
    return speeds.size > 0 and bool(np.median(speeds) < _SLOWEST)
