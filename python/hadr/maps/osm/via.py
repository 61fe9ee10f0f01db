"""The words by which `via` names bridges, fords, ferries and numbered roads, and what is to be avoided."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import shapely

from hadr.errors import InputError
from hadr.maps.geometry import Plane, groups
from hadr.maps.osm.extract import Extract, Lines
from hadr.maps.osm.tags import crossing_of, crossing_word, number_words
from hadr.reading import cells
from hadr.reading.near import Ids

_ONE_BRIDGE = 0.025  # km. Parts that are this close are one bridge, such as its two carriageways.
_RADIUS = 0.1  # km around a point to avoid, unless it has its own
_NUMBER = r"\s*([+-]?\d+(?:\.\d+)?)\s*"
_POINT = re.compile(f"{_NUMBER},{_NUMBER}(?:,{_NUMBER})?")


class Via:
    """A crossing's word ends in its OpenStreetMap id, and so is the same for every vehicle and draft."""

    def __init__(self, extract: Extract, plane: Plane) -> None:
        self.of_node = {
            node: crossing_word(tags, f"n{node}")
            for node, tags in extract.points.items()
            if crossing_of(tags)
        }
        numbers = [number_words(tags) for tags in extract.kinds]
        self.of_road = [numbers[kind] for kind in extract.kind.tolist()]
        self.crossings: dict[str, tuple[float, float]] = {}  # latitude and longitude
        roads = extract.roads
        for road, main in _crossings(extract, plane).items():
            word = crossing_word(extract.tags(main), f"w{extract.way[main]}")
            self.of_road[road] += (word,)
            self.crossings[word] = _lat_lon(roads, np.searchsorted(roads.line, main))
        for vertex in np.flatnonzero(np.isin(roads.node, list(self.of_node))):
            self.crossings[self.of_node[roads.node[vertex]]] = _lat_lon(roads, vertex)

    def words(self) -> set[str]:
        return {*self.crossings, *(word for words in set(self.of_road) for word in words)}


def _lat_lon(roads: Lines, vertex: np.intp) -> tuple[float, float]:
    lon, lat = roads.at[vertex].round(5).tolist()
    return lat, lon


def _crossings(extract: Extract, plane: Plane) -> dict[int, int]:
    """Return for each road that is a crossing the one that names it: of a bridge's parts, the oldest."""
    kinds = np.array([crossing_of(tags) or "" for tags in extract.kinds])[extract.kind]
    main = {int(road): int(road) for road in np.flatnonzero(kinds != "")}
    bridges = np.flatnonzero(kinds == "bridge")
    bridges = bridges[np.argsort(extract.way[bridges])]
    shapes = extract.roads.shapes(plane)[bridges]
    group = groups(len(bridges), *shapely.STRtree(shapes).query(shapes, "dwithin", _ONE_BRIDGE))
    oldest = np.unique(group, return_index=True)[1]
    return main | dict(zip(bridges.tolist(), bridges[oldest[group]].tolist(), strict=True))


class Circle(NamedTuple):
    text: str
    centre: shapely.Point
    km: float


class Avoided(NamedTuple):
    words: set[str]
    circles: list[Circle]


def avoided(texts: Iterable[str], via: Via, plane: Plane, name: str) -> Avoided:
    """Read words of `via`, and points such as "14.5,-4.2", which a radius in km may follow."""
    found, faults, known = Avoided(set(), []), [], sorted(via.words())
    for text in texts:
        if point := _POINT.fullmatch(text):
            lat, lon, km = (float(number or _RADIUS) for number in point.groups())
            found.circles.append(Circle(text, shapely.Point(plane.flat(np.array([lon, lat]))), km))
            continue
        for word in cells.words(text):
            if alike := [other for other in known if cells.key(other) == cells.key(word)]:
                found.words.update(alike)
            else:
                hint = Ids(known).hint(word) or " Give a word from the column via, or a point as LAT,LON."
                faults.append(f"--avoid: {word!r} is no bridge, ford, ferry or road number in {name}.{hint}")
    if faults:
        raise InputError(faults)
    return found
