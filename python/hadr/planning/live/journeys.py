"""What has become of each trip and each vehicle."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

from hadr._core import TIME_TOLERANCE
from hadr.model import cells
from hadr.model.clock import clock_of
from hadr.model.errors import InputError
from hadr.model.plan import Trip
from hadr.model.problem import ids_of, problem_of, routes_of
from hadr.model.scenario import Row, Scenario
from hadr.planning.live.arrivals import Arrival, Assumption, arrival_of
from hadr.planning.live.events import Event, Log, Spell, spells

Unit = tuple[str, int]

_HOPEFULLY = 0.1  # the share of travel times that are quicker than a lucky one


class Fate(Enum):
    WAITING = auto()  # it has not left, and still may
    CALLED_OFF = auto()
    UNDER_WAY = auto()
    ARRIVED = auto()
    TURNED_BACK = auto()
    BROKEN_DOWN = auto()


@dataclass
class Journey:
    trip: Trip
    route: Row
    depart: float  # when it left, or the earliest that it can
    fate: Fate = Fate.WAITING
    arrival: Arrival = field(default_factory=Arrival)  # of its cargo: at `to`, or back at its base
    free: float = -math.inf  # when its vehicle can be counted on to leave again
    soonest: float = -math.inf  # when it can with luck
    obstacle: str = ""  # why it does not leave as planned

    @property
    def left(self) -> bool:
        return self.fate not in (Fate.WAITING, Fate.CALLED_OFF)


class Journeys:
    """Follows each unit through its trips. Contradictions go to the log."""

    def __init__(self, scenario: Scenario, trips: Iterable[Trip], log: Log) -> None:
        self._scenario, self._log = scenario, log
        self._show = clock_of(scenario).show
        self._closures = [
            spell
            for name in dict.fromkeys(event.id for event in log.of_kind("closed"))
            for spell in spells(log.all("closed", name))
        ]
        self.assumptions: list[Assumption] = []
        self.by_id: dict[str, Journey] = {}
        self.of_unit: dict[Unit, list[Journey]] = defaultdict(list)
        for trip in trips:
            self.by_id[trip.id] = journey = self._planned(trip)
            self.of_unit[trip.vehicle, trip.unit].append(journey)
        for unit, journeys in self.of_unit.items():
            journeys.sort(key=lambda journey: journey.depart)
            self._follow(journeys, self.breakdowns(unit))

    def breakdowns(self, unit: Unit) -> list[Spell]:
        vehicle, number = unit
        return spells(self._log.all("down", vehicle) + self._log.all("down", f"{vehicle}#{number}"))

    def free(self, unit: Unit) -> float:
        """Return when a unit can next leave. A planned trip stands while the unit may yet make it."""
        journeys = self.of_unit.get(unit, [])
        free = max((journey.free for journey in journeys), default=-math.inf)
        planned = min((j.depart for j in journeys if j.fate is Fate.WAITING), default=math.inf)
        if all(journey.soonest <= planned + TIME_TOLERANCE for journey in journeys):
            free = min(free, planned)
        return max([free, *(spell.end for spell in self.breakdowns(unit))])

    def closures(self, route: Row) -> list[Spell]:
        if not self._closures:
            return []
        names, via = (route["id"], route["from"], route["to"]), cells.key(route["via"]).split()
        return [
            spell for spell in self._closures if spell.event.id in names or cells.key(spell.event.id) in via
        ]

    def _planned(self, trip: Trip) -> Journey:
        route = routes_of(self._scenario)[ids_of(self._scenario, "routes").index(trip.route or "")]
        journey, delay = Journey(trip, route, trip.depart), self._log.last("delayed", trip.id)
        if departed := self._log.last("departed", trip.id):
            journey.depart = departed.time
        elif delay and delay.time < trip.depart:
            self._put_off(journey)
        return journey

    def _put_off(self, journey: Journey) -> None:
        """A trip that is `delayed` before it has left leaves so as to arrive when it is now expected."""
        delay = self._log.last("delayed", journey.trip.id)
        if delay and delay.until and (depart := delay.until - journey.route["mean"]) > journey.depart:
            journey.depart, journey.obstacle = depart, "it is delayed"

    def _follow(self, journeys: list[Journey], breakdowns: list[Spell]) -> None:
        soonest, arrived = -math.inf, None  # after the unit's trips so far
        for journey in journeys:
            name = journey.trip.id
            self._check(journey, breakdowns, arrived)
            cancelled = self._log.last("cancelled", name)
            if self._log.last("departed", name) or self._log.last("arrived", name):
                self._travel(journey, breakdowns)
            elif cancelled or journey.trip.status == "cancelled":
                journey.fate = Fate.CALLED_OFF
            else:
                self._without_news(journey, breakdowns, soonest)
            if cancelled:
                journey.free = cancelled.time if cancelled.until is None else cancelled.until
                if journey.left or cancelled.until is not None:
                    journey.soonest = journey.free
            soonest, arrived = max(soonest, journey.soonest), self._log.last("arrived", name) or arrived

    def _without_news(self, journey: Journey, breakdowns: list[Spell], soonest: float) -> None:
        now, trip = self._log.now - TIME_TOLERANCE, journey.trip
        if trip.status and trip.depart >= now:
            raise InputError(
                f"now is {self._show(self._log.now)}, but the plan has {trip.id} as having left at "
                f"{self._show(trip.depart)}. Give a later time, or an earlier plan."
            )
        if self._obstacle(journey, breakdowns, soonest):
            self._put_off(journey)
        obstacle = self._obstacle(journey, breakdowns, soonest)
        journey.obstacle = obstacle or journey.obstacle
        if journey.depart < now and obstacle:
            clause = f"did not leave at {self._show(journey.depart)} ({obstacle})"
            self.assumptions.append(Assumption(journey.depart, trip.id, clause))
        elif journey.depart < now:
            self._travel(journey, breakdowns)

    def _obstacle(self, journey: Journey, breakdowns: list[Spell], soonest: float) -> str:
        if any(spell.covers(journey.depart) for spell in breakdowns):
            return "its vehicle is down"
        if any(spell.covers(journey.depart) for spell in self.closures(journey.route)):
            return "its route is closed"
        return "its vehicle is not back" if journey.depart < soonest - TIME_TOLERANCE else ""

    def _travel(self, journey: Journey, breakdowns: list[Spell]) -> None:
        """Settle the fate of a trip that has left."""
        log, name, depart = self._log, journey.trip.id, journey.depart
        if not (log.last("departed", name) or log.last("arrived", name)):
            self.assumptions.append(Assumption(depart, name, f"left on time ({self._show(depart)})"))
        if cancelled := log.last("cancelled", name):
            journey.fate, journey.arrival = Fate.TURNED_BACK, Arrival(cancelled.time, cancelled.time, True)
            return

        route = problem_of(self._scenario).route(ids_of(self._scenario, "routes").index(journey.route["id"]))
        arrival = arrival_of(log, name, route.travel, depart, route.passable)
        on_the_road = (spell for spell in breakdowns if depart < spell.event.time < arrival.known)
        if not arrival.logged and (breakdown := next(on_the_road, None)):
            journey.fate, journey.free = Fate.BROKEN_DOWN, breakdown.end
            return
        journey.fate, journey.arrival = Fate.UNDER_WAY if arrival.under_way else Fate.ARRIVED, arrival
        if not (arrival.logged or arrival.under_way):
            clause = f"reached {journey.trip.to} (about {self._show(arrival.time)})"
            self.assumptions.append(Assumption(arrival.time, name, clause))

        cycle, mean = route.cycle or 0, route.travel.mean()
        vehicle = self._scenario.vehicles[ids_of(self._scenario, "vehicles").index(journey.trip.vehicle)]
        usual, quick = (min(hours, cycle / 2) for hours in (mean, route.travel.quantile(_HOPEFULLY)))
        # News can make a vehicle later than its cycle, but never earlier.
        journey.free = max(self._back(journey, usual, 0), depart + cycle) + vehicle["turnaround"]
        journey.soonest = self._back(journey, quick, usual - quick) + vehicle["turnaround"]

    def _back(self, journey: Journey, one_way: float, ahead: float) -> float:
        """Return when a vehicle is back if each way takes so long, and it beats a `delayed` by `ahead`."""
        if journey.arrival.logged:
            return journey.arrival.time + one_way
        delay = self._log.last("delayed", journey.trip.id)
        there = delay.until - ahead if delay and delay.until is not None else journey.depart + one_way
        return (max(there, self._log.now) if journey.arrival.under_way else there) + one_way

    def _check(self, journey: Journey, breakdowns: list[Spell], previous: Event | None) -> None:
        for event, reason in self._contradictions(journey, breakdowns, previous):
            self._log.fault(event, reason)

    def _contradictions(
        self, journey: Journey, breakdowns: list[Spell], previous: Event | None
    ) -> Iterator[tuple[Event, str]]:
        """`previous` is the last logged arrival of the same unit."""
        departed, arrived, delayed, cancelled, hold = (
            self._log.last(kind, journey.trip.id)
            for kind in ("departed", "arrived", "delayed", "cancelled", "hold")
        )

        def clash(event: Event, other: Event, fix: str = "Correct one of the two rows.") -> tuple[Event, str]:
            said = f"{other.place} says {other.kind} {other.id} at {self._show(other.time)}"
            return event, f"time is {self._show(event.time)}, but {said}. {fix}"

        if arrived and arrived.time < journey.depart - TIME_TOLERANCE:
            early = (
                f"time is {self._show(arrived.time)}, but it was to leave at {self._show(journey.depart)}."
            )
            yield (
                clash(arrived, departed)
                if departed
                else (arrived, f"{early} Add a row for when it departed.")
            )
        if arrived and cancelled:
            later, earlier = sorted((arrived, cancelled), key=lambda event: -event.number)
            yield clash(later, earlier, "A trip cannot do both: remove one of the two rows.")
        for event, end in (
            (departed, cancelled),
            (hold, cancelled),
            (delayed, cancelled),
            (delayed, arrived),
        ):
            if event and end and event.time > end.time + TIME_TOLERANCE:
                yield clash(event, end)
        if departed and previous and departed.time < previous.time - TIME_TOLERANCE:
            yield clash(departed, previous, "One vehicle makes both trips: correct one of the two rows.")
        for spell in breakdowns:
            if departed and spell.covers(departed.time) and spell.event.time < departed.time - TIME_TOLERANCE:
                yield clash(departed, spell.event, "If it was repaired sooner, correct that row's until.")
