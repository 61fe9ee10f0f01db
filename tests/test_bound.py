import json
import random
import statistics
import threading

import pytest

import hadr
from bench import families
from hadr import _core
from hadr._core import Bound
from hadr.model.plan import to_core
from hadr.model.problem import problem_of
from tests.support.enumeration import best_plan
from tests.support.operation import PLAN, log, operation
from tests.support.scenarios import FIELD_WORK, NOTATION, tiny
from tests.support.timetables import timetable

TABLES = ("commodities", "nodes", "stock", "demand", "vehicles", "routes")


def tightened(scenario, work, known=None):
    bound = Bound(problem_of(scenario))
    bound.tighten(to_core(scenario, known or hadr.Plan([], [])), work, _core.Stop())
    return bound


def shuffled(scenario, seed):
    data = scenario.to_dict()
    for table in TABLES:
        rows = zip(data[table], getattr(scenario, table), strict=True)
        data[table] = [cells | {"id": row["id"]} for cells, row in rows]
        random.Random(seed).shuffle(data[table])
    return hadr.Scenario.from_dict(data)


def enumerated(seed):
    """A tiny scenario, its best plan on a grid, and that plan's figures."""
    data = tiny(seed, FIELD_WORK + NOTATION * (seed % 5 == 0))
    best = best_plan(data)
    return hadr.Scenario.from_dict(data), hadr.Plan.from_dict(best.plan), best.verdict


@pytest.mark.parametrize("first", range(0, 500, 50))
def test_no_enumerated_plan_beats_the_bound_whatever_the_work_and_the_order_of_rows(first):
    excess = []
    for seed in range(first, first + 50):
        scenario, plan, verdict = enumerated(seed)
        least = verdict.reliability - 1e-6
        for known, rows in ((None, scenario), (plan, shuffled(scenario, seed))):
            bound, start = Bound(problem_of(rows)), to_core(rows, known or hadr.Plan([], []))
            for work in (0, 1, 3, 10, 30, 200):
                bound.tighten(start, work, _core.Stop())
                assert bound.value >= least, f"seed {seed} after {work}"
        excess.append(bound.value - verdict.reliability)
    assert statistics.median(excess) < 0.1, "a bound that is never near a plan proves little"


@pytest.mark.parametrize(("name", "best"), [("case1", 59.3296), ("case1-trap", 55.469), ("case2", 84.99)])
def test_the_papers_cases_are_bounded_to_a_tenth_of_a_per_cent(name, best):
    assert best <= tightened(hadr.example(name), 40_000).value <= best / 0.999


@pytest.mark.parametrize(
    ("family", "vehicles", "best_known", "most"),
    [
        ("paper", 8, 65.075, 65.2),
        ("region", 8, 57.865, 57.87 / 0.97),
        ("tight", 8, 58.305, 58.31 / 0.97),
        ("field", 8, 95.025, 93.96 / 0.97),
        ("paper", 24, 82.965, 83.33 + 1),
        ("region", 24, 78.305, 83.54 + 1),
        ("tight", 24, 77.485, 86.29 + 1),
        ("field", 24, 84.945, 88.05 + 1),
        ("region", 80, 87.035, 91.25 + 1),
        ("tight", 80, 83.855, 90.60 + 1),
    ],
)
def test_the_bound_lies_just_above_the_best_known_plan(family, vehicles, best_known, most):
    scenario = hadr.Scenario.from_dict(families.make(family, vehicles, 1))
    assert best_known <= tightened(scenario, 10_000).value <= most


@pytest.mark.parametrize(
    ("name", "best_known"), [("madagascar-2017", 55.145), ("cyclone", 76.825), ("conflict", 66.665)]
)
def test_the_bound_is_within_three_per_cent_on_the_shared_scenarios(shared, name, best_known):
    data = json.loads((shared / "scenarios" / f"{name}.json").read_text(encoding="utf-8"))
    assert best_known <= tightened(hadr.Scenario.from_dict(data), 10_000).value <= best_known / 0.97


def one_lorry(*, demand, lorry=None, route=None, **settings):
    """A lorry for 10 units, with 30 in stock, that is sure to reach any place in demand in 2 hours."""
    rows = [{"commodity": "rice", "quantity": 10, "deadline": 10} | row for row in demand]
    return timetable(
        settings=settings,
        commodities=[{"id": "rice"}],
        nodes=[{"id": "store"}, *({"id": row["node"]} for row in rows)],
        stock=[{"node": "store", "commodity": "rice", "quantity": 30}],
        demand=rows,
        vehicles=[{"id": "lorry", "base": "store", "max_weight": 10} | (lorry or {})],
        routes=[{"from": "store", "to": row["node"], "mean": 2, "sd": 0} | (route or {}) for row in rows],
    )


