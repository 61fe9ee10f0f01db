"""Which routes apply to which vehicle: the rows that name it most closely, and flights made from `speed`."""

import math
from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any

from hadr import limits
from hadr._core import RouteIndex, Trip, Ways
from hadr.errors import InputError
from hadr.model.routes import Routes
from hadr.reading.by_columns import Cells, Columns

Row = Mapping[str, Any]

EARTH_RADIUS = 6371.0088  # km, the mean radius


@dataclass(frozen=True)
class Network:
    """Only the flights from a vehicle's base are listed. The core makes the others when they are used."""

    routes: Routes  # the table's rows, then the flights
    origins: "array[int]"  # of each of them, as a position in nodes
    ends: "array[int]"
    roads: tuple[Ways, ...]  # for each vehicles row, among the table's rows. Like vehicles share one.
    flights: tuple[Ways, ...]  # for each vehicles row
    routings: dict[object, Trip | None] = field(default_factory=dict, compare=False)  # see `sole_routing`


def most_stops(vehicle: Row) -> int:
    return int(vehicle["max_stops"] or limits.MAX_STOPS)


def roams(vehicle: Row) -> bool:
    """Say whether a vehicle may be on a route that does not start at its base."""
    return bool(most_stops(vehicle) > 1 or vehicle["ends_at"])


def make_network(nodes: Sequence[Row], vehicles: Sequence[Row], routes: Routes, spread: float) -> Network:
    place = {node["id"]: index for index, node in enumerate(nodes)}
    origins, ends = (_positions(routes.cells.get(end), place) for end in ("from", "to"))
    named = routes.cells.cells.get("vehicle") or [None]
    names = {name: index for index, name in enumerate(dict.fromkeys(named))}
    index = RouteIndex(origins, ends, _positions(named, names), 0)
    bases = [None if roams(vehicle) else place[vehicle["base"]] for vehicle in vehicles]
    kinds, pairs = [], 0
    for vehicle, base in zip(vehicles, bases, strict=True):
        counts = {
            names[name]: index.count(names[name], base) for name in names_of(vehicle)[::-1] if name in names
        }
        kinds.append((tuple(counts), base if counts else None))
        pairs += sum(counts.values())
    located = {node["id"]: node for node in nodes if node["lat"] is not None}
    _check_size(vehicles, located, pairs)
    shared = {kind: Ways(index, *kind) for kind in set(kinds)}
    roads = tuple(shared[kind] for kind in kinds)

    flights, flown_by, ids = [], array("i"), set[str]()
    for number, vehicle in enumerate(vehicles):
        if vehicle["speed"] and (start := located.get(vehicle["base"])):
            for to, node in located.items():
                if node is not start and not roads[number].between(place[start["id"]], place[to]):
                    flights.append(_flight(vehicle, start, node, spread, routes, ids))
                    flown_by.append(number)
    flown = Columns.of_rows(flights, "routes")
    takeoffs, landings = (_positions(flown.get(end), place) for end in ("from", "to"))
    in_the_air = RouteIndex(takeoffs, landings, flown_by, len(routes))
    own_flights = tuple(Ways(in_the_air, [number], base) for number, base in enumerate(bases))
    return Network(routes.followed_by(flown), origins + takeoffs, ends + landings, roads, own_flights)


def _positions(cells: Cells, positions: Mapping[Any, int]) -> "array[int]":
    return array("i", list(map(positions.__getitem__, cells)))


def travel_alike(vehicles: Sequence[Row], others: Sequence[Row]) -> bool:
    """Say whether two fleets have the same network, if the nodes, the routes and `spread` are the same."""
    cells = itemgetter("id", "type", "base", "speed", "cost_per_hour", "max_stops", "ends_at")
    return list(map(cells, vehicles)) == list(map(cells, others))


def great_circle(a: Row, b: Row) -> float:
    """Return the distance in km between two nodes, by the haversine formula."""
    lat_a, lat_b, across = (math.radians(angle) for angle in (a["lat"], b["lat"], b["lon"] - a["lon"]))
    haversine = (
        math.sin((lat_b - lat_a) / 2) ** 2 + math.cos(lat_a) * math.cos(lat_b) * math.sin(across / 2) ** 2
    )
    return 2 * EARTH_RADIUS * math.asin(min(1.0, math.sqrt(haversine)))


def names_of(vehicle: Row) -> list[str | None]:
    """Return what a route's `vehicle` cell may hold to mean this vehicle, the closest last."""
    anyone: list[str | None] = [] if vehicle["speed"] else [None]
    return anyone + [name for name in (vehicle["type"], vehicle["id"]) if name]


def _flight(vehicle: Row, base: Row, to: Row, spread: float, routes: Routes, ids: set[str]) -> Row:
    name = f"flight/{vehicle['id']}/{to['id']}"
    while name in ids or name in routes.ids:
        name += "+"
    ids.add(name)
    mean = great_circle(base, to) / vehicle["speed"]
    ends = {"id": name, "from": base["id"], "to": to["id"], "vehicle": vehicle["id"]}
    figures = {"mean": mean, "sd": spread * mean, "cost": 2 * mean * vehicle["cost_per_hour"]}
    return ends | figures


def _check_size(vehicles: Sequence[Row], located: Mapping[str, Row], pairs: int) -> None:
    aircraft = sum(1 for vehicle in vehicles if vehicle["speed"] and vehicle["base"] in located)
    flights = aircraft * (len(located) - 1)
    advice = "Merge identical vehicles into one row with a count."
    if flights > limits.FLIGHTS:
        raise InputError(
            f"vehicles: {aircraft:,} rows with a speed and {len(located):,} nodes with coordinates make "
            f"{flights:,} routes, but hadr takes at most {limits.FLIGHTS:,} routes from speed. {advice}"
        )
    if pairs > limits.VEHICLE_ROUTES:
        raise InputError(
            f"vehicles and routes make {pairs:,} pairs of a vehicle and a route that is open to it, but "
            f"hadr takes at most {limits.VEHICLE_ROUTES:,}. {advice}"
        )
