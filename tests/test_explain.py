import json
import math
import re
from dataclasses import replace

import pytest
from scipy import stats

import hadr
from bench.asks import trial
from bench.families import make
from hadr.pages.explanation import explanation_text
from tests.support.checker import check
from tests.support.scenarios import FIELD_WORK, NOTATION, ROUNDS, tiny, tiny_rounds
from tests.support.timetables import timetable


def one_road(**changes):
    """A truck takes 100 food from a hub to a village in time. Changes are to last rows, or to the boat."""
    tables = {
        "settings": {},
        "commodities": [{"id": "food", "unit": "kg"}],
        "nodes": [{"id": "port"}, {"id": "hub"}, {"id": "V", "name": "Village"}],
        "stock": [{"node": "hub", "commodity": "food", "quantity": 100}],
        "demand": [{"node": "V", "commodity": "food", "quantity": 100, "deadline": 10}],
        "vehicles": [
            {"id": "boat", "base": "port", "max_weight": 100},
            {"id": "truck", "base": "hub", "max_weight": 100},
        ],
        "routes": [
            {"from": "port", "to": "hub", "mean": 2, "sd": 0},
            {"from": "hub", "to": "V", "mean": 2, "sd": 0, "cost": 10},
        ],
    }
    for table, cells in changes.items():
        rows = {"settings": [tables["settings"]], "boat": tables["vehicles"][:1]}.get(table) or tables[table]
        rows[-1].update(cells)
    return timetable(**tables)


def two_villages(**settings):
    """The truck can serve either village, and V needs more."""
    data = one_road(stock={"quantity": 200}, settings=settings).to_dict()
    data["nodes"].append({"id": "W"})
    data["demand"].append(data["demand"][0] | {"node": "W", "quantity": 60})
    data["routes"].append(data["routes"][1] | {"to": "W"})
    return hadr.Scenario.from_dict(data)


def solve(scenario):
    return hadr.solve(scenario, iterations=1000, threads=1)


def explained(scenario, **options):
    return hadr.explain(scenario, solve(scenario).plan, threads=1, **options)


def causes(explanation):
    return {cause: points for cause, points in explanation.causes.items() if points > 1e-6}


NORMAL = {"distribution": "normal", "mean": 2, "sd": 0.5}
ONE_CAUSE = [
    ("blocked_roads", 20, {"routes": {"passable": 0.8}}),
    ("missed_connections", 50, {"stock": {"available": 8, "available_sd": 1}}),
    ("lateness", 50, {"routes": NORMAL, "demand": {"deadline": 2}}),
    ("no_stock", 30, {"stock": {"quantity": 70}}),
    ("no_stock", 10, {"stock": {"quantity": 99}, "commodities": {"pack": 10}}),
    ("no_route", 100, {"routes": {"to": "port"}}),
    ("no_route", 100, {"commodities": {"needs": "cold"}}),
    ("no_route", 100, {"stock": {"node": "port"}, "settings": {"max_legs": 1}}),
    ("stranded_stock", 100, {"stock": {"node": "port"}, "boat": {"count": 0}}),
    ("no_time", 100, {"demand": {"deadline": 1}}),
    ("no_time", 100, {"vehicles": {"drives_from": "09:00", "drives_until": "17:00"}}),
    ("no_time", 100, {"nodes": {"open_from": "11:00", "open_until": "17:00"}}),
    ("no_time", 100, {"nodes": {"unloading": 9}, "vehicles": {"max_stops": 2}}),
    ("no_room", 50, {"vehicles": {"max_weight": 50, "trips_per_day": 1}}),
    ("no_room", 50, {"vehicles": {"max_weight": 50, "hours_per_day": 7, "max_stops": 2}}),
    ("no_time", 100, {"vehicles": {"available": 9}}),
    ("no_time", 100, {"routes": {"opens": 9}}),
    ("no_time", 100, {"stock": {"available": 9}}),
    ("no_time", 100, {"stock": {"node": "port"}, "demand": {"deadline": 3}}),
    ("no_money", 100, {"settings": {"budget": 9}}),
    ("no_money", 60, {"settings": {"budget": 50}, "stock": {"price": 1}}),
    ("no_money", 50, {"settings": {"budget": 15}, "vehicles": {"max_weight": 50, "count": 2}}),
    ("no_money", 50, {"settings": {"budget": 15}, "vehicles": {"max_weight": 50, "max_trips": 2}}),
    ("no_room", 40, {"vehicles": {"max_weight": 60}}),
    ("no_room", 40, {"vehicles": {"max_weight": 60}, "settings": {"budget": 10}}),
    ("no_room", 75, {"vehicles": {"max_volume": 25}, "commodities": {"volume": 1}}),
    ("no_room", 70, {"vehicles": {"max_weight": 10, "max_trips": 9}}),
    ("no_room", 50, {"vehicles": {"max_weight": 50, "count": 2}, "routes": {"max_trips": 1}}),
]


