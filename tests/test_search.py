"""The default search: what it finds, what it keeps, and how it stops."""

import pytest

import hadr
from bench.named import scenario_named
from hadr import _core
from hadr.model.plan import to_core
from hadr.model.problem import problem_of
from tests.support.judging import assert_sound
from tests.support.scenarios import tiny
from tests.support.small_cases import miss
from tests.support.timetables import timetable


def depot(vehicles, routes, demand=None, **settings):
    """100 units of aid at a depot, and places that need them."""
    demand = demand or [{"node": "A", "quantity": 10, "deadline": 10}]
    return timetable(
        settings=settings,
        commodities=[{"id": "aid"}],
        nodes=[{"id": node} for node in ("D", "A", "B")],
        stock=[{"node": "D", "commodity": "aid", "quantity": 100}],
        demand=[{"commodity": "aid"} | row for row in demand],
        vehicles=[{"base": "D", "max_weight": 10} | row for row in vehicles],
        routes=[{"from": "D", "to": "A", "sd": 0} | row for row in routes],
    )


def with_settings(scenario, **settings):
    data = scenario.to_dict()
    return hadr.Scenario.from_dict(data | {"settings": data["settings"] | settings})


def mean_arrival(result):
    return _core.evaluate(problem_of(result.scenario), to_core(result.scenario, result.plan)).score.arrival


@pytest.mark.parametrize("seed", range(3))
def test_case1_ends_in_its_higher_maximum(case1, seed):
    result = hadr.solve(case1, seed=seed)
    assert result.reliability == pytest.approx(59.3296, abs=1e-3)
    assert [trip.depart for trip in result.plan.trips] == pytest.approx([0, 1.713, 4.4], abs=0.01)


def test_the_trap_does_not_wait_for_the_supplier():
    result = hadr.solve(hadr.example("case1-trap"))
    assert result.reliability == pytest.approx(55.469, abs=1e-3)
    assert next(trip.depart for trip in result.plan.trips if trip.origin == "D") == 0


def test_a_plan_at_its_bound_ends_the_search():
    result = hadr.solve(hadr.example("case2"), time_limit=600)
    assert (result.stop_reason, result.reliability) == ("optimal", pytest.approx(85, abs=1e-3))


@pytest.mark.parametrize("seed", range(30))
def test_tiny_scenarios_are_solved_as_well_as_by_enumeration(seed):
    assert miss(tiny(seed)) is None


def test_an_onward_trip_waits_for_its_feeder_until_its_last_window_closes():
    tables = {
        "format": "hadr-scenario/1",
        "settings": {"late_tolerance": 0, "max_legs": 2, "min_share": 10},
        "commodities": [
            {"id": "food", "importance": 1, "weight": 1.69, "volume": 0.4},
            {"id": "tents", "importance": 3, "weight": 1.9, "volume": 0.4, "needs": "cold"},
        ],
        "nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}, {"id": "D"}],
        "stock": [
            {"node": "A", "commodity": "food", "quantity": 33, "price": 0.5},
            {"node": "A", "commodity": "tents", "quantity": 23},
            {"node": "B", "commodity": "food", "quantity": 15},
        ],
        "demand": [
            {"node": "B", "commodity": "tents", "quantity": 21, "deadline": 6.6},
            {"node": "D", "commodity": "food", "quantity": 22, "deadline": 6.62},
            {"node": "D", "commodity": "tents", "quantity": 26, "deadline": 8.62},
        ],
        "vehicles": [
            {
                "id": "v1",
                "base": "A",
                "type": "boat",
                "max_weight": 21,
                "first_departure": "01:00",
                "last_departure": "06:30",
                "features": "cold",
            },
            {
                "id": "v2",
                "base": "B",
                "type": "boat",
                "max_weight": 20,
                "max_trips": 2,
                "turnaround": 0.5,
                "first_departure": "22:00",
                "last_departure": "03:00",
                "features": "winch cold",
            },
            {
                "id": "v3",
                "base": "B",
                "type": "boat",
                "max_weight": 32,
                "first_departure": "05:30",
                "last_departure": "21:00",
            },
        ],
        "routes": [
            {
                "from": "A",
                "to": "B",
                "mean": 1.82,
                "cost": 4,
                "sd": 0.182,
                "distribution": "lognormal",
                "max_weight": 12,
                "max_trips": 1,
            },
            {"from": "B", "to": "D", "mean": 1.88, "cost": 3, "max_weight": 25, "max_trips": 1},
            {
                "from": "A",
                "to": "C",
                "mean": 0.84,
                "cost": 1,
                "sd": 0.21,
                "distribution": "lognormal",
                "cycle": 1.51,
                "max_weight": 50,
                "max_trips": 2,
            },
            {
                "from": "A",
                "to": "D",
                "mean": 1.23,
                "cost": 2,
                "max_weight": 25,
                "max_trips": 2,
                "passable": 0.9,
            },
            {
                "from": "B",
                "to": "C",
                "mean": 1.95,
                "cost": 2,
                "sd": 0.487,
                "distribution": "lognormal",
                "vehicle": "boat",
                "max_weight": 12,
                "max_trips": 1,
            },
        ],
    }
    assert miss(tables) is None


