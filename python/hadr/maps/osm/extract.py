"""Reads the roads, the points on them that matter, the rivers and the villages out of a map's file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import osmium

from hadr.display import words
from hadr.errors import InputError
from hadr.maps.geometry import Ints
from hadr.maps.osm.ferries import Service, with_services
from hadr.maps.osm.file import ASK_OVERPASS, DAMAGE, MapFile
from hadr.maps.osm.gathering import Gathered, Gatherer
from hadr.maps.osm.lines import Lines, across_date_line
from hadr.maps.osm.tags import (
    ALONG_A_ROAD,
    STATES,
    Tags,
    crossing_of,
    is_ferry,
    of_a_barrier,
    of_a_point,
    of_a_way,
    road_of,
)

_WAY_KEYS = ("highway", "route", "waterway", "natural", "barrier")
_WAY_KEYS_OF_THE_PAST = tuple(f"{state}:{key}" for state in sorted(STATES) for key in ("highway", "route"))
_VILLAGES = ("city", "town", "village", "hamlet", "suburb")


@dataclass(frozen=True)
class Extract:
    name: str
    roads: Lines
    way: Ints  # OpenStreetMap's id of each road
    kind: Ints  # of each road, in `kinds`
    kinds: list[Tags]  # each set of tags once, since most roads have the same few
    points: dict[int, Tags]  # fords, barriers and limits on the roads, by node
    on_barriers: set[int]  # the points that have the tags of a line, such as a wall that meets the road
    waters: Lines
    water_tags: list[Tags]  # `water` is river, canal, coastline or stream, and `name` may be empty
    villages: list[tuple[float, float, str]]  # longitude, latitude and name
    names: dict[str, str]  # of crossings, by an id such as w12 or n34
    road_names: set[str]
    notes: list[str]

    def tags(self, road: int) -> Tags:
        tags: Tags = self.kinds[self.kind[road]]
        return tags

    def each(self, measure: Callable[[Tags], Any]) -> Any:
        """Return an array with a measure of each road's tags."""
        return np.array([measure(tags) for tags in self.kinds])[self.kind]


def read_extract(path: Path) -> Extract:
    file = MapFile(path)
    try:
        return _Reader(file).extract()
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError(
            f"{path.name} is damaged, incomplete, or not an OpenStreetMap extract ({error}). "
            "Download it again."
        ) from None


