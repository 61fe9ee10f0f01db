"""Finds the point on a road at which each place is reached, or says why there is none."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from hadr.display import words
from hadr.maps.geometry import Floats, Ints, Plane, groups
from hadr.maps.osm.closures import CLOSING, Closures
from hadr.maps.osm.extract import Extract
from hadr.maps.osm.graph import Graph
from hadr.maps.osm.lines import Lines
from hadr.maps.osm.network import Network
from hadr.maps.osm.obstacles import Obstacles
from hadr.maps.osm.tags import Effect, crossing_of, is_on_the_ground
from hadr.maps.ways import NO_COORDINATES, LeftOut

_BESIDE = 0.05  # km. So near a road, a river on the map is more likely drawn askew than in the way.
_AS_NEAR = 0.001  # km
_NO_CIRCUIT = -1


class Joint(NamedTuple):
    """Where a place meets a stretch of road."""

    first: int  # vertex of the stretch
    last: int
    along: float  # km from its start
    gap: float  # km from the place
    place: int


class Joined(NamedTuple):
    joints: dict[int, Joint]
    passed_over: dict[int, Joint]  # for a place whose own road is behind a gate or the like: on that road
    remarks: dict[int, str]  # for a place beside a road that it cannot join: why not
    left_out: dict[int, LeftOut]


class Joiner:
    """Joins each place to the nearest road within `reach` km on which a vehicle can come and go.

    The nearest road alone would not do. It may be a village street that the map joins to nothing, a yard
    behind a gate, or a one-way dead end. So each stretch has three numbers:

    - Its web: all the roads that meet, open or not.
    - Its bank: the part of a web between closed crossings and broken roads. Goods are carried past a gate,
      but not past these, so a place stays on the bank of the nearest road of a web.
    - Its circuit: the roads that a vehicle can drive to from it, and back.

    A base takes the circuit that passes the most places. What the user avoids moves no place to another road.
    """

    def __init__(
        self, extract: Extract, network: Network, closures: Closures, plane: Plane, reach: float
    ) -> None:
        self._network, self._closures, self._plane, self._reach = network, closures, plane, reach
        count = network.stretches
        self._shapes = network.shapes(plane)
        self._is_shut = network.shut[:count] & network.shut[count:]
        self._is_stop = ~self._is_shut & extract.each(is_on_the_ground)[network.road[:count]]
        self._stops = self._tree(self._is_stop)
        wide = np.flatnonzero([tags["water"] != "stream" for tags in extract.water_tags])
        self._waters = shapely.STRtree(extract.waters.only(wide).shapes(plane))

        self._web = _parts(network, network.fits[:count], np.zeros(len(network.nodes), dtype=bool))
        is_crossing = extract.each(lambda tags: crossing_of(tags) is not None)
        is_broken = closures.roads_with([Effect.BROKEN]).any(axis=0)
        cut = self._is_shut & (is_crossing | is_broken)[network.road[:count]]
        fords = [node for node in closures.nodes_with(CLOSING) if crossing_of(extract.points[node])]
        cuts = np.isin(network.nodes, fords + closures.nodes_with([Effect.BROKEN]))
        self._bank = _parts(network, network.fits[:count] & ~cut, cuts)
        self._circuit = _circuits(network)

    def join(self, places: Floats, bases: Collection[int]) -> Joined:
        found = Joined({}, {}, {}, {})
        located = ~np.isnan(places[:, 0])
        found.left_out.update(dict.fromkeys(np.flatnonzero(~located).tolist(), NO_COORDINATES))
        points = {
            int(place): shapely.Point(self._plane.flat(places[place])) for place in np.flatnonzero(located)
        }
        worth = self._worth(points.values())
        circuits: set[int] = set()  # that have a base
        webs: set[int] = set()
        for place in sorted(points, key=lambda place: place not in bases):
            point, near = points[place], self._near(points[place])
            if not near:
                found.left_out[place] = self._far(point)
                continue
            if place in bases:
                choices = self._choices(point, near)
                chosen = max(
                    choices, key=lambda choice: worth.get(self._circuit[choice[0]], ()), default=None
                )
            else:
                near = [stretch for stretch in near if self._web[stretch] in webs] or near
                served = (
                    choice for choice in self._choices(point, near) if self._circuit[choice[0]] in circuits
                )
                chosen = next(served, None) or next(self._choices(point, near), None)
            if chosen is None:
                found.left_out[place] = LeftOut("cut off", "A river or the sea lies between it and the road.")
                continue
            stretch, own = chosen
            found.joints[place] = self._joint(place, point, stretch)
            nearest = self._joint(place, point, own)
            if (
                self._circuit[own] != self._circuit[stretch]
                and found.joints[place].gap > nearest.gap + _AS_NEAR
            ):
                found.passed_over[place] = nearest
            for remark in self._why_not_nearer(point, nearest.gap - _BESIDE):
                found.remarks[place] = remark
            if place in bases:
                webs.add(self._web[stretch])
                circuits |= {self._circuit[stretch]} - {_NO_CIRCUIT}
        return found

    def _tree(self, chosen: NDArray[np.bool_]) -> shapely.STRtree:
        return shapely.STRtree(np.where(chosen, self._shapes, np.array(None)))

    def _worth(self, points: Collection[shapely.Point]) -> dict[int, tuple[int, int, int]]:
        """Rank circuits by the places within reach, then by those to which it is nearest, then by size."""
        reached: Counter[int] = Counter()
        for point in points:
            reached.update(set(self._circuit[self._stops.query(point, "dwithin", self._reach)].tolist()))
        nearest = self._stops.query_nearest(
            np.array(list(points), dtype=object), self._reach, all_matches=False
        )
        own = Counter(self._circuit[nearest[1]].tolist())
        sizes = np.bincount(self._circuit + 1)
        return {c: (reached[c], own[c], int(sizes[c + 1])) for c in reached if c != _NO_CIRCUIT}

    def _near(self, point: shapely.Point) -> list[int]:
        near = np.sort(self._stops.query(point, "dwithin", self._reach))
        return list(map(int, near[np.argsort(shapely.distance(point, self._shapes[near]), kind="stable")]))

    def _choices(self, point: shapely.Point, near: Iterable[int]) -> Iterator[tuple[int, int]]:
        """Yield each stretch to which goods can be carried, with the nearest such stretch of its web."""
        nearest: dict[int, int] = {}
        for stretch in near:
            walk = shapely.shortest_line(point, self._shapes[stretch])
            if walk.length <= _BESIDE or not len(self._waters.query(walk, "intersects")):
                own = nearest.setdefault(self._web[stretch], stretch)
                if self._bank[own] == self._bank[stretch]:
                    yield stretch, own

    def _joint(self, place: int, point: shapely.Point, stretch: int) -> Joint:
        shape, first, last = self._shapes[stretch], self._network.first[stretch], self._network.last[stretch]
        return Joint(first, last, shape.project(point), shape.distance(point), place)

    def _far(self, point: shapely.Point) -> LeftOut:
        _, gaps = self._stops.query_nearest(point, return_distance=True)
        details = [
            f"The nearest road is {words.number(np.ceil(10 * gap - 0.01) / 10)} km away." for gap in gaps[:1]
        ]
        details += self._why_not_nearer(point, self._reach)
        is_inside = self._bounds.intersects(point) or len(details) > 1
        return LeftOut("far from a road" if is_inside else "outside the map", " ".join(details))

    def _why_not_nearer(self, point: shapely.Point, km: float) -> Iterator[str]:
        """Name the nearest road within these km that is closed, or on which a vehicle cannot stop."""
        for stretch in self._others.query_nearest(point, km, all_matches=False) if km > 0 else ():
            if self._is_shut[stretch]:
                yield f"A nearer road is closed: {self._obstacles.at(stretch)}."
            else:
                road = self._closures.road_name(self._network.road[stretch])
                yield f"A vehicle cannot be unloaded on {road}."

    @cached_property
    def _others(self) -> shapely.STRtree:
        fits = self._network.fits[: self._network.stretches]
        return self._tree(fits & ~self._is_stop)

    @cached_property
    def _obstacles(self) -> Obstacles:
        return Obstacles(self._network, self._closures)

    @cached_property
    def _bounds(self) -> shapely.Polygon:
        return shapely.box(*shapely.total_bounds(self._shapes))


def _parts(network: Network, joins: NDArray[np.bool_], cuts: NDArray[np.bool_]) -> Ints:
    """Return a number for each stretch. Those in `joins` share one where they meet, except at `cuts`."""
    count = network.stretches
    arcs = np.flatnonzero(np.tile(joins, 2) & ~cuts[network.tail])
    return groups(count + len(network.nodes), arcs % count, count + network.tail[arcs])[:count]


def _circuits(network: Network) -> Ints:
    """A vehicle may turn, so a two-way stretch that ends at a barrier is in the circuit of its other end."""
    count = network.stretches
    component = np.where(network.blocked, _NO_CIRCUIT, Graph.fastest(network).components())
    start, end = component[network.tail].reshape(2, count)
    two_way = ~network.shut[:count] & ~network.shut[count:]
    circuit = np.where(two_way | (start == end), np.maximum(start, end), _NO_CIRCUIT)
    found: Ints = np.where(two_way & (circuit == _NO_CIRCUIT), len(network.nodes) + np.arange(count), circuit)
    return found


def with_joints(roads: Lines, joints: Collection[Joint], plane: Plane) -> tuple[Lines, dict[Joint, int]]:
    """Return the roads with a new vertex at each joint, and the node of each."""
    lowest = min(int(roads.node.min()), 0)
    nodes = {joint: lowest - 1 - index for index, joint in enumerate(sorted(joints))}
    before, at = [], np.empty((len(nodes), 2))
    for index, (first, last, along, *_) in enumerate(nodes):
        flat = plane.flat(roads.at[first : last + 1])
        km = np.append(0, np.hypot(*np.diff(flat, axis=0).T).cumsum())
        before.append(first + np.clip(np.searchsorted(km, along), 1, len(km) - 1))
        at[index] = [np.interp(along, km, axis) for axis in flat.T]
    return Lines(
        np.insert(roads.node, before, list(nodes.values())),
        np.insert(roads.at, before, plane.degrees(at), axis=0),
        np.insert(roads.line, before, roads.line[before]),
    ), nodes
