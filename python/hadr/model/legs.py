"""Finds the route of each leg of a trip, where the plan names it and where it is left out."""

import math
from collections.abc import Sequence

from hadr import _core
from hadr.model.problem import ids_of, problem_of, routes_between, routes_of
from hadr.model.scenario import Scenario, network_of
from hadr.model.trip import Leg, Trip, TripStop, is_out_and_back, places_of

_MOST_ROUTINGS = 5_000  # that are remembered


def legs_of(scenario: Scenario, trip: Trip) -> tuple[Leg, ...]:
    """Return the legs that need a route. A way straight back does if some row runs in its direction."""
    vehicle, node = ids_of(scenario, "vehicles").index(trip.vehicle), ids_of(scenario, "nodes").index
    if not is_out_and_back(trip) or vehicle < 0:
        return trip.legs
    if not _core.ways_home(problem_of(scenario), vehicle, node(trip.to), node(trip.origin)):
        return trip.legs
    return *trip.legs, Leg(trip.to, trip.origin, trip.end_route)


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
    for leg in legs_of(scenario, trip):
        routes = [r for r in routes_meant(scenario, vehicle, leg) if _is_open(scenario, trip, found, r)]
        usual = [r for r in routes if not routes_of(scenario)[r]["detour_for"]] if len(routes) > 1 else routes
        found.append(usual or routes)
        if len(found[-1]) != 1:
            break
    if len(found) == 2 and is_out_and_back(trip):
        del found[1][1:]  # so that a plan keeps its meaning when a detour is added to the routes
    return found


def _is_open(scenario: Scenario, trip: Trip, before: Sequence[Sequence[int]], route: int) -> bool:
    """Say whether the leg that follows those `before` may take this route."""
    opens, closes = _window(scenario, route)
    planned = safe = trip.depart
    if before and math.isfinite(trip.depart) and (opens, closes) != (None, None):
        so_far = core_trip(scenario, trip, [*(taken for (taken,) in before), route])
        leg = _core.Itinerary(problem_of(scenario), [so_far]).course(0).legs[len(before)]
        planned, safe = leg.start, leg.safe_start
    too_soon = opens is not None and planned < opens - _core.TIME_TOLERANCE
    return not too_soon and (closes is None or safe <= closes + _core.TIME_TOLERANCE)


def core_trip(scenario: Scenario, trip: Trip, routes: Sequence[int]) -> _core.Trip:
    """Return the trip by index, with a route for each leg. With fewer, it stops and ends where they do.

    With none, its route is -1, which the core reports.
    """
    nodes, vehicle = ids_of(scenario, "nodes"), ids_of(scenario, "vehicles").index(trip.vehicle)
    unit = trip.unit - 1 if 1 <= trip.unit <= _core.ANY_NUMBER else -1
    if not routes:
        return _core.Trip(vehicle, unit, -1, trip.depart)
    stops, through, places = [], list[_core.Pass](), list(places_of(trip))
    is_whole = len(routes) > len(places) or len(routes) == len(legs_of(scenario, trip))
    for count, (place, route) in enumerate(zip(places, routes, strict=False), 1):
        if isinstance(place, TripStop) or (count == len(routes) and not is_whole):
            wait = place.wait_until if isinstance(place, TripStop) else None
            stops.append(
                _core.TripStop(nodes.index(place.node), route, -math.inf if wait is None else wait, through)
            )
            through = []
        else:
            through.append(_core.Pass(nodes.index(place.node), route))
    origin, end = nodes.index(trip.origin), nodes.index(trip.ends_at) if is_whole else stops[-1].node
    return _core.Trip(vehicle, unit, routes[0], trip.depart, False, stops, origin, end, routes[-1], through)


def as_routed(scenario: Scenario, trip: Trip) -> _core.Trip:
    """Return a trip whose routes are known by index, whether or not they are open."""
    return sole_routing(scenario, trip) or core_trip(
        scenario, trip, [found[0] for found in _meant(scenario, trip)]
    )


def sole_routing(scenario: Scenario, trip: Trip) -> _core.Trip | None:
    """Return the trip by index if each leg can mean one route, which is always open. Most ways come again."""
    known = network_of(scenario).routings
    way = (
        trip.vehicle,
        trip.unit,
        trip.origin,
        trip.route,
        trip.to,
        trip.stops,
        trip.end,
        trip.end_route,
        trip.end_through,
    )
    if (found := known.get(way, False)) is False:
        if len(known) >= _MOST_ROUTINGS:
            known.clear()
        meant = _meant(scenario, trip)
        is_sole = all(len(routes) == 1 and _window(scenario, routes[0]) == (None, None) for routes in meant)
        found = known[way] = core_trip(scenario, trip, [route for (route,) in meant]) if is_sole else None
    return found.leaving_at(trip.depart) if isinstance(found, _core.Trip) else None


def _meant(scenario: Scenario, trip: Trip) -> list[list[int]]:
    vehicle = ids_of(scenario, "vehicles").index(trip.vehicle)
    return [routes_meant(scenario, vehicle, leg) for leg in legs_of(scenario, trip)]


def _window(scenario: Scenario, route: int) -> tuple[float | None, float | None]:
    row = {} if route == _core.FLIGHT else routes_of(scenario)[route]
    return row.get("opens"), row.get("closes")