@pytest.mark.parametrize(("cause", "points", "changes"), ONE_CAUSE)
def test_a_scenario_with_one_cause_gets_that_cause(cause, points, changes):
    assert causes(explained(one_road(**changes), asks=0)) == pytest.approx({cause: points}, abs=1e-3)


def test_shipped_cargo_loses_to_roads_then_connections_then_lateness():
    scenario = one_road(routes=NORMAL | {"passable": 0.8}, stock={"available": 8, "available_sd": 1})
    plan = hadr.Plan([hadr.Trip("T1", "truck", 1, None, "hub", "V", 8)])
    expected = {"blocked_roads": 20, "missed_connections": 40, "lateness": 20}
    explanation = hadr.explain(scenario, plan, asks=0)
    assert causes(explanation) == pytest.approx(expected)
    (connection,) = explanation.connections
    assert (connection.feeder, connection.from_stock, connection.points) == (
        "stock-1",
        True,
        pytest.approx(20),
    )


def test_stock_that_a_trip_with_room_does_not_wait_for_has_no_time(case1, case1_plan):
    plan = hadr.Plan([replace(case1_plan.trips[2], depart=0)])
    explanation = hadr.explain(case1, plan, asks=0)
    assert explanation.causes["no_time"] == pytest.approx(60)
    assert [idle.vehicle for idle in explanation.idle_vehicles] == ["plane", "lorry"]
    assert sum(stock.quantity for stock in explanation.unused_stock) == pytest.approx(300)


def test_who_gets_nothing_comes_first_with_what_more_stock_would_not_cure(case1_data, case1_plan):
    case1_data["nodes"].append({"id": "B"})
    case1_data["demand"].append(case1_data["demand"][0] | {"node": "B", "quantity": 1})
    first = hadr.explain(hadr.Scenario.from_dict(case1_data), case1_plan, asks=0).deficiencies[0]
    assert (first.node, list(first.causes), first.also) == ("B", ["no_stock"], ("no_route",))


def test_the_riskiest_connection_comes_first(case1, case1_plan):
    riskiest, other = hadr.explain(case1, case1_plan, asks=0).connections
    assert (riskiest.feeder, riskiest.onward, riskiest.node, other.node) == ("T2", "T3", "F", "D")
    assert riskiest.chance == pytest.approx(stats.norm.cdf(4.4 - 1.713, 2.5, 0.8))
    at_stake = (20 + 40 * other.chance) * stats.gamma.cdf(1.8, 4, scale=0.3)
    assert riskiest.points == pytest.approx(at_stake * (1 - riskiest.chance), abs=0.01)


