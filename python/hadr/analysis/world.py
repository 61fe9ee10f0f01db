"""One world in which an operation is played out, step by step. It drives the trips, and writes their log."""

import copy
import math
from collections import defaultdict, deque
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import Any

from hadr import _core
from hadr._core import TIME_TOLERANCE
from hadr.analysis.advance import all_trips, event_rows
from hadr.errors import InputError
from hadr.model.arguments import PlanLike, ScenarioLike, as_plan, as_scenario
from hadr.model.legs import as_routed
from hadr.model.plan import Plan, Trip, to_core
from hadr.model.problem import ids_of, is_flexible, problem_of
from hadr.model.risks import risk_ids
from hadr.operation.conditions import Conditions
from hadr.operation.drive import Drive, News
from hadr.operation.events import Rows
from hadr.operation.given import checked
from hadr.operation.journeys import Unit, start_of
from hadr.operation.log import Outage, outages
from hadr.operation.luck import Luck
from hadr.operation.situation import hours_of, situation_of

_OWN_NEWS = ("down", "closed", "slower", "stock", "need")


@dataclass
class _Crew:
    place: str
    breakdowns: list[Outage]
    free: float = 0
    orders: deque[Trip] = field(default_factory=deque)
    drive: Drive | None = None  # the last one


class World:
    """Trips follow their orders, with the times that `luck` draws. One whose vehicle is late leaves late.

    `news` has rows of a log that come true at their times: down, closed, slower, stock and need.
    """

    def __init__(
        self,
        scenario: ScenarioLike,
        plan: PlanLike,
        *,
        seed: int = 0,
        luck: Luck | None = None,
        news: Any = (),
    ) -> None:
        self._scenario = scenario = as_scenario(scenario)
        self._luck = luck or Luck(scenario, seed)
        own = Rows().followed_by(scenario, (), event_rows(news, scenario))
        if other := next((event for event in own.events if event.kind not in _OWN_NEWS), None):
            raise InputError(
                f"{other}: the news of a world may be {', '.join(_OWN_NEWS)}. The rest is drawn."
            )
        risks = [
            {"time": 0, "event": "risk", "id": r, "quantity": int(self._luck.happens(r))}
            for r in risk_ids(scenario.risks)
        ]
        self._truth = own.followed_by(scenario, (), risks).at(math.inf, complete=True)
        self._conditions = Conditions(scenario, self._truth)
        self._coming = [_row(row, event.time) for row, event in zip(own.given, own.events, strict=True)]
        self._ready: dict[tuple[str, str], float] = {}  # by trip or stock row, and node
        self._draw_stock()
        self._crews: dict[Unit, _Crew] = {}
        self._left: set[str] = set()
        self._events: list[News] = []
        self._now = 0.0
        self.follow(checked(scenario, as_plan(plan)))

    @property
    def now(self) -> float:
        return self._now

    @property
    def events(self) -> list[News]:
        """The log so far, which is complete."""
        return [dict(row) for row in self._events]

    @property
    def is_over(self) -> bool:
        """Nothing that happens from now on can earn points."""
        return self._now > problem_of(self._scenario).horizon()

    @property
    def points(self) -> float:
        """What has been delivered so far, on the scale of reliability."""
        return self.delivered()[0]

    def delivered(self) -> tuple[float, dict[str, float]]:
        """Return the points, and by place the quantity that has earned them."""
        scenario, plan = self._scenario, checked(self._scenario, self._plan)
        rows = Rows().followed_by(scenario, all_trips(plan), self._events)
        books = situation_of(scenario, plan, rows, self._now, 0, complete=True)
        receipts = to_core(books.scenario, Plan((), books.receipts))
        judged, places = (
            _core.evaluate(problem_of(books.scenario), receipts, for_search=True),
            defaultdict[str, float](float),
        )
        for row, served in zip(books.scenario.demand, judged.served, strict=True):
            places[row["node"]] += served
        return min(judged.score.reliability, 100.0), dict(places)

    def copy(self) -> "World":
        """Return one that goes its own way from here, with the same luck to come."""
        other = copy.copy(self)
        other._luck = copy.deepcopy(self._luck, {id(self._scenario): self._scenario})
        other._crews = {
            unit: replace(c, orders=c.orders.copy(), drive=copy.copy(c.drive))
            for unit, c in self._crews.items()
        }
        other._coming, other._events = list(self._coming), list(self._events)
        other._ready, other._left = dict(self._ready), set(self._left)
        return other

    def follow(self, plan: PlanLike) -> None:
        """Replace the orders of trips that have not left. The plan must also have those that have left."""
        plan = as_plan(plan)
        trips = {trip.id: trip for trip in all_trips(plan)}
        if missing := self._left - trips.keys():
            raise InputError(
                f"{min(missing)} has left, but the plan does not have it. Keep it in trips or in past."
            )
        self._plan = plan
        for crew in self._crews.values():
            crew.orders.clear()
            if crew.drive and (stop := trips[crew.drive.trip.id].rerouted_at) and crew.free > self._now:
                crew.drive.end_at(stop)
                self._note(crew, crew.drive)
        for trip in sorted(plan.trips, key=lambda trip: trip.depart):
            if trip.id not in self._left:
                self._crew((trip.vehicle, trip.unit)).orders.append(trip)

    def run(self, until: object = None) -> list[News]:
        """Go on to this time, or to the end. Return the new rows of the log."""
        known, end = len(self._events), problem_of(self._scenario).horizon() + 1
        self._go_to(
            max(end, self._now) if until is None else hours_of(self._scenario, until), stops_at_news=False
        )
        return [dict(row) for row in self._events[known:]]

    def step(self) -> list[News]:
        """Go on until there is other news than a departure, or else to the end. Return the new rows."""
        known = len(self._events)
        self._go_to(max(problem_of(self._scenario).horizon() + 1, self._now), stops_at_news=True)
        return [dict(row) for row in self._events[known:]]

    def _go_to(self, until: float, *, stops_at_news: bool) -> None:
        """What is to leave at `until` has not left yet, so a decision at that time can still change it."""
        if until < self._now:
            raise InputError(f"until is {until:g}, but the world is already at {self._now:g}.")
        while True:
            leaves, crew = min(
                ((self._leaves(c), c) for c in self._crews.values() if c.orders),
                key=itemgetter(0),
                default=(math.inf, None),
            )
            news = min(self._coming, key=itemgetter("time"), default=None)
            if news and news["time"] <= min(leaves + TIME_TOLERANCE, until):
                self._tell(news)
                until = self._now if stops_at_news else until
            elif crew and leaves < until:
                self._now = leaves
                self._depart(crew)
            else:
                self._now = until
                return

    def _tell(self, row: News) -> None:
        self._coming.remove(row)
        self._now = max(self._now, row["time"])
        if row["event"] != "risk" or not any(
            row["id"] == e["id"] and e["event"] == "risk" for e in self._events
        ):
            self._events.append(row)

    def _crew(self, unit: Unit) -> _Crew:
        if unit not in self._crews:
            down = self._truth.all("down", unit[0]) + self._truth.all("down", "{}#{}".format(*unit))
            self._crews[unit] = _Crew(start_of(self._scenario, unit), outages(down))
        return self._crews[unit]

    def _draw_stock(self) -> None:
        for index, row in enumerate(self._scenario.stock):
            comes, law = self._luck.arrival(row["id"]), problem_of(self._scenario).stock(index).available
            self._ready[row["id"], row["node"]] = comes + row["handling"]
            news = {"time": comes, "event": "arrived", "id": row["id"]}
            if comes == math.inf:
                self._coming.append(
                    news | {"time": max(law.mean(), 0), "commodity": row["commodity"], "quantity": 0}
                )
            elif comes > 0 or law.sd() > 0 or row["passable"] < 1:
                self._coming.append(news)

    def _leaves(self, crew: _Crew) -> float:
        trip = crew.orders[0]
        awaited = (min(until, self._ready.get((name, trip.origin), math.inf)) for name, until in trip.awaits)
        time = max(self._now, trip.depart, crew.free, *awaited)
        for outage in crew.breakdowns:
            time = outage.end if outage.covers(time) else time
        return time

    def _depart(self, crew: _Crew) -> None:
        """Flexible orders lapse with their window. A timetable's trip waits for the next one."""
        trip, scenario = crew.orders.popleft(), self._scenario
        since = trip.depart if is_flexible(scenario) else self._now
        window = _core.window_of(problem_of(scenario), as_routed(scenario, trip), since - TIME_TOLERANCE)
        if not window or self._now > window.last + TIME_TOLERANCE or crew.place != trip.origin:
            return
        if self._now < window.first - TIME_TOLERANCE:
            crew.orders.appendleft(trip)
            crew.free = window.first
            return
        self._left.add(trip.id)
        self._events.append({"time": self._now, "event": "departed", "id": trip.id})
        crew.drive = drive = Drive(scenario, trip, self._now, self._luck, self._conditions)
        if down := next(
            (o for o in crew.breakdowns if self._now < o.event.time < drive.news[-1]["time"]), None
        ):
            drive.cut(down.event.time)
            drive.free, drive.end = down.end, trip.ends_at
            drive.news += [{"time": down.end, "event": "back", "id": trip.id}] * (down.end < math.inf)
        self._note(crew, drive)

    def _note(self, crew: _Crew, drive: Drive) -> None:
        """Take in what a drive now says of the future."""
        name, nodes = drive.trip.id, ids_of(self._scenario, "nodes")
        crew.place, crew.free = drive.end, drive.free
        kept = [row for row in self._coming if row["id"] != name]
        self._coming = kept + [
            row for row in drive.news if row["time"] > self._now or row not in self._events
        ]
        for stop in drive.trip.calls:
            self._ready.pop((name, stop.node), None)
        for row in (row for row in drive.news if row["event"] == "arrived"):
            handling = self._scenario.nodes[nodes.index(row["node"])]["handling"]
            self._ready[name, row["node"]] = row["time"] + handling


def _row(given: News, time: float) -> News:
    return {name: cell for name, cell in given.items() if name != "hadr_row"} | {"time": time}
