"""The fastest ways between a scenario's places over the roads of an extract."""

import math
from collections.abc import Collection, Iterator, Sequence
from copy import copy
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
from hadr.maps.geometry import Floats, Ints, Plane, coordinates
from hadr.maps.options import REACH, Options
from hadr.maps.osm.closures import Closures
from hadr.maps.osm.conditions import Conditions
from hadr.maps.osm.extract import Extract, read_extract
from hadr.maps.osm.graph import Graph, Tree
from hadr.maps.osm.joining import Joined, Joiner, Joint, with_joints
from hadr.maps.osm.landmarks import Landmarks
from hadr.maps.osm.lines import vertices
from hadr.maps.osm.network import Network
from hadr.maps.osm.obstacles import Obstacles
from hadr.maps.osm.overrides import allowed, avoided
from hadr.maps.osm.traveller import Traveller
from hadr.maps.osm.via import Via
from hadr.maps.speeds import PROFILES, axle_load, paces
from hadr.maps.ways import OSM_CREDIT, WORTH_A_NOTE, Found, LeftOut, Way
from hadr.model.scenario import Row, Scenario, route_table

_CARRYING = 3.0  # km/h, on foot between a place and its road
_CARRYING_SPREAD = 0.3
_FIRST_SEARCH = 0.5  # hours
_PLACES_NOTED = 5


class Roads:
    credit: str | None = OSM_CREDIT
    is_exact = False

    def __init__(self, path: Path, scenario: Scenario, fleet: Fleet, options: Options) -> None:
        self._scenario, nodes = scenario, scenario.nodes
        traveller = _traveller(scenario, fleet, options)
        extract, at = read_extract(path), coordinates(nodes)
        self._plane = plane = Plane(_centre(extract, at))
        landmarks = Landmarks(extract, plane)
        in_use = dict.fromkeys(word for via in route_table(scenario).column("via") for word in via.split())
        self._via = via = Via(extract, plane, landmarks, in_use)
        self.crossings, self._avoided = via.crossings, avoided(options.avoid, via, plane, extract.name)
        closures = Closures(extract, traveller, allowed(options.allow, extract, via), via, landmarks, plane)

        reach = options.reach or REACH
        joined = Joiner(extract, Network(extract, traveller, closures), closures, plane, reach).join(
            at, fleet.bases
        )
        joints, self.left_out = joined.joints, joined.left_out
        if joints.keys().isdisjoint(fleet.bases):
            raise InputError(list(_no_base(extract, nodes, fleet.bases, self.left_out)))
        roads, stops = with_joints(extract.roads, [*joints.values(), *joined.passed_over.values()], plane)
        self._network = network = Network(replace(extract, roads=roads), traveller, closures, stops.values())
        network.avoid(self._avoided, via, plane)
        self._graph, self._obstacles = Graph.fastest(network), Obstacles(network, closures)

        junctions = dict(zip(stops, network.junctions(stops.values()).tolist(), strict=True))
        self._gaps = {place: joint.gap for place, joint in joints.items()}
        self._junction, self._component = np.full((2, len(nodes)), -1)
        self._junction[list(joints)] = [junctions[joint] for joint in joints.values()]
        self._component[list(joints)] = self._graph.components()[self._junction[list(joints)]]
        self._farthest: dict[int, float] = {}  # hours to the last of a place's `nearest`
        self.left_out |= self._cut_off([base for base in fleet.bases if base in joints])
        self.notes = [
            _assumed(traveller),
            *extract.notes,
            *closures.notes(at),
            *self._carrying(joined, junctions),
        ]

    def nearest(self, place: int, count: int) -> Sequence[int]:
        others = np.flatnonzero(self._joined(place))
        if not (count and len(others)):
            return []
        guess = math.inf if count >= len(others) else _FIRST_SEARCH
        tree = self._graph.tree_to(
            self._junction[place], self._junction[others], min(count, len(others)), guess
        )
        hours = tree.cost[self._junction[others]]
        order = np.argsort(hours, kind="stable")[:count]
        self._farthest[place] = hours[order[-1]]
        return list(map(int, others[order]))

    def there_and_back(self, place: int, others: Ints) -> Found:
        others, ways = others[self._joined(place)[others]], []
        root, ends = self._junction[place], self._junction[others]
        guess = self._farthest.get(place, 0) + _FIRST_SEARCH
        for inward in (False, True) if len(others) else ():
            tree = self._graph.tree_to(root, ends, len(ends), guess, inward=inward)
            ways += [self._way(tree, place, other) for other in others.tolist()]
        hours, km = np.array([way.hours for way in ways], float), np.array([way.km for way in ways], float)
        return Found.both_ways(place, others, hours, km, ways)

    def meant(self, word: str) -> set[str]:
        return self._via.meant(word)

    def without(self, word: str) -> "Roads":
        """Return the same roads with one crossing closed, for `within`."""
        other, network = copy(self), copy(self._network)
        network.avoided, network.avoided_junctions = network.avoided.copy(), network.avoided_junctions.copy()
        network.avoid(avoided([word], self._via, self._plane, ""), self._via, self._plane)
        other._graph = Graph.fastest(network)
        return other

    def within(self, place: int, others: Ints, hours: Floats) -> Found:
        """Return the ways to those of the others that can each be reached in its hours."""
        tree = self._graph.tree(self._junction[[place]], hours.max())
        others = others[tree.cost[self._junction[others]] <= hours]
        ways = [self._way(tree, place, other) for other in others.tolist()]
        figures = np.array([way.hours for way in ways], float), np.array([way.km for way in ways], float)
        return Found(np.full(len(others), place), others, *figures, ways)

    def on_shortcut(self, start: int, end: int, km: float) -> str:
        return self._obstacles.on_shortcut(self._junction[start], self._junction[end], km)

    def avoided(self, rows: Ints) -> Ints:
        return np.array(
            [row for row in rows.tolist() if self._is_avoided(self._scenario.routes[row])], np.int64
        )

    def _is_avoided(self, route: Row) -> bool:
        if self._avoided.words and any(
            self._via.meant(word) & self._avoided.words for word in route["via"].split()
        ):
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
        network, arcs = self._network, self._graph.path(tree, self._junction[other])
        via: dict[str, None] = {}
        for road, node in zip(
            network.road[arcs].tolist(), network.nodes[network.head[arcs]].tolist(), strict=True
        ):
            via |= dict.fromkeys(self._via.of_road[road])
            if node in self._via.of_node:
                via[self._via.of_node[node]] = None
        # Mud or a queue on one stretch is likely on the next too, so standard deviations add, not variances.
        hours, sd, km = (float(figure[arcs].sum()) for figure in (network.hours, network.sd, network.km))
        on_foot = (self._gaps[place] + self._gaps[other]) / _CARRYING
        points = network.roads.at[vertices(network.first[arcs], network.last[arcs])]
        line = shapely.simplify(
            shapely.linestrings(self._plane.flat(points)), _tolerance(km), preserve_topology=False
        )
        encoded = polyline.encode(self._plane.degrees(shapely.get_coordinates(line)).tolist(), geojson=True)
        cautions = tuple(self._obstacles.cautions(arcs))
        return Way(hours + on_foot, sd + on_foot * _CARRYING_SPREAD, km, tuple(via), encoded, cautions)

    def _cut_off(self, bases: list[int]) -> dict[int, LeftOut]:
        """Say what stands between the bases and each place that they cannot reach and return from."""
        starts = self._junction[bases].tolist()
        apart = (self._component >= 0) & ~np.isin(self._component, self._component[bases])
        no_road = "On this map, the roads near it lead to no base."
        return {
            place: LeftOut("cut off", self._obstacles.between(starts, self._junction[place]) or no_road)
            for place in np.flatnonzero(apart).tolist()
        }

    def _carrying(self, joined: Joined, junctions: dict[Joint, int]) -> Iterator[str]:
        def name(place: int) -> str:
            node = self._scenario.nodes[place]
            return words.one_line(node["name"] or node["id"])

        gaps = self._gaps
        farthest = sorted(gaps.keys() - self.left_out.keys(), key=lambda place: (-gaps[place], place))
        if far := [
            f"{name(place)} ({gaps[place]:.1f} km)" for place in farthest if gaps[place] > WORTH_A_NOTE
        ]:
            yield f"Not on a road, so the times include carrying at {_CARRYING:g} km/h: {words.listed(far)}."
        moved = [place for place in farthest if place in joined.passed_over or place in joined.remarks]
        for place in moved[:_PLACES_NOTED]:
            why = joined.remarks.get(place)
            if own := joined.passed_over.get(place):
                why = self._obstacles.between([self._junction[place]], junctions[own])
            yield f"{name(place)} is served from a road {gaps[place]:.2f} km away. {why}"
        if rest := moved[_PLACES_NOTED:]:
            yield f"Also served from a road that is not the nearest: {words.listed(map(name, rest))}."


