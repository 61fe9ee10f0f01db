"""A long table, which is read by columns and in batches, means what its rows mean one by one."""

import json
import math
from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hadr
from hadr import errors, limits
from hadr.columns import TABLES
from hadr.files import csv_text, json_text
from hadr.reading import cells, values, whole_columns

COLUMNS = [column for table in TABLES.values() for column in table.columns]
TEXTS = st.from_regex(r"-?[0-9]{1,5}([.,][0-9]{1,4})?(e-?[0-9]{1,3})?", fullmatch=True) | st.sampled_from(
    ["", " ", "-", "N/A", "n/a", "2:30", "90 min", "80%", "1\n2", "gamma", "a/b", "#REF!", "٣", "40000"]
)
NUMBERS = (st.integers(-2, 40_000), st.floats(0, 1), st.floats(), st.integers())
OTHERS = st.sampled_from([None, True, math.nan, timedelta(hours=2), cells.Measured(1, "", "days"), [1, 2]])
KINDS = (*NUMBERS, TEXTS, st.from_regex(r"0\.[0-9]{1,9}", fullmatch=True), st.one_of(*NUMBERS, TEXTS, OTHERS))
NODES = [{"id": f"p{number}"} for number in range(60)]


def outcome(clean, cell):
    try:
        return clean(cell)
    except cells.CellError as error:
        return f"fault: {error}"


@given(st.sampled_from(COLUMNS), st.booleans(), st.one_of(st.lists(kind, min_size=9) for kind in KINDS))
def test_a_column_is_cleaned_as_its_cells_are(column, dated, some):
    clean, faults = whole_columns.cleaner(column, dated).all(some)
    found = [f"fault: {faults[index]}" if index in faults else cell for index, cell in enumerate(clean)]
    expected = [outcome(values.cleaner(column, dated), cell) for cell in some]
    assert [(type(cell), cell) for cell in found] == [(type(cell), cell) for cell in expected]


def all_pairs(**own):
    ids = [node["id"] for node in NODES]
    pairs = [(a, b) for a in ids for b in ids if a != b]
    return [{"from": a, "to": b, "mean": 1 + number / 64} | own for number, (a, b) in enumerate(pairs)]


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr("hadr.reading.by_columns._BATCH", 700)
    monkeypatch.setattr(csv_text, "_BATCH", 300)
    monkeypatch.setattr(csv_text, "_PIECE", 1_000)
    monkeypatch.setattr(json_text, "_BATCH", 1_000)
    monkeypatch.setattr(json_text, "_ROWS_AT_ONCE", 400)


@pytest.mark.parametrize("form", [".json", ".xlsx", ""])
def test_a_long_table_comes_back_from_every_form(form, tmp_path, small_batches):
    rows = all_pairs()
    own = ['}, {"from"', "a;b", "two\nlines", "=1+1", "Total", "007", "12", 12, [{"a": 1}, {"b": 2}], "]"]
    for number, row in enumerate(rows[500:1500]):
        row["x_note"] = own[number % len(own)]
    rows[3000] = {"id": "ford", "from": "p1", "to": "p2", "samples": [1, 2.5], "opens": 3}
    scenario = hadr.Scenario(nodes=NODES, routes=rows)
    again = hadr.read(hadr.convert(scenario, tmp_path / f"long{form}"))
    assert again.to_dict()["routes"] == rows
    assert (again, again.routes) == (scenario, scenario.routes)


def test_json_has_a_row_on_each_line(tmp_path, small_batches):
    rows = all_pairs()
    rows[900]["x_note"] = "}, {"
    text = hadr.convert(hadr.Scenario(nodes=NODES, routes=rows), tmp_path / "s.json").read_text("utf-8")
    assert [json.loads(line.rstrip(",")) for line in text.splitlines() if '"mean"' in line] == rows


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("NaN", "s.json, routes, row 3001, mean is NaN, but must be a finite number"),
        ('1, "mean": 2', "s.json, routes, row 3001: the key 'mean' is there twice"),
        ('"1:30", "mean": 2', "s.json, routes, row 3001: the key 'mean' is there twice"),
        ("1e999", "s.json, routes, row 3001, mean is Infinity, but must be a finite number"),
        ("1,", "s.json, line 3002, column"),
        ('"soon"', r"routes, row 3001 \(p50 -> p51\): mean is 'soon'"),
    ],
)
def test_a_fault_far_down_in_json_names_its_place(cell, message, tmp_path, small_batches):
    rows = all_pairs()
    rows[3000]["mean"] = "HERE"
    lines = ",\n".join(map(json.dumps, rows)).replace('"HERE"', cell)
    (tmp_path / "s.json").write_text(f'{{"nodes": {json.dumps(NODES)}, "routes": [\n{lines}]}}')
    with pytest.raises(hadr.InputError, match=message):
        hadr.read(tmp_path / "s.json")


