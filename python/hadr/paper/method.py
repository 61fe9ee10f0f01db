"""Algorithm 3, which changes the dispatches until nothing helps, and the budget tightening after it."""

from collections.abc import Iterable, Sequence
from itertools import islice

from hadr import _core
from hadr.errors import InputError
from hadr.model.arguments import PlanLike, ScenarioLike, as_plan, as_scenario
from hadr.model.evaluation import require_feasible
from hadr.model.plan import Plan, from_core
from hadr.model.scenario import Scenario
from hadr.paper.continuation import ETA_H, follow_path
from hadr.paper.network import require_probability
from hadr.paper.preprocessing import ETA_C, pruned
from hadr.paper.promises import Promises, affordable
from hadr.paper.rerouting import reroutings
from hadr.paper.solution import NEGLIGIBLE, Solution
from hadr.paper.start import first_dispatches

_TRIES = 6  # chains per node and round
_REROUTINGS_TIMES_TRIPS = 2000  # each costs a cargo program, so a large plan tries fewer
_BUDGET_STEP = 0.02  # of the plan's first cost
_SAME = 1e-6  # points


def solve_paper(scenario: Scenario, stop: _core.Stop) -> _core.Plan:
    """Return the plan of the whole method, or the best so far when it is stopped."""
    network = pruned(scenario, ETA_C)
    best = _Walk(Solution.loaded(network, first_dispatches(network, stop), stop), ETA_H, stop).finish()
    return _tighten(best, best.reliability, ETA_H, stop).plan


def improve_dispatches(
    scenario: ScenarioLike, plan: PlanLike, *, eta_c: float = ETA_C, eta_h: float = ETA_H
) -> Plan:
    """Return the plan in which Algorithm 3 ends when it starts from this one."""
    scenario, plan = as_scenario(scenario), as_plan(plan)
    require_probability("eta_h", eta_h)
    start = Solution(pruned(scenario, eta_c), require_feasible(scenario, plan))
    return from_core(scenario, _Walk(start, eta_h, _core.Stop()).finish().plan)


def tighten_budget(
    scenario: ScenarioLike, plan: PlanLike, *, cap: float = 100, eta_c: float = ETA_C, eta_h: float = ETA_H
) -> Plan:
    """Return the cheapest plan found whose R is the plan's own, or `cap` if that is lower."""
    scenario, plan = as_scenario(scenario), as_plan(plan)
    require_probability("eta_h", eta_h)
    if not 0 <= cap <= 100:
        raise InputError(f"cap is {cap}, but must be from 0 to 100.")
    start = Solution(pruned(scenario, eta_c), require_feasible(scenario, plan))
    return from_core(scenario, _tighten(start, min(start.reliability, cap), eta_h, _core.Stop()).plan)


class _Walk:
    """A walk through the decision graph that only ever moves to a better configuration."""

    def __init__(self, start: Solution, eta_h: float, stop: _core.Stop) -> None:
        self._best, self._network = start, start.network
        self._eta_h, self._stop = eta_h, stop
        self._tried: set[frozenset[tuple[int, int, int, float]]] = set()

    def finish(self, enough: float = 100) -> Solution:
        """Repeat the steps until a round changes nothing, or R is `enough`."""
        reached = -1.0
        while reached + NEGLIGIBLE < self._best.reliability < enough and not self._stop.requested():
            reached = self._best.reliability
            path = follow_path(self._network, self._best.trips, self._stop, self._eta_h)
            self._take_if_better(Solution(self._network, path[-1].plan))
            self._leave_without_waiting()
            self._best = self._best.without_idle(self._stop)
            self._serve_unsatisfied_demand()
            if self._best.reliability <= reached + NEGLIGIBLE:
                self._reroute()
        return self._best.without_idle(self._stop)

    def _leave_without_waiting(self) -> None:
        """Try each trip at once. The homotopy starts with all of them waiting, and may never give that up."""
        for vehicle, unit in [(trip.vehicle, trip.unit) for trip in self._best.trips]:
            available = self._network.units[vehicle][unit]
            trips = self._best.trips
            hasty = [t.leaving_at(available) if (t.vehicle, t.unit) == (vehicle, unit) else t for t in trips]
            if hasty != trips:
                self._try_in_turn([hasty])

    def _serve_unsatisfied_demand(self) -> None:
        promises = Promises(self._best)
        for node in promises.short_nodes():
            while not self._stop.requested() and self._try_in_turn(promises.best_changes(node, _TRIES)):
                promises = Promises(self._best)

    def _reroute(self) -> None:
        count = _REROUTINGS_TIMES_TRIPS // max(len(self._best.trips), 1)
        self._try_in_turn(islice(reroutings(self._best), count))

    def _try_in_turn(self, changes: Iterable[Sequence[_core.Trip]]) -> bool:
        """Move to the first change that is better once it is loaded and tuned."""
        for trips in changes:
            if self._stop.requested():
                break
            configuration = frozenset((t.vehicle, t.unit, t.route, round(t.depart, 1)) for t in trips)
            if configuration in self._tried:
                continue
            self._tried.add(configuration)
            if self._take_if_better(Solution.loaded(self._network, trips, self._stop).tuned(self._stop)):
                return True
        return False

    def _take_if_better(self, other: Solution) -> bool:
        if other.reliability <= self._best.reliability + NEGLIGIBLE:
            return False
        other = other.without_idle(self._stop)
        if other.reliability <= self._best.reliability:
            return False
        self._best = other
        return True


def _tighten(start: Solution, target: float, eta_h: float, stop: _core.Stop) -> Solution:
    """Lower the budget in steps, each time from the last plan, for as long as R stays at `target`."""
    best = _without_spare_trips(start, target, stop)
    while best.cost > 0 and not stop.requested():
        poorer = start.network.with_budget(max(best.cost - _BUDGET_STEP * start.cost, 0.0))
        trips = affordable(Solution(poorer, best.plan), list(range(len(best.trips))), []) or []
        cheaper = _Walk(Solution.loaded(poorer, trips, stop), eta_h, stop).finish(target)
        if cheaper.reliability < target - _SAME:
            break
        best = _without_spare_trips(cheaper, target, stop)
    return best


def _without_spare_trips(best: Solution, target: float, stop: _core.Stop) -> Solution:
    """Drop each trip, the dearest first, whose cargo the others can take."""
    fare = [best.network.fare(trip) for trip in best.trips]
    start = best
    dropped: list[int] = []
    for index in sorted(range(len(fare)), key=lambda index: -fare[index]):
        if stop.requested():
            break
        other = start.without([*dropped, index], stop)
        if other.reliability >= target - _SAME and other.cost <= best.cost:
            best, dropped = other, [*dropped, index]
    return best
