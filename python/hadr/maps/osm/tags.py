"""What OpenStreetMap's tags say of a road, and what that means for one vehicle."""

import math
import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from hadr.maps.speeds import ROADS, Paces
from hadr.reading import cells

Tags = Mapping[str, str]

# The keys that say who may pass. The first that a road has decides.
_ACCESS = {
    "truck": ("hgv", "motorcar", "motor_vehicle", "vehicle", "access"),
    "4x4": ("motorcar", "motor_vehicle", "vehicle", "access"),
    "foot": ("foot", "access"),
}
_WEIGHTS = ("maxweight", "maxweightrating")
KEYS = frozenset(
    {"highway", "route", "surface", "tracktype", "smoothness", "4wd_only", "seasonal", "duration", "ref"}
    | {"bridge", "ford", "barrier", "locked", "oneway", "oneway:foot", "junction", *_WEIGHTS}
    | {key for keys in _ACCESS.values() for key in keys}
)

_SAME_ROAD = {"road": "unclassified", "living_street": "residential"}
_SAME_ROAD |= dict.fromkeys(("footway", "pedestrian", "steps", "bridleway", "cycleway"), "path")
_USUALLY_PAVED = ("motorway", "trunk", "primary")
_PAVED = {"paved", "asphalt", "chipseal", "concrete", "paving_stones", "sett", "bricks", "metal"}
_FORBIDDEN = {"no", "private", "permit", "restricted", "military", "emergency", "agricultural", "forestry"}
_TOO_ROUGH = {"truck": ("horrible", "very_horrible", "impassable"), "4x4": ("very_horrible", "impassable")}
_STOPS_ALL = {"wall", "fence"}
_STOPS_WHEELS = {"bollard", "block", "jersey_barrier", "debris", "log", "ditch", "cycle_barrier", "stile"}
_STOPS_WHEELS |= {"kissing_gate", "turnstile", *_STOPS_ALL}
_WEIGHT = re.compile(r"(\d+(?:[.,]\d+)?) ?(t|kg|st|lt|lbs)?")
_TONNES_IN = {None: 1, "t": 1, "kg": 0.001, "st": 0.907185, "lt": 1.016047, "lbs": 0.000453592}
_LONGEST_NAME = 30
_LONGEST_NUMBER = 16


def road_of(tags: Tags) -> str | None:
    """Return the kind of road as the table of speeds names it, whether or not it lies in a ford."""
    if tags.get("route") == "ferry":
        return "ferry"
    highway = tags.get("highway", "").removesuffix("_link")
    highway = _SAME_ROAD.get(highway, highway)
    return highway if highway in ROADS else None


def crossing_of(tags: Tags) -> str | None:
    """Return "ferry", "ford" or "bridge" for what crosses water."""
    if tags.get("route") == "ferry":
        return "ferry"
    if tags.get("ford", "no") != "no" or tags.get("bridge") == "low_water_crossing":
        return "ford"
    return "bridge" if tags.get("bridge", "no") != "no" else None


def crossing_word(tags: Tags, osm_id: str) -> str:
    """Return a crossing's word for `via`, such as bridge-Long-Bridge-w123."""
    name = _word(tags.get("name", "")[:_LONGEST_NAME])
    return "-".join(filter(None, (crossing_of(tags), name, osm_id)))


def number_words(tags: Tags) -> tuple[str, ...]:
    """Return a road's numbers as words for `via`. A bare 6 is road-6, since a node may have that id."""
    refs = (_word(ref.replace(" ", "")) for ref in re.split("[;,]", tags.get("ref", "")))
    numbers = [ref for ref in refs if len(ref) <= _LONGEST_NUMBER and any(map(str.isdigit, ref))]
    return tuple(number if number[0].isalpha() else f"road-{number}" for number in numbers)


def _word(text: str) -> str:
    """Keep the letters and digits of any script, with a hyphen for whatever parts them."""
    kept = (c if unicodedata.category(c)[0] in "LMN" else " " for c in unicodedata.normalize("NFC", text))
    return "-".join("".join(kept).split())


class Passage(NamedTuple):
    """How a vehicle gets along a road. It takes `hours_per_km` for each km, and `hours` for the whole."""

    forward: bool = False
    backward: bool = False
    hours_per_km: float = 0
    hours: float = 0
    spread: float = 0


@dataclass(frozen=True)
class Traveller:
    profile: str
    tonnes: float
    wet: bool
    paces: Paces

    def fits(self, tags: Tags) -> bool:
        """Say whether this kind of road is for the profile at all, whatever may close it."""
        return (road_of(tags), _surface(tags)) in self.paces

    def passage(self, tags: Tags) -> Passage:
        crossing = crossing_of(tags)
        pace = self.paces.get(("ford" if crossing == "ford" else str(road_of(tags)), _surface(tags)))
        if pace is None or pace.wait == math.inf or self._is_barred(tags) or self._is_too_rough(tags):
            return Passage()
        if crossing == "ferry" and "duration" in tags:
            with suppress(cells.CellError):
                if (hours := cells.duration(tags["duration"], "minutes")) > 0:
                    return Passage(*self._directions(tags), 0, pace.wait + hours, pace.spread)
        wait = pace.wait if crossing in ("ford", "ferry") else 0
        return Passage(*self._directions(tags), pace.hours_per_km, wait, pace.spread)

    def delay(self, tags: Tags) -> tuple[float, float]:
        """Return the hours lost at a point on a road, and their sd. Infinity is a point that stops it."""
        if self._is_barred(tags) or self._is_blocked(tags):
            return math.inf, 0
        if crossing_of(tags) != "ford":
            return 0, 0
        ford = self.paces.get(("ford", _surface(tags)))
        return (ford.wait, ford.wait * ford.spread) if ford else (math.inf, 0)

    def _access(self, tags: Tags) -> str | None:
        return next((tags[key] for key in _ACCESS[self.profile] if key in tags), None)

    def _is_barred(self, tags: Tags) -> bool:
        access = self._access(tags)
        if access and _FORBIDDEN.issuperset(access.replace(" ", "").split(";")):
            return True
        limits = filter(None, (_WEIGHT.fullmatch(tags[key].lower()) for key in _WEIGHTS if key in tags))
        return any(float(limit[1].replace(",", ".")) * _TONNES_IN[limit[2]] < self.tonnes for limit in limits)

    def _is_blocked(self, tags: Tags) -> bool:
        stops = _STOPS_ALL if self.profile == "foot" else _STOPS_WHEELS
        return self._access(tags) is None and (tags.get("barrier") in stops or tags.get("locked") == "yes")

    def _is_too_rough(self, tags: Tags) -> bool:
        return (
            tags.get("smoothness") in _TOO_ROUGH.get(self.profile, ())
            or (self.profile == "truck" and tags.get("4wd_only") == "yes")
            or (self.wet and tags.get("seasonal") == "dry_season")
        )

    def _directions(self, tags: Tags) -> tuple[bool, bool]:
        implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
        oneway = tags.get("oneway:foot") if self.profile == "foot" else tags.get("oneway", "yes" * implied)
        return oneway not in ("-1", "reverse"), oneway not in ("yes", "true", "1")


def _surface(tags: Tags) -> str:
    """Few roads have a `surface`. Without one, only the main roads count as paved."""
    if "surface" in tags:
        paved = tags["surface"].partition(":")[0] in _PAVED
    else:
        paved = road_of(tags) in _USUALLY_PAVED or tags.get("tracktype") == "grade1"
    return "paved" if paved else "unpaved"