def test_a_share_that_the_budget_cannot_buy_is_still_served_in_part():
    tables = {
        "format": "hadr-scenario/1",
        "settings": {"late_tolerance": 0, "max_legs": 3, "budget": 10},
        "commodities": [
            {"id": "food", "importance": 4, "weight": 1.63, "volume": 0.4},
            {"id": "tents", "importance": 3, "weight": 0.97, "volume": 0.4, "needs": "cold", "min_share": 60},
        ],
        "nodes": [
            {"id": "A", "handling": 0.25},
            {"id": "B", "handling": 0.25},
            {"id": "C", "handling": 0.25},
        ],
        "stock": [
            {"node": "A", "commodity": "food", "quantity": 9, "price": 0.5},
            {"node": "A", "commodity": "tents", "quantity": 39, "price": 0.5},
            {"node": "C", "commodity": "food", "quantity": 24, "price": 0.1},
        ],
        "demand": [
            {"node": "C", "commodity": "food", "quantity": 33, "deadline": 11.28},
            {"node": "C", "commodity": "tents", "quantity": 37, "deadline": 9.13},
        ],
        "vehicles": [
            {
                "id": "v1",
                "base": "A",
                "type": "truck",
                "max_weight": 45,
                "back_by": "18:00",
                "until": 9,
                "features": "cold",
            },
            {
                "id": "v2",
                "base": "B",
                "type": "boat",
                "max_weight": 32,
                "max_trips": 3,
                "turnaround": 0.5,
                "back_by": "07:00",
                "until": 9,
            },
        ],
        "routes": [
            {"from": "A", "to": "B", "mean": 1.76, "cost": 3, "sd": 0.44, "distribution": "normal"},
            {"from": "B", "to": "C", "mean": 0.84, "cost": 6, "sd": 0.42, "distribution": "normal"},
            {
                "from": "A",
                "to": "C",
                "mean": 2.08,
                "cost": 7,
                "sd": 0.208,
                "distribution": "weibull",
                "cycle": 3.74,
                "opens": 0.12,
                "closes": 1.12,
            },
        ],
    }
    assert miss(tables) is None


def test_a_draft_past_the_budget_loses_a_trip_before_it_loses_the_goods_that_it_buys():
    tables = {
        "commodities": [{"id": "rice"}],
        "nodes": [{"id": name} for name in "ABC"],
        "stock": [{"node": "A", "commodity": "rice", "quantity": 100, "price": 1}],
        "demand": [
            {"node": node, "commodity": "rice", "quantity": quantity, "deadline": 9}
            for node, quantity in (("B", 60), ("C", 10))
        ],
        "vehicles": [{"id": "truck", "base": "A", "count": 2, "max_weight": 100}],
        "format": "hadr-scenario/1",
        "routes": [{"from": "A", "to": node, "mean": 1, "sd": 0, "cost": 50} for node in "BC"],
    }
    rich = hadr.solve(hadr.Scenario.from_dict(tables), iterations=0)
    draft = to_core(rich.scenario, rich.plan)
    problem = problem_of(hadr.Scenario.from_dict(tables | {"settings": {"budget": 115}}))
    repaired = _core.evaluate(problem, _core.repair(problem, draft)).score
    assert (rich.reliability, rich.cost) == pytest.approx((100, 170))
    assert (repaired.reliability, repaired.cost) == pytest.approx((100 * 60 / 70, 110))


