"""Trips of the core as values that can be compared, sorted and kept in sets."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from hadr import _core

_Way = tuple[tuple[int, int], ...]  # each node on it, with the route to that node


class TripKey(NamedTuple):
    """All that a trip has to keep to count as the same. Parts that the core does not read are left out."""

    vehicle: int
    unit: int
    way: tuple[int, tuple[_Way, ...]]  # the origin, and the way to each stop and to the end
    depart: float
    waits: tuple[float, ...]

    @classmethod
    def of(cls, trip: _core.Trip) -> "TripKey":
        stops, through = trip.stops, trip.end_through
        end_route = trip.end_route if through or trip.end != stops[-1].node else 0
        ways = (
            *(_way(stop.through, stop.node, stop.route) for stop in stops),
            _way(through, trip.end, end_route),
        )
        waits = tuple(stop.wait_until if stop.wait_until > trip.depart else -math.inf for stop in stops)
        return cls(trip.vehicle, trip.unit, (trip.origin, ways), trip.depart, waits)

    def trip(self, *, kept: bool = False) -> _core.Trip:
        origin, (*ways, home) = self.way
        stops = [
            _core.TripStop(*way[-1], wait, _through(way)) for way, wait in zip(ways, self.waits, strict=True)
        ]
        return _core.Trip(
            *self.who, stops[0].route, self.depart, kept, stops, origin, *home[-1], _through(home)
        )

    @property
    def who(self) -> tuple[int, int]:
        return self.vehicle, self.unit


def _way(through: Iterable[_core.Pass], node: int, route: int) -> _Way:
    return *((place.node, place.route) for place in through), (node, route)


def _through(way: _Way) -> list[_core.Pass]:
    return [_core.Pass(*place) for place in way[:-1]]
