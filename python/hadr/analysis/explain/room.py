"""The room that a plan leaves: aboard its trips, and in the time that its vehicles are free."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from hadr import _core
from hadr.advice.reach import Haul, Reach
from hadr.model.problem import routes_of

_FULL = 1 - 1e-6  # a load factor
_ROUNDING = 1e-9  # a share of a quantity


class Spell(NamedTuple):
    """A time in which a unit could make one more trip, unless the column `limit` forbids it."""

    node: str
    first: float  # its departure is from `first` to `last`
    last: float
    free_by: float  # when its next trip of the plan leaves
    hours: float  # that `hours_per_day` still allows
    may_move: bool  # it could first go to another place, in a trip of its own
    limit: str | None


class Room:
    def __init__(self, reach: Reach, plan: _core.Plan, judged: _core.Evaluation) -> None:
        self._reach, self._judged, trips = reach, judged, plan.trips
        self._itinerary = _core.Itinerary(reach.problem, trips)
        self._courses = [self._itinerary.course(trip) for trip in range(len(trips))]
        self._nodes = [node["id"] for node in reach.scenario.nodes]
        legs = ([*(stop.leg for stop in course.stops), course.home] for course in self._courses)
        uses = Counter(
            route for some in legs for route in {leg.route for leg in some if leg} - {_core.FLIGHT}
        )
        rows = routes_of(reach.scenario)
        self._used_up = {route for route, count in uses.items() if count == rows[route]["max_trips"]}
        self._quickest_first = cache(
            lambda vehicle, origin: sorted(reach.hauls_from(vehicle, origin), key=lambda haul: haul.cycle)
        )

    def aboard(self) -> Iterator[Haul]:
        """Yield the plan's trips to each of their stops, with their own departures and the room left."""
        reach = self._reach
        for trip, (course, load) in enumerate(zip(self._courses, self._judged.loads, strict=True)):
            vehicle, worked = reach.vehicle(course.vehicle), reach.pace(course.vehicle).worked
            most, routes, start = vehicle.max_weight, tuple[int, ...](), worked(course.depart)
            times = course.depart, course.depart + _core.TIME_TOLERANCE
            for number, stop in enumerate(course.stops):
                most, routes = min(most, stop.leg.max_weight), (*routes, stop.leg.route)
                room = max(_FULL * most - load.weight, 0), max(_FULL * vehicle.max_volume - load.volume, 0)
                if stop.leg.passable == 0:
                    break
                done = self._itinerary.arrival(trip, number).quantile(reach.share)
                ends = self._nodes[course.origin], self._nodes[stop.node]
                hours = worked(done) - start, worked(course.back) - start
                yield Haul(course.vehicle, routes, *ends, *hours, 0, *room, *times)

    def aboard_at_any_time(self) -> Iterator[Haul]:
        """Yield the same, as if they could leave whenever their vehicles could be at their origins."""
        for haul in self.aboard():
            first = self._reach.origins(haul.vehicle).get(haul.origin, haul.first)
            yield haul._replace(first=min(first, haul.first), latest=math.inf)

    def further_trips(self) -> Iterator[Haul]:
        """Yield the trips that could be added to the plan, money aside."""
        for vehicle in range(len(self._reach.scenario.vehicles)):
            for spell in self.spells(vehicle):
                yield from () if spell.limit else self.trips_in(vehicle, spell)

    def trips_in(self, vehicle: int, spell: Spell) -> Iterator[Haul]:
        """Yield the trips that fit into a spell."""
        reach = self._reach
        back = spell.free_by - reach.vehicle(vehicle).turnaround
        moves = reach.moves(vehicle, spell.node) if spell.may_move else {}
        for origin, hours in (moves | {spell.node: 0}).items():
            first = max(spell.first, reach.after(vehicle, spell.first, hours))
            for haul in self._quickest_first(vehicle, origin):
                reach.allowance.use()
                if reach.after(vehicle, back, -haul.cycle) < first:
                    break
                # The next trip starts here.
                cycle = haul.cycle * (1 if haul.returns or back == math.inf else 2)
                latest = min(haul.latest, spell.last, reach.after(vehicle, back, -cycle))
                if first <= latest and hours + cycle <= spell.hours and self._used_up.isdisjoint(haul.routes):
                    yield haul._replace(first=first, latest=latest)

    def spells(self, index: int) -> list[Spell]:
        """Return the different spells of a vehicle's units. One that may make no trip at all has none."""
        vehicle, found = self._reach.vehicle(index), dict[Spell, None]()
        for number, unit in enumerate(vehicle.units if vehicle.trips_per_day else ()):
            duty = [self._courses[trip] for trip in self._itinerary.duty(index, number).trips]
            left = unit.max_trips - len(duty)
            places = [vehicle.base if unit.node is None else unit.node, *(course.end for course in duty)]
            starts = [max(unit.available, 0), *(course.free for course in duty)]
            ends = [*(course.depart for course in duty), math.inf]
            for place, start, end in zip(places, starts, ends, strict=True) if unit.max_trips else ():
                may_move, limit = end == math.inf and left > 1, None if left else "max_trips"
                spell = Spell(self._nodes[place], start, end, end, math.inf, may_move, limit)
                found |= dict.fromkeys(self._by_day(vehicle, unit, duty, spell))
        return [spell for spell in found if spell.first <= min(spell.last, self._reach.problem.horizon())]

    def _by_day(
        self, vehicle: _core.Vehicle, unit: _core.Unit, duty: list[_core.Course], spell: Spell
    ) -> Iterator[Spell]:
        """Cut a spell at the midnights around the days on which the unit works already."""
        if vehicle.trips_per_day == _core.ANY_NUMBER and vehicle.hours_per_day == math.inf:
            yield spell
            return
        work = [(unit.available, unit.trips_that_day, unit.hours_that_day)]
        days: dict[tuple[float, float], list[float]] = defaultdict(lambda: [0, 0])
        for time, trips, hours in work + [(course.depart, 1, course.cycle) for course in duty]:
            day = self._reach.daily("00:00", "23:59", time - 1 / 60 + _core.TIME_TOLERANCE)
            totals = days[day.first, day.last]
            totals[:] = totals[0] + trips, totals[1] + hours
        spell = spell._replace(hours=vehicle.hours_per_day)
        for (dawn, night), (made, worked) in sorted(days.items()):
            yield spell._replace(last=min(spell.last, dawn - 1 / 60))
            limit = spell.limit or ("trips_per_day" if made >= vehicle.trips_per_day else None)
            times = max(spell.first, dawn), min(spell.last, night), spell.free_by
            yield Spell(spell.node, *times, spell.hours - worked, may_move=False, limit=limit)
            spell = spell._replace(first=max(spell.first, night + 1 / 60))
        yield spell


def whole_packs_left(problem: _core.Problem, row: _core.Stock | _core.Demand, used: float) -> float:
    """Return what could still be taken from a stock row, or sent to a demand row."""
    left = _core.whole_packs(row.quantity - used, problem.commodity(row.commodity).pack)
    return left if left > _ROUNDING * row.quantity else 0
