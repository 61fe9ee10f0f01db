"""What kind of thing OpenStreetMap's tags describe, and which of them hadr reads."""

from collections.abc import Mapping
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from hadr.maps.speeds import ROADS

Tags = Mapping[str, str]

# The classes of traffic that each profile belongs to, the narrowest first.
MODES = {
    "truck": ("hgv", "motor_vehicle", "vehicle"),
    "4x4": ("motorcar", "motor_vehicle", "vehicle"),
    "foot": ("foot",),
}
LIGHTER = ("goods", "motorcar")  # what is closed to these is closed to a truck
# The keys of limits, and the size of the vehicle that each limits.
LIMITS = {"maxheight": "height", "maxwidth": "width", "maxlength": "length", "maxaxleload": "axleload"}
LIMITS |= dict.fromkeys(("maxweight", "maxweightrating", "maxgcweight", "maxgcweightrating"), "weight")
LIMITS["maxbogieweight"] = "axleload"
# States of a road. Each may be a key, a value, or a part of a key, as in destroyed:bridge.
BROKEN = {"destroyed", "collapsed", "damaged", "broken", "ruins", "ruined", "washed_out", "washed_away"}
BROKEN |= {"impassable", "impassible", "blocked", "flooded", "landslide"}
UNUSED = {"abandoned", "disused", "closed", "construction", "demolished", "dismantled", "razed", "removed"}
STATES = frozenset(BROKEN | UNUSED)
STATUS_KEYS = ("status", "operational_status", "road_status", "passable", "practicability", "condition")
SUBJECTS = ("highway", "road", "bridge", "tunnel", "ford", "route")  # whose state a key may give
# Barriers that, drawn as a line, may as well run beside a road as across it.
ALONG_A_ROAD = {"guard_rail", "cable_barrier", "handrail", "kerb", "ditch", "wall", "fence", "hedge"}
ALONG_A_ROAD |= {"retaining_wall", "city_wall"}

_OF_A_ROAD = {"highway", "route", "ferry", "surface", "tracktype", "ref", "junction", "duration", "interval"}
_OF_A_ROAD |= {"bridge", "tunnel", "motorroad", "bicycle"}
_RULES = {"barrier", "locked", "ford", "opening_hours", "width", "smoothness", "4wd_only", "obstacle"}
_RULES |= {"seasonal", "flood_prone", "dry_weather_only", "tidal", "ice_road", "winter_road", "hazard"}
_WITH_SUFFIXES = {"access", "oneway", *LIMITS, *LIGHTER, *(mode for own in MODES.values() for mode in own)}
_AS_WRITTEN = ("ref", "duration", "interval", "opening_hours")
# A point with one of these keys is a thing beside the road, such as a shop, and its status is its own.
_OTHER_THINGS = {"amenity", "shop", "building", "healthcare", "tourism", "power", "railway", "man_made"}
_OTHER_THINGS |= {"place", "public_transport", "crossing"}

_SAME_ROAD = {"road": "unclassified", "ford": "unclassified", "living_street": "residential"}
_SAME_ROAD |= dict.fromkeys(("footway", "pedestrian", "steps", "bridleway", "cycleway"), "path")
_USUALLY_PAVED = ("motorway", "trunk", "primary")
_PAVED = {"paved", "asphalt", "chipseal", "concrete", "paving_stones", "sett", "bricks", "metal"}


class Effect(Enum):
    """What a tag does to a road. All but the first close it."""

    CAUTION = auto()  # it stays open, and a route that uses it says so
    CLOSED = auto()
    BROKEN = auto()  # and nothing can be carried past it
    NO_SPEED = auto()  # the table of speeds has none for the vehicle, which --allow cannot change
    SOMETIMES = auto()  # closed at some of the times when the vehicle may come
    UNREAD = auto()  # the tag may close it, and hadr cannot tell


class Sign(NamedTuple):
    """A tag that closes a road to a vehicle, or warns it."""

    key: str
    value: str
    effect: Effect
    remark: str = ""

    def __str__(self) -> str:
        return f"{self.key}={self.value}" + f", {self.remark}" * bool(self.remark)


