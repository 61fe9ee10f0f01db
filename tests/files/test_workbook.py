"""Workbooks as spreadsheets store them, and the starter."""

from datetime import datetime, time, timedelta

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH

import hadr
from hadr.columns import FULL_TABLES, SETTINGS
from tests.fuzz_readers import STORED

DEMAND = ["node", "commodity", "quantity", "deadline"]
ROUTES = ["from", "to", "mean", "passable"]


def test_a_cell_means_what_its_format_shows(read_sheet):
    rows = [ROUTES, ["S", "D", time(2, 30), 0.8], ["D", "F", timedelta(hours=26.5), 0.955]]
    routes = read_sheet("routes", rows, {"D2": "0%", "D3": "0%"}).routes
    assert [(route["mean"], route["passable"]) for route in routes] == [(2.5, 0.8), (26.5, 0.955)]
    settings = [["setting", "value"], ["min_share", 0.2]]
    assert read_sheet("settings", settings, {"B2": "0%"}).settings["min_share"] == 20
    nodes = [[name] for name in ("id", 7, *"SDFA")]
    assert read_sheet("nodes", nodes, {"A2": "000"}).nodes[0]["id"] == "007"


def test_hours_typed_over_a_clock_time_are_not_taken_for_days(read_sheet):
    with pytest.raises(hadr.InputError, match="mean is '3 in a cell formatted as a date or a time'"):
        read_sheet("routes", [ROUTES, ["S", "D", 3]], {"C2": "h:mm"})


def test_dates_counted_from_1904_are_the_same_dates(awkward, tmp_path):
    workbook = openpyxl.load_workbook(hadr.convert(awkward, tmp_path / "mac.xlsx"))
    assert workbook["demand"]["D2"].value == datetime(2026, 3, 29, 12)
    workbook.epoch = MAC_EPOCH
    workbook.save(tmp_path / "mac.xlsx")
    assert hadr.read(tmp_path / "mac.xlsx").demand == awkward.demand


def test_a_merged_place_holds_for_each_of_its_rows(read_sheet):
    rows = [DEMAND, ["A", "water", 10, 6], [None, "water", 20, 7]]
    assert [row["node"] for row in read_sheet("demand", rows, merged=["A2:A3"]).demand] == ["A", "A"]
    with pytest.raises(hadr.InputError, match="row 3: quantity is a merged cell"):
        read_sheet("demand", rows, merged=["A2:A3", "C2:C3"])


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("=2*0.4", "sheet routes, row 2: cell D2 has a formula with no saved value"),
        ("#DIV/0!", "sheet routes, row 2 .*passable is '#DIV/0!'"),
    ],
)
def test_a_formula_without_a_value_is_not_an_empty_cell(read_sheet, cell, message):
    with pytest.raises(hadr.InputError, match=message):
        read_sheet("routes", [ROUTES, ["S", "D", 1, cell]])


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("cut.xlsx", (STORED / "scenario.xlsx").read_bytes()[:3000], "is damaged"),
        ("locked.xlsx", b"\xd0\xcf\x11\xe0", "has a password"),
        ("other.xlsb", b"PK\3\4", "reads .xlsx, .xls and .ods"),
    ],
    ids=["cut", "locked", "other"],
)
def test_a_workbook_that_cannot_be_read_says_why(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(hadr.InputError, match=message):
        hadr.read(tmp_path / name)


def test_the_starter_has_help_lists_and_a_worked_case(cli):
    cli("example", "-o", "start.xlsx")
    scenario, workbook = hadr.read("start.xlsx"), openpyxl.load_workbook("start.xlsx")
    assert (scenario, scenario.notes) == (hadr.example("starter"), ())
    assert workbook.sheetnames == list(FULL_TABLES)
    helped = {name.value: text.value for name, _, text in workbook["settings"]}
    assert all(column.help in helped[column.name] for column in SETTINGS.columns)
    for sheet in workbook.worksheets[1:]:
        helped = {name.value: text.value for text, name in zip(sheet[1], sheet[2], strict=True)}
        assert all(c.help in helped[c.name] for c in FULL_TABLES[sheet.title].columns if not c.rare)
    lists = {str(rule.sqref): rule.formula1 for rule in workbook["demand"].data_validations.dataValidation}
    assert lists == {"B3:B5000": "nodes!$A$3:$A$5000", "C3:C5000": "commodities!$A$3:$A$5000"}
