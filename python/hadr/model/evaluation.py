"""What a plan is worth, and which rules it breaks."""

import logging
from dataclasses import dataclass, field, replace

from hadr import _core
from hadr.errors import InfeasiblePlanError
from hadr.model.arguments import PlanLike, ScenarioLike, as_plan, as_scenario
from hadr.model.plan import Plan, from_core, to_core
from hadr.model.problem import problem_of
from hadr.model.scenario import Scenario
from hadr.model.violations import sentences
from hadr.workers import interruptible

_log = logging.getLogger("hadr")

_LEAST_SECONDS_TO_LOAD = 0.3  # also past a time limit, so that a small plan always gets its best cargo


@dataclass(frozen=True)
class Evaluation:
    """A plan's exact figures. A trip without a route and a shipment without a chain count for nothing."""

    reliability: float  # from 0 to 100
    cost: float
    shortfall: float  # the sum of how far demand rows are below their `min_share`, in points
    violations: tuple[str, ...]  # a sentence for each broken rule
    plan: Plan = field(repr=False)  # with its cargo, if it came without
    chances: tuple[float, ...] = field(repr=False)  # of each shipment

    @property
    def feasible(self) -> bool:
        return not self.violations


def evaluate(scenario: ScenarioLike, plan: PlanLike) -> Evaluation:
    """Judge any plan, feasible or not. One that has trips and no shipments is loaded first."""
    scenario = as_scenario(scenario)
    plan = loaded(scenario, as_plan(plan))
    core_plan = to_core(scenario, plan)
    judged = _core.evaluate(problem_of(scenario), core_plan)
    return Evaluation(
        reliability=judged.score.reliability if judged.violations else min(judged.score.reliability, 100.0),
        cost=judged.score.cost,
        shortfall=judged.score.shortfall,
        violations=tuple(sentences(scenario, plan, core_plan, judged.violations)),
        plan=plan,
        chances=tuple(chance.total() for chance in judged.chances),
    )


def loaded(scenario: Scenario, plan: Plan, stop: _core.Stop | None = None) -> Plan:
    """Return the plan itself, or with the best cargo if it has feasible trips and no shipments."""
    if plan.shipments or not plan.trips:
        return plan
    problem, bare = problem_of(scenario), to_core(scenario, plan)
    if _core.evaluate(problem, bare).violations:
        return plan
    stop = _core.Stop(max(stop.seconds_left(), _LEAST_SECONDS_TO_LOAD)) if stop else _core.Stop()
    cargo = interruptible(lambda: _core.load(problem, bare.trips, stop=stop), stop)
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
    if violations := _core.evaluate(problem_of(scenario), core_plan).violations:
        raise InfeasiblePlanError(sentences(scenario, plan, core_plan, violations))
    return core_plan
