"""A saved reply of the table service of OSRM, Valhalla or openrouteservice.

All three give seconds, with a row for each source and a column for each destination, and null for no way.

| Service | Times | Distances | Points |
|---|---|---|---|
| OSRM | `durations` | Metres | `sources`, `destinations`: longitude first, moved by `distance` metres |
| openrouteservice | `durations` | `metadata.query.units`, or metres | The same, with `snapped_distance` |
| Valhalla | `sources_to_targets` | `units`, or km | `sources`, `targets`: `lat` and `lon` |
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from hadr.display import words
from hadr.errors import InputError
from hadr.maps.geometry import Floats, coordinates, km_between
from hadr.maps.matrix import Matrix, from_table
from hadr.maps.ways import OSM_CREDIT, WORTH_A_NOTE, LeftOut
from hadr.model.scenario import Row

_KM_IN = {"m": 0.001, "km": 1.0, "kilometers": 1.0, "mi": 1.609344, "miles": 1.609344}
_SERVICES = "a table reply of OSRM, Valhalla or openrouteservice"
_OTHER_REPLIES = {"routes", "route", "trip", "trips", "matchings", "waypoints", "features", "paths"}
_ONE_SPOT = 0.5  # km. Between points that are this close, a service may round a time to 0 or below.
_ROUNDING = 1 / 3600  # hours
_TIE = 1e-6  # km, by which the order of nodes wins among places that fit a point equally


class _Points(NamedTuple):
    """The points on the roads that the service used. NaN is unknown."""

    at: Floats
    moved: Floats  # km from the point that it was asked for


class _Reply(NamedTuple):
    hours: Floats
    km: Floats
    sources: _Points | None
    destinations: _Points | None


def read_reply(document: Any, name: str, nodes: Sequence[Row], reach: float, notes: list[str]) -> Matrix:
    """Return the ways in a reply. A point stands for a place that is within `reach` km of it."""
    _require_times(document, name)
    try:
        reply = _parsed(document)
        guessed = np.array(document.get("fallback_speed_cells") or [], dtype=int).reshape(-1, 2)
        reply.hours[tuple(guessed.T)] = np.inf
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name} starts as {_SERVICES}, but its times, distances and points are not rows of numbers "
            "that fit each other. Save the reply again, whole and unchanged."
        ) from None
    if len(guessed):
        notes.append(f"{name}: {words.counted(len(guessed), 'time')} from a fallback speed count as no way.")
    if impossible := _drop_impossible(reply):
        notes.append(
            f"{name}: a time of 0 or less between two places counts as no way. It has {impossible:,}."
        )
    at, sides = coordinates(nodes), [side for side in (reply.sources, reply.destinations) if side is not None]
    if len(sides) < 2 or np.isnan(at).all():
        starts = ends = _in_order(reply.hours, name, len(nodes))
        notes.append(f"{name}: its rows and columns are taken to be in the order of nodes.")
    else:
        starts, ends = (_matched(side, at, reach, name) for side in sides)
        if (np.isnan(at[:, 0]) & np.isin(np.arange(len(at)), starts + ends)).any():
            notes.append(f"{name}: the places without coordinates are taken to be in the order of nodes.")
    gaps = _off_road(sides, (starts, ends), at)
    starts, ends = ([-1 if gaps[place] > reach else place for place in places] for places in (starts, ends))
    matrix = from_table(nodes, starts, ends, reply.hours, reply.km, notes)
    matrix.left_out |= dict(_far(list(matrix.left_out), gaps, sides, at, reach))
    if off_road := [place for place in np.argsort(-gaps) if WORTH_A_NOTE < gaps[place] <= reach]:
        named = words.listed(f"{nodes[place]['id']} ({gaps[place]:.1f} km)" for place in off_road)
        notes.append(f"{name}: its times end on a road, and leave out the rest of the way to {named}.")
    matrix.credit = OSM_CREDIT
    return matrix


def _off_road(sides: list[_Points], matches: Sequence[list[int]], at: Floats) -> Floats:
    """Return the km from each place to its own point, or 0 if it has none."""
    gaps = np.zeros(len(at))
    for side, places in zip(sides, matches, strict=False):
        for point, place in enumerate(places):
            if place >= 0:
                gap = np.fmax(km_between(side.at[point], at[place]), side.moved[point])
                gaps[place] = np.fmax(gaps[place], gap)
    return gaps


def _far(
    places: list[int], gaps: Floats, sides: list[_Points], at: Floats, reach: float
) -> Iterator[tuple[int, LeftOut]]:
    """Yield those of the places left out that are far from their own point, or from every point."""
    points = np.vstack([side.at for side in sides] or [np.full(2, np.nan)])
    for place in places:
        if gaps[place] > reach:
            detail = f"The service moved its point {words.number(gaps[place])} km to reach a road."
            yield place, LeftOut("far from a road", detail)
        elif reach < (gap := _gaps(points, at[[place]]).min()) < np.inf:
            yield (
                place,
                LeftOut("not in the table", f"The reply's nearest point is {words.number(gap)} km away."),
            )


def _require_times(document: Any, name: str) -> None:
    keys = document if isinstance(document, dict) else {}
    if "durations" in keys or "sources_to_targets" in keys:
        return
    if "distances" in keys:
        raise InputError(f"{name} has distances, but no durations. Ask the service for durations too.")
    if not _OTHER_REPLIES.isdisjoint(keys):
        raise InputError(
            f"{name} is a reply of another service, and has no table of times. Ask OSRM for "
            "table, Valhalla for sources_to_targets, or openrouteservice for matrix."
        )
    if (error := keys.get("error") or keys.get("message") or keys.get("code")) and error != "Ok":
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
    if distances.shape != seconds.shape or not seconds.size:
        raise ValueError
    sources = _points(document.get("sources"), rows)
    destinations = _points(document.get("destinations", document.get("targets")), columns)
    hours = np.where(np.isnan(seconds), np.inf, seconds / 3600)
    return _Reply(hours, np.where(distances < 0, np.nan, distances * _KM_IN[unit]), sources, destinations)


def _points(listed: list[Any] | None, count: int) -> _Points | None:
    """A point is null where the service found no road."""
    if not listed:
        return None
    if isinstance(listed[0], list):  # as older releases of Valhalla wrap it
        listed = listed[0]
    points = [(p.get("location") or (p["lon"], p["lat"])) if p else (None, None) for p in listed]
    metres = [p.get("distance", p.get("snapped_distance")) if p else None for p in listed]
    return _Points(np.array(points, dtype=float).reshape(count, 2), np.array(metres, dtype=float) / 1000)


def _drop_impossible(reply: _Reply) -> int:
    """Make a time of 0 or less 0 where that is rounding, and no way elsewhere. Return how many are no way."""
    rows, columns = np.nonzero(reply.hours <= 0)
    impossible = reply.hours[rows, columns] <= -_ROUNDING
    if reply.sources and reply.destinations:
        impossible = ~(km_between(reply.sources.at[rows], reply.destinations.at[columns]) <= _ONE_SPOT)
    reply.hours[rows, columns] = np.where(impossible, np.inf, 0)
    return int(impossible.sum())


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


def _matched(points: _Points, places: Floats, reach: float, name: str) -> list[int]:
    """Return the place of each point, or -1.

    A point's own place is as far from it as the service says that it moved the point. That tells two places
    apart even where each was moved towards the other. As many points as possible are matched, with the least
    sum of squared misses.
    """
    gaps = _gaps(points.at, places)
    misses = np.abs(gaps - np.nan_to_num(points.moved)[:, None])
    near = misses <= reach
    if not near.any():
        swapped = (_gaps(points.at[:, ::-1], places) <= reach).any()
        fix = "Latitude and longitude are swapped in one of them." if swapped else "Is it for other places?"
        raise InputError(f"{name}: none of its points is within {reach:g} km of a place in nodes. {fix}")
    costs = np.where(near, (misses + _TIE * (1 - np.eye(*gaps.shape))) ** 2, reach**2 * len(gaps) + 1)
    found = {int(row): int(column) for row, column in zip(*linear_sum_assignment(costs), strict=True)}
    found = {row: column for row, column in found.items() if near[row, column]}
    if len(gaps) == len(places) and all(row == column for row, column in found.items()):
        found |= {place: place for place in np.flatnonzero(np.isnan(places[:, 0])).tolist()}
    return [found.get(row, -1) for row in range(len(gaps))]
