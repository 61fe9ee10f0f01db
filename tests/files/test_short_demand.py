"""Need as a grid, and per person."""

import json
import pickle
from importlib.resources import files

import jsonschema
import openpyxl
import pandas
import pytest

import hadr
from hadr import Scenario, limits
from hadr.analysis.what_ifs import changed, read_what_ifs

FORMS = [".json", ".xlsx", ""]
GOODS = [
    {"id": "rice", "unit": "bag", "weight": 25, "pack": 1, "per_person_per_day": 0.016},
    {"id": "Water", "unit": "l", "per_person_per_day": 3, "late_tolerance": 2},
    {"id": "Tent (family)", "weight": 40, "pack": 1, "per_person": 0.2},
    {"id": "soap"},
]
GRID = [
    {"node": "Acacia", "rice": 100, "Tent (family)": 50, "deadline": 18},
    {"node": "Baobab", "rice": 30, "Water": 0, "deadline": 20, "priority": 2, "x_phone": "007"},
]
GRID_NEEDS = {
    "demand-1/rice": ("Acacia", "rice", 100, 18),
    "demand-1/Tent (family)": ("Acacia", "Tent (family)", 50, 18),
    "demand-2/rice": ("Baobab", "rice", 30, 20),
    "demand-2/Water": ("Baobab", "Water", 0, 20),
}
HEAD_COUNTS = [{"id": "A", "node": "Acacia", "people": 101, "deadline": 18, "repeat": 2}]
HEAD_COUNT_NEEDS = {
    "A/rice#1": ("Acacia", "rice", 2, 18),  # 1.616 bags
    "A/rice#2": ("Acacia", "rice", 2, 42),
    "A/Water#1": ("Acacia", "Water", 303, 18),
    "A/Water#2": ("Acacia", "Water", 303, 42),
    "A/Tent (family)": ("Acacia", "Tent (family)", 21, 18),  # 20.2 tents, once
}
EACH_FORM_OF_NEED = pytest.mark.parametrize(
    ("demand", "expected"), [(GRID, GRID_NEEDS), (HEAD_COUNTS, HEAD_COUNT_NEEDS)], ids=["grid", "head counts"]
)


def villages(demand, commodities=GOODS):
    return Scenario(
        commodities=commodities,
        nodes=[{"id": name} for name in ("Depot", "Acacia", "Baobab")],
        stock=[{"node": "Depot", "commodity": goods["id"], "quantity": 1000} for goods in commodities],
        demand=demand,
        vehicles=[{"id": "truck", "base": "Depot", "max_weight": 5000, "max_trips": 4}],
        routes=[{"from": "Depot", "to": name, "mean": 2, "sd": 0} for name in ("Acacia", "Baobab")],
    )


def needs(scenario):
    return {r["id"]: (r["node"], r["commodity"], r["quantity"], r["deadline"]) for r in scenario.demand}


def quantities(*demand):
    return {row["id"]: row["quantity"] for row in villages(demand).demand}


@pytest.fixture
def read_demand(tmp_path):
    folder = hadr.convert(villages(HEAD_COUNTS), tmp_path / "villages")

    def read(text, **others):
        for name, content in (others | {"demand": text}).items():
            (folder / f"{name}.csv").write_text(content, "utf-8")
        return hadr.read(folder)

    return read


@EACH_FORM_OF_NEED
@pytest.mark.parametrize("form", FORMS)
def test_it_gives_a_row_for_each_need_and_keeps_its_form(tmp_path, form, demand, expected):
    scenario = villages(demand)
    again = hadr.read(hadr.convert(scenario, tmp_path / f"s{form}"))
    assert needs(again) == expected
    assert (again, again.to_dict()["demand"]) == (scenario, demand)


@EACH_FORM_OF_NEED
def test_frames_pickles_and_the_schema_take_it(demand, expected):
    scenario = villages(demand)
    assert needs(Scenario(**scenario.to_frames())) == needs(pickle.loads(pickle.dumps(scenario))) == expected
    schema = json.loads((files("hadr") / "schemas" / "scenario.schema.json").read_text("utf-8"))
    jsonschema.validate(scenario.to_dict(), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"demand": [{"node": "A", "commodity": "rice", "deadline": 1}]}, schema)


def test_a_grid_is_written_with_no_empty_columns(tmp_path):
    text = (hadr.convert(villages(GRID), tmp_path / "s") / "demand.csv").read_text("utf-8-sig")
    assert text.splitlines()[0] == "node,rice,Tent (family),Water,deadline,priority,x_phone"


def test_the_order_of_the_columns_changes_nothing():
    assert list(needs(villages([dict(reversed(row.items())) for row in GRID]))) == list(GRID_NEEDS)


