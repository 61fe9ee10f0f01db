"""Reads a GeoJSON file of borders or floods, for the report's map to draw behind the plan."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hadr import limits
from hadr.errors import InputError
from hadr.files import json_text
from hadr.files.output import AnyPath
from hadr.files.source import decode, past_limit, read_bytes
from hadr.model.collector import collector_paused

_SIMPLIFY = "Clip it to the area of the plan, or simplify it. In QGIS, both are in the menu Vector."


class Shape(NamedTuple):
    kind: str  # Point, LineString or Polygon
    lines: list[NDArray[np.float64]]  # of longitudes and latitudes: one, or a polygon's outline and holes


class Backdrop(NamedTuple):
    name: str
    shapes: list[Shape]


def read_backdrop(path: AnyPath) -> Backdrop:
    file = Path(path)
    data = read_bytes(file, if_too_large=_SIMPLIFY)
    fix = "In QGIS, export the layer as GeoJSON, in the system EPSG:4326."
    if b"{" not in data[:1000] or data.startswith(b"PK"):
        raise InputError(f"{file.name} is not GeoJSON. {fix}")
    if data.count(b"[") + data.count(b"{") > limits.POINTS:
        raise past_limit(file.name, limits.POINTS, "points in one backdrop", _SIMPLIFY)
    with collector_paused():
        document = json_text.loads_unchecked(decode(data, file.name), file.name)
    try:
        shapes = list(_shapes(document))
    except (LookupError, OverflowError, RecursionError, TypeError, ValueError):
        raise InputError(f"{file.name} is JSON, but not GeoJSON with points, lines or areas. {fix}") from None
    for line in (line for shape in shapes for line in shape.lines):
        if len(beyond := line[~(np.abs(line) <= (360, 90)).all(axis=1)]):
            point = ", ".join(f"{number:g}" for number in beyond[0])
            raise InputError(f"{file.name} has the point {point}, which is no longitude and latitude. {fix}")
    return Backdrop(file.stem, shapes)


def _shapes(thing: Any) -> Iterator[Shape]:
    kind = thing["type"]
    if kind == "Feature":
        yield from _shapes(thing["geometry"]) if thing["geometry"] else ()
    elif kind in ("FeatureCollection", "GeometryCollection"):
        for part in thing["features" if kind == "FeatureCollection" else "geometries"]:
            yield from _shapes(part)
    else:
        single = str(kind).removeprefix("Multi")
        for part in filter(None, thing["coordinates"] if single != kind else [thing["coordinates"]]):
            lines = {"Point": [[part]], "LineString": [part], "Polygon": part}[single]
            yield Shape(
                single, [np.array([(p[0], p[1]) for p in line], dtype=float) for line in lines if line]
            )
