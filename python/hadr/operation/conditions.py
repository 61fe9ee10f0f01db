"""What the log says of the routes: which are closed, which are slow, and which risks have come or gone."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from hadr import _core
from hadr.display.names import day_number
from hadr.model.problem import routes_of
from hadr.model.risks import names_in, routes_named
from hadr.model.scenario import Row, Scenario, clock_of, remembered
from hadr.operation.events import ALL
from hadr.operation.journey import Journey
from hadr.operation.log import Log, Outage, outages, unused
from hadr.reading import cells
from hadr.reading.by_columns import holding

_LEAST_SLOWER = 1.02  # a day that seems no slower than this is a usual one


class Conditions:
    def __init__(self, scenario: Scenario, log: Log) -> None:
        self._scenario, self._log, self._routes = scenario, log, routes_of(scenario)
        self._told = {event.id: event for event in log.of_kind("risk")}
        self._closed: dict[str, list[Outage]] = defaultdict(list)
        self._closed_words: dict[str, list[Outage]] = defaultdict(list)
        for outage in (*self._outages("closed"), *self._blocked_by_risks()):
            self._closed[outage.event.id].append(outage)
            self._closed_words[cells.key(outage.event.id)].append(outage)
        self.has_closures = bool(self._closed)
        self._slow = [outage for outage in self._outages("slower") if outage.event.quantity != 1]

    def closures(self, *names: str, via: str = "") -> list[Outage]:
        """Return those of a route, given its id, its two ends and its `via` words."""
        if not self._closed:
            return []
        found = [outage for name in names for outage in self._closed.get(name, ())]
        return found + [
            outage for word in cells.key(via).split() for outage in self._closed_words.get(word, ())
        ]

    def closed(self, leg: _core.Leg, time: float) -> list[Outage]:
        if not self._closed:
            return []
        route, ends = self._route(leg), (self._scenario.nodes[node]["id"] for node in (leg.origin, leg.to))
        return [
            outage for outage in self.closures(route["id"], *ends, via=route["via"]) if outage.covers(time)
        ]

    def closed_routes(self) -> set[int]:
        """Return the positions of the routes that are closed now."""
        routes, now = self._routes, self._log.now
        names = {name for name, own in self._closed.items() if any(outage.end > now for outage in own)}
        found = {route for name in names for route in routes_named(routes, name)}
        return found.union(*(holding(routes.column(end), names) for end in ("from", "to") if names))

    def slowness(self, legs: Sequence[_core.Leg]) -> float:
        """Return how many times as long these legs take, by `slower` rows and risks that have happened."""
        if not (self._slow or self._told) or not (hours := sum(leg.mean for leg in legs)):
            return 1

        def factors(leg: _core.Leg) -> Iterator[float]:
            for outage in self._slow:
                named = outage.event.id == ALL or leg.route in routes_named(self._routes, outage.event.id)
                if named and outage.covers(leg.start):
                    yield outage.event.quantity or 1
            yield from (row["slower"] for row in self.happened(leg) if row["slower"])

        return sum(leg.mean * math.prod(factors(leg)) for leg in legs) / hours

    def happened(self, leg: _core.Leg) -> list[Row]:
        """Return the rows of `risks` that are sure, and that bear on a leg."""
        return [row for row in self._met(leg) if self._chance(row) == 1]

    def open_despite_risks(self, legs: Iterable[_core.Leg]) -> float:
        """Return the chance that no risk has blocked these legs. One that is told is a closure from then."""
        met = (
            {row["id"]: row for leg in legs for row in self._met(leg) if not row["slower"]}
            if self._scenario.risks
            else {}
        )
        return math.prod(1 - (self._chance(row) and row["chance"]) for row in met.values())

    def risks(self, given: Sequence[Row], journeys: Iterable[Journey]) -> list[Row]:
        """Return the table `risks` as it now stands. Slow routes are risks that are sure."""
        made = [journey for journey in journeys if journey.left]
        crossed = (leg for journey in made if given for leg in journey.legs_with_news)
        # A risk happens once for the whole operation, so one leg that it would have blocked rules it out.
        ruled_out = {
            row["id"] for leg in crossed for row in self._met(leg) if not row["slower"]
        } - self._told.keys()
        rows: list[Row] = [
            {**cells_, "chance": 0 if row["id"] in ruled_out else self._chance(row)}
            for cells_, row in zip(given, self._scenario.risks, strict=True)
        ]
        taken = {row["id"] for row in given}
        for outage in (outage for outage in self._slow if outage.end > self._log.now):
            event = outage.event
            sure = _sure(unused(f"slower-{event.number}", taken), event.quantity or 1, outage.end)
            rows.append(sure | {"via": "" if event.id == ALL else event.id})
        if (slower := self._slow_day(made)) >= _LEAST_SLOWER:
            rows.append(_sure(unused("slow-day", taken), round(slower, 3), self._end_of_day()))
        return rows

    def _slow_day(self, made: Sequence[Journey]) -> float:
        """Return the factor on the rest of today's times, given the normal scores of its legs so far."""
        clock, share = clock_of(self._scenario), self._scenario.settings["correlation"]
        today = day_number(clock, self._log.now) if share else None
        legs = [
            leg for j in made if j.timed_legs and day_number(clock, j.depart) == today for leg in j.timed_legs
        ]
        if not legs:
            return 1
        score = share * sum(leg.score for leg in legs) / (1 + (len(legs) - 1) * share)
        return math.exp(score * sum(leg.spread for leg in legs) / len(legs))

    def _end_of_day(self) -> float:
        moment = clock_of(self._scenario).moment(now := self._log.now)
        return now + 24 - (moment.hour + moment.minute / 60 if moment else now % 24)

    def _outages(self, kind: str) -> Iterator[Outage]:
        for name in dict.fromkeys(event.id for event in self._log.of_kind(kind)):
            yield from outages(self._log.all(kind, name))

    def _blocked_by_risks(self) -> Iterator[Outage]:
        for row in self._scenario.risks if self._told else ():
            event, start = self._told.get(row["id"]), row["start"] or 0
            if event and event.quantity != 0 and not row["slower"] and start <= self._log.now:
                for name in names_in(self._routes, row["via"]):
                    closed = replace(
                        event, id=self._routes.ids.find(name) or name, time=max(event.time, start)
                    )
                    yield Outage(closed, math.inf if row["end"] is None else row["end"])

    def _chance(self, risk: Row) -> float:
        event = self._told.get(risk["id"])
        return float(risk["chance"] if event is None else event.quantity != 0)

    def _met(self, leg: _core.Leg) -> Iterator[Row]:
        """Yield the rows of `risks` that bear on a leg at its planned start."""
        for row, routes in zip(self._scenario.risks, _routes_at_risk(self._scenario), strict=True):
            is_within = (row["start"] or 0) <= leg.start < (math.inf if row["end"] is None else row["end"])
            if is_within and (not row["via"] or leg.route in routes):
                yield row

    def _route(self, leg: _core.Leg) -> Row:
        return {"id": "", "via": ""} if leg.route == _core.FLIGHT else self._routes[leg.route]


def _routes_at_risk(scenario: Scenario) -> list[set[int]]:
    def find() -> list[set[int]]:
        routes = routes_of(scenario)
        return [
            {r for name in names_in(routes, row["via"]) for r in routes_named(routes, name)}
            for row in scenario.risks
        ]

    return remembered(scenario, "routes at risk", find)


def _sure(name: str, slower: float, end: float) -> dict[str, Any]:
    return {"id": name, "chance": 1, "slower": slower} | ({"end": end} if end < math.inf else {})
