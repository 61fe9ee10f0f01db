"""Every form holds all that any other holds."""

import csv
import json
import re
import tempfile
from pathlib import Path

import openpyxl
import pandas
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats

import hadr
from hadr.examples import EXAMPLES
from hadr.files.tables import read_rows
from hadr.files.writing.tables import write_rows
from tests.fuzz_readers import STORED

FORMS = (".json", ".xlsx", "")


def as_json(path, folder):
    return json.loads(hadr.convert(path, folder / "as.json").read_bytes())


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_come_back_from_every_form(name, form, tmp_path):
    assert hadr.read(hadr.convert(hadr.example(name), tmp_path / f"other{form}")) == hadr.example(name)


@pytest.mark.parametrize("form", FORMS)
def test_a_distribution_from_python_and_a_long_list_come_back(case1_data, form, tmp_path):
    ends = {"from": "S", "to": "D"}
    samples = [1 + n / 7 for n in range(3000)]  # more than a spreadsheet's cell holds
    case1_data["routes"] += [ends | {"distribution": stats.triang(0.3, 1, 2)}, ends | {"samples": samples}]
    scenario = hadr.Scenario.from_dict(case1_data)
    assert hadr.read(hadr.convert(scenario, tmp_path / f"other{form}")) == scenario


LETTERS = st.characters(min_codepoint=1, codec="utf-8")
NAMES = st.text(LETTERS, min_size=1) | st.text("'=+-@#\"\\,;\t\r\n[]{}_x0123.eE %", min_size=1)
NUMBERS = st.floats(0, 1e12) | st.integers(0, 10**12)
OWN_VALUES = NAMES | NUMBERS | st.booleans() | st.lists(NAMES | NUMBERS, max_size=2)


@settings(max_examples=50, derandomize=True, deadline=None, database=None)
@given(NAMES, NUMBERS, OWN_VALUES)
@example("Total", 1, "Total")
@example("# 5", 1.125, "1.250")
@example("#item+code", 1, " ")
@example("id", 1, "_x0041_")
@example(" lat*", 1, 1)
@example("name:", 1, 1)
@example('"a"', 1, 1)
@example("a", 1, "\u200f")
@example("```", 1, "true")
@example("1e5", 5e-324, "'[1]")
@example("<r>a</r>", 0.1 + 0.2, "<r><t>b</t></r>")
@example("{=1+1}", 123456789012.34567, 2**53 + 1)
@example("a\x1bb", 1, "_x0041_x0042")
def test_any_name_and_number_come_back_from_every_form(name, number, own):
    try:
        scenario = hadr.Scenario(
            settings={"name": name, "x_own": own},
            commodities=[{"id": "rice", "weight": number}, {"id": name, "weight": number}],
            nodes=[{"id": name}, {"id": "depot", "x_own": own, name * (name != "id"): 1}],
        )
    except hadr.InputError:  # the name is blank, or a spreadsheet's mark of an error
        return
    with tempfile.TemporaryDirectory() as folder:
        for form in FORMS:
            assert hadr.read(hadr.convert(scenario, Path(folder, f"other{form}"))) == scenario


@pytest.mark.parametrize("name", ["A;B", "A|B", "A\tB", "A,B", "A;B;C|D", "x;id;name;lat;lon", 'A";B', "A;"])
@pytest.mark.parametrize("more", [{}, {"name": "a;b"}])
def test_a_name_with_a_separator_comes_back_from_csv(name, more, tmp_path):
    scenario = hadr.Scenario(nodes=[{"id": "hub"}, {"id": name, **more}, {"id": "B"}, {"id": f"{name}2"}])
    assert hadr.read(hadr.convert(scenario, tmp_path)) == scenario


def test_a_table_of_the_user_s_own_columns_comes_back_from_csv(tmp_path):
    rows = [{"detail": "late;lost;wet", "count": 1}] * 3
    assert read_rows(write_rows(rows, tmp_path / "own.csv", "own"))[0] == rows[0] | {"count": "1"}


def test_a_single_column_needs_no_quotes_around_a_semicolon(tmp_path):
    (tmp_path / "nodes.csv").write_text("id\nhub\nA;B\nB\n")
    assert [node["id"] for node in hadr.read(tmp_path).nodes] == ["hub", "A;B", "B"]


