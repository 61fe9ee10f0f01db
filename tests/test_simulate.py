"""The simulation against the model, and each policy against a case that can be worked by hand."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import hadr
from hadr import Plan, Shipment, Trip, _core
from hadr.model.plan import to_core
from hadr.model.problem import problem_of
from tests.support.timetables import timetable

NORMAL = {"distribution": "normal", "mean": 2, "sd": 0.5}
LAWS = {
    "normal": NORMAL,
    "normal, often below 0": {"distribution": "normal", "mean": 1, "sd": 2},
    "fixed": {"mean": 2, "sd": 0},
    "lognormal": {"mean": 2, "sd": 1},
    "gamma": {"distribution": "gamma", "mean": 2, "sd": 0.7},
    "gamma of small shape": {"distribution": "gamma", "mean": 2, "sd": 3},
    "weibull": {"distribution": "weibull", "mean": 2, "sd": 0.8},
    "rayleigh": {"distribution": "rayleigh", "mean": 2},
    "chi2": {"distribution": "chi2", "mean": 2, "df": 5},
    "f": {"distribution": "f", "mean": 2, "df": 6, "df2": 12},
    "pert": {"best": 1, "likely": 1.5, "worst": 5},
    "samples": {"samples": [1, 1.2, 2, 2, 2.5, 6]},
    "from Python": {"distribution": stats.triang(0.3, 1, 3)},
}


def relay(first=NORMAL, second=None, *, deadline=100, own=0, truck=None, **settings):
    """A lorry feeds a truck at B with 10 food, and `own` more lies there. All of it is needed at C."""
    return timetable(
        settings=settings,
        commodities=[{"id": "food"}],
        nodes=[{"id": name} for name in "ABC"],
        stock=[
            {"id": "far", "node": "A", "commodity": "food", "quantity": 10},
            {"id": "near", "node": "B", "commodity": "food", "quantity": own},
        ],
        demand=[{"id": "need", "node": "C", "commodity": "food", "quantity": 10 + own, "deadline": deadline}],
        vehicles=[
            {"id": "lorry", "base": "A", "max_weight": 10},
            {"id": "truck", "base": "B", "max_weight": 100, "max_trips": 2} | (truck or {}),
        ],
        routes=[
            {"id": "AB", "from": "A", "to": "B"} | first,
            {"id": "BC", "from": "B", "to": "C"} | (second or {"mean": 1, "sd": 0}),
        ],
    )


def relay_plan(scenario, *departures, own_on="T2"):
    trips = [Trip(f"T{n}", "truck", 1, "BC", "B", "C", depart) for n, depart in enumerate(departures, 2)]
    own = Shipment("near", "need", scenario.stock[1]["quantity"], (own_on,))
    feeder = Trip("T1", "lorry", 1, "AB", "A", "B", 0)
    return Plan([feeder, *trips], [Shipment("far", "need", 10, ("T1", "T2")), own])


def play(scenario, plan, **options):
    return hadr.simulate(scenario, plan, **{"runs": 40_000, "threads": 1} | options)


def assert_mean(simulation, expected):
    assert abs(simulation.mean - expected) <= 4 * simulation.standard_error + 0.01


def wait_until(scenario, plan):
    return _core.wait_until(problem_of(scenario), to_core(scenario, plan))


@pytest.mark.parametrize("late_tolerance", [0, 1.5])
@pytest.mark.parametrize("law", LAWS)
def test_the_strict_mean_is_the_reliability_for_every_distribution(law, late_tolerance):
    scenario = relay(
        LAWS[law], LAWS[law] | {"passable": 0.9}, deadline=4.5, own=5, late_tolerance=late_tolerance
    )
    plan = relay_plan(scenario, 2.3)
    assert_mean(play(scenario, plan, runs=200_000), hadr.evaluate(scenario, plan).reliability)


@pytest.mark.parametrize("waited", [1, 2.5, 4.5])
@pytest.mark.parametrize("law", ["normal", "lognormal", "gamma", "from Python"])
def test_the_strict_mean_is_the_reliability_for_cargo_under_way(law, waited):
    scenario = relay(LAWS[law])
    aboard = {"route": "AB", "departed": 0, "not_before": waited, "passable": 0.8, "handling": 0.1}
    scenario = scenario.replace(
        stock=[{"id": "far", "node": "B", "commodity": "food", "quantity": 10} | aboard]
    )
    plan = Plan(
        [Trip("T2", "truck", 1, "BC", "B", "C", waited + 0.4)], [Shipment("far", "need", 10, ("T2",))]
    )
    assert_mean(play(scenario, plan), hadr.evaluate(scenario, plan).reliability)


def test_a_lateness_curve_from_python_is_played_too():
    scenario = relay(second=NORMAL, deadline=4, late_tolerance=lambda late: max(0.0, 1 - late / 3))
    plan = relay_plan(scenario, 2.5)
    assert_mean(play(scenario, plan), hadr.evaluate(scenario, plan).reliability)


@pytest.mark.parametrize("sds", [1, 3, 3.8])
def test_normal_draws_have_the_right_tail(sds):
    scenario = relay({"distribution": "normal", "mean": 10, "sd": 1})
    missed = 1 - play(scenario, relay_plan(scenario, 10 + sds), runs=3_000_000).mean / 100
    tail = stats.norm.sf(sds)
    assert missed == pytest.approx(tail, abs=4 * math.sqrt(tail / 3e6))


@pytest.mark.parametrize("late_share", [0.6, 0.3, 0.05, 0.001])
@pytest.mark.parametrize("law", ["normal", "lognormal", "gamma", "weibull", "chi2"])
def test_late_draws_follow_the_law_beyond_the_deadline(law, late_share):
    """A lateness curve that falls evenly turns each outcome back into its travel time."""
    scenario = relay({"mean": 1, "sd": 0}, LAWS[law], late_tolerance=lambda late: max(0.0, 1 - late / 100))
    travel = problem_of(scenario).route(1).travel
    limit = travel.quantile(1 - late_share)
    scenario = scenario.replace(demand=[scenario.to_dict()["demand"][0] | {"deadline": 1 + limit}])
    late = 100 - play(scenario, relay_plan(scenario, 1), runs=500_000).outcomes
    for share in late_share * np.array([0.9, 0.5, 0.1]):
        later = np.mean(late > travel.quantile(1 - share) - limit)
        assert later == pytest.approx(share, abs=4 * math.sqrt(share / len(late)))


@pytest.mark.parametrize("policy", ["strict", "wait", "roll"])
def test_a_seed_gives_the_same_runs_on_any_number_of_threads(case1, case1_plan, policy):
    one, many, other = (
        play(case1, case1_plan, runs=5_001, policy=policy, shared_risk=True, seed=seed, threads=threads)
        for seed, threads in ((7, 1), (7, 5), (8, 1))
    )
    assert one == many
    assert np.array_equal(one.outcomes, many.outcomes)
    assert not np.array_equal(one.outcomes, other.outcomes)


def test_the_figures_describe_the_outcomes():
    scenario = relay(own=10, second={"mean": 1, "sd": 0, "passable": 0.85})
    simulation = play(scenario, relay_plan(scenario, 2))
    outcomes = simulation.outcomes
    assert simulation.mean == pytest.approx(outcomes.mean())
    assert simulation.standard_error == pytest.approx(stats.sem(outcomes))
    assert [round(points) for points in simulation.percentiles.values()] == [0, 0, 50, 50, 100, 100, 100]
    assert simulation.bad_day == 0
    assert simulation.chance_of_nothing == {"C": pytest.approx(np.mean(outcomes < 1))}


def test_cargo_too_late_to_matter_counts_as_nothing():
    scenario = relay({"mean": 1, "sd": 0}, deadline=2, late_tolerance=1)
    chances = [
        play(scenario, relay_plan(scenario, depart), runs=10).chance_of_nothing["C"] for depart in (2, 4)
    ]
    assert chances == [0, 1]


def test_a_trip_waits_as_long_as_its_own_cargo_is_still_in_time():
    scenario = relay(deadline=3.5, own=50)
    plan = relay_plan(scenario, 2)
    assert wait_until(scenario, plan) == [0, pytest.approx(2.5, abs=1 / 60)]
    made = stats.norm.cdf(wait_until(scenario, plan)[1], 2, 0.5)
    assert_mean(play(scenario, plan, policy="wait"), 100 * (50 + 10 * made) / 60)


@pytest.mark.parametrize(
    ("truck", "later", "limit"),
    [({"last_departure": "02:15"}, [], 2.25), ({"until": 4.2}, [], 2.2), ({}, [4.1], 2.1)],
)
def test_waiting_keeps_to_the_windows_and_to_the_next_trip(truck, later, limit):
    scenario = relay(truck=truck)
    assert wait_until(scenario, relay_plan(scenario, 2, *later))[1] == pytest.approx(limit)


def test_no_other_limit_on_waiting_is_worth_more():
    scenario = relay(second=NORMAL, deadline=5, own=30)
    limit = wait_until(scenario, relay_plan(scenario, 2))[1]
    feeder = stats.norm.ppf(np.linspace(0, 1, 20_001)[1:-1], 2, 0.5)

    def worth(until):
        in_time = stats.norm.cdf(5 - np.clip(feeder, 2, until), 2, 0.5)
        return np.mean((30 + 10 * (feeder <= until)) * in_time)

    assert limit > 2
    assert worth(limit) == pytest.approx(max(map(worth, np.linspace(2, 4, 101))), abs=0.03)


@pytest.mark.parametrize(("room", "pack", "rolled"), [(100, None, 10), (24.5, None, 4.5), (24.5, 2, 4)])
def test_missed_cargo_rolls_onto_a_later_trip_as_far_as_it_has_room(room, pack, rolled):
    scenario = relay(own=20, truck={"max_weight": room}).replace(commodities=[{"id": "food", "pack": pack}])
    plan = relay_plan(scenario, 2, 20, own_on="T3")
    assert_mean(play(scenario, plan, policy="roll"), 100 * (20 + 0.5 * 10 + 0.5 * rolled) / 30)


@pytest.mark.parametrize("policy", ["wait", "roll"])
def test_a_vehicle_that_is_back_late_can_miss_its_last_window(policy):
    second = {"distribution": "normal", "mean": 2, "sd": 0.4}
    cycle = 2 * 2 + 2.33 * 0.4
    scenario = relay({"mean": 1, "sd": 0}, second | {"closes": 1 + cycle}, own=10)
    plan = relay_plan(scenario, 1, 1 + cycle, own_on="T3")
    assert play(scenario, plan).mean == pytest.approx(100)
    assert_mean(play(scenario, plan, policy=policy), 50 + 50 * stats.norm.cdf(2.33 / math.sqrt(2)))


def two_roads(via, second_route, second_depart, law):
    scenario = relay(own=20, truck={"count": 2}, deadline=second_depart + 10)
    road = {"from": "B", "to": "C", "via": via} | law
    scenario = scenario.replace(
        routes=[road | {"id": "BC"}, road | {"id": "detour", "mean": law["mean"] + 0.01}]
    )
    trips = [
        Trip("T1", "truck", 1, "BC", "B", "C", 1),
        Trip("T2", "truck", 2, second_route, "B", "C", second_depart),
    ]
    return scenario, Plan(trips, [Shipment("near", "need", 10, (trip.id,)) for trip in trips])


@pytest.mark.parametrize(
    ("via", "route", "depart", "shared"),
    [
        ("", "BC", 1, True),
        ("", "BC", 2, False),
        ("", "detour", 1, False),
        ("ford", "detour", 23, True),
        ("ford", "BC", 25, False),
    ],
)
def test_trips_share_their_luck_in_a_convoy_or_at_one_crossing_on_one_day(via, route, depart, shared):
    scenario, plan = two_roads(via, route, depart, {"mean": 1, "sd": 0, "passable": 0.5})
    simulation = play(scenario, plan, shared_risk=True)
    assert simulation.chance_of_nothing["C"] == pytest.approx(0.5 if shared else 0.25, abs=0.01)
    assert_mean(simulation, simulation.reliability)


def test_trips_that_share_their_luck_are_slow_together():
    scenario, plan = two_roads("ford", "detour", 1, {"distribution": "gamma", "mean": 10, "sd": 3})
    alone, together = (play(scenario, plan, shared_risk=shared) for shared in (False, True))
    late = 1 - together.reliability * 1.5 / 100
    assert (alone.chance_of_nothing["C"], together.chance_of_nothing["C"]) == pytest.approx(
        (late**2, late), abs=0.01
    )
    assert_mean(together, together.reliability)


def test_an_empty_plan_delivers_nothing_unless_nothing_is_needed(case1):
    assert play(case1, Plan(), runs=1).mean == 0
    assert play(case1.replace(demand=[]), Plan(), policy="roll", runs=3).mean == 100


@pytest.mark.parametrize(
    "option", [{"runs": 0}, {"runs": 10**12}, {"seed": -1}, {"policy": "hope"}, {"threads": 0}]
)
def test_a_bad_option_is_named(case1, case1_plan, option):
    with pytest.raises(hadr.InputError, match=f"^{next(iter(option))} is"):
        play(case1, case1_plan, **option)


def test_the_command_prints_text_or_json_and_refuses_an_infeasible_plan(cli, save, case1, case1_plan):
    files = save(case1), save(case1_plan, "plan.json")
    figures = json.loads(cli("simulate", *files, "--json", "--seed", 3).stdout)
    assert figures == hadr.simulate(case1, case1_plan, seed=3).to_dict()
    assert f"Mean {figures['mean']:.2f} points" in cli("simulate", *files, "--seed", 3).stdout
    early = replace(case1_plan, trips=[replace(trip, depart=-1) for trip in case1_plan.trips])
    cli("simulate", files[0], save(early, "early.json"), status=1)
