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
    free: float = -math.inf  # when its vehicle can leave again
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
        back, arrived = -math.inf, None  # of the unit's trips so far
        for journey in journeys:
            name = journey.trip.id
            self._check(journey, breakdowns, arrived)
            cancelled = self._log.last("cancelled", name)
            logged = self._log.last("departed", name) or self._log.last("arrived", name)
            if not logged and self._obstacle(journey, breakdowns, back):
                self._put_off(journey)
            if logged:
                back = self._travel(journey, breakdowns)
            elif cancelled or journey.trip.status == "cancelled":
                journey.fate = Fate.CALLED_OFF
            elif journey.depart < self._log.now - TIME_TOLERANCE:
                if obstacle := self._obstacle(journey, breakdowns, back):
                    journey.obstacle = obstacle
                    self.assumptions.append(
                        Assumption(
                            journey.depart,
                            name,
                            f"did not leave at {self._show(journey.depart)} ({obstacle})",
                        )
                    )
                else:
                    back = self._travel(journey, breakdowns)
            elif not journey.trip.status or journey.trip.depart < self._log.now - TIME_TOLERANCE:
                free = max(other.free for other in journeys)
                journey.obstacle = self._obstacle(journey, breakdowns, free) or journey.obstacle
            else:
                raise InputError(
                    f"now is {self._show(self._log.now)}, but the plan has {name} as having left at "
                    f"{self._show(journey.trip.depart)}. Give a later time, or an earlier plan."
                )
            if cancelled:
                journey.free = cancelled.time if cancelled.until is None else cancelled.until
                back = journey.free if journey.left or cancelled.until is not None else back
            arrived = self._log.last("arrived", name) or arrived

    def _obstacle(self, journey: Journey, breakdowns: list[Spell], back: float) -> str:
        if any(spell.covers(journey.depart) for spell in breakdowns):
            return "its vehicle is down"
        if any(spell.covers(journey.depart) for spell in self.closures(journey.route)):
            return "its route is closed"
        return "its vehicle is not back" if journey.depart < back - TIME_TOLERANCE else ""

    def _travel(self, journey: Journey, breakdowns: list[Spell]) -> float:
        """Settle the fate of a trip that has left. Return when its vehicle is likely to be back."""
        log, name, depart = self._log, journey.trip.id, journey.depart
        if not (log.last("departed", name) or log.last("arrived", name)):
            self.assumptions.append(Assumption(depart, name, f"left on time ({self._show(depart)})"))
        if cancelled := log.last("cancelled", name):
            journey.fate, journey.arrival = Fate.TURNED_BACK, Arrival(cancelled.time, cancelled.time, True)
            return cancelled.time

        route = problem_of(self._scenario).route(ids_of(self._scenario, "routes").index(journey.route["id"]))
        arrival = arrival_of(log, name, route.travel, depart, route.passable)
        on_the_road = (spell for spell in breakdowns if depart < spell.event.time < arrival.known)
        if not arrival.logged and (breakdown := next(on_the_road, None)):
            journey.fate, journey.free = Fate.BROKEN_DOWN, breakdown.end
            return breakdown.end
        journey.fate, journey.arrival = Fate.UNDER_WAY if arrival.under_way else Fate.ARRIVED, arrival
        if not (arrival.logged or arrival.under_way):
            self.assumptions.append(
                Assumption(
                    arrival.time, name, f"reached {journey.trip.to} (about {self._show(arrival.time)})"
                )
            )

        # News can make a vehicle later than its cycle, but never earlier.
        cycle = route.cycle or 0
        one_way = min(route.travel.mean(), cycle / 2)
        delay = log.last("delayed", name)
        there = arrival.time if arrival.logged else (delay and delay.until) or depart + one_way
        back = (max(there, log.now) if arrival.under_way else there) + one_way
        vehicle = self._scenario.vehicles[ids_of(self._scenario, "vehicles").index(journey.trip.vehicle)]
        journey.free = max(back, depart + cycle) + vehicle["turnaround"]
        return back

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