@pytest.mark.parametrize("seed", range(40))
def test_causes_sum_to_what_is_missing_and_each_ask_has_a_plan_that_shows_its_gain(seed):
    maker, features = (
        (tiny, FIELD_WORK + NOTATION) if seed < 30 else (tiny_rounds, FIELD_WORK + NOTATION + ROUNDS)
    )
    scenario = hadr.Scenario.from_dict(maker(seed, features))
    explanation = explained(scenario, asks=2)
    assert math.fsum(explanation.causes.values()) == pytest.approx(100 - explanation.reliability, abs=1e-6)
    deficiencies = hadr.paper.deficiencies(scenario, solve(scenario).plan)
    for row in explanation.deficiencies:
        assert math.fsum(row.causes.values()) == pytest.approx(deficiencies[row.demand], abs=1e-6)
    for ask in explanation.asks:
        verdict = check(ask.scenario.to_dict(), ask.plan.to_dict(), figures=False)
        assert verdict.violations == []
        gain = hadr.evaluate(ask.scenario, ask.plan).reliability - explanation.reliability
        if not any(row["min_share"] for row in scenario.demand):  # a fairer plan may be less reliable
            assert gain == pytest.approx(explanation.search_gain + ask.gain, abs=1e-5)
    assert explanation_text(scenario, explanation).startswith("Reliability")


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"stock": {"quantity": 70}}, {"kind": "stock", "amount": 30, "commodity": "food", "gain": 30}),
        (
            {"vehicles": {"max_weight": 60}},
            {"kind": "vehicle", "vehicle": "truck", "node": "hub", "gain": 40},
        ),
        ({"settings": {"budget": 0}}, {"kind": "money", "amount": 10, "gain": 100}),
        ({"vehicles": {"available": 30}}, {"kind": "deadline", "node": "V", "amount": 22, "gain": 100}),
    ],
)
def test_the_only_ask_is_the_cure_for_the_only_cause(changes, expected):
    (ask,) = explained(one_road(**changes)).asks
    assert {name: getattr(ask, name) for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(8))
def test_the_top_ask_is_as_good_as_trying_them_all_and_keeps_its_promise(seed):
    outcome = trial(seed)
    assert outcome.top >= 0.9 * outcome.best - 0.01
    assert outcome.broken_promise <= 0.01


def test_what_a_better_plan_gains_is_no_part_of_an_ask():
    explanation = hadr.explain(one_road(stock={"quantity": 70}), hadr.Plan())
    assert explanation.search_gain == pytest.approx(70)
    assert [ask.gain for ask in explanation.asks] == pytest.approx([30])


def test_threads_do_not_change_the_answer():
    scenario = hadr.Scenario.from_dict(make("tight", 8, 1))
    plan = solve(scenario).plan
    one, four = (hadr.explain(scenario, plan, asks=2, threads=threads) for threads in (1, 4))
    assert one.asks and one == four


def test_why_says_what_serving_a_place_takes_and_who_loses():
    explanation = explained(two_villages(), why="W")
    why = explanation.why
    assert why.reliability == pytest.approx(100 * 60 / 160)
    assert [(change.node, change.before, change.after) for change in why.gains] == [
        ("W", 0, pytest.approx(60))
    ]
    assert [(change.node, change.before, change.after) for change in why.losses] == [
        ("V", pytest.approx(100), 0)
    ]
    assert [trip.to for trip in why.plan.trips if trip.id in why.trips] == ["W"]
    assert [(ask.vehicle, ask.gain) for ask in explanation.asks] == [("truck", pytest.approx(37.5))]


def test_the_command_prints_text_or_json(cli, save):
    scenario = two_villages()
    files = save(scenario), save(solve(scenario).plan, "plan.json")
    text = cli("explain", *files).stdout
    assert "not enough transport   37.50" in text
    assert "One more vehicle like truck at hub          37.50" in text
    assert "Village" in cli("explain", *files, "--why", "w").stdout.split("Who would lose")[1]
    assert "Village gets all that it needs." in cli("explain", *files, "--why", "village").stdout
    data = json.loads(cli("explain", *files, "--json", "--why", "W").stdout)
    assert (data["causes"]["no_room"], data["asks"][0]["kind"], data["why"]["node"]) == (37.5, "vehicle", "W")
    assert "Did you mean" in cli("explain", *files, "--why", "Vilage", status=2).output
    assert "nothing is needed" in cli("explain", *files, "--why", "hub", status=2).output
    assert "not enough transport" in cli("explain", *files, "--time-limit", 0).stdout


