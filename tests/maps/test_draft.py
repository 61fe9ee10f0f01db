"""Which rows `hadr routes` adds, whatever the source. These use straight lines."""

import pytest

import hadr
from tests.support.extracts import scenario_at

PLACES = {"A": (0, 0), "B": (30, 0), "C": (0, 40)}
TRUCK = {"id": "truck", "type": "road", "base": "A", "max_weight": 900, "max_stops": 1}
ROUNDS = TRUCK | {"max_stops": 5}
BOAT = {"id": "boat", "type": "river", "base": "B", "max_weight": 500}
PLANE = {"id": "plane", "base": "A", "max_weight": 500, "speed": 200}


def pairs_of(draft):
    return {row["from"] + row["to"] for row in draft.routes}


def test_a_straight_way_is_its_length_times_the_detour_within_the_range():
    draft = hadr.routes(scenario_at(PLACES | {"D": None}), speed=30, detour=1.5, max_km=65)
    assert {row["id"]: (row["mean"], row["x_km"]) for row in draft.routes if row["from"] < row["to"]} == {
        "route/A/B": (1.5, 45),
        "route/A/C": (2, 60),
    }
    assert draft.left_out["D"].reason == "no coordinates"


def test_a_row_that_is_there_is_kept_and_still_serves_backwards():
    mine = {"from": "B", "to": "A", "mean": 9, "x_note": "flooded"}
    draft = hadr.routes(scenario_at(PLACES, routes=[mine], vehicles=[ROUNDS]), speed=30)
    assert draft.scenario.to_dict()["routes"][0] == mine
    assert pairs_of(draft) == {"AC", "CA", "BC", "CB"}
    assert hadr.routes(draft.scenario, speed=60).routes == []


def test_a_vehicle_that_cannot_drive_backwards_gets_a_row_from_its_base():
    scenario = scenario_at(PLACES, routes=[{"from": "B", "to": "A", "mean": 9}], vehicles=[TRUCK])
    assert "AB" in pairs_of(hadr.routes(scenario, speed=30))


def test_rows_for_another_type_do_not_count():
    crossing = {"from": "B", "to": "C", "vehicle": "river", "mean": 3}
    scenario = scenario_at(PLACES, routes=[crossing], vehicles=[ROUNDS, BOAT])
    draft = hadr.routes(scenario, speed=30, vehicle="Road")
    assert len(draft.routes) == 6 and {row["vehicle"] for row in draft.routes} == {"road"}


def test_without_a_name_the_rows_are_for_all_that_do_not_fly_and_a_mixed_fleet_gets_a_note():
    assert hadr.routes(scenario_at(PLACES, vehicles=[TRUCK, PLANE]), speed=30).routes[0]["vehicle"] == "road"
    draft = hadr.routes(scenario_at(PLACES, vehicles=[TRUCK, BOAT, PLANE]), speed=30)
    assert draft.vehicles == ("truck", "boat")
    assert "every type: river and road" in draft.notes[0]


def test_one_vehicle_without_rounds_gets_only_rows_that_it_can_take():
    draft = hadr.routes(scenario_at(PLACES, vehicles=[TRUCK]), speed=30, vehicle="truck")
    assert pairs_of(draft) == {"AB", "AC"}
    assert hadr.check(draft.scenario) == []


def test_a_large_set_gets_near_neighbours_and_every_base_in_both_directions():
    places = {str(k): (k, 0) for k in range(300)}
    truck = ROUNDS | {"base": "0", "ends_at": ["0", "299"]}
    draft = hadr.routes(scenario_at(places, vehicles=[truck]), speed=30)
    for here, there in (("from", "to"), ("to", "from")):
        assert {int(row[there]) for row in draft.routes if row[here] == "150"} == {
            0,
            299,
            *range(144, 157),
        } - {150}


def test_too_many_rows_are_refused_before_the_map_is_read():
    with pytest.raises(hadr.InputError, match="Lower --neighbours"):
        hadr.routes(scenario_at(dict.fromkeys(map(str, range(600)))), osm="absent.osm", neighbours=500)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({}, "Give one source"),
        ({"speed": 30, "table": "times.csv"}, "Give one source"),
        ({"speed": 0}, "--speed is 0, but must be above 0"),
        ({"speed": float("nan")}, "--speed is nan"),
        ({"speed": 30, "wet": True}, "--wet goes with --osm, not with --speed"),
        ({"speed": 30, "detour": 0.5}, "--detour is 0.5, but must be from 1"),
        ({"speed": 30, "vehicle": "truk"}, "Did you mean 'truck'"),
        ({"speed": 30, "max_km": 1}, "No place can be joined to a base"),
    ],
)
def test_options_that_cannot_work_are_refused(options, said):
    with pytest.raises(hadr.InputError, match=said):
        hadr.routes(scenario_at(PLACES), **options)


def test_the_command_keeps_a_log_among_the_tables_and_never_overwrites_its_input(cli, tmp_path):
    hadr.convert(scenario_at(PLACES), "before")
    (tmp_path / "before" / "events.csv").write_text("time,event,id\n1,closed,B\n", encoding="utf-8")
    cli("routes", "before", "--speed", 30, "-o", "after")
    assert len(hadr.read("after").routes) == 6
    assert "closed" in (tmp_path / "after" / "events.csv").read_text(encoding="utf-8")
    assert "would be overwritten" in cli("routes", "before", "--speed", 30, "-o", "before", status=2).stderr
