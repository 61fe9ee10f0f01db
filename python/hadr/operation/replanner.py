"""Makes the new plan: a steady search over the trips that have not left, then over the rounds under way."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from hadr import _core
from hadr.model.legs import as_routed
from hadr.model.plan import Plan, Trip, to_core
from hadr.model.problem import ids_of, problem_of
from hadr.operation.changes import inherited_ids
from hadr.operation.rerouting import with_rounds_cut
from hadr.operation.situation import Situation
from hadr.operation.standing import Standing
from hadr.operation.steady import Steady, gain

_SECONDS_TO_FINISH = 0.1  # after Ctrl-C
_REROUTING_SHARE = 0.2  # of the iterations, for each try
_LATE_SHARE = 0.05  # of the iterations, for need that cannot be met on time
_THRIFT_SHARE = 0.5  # of the time that the search leaves
_MOST_REROUTED = 8  # rounds that are tried one by one, because each try plays the log again

# A problem, a plan whose `kept` trips are to stay, a number of iterations, and when to stop.
Search = Callable[[_core.Problem, _core.Plan, int, _core.Stop], _core.Plan]
# The same, with the points that may be given up to spend less before the iterations.
Cheapen = Callable[[_core.Problem, _core.Plan, float, int, _core.Stop], _core.Plan]


@dataclass
class Replanner:
    """After Ctrl-C it sets `interrupted`, and returns the best plan so far."""

    situation_of: Callable[[Plan], Situation]
    search: Search
    cheapen: Cheapen
    send_late: Callable[[Sequence[float], _core.Problem, _core.Plan, int, _core.Stop], _core.Plan]
    iterations: int
    min_gain: float
    stop: _core.Stop
    freeze_cost: float | None = None
    thrift: tuple[float, float] = 0, 0  # the points that it gave up, and the money that it saved
    interrupted: bool = False

    def improved(
        self, before: Situation, old: Plan, standing: list[Standing], search_stop: _core.Stop
    ) -> Situation:
        """Return the operation with its new plan."""
        return self._improved(before, old, standing, self.iterations, search_stop, is_main=True)

    def rerouted(self, best: Situation, search_stop: _core.Stop) -> Situation:
        """Give each round under way another rest, if that gains `min_gain` over going on.

        A rest must wait until its vehicle is likely to be ready, so a cut costs a little by itself. One
        search with all rounds cut shows which are worth a try of their own.
        """
        if not best.next_stops or search_stop.requested():
            return best
        try:
            candidates = self._with_new_rests(best, best.next_stops, search_stop)[1]
            for name in candidates[:_MOST_REROUTED]:
                if not (self.interrupted or search_stop.requested()):
                    tried, changed = self._with_new_rests(best, [name], search_stop)
                    if changed and gain(_score(tried), _score(best)) > self.min_gain + _core.POINT_TOLERANCE:
                        best = tried
        except KeyboardInterrupt:
            self._note_interrupt()
        return best

    def _with_new_rests(
        self, start: Situation, names: Collection[str], stop: _core.Stop
    ) -> tuple[Situation, list[str]]:
        """Cut these rounds and search with all else pinned. Also return those whose rest now differs."""
        plan, rests = with_rounds_cut(start, names)
        cut, rest_ids = self.situation_of(plan), {rest.id for rest in rests.values()}
        old = cut.carrying_on(0)
        standing = [
            Standing.HELD
            if trip.id in cut.promised
            else Standing.GUARDED
            if trip.id in rest_ids
            else Standing.FROZEN
            for trip in old.trips
        ]
        tried = self._improved(cut, old, standing, round(_REROUTING_SHARE * self.iterations), stop)
        firsts = {(trip.vehicle, trip.unit): trip for trip in reversed(tried.as_planned.trips)}
        differ = [
            name
            for name, rest in rests.items()
            if _work(tried, firsts.get((rest.vehicle, rest.unit))) != _work(cut, rest)
        ]
        return tried, differ

    def _improved(
        self,
        before: Situation,
        old: Plan,
        standing: list[Standing],
        iterations: int,
        search_stop: _core.Stop,
        *,
        is_main: bool = False,
    ) -> Situation:
        problem, demand = problem_of(before.scenario), before.scenario.demand
        last_times = [before.last_times.get(row["id"], row["deadline"]) for row in demand]
        has_grace = any(last > row["deadline"] for last, row in zip(last_times, demand, strict=True))
        steady = Steady(problem, to_core(before.scenario, old), standing, self.min_gain, search_stop)

        def search(start: _core.Plan, moves: int) -> _core.Plan:
            return self.search(problem, start, moves, search_stop)

        def cheapen(start: _core.Plan, points: float) -> _core.Plan:
            until = _core.Stop(_THRIFT_SHARE * self.stop.seconds_left())
            return self.cheapen(problem, start, points, iterations, until)

        def send_late(plan: _core.Plan) -> _core.Plan:
            moves = round(max(_LATE_SHARE, _share_overdue(before)) * iterations)
            return self.send_late(last_times, problem, plan, moves, self.stop)

        def finished() -> _core.Plan:
            settings = before.scenario.settings
            return steady.finished(
                settings["haste"],
                settings["thrift"] - steady.given_up,
                cheapen,
                send_late if has_grace else None,
                self.stop,
            )

        try:
            steady.improve(search, iterations)
            if is_main:
                self.freeze_cost = steady.thaw(search, iterations)
            plan = finished()
        except KeyboardInterrupt:
            self._note_interrupt()
            plan = finished()
        if is_main:
            self.thrift = steady.given_up, steady.saved
        return before.with_plan(_named(before, old, plan))

    def _note_interrupt(self) -> None:
        self.interrupted, self.stop = True, _core.Stop(_SECONDS_TO_FINISH)


def _share_overdue(situation: Situation) -> float:
    return len(situation.overdue) / max(1, sum(need.left > 0 for need in situation.needs))


def _score(situation: Situation) -> _core.Score:
    return _core.evaluate(
        problem_of(situation.scenario), to_core(situation.scenario, situation.as_planned), for_search=True
    ).score


def _work(situation: Situation, trip: Trip | None) -> tuple[list[str], set[str]]:
    """Return a trip's stops, and the demand rows that it serves."""
    rows = {s.demand for s in situation.as_planned.shipments if trip and trip.id in s.trips}
    return [stop.node for stop in trip.calls] if trip else [], rows