TYPED_PLANS = {
    "plan.csv": "id,vehicle,from,to,depart\nT1,truck,F,A,0\n",
    "events.csv": "Monday\nVehicle;From;To;Depart (h)\ntruck;F;A;0\n",
    "routes.tsv": "vehicle\tfrom\tto\tdepart\ttime\ntruck\tF\tA\t0\tearly\n",
    "plan.txt": "vehicle,from,to,depart\ntruck,F,A,00:00\n",
}


@pytest.mark.parametrize("name", TYPED_PLANS)
def test_a_plan_that_is_one_table_gets_dispatch_sheets(case1, cli, save, name):
    Path(name).write_text(TYPED_PLANS[name])
    cli("convert", name, "--scenario", save(case1), "-o", "plan.xlsx", "-o", "plan.json")
    typed = hadr.read_plan(name, case1)
    assert hadr.read_plan("plan.xlsx") == hadr.read_plan("plan.json") == typed
    cells = {cell for row in openpyxl.load_workbook("plan.xlsx")["Trip pages"].values for cell in row}
    cargo = hadr.evaluate(case1, typed).plan.shipments
    assert {"Trip T1", cargo[0].quantity} <= cells


def test_a_log_is_a_log_under_any_name(cli):
    Path("trips.csv").write_text("time,event,id\n1,departed,T1\n")
    cli("convert", "trips.csv", "-o", "log.json")
    assert json.loads(Path("log.json").read_text()) == [{"time": 1, "event": "departed", "id": "T1"}]


def test_a_plan_with_a_sheet_of_the_user_s_own_named_stock_is_still_a_plan(case1_plan, tmp_path):
    workbook = openpyxl.load_workbook(path := hadr.convert(case1_plan, tmp_path / "plan.xlsx"))
    workbook.create_sheet("Stock").append(["counted on Monday"])
    workbook.save(path)
    assert hadr.read_plan(hadr.convert(path, tmp_path / "plan.json")) == case1_plan


@pytest.mark.parametrize(
    ("header", "said"),
    [
        ("vehicle,from,to,departs", "trips needs a column depart. Is it 'departs'"),
        ("time,evnt,id", "events needs a column event. Is it 'evnt'"),
        ("node,commodity,quantity,deadline", "For a scenario, name the folder"),
    ],
)
def test_a_table_that_is_neither_plan_nor_log_says_what_it_lacks(header, said, tmp_path):
    (tmp_path / "table.csv").write_text(f"{header}\n")
    with pytest.raises(hadr.InputError, match=said):
        hadr.convert(tmp_path / "table.csv", tmp_path / "out.json")


def test_what_csv_cannot_hold_is_refused(tmp_path):
    with pytest.raises(hadr.InputError, match="cannot hold the NUL"):
        hadr.convert(hadr.Scenario(nodes=[{"id": "A\0"}]), tmp_path)


@pytest.mark.parametrize("name", ["_x0041_x0042_", "_x0041\x1b"])
def test_what_a_workbook_would_change_is_refused(name, tmp_path):
    with pytest.raises(hadr.InputError, match=r"sheet nodes, column B: .* the code of another character"):
        hadr.convert(hadr.Scenario(nodes=[{"id": "A", "name": name}]), tmp_path / "out.xlsx")


@pytest.mark.parametrize(
    "name", ["https://relief.example/a", "mailto:a@relief.example", "internal:A1", "{=1}"]
)
def test_a_name_is_never_a_link(case1_data, case1_plan, name, tmp_path):
    case1_data["nodes"][-1]["name"] = name
    scenario = hadr.Scenario.from_dict(case1_data)
    for source in (scenario, case1_plan):
        workbook = openpyxl.load_workbook(hadr.convert(source, tmp_path / "out.xlsx", scenario=scenario))
        cells = [cell for sheet in workbook for row in sheet.rows for cell in row if cell.value == name]
        assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