def of_a_way(tags: Tags) -> dict[str, str]:
    """Return the tags that bear on travel."""
    return {
        key: value if key in _AS_WRITTEN or "@" in value else value.strip().lower()
        for key, value in tags.items()
        if key in _OF_A_ROAD or is_rule(key) or (key, value) == ("natural", "landslide")
    }


def of_a_point(tags: Tags) -> dict[str, str]:
    """Return the tags that bear on travel past a point. Most points have none."""
    kept = {key: value for key, value in of_a_way(tags).items() if key not in _OF_A_ROAD}
    if tags.get("highway") == "ford":
        kept.setdefault("ford", "yes")
    elif tags.get("highway") in STATES:
        kept["highway"] = tags["highway"]
    kept |= {key: tags[key] for key in ("bridge", "tunnel") if tags.get(key, "no") not in ("yes", "no")}
    if not kept:
        return kept
    is_passed = tags.get("amenity") == "ferry_terminal" or tags.get("man_made") == "bridge"
    if is_passed or "barrier" in kept or crossing_of(kept):
        return kept
    if _OTHER_THINGS.isdisjoint(tags):
        return {key: value for key, value in kept.items() if key != "width"}
    return {key: value for key, value in kept.items() if key.partition(":")[0] in (*LIMITS, "impassable")}


def of_a_barrier(tags: Tags) -> dict[str, str]:
    """Return the tags of a barrier that is drawn as a line. Its width and its state are not the road's."""
    own = ("barrier", "locked", "opening_hours", *_WITH_SUFFIXES)
    return {key: value for key, value in of_a_way(tags).items() if key.partition(":")[0] in own}


@cache
def is_rule(key: str) -> bool:
    parts = key.split(":")
    if key in _RULES or parts[0] in _WITH_SUFFIXES:
        return True
    if "damage" in parts:
        return parts[0] not in ("source", "note", "building")
    return state_in(key) in (*STATES, *STATUS_KEYS)


def state_in(key: str) -> str:
    """Return a key without its subject: "destroyed" for destroyed:bridge, and for bridge:destroyed."""
    return ":".join(part for part in key.split(":") if part not in SUBJECTS)


def road_of(tags: Tags) -> str | None:
    """Return the kind of road as the table of speeds names it, also for one that is destroyed or unbuilt."""
    if is_ferry(tags):
        return "ferry"
    highway = tags.get("highway") or _former(tags, "highway")
    if highway in STATES:
        highway = tags.get(highway) or _former(tags, "highway") or "road"
    highway = highway.removesuffix("_link")
    highway = _SAME_ROAD.get(highway, "unclassified" if highway == "yes" else highway)
    return highway if highway in ROADS else None


def is_ferry(tags: Tags) -> bool:
    return tags.get("route") == "ferry" or ("highway" not in tags and _former(tags, "route") == "ferry")


def is_former(tags: Tags) -> bool:
    """Say whether a way is on the map only as a road that once was, or is being built."""
    return tags.get("highway", "closed") in STATES and tags.get("route") != "ferry"


def crossing_of(tags: Tags) -> str | None:
    """Return "ferry", "ford" or "bridge" for what crosses water."""
    if is_ferry(tags):
        return "ferry"
    is_ford = tags.get("highway") == "ford" or tags.get("bridge") == "low_water_crossing"
    if is_ford or tags.get("ford", "no") != "no":
        return "ford"
    return "bridge" if (tags.get("bridge") or _former(tags, "bridge") or "no") != "no" else None


def is_on_the_ground(tags: Tags) -> bool:
    """Say whether a vehicle can stop on a road and be unloaded to the side."""
    in_tunnel = tags.get("tunnel", "no") not in ("no", "culvert", "building_passage")
    return not in_tunnel and crossing_of(tags) not in ("bridge", "ferry")


def surface_of(tags: Tags) -> str:
    """Few roads have a `surface`. Without one, only the main roads count as paved."""
    if "surface" in tags:
        paved = tags["surface"].partition(":")[0] in _PAVED
    else:
        paved = road_of(tags) in _USUALLY_PAVED or tags.get("tracktype") == "grade1"
    return "paved" if paved else "unpaved"


def _former(tags: Tags, subject: str) -> str:
    """Return the value of a key such as destroyed:highway."""
    ending = f":{subject}"
    return next((tags[key] for key in tags if key.endswith(ending) and key[: -len(ending)] in STATES), "")