class _Reader:
    """The ways have a later pass of their own, since some services put them before their nodes."""

    def __init__(self, file: MapFile) -> None:
        self._file, self._header = file, file.header()
        if self._header.has_multiple_object_versions:
            raise InputError(
                f"{file.name} holds changes or the history of a map. Give an extract of the map itself."
            )
        self._deleted = file.deleted()
        self._locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        self._locations.ignore_errors()
        self._ways = Gatherer()
        self._points: dict[int, Tags] = {}
        self._villages: list[tuple[float, float, str]] = []
        self._services: list[Service] = []
        self._rivers: dict[int, str] = {}  # the names that relations give, by way
        self._names: dict[str, str] = {}
        self._road_names: set[str] = set()
        self._has_tagged_nodes = False

    def extract(self) -> Extract:
        wanted = osmium.filter.KeyFilter(*_WAY_KEYS, *_WAY_KEYS_OF_THE_PAST)
        self._read_things(wanted)
        found = self._ways.finish(self._file, wanted, self._deleted["node"])
        is_road = np.array([road_of(tags) is not None for tags in found.kinds], dtype=bool)
        if not len(chosen := np.flatnonzero(is_road[found.kind])):
            lack = "only roads without their points" if is_road[found.broken].any() else "no roads"
            raise InputError(f"{self._file.name} has {lack}. Download the extract again. {ASK_OVERPASS}")
        used, kind = np.unique(found.kind[chosen], return_inverse=True)
        roads, way, kind, kinds = with_services(
            found.lines.only(chosen), found.way[chosen], kind, [found.kinds[k] for k in used], self._services
        )
        roads, replaced = across_date_line(roads)
        points = self._points_on(roads, replaced)
        on_barriers = _barriers(found, ~is_road, roads)
        on_barriers = {
            node: tags for node, tags in on_barriers.items() if "barrier" not in points.get(node, {})
        }
        points |= {node: {**tags, **points.get(node, {})} for node, tags in on_barriers.items()}
        waters = np.flatnonzero(np.array(["water" in tags for tags in found.kinds])[found.kind])
        return Extract(
            self._file.name,
            roads,
            way,
            kind,
            kinds,
            points,
            set(on_barriers),
            found.lines.only(waters),
            [found.kinds[k] for k in found.kind[waters]],
            self._villages,
            self._names,
            self._road_names,
            list(self._notes(int(is_road[found.broken].sum()), found.points_on_ways)),
        )

    def _points_on(self, roads: Lines, replaced: dict[int, int]) -> dict[int, Tags]:
        points = self._points | {
            new: self._points[old] for old, new in replaced.items() if old in self._points
        }
        return {
            node: points[node] for node in np.unique(roads.node[np.isin(roads.node, list(points))]).tolist()
        }

    def _read_things(self, wanted: Any) -> None:
        tagged = osmium.filter.EmptyTagFilter()
        for thing in self._file.read(osmium.osm.NODE | osmium.osm.RELATION, self._locations, tagged):
            if thing.is_node():
                self._add_node(thing)
            else:
                self._add_relation(thing)
        for way in self._file.read(osmium.osm.WAY, wanted, self._locations):
            self._add_way(way, _tags(way))
        # The way of a ferry needs no tags of its own.
        members = [way for service in self._services for way in service.ways]
        if bare := set(np.setdiff1d(np.array(members, dtype=np.int64), self._ways.ids()).tolist()):
            by_id = [osmium.filter.IdFilter(bare)] if min(bare) > 0 else []
            for way in self._file.read(osmium.osm.WAY, *by_id, self._locations):
                if way.id in bare and not any(key in way.tags for key in (*_WAY_KEYS, "man_made", "amenity")):
                    self._add_way(way, _tags(way) | {"route": "ferry"})

    def _add_node(self, node: Any) -> None:
        self._has_tagged_nodes = True
        tags = _tags(node)
        if kept := of_a_point(tags):
            self._points[node.id] = kept
            if crossing_of(kept) and "name" in tags:
                self._names[f"n{node.id}"] = tags["name"]
        if tags.get("place") in _VILLAGES and "name" in tags and node.location.valid():
            self._villages.append((node.lon, node.lat, tags["name"]))

    def _add_relation(self, relation: Any) -> None:
        kind = relation.tags.get("type")
        if kind not in ("route", "waterway", None) or self._is_deleted(relation, "relation"):
            return
        tags = _tags(relation)
        if kind != "waterway" and not is_ferry(tags):
            return
        ways = [
            m.ref for m in relation.members if m.type == "w" and not m.role.startswith(("platform", "stop"))
        ]
        if kind == "waterway":
            self._rivers |= dict.fromkeys(ways, tags.get("name", ""))
            return
        self._services.append(Service(ways, of_a_way(tags)))
        for way in ways if "name" in tags else ():
            self._names.setdefault(f"w{way}", tags["name"])

    def _add_way(self, way: Any, tags: Tags) -> None:
        if self._is_deleted(way, "way"):
            return
        kept, name = of_a_way(tags), tags.get("name", "")
        water = tags.get("waterway") or tags.get("natural")
        if road_of(kept):
            self._ways.add(way, kept)
            if not crossing_of(kept):
                self._road_names.add(name)
            elif name := tags.get("bridge:name", name):
                self._names[f"w{way.id}"] = name
        elif water in ("river", "canal", "coastline") or (water == "stream" and name):
            self._ways.add(way, {"water": water, "name": name or self._rivers.get(way.id, "")})
        elif "barrier" in kept:
            self._ways.add(way, of_a_barrier(tags))

    def _is_deleted(self, thing: Any, kind: str) -> bool:
        return not thing.visible or thing.id in self._deleted[kind]

    def _notes(self, broken: int, points_on_ways: bool) -> Iterator[str]:
        name = self._file.name
        if broken:
            roads = words.counted(broken, "road")
            yield f"{name} lacks some points of {roads}, as at a map's edge. Those parts are unused."
        if deleted := sorted(self._deleted["way"]):
            yield f"Marked as deleted in {name}, and unused: {words.listed(f'w{way}' for way in deleted)}."
        if not self._has_tagged_nodes and (points_on_ways or "Overpass" in self._header.get("generator")):
            yield f"No point in {name} has tags, so its gates and fords are unknown. {ASK_OVERPASS}"


def _tags(thing: Any) -> dict[str, str]:
    return {tag.k: tag.v for tag in thing.tags}


def _barriers(found: Gathered, is_other: Any, roads: Lines) -> dict[int, Tags]:
    """Return the nodes at which a barrier that is drawn as a line meets a road, with its tags."""
    is_barrier = is_other & np.array(["barrier" in tags for tags in found.kinds])
    vertices = np.flatnonzero(is_barrier[found.kind][found.lines.line])
    nodes = found.lines.node[vertices]
    met = [
        (int(found.lines.node[vertex]), found.kinds[found.kind[found.lines.line[vertex]]])
        for vertex in vertices[np.isin(nodes, roads.node[np.isin(roads.node, nodes)])]
    ]
    return dict(sorted(met, key=lambda it: it[1]["barrier"] not in ALONG_A_ROAD))  # debris overrides a wall
