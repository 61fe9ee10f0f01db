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
    moved = trip.leaving_at(time) if time > trip.depart + TIME_TOLERANCE else trip
    return None if broken_rules(problem, [*before, moved]) else moved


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


def without_empty_stops(problem: _core.Problem, plan: _core.Plan, held: Container[int]) -> _core.Plan:
    """Leave out each stop with no cargo, where a route past it is as reliable and no dearer."""
    trips, shipments = plan.trips, plan.shipments
    if all(len(trip.stops) < 2 for trip in trips):
        return plan
    origins, unloads = [trip.origin for trip in trips], set[tuple[int, int]]()
    for shipment in shipments:
        legs = shipment.trips
        unloads.update((leg, problem.stock(shipment.stock).node) for leg in legs[:1])
        unloads.update(
            zip(
                legs,
                [*(origins[leg] for leg in legs[1:]), problem.demand(shipment.demand).node],
                strict=False,
            )
        )
    for index, trip in enumerate(trips):
        for node in [
            stop.node for stop in trip.stops if (index, stop.node) not in unloads and index not in held
        ]:
            if shorter := _past_stop(problem, trips[index], node):
                tried = _core.Plan([*trips[:index], shorter, *trips[index + 1 :]], shipments, plan.awaits)
                was, now = (_core.evaluate(problem, each, for_search=True) for each in (plan, tried))
                if (
                    not now.violations
                    and not was.score.better_than(now.score)
                    and now.score.cost <= was.score.cost
                ):
                    plan, trips[index] = tried, shorter
    return plan


def _past_stop(problem: _core.Problem, trip: _core.Trip, node: int) -> _core.Trip | None:
    """Return the trip with the quickest route in place of one of its several stops, if there is any."""
    stops, shorter = trip.stops, trip.leaving_at(trip.depart)
    places = [trip.origin, *(stop.node for stop in stops), trip.end]
    number = places.index(node, 1)
    legs = _core.legs_between(problem, trip.vehicle, places[number - 1], places[number + 1])
    if len(stops) < 2 or not legs:
        return None
    route = min(legs, key=lambda leg: leg.mean).route
    if number < len(stops):
        stops[number].route, stops[number].through = route, []
    else:
        shorter.end_route, shorter.end_through = route, []
    shorter.stops = stops = stops[: number - 1] + stops[number:]
    shorter.route = stops[0].route
    if len(stops) == 1 and trip.end == trip.origin and not (stops[0].through or shorter.end_through):
        shorter.end_route = next(
            iter(_core.ways_home(problem, trip.vehicle, stops[0].node, trip.end)), shorter.route
        )
    return shorter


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
