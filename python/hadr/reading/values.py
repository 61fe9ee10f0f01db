"""Turns one cell into the clean value of its column: what JSON holds, within the column's rule."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from itertools import islice
from typing import Any

from hadr import limits
from hadr.columns import Column, Kind
from hadr.reading import cells, laws, spelling, units
from hadr.reading.cells import CellError
from hadr.reading.degrees import degrees
from hadr.reading.near import Ids
from hadr.reading.zones import zone_named

TEXTS = (Kind.TEXT, Kind.ID)
NUMBERS = (Kind.NUMBER, Kind.PERCENT, Kind.PROBABILITY, Kind.DURATION)
CLEAN_ID = re.compile(r"(?![nN]/[aA]$)[\w/.-]+", re.ASCII)
_YES, _NO = ("yes", "y", "true"), ("no", "n", "false")  # which nobody takes for an id
_SAME_CHOICE = {"log_normal": "lognormal", "chi_squared": "chi2", "gaussian": "normal"}


def cleaner(column: Column, dated: bool) -> Callable[[Any], Any]:
    """Return the function that cleans this column's cells. It gives None for an empty cell."""
    is_text = column.kind in TEXTS
    is_one_text = is_text and not column.many
    rule = column.rule
    least = -spelling.EXACT if rule is None or rule.least is None else rule.least
    most = spelling.EXACT if rule is None or rule.most is None else min(rule.most, spelling.EXACT)
    plain_types = () if column.many else (int, float) if column.kind in NUMBERS else ()

    def are_plain(parts: Any) -> bool:
        are_floats = type(parts) in (list, tuple) and set(map(type, parts)) == {float}
        return are_floats and len(parts) <= limits.LISTED and all(least < part <= most for part in parts)

    def clean(cell: Any) -> Any:
        if type(cell) in plain_types and least < cell <= most:  # most cells, so spare them the rest
            return cell
        if is_one_text and type(cell) is str and CLEAN_ID.fullmatch(cell):
            return cell
        if column.many and column.kind in NUMBERS and are_plain(cell):  # such as samples
            return tuple(cell)
        if cells.is_empty(cell, text=is_text):
            return None
        if column.many:
            return _many(column, cell, dated) or None
        return _one(column, cell, dated)

    return clean


def could_hold(column: Column, cell: Any, ids: Ids | None = None) -> bool:
    """Say whether a cell is of this column's kind, in its range or not. `ids` are those that it may name."""
    if cells.is_empty(cell, text=column.kind in TEXTS):
        return False
    if isinstance(cell, str) and column.kind in (*NUMBERS, Kind.WHOLE):
        cell = units.without_unit(cell)
    kind = Kind.NUMBER if column.kind is Kind.WHOLE else column.kind
    try:
        value = cleaner(replace(column, kind=kind, rule=None), dated=False)(cell)
    except CellError as error:
        return isinstance(error.__cause__, spelling.Unclear) or cells.is_sheet_error(cell)
    if column.kind is not Kind.ID:
        return True
    names = value or () if column.many else [value]
    return any(ids.find(name) if ids else cells.key(name) not in _YES + _NO for name in names)


def check_range(column: Column, number: float, cell: object) -> None:
    """Raise `CellError` unless `number`, which was read from `cell`, keeps to the column's rule."""
    if column.rule and not column.rule.allows(number):
        raise CellError(cell, f"but must be {column.rule}{_advice(column, number)}")
    if abs(number) > limits.NUMBER:
        raise CellError(cell, f"but no number may be larger than {limits.NUMBER:g}.")


def _advice(column: Column, number: float) -> str:
    if column.kind is Kind.PROBABILITY and 1 < number <= 100:
        return f". For {number:g} %, write {number / 100:g}."
    if column.kind is Kind.TIME:
        return " hours from the start, the longest horizon that hadr takes."
    return "."


def _many(column: Column, cell: Any, dated: bool) -> tuple[Any, ...]:
    parts = list(islice(_parts(column, cell), limits.LISTED + 1))
    if len(parts) > limits.LISTED:
        raise CellError("a long list", f"but hadr takes at most {limits.LISTED:,} values in one cell.")
    return tuple(_one(column, part, dated) for part in parts)


def _parts(column: Column, cell: Any) -> Iterable[Any]:
    if column.kind is Kind.DURATION:
        return cells.durations(cell)
    if isinstance(cell, str):
        return [part for part in re.split(";" if ";" in cell else r",?\s+", cell) if part.strip()]
    return cell if isinstance(cell, Iterable) and not isinstance(cell, Mapping) else [cell]


def _answer(cell: Any) -> bool:
    if (word := cells.key(str(cell)).removesuffix(".0")) not in (*_YES, *_NO, "1", "0"):
        raise CellError(cell, "but must be yes or no.")
    return word in (*_YES, "1")


def _one(column: Column, cell: Any, dated: bool) -> Any:
    kind = column.kind
    if kind in TEXTS:
        return cells.text(cell)
    if column.name in ("distribution", "late_tolerance") and (table := _table(column, cell)):
        return table
    if kind is Kind.TIME:
        point = cells.point_in_time(cell, dated=dated)
        return cells.plain(point) if isinstance(point, datetime | spelling.DayAndTime) else point
    if kind is Kind.ANSWER:
        return _answer(cell)
    if kind is Kind.CHOICE:
        return _choice(column, cell)
    value = degrees(cell, column.name) if column.unit == "degrees" else _READERS[kind](cell)
    if not isinstance(value, str):
        check_range(column, value, cell)
    return value


def _table(column: Column, cell: Any) -> str | None:
    if laws.is_table(cell):
        return laws.checked_table(column.name, cell)
    if column.name == "distribution":
        return laws.tabulate_distribution(cell) if hasattr(cell, "cdf") else None
    return laws.tabulate_lateness(cell) if callable(cell) else None


def _choice(column: Column, cell: Any) -> str:
    if type(cell) is str and cell in column.choices:
        return cell
    name = cells.name_key(cells.text(cell))
    name = _SAME_CHOICE.get(name, name)
    if name not in column.choices:
        hint = Ids(column.choices).hint(name)
        raise CellError(cell, f"but must be one of {', '.join(column.choices)}.{hint}")
    return name


def _percent(cell: Any) -> float:
    if isinstance(cell, str) and "%" in cell:
        return round(100 * cells.fraction(cell), 12)
    return cells.number(cell)


def _zone(cell: Any) -> str:
    name = str(getattr(cell, "key", None) or cells.text(cell))
    return str(getattr(zone_named(name), "key", name))


_READERS: dict[Kind, Callable[[Any], Any]] = {
    Kind.WORDS: lambda cell: " ".join(cells.words(cell)),
    Kind.NUMBER: cells.number,
    Kind.WHOLE: cells.whole,
    Kind.PERCENT: _percent,
    Kind.PROBABILITY: cells.fraction,
    Kind.DURATION: cells.duration,
    Kind.DATE: lambda cell: cells.plain(cells.moment(cell)),
    Kind.CLOCK: cells.clock_time,
    Kind.ZONE: _zone,
}
