"""The words by which `via` names bridges, fords, ferries and numbered roads."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import shapely

from hadr.maps.geometry import Ints, Plane, groups
from hadr.maps.osm.extract import Extract
from hadr.maps.osm.landmarks import Landmarks
from hadr.maps.osm.tags import Tags, crossing_of, is_former
from hadr.reading import cells

_ONE_BRIDGE = 0.025  # km. Parts that are this close are one bridge, such as its two carriageways.
_LONGEST_NAME = 30
_LONGEST_NUMBER = 16
_CROSSING = re.compile(r"(?:bridge|ford|ferry)(?:-.*)?-([wn]-?\d+)", re.IGNORECASE)


class Via:
    """A crossing's word has its kind, a name and its OpenStreetMap id, as in bridge-Bani-w123.

    The id says which crossing is meant, since a later map may give it another name. So a crossing keeps the
    word that it has among `in_use`, and one event closes the old rows and the new.
    """

    def __init__(self, extract: Extract, plane: Plane, landmarks: Landmarks, in_use: Iterable[str]) -> None:
        roads = extract.roads
        parts, mains = _crossings(extract, plane)
        named = np.unique(mains)
        points = [node for node, tags in extract.points.items() if crossing_of(tags)]
        vertices = np.flatnonzero(np.isin(roads.node, points))
        vertices = vertices[np.unique(roads.node[vertices], return_index=True)[1]]
        nodes = roads.node[vertices].tolist()

        ids = [f"w{way}" for way in extract.way[named]] + [f"n{node}" for node in nodes]
        tags = [*map(extract.tags, named), *map(extract.points.__getitem__, nodes)]
        spots = np.asarray(shapely.points(plane.flat(roads.at[vertices])))
        shapes = np.append(roads.only(named).shapes(plane), spots)
        kept = {osm_id: word for word in in_use if (osm_id := crossing_id(word))}
        self._of_id: dict[str, str] = {}
        for osm_id, own, river, village in zip(
            ids, tags, landmarks.rivers(shapes), landmarks.villages(shapes), strict=True
        ):
            name = extract.names.get(osm_id, "")
            names = (name * (name not in extract.road_names), river, village and f"near {village}", name)
            label = next(filter(None, (_word(name[:_LONGEST_NAME]) for name in names)), "")
            self._of_id[osm_id] = kept.get(osm_id) or "-".join(
                filter(None, (crossing_of(own), label, osm_id))
            )

        at = roads.at[np.append(roads.ends(named)[0], vertices)].round(5).tolist()
        self.crossings = {self._of_id[osm_id]: (lat, lon) for osm_id, (lon, lat) in zip(ids, at, strict=True)}
        self.of_node = {node: self._of_id[f"n{node}"] for node in nodes}
        numbers = [_number_words(tags) for tags in extract.kinds]
        self.of_road = [numbers[kind] for kind in extract.kind.tolist()]
        for part, main in zip(parts.tolist(), mains.tolist(), strict=True):
            word = self._of_id[f"w{extract.way[part]}"] = self._of_id[f"w{extract.way[main]}"]
            self.of_road[part] += (word,)
        self._numbers: dict[str, set[str]] = {}
        for word in {word for words in numbers for word in words}:
            self._numbers.setdefault(cells.key(word), set()).add(word)

    def words(self) -> list[str]:
        return sorted(set(self.crossings).union(*self._numbers.values()))

    def meant(self, word: str) -> set[str]:
        """Return this map's words for a word in any letter case, and with any name before a crossing's id."""
        osm_id = crossing_id(word) or word.lower()
        return {self._of_id[osm_id]} if osm_id in self._of_id else self._numbers.get(cells.key(word), set())


def crossing_id(word: str) -> str | None:
    found = _CROSSING.fullmatch(word)
    return found[1].lower() if found else None


def _crossings(extract: Extract, plane: Plane) -> tuple[Ints, Ints]:
    """Return the roads that are crossings, and the one that names each: of a bridge's parts, the oldest."""
    parts = np.flatnonzero(extract.each(lambda tags: crossing_of(tags) is not None))
    parts = parts[np.argsort(extract.way[parts], kind="stable")]
    stands = extract.each(lambda tags: crossing_of(tags) == "bridge" and not is_former(tags))[parts]
    bridges, mains = parts[stands], parts.copy()
    shapes = extract.roads.only(bridges).shapes(plane)
    group = groups(len(bridges), *shapely.STRtree(shapes).query(shapes, "dwithin", _ONE_BRIDGE))
    mains[stands] = bridges[np.unique(group, return_index=True)[1][group]]
    return parts, mains


def _number_words(tags: Tags) -> tuple[str, ...]:
    """Return a road's numbers as words for `via`. A bare 6 is road-6, since a node may have that id."""
    refs = (_word(ref.replace(" ", "")) for ref in re.split("[;,]", tags.get("ref", "")))
    numbers = [ref for ref in refs if len(ref) <= _LONGEST_NUMBER and any(map(str.isdigit, ref))]
    return tuple(number if number[0].isalpha() else f"road-{number}" for number in numbers)


def _word(text: str) -> str:
    """Keep the letters and digits of any script, with a hyphen for whatever parts them."""
    kept = (c if unicodedata.category(c)[0] in "LMN" else " " for c in unicodedata.normalize("NFC", text))
    return "-".join("".join(kept).split())
