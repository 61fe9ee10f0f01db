"""A trip's timetable, and the rules that trips keep alone and together, for the independent checker."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from tests.support.arrivals import Arrival, Step
from tests.support.laws import SAME_TIME
from tests.support.tables import Row, Tables


class Stop(NamedTuple):
    node: str
    route: Row
    wait: float  # its wait_until, or the departure if that is later
    planned: float  # the start of unloading
    safe: float
    passes: bool


class Course(NamedTuple):
    """A trip with its rows looked up."""

    vehicle: Row
    unit: int
    origin: str
    depart: float
    stops: list[Stop]
    routes: list[Row]  # of every leg, the way back included
    end: str
    back: float  # the safe time at its end

    def boarding_time(self, on: int) -> float:
        """Cargo that gets on at this stop, or with -1 at the origin, must be ready by then."""
        return max([self.depart, *(stop.wait for stop in self.stops[: on + 1])])

    @property
    def cost(self) -> float:
        return sum(route["cost"] / 2 for route in self.routes)


def follow(tables: Tables, trip: Row) -> Course | None:
    """Return the trip's course, or None unless each leg names one open route and each stop is open."""
    vehicle, depart, place = tables.vehicles.get(trip["vehicle"]), trip["depart"], trip["from"]
    if vehicle is None or not math.isfinite(depart):
        return None
    if not tables.roams(vehicle) and (place != vehicle["base"] or len(trip.get("stops", ())) > 1):
        return None
    pace, routes, stops = tables.pace(vehicle), [], []
    worked, variance = pace.worked(depart), 0.0

    def now(margin: float = 0) -> float:
        return max(depart, pace.when(worked + margin * math.sqrt(variance / 2)))

    def drive(route: Row) -> None:
        nonlocal worked, variance
        routes.append(route)
        worked += route["law"].mean if route["own_cycle"] is None else route["own_cycle"] / 2
        variance += route["law"].sd ** 2 if route["own_cycle"] is None else 0

    def drive_to(to: str, named: str | None, most: int | None = None) -> bool:
        if named not in tables.routes and "speed" in vehicle:
            named = None  # the product is free to give a flight any id that no row has
        found = [
            route
            for route in tables.routes_between(vehicle, place, to)
            if named in (None, route["id"]) and is_open(route, now(), now(2.33))
        ][:most]
        if len(found) == 1:
            drive(found[0])
        return len(found) == 1

    for row in trip.get("stops") or [{"node": trip["to"], "route": trip.get("route")}]:
        if not drive_to(row["node"], row.get("route")):
            return None
        place, wait, passes = row["node"], max(depart, row.get("wait_until", depart)), bool(row.get("pass"))
        worked = max(worked, pace.worked(wait))
        stops.append(Stop(place, routes[-1], wait, now(), now(2.33), passes))
        worked += _unloading(tables, stops[-1])
        if not (passes or _is_received(tables, stops[-1])):
            return None
    end = trip.get("end", trip["from"])
    is_straight_back = len(stops) == 1 and end == trip["from"]
    if is_straight_back and not tables.ways_home(vehicle, place, end):
        drive(routes[0])
    elif end != place and not drive_to(end, trip.get("end_route"), 1 if is_straight_back else None):
        return None
    return Course(vehicle, trip.get("unit", 1), trip["from"], depart, stops, routes, end, now(2.33))


def _unloading(tables: Tables, stop: Stop) -> float:
    return 0 if stop.passes else tables.nodes[stop.node]["unloading"]


def is_open(route: Row, planned: float, safe: float) -> bool:
    """Tell whether a leg with these two starting times may take the route."""
    return bool(route["opens"] - SAME_TIME <= planned and safe <= route["closes"] + SAME_TIME)


def arrival(tables: Tables, course: Course, stop: int) -> Arrival:
    pace = tables.pace(course.vehicle)
    start = pace.worked(course.depart)
    steps = tuple(
        Step(each.route["law"], float(pace.worked(each.wait) - start), _unloading(tables, each))
        for each in course.stops[: stop + 1]
    )
    return Arrival(pace, course.depart, steps, tables.horizon)


def of_unit(vehicle: Row, unit: int, column: str) -> float | str:
    """Return a unit's own cell in a column such as `available`, or else its vehicle's."""
    own = vehicle.get(f"unit_{column}", [])
    return own[unit - 1] if 1 <= unit <= len(own) else vehicle[column]


def trip_faults(tables: Tables, course: Course) -> Iterator[str]:
    """Yield the rules that one trip breaks by itself."""
    vehicle, depart, clock = course.vehicle, course.depart, tables.clock

    def within(first: str, last: str) -> bool:
        opening = clock.last_showing(first, depart + SAME_TIME)
        return (first, last) == ("00:00", "24:00") or depart <= clock.next_showing(last, opening) + SAME_TIME

    if course.unit not in range(1, vehicle["count"] + 1):
        yield "no such unit"
    if depart < max(0, of_unit(vehicle, course.unit, "available")) - SAME_TIME:
        yield "leaves before its vehicle is available"
    if course.back > vehicle["until"] + SAME_TIME:
        yield "is not back by `until`"
    daily = "first_departure" in vehicle or "last_departure" in vehicle
    if daily and not within(vehicle.get("first_departure", "00:00"), vehicle.get("last_departure", "24:00")):
        yield "leaves outside its daily hours"
    rests = not (tables.pace(vehicle).even or vehicle["night_speed"])
    if rests and not within(vehicle["drives_from"], vehicle["drives_until"]):
        yield "leaves while its vehicle rests"
    if "back_by" in vehicle and course.back > clock.next_showing(vehicle["back_by"], depart) + SAME_TIME:
        yield "is not back by `back_by`"
    places = [stop.node for stop in course.stops if not stop.passes]
    if len(places) > vehicle["max_stops"]:
        yield "too many stops"
    if len(set(places)) < len(places):
        yield "calls at a place twice"
    if sum(route["law"].mean for route in course.routes) > vehicle["max_hours"] + SAME_TIME:
        yield "travels for too long"
    if course.end not in tables.ends(vehicle):
        yield f"may not end at {course.end}"


