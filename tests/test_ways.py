"""The way home, passing through places, and hours at work over several days."""

import json
import random
from itertools import pairwise

import pytest

import hadr
from hadr.pages.summary import summary
from tests.support import checker
from tests.support.judging import by_formula
from tests.support.plans import feasible_plan
from tests.support.scenarios import FIELD_WORK, ROUNDS, tiny_rounds

PLAIN = [name for name in FIELD_WORK + ROUNDS if name not in ("repeat", "under_way")]


def network(roads, needs, deadline=24, **vehicle):
    """Return a scenario whose depot has all that is needed. A road is its ends, hours and other cells."""
    return {
        "format": "hadr-scenario/1",
        "settings": {"spread": 0},
        "commodities": [{"id": "food"}],
        "nodes": [{"id": node} for node in dict.fromkeys(node for road in roads for node in road[:2])],
        "stock": [{"node": "depot", "commodity": "food", "quantity": sum(needs.values())}],
        "demand": [
            {"node": n, "commodity": "food", "quantity": q, "deadline": deadline} for n, q in needs.items()
        ],
        "vehicles": [{"id": "truck", "base": "depot", "max_weight": 100} | vehicle],
        "routes": [{"from": a, "to": b, "mean": hours} | dict(*more) for a, b, hours, *more in roads],
    }


def solved(data, **options):
    result = hadr.solve(hadr.Scenario.from_dict(data), **{"iterations": 2000, "threads": 1} | options)
    verdict = checker.check(data, result.plan.to_dict())
    assert not verdict.violations
    assert (result.reliability, result.cost) == pytest.approx((verdict.reliability, verdict.cost), abs=1e-3)
    return result


RIVER = [("depot", "isle", 2, {"cost": 10}), ("isle", "depot", 8, {"cost": 50})]


@pytest.mark.parametrize("stops", [1, 3])
def test_a_boat_comes_back_upstream_by_the_row_for_that_way(stops):
    result = solved(network(RIVER, {"isle": 400}, deadline=20, max_trips=4, max_stops=stops))
    assert [trip.depart for trip in result.plan.trips] == [0, 10]
    assert (result.reliability, result.cost) == pytest.approx((50, 60))
    assert result.plan.to_dict()["format"] == "hadr-plan/1"


def test_the_bound_knows_a_quick_and_cheap_way_home():
    data = network(
        [("depot", "isle", 8, {"cost": 50}), ("isle", "depot", 2, {"cost": 10})],
        {"isle": 200},
        18,
        max_trips=2,
    )
    data["settings"]["budget"] = 60
    result = solved(data)
    assert result.reliability == result.upper_bound == pytest.approx(100)


def test_the_papers_method_pays_for_the_way_home():
    data = network(RIVER, {"isle": 200}, count=2)
    data["settings"]["budget"] = 45
    assert solved(data, method="paper", iterations=None).cost == 30


def test_of_several_ways_home_the_plan_names_one_that_is_open():
    roads = [
        ("depot", "A", 2),
        ("A", "depot", 1, {"id": "ford", "closes": 1}),
        ("A", "depot", 3, {"id": "bridge"}),
    ]
    (trip,) = solved(network(roads, {"A": 100})).plan.trips
    assert trip.end_route == "bridge"


@pytest.mark.parametrize(("named", "cost"), [(None, 1), ("bridge", 2)])
def test_a_trip_that_names_no_way_home_takes_the_first(named, cost):
    roads = [
        ("depot", "A", 2),
        ("A", "depot", 3, {"cost": 2}),
        ("A", "depot", 1, {"id": "bridge", "cost": 4}),
    ]
    plan = hadr.Plan([hadr.Trip("T1", "truck", 1, None, "depot", "A", 0, end_route=named)])
    assert hadr.Plan.from_dict(plan.to_dict()) == plan
    judged = hadr.evaluate(hadr.Scenario.from_dict(network(roads, {"A": 100})), plan)
    assert (judged.violations, judged.cost) == ((), cost)


@pytest.mark.parametrize(("hours", "reliability"), [(12, 100), (8, 100), (7.9, 0)])
def test_a_nights_rest_is_not_work(hours, reliability):
    day = {"drives_from": "06:00", "drives_until": "18:00", "hours_per_day": hours}
    assert solved(network([("depot", "far", 8)], {"far": 100}, 72, **day)).reliability == reliability