@pytest.mark.parametrize(
    ("name", "moves"),
    [
        *((name, 3000) for name in ("tight-24-7", "field-8-7", "tight-120-7", "field-24-7")),
        *((name, 50_000) for name in ("tight-24-7", "tight-60-7")),  # enough for further dives
    ],
)
def test_a_seed_gives_one_sound_plan_on_any_number_of_threads(name, moves):
    one, three = (hadr.solve(scenario_named(name), iterations=moves, seed=5, threads=n) for n in (1, 3))
    assert_sound(one)
    assert (one.plan, one.upper_bound, one.stop_reason) == (three.plan, three.upper_bound, "iterations")


@pytest.mark.parametrize("name", ["region-24-7", "field-8-7", "region-120-7"])
def test_no_trip_is_empty_and_no_shipment_worthless(name):
    scenario = scenario_named(name)
    plan = hadr.solve(scenario, iterations=2000).plan
    assert {trip.id for trip in plan.trips} == {leg for shipment in plan.shipments for leg in shipment.trips}
    points = {row["id"]: problem_of(scenario).points(index) for index, row in enumerate(scenario.demand)}
    chances = hadr.evaluate(scenario, plan).chances
    assert (
        min(points[s.demand] * s.quantity * c for s, c in zip(plan.shipments, chances, strict=True)) >= 1e-6
    )


@pytest.mark.parametrize("name", ["tight-24-7", "tight-120-7"])
def test_a_short_search_from_a_good_plan_is_no_worse(name):
    scenario = scenario_named(name)
    good = hadr.solve(scenario, iterations=6000)
    assert (
        hadr.solve(scenario, iterations=100, seed=1, start_from=good).reliability >= good.reliability - 1e-6
    )


def test_of_equally_reliable_plans_the_cheapest_is_taken():
    vehicles = [{"id": "helicopter"}, {"id": "truck"}, {"id": "van", "max_weight": 5, "count": 2}]
    costs = {"helicopter": 900, "truck": 100, "van": 40}
    routes = [
        {"vehicle": name, "mean": 1 if name == "helicopter" else 3, "cost": c} for name, c in costs.items()
    ]
    result = hadr.solve(depot(vehicles, routes))
    assert (result.reliability, result.cost) == (pytest.approx(100), 80)


def test_of_equally_cheap_plans_the_earliest_is_taken():
    vehicles = [{"id": "slow"}, {"id": "late", "available": 4}, {"id": "fast", "available": 1}]
    routes = [
        {"vehicle": name, "mean": mean, "cost": 5} for name, mean in (("slow", 6), ("late", 1), ("fast", 2))
    ]
    assert [(trip.vehicle, trip.depart) for trip in hadr.solve(depot(vehicles, routes)).plan.trips] == [
        ("fast", 1)
    ]


def test_fairness_comes_first_and_says_what_it_cost():
    demand = [
        {"node": "A", "quantity": 10, "deadline": 10, "priority": 3},
        {"node": "B", "quantity": 10, "deadline": 10, "min_share": 50},
    ]
    result = hadr.solve(depot([{"id": "truck"}], [{"mean": 1}, {"to": "B", "mean": 1}], demand))
    assert [trip.to for trip in result.plan.trips] == ["B"]
    assert (result.shortfall, result.reliability, result.fairness_cost) == pytest.approx((0, 25, 50))


def test_kept_trips_stay_as_they_are_and_say_what_they_cost():
    demand = [{"node": "A", "quantity": 30, "deadline": 10}, {"node": "B", "quantity": 2, "deadline": 10}]
    scenario = depot([{"id": "truck", "count": 2}], [{"mean": 1}, {"to": "B", "mean": 1}], demand)
    promised = hadr.Trip("T1", "truck", 2, "route-2", "D", "B", 3.5)
    result = hadr.solve(scenario, keep=hadr.Plan([promised]))
    assert result.plan.trips == (hadr.Trip("T2", "truck", 1, "route-1", "D", "A", 0), promised)
    assert (result.reliability, result.keep_cost) == pytest.approx((100 * 12 / 32, 100 * 8 / 32))


