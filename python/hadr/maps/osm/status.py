"""Whether a road is there to be used: damage, disuse, building work, roughness and seasons.

Mappers have marked damage in many ways, from one disaster to the next. So a value closes the road unless it
is known to be harmless.
"""

from collections.abc import Iterator

from hadr.maps.osm.tags import BROKEN, STATES, STATUS_KEYS, Effect, Sign, Tags, crossing_of, state_in

_NO = ("no", "none", "false", "0")
_SOUND = {"open", "opened", "passable", "operational", "functional", "functioning", "in_use", "active", "ok"}
_SOUND |= {"good", "very_good", "excellent", "fair", "normal", "existing", "repaired", "intact", "undamaged"}
_SLIGHT = {"minor", "minimal", "light", "slight", "moderate", "partial", "partially", "limited", "possible"}
_SLIGHT |= {"poor", "bad", "very_bad", "deficient", "needs_maintenance", "difficult", "unknown"}
_SEVERE = {"yes", "true", "1", "severe", "major", "heavy", "significant", "extensive", "complete", "total"}
_OUT_OF_USE = {"non_operational", "not_operational", "out_of_order", "under_construction", "proposed"}
_ABOUT_DAMAGE = {"event", "type", "date", "source", "note", "assessment", "assessement", "reviewed"}

_STRUCTURES = {
    "bridge": {"viaduct", "aqueduct", "boardwalk", "cantilever", "covered", "low_water_crossing", "movable"}
    | {
        "trestle",
        "suspension",
        "simple_brunnel",
        "pontoon",
        "bailey",
        "culvert",
        "causeway",
        "arch",
        "swing",
    },
    "tunnel": {"culvert", "building_passage", "avalanche_protector", "passage", "covered", "underpass"},
    "ford": {"stream", "river", "seasonal", "intermittent"},
}
_SMOOTHNESS = (
    "excellent",
    "good",
    "intermediate",
    "bad",
    "very_bad",
    "horrible",
    "very_horrible",
    "impassable",
)
_TOO_ROUGH = {"truck": _SMOOTHNESS[-3:], "4x4": _SMOOTHNESS[-2:]}
_DEADLY = ("minefield", "mines", "landmine", "landmines", "unexploded_ordnance")
_EVERYDAY_HAZARDS = {"animal_crossing", "children", "school_zone", "curve", "curves", "bump", "cyclists"}
_EVERYDAY_HAZARDS |= {"pedestrians", "dangerous_junction", "side_winds", "turn", "turns", *_NO}


def signs(tags: Tags, profile: str, wet: bool) -> Iterator[Sign]:
    for key, value in tags.items():
        if (
            effect := _state(tags, key, value)
            or _ground(key, value, profile)
            or _season(tags, key, value, wet)
        ):
            yield Sign(key, value, effect)


def _state(tags: Tags, key: str, value: str) -> Effect | None:
    state, parts = state_in(key), key.split(":")
    if "damage" in parts and not _ABOUT_DAMAGE.isdisjoint(parts):
        graded = any("damage" in other and _ABOUT_DAMAGE.isdisjoint(other.split(":")) for other in tags)
        return Effect.CAUTION if parts[-1] in ("event", "type") and not graded else None
    if "damage" in parts or state == "damaged":
        return None if value in _NO else Effect.BROKEN if value in _SEVERE else _grade(value)
    if state in ("passable", "practicability"):
        return Effect.BROKEN if value in _NO else None if value == "yes" else _grade(value)
    if state in STATUS_KEYS:
        return _grade(value)
    if state in STATES:
        return None if value in _NO else _lifecycle(tags, parts, state, value)
    if key in ("highway", "natural"):
        return _closed_as(value) if value in STATES else None
    if key in _STRUCTURES and value not in ("yes", *_NO, *_STRUCTURES[key], "stepping_stones"):
        return _closed_as(value) if value in STATES else Effect.UNREAD
    return None


def _grade(value: str) -> Effect | None:
    word = value.replace(" ", "_").replace("-", "_")
    if word in STATES or word in _OUT_OF_USE:
        return _closed_as(word)
    return None if word in _SOUND else Effect.CAUTION if word in _SLIGHT else Effect.UNREAD


def _lifecycle(tags: Tags, parts: list[str], state: str, value: str) -> Effect | None:
    """A key such as abandoned:highway also tells what a road was before it became what it now is."""
    if state == "construction" and value in ("minor", "widening"):
        return None
    if "route" in parts and value != "ferry":
        return None
    others = _STRUCTURES.keys() - set(parts)
    if len(others) < len(_STRUCTURES) and any(tags.get(key, "no") != "no" for key in others):
        return None  # a ford, for example, has taken the place of the bridge
    highway = tags.get("highway", value)
    if highway in STATES and state in (highway, *parts[:-1]):
        return None  # highway=construction has said it
    if ("highway" in parts or parts == ["construction"]) and value not in ("yes", highway):
        return Effect.CAUTION if state in (*BROKEN, "construction") else None
    return _closed_as(state)


def _closed_as(state: str) -> Effect:
    return Effect.BROKEN if state in BROKEN else Effect.CLOSED


def _ground(key: str, value: str, profile: str) -> Effect | None:
    if key == "hazard" and value not in _EVERYDAY_HAZARDS:
        return Effect.BROKEN if any(word.strip() in _DEADLY for word in value.split(";")) else Effect.CAUTION
    if key == "obstacle" and value not in _NO:
        return Effect.CAUTION if profile == "foot" or value == "vegetation" else Effect.UNREAD
    if profile == "foot":
        return None
    if key == "smoothness":
        return (
            Effect.CLOSED
            if value in _TOO_ROUGH[profile]
            else None
            if value in _SMOOTHNESS
            else Effect.CAUTION
        )
    if key == "4wd_only" and profile == "truck" and value not in _NO:
        return Effect.CAUTION if value == "recommended" else Effect.CLOSED
    return Effect.CLOSED if (key, value) == ("ford", "stepping_stones") else None


def _season(tags: Tags, key: str, value: str, wet: bool) -> Effect | None:
    if value in _NO:
        return None
    if key in ("flood_prone", "dry_weather_only") or (key, value) == ("seasonal", "dry_season"):
        return Effect.BROKEN if wet else None
    if key == "seasonal" and crossing_of(tags) == "ford":  # any other season is that of its water
        return Effect.CAUTION if wet else None
    if (key, value) == ("seasonal", "wet_season"):
        return None if wet else Effect.CLOSED
    if (key, value) == ("seasonal", "yes"):
        return Effect.SOMETIMES if wet else Effect.CAUTION
    if key == "tidal":
        return Effect.CAUTION
    return Effect.SOMETIMES if key in ("seasonal", "ice_road", "winter_road") else None
