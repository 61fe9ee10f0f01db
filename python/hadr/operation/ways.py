"""One trip's way, timed from its departure or from any of its stops."""

from hadr import _core
from hadr.model.legs import as_routed
from hadr.model.plan import Trip
from hadr.model.problem import problem_of, routes_of
from hadr.model.scenario import Scenario
from hadr.operation.arrivals import Forecast


class Way:
    """The trip's stops from number `first` on, if it leaves the place before that one at `start`."""

    def __init__(self, scenario: Scenario, trip: Trip, start: float, first: int = 0) -> None:
        self._scenario, self._first, self.start = scenario, first, start
        self._problem, rest = problem_of(scenario), as_routed(scenario, trip)
        rest.depart = start
        if first:
            stops = rest.stops
            rest.origin, rest.stops, rest.end = stops[first - 1].node, stops[first:], stops[-1].node
            rest.end_through = []
        self._itinerary = _core.Itinerary(self._problem, [rest])
        self.course = self._itinerary.course(0)

    def legs_to(self, stop: int) -> list[_core.Leg]:
        return [leg for leg in self.course.legs if leg.stop <= stop - self._first]

    def forecast(self, stop: int) -> Forecast:
        """Return when the trip's stop of this number is unloaded."""
        arrival, first = self._itinerary.arrival(0, stop - self._first), self.course.stops[0]
        leg = first.leg
        if (
            stop == self._first
            and leg.route != _core.FLIGHT
            and self._is_plain(first)
            and leg.to == self.course.legs[0].to
        ):
            columns = {"route": routes_of(self._scenario)[leg.route]["id"], "departed": self.start}
            return Forecast(_core.travel_of(self._problem, [leg]), self.start, arrival.passable, columns)
        return Forecast(arrival.law(), 0, arrival.passable)

    def _is_plain(self, stop: _core.CourseStop) -> bool:
        """Say whether only the route's own travel time lies between the start and the end of unloading."""
        vehicle, node = self._scenario.vehicles[self.course.vehicle], self._scenario.nodes[stop.node]
        return stop.wait_until <= self.start and not node["unloading"] and vehicle["drives_from"] is None
