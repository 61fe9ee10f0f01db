"""Says how a new plan differs from the old one: which trips change and why, and who now gets less."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

from hadr import _core
from hadr._core import Rule
from hadr.model.changes import Change, Changes, Loss, Reason
from hadr.model.collector import collector_paused
from hadr.model.evaluation import judgement
from hadr.model.plan import Plan, Shipment, Trip, to_core
from hadr.model.problem import problem_of
from hadr.operation.changes import is_same, is_same_load
from hadr.operation.connections import HARDLY, boardings
from hadr.operation.situation import Situation, routed

_MUCH_LESS = 0.5  # of what was planned
_BY_RULE: dict[Rule, Reason] = {
    Rule.available: "vehicle_away",
    Rule.not_back: "vehicle_away",
    Rule.elsewhere: "vehicle_elsewhere",
    Rule.unit_max_trips: "no_trips_left",
    Rule.trips_per_day: "no_trips_left",
    Rule.hours_per_day: "no_trips_left",
    Rule.no_route: "route_closed",
    Rule.until: "no_time",
    Rule.daily_hours: "no_time",
    Rule.back_by: "no_time",
    Rule.resting: "no_time",
    Rule.receiving_hours: "no_time",
}

Why = tuple[Reason | None, tuple[str, ...]]  # and the trips that it speaks of


@collector_paused()
def changes_between(before: Situation, carrying_on: Plan, after: Situation) -> Changes:
    trips = sorted(_Reasons(before, carrying_on, after).changes(), key=lambda pair: pair[0].depart)
    version = 1 + (before.changes.version if before.changes else 1)
    return Changes(tuple(change for _, change in trips), _losses(before, after), version, before.now)


class _Reasons:
    def __init__(self, before: Situation, carrying_on: Plan, after: Situation) -> None:
        self._before, self._carrying_on, self._after = before, carrying_on, after
        self._old = {trip.id: trip for trip in before.before}
        self._possible = {trip.id: trip for trip in carrying_on.trips}
        self._new = {trip.id: trip for trip in after.as_planned.trips}
        self._problem = problem_of(before.scenario)
        violations = _core.violations(self._problem, before.core_plan)
        self._broken = {before.before[v.index].id: _BY_RULE[v.rule] for v in violations if v.rule in _BY_RULE}
        self._over_limit = any(v.rule in (Rule.budget, Rule.route_max_trips) for v in violations)

    # Each of these is worked out only if a trip needs it.
    @cached_property
    def _chance(self) -> dict[str, float]:
        """By trip, the greatest chance that any of its cargo is there for it."""
        chances, trips = defaultdict[str, float](float), self._carrying_on.trips
        for _, trip, chance in boardings(self._problem, to_core(self._before.scenario, self._carrying_on)):
            chances[trips[trip].id] = max(chances[trips[trip].id], chance)
        return chances

    @cached_property
    def _cargo(self) -> dict[str, list[Shipment]]:
        return _by_trip(self._before.as_planned.shipments)

    @cached_property
    def _bookings(self) -> dict[str, list[Shipment]]:
        return _by_trip(self._before.bookings)

    @cached_property
    def _by_row(self) -> list[dict[str, list[int]]]:
        """For the old plan and the new, the positions of each demand row's shipments."""
        found = [defaultdict[str, list[int]](list) for _ in range(2)]
        for by_row, situation in zip(found, (self._before, self._after), strict=True):
            for position, shipment in enumerate(situation.as_planned.shipments):
                by_row[shipment.demand].append(position)
        return [*found]

    def changes(self) -> Iterator[tuple[Trip, Change]]:
        before, after = self._before, self._after
        were_cut = {trip.id for trip in (before.given.past or Plan()).trips if trip.rerouted_at}
        continued: dict[str, tuple[str, ...]] = {}
        for trip in (after.as_planned.past or Plan()).trips:
            if trip.id not in were_cut and (trip.rerouted_at or self._is_newly_stopped(trip)):
                rest = tuple(t.id for t in self._new.values() if _unit(t) == _unit(trip))[:1]
                continued |= dict.fromkeys(rest, (trip.id,))
                yield trip, Change(trip.id, "rerouted", after.obstacles.get(trip.id), rest)
        for name, trip in self._old.items():
            if name not in self._new:
                yield trip, Change(name, "cancelled", *self._why_cancelled(trip), was=trip.depart)
        for name, trip in self._new.items():
            if name not in self._old:
                yield (
                    trip,
                    Change(name, "new", "continues" if name in continued else None, continued.get(name, ())),
                )
            elif not is_same(old := self._old[name], trip):
                yield trip, Change(name, "changed", *self._why_disrupted(name), was=old.depart)
            elif not is_same_load(before.loads.get(name, {}), after.loads.get(name, {})):
                yield trip, Change(name, "reloaded")

    def _is_newly_stopped(self, trip: Trip) -> bool:
        """Say whether a closed route has ended a round early, and its unit has a new trip from there."""
        if self._after.obstacles.get(trip.id) != "route_closed" or trip.status == "cancelled":
            return False
        following = next((other for other in self._new.values() if _unit(other) == _unit(trip)), None)
        return bool(following and following.id not in self._old and following.origin != trip.ends_at)

    def _why_disrupted(self, name: str) -> Why:
        """Return what kept a trip or its feeders from going as planned, if anything did."""
        if name not in self._possible or not is_same(self._old[name], self._possible[name]):
            otherwise: Reason = "limit" if self._over_limit and name not in self._possible else "vehicle_away"
            return self._before.obstacles.get(name) or self._broken.get(name) or otherwise, ()
        feeders = self._before.feeders.get(name, ())
        if gone := tuple(f for f in feeders if f in self._before.failed or self._is_cancelled(f)):
            return "feeder_cancelled", gone
        if late := tuple(f for f in feeders if self._is_late(f, for_trip=name)):
            return "feeder_late", late
        return None, ()

    def _is_cancelled(self, name: str) -> bool:
        return name in self._old and name not in self._possible

    def _is_late(self, feeder: str, for_trip: str) -> bool:
        if feeder in self._old:
            return self._possible[feeder].depart > self._old[feeder].depart + _core.TIME_TOLERANCE
        return self._chance[for_trip] < 0.5 and bool(self._cargo[for_trip])

    def _why_cancelled(self, trip: Trip) -> Why:
        if (why := self._why_disrupted(trip.id))[0]:
            return why
        before, name = self._before, trip.id
        served = {before.places[booking.demand] for booking in self._bookings[name]}
        if not (cargo := self._cargo[name]):
            rows = {booking.demand for booking in self._bookings[name]}
            is_needed = any(
                n.left and (n.id in rows or (n.event and (n.node, n.commodity) in served))
                for n in before.needs
            )
            return "no_cargo" if is_needed or not served else "not_needed", ()
        onward = [other for shipment in cargo for other in shipment.trips[shipment.trips.index(name) + 1 :]]
        if not self._chance[name]:
            gone = tuple(dict.fromkeys(filter(self._is_cancelled, onward)))
            return ("onward_cancelled", gone) if gone else ("no_cargo", ())
        return self._why_by_choice(trip, {shipment.demand for shipment in cargo})

    def _why_by_choice(self, trip: Trip, rows: set[str]) -> Why:
        old, new = (
            [situation.as_planned.shipments[at] for at in sorted(at for row in rows for at in by_row[row])]
            for situation, by_row in zip((self._before, self._after), self._by_row, strict=True)
        )
        if sum(s.quantity for s in new) >= _MUCH_LESS * sum(s.quantity for s in old):
            old_ways = {(s.demand, s.trips) for s in old}
            ways = (s.trips for s in new if (s.demand, s.trips) not in old_ways)
            stops = {stop.node for stop in trip.calls}
            others = [self._new[name] for name in dict.fromkeys(name for way in ways for name in way)]
            there = [other for other in others if stops.intersection(stop.node for stop in other.calls)]
            if others:
                return "served_by_others", tuple(other.id for other in there or others)
        unit = [other for other in self._new.values() if _unit(other) == _unit(trip)]
        moved = [
            other for other in unit if other.id not in self._old or not is_same(self._old[other.id], other)
        ]
        for other in sorted(moved, key=lambda other: abs(other.depart - trip.depart)):
            if self._exclude_each_other(trip, other):
                return "vehicle_needed", (other.id,)
        return "goods_needed", ()

    def _exclude_each_other(self, one: Trip, other: Trip) -> bool:
        both = routed(self._before.scenario, Plan((one, other)))
        return bool(_core.violations(self._problem, both))


