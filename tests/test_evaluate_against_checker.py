"""The core's judge against the independent checker, on random scenarios and plans."""

import json
import re
from collections import Counter

import pytest

import hadr
from hadr import _core
from hadr.columns import DISTRIBUTIONS, TABLES
from hadr.model.plan import to_core
from hadr.model.problem import problem_of
from tests.support import checker
from tests.support.judging import by_formula
from tests.support.plans import careless_plan, feasible_plan, spoiled_plan
from tests.support.scenarios import FIELD_WORK, HIRE, NOTATION, PLACES, ROUNDS, tiny, tiny_rounds

SEEDS = range(150)
MAKERS = (feasible_plan, careless_plan, spoiled_plan)


@pytest.fixture(scope="module")
def samples():
    scenarios = [tiny(seed, FIELD_WORK + NOTATION, trips=6) for seed in SEEDS]
    return with_plans(scenarios)


@pytest.fixture(scope="module")
def round_samples():
    features = FIELD_WORK + NOTATION + ROUNDS + HIRE + PLACES
    return with_plans(tiny_rounds(seed, features, trips=6, odds=0.35) for seed in SEEDS)


def with_plans(scenarios):
    pairs = [(data, make(data, seed)) for seed, data in enumerate(scenarios) for make in MAKERS]
    return [(data, plan) for data, plan in pairs if plan["shipments"]]


@pytest.mark.parametrize(("name", "points"), [("samples", 1e-6), ("round_samples", 1e-3)])
def test_figures_and_verdict_agree(request, name, points):
    for number, (data, plan) in enumerate(request.getfixturevalue(name)):
        theirs = checker.check(data, plan)
        ours = hadr.evaluate(scenario := hadr.Scenario.from_dict(data), hadr.Plan.from_dict(plan))
        figures = ours if ours.feasible else by_formula(scenario, ours.plan)
        assert ours.feasible == (not theirs.violations), (number, ours.violations, theirs.violations)
        assert figures.reliability == pytest.approx(theirs.reliability, abs=points), number
        assert figures.shortfall == pytest.approx(theirs.shortfall, abs=points), number
        assert ours.cost == pytest.approx(theirs.cost, abs=1e-9), number


def test_the_samples_break_every_rule_and_many_break_none(samples, round_samples):
    broken = Counter()
    for data, plan in samples + round_samples:
        scenario = hadr.Scenario.from_dict(data)
        judged = _core.evaluate(problem_of(scenario), to_core(scenario, hadr.Plan.from_dict(plan)))
        broken.update({violation.rule.name for violation in judged.violations} or {None})
    assert broken.pop(None) >= 100
    assert set(broken) == set(_core.Rule.__members__) - {"awaits", "circle"}  # see test_flexible_orders.py


def test_the_samples_use_every_column_that_bears_on_a_plan(samples, round_samples):
    used, distributions = set(), set()
    for data, _ in samples + round_samples:
        used |= {("settings", name) for name in data["settings"]}
        used |= {(table, name) for table in list(TABLES)[1:] for row in data.get(table, ()) for name in row}
        distributions |= {route["distribution"] for route in hadr.Scenario.from_dict(data).routes}
    unused = {
        (table.name, name) for table in TABLES.values() if table.name != "risks" for name in table.by_name
    } - used
    for_people = {"id", "name", "unit", "level", "via", "aboard", "polyline", "map_credit"}
    beyond_timetables = {"orders", "correlation", "caution", "quantity_sd", "quantity_spread", "detour_for"}
    assert {name for _, name in unused} <= for_people | beyond_timetables | {
        "weight_unit",
        "volume_unit",
        "thrift",
        "grace",
    }
    assert distributions == set(DISTRIBUTIONS)


def test_the_command_gives_the_same_figures_and_its_verdict_as_exit_status(samples, cli, save):
    for data, plan in samples[:30]:
        theirs = checker.check(data, plan)
        ran = cli("check", save(data), save(plan, "plan.json"), "--json", status=int(bool(theirs.violations)))
        ours = hadr.evaluate(hadr.Scenario.from_dict(data), hadr.Plan.from_dict(plan))
        expected = ours.reliability if theirs.violations else theirs.reliability
        assert json.loads(ran.stdout)["reliability"] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("make", "features", "points"),
    [
        (tiny, FIELD_WORK, 1e-6),
        (tiny_rounds, [name for name in FIELD_WORK + ROUNDS if name not in ("repeat", "under_way")], 1e-3),
        (tiny_rounds, ("fixed_cost", "hub_cost", "cost_per_day", "second_store"), 1e-3),
    ],
    ids=["direct", "rounds", "hire"],
)
def test_the_outside_checker_agrees_on_the_columns_that_it_knows(outside_check, make, features, points):
    pairs = with_plans(make(seed, features, trips=6) for seed in range(200))
    assert len(pairs) > 200
    for number, (data, plan) in enumerate(pairs):
        theirs = outside_check(data, plan)
        ours = hadr.evaluate(scenario := hadr.Scenario.from_dict(data), hadr.Plan.from_dict(plan))
        figures = ours if ours.feasible else by_formula(scenario, ours.plan)
        assert ours.feasible == (not theirs["violations"]), number
        # The model gives no figure for the cargo of such a trip.
        undefined = re.search("two trips share an id|leaves from where it is not", str(theirs["violations"]))
        if ours.feasible or (make is tiny and not undefined):
            assert figures.reliability == pytest.approx(theirs["reliability"], abs=points), number


def one_drive(route, deadline, depart=6, **vehicle):
    """Return the reliability of one loaded trip, by the product and by the checker."""
    data = {
        "format": "hadr-scenario/1",
        "commodities": [{"id": "food"}],
        "nodes": [{"id": "A"}, {"id": "B"}],
        "stock": [{"node": "A", "commodity": "food", "quantity": 1}],
        "demand": [{"node": "B", "commodity": "food", "quantity": 1, "deadline": deadline}],
        "vehicles": [{"id": "truck", "base": "A", "max_weight": 1, **vehicle}],
        "routes": [{"from": "A", "to": "B", **route}],
    }
    plan = {
        "trips": [{"id": "T1", "vehicle": "truck", "from": "A", "to": "B", "depart": depart}],
        "shipments": [{"stock": "stock-1", "demand": "demand-1", "quantity": 1, "trips": ["T1"]}],
    }
    ours = hadr.evaluate(hadr.Scenario.from_dict(data), hadr.Plan.from_dict(plan))
    return [ours.reliability, checker.check(data, plan).reliability]


def test_a_20_hour_drive_by_day_from_06_00_ends_at_14_00_the_next_day():
    by_day = {"drives_from": "06:00", "drives_until": "18:00"}
    assert one_drive({"mean": 20, "sd": 0}, 24 + 14, **by_day) == [100, 100]
    assert one_drive({"mean": 20, "sd": 0}, 24 + 13.99, **by_day) == [0, 0]
    normal = {"distribution": "normal", "mean": 20, "sd": 2}
    assert one_drive(normal, 24 + 14, **by_day) == pytest.approx([50, 50], abs=1e-3)
    assert one_drive(normal, 24 + 8, **by_day, night_speed=0.5) == pytest.approx([50, 50], abs=1e-3)


def test_a_time_within_the_tolerance_of_a_jump_in_the_samples_counts_as_that_time():
    assert one_drive({"samples": [1, 2, 2, 3]}, 8 - 0.999e-6) == pytest.approx([200 / 3] * 2, abs=1e-4)