def test_routes_within_a_key_of_the_users_are_not_the_table(save):
    inner = {"routes": [{"from": "p1", "to": "p2", "mean": None}]}
    scenario = hadr.read(save({"x_old": inner, "nodes": NODES, "routes": all_pairs()[:1]}))
    assert (scenario.to_dict()["x_old"], scenario.to_dict()["routes"]) == (inner, all_pairs()[:1])


@pytest.fixture
def read_lines(tmp_path, small_batches):
    def read(changes):
        lines = ["from,to,mean", *(f"{row['from']},{row['to']},{row['mean']}" for row in all_pairs())]
        for number, line in sorted(changes.items()):
            lines.insert(number - 1, line)
        folder = hadr.convert(hadr.Scenario(nodes=NODES), tmp_path / "scenario")
        (folder / "routes.csv").write_text("\n".join(lines), "utf-8")
        return hadr.read(folder)

    return read


def test_rows_that_are_no_data_are_found_far_down(read_lines):
    scenario = read_lines(
        {1000: "from,to,mean", 1500: "# checked", 2000: ", ,", 2500: "\u200b", 3545: "Total,,9"}
    )
    assert scenario.to_dict()["routes"] == all_pairs()
    assert scenario.notes == (
        "routes.csv, row 1500 is a comment, and is left out.",
        "routes.csv, row 3545 is a total, and is left out.",
    )


def test_plain_numbers_show_how_to_read_an_unclear_one(read_lines):
    assert read_lines({3000: 'p1,p2,"1,234"'}).routes[2998]["mean"] == 1234
    assert read_lines({3000: " P1 ,p2,90 min"}).to_dict()["routes"][2998] == {
        "from": "p1",
        "to": "p2",
        "mean": 1.5,
    }


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("p1,p2,-3", "routes.csv, row 3000 (p1 -> p2): mean is '-3', but must be 0 or more."),
        ("p1,p1,3", "routes.csv, row 3000 (p1 -> p1): to is 'p1', but so is from."),
        ("p1,q,3", "routes.csv, row 3000 (p1 -> q): to is 'q', which is not an id in nodes."),
        ("p1,p2,", "routes.csv, row 3000 (p1 -> p2): mean is empty, but is required."),
        ("p1,p2,3,5", "routes.csv, row 3000 has more cells than the header."),
        ('p1,"p2,3', 'routes.csv, row 3000: a cell opens with "'),
    ],
)
def test_a_fault_far_down_in_csv_names_its_row(read_lines, line, message):
    with pytest.raises(hadr.InputError) as raised:
        read_lines({3000: line})
    (fault,) = raised.value.faults
    assert fault.startswith(message)


def test_only_the_first_faults_are_listed():
    with pytest.raises(hadr.InputError) as raised:
        hadr.Scenario(nodes=NODES, routes=all_pairs(mean="soon") * 20)
    *listed, last = raised.value.faults
    assert [fault.split()[2] for fault in listed] == [str(n + 1) for n in range(errors.MOST_FAULTS)]
    assert last == "There are more faults. hadr lists the first 10,000."


@pytest.mark.parametrize("form", [".json", ""])
def test_routes_have_a_limit_of_their_own(form, tmp_path, monkeypatch):
    path = hadr.convert(hadr.Scenario(nodes=NODES, routes=all_pairs()), tmp_path / f"long{form}")
    monkeypatch.setattr(limits, "ROWS", 100)
    monkeypatch.setattr(limits, "ROUTES", 3540)
    scenario = hadr.read(path)
    with pytest.raises(hadr.InputError, match=r"3,540 rows, but hadr reads at most 100 from a sheet\. Write"):
        hadr.convert(scenario, tmp_path / "long.xlsx")
    monkeypatch.setattr(limits, "ROUTES", 3539)
    with pytest.raises(hadr.InputError, match="past the limit of 3,539 rows"):
        hadr.read(path)
