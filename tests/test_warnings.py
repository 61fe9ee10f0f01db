"""What `hadr check` says of a scenario that is legal, but probably wrong."""

import json
from itertools import pairwise

import pytest

import hadr
from hadr.examples import EXAMPLES
from tests.support.enumeration import best_plan
from tests.support.scenarios import tiny_rounds
from tests.support.timetables import starter_as_timetable


@pytest.fixture
def flood():
    """The starter: trucks from the Warehouse to Hilltop, Jetty and Clinic, and a boat to the Island."""
    return starter_as_timetable()


def warnings_of(data):
    return hadr.check(hadr.Scenario.from_dict(data))


def only_warning(data):
    (warning,) = warnings_of(data)
    return warning


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_have_none(name):
    assert hadr.check(hadr.example(name)) == []


def test_a_deadline_that_nothing_can_meet(flood):
    flood["demand"][3] |= {"deadline": "2026-03-02 06:30", "late_tolerance": 0}
    assert only_warning(flood) == (
        "demand: Island-rice (rice at Island) is due at Mon 2 Mar 06:30, "
        "but nothing can be there before about Mon 2 Mar 08:23."
    )


def test_a_deadline_that_luck_or_its_tolerance_can_meet_passes(flood):
    flood["demand"][3] |= {"deadline": "2026-03-02 09:00", "late_tolerance": 0}
    flood["demand"][4] |= {"deadline": "2026-03-02 06:30", "late_tolerance": 12}
    assert warnings_of(flood) == []


def test_a_deadline_is_judged_with_the_hours_of_the_vehicles(flood):
    flood["vehicles"][1] |= {"first_departure": "20:00", "last_departure": "22:00"}
    assert [warning.split()[1] for warning in warnings_of(flood)] == [
        "Island-rice",
        "Island-tents",
        "Island-water",
    ]


def test_a_place_that_no_route_reaches_is_named_once(flood):
    flood["vehicles"][0]["max_stops"] = 1
    flood["routes"][0] |= {"from": "Hilltop", "to": "Warehouse"}
    assert only_warning(flood) == "demand: no vehicle has an open route to Hilltop. Routes are one-way."


def test_a_place_beyond_max_legs(flood):
    flood["settings"]["max_legs"] = 1
    first, second = warnings_of(flood)
    assert "Island-rice" in first and "max_legs" in first
    assert "Island-tents" in second


def test_a_need_with_no_stock(flood):
    del flood["stock"][1]
    assert only_warning(flood) == "demand: tents is needed, but there is none in stock."


def test_stock_where_no_vehicle_is_based(flood):
    flood["nodes"].append({"id": "Shed"})
    flood["stock"].append({"node": "Shed", "commodity": "rice", "quantity": 5})
    assert "the goods at Shed cannot move" in only_warning(flood)


def test_stock_that_no_vehicle_is_fit_for(flood):
    flood["commodities"][1]["needs"] = "crane"
    assert any("tents at Warehouse cannot move" in warning for warning in warnings_of(flood))


@pytest.mark.parametrize(
    ("table", "column", "rows"),
    [
        ("vehicles", "max_weight", slice(None)),
        ("vehicles", "max_weight", slice(1, 2)),
        ("commodities", "weight", slice(None)),
    ],
)
def test_tonnes_among_kilograms(flood, table, column, rows):
    for row in flood[table][rows]:
        row[column] /= 1000
    assert any("kilograms and tonnes" in warning for warning in warnings_of(flood))


def test_a_bridge_in_tonnes(flood):
    flood["routes"][0]["max_weight"] = 3.5
    assert any("hill-road has a max_weight of 3.5" in warning for warning in warnings_of(flood))


def test_goods_counted_in_tonnes_that_weigh_one_kilogram(flood):
    flood["commodities"][0] |= {"unit": "MT", "weight": 1}
    assert "rice is counted in tonnes" in only_warning(flood)


