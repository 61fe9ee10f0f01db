"""`hadr solve`: its limits, its progress, and that no plan or file is ever lost."""

import errno
import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import openpyxl
import pytest

import hadr
from bench.families import make
from hadr.cli import searching
from hadr.cli import solve as solve_command
from tests.support import checker
from tests.support.judging import assert_bound_holds

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and pseudo-terminals")
PATIENCE = 30  # seconds, on a busy machine. `python -m bench.stopping` measures how long it really takes.


@pytest.fixture(scope="module")
def big():
    return make("region", 300, 1)


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(solve_command, "solve", lambda *_, **__: pytest.fail("the search began"))


def assert_true_plan(data, path):
    plan = json.loads(Path(path).read_text(encoding="utf-8"))
    verdict = checker.check(data, plan)
    assert verdict.violations == []
    assert plan["reliability"] == pytest.approx(verdict.reliability, abs=1e-6)
    assert_bound_holds(hadr.Scenario.from_dict(data), plan)
    return plan


@pytest.mark.parametrize("method", ["auto", "paper"])
@pytest.mark.parametrize("seconds", [0, 0.01])
def test_no_time_at_all_still_gives_a_plan_and_a_valid_bound(case1_data, cli, save, seconds, method):
    cli("solve", save(case1_data), "--time-limit", seconds, "--method", method, "-o", "plan.json")
    assert assert_true_plan(case1_data, "plan.json")["upper_bound"] >= 59.3296


def test_the_time_limit_includes_reading(case1, cli, save, monkeypatch):
    read, given = solve_command.options.read_scenario, []

    def spy(scenario, time_limit, **_):
        given.append(time_limit)
        return hadr.solve(scenario, iterations=0)

    monkeypatch.setattr(solve_command.options, "read_scenario", lambda path: time.sleep(0.2) or read(path))
    monkeypatch.setattr(solve_command, "solve", spy)
    cli("solve", save(case1), "--time-limit", 100)
    assert given[0] <= 99.8


def test_a_large_search_ends_at_its_time_limit(big, cli, save):
    cli("solve", save(big), "--time-limit", 1, "-o", "plan.json")
    plan = assert_true_plan(big, "plan.json")
    assert plan["stop_reason"] == "time_limit"
    assert plan["upper_bound"] >= 80.47  # a plan this good is known


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_an_interrupted_search_writes_its_best_plan(big, save, tmp_path, name):
    import pty

    terminal, stderr = pty.openpty()
    command = [sys.executable, "-m", "hadr", "solve", save(big), "--time-limit", "600", "-o", "plan.json"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=stderr, text=True) as process:
        os.close(stderr)
        try:
            shown = b""
            while not re.search(rb"reliability [1-9]", shown):  # the line of progress
                shown += os.read(terminal, 1000)
            process.send_signal(getattr(signal, name))
            printed, _ = process.communicate(timeout=PATIENCE)
        finally:
            process.kill()
            os.close(terminal)
    assert process.returncode == 130
    assert "was interrupted" in printed
    plan = assert_true_plan(big, tmp_path / "plan.json")
    assert (plan["stop_reason"], plan["reliability"] > 0) == ("interrupted", True)


@pytest.fixture
def interrupted_search(monkeypatch):
    def interrupted(scenario, **_):
        raise hadr.Interrupted(hadr.solve(scenario, iterations=0))

    monkeypatch.setattr(solve_command, "solve", interrupted)


def test_ctrl_c_still_writes_a_small_workbook(case1, cli, save, interrupted_search):
    cli("solve", save(case1), "-o", "plan.xlsx", "-o", "plan.json", status=130)
    assert "Trip pages" in openpyxl.load_workbook("plan.xlsx", read_only=True).sheetnames
    assert hadr.read_plan("plan.xlsx") == hadr.read_plan("plan.json")


def test_ctrl_c_leaves_a_large_workbook_to_a_later_command(big, cli, save, monkeypatch, interrupted_search):
    monkeypatch.setattr(searching, "_MOST_ROWS_AT_ONCE", 100)
    warning = cli("solve", save(big), "-o", "plan.xlsx", status=130).stderr
    assert not Path("plan.xlsx").exists()
    cli(*re.search(r"`hadr\s(convert[^`]*)`", warning)[1].split())
    assert "Trip pages" in openpyxl.load_workbook("sheets.xlsx", read_only=True).sheetnames
    plan = hadr.read_plan("sheets.xlsx")
    assert len(plan.trips) > 100
    assert plan == hadr.read_plan("plan.json")


def test_ctrl_c_while_a_large_workbook_is_written_saves_json_and_replaces_no_file(
    big, cli, save, monkeypatch
):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(searching, "write_document", interrupted)
    monkeypatch.setattr(searching, "_MOST_ROWS_AT_ONCE", 100)
    Path("plan.json").write_text("mine", encoding="utf-8")
    notes = cli("solve", save(big), "--iterations", "0", "-o", "plan.xlsx", status=130).stderr
    assert "hadr convert plan-2.json" in notes
    assert Path("plan.json").read_text(encoding="utf-8") == "mine"
    assert hadr.evaluate(hadr.Scenario.from_dict(big), hadr.read_plan("plan-2.json")).reliability > 0


