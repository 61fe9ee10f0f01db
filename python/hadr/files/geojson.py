"""A plan as GeoJSON (RFC 7946) for QGIS or uMap: a point for each place, and a line for each trip."""

import logging
import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

from hadr import _core
from hadr.display import words
from hadr.display.lines import Point, credit_for, way_line, ways_of
from hadr.display.manifest import Manifest, manifests, totals
from hadr.display.names import place_names
from hadr.display.needs import needs_of
from hadr.errors import InputError
from hadr.files.output import AnyPath
from hadr.model.evaluation import feasible_judgement, loaded
from hadr.model.plan import Plan
from hadr.model.problem import ids_of
from hadr.model.scenario import Scenario, clock_of

_log = logging.getLogger("hadr")


def is_geojson(path: AnyPath) -> bool:
    return Path(path).suffix.lower() == ".geojson"


def without_map(document: Any) -> Any:
    """Return a plan's JSON form without what made it a map, which would not follow later changes."""
    if not isinstance(document, dict) or document.get("type") != "FeatureCollection":
        return document
    return {key: value for key, value in document.items() if key not in ("type", "attribution", "features")}


def with_map(document: Mapping[str, Any], path: AnyPath, scenario: Scenario | None) -> dict[str, Any]:
    """Return a plan's JSON form with the map's keys added, so that the file at `path` is still a plan."""
    if scenario is None:
        raise InputError(f"{path}: a map needs the places of the plan's scenario. Name it with --scenario.")
    if missing := [node["id"] for node in scenario.nodes if node["lat"] is None]:
        _log.warning("%s cannot show %s, or trips there: no lat and lon.", path, words.listed(missing))
    plan = loaded(scenario, Plan.from_dict(document))
    judged = feasible_judgement(scenario, plan)
    trips = manifests(scenario, plan)
    credit = credit_for(way for trip in trips for way in ways_of(trip))
    collection: dict[str, Any] = {"type": "FeatureCollection"} | ({"attribution": credit} if credit else {})
    collection["features"] = [*_places(scenario, judged), *(_trip(scenario, trip) for trip in trips)]
    return {**collection, **document, **collection}


def _feature(geometry: dict[str, Any] | None, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _places(scenario: Scenario, judged: _core.Evaluation) -> Iterator[dict[str, Any]]:
    names, needs = place_names(scenario), needs_of(scenario, judged).places
    bases = {vehicle["base"] for vehicle in scenario.vehicles}
    for node in scenario.nodes:
        name = node["id"]
        properties = {"kind": "place", "id": name, "name": names[name], "base": name in bases}
        if place := needs.get(name):
            properties["percent_met"] = round(100.0 * place.overall.share, 1)
            for commodity, amounts in place.goods.items():
                properties |= {f"{commodity} {what}": round(float(n), 2) for what, n in vars(amounts).items()}
        point = {"type": "Point", "coordinates": [node["lon"], node["lat"]]}
        yield _feature(None if node["lat"] is None else point, properties)


def _trip(scenario: Scenario, trip: Manifest) -> dict[str, Any]:
    moment = clock_of(scenario).moment(round(trip.depart * 60) / 60)
    cargo = (
        words.goods(line.quantity, {"id": line.commodity, "unit": line.unit}) for line in totals(trip.cargo)
    )
    properties = {
        "kind": "trip",
        "id": trip.id,
        "name": trip.id,
        "vehicle": trip.vehicle,
        "from": trip.origin,
        "stops": "; ".join(trip.stops),
        "end": trip.end,
        "depart": round(float(trip.depart), 2),
        "depart_at": moment and moment.isoformat(),
        "cargo": "; ".join(cargo),
        "weight": round(trip.weight, 2),
        "percent_on_time": round(100 * trip.chance, 1),
        "map_credit": credit_for(ways_of(trip)) or None,
    }
    return _feature(_line(scenario, trip), properties)


def _line(scenario: Scenario, trip: Manifest) -> dict[str, Any] | None:
    points: list[Point] = []
    for way in ways_of(trip):
        start, end = (scenario.nodes[ids_of(scenario, "nodes").index(node)] for node in (way.origin, way.to))
        if start["lat"] is None or end["lat"] is None:
            return None
        points += [(start["lon"], start["lat"]), *way_line(scenario, way), (end["lon"], end["lat"])]
    distinct = [point for point, _ in groupby(points)]
    first, *others = _cut_at_the_date_line(distinct if len(distinct) > 1 else points)
    if others:
        return {"type": "MultiLineString", "coordinates": [first, *others]}
    return {"type": "LineString", "coordinates": first}


def _cut_at_the_date_line(points: Sequence[Point]) -> list[list[Point]]:
    """Maps would otherwise draw the line the long way round the Earth."""
    parts = [[points[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(points):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            there = round(lat + (next_lat - lat) * (edge - lon) / (next_lon + 2 * edge - lon or 1), 5)
            parts[-1].append((edge, there))
            parts.append([(-edge, there)])
        parts[-1].append((next_lon, next_lat))
    return parts
