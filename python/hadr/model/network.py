"""Which routes apply to which vehicle: the rows that name it most closely, and flights made from `speed`."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from hadr.model import limits
from hadr.model.columns import ROUTES
from hadr.model.errors import InputError

Row = Mapping[str, Any]

EARTH_RADIUS = 6371.0088  # km, the mean radius
_EMPTY_ROUTE = {column.name: column.default for column in ROUTES.columns}


@dataclass(frozen=True)
class Network:
    routes: tuple[Row, ...]  # the table's rows, then the flights
    of_vehicle: tuple[tuple[int, ...], ...]  # for each vehicles row, the routes that apply to it


def network_of(nodes: Sequence[Row], vehicles: Sequence[Row], rows: Sequence[Row], spread: float) -> Network:
    located = {node["id"]: node for node in nodes if node["lat"] is not None}
    named: dict[tuple[str, str | None], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index, row in enumerate(rows):
        named[row["from"], row["vehicle"]][row["to"]].append(index)
    sizes = {key: sum(map(len, ends.values())) for key, ends in named.items()}
    _check_size(vehicles, located, sizes)

    routes, of_vehicle, ids = list(rows), [], {row["id"] for row in rows}
    for vehicle in vehicles:
        closest: dict[str, list[int]] = {}
        for name in _names(vehicle):
            closest.update(named.get((vehicle["base"], name), {}))
        mine = sorted(index for alternatives in closest.values() for index in alternatives)
        if vehicle["speed"] and (base := located.get(vehicle["base"])):
            for to, node in located.items():
                if node is not base and to not in closest:
                    mine.append(len(routes))
                    routes.append(_flight(vehicle, base, node, spread, ids))
        of_vehicle.append(tuple(mine))
    return Network(tuple(routes), tuple(of_vehicle))


def great_circle(a: Row, b: Row) -> float:
    """Return the distance in km between two nodes, by the haversine formula."""
    lat_a, lat_b, across = (math.radians(angle) for angle in (a["lat"], b["lat"], b["lon"] - a["lon"]))
    haversine = (
        math.sin((lat_b - lat_a) / 2) ** 2 + math.cos(lat_a) * math.cos(lat_b) * math.sin(across / 2) ** 2
    )
    return 2 * EARTH_RADIUS * math.asin(min(1.0, math.sqrt(haversine)))


def _names(vehicle: Row) -> list[str | None]:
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


def _check_size(
    vehicles: Sequence[Row], located: Mapping[str, Row], sizes: Mapping[tuple[str, str | None], int]
) -> None:
    aircraft = sum(1 for vehicle in vehicles if vehicle["speed"] and vehicle["base"] in located)
    flights = aircraft * (len(located) - 1)
    pairs = sum(sizes.get((vehicle["base"], name), 0) for vehicle in vehicles for name in _names(vehicle))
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
