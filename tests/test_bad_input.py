"""Bad input gets exit status 2 and every fault at once, each with its table, row, column, value and rule."""

import copy
import json
import math

import pytest

import hadr
from hadr.columns import TABLES, Kind
from tests.support.scenarios import FIELD_WORK, NOTATION, tiny

COLUMNS = [(table, column) for table in TABLES.values() for column in table.columns]


def faults_of(data):
    with pytest.raises(hadr.InputError) as raised:
        hadr.Scenario.from_dict(data)
    return raised.value.faults


def first_row(data, table):
    """Return a table's first row, and what a message calls it."""
    if table.name == "risks":
        data["risks"] = [{"id": "storm", "chance": 0.2}]
    return (
        (data["settings"], "settings")
        if table.name == "settings"
        else (data[table.name][0], f"{table.name}, row 1")
    )


def each(columns):
    columns = list(columns)
    return pytest.mark.parametrize(
        ("table", "column"), columns, ids=[f"{t.name}.{c.name}" for t, c in columns]
    )


@pytest.mark.parametrize("command", ["check", "solve"])
def test_all_faults_come_at_once(case1_data, cli, save, command):
    case1_data["settings"]["max_legs"] = 2.5
    case1_data["stock"][2]["commodity"] = "sheltre"
    case1_data["demand"][1]["quantity"] = -5
    del case1_data["vehicles"][0]["max_weight"]
    case1_data["routes"][2]["passable"] = 80
    ran = cli(command, save(case1_data), status=2)
    assert ran.stdout == ""
    assert sorted(ran.stderr.splitlines()) == [
        "demand, row 2 (food at A): quantity is -5, but must be 0 or more.",
        "routes, row 3 (F -> A): passable is 80, but must be from 0 to 1. For 80 %, write 0.8.",
        "settings: max_legs is 2.5, but must be a whole number.",
        "stock, row 3 (sheltre at F): commodity is 'sheltre', which is not an id in commodities. "
        "Did you mean 'shelter'?",
        "vehicles, row 1 (plane): max_weight is empty, but is required. Fill it in, or remove the row.",
    ]


def test_json_output_lists_the_faults(case1_data, cli, save):
    case1_data["demand"][1]["quantity"] = -5
    ran = cli("check", save(case1_data), "--json", status=2)
    assert json.loads(ran.stdout) == {"faults": faults_of(case1_data)}


@each((table, column) for table, column in COLUMNS if column.rule)
def test_a_number_outside_its_rule(case1_data, table, column):
    row, place = first_row(case1_data, table)
    row[column.name] = column.rule.least - 1
    (fault,) = faults_of(case1_data)
    assert fault.startswith(place)
    assert f"{column.name} is {column.rule.least - 1}, but must be {column.rule}" in fault


@each((table, column) for table, column in COLUMNS if column.required)
def test_a_required_cell_left_empty(case1_data, table, column):
    row, place = first_row(case1_data, table)
    del row[column.name]
    fault = faults_of(case1_data)[0]
    assert fault.startswith(place)
    assert f"{column.name} is empty, but is required" in fault


@each((t, c) for t, c in COLUMNS if c.refers or c.kind not in (Kind.TEXT, Kind.ID, Kind.WORDS))
def test_a_word_that_means_nothing(case1_data, table, column):
    row, place = first_row(case1_data, table)
    row |= {column.name: "soon"} | ({"departed": 0} if column.name == "route" else {})
    (fault,) = faults_of(case1_data)
    assert fault.startswith(place)
    verb = "names" if column.many and column.refers else "is"
    assert f"{column.name} {verb} 'soon', " in fault


@pytest.mark.parametrize(
    ("table", "cells", "expected"),
    [
        ("nodes", {"lat": 10}, "lon is empty, but lat is not"),
        ("routes", {"to": "S"}, "A route must lead somewhere else"),
        ("routes", {"opens": 5, "closes": 2}, "closes is 2, but must not be before opens, 5"),
        ("routes", {"mean": None}, "mean is empty, but is required"),
        ("routes", {"distribution": "f"}, "the distribution f needs df, df2"),
        ("routes", {"best": 1}, "the distribution is normal, which does not use it"),
        ("routes", {"distribution": "rayleigh"}, "sd is 0.3, but this row's rayleigh makes it 0.7841"),
        ("routes", {"distribution": "pert", "best": 2, "likely": 1, "worst": 3}, "must be from best (2)"),
        ("vehicles", {"count": 3, "unit_available": [1, 2]}, "has 2 values, but count is 3"),
        ("demand", {"deadline": "2026-03-29 07:12"}, "the settings have no start"),
    ],
)
def test_cells_that_do_not_go_together(case1_data, table, cells, expected):
    case1_data[table][0] |= cells
    fault = faults_of(case1_data)[0]
    assert fault.startswith(f"{table}, row 1")
    assert expected in fault


ODD = [None, "", " ", "?", True, -1, 0, 1e-300, 1e18, 10**400, math.inf, math.nan, [], [[1]], {"a": 1}, "\0"]


@each(COLUMNS)
def test_no_cell_raises_anything_but_an_input_error(table, column):
    data = tiny(3, FIELD_WORK + NOTATION, odds=1)
    refused = 0
    for value in ODD:
        changed = copy.deepcopy(data)
        first_row(changed, table)[0][column.name] = value
        try:
            scenario = hadr.Scenario.from_dict(changed)
            hadr.check(scenario)
            assert 0 <= hadr.evaluate(scenario, hadr.Plan()).reliability <= 100
        except hadr.InputError:
            refused += 1
    assert refused


@pytest.mark.parametrize("table", ["trips", "shipments"])
def test_no_cell_of_a_plan_raises_anything_but_an_input_error(case1, case1_plan, table):
    for column in case1_plan.to_dict()[table][0]:
        for value in ODD:
            data = case1_plan.to_dict()
            data[table][0][column] = value
            try:
                assert math.isfinite(hadr.evaluate(case1, hadr.Plan.from_dict(data)).reliability)
            except hadr.InputError as error:
                assert error.faults[0].startswith(f"{table}, row 1")


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ([], "must be an object"),
        ({"format": "hadr-scenario/3"}, "'hadr-scenario/3', which is newer"),
        ({"format": "hadr-plan/1"}, "this is a plan, where a scenario is wanted"),
        ({"nodes": {"id": "A"}}, "nodes must be a list of rows"),
        ({"nodes": ["A"]}, "nodes, row 1 is 'A', but must be an object"),
        ({"nodes": [], "vehicle": []}, "Did you mean vehicles?"),
        ({"nodes": [], "budget": 5}, "Move it into settings"),
    ],
)
def test_a_file_of_the_wrong_shape(cli, save, data, expected):
    assert expected in cli("check", save(data), status=2).stderr


def test_a_plan_for_rows_that_have_since_been_sorted_is_refused(case1, case1_data, case1_plan, cli, save):
    plan = hadr.evaluate(case1, hadr.Plan(case1_plan.trips)).plan
    case1_data["demand"].reverse()
    faults = cli("check", save(case1_data), save(plan, "plan.json"), status=2).stderr
    assert "In the plan, demand-1 is water at A" in faults
    assert "it is now medical at A" in faults


@pytest.mark.parametrize(
    "option",
    [("--time-limit", "-1"), ("--time-limit", "nan"), ("--gap", "101"), ("--threads", "0"), ("--seed", "x")],
)
def test_an_option_outside_its_range(case1, cli, save, option):
    assert option[0] in cli("solve", save(case1), *option, status=2).stderr