def test_a_pivot_table_is_a_grid():
    frame = pandas.DataFrame(villages(GRID).demand).pivot(
        index="node", columns="commodity", values="quantity"
    )
    assert needs(villages(frame.assign(deadline=[18, 20]))) == GRID_NEEDS


def test_the_other_cells_of_a_row_hold_for_each_of_its_needs():
    rows = [(r["priority"], r["late_tolerance"], r["x_phone"]) for r in villages(GRID).demand[2:]]
    assert rows == [(2, 0, "007"), (2, 2, "007")]


def test_a_grid_is_read_as_people_type_it(read_demand):
    scenario = read_demand(
        "Needs by village\n"
        "Node;RICE (bags);water*;tent (Family);Total;Deadline\n"
        "Acacia;1.250;2,5 l;-;1252,5;18\n"
        "Baobab;;;;;20\n"
        "TOTAL;1250;2,5;;1252,5;\n"
    )
    assert [need[1:3] for need in needs(scenario).values()] == [("rice", 1250), ("Water", 2.5)]
    assert "'Total'. If it holds goods that are needed, add them to commodities" in scenario.notes[-2]
    assert scenario.notes[-1] == "demand.csv, row 4 gives no quantity, so nothing is needed for it."


def test_the_goods_may_stand_under_a_merged_heading(read_sheet):
    rows = [["node", "Needs", "deadline"], [None, "water"], ["A", 10, 6], ["F", 20, 7]]
    assert [r["quantity"] for r in read_sheet("demand", rows, merged=["A1:A2", "C1:C2"]).demand] == [10, 20]
    with pytest.raises(hadr.InputError, match="row 4: water is a merged cell"):
        read_sheet("demand", rows, merged=["A1:A2", "C1:C2", "B3:B4"])


def test_a_daily_ration_lasts_until_the_next_deadline():
    row = {"id": "A", "node": "Acacia", "people": 1000, "deadline": 18, "every": 72}
    assert quantities(row) == {"A/rice": 48, "A/Water": 9000, "A/Tent (family)": 200}
    assert not any("every" in warning for warning in hadr.check(villages([row])))


def test_a_cell_of_the_grid_replaces_a_ration():
    row = HEAD_COUNTS[0] | {"rice": 0, "Tent (family)": 5, "soap": 7}
    assert quantities(row) == {
        "A/rice#1": 0,
        "A/rice#2": 0,
        "A/Water#1": 303,
        "A/Water#2": 303,
        "A/Tent (family)": 5,
        "A/soap#1": 7,
        "A/soap#2": 7,
    }


def test_rows_of_each_kind_may_share_a_table():
    assert quantities(
        {"node": "Acacia", "commodity": "water", "people": 10, "deadline": 9},
        {"node": "Acacia", "commodity": "soap", "quantity": 4, "people": 10, "deadline": 9},
        {"node": "Baobab", "rice": 5, "deadline": 9},
    ) == {"demand-1": 30, "demand-2": 4, "demand-3/rice": 5}


def test_a_head_count_beside_a_quantity_gets_a_warning():
    scenario = villages([{"node": "Acacia", "commodity": "rice", "quantity": 4, "people": 10, "deadline": 9}])
    assert any("people, which counts only where quantity is empty" in text for text in hadr.check(scenario))


@pytest.mark.parametrize("form", FORMS)
def test_beside_quantities_such_columns_are_the_users_own(tmp_path, form):
    own = {"people": "about 300", "rice": "white", "People (HH)": {"men": 1}}
    row = {"node": "Acacia", "commodity": "rice", "quantity": 4, "deadline": 9}
    scenario = villages([row | own], [{"id": "rice", "per_person": "2 for a family"}])
    again = hadr.read(hadr.convert(scenario, tmp_path / f"s{form}"))
    assert (again, again.to_dict()["demand"]) == (scenario, [row | own])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node,rcie,deadline\nAcacia,1,9", "'rcie' is not a name that hadr knows. Did you mean rice"),
        ("node,peeple,deadline\nAcacia,1,9", "Did you mean people"),
        ("node,maize,deadline\nAcacia,1,9", "give people, or a column for each id in commodities"),
        ("node,rice,Rice,deadline\nAcacia,1,2,9", "columns B and C are both rice"),
        ("node,rice (kg),deadline\nAcacia,1,9", "rice is said to be in 'kg'.*counted in 'bag'"),
        ("node,rice,deadline\nAcacia,-1,9", "row 2.*rice is '-1', but must be 0 or more"),
        ("node;rice;deadline\nAcacia;1.250;9", r"Write 1250 or 1\.2500"),
        ("node,people (households),deadline\nAcacia,9,9", "hadr reads persons"),
        ("node,people,deadline\nAcacia,many,9", "people is 'many', which is not a number"),
        ("node,people,deadline\nAcacia,5,9\nBaobab,,9", "row 3: people is empty"),
        ("node,commodity,people,deadline\nAcacia,soap,5,9", "give soap per_person or per_person_per_day"),
        ("node,commodity,rice,deadline\nAcacia,soap,5,9", "rice is filled in, but so is commodity"),
        ("node,commodity,people,deadline\nAcacia,soap,,9", "quantity is empty, but is required"),
        ("id,node,commodity,people,deadline\nA,Acacia,,5,9\nA/rice,Baobab,rice,5,9", "named 'A/rice'"),
    ],
)
def test_a_fault_is_named(read_demand, text, message):
    with pytest.raises(hadr.InputError, match=message):
        read_demand(text)


