"""What a sheet, a data frame and an array of times have in common: labels for places, and cells for hours."""

import math
from collections.abc import Callable, Sequence
from itertools import repeat
from typing import Any

import numpy as np

from hadr.display import words
from hadr.errors import InputError
from hadr.files.grid import TOTAL
from hadr.maps.geometry import coordinates, km_between
from hadr.maps.matrix import Matrix, from_table
from hadr.model.scenario import Row
from hadr.reading import cells, spelling
from hadr.reading.by_columns import Cells
from hadr.reading.near import Ids
from hadr.reading.whole_columns import Cleaner

_NO_WAY = ("x", "no", "none", "null", "closed")
_SLOWEST = 1.5  # km/h in a straight line. A table that is slower than this may count minutes.


class _Hours(float):
    """A time that is known to count hours, whatever bare numbers count."""


class Places:
    """Finds a node by its id, or else by its name."""

    def __init__(self, nodes: Sequence[Row]) -> None:
        self.nodes = nodes
        self._ids = Ids(node["id"] for node in nodes)
        self._by_name: dict[str, list[int]] = {}
        for place, node in enumerate(nodes):
            self._by_name.setdefault(cells.key(node["name"] or node["id"]), []).append(place)
        self._labels = Ids(label for node in nodes for label in (node["id"], node["name"]) if label)
        self._keys = set(map(cells.key, self._labels))

    def find(self, label: str) -> int:
        """Return a node's position, or -1."""
        named = self._by_name.get(cells.key(label), [])
        place = self._ids.index(label)
        return named[0] if place < 0 and len(named) == 1 else place

    def among(self, some: Cells) -> set[Any]:
        """Return the cells of a sheet that name a node. A plain number can only do so as it is spelt."""
        found = set(some)
        texts = set(filter(str.__instancecheck__, found))
        others = (found - texts) | spelling.not_plain(texts) | (texts & self._keys)
        return {cell for cell in others if (label := label_of(cell)) and self.find(label) >= 0}

    def fault(self, label: str) -> str:
        if named := self._by_name.get(cells.key(label)):
            ids = words.listed(self.nodes[place]["id"] for place in named)
            return f"{label!r} is the name of {ids}. Write the id."
        return f"{label!r} is not an id or a name in nodes.{self._labels.hint(label)}"


def label_of(cell: Any) -> str:
    try:
        return "" if cells.is_empty(cell, text=True) else cells.text(cell)
    except cells.CellError:
        return str(cell)


def matched(labels: dict[str, str], places: Places, faults: list[str], notes: list[str]) -> list[int]:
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


def matrix_of(
    columns: Sequence[Cells],
    nodes: Sequence[Row],
    starts: Sequence[int],
    ends: Sequence[int],
    *,
    unit: str | None,
    name: str,
    subject: Callable[[int, int], str],
    faults: list[str],
    notes: list[str],
) -> Matrix:
    """Return the ways in a table that has a column for each of `ends`, or raise its faults and the others.

    -1 is a row or a column to pass over. `subject` names the cell in a row and a column.
    """
    passed_over = [row for row, start in enumerate(starts) if start < 0]
    row_of, times = {start: row for row, start in enumerate(starts)}, []
    for given, end in zip(columns, ends, strict=True):
        counted = list(given) if end >= 0 else [None] * len(starts)
        for row in [*passed_over, row_of[end]] if end in row_of else passed_over:
            counted[row] = None
        times += counted
    cleaner = Cleaner(
        lambda cell: _hours(cell, unit or "hours"), (int, float), least=math.ulp(0), reads_numbers=True
    )
    clean, errors = cleaner.all(times)
    for row, column, error in sorted(
        (at % len(starts), at // len(starts), str(e)) for at, e in errors.items()
    ):
        faults.append(f"{subject(row, column)} {error}")
    if faults:
        raise InputError(faults)
    hours = np.array(clean, float)
    if unit:
        hours[~np.fromiter(map(isinstance, clean, repeat(_Hours)), bool)] *= cells.HOURS_IN[unit]
    hours = hours.reshape(len(ends), len(starts)).T
    matrix = from_table(nodes, starts, ends, hours, np.full_like(hours, np.nan), notes)
    matrix.is_exact = True
    if unit is None and _is_very_slow(matrix, nodes):
        notes.append(f"{name}: read as hours, the times are slower than walking. For minutes, use --unit.")
    return matrix


def _hours(cell: Any, unit: str) -> _Hours | None:
    if cells.key(cell) in _NO_WAY if isinstance(cell, str) else isinstance(cell, float) and cell == math.inf:
        return _Hours(math.inf)
    if cells.is_empty(cell):
        return None
    if (hours := cells.duration(cell, unit)) <= 0:
        raise cells.CellError(cell, "but must be above 0. Write x for no way, or leave it empty if unknown.")
    return _Hours(hours)


def _is_very_slow(matrix: Matrix, nodes: Sequence[Row]) -> bool:
    at = coordinates(nodes)
    if np.isnan(at).all():
        return False
    speeds = km_between(at[:, None], at) / matrix.hours
    speeds = speeds[speeds > 0]
    return speeds.size > 0 and bool(np.median(speeds) < _SLOWEST)
