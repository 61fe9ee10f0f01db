"""Cleans all cells of a column at once, with the result that `values.cleaner` gives for each.

Cells that are equal are cleaned once. Numbers in their column's range, and plain ids, are clean already.
"""

import json
import math
import re
from array import array
from collections.abc import Callable, Collection
from functools import lru_cache
from itertools import compress, filterfalse, repeat
from operator import is_
from typing import Any, NamedTuple

from hadr.columns import Column, Kind, Rule
from hadr.errors import MOST_FAULTS
from hadr.reading import cells, spelling, values
from hadr.reading.by_columns import Cells, batches, repeats, where
from hadr.reading.cells import CellError

ANY_TEXT = re.compile(".+", re.S)
_FEW = 8  # cells, up to which it is quicker to clean each
_LONG = 1_000  # cells, from which a column of floats is worth an array


class Cleaner(NamedTuple):
    """`one` cleans a cell. The other members say which cells need no call of it."""

    one: Callable[[Any], Any]
    numbers: Collection[type] = ()  # the types that are clean between `least` and `most`
    least: float = -spelling.EXACT
    most: float = spelling.EXACT
    clean_text: re.Pattern[str] | None = None
    reads_numbers: bool = False  # such a number is also clean where it is plainly written as text

    def all(self, column: Cells) -> tuple[Cells, dict[int, CellError]]:
        """Return the clean cells, and the faults by position. Past `MOST_FAULTS`, the rest is left empty."""
        found: list[Any] = []
        faults: dict[int, CellError] = {}
        kinds: set[type] = set()
        for batch in batches(column):
            clean: list[Any] = list(self._batch(batch)) if len(faults) <= MOST_FAULTS else [None] * len(batch)
            kinds.update(map(type, clean))
            for index in where(map(isinstance, clean, repeat(CellError))) if CellError in kinds else ():
                faults[len(found) + index] = clean[index]
                clean[index] = None
            found += clean
        return array("d", found) if len(found) >= _LONG and kinds == {float} else found, faults

    def _batch(self, batch: Cells) -> Any:
        if len(batch) <= _FEW:
            return map(self._tried, batch)
        kinds = list(map(type, batch))
        if len(distinct := set(kinds)) == 1:
            return self._alike(batch, kinds[0])
        parts = {
            kind: iter(self._alike(list(compress(batch, map(is_, kinds, repeat(kind)))), kind))
            for kind in distinct
        }
        return map(next, map(parts.__getitem__, kinds))

    def _alike(self, batch: Cells, kind: type) -> Any:
        """Clean cells of one type. A fault takes the place of its cell."""
        if kind is type(None) or (kind in self.numbers and self._in_range(batch)):
            return batch
        if kind is float and any(map(math.isnan, batch)):  # as a data frame leaves a cell empty
            return self._batch([None if math.isnan(cell) else cell for cell in batch])
        if kind not in (str, int, float):  # equal cells may differ, or have no hash
            by_id = dict(zip(map(id, batch), batch, strict=True))
            return map(dict(zip(by_id, map(self._tried, by_id.values()), strict=True)).get, map(id, batch))
        # Where few cells come twice, looking them up would take longer than reading each.
        distinct = set(batch) if repeats(batch) else batch
        others = self._other_than_plain(distinct) if kind is str else set(distinct)
        plain = list(filterfalse(others.__contains__, distinct)) if others or distinct is not batch else batch
        clean = json.loads(f"[{','.join(plain)}]") if self.reads_numbers and plain else plain
        if clean is not plain and not (self._in_range(clean) and set(map(type, clean)) <= set(self.numbers)):
            others, plain, clean = set(distinct), [], []
        if plain is batch:
            return clean
        return map(dict(zip([*plain, *others], [*clean, *map(self._tried, others)], strict=True)).get, batch)

    def _other_than_plain(self, texts: Collection[str]) -> set[str]:
        if self.reads_numbers:
            return spelling.not_plain(texts)
        return set(filterfalse(self.clean_text.fullmatch, texts)) if self.clean_text else set(texts)

    def _in_range(self, numbers: Cells) -> bool:
        return bool(self.least <= min(numbers) and max(numbers) <= self.most and not math.isnan(sum(numbers)))

    def _tried(self, cell: Any) -> Any:
        try:
            return self.one(cell)
        except CellError as error:
            return error.with_traceback(None)


@lru_cache(500)
def cleaner(column: Column, dated: bool) -> Cleaner:
    one, rule = values.cleaner(column, dated), column.rule or Rule()
    if column.many:
        return Cleaner(one)
    if column.kind in values.TEXTS:
        return Cleaner(one, clean_text=values.CLEAN_ID)
    least = -spelling.EXACT if rule.least is None else rule.least
    most = cells.DAY_COUNTS[0] - 1 if column.kind is Kind.TIME else spelling.EXACT
    numbers = {Kind.WHOLE: (int,), Kind.TIME: (int, float)} | dict.fromkeys(values.NUMBERS, (int, float))
    return Cleaner(
        one,
        numbers.get(column.kind, ()),
        math.nextafter(least, math.inf) if rule.above else least,
        most if rule.most is None else min(rule.most, most),
        reads_numbers=column.kind in numbers,
    )


def _own(cell: Any, /) -> Any:
    try:
        return None if isinstance(cell, str) and not cell else cells.plain(cell)
    except RecursionError:
        raise CellError("a nested value", "which goes too deep.") from None


OWN = Cleaner(_own, (int, float), clean_text=ANY_TEXT)  # for a column of the user's own
