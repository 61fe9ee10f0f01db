"""The ways that a table gives, whether from a sheet or from a routing service."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from hadr.display import words
from hadr.maps.geometry import Floats, Ints
from hadr.maps.ways import Found, LeftOut
from hadr.model.scenario import Row


@dataclass
class Matrix:
    """Has a row for each start and a column for each end. Infinity is no way, and NaN is unknown."""

    hours: Floats
    km: Floats
    left_out: dict[int, LeftOut] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    credit: str | None = None
    is_exact: bool = False
    crossings: dict[str, tuple[float, float]] = field(default_factory=dict)

    def nearest(self, place: int, count: int) -> Sequence[int]:
        joined = np.flatnonzero(self._joined(place))
        return list(joined[np.argsort(self.hours[place, joined], kind="stable")[:count]].tolist())

    def there_and_back(self, place: int, others: Ints) -> Found:
        others = others[self._joined(place)[others]]
        hours, km = (
            np.concatenate([cells[place, others], cells[others, place]]) for cells in (self.hours, self.km)
        )
        return Found.both_ways(place, others, hours, np.where(np.isfinite(km), km, np.nan))

    def on_shortcut(self, start: int, end: int, km: float) -> str:
        return ""

    def avoided(self, rows: Ints) -> Ints:
        return rows[:0]

    def _joined(self, place: int) -> NDArray[np.bool_]:
        joined: NDArray[np.bool_] = np.isfinite(self.hours[place] + self.hours[:, place])
        joined[place] = False
        return joined


def from_table(
    nodes: Sequence[Row],
    starts: Sequence[int],
    ends: Sequence[int],
    hours: Floats,
    km: Floats,
    notes: list[str],
) -> Matrix:
    """Return the ways of a table whose rows are the places `starts`, and whose columns are `ends`.

    -1 is a row or a column to pass over. Where only one direction is known, it counts for both.
    """
    listed = {*starts, *ends}
    left_out = {place: LeftOut("not in the table") for place in range(len(nodes)) if place not in listed}
    hours, km = (_square(len(nodes), starts, ends, cells) for cells in (hours, km))
    mirrored = np.isnan(hours) & ~np.isnan(hours.T)
    hours, km = (np.where(mirrored, cells.T, cells) for cells in (hours, km))
    if mirrored.any():
        pairs = words.counted(int(mirrored.sum()), "pair")
        notes.append(f"The table gives only one direction for {pairs}. It is used for both.")
    if one_way := np.argwhere(np.isfinite(hours) & np.isinf(hours.T)).tolist():
        named = words.listed(f"{nodes[start]['id']} -> {nodes[end]['id']}" for start, end in one_way)
        notes.append(f"The table has no way back for {named}. Such a pair gets no route.")
    return Matrix(hours, km, left_out, notes)


def _square(size: int, starts: Sequence[int], ends: Sequence[int], cells: Floats) -> Floats:
    square = np.full((size + 1, size + 1), np.nan)  # the last row and column take what is passed over
    square[np.ix_(starts, ends)] = cells
    return square[:size, :size]
