"""The core's verdict on random plans, feasible or not, against the independent checker's."""

import pickle
import random

import pytest

import hadr
from hadr import _core
from hadr.model.plan import from_core, to_core
from hadr.model.problem import problem_of
from tests.support.checker import check
from tests.support.scenarios import FIELD_WORK, NOTATION, tiny

NUDGES = [0, 0, 0, -5e-7, 5e-7, -3e-6, 3e-6]  # inside and outside the tolerance on times


def random_trip(rng, problem):
    """Return a trip that mostly leaves at an edge of one of its windows."""
    vehicle = rng.choice([n for n, row in enumerate(problem.data.vehicles) if row.routes])
    row = problem.vehicle(vehicle)
    route, unit = rng.choice(row.routes), rng.randrange(len(row.units))
    times = [rng.uniform(0, 12), row.units[unit].available]
    if window := problem.window(vehicle, route, rng.uniform(0, 30)):
        times += [window.first, min(window.last, 40)]
    return _core.Trip(vehicle, unit, route, rng.choice(times) + rng.choice(NUDGES) * 0.9)


def random_shipments(rng, data, trips):
    for number, stock in enumerate(data.stock):
        node, chain = stock.node, []
        for _ in range(rng.randint(0, 3)):
            if onward := [n for n, trip in enumerate(trips) if data.routes[trip.route].origin == node]:
                chain.append(rng.choice(onward))
                node = data.routes[trips[chain[-1]].route].to
        for row, demand in enumerate(data.demand):
            if (demand.node, demand.commodity) == (node, stock.commodity):
                yield _core.Shipment(number, row, rng.choice([0, 5, 10, stock.quantity]), chain)


@pytest.mark.parametrize("seed", range(60))
def test_the_core_and_the_checker_agree_on_random_plans(seed):
    rng, data = random.Random(seed), tiny(seed, FIELD_WORK + NOTATION)
    scenario = hadr.Scenario.from_dict(data)
    problem = pickle.loads(pickle.dumps(problem_of(scenario)))
    for _ in range(12):
        trips = [random_trip(rng, problem) for _ in range(rng.randint(1, 3))]
        plan = from_core(scenario, _core.Plan(trips, list(random_shipments(rng, problem.data, trips))))
        ours, theirs = (
            _core.evaluate(problem, to_core(scenario, plan), for_search=True),
            check(data, plan.to_dict()),
        )
        assert len(ours.violations) == len(theirs.violations), theirs.violations
        assert ours.score.reliability == pytest.approx(theirs.reliability, abs=1e-7)
        assert ours.score.shortfall == pytest.approx(theirs.shortfall, abs=1e-7)
        assert ours.score.cost == pytest.approx(theirs.cost)
        if not any("route" in row for row in data["stock"]):  # the checker has no mean for cargo aboard
            assert ours.score.arrival == pytest.approx(theirs.mean_arrival)


def test_the_loads_of_a_plan_add_up(case1, case1_plan):
    judged = _core.evaluate(problem_of(case1), to_core(case1, case1_plan))
    last = judged.loads[-1]
    assert judged.score.reliability == pytest.approx(59.3296, abs=1e-4)
    assert last.contribution == pytest.approx(judged.score.reliability)  # all cargo rides the last trip
    assert last.chance == pytest.approx(judged.score.reliability / _core.ceiling(problem_of(case1)))
    assert judged.taken == [row["quantity"] for row in case1.stock]


def test_a_problems_data_is_a_copy(case1):
    problem = problem_of(case1)
    data = problem.data
    data.max_legs = 1
    assert (problem.data.max_legs, _core.Problem(data).data.max_legs) == (3, 1)


def test_an_index_out_of_range_raises(case1):
    with pytest.raises(IndexError):
        problem_of(case1).window(0, 99, 0)
