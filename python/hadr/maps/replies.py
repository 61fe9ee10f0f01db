"""A saved reply of the table service of OSRM, Valhalla or openrouteservice.

All three give seconds, with a row for each source and a column for each destination, and null for no way.

| Service | Times | Distances | Points |
|---|---|---|---|
| OSRM | `durations` | Metres | `sources`, `destinations`: longitude first |
| openrouteservice | `durations` | `metadata.query.units`, or metres | The same |
| Valhalla | `sources_to_targets` | `units`, or km | `sources`, `targets`: `lat` and `lon` |
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from hadr.display import words
from hadr.errors import InputError
from hadr.maps.geometry import Floats, coordinates, km_between
from hadr.maps.matrix import Matrix, from_table
from hadr.maps.ways import OSM_CREDIT, LeftOut
from hadr.model.scenario import Row

_KM_IN = {"m": 0.001, "km": 1.0, "kilometers": 1.0, "mi": 1.609344, "miles": 1.609344}
_SERVICES = "a table reply of OSRM, Valhalla or openrouteservice"


class _Reply(NamedTuple):
    hours: Floats
    km: Floats
    sources: Floats | None  # the points on the roads that the service used
    destinations: Floats | None


def read_reply(document: Any, name: str, nodes: Sequence[Row], reach: float, notes: list[str]) -> Matrix:
    """Return the ways in a reply. A point stands for a place that is within `reach` km of it."""
    _require_times(document, name)
    try:
        reply = _parsed(document)
        guessed = np.array(document.get("fallback_speed_cells", []), dtype=int).reshape(-1, 2)
        reply.hours[tuple(guessed.T)] = np.inf
    except (AttributeError, LookupError, TypeError, ValueError):
        raise InputError(
            f"{name} starts as {_SERVICES}, but its times, distances and points are not rows of numbers "
            "that fit each other. Save the reply again, whole and unchanged."
        ) from None
    if len(guessed):
        notes.append(f"{name}: {words.counted(len(guessed), 'time')} from a fallback speed count as no way.")
    at = coordinates(nodes)
    if reply.sources is None or reply.destinations is None or np.isnan(at).all():
        starts = ends = _in_order(reply.hours, name, len(nodes))
        notes.append(f"{name}: its rows and columns are taken to be in the order of nodes.")
        matrix = from_table(nodes, starts, ends, reply.hours, reply.km, notes)
    else:
        starts, ends = (_matched(points, at, reach, name) for points in (reply.sources, reply.destinations))
        matrix = from_table(nodes, starts, ends, reply.hours, reply.km, notes)
        gaps = _gaps(np.vstack([reply.sources, reply.destinations]), at).min(axis=0)
        for place, left_out in matrix.left_out.items():
            if reach < gaps[place] < np.inf:
                detail = f"The reply's nearest point is {words.number(gaps[place])} km away."
                matrix.left_out[place] = LeftOut(left_out.reason, detail)
    matrix.credit = OSM_CREDIT
    return matrix


def _require_times(document: Any, name: str) -> None:
    keys = document if isinstance(document, dict) else {}
    if "durations" in keys or "sources_to_targets" in keys:
        return
    if "distances" in keys:
        raise InputError(f"{name} has distances, but no durations. Ask the service for durations too.")
    if error := keys.get("error") or keys.get("message") or keys.get("code"):
        said = error.get("message") if isinstance(error, dict) else error
        raise InputError(f"{name} holds no times, but the service's error: {str(said)[:200]!r}.")
    raise InputError(f"{name} is not {_SERVICES}: it has no durations and no sources_to_targets.")


def _parsed(document: dict[str, Any]) -> _Reply:
    tables, unit = document, document.get("metadata", {}).get("query", {}).get("units", "m")
    if "sources_to_targets" in document:
        tables, unit = document["sources_to_targets"], document.get("units", "km")
    if isinstance(tables, list):  # Valhalla's verbose form
        keys = {"durations": "time", "distances": "distance"}
        tables = {name: [[cell.get(key) for cell in row] for row in tables] for name, key in keys.items()}
    seconds = np.array(tables["durations"], dtype=float)
    distances = np.array(tables.get("distances") or np.full_like(seconds, np.nan), dtype=float)
    rows, columns = seconds.shape
    if distances.shape != seconds.shape or not seconds.size or (seconds < 0).any():
        raise ValueError
    sources = _points(document.get("sources"), rows)
    destinations = _points(document.get("destinations", document.get("targets")), columns)
    return _Reply(
        np.where(np.isnan(seconds), np.inf, seconds / 3600), distances * _KM_IN[unit], sources, destinations
    )


def _points(listed: list[Any] | None, count: int) -> Floats | None:
    """A point is null where the service found no road."""
    if not listed:
        return None
    if isinstance(listed[0], list):  # as older releases of Valhalla wrap it
        listed = listed[0]
    points = [(p.get("location") or (p["lon"], p["lat"])) if p else (None, None) for p in listed]
    return np.array(points, dtype=float).reshape(count, 2)


def _in_order(hours: Floats, name: str, count: int) -> list[int]:
    fix = "Ask the service for all pairs of all places, in the order of nodes."
    if hours.shape != (count, count):
        size = f"{words.counted(hours.shape[0], 'row')} of {words.counted(hours.shape[1], 'time')}"
        raise InputError(f"{name} has {size}, and no coordinates to match with the {count:,} nodes. {fix}")
    if np.nan_to_num(hours.diagonal(), posinf=0).any():
        raise InputError(f"{name}: its sources are not in the same order as its destinations. {fix}")
    return list(range(count))


def _gaps(points: Floats, places: Floats) -> Floats:
    return np.nan_to_num(km_between(points[:, None], places), nan=np.inf)


def _matched(points: Floats, places: Floats, reach: float, name: str) -> list[int]:
    """Return the place of each point, or -1. The order of `nodes` holds unless another matches more."""
    gaps = _gaps(points, places)
    near = gaps <= reach
    if not near.any():
        swapped = (_gaps(points[:, ::-1], places) <= reach).any()
        fix = "Latitude and longitude are swapped in one of them." if swapped else "Is it for other places?"
        raise InputError(f"{name}: none of its points is within {reach:g} km of a place in nodes. {fix}")
    rows, columns = linear_sum_assignment(np.where(near, gaps, reach * len(points) + 1))
    if len(points) == len(places) and near.diagonal().sum() == near[rows, columns].sum():
        columns = rows
    found = {int(row): int(column) for row, column in zip(rows, columns, strict=True) if near[row, column]}
    return [found.get(row, -1) for row in range(len(points))]
