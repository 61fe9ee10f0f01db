"""The plans that a user gives to `solve`: one to start from, and one whose trips are to be kept."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import accumulate

from hadr import _core
from hadr.errors import InfeasiblePlanError
from hadr.model.arguments import PlanLike, as_plan
from hadr.model.awaits import moved_awaits
from hadr.model.evaluation import require_feasible
from hadr.model.plan import Plan, to_core
from hadr.model.problem import problem_of
from hadr.model.scenario import Scenario
from hadr.model.violations import sentences
from hadr.planning.trip_keys import TripKey
from hadr.workers import interruptible


@dataclass(frozen=True)
class Given:
    """A feasible plan to start from, in which the trips to keep are marked."""

    problem: _core.Problem
    plan: _core.Plan
    ids: dict[TripKey, list[str]]  # with flexible orders, two trips may be just alike

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        start_from: PlanLike | None,
        keep: PlanLike | None,
        stop: _core.Stop,
    ) -> "Given":
        start, fixed = _plan("start_from", start_from), replace(_plan("keep", keep), shipments=())
        plan, bare = require_feasible(scenario, start, stop), to_core(scenario, fixed)
        problem = problem_of(scenario)
        if violations := _core.violations(problem, bare):
            raise InfeasiblePlanError(sentences(scenario, fixed, bare, violations))
        kept, ids = {trip.id for trip in fixed.trips}, defaultdict(list)
        for trip, named in zip(bare.trips, fixed.trips, strict=True):
            ids[TripKey.of(trip)].append(named.id)
        for trip, named in zip(plan.trips, start.trips, strict=True):
            if named.id not in kept:
                ids[TripKey.of(trip)].append(named.id)
        return cls(problem, interruptible(lambda: _around(problem, plan, bare, stop), stop), dict(ids))

    def named(self, plan: _core.Plan) -> tuple[_core.Plan, list[str | None]]:
        """Return the plan in the likely order of departure, and the ids of the trips that were given."""
        trips = plan.trips
        leaves = [trip.depart for trip in trips]
        if self.problem.reacts():
            likely = [times.leaves for times in _core.forecast(self.problem, plan)]
            for duty in _core.Itinerary(self.problem, trips).duties().values():
                for index, time in zip(duty, accumulate(map(likely.__getitem__, duty), max), strict=True):
                    leaves[index] = time
        order = sorted(
            range(len(trips)), key=lambda n: (leaves[n], trips[n].vehicle, trips[n].unit, trips[n].depart)
        )
        place = {index: position for position, index in enumerate(order)}
        shipments = [
            _core.Shipment(s.stock, s.demand, s.quantity, [place[trip] for trip in s.trips])
            for s in plan.shipments
        ]
        ordered = [trips[index] for index in order]
        unused = {key: iter(names) for key, names in self.ids.items()}
        ids = [next(unused.get(TripKey.of(trip), iter(())), None) for trip in ordered]
        return _core.Plan(ordered, shipments, moved_awaits(plan.awaits, place)), ids


def _plan(option: str, given: PlanLike | None) -> Plan:
    return Plan() if given is None else as_plan(given, option)


def _around(problem: _core.Problem, start: _core.Plan, keep: _core.Plan, stop: _core.Stop) -> _core.Plan:
    """Return the start with these trips kept. Where it lacks some, their units' other trips give way."""
    trips, kept = start.trips, keep.trips
    wanted = Counter(map(TripKey.of, kept))
    for trip in kept:
        trip.kept = True
    for trip in trips:
        trip.kept = wanted[key := TripKey.of(trip)] > 0
        wanted[key] -= 1
    if not +wanted:
        return _core.Plan(trips, start.shipments, start.awaits)
    units = {(trip.vehicle, trip.unit) for trip in kept}
    others = [index for index, trip in enumerate(trips) if (trip.vehicle, trip.unit) not in units]
    awaits = moved_awaits(start.awaits, {index: place for place, index in enumerate(others, len(kept))})
    return _core.repair(
        problem, _core.Plan(kept + [trips[index] for index in others], [], keep.awaits + awaits), stop=stop
    )
