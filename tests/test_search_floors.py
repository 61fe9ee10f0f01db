"""Floors on what the search finds in a fixed number of iterations, which take no account of the clock.

Each limit is a little worse than the worst of the seeds 0 to 4, so another plan from the same seed passes.
"""

import math
import random
from itertools import combinations

import pytest

import hadr
from bench.named import scenario_named
from tests.support.timetables import timetable


def vehicle_routing(customers, seed):
    """Every need can be met in time, so only the cost tells plans apart. It is the distance driven."""
    rng = random.Random(seed)
    places = {"depot": (50, 50)} | {
        f"C{n}": (rng.uniform(0, 100), rng.uniform(0, 100)) for n in range(customers)
    }
    needs = {name: rng.randint(5, 25) for name in list(places)[1:]}
    total = sum(needs.values())
    return timetable(
        commodities=[{"id": "aid", "pack": 1}],
        nodes=[{"id": name} for name in places],
        stock=[{"node": "depot", "commodity": "aid", "quantity": total}],
        demand=[
            {"node": name, "commodity": "aid", "quantity": need, "deadline": 24}
            for name, need in needs.items()
        ],
        vehicles=[
            {
                "id": "truck",
                "base": "depot",
                "count": total // 100 + 3,
                "max_weight": 100,
                "max_stops": customers,
            }
        ],
        routes=[
            # A leg costs half of its route.
            {"from": a, "to": b, "mean": 0.01, "sd": 0, "cost": 2 * round(math.dist(places[a], places[b]))}
            for a, b in combinations(places, 2)
        ],
    )


@pytest.mark.parametrize(
    ("name", "iterations", "floor"),
    [
        pytest.param("valley-60-1", 10_000, 52.5, id="rounds"),
        pytest.param("valley-100-1", 20_000, 77.0, id="rounds with a helicopter"),
        pytest.param("relay-50-1", 15_000, 92.5, id="relay through hubs"),
        pytest.param("region-80-1", 20_000, 85.0, id="direct trips"),
        pytest.param("tight-24-1", 10_000, 74.4, id="direct trips within a budget"),
        pytest.param("field-24-1", 10_000, 82.0, id="repeated direct trips"),
    ],
)
def test_reliability_reaches_its_floor(name, iterations, floor):
    assert hadr.solve(scenario_named(name), iterations=iterations, threads=1).reliability >= floor


def test_vehicle_routing_meets_all_need_at_a_low_cost():
    result = hadr.solve(vehicle_routing(80, seed=1), iterations=20_000, threads=1)
    assert result.reliability == pytest.approx(100)
    assert result.cost <= 1400


def test_goods_for_sale_on_the_spot_are_not_bought_where_delivery_costs_less():
    scenario = vehicle_routing(30, seed=1)
    shops = [
        {"node": row["node"], "commodity": "aid", "quantity": row["quantity"], "price": 100}
        for row in scenario.demand
    ]
    with_shops = scenario.replace(stock=[*scenario.to_dict()["stock"], *shops])
    without, result = (hadr.solve(each, iterations=10_000, threads=1) for each in (scenario, with_shops))
    assert result.reliability == pytest.approx(100)
    assert result.cost <= 1.02 * without.cost


def test_a_second_stop_does_not_spoil_a_fair_plan():
    data = scenario_named("field-24-2").to_dict()
    data["settings"]["min_share"] = 50
    data["vehicles"][0]["max_stops"] = 2
    result = hadr.solve(hadr.Scenario.from_dict(data), iterations=30_000, threads=1)
    assert result.shortfall == pytest.approx(0)
    assert result.reliability >= 85


@pytest.mark.parametrize(
    ("name", "floor"), [("region-8-1", 66.5), ("paper-24-1", 83.0), ("relay-50-1", 93.0)]
)
def test_flexible_orders_reach_their_floor(name, floor):
    fixed = scenario_named(name)
    scenario = fixed.replace(settings=fixed.to_dict()["settings"] | {"orders": "flexible"})
    assert hadr.solve(scenario, iterations=15_000, threads=1).reliability >= floor