def test_python_can_solve_again_after_ctrl_c(big, case1):
    scenario = hadr.Scenario.from_dict(big)
    with pytest.raises(KeyboardInterrupt) as raised:
        hadr.solve(scenario, time_limit=600, progress=lambda *_: signal.raise_signal(signal.SIGINT))
    assert hadr.evaluate(scenario, raised.value.result.plan).feasible
    assert hadr.solve(case1).reliability == pytest.approx(59.3296, abs=1e-3)


def test_ctrl_c_while_the_plan_is_written_does_not_lose_it(case1_data, cli, save, monkeypatch):
    def write(*arguments, **options):
        signal.raise_signal(signal.SIGINT)
        return write_document(*arguments, **options)

    write_document = searching.write_document
    monkeypatch.setattr(searching, "write_document", write)
    cli("solve", save(case1_data), "-o", "plan.json")
    assert_true_plan(case1_data, "plan.json")


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["-o", "nowhere/plan.json"], "there is no folder nowhere"),
        (["-o", "scenario.json/plan.json"], "cannot be written"),
        (["-o", "x" * 300 + ".json"], "cannot be written"),
        (["-o", "plan.pdf"], "must end in .json or .xlsx"),
        (["-o", "scenario.json"], "is an input"),
        (["-o", "old.json", "--start-from", "old.json"], "is an input"),
        (["-o", "old.json", "--keep", "old.json"], "is an input"),
        (["--report", "nowhere/report.html"], "there is no folder nowhere"),
        (["--report", "scenario.json"], "is an input"),
        (["--report", "plan.json", "-o", "plan.json"], "both name"),
    ],
)
def test_a_bad_target_is_found_before_the_search(case1, case1_plan, cli, save, no_search, options, expected):
    inputs = {path: path.read_bytes() for path in (save(case1), save(case1_plan, "old.json"))}
    assert expected in cli("solve", "scenario.json", *options, status=2).stderr
    assert {path: path.read_bytes() for path in Path.cwd().iterdir()} == inputs


def after_the_search(monkeypatch, mishap):
    def solve(*arguments, **options):
        result = hadr.solve(*arguments, **options)
        mishap()
        return result

    monkeypatch.setattr(solve_command, "solve", solve)


def test_a_target_that_has_become_blocked_is_saved_beside(case1_data, cli, save, monkeypatch):
    def lock(*_):
        raise PermissionError(13, "it is open in another program")

    save({}, "plan.json")
    after_the_search(monkeypatch, lambda: monkeypatch.setattr(Path, "replace", lock))
    assert "plan-2.json" in cli("solve", save(case1_data), "-o", "plan.json").stderr
    assert_true_plan(case1_data, "plan-2.json")
    assert Path("plan.json").read_text() == "{}"


def test_a_plan_whose_folder_has_gone_is_rescued(case1_data, cli, save, monkeypatch, tmp_path):
    (stick := tmp_path / "stick").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    after_the_search(monkeypatch, stick.rmdir)
    ran = cli("solve", save(case1_data), "-o", stick / "plan.xlsx", status=2)
    assert "Reliability 59.33" in ran.stdout
    (rescued,) = tmp_path.glob("hadr-plan-*.json")
    assert "cannot be written" in ran.stderr and str(rescued) in ran.stderr
    assert_true_plan(case1_data, rescued)


def test_a_closed_pipe_loses_neither_plan_nor_report(case1, cli, save, monkeypatch):
    def closed(_):
        raise BrokenPipeError(errno.EPIPE, "the reader has gone")

    monkeypatch.setattr(solve_command, "summary", closed)
    cli("solve", save(case1), "-o", "plan.json", "--report", "report.html", status=141)
    assert_true_plan(case1.to_dict(), "plan.json")
    assert "</html>" in Path("report.html").read_text(encoding="utf-8")


def test_json_output_is_the_plan_file(case1, cli, save):
    ran = cli("solve", save(case1), "--json", "-o", "plan.json")
    assert json.loads(ran.stdout) == json.loads(Path("plan.json").read_text(encoding="utf-8"))
    assert ran.stderr == "Wrote plan.json\n"


@pytest.mark.parametrize("option", ["--start-from", "--keep"])
def test_an_infeasible_plan_to_build_on_exits_with_1(case1_data, case1_plan, cli, save, option):
    case1_data["settings"]["budget"] = 2
    ran = cli("solve", save(case1_data), option, save(case1_plan, "old.json"), status=1)
    assert "The plan costs 3, but the budget is 2." in ran.stderr


def test_only_the_first_warnings_are_shown(case1_data, cli, save):
    case1_data["vehicles"] += [
        {"id": number, "base": "A", "max_weight": 1000, "max_stops": 1} for number in "12345678"
    ]
    warnings = cli("solve", save(case1_data)).stderr.splitlines()
    assert warnings[5:] == ["Warning: `hadr check` lists 3 more."]


@pytest.mark.parametrize("name", ["case1", "case1-trap", "case2", "conflict", "cyclone", "madagascar-2017"])
def test_the_outside_checker_accepts_the_plan(name, shared, outside_check, cli):
    scenario = shared / "scenarios" / f"{name}.json"
    plan = json.loads(cli("solve", scenario, "--iterations", 500, "--json").stdout)
    verdict = outside_check(json.loads(scenario.read_text(encoding="utf-8")), plan)
    assert verdict["violations"] == []
    assert verdict["reliability"] == pytest.approx(plan["reliability"], abs=1e-6)
