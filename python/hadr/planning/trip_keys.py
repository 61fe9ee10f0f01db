"""Trips of the core as values that can be compared, sorted and kept in sets."""

import math
from typing import NamedTuple

from hadr import _core


class TripKey(NamedTuple):
    """All that a trip has to keep to count as the same. Parts that the core does not read are left out."""

    vehicle: int
    unit: int
    way: tuple[int, ...]  # the origin, the end, its route, and each stop's node and route
    depart: float
    waits: tuple[float, ...]

    @classmethod
    def of(cls, trip: _core.Trip) -> "TripKey":
        stops = trip.stops
        same_way_back = len(stops) == 1 and trip.end == trip.origin
        end_route = 0 if same_way_back or trip.end == stops[-1].node else trip.end_route
        legs = (index for stop in stops for index in (stop.node, stop.route))
        waits = tuple(stop.wait_until if stop.wait_until > trip.depart else -math.inf for stop in stops)
        return cls(trip.vehicle, trip.unit, (trip.origin, trip.end, end_route, *legs), trip.depart, waits)

    def trip(self, *, kept: bool = False) -> _core.Trip:
        origin, end, end_route, *legs = self.way
        stops = list(map(_core.TripStop, legs[::2], legs[1::2], self.waits))
        return _core.Trip(self.vehicle, self.unit, legs[1], self.depart, kept, stops, origin, end, end_route)

    @property
    def who(self) -> tuple[int, int]:
        return self.vehicle, self.unit
