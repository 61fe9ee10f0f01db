"""Holds a Result against the independent checker, and its bound against a rival plan."""

import json

import pytest

import hadr
from hadr import _core
from hadr.model.plan import to_core
from hadr.model.problem import problem_of
from tests.support.checker import check


def assert_sound(result):
    """The plan is feasible, and each figure is finite and true."""
    plan = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    verdict = check(result.scenario.to_dict(), plan)
    assert verdict.violations == []
    rests = any(vehicle["drives_from"] for vehicle in result.scenario.vehicles)
    points = 1e-3 if rests or plan["format"] != "hadr-plan/1" else 1e-6
    assert result.reliability == pytest.approx(verdict.reliability, abs=points)
    assert result.shortfall == pytest.approx(verdict.shortfall, abs=points)
    assert result.cost == pytest.approx(verdict.cost, rel=1e-9)
    assert_bound_holds(result.scenario, plan)


def assert_bound_holds(scenario, plan):
    """No plan that a further search finds is above the bound in this plan file.

    The plan's own reliability would prove nothing, since hadr reports no bound below it.
    """
    rival = hadr.compile(scenario).solve(start_from=hadr.Plan.from_dict(plan), iterations=300, seed=1)
    if rival.shortfall <= plan["shortfall"]:
        assert rival.reliability <= plan["upper_bound"] + 1e-6, "a plan is above the bound"


def by_formula(scenario, plan):
    """Return the score of the model's formulas. `evaluate` plays some plans that are not feasible."""
    return _core.evaluate(problem_of(scenario), to_core(scenario, plan), for_search=True).score
