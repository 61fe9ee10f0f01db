"""The search on long operations, long lists of goods and large fleets."""

import random

import pytest

import hadr
from bench.families_lists import daily_timetable
from bench.named import make
from hadr import _core
from hadr.model.problem import problem_of
from tests.support.checker import check
from tests.support.timetables import timetable


def harder_month(seed):
    """Two weeks in which money, stock, a route and fairness all bind, and some stock comes late."""
    data, rng = make("month", 14, seed), random.Random(seed)
    data["settings"]["budget"] = 12_000
    data["stock"] = [row | {"quantity": 4000, "price": 0.05} for row in data["stock"]]
    data["stock"] += [row | {"node": "h0", "available": 150, "available_sd": 5} for row in data["stock"]]
    data["routes"][2]["max_trips"] = 6
    for row in data["demand"]:
        row |= rng.choice([{}, {}, {"priority": 3}, {"min_share": 20}])
    return data


def solved(data, **options):
    result = hadr.solve(hadr.Scenario.from_dict(data), threads=1, **options)
    assert not check(data, result.plan.to_dict(), figures=False).violations
    return result


def ceiling(result):
    return _core.ceiling(problem_of(result.scenario))


def test_two_weeks_of_daily_need_are_nearly_all_met():
    result = solved(make("month", 14, 1), iterations=1000)
    assert result.reliability > ceiling(result) - 1


@pytest.mark.parametrize("seed", [1, 2])
def test_a_long_operation_in_which_all_limits_bind_breaks_none_and_keeps_its_trip(seed):
    data = harder_month(seed)
    kept = solved(data, iterations=0).plan.trips[5]
    result = solved(data, iterations=2000, keep=hadr.Plan([kept]))
    assert kept in result.plan.trips
    assert result.reliability > 40


def test_a_long_plan_is_loaded_by_windows_as_well_as_by_one_program():
    problem, trips = problem_of(hadr.Scenario.from_dict(make("month", 10, 1))), daily_timetable(10)
    by_windows, at_once = (_core.evaluate(problem, _core.load(problem, some)) for some in (trips, trips[:-1]))
    assert len(trips) == 200  # the fewest that are loaded by windows
    assert not by_windows.violations
    assert by_windows.score.reliability > at_once.score.reliability - 0.05


def test_scarce_stock_waits_for_the_last_days_if_they_matter_most():
    data = make("month", 20, 1)
    for row in data["demand"]:
        row["priority"] = 10 if row["deadline"] > 400 else 1
    data["stock"] = [row | {"quantity": 5000} for row in data["stock"]]
    problem = problem_of(hadr.Scenario.from_dict(data))
    loaded = _core.evaluate(problem, _core.load(problem, daily_timetable(20)))
    assert loaded.score.reliability > _core.ceiling(problem) - 0.5


def test_a_long_list_of_goods_is_planned_as_a_few_classes():
    result = solved(make("goods", 60, 2), iterations=3000)
    assert result.reliability > ceiling(result) - 1


def test_merged_goods_keep_their_needs_their_places_and_the_scale_of_points():
    data = make("goods", 60, 3)
    data["commodities"][0]["needs"] = data["vehicles"][0]["features"] = data["vehicles"][1]["features"] = (
        "cold"
    )
    data["stock"][1]["node"], data["stock"][2]["quantity"] = "h1", 0
    problem = problem_of(hadr.Scenario.from_dict(data))
    merged = _core.merge_like_goods(problem)
    assert len(merged.problem.data.demand) < len(data["demand"]) / 3
    assert _core.ceiling(merged.problem) == pytest.approx(_core.ceiling(problem))
    plan = _core.improve(merged.problem, _core.Plan(), 0, 100)
    real = _core.evaluate(problem, _core.split_like_goods(problem, merged, plan))
    assert not real.violations
    assert real.score.reliability > 0.8 * _core.evaluate(merged.problem, plan).score.reliability


def test_of_ten_thousand_units_the_first_few_are_used():
    places = ["A", "B", "C"]
    scenario = timetable(
        commodities=[{"id": "rice", "pack": 1}],
        nodes=[{"id": name} for name in ["depot", "hub", *places]],
        stock=[{"node": "depot", "commodity": "rice", "quantity": 1000}],
        demand=[{"node": name, "commodity": "rice", "quantity": 60, "deadline": 24} for name in places],
        vehicles=[
            {"id": "lorry", "base": "depot", "max_weight": 500, "count": 10_000},
            {"id": "truck", "base": "hub", "max_weight": 100, "count": 10_000},
        ],
        routes=[{"from": "depot", "to": "hub", "mean": 4, "cost": 10}]
        + [{"from": "hub", "to": name, "mean": 2, "cost": 10} for name in places],
    )
    result = hadr.solve(scenario, threads=1)
    assert (len(result.plan.trips), result.cost) == (4, 40)
    assert {trip.unit for trip in result.plan.trips} <= {1, 2, 3}
    last = hadr.Plan([hadr.Trip("T", "lorry", 10_000, "route-1", "depot", "hub", 0)])
    assert hadr.solve(scenario, keep=last, threads=1).cost == 40
