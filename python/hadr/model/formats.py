"""The forms in which scenarios and plans leave hadr: their names and versions, and data frames."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from hadr.columns import SETTINGS, Table
from hadr.errors import InputError

_NEWEST = {"scenario": 2, "plan": 3}


def format_names(kind: str) -> list[str]:
    """Return every `format` that this hadr reads, the newest last."""
    return [f"hadr-{kind}/{version}" for version in range(1, _NEWEST[kind] + 1)]


def plan_format(trips: Iterable[Mapping[str, Any]], *, picks_up: bool = False) -> str:
    """Return the first `format` that can hold these trips, which are in their JSON form."""
    trips = list(trips)
    stops = [stop for trip in trips for stop in trip.get("stops", ())]
    is_third = any(stop.get("pass") for stop in stops) or any(trip.get("awaits") for trip in trips)
    return format_names("plan")[2 if is_third or picks_up else bool(stops)]


def knows_stops(document: Mapping[str, Any]) -> bool:
    """Say whether a plan's `format` is one that has stops and ends."""
    return document.get("format") in format_names("plan")[1:]


def knows_awaits(document: Mapping[str, Any]) -> bool:
    """Say whether a plan's table named awaits is hadr's. In the first two formats, it is the user's own."""
    return document.get("format") not in format_names("plan")[:2]


def check_format(data: Any, kind: str) -> None:
    """Refuse data that is of another kind or a newer version. It need not say which it is."""
    ours = format_names(kind)
    if not isinstance(data, Mapping):
        raise InputError(f"A {kind} must be an object that holds its tables, not a {type(data).__name__}.")
    name = data.get("format") or ours[0]
    if name in ours:
        return
    named = re.fullmatch(r"hadr-(\w+)/(\d{1,9})", str(name))
    if named and named[1] != kind:
        raise InputError(f"format is {name!r}: this is a {named[1]}, where a {kind} is wanted.")
    if named and int(named[2]) > _NEWEST[kind]:
        raise InputError(
            f"format is {name!r}, which is newer than the {ours[-1]!r} of this hadr. Upgrade hadr."
        )
    raise InputError(f"format is {str(name)[:60]!r}, but must be {' or '.join(map(repr, ours))}.")


def frames_of(data: Mapping[str, Any], tables: Iterable[Table]) -> dict[str, Any]:
    """Return a data frame for each table of a JSON form. An empty one still has its required columns."""
    import pandas  # type: ignore[import-untyped]

    def frame(table: Table) -> Any:
        required = (
            ["setting", "value"] if table is SETTINGS else [c.name for c in table.columns if c.required]
        )
        return pandas.DataFrame(data[table.name], columns=None if data[table.name] else required)

    return {table.name: frame(table) for table in tables}
