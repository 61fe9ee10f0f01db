"""A plan's stops and awaits in two forms: inside their trips, as JSON has them, and as tables."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from hadr.columns import AWAITS, STOPS, TRIPS, Table
from hadr.errors import Located
from hadr.model.formats import format_names, knows_awaits, knows_stops, plan_format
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
    way = {"end": trip.end, "end_route": trip.end_route, "stops": stops}
    return _filled({**row, **times, "awaits": dict(trip.awaits) or None, **way})


def _stop_row(place: TripStop | Pass) -> dict[str, Any]:
    own = {"pass": True} if isinstance(place, Pass) else {"wait_until": place.wait_until}
    return _filled({"node": place.node, "route": place.route} | own)


def flattened(document: Mapping[str, Any]) -> dict[str, Any]:
    """Return a plan's JSON form with any stops and awaits moved to tables of their own."""
    trips, stops, awaits = [], [], []
    for trip in map(dict, document["trips"]):
        if _holds_stops(trip, document):
            stops += [
                {"trip": trip["id"], "order": n, **_as_row(s)} for n, s in enumerate(trip.pop("stops"), 1)
            ]
        if isinstance(trip.get(AWAITS.name), Mapping):
            awaits += _await_rows(trip["id"], trip.pop(AWAITS.name))
        trips.append(trip)
    return {**document, "trips": trips} | _filled({STOPS.name: stops or None, AWAITS.name: awaits or None})


def nested(document: Mapping[str, Any]) -> dict[str, Any]:
    """Undo `flattened`."""
    tables = [STOPS.name, *[AWAITS.name] * knows_awaits(document)]
    others = {name: value for name, value in document.items() if name not in tables}
    if not any(map(document.get, tables)):
        return others
    reader, ids = Reader(Clock()), Ids(str(trip["id"]) for trip in document["trips"])
    stops = _table_of_stops(reader, document.get(STOPS.name), ids)
    awaits = _by_trip(reader, AWAITS, document.get(AWAITS.name) if knows_awaits(document) else None, ids)
    trips, changed = [dict(trip) for trip in document["trips"]], []
    for trip in trips:
        own: dict[str, Any] = {
            STOPS.name: [
                {n: c for n, c in s.given.items() if n not in ("trip", "order")}
                for s in stops.get(str(trip["id"]), ())
            ],
            AWAITS.name: _awaits(reader, awaits.get(str(trip["id"]), [])),
        }
        changed.append({name: part for name, part in own.items() if part})
        trip.update(changed[-1])
    reader.finish()
    return others | {
        "format": plan_format(changed, picks_up=document.get("format") == format_names("plan")[2]),
        "trips": trips,
    }


def read_trips(reader: Reader, document: Mapping[str, Any]) -> list[Trip]:
    """Return the trips of a plan in either form. Those at fault are left out, and told to the reader."""
    entries = reader.read(TRIPS, document["trips"])
    table: Mapping[str, list[Entry]] = {}
    ids = Ids(filter(None, (entry.row["id"] for entry in entries)))
    awaits = _by_trip(reader, AWAITS, document.get(AWAITS.name) if knows_awaits(document) else None, ids)
    if knows_stops(document) or any(entry.row["to"] is None for entry in entries):
        table = _table_of_stops(reader, document.get(STOPS.name), ids)
    trips = []
    for entry in entries:
        row, stops = entry.row, table.get(entry.row["id"], [])
        if _holds_stops(row, document):
            stops = _stops_within(reader, entry)
        if entry.sound and not stops and row["to"] is None:
            reader.fault(entry, "to", "is empty, and the trip has no stops. Fill it in, or remove the row.")
        _check_passes(reader, stops)
        awaited = _awaits(reader, [*awaits.get(row["id"], ()), *_awaits_within(reader, entry, document)])
        if entry.sound and all(stop.sound for stop in stops):
            trips.append(_trip(row, stops, awaited, may_end_elsewhere=knows_stops(document)))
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


def _trip(
    row: Mapping[str, Any], stops: list[Entry], awaits: dict[str, float], *, may_end_elsewhere: bool
) -> Trip:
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
        awaits=tuple(awaits.items()),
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


def _await_rows(trip: object, awaits: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [{"trip": trip, "for": name, "until": until} for name, until in awaits.items()]


def _awaits_within(reader: Reader, trip: Entry, document: Mapping[str, Any]) -> list[Entry]:
    cell = trip.row.get(AWAITS.name)
    if isinstance(cell, Mapping):
        rows = _await_rows(trip.row["id"] or "?", cell)
        return reader.read(AWAITS, [Located(row, f"{trip.place()}, awaits {row['for']}") for row in rows])
    if cell and knows_awaits(document):
        reader.fault(trip, AWAITS.name, CellError(cell, 'but must map ids to hours, such as {"T1": 4.5}.'))
    return []


def _awaits(reader: Reader, entries: list[Entry]) -> dict[str, float]:
    awaits: dict[str, float] = {}
    for entry in (entry for entry in entries if entry.sound):
        if entry.row["for"] in awaits:
            reader.fault(entry, "for", CellError(entry.row["for"], "which this trip awaits twice. Keep one."))
        awaits[entry.row["for"]] = entry.row["until"]
    return awaits


def _table_of_stops(reader: Reader, rows: Any, trips: Ids) -> dict[str, list[Entry]]:
    """Return each trip's stops, in order."""
    return {trip: _in_order(stops) for trip, stops in _by_trip(reader, STOPS, rows, trips).items()}


def _by_trip(reader: Reader, table: Table, rows: Any, trips: Ids) -> dict[str, list[Entry]]:
    found: dict[str, list[Entry]] = defaultdict(list)
    for entry in reader.read(table, rows):
        if (name := entry.row["trip"]) is None:
            continue
        if trip := trips.find(name):
            found[trip].append(entry)
        else:
            reader.fault(entry, "trip", CellError(name, f"which is not an id in trips.{trips.hint(name)}"))
    return found


def _in_order(stops: Iterable[Entry]) -> list[Entry]:
    """A stop without an `order` follows the one in the row above it."""
    order, ranked = -math.inf, []
    for stop in stops:
        order = order if stop.row["order"] is None else stop.row["order"]
        ranked.append((order, stop))
    return [stop for _, stop in sorted(ranked, key=lambda pair: pair[0])]


def _filled(row: Mapping[str, Any]) -> dict[str, Any]:
    return {name: cell for name, cell in row.items() if cell is not None}
