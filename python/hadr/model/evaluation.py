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

    @property
    def feasible(self) -> bool:
        return not self.violations


def evaluate(scenario: ScenarioLike, plan: PlanLike) -> Evaluation:
    """Judge any plan, feasible or not. One that has trips and no shipments is loaded first."""
    scenario = as_scenario(scenario)
    plan = loaded(scenario, as_plan(plan))
    core_plan, judged = to_core(scenario, plan), judgement(scenario, plan)
    return Evaluation(
        reliability=judged.score.reliability if judged.violations else min(judged.score.reliability, 100.0),
        cost=judged.score.cost,
        shortfall=judged.score.shortfall,
        violations=tuple(sentences(scenario, plan, core_plan, judged.violations)),
        plan=plan,
        chances=tuple(chance.total() for chance in judged.chances),
        standard_error=judged.standard_error,
    )


def judgement(scenario: Scenario, plan: Plan) -> _core.Evaluation:
    """Return the core's figures of a plan as it is. Most commands ask many times, so the last are kept."""
    return remembered(
        scenario,
        "last judgement",
        lambda: _core.evaluate(problem_of(scenario), to_core(scenario, plan)),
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


def feasible_judgement(scenario: Scenario, plan: Plan) -> _core.Evaluation:
    """Return the `judgement` of `loaded(scenario, plan)`, or raise `InfeasiblePlanError`."""
    require_feasible(scenario, plan := loaded(scenario, plan))
    return judgement(scenario, plan)
