"""Kinds of fault that users of other solvers have met, each as a change to the paper's Case 1.

Time limits and Ctrl-C are in test_solve_command.py, and libraries that clash in test_coexistence.py.
"""

import json
import math
import os
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pandas
import pytest

import hadr
from tests.support import checker
from tests.support.judging import assert_bound_holds

SAME = (pytest.approx(59.3296, abs=1e-3), 3)


@pytest.fixture
def solve(cli, save):
    """Run `hadr solve -o plan.json` on a path or a JSON form, and return the plan file."""

    def run(scenario, *options):
        path = save(scenario) if isinstance(scenario, dict) else scenario
        cli("solve", path, "-o", "plan.json", *options)
        plan = json.loads(Path("plan.json").read_text(encoding="utf-8"))
        verdict = checker.check(hadr.read(path).to_dict(), plan)
        assert verdict.violations == []
        assert plan["reliability"] == pytest.approx(verdict.reliability, abs=1e-6)
        assert_bound_holds(hadr.read(path), plan)
        return plan

    return run


def figures(plan):
    return plan["reliability"], plan["cost"]


def add_village(data, route, **demand):
    data["nodes"].append({"id": "B"})
    data["demand"].append({"node": "B", "commodity": "water", "quantity": 100, "deadline": 6.2} | demand)
    if route is not None:
        data["routes"].append(data["routes"][2] | {"to": "B"} | route)


def test_an_either_or_choice_is_settled_rightly(case1_data, solve):
    case1_data["settings"]["budget"] = 1
    add_village(case1_data, {}, priority=6)
    plan = solve(case1_data)
    assert [(trip["vehicle"], trip["to"]) for trip in plan["trips"]] == [("truck", "B")]
    assert plan["reliability"] == pytest.approx(21.8181, abs=1e-4)


@pytest.mark.parametrize(
    ("route", "cause"), [(None, "no route"), ({"mean": 1e15, "cost": 1e15}, "not enough time")]
)
def test_huge_numbers_that_stand_for_no_road(case1_data, solve, cli, route, cause):
    add_village(case1_data, route)
    assert figures(solve(case1_data)) == (pytest.approx(49.4413, abs=1e-3), 3)
    lines = cli("explain", "scenario.json", "plan.json").stdout.splitlines()
    assert any("B" in line.split() and cause in line.lower() for line in lines)


def test_decimal_loads_are_not_cut_to_whole_numbers(case1_data, solve):
    for goods in case1_data["commodities"]:
        goods["weight"] = 0.7
    case1_data["vehicles"][2]["max_weight"] = 10.5
    plan = solve(case1_data)
    assert sum(shipment["quantity"] for shipment in plan["shipments"]) == pytest.approx(15)
    assert figures(plan) == (pytest.approx(3, abs=1e-4), 1)


@pytest.mark.parametrize(
    ("table", "position", "name", "rows"),
    [("vehicles", 1, "truck", (2, 3)), ("stock", 0, "stock-2", (1, 2)), ("routes", 2, "route-1", (1, 3))],
)
def test_rows_that_share_an_id_are_both_named(case1_data, cli, save, table, position, name, rows):
    case1_data[table][position]["id"] = name
    (fault,) = cli("solve", save(case1_data), status=2).stderr.splitlines()
    assert all(part in fault for part in (repr(name), *(f"{table}, row {row}" for row in rows)))


def test_a_plan_that_meets_its_limits_exactly_is_taken_back(case1_data, solve, cli):
    case1_data["settings"]["budget"] = 3
    case1_data["vehicles"][2]["max_weight"] = 500
    assert figures(solve(case1_data)) == SAME
    shutil.copy("plan.json", "first.json")
    assert figures(json.loads(cli("check", "scenario.json", "first.json", "--json").stdout)) == SAME
    assert figures(solve(case1_data, "--start-from", "first.json")) == SAME
    assert figures(solve(case1_data, "--keep", "first.json")) == SAME


@pytest.mark.parametrize(
    ("table", "written", "meant"),
    [
        ("settings", "budjet", "budget"),
        ("vehicles", "max_volumne", "max_volume"),
        ("vehicles", "Max volume (m3)", "max_volume"),
        ("routes", "close", "closes"),
    ],
)
def test_a_misspelt_limit_is_not_dropped(case1_data, cli, save, table, written, meant):
    (case1_data[table] if table == "settings" else case1_data[table][0])[written] = 1
    assert f"Did you mean {meant}?" in cli("solve", save(case1_data), status=2).stderr


@pytest.mark.parametrize("named", ["road", "ROAD", "Road"])
def test_a_type_in_two_letter_cases_is_one_type(case1_data, solve, named):
    for position, spelling in ((1, "ROAD"), (2, "road")):
        case1_data["vehicles"][position]["type"] = spelling
        case1_data["routes"][position]["vehicle"] = named
    assert figures(solve(case1_data)) == SAME


def test_nan_in_json_is_named(case1_data, cli, save):
    case1_data["vehicles"][2]["max_weight"] = math.nan
    assert "vehicles, row 3, max_weight is NaN" in cli("solve", save(case1_data), status=2).stderr


def test_nan_in_a_data_frame_is_an_empty_cell(case1):
    frames = case1.to_frames()
    frames["vehicles"]["max_volume"] = [50, math.nan, pandas.NA]
    assert [vehicle["max_volume"] for vehicle in hadr.Scenario(**frames).vehicles] == [50, None, None]
    frames["vehicles"]["max_weight"] = [1000, 1000, math.nan]
    with pytest.raises(hadr.InputError, match=r"vehicles, row 3 \(truck\): max_weight is NaN"):
        hadr.Scenario(**frames)


