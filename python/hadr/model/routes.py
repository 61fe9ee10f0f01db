"""The routes of a scenario. They are kept by columns, and a row is made only when it is asked for."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import count
from operator import eq
from types import MappingProxyType
from typing import Any, overload

from hadr._core import TravelTime
from hadr.columns import ROUTES
from hadr.reading import laws
from hadr.reading.by_columns import Cells, Columns, holding, swapped
from hadr.reading.cells import key
from hadr.reading.near import Ids

Row = Mapping[str, Any]

_REMEMBERED = 20_000  # rows, of 1 kB each
_SHOWN = 100  # rows, in `repr`
_PREFIX = f"{ROUTES.id_prefix}-"


class Routes(Sequence[Row]):
    """Behaves as a tuple of read-only rows that have every column."""

    def __init__(self, cells: Columns, spread: float) -> None:
        """`cells` are complete, but for defaults, ids that are left empty, and an sd that `spread` gives."""
        self.cells, self._spread = cells, spread
        self._rows: dict[int, Row] = {}

    def column(self, name: str) -> Cells:
        """Return the cell of each row. An sd that `spread` gives is None."""
        cells = self.cells.get(name)
        if name == "id" and None in cells:
            return [cell or f"{_PREFIX}{number}" for number, cell in enumerate(cells, 1)]
        default = ROUTES.defaults[name]
        return cells if default is None else swapped(cells, {None: default})

    def having(self, name: str) -> Iterator[Row]:
        """Yield the rows whose cell in this column is not empty."""
        return map(self.__getitem__, self.cells.filled(name))

    def closable(self) -> set[int]:
        """Return the positions of the rows that may be closed, at some time or at all times."""
        shut = (holding(self.cells.cells.get(name, ()), {0}) for name in ("passable", "max_trips"))
        return set().union(*shut, *map(self.cells.filled, ("opens", "closes")))

    @cached_property
    def ids(self) -> Ids:
        return Ids.at(_Positions(self))

    @cached_property
    def laws(self) -> dict[int, TravelTime]:
        """The travel time of each row that its mean and sd do not give. Like rows share one."""
        names = self.cells.cells.get("distribution", ())
        found, alike = {}, dict[object, TravelTime]()
        for index in holding(names, set(names) - {None, *laws.BY_MEAN_AND_SD}):
            if (key := laws.law_key(row := self[index])) not in alike:
                alike[key] = laws.travel_time(row)
            found[index] = alike[key]
        return found

    @cached_property
    def by_via(self) -> dict[str, list[int]]:
        """The positions of the rows that have each via word, by the word's key."""
        by_cell, found = defaultdict(list), defaultdict[str, list[int]](list)
        for index, cell in enumerate(self.cells.cells.get("via", ())):
            by_cell[cell].append(index)
        for cell, rows in by_cell.items():
            for word in set(key(cell or "").split()):
                found[word] += rows
        return dict(found)

    def followed_by(self, rows: Columns) -> "Routes":
        return Routes(Columns.joined([self.cells, rows], ROUTES.name), self._spread) if rows else self

    def __len__(self) -> int:
        return len(self.cells)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Row, ...]: ...
    def __getitem__(self, index: int | slice) -> Row | tuple[Row, ...]:
        if type(index) is int and (row := self._rows.get(index)) is not None:
            return row
        found = range(len(self))[index]
        if isinstance(found, range):
            return tuple(map(self.__getitem__, found))
        if len(self._rows) >= _REMEMBERED:
            self._rows = {}
        row = self._rows[found] = self._row(found, self.cells[found])
        return row

    def __iter__(self) -> Iterator[Row]:
        if len(self) < _REMEMBERED:
            return map(self.__getitem__, range(len(self)))
        return map(self._row, count(), self.cells)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Routes | tuple):
            return NotImplemented
        return self is other or (len(self) == len(other) and all(map(eq, self, other)))

    def __add__(self, other: Sequence[Row]) -> tuple[Row, ...]:
        return (*self, *other)

    def __radd__(self, other: Sequence[Row]) -> tuple[Row, ...]:
        return (*other, *self)

    def __repr__(self) -> str:
        return repr(tuple(self)) if len(self) <= _SHOWN else f"<{len(self):,} routes>"

    def _row(self, index: int, cells: dict[str, Any]) -> Row:
        row: dict[str, Any] = ROUTES.defaults | cells
        if row["id"] is None:
            row["id"] = f"{_PREFIX}{index + 1}"
        if row["sd"] is None:
            row["sd"] = self._spread * row["mean"]
        return MappingProxyType(row)


class _Positions(Mapping[str, int]):
    """Finds a row by its id. An id that was left empty holds the row's number, and so needs no entry."""

    def __init__(self, routes: Routes) -> None:
        self._size, self._given = len(routes), routes.cells.cells.get("id", ())
        self._named = dict(zip(self._given, count(), strict=False))

    def __getitem__(self, name: str) -> int:
        if name is not None and name in self._named:
            return self._named[name]
        digits = name.removeprefix(_PREFIX) if isinstance(name, str) else ""
        index = int(digits) - 1 if digits.isdecimal() and len(digits) < 10 else -1
        if 0 <= index < self._size and name == self._id(index):
            return index
        raise KeyError(name)

    def __iter__(self) -> Iterator[str]:
        return map(self._id, range(self._size))

    def __len__(self) -> int:
        return self._size

    def _id(self, index: int) -> str:
        return (self._given and self._given[index]) or f"{_PREFIX}{index + 1}"