def _named(before: Situation, old: Plan, core_plan: _core.Plan) -> Plan:
    """Return the plan with its ids. Trips that it has dropped join the past, so their ids stay taken."""
    past, going = before.as_planned.past or Plan(), {trip.id for trip in old.trips}
    dropped = [trip for trip in before.before if trip.id not in going | before.promised]
    used = [*before.ids, *going]
    ids = inherited_ids(
        core_plan.trips,
        [(trip.id, as_routed(before.scenario, trip)) for trip in (*old.trips, *dropped)],
        used,
    )
    plan = before.plan_of(core_plan, ids)
    cancelled = [replace(trip, status="cancelled", awaits=()) for trip in before.before if trip.id not in ids]
    gone = {trip.id for trip in cancelled}
    # Cargo from a feeder that has not left cannot have been aboard, and that feeder may now change.
    stock = ids_of(before.scenario, "stock"), ids_of(before.original, "stock")
    bookings = [b for b in before.bookings if b.trips[0] in gone and any(b.stock in ids for ids in stock)]
    received = {shipment.demand for shipment in before.receipts}
    return replace(
        plan,
        trips=tuple(sorted(plan.trips, key=lambda trip: trip.depart)),
        shipments=(*before.receipts, *(s for s in plan.shipments if s.demand not in received)),
        past=Plan((*past.trips, *cancelled), (*past.shipments, *bookings)),
    )