def test_the_hours_after_a_night_count_against_the_next_trip():
    day = {"drives_from": "06:00", "drives_until": "18:00", "hours_per_day": 10}
    scenario = hadr.Scenario.from_dict(
        network([("depot", "far", 8), ("depot", "near", 2)], {"far": 1}, 72, **day)
    )

    def violations(depart):
        trips = [
            hadr.Trip("T1", "truck", 1, None, "depot", "far", depart),
            hadr.Trip("T2", "truck", 1, None, "depot", "near", 38),
        ]
        return hadr.evaluate(scenario, hadr.Plan(trips)).violations

    assert not violations(8)
    assert "works 11 hours on one day" in violations(9)[0]


VALLEY = [("depot", "A", 1, {"cost": 2}), ("A", "B", 1, {"cost": 2}), ("B", "C", 1, {"cost": 2})]


@pytest.fixture(scope="module")
def valley():
    data = network(VALLEY, {"A": 10, "C": 10}, deadline=4, max_stops=2)
    data["nodes"] = [
        node | {"unloading": 0.5, "lat": 1 + n / 10, "lon": 1} for n, node in enumerate(data["nodes"])
    ]
    data["nodes"][2] |= {"name": "Baobab", "open_from": "20:00", "open_until": "21:00"}
    return hadr.Scenario.from_dict(data), solved(data)


def test_a_round_passes_through_places_without_stopping(valley):
    _, result = valley
    assert (result.reliability, result.cost) == (100, 6)
    document = result.plan.to_dict()
    assert document["format"] == "hadr-plan/3"
    stops = [(stop["node"], stop.get("pass", False)) for stop in document["trips"][0]["stops"]]
    assert stops == [("A", False), ("B", True), ("C", False), ("B", True), ("A", True)]


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx", "plan"])
def test_a_plan_that_passes_is_read_as_it_was_written(valley, tmp_path, name):
    scenario, result = valley
    hadr.write_plan(result, tmp_path / name)
    assert hadr.read_plan(tmp_path / name, scenario=scenario) == result.plan
    assert hadr.Plan.from_dict(result.to_frames()) == result.plan


def test_a_closed_section_stops_a_trip_that_only_passes_it(valley):
    scenario, result = valley
    again = hadr.replan(
        scenario, result.plan, [{"time": 0, "event": "closed", "id": "B"}], now=0, iterations=500
    )
    assert [[leg.to for leg in trip.legs] for trip in again.plan.trips] == [["A"]]


def test_a_trip_under_way_keeps_the_places_that_it_passes(valley):
    scenario, result = valley
    again = hadr.replan(
        scenario,
        result.plan,
        [{"time": 1.5, "event": "arrived", "id": "T1", "node": "A"}],
        now=2,
        iterations=500,
    )
    assert again.reliability == 100
    assert again.plan.past.trips[0].legs == result.plan.trips[0].legs


@pytest.mark.parametrize(
    ("stops", "message"),
    [
        ([{"node": "A", "pass": True}], "pass is yes for every stop"),
        (
            [{"node": "A", "pass": "yes", "wait_until": 3}, {"node": "B"}],
            "a vehicle that passes does not wait",
        ),
        ([{"node": "A", "pass": "perhaps"}, {"node": "B"}], "must be yes or no"),
    ],
)
def test_a_pass_that_makes_no_sense_is_refused(stops, message):
    with pytest.raises(hadr.InputError, match=message):
        hadr.Plan.from_dict(
            {"trips": [{"id": "T1", "vehicle": "truck", "from": "depot", "depart": 0, "stops": stops}]}
        )


def test_a_weak_bridge_on_the_way_limits_the_load():
    roads = [VALLEY[0], ("A", "B", 1, {"max_weight": 30}), VALLEY[2]]
    assert solved(network(roads, {"C": 100}, max_stops=2)).reliability == pytest.approx(30)


def test_a_tree_of_road_sections_is_planned_as_well_as_its_full_matrix():
    rng, parents = random.Random(1), {}
    for number in range(25):
        parents[f"V{number}"] = rng.choice(["depot", *parents][-4:]), rng.randint(1, 9)

    def up(node):
        return set() if node == "depot" else {node} | up(parents[node][0])

    def road(a, b):
        length = sum(parents[node][1] for node in up(a) ^ up(b))
        return a, b, length / 100, {"cost": length}

    needs, places = {node: rng.randint(5, 30) for node in parents}, ["depot", *parents]
    sections = [road(parent, node) for node, (parent, _) in parents.items()]
    matrix = [road(a, b) for n, a in enumerate(places) for b in places[n + 1 :]]
    one, other = (
        solved(network(roads, needs, max_stops=25, count=8), iterations=20_000)
        for roads in (sections, matrix)
    )
    assert one.reliability == pytest.approx(100)
    assert one.cost <= 1.01 * other.cost


