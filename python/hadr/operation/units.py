"""Undoes the swaps that a search makes between identical units, which gain nothing and confuse crews."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain

from hadr import _core
from hadr.planning.trip_keys import TripKey

_Unit = tuple[int, int]  # a vehicle, and one of its units


def with_old_units(problem: _core.Problem, plan: _core.Plan, old: list[_core.Trip]) -> _core.Plan:
    """Give each unit's trips, unless one is `kept`, to the identical unit whose old ones are nearest."""
    trips = plan.trips
    duties, old_duties = _duties(problem, trips), _duties(problem, old)
    limits = {
        (vehicle, number): (
            vehicle,
            u.available,
            u.max_trips,
            u.node,
            u.trips_that_day,
            u.hours_that_day,
            u.is_hired,
        )
        for vehicle in {trip.vehicle for trip in trips}
        for number, u in enumerate(problem.vehicle(vehicle).units)
    }
    identical = defaultdict(list)
    for unit, alike in limits.items():
        identical[alike].append(unit)

    moved = {(trip.vehicle, trip.unit): (trip.vehicle, trip.unit) for trip in trips if trip.kept}
    taken = set(moved)
    pairs = [
        (_likeness(duty, old_duties.get(other, [])), other == unit, unit, other)
        for unit, duty in duties.items()
        for other in identical[limits[unit]]
        if other in old_duties or other == unit
    ]
    spares = (
        (0, False, unit, other) for unit in duties if unit not in moved for other in identical[limits[unit]]
    )
    for *_, unit, other in chain(sorted(pairs, reverse=True), spares):
        if unit not in moved and other not in taken:
            moved[unit] = other
            taken.add(other)
    for trip in trips:
        trip.unit = moved[trip.vehicle, trip.unit][1]
    return _core.Plan(trips, plan.shipments, plan.awaits)


def _duties(problem: _core.Problem, trips: list[_core.Trip]) -> dict[_Unit, list[TripKey]]:
    duties = _core.Itinerary(problem, trips).duties()
    return {unit: [TripKey.of(trips[index]) for index in duty] for unit, duty in duties.items()}


def _likeness(duty: Sequence[TripKey], old: Sequence[TripKey]) -> tuple[int, int]:
    """Return how many trips are the same, and how many take the same way."""
    same = {(trip.way, trip.depart) for trip in duty} & {(trip.way, trip.depart) for trip in old}
    ways = Counter(trip.way for trip in duty) & Counter(trip.way for trip in old)
    return len(same), ways.total()
