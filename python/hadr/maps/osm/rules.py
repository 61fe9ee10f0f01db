"""Who may pass: access, one-way roads, limits of size, and barriers.

A key may be narrowed to a class of traffic and to a direction, as in `maxweight:hgv:forward`. The narrower
class overrides the wider, and within a class, a direction overrides both directions.
"""

import math
from collections.abc import Callable, Iterator, Sequence

from hadr.maps.osm import measures
from hadr.maps.osm.conditions import Conditions
from hadr.maps.osm.tags import ALONG_A_ROAD, LIGHTER, LIMITS, MODES, Effect, Sign, Tags, is_ferry

DIRECTIONS = ("forward", "backward")

_ACCESS: dict[str, Effect | None] = {"discouraged": Effect.CAUTION, "unknown": Effect.CAUTION}
_ACCESS |= dict.fromkeys(("yes", "designated", "official", "public", "permissive", "use_sidepath"))
_ACCESS |= dict.fromkeys(("destination", "delivery", "customers"))
_ACCESS |= dict.fromkeys(("no", "private", "permit", "restricted", "unsuitable", "residents"), Effect.CLOSED)
_ACCESS |= dict.fromkeys(("military", "emergency", "agricultural", "forestry", "psv", "bus"), Effect.CLOSED)
_ONE_WAY = dict.fromkeys(("yes", "true", "1"), "forward") | dict.fromkeys(("-1", "reverse"), "backward")
_TWO_WAY = ("no", "false", "0", "alternating")
_NO_LIMIT = ("none", "no", "default", "unsigned", "no_sign", "no_indications", "unlimited")
# A suffix that makes a key say nothing of this vehicle's passage, unless it is the vehicle's own class.
_NOT_A_RULE = {"signed", "source", "note", "type", "date", "check_date", "description", "ref", "trailer"}
_NOT_A_RULE |= {"national_network", "state_network", "bicycle", "bus", "psv", "taxi", "tourist_bus", "coach"}
_NOT_A_RULE |= {"motorcycle", "moped", "mofa", "horse", "emergency", "agricultural", "hgv_articulated"}
_NOT_A_RULE |= {"hazmat", "caravan", "motorhome", "disabled", "wheelchair", "destination", "delivery"}
_NOT_A_RULE |= {*LIGHTER, *(mode for modes in MODES.values() for mode in modes)}

_GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam", "bump_gate", "hampshire_gate"}
_LETS_ALL_PASS = {"toll_booth", "border_control", "checkpoint", "cattle_grid", "entrance", "sally_port"}
_LETS_ALL_PASS |= {"arch", "no", "none", *_GATES}
_STOPS_WHEELS = {"bollard", "block", "jersey_barrier", "debris", "log", "ditch", "tank_trap", "planter"}
_STOPS_WHEELS |= {"chain", "rope", "bar", "spikes", "bus_trap", "sump_buster", "tyres", "guard_rail"}
_STOPS_WHEELS |= {"cycle_barrier", "motorcycle_barrier", "stile", "horse_stile", "kissing_gate"}
_STOPS_WHEELS |= {"wicket_gate", "turnstile", "full-height_turnstile"}
_STOPS_ALL = {"wall", "fence", "hedge", "retaining_wall", "city_wall", "yes"}
_FOOT_FERRIES = ("footway", "path", "pedestrian", "cycleway")

Judge = Callable[[str], Effect | None]


