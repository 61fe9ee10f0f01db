"""What a public function takes for a scenario or a plan: the thing itself, or whatever holds one."""

from typing import Protocol, TypeGuard

from hadr.errors import InputError
from hadr.model.plan import Plan
from hadr.model.scenario import Scenario


class _HasScenario(Protocol):
    """Such as a compiled problem or a Result."""

    @property
    def scenario(self) -> Scenario: ...


class _HasPlan(Protocol):
    """Such as a Result."""

    @property
    def plan(self) -> Plan: ...


ScenarioLike = Scenario | _HasScenario
PlanLike = Plan | _HasPlan


def is_scenario_like(given: object) -> TypeGuard[ScenarioLike]:
    return isinstance(getattr(given, "scenario", given), Scenario)


def is_plan_like(given: object) -> TypeGuard[PlanLike]:
    return isinstance(getattr(given, "plan", given), Plan)


def as_scenario(given: ScenarioLike) -> Scenario:
    if not is_scenario_like(given):
        raise InputError(
            f"scenario is {given!r:.60}, but must be a Scenario, compiled or not. hadr.read reads a file."
        )
    return given if isinstance(given, Scenario) else given.scenario


def as_plan(given: PlanLike, argument: str = "plan") -> Plan:
    if not is_plan_like(given):
        raise InputError(
            f"{argument} is {given!r:.60}, but must be a Plan or a Result. hadr.read_plan reads a file."
        )
    return given if isinstance(given, Plan) else given.plan
