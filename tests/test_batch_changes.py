"""What each kind of what-if does to a scenario, and what is said of a wrong one."""

import pytest
import scipy.stats

import hadr
from hadr.analysis.what_ifs import changed, read_what_ifs
from hadr.reading.laws import travel_time


@pytest.fixture
def starter():
    return hadr.example("starter")


def after(scenario, *changes):
    cases, _ = read_what_ifs([{"case": "x", **change} for change in changes])
    return changed(scenario, cases["x"])


def differences(before, later, table, column):
    pairs = zip(getattr(before, table), getattr(later, table), strict=True)
    return {new["id"]: new[column] for old, new in pairs if old[column] != new[column]}


@pytest.mark.parametrize(
    ("change", "table", "column", "expected"),
    [
        (
            {"change": "scale_demand", "id": "Island", "value": 1.5},
            *("demand", "quantity", {"Island-rice": 90, "Island-tents": 30, "Island-water": 75}),
        ),
        (
            {"change": "scale_demand", "commodity": "rice", "value": 2},
            *("demand", "quantity", {"Hilltop-rice": 200, "Island-rice": 120}),
        ),
        ({"change": "scale_stock", "id": "water-2", "value": 0}, "stock", "quantity", {"water-2": 0}),
        (
            {"change": "shift_deadlines", "id": "island", "commodity": "tents", "value": -2},
            *("demand", "deadline", {"Island-tents": 10}),
        ),
        ({"change": "lose_base", "id": "Jetty"}, "vehicles", "count", {"boat": 0}),
        ({"change": "lose_base", "id": "Jetty"}, "stock", "quantity", {"water-2": 0}),
        ({"change": "add_vehicles", "id": "truck", "value": 3}, "vehicles", "count", {"truck": 5}),
        ({"change": "add_vehicles", "id": "truck", "value": -1}, "vehicles", "count", {"truck": 1}),
        (
            {"change": "slow_routes", "id": "road", "value": 1.5},
            *("routes", "mean", {"hill-road": 6, "jetty-road": 3, "river-road": 0.75, "clinic-road": 3.375}),
        ),
        (
            {"change": "close_routes", "id": "Jetty"},
            *("routes", "max_trips", {"jetty-road": 0, "crossing": 0, "river-road": 0}),
        ),
    ],
)
def test_a_change_alters_the_rows_that_it_names_and_no_others(starter, change, table, column, expected):
    assert differences(starter, after(starter, change), table, column) == expected


def test_a_new_budget_leaves_the_other_settings(starter):
    settings = after(starter, {"change": "set_budget", "value": 500}).settings
    assert settings == {**starter.settings, "budget": 500}


def test_the_changes_of_a_case_apply_in_order(starter):
    lose, add = {"change": "lose_base", "id": "Jetty"}, {"change": "add_vehicles", "id": "boat", "value": 2}
    assert after(starter, lose, add).vehicles[1]["count"] == 2
    assert after(starter, add, lose).vehicles[1]["count"] == 0


def test_a_case_is_one_whatever_its_letter_case():
    cases, _ = read_what_ifs(
        [{"case": name, "change": "set_budget", "value": 1} for name in ("Rain", "rain ")]
    )
    assert {name: len(changes) for name, changes in cases.items()} == {"unchanged": 0, "Rain": 2}


@pytest.mark.parametrize(
    "law",
    [
        {"mean": 3},
        *({"mean": 3, "sd": 1, "distribution": name} for name in ("normal", "gamma", "lognormal", "weibull")),
        {"mean": 3, "distribution": "rayleigh"},
        {"mean": 3, "distribution": "chi2"},
        {"mean": 3, "distribution": "f", "df": 8, "df2": 12},
        {"best": 2, "likely": 3, "worst": 6},
        {"samples": [2, 2.5, 3, 3.2, 5]},
        {"distribution": scipy.stats.uniform(2, 3)},
    ],
)
def test_slowing_a_route_stretches_its_whole_law(starter, law):
    scenario = starter.replace(routes=[{"from": "Warehouse", "to": "Hilltop", **law}])
    slower = after(scenario, {"change": "slow_routes", "value": 2})
    before, later = travel_time(scenario.routes[0]), travel_time(slower.routes[0])
    for hours in (2.2, 3.1, 4.5):
        assert later.cdf(2 * hours) == pytest.approx(before.cdf(hours), abs=1e-4)


def test_every_fault_of_a_table_is_named_at_once():
    rows = [
        {"case": "a", "change": "scale_demnad", "value": 2},
        {"case": "b", "change": "lose_base"},
        {"case": "c", "change": "add_vehicles", "id": "truck", "value": 1.5},
        {"case": "d", "change": "slow_routes", "value": 0},
        {"case": "e", "change": "set_budget", "id": "truck", "value": 1},
        {"case": "unchanged", "change": "scale_stock", "value": -1},
    ]
    with pytest.raises(hadr.InputError) as raised:
        read_what_ifs(rows)
    expected = [
        "scale_demand",
        "id is empty",
        "whole number",
        "above 0",
        "not use",
        "another name",
        "0 or more",
    ]
    for words in expected:
        assert sum(words in fault for fault in raised.value.faults) == 1, words


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"change": "lose_base", "id": "Jety"}, "'Jety'.*Did you mean 'Jetty'"),
        ({"change": "lose_base", "id": "Island"}, "no vehicles or stock"),
        ({"change": "add_vehicles", "id": "boat", "value": -2}, "makes -1 of 'boat'"),
        (
            {"change": "scale_stock", "id": "Jetty", "commodity": "rice", "value": 2},
            "not in stock for 'Jetty'",
        ),
    ],
)
def test_a_change_that_fits_nothing_is_refused_with_its_row(starter, change, words):
    with pytest.raises(hadr.InputError, match=f"row 1.*{words}"):
        after(starter, change)


def test_a_table_is_read_as_a_spreadsheet_saves_it(starter, tmp_path):
    path = tmp_path / "what-ifs.csv"
    path.write_text(
        "Case;Change;ID;Value\nRain;Slow routes;crossing;1,5\nMore;scale_demand;;1,2\n", "utf-8-sig"
    )
    cases, _ = read_what_ifs(path)
    assert changed(starter, cases["Rain"]).routes[2]["mean"] == 2.25
    assert changed(starter, cases["More"]).demand[0]["quantity"] == pytest.approx(120)


@pytest.mark.parametrize(
    ("column", "table", "name", "changed_row"),
    [("max_stops", "vehicles", "road", "truck"), ("unloading", "nodes", "Jetty", "Jetty")],
)
def test_a_column_of_rounds_can_be_set(starter, column, table, name, changed_row):
    later = after(starter, {"change": f"set_{column}", "id": name, "value": 7})
    assert differences(starter, later, table, column) == {changed_row: 7}
    with pytest.raises(hadr.InputError, match="value is -1, but must be"):
        after(starter, {"change": f"set_{column}", "value": -1})


def test_a_change_means_all_days_of_a_repeated_need_or_one(case1_data):
    case1_data["demand"][0]["repeat"] = 3
    week = hadr.Scenario.from_dict(case1_data)
    for name, days in (("demand-1", "123"), ("demand-1#2", "2")):
        later = after(week, {"change": "scale_demand", "id": name, "value": 0})
        assert differences(week, later, "demand", "quantity") == {f"demand-1#{day}": 0 for day in days}
