"""Ways from coordinates alone."""

from collections.abc import Iterator, Sequence

import numpy as np

from hadr.maps.geometry import Floats, coordinates, km_between
from hadr.maps.ways import NO_COORDINATES, LeftOut, Way
from hadr.model.scenario import Row


class StraightLines:
    """Each way is `detour` times as long as a straight line, and none is longer than `max_km`."""

    credit: str | None = None

    def __init__(self, nodes: Sequence[Row], speed: float, detour: float, max_km: float | None) -> None:
        self._at, self._speed, self._detour, self._max_km = (
            coordinates(nodes),
            speed,
            detour,
            max_km or np.inf,
        )
        self.left_out: dict[int, LeftOut] = {
            place: NO_COORDINATES for place, node in enumerate(nodes) if node["lat"] is None
        }
        self.notes = [
            "Straight lines ignore rivers, hills and coasts. Remove the routes that are impossible."
        ]
        self.crossings: dict[str, tuple[float, float]] = {}

    def nearest(self, place: int, count: int) -> Sequence[int]:
        km = self._km(place, slice(None))
        km[place] = np.nan
        joined = np.flatnonzero(km <= self._max_km)
        return list(map(int, joined[np.argsort(km[joined], kind="stable")[:count]]))

    def there_and_back(self, place: int, others: Sequence[int]) -> Iterator[tuple[int, Way, Way]]:
        for other, km in zip(others, self._km(place, list(others)).tolist(), strict=True):
            if km <= self._max_km:
                way = Way(km / self._speed, km=km)
                yield other, way, way

    def on_shortcut(self, start: int, end: int, km: float) -> str:
        return ""

    def is_avoided(self, route: Row) -> bool:
        return False

    def _km(self, place: int, others: slice | list[int]) -> Floats:
        return self._detour * km_between(self._at[place], self._at[others])
