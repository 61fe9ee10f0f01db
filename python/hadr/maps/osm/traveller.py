"""What a road, or a point on it, means for one vehicle: how long it takes, and what closes it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from hadr.maps.osm import measures, status
from hadr.maps.osm.conditions import Conditions
from hadr.maps.osm.rules import DIRECTIONS, Rules
from hadr.maps.osm.tags import Effect, Sign, Tags, crossing_of, is_ferry, road_of, surface_of
from hadr.maps.speeds import Pace, Paces

_NO_PACE = Pace(math.inf, math.inf, 0)


class Passage(NamedTuple):
    """A road takes `hours_per_km` for each km, `hours` for the whole, and `boarding` to get on it."""

    hours_per_km: float
    hours: float
    boarding: float
    spread: float


@dataclass(frozen=True)
class Traveller:
    profile: str
    conditions: Conditions
    paces: Paces

    def fits(self, tags: Tags) -> bool:
        """Say whether this kind of road is for the profile at all, whatever may close it."""
        return (road_of(tags), surface_of(tags)) in self.paces

    def passage(self, tags: Tags) -> Passage:
        """Return the times on a road if it is open. They are infinite where the table has no speed."""
        pace = self._pace(tags) if self.fits(tags) else _NO_PACE
        if pace.wait == math.inf:
            return Passage(0, math.inf, 0, 0)
        if not is_ferry(tags):
            return Passage(pace.hours_per_km, pace.wait if crossing_of(tags) == "ford" else 0, 0, pace.spread)
        duration, interval = (measures.hours(tags.get(key, "")) or 0 for key in ("duration", "interval"))
        return Passage(
            0 if duration else pace.hours_per_km, duration, max(pace.wait, interval / 2), pace.spread
        )

    def delay(self, tags: Tags) -> tuple[float, float]:
        """Return the hours lost at a point if it is open, and their sd."""
        if crossing_of(tags) != "ford":
            return 0, 0
        wait, spread = self._pace(tags)[1:]
        return wait, wait * spread if wait < math.inf else 0

    def signs_along(self, tags: Tags, direction: str) -> list[Sign]:
        """Return what closes a road in one direction, and what warns of it."""
        if self.passage(tags).hours == math.inf:
            key = next(key for key in ("ford", "route", "highway", *tags) if key in tags)
            return [self._no_speed(tags, key if self.fits(tags) or "highway" not in tags else "highway")]
        signs = self._signs(tags, direction, is_line=True)
        for key in ("duration", "interval"):
            if is_ferry(tags) and key in tags and not measures.hours(tags[key]):
                signs.append(
                    Sign(key, tags[key], Effect.CAUTION, "which hadr cannot read, so the time is assumed")
                )
        return signs

    def signs_at(self, tags: Tags, *, is_line: bool) -> list[Sign]:
        """A point has no direction, so a rule for either direction holds for both."""
        if self.delay(tags)[0] == math.inf:
            return [self._no_speed(tags, "ford")]
        both = (sign for direction in DIRECTIONS for sign in self._signs(tags, direction, is_line=is_line))
        return list(dict.fromkeys(both))

    def _signs(self, tags: Tags, direction: str, *, is_line: bool) -> list[Sign]:
        rules = Rules(self.profile, self.conditions).signs(tags, direction, is_line=is_line)
        return list(dict.fromkeys([*status.signs(tags, self.profile, self.conditions.wet), *rules]))

    def _pace(self, tags: Tags) -> Pace:
        road = "ford" if crossing_of(tags) == "ford" else str(road_of(tags))
        return self.paces.get((road, surface_of(tags)), _NO_PACE)

    def _no_speed(self, tags: Tags, key: str) -> Sign:
        return Sign(key, tags[key], Effect.NO_SPEED, f"where the profile {self.profile} has no speed")
