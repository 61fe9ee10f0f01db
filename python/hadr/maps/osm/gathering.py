"""Collects ways from a file as lines, wherever the file keeps their points."""

from array import array
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import osmium

from hadr.errors import InputError
from hadr.maps.geometry import Ints
from hadr.maps.osm.file import ASK_OVERPASS, MapFile
from hadr.maps.osm.lines import Lines
from hadr.maps.osm.tags import Tags

_PER_DEGREE = 10_000_000  # as osmium stores coordinates
_MISSING = osmium.osm.Location().x


class Gathered(NamedTuple):
    lines: Lines
    way: Ints  # OpenStreetMap's id of each line
    kind: Ints  # of each line, in `kinds`
    kinds: list[Tags]  # each set of tags once, since most ways have the same few
    broken: Ints  # the kind of each way of which the file lacks some nodes
    points_on_ways: bool


class Gatherer:
    """Keeps numbers in arrays, where Python's own would take five times the memory."""

    def __init__(self) -> None:
        self._vertices = array("q")  # for each: its node's id, x and y
        self._ways = array("q")  # for each: its id, version, kind and number of vertices
        self._kinds: dict[tuple[tuple[str, str], ...], int] = {}

    def add(self, way: Any, tags: Tags) -> None:
        numbers = _numbers(way)
        kind = self._kinds.setdefault(tuple(tags.items()), len(self._kinds))
        self._vertices.extend(numbers)
        self._ways.extend((way.id, way.version, kind, len(numbers) // 3))

    def ids(self) -> Ints:
        return np.array(self._ways[::4], dtype=np.int64)

    def finish(self, file: MapFile, wanted: Any, deleted_nodes: Collection[int]) -> Gathered:
        """Return the parts of the ways whose nodes the file has. A line across a gap would be a guess."""
        vertices = np.asarray(self._vertices).reshape(-1, 3)
        way, version, kind, size = np.asarray(self._ways).reshape(-1, 4).T
        if (vertices[:, 0] == 0).sum() > len(vertices) / 2:
            raise InputError(
                f"{file.name} does not say where its roads meet: they have no nodes. {ASK_OVERPASS}"
            )
        owner = np.repeat(np.arange(len(way)), size)
        _locate_new_nodes(file, vertices)
        points_on_ways = _locate_on_ways(file, wanted, vertices, owner, way)
        located = (vertices[:, 1] != _MISSING) & ~np.isin(vertices[:, 0], list(deleted_nodes))
        newest = _newest(way, version)
        broken = kind[np.unique(owner[~located & newest[owner]])]
        kept = located & newest[owner]
        goes_on = kept[:-1] & kept[1:] & (np.diff(owner) == 0)
        edges = np.diff(goes_on.astype(np.int8), prepend=0, append=0)
        first, last = np.flatnonzero(edges > 0), np.flatnonzero(edges < 0)
        lines = Lines(vertices[:, 0], vertices[:, 1:] / _PER_DEGREE, owner).parts(first, last)
        kinds: list[Tags] = [dict(tags) for tags in self._kinds]
        return Gathered(lines, way[owner[first]], kind[owner[first]], kinds, broken, points_on_ways)


def _numbers(way: Any) -> list[int]:
    return [number for node in way.nodes for number in (node.ref, node.x, node.y)]


def _newest(way: Ints, version: Ints) -> Any:
    """Files that were joined may hold a way twice. Say for each whether it is the latest version."""
    order = np.lexsort((version, way))
    newest = np.ones(len(way), dtype=bool)
    newest[order[:-1]] = np.diff(way[order]) != 0
    return newest


def _locate_new_nodes(file: MapFile, vertices: Ints) -> None:
    """An editor gives what is newly drawn a negative id, which osmium's index of locations cannot hold."""
    if len(new := np.flatnonzero(vertices[:, 0] < 0)):
        at = {
            node.id: (node.location.x, node.location.y) for node in file.read(osmium.osm.NODE) if node.id < 0
        }
        vertices[new, 1:] = [at.get(node, (_MISSING, _MISSING)) for node in vertices[new, 0].tolist()]


def _locate_on_ways(file: MapFile, wanted: Any, vertices: Ints, owner: Ints, ids: Ints) -> bool:
    """Fill in the points that are written on the ways, as by Overpass's `out geom`. Say if there are any."""
    lacking = set(ids[owner[vertices[:, 1] == _MISSING]].tolist())
    at = {}
    for way in file.read(osmium.osm.WAY, wanted) if lacking else ():
        if way.id in lacking:
            at.update({node.ref: (node.x, node.y) for node in way.nodes if node.x != _MISSING})
    if at:
        missing = np.flatnonzero(vertices[:, 1] == _MISSING)
        vertices[missing, 1:] = [at.get(node, (_MISSING, _MISSING)) for node in vertices[missing, 0].tolist()]
    return bool(at)
