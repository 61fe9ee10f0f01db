"""The columns of rounds and working days, and plans with stops, as they are read and written."""

import json
from dataclasses import replace
from pathlib import Path

import jsonschema
import pytest

import hadr
from hadr import Plan, Scenario, Trip, TripStop, _core
from hadr.model.plan import from_core, to_core
from hadr.model.problem import problem_of, routes_between
from hadr.model.scenario import written_out
from tests.support.timetables import timetable


@pytest.fixture
def data():
    return {
        "commodities": [{"id": "food"}],
        "nodes": [
            {"id": name, "lat": 10, "lon": 0.2 * n} for n, name in enumerate(["Hub", "A", "B", "Port Town"])
        ],
        "stock": [{"node": "Hub", "commodity": "food", "quantity": 100}],
        "demand": [{"node": node, "commodity": "food", "quantity": 10, "deadline": 30} for node in "AB"],
        "vehicles": [{"id": "van", "type": "road", "base": "Hub", "max_weight": 50, "max_stops": 3}],
        "routes": [
            {"id": "HA", "from": "Hub", "to": "A", "mean": 1},
            {"id": "BA", "from": "B", "to": "A", "mean": 1},
            {"id": "HB", "from": "Hub", "to": "B", "mean": 2},
        ],
    }


def round_trip(**changes):
    stops = (TripStop("A", "HA"), TripStop("B", "BA", wait_until=8.123456789012345))
    return replace(Trip("T1", "van", 1, None, "Hub", "", 6, stops=stops, end_route="HB"), **changes)


def faults(data):
    with pytest.raises(hadr.InputError) as caught:
        timetable(**data)
    return str(caught.value)


def test_a_trip_is_kept_in_its_simplest_form():
    direct = Trip("T1", "van", 1, "HA", "Hub", "A", 6)
    assert round_trip(stops=[TripStop("A", "HA")], end="Hub", end_route=None) == direct
    assert round_trip(stops=["A", "B"]).calls == (TripStop("A"), TripStop("B"))
    assert direct.calls == (TripStop("A", "HA"),)
    moved = replace(direct, end="A")
    assert (moved.stops, moved.route, moved.to, moved.ends_at) == (direct.calls, None, "A", "A")
    assert [tuple(leg) for leg in round_trip().legs] == [
        ("Hub", "A", "HA"),
        ("A", "B", "BA"),
        ("B", "Hub", "HB"),
    ]


