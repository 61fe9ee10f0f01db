"""What a world does to one trip: the rows that its log will get, and where its vehicle then is."""

import math
from collections.abc import Iterator
from typing import Any

from hadr import _core
from hadr.model.plan import Trip
from hadr.model.problem import problem_of, routes_of
from hadr.model.scenario import Scenario
from hadr.operation.conditions import Conditions
from hadr.operation.luck import Luck, Passage
from hadr.operation.ways import Way

News = dict[str, Any]  # a row of the log


class Drive:
    def __init__(self, scenario: Scenario, trip: Trip, leaves: float, luck: Luck, truth: Conditions) -> None:
        self._scenario, self._luck, self._truth = scenario, luck, truth
        self.trip, self._course = trip, Way(scenario, trip, leaves).course
        self._turnaround: float = scenario.vehicles[self._course.vehicle]["turnaround"]
        self.end, self.free = trip.ends_at, math.inf
        self.news = list(self._rows())

    def end_at(self, stop: str) -> None:
        """End it once it has unloaded there."""
        times = [row["time"] for row in self.news if row["event"] == "arrived" and row["node"] == stop]
        if times:
            self.cut(times[0])
            self.end, self.free = stop, times[0]

    def cut(self, time: float) -> None:
        self.news = [row for row in self.news if row["time"] <= time]

    def _rows(self) -> Iterator[News]:
        problem, course, name = problem_of(self._scenario), self._course, self.trip.id
        pace, stops, legs = (
            _core.Pace(problem.clock, problem.vehicle(course.vehicle)),
            course.stops,
            course.legs,
        )
        worked, is_open, blocked_at = pace.worked(course.depart), dict[int, bool](), None

        def now() -> float:
            return max(course.depart, pace.when(worked))

        for number, leg in enumerate(legs):
            leg.start, passage = now(), self._passage(leg)
            if leg.route not in is_open:
                is_open[leg.route] = self._luck.is_open(passage)
            worked += self._luck.hours(passage) * self._truth.slowness([leg])
            if blocked_at is None:
                risks = self._truth.happened(leg)
                yield from ({"time": now(), "event": "risk", "id": risk["id"]} for risk in risks)
                is_blocked = self._truth.closed(leg, leg.start) or any(not risk["slower"] for risk in risks)
                if is_blocked or not is_open[leg.route]:
                    blocked_at = number
            if leg.stop < len(stops) and (number + 1 == len(legs) or legs[number + 1].stop > leg.stop):
                node = self._scenario.nodes[stops[leg.stop].node]
                worked = max(worked, pace.worked(stops[leg.stop].wait_until)) + node["unloading"]
                if blocked_at is None:
                    yield {"time": now(), "event": "arrived", "id": name, "node": node["id"]}
        back = now() + _core.CUT_OFF * bool(blocked_at)
        self.free = back + self._turnaround
        if blocked_at is None or legs[blocked_at].stop == len(stops):
            yield {"time": back, "event": "back", "id": name}
        else:
            self.end = self.trip.origin
            yield {"time": back, "event": "cancelled", "id": name, "until": self.free}

    def _passage(self, leg: _core.Leg) -> Passage:
        nodes, law = self._scenario.nodes, _core.travel_of(problem_of(self._scenario), [leg])
        route = None if leg.route == _core.FLIGHT else routes_of(self._scenario)[leg.route]["id"]
        origin, to = nodes[leg.origin]["id"], nodes[leg.to]["id"]
        return Passage(origin, to, route, self._course.depart, law.mean(), law.quantile, leg.passable)
