"""The room that a plan leaves: aboard its trips, and in the time that its vehicles are free."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cache

from hadr import _core
from hadr.advice.reach import Haul, Reach
from hadr.model.problem import routes_of

_FULL = 1 - 1e-6  # a load factor
_ROUNDING = 1e-9  # a share of a quantity


class Room:
    def __init__(self, reach: Reach, plan: _core.Plan, judged: _core.Evaluation) -> None:
        self._reach, self._judged, trips = reach, judged, plan.trips
        for trip, times in zip(
            trips, _core.forecast(reach.problem, plan) if reach.problem.reacts() else (), strict=False
        ):
            trip.depart = times.leaves
        self._itinerary = _core.Itinerary(reach.problem, trips)
        self._courses = [self._itinerary.course(trip) for trip in range(len(trips))]
        self._nodes = [node["id"] for node in reach.scenario.nodes]
        uses = Counter(
            route for course in self._courses for route in {leg.route for leg in course.legs} - {_core.FLIGHT}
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
                yield from self.trips_in(vehicle, spell) if spell.limit is None else ()

    def trips_in(self, vehicle: int, spell: _core.Spell) -> Iterator[Haul]:
        """Yield the trips that fit into a spell."""
        reach, node, until = self._reach, self._nodes[spell.node], spell.until
        moves = reach.moves(vehicle, node) if spell.may_move else {}
        for origin, hours in (moves | {node: 0}).items():
            first = max(spell.first, reach.after(vehicle, spell.first, hours))
            for haul in self._quickest_first(vehicle, origin):
                reach.allowance.use()
                if reach.after(vehicle, until, -haul.cycle) < first:
                    break
                # The next trip starts here.
                cycle = haul.cycle * (1 if haul.returns else 2)
                latest = min(haul.latest, spell.last, reach.after(vehicle, until, -cycle))
                further = haul._replace(first=first, latest=latest, hours_that_day=spell.hours_that_day)
                if reach.departure(further, first) <= latest and self._used_up.isdisjoint(haul.routes):
                    yield further

    def spells(self, vehicle: int) -> list[_core.Spell]:
        return _core.spells_of(self._itinerary, vehicle)


def whole_packs_left(problem: _core.Problem, row: _core.Stock | _core.Demand, used: float) -> float:
    """Return what could still be taken from a stock row, or sent to a demand row."""
    left = _core.whole_packs(row.quantity - used, problem.commodity(row.commodity).pack)
    return left if left > _ROUNDING * row.quantity else 0
