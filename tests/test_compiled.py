"""A compiled problem: changed copies, warm solves, pickles, threads and capsules."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hadr
from bench.families import make
from bench.named import scenario_named
from tests.support.judging import assert_sound


@pytest.fixture
def compiled(case1):
    return hadr.compile(case1)


@pytest.fixture(scope="module")
def field():
    return hadr.compile(hadr.Scenario.from_dict(make("field", 8, 2)))


@pytest.fixture(scope="module")
def field_plan(field):
    return field.solve(iterations=1000).plan


def test_arrays_follow_the_tables_and_are_read_only(compiled):
    assert compiled.stock.tolist() == [40] * 5 + [20] * 5 + [40] * 5
    assert compiled.deadlines.tolist() == [6.2] * 5
    for array in (compiled.stock, compiled.demand, compiled.deadlines, compiled.vehicles):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


def test_a_changed_copy_is_the_scenario_that_reading_its_tables_gives(field):
    before = field.scenario.to_dict()
    changed = field.replace(
        stock=field.stock / 2,
        demand=field.demand * 3,
        deadlines=field.deadlines - 1,
        vehicles=field.vehicles + 1,
    )
    read = hadr.Scenario.from_dict(changed.scenario.to_dict())
    for table in ("stock", "demand", "vehicles"):
        assert getattr(changed.scenario, table) == getattr(read, table) != getattr(field.scenario, table)
    assert changed.solve(iterations=200) == hadr.compile(read).solve(iterations=200)
    assert field.scenario.to_dict() == before


def test_a_changed_copy_makes_no_law_and_so_no_table_again(compiled, monkeypatch):
    monkeypatch.delattr("hadr.reading.laws.travel_time")
    changed = compiled.replace(demand=compiled.demand * 2, vehicles={"plane": 2})
    assert changed.solve(iterations=50).reliability > 25
    with pytest.raises(AttributeError, match="travel_time"):
        hadr.compile(changed.scenario.replace())


def test_rows_may_be_changed_by_id(compiled, case1_plan):
    changed = compiled.replace(demand={"demand-2": 600}, vehicles={"Truck": np.int64(3)})
    assert changed.demand.tolist() == [100, 600, 100, 100, 100]
    assert changed.vehicles.tolist() == [1, 1, 3]
    assert hadr.evaluate(changed.scenario, case1_plan).reliability == pytest.approx(59.3296 / 2, abs=1e-4)


def test_a_series_goes_by_its_ids_if_it_has_any(compiled):
    series = pd.Series([3, 2, 1], index=["truck", "lorry", "plane"])
    assert compiled.replace(vehicles=series).vehicles.tolist() == [1, 2, 3]
    assert compiled.replace(vehicles=series.reset_index(drop=True)).vehicles.tolist() == [3, 2, 1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demand": [1, 2]}, r"shape \(2,\), but the table has 5 rows"),
        ({"demand": [1, 2, "3", 4, 5]}, r"^demand, row 3 .* must be a number.$"),
        ({"demand": 1.05}, r"shape \(\)"),
        ({"demand": [1, -2, 3, 4, -5]}, r"(?s)row 2 \(demand-2\): quantity is -2.*row 5"),
        ({"stock": {"stock-1": np.nan}}, r"stock, row 1 \(stock-1\): quantity is nan"),
        ({"stock": {"stock-1": np.inf}}, "quantity is inf"),
        ({"deadlines": {"demand-1": 1e9}}, "the longest horizon"),
        ({"deadlines": {"demand-1": "2026-03-01 06:00"}}, "must be a number"),
        ({"vehicles": {"truck": 1.5}}, "count is 1.5"),
        ({"vehicles": {"truck": 10**9}}, "count is 1000000000"),
        ({"budget": -1}, "^budget is -1, but must be"),
        ({"budget": "500"}, "^budget is '500', but must be a number"),
        ({"budget": np.nan}, "^budget is nan"),
        ({"vehicles": {"truk": 1}}, "'truk' is not an id in vehicles. Did you mean 'truck'?"),
    ],
)
def test_a_bad_change_is_refused_by_row_and_value(compiled, change, message):
    with pytest.raises(hadr.InputError, match=message):
        compiled.replace(**change)


def test_the_count_of_a_row_that_lists_its_units_is_not_guessed(case1_data):
    case1_data["vehicles"][2] |= {"count": 2, "unit_available": [0, 1]}
    compiled = hadr.compile(hadr.Scenario.from_dict(case1_data))
    assert compiled.replace(vehicles=[2, 1, 2]).vehicles.tolist() == [2, 1, 2]
    with pytest.raises(hadr.InputError, match="lists its units"):
        compiled.replace(vehicles={"truck": 3})


def test_a_solve_finds_the_papers_plan(compiled):
    result = compiled.solve()
    assert result.reliability == pytest.approx(59.3296, abs=1e-3)
    assert (result.cost, result.upper_bound) == (3, pytest.approx(100))


@pytest.mark.parametrize(
    ("limits", "reason"),
    [
        ({}, "converged"),
        ({"iterations": 10, "time_limit": 600}, "iterations"),
        ({"iterations": 10**12, "time_limit": 0.01}, "time_limit"),
        ({"time_limit": 0}, "time_limit"),
    ],
)
def test_a_solve_says_why_it_stopped(compiled, limits, reason):
    assert compiled.solve(**limits).stop_reason == reason


@pytest.mark.parametrize("option", ["time_limit", "iterations", "seed", "threads"])
def test_a_bad_option_is_refused_by_name(compiled, option):
    with pytest.raises(hadr.InputError, match=f"{option} is -1"):
        compiled.solve(**{option: -1})


def test_a_warm_solve_is_never_worse_than_its_start(field, field_plan):
    reliability = hadr.evaluate(field.scenario, field_plan).reliability
    for limit in ({"iterations": 1}, {"time_limit": 1e-9}):
        assert field.solve(start_from=field_plan, **limit).reliability >= reliability - 1e-6


@pytest.mark.parametrize("column", ["stock", "demand", "deadlines", "vehicles"])
def test_a_warm_solve_mends_a_plan_that_the_change_has_broken(field, field_plan, column):
    numbers = getattr(field, column).copy()
    numbers[::2] //= 2
    changed = field.replace(**{column: numbers})
    result = changed.solve(start_from=field_plan, iterations=100)
    judged = hadr.evaluate(changed.scenario, result.plan)
    assert judged.feasible
    assert result.reliability == pytest.approx(judged.reliability)
    assert result.reliability > 0


@pytest.mark.parametrize("budget", [0, np.float64(2.5), np.inf])
def test_a_changed_budget_is_as_if_the_scenario_had_it(compiled, budget):
    changed = compiled.replace(budget=1).replace(budget=budget, vehicles={"truck": 2})
    settings = compiled.scenario.to_dict()["settings"] | {"budget": None if budget == np.inf else budget}
    fresh = hadr.compile(compiled.scenario.replace(settings=settings)).replace(vehicles={"truck": 2})
    assert (changed.budget, changed.scenario) == (budget, fresh.scenario)
    assert changed.solve(iterations=100) == fresh.solve(iterations=100)


def test_a_warm_solve_gives_up_trips_to_meet_a_smaller_budget(field, field_plan):
    half = hadr.evaluate(field, field_plan).cost / 2
    assert 0 < field.replace(budget=half).solve(start_from=field_plan, iterations=100).cost <= half


@pytest.mark.parametrize("warm", [False, True])
@pytest.mark.parametrize("name", ["field-8-2", "relay-12-1"])
def test_a_solve_keeps_trips_with_their_ids_and_plans_the_rest(name, warm):
    problem = hadr.compile(scenario_named(name))
    first = problem.solve(iterations=300)
    kept = [replace(first.plan.trips[0], id="promised")]
    changed = problem.replace(demand=problem.demand[::-1])
    options = {"start_from": first if warm else None, "iterations": 300, "seed": 1}
    result = changed.solve(keep=hadr.Plan(kept), **options)
    assert set(kept) < set(result.plan.trips)
    assert_sound(result)


def test_a_trip_to_keep_that_the_change_has_broken_is_refused(compiled, case1_plan):
    with pytest.raises(hadr.InputError, match="T3"):
        compiled.replace(vehicles={"truck": 0}).solve(keep=case1_plan)


@pytest.mark.parametrize("scale", [1e-8, 1e10])
def test_the_unit_of_quantity_changes_nothing(case1_data, case1_plan, scale):
    for goods in case1_data["commodities"]:
        goods["weight"] = 1 / scale
    compiled = hadr.compile(hadr.Scenario.from_dict(case1_data))
    scaled = compiled.replace(stock=compiled.stock * scale, demand=compiled.demand * scale)
    assert scaled.solve(start_from=case1_plan, iterations=50).reliability == pytest.approx(59.3296, abs=1e-3)


def test_threads_and_pickles_give_the_plans_that_one_thread_does(field):
    changed = field.replace(demand=field.demand * 1.1)
    expected = [changed.solve(iterations=100, seed=seed) for seed in range(4)]
    copy = pickle.loads(pickle.dumps(changed))  # its tables are yet to be built
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda seed: copy.solve(iterations=100, seed=seed), range(4))) == expected


def test_a_plan_comes_back_from_its_capsule(compiled, case1_plan):
    assert compiled.plan(compiled.capsule(case1_plan)) == case1_plan


def test_a_capsule_of_another_kind_or_problem_is_refused(compiled, case1_plan):
    with pytest.raises(TypeError, match="a capsule named hadr_plan"):
        compiled.plan(compiled.capsule())
    with pytest.raises(ValueError, match="another problem"):
        compiled.replace(vehicles={"truck": 2}).plan(compiled.capsule(case1_plan))


def test_a_file_name_is_not_taken_for_a_scenario_or_a_plan(compiled):
    with pytest.raises(hadr.InputError, match=r"hadr\.read"):
        hadr.compile("scenario.json")
    with pytest.raises(hadr.InputError, match="must be a Plan or a Result"):
        compiled.objective("plan.json")
