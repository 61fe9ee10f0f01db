"""What every source of travel times gives. A place is its position in the scenario's `nodes`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from hadr.model.scenario import Row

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
    crossings: dict[str, tuple[float, float]]  # the latitude and longitude of those that `via` may name

    def nearest(self, place: int, count: int) -> Sequence[int]:
        """Return up to `count` other places that are joined to this one, the nearest first."""

    def there_and_back(self, place: int, others: Sequence[int]) -> Iterator[tuple[int, Way, Way]]:
        """Yield those of `others` that are joined to this place, each with the way there and the way back."""

    def on_shortcut(self, start: int, end: int, km: float) -> str:
        """Name what closes a road of at most these km between two places, if any is known."""

    def is_avoided(self, route: Row) -> bool:
        """Say whether a row that is already there uses something that the new ones avoid."""
