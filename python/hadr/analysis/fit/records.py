"""Turns a log of trips into hours per route, and accounts for each row that it leaves out."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta, tzinfo
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from hadr.analysis.fit.names import Names
from hadr.errors import InputError, Located
from hadr.reading import cells
from hadr.reading.clock import Clock

# A record is far out when its logarithm is 3 interquartile ranges beyond a quartile. On a steady route that
# alone would drop the real delays that a plan must allow for, so it must also be 5 times off the median.
_FENCE = 3
_FACTOR = 5

_HOW = {"from": "--from (in Python, origin)", "duration": "--duration, or with --start and --end"}
_T = TypeVar("_T")


class RouteKey(NamedTuple):
    origin: str
    to: str
    vehicle: str


@dataclass(frozen=True)
class SetAside:
    """A record that was not used."""

    place: str
    reason: str  #: missing, unreadable, no route, not positive, too long, repeated or far out
    detail: str


@dataclass(frozen=True)
class Layout:
    """The user's names for the columns of a log, and how to read their times."""

    origin: str
    to: str
    unit: str
    zone: tzinfo | None
    longest: float
    vehicle: str | None = None
    duration: str | None = None
    start: str | None = None
    end: str | None = None
    day: str | None = None


@dataclass
class Records:
    hours: dict[RouteKey, list[float]] = field(default_factory=dict)
    days: dict[RouteKey, list[date | None]] = field(default_factory=dict)  # of those hours
    set_aside: list[SetAside] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class _Unusable(Exception):
    """Carries the reason and the detail for setting a row aside."""


def find_columns(rows: Sequence[Located], named: Mapping[str, str | None]) -> dict[str, str]:
    """Return the log's own spelling of each column that is used, by its option.

    An option that was not given means the column of its own name.
    """
    headers = {cells.name_key(str(header)): header for row in rows for header in row}
    times = ["start", "end"]
    if named["duration"] and (named["start"] or named["end"]):
        raise InputError("Give either the column of durations or those of start and end, not both.")
    if not (named["start"] or named["end"]) and (
        named["duration"] or "duration" in headers or "start" not in headers
    ):
        times = ["duration"]
    vehicle = ["vehicle"] if named["vehicle"] or "vehicle" in headers else []
    day = ["day"] if named["day"] or "day" in headers else []
    wanted = {option: str(named[option] or option) for option in ("from", "to", *vehicle, *times, *day)}
    faults = [
        f"The records have no column '{name}'. Name the right one with {_HOW.get(option, f'--{option}')}."
        for option, name in wanted.items()
        if cells.name_key(name) not in headers
    ]
    if faults:
        raise InputError([*faults, f"Their columns are: {', '.join(map(str, headers.values()))}."])
    return {option: headers[cells.name_key(name)] for option, name in wanted.items()}


def sort_out(rows: Sequence[Located], layout: Layout) -> Records:
    """Put each row either among its route's hours or among those set aside."""
    aside: dict[int, SetAside] = {}
    routes: dict[RouteKey, dict[int, float]] = defaultdict(dict)
    names = Names(name for row in rows for name in _names_in(row, layout))
    seen: dict[tuple[str, ...], str] = {}
    for index, row in enumerate(rows):
        try:
            route, hours = _route(row, layout, names), _hours(row, layout)
            if layout.start:  # equal durations are common, but equal rows with a time in them are one trip
                _require_new(row, seen)
            routes[route][index] = hours
        except _Unusable as why:
            aside[index] = SetAside(row.place, *why.args)
    for records in routes.values():
        for index, detail in _far_out(records).items():
            aside[index] = SetAside(rows[index].place, "far out", detail)
            del records[index]
    hours_by_route = {route: list(records.values()) for route, records in routes.items()}
    days = {route: [_day(rows[index], layout) for index in records] for route, records in routes.items()}
    return Records(hours_by_route, days, [aside[index] for index in sorted(aside)], names.notes)


def _read(row: Mapping[str, Any], column: str, read: Callable[[Any], _T]) -> _T:
    cell = row.get(column)
    if cells.is_empty(cell, text=read is cells.text):
        raise _Unusable("missing", f"{column} has no value.")
    try:
        return read(cell)
    except cells.CellError as error:
        raise _Unusable("unreadable", f"{column} {error}") from None


def _names_in(row: Located, layout: Layout) -> Iterator[str]:
    for column in filter(None, (layout.origin, layout.to, layout.vehicle)):
        with suppress(_Unusable):
            yield _read(row, column, cells.text)


def _route(row: Located, layout: Layout, names: Names) -> RouteKey:
    origin, to = _read(row, layout.origin, cells.text), _read(row, layout.to, cells.text)
    named = layout.vehicle and not cells.is_empty(row.get(layout.vehicle), text=True)
    vehicle = _read(row, layout.vehicle, cells.text) if layout.vehicle and named else ""
    route = RouteKey(names.usual[origin], names.usual[to], vehicle and names.usual[vehicle])
    if route.origin == route.to:
        raise _Unusable("no route", f"It starts and ends at {route.to}.")
    return route


def _hours(row: Located, layout: Layout) -> float:
    if layout.start and layout.end:
        columns = (layout.start, layout.end)
        start, end = (_read(row, column, partial(_instant, zone=layout.zone)) for column in columns)
        if not layout.zone and len({cells.moment(row[column]).tzinfo is None for column in columns}) > 1:
            raise _Unusable("unreadable", "Only one of its two times has an offset. Give --timezone.")
        hours = (end - start) / timedelta(hours=1)
    else:
        hours = _read(row, str(layout.duration), lambda cell: cells.duration(cell, layout.unit))
    if hours <= 0:
        raise _Unusable("not positive", f"It took {hours:,.2f} hours.")
    if hours > layout.longest:
        raise _Unusable("too long", f"It took {hours:,.1f} hours, and the limit is {layout.longest:g}.")
    return hours


def _day(row: Located, layout: Layout) -> date | None:
    if column := layout.day or layout.start:
        with suppress(_Unusable):
            return (
                _read(row, column, partial(_instant, zone=layout.zone)).astimezone(layout.zone).date()
                if layout.zone
                else _read(row, column, cells.moment).date()
            )
    return None


def _instant(cell: object, zone: tzinfo | None) -> datetime:
    instant = Clock.starting(cells.moment(cell), zone).start
    assert instant is not None
    return instant


def _require_new(row: Located, seen: dict[tuple[str, ...], str]) -> None:
    content = tuple(f"{name}={cell}" for name, cell in row.items())
    if content in seen:
        raise _Unusable("repeated", f"Every cell is the same as in {seen[content]}.")
    seen[content] = row.place


def _far_out(records: Mapping[int, float]) -> dict[int, str]:
    low, middle, high = np.quantile(np.log(list(records.values())), [0.25, 0.5, 0.75])
    least = min(low - _FENCE * (high - low), middle - math.log(_FACTOR))
    most = max(high + _FENCE * (high - low), middle + math.log(_FACTOR))
    return {
        index: f"It took {hours:,.2f} hours, and its route's median is {math.exp(middle):,.2f}."
        for index, hours in records.items()
        if not least <= math.log(hours) <= most
    }