def _by_trip(shipments: Iterable[Shipment]) -> dict[str, list[Shipment]]:
    found = defaultdict(list)
    for shipment in shipments:
        for trip in shipment.trips:
            found[trip].append(shipment)
    return found


def _unit(trip: Trip) -> tuple[str, int]:
    return trip.vehicle, trip.unit


def _losses(before: Situation, after: Situation) -> tuple[Loss, ...]:
    """Compare what is still to come to each place. Cargo that almost surely does not come counts as none."""
    was, planned, needed, worth = (defaultdict[tuple[str, str], float](float) for _ in range(4))
    for shipment in before.given.shipments:
        was[before.places[shipment.demand]] += shipment.quantity
    importance = {row["id"]: row["importance"] for row in after.scenario.commodities}
    reported = {(need.node, need.commodity) for need in after.needs if need.event and need.left}
    for need in after.needs:
        if (place := (need.node, need.commodity)) not in was and place not in reported:
            continue
        was[place] -= need.received
        needed[place] += need.left
        worth[place] = max(worth[place], importance[need.commodity] * need.priority)
    rows = {row["id"]: (row["node"], row["commodity"]) for row in after.scenario.demand}
    judged = judgement(after.scenario, after.as_planned)
    for shipment, chance in zip(after.as_planned.shipments, judged.chances, strict=True):
        planned[rows[shipment.demand]] += shipment.quantity if chance.total() > HARDLY else 0
    losses = [
        Loss(*place, needed[place], max(0, min(was[place], needed[place])), planned[place])
        for place in needed
        if planned[place] < _MUCH_LESS * min(was[place], needed[place]) - 1e-9 * needed[place]
        or (place in reported and planned[place] < _MUCH_LESS * needed[place])
    ]
    return tuple(
        sorted(losses, key=lambda loss: -worth[loss.node, loss.commodity] * (loss.needed - loss.planned))
    )
