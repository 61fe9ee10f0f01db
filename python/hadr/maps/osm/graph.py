"""The roads as a directed graph, and the fastest paths in it by Dijkstra's algorithm.

A junction is a node where roads meet or end, a ford, a barrier, or the joint of a place. A stretch is
the road between two junctions, and an arc is a stretch in one direction. Most vertices only give a road its
shape, so the graph is about a tenth of the map.
"""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from hadr.display import words
from hadr.errors import InputError
from hadr.maps.geometry import Floats, Ints, Plane, km_between
from hadr.maps.osm.extract import Extract, Lines
from hadr.maps.osm.tags import Passage, Traveller
from hadr.maps.osm.via import Avoided, Via

_INSTANT = 1e-9  # hours. A sparse matrix would take an arc of no length for no arc.
_GROWTH = 3  # of the hours to which a search goes, each time that it has not gone far enough


class Path(NamedTuple):
    hours: float
    sd: float
    km: float
    via: tuple[str, ...]
    points: Floats


class Tree(NamedTuple):
    """The fastest paths from one junction, or to it, as far as they were sought."""

    hours: Floats
    towards_root: NDArray[np.int32]
    inward: bool


class _Stretches(NamedTuple):
    first: Ints  # vertex
    last: Ints
    road: Ints
    km: Floats


class Graph:
    def __init__(
        self,
        extract: Extract,
        traveller: Traveller,
        via: Via,
        plane: Plane,
        avoided: Avoided,
        stops: Collection[int],
    ) -> None:
        """`stops` are the nodes at which paths may start and end."""
        roads, self._via = extract.roads, via
        self._at = roads.at
        stretches = _stretches(roads, [*extract.points, *stops])
        self._nodes, ends = np.unique(
            roads.node[np.append(stretches.first, stretches.last)], return_inverse=True
        )
        passages = [traveller.passage(tags) if traveller.fits(tags) else Passage() for tags in extract.kinds]
        forward, backward, per_km, whole, spread = np.array(passages, dtype=float)[
            extract.kind[stretches.road]
        ].T
        share = stretches.km / np.bincount(stretches.road, stretches.km + _INSTANT)[stretches.road]
        hours = per_km * stretches.km + whole * share + _INSTANT
        hours[_closed(roads, stretches, via, plane, avoided)] = math.inf

        # From here on there are two arcs for each stretch: all the forward ones, then all the backward ones.
        tail, head = ends, np.roll(ends, len(hours))
        delay, delay_sd = self._delays(extract, traveller, avoided)
        sd = np.tile(np.where(hours < math.inf, hours, 0) * spread, 2) + delay_sd[head]
        hours = np.where(np.append(forward, backward), np.tile(hours, 2), math.inf) + delay[head]
        order = np.lexsort((hours, head, tail))
        order = order[hours[order] < math.inf]
        self._keys, fastest = np.unique(tail[order] * len(self._nodes) + head[order], return_index=True)
        arcs = order[fastest]
        self._hours, self._sd = hours[arcs], sd[arcs]
        self._road, self._km = np.tile(stretches.road, 2)[arcs], np.tile(stretches.km, 2)[arcs]
        self._first = np.append(stretches.first, stretches.last)[arcs]
        self._last = np.append(stretches.last, stretches.first)[arcs]
        cells = tail[arcs].astype(np.int32), head[arcs].astype(np.int32)
        self._outward = csr_array((self._hours, cells), shape=(len(self._nodes),) * 2)
        self._inward = self._outward.T.tocsr()

    def junctions(self, nodes: Collection[int]) -> Ints:
        return np.searchsorted(self._nodes, np.array(list(nodes), dtype=np.int64))

    def components(self) -> NDArray[np.int32]:
        """Return a number for each junction. Two share one if each can be reached from the other."""
        return connected_components(self._outward, connection="strong")[1]

    def tree(self, root: int, targets: Ints, count: int, hours: float, *, inward: bool = False) -> Tree:
        """Search until `count` of the targets are reached, as they must be. `hours` is a first guess."""
        while True:
            arcs = self._inward if inward else self._outward
            (reached,), (towards_root,) = dijkstra(
                arcs, indices=[root], limit=hours, return_predecessors=True
            )
            if np.isfinite(reached[targets]).sum() >= count:
                return Tree(reached, towards_root, inward)
            hours *= _GROWTH

    def path(self, tree: Tree, end: int) -> Path:
        """Return the path between the tree's root and another junction, in the tree's direction."""
        walked = [end]
        while (step := tree.towards_root.item(walked[-1])) >= 0:
            walked.append(step)
        junctions = np.array(walked if tree.inward else walked[::-1])
        arcs = np.searchsorted(self._keys, junctions[:-1] * len(self._nodes) + junctions[1:])
        via: dict[str, None] = {}
        for road, node in zip(self._road[arcs].tolist(), self._nodes[junctions[1:]].tolist(), strict=True):
            via |= dict.fromkeys(self._via.of_road[road])
            if node in self._via.of_node:
                via[self._via.of_node[node]] = None
        # Mud or a queue on one stretch is likely on the next too, so standard deviations add, not variances.
        hours, sd, km = (float(figure[arcs].sum()) for figure in (self._hours, self._sd, self._km))
        return Path(hours, sd, km, tuple(via), self._at[_vertices(self._first[arcs], self._last[arcs])])

    def _delays(self, extract: Extract, traveller: Traveller, avoided: Avoided) -> Floats:
        """Return the hours lost on reaching each junction, and their sd."""
        delays = np.zeros((len(self._nodes), 2))
        for junction in np.flatnonzero(np.isin(self._nodes, list(extract.points))):
            node = int(self._nodes[junction])
            closed = self._via.of_node.get(node) in avoided.words
            delays[junction] = (math.inf, 0) if closed else traveller.delay(extract.points[node])
        return delays.T


