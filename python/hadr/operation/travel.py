"""What has become of a trip that has left: its stops, its way home, and when its vehicle is free."""

import math
from dataclasses import replace
from statistics import NormalDist

from hadr import _core
from hadr._core import TIME_TOLERANCE
from hadr.display import words
from hadr.display.language import tr
from hadr.display.names import place_names, when
from hadr.model.network import roams
from hadr.model.problem import is_flexible, problem_of
from hadr.model.scenario import Scenario, clock_of
from hadr.operation.arrivals import SURELY, Arrival, Assumption, Forecast
from hadr.operation.conditions import Conditions
from hadr.operation.journey import Fate, Journey, TimedLeg
from hadr.operation.log import Event, Log, Outage
from hadr.operation.ways import Way

QUICK = 0.1  # a quick travel time is this quantile of its law
_RAREST = 0.001  # a travel time that is further out in its law counts as this share


class Travel:
    def __init__(self, scenario: Scenario, log: Log, conditions: Conditions) -> None:
        self._scenario, self._log, self._conditions = scenario, log, conditions
        self._problem, self._clock, self._places = (
            problem_of(scenario),
            clock_of(scenario),
            place_names(scenario),
        )

    def follow(self, journey: Journey, breakdowns: list[Outage], back: float | None) -> None:
        """Settle its fate. `back` is when its vehicle is known to have been at its end."""
        trip = journey.trip
        journey.obstacle = None
        self._follow_stops(journey, back)
        logged = [arrival.time for arrival in journey.arrivals.values() if arrival.logged]
        last_news = max(journey.depart, *logged, back or 0)
        all_there = max((arrival.known for arrival in journey.arrivals.values()), default=math.inf)
        breakdown = next((outage for outage in breakdowns if last_news < outage.event.time < all_there), None)
        if cancelled := self._log.last("cancelled", trip.id):
            # The last stop is never assumed: a trip that had made them all would not have turned back.
            journey.arrivals.pop(trip.to, None)
            _stop_at(journey, cancelled.time, Fate.TURNED_BACK, trip.origin)
            journey.leftover = Arrival.logged_at(cancelled.time)
        elif back is not None:
            journey.fate, journey.leftover = Fate.ARRIVED, Arrival.logged_at(back)
            journey.free = journey.soonest = back + self._turnaround(journey) * (not journey.ends_early)
        elif breakdown:
            _stop_at(journey, breakdown.event.time, Fate.BROKEN_DOWN, trip.ends_at)
            journey.free = breakdown.end
            _assume(
                journey,
                breakdown.event.time,
                tr("{trip} broke down on its way, with its cargo aboard.", trip=trip.id),
            )
        else:
            self._finish(journey)
        self._note_last_stop(journey)

    def _note_last_stop(self, journey: Journey) -> None:
        """The stops before it follow from that."""
        assumed = [pair for pair in journey.arrivals.items() if not (pair[1].logged or pair[1].under_way)]
        for stop, arrival in assumed[-1:]:
            names = {
                "trip": journey.trip.id,
                "place": self._places[stop],
                "time": when(self._clock, arrival.time),
            }
            _assume(journey, arrival.time, tr("{trip} reached {place} at about {time}.", **names))
            if arrival.chance < 1:
                sentence = tr(
                    "Only {share} of such trips get through, so only that share of its cargo counts.",
                    share=words.percent(arrival.chance),
                )
                _assume(journey, arrival.time, sentence)

    def _follow_stops(self, journey: Journey, back: float | None) -> None:
        """Fill in the arrivals and forecasts. After a stop with news, the rest is timed afresh from there."""
        trip, log = journey.trip, self._log
        news = [log.arrival(trip.id, stop.node) for stop in trip.calls]
        start, first, passable = journey.depart, 0, 1.0  # the last place and time that are known
        is_start_logged, way, delay_anywhere = (
            bool(log.departure(trip.id)),
            None,
            log.last("delayed", trip.id),
        )
        for number, stop in enumerate(call.node for call in trip.calls):
            arrived = news[number]
            later_news = next((event.time for event in news[number + 1 :] if event), back)
            is_timed = is_start_logged and number == first and self._scenario.settings["correlation"] > 0
            if not arrived or is_timed:
                way = way or Way(self._scenario, trip, start, first)
                forecast = self._forecast(way, number, passable)
            delay = log.last("delayed", trip.id, stop)
            if delay_anywhere and (
                stop == trip.to
                or delay_anywhere.time < (arrived.time if arrived else forecast.quantile(SURELY))
            ):
                delay, delay_anywhere = delay or delay_anywhere, None  # it is the next stop

            if arrived:
                journey.timed_legs += _timed(forecast, start, arrived.time) if is_timed else []
                arrival, leaves = (
                    Arrival.logged_at(arrived.time),
                    log.departure_from(trip.id, stop) or arrived,
                )
                forecast, passable = Forecast(_core.TravelTime(), leaves.time), 1.0
            else:
                if delay := _unless_met(delay, journey.depart, forecast):
                    forecast, passable = forecast.delayed_to(delay.until or 0), forecast.passable
                arrival = self._without_news(forecast, later_news)
            is_skipped = log.complete and not arrived and later_news is not None
            if not (is_skipped or log.last("cancelled", trip.id, stop)):
                journey.arrivals[stop] = arrival
            journey.forecasts[stop] = forecast

            leaves_at = max(forecast.quantile(0.5), log.now if arrival.under_way else -math.inf)
            if self._ends_at(journey, number, leaves_at, is_seen_later=later_news is not None):
                return
            if arrived or delay:
                start, first, way, is_start_logged = leaves_at, number + 1, None, bool(arrived)

    def _forecast(self, way: Way, stop: int, passable: float) -> Forecast:
        forecast, legs = way.forecast(stop), way.legs_to(stop)
        passable *= forecast.passable * self._conditions.open_despite_risks(legs)
        return replace(forecast, passable=passable).stretched(way.start, self._conditions.slowness(legs))

    def _without_news(self, forecast: Forecast, later_news: float | None) -> Arrival:
        if later_news is None:
            return forecast.seen_at(self._log.now, complete=self._log.complete)
        arrival = forecast.seen_at(math.inf)
        return Arrival(min(arrival.time, later_news), min(arrival.known, later_news))

    def _ends_at(self, journey: Journey, number: int, leaves: float, *, is_seen_later: bool) -> bool:
        """End a trip at a stop if the plan says so, or if a vehicle that may stay there cannot go on."""
        trip, stop = journey.trip, journey.trip.calls[number].node
        if stop != trip.rerouted_at and (is_seen_later or not self._conditions.has_closures):
            return False
        onward = [leg for leg in journey.course.legs if leg.stop == number + 1]
        if not onward or not roams(self._scenario.vehicles[journey.course.vehicle]):
            return False
        if stop != trip.rerouted_at:
            is_closed = any(
                self._conditions.closed(leg, leaves + leg.start - onward[0].start) for leg in onward
            )
            if not is_closed or (journey.course.retraces and self._other_way_home(journey, leaves)):
                return False
            journey.obstacle = "route_closed"
            _assume(
                journey,
                leaves,
                tr(
                    "{trip} cannot go on from {place}, because its route is closed.",
                    trip=trip.id,
                    place=self._places[stop],
                ),
            )
        journey.end, journey.ends_early = stop, True
        return True

    def _other_way_home(self, journey: Journey, leaves: float) -> _core.Leg | None:
        """Return the quickest route that is open between a direct trip's two places."""
        course = journey.course
        legs = _core.legs_between(self._problem, course.vehicle, course.origin, course.stops[0].node)
        return min(
            (leg for leg in legs if not self._conditions.closed(leg, leaves)),
            key=lambda leg: leg.mean,
            default=None,
        )

    def _finish(self, journey: Journey) -> None:
        """Work out when a trip that goes on is over."""
        log, course = self._log, journey.course
        stop, forecast = list(journey.forecasts.items())[-1]
        last = journey.arrivals.get(stop) or forecast.seen_at(log.now, complete=log.complete)
        journey.fate = Fate.UNDER_WAY if last.under_way else Fate.ARRIVED
        usual, quick = forecast.mean(), forecast.quantile(QUICK)
        if course.retraces and not (
            last.logged or forecast.slower > 1 or log.last("delayed", journey.trip.id)
        ):
            # This matters for a short `cycle`.
            usual, quick = (min(time, course.stops[0].planned) for time in (usual, quick))
        if last.under_way:
            usual, quick = max(usual, log.now + log.complete * forecast.sd() / 2), max(quick, log.now)
        if journey.ends_early:
            journey.free, journey.soonest, journey.leftover = usual, quick, last
            return

        if home := course.home:
            usual, quick = self._home_by(journey, home, usual, quick)
            if log.complete:
                usual, quick = max(usual, log.now + home.sd / 2), max(quick, log.now)
        if not is_flexible(self._scenario):
            # A timetable keeps a margin. Only a `back` row makes a vehicle earlier than its cycle.
            usual = (
                usual + math.hypot(forecast.sd(), home.sd if home else 0)
                if log.complete
                else max(usual, course.back)
            )
        journey.free, journey.soonest = usual + self._turnaround(journey), quick + self._turnaround(journey)
        if usual < math.inf:
            journey.leftover = Forecast(_core.TravelTime(), usual, columns={"available": usual}).seen_at(
                log.now
            )

    def _home_by(self, journey: Journey, home: _core.Leg, usual: float, quick: float) -> tuple[float, float]:
        """Return the usual and a quick time at the end, given those at the last stop."""
        legs = [leg for leg in journey.course.legs if leg.stop == home.stop]
        slower = self._conditions.slowness(legs)
        hours = [
            slower * min(own, home.planned)
            for own in (home.mean, _core.travel_of(self._problem, legs).quantile(QUICK))
        ]
        if closures := self._conditions.closed(legs[0], usual):
            usual, quick, hours = self._around_closure(journey, usual, max(c.end for c in closures), hours)
        if usual == math.inf:
            return usual, quick
        pace = (
            _core.Pace(self._problem.clock, self._problem.vehicle(journey.course.vehicle))
            if self._rests(journey)
            else None
        )
        ends = [
            pace.when(pace.worked(time) + way) if pace else time + way
            for time, way in zip((usual, quick), hours, strict=True)
        ]
        return ends[0], ends[1]

    def _around_closure(
        self, journey: Journey, leaves: float, opens: float, hours: list[float]
    ) -> tuple[float, float, list[float]]:
        """If its way home is closed, it takes another, or waits. Return when it starts, and its hours."""
        names = {"trip": journey.trip.id, "place": self._places[journey.trip.to]}
        if (other := self._other_way_home(journey, leaves)) and leaves + other.mean < opens + hours[0]:
            _assume(
                journey,
                leaves,
                tr("{trip} comes back by another route, because its own is closed.", trip=journey.trip.id),
            )
            return leaves, leaves, [other.mean, max(0, other.mean - other.sd)]
        _assume(
            journey,
            leaves,
            tr("The vehicle of {trip} is cut off at {place}. If it is back, log the event back.", **names),
        )
        return opens, opens, hours

    def _rests(self, journey: Journey) -> bool:
        return self._scenario.vehicles[journey.course.vehicle]["drives_from"] is not None

    def _turnaround(self, journey: Journey) -> float:
        return float(self._scenario.vehicles[journey.course.vehicle]["turnaround"])


