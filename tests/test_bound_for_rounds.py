"""The bound where a vehicle makes several stops or changes its base."""

import itertools
import math
import random

import pytest

import hadr
from hadr import _core
from hadr.model.problem import problem_of
from tests.support.enumeration import best_plan
from tests.support.scenarios import tiny_rounds
from tests.support.timetables import timetable

WORK = 3000  # enough for the first two grids of a tiny scenario
TO_A_TABLE_FOR_EACH_NODE = 10_000


def bound_of(scenario, work=WORK):
    bound = _core.Bound(problem_of(scenario))
    bound.tighten(_core.Plan(), work, _core.Stop())
    return bound.value


def villages(seed, count=5, *, law=None, settings=None, **van):
    """One van, and more villages than it can reach in time."""
    rng = random.Random(seed)
    places = {f"P{k}": (rng.random(), rng.random()) for k in range(count + 1)}
    laws = [{"sd": 0}, {"sd": 0.2}, {"sd": 1.5}, {"distribution": "normal", "sd": 0.5}]
    laws += [{"distribution": "gamma", "sd": 0.1, "passable": 0.9}, {"distribution": "weibull", "sd": 0.3}]
    return timetable(
        settings=settings or {},
        commodities=[{"id": "food"}],
        nodes=[{"id": name, "unloading": 0.2} for name in places],
        stock=[{"id": "store", "node": "P0", "commodity": "food", "quantity": count}],
        demand=[
            {"id": name, "node": name, "commodity": "food", "quantity": 1, "deadline": rng.uniform(1, 3)}
            for name in list(places)[1:]
        ],
        vehicles=[{"id": "van", "base": "P0", "max_weight": count, "max_stops": count} | van],
        routes=[
            {"from": a, "to": b, "mean": 0.2 + math.dist(places[a], places[b]), "cost": 2}
            | (law or rng.choice(laws))
            for a, b in itertools.combinations(places, 2)
        ],
    )


def best_round(scenario):
    """By trying every order of all villages, with a departure at hour 0."""

    def reliability(order):
        trip = hadr.Trip("T", "van", 1, None, "P0", order[-1], 0, stops=tuple(map(hadr.TripStop, order)))
        cargo = [hadr.Shipment("store", name, 1, ("T",)) for name in order]
        return hadr.evaluate(scenario, hadr.Plan([trip], cargo)).reliability

    return max(map(reliability, itertools.permutations(row["id"] for row in scenario.demand)))


@pytest.mark.parametrize("seed", range(6))
def test_it_is_never_below_an_enumeration(seed):
    data = tiny_rounds(seed)
    assert bound_of(hadr.Scenario.from_dict(data)) >= best_plan(data).verdict.reliability - 1e-9


def test_on_mixed_laws_a_table_for_each_node_comes_closer_and_never_below_the_best_order_of_stops():
    shared, by_node = 0, 0
    for seed in range(6):
        scenario = villages(seed, 4, settings={"late_tolerance": seed % 2 * 0.3})
        best, closer = best_round(scenario), bound_of(scenario, TO_A_TABLE_FOR_EACH_NODE)
        assert best <= closer
        shared, by_node = shared + bound_of(scenario) - best, by_node + closer - best
    assert by_node < shared / 2


@pytest.mark.parametrize("seed", range(4))
def test_it_comes_near_the_best_round_where_time_binds(seed):
    scenario = villages(seed, law={"distribution": "lognormal"})
    best = best_round(scenario)
    assert best <= bound_of(scenario) < best + (100 - best) / 3


@pytest.mark.parametrize(
    ("van", "settings", "bound"),
    [({"max_weight": 2}, {}, 40), ({"max_weight": 1, "max_trips": 3}, {}, 60), ({}, {"budget": 1}, 20)],
)
def test_it_counts_room_trips_and_money(van, settings, bound):
    scenario = villages(0, law={"mean": 0.5, "sd": 0}, settings=settings, **van)
    assert bound_of(scenario) == pytest.approx(bound, abs=0.1)


def test_a_stop_leaves_it_valid_and_able_to_go_on():
    scenario, stop = villages(1), _core.Stop()
    bound = _core.Bound(problem_of(scenario))
    stop.request()
    bound.tighten(_core.Plan(), WORK, stop)
    assert bound.value == pytest.approx(100)
    bound.tighten(_core.Plan(), WORK, _core.Stop())
    assert bound.value == bound_of(scenario) < 100
