"""A table that is kept as a list for each column, so that a million rows need no object each.

A function such as `set`, `map` or `min` goes through a million cells in a few hundredths of a second, where a
loop takes seconds. NumPy is not used, since loading it would delay every command.
"""

import copy
from array import array
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, compress, count, repeat
from operator import is_, is_not
from typing import Any, TypeVar, cast, overload

from hadr import limits
from hadr.errors import InputError, Located
from hadr.reading import spelling

Cells = Sequence[Any]  # a list, or an array of floats

_Self = TypeVar("_Self", bound="Columns")
_BATCH = 50_000  # cells. A set of so many stays in the processor's cache.
_SAMPLE = 10  # a sample is one of so many equal parts, and has at least so many cells
_DISTINCT = 0.95  # the share of a sample that differs, from which its cells count as all different


class Columns(Sequence[dict[Any, Any]]):
    """It never changes. None is an empty cell, which a row leaves out unless its column is among `kept`."""

    def __init__(self, cells: Mapping[Any, Cells], size: int, kept: Collection[Any] = ()) -> None:
        self.cells, self.kept, self._size = cells, kept, size

    @staticmethod
    def of_rows(rows: Sequence[Mapping[Any, Any]], name: str) -> "Columns":
        """`name` is that of the table in messages."""
        labels = dict.fromkeys(chain.from_iterable(rows))
        check_shape(name, len(rows), len(labels))
        return Columns({label: [row.get(label) for row in rows] for label in labels}, len(rows))

    @staticmethod
    def joined(parts: Sequence["Columns"], name: str) -> "Columns":
        """Return the rows of all parts, one after another."""
        if len(parts := list(filter(None, parts))) == 1:
            return parts[0]
        size = sum(map(len, parts))
        labels = dict.fromkeys(label for part in parts for label in part.cells)
        check_shape(name, size, len(labels))
        cells = {label: list(chain.from_iterable(part.get(label) for part in parts)) for label in labels}
        return Columns(cells, size, {label for part in parts for label in part.kept})

    def get(self, label: Any) -> Cells:
        """Return a column, whether the table has it or not."""
        return self.cells[label] if label in self.cells else [None] * self._size

    def filled(self, label: Any) -> Iterator[int]:
        """Yield the rows whose cell in this column is not empty."""
        return where(map(is_not, self.cells.get(label, ()), repeat(None)))

    def has(self, label: Any) -> bool:
        """Say whether any cell of this column is filled."""
        return next(self.filled(label), None) is not None

    def empty(self, label: Any) -> Iterator[int]:
        cells = self.get(label)
        return where(() if isinstance(cells, array) or all(cells) else map(is_, cells, repeat(None)))

    def replace(self: _Self, cells: Mapping[Any, Cells]) -> _Self:
        """Return a copy that has these whole columns."""
        if not cells:
            return self
        changed = copy.copy(self)
        changed.cells = {**self.cells, **cells}
        return changed

    def edited(self: _Self, edits: Mapping[int, Mapping[Any, Any]]) -> _Self:
        """Return a copy that has these cells in these rows."""
        changed = {label: list(self.get(label)) for label in dict.fromkeys(chain(*edits.values()))}
        for index, cells in edits.items():
            for label, cell in cells.items():
                changed[label][index] = cell
        return self.replace(changed)

    def __len__(self) -> int:
        return self._size

    @overload
    def __getitem__(self, index: int) -> dict[Any, Any]: ...
    @overload
    def __getitem__(self, index: slice) -> list[dict[Any, Any]]: ...
    def __getitem__(self, index: int | slice) -> Any:
        found = range(self._size)[index]
        if isinstance(found, range):
            return [self[each] for each in found]
        return self._row(found, [cells[found] for cells in self.cells.values()])

    def __iter__(self) -> Iterator[dict[Any, Any]]:
        lines = zip(*self.cells.values(), strict=True) if self.cells else repeat((), self._size)
        return map(self._row, count(), lines)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Columns):
            return NotImplemented
        pairs = ((self.get(label), other.get(label)) for label in {*self.cells, *other.cells})
        return len(self) == len(other) and all(a is b or list(a) == list(b) for a, b in pairs)

    def _row(self, index: int, line: Sequence[Any]) -> dict[Any, Any]:
        pairs, kept = zip(self.cells, line, strict=True), self.kept
        return {label: cell for label, cell in pairs if cell is not None or label in kept}


