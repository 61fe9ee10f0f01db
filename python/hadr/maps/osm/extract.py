"""Reads the roads, the points on them that matter, and the rivers out of an OpenStreetMap file."""

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import shapely
from numpy.typing import NDArray

from hadr.errors import InputError
from hadr.files.output import system_path
from hadr.maps.geometry import Floats, Ints, Plane
from hadr.maps.osm.tags import KEYS, Tags, crossing_of, road_of

_ENDINGS = (".pbf", ".osm", ".osm.gz", ".osm.bz2", ".xml", ".o5m", ".opl")
_WATERS = (("waterway", "river"), ("waterway", "canal"), ("natural", "coastline"))


@dataclass(frozen=True)
class Lines:
    """The vertices of many lines, one line after the other."""

    node: Ints  # OpenStreetMap's id, which lines share where they meet
    at: Floats
    line: Ints  # counted from 0

    def shapes(self, plane: Plane) -> NDArray[np.object_]:
        shapes = np.empty(self.line.max(initial=-1) + 1, dtype=object)
        if len(shapes):
            shapely.linestrings(plane.flat(self.at), indices=self.line, out=shapes)
        return shapes


@dataclass(frozen=True)
class Extract:
    name: str
    roads: Lines
    way: Ints  # OpenStreetMap's id of each road
    kind: Ints  # of each road, in `kinds`
    kinds: list[Tags]  # each set of tags once, since most roads have the same few
    points: dict[int, Tags]  # fords and barriers, by node
    waters: Lines
    broken: int  # roads of which the file lacks some nodes

    def tags(self, road: int) -> Tags:
        tags: Tags = self.kinds[self.kind[road]]
        return tags


def read_extract(path: Path) -> Extract:
    file = system_path(path.resolve())  # osmium would fetch a name that starts like a web address
    if not file.is_file():
        raise InputError(f"{path} is a folder, not a map." if file.exists() else f"{path} does not exist.")
    if not path.name.endswith(_ENDINGS):
        raise InputError(f"{path.name} is not an OpenStreetMap extract, whose name ends in .osm.pbf or .osm.")
    try:
        extract = _read(file)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path.name} is damaged, incomplete, or not an OpenStreetMap extract ({error}). "
            "Download it again."
        ) from None
    if not len(extract.way):
        lack = "only roads without their points" if extract.broken else "no roads"
        raise InputError(f"{path.name} has {lack}. It may be incomplete. Download the extract again.")
    return extract


def _read(path: Path) -> Extract:
    """Nodes and ways have a pass each, since some services put the ways first."""
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    nodes = osmium.FileProcessor(path, osmium.osm.NODE).with_filter(locations)
    points = {node.id: _tags(node) for node in nodes.with_filter(osmium.filter.KeyFilter("ford", "barrier"))}

    ways = osmium.FileProcessor(path, osmium.osm.WAY)
    ways.with_filter(osmium.filter.KeyFilter("highway", "route", "waterway", "natural")).with_filter(
        locations
    )
    roads, waters, broken = _Gathered(), _Gathered(), 0
    ids, kind, kinds = array("q"), array("q"), dict[tuple[tuple[str, str], ...], int]()
    for way in ways:
        tags = _tags(way)
        if road_of(tags):
            pieces = list(_pieces(vertices := _vertices(way)))
            broken += any(x == _MISSING for _, x, _ in vertices)
            roads.add(pieces)
            ids.extend([way.id] * len(pieces))
            kind.extend([kinds.setdefault(tuple(tags.items()), len(kinds))] * len(pieces))
        elif any(way.tags.get(key) == value for key, value in _WATERS):
            waters.add(_pieces(_vertices(way)))
    every_kind: list[Tags] = [dict(tags) for tags in kinds]
    return Extract(
        path.name, roads.lines(), np.array(ids), np.array(kind), every_kind, points, waters.lines(), broken
    )


def _tags(thing: Any) -> Tags:
    tags = {key: value for key, value in thing.tags if key in KEYS}
    if crossing_of(tags) and (name := thing.tags.get("bridge:name") or thing.tags.get("name")):
        tags["name"] = name
    return tags


_Vertex = tuple[int, int, int]  # a node's id, longitude and latitude, as osmium stores them
_PER_DEGREE = 10_000_000
_MISSING = osmium.osm.Location().x


def _vertices(way: Any) -> list[_Vertex]:
    return [(node.ref, node.x, node.y) for node in way.nodes]


def _pieces(vertices: list[_Vertex]) -> Iterator[list[_Vertex]]:
    """Yield the parts of a way whose nodes the file has. A line across a gap would be a guess."""
    for missing, run in groupby(vertices, lambda vertex: vertex[1] == _MISSING):
        if not missing and len(piece := list(run)) > 1:
            yield piece


@dataclass
class _Gathered:
    """Keeps numbers in arrays, where Python's own would take five times the memory."""

    numbers: "array[int]" = field(default_factory=lambda: array("q"))
    sizes: "array[int]" = field(default_factory=lambda: array("q"))

    def add(self, pieces: Iterable[list[_Vertex]]) -> None:
        for piece in pieces:
            self.numbers.extend([number for vertex in piece for number in vertex])
            self.sizes.append(len(piece))

    def lines(self) -> Lines:
        vertices = np.asarray(self.numbers).reshape(-1, 3)
        line = np.repeat(np.arange(len(self.sizes)), self.sizes)
        return Lines(vertices[:, 0].copy(), vertices[:, 1:] / _PER_DEGREE, line)
