"""What the user knows better than the map: `--avoid` closes, and `--allow` opens."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import shapely

from hadr.errors import InputError
from hadr.maps.geometry import Plane
from hadr.maps.osm.extract import Extract
from hadr.maps.osm.tags import Sign
from hadr.maps.osm.via import Via
from hadr.reading import cells
from hadr.reading.near import Ids

_RADIUS = 0.1  # km around a point to avoid, unless it has its own
_NUMBER = r"\s*([+-]?\d+(?:\.\d+)?)\s*"
_POINT = re.compile(f"{_NUMBER},{_NUMBER}(?:,{_NUMBER})?")
_ID = re.compile(r"([wn])(-?\d{1,18})")


class Circle(NamedTuple):
    text: str
    centre: shapely.Point
    km: float


class Avoided(NamedTuple):
    words: set[str]
    circles: list[Circle]


class Allowed(NamedTuple):
    roads: set[int]
    nodes: set[int]
    tags: set[str]  # each is a key, or key=value

    def lifts(self, sign: Sign) -> bool:
        return not self.tags.isdisjoint(map(cells.key, (sign.key, f"{sign.key}={sign.value}")))


def avoided(texts: Iterable[str], via: Via, plane: Plane, name: str) -> Avoided:
    """Read words of `via`, and points such as "14.5,-4.2", which a radius in km may follow."""
    found, faults = Avoided(set(), []), []
    for text in texts:
        if point := _POINT.fullmatch(text):
            lat, lon, km = (float(number or _RADIUS) for number in point.groups())
            found.circles.append(Circle(text, shapely.Point(plane.flat(np.array([lon, lat]))), km))
            continue
        for word in cells.words(text):
            if meant := via.meant(word):
                found.words.update(meant)
            else:
                hint = (
                    Ids(via.words()).hint(word) or " Give a word from the column via, or a point as LAT,LON."
                )
                faults.append(f"--avoid: {word!r} is no bridge, ford, ferry or road number in {name}.{hint}")
    if faults:
        raise InputError(faults)
    return found


def allowed(texts: Iterable[str], extract: Extract, via: Via) -> Allowed:
    """Read ids such as n21, the words of crossings, and tags such as access=private."""
    found, faults = Allowed(set(), set(), set()), []
    for text in texts:
        roads, nodes = _things(text.strip(), extract, via)
        found.roads.update(roads)
        found.nodes.update(nodes)
        if roads or nodes:
            continue
        every = {tag for tags in (*extract.kinds, *extract.points.values()) for tag in tags.items()}
        tags = Ids(sorted({name for key, value in every for name in (key, f"{key}={value}")}))
        if tags.find(text):
            found.tags.add(cells.key(text))
        else:
            hint = tags.hint(text) or " Give an id such as n21 or w102, or a tag such as access=private."
            faults.append(
                f"--allow: {text!r} is no road, barrier or tag that hadr reads in {extract.name}.{hint}"
            )
    if faults:
        raise InputError(faults)
    return found


def _things(text: str, extract: Extract, via: Via) -> tuple[list[int], list[int]]:
    if osm_id := _ID.fullmatch(text.lower()):
        number = int(osm_id[2])
        if osm_id[1] == "w":
            return np.flatnonzero(extract.way == number).tolist(), []
        return [], [number] * (number in extract.points)
    meant = via.meant(text) & via.crossings.keys()
    roads = [road for road, words in enumerate(via.of_road) if not meant.isdisjoint(words)]
    return roads, [node for node, word in via.of_node.items() if word in meant]
