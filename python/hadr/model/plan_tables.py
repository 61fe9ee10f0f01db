"""A plan's stops in two forms: inside their trips, as JSON has them, and as a table of their own."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from hadr.columns import STOPS, TRIPS
from hadr.errors import Located
from hadr.model.formats import knows_stops, plan_format
from hadr.model.trip import Pass, Trip, TripStop, places_of
from hadr.reading.cells import CellError
from hadr.reading.clock import Clock
from hadr.reading.near import Ids
from hadr.reading.rows import Entry, Reader


def trip_row(trip: Trip) -> dict[str, Any]:
    """Return a trip as JSON holds it."""
    row = {"id": trip.id, "vehicle": trip.vehicle, "unit": trip.unit, "route": trip.route}
    row |= {"from": trip.origin, "to": None if trip.stops else trip.to}
    times = {"depart": trip.depart, "status": trip.status, "rerouted_at": trip.rerouted_at}
    stops = list(map(_stop_row, places_of(trip))) if trip.stops else None
    return _filled({**row, **times, "end": trip.end, "end_route": trip.end_route, "stops": stops})


def _stop_row(place: TripStop | Pass) -> dict[str, Any]:
    own = {"pass": True} if isinstance(place, Pass) else {"wait_until": place.wait_until}
    return _filled({"node": place.node, "route": place.route} | own)


def flattened(document: Mapping[str, Any]) -> dict[str, Any]:
    """Return a plan's JSON form with its stops, if it has any, moved to a table of their own."""
    trips, stops = [], []
    for trip in document["trips"]:
        own = trip["stops"] if _holds_stops(trip, document) else None
        trips.append(trip if own is None else {name: cell for name, cell in trip.items() if name != "stops"})
        stops += [{"trip": trip["id"], "order": n, **_as_row(stop)} for n, stop in enumerate(own or (), 1)]
    return {**document, "trips": trips} | ({STOPS.name: stops} if stops else {})


def nested(document: Mapping[str, Any]) -> dict[str, Any]:
    """Undo `flattened`."""
    if not document.get(STOPS.name):
        return {name: value for name, value in document.items() if name != STOPS.name}
    reader = Reader(Clock())
    stops = _table_of_stops(reader, document[STOPS.name], Ids(str(trip["id"]) for trip in document["trips"]))
    reader.finish()
    trips = [dict(trip) for trip in document["trips"]]
    for trip in trips:
        if own := stops.get(str(trip["id"])):
            trip["stops"] = [{n: c for n, c in s.given.items() if n not in ("trip", "order")} for s in own]
    others = {name: value for name, value in document.items() if name != STOPS.name}
    return others | {
        "format": plan_format(trip for trip in trips if str(trip["id"]) in stops),
        "trips": trips,
    }


def read_trips(reader: Reader, document: Mapping[str, Any]) -> list[Trip]:
    """Return the trips of a plan in either form. Those at fault are left out, and told to the reader."""
    entries = reader.read(TRIPS, document["trips"])
    table: Mapping[str, list[Entry]] = {}
    if knows_stops(document) or any(entry.row["to"] is None for entry in entries):
        ids = Ids(filter(None, (entry.row["id"] for entry in entries)))
        table = _table_of_stops(reader, document.get(STOPS.name), ids)
    trips = []
    for entry in entries:
        row, stops = entry.row, table.get(entry.row["id"], [])
        if _holds_stops(row, document):
            stops = _stops_within(reader, entry)
        if entry.sound and not stops and row["to"] is None:
            reader.fault(entry, "to", "is empty, and the trip has no stops. Fill it in, or remove the row.")
        _check_passes(reader, stops)
        if entry.sound and all(stop.sound for stop in stops):
            trips.append(_trip(row, stops, may_end_elsewhere=knows_stops(document)))
    return trips


def _check_passes(reader: Reader, stops: list[Entry]) -> None:
    passes = [stop for stop in stops if stop.sound and stop.row["pass"]]
    for stop in passes:
        if stop.row["wait_until"] is not None:
            reader.fault(
                stop,
                "wait_until",
                "is filled, but a vehicle that passes does not wait. Empty one of the two.",
            )
    if passes and len(passes) == len(stops):
        reader.fault(passes[-1], "pass", "is yes for every stop of the trip. Empty it for one of them.")


def _trip(row: Mapping[str, Any], stops: list[Entry], *, may_end_elsewhere: bool) -> Trip:
    """In the first format, a column named `end` is the user's own."""
    calls, through = [], []
    for stop in (entry.row for entry in stops):
        if stop["pass"]:
            through.append(Pass(stop["node"], stop["route"]))
        else:
            calls.append(TripStop(stop["node"], stop["route"], stop["wait_until"], tuple(through)))
            through = []
    return Trip(
        *(row[name] for name in ("id", "vehicle", "unit", "route", "from", "to", "depart")),
        status=row["status"],
        rerouted_at=row["rerouted_at"],
        stops=tuple(calls),
        end_through=tuple(through),
        end=row["end"] if stops or may_end_elsewhere else None,
        end_route=row["end_route"],
    )


def _holds_stops(trip: Mapping[str, Any], document: Mapping[str, Any]) -> bool:
    """Say whether a trip's `stops` are hadr's. In the first format, such a column is the user's own."""
    stops = trip.get("stops")
    if not isinstance(stops, list | tuple):
        return False
    if trip.get("to") is None or knows_stops(document):
        return True
    return bool(stops) and all(isinstance(stop, Mapping) and "node" in stop for stop in stops)


def _stops_within(reader: Reader, trip: Entry) -> list[Entry]:
    rows = [
        Located(_as_row(stop) | {"trip": trip.row["id"] or "?"}, f"{trip.place()}, stop {number}")
        for number, stop in enumerate(trip.row["stops"], 1)
    ]
    return reader.read(STOPS, rows)


def _as_row(stop: Any) -> dict[str, Any]:
    """A stop may be given as its node alone."""
    return dict(stop) if isinstance(stop, Mapping) else {"node": stop}


def _table_of_stops(reader: Reader, rows: Any, trips: Ids) -> dict[str, list[Entry]]:
    """Return each trip's stops, in order."""
    found: dict[str, list[Entry]] = defaultdict(list)
    for entry in reader.read(STOPS, rows):
        if (name := entry.row["trip"]) is None:
            continue
        if trip := trips.find(name):
            found[trip].append(entry)
        else:
            reader.fault(entry, "trip", CellError(name, f"which is not an id in trips.{trips.hint(name)}"))
    return {trip: _in_order(stops) for trip, stops in found.items()}


def _in_order(stops: Iterable[Entry]) -> list[Entry]:
    """A stop without an `order` follows the one in the row above it."""
    order, ranked = -math.inf, []
    for stop in stops:
        order = order if stop.row["order"] is None else stop.row["order"]
        ranked.append((order, stop))
    return [stop for _, stop in sorted(ranked, key=lambda pair: pair[0])]


def _filled(row: Mapping[str, Any]) -> dict[str, Any]:
    return {name: cell for name, cell in row.items() if cell is not None}