def _is_received(tables: Tables, stop: Stop) -> bool:
    node = tables.nodes[stop.node]
    if "open_from" not in node or (node["open_from"], node["open_until"]) == ("00:00", "24:00"):
        return True
    opening = tables.clock.last_showing(node["open_from"], stop.planned + SAME_TIME)
    closing = tables.clock.next_showing(node["open_until"], opening)
    return stop.wait >= opening - SAME_TIME and stop.safe <= closing + SAME_TIME


def duty_faults(tables: Tables, duty: Sequence[Course]) -> Iterator[str]:
    """Yield the rules that one unit's trips, in the order of departure, break together."""
    vehicle, unit = duty[0].vehicle, duty[0].unit
    if len(duty) > of_unit(vehicle, unit, "max_trips"):
        yield "too many trips"
    for one, later in pairwise(duty):
        if later.depart < one.back + vehicle["turnaround"] - SAME_TIME:
            yield "leaves before it is back"
    if [trip.origin for trip in duty] != [of_unit(vehicle, unit, "node"), *(trip.end for trip in duty[:-1])]:
        yield "leaves from where it is not"
    if min(vehicle["trips_per_day"], vehicle["hours_per_day"]) == math.inf:
        return
    starts = Counter(tables.clock.day(trip.depart + SAME_TIME) for trip in duty)
    days = defaultdict(list)
    for trip in duty:
        for day, hours in _workdays(tables, trip):
            days[day].append(hours)
    for day, cycles in days.items():
        begun = day == tables.clock.day(of_unit(vehicle, unit, "available") + SAME_TIME)
        if (
            starts[day]
            and starts[day] + begun * of_unit(vehicle, unit, "trips_that_day") > vehicle["trips_per_day"]
        ):
            yield "too many trips on one day"
        hours = sum(cycles) + begun * of_unit(vehicle, unit, "hours_that_day")
        if hours > vehicle["hours_per_day"] + SAME_TIME:
            yield "too many hours on one day"


def _workdays(tables: Tables, trip: Course) -> Iterator[tuple[int, float]]:
    """Yield each local day with the hours that a trip counts on it."""
    pace, clock, time = tables.pace(trip.vehicle), tables.clock, trip.depart
    if pace.even or trip.vehicle["night_speed"]:
        yield clock.day(time + SAME_TIME), trip.back - time
        return
    while True:
        midnight = clock.next_showing("00:00", time + 2 * SAME_TIME)
        yield clock.day(time + SAME_TIME), float(pace.worked(min(midnight, trip.back)) - pace.worked(time))
        if (time := midnight) >= trip.back - SAME_TIME:
            return


def fleet_faults(tables: Tables, courses: Sequence[Course]) -> Iterator[str]:
    """Yield the rules that trips break together: those of a unit, and those on a route."""
    duties = defaultdict(list)
    for course in sorted(courses, key=lambda course: course.depart):
        duties[course.vehicle["id"], course.unit].append(course)
    for (name, unit), duty in duties.items():
        yield from (f"{name} unit {unit}: {fault}" for fault in duty_faults(tables, duty))
    yield from route_faults(courses)
    yield from arrival_faults(tables, courses)


def arrival_faults(tables: Tables, courses: Sequence[Course]) -> Iterator[str]:
    stops = [stop for course in courses for stop in course.stops if not stop.passes]
    for first in (stop for stop in stops if tables.nodes[stop.node]["arrivals_per_hour"] < math.inf):
        within = [s for s in stops if s.node == first.node and 0 <= s.planned - first.planned < 1 - SAME_TIME]
        if len(within) > tables.nodes[first.node]["arrivals_per_hour"]:
            yield f"{first.node}: too many arrivals in an hour"


def fixed_costs(tables: Tables, courses: Sequence[Course]) -> float:
    def day(time: float) -> int:
        return tables.clock.day(time + SAME_TIME)

    paid = {}
    for trip in courses:
        vehicle, unit = trip.vehicle, trip.unit
        has_begun = of_unit(vehicle, unit, "trips_that_day") > 0
        if not (has_begun or of_unit(vehicle, unit, "trips_made")):
            paid[vehicle["id"], unit] = vehicle["fixed_cost"]
        if vehicle["cost_per_day"] and not (
            has_begun and day(trip.depart) == day(of_unit(vehicle, unit, "available"))
        ):
            paid[vehicle["id"], unit, day(trip.depart)] = vehicle["cost_per_day"]
        paid[trip.origin] = tables.nodes[trip.origin]["fixed_cost"]
    return sum(paid.values())


def route_faults(courses: Sequence[Course]) -> Iterator[str]:
    uses = Counter(use for course in courses for use in {(r["id"], r["max_trips"]) for r in course.routes})
    yield from (f"{name}: too many trips" for (name, most), count in uses.items() if count > most)