class LocatedColumns(Columns):
    """A table from a file. Its rows are `Located`, by the file's `name` and their `numbers`."""

    def __init__(
        self, cells: Mapping[Any, Cells], kept: Collection[Any], name: str, numbers: Sequence[int]
    ) -> None:
        super().__init__(cells, len(numbers), kept)
        self.name, self.numbers = name, numbers

    def place(self, index: int) -> str:
        return f"{self.name}, row {self.numbers[index]}"

    def row(self, index: int) -> Located:
        return cast(Located, self[index])

    def rows(self) -> list[Located]:
        return cast(list[Located], list(self))

    def _row(self, index: int, line: Sequence[Any]) -> Located:
        return Located(super()._row(index, line), self.place(index))


def check_shape(name: str, rows: int, columns: int) -> None:
    if columns > limits.COLUMNS:
        raise InputError(f"{name} has more than {limits.COLUMNS:,} columns, hadr's limit.")
    if rows * columns > limits.CELLS:
        raise InputError(
            f"{name} has {rows:,} rows and {columns:,} columns, which is past the limit of {limits.CELLS:,} "
            "values in one table. Remove columns that you do not need."
        )


def where(flags: Iterable[object]) -> Iterator[int]:
    """Yield the positions of the flags that are true."""
    return compress(count(), flags)


def holding(cells: Cells, values: Collection[Any]) -> Iterator[int]:
    """Yield the positions of the cells that are among these values."""
    return where(map(values.__contains__, cells) if values else ())


def batches(cells: Cells) -> Iterator[Cells]:
    return (cells[start : start + _BATCH] for start in range(0, len(cells), _BATCH))


def texts_in(cells: Cells) -> Iterator[str]:
    """Yield each cell that is text, and few of them twice. The cells are those of a sheet or a CSV file."""
    return chain.from_iterable(map(_texts, batches(cells)))


def words_in(cells: Cells) -> Iterator[str]:
    """Yield those of these texts that do not begin with a digit from 0 to 9."""
    for texts in map(_texts, batches(cells)):
        if texts and not "0" <= min(texts)[:1] <= max(texts)[:1] <= "9":
            yield from (text for text in texts if not "0" <= text[:1] <= "9")


def telling_texts(cells: Cells) -> set[str]:
    """Return the texts among such cells, but of all plain numbers just one that has a decimal point."""
    found, plain = set(), False
    for texts in map(_texts, batches(cells)):
        found.update(others := spelling.not_plain(texts))
        if not plain and (number := next((t for t in texts if "." in t and t not in others), None)):
            found.add(number)
            plain = True
    return found


def repeats(cells: Cells) -> bool:
    """Guess from the first cells whether many cells are equal. If few are, a set of them saves no work."""
    sample = cells[: max(len(cells) // _SAMPLE, _SAMPLE)]
    return len(set(sample)) < _DISTINCT * len(sample)


def shared(cells: Cells) -> Cells:
    """Return the cells with one object for texts that are equal, where that saves memory."""
    are_texts = set(map(type, cells)) <= {str, type(None)}
    return list(map({}.setdefault, cells, cells)) if are_texts and repeats(cells) else cells


def swapped(cells: Cells, changes: Mapping[Any, Any]) -> Cells:
    """Return the cells, with the value of `changes` in place of each that is a key there."""
    return list(map(changes.get, cells, cells)) if changes else cells


def _texts(batch: Cells) -> list[str]:
    return list(filter(str.__instancecheck__, set(batch) if repeats(batch) else batch))
