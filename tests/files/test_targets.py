"""No command and no function destroys a person's work, and each writes every file that it is asked for."""

import errno
import json
import shutil
from pathlib import Path

import openpyxl
import pytest

import hadr
from hadr.files import output, written

RECORDS = "from,to,duration\n" + "".join(f"A,B,{hours}\n" for hours in (2, 2.5, 3, 2.2, 2.8, -1))
LOG = "time,event,id\n0,departed,T1\n"
REPLAN = "replan s.json p.json log.csv --now 0.5 --iterations 20"

# A command, an option of it that writes, and an ending for that option's value.
WRITERS = [
    *(("solve s.json --iterations 20", "-o", end) for end in (".json", ".xlsx", ".geojson", "/")),
    ("solve s.json --iterations 20", "--report", ".html"),
    (REPLAN, "-o", ".xlsx"),
    (REPLAN, "--write-scenario", ".json"),
    ("explain s.json p.json --why A --asks 0", "-o", ".json"),
    ("report s.json p.json --asks 0", "-o", ".html"),
    ("frontier s.json --target 10 --points 2", "-o", ".json"),
    ("frontier s.json --points 2", "--plans", "/"),
    ("frontier s.json --points 2", "--plot", ".svg"),
    *(("fit records.csv", "-o", end) for end in (".csv", ".xlsx", ".json", "/")),
    ("fit records.csv", "--set-aside", ".csv"),
    ("fit records.csv", "--plot", ".pdf"),
    *(("convert s.json", "-o", end) for end in (".json", ".xlsx", "/")),
    ("convert log.csv", "-o", ".csv"),
    ("routes s.json --speed 40", "-o", ".xlsx"),
    ("routes", "--write-road-speeds", ".csv"),
    ("batch s.json --iterations 20 --workers 1", "-o", "/"),
]
each_writer = pytest.mark.parametrize(("command", "option", "ending"), WRITERS)


@pytest.fixture(autouse=True)
def inputs(cli, save, case1_data, case1_plan):
    for number, node in enumerate(case1_data["nodes"]):
        node |= {"lat": number / 10, "lon": 30}
    save(case1_data, "s.json")
    save(case1_plan, "p.json")
    Path("records.csv").write_text(RECORDS)
    Path("log.csv").write_text(LOG)


def files_of(name):
    path = Path(name)
    found = [path] if path.is_file() else path.rglob("*.*")
    return sorted(file for file in found if output.KEPT not in file.parts)


def copies():
    return sorted(Path().glob(f"**/{output.KEPT}/*/*"))


@each_writer
def test_a_repeated_option_writes_each_file(cli, command, option, ending):
    cli(*command.split(), option, f"a{ending}", option, f"b{ending}", option, f"./a{ending}")
    first, second = ([file.stat().st_size > 0 for file in files_of(name + ending)] for name in "ab")
    assert first == second
    assert set(first) == {True}


@each_writer
def test_a_second_run_replaces_only_what_nobody_changed(cli, command, option, ending):
    arguments = [*command.split(), option, f"out{ending}"]
    cli(*arguments)
    cli(*arguments)
    assert copies() == []

    edited = files_of(f"out{ending}")[0]
    edited.write_bytes(mine := edited.read_bytes() + b"\n")
    note = cli(*arguments).stderr
    (copy,) = (file for file in copies() if file.name == edited.name)
    assert copy.read_bytes() == mine != edited.read_bytes()
    assert str(copy.parent) in note


@pytest.mark.parametrize(("command", "option", "ending"), [w for w in WRITERS if w[2] in (".json", ".xlsx")])
def test_a_file_of_another_kind_is_refused(cli, command, option, ending):
    writes_scenario = command.startswith(("convert", "routes")) or option == "--write-scenario"
    source, held = ("p.json", "a plan") if writes_scenario else ("s.json", "a scenario")
    before = (target := hadr.convert(source, f"mine{ending}")).read_bytes()
    assert f"{target} holds {held}" in cli(*command.split(), option, target, status=2).stderr
    assert target.read_bytes() == before


