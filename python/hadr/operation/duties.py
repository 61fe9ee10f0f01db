"""Changes to a unit's trips that keep its duty whole: each trip starts where the one before it ended."""

import math
from collections.abc import Container, Iterator, Mapping, Sequence

from hadr import _core
from hadr._core import TIME_TOLERANCE, Rule
from hadr.model.awaits import moved_awaits


def broken_rules(problem: _core.Problem, duty: Sequence[_core.Trip]) -> set[Rule]:
    """Return the rules that trips break, apart from the limits that they share with other units."""
    violations = _core.violations(problem, _core.Plan(list(duty)))
    return {
        v.rule
        for v in violations
        if v.rule != Rule.budget and (v.rule != Rule.route_max_trips or not v.limit)
    }


def earliest(problem: _core.Problem, before: Sequence[_core.Trip], trip: _core.Trip) -> _core.Trip | None:
    """Return the trip at its own time or as soon after as it can follow `before`, or None if it never can."""
    if (time := _core.first_departure(problem, list(before), trip)) == math.inf:
        return None
    moved = leaving_at(trip, time) if time > trip.depart + TIME_TOLERANCE else trip
    return None if broken_rules(problem, [*before, moved]) else moved


def leaving_at(trip: _core.Trip, depart: float) -> _core.Trip:
    return _core.Trip(
        trip.vehicle,
        trip.unit,
        trip.route,
        depart,
        trip.kept,
        trip.stops,
        trip.origin,
        trip.end,
        trip.end_route,
        trip.end_through,
    )


def ways_back(problem: _core.Problem, trips: list[_core.Trip]) -> Iterator[_core.Trip]:
    """Yield an empty trip for each unit that is not where its next trip starts, or where it may stay."""
    if problem.direct_only():
        return
    itinerary = _core.Itinerary(problem, trips)
    for index, vehicle in enumerate(problem.vehicles):
        for number, unit in enumerate(vehicle.units):
            duty = itinerary.duty(index, number).trips
            wanted = [itinerary.course(duty[0]).origin] if duty else vehicle.ends_at or [vehicle.base]
            if unit.node is None or unit.node in wanted or (not duty and unit.node == vehicle.base):
                continue
            legs = [leg for end in wanted for leg in _core.legs_between(problem, index, unit.node, end)]
            for leg in sorted(legs, key=lambda leg: leg.mean):
                stops = [_core.TripStop(leg.to, leg.route)]
                back = _core.Trip(index, number, 0, unit.available, stops=stops, origin=unit.node, end=leg.to)
                if found := earliest(problem, [], back):
                    yield found
                    break


def without_empty_trips(problem: _core.Problem, plan: _core.Plan, held: Container[int]) -> _core.Plan:
    """Drop the trips that earn nothing, unless they are `held` or take their unit where it must be."""
    trips, loads = plan.trips, _core.evaluate(problem, plan, for_search=True).loads
    itinerary, going = _core.Itinerary(problem, trips), dict[int, _core.Trip]()
    for (vehicle, _), duty in itinerary.duties().items():
        for index in reversed(duty):
            if loads[index].contribution > _core.POINT_TOLERANCE or index in held:
                continue
            course, rest = itinerary.course(index), [other for other in duty if other != index]
            if course.origin == course.end or (
                index == duty[-1] and _may_stay(problem, vehicle, course.origin)
            ):
                duty = rest
        going |= {index: trips[index] for index in duty}
    return part_of(plan, going)


def part_of(plan: _core.Plan, going: Mapping[int, _core.Trip]) -> _core.Plan:
    """Return these trips in place of those at their positions, and the shipments that ride on those alone."""
    positions = {index: position for position, index in enumerate(sorted(going))}
    shipments = [
        _core.Shipment(s.stock, s.demand, s.quantity, [positions[trip] for trip in s.trips])
        for s in plan.shipments
        if all(trip in positions for trip in s.trips)
    ]
    return _core.Plan([going[index] for index in positions], shipments, moved_awaits(plan.awaits, positions))


def _may_stay(problem: _core.Problem, vehicle: int, node: int) -> bool:
    row = problem.vehicle(vehicle)
    return node == row.base or node in row.ends_at
