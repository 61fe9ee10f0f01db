"""Learns from a table's clear cells how to read its unclear ones.

`1.234` and `01/02/2026` have two meanings, but `6,2` and `31/01/2026` have one. A column's own clear
cells decide first, then those of the table's other columns. Where they disagree, nothing is learnt.
"""

import re
from collections.abc import Iterable
from typing import TypeVar

from hadr.columns import Column, Kind, Table
from hadr.errors import Located
from hadr.reading import cells, spelling
from hadr.reading.spelling import Habits

TEXT_KINDS = (Kind.TEXT, Kind.ID, Kind.WORDS, Kind.CHOICE, Kind.ZONE)

_TWO_WAYS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([.,])\d{3}(?![\d.,])|^\d\d?([-/.])\d\d?[-/.]")
_T = TypeVar("_T")


def attach_habits(
    rows: list[Located], names: list[str], table: Table | None, separator: str, notes: list[str]
) -> None:
    """Replace each unclear cell by one that carries what was learnt. `separator` is a CSV file's."""
    known = table.by_name if table else {}
    names = [name for name in names if not table or (name in known and known[name].kind not in TEXT_KINDS)]
    texts = {name: _texts(rows, name) for name in names}
    unclear = {name: set(filter(_is_unclear, texts[name])) for name in names}
    if not any(unclear.values()):
        return
    marks = {name: _shown(spelling.decimal_marks(_tidy(text)) for text in texts[name]) for name in names}
    orders = {name: _shown(spelling.day_orders(_tidy(text)) for text in texts[name]) for name in names}
    dotted = _shown(spelling.day_orders(_tidy(t)) for name in names for t in texts[name] if "." in t[:3])
    for name in filter(unclear.get, names):
        decimal = marks[name] or (set().union(*marks.values()) if table else set())
        day_first = orders[name] or (set().union(*orders.values()) if table else set())
        # Where the comma parts the cells, the point is the decimal mark unless the table shows otherwise.
        assumed = not decimal and separator == ","
        habits = Habits("." if assumed else _only(decimal), _only(day_first), True, _only(dotted or {True}))
        small = name in known and _is_small(known[name])
        found = [row for row in rows if type(row.get(name)) is str and row[name] in unclear[name]]
        for row in found:
            row[name] = cells.with_habits(
                row[name], spelling.below_a_thousand(row[name]) if small else habits
            )
        if assumed and not small and (first := next((row for row in found if "," in row[name]), None)):
            notes.append(
                f"{first.place}: the comma in {name} {first[name]!r} is read as a thousands separator."
            )


def _texts(rows: list[Located], name: str) -> set[str]:
    return {cell for row in rows if type(cell := row.get(name)) is str and not cell.isdigit()}


def _tidy(text: str) -> str:
    return text.strip() if text.isascii() else spelling.in_ascii(text)


def _is_unclear(text: str) -> bool:
    return bool(_TWO_WAYS.search(_tidy(text)))


def _shown(readings: Iterable[list[_T]]) -> set[_T]:
    """Return the habits that some cell can only have been written with."""
    return {possible[0] for possible in readings if len(possible) == 1}


def _only(habits: set[_T]) -> _T | None:
    return next(iter(habits)) if len(habits) == 1 else None


def _is_small(column: Column) -> bool:
    return bool(column.rule and column.rule.most is not None and column.rule.most < 1000)