def test_tonnes_throughout_pass(flood):
    for table, column in (("vehicles", "max_weight"), ("commodities", "weight")):
        for row in flood[table]:
            row[column] /= 1000
    assert warnings_of(flood) == []


def test_small_units_that_outweigh_all_other_goods(flood):
    flood["commodities"][2] |= {"unit": "ml", "weight": 0.001, "volume": 0}
    for row in flood["stock"] + flood["demand"]:
        row["quantity"] *= 20_000 if row["commodity"] == "water" else 1
    assert "water makes up 99.98 % of all worth" in only_warning(flood)


@pytest.mark.parametrize("closure", [{"passable": 0}, {"max_trips": 0}, {"opens": 2}, {"closes": 5}])
def test_a_closure_hidden_by_a_closer_row(flood, closure):
    flood["routes"].append({"id": "flooded", "from": "Warehouse", "to": "Hilltop", "mean": 4} | closure)
    assert "flooded (Warehouse -> Hilltop) is closed at times, but not to road" in only_warning(flood)


def test_a_closer_row_that_is_closed_alike_hides_nothing(flood):
    flood["routes"][0]["opens"] = 2
    flood["routes"].append({"from": "Warehouse", "to": "Hilltop", "mean": 4, "opens": 2})
    assert warnings_of(flood) == []


@pytest.mark.parametrize(("unit", "warned"), [("tent", True), (None, True), ("kg", False), ("m2", False)])
def test_countable_goods_without_pack(flood, unit, warned):
    flood["commodities"][1] |= {"unit": unit, "pack": None}
    assert ["there is no pack for tents" in text for text in warnings_of(flood)] == [True] * warned


def test_countable_goods_that_have_to_move_are_named_together(flood):
    bases = {"MosquitoNets": "Jetty", "flour": "Jetty", "kitchen_set": "Jetty", "buckets": "Island"}
    for name, node in bases.items():
        flood["commodities"].append({"id": name})
        flood["stock"].append({"node": node, "commodity": name, "quantity": 5})
        flood["demand"].append({"node": "Island", "commodity": name, "quantity": 5, "deadline": 9})
    assert "there is no pack for MosquitoNets, kitchen_set, so" in only_warning(flood)


@pytest.mark.parametrize(
    ("table", "cells", "expected"),
    [
        ("vehicles", {"base": "Hilltop"}, "spare has no route from its base"),
        ("vehicles", {"type": "road", "until": 1}, "spare can never leave"),
        ("vehicles", {"type": "road", "hours_per_day": 0.5}, "spare can never leave"),
        ("vehicles", {"speed": 200}, "its base Warehouse has no coordinates"),
        ("vehicles", {"type": "road", "cost_per_hour": 5}, "counts only with a speed"),
        ("vehicles", {"id": "Truck", "type": "road"}, "'truck' and 'Truck' look alike"),
        ("routes", {"vehicle": "boat"}, "is for boat, which is based elsewhere"),
        ("routes", {"cycle": 1}, "a cycle shorter than its mean"),
    ],
)
def test_a_row_that_does_not_do_what_it_seems_to(flood, table, cells, expected):
    plain = {
        "vehicles": {"id": "spare", "base": "Warehouse", "max_weight": 4000},
        "routes": {"from": "Warehouse", "to": "Island", "mean": 3},
    }
    flood[table].append(plain[table] | cells)
    assert expected in only_warning(flood)


def test_a_share_written_as_a_fraction(flood):
    flood["settings"]["min_share"] = 0.3
    assert only_warning(flood) == "min_share is 0.3, which means 0.3 %. For 30 %, write 30."


def test_the_command_warns_on_standard_error_and_succeeds(flood, cli, save):
    del flood["stock"][1]
    ran = cli("check", save(flood))
    assert ran.stderr == "Warning: demand: tents is needed, but there is none in stock.\n"
    assert ran.stdout.endswith("No faults, 1 warning.\n")
    assert json.loads(cli("check", save(flood), "--json").stdout)["warnings"] == warnings_of(flood)