@pytest.mark.parametrize(
    ("command", "text", "held"),
    [
        ("fit records.csv -o mine.csv", LOG, "a log of events"),
        ("fit records.csv -o mine.csv", "vehicle;from;to;depart\ntruck;F;A;1\n", "a plan"),
        ("solve s.json -o mine.json", '[{"time": 0, "event": "down", "id": "truck"}]', "a log of events"),
        ("solve s.json -o good.json -o mine.json", '{"nodes": []}', "a scenario"),
        ("solve s.json --report mine.txt", LOG, "a log of events"),
    ],
)
def test_a_typed_file_of_another_kind_is_refused_before_the_work(cli, monkeypatch, command, text, held):
    for work in ("hadr.cli.solve.solve", "hadr.cli.fit.fit"):
        monkeypatch.setattr(work, lambda *_, **__: pytest.fail("the work began"))
    Path(command.split()[-1]).write_text(text)
    assert f"holds {held}" in cli(*command.split(), status=2).stderr


def test_a_log_that_was_typed_into_a_plan_survives_a_second_solve(cli):
    cli("example", "-o", "start.xlsx")
    cli(*(solve := ["solve", "start.xlsx", "--iterations", 200, "-o", "plan.xlsx"]))
    workbook = openpyxl.load_workbook("plan.xlsx")
    workbook["events"]["A3"] = "yes"
    workbook.save("plan.xlsx")
    cli(*solve)
    (copy,) = copies()
    assert [row["event"] for row in json.loads(hadr.convert(copy, "a.json").read_text())["events"]] == [
        "departed"
    ]
    assert "start.xlsx holds a scenario" in cli("fit", "records.csv", "-o", "start.xlsx", status=2).stderr
    assert hadr.read("start.xlsx") == hadr.example("starter")


def test_a_fresh_plan_does_not_simply_replace_one_that_has_a_log(cli):
    cli(*REPLAN.split(), "-o", "plan.json")
    replanned = Path("plan.json").read_bytes()
    cli("solve", "s.json", "--iterations", 20, "-o", "plan.json")
    assert [copy.read_bytes() for copy in copies()] == [replanned]


@pytest.mark.parametrize("name", ["budget.xlsx", "flood.geojson"])
def test_a_file_that_hadr_does_not_know_is_kept(cli, name):
    Path("flood.geojson").write_text('{"type": "FeatureCollection", "features": []}')
    workbook = openpyxl.Workbook()
    workbook.active.append(["item", "price"])
    workbook.save("budget.xlsx")
    mine = Path(name).read_bytes()
    cli("solve", "s.json", "--iterations", 20, "-o", name)
    assert [copy.read_bytes() for copy in copies()] == [mine]


def test_the_copy_of_a_folder_is_a_whole_scenario(case1):
    folder = hadr.convert(hadr.example("starter"), "flood")
    (folder / "settings.csv").write_text(
        (folder / "settings.csv").read_text("utf-8").replace("2000", "99"), "utf-8"
    )
    mine = hadr.read(folder)
    assert hadr.read(hadr.convert(case1, folder)).notes == case1.notes
    assert (hadr.read(copies()[0].parent), mine.settings["budget"]) == (mine, 99)


def test_fitted_routes_do_not_simply_replace_those_of_a_scenario(cli):
    mine = (hadr.convert("s.json", "flood") / "routes.csv").read_bytes()
    cli("fit", "records.csv", "-o", "flood/routes.csv")
    assert [copy.read_bytes() for copy in copies()] == [mine]


def test_a_batch_keeps_a_case_that_was_edited(cli):
    batch = ["batch", "s.json", "--workers", 1, "-o", "out", "--iterations"]
    cli(*batch, 10)
    cli(*batch, 20)
    assert copies() == []
    Path("out/s/unchanged.plan.json").write_text("mine")
    cli(*batch, 20)
    assert [copy.read_text() == "mine" for copy in copies()] == [True, False]


