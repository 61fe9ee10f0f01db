"""Which trips have left, and where and when each vehicle is free."""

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
from hadr.model.plan import Trip
from hadr.model.problem import ids_of, is_flexible, problem_of
from hadr.model.scenario import Scenario, clock_of
from hadr.operation.arrivals import Arrival, Assumption, Forecast
from hadr.operation.conditions import Conditions
from hadr.operation.contradictions import check_trip
from hadr.operation.journey import Fate, Journey, as_they_react, in_order_of_waiting
from hadr.operation.log import Event, Log, Outage, outages
from hadr.operation.settled import Settled
from hadr.operation.travel import QUICK, Travel
from hadr.operation.ways import Way

Unit = tuple[str, int]

_MINUTE = 1 / 60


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

    def __init__(
        self, scenario: Scenario, trips: Iterable[Trip], log: Log, settled: Settled | None = None
    ) -> None:
        """Journeys are taken from `settled` where they can be, and those that are over are added to it."""
        self._scenario, self._log, self._problem = scenario, log, problem_of(scenario)
        self._clock, self._places = clock_of(scenario), place_names(scenario)
        self._settled = settled or Settled()
        self.conditions = Conditions(scenario, log)
        self._travel = Travel(scenario, log, self.conditions)
        self.by_id: dict[str, Journey] = {}
        self.of_unit: dict[Unit, list[Journey]] = defaultdict(list)
        for trip in trips:
            self.by_id[trip.id] = journey = self._settled.get(trip) or self._planned(trip)
            self.of_unit[trip.vehicle, trip.unit].append(journey)
        self._is_flexible = is_flexible(scenario)
        for duty in self.of_unit.values():
            duty[:] = as_they_react(duty, log) if self._is_flexible else sorted(duty, key=lambda j: j.depart)
        units = {unit: _Progress(self.breakdowns(unit), start_of(scenario, unit)) for unit in self.of_unit}
        for journey in in_order_of_waiting(list(self.of_unit.values())):
            self._follow(journey, units[journey.trip.vehicle, journey.trip.unit])

    @property
    def assumptions(self) -> list[Assumption]:
        return [assumption for journey in self.by_id.values() for assumption in journey.assumptions]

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
        if self._settled.get(trip) is not journey:
            self._find_fate(journey, unit)
            self._settled.offer(journey, self._log)
        if journey.left or (journey.fate is Fate.WAITING and not journey.obstacle):
            unit.place = journey.end
        if journey.fate is Fate.WAITING and not journey.obstacle:
            unit.next_start, last = journey.depart, journey.course.legs[-1]
            journey.likely_delay = max(0, unit.next_free - journey.depart) * self._is_flexible
            turnaround = self._scenario.vehicles[journey.course.vehicle]["turnaround"]
            unit.next_free = last.start + last.planned + journey.likely_delay + turnaround
        if journey.left or not self._is_flexible:  # the `depart` of one that is called off says too little
            unit.free, unit.soonest = max(unit.free, journey.free), max(unit.soonest, journey.soonest)
        unit.arrived = journey.last_arrival or unit.arrived

    def _find_fate(self, journey: Journey, unit: _Progress) -> None:
        trip, log = journey.trip, self._log
        arrivals = [event for stop in trip.calls if (event := log.arrival(trip.id, stop.node))]
        journey.last_arrival = arrivals[-1] if arrivals else None
        check_trip(log, self._clock, trip, journey.depart, unit.breakdowns, unit.arrived)
        cancelled, departed, back = (
            log.last("cancelled", trip.id),
            log.departure(trip.id),
            log.last("back", trip.id),
        )
        if self._is_flexible and not (departed or cancelled or trip.status):
            self._react(journey, unit, arrivals or ([back] if back else []))
        if arrivals or departed or back:
            self._travel.follow(journey, unit.breakdowns, back.time if back else self._seen_again(journey))
        elif cancelled or trip.status == "cancelled":
            journey.fate = Fate.CALLED_OFF
        else:
            self._without_news(journey, unit.breakdowns, unit.soonest, unit.place)
        if cancelled:
            journey.free = (
                back.time if back else cancelled.time if cancelled.until is None else cancelled.until
            )
            if journey.left or cancelled.until is not None:
                journey.soonest = journey.free

    def _seen_again(self, journey: Journey) -> float | None:
        """In a complete log, a vehicle is back if it has left again."""
        duty = self.of_unit[journey.trip.vehicle, journey.trip.unit] if self._log.complete else []
        for other in duty:
            if (
                other.depart > journey.depart
                and other.trip.origin == journey.end
                and self._log.departure(other.trip.id)
            ):
                return other.depart - float(self._scenario.vehicles[journey.course.vehicle]["turnaround"])
        return None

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
            hours = Way(self._scenario, trip, journey.depart).forecast(0).quantile(QUICK) - journey.depart
            leaves = max(journey.depart, min(leaves, arrivals[0].time - hours))
        elif self._log.complete or leaves >= now - TIME_TOLERANCE or unit.next_start > -math.inf:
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
        is_awaited = log.complete and (
            delay or row["available"] > 0 or row["route"] or row["available_samples"]
        )
        return (forecast.delayed_to(delay.until or 0) if delay else forecast).seen_at(
            log.now, complete=bool(is_awaited)
        )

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
        if self._log.complete and not trip.status:
            return
        if journey.depart < now and obstacle:
            stayed = tr(
                "{trip} did not leave at {time}.", trip=trip.id, time=when(self._clock, journey.depart)
            )
            journey.assumptions.append(
                Assumption(journey.depart, trip.id, f"{stayed} {reason_text(obstacle)}")
            )
        elif journey.depart < now:
            names = {"trip": trip.id, "time": when(self._clock, journey.depart)}
            left = (
                tr("{trip} left at about {time}, by its orders.", **names)
                if self._is_flexible
                else tr("{trip} left at {time}, as planned.", **names)
            )
            journey.assumptions.append(Assumption(journey.depart, trip.id, left))
            self._travel.follow(journey, breakdowns, None)

    def _obstacle(
        self, journey: Journey, breakdowns: list[Outage], soonest: float, place: str
    ) -> Reason | None:
        if any(outage.covers(journey.depart) for outage in breakdowns):
            return "vehicle_down"
        legs = journey.legs[:1] if journey.course.retraces else journey.legs
        closures = (outage for leg in legs for outage in self.conditions.closed(leg, leg.start))
        if any(outage.event.time <= journey.depart + TIME_TOLERANCE for outage in closures):
            return "route_closed"
        if journey.depart < soonest - TIME_TOLERANCE:
            return "vehicle_away"
        return None if place == journey.trip.origin else "vehicle_elsewhere"


def start_of(scenario: Scenario, unit: Unit) -> str:
    """Return where a unit is before its first trip."""
    vehicle = scenario.vehicles[ids_of(scenario, "vehicles").index(unit[0])]
    places = vehicle["unit_node"] or ()
    return str(places[unit[1] - 1] if unit[1] <= len(places) else vehicle["base"])
