"""The sheet of a plan's stops, in which an officer adds, removes and reorders them by typing places."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from hadr.columns import STOPS, Kind
from hadr.display.names import place_names
from hadr.errors import InputError, Located
from hadr.files import json_text
from hadr.files.grid import Row
from hadr.files.plan_edits import (
    AS_WRITTEN,
    IN_WORDS,
    as_written,
    editable,
    local_time,
    read_time,
    same,
    text_of,
)
from hadr.model.problem import ids_of
from hadr.model.scenario import Scenario, clock_of
from hadr.reading import cells
from hadr.reading.clock import Clock

STOP_ROWS = editable(
    STOPS,
    IN_WORDS,
    trip={"required": False, "help": "The trip that makes this stop. Empty: that of the row above."},
    order={"help": "Change these numbers to reorder the stops. Empty: after the row above."},
    node={"help": "The id or name of the place. Insert a row to add a stop, and delete a row to remove one."},
    wait_until={
        "kind": Kind.TIME,
        "unit": "",
        "help": "Unloading starts no earlier. Empty: when the place opens.",
    },
)

Legs = dict[str, set[tuple[str, str]]]  # by route, the pairs of places between which it was written


def shown_stops(stops: Sequence[Row], trips: Sequence[Row], scenario: Scenario | None) -> list[Row]:
    """Return the rows of the sheet. Each remembers the place before it, for which its route was chosen."""
    names = place_names(scenario) if scenario else {}
    reached, shown = {trip["id"]: trip["from"] for trip in trips}, list[Row]()
    for stop in stops:
        written = {**stop, "after": reached.get(stop["trip"])}
        row = {**stop, IN_WORDS.name: names.get(stop["node"]), AS_WRITTEN: json_text.one_line(written)}
        if scenario and "wait_until" in stop:
            row["wait_until"] = local_time(stop["wait_until"], clock_of(scenario))
        reached[stop["trip"]] = stop["node"]
        shown.append(row)
    return shown


def read_stops(
    stops: list[Located], trips: list[Located], trips_before: set[str], clock: Clock
) -> tuple[list[Located], Legs]:
    """Return the stops of the trips that are still there, with waits in hours, and the legs as written."""
    known = {cells.key(name) for name in (*trips_before, *(text_of(trip["id"]) for trip in trips))}
    kept, faults, legs, trip = list[Located](), [], defaultdict(set), None
    for stop in stops:
        written = as_written(stop)
        stop.pop(IN_WORDS.name, None)
        trip = stop["trip"] = trip if cells.is_empty(stop.get("trip"), text=True) else stop["trip"]
        if written and same(trip, written.get("trip")) and cells.key(text_of(trip)) not in known:
            continue  # its trip was deleted
        try:
            unedited = read_time(stop, "wait_until", written, clock)
        except cells.CellError as error:
            faults.append(f"{stop.place}: wait_until {error}")
            continue
        if unedited and not same(stop.get("node"), written.get("node")):
            stop["wait_until"] = None  # it was meant for another place
        if "route" in written:
            legs[written["route"]].add(_ends(written.get("after"), written.get("node")))
        kept.append(stop)
    if faults:
        raise InputError(faults)
    return _with_first_stops(kept, trips), legs


def drop_stale_routes(trip: dict[str, Any], legs: Legs, end_route: tuple[object, object] | None) -> None:
    """A leg between other places than before takes the route that is open between them.

    `end_route` has the ends of the way home as it was written, if its route was not edited.
    """
    place = trip.get("from")
    for stop in trip.get("stops", ()):
        if stop.get("route") in legs and _ends(place, stop.get("node")) not in legs[stop["route"]]:
            del stop["route"]
        place = stop.get("node")
    if end_route and _ends(*end_route) != _ends(trip.get("to", place), trip.get("end", trip.get("from"))):
        trip.pop("end_route", None)


def read_place_names(rows: Sequence[Located], columns: Sequence[str], scenario: Scenario) -> None:
    """Put the id of a place where its name was typed."""
    ids = ids_of(scenario, "nodes")
    named: dict[str, dict[str, None]] = defaultdict(dict)
    for node, printed in zip(scenario.nodes, place_names(scenario).values(), strict=True):
        for name in (printed, node["name"] or printed):
            named[cells.key(name)][node["id"]] = None
    faults = []
    for row in rows:
        for column in columns:
            typed = text_of(row.get(column))
            meant = list(named.get(cells.key(typed), ())) if ids.find(typed) is None else []
            if len(meant) > 1:
                faults.append(
                    f"{row.place}: {column} is {typed!r}, but several places have that name. "
                    f"Write one of their ids: {', '.join(meant)}."
                )
            elif meant:
                row[column] = meant[0]
    if faults:
        raise InputError(faults)


def _with_first_stops(stops: list[Located], trips: list[Located]) -> list[Located]:
    """The `to` of a trip that is given stops is its first, unless it is among them."""
    places = defaultdict(list)
    for stop in stops:
        places[cells.key(text_of(stop["trip"]))].append(stop.get("node"))
    firsts = []
    for trip in trips:
        others = places[cells.key(text_of(trip["id"]))]
        if others and not cells.is_empty(trip.get("to"), text=True):
            first = {"trip": trip["id"], "order": 1, "node": trip.pop("to"), "route": trip.pop("route", None)}
            if not any(same(first["node"], node) for node in others):
                firsts.append(Located(first, trip.place))
    return firsts + stops


def _ends(origin: object, to: object) -> tuple[str, str]:
    return cells.key(text_of(origin)), cells.key(text_of(to))