def villages(**vehicle):
    """A helicopter, and four villages within 40 km that each need one load."""
    places = {
        "Depot": (-18.9, 33.5),
        "A": (-19, 33.6),
        "B": (-19.1, 33.4),
        "C": (-18.8, 33.7),
        "D": (-19, 33.3),
    }
    return {
        "commodities": [{"id": "rice"}],
        "nodes": [{"id": name, "lat": lat, "lon": lon} for name, (lat, lon) in places.items()],
        "stock": [{"node": "Depot", "commodity": "rice", "quantity": 400}],
        "demand": [{"node": name, "commodity": "rice", "quantity": 100, "deadline": 72} for name in "ABCD"],
        "vehicles": [{"id": "heli", "base": "Depot", "max_weight": 100, "speed": 200} | vehicle],
    }


@pytest.mark.parametrize(
    ("table", "cells", "words"),
    [
        (
            "nodes",
            {"lat": 0, "lon": 0},
            "about 4,200 km from most other places. If its position is not known",
        ),
        ("nodes", {"lat": 33.3, "lon": -19}, "Are lat and lon swapped?"),
        ("nodes", {"lat": 19}, "Is the sign of lat wrong?"),
        ("nodes", {"lat": -29}, "D, at lat -29 and lon 33.3, is about 1,100 km"),
        ("demand", {"priority": 0}, "demand-4 (rice at D) has a priority of 0. Such need is never served"),
        ("demand", {"every": 12}, "every counts only with repeat"),
        ("demand", {"opens": 80}, "opens at day 4 08:00, after its deadline"),
        ("commodities", {"importance": 0}, "rice has an importance of 0"),
        ("vehicles", {"speed": 40}, "too slow for an aircraft"),
        ("vehicles", {"night_speed": 0.5}, "counts only with drives_from"),
        ("vehicles", {"first_departure": "07:00"}, "may leave until midnight"),
    ],
)
def test_a_number_that_is_probably_not_meant(table, cells, words):
    data = villages()
    data[table][-1] |= cells
    assert words in only_warning(data)


def test_what_is_meant_gets_no_warning():
    data = villages()
    data["demand"][0] |= {"priority": 0, "min_share": 50}
    for node, lon in zip(data["nodes"], (179.9, -179.9, 179.8, -179.8, 179.7), strict=True):
        node["lon"] = lon
    assert warnings_of(data) == []


def test_a_round_needs_a_way_from_its_last_stop_to_its_end():
    data = villages(speed=None, max_stops=4)
    data["routes"] = [{"from": a, "to": b, "mean": 1} for a, b in [("Depot", "A"), *pairwise("ABCD")]]
    assert warnings_of(data) == []
    data["routes"].append({"from": "B", "to": "A", "mean": 1, "max_trips": 0})
    assert [warning.split(".")[0][-1] for warning in warnings_of(data)] == ["B", "C", "D"]
    assert warnings_of(data | {"routes": [*data["routes"], {"from": "Depot", "to": "D", "mean": 9}]}) == []
    data["vehicles"][0]["ends_at"] = "any"
    assert warnings_of(data) == []


@pytest.mark.parametrize("seed", range(20))
def test_no_need_that_the_best_round_serves_is_called_out_of_reach(seed):
    data = tiny_rounds(seed, trips=2)
    scenario, (plan, verdict) = hadr.Scenario.from_dict(data), best_plan(data)
    warnings, rows = " ".join(hadr.check(scenario)), {row["id"]: row for row in scenario.demand}
    for shipment, chance in zip(plan["shipments"], verdict.chances, strict=True):
        row = rows[shipment["demand"]]
        assert chance < 0.5 or f"demand: {row['id']} " not in warnings
        assert not shipment["trips"] or f"open route to {row['node']}." not in warnings
