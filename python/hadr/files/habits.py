"""Learns from a table's clear cells how to read its unclear ones.

`1.234` and `01/02/2026` have two meanings, but `6,2` and `31/01/2026` have one. A column's own clear
cells decide first, then those of the table's other columns. Where they disagree, nothing is learnt.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from itertools import islice
from typing import TypeVar

from hadr.columns import Column, Kind, Table
from hadr.reading import cells, spelling
from hadr.reading.by_columns import LocatedColumns, holding, swapped, telling_texts
from hadr.reading.spelling import Habits

TEXT_KINDS = (Kind.TEXT, Kind.ID, Kind.WORDS, Kind.CHOICE, Kind.ZONE)

_TWO_WAYS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([.,])\d{3}(?![\d.,])|^\d\d?([-/.])\d\d?[-/.]")
_T = TypeVar("_T")


def with_habits(
    rows: LocatedColumns, table: Table | None, separator: str, notes: list[str]
) -> LocatedColumns:
    """Replace each unclear cell by one that carries what was learnt. `separator` is a CSV file's."""
    known = table.by_name if table else {}
    names = [n for n in rows.cells if not table or (n in known and known[n].kind not in TEXT_KINDS)]
    texts = {name: telling_texts(rows.cells[name]) for name in names}
    every = set[str]().union(*texts.values())
    if not (unclear := set(filter(_is_unclear, every))):
        return rows
    marks, orders = _shown(spelling.decimal_marks, every), _shown(spelling.day_orders, every)
    dotted = {order for order, shown in orders.items() if any("." in text[:3] for text in shown)}
    written, changed = cache(cells.with_habits), {}
    for name in (name for name in names if not unclear.isdisjoint(texts[name])):
        decimal = _among(marks, texts[name]) or set(marks if table else ())
        day_first = _among(orders, texts[name]) or set(orders if table else ())
        # Where the comma parts the cells, the point is the decimal mark unless the table shows otherwise.
        assumed = not decimal and separator == ","
        habits = Habits("." if assumed else _only(decimal), _only(day_first), True, _only(dotted or {True}))
        small, column = name in known and _is_small(known[name]), rows.cells[name]
        found = {
            text: written(text, spelling.below_a_thousand(text) if small else habits)
            for text in texts[name] & unclear
        }
        changed[name] = swapped(column, found)
        commas = {text for text in found if "," in text} if assumed and not small else set()
        for first in islice(holding(column, commas), 1):
            comma = f"the comma in {name} {column[first]!r}"
            notes.append(f"{rows.place(first)}: {comma} is read as a thousands separator.")
    return rows.replace(changed)


def _tidy(text: str) -> str:
    return text.strip() if text.isascii() else spelling.in_ascii(text)


def _is_unclear(text: str) -> bool:
    return bool(_TWO_WAYS.search(_tidy(text)))


def _shown(readings: Callable[[str], list[_T]], texts: Iterable[str]) -> dict[_T, set[str]]:
    """Return each habit that some texts can only have been written with, and those texts."""
    found = defaultdict(set)
    for text in texts:
        if len(possible := readings(_tidy(text))) == 1:
            found[possible[0]].add(text)
    return found


def _among(shown: Mapping[_T, set[str]], texts: set[str]) -> set[_T]:
    return {habit for habit, showing in shown.items() if not showing.isdisjoint(texts)}


def _only(habits: set[_T]) -> _T | None:
    return next(iter(habits)) if len(habits) == 1 else None


def _is_small(column: Column) -> bool:
    return bool(column.rule and column.rule.most is not None and column.rule.most < 1000)
