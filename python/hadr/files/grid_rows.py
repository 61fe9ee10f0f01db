"""The rows of a CSV file or a sheet, kept by columns."""

from array import array
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from itertools import repeat
from operator import gt, ne
from typing import Any

from hadr.reading.by_columns import check_shape, shared, where


class GridRows(Mapping[int, list[Any]]):
    """Each filled row under the number that a spreadsheet shows. An empty cell is ""."""

    def __init__(self, name: str) -> None:
        self._name = name
        self.numbers = array("q")
        self.widths = array("i")
        self.columns: dict[int, list[Any]] = {}  # those that have a value

    def extend(self, numbers: list[int], lines: Sequence[Sequence[Any]]) -> None:
        """Add rows below the others."""
        before, widths = len(self), list(map(len, lines))
        new: dict[int, Any] = dict(enumerate(zip(*lines, strict=False)))
        common = len(new)
        for position in where(map(gt, widths, repeat(common))) if widths.count(common) < len(widths) else ():
            for index, cell in enumerate(lines[position][common:], common):
                if cell != "":
                    if index not in new:
                        new[index] = [""] * len(lines)
                    new[index][position] = cell
        filled = [index for index, cells in new.items() if any(map(ne, cells, repeat("")))]
        check_shape(self._name, before + len(lines), len({*self.columns, *filled}))
        for index in filled:
            if index not in self.columns:
                self.columns[index] = [""] * before
        for index, column in self.columns.items():
            column += shared(new[index]) if index in new else repeat("", len(lines))
        self.numbers.fromlist(numbers)
        self.widths.fromlist(widths)

    def position(self, number: int) -> int:
        """Count the rows above this one."""
        return bisect_left(self.numbers, number)

    def line(self, position: int) -> list[Any]:
        columns = map(self.columns.get, range(self.widths[position]))
        return [column[position] if column else "" for column in columns]

    def below(self, number: int, index: int) -> list[Any]:
        """Return the cells of a column below this row."""
        first = self.position(number + 1)
        return self.columns[index][first:] if index in self.columns else [""] * (len(self) - first)

    def __getitem__(self, number: int) -> list[Any]:
        position = self.position(number)
        if position == len(self) or self.numbers[position] != number:
            raise KeyError(number)
        return self.line(position)

    def __iter__(self) -> Iterator[int]:
        return iter(self.numbers)

    def __len__(self) -> int:
        return len(self.numbers)
