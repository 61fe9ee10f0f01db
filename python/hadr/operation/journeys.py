"""What has become of each trip and each vehicle."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from hadr import _core
from hadr._core import TIME_TOLERANCE
from hadr.display.changes import reason_text
from hadr.display.language import tr
from hadr.display.names import place_names, when
from hadr.errors import InputError
from hadr.model.changes import Reason
from hadr.model.legs import as_routed
from hadr.model.network import roams
from hadr.model.plan import Trip
from hadr.model.problem import ids_of, is_flexible, problem_of, routes_of
from hadr.model.scenario import Scenario, clock_of
from hadr.operation.arrivals import SURELY, Arrival, Assumption, Forecast
from hadr.operation.contradictions import check_trip
from hadr.operation.journey import Fate, Journey, as_they_react, in_order_of_waiting
from hadr.operation.log import Event, Log, Outage, outages
from hadr.operation.ways import Way
from hadr.reading import cells
from hadr.reading.by_columns import holding

Unit = tuple[str, int]

_MINUTE = 1 / 60
_QUICK = 0.1  # a quick travel time is this quantile of its law


@dataclass
class _Progress:
    """A unit after its trips so far."""

    breakdowns: list[Outage]
    place: str
    free: float = -math.inf
    soonest: float = -math.inf
    arrived: Event | None = None
    next_start: float = -math.inf  # of the last of them that has yet to leave
    next_free: float = -math.inf  # after that one, on average


class Journeys:
    """Follows each unit through its trips. Contradictions go to the log."""

    def __init__(self, scenario: Scenario, trips: Iterable[Trip], log: Log) -> None:
        self._scenario, self._log, self._problem = scenario, log, problem_of(scenario)
        self._clock, self._places = clock_of(scenario), place_names(scenario)
        self._closures = [
            outage
            for name in dict.fromkeys(event.id for event in log.of_kind("closed"))
            for outage in outages(log.all("closed", name))
        ]
        self.assumptions: list[Assumption] = []
        self.by_id: dict[str, Journey] = {}
        self.of_unit: dict[Unit, list[Journey]] = defaultdict(list)
        for trip in trips:
            self.by_id[trip.id] = journey = self._planned(trip)
            self.of_unit[trip.vehicle, trip.unit].append(journey)
        self._is_flexible = is_flexible(scenario)
        for duty in self.of_unit.values():
            duty[:] = as_they_react(duty, log) if self._is_flexible else sorted(duty, key=lambda j: j.depart)
        units = {unit: _Progress(self.breakdowns(unit), start_of(scenario, unit)) for unit in self.of_unit}
        for journey in in_order_of_waiting(list(self.of_unit.values())):
            self._follow(journey, units[journey.trip.vehicle, journey.trip.unit])

    def breakdowns(self, unit: Unit) -> list[Outage]:
        vehicle, number = unit
        return outages(self._log.all("down", vehicle) + self._log.all("down", f"{vehicle}#{number}"))

    def free(self, unit: Unit) -> float:
        """Return when a unit can next leave. A planned trip stands while the unit may yet make it."""
        journeys = self.of_unit.get(unit, [])
        free = max((journey.free for journey in journeys), default=-math.inf)
        planned = min((j.depart for j in journeys if j.fate is Fate.WAITING), default=math.inf)
        if all(journey.soonest <= planned + TIME_TOLERANCE for journey in journeys):
            free = min(free, planned)
        return max([free, *(outage.end for outage in self.breakdowns(unit))])

    def closures(self, *names: str, via: str = "") -> list[Outage]:
        """Return those of a route, given its id, its two ends and its `via` words."""
        words = cells.key(via).split() if self._closures else []
        return [c for c in self._closures if c.event.id in names or cells.key(c.event.id) in words]

    def closed_routes(self) -> set[int]:
        """Return the positions of the routes that have any closure."""
        routes, names = routes_of(self._scenario), {closure.event.id for closure in self._closures}
        found = {routes.ids.index(name) for name in names if name in routes.ids}
        if names:
            via = routes.column("via")
            found.update(holding(via, {words for words in set(via) if self.closures(via=words)}))
            found.update(holding(routes.column("from"), names), holding(routes.column("to"), names))
        return found

    def _closed(self, leg: _core.Leg, time: float) -> list[Outage]:
        ends = (self._scenario.nodes[node]["id"] for node in (leg.origin, leg.to))
        route = {"id": "", "via": ""} if leg.route == _core.FLIGHT else routes_of(self._scenario)[leg.route]
        return [
            outage for outage in self.closures(route["id"], *ends, via=route["via"]) if outage.covers(time)
        ]

    def _planned(self, trip: Trip) -> Journey:
        departed = self._log.departure(trip.id)
        course = Way(self._scenario, trip, departed.time if departed else trip.depart).course
        journey = Journey(trip, course, trip.ends_at)
        if not departed and any(delay.time < trip.depart for delay in self._log.all("delayed", trip.id)):
            self._put_off(journey, before=trip.depart)
        return journey

    def _put_off(self, journey: Journey, before: float = math.inf) -> None:
        """A trip that is `delayed` before it has left leaves so as to arrive when it is now expected."""
        trip = journey.trip
        for delay in self._log.all("delayed", trip.id):
            stop = [stop.node for stop in trip.calls].index(delay.node) if delay.node else 0
            hours = Way(self._scenario, trip, journey.depart).forecast(stop).mean() - journey.depart
            if (
                delay.time < before
                and (depart := (delay.until or 0) - hours) > journey.depart + TIME_TOLERANCE
            ):
                journey.course, journey.obstacle = Way(self._scenario, trip, depart).course, "delayed"

    def _follow(self, journey: Journey, unit: _Progress) -> None:
        trip = journey.trip
        arrivals = [event for stop in trip.calls if (event := self._log.arrival(trip.id, stop.node))]
        check_trip(self._log, self._clock, trip, journey.depart, unit.breakdowns, unit.arrived)
        cancelled, departed = self._log.last("cancelled", trip.id), self._log.departure(trip.id)
        if self._is_flexible and not (departed or cancelled or trip.status):
            self._react(journey, unit, arrivals)
        if arrivals or departed:
            self._travel(journey, unit.breakdowns)
        elif cancelled or trip.status == "cancelled":
            journey.fate = Fate.CALLED_OFF
        else:
            self._without_news(journey, unit.breakdowns, unit.soonest, unit.place)
        if cancelled:
            journey.free = cancelled.time if cancelled.until is None else cancelled.until
            if journey.left or cancelled.until is not None:
                journey.soonest = journey.free
        if journey.left or (journey.fate is Fate.WAITING and not journey.obstacle):
            unit.place = journey.end
        if journey.fate is Fate.WAITING and not journey.obstacle:
            unit.next_start, last = journey.depart, journey.course.legs[-1]
            journey.likely_delay = max(0, unit.next_free - journey.depart) * self._is_flexible
            turnaround = self._scenario.vehicles[journey.course.vehicle]["turnaround"]
            unit.next_free = last.start + last.planned + journey.likely_delay + turnaround
        if journey.left or not self._is_flexible:  # the `depart` of one that is called off says too little
            unit.free, unit.soonest = max(unit.free, journey.free), max(unit.soonest, journey.soonest)
        unit.arrived = arrivals[-1] if arrivals else unit.arrived

    def _react(self, journey: Journey, unit: _Progress, arrivals: list[Event]) -> None:
        """Follow the flexible orders of a trip whose departure is not in the log, and move its time.

        That is then when it has likely left, or else the earliest that it still can.
        """
        trip, now = journey.trip, self._log.now
        cargo = max((min(until, self._coming(name, trip.origin)) for name, until in trip.awaits), default=0)
        if not arrivals:
            leaves = max(journey.depart, unit.free, cargo)
            self._put_off(journey, before=leaves if leaves < now - TIME_TOLERANCE else math.inf)
        ready = max(journey.depart, unit.free)
        leaves = max(ready, cargo)
        if arrivals:
            hours = Way(self._scenario, trip, journey.depart).forecast(0).quantile(_QUICK) - journey.depart
            leaves = max(journey.depart, min(leaves, arrivals[0].time - hours))
        elif leaves >= now - TIME_TOLERANCE or unit.next_start > -math.inf:
            leaves = max(ready, now)
            leaves = unit.next_start + _MINUTE if leaves <= unit.next_start else leaves
        window = _core.window_of(
            self._problem, as_routed(self._scenario, trip), journey.depart - TIME_TOLERANCE
        )
        if not arrivals and window and leaves > max(window.last, journey.depart) + TIME_TOLERANCE:
            journey.obstacle = "vehicle_away"
        elif leaves > journey.depart:
            journey.trip = trip if journey.obstacle else replace(trip, depart=leaves)
            journey.course = Way(self._scenario, trip, leaves).course

    def _coming(self, name: str, node: str) -> float:
        """Return when what a trip awaits was ready at a node, or infinity if it is not there."""
        if feeder := self.by_id.get(name):
            handling = self._scenario.nodes[ids_of(self._scenario, "nodes").index(node)]["handling"]
            return feeder.arrivals.get(node, Arrival()).time + float(handling)
        if (index := ids_of(self._scenario, "stock").index(name)) < 0:
            return -math.inf
        return self.of_stock(index).time + float(self._scenario.stock[index]["handling"])

    def of_stock(self, index: int) -> Arrival:
        """Return the arrival of a stock row of the scenario."""
        row, log = self._scenario.stock[index], self._log
        forecast = Forecast(self._problem.stock(index).available, 0, row["passable"], {})
        if row["id"] in self.by_id:  # the log means the trip of that name
            return forecast.seen_at(log.now)
        if arrived := log.arrival(row["id"]):
            return Arrival.logged_at(arrived.time)
        delay = log.last("delayed", row["id"])
        return (forecast.delayed_to(delay.until or 0) if delay else forecast).seen_at(log.now)

    def _without_news(self, journey: Journey, breakdowns: list[Outage], soonest: float, place: str) -> None:
        now, trip = self._log.now - TIME_TOLERANCE, journey.trip
        if trip.status and trip.depart >= now:
            raise InputError(
                f"now is {self._clock.show(self._log.now)}, but the plan has {trip.id} as having left at "
                f"{self._clock.show(trip.depart)}. Give a later time, or an earlier plan."
            )
        if self._obstacle(journey, breakdowns, soonest, place):
            self._put_off(journey)
        obstacle = self._obstacle(journey, breakdowns, soonest, place)
        obstacle = obstacle or (journey.obstacle if journey.obstacle == "vehicle_away" else None)
        journey.obstacle = obstacle or journey.obstacle
        if journey.depart < now and obstacle:
            stayed = tr(
                "{trip} did not leave at {time}.", trip=trip.id, time=when(self._clock, journey.depart)
            )
            self.assumptions.append(Assumption(journey.depart, trip.id, f"{stayed} {reason_text(obstacle)}"))
        elif journey.depart < now:
            names = {"trip": trip.id, "time": when(self._clock, journey.depart)}
            left = (
                tr("{trip} left at about {time}, by its orders.", **names)
                if self._is_flexible
                else tr("{trip} left at {time}, as planned.", **names)
            )
            self.assumptions.append(Assumption(journey.depart, trip.id, left))
            self._travel(journey, breakdowns)

    def _obstacle(
        self, journey: Journey, breakdowns: list[Outage], soonest: float, place: str
    ) -> Reason | None:
        if any(outage.covers(journey.depart) for outage in breakdowns):
            return "vehicle_down"
        legs = journey.legs[:1] if journey.course.retraces else journey.legs
        closures = (outage for leg in legs for outage in self._closed(leg, leg.start))
        if any(outage.event.time <= journey.depart + TIME_TOLERANCE for outage in closures):
            return "route_closed"
        if journey.depart < soonest - TIME_TOLERANCE:
            return "vehicle_away"
        return None if place == journey.trip.origin else "vehicle_elsewhere"

    def _travel(self, journey: Journey, breakdowns: list[Outage]) -> None:
        """Settle the fate of a trip that has left."""
        trip, log = journey.trip, self._log
        journey.obstacle = None
        self._follow_stops(journey)
        logged = [stop for stop, arrival in journey.arrivals.items() if arrival.logged]
        last_news = journey.arrivals[logged[-1]].time if logged else journey.depart
        all_there = max((arrival.known for arrival in journey.arrivals.values()), default=math.inf)
        breakdown = next((outage for outage in breakdowns if last_news < outage.event.time < all_there), None)
        if cancelled := log.last("cancelled", trip.id):
            # The last stop is never assumed: a trip that had made them all would not have turned back.
            journey.arrivals.pop(trip.to, None)
            self._stop_at(journey, cancelled.time, Fate.TURNED_BACK, trip.origin)
            journey.leftover = Arrival.logged_at(cancelled.time)
        elif breakdown:
            self._stop_at(journey, breakdown.event.time, Fate.BROKEN_DOWN, trip.ends_at)
            journey.free = breakdown.end
            stuck = tr("{trip} broke down on its way, with its cargo aboard.", trip=trip.id)
            self.assumptions.append(Assumption(breakdown.event.time, trip.id, stuck))
        else:
            self._finish(journey)
        assumed = [
            (s, arrival.time)
            for s, arrival in journey.arrivals.items()
            if not (arrival.logged or arrival.under_way)
        ]
        for stop, time in assumed[-1:]:  # the stops before it follow from that
            names = {"trip": trip.id, "place": self._places[stop], "time": when(self._clock, time)}
            reached = tr("{trip} reached {place} at about {time}.", **names)
            self.assumptions.append(Assumption(time, trip.id, reached))

    def _follow_stops(self, journey: Journey) -> None:
        """Fill in the arrivals and forecasts. After a stop with news, the rest is timed afresh from there."""
        trip, log = journey.trip, self._log
        stops, legs = [stop.node for stop in trip.calls], journey.legs
        may_stay = roams(self._scenario.vehicles[journey.course.vehicle]) and not journey.course.retraces
        news = [log.arrival(trip.id, stop) for stop in stops]
        way, delay_anywhere, passable = (
            Way(self._scenario, trip, journey.depart),
            log.last("delayed", trip.id),
            1.0,
        )
        for number, stop in enumerate(stops):
            forecast = way.forecast(number)
            forecast = replace(forecast, passable=passable * forecast.passable)
            delay = log.last("delayed", trip.id, stop)
            arrived, later_news = news[number], next(filter(None, news[number + 1 :]), None)
            done_by = arrived.time if arrived else forecast.quantile(SURELY)
            if delay_anywhere and (stop == trip.to or delay_anywhere.time < done_by):  # it is the next stop
                delay, delay_anywhere = delay or delay_anywhere, None

            if arrived:
                arrival, leaves = (
                    Arrival.logged_at(arrived.time),
                    log.departure_from(trip.id, stop) or arrived,
                )
                forecast, passable = Forecast(_core.TravelTime(), leaves.time), 1.0
            else:
                if delay := _unless_met(delay, journey.depart, forecast):
                    forecast, passable = forecast.delayed_to(delay.until or 0), forecast.passable
                arrival = forecast.seen_at(math.inf if later_news else log.now)
                if later_news:
                    arrival = Arrival(min(arrival.time, later_news.time), min(arrival.known, later_news.time))
            if not log.last("cancelled", trip.id, stop):
                journey.arrivals[stop] = arrival
            journey.forecasts[stop] = forecast

            leaves_at = max(forecast.quantile(0.5), log.now if arrival.under_way else -math.inf)
            onward = [leg for leg in legs if leg.stop == number + 1] if may_stay and not later_news else []
            is_closed = any(self._closed(leg, leaves_at + leg.start - onward[0].start) for leg in onward)
            if onward and (stop == trip.rerouted_at or is_closed):
                journey.end, journey.ends_early = stop, True
                journey.obstacle = None if stop == trip.rerouted_at else "route_closed"
                return
            if (arrived or delay) and stop != trip.to:
                way = Way(self._scenario, trip, leaves_at, number + 1)

    def _stop_at(self, journey: Journey, time: float, fate: Fate, end: str) -> None:
        """Leave a trip only the stops that it had made by then."""
        made = {stop: arrival for stop, arrival in journey.arrivals.items() if arrival.known <= time}
        journey.arrivals, journey.fate, journey.end = made, fate, end
        journey.ends_early, journey.obstacle = False, None

    def _finish(self, journey: Journey) -> None:
        """Work out when a trip that goes on is over."""
        now, course = self._log.now, journey.course
        stop, forecast = list(journey.forecasts.items())[-1]
        last = journey.arrivals.get(stop) or forecast.seen_at(now)
        journey.fate = Fate.UNDER_WAY if last.under_way else Fate.ARRIVED
        usual, quick = forecast.mean(), forecast.quantile(_QUICK)
        if course.retraces and not last.logged and not self._log.last("delayed", journey.trip.id):
            # This matters for a short `cycle`.
            usual, quick = (min(time, course.stops[0].planned) for time in (usual, quick))
        if last.under_way:
            usual, quick = max(usual, now), max(quick, now)
        if journey.ends_early:
            journey.free, journey.soonest, journey.leftover = usual, quick, last
            return

        vehicle = self._problem.vehicle(course.vehicle)
        if home := course.home:
            pace = _core.Pace([_core.ClockShift(*shift) for shift in self._clock.shifts()], vehicle)
            legs = [leg for leg in course.legs if leg.stop == home.stop]
            hours = (home.mean, _core.travel_of(self._problem, legs).quantile(_QUICK))
            usual, quick = (
                pace.when(pace.worked(time) + min(way, home.planned))
                for time, way in zip((usual, quick), hours, strict=True)
            )
        # In a timetable, news can make a vehicle later than its cycle, but never earlier.
        back = usual if self._is_flexible else max(usual, course.back)
        journey.free, journey.soonest = back + vehicle.turnaround, quick + vehicle.turnaround
        journey.leftover = Forecast(_core.TravelTime(), back, columns={"available": back}).seen_at(now)


def start_of(scenario: Scenario, unit: Unit) -> str:
    """Return where a unit is before its first trip."""
    vehicle = scenario.vehicles[ids_of(scenario, "vehicles").index(unit[0])]
    places = vehicle["unit_node"] or ()
    return str(places[unit[1] - 1] if unit[1] <= len(places) else vehicle["base"])


def _unless_met(delay: Event | None, depart: float, forecast: Forecast) -> Event | None:
    """A delay that was logged before the trip left is used up if the trip then left late enough for it."""
    met = delay and delay.time < depart and forecast.mean() >= (delay.until or 0) - TIME_TOLERANCE
    return None if met else delay
