"""What every source of travel times gives. A place is its position in the scenario's `nodes`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from hadr.maps.geometry import Floats, Ints

OSM_CREDIT = "© OpenStreetMap contributors"
WORTH_A_NOTE = 0.25  # km between a place and its road


class Way(NamedTuple):
    """How to get from one place to another. None is unknown."""

    hours: float
    sd: float | None = None
    km: float | None = None
    via: tuple[str, ...] = ()
    polyline: str | None = None
    cautions: tuple[tuple[str, str], ...] = ()  # each warning of the map, and the thing that it is on
    detour_for: str | None = None  # the crossing that it goes around


@dataclass(frozen=True)
class Found:
    """Many ways, with an entry for each in every array. NaN is unknown."""

    starts: Ints
    ends: Ints
    hours: Floats
    km: Floats
    details: Sequence[Way] = ()  # only a map gives them

    @classmethod
    def both_ways(
        cls, place: int, others: Ints, hours: Floats, km: Floats, details: Sequence[Way] = ()
    ) -> "Found":
        """The figures are those of the ways to the others, and then those of the ways back."""
        here = np.full(len(others), place)
        return cls(np.concatenate([here, others]), np.concatenate([others, here]), hours, km, details)

    @classmethod
    def joined(cls, parts: Sequence["Found"]) -> "Found":
        arrays = zip(*((part.starts, part.ends, part.hours, part.km) for part in parts), strict=True)
        starts, ends, hours, km = map(np.concatenate, arrays)
        return cls(starts, ends, hours, km, [way for part in parts for way in part.details])

    def taken(self, positions: Ints) -> "Found":
        details = [self.details[position] for position in positions] if self.details else ()
        return Found(
            self.starts[positions], self.ends[positions], self.hours[positions], self.km[positions], details
        )


@dataclass(frozen=True)
class LeftOut:
    """Why a place got no routes."""

    reason: str  #: no coordinates, outside the map, far from a road, not in the table or cut off
    detail: str = ""


NO_COORDINATES = LeftOut("no coordinates")


class Ways(Protocol):
    """Joins two places only if there is a way there and a way back.

    A vehicle may drive a row backwards where no row runs its way. A row without its opposite would
    therefore send it the wrong way along a one-way road.
    """

    left_out: dict[int, LeftOut]
    notes: list[str]
    credit: str | None
    is_exact: bool  # the times are the user's own, and are not rounded
    crossings: dict[str, tuple[float, float]]  # the latitude and longitude of those that `via` may name

    def nearest(self, place: int, count: int) -> Sequence[int]:
        """Return up to `count` other places that are joined to this one, the nearest first."""

    def there_and_back(self, place: int, others: Ints) -> Found:
        """Return the way there and the way back, for those of `others` that are joined to this place."""

    def on_shortcut(self, start: int, end: int, km: float) -> str:
        """Name what closes a road of at most these km between two places, if any is known."""

    def avoided(self, rows: Ints) -> Ints:
        """Return those of these rows, which are already there, that use something that the new ones avoid."""
