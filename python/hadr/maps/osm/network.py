"""The roads as junctions and arcs, with the time that one vehicle takes on each.

A junction is a node where roads meet or end, a ford, a barrier, or the joint of a place. A stretch is
the road between two junctions, and an arc is a stretch in one direction. Most vertices only give a road its
shape, so the network is about a tenth of the map.
"""

import math
from collections.abc import Collection

import numpy as np
import shapely
from numpy.typing import NDArray

from hadr.display import words
from hadr.errors import InputError
from hadr.maps.geometry import Ints, Plane
from hadr.maps.osm.closures import CLOSING, Closures
from hadr.maps.osm.extract import Extract
from hadr.maps.osm.lines import Lines
from hadr.maps.osm.overrides import Avoided
from hadr.maps.osm.tags import is_ferry
from hadr.maps.osm.traveller import Traveller
from hadr.maps.osm.via import Via

INSTANT = 1e-9  # A sparse matrix would take an arc of no length for no arc.


class Network:
    """Each array has an entry for each arc: all the forward ones, then all the backward ones."""

    def __init__(
        self, extract: Extract, traveller: Traveller, closures: Closures, stops: Collection[int] = ()
    ) -> None:
        """`stops` are the nodes at which paths may start and end."""
        self.roads = roads = extract.roads
        first, last = _stretches(roads, [*extract.points, *stops])
        self.stretches = len(first)
        self.first, self.last = np.append(first, last), np.append(last, first)  # vertices
        self.nodes, self.tail = np.unique(roads.node[self.first], return_inverse=True)
        self.head = np.roll(self.tail, self.stretches)
        self.road = roads.line[self.first]
        along = roads.along()
        self.km = np.abs(along[self.last] - along[self.first])
        self.fits: NDArray[np.bool_] = extract.each(traveller.fits)[self.road]

        per_km, whole, boarding, spread = extract.each(traveller.passage)[self.road].T
        share = 2 * (self.km + INSTANT) / np.bincount(self.road, self.km + INSTANT)[self.road]
        ashore = np.zeros(len(self.nodes), dtype=bool)
        ashore[self.tail[~extract.each(is_ferry)[self.road]]] = True
        hours = per_km * self.km + whole * share + boarding * ashore[self.tail] + INSTANT
        delay, delay_sd = np.zeros((2, len(self.nodes)))
        for node, junction in zip(extract.points, self.junctions(extract.points), strict=True):
            delay[junction], delay_sd[junction] = traveller.delay(extract.points[node])
        self.sd = np.where(hours < math.inf, hours, 0) * spread + delay_sd[self.head]
        self.hours = hours + delay[self.head]

        self.shut = self.on_arcs(closures.roads_with(CLOSING))  # the road itself
        self.blocked = np.isin(self.nodes, closures.nodes_with(CLOSING))  # by junction
        self.avoided = np.zeros(len(self.road), dtype=bool)
        self.avoided_junctions = np.zeros(len(self.nodes), dtype=bool)

    @property
    def closed(self) -> NDArray[np.bool_]:
        closed: NDArray[np.bool_] = (
            self.shut | self.avoided | (self.blocked | self.avoided_junctions)[self.head]
        )
        return closed

    def junctions(self, nodes: Collection[int]) -> Ints:
        return np.searchsorted(self.nodes, np.array(list(nodes), dtype=np.int64))

    def on_arcs(self, by_road: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Return an entry for each arc, given a row of roads for each direction."""
        return by_road[:, self.road[: self.stretches]].ravel()

    def shapes(self, plane: Plane) -> NDArray[np.object_]:
        """Return the line of each stretch."""
        return self.roads.parts(self.first[: self.stretches], self.last[: self.stretches]).shapes(plane)

    def avoid(self, avoided: Avoided, via: Via, plane: Plane) -> None:
        self.avoided |= np.array([not avoided.words.isdisjoint(named) for named in via.of_road])[self.road]
        nodes = [node for node, word in via.of_node.items() if word in avoided.words]
        self.avoided_junctions[self.junctions(nodes)] = True
        shapes = self.shapes(plane) if avoided.circles else np.empty(0, dtype=object)
        for circle in avoided.circles:
            gaps = shapely.distance(circle.centre, shapes)
            if gaps.min() > circle.km:
                raise InputError(
                    f"--avoid: no road is within {circle.km:g} km of {circle.text}. The nearest is "
                    f"{words.number(gaps.min())} km away. Write LAT,LON, or LAT,LON,KM for a wider circle."
                )
            self.avoided |= np.tile(gaps <= circle.km, 2)


def _stretches(roads: Lines, marked: list[int]) -> tuple[Ints, Ints]:
    """Return the first and the last vertex of each."""
    nodes, uses = np.unique(roads.node, return_counts=True)
    is_end = np.diff(roads.line, prepend=-1).astype(bool) | np.diff(roads.line, append=-1).astype(bool)
    junctions = np.flatnonzero(
        is_end | np.isin(roads.node, np.append(nodes[uses > 1], np.array(marked, dtype=np.int64)))
    )
    on_one_road = np.diff(roads.line[junctions]) == 0
    return junctions[:-1][on_one_road], junctions[1:][on_one_road]
