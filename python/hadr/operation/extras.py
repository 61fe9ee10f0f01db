"""The trips that were made without being in the plan."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from hadr import _core
from hadr.model.legs import choices, core_trip, legs_of, routes_meant
from hadr.model.plan import Trip, TripStop, from_core
from hadr.model.problem import ids_of
from hadr.model.scenario import Scenario
from hadr.operation.journeys import Journeys, start_of
from hadr.operation.log import Event, Log


def with_extra_trips(scenario: Scenario, planned: Sequence[Trip], log: Log) -> list[Trip]:
    """Return the plan's trips, and one made afresh for each unit and time of the `extra` rows."""
    rows: dict[str, list[Event]] = defaultdict(list)
    for event in sorted(log.of_kind("extra"), key=lambda event: event.time):
        rows[event.trip or ""].append(event)
    trips = [trip for trip in planned if trip.id not in rows]
    for name, events in rows.items():
        vehicle, _, number = events[0].id.rpartition("#")
        unit, depart = (vehicle, int(number)), events[0].time
        stops = tuple(map(TripStop, dict.fromkeys(event.node or "" for event in events)))
        origin = _place_at(scenario, trips, log, unit, depart)
        if trip := _routed(
            scenario, Trip(name, *unit, None, origin, "", depart, stops=stops), events[0], log
        ):
            trips.append(trip)
    return trips


def _place_at(scenario: Scenario, trips: Sequence[Trip], log: Log, unit: tuple[str, int], time: float) -> str:
    own = [trip for trip in trips if (trip.vehicle, trip.unit) == unit]
    journeys = Journeys(scenario, own, replace(log, faults=[])).of_unit[unit]
    ends = [journey.end for journey in journeys if journey.left and journey.depart < time]
    return ends[-1] if ends else start_of(scenario, unit)


def _routed(scenario: Scenario, trip: Trip, event: Event, log: Log) -> Trip | None:
    """Return the trip with a route for each leg: the one that was open, or else the first."""
    vehicle = ids_of(scenario, "vehicles").index(trip.vehicle)
    routes, open_routes = [], choices(scenario, trip)
    for number, leg in enumerate(legs_of(scenario, trip)):
        found = (open_routes[number] if number < len(open_routes) else []) or routes_meant(
            scenario, vehicle, leg
        )
        if not found:
            advice = "Add one at the end of the scenario's routes table."
            log.fault(event, f"{trip.vehicle} has no route from {leg.origin} to {leg.to}. {advice}")
            return None
        routes.append(found[0])
    return from_core(scenario, _core.Plan([core_trip(scenario, trip, routes)]), [trip.id]).trips[0]