CALLS = {
    "a.json": lambda scenario, plan, path: hadr.write_plan(plan, path),
    "a.xlsx": lambda scenario, plan, path: hadr.convert(plan, path, scenario=scenario),
    "a.csv": lambda scenario, plan, path: hadr.convert("log.csv", path),
    "a.html": lambda scenario, plan, path: hadr.report(scenario, plan, path, asks=0),
    "a.png": lambda scenario, plan, path: hadr.fit("records.csv").plot(path),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_function_refuses_no_result_but_keeps_a_copy(case1, case1_plan, name, caplog):
    shutil.copy("s.json", name)
    for _ in range(2):
        CALLS[name](case1, case1_plan, name)
    (copy,) = copies()
    assert copy.read_bytes() == Path("s.json").read_bytes() != Path(name).read_bytes()
    assert str(copy) in caplog.text


def test_copies_never_replace_each_other(case1_plan):
    for text in "abc":
        Path("a.json").write_text(text)
        hadr.write_plan(case1_plan, "a.json")
    assert sorted(copy.read_text() for copy in copies()) == [*"abc"]


def test_the_copy_of_a_private_file_is_private(case1_plan):
    Path("a.json").write_text("mine")
    Path("a.json").chmod(0o600)
    hadr.write_plan(case1_plan, "a.json")
    assert [copy.stat().st_mode for copy in copies()] == [Path("a.json").stat().st_mode]


def test_an_empty_file_needs_no_copy(case1_plan):
    Path("a.json").touch()
    assert (hadr.write_plan(case1_plan, "a.json").name, copies()) == ("a.json", [])


def test_if_no_copy_can_be_kept_the_new_file_goes_beside_the_old(case1_plan):
    Path("a.json").write_text("mine")
    Path(output.KEPT).write_text("a file of that name")
    assert hadr.write_plan(case1_plan, "a.json").name == "a-2.json"
    assert Path("a.json").read_text() == "mine"


def test_a_locked_file_needs_no_copy(case1_plan, monkeypatch):
    def locked(*_):
        raise PermissionError(errno.EACCES, "It is open in another program")

    Path("a.json").write_text("mine")
    monkeypatch.setattr(Path, "replace", locked)
    assert hadr.write_plan(case1_plan, "a.json").name == "a-2.json"
    assert not Path(output.KEPT).exists()


def test_without_a_cache_folder_every_file_counts_as_work(case1_plan, monkeypatch):
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: Path("s.json", "cache"))
    for plan in (case1_plan, hadr.Plan()):
        hadr.write_plan(plan, "a.json")
    assert [hadr.read_plan(copy) for copy in copies()] == [case1_plan]


def test_the_record_forgets_only_its_oldest_files(monkeypatch):
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: Path("cache"))
    monkeypatch.setattr(written, "_MOST_BYTES", 100)  # four files
    paths = [output.write_file(f"{number}.json", "[]", "plan") for number in range(10)]
    assert [output.holds_work(path, "plan") for path in paths] == [True] * 4 + [False] * 6


def test_one_day_is_for_the_workbook_among_several_files(cli):
    cli("convert", "p.json", "--scenario", "s.json", "--day", 2, "-o", "a.json", "-o", "a.xlsx")
    assert openpyxl.load_workbook("a.xlsx").active["A1"].value == "No vehicle leaves on this day"
    assert hadr.read_plan("a.json") == hadr.read_plan("a.xlsx")


def test_an_example_goes_to_each_new_file_or_to_none(cli):
    said = json.loads(cli("example", "-o", "a.xlsx", "-o", "a.json", "--json").stdout)
    assert said == {"example": "starter", "output": "a.json", "files": ["a.xlsx", "a.json"]}
    assert hadr.read("a.xlsx") == hadr.read("a.json")
    assert "there already" in cli("example", "-o", "b.json", "-o", "a.json", status=2).stderr
    assert not Path("b.json").exists()