def test_only_a_plan_that_needs_the_second_format_gets_it():
    assert Plan([round_trip(stops=[TripStop("A")])]).to_dict()["format"] == "hadr-plan/1"
    document = Plan([round_trip()]).to_dict()
    assert document["format"] == "hadr-plan/2"
    assert document["trips"][0].keys() == {"id", "vehicle", "unit", "from", "depart", "end_route", "stops"}
    schema = Path(hadr.__file__).with_name("schemas") / "plan.schema.json"
    jsonschema.validate(document, json.loads(schema.read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", ["plan.json", "plan/"])
def test_a_plan_with_stops_reads_back_unchanged(tmp_path, name):
    direct = Trip("T2", "van", 1, "HA", "Hub", "A", 20)
    plan = Plan([round_trip(), direct, round_trip(id="T3", end="B")], [hadr.Shipment("s", "d", 3, ["T1"])])
    assert hadr.read_plan(hadr.write_plan(plan, f"{tmp_path}/{name}")) == plan
    assert Plan.from_dict(plan.to_frames()) == plan
    assert hadr.read_plan(hadr.write_plan(Plan([direct]), f"{tmp_path}/{name}")) == Plan([direct])


def test_the_table_of_stops_may_be_sorted():
    frames = Plan([round_trip()]).to_frames()
    assert Plan.from_dict(frames | {"stops": frames["stops"][::-1]}) == Plan([round_trip()])


def test_own_columns_of_a_first_format_plan_stay_the_users():
    row = {
        "id": "T1",
        "vehicle": "van",
        "from": "Hub",
        "to": "A",
        "depart": 6,
        "stops": ["tea"],
        "end": "18:00",
    }
    plan = Plan.from_dict({"trips": [row | {"ends": 1}], "stops": [{"what": "tea"}]})
    assert plan.trips == (Trip("T1", "van", 1, None, "Hub", "A", 6),)


def test_a_trip_needs_a_destination_or_stops():
    with pytest.raises(hadr.InputError, match="to is empty, and the trip has no stops"):
        Plan.from_dict({"trips": [{"id": "T1", "vehicle": "van", "from": "Hub", "depart": 6}]})


def test_routes_that_are_left_out_are_found(data):
    scenario = timetable(**data)
    bare = round_trip(stops=[replace(stop, route=None) for stop in round_trip().stops], end_route=None)
    assert from_core(scenario, to_core(scenario, Plan([bare]))).trips == (round_trip(),)


def test_a_route_is_driven_backwards_unless_a_row_as_close_runs_that_way(data):
    data["routes"] += [
        {"from": "A", "to": "Hub", "mean": 3},
        {"from": "A", "to": "B", "mean": 3, "vehicle": "road"},
    ]
    vehicle = problem_of(timetable(**data)).vehicle(0)
    assert (vehicle.routes, vehicle.backwards) == ([0, 2, 3, 4], [2, 4])
    data["vehicles"][0]["max_stops"] = 1
    vehicle = problem_of(timetable(**data)).vehicle(0)
    assert (vehicle.routes, vehicle.backwards) == ([0, 2], [])


def test_only_flights_from_the_base_are_listed(data):
    data["vehicles"][0]["speed"] = 100
    data["routes"] = [{"from": "A", "to": "Hub", "mean": 3, "vehicle": "van"}]
    scenario = timetable(**data)
    assert len(problem_of(scenario).data.routes) == 3
    assert list(routes_between(scenario, 0, "Hub", "A")) == [0]
    assert list(routes_between(scenario, 0, "B", "Hub")) == [1]
    assert list(routes_between(scenario, 0, "A", "B")) == [_core.FLIGHT]


@pytest.mark.parametrize("cell", ["hub, port town", "Hub Port Town", "Hub;Port Town", "Hub,Port Town"])
def test_ends_at_is_read_as_people_type_it(data, cell):
    data["vehicles"][0]["ends_at"] = cell
    assert timetable(**data).vehicles[0]["ends_at"] == ("Hub", "Port Town")


def test_any_means_every_node(data, tmp_path):
    data["vehicles"][0]["ends_at"] = "Any"
    scenario = hadr.read(hadr.convert(timetable(**data), tmp_path / "folder"))
    assert problem_of(scenario).vehicle(0).ends_at == [0, 1, 2, 3]
    assert scenario.to_dict()["vehicles"][0]["ends_at"] == "any"


@pytest.mark.parametrize(
    ("table", "cells", "words"),
    [
        ("vehicles", {"ends_at": "Hubb"}, "ends_at names 'Hubb', which is not an id in nodes. Did you mean"),
        ("vehicles", {"max_stops": 10_001}, "must be from 1 to 10,000"),
        ("vehicles", {"drives_from": "06:00"}, "drives_until is empty, but drives_from is not"),
        ("vehicles", {"max_stops": 1, "unit_node": "A"}, "can start only at its base"),
        ("nodes", {"open_from": "08:00", "open_until": "08:00"}, "always open, leave both empty"),
        ("demand", {"repeat": 1000}, "last deadline is more than 17,520 hours"),
        ("demand", {"repeat": 250_000, "every": 0.001}, "repeat makes 250,001 rows"),
    ],
)
def test_faults_in_the_new_columns_are_named(data, table, cells, words):
    data[table][0] |= cells
    assert words in faults(data)


def test_a_daily_limit_lifts_an_empty_max_trips(data):
    data["vehicles"][0]["trips_per_day"] = 2
    assert problem_of(timetable(**data)).vehicle(0).units[0].max_trips == _core.ANY_NUMBER
    data["vehicles"][0]["max_trips"] = 3
    assert problem_of(timetable(**data)).vehicle(0).units[0].max_trips == 3


def test_units_may_start_apart(data):
    data["vehicles"][0] |= {"count": 2, "unit_node": "Port Town A", "unit_hours_that_day": [0, 2.5]}
    units = problem_of(timetable(**data)).vehicle(0).units
    assert [(unit.node, unit.hours_that_day) for unit in units] == [(3, 0), (1, 2.5)]


def test_a_repeated_need_keeps_its_clock_time_when_the_clocks_change(data):
    data["settings"] = {"start": "2026-03-28 00:00", "timezone": "Europe/Paris"}
    data["demand"][0] |= {"opens": 6, "deadline": 18, "repeat": 2}
    data["demand"][1] |= {"deadline": 18, "repeat": 2, "every": 12}
    scenario = timetable(**data)
    assert [(row["id"], row["opens"], row["deadline"]) for row in scenario.demand] == [
        ("demand-1#1", 6, 18),
        ("demand-1#2", 29, 41),
        ("demand-2#1", None, 18),
        ("demand-2#2", None, 30),
    ]
    assert len(scenario.to_dict()["demand"]) == 2
    assert Scenario.from_dict(written_out(scenario)).demand == scenario.demand


@pytest.mark.parametrize(
    ("table", "cells", "trip", "sentence"),
    [
        (
            "vehicles",
            {"max_stops": 1, "ends_at": "Hub"},
            {},
            "has 2 stops, but the vehicle's max_stops is 1.",
        ),
        ("vehicles", {"max_stops": 1}, {}, "the vehicle has a max_stops of 1 and no ends_at."),
        ("vehicles", {}, {"stops": ["A", "B", "A"], "end_route": None}, "comes to A twice."),
        (
            "vehicles",
            {},
            {"end": "B"},
            "ends at B, but the vehicle has no ends_at, so it must end at its base",
        ),
        (
            "vehicles",
            {},
            {"stops": ["A", "Port Town"], "end_route": None},
            "takes this vehicle from A to Port Town.",
        ),
        ("vehicles", {"unit_node": "B"}, {}, "leaves from Hub, but unit 1 is then at B."),
        (
            "vehicles",
            {"drives_from": "07:00", "drives_until": "19:00"},
            {},
            "drives only from 07:00 to 19:00.",
        ),
        ("vehicles", {"trips_per_day": 0}, {}, "a trip too many for unit 1 on that day: trips_per_day is 0."),
        ("vehicles", {"hours_per_day": 4}, {}, "works 5.14 hours on that day, but hours_per_day is 4."),
        ("vehicles", {"back_by": "11:00"}, {}, "is due back at 11:08, but the vehicle's back_by is 11:00."),
        ("nodes", {"open_from": "08:00", "open_until": "17:00"}, {}, "plans to unload at A at 07:00, but"),
        ("routes", {"closes": 7}, {}, "goes from A to B at a time when that route is not sure to be open."),
        ("routes", {"max_weight": 4}, {}, "still carries a weight of 10 on a route whose max_weight is 4."),
        ("demand", {"opens": 9}, {}, "could be unloaded from 08:07, but its demand row opens at 09:00."),
    ],
)
def test_a_broken_rule_of_rounds_is_said_in_a_sentence(data, table, cells, trip, sentence):
    data[table][table != "vehicles"] |= cells
    plan = Plan([round_trip(**trip)], [hadr.Shipment("stock-1", "demand-2", 10, ["T1"])])
    assert sentence in hadr.evaluate(timetable(**data), plan).violations[0]


def test_the_papers_method_refuses_the_new_columns_by_name(data):
    data["nodes"][1]["unloading"] = 0.5
    with pytest.raises(hadr.InputError, match=r"(?s)unloading is set.*max_stops allows more than 1"):
        hadr.solve(timetable(**data), method="paper")