def test_kept_trips_stay_in_a_long_search_and_beside_another_start():
    scenario = scenario_named("field-24-7")
    start, other = (hadr.solve(scenario, iterations=1000, seed=seed).plan for seed in (0, 1))
    keep = hadr.Plan(other.trips[::4])
    result = hadr.solve(scenario, iterations=3000, keep=keep, start_from=start)
    assert_sound(result)
    assert set(keep.trips) <= set(result.plan.trips)


def test_haste_gives_up_no_more_than_it_may_and_arrives_as_hinted(case1_data):
    for row in case1_data["demand"]:
        row["deadline"] = 48
    patient = hadr.solve(hadr.Scenario.from_dict(case1_data))
    hasty = hadr.solve(with_settings(patient.scenario, haste=patient.haste_hint.haste))
    assert hasty.reliability_without_haste == pytest.approx(patient.reliability, abs=1e-3)
    assert hasty.reliability >= hasty.reliability_without_haste - patient.haste_hint.haste
    assert mean_arrival(patient) - mean_arrival(hasty) >= patient.haste_hint.hours - 0.01 > 1
    assert hasty.haste_hint is None


@pytest.mark.parametrize("max_stops", [1, 2])
def test_haste_leaves_no_cargo_on_a_connection_that_it_has_given_up(max_stops):
    scenario = timetable(
        settings={"haste": 5},
        commodities=[{"id": "rice"}],
        nodes=[{"id": "port"}, {"id": "hub"}, {"id": "camp"}],
        stock=[
            {"node": node, "commodity": "rice", "quantity": held} for node, held in [("port", 1), ("hub", 99)]
        ],
        demand=[{"node": "camp", "commodity": "rice", "quantity": 100, "deadline": 100}],
        vehicles=[
            {"id": "barge", "base": "port", "max_weight": 100},
            {"id": "truck", "base": "hub", "max_weight": 100, "max_stops": max_stops},
        ],
        routes=[{"from": "port", "to": "hub", "mean": 40, "sd": 1}, {"from": "hub", "to": "camp", "mean": 2}],
    )
    result = hadr.solve(scenario, iterations=500, threads=1)
    assert (result.reliability_without_haste, result.reliability) == pytest.approx((100, 99), abs=1e-3)
    assert [trip.vehicle for trip in result.plan.trips] == ["truck"]
    assert [shipment.quantity for shipment in result.plan.shipments] == pytest.approx([99])


def test_no_haste_is_hinted_where_waiting_pays(case1):
    assert hadr.solve(case1).haste_hint is None


def test_a_gap_ends_the_search_once_it_is_proven(case1):
    result = hadr.solve(case1, gap=0.5, time_limit=600)
    assert result.stop_reason in ("gap", "optimal")
    assert result.gap <= 0.5


def test_progress_is_reported_and_what_it_raises_reaches_the_caller(case1):
    seen = []
    result = hadr.solve(case1, progress=lambda seconds, reliability: seen.append(reliability))
    assert seen == sorted(seen)
    assert 0 < seen[-1] <= result.reliability + 1e-6
    with pytest.raises(ZeroDivisionError):
        hadr.solve(case1, progress=lambda *_: 1 / 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_limit": -1}, "time_limit is -1"),
        ({"iterations": 2.5}, "iterations is 2.5"),
        ({"gap": float("nan")}, "gap is nan"),
        ({"seed": "x"}, "seed is 'x'"),
        ({"method": "fast"}, "method is 'fast'"),
        ({"start_from": "plan.json"}, "hadr.read_plan"),
        ({"method": "paper", "gap": 1}, "takes no gap"),
    ],
)
def test_a_bad_option_is_named(case1, options, message):
    with pytest.raises(hadr.InputError, match=message):
        hadr.solve(case1, **options)


@pytest.mark.parametrize("seed", range(4))
def test_a_second_trip_leaves_at_the_last_moment_so_that_the_first_can_wait_for_stock(seed):
    scenario = depot(
        [{"id": "truck", "max_trips": 2}],
        [{"mean": 1.57}, {"mean": 3.5, "sd": 5}],
        [{"node": "A", "quantity": 20, "deadline": 10}],
    ).replace(
        stock=[{"node": "D", "commodity": "aid", "quantity": 20, "available": 5.29, "available_sd": 0.35}]
    )
    assert hadr.solve(scenario, seed=seed, threads=1).reliability == pytest.approx(75, abs=0.01)