def with_passes(seed):
    """Return a scenario and a plan in which some trips go back a leg and on again, or skip a stop."""
    data, rng = tiny_rounds(seed, PLAIN, trips=6), random.Random(seed)
    plan = json.loads(json.dumps(feasible_plan(data, seed)))
    for trip in (trip for trip in plan["trips"] if "stops" in trip):
        places = [trip["from"], *(stop["node"] for stop in trip["stops"])]
        at, (before, node) = rng.choice(list(enumerate(pairwise(places))))
        if len(places) > 2 and rng.random() < 0.4:
            trip["stops"][at] = {"node": node, "pass": True}
        else:
            trip["stops"][at:at] = [{"node": node, "pass": True}, {"node": before, "pass": True}]
    return data, plan


def test_the_judge_agrees_with_the_checker_on_plans_that_pass():
    feasible = 0
    for seed in range(150):
        data, plan = with_passes(seed)
        if "pass" not in str(plan) or not plan["shipments"]:
            continue
        theirs, ours = (
            checker.check(data, plan),
            hadr.evaluate(hadr.Scenario.from_dict(data), hadr.Plan.from_dict(plan)),
        )
        assert ours.feasible == (not theirs.violations), seed
        figures = ours if ours.feasible else by_formula(hadr.Scenario.from_dict(data), ours.plan)
        assert (figures.reliability, ours.cost) == pytest.approx(
            (theirs.reliability, theirs.cost), abs=1e-3
        ), seed
        feasible += ours.feasible
    assert feasible > 20


DAYLIGHT = {"drives_from": "06:00", "drives_until": "18:00"}


@pytest.mark.parametrize(
    ("cells", "place", "column", "words"),
    [
        ({"until": 9}, {}, "until", "cannot end that trip by its until, 09:00"),
        (
            {"first_departure": "09:00", "back_by": "18:00", "last_departure": "15:00"},
            {},
            "back_by",
            "cannot be back by 18:00",
        ),
        ({"hours_per_day": 9}, {}, "hours_per_day", "more than its hours_per_day, 9"),
        (
            DAYLIGHT,
            {"open_from": "19:00", "open_until": "21:00"},
            "open_from",
            "rests whenever goods are received",
        ),
        (
            DAYLIGHT | {"first_departure": "19:00", "last_departure": "20:00"},
            {},
            "first_departure",
            "when it rests",
        ),
    ],
)
@pytest.mark.parametrize("stops", [1, 2])
def test_a_trip_that_fits_into_no_day_is_not_blamed_on_routes_or_room(cells, place, column, words, stops):
    data = network([("depot", "far", 5)], {"far": 10}, 72, max_stops=stops, **cells)
    data["nodes"][1] |= place
    result = solved(data)
    explanation = hadr.explain(result.scenario, result, asks=0)
    assert explanation.causes["no_hours"] == pytest.approx(100)
    assert [(limit.vehicle, limit.column, limit.nodes) for limit in explanation.hours_limits] == [
        ("truck", column, ("far",))
    ]
    (warning,) = hadr.check(result.scenario)
    assert warning.startswith("vehicles: truck has a route to far, but") and words in warning


def test_a_vehicle_leaves_later_and_does_not_stand_at_a_closed_gate():
    data = network([("depot", "school", 1, {"sd": 0.25})], {"school": 10}, **DAYLIGHT)
    data["nodes"][1] |= {"open_from": "14:00", "open_until": "17:00"}
    result = solved(data)
    assert (result.reliability, result.plan.trips[0].depart) == pytest.approx((100, 12), abs=1e-4)


@pytest.mark.parametrize(
    ("cells", "is_said"),
    [({"available": 7}, False), ({"available": 9}, True), ({}, True), ({"available": 9} | DAYLIGHT, False)],
)
def test_the_summary_says_who_is_out_at_night(cells, is_said):
    text = summary(solved(network([("depot", "far", 6)], {"far": 10}, **cells)))
    assert ("Out at night, between 20:00 and 05:00: truck. To avoid that, set drives_from" in text) == is_said
