"""Ways from coordinates alone."""

from collections.abc import Sequence

import numpy as np

from hadr.maps.geometry import Floats, Ints, coordinates, km_between
from hadr.maps.ways import NO_COORDINATES, Found, LeftOut
from hadr.model.scenario import Row


class StraightLines:
    """Each way is `detour` times as long as a straight line, and none is longer than `max_km`."""

    credit: str | None = None
    is_exact = False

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

    def there_and_back(self, place: int, others: Ints) -> Found:
        km = self._km(place, others)
        others, km = others[km <= self._max_km], np.tile(km[km <= self._max_km], 2)
        return Found.both_ways(place, others, km / self._speed, km)

    def on_shortcut(self, start: int, end: int, km: float) -> str:
        return ""

    def avoided(self, rows: Ints) -> Ints:
        return rows[:0]

    def _km(self, place: int, others: slice | Ints) -> Floats:
        return self._detour * km_between(self._at[place], self._at[others])
