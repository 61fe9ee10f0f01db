"""What a plan is worth, and which rules it breaks."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from hadr import _core
from hadr.errors import InfeasiblePlanError
from hadr.model.arguments import PlanLike, ScenarioLike, as_plan, as_scenario
from hadr.model.plan import Plan, from_core, to_core
from hadr.model.problem import is_flexible, problem_of
from hadr.model.scenario import Scenario, remembered
from hadr.model.violations import sentences
from hadr.workers import interruptible

_log = logging.getLogger("hadr")

_LEAST_SECONDS_TO_LOAD = 0.3  # also past a time limit, so that a small plan always gets its best cargo
_WORK_ON_BAD_DAY, _MOST_RUNS = 4_000_000, 40_000  # legs and shipments times worlds, and worlds


@dataclass(frozen=True)
class Evaluation:
    """A plan's figures. A trip without a route and a shipment without a chain count for nothing."""

    reliability: float  # from 0 to 100
    cost: float
    shortfall: float  # the sum of how far demand rows are below their `min_share`, in points
    violations: tuple[str, ...]  # a sentence for each broken rule
    plan: Plan = field(repr=False)  # with its cargo, if it came without
    chances: tuple[float, ...] = field(repr=False)  # of each shipment
    standard_error: float = field(default=0, repr=False)  # of a reliability that is sampled
    _playable_in: Scenario | None = field(default=None, repr=False, compare=False)

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def bad_day(self) -> float | None:
        """One day in ten delivers this or less. None for a plan that cannot be simulated."""
        return worst_days(self._playable_in, self.plan).points if self._playable_in else None

    @property
    def worst_tenth(self) -> float | None:
        """The mean of those days."""
        return worst_days(self._playable_in, self.plan).worst_tenth if self._playable_in else None


def evaluate(scenario: ScenarioLike, plan: PlanLike) -> Evaluation:
    """Judge any plan, feasible or not. One that has trips and no shipments is loaded first."""
    scenario = as_scenario(scenario)
    plan = loaded(scenario, as_plan(plan))
    core_plan, judged = to_core(scenario, plan), judgement(scenario, plan)
    return Evaluation(
        reliability=min(judged.score.reliability, 100.0),
        cost=judged.score.cost,
        shortfall=judged.score.shortfall,
        violations=tuple(sentences(scenario, plan, core_plan, judged.violations)),
        plan=plan,
        chances=tuple(chance.total() for chance in judged.chances),
        standard_error=judged.standard_error,
        _playable_in=scenario
        if all(_core.can_be_played(broken.rule) for broken in judged.violations)
        else None,
    )


def judgement(scenario: Scenario, plan: Plan) -> _core.Evaluation:
    """Return the core's figures of a plan as it is. Most commands ask many times, so the last are kept."""
    return remembered(
        scenario,
        "last judgement",
        lambda: _core.evaluate(problem_of(scenario), to_core(scenario, plan)),
        plan,
    )


def worst_days(scenario: Scenario, plan: Plan) -> _core.BadDay:
    """Return the worst tenth of worlds for a plan that can be played. A larger one needs fewer worlds."""
    size = 1 + len(plan.shipments) + sum(len(trip.legs) for trip in plan.trips)
    runs = min(_MOST_RUNS, _WORK_ON_BAD_DAY // size)
    return remembered(
        scenario,
        "last bad day",
        lambda: _core.bad_day(problem_of(scenario), to_core(scenario, plan), runs),
        plan,
    )


def late_quantities(scenario: Scenario, plan: Plan) -> list[float]:
    """Return for each demand row what a feasible plan is expected to bring, but too late to count."""
    late = [0.0] * len(scenario.demand)
    for shipment, chance in zip(
        to_core(scenario, plan).shipments, judgement(scenario, plan).chances, strict=True
    ):
        late[shipment.demand] += shipment.quantity * chance.passable * chance.connected * (1 - chance.on_time)
    return late


def forecast(scenario: Scenario, plan: Plan) -> list[_core.Forecast] | None:
    """Return when the trips of a feasible plan are likely to leave and arrive, or None for a timetable."""
    if not is_flexible(scenario):
        return None
    return remembered(
        scenario, "last forecast", lambda: _core.forecast(problem_of(scenario), to_core(scenario, plan)), plan
    )


def boarding_chances(times: Iterable[_core.Forecast]) -> dict[tuple[int, int, int], float]:
    """Return, by trip, feeder and stock row as in an await, the chance that cargo is aboard if it comes.

    Stock that is sure to be there is left out.
    """
    return {
        (trip, link.trip, link.stock): link.chance for trip, own in enumerate(times) for link in own.feeders
    }


def likely_departures(scenario: Scenario, plan: Plan) -> list[float]:
    """Return the median time at which each trip of a feasible plan leaves."""
    times = forecast(scenario, plan)
    return [trip.depart for trip in plan.trips] if times is None else [trip.leaves for trip in times]


def loaded(scenario: Scenario, plan: Plan, stop: _core.Stop | None = None) -> Plan:
    """Return the plan itself, or with the best cargo if it has feasible trips and no shipments."""
    if plan.shipments or not plan.trips:
        return plan
    problem, bare = problem_of(scenario), to_core(scenario, plan)
    if _core.violations(problem, bare):
        return plan
    stop = _core.Stop(max(stop.seconds_left(), _LEAST_SECONDS_TO_LOAD)) if stop else _core.Stop()
    cargo = interruptible(lambda: _core.load_packs(problem, bare, stop=stop), stop)
    if stop.requested():
        _log.warning(
            "The time limit came while the plan's trips were loaded. They may be able to carry more."
        )
    full = from_core(scenario, cargo, [trip.id for trip in plan.trips])
    return replace(full, past=plan.past)


def require_feasible(scenario: Scenario, plan: Plan, stop: _core.Stop | None = None) -> _core.Plan:
    """Return `loaded(scenario, plan)` for the core, or raise `InfeasiblePlanError`."""
    plan = loaded(scenario, plan, stop)
    core_plan = to_core(scenario, plan)
    if violations := _core.violations(problem_of(scenario), core_plan):
        raise InfeasiblePlanError(sentences(scenario, plan, core_plan, violations))
    return core_plan


def require_playable(scenario: Scenario, plan: Plan) -> tuple[_core.Plan, list[str]]:
    """Return a loaded plan for the core and the rules that it breaks, unless it cannot even be followed."""
    core_plan = to_core(scenario, plan)
    violations = _core.violations(problem_of(scenario), core_plan)
    broken = list(sentences(scenario, plan, core_plan, violations))
    if not all(_core.can_be_played(violation.rule) for violation in violations):
        raise InfeasiblePlanError(broken)
    return core_plan, broken


def feasible_judgement(scenario: Scenario, plan: Plan) -> _core.Evaluation:
    """Return the `judgement` of `loaded(scenario, plan)`, or raise `InfeasiblePlanError`."""
    require_feasible(scenario, plan := loaded(scenario, plan))
    return judgement(scenario, plan)
