"""The relaxation over trips, which holds for rounds, flexible orders and risks too."""

import itertools
import math
import random
import runpy
import sys

import pytest

import hadr
from hadr import _core
from hadr.model.problem import problem_of
from hadr.pages.summary import summary
from tests.support.bounds import margins
from tests.support.timetables import timetable

WORK = 10_000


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


@pytest.mark.parametrize("seed", range(30))
def test_it_is_never_below_an_enumeration_or_a_search(seed):
    assert min(margins(seed)) >= -1e-6


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("correlation", [0, 0.5])
def test_on_mixed_laws_it_is_never_below_the_best_order_of_stops(seed, correlation):
    scenario = villages(seed, 4, settings={"late_tolerance": seed % 2 * 0.3, "correlation": correlation})
    assert best_round(scenario) <= bound_of(scenario)


def test_it_is_never_below_a_published_solution(shared, monkeypatch):
    monkeypatch.setattr(sys, "path", [str(shared / "tools"), *sys.path])
    tool = runpy.run_path(shared / "tools" / "from_benchmark.py")
    for name, row in tool["published"](folder := shared / "data" / "benchmarks" / "top-chao").items():
        data = tool["read"](folder, name)
        best = 100 * float(row["best"]) / sum(need["priority"] for need in data["demand"])
        assert bound_of(hadr.Scenario.from_dict(data)) >= best - 1e-9, name


@pytest.mark.parametrize("seed", range(4))
def test_it_comes_near_the_best_round_where_time_binds(seed):
    scenario = villages(seed, law={"distribution": "lognormal"})
    best = best_round(scenario)
    assert best <= bound_of(scenario) < best + (100 - best) / 3


@pytest.mark.parametrize(
    ("van", "settings", "bound"),
    [
        ({"max_weight": 2}, {}, 40),
        ({"max_weight": 1, "max_trips": 3}, {}, 60),
        ({}, {"budget": 3, "late_tolerance": 100}, 50),
    ],
)
def test_it_counts_room_trips_and_money(van, settings, bound):
    scenario = villages(0, law={"mean": 0.5, "sd": 0}, settings=settings, **van)
    assert bound_of(scenario) == pytest.approx(bound, abs=0.1)


def shuttle(settings=None, **truck):
    """A truck takes 2 hours there and back, with a tenth of the need."""
    return timetable(
        settings=settings or {},
        commodities=[{"id": "food"}],
        nodes=[{"id": name} for name in ("port", "hub", "camp")],
        stock=[{"node": "hub", "commodity": "food", "quantity": 100}],
        demand=[{"node": "camp", "commodity": "food", "quantity": 100, "deadline": 100}],
        vehicles=[{"id": "truck", "base": "hub", "max_weight": 10, "max_stops": 2, "max_trips": 20} | truck],
        routes=[{"from": "hub", "to": "camp", "mean": 1, "sd": 0, "vehicle": "truck"}],
    )


@pytest.mark.parametrize(
    ("truck", "best"),
    [
        ({"until": 1.9}, 0),
        ({"until": 8}, 40),
        ({"until": 8, "turnaround": 1}, 30),
        ({"until": 48, "first_departure": "06:00", "last_departure": "09:00", "back_by": "10:00"}, 40),
    ],
)
def test_it_knows_a_units_hours_and_its_way_home(truck, best):
    assert best <= bound_of(shuttle(**truck)) <= 1.1 * best + 0.01


def test_it_knows_the_room_of_a_feeder():
    data = shuttle().to_dict()
    data["stock"][0]["node"] = "port"
    data["vehicles"].append({"id": "boat", "base": "port", "max_weight": 25, "max_trips": 1})
    data["routes"].append({"from": "port", "to": "hub", "mean": 1, "vehicle": "boat"})
    assert bound_of(hadr.Scenario.from_dict(data)) == pytest.approx(25, abs=0.1)


def test_flexible_orders_have_a_bound_below_the_ceiling():
    data = shuttle({"orders": "flexible"}).to_dict()
    data["routes"][0] |= {"sd": 0.2, "via": "ford"}
    data["risks"] = [{"id": "flood", "chance": 0.3, "via": "ford"}]
    result = hadr.solve(hadr.Scenario.from_dict(data), iterations=2000)
    assert result.reliability <= result.upper_bound < 70.5
    assert "need not mean" not in summary(result)


def test_the_summary_says_that_a_wide_gap_need_not_mean_a_poor_plan():
    assert "need not mean a poor plan" in summary(hadr.solve(hadr.example("cyclone"), iterations=300))


def test_a_stop_leaves_it_valid_and_able_to_go_on():
    scenario, stop = villages(1), _core.Stop()
    bound = _core.Bound(problem_of(scenario))
    stop.request()
    bound.tighten(_core.Plan(), WORK, stop)
    assert bound.value == pytest.approx(100)
    bound.tighten(_core.Plan(), WORK, _core.Stop())
    assert bound.value == bound_of(scenario) < 100
