"""Finds the route of each leg of a trip, where the plan names it and where it is left out."""

import math
from collections.abc import Sequence

from hadr import _core
from hadr.model.problem import ids_of, problem_of, routes_between, routes_of
from hadr.model.scenario import Scenario
from hadr.model.trip import Leg, Trip


def routes_meant(scenario: Scenario, vehicle: int, leg: Leg) -> list[int]:
    """Return the vehicle's routes that fit the leg's ends and its `route`, open or not."""
    nodes = ids_of(scenario, "nodes")
    origin, to = nodes.find(leg.origin), nodes.find(leg.to)
    if vehicle < 0 or origin is None or to is None:
        return []
    routes = routes_between(scenario, vehicle, origin, to)
    if leg.route is None:
        return list(routes)
    named = ids_of(scenario, "routes").index(leg.route)
    return [named] if named in routes else []


def choices(scenario: Scenario, trip: Trip) -> list[list[int]]:
    """Return the open routes that each leg could mean, as far as the first leg that has not exactly one."""
    vehicle = ids_of(scenario, "vehicles").index(trip.vehicle)
    found: list[list[int]] = []
    for leg in trip.legs:
        found.append([r for r in routes_meant(scenario, vehicle, leg) if _is_open(scenario, trip, found, r)])
        if len(found[-1]) != 1:
            break
    return found


def _is_open(scenario: Scenario, trip: Trip, before: Sequence[Sequence[int]], route: int) -> bool:
    """Say whether the leg that follows those `before` may take this route."""
    row = {} if route == _core.FLIGHT else routes_of(scenario)[route]
    opens, closes = row.get("opens"), row.get("closes")
    planned = safe = trip.depart
    if before and math.isfinite(trip.depart) and (opens, closes) != (None, None):
        so_far = core_trip(scenario, trip, [taken for (taken,) in before])
        last = _core.Itinerary(problem_of(scenario), [so_far]).course(0).stops[-1]
        planned, safe = last.planned, last.safe
    too_soon = opens is not None and planned < opens - _core.TIME_TOLERANCE
    return not too_soon and (closes is None or safe <= closes + _core.TIME_TOLERANCE)


def core_trip(scenario: Scenario, trip: Trip, routes: Sequence[int]) -> _core.Trip:
    """Return the trip by index, with a route for each leg. With fewer, it ends where they do.

    With none, its route is -1, which the core reports.
    """
    nodes, vehicle = ids_of(scenario, "nodes"), ids_of(scenario, "vehicles").index(trip.vehicle)
    unit = trip.unit - 1 if 1 <= trip.unit <= _core.ANY_NUMBER else -1
    if not routes:
        return _core.Trip(vehicle, unit, -1, trip.depart)
    stops = [
        _core.TripStop(
            nodes.index(stop.node), route, -math.inf if stop.wait_until is None else stop.wait_until
        )
        for stop, route in zip(trip.calls, routes, strict=False)
    ]
    end = nodes.index(trip.ends_at) if len(routes) == len(trip.legs) else stops[-1].node
    end_route = routes[-1] if len(routes) > len(stops) else 0
    origin = nodes.index(trip.origin)
    return _core.Trip(vehicle, unit, routes[0], trip.depart, False, stops, origin, end, end_route)


def as_routed(scenario: Scenario, trip: Trip) -> _core.Trip:
    """Return a trip whose routes are known by index, whether or not they are open."""
    vehicle = ids_of(scenario, "vehicles").index(trip.vehicle)
    return core_trip(scenario, trip, [routes_meant(scenario, vehicle, leg)[0] for leg in trip.legs])
