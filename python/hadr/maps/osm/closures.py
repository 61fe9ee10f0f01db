"""Which roads and points of a map are closed to one vehicle, by which tags, and what people call them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cache

import numpy as np
import shapely
from numpy.typing import NDArray

from hadr.display import words
from hadr.maps.geometry import Floats, Plane
from hadr.maps.osm.extract import Extract
from hadr.maps.osm.landmarks import Landmarks
from hadr.maps.osm.overrides import Allowed
from hadr.maps.osm.rules import DIRECTIONS
from hadr.maps.osm.tags import Effect, Sign, crossing_of
from hadr.maps.osm.traveller import Traveller
from hadr.maps.osm.via import Via

CLOSING = frozenset(Effect) - {Effect.CAUTION}

_LONGEST_TAG = 120
_TAGS_NOTED = 8
_DOUBTS = {
    Effect.UNREAD: "hadr cannot tell what {} means for this vehicle, so it counts as closed",
    Effect.SOMETIMES: "{} may hold when the vehicle comes, so it counts as closed",
}


class Closures:
    def __init__(
        self,
        extract: Extract,
        traveller: Traveller,
        allowed: Allowed,
        via: Via,
        landmarks: Landmarks,
        plane: Plane,
    ) -> None:
        def holding(signs: list[Sign], is_allowed: bool) -> list[Sign]:
            return [s for s in signs if s.effect is Effect.NO_SPEED or not (is_allowed or allowed.lifts(s))]

        self._extract, self._via, self._landmarks, self._plane = extract, via, landmarks, plane
        # Each road that is allowed by its id becomes a kind of its own.
        roads, usual = sorted(allowed.roads), len(extract.kinds)
        kinds = [*extract.kinds, *map(extract.tags, roads)]
        self._kind = extract.kind.copy()
        self._kind[roads] = np.arange(usual, len(kinds))
        self._of_kind = [
            [
                holding(traveller.signs_along(tags, direction), kind >= usual)
                for kind, tags in enumerate(kinds)
            ]
            for direction in DIRECTIONS
        ]
        at_point = cache(lambda tags, is_line: traveller.signs_at(dict(tags), is_line=is_line))
        self.of_node = {
            node: holding(at_point(tuple(tags.items()), node in extract.on_barriers), node in allowed.nodes)
            for node, tags in extract.points.items()
        }

    def of_road(self, road: int, backward: bool) -> list[Sign]:
        signs: list[Sign] = self._of_kind[backward][self._kind[road]]
        return signs

    def roads_with(self, effects: Collection[Effect]) -> NDArray[np.bool_]:
        """Say which roads have a sign with one of these effects: a row for forward, and one for backward."""
        has = [[any(sign.effect in effects for sign in signs) for signs in side] for side in self._of_kind]
        return np.array(has)[:, self._kind]

    def nodes_with(self, effects: Collection[Effect]) -> list[int]:
        return [node for node, signs in self.of_node.items() if any(sign.effect in effects for sign in signs)]

    def road_name(self, road: int) -> str:
        """Return such as "the road w12 near Kona at 14.9,-3.8", with a point in the middle of the road."""
        tags, roads = self._extract.tags(road), self._extract.roads
        if crossing_of(tags):
            return self._crossing(self._via.of_road[road][-1])
        at = roads.at[np.add(*roads.ends(np.array([road]))).item() // 2]
        shut = [any(sign.effect in CLOSING for sign in self.of_road(road, side)) for side in (False, True)]
        noun = "tunnel" if tags.get("tunnel", "no") != "no" else "one-way road" if sum(shut) == 1 else "road"
        return self._name(" ".join([noun, *self._via.of_road[road][:1], f"w{self._extract.way[road]}"]), at)

    def node_name(self, node: int, at: Floats) -> str:
        if node in self._via.of_node:
            return self._crossing(self._via.of_node[node])
        barrier = self._extract.points[node].get("barrier")
        noun = "point" if barrier is None else "gate" if barrier.endswith("gate") else "barrier"
        return self._name(f"{noun} n{node}", at)

    def notes(self, places: Floats) -> Iterator[str]:
        """Name what is closed because it may be, and not because it is. What is near a place comes first."""
        found: dict[Sign, list[tuple[int, bool]]] = defaultdict(list)  # vertices, and whether each is a node
        roads = self._extract.roads
        doubted = np.flatnonzero(self.roads_with(_DOUBTS).any(axis=0))
        for road, middle in zip(doubted.tolist(), np.add(*roads.ends(doubted)) // 2, strict=True):
            for sign in dict.fromkeys([*self.of_road(road, False), *self.of_road(road, True)]):
                found[sign].append((middle, False))
        vertices = np.flatnonzero(np.isin(roads.node, self.nodes_with(_DOUBTS)))
        for vertex in vertices[np.unique(roads.node[vertices], return_index=True)[1]]:
            for sign in self.of_node[roads.node[vertex]]:
                found[sign].append((vertex, True))
        near = shapely.multipoints(self._plane.flat(places[~np.isnan(places[:, 0])]))

        def gap(thing: tuple[int, bool]) -> float:
            return float(shapely.Point(self._plane.flat(roads.at[thing[0]])).distance(near))

        things = {sign: sorted(own, key=gap) for sign, own in found.items() if sign.effect in _DOUBTS}
        signs = sorted(things, key=lambda sign: gap(things[sign][0]))
        for sign in signs[:_TAGS_NOTED]:
            named = words.listed((self._thing(*thing) for thing in things[sign]), 3)
            yield f"{_DOUBTS[sign.effect].format(shown([sign]))}: {named}. If it is open, use --allow."
        if rest := signs[_TAGS_NOTED:]:
            keys = words.listed(dict.fromkeys(words.one_line(sign.key) for sign in rest))
            yield f"Farther from the places, {words.counted(len(rest), 'more such tag')} close roads: {keys}."

    def _thing(self, vertex: int, is_node: bool) -> str:
        roads = self._extract.roads
        if is_node:
            return self.node_name(roads.node[vertex], roads.at[vertex])
        return self.road_name(roads.line[vertex])

    def _crossing(self, word: str) -> str:
        return "{} at {},{}".format(word, *self._via.crossings[word])

    def _name(self, thing: str, at: Floats) -> str:
        (village,) = self._landmarks.villages(np.array([shapely.Point(self._plane.flat(at))]))
        lon, lat = at.round(5).tolist()
        return f"the {thing}{f' near {words.one_line(village)}' if village else ''} at {lat},{lon}"


def shown(signs: Iterable[Sign]) -> str:
    return "; ".join(words.one_line(str(sign))[:_LONGEST_TAG] for sign in signs)