class Rules:
    def __init__(self, profile: str, conditions: Conditions) -> None:
        self._profile, self._modes, self._conditions = profile, MODES[profile], conditions

    def signs(self, tags: Tags, direction: str, *, is_line: bool) -> Iterator[Sign]:
        """Yield what stops or warns a vehicle that goes in one direction along a line, or past a point."""
        yield from self._access(tags, direction)
        yield from self._limits(tags, direction)
        if "barrier" in tags:
            yield from self._barrier(tags, direction, is_line)
        if tags.get("locked", "no") != "no":
            yield Sign("locked", tags["locked"], Effect.CLOSED)
        if "opening_hours" in tags:
            yield from self._opening_hours(tags)
        if is_line:
            yield from self._one_way(tags, direction)
        if is_ferry(tags):
            yield from self._ferry(tags, direction)

    def _access(self, tags: Tags, direction: str) -> Iterator[Sign]:
        keys = _keys("access", self._modes, direction)
        yield from self._judged(tags, keys, _access)
        yield from self._of_lighter(tags, "access", direction, _access)
        for key in self._other_keys(tags, ("access", *self._modes), keys, direction):
            yield from self._judged(tags, [key], _access)
        if self._profile == "foot" and tags.get("motorroad") == "yes" and "foot" not in tags:
            yield Sign("motorroad", "yes", Effect.CLOSED)

    def _limits(self, tags: Tags, direction: str) -> Iterator[Sign]:
        for name, of in (*LIMITS.items(), ("width", "width")):
            if (size := self._conditions.sizes[of]) and any(key.startswith(name) for key in tags):
                keys, judge = _keys(name, self._modes, direction), _limit(size, of)
                yield from self._judged(tags, keys, judge)
                yield from self._of_lighter(tags, name, direction, judge)
                for key in self._other_keys(tags, [name], keys, direction):
                    yield from self._judged(tags, [key], judge)

    def _of_lighter(self, tags: Tags, name: str, direction: str, judge: Judge) -> Iterator[Sign]:
        """A rule for cars or vans may stop a truck that has no rule of its own, but never lets it pass."""
        own = _keys(name, ["hgv"], direction, general=False)
        if self._profile == "truck" and tags.keys().isdisjoint(own):
            for mode in LIGHTER:
                yield from self._judged(tags, _keys(name, [mode], direction, general=False), judge)

    def _other_keys(self, tags: Tags, names: Sequence[str], known: list[str], direction: str) -> list[str]:
        """Return the keys with some other suffix, such as maxheight:physical. Each holds besides the rest."""
        foreign = _NOT_A_RULE.difference(self._modes) | set(DIRECTIONS) - {direction}
        plain = dict.fromkeys(key.removesuffix(":conditional") for key in tags if key.split(":")[0] in names)
        return [key for key in plain if key not in known and foreign.isdisjoint(key.split(":"))]

    def _judged(self, tags: Tags, keys: list[str], judge: Judge) -> Iterator[Sign]:
        for key, value, certain in self._conditions.values(tags, keys):
            lanes = [judge(lane.strip()) if lane.strip() else None for lane in value.split("|")]
            if None not in lanes and (effect := lanes[0]):
                yield Sign(key, tags[key], effect if certain or effect != Effect.CLOSED else Effect.SOMETIMES)

    def _one_way(self, tags: Tags, direction: str) -> Iterator[Sign]:
        def judge(value: str) -> Effect | None:
            if value in _TWO_WAY or _ONE_WAY.get(value) == direction:
                return None
            return Effect.CLOSED if value in _ONE_WAY else Effect.UNREAD

        keys = [f"oneway:{mode}" for mode in self._modes]
        if self._profile != "foot":
            keys.append("oneway")
            if tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway":
                tags = {"oneway": "yes", **tags}
        yield from self._judged(tags, keys, judge)
        yield from self._of_lighter(tags, "oneway", direction, judge)

    def _barrier(self, tags: Tags, direction: str, is_line: bool) -> Iterator[Sign]:
        """A barrier that is not known to let the vehicle pass stops it, unless its access says otherwise."""
        barrier = tags["barrier"]
        passes = _LETS_ALL_PASS | (
            {"kerb", "height_restrictor", *_STOPS_WHEELS} if self._profile == "foot" else set()
        )
        if passes.issuperset(barrier.replace(" ", "").split(";")):
            return
        if barrier == "height_restrictor" and ("maxheight" in tags or "maxheight:physical" in tags):
            return
        if self._is_named(tags, direction):
            return
        if barrier == "kerb" or (is_line and barrier in ALONG_A_ROAD) or "access" in tags:
            yield Sign("barrier", barrier, Effect.CAUTION)
        else:
            yield Sign(
                "barrier", barrier, Effect.CLOSED if barrier in _STOPS_WHEELS | _STOPS_ALL else Effect.UNREAD
            )

    def _opening_hours(self, tags: Tags) -> Iterator[Sign]:
        """A vehicle that misses a ferry waits for it. The other closures are driven round."""
        if not (is_open := self._conditions.holds(tags["opening_hours"])):
            at_times = Effect.CAUTION if is_ferry(tags) else Effect.SOMETIMES
            yield Sign("opening_hours", tags["opening_hours"], at_times if is_open is None else Effect.CLOSED)

    def _ferry(self, tags: Tags, direction: str) -> Iterator[Sign]:
        if self._profile == "foot" or self._is_named(tags, direction):
            return
        for_cars = self._profile == "truck" and tags.get("motorcar", "no") != "no"
        on_foot = next((key for key in ("foot", "bicycle") if tags.get(key) in ("yes", "designated")), None)
        if tags.get("ferry") in _FOOT_FERRIES:
            yield Sign("ferry", tags["ferry"], Effect.CLOSED)
        elif on_foot and not for_cars and "access" not in tags and "ferry" not in tags:
            yield Sign(on_foot, tags[on_foot], Effect.CLOSED, "and no word of vehicles")
        else:
            yield Sign("route", "ferry", Effect.CAUTION, f"but no word of whether it takes a {self._profile}")

    def _is_named(self, tags: Tags, direction: str) -> bool:
        """Say whether an access tag always speaks of this vehicle's class, for it or against it."""
        keys = _keys("access", self._modes, direction, general=False)
        values = self._conditions.values(tags, keys)
        return any(value.certain or not value.key.endswith(":conditional") for value in values)


def _keys(name: str, modes: Sequence[str], direction: str, *, general: bool = True) -> list[str]:
    """Return the keys of a rule, each before those that it overrides. `hgv` is short for `access:hgv`."""
    stems = [stem for mode in modes for stem in [mode] * (name == "access") + [f"{name}:{mode}"]]
    return [key for stem in stems + [name] * general for key in (f"{stem}:{direction}", stem)]


def _access(value: str) -> Effect | None:
    """Of several uses, as in "agricultural;delivery", one that fits is enough."""
    uses = [use.strip() for use in value.split(";")]
    effects = [_ACCESS.get(use, Effect.UNREAD) for use in uses]
    if "no" in uses:
        return Effect.CLOSED
    return None if None in effects else effects[0]


def _limit(size: float, of: str) -> Judge:
    def judge(value: str) -> Effect | None:
        limit = math.inf if value in _NO_LIMIT else measures.size(value, of)
        return Effect.UNREAD if limit is None else Effect.CLOSED if limit < size - 1e-6 else None

    return judge
