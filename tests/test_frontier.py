import json
from pathlib import Path

import pytest

import hadr
from bench.families import make
from tests.support.checker import check
from tests.support.scenarios import tiny, tiny_rounds


def test_case1_gains_with_each_vehicle_that_is_paid_for(case1):
    found = hadr.frontier(case1, budgets=[3, 0, 2.5, 1])
    assert found.budgets == (0, 1, 2.5, 3)
    assert [result.cost for result in found.results] == [0, 1, 2, 3]
    assert [result.reliability for result in found.results] == pytest.approx(
        [0, 40, 56.7476, 59.3296], abs=1e-3
    )


@pytest.mark.parametrize("data", [make("tight", 8, 1), *map(tiny, range(12)), *map(tiny_rounds, range(3))])
def test_each_point_has_a_plan_within_its_budget_and_reliability_never_falls(data):
    found = hadr.frontier(hadr.Scenario.from_dict(data), points=5, threads=1)
    reliabilities = [result.reliability for result in found.results]
    assert reliabilities == sorted(reliabilities)
    assert reliabilities[-1] <= found.upper_bound
    for budget, result in zip(found.budgets, found.results, strict=True):
        at_budget = data | {"settings": data["settings"] | {"budget": budget}}
        assert check(at_budget, result.plan.to_dict(), figures=False).violations == []


def test_the_scenarios_own_budget_is_a_point_and_no_limit(case1):
    found = hadr.frontier(case1.replace(settings={"budget": 1.7}), points=3)
    assert found.budgets == (1, 1.7, 3)


@pytest.mark.parametrize(("target", "cost"), [(0, 0), (39, 1), (50, 2), (59.3, 3)])
def test_a_target_gets_the_cheapest_plan(case1, target, cost):
    cheapest = hadr.frontier(case1, points=1, target=target).cheapest
    assert cheapest.cost == cost
    assert cheapest.reliability >= target


def test_a_target_between_points_is_met_closely_where_goods_have_a_price(case1_data):
    case1_data["stock"] = [row | {"price": 1} for row in case1_data["stock"]]
    cheapest = hadr.frontier(hadr.Scenario.from_dict(case1_data), points=2, target=25).cheapest
    assert cheapest.cost == pytest.approx(1 + 125, rel=0.01)


def test_a_target_above_the_bound_cannot_be_reached(cli, save, case1):
    ran = cli("frontier", save(case1), "--points", 1, "--target", 70, "-o", "plan.json")
    assert "70 cannot be reached. With any budget, no plan has a reliability above" in ran.stdout
    assert not Path("plan.json").exists()


def test_the_command_writes_plans_and_a_plot(cli, save, case1):
    options = ("--points", 3, "--target", 50, "-o", "plan.json", "--plans", "plans", "--plot", "curve.png")
    assert "reaches 50 costs 2" in cli("frontier", save(case1), *options).stdout
    assert hadr.evaluate(case1, hadr.read_plan("plan.json")).cost == 2
    assert hadr.evaluate(case1, hadr.read_plan("plans/budget-1.json")).reliability == pytest.approx(
        40, abs=1e-3
    )
    assert Path("curve.png").read_bytes().startswith(b"\x89PNG")
    data = json.loads(cli("frontier", save(case1), "--budget", 1, "--budget", 2, "--json").stdout)
    assert [(point["budget"], len(point["trips"])) for point in data["points"]] == [(1, 1), (2, 2)]


def test_no_time_still_gives_a_plan_for_each_point(case1):
    found = hadr.frontier(case1, budgets=[1, 2], target=1, time_limit=0)
    assert [result.stop_reason for result in found.results] == ["time_limit"] * 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--target", 120), "target is 120"),
        (("--budget", "nan"), "budget is nan"),
        (("--points", 0), "'--points': 0 is not in the range"),
        (("--plot", "curve.gif"), ".png"),
        (("-o", "plan.json"), "--target"),
    ],
)
def test_a_bad_option_is_named(cli, save, case1, options, message):
    assert message in cli("frontier", save(case1), *options, status=2).output


def test_low_budgets_are_covered_in_smaller_steps(case1_data):
    case1_data["stock"] = [row | {"price": 1} for row in case1_data["stock"]]
    budgets = hadr.frontier(hadr.Scenario.from_dict(case1_data), points=5, threads=1).budgets
    assert [budget / budgets[-1] for budget in budgets] == pytest.approx(
        [0.04, 0.16, 0.36, 0.64, 1], rel=0.01
    )