@pytest.mark.parametrize(
    ("columns", "cells", "message"),
    [
        ("weight", "1", "people needs a ration. In commodities, fill in a column per_person"),
        ("ration", "1", "Did you mean per_person_per_day"),
        ("per_person,per_person_per_day", "1,1", "Keep one"),
        ("unit,per_person_per_day", "bag,0.4 kg", "said to be in 'kg'.*counted in 'bag'"),
    ],
)
def test_a_fault_in_a_ration_is_named(read_demand, columns, cells, message):
    others = {"commodities": f"id,{columns}\nrice,{cells}", "stock": "node,commodity,quantity"}
    with pytest.raises(hadr.InputError, match=message):
        read_demand("node,people,deadline\nAcacia,5,9", **others)


def test_too_many_needs_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 5)
    with pytest.raises(hadr.InputError, match="more than 5 needs"):
        villages([{"node": "Acacia", "people": 5, "deadline": 9}] * 2)


def test_the_starter_takes_head_counts(cli):
    cli("example", "-o", "start.xlsx")
    workbook = openpyxl.load_workbook("start.xlsx")

    def type_in(title, number, **cells):
        header = [cell.value for cell in workbook[title][2]]
        for name, cell in cells.items():
            workbook[title].cell(number, header.index(name) + 1, cell)

    type_in("commodities", 3, per_person_per_day=0.016)
    type_in("commodities", 4, per_person=0.2)
    type_in("demand", 10, id="camp", node="Jetty", people=250, deadline="day 1 18:00", repeat=2)
    workbook.save("start.xlsx")
    scenario = hadr.read("start.xlsx")
    assert (scenario.demand[:7], scenario.notes) == (hadr.example("starter").demand, ())
    assert [(row["id"], row["quantity"], row["deadline"]) for row in scenario.demand[7:]] == [
        ("camp/rice#1", 4, 12),
        ("camp/rice#2", 4, 36),
        ("camp/tents", 50, 12),
    ]


@EACH_FORM_OF_NEED
def test_it_is_planned_and_planned_again(tmp_path, demand, expected):
    scenario = villages(demand)
    first = hadr.solve(scenario, iterations=100, threads=1)
    plan = hadr.read_plan(hadr.write_plan(first, tmp_path / "plan.xlsx"), scenario)
    assert first.reliability == hadr.evaluate(scenario, plan).reliability == pytest.approx(100)
    events = [{"time": 0, "event": "need", "id": "Baobab", "commodity": "soap", "quantity": 9, "until": 30}]
    second = hadr.replan(scenario, plan, events, now=0, iterations=100, threads=1)
    left = hadr.read(hadr.convert(second.scenario, tmp_path / "left.xlsx"))
    assert second.reliability == pytest.approx(100)
    assert list(needs(left).values()) == [*(n for n in expected.values() if n[2]), ("Baobab", "soap", 9, 30)]


def test_a_what_if_may_name_the_row():
    cases, _ = read_what_ifs([{"case": "more", "change": "scale_demand", "id": "A", "value": 2}])
    more = changed(villages(HEAD_COUNTS), cases["more"])
    assert [row["quantity"] for row in more.demand] == [4, 4, 606, 606, 42]


def test_a_note_says_what_repeat_adds():
    row = {"node": "Acacia", "commodity": "soap", "quantity": 100, "deadline": 18, "repeat": 2}
    assert villages([row], GOODS[3:]).notes == (
        "demand, row 1 (soap at Acacia): repeat makes 2 needs of 100, which is 200 in all. "
        "If repeat is a column of your own, name it x_repeat.",
    )
    row["x_repeat"] = row.pop("repeat")
    assert quantities(row) == {"demand-1": 100}