def _tolerance(km: float) -> float:
    """Return the km by which a route's line may miss its road: two pixels, on a map that the route fills."""
    return max(0.03, km / 500)


def _traveller(scenario: Scenario, fleet: Fleet, options: Options) -> Traveller:
    profile = options.profile or (fleet.name if fleet.name in PROFILES else "truck")
    given = {
        "weight": options.tonnes,
        "height": options.height,
        "width": options.width,
        "length": options.length,
    }
    sizes = {of: getattr(PROFILES[profile], of) if size is None else size for of, size in given.items()}
    sizes["axleload"] = axle_load(sizes["weight"]) if options.axle_load is None else options.axle_load
    conditions = Conditions(sizes, options.wet, scenario, fleet.vehicles)
    return Traveller(profile, conditions, paces(profile, options.wet, options.road_speeds))


def _assumed(traveller: Traveller) -> str:
    sizes, season = traveller.conditions.sizes, "wet" if traveller.conditions.wet else "dry"
    weight = f" at {sizes['weight']:g} tonnes" if sizes["weight"] else ""
    body = " It is taken to be {height:g} m high, {width:g} m wide and {length:g} m long.".format(**sizes)
    speeds = f"The speeds are assumed, for the profile {traveller.profile}{weight} on {season} roads."
    return speeds + body * bool(sizes["height"])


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