def _stretches(roads: Lines, marked: list[int]) -> _Stretches:
    nodes, uses = np.unique(roads.node, return_counts=True)
    is_end = np.diff(roads.line, prepend=-1).astype(bool) | np.diff(roads.line, append=-1).astype(bool)
    junctions = np.flatnonzero(
        is_end | np.isin(roads.node, np.append(nodes[uses > 1], np.array(marked, dtype=np.int64)))
    )
    on_one_road = np.diff(roads.line[junctions]) == 0
    first, last = junctions[:-1][on_one_road], junctions[1:][on_one_road]
    along = np.append(0, np.where(np.diff(roads.line), 0, km_between(roads.at[:-1], roads.at[1:])).cumsum())
    return _Stretches(first, last, roads.line[first], along[last] - along[first])


def _vertices(first: Ints, last: Ints) -> Ints:
    """Return the vertices from each of `first` to its `last`, both included, counting up or down."""
    sizes = np.abs(last - first) + 1
    steps = np.arange(sizes.sum()) - np.repeat(sizes.cumsum() - sizes, sizes)
    vertices: Ints = np.repeat(first, sizes) + np.repeat(np.sign(last - first), sizes) * steps
    return vertices


def _closed(
    roads: Lines, stretches: _Stretches, via: Via, plane: Plane, avoided: Avoided
) -> NDArray[np.bool_]:
    closed = np.array([not avoided.words.isdisjoint(named) for named in via.of_road])[stretches.road]
    if not avoided.circles:
        return closed
    vertices = _vertices(stretches.first, stretches.last)
    stretch = np.repeat(np.arange(len(closed)), stretches.last - stretches.first + 1)
    shapes = Lines(roads.node[vertices], roads.at[vertices], stretch).shapes(plane)
    for circle in avoided.circles:
        gaps = shapely.distance(circle.centre, shapes)
        if gaps.min() > circle.km:
            raise InputError(
                f"--avoid: no road is within {circle.km:g} km of {circle.text}. The nearest is "
                f"{words.number(gaps.min())} km away. Write LAT,LON, or LAT,LON,KM for a wider circle."
            )
        closed |= gaps <= circle.km
    return closed