@pytest.mark.parametrize("name", ["=cmd()", "+1+1", "-1+1", "@SUM(1)", "<script>alert(1)</script>"])
def test_a_name_is_never_a_formula(case1_data, name, tmp_path):
    scenario = hadr.Scenario.from_dict(json.loads(json.dumps(case1_data).replace('"A"', json.dumps(name))))
    stock = next(row for row in scenario.stock if row["node"] == "F")
    demand = next(row for row in scenario.demand if row["commodity"] == stock["commodity"])
    plan = hadr.Plan(
        [hadr.Trip("T1", "truck", 1, None, "F", name, 0)],
        [hadr.Shipment(stock["id"], demand["id"], 1, ["T1"])],
    )
    for form in (".xlsx", ""):
        assert hadr.read(hadr.convert(scenario, tmp_path / f"scenario{form}")) == scenario
        assert hadr.read_plan(hadr.write_plan(plan, tmp_path / f"plan{form}", scenario=scenario)) == plan
    for path in tmp_path.glob("*.xlsx"):
        cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
        assert {cell.data_type for cell in cells if name in str(cell.value)} == {"s"}
    texts = [path.read_text("utf-8-sig") for path in tmp_path.glob("*/*.csv")]
    fields = [field for text in texts for row in csv.reader(text.splitlines()) for field in row]
    assert {field[0] for field in fields if name in field} <= {"'", "<"}


def test_scenarios_plans_and_events_come_back_from_data_frames(awkward, tmp_path):
    assert hadr.Scenario(**awkward.to_frames()).to_dict() | {"x_source": None} == awkward.to_dict() | {
        "x_source": None
    }
    plan = hadr.read_plan(STORED / "plan.json")
    assert hadr.Plan.from_dict(plan.to_frames()) == plan
    events = json.loads((STORED / "events.json").read_bytes())
    frame = pandas.DataFrame(events).astype({"time": "datetime64[ns]"})
    assert as_json(hadr.convert(frame, tmp_path / "events.xlsx"), tmp_path) == events


@pytest.mark.parametrize("form", FORMS)
def test_a_past_trip_and_cargo_that_needs_no_trip_come_back(save, form, tmp_path):
    plan = json.loads((STORED / "plan.json").read_bytes())
    plan["trips"][0]["status"], plan["shipments"][0]["trips"] = "arrived", []
    assert as_json(hadr.convert(save(plan), tmp_path / f"other{form}"), tmp_path) == plan


@pytest.mark.parametrize("form", FORMS)
def test_events_beside_a_scenario_come_along(awkward, save, form, tmp_path):
    both = awkward.to_dict() | {"events": json.loads((STORED / "events.json").read_bytes())}
    assert as_json(hadr.convert(save(both), tmp_path / f"other{form}"), tmp_path) == both


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("kind", "read"), [("scenario", hadr.read), ("plan", hadr.read_plan)])
def test_a_newer_format_is_refused_by_name(kind, read, form, tmp_path):
    path, newer = hadr.convert(STORED / f"{kind}.json", tmp_path / f"newer{form}"), f"hadr-{kind}/9"
    if form == ".xlsx":
        workbook = openpyxl.load_workbook(path)
        workbook[f"{kind}_keys"]["B2"] = json.dumps(newer)
        workbook.save(path)
    else:
        file = path if form else path / f"{kind}_keys.csv"
        file.write_bytes(re.sub(rf"hadr-{kind}/\d".encode(), newer.encode(), file.read_bytes()))
    with pytest.raises(hadr.InputError, match=f"'{newer}', which is newer"):
        read(path)


@pytest.mark.parametrize("form", FORMS)
def test_a_plan_and_a_scenario_in_each_others_place_are_named(form):
    with pytest.raises(hadr.InputError, match="a plan, where a scenario is wanted"):
        hadr.read(STORED / f"plan{form}")
    with pytest.raises(hadr.InputError, match=r"not a plan|where a plan is wanted"):
        hadr.read_plan(STORED / f"scenario{form}")


def test_the_command_says_where_it_wrote(cli, awkward):
    assert json.loads(cli("convert", STORED / "scenario", "-o", "a.xlsx", "--json").stdout) == {
        "written": "a.xlsx"
    }
    assert hadr.read("a.xlsx") == awkward
    assert "must end in .json or .xlsx" in cli("convert", "a.xlsx", "-o", "a.csv", status=2).stderr