def test_why_tells_a_longer_search_from_the_cost_of_favouring_and_writes_its_plan(cli, save):
    scenario = two_villages()
    why = hadr.explain(scenario, hadr.Plan(), why="W", asks=0, threads=1).why
    assert (why.search_gain, why.favour_cost) == pytest.approx((62.5, 25), abs=1e-3)
    files = save(scenario), save(hadr.Plan(), "plan.json")
    text = cli("explain", *files, "--why", "W", "--asks", 0, "-o", "first.json").stdout
    assert "A longer search alone raises reliability from 0.00 to 62.50." in text
    assert "To serve it first lowers reliability from 62.50 to 37.50." in text
    assert hadr.evaluate(scenario, hadr.read_plan("first.json")).reliability == pytest.approx(37.5)
    assert "--why" in cli("explain", *files, "-o", "first.json", status=2).output


def test_stock_that_nothing_can_fetch_is_named_and_is_not_no_route():
    data = one_road(stock={"quantity": 60}, boat={"count": 0}).to_dict()
    data["stock"].append({"node": "port", "commodity": "food", "quantity": 50})
    scenario = hadr.Scenario.from_dict(data)
    explanation = explained(scenario)
    assert causes(explanation) == pytest.approx({"stranded_stock": 40})
    assert "port still has food, but no vehicle can take that stock to Village." in explanation_text(
        scenario, explanation
    )
    data["vehicles"][1] |= {"ends_at": ["hub", "port"], "max_stops": 2, "max_trips": 3}
    assert causes(hadr.explain(hadr.Scenario.from_dict(data), hadr.Plan(), asks=0)).keys() == {"not_planned"}


@pytest.mark.parametrize("vehicle", [{}, {"max_stops": 2}, {"trips_per_day": 1}])
def test_an_idle_fleet_is_not_a_lack_of_room(vehicle):
    explanation = hadr.explain(one_road(vehicles=vehicle), hadr.Plan(), asks=0)
    assert (causes(explanation), explanation.trip_limits) == (pytest.approx({"not_planned": 100}), ())


@pytest.mark.parametrize(
    ("vehicle", "column"),
    [
        ({}, "max_trips"),
        ({"max_stops": 2}, "max_trips"),
        ({"trips_per_day": 1}, "trips_per_day"),
        ({"turnaround": 5}, None),
        ({"hours_per_day": 5}, None),
    ],
)
def test_a_limit_on_trips_is_named_only_where_it_binds(vehicle, column):
    limits = explained(one_road(vehicles={"max_weight": 60} | vehicle), asks=0).trip_limits
    assert [(each.vehicle, each.column, round(each.points)) for each in limits] == [
        ("truck", column, 40)
    ] * bool(column)


def test_several_stops_are_asked_for_where_they_help():
    data = two_villages().to_dict()
    data["vehicles"][1]["max_weight"] = 160
    data["routes"].append({"from": "V", "to": "W", "mean": 1, "sd": 0})
    asks = {ask.kind: ask for ask in explained(hadr.Scenario.from_dict(data)).asks}
    assert asks["stops"].gain == pytest.approx(37.5)
    assert [len(trip.calls) for trip in asks["stops"].plan.trips] == [2]


def test_stock_is_not_asked_for_where_no_donor_can_bring_it():
    data = one_road(routes={"max_trips": 0}).to_dict()
    data["stock"].append({"node": "V", "commodity": "food", "quantity": 5})
    assert [ask for ask in explained(hadr.Scenario.from_dict(data)).asks if ask.kind == "stock"] == []


def test_a_place_has_one_row_with_the_dates_of_its_needs():
    week = one_road(settings={"start": "2026-05-04 00:00"}, demand={"repeat": 7, "opens": 0})
    text = explanation_text(week, explained(week, asks=0))
    (row,) = (line for line in text.splitlines() if line.startswith("Village"))
    assert re.search(r"(Mon 4|Tue 5) May to \w+ (9|10) May +600 kg of food +no stock", row)


def test_an_infeasible_plan_is_not_explained(cli, save, case1_data, case1_plan):
    case1_data["settings"]["budget"] = 1
    assert "budget" in cli("explain", save(case1_data), save(case1_plan, "plan.json"), status=1).output
