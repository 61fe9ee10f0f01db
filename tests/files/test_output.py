"""Output is written whole or not at all, and never over an input."""

import errno
import os
from pathlib import Path

import pytest

import hadr
from hadr.files import output


def contents(folder):
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("name", ["out.json", "out.xlsx", "out"])
def test_a_full_disk_leaves_the_old_output_as_it_was(case1, awkward, name, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    hadr.convert(case1, tmp_path / name)
    before = contents(tmp_path)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(hadr.InputError, match="cannot be written: No space left"):
        hadr.convert(awkward, tmp_path / name)
    assert contents(tmp_path) == before


def test_a_locked_workbook_gets_the_plan_beside_it(case1_plan, tmp_path, monkeypatch, caplog):
    def locked(*_):
        raise PermissionError(errno.EACCES, "It is open in another program")

    (tmp_path / "plan.xlsx").write_text("old")
    (tmp_path / "plan-2.xlsx").write_text("older")
    monkeypatch.setattr(Path, "replace", locked)
    written = hadr.write_plan(case1_plan, tmp_path / "plan.xlsx")
    assert (written.name, hadr.read_plan(written)) == ("plan-3.xlsx", case1_plan)
    assert [(tmp_path / name).read_text() for name in ("plan.xlsx", "plan-2.xlsx")] == ["old", "older"]
    assert "plan-3.xlsx instead" in caplog.text


@pytest.mark.parametrize(("call", "code"), [("chmod", errno.EPERM), ("fsync", errno.EINVAL)])
def test_a_shared_drive_that_refuses_a_call_still_gets_the_plan(
    case1_plan, tmp_path, monkeypatch, call, code
):
    def refused(*_, **__):
        raise OSError(code, "Not on this drive")

    hadr.write_plan(hadr.Plan(), tmp_path / "plan.json")
    monkeypatch.setattr(os, call, refused)
    assert hadr.read_plan(hadr.write_plan(case1_plan, tmp_path / "plan.json")) == case1_plan
    assert [path.name for path in tmp_path.iterdir()] == ["plan.json"]


def test_a_draft_is_made_where_colleagues_may_read_it(tmp_path):
    (tmp_path / "ordinary").mkdir()
    with output._workspace(tmp_path / "plan.json") as folder:
        assert folder.stat().st_mode == (tmp_path / "ordinary").stat().st_mode


@pytest.mark.parametrize("name", ["योजना.xlsx", "خطة"])
def test_a_long_path_in_any_script_is_written_and_read(case1, tmp_path, name):
    folder = tmp_path.joinpath(*["склад " * 8 + "1"] * 6)
    output.system_path(folder).mkdir(parents=True)
    for _ in range(2):
        output.check_target(folder / name, folder="." not in name)
        assert hadr.read(hadr.convert(case1, folder / name)) == case1


def test_a_target_that_has_become_a_folder_gets_the_plan_beside_it(case1_plan, tmp_path):
    (tmp_path / "plan.json").mkdir()
    assert hadr.write_plan(case1_plan, tmp_path / "plan.json").name == "plan-2.json"


def test_one_locked_file_leaves_its_whole_folder_as_it_was(case1, awkward, tmp_path, monkeypatch):
    before = contents(hadr.convert(case1, tmp_path / "out"))
    monkeypatch.setattr(os, "access", lambda path, _: path.name != "stock.csv")
    written = hadr.convert(awkward, tmp_path / "out")
    assert (written.name, hadr.read(written)) == ("out-2", awkward)
    assert contents(tmp_path / "out") == before


def test_a_folder_keeps_other_files_and_nothing_of_an_earlier_scenario(case1, awkward, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    for scenario in (awkward, case1):
        assert hadr.read(hadr.convert(scenario, tmp_path)) == scenario
    assert (tmp_path / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    ("source", "target", "message"),
    [
        ("a.json", "a/../a.json", "is an input"),
        ("a.json", "link.json", "is an input"),
        ("a", "a/", "is an input"),
        pytest.param("a.json", "b" * 300 + ".json", "cannot be written", id="long target"),
        pytest.param(
            "b" * 300, "a.json", "does not exist" if os.name == "nt" else "cannot be read", id="long source"
        ),
        ("a.json", "missing/b.json", "there is no folder missing"),
        ("a.json", "a.json/b.json", "there is no folder a.json"),
    ],
)
def test_a_bad_target_is_refused_and_nothing_changes(cli, case1, source, target, message, tmp_path):
    hadr.convert(case1, "a")
    os.link(hadr.convert(case1, "a.json"), "link.json")
    before = contents(tmp_path)
    assert message in cli("convert", source, "-o", target, status=2).stderr
    assert contents(tmp_path) == before


def test_a_table_in_an_input_folder_is_an_input(case1, tmp_path):
    with pytest.raises(hadr.InputError, match="is an input"):
        output.check_target(tmp_path / "routes.csv", [hadr.convert(case1, tmp_path)])
