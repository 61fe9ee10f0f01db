"""The fastest ways between a scenario's places over the roads of an extract."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import polyline
import shapely
from numpy.typing import NDArray

from hadr.display import words
from hadr.display.lines import road_line
from hadr.errors import InputError
from hadr.maps.fleet import Fleet
from hadr.maps.geometry import Floats, Plane, coordinates
from hadr.maps.options import REACH, Options
from hadr.maps.osm.extract import Extract, read_extract
from hadr.maps.osm.graph import Graph, Tree
from hadr.maps.osm.joining import Joiner, with_joints
from hadr.maps.osm.tags import Traveller
from hadr.maps.osm.via import Via, avoided
from hadr.maps.speeds import TONNES, paces
from hadr.maps.ways import OSM_CREDIT, LeftOut, Way
from hadr.model.scenario import Row, Scenario
from hadr.reading import cells

_CARRYING = 3.0  # km/h, on foot between a place and its road
_CARRYING_SPREAD = 0.3
_WORTH_A_NOTE = 0.25  # km between a place and its road
_FIRST_SEARCH = 0.5  # hours


class Roads:
    credit: str | None = OSM_CREDIT

    def __init__(self, path: Path, scenario: Scenario, fleet: Fleet, options: Options) -> None:
        self._scenario, nodes = scenario, scenario.nodes
        traveller = _traveller(fleet, options)
        extract, at = read_extract(path), coordinates(nodes)
        self._plane = plane = Plane(_centre(extract, at))
        joints, self.left_out = Joiner(extract, traveller, plane, options.reach or REACH).join(
            at, fleet.bases
        )
        if not joints:
            raise InputError(list(_no_base(extract, nodes, fleet.bases, self.left_out)))
        via = Via(extract, plane)
        self.crossings, self._avoided = via.crossings, avoided(options.avoid, via, plane, extract.name)
        roads, stops = with_joints(extract.roads, joints, plane)
        self._graph = Graph(
            replace(extract, roads=roads), traveller, via, plane, self._avoided, stops.values()
        )

        self._gaps = {place: joint.gap for place, joint in joints.items()}
        self._junction, self._component = np.full((2, len(nodes)), -1)
        self._junction[list(stops)] = self._graph.junctions(stops.values())
        self._component[list(stops)] = self._graph.components()[self._junction[list(stops)]]
        self._farthest: dict[int, float] = {}  # hours to the last of a place's `nearest`
        self.notes = list(self._notes(extract, nodes, traveller))

    def nearest(self, place: int, count: int) -> Sequence[int]:
        others = np.flatnonzero(self._joined(place))
        if not (count and len(others)):
            return []
        guess = math.inf if count >= len(others) else _FIRST_SEARCH
        tree = self._graph.tree(self._junction[place], self._junction[others], min(count, len(others)), guess)
        hours = tree.hours[self._junction[others]]
        order = np.argsort(hours, kind="stable")[:count]
        self._farthest[place] = hours[order[-1]]
        return list(map(int, others[order]))

    def there_and_back(self, place: int, others: Sequence[int]) -> Iterator[tuple[int, Way, Way]]:
        joined = self._joined(place)
        if not (others := [other for other in others if joined[other]]):
            return
        root, ends = self._junction[place], self._junction[others]
        guess = self._farthest.get(place, 0) + _FIRST_SEARCH
        outward = self._graph.tree(root, ends, len(ends), guess)
        inward = self._graph.tree(root, ends, len(ends), guess, inward=True)
        for other in others:
            yield other, self._way(outward, place, other), self._way(inward, place, other)

    def is_avoided(self, route: Row) -> bool:
        if not set(map(cells.key, self._avoided.words)).isdisjoint(cells.key(route["via"]).split()):
            return True
        if not self._avoided.circles or not (points := road_line(self._scenario, route)):
            return False
        line = shapely.LineString(self._plane.flat(np.array(points)))
        doubt = _tolerance(line.length)
        return any(line.distance(circle.centre) <= circle.km + doubt for circle in self._avoided.circles)

    def _joined(self, place: int) -> NDArray[np.bool_]:
        """Say for each place whether there is a way to it, and one back."""
        joined: NDArray[np.bool_] = (self._component == self._component[place]) & (self._component >= 0)
        joined[place] = False
        return joined

    def _way(self, tree: Tree, place: int, other: int) -> Way:
        path = self._graph.path(tree, self._junction[other])
        on_foot = (self._gaps[place] + self._gaps[other]) / _CARRYING
        line = shapely.linestrings(self._plane.flat(path.points))
        line = shapely.simplify(line, _tolerance(path.km), preserve_topology=False)
        points = self._plane.degrees(shapely.get_coordinates(line)).tolist()
        encoded = polyline.encode(points, geojson=True)
        return Way(path.hours + on_foot, path.sd + on_foot * _CARRYING_SPREAD, path.km, path.via, encoded)

    def _notes(self, extract: Extract, nodes: Sequence[Row], traveller: Traveller) -> Iterator[str]:
        weight = f" at {traveller.tonnes:g} tonnes" if traveller.tonnes else ""
        season = "wet" if traveller.wet else "dry"
        yield f"The speeds are assumed, for the profile {traveller.profile}{weight} on {season} roads."
        if extract.broken:
            roads = words.counted(extract.broken, "road")
            yield f"{extract.name} lacks some points of {roads}, as at a map's edge. Those parts are unused."
        far = sorted(
            (place for place, gap in self._gaps.items() if gap > _WORTH_A_NOTE),
            key=lambda place: -self._gaps[place],
        )
        if far:
            named = words.listed(
                f"{nodes[place]['name'] or nodes[place]['id']} ({self._gaps[place]:.1f} km)" for place in far
            )
            yield f"Not on a road, so the times include carrying at {_CARRYING:g} km/h: {named}."


def _tolerance(km: float) -> float:
    """Return the km by which a route's line may miss its road: two pixels, on a map that the route fills."""
    return max(0.03, km / 500)


def _traveller(fleet: Fleet, options: Options) -> Traveller:
    profile = options.profile or (fleet.name if fleet.name in TONNES else "truck")
    tonnes = TONNES[profile] if options.tonnes is None else options.tonnes
    return Traveller(profile, tonnes, options.wet, paces(profile, options.wet, options.road_speeds))


def _centre(extract: Extract, places: Floats) -> Floats:
    """Return a point of the map, at the middle latitude of the places that are on it."""
    lon, lat = extract.roads.at.T
    on_map = places[(lat.min() <= places[:, 1]) & (places[:, 1] <= lat.max()), 1]
    return np.array([lon[0], np.median(on_map) if len(on_map) else lat[0]])


def _no_base(
    extract: Extract, nodes: Sequence[Row], bases: Collection[int], left_out: dict[int, LeftOut]
) -> Iterator[str]:
    (west, south), (east, north) = extract.roads.at.min(axis=0), extract.roads.at.max(axis=0)
    for base in bases:
        node, why = nodes[base], left_out[base]
        fault = f"The base {node['id']} cannot be joined to a road: {why.reason}. {why.detail}".strip()
        if why.reason == "outside the map":
            swapped = west <= node["lat"] <= east and south <= node["lon"] <= north
            fault += (
                f" {extract.name} covers lat {south:.2f} to {north:.2f} and lon {west:.2f} to {east:.2f}, "
            )
            fault += f"but the base has lat {node['lat']:g} and lon {node['lon']:g}."
            fault += " Its lat and lon seem to be swapped." * bool(swapped)
        elif why.reason == "far from a road":
            fault += " Correct its coordinates, or allow more with --reach."
        yield fault