def _needing_nothing(data):
    return {"demand": [row | {"quantity": 0} for row in data["demand"]]}


@pytest.mark.parametrize(
    ("change", "reliability"),
    [
        pytest.param(lambda _: {"vehicles": []}, 0, id="no vehicles"),
        pytest.param(lambda _: {"demand": []}, 100, id="no demand"),
        pytest.param(_needing_nothing, 100, id="every quantity 0"),
        pytest.param(lambda _: {"stock": [], "routes": []}, 0, id="no stock or routes"),
        pytest.param(lambda data: {name: [] for name in list(data)[2:]}, 100, id="no rows at all"),
    ],
)
def test_every_command_copes_with_an_empty_table(case1_data, solve, cli, save, change, reliability):
    data = case1_data | change(case1_data)
    for method in ("paper", "auto"):
        plan = solve(data, "--method", method)
        assert (plan["trips"], plan["reliability"]) == ([], reliability)
    both = ("scenario.json", "plan.json")
    assert json.loads(cli("check", *both, "--json").stdout)["reliability"] == reliability
    assert json.loads(cli("simulate", *both, "--runs", 10, "--json").stdout)["mean"] == reliability
    for command in (
        ("solve", "scenario.json", "-o", "plan.xlsx"),
        ("explain", *both),
        ("simulate", *both, "--runs", 10),
        ("frontier", "scenario.json"),
        ("replan", *both, save([], "events.json"), "--now", 1),
        ("report", *both, "-o", "report.html"),
        ("convert", "scenario.json", "-o", "scenario.xlsx"),
        ("check", "scenario.xlsx", "plan.xlsx"),
        ("batch", "scenario.json", "-o", "batch"),
    ):
        assert "nan" not in cli(*command).stdout.lower().split()


def test_ties_do_not_depend_on_the_threads(case1_data, solve):
    case1_data["vehicles"][2]["count"] = 3
    plans = [solve(case1_data, "--seed", 1, "--iterations", 200, "--threads", n) for n in (1, 4, 4, 1)]
    assert all(plan | {"seconds": None} == plans[0] | {"seconds": None} for plan in plans)


def test_a_scenario_and_its_result_cross_to_another_process(case1):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        result = pool.submit(hadr.solve, case1).result()
        again = pool.submit(hadr.Result.to_dict, result).result()
        with pytest.raises(hadr.InputError, match="no example 'case9'"):
            pool.submit(hadr.example, "case9").result()
    assert (result.reliability, result.cost) == figures(again) == SAME
    assert result.scenario == case1


def in_berlin(data, start, deadline):
    data["settings"] |= {"start": start, "timezone": "Europe/Berlin"}
    return data | {"demand": [row | {"deadline": deadline} for row in data["demand"]]}


@pytest.mark.parametrize(
    ("start", "deadline", "leaves"),
    [
        ("2026-03-29 00:00", "2026-03-29 07:12", "Sun 29 Mar 05:24"),
        ("2026-10-25 00:00", "2026-10-25 05:12", "Sun 25 Oct 03:24"),
    ],
)
def test_the_clocks_change(case1_data, solve, cli, start, deadline, leaves):
    assert figures(solve(in_berlin(case1_data, start, deadline))) == SAME
    lines = cli("solve", "scenario.json").stdout.splitlines()
    assert any(line.startswith(leaves) and "truck" in line for line in lines)


@pytest.mark.parametrize(
    ("time", "reason"), [("2026-03-29 02:30", "does not exist"), ("2026-10-25 02:30", "comes twice")]
)
def test_a_time_that_the_clocks_skip_or_repeat(case1_data, cli, save, time, reason):
    assert reason in cli("solve", save(in_berlin(case1_data, "2026-03-29 00:00", time)), status=2).stderr


@pytest.mark.parametrize("form", ["codes/", "codes.xlsx"])
def test_codes_are_not_read_as_numbers(case1_data, solve, cli, save, form):
    text = json.dumps(case1_data)
    for node, code in {"S": "007", "D": "07", "F": "7", "A": "NA"}.items():
        text = text.replace(f'"{node}"', f'"{code}"')
    cli("convert", save(json.loads(text)), "-o", form)
    plan = solve(form)
    assert figures(plan) == SAME
    assert sorted((trip["from"], trip["to"]) for trip in plan["trips"]) == [
        ("007", "07"),
        ("07", "7"),
        ("7", "NA"),
    ]


@pytest.fixture
def german_folder(case1, tmp_path):
    """Case 1 as a German spreadsheet saves it."""
    folder = hadr.convert(case1, tmp_path / "german")
    for file in folder.iterdir():
        file.write_bytes(file.read_bytes().replace(b",", b";").replace(b".", b","))
    assert b";6,2" in (folder / "demand.csv").read_bytes()
    return folder


def test_decimal_commas(german_folder, solve):
    assert figures(solve(german_folder)) == SAME


def test_a_german_locale(german_folder, tmp_path):
    if not (shutil.which("localedef") and Path("/usr/share/i18n/locales/de_DE").exists()):
        pytest.skip("needs the package locales, to build a German locale")
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "de_DE"], check=True)
    script = (
        "import locale; locale.setlocale(locale.LC_ALL, ''); assert locale.str(0.5) == '0,5'\n"
        "from hadr.cli.main import main; main()"
    )
    ran = subprocess.run(
        [sys.executable, "-c", script, "solve", german_folder, "--json"],
        env=os.environ | {"LOCPATH": str(tmp_path), "LC_ALL": "de_DE"},
        capture_output=True,
        check=True,
    )
    assert figures(json.loads(ran.stdout)) == SAME
