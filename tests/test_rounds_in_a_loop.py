"""The objective and the simulation on plans with stops, waits, other ends and nights."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import hadr
from hadr import Plan, Scenario, Shipment, Trip, TripStop, _core
from hadr.model.plan import to_core
from hadr.model.problem import problem_of
from tests.support.judging import by_formula
from tests.support.plans import feasible_plan
from tests.support.scenarios import tiny_rounds
from tests.support.timetables import timetable

SEEDS = range(24)


@cache
def sample(seed):
    data = tiny_rounds(seed)
    return Scenario.from_dict(data), Plan.from_dict(feasible_plan(data, seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_strict_simulation_has_the_mean_of_the_model(seed):
    played = hadr.simulate(*sample(seed), runs=20_000, seed=seed, threads=1)
    assert played.mean == pytest.approx(played.reliability, abs=4 * played.standard_error + 0.01)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_policy_gives_the_same_runs_on_any_number_of_threads(seed):
    for policy in ("strict", "wait", "roll"):
        one, two = (
            hadr.simulate(*sample(seed), runs=200, policy=policy, shared_risk=True, threads=n) for n in (1, 2)
        )
        assert one.outcomes.tolist() == two.outcomes.tolist()


@pytest.mark.parametrize("seed", SEEDS)
def test_within_bounds_and_constraints_a_plan_stays_feasible_and_the_objective_follows_the_judge(seed):
    scenario, plan = sample(seed)
    objective = hadr.compile(scenario).objective(plan)
    start, bounds, draw = objective.start, objective.bounds, np.random.default_rng(seed)
    for _ in range(8):
        corner = np.where(draw.random(len(start)) < 0.5, bounds.lb, bounds.ub)
        step = np.where(draw.random(len(start)) < 0.6, corner - start, 0)
        for limits in objective.constraints:
            while (limits.A @ (start + step) > np.maximum(limits.ub, limits.A @ start)).any():
                step *= draw.random(len(start)) < 0.8
        judged = hadr.evaluate(scenario, objective.plan(start + step))
        assert not judged.violations
        assert -objective(start + step) == pytest.approx(judged.reliability, abs=1e-4)


def two_rounds(*, wait=None, deadline=15, tolerance=2, trips=(), lorry=(), leg=(), **truck):
    """A lorry calls at B and then at the hub C, where a truck takes its cargo on to D and E."""
    names = "ABCDE"
    scenario = timetable(
        settings={"late_tolerance": tolerance},
        commodities=[{"id": "food"}],
        nodes=[{"id": name, "unloading": 0.25, "handling": 0.25} for name in names],
        stock=[{"id": "store", "node": "A", "commodity": "food", "quantity": 30}],
        demand=[
            {"id": name, "node": name, "commodity": "food", "quantity": 10, "deadline": due}
            for name, due in zip("BDE", (9, deadline - 1, deadline), strict=True)
        ],
        vehicles=[
            {"id": "lorry", "base": "A", "max_weight": 30, "max_stops": 2, "ends_at": "any"} | dict(lorry),
            {"id": "truck", "base": "C", "max_weight": 30, "max_stops": 2, "ends_at": "any"} | truck,
        ],
        routes=[
            {"id": a + b, "from": a, "to": b, "mean": 2, "sd": 0.7} | (dict(leg) if b == "E" else {})
            for a, b in ("AB", "BC", "CD", "DE", "CE")
        ],
    )
    there = (TripStop("B", wait_until=wait), TripStop("C"))
    onward = (TripStop("D", wait_until=wait and wait + 5), TripStop("E"))
    rounds = [
        Trip("T1", "lorry", 1, None, "A", "C", 6.3, stops=there, end="C"),
        Trip("T2", "truck", 1, None, "C", "E", 11.2, stops=onward, end="E"),
    ]
    cargo = [Shipment("store", name, 10, ("T1",) if name == "B" else ("T1", "T2")) for name in "BDE"]
    return scenario, Plan([*rounds, *trips], cargo)


NIGHTS = {"drives_from": "06:00", "drives_until": "15:00"}


@pytest.mark.parametrize("tolerance", [0, 2, 15])
@pytest.mark.parametrize("wait", [None, 8.2])
@pytest.mark.parametrize(
    "days", [{}, NIGHTS, {"drives_from": "07:00", "drives_until": "11:00", "night_speed": 0.7}]
)
def test_the_gradient_matches_differences_of_the_judge(tolerance, wait, days):
    scenario, plan = two_rounds(wait=wait, tolerance=tolerance, deadline=16, lorry=days, **days)
    objective = hadr.compile(scenario).objective(plan)

    def exact(x):
        return -by_formula(scenario, objective.plan(x)).reliability

    steps = 0.01 * np.eye(len(objective.start))
    slopes = [(exact(objective.start + step) - exact(objective.start - step)) / 0.02 for step in steps]
    assert min(np.abs(slopes[:2])) > 0.05
    assert objective.gradient(objective.start) == pytest.approx(slopes, abs=5e-3)


def mean_under(policy, scenario, plan, **options):
    return hadr.simulate(scenario, plan, policy=policy, runs=20_000, threads=1, **options).mean


@pytest.mark.parametrize("wait", [None, 8.2])
@pytest.mark.parametrize("days", [{}, NIGHTS])
def test_a_round_waits_for_its_feeder_as_long_as_that_helps(wait, days):
    scenario, plan = two_rounds(wait=wait, deadline=48, **days)
    first, second = _core.wait_until(problem_of(scenario), to_core(scenario, plan))
    assert first == 6.3
    assert second == pytest.approx(15, abs=1e-3) if days else 46 < second < 50
    served_at_b = hadr.evaluate(scenario, replace(plan, shipments=plan.shipments[:1])).reliability
    assert mean_under("wait", scenario, plan) == pytest.approx(served_at_b + 200 / 3, abs=0.4)
    assert mean_under("strict", scenario, plan) < served_at_b + 50


@pytest.mark.parametrize(("max_weight", "rolled"), [(None, 20), (4, 14)])
def test_missed_cargo_rolls_onto_a_later_round_as_far_as_each_leg_has_room(max_weight, rolled):
    later = Trip("T3", "truck", 2, None, "C", "E", 30, stops=(TripStop("D"), TripStop("E")), end="E")
    scenario, plan = two_rounds(deadline=100, trips=[later], count=2, leg={"max_weight": max_weight})
    too_early = Trip("T2", "truck", 1, None, "C", "D", 0, stops=(TripStop("D"), TripStop("E")), end="E")
    plan = replace(
        plan, trips=[plan.trips[0], replace(too_early, to="E"), later], shipments=plan.shipments[1:]
    )
    if max_weight:  # the booked trip takes the other road, which has no limit
        scenario = scenario.replace(
            routes=[*scenario.to_dict()["routes"], {"id": "detour", "from": "D", "to": "E", "mean": 3}]
        )
        trips = [
            replace(trip, stops=(trip.stops[0], TripStop("E", route)))
            for trip, route in zip(plan.trips[1:], ("detour", "DE"), strict=True)
        ]
        plan = replace(plan, trips=[plan.trips[0], *trips])
    assert mean_under("strict", scenario, plan) == 0
    assert mean_under("roll", scenario, plan) == pytest.approx(100 * rolled / 30)


def test_a_trip_is_called_off_if_the_one_that_brings_its_vehicle_was():
    def played(closes):
        scenario = timetable(
            commodities=[{"id": "food"}],
            nodes=[{"id": name} for name in "ABCD"],
            stock=[{"id": "store", "node": "C", "commodity": "food", "quantity": 1}],
            demand=[{"id": "need", "node": "D", "commodity": "food", "quantity": 1, "deadline": 100}],
            vehicles=[{"id": "truck", "base": "A", "max_weight": 1, "max_trips": 3, "ends_at": "any"}],
            routes=[
                {"from": "A", "to": "B", "distribution": "normal", "mean": 5, "sd": 1},
                {"from": "B", "to": "C", "mean": 1, "sd": 0, "closes": closes},
                {"from": "C", "to": "D", "mean": 1, "sd": 0},
            ],
        )
        trips = [
            Trip(f"T{k}", "truck", 1, None, a, b, depart, end=b)
            for k, (a, b, depart) in enumerate([("A", "B", 0), ("B", "C", 7), ("C", "D", 20)])
        ]
        return mean_under("roll", scenario, Plan(trips, [Shipment("store", "need", 1, ("T2",))]))

    assert played(closes=None) == 100
    assert played(closes=7) == pytest.approx(50 * math.erfc(-2 / math.sqrt(2)), abs=0.4)


def test_rounds_that_cross_one_bridge_on_different_legs_are_blocked_together():
    bridge = {"via": "bridge", "passable": 0.5}
    scenario = timetable(
        commodities=[{"id": "food"}],
        nodes=[{"id": name} for name in "ABCD"],
        stock=[{"id": "store", "node": "A", "commodity": "food", "quantity": 2}],
        demand=[
            {"id": name, "node": name, "commodity": "food", "quantity": 1, "deadline": 99} for name in "CD"
        ],
        vehicles=[
            {"id": "truck", "base": "A", "max_weight": 1, "count": 2, "max_stops": 2, "ends_at": "any"}
        ],
        routes=[
            {"from": a, "to": b, "mean": 1} | more
            for a, b, more in [("A", "B", {}), ("B", "C", bridge), ("A", "D", bridge)]
        ],
    )
    trips = [
        Trip("C", "truck", 1, None, "A", "C", 0, stops=(TripStop("B"), TripStop("C")), end="C"),
        Trip("D", "truck", 2, None, "A", "D", 0),
    ]
    plan = Plan(trips, [Shipment("store", name, 1, (name,)) for name in "CD"])
    assert set(hadr.simulate(scenario, plan, runs=200).outcomes) == {0, 50, 100}
    assert set(hadr.simulate(scenario, plan, runs=200, shared_risk=True).outcomes) == {0, 100}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_window_holds_the_departures_that_the_judge_allows(seed):
    scenario, plan = sample(seed)
    problem = problem_of(scenario)
    rules = _core.Rule
    of_time = {
        rules.no_route,
        rules.until,
        rules.daily_hours,
        rules.back_by,
        rules.receiving_hours,
        rules.resting,
    }
    for trip in to_core(scenario, plan).trips:
        for time in np.arange(0.013, 50, 0.37):
            trip.depart = time
            judged = _core.evaluate(problem, _core.Plan([trip]))
            window = _core.window_of(problem, trip, time)
            allowed = not of_time & {violation.rule for violation in judged.violations}
            assert allowed == (window is not None and window.first <= time)
            for trip.depart in (window.first, min(window.last, 1000)) if window else ():
                assert not of_time & {v.rule for v in _core.evaluate(problem, _core.Plan([trip])).violations}


@pytest.mark.parametrize("seed", [*SEEDS, 73, 144, 193])  # in the last three, a wait counts in hours_per_day
def test_the_first_departure_after_other_trips_is_the_first_that_the_judge_allows(seed):
    scenario, plan = sample(seed)
    problem, trips = problem_of(scenario), to_core(scenario, plan).trips
    for duty in _core.Itinerary(problem, trips).duties().values():
        *before, trip = (trips[index] for index in duty)
        planned, trip.depart = trip.depart, 0
        first = _core.first_departure(problem, before, trip)
        assert first <= planned + _core.TIME_TOLERANCE
        for trip.depart in (*np.arange(before[-1].depart if before else 0, first - 1e-3, 0.37), first):
            violations = _core.evaluate(problem, _core.Plan([*before, trip])).violations
            assert bool(violations) == (trip.depart < first)