def _assume(journey: Journey, time: float, sentence: str) -> None:
    journey.assumptions.append(Assumption(time, journey.trip.id, sentence))


def _stop_at(journey: Journey, time: float, fate: Fate, end: str) -> None:
    """Leave a trip only the stops that it had made by then."""
    made = {stop: arrival for stop, arrival in journey.arrivals.items() if arrival.known <= time}
    journey.arrivals, journey.fate, journey.end = made, fate, end
    if journey.obstacle == "route_closed":
        journey.assumptions.pop()  # it did not get as far as that route
    journey.ends_early, journey.obstacle = False, None


def _timed(forecast: Forecast, start: float, end: float) -> list[TimedLeg]:
    if (sd := forecast.sd()) == 0 or forecast.mean() <= start:
        return []
    share = min(max(forecast.cdf(end), _RAREST), 1 - _RAREST)
    return [TimedLeg(NormalDist().inv_cdf(share), min(sd / (forecast.mean() - start), 1))]


def _unless_met(delay: Event | None, depart: float, forecast: Forecast) -> Event | None:
    """A delay that was logged before the trip left is used up if the trip then left late enough for it."""
    met = delay and delay.time < depart and forecast.mean() >= (delay.until or 0) - TIME_TOLERANCE
    return None if met else delay
