"""What must hold for any scenario, on seeded tiny ones."""

import random
from functools import cache

import pytest

import hadr
from tests.support.judging import assert_sound
from tests.support.plans import feasible_plan
from tests.support.rewrites import MORE, SAME, rewritten
from tests.support.scenarios import FIELD_WORK, NOTATION, tiny

# `haste` gives reliability away on purpose, and a day is not always 24 hours once there is a `start`.
COMPARABLE = tuple(name for name in FIELD_WORK + NOTATION if name not in ("haste", "start"))
ITERATIONS = 1000
NUMBERS = {
    "commodities": ["importance", "weight", "volume", "pack"],
    "nodes": ["handling"],
    "stock": ["quantity", "price", "available", "available_sd"],
    "demand": ["quantity", "deadline", "priority", "late_tolerance"],
    "vehicles": ["max_weight", "max_volume", "available", "turnaround", "until"],
    "routes": ["cost", "cycle", "max_weight"],
}
WITHIN_HORIZON = ("deadline", "late_tolerance")


def solved(data, **options):
    return hadr.solve(hadr.Scenario.from_dict(data), **{"iterations": ITERATIONS, "threads": 1} | options)


@cache
def best(seed):
    return solved(tiny(seed, COMPARABLE))


def judged(data, plan):
    return hadr.evaluate(hadr.Scenario.from_dict(data), hadr.Plan.from_dict(plan))


@pytest.mark.parametrize("seed", range(40))
def test_every_plan_is_feasible_and_its_figures_are_true(seed):
    assert_sound(solved(tiny(seed, FIELD_WORK + NOTATION, trips=6), iterations=300))


@pytest.mark.parametrize("table", NUMBERS)
def test_so_it_is_with_an_extreme_number_in_any_column(table):
    for seed, column in enumerate(3 * NUMBERS[table]):
        rng, data = random.Random(seed), tiny(seed, FIELD_WORK, trips=6)
        rng.choice(data[table])[column] = rng.choice(
            [1e-6, 1e-3, 1e4] + [1e12] * (column not in WITHIN_HORIZON)
        )
        assert_sound(solved(data, iterations=100))


@pytest.mark.parametrize("rewrite", SAME)
def test_a_plan_is_worth_the_same_however_it_is_written(rewrite):
    worth = []
    for seed in range(25):
        data = tiny(seed, COMPARABLE, trips=6)
        plan = feasible_plan(data, seed)
        before, after = judged(data, plan), judged(*rewritten(rewrite, data, plan))
        assert after.violations == (), seed
        assert after.reliability == pytest.approx(before.reliability, abs=1e-9), seed
        worth.append(after.reliability)
    assert sum(reliability > 0 for reliability in worth) > 15


@pytest.mark.parametrize("rewrite", SAME)
def test_the_best_plan_is_worth_the_same_however_it_is_written(rewrite):
    for seed in range(10):
        data, _ = rewritten(rewrite, tiny(seed, COMPARABLE))
        assert solved(data).reliability == pytest.approx(best(seed).reliability, abs=0.01), seed


@pytest.mark.parametrize("addition", MORE)
def test_having_more_never_makes_a_warm_start_worse(addition):
    for seed in range(10):
        data, _ = rewritten(addition, tiny(seed, COMPARABLE))
        before = best(seed)
        after = solved(data, start_from=before.plan, iterations=100)
        fairer = after.shortfall < before.shortfall - 1e-6
        assert after.shortfall <= before.shortfall + 1e-6, seed
        assert fairer or after.reliability >= before.reliability - 1e-6, seed


@pytest.mark.parametrize("ending", [".json", ".xlsx", ""])
def test_every_form_gives_back_the_scenario_and_its_plan(ending, tmp_path):
    for seed in range(5):
        data = tiny(seed, FIELD_WORK + NOTATION, trips=6, odds=0.7)
        scenario, plan = hadr.Scenario.from_dict(data), hadr.Plan.from_dict(feasible_plan(data, seed))
        assert hadr.read(hadr.convert(scenario, tmp_path / f"scenario{seed}{ending}")) == scenario
        assert hadr.read_plan(hadr.convert(plan, tmp_path / f"plan{seed}{ending}")) == plan
