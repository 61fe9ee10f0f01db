"""Which routes apply to which vehicle: the rows that name it most closely, and flights made from `speed`."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter
from types import MappingProxyType
from typing import Any

from hadr import limits
from hadr.columns import ROUTES
from hadr.errors import InputError

Row = Mapping[str, Any]
Pairs = dict[tuple[str, str], list[int]]  # the routes from one node to another

EARTH_RADIUS = 6371.0088  # km, the mean radius
_EMPTY_ROUTE = {column.name: column.default for column in ROUTES.columns}


@dataclass(frozen=True)
class Ways:
    """Some routes that apply to a vehicle, open or not."""

    between: Pairs
    forwards: tuple[int, ...]
    backwards: tuple[int, ...]  # those that it may drive from `to` to `from`


@dataclass(frozen=True)
class Network:
    """Only the flights from a vehicle's base are listed. The core makes the others when they are used."""

    routes: tuple[Row, ...]  # the table's rows, then the flights
    roads: tuple[Ways, ...]  # for each vehicles row, among the table's rows. Like vehicles share one.
    flights: tuple[Ways, ...]  # for each vehicles row


def roams(vehicle: Row) -> bool:
    """Say whether a vehicle may be on a route that does not start at its base."""
    return bool(vehicle["max_stops"] > 1 or vehicle["ends_at"])


def make_network(
    nodes: Sequence[Row], vehicles: Sequence[Row], rows: Sequence[Row], spread: float
) -> Network:
    located = {node["id"]: node for node in nodes if node["lat"] is not None}
    named = _rows_by_start_and_name(rows, anywhere=any(map(roams, vehicles)))
    keys = [
        tuple(key for name in names_of(v) if (key := (None if roams(v) else v["base"], name)) in named)
        for v in vehicles
    ]
    sizes = {key: sum(map(len, pairs.values())) for key, pairs in named.items()}
    _check_size(vehicles, located, sum(sizes[key] for own in keys for key in own))
    shared = {
        own: _ways(rows, _closest([named[key] for key in own], both_ways=bool(own) and own[0][0] is None))
        for own in set(keys)
    }

    routes, flights, ids = list(rows), [], {row["id"] for row in rows}
    for vehicle, own in zip(vehicles, keys, strict=True):
        pairs: Pairs = {}
        if vehicle["speed"] and (base := located.get(vehicle["base"])):
            for to, node in located.items():
                if node is not base and (base["id"], to) not in shared[own].between:
                    pairs[base["id"], to] = [len(routes)]
                    routes.append(_flight(vehicle, base, node, spread, ids))
        flights.append(_ways(routes, _closest([pairs], both_ways=roams(vehicle))))
    return Network(tuple(routes), tuple(shared[own] for own in keys), tuple(flights))


def travel_alike(vehicles: Sequence[Row], others: Sequence[Row]) -> bool:
    """Say whether two fleets have the same network, if the nodes, the routes and `spread` are the same."""
    cells = itemgetter("id", "type", "base", "speed", "cost_per_hour", "max_stops", "ends_at")
    return list(map(cells, vehicles)) == list(map(cells, others))


def _rows_by_start_and_name(
    rows: Sequence[Row], anywhere: bool
) -> dict[tuple[str | None, str | None], Pairs]:
    """Group the rows by `from` and `vehicle`. With `anywhere`, the start None has those of all starts."""
    named: dict[tuple[str | None, str | None], Pairs] = defaultdict(lambda: defaultdict(list))
    for index, row in enumerate(rows):
        for start in (row["from"], None) if anywhere else (row["from"],):
            named[start, row["vehicle"]][row["from"], row["to"]].append(index)
    return named


def _closest(groups: Sequence[Pairs], both_ways: bool) -> Pairs:
    """Each group names the vehicle more closely than the one before. Within one, forwards comes first."""
    closest: Pairs = {}
    for pairs in groups:
        if both_ways:
            closest.update(((to, origin), routes) for (origin, to), routes in pairs.items())
        closest.update(pairs)
    return closest


def _ways(rows: Sequence[Row], between: Pairs) -> Ways:
    forwards: list[int] = []
    backwards: list[int] = []
    for (origin, _), routes in between.items():
        (forwards if rows[routes[0]]["from"] == origin else backwards).extend(routes)
    return Ways(between, tuple(sorted(forwards)), tuple(sorted(backwards)))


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


def _flight(vehicle: Row, base: Row, to: Row, spread: float, ids: set[str]) -> Row:
    name = f"flight/{vehicle['id']}/{to['id']}"
    while name in ids:
        name += "+"
    ids.add(name)
    mean = great_circle(base, to) / vehicle["speed"]
    ends = {"id": name, "from": base["id"], "to": to["id"], "vehicle": vehicle["id"]}
    figures = {"mean": mean, "sd": spread * mean, "cost": 2 * mean * vehicle["cost_per_hour"]}
    return MappingProxyType(_EMPTY_ROUTE | ends | figures)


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