@pytest.mark.parametrize(
    ("lorry", "route", "best"),
    [
        ({}, {}, 100 / 3),
        ({"max_trips": 3}, {}, 100),  # at 0, 4 and 8, the last just in time
        ({"max_trips": 3, "turnaround": 0.01}, {}, 200 / 3),
        ({"max_trips": 3, "until": 8}, {}, 200 / 3),
        ({"max_trips": 3}, {"max_trips": 2}, 200 / 3),
        ({"max_trips": 3}, {"cost": 40}, 200 / 3),
        ({"max_trips": 3}, {"max_weight": 5, "passable": 0.8}, 40),
        ({}, {"opens": 8, "closes": 8}, 100 / 3),
        ({}, {"opens": 8.001}, 0),
    ],
)
def test_the_bound_closes_on_what_a_hand_calculation_gives(lorry, route, best):
    scenario = one_lorry(demand=[{"node": "camp", "quantity": 30}], lorry=lorry, route=route, budget=100)
    bound = tightened(scenario, 5000)
    assert bound.exhausted
    assert best - 1e-9 <= bound.value <= best + 1e-3


def test_half_a_lorry_cannot_go_to_each_of_two_places():
    scenario = one_lorry(demand=[{"node": "north", "quantity": 5}, {"node": "south", "quantity": 5}])
    assert tightened(scenario, 1000).value == pytest.approx(50, abs=1e-3)


def test_a_fairer_plan_lowers_the_bound_to_the_plans_that_are_as_fair():
    scenario = one_lorry(demand=[{"node": "town", "priority": 3}, {"node": "camp", "min_share": 50}])
    bound = tightened(scenario, 1000)
    assert bound.value == pytest.approx(75, abs=1e-3)
    fair = hadr.Plan.from_dict(best_plan(scenario.to_dict()).plan)
    bound.tighten(to_core(scenario, fair), 1000, _core.Stop())
    assert 25 <= bound.value <= 25.01


def test_an_infeasible_plan_is_not_taken_for_known(case1, case1_plan):
    doubled = to_core(case1, case1_plan)
    doubled.shipments = doubled.shipments * 2
    bound = Bound(problem_of(case1))
    bound.tighten(doubled, 1000, _core.Stop())
    assert bound.value == tightened(case1, 1000).value


def test_the_same_work_gives_the_same_bound():
    scenario = hadr.Scenario.from_dict(families.make("field", 8, 4))
    first, second = (tightened(scenario, 3000) for _ in range(2))
    assert (first.value, first.trips()) == (second.value, second.trips())


def test_it_starts_at_the_ceiling_and_stays_there_if_stopped_at_once(case1):
    bound = Bound(problem_of(case1))
    bound.tighten(_core.Plan(), 10**9, _core.Stop(0))
    assert bound.value == _core.ceiling(problem_of(case1))
    assert not bound.relaxed


def test_another_thread_may_read_the_bound_and_stop_the_work():
    bound = Bound(problem_of(hadr.Scenario.from_dict(families.make("region", 24, 1))))
    stop, values = _core.Stop(), [bound.value]
    worker = threading.Thread(target=bound.tighten, args=(_core.Plan(), 10**9, stop))
    worker.start()
    while worker.is_alive() and values[-1] > 85:
        worker.join(0.001)
        values.append(bound.value)
    stop.request()
    worker.join()
    assert values == sorted(values, reverse=True)
    assert 78.305 <= bound.value <= 85


def test_nothing_demanded_is_bounded_by_100():
    bound = tightened(one_lorry(demand=[{"node": "camp", "quantity": 0}]), 10)
    assert (bound.value, bound.exhausted) == (100, True)


def test_a_budget_that_pays_for_no_trip_leaves_no_gap():
    result = hadr.solve(one_lorry(demand=[{"node": "camp"}], route={"cost": 10}, budget=5), threads=1)
    assert (result.reliability, result.gap, result.stop_reason) == (0, 0, "optimal")


class HalvedBound(Bound):
    value = property(lambda self: Bound.value.fget(self) / 2)


@pytest.mark.parametrize(
    "command",
    [
        lambda: hadr.solve(operation(), iterations=500, threads=1),
        lambda: hadr.replan(operation(), PLAN, log(), now=0, iterations=2_000, threads=1),
        lambda: hadr.frontier(operation(), points=2, threads=1).results[-1],
    ],
    ids=["solve", "replan", "frontier"],
)
def test_a_false_bound_is_reported_and_gives_way_to_the_ceiling(monkeypatch, command):
    sound = command()
    monkeypatch.setattr(_core, "Bound", HalvedBound)
    with pytest.raises(RuntimeWarning, match="The upper bound is false"):
        command()  # every other test treats the warning as an error
    with pytest.warns(RuntimeWarning, match="The upper bound is false"):
        result = command()
    assert result.reliability == pytest.approx(sound.reliability, abs=0.01)
    assert result.upper_bound == pytest.approx(_core.ceiling(problem_of(result.scenario)))
    assert result.stop_reason != "optimal"


@pytest.mark.parametrize(
    ("lorry", "bound"),
    [
        ({"trips_per_day": 1}, 25),
        ({"max_trips": 3, "drives_from": "01:00", "drives_until": "05:00"}, 25),
    ],
)
def test_the_bound_knows_a_working_day(lorry, bound):
    scenario = one_lorry(demand=[{"node": "camp", "quantity": 40}], lorry=lorry)
    assert tightened(scenario, 5000).value == pytest.approx(bound, abs=0.002)
    assert hadr.compile(scenario).solve(iterations=2000).reliability <= bound + 1e-6
