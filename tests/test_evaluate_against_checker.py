"""The core's judge against the independent checker, on random scenarios and plans."""

import json
from collections import Counter

import pytest

import hadr
from hadr import _core
from hadr.model.columns import DISTRIBUTIONS, TABLES
from hadr.model.plan import to_core
from hadr.model.problem import problem_of
from tests.support import checker
from tests.support.plans import careless_plan, feasible_plan, spoiled_plan
from tests.support.scenarios import FIELD_WORK, NOTATION, tiny

SEEDS = range(150)
MAKERS = (feasible_plan, careless_plan, spoiled_plan)


@pytest.fixture(scope="module")
def samples():
    scenarios = [tiny(seed, FIELD_WORK + NOTATION, trips=6) for seed in SEEDS]
    pairs = [(data, make(data, seed)) for seed, data in enumerate(scenarios) for make in MAKERS]
    return [(data, plan) for data, plan in pairs if plan["shipments"]]


def test_figures_and_verdict_agree(samples):
    for number, (data, plan) in enumerate(samples):
        theirs = checker.check(data, plan)
        ours = hadr.evaluate(hadr.Scenario.from_dict(data), hadr.Plan.from_dict(plan))
        assert ours.feasible == (not theirs.violations), (number, ours.violations, theirs.violations)
        assert ours.reliability == pytest.approx(theirs.reliability, abs=1e-6), number
        assert ours.shortfall == pytest.approx(theirs.shortfall, abs=1e-6), number
        assert ours.cost == pytest.approx(theirs.cost, abs=1e-9), number


def test_the_samples_break_every_rule_and_many_break_none(samples):
    broken = Counter()
    for data, plan in samples:
        scenario = hadr.Scenario.from_dict(data)
        judged = _core.evaluate(problem_of(scenario), to_core(scenario, hadr.Plan.from_dict(plan)))
        broken.update({violation.rule.name for violation in judged.violations} or {None})
    assert broken.pop(None) >= 100
    assert set(broken) == set(_core.Rule.__members__)


def test_the_samples_use_every_column_that_bears_on_a_plan(samples):
    used, distributions = set(), set()
    for data, _ in samples:
        used |= {("settings", name) for name in data["settings"]}
        used |= {(table, name) for table in list(TABLES)[1:] for row in data[table] for name in row}
        distributions |= {route["distribution"] for route in hadr.Scenario.from_dict(data).routes}
    unused = {(table.name, name) for table in TABLES.values() for name in table.by_name} - used
    assert {name for _, name in unused} <= {"id", "name", "unit", "level", "via"}
    assert distributions == set(DISTRIBUTIONS)


def test_the_command_gives_the_same_figures_and_its_verdict_as_exit_status(samples, cli, save):
    for data, plan in samples[:30]:
        theirs = checker.check(data, plan)
        ran = cli("check", save(data), save(plan, "plan.json"), "--json", status=int(bool(theirs.violations)))
        assert json.loads(ran.stdout)["reliability"] == pytest.approx(theirs.reliability, abs=1e-6)


def test_the_outside_checker_agrees_on_the_columns_that_it_knows(outside_check):
    for seed in range(50):
        data = tiny(seed, FIELD_WORK, trips=6)
        scenario = hadr.Scenario.from_dict(data)
        for plan in (make(data, seed) for make in MAKERS):
            if plan["shipments"]:
                theirs, ours = outside_check(data, plan), hadr.evaluate(scenario, hadr.Plan.from_dict(plan))
                assert ours.feasible == (not theirs["violations"]), seed
                if "two trips share an id" not in theirs["violations"]:  # either of them may be meant
                    assert ours.reliability == pytest.approx(theirs["reliability"], abs=1e-6), seed
