"""Workbooks as other programs write them."""

import re
import shutil
import subprocess
import zipfile
from datetime import time, timedelta
from pathlib import Path

import openpyxl
import pandas
import pytest
import xlsxwriter

import hadr
from hadr import limits
from hadr.files.writing.starter import write_starter
from tests.fuzz_readers import STORED

DEMAND = ["node", "commodity", "quantity", "deadline"]


@pytest.fixture
def written(tmp_path):
    """Write one place, one commodity and these demand rows with XlsxWriter."""

    def write(*rows):
        with xlsxwriter.Workbook(tmp_path / "in.xlsx") as workbook:
            workbook.add_worksheet("settings").write_row(0, 0, ["setting", "value"])
            workbook.worksheets()[0].write_row(1, 0, ["start", "2026-03-02 00:00+02:00"])
            workbook.add_worksheet("nodes").write_column(0, 0, ["id", "Upper Ford"])
            workbook.add_worksheet("commodities").write_column(0, 0, ["id", "rice"])
            demand = workbook.add_worksheet("demand")
            for number, row in enumerate([DEMAND, *(rows or [["Upper Ford", "rice", 40, 77]])]):
                demand.write_row(number, 0, row)
        return tmp_path / "in.xlsx"

    return write


def rewritten(path, change=lambda xml: xml, rename=str):
    with zipfile.ZipFile(path) as old:
        parts = {rename(name): change(old.read(name)) for name in old.namelist()}
    with zipfile.ZipFile(path, "w") as new:
        for name, data in parts.items():
            new.writestr(name, data)
    return path


def replacing(*pairs):
    def change(xml):
        for old, new in pairs:
            xml = xml.replace(old.encode(), new.encode())
        return xml

    return change


SAME = {
    "text before a bold run": replacing(
        ("<t>Upper Ford</t>", "<t>Upper</t><r><rPr><b/></rPr><t> Ford</t></r>")
    ),
    "a guide to the sound": replacing(("Ford</t>", 'Ford</t><rPh sb="0" eb="1"><t>x</t></rPh>')),
    "strict": replacing(
        ("schemas.openxmlformats.org/spreadsheetml/2006/", "purl.oclc.org/ooxml/spreadsheetml/"),
        ("schemas.openxmlformats.org/officeDocument/2006/", "purl.oclc.org/ooxml/officeDocument/"),
    ),
    "flaws in fonts and views": replacing(
        ('<family val="2"/>', '<family val="34"/>'),
        ("<fills ", "<fills><fill/></fills><fills "),
        ("windowWidth", "WindowWidth"),
        ("<sheetView ", '<sheetView odd="1" '),
        ("<pageMargins ", '<autoFilter ref="?"/><pageMargins odd="" '),
    ),
    "rows and cells with no address": lambda xml: re.sub(rb'(<c|<row) r="\w+"', rb"\1", xml),
    "links from the root": replacing(('Target="worksheets/', 'Target="/xl/worksheets/')),
    "a prefix on each tag": lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(
        b"xmlns=", b"xmlns:x="
    ),
    "a space in the last row of the sheet": replacing(
        (
            "</sheetData>",
            '<row r="1048576"><c r="A1048576" t="str"><v> </v></c></row></sheetData>',
        )
    ),
    "a wrong size": replacing(('<dimension ref="A1:D2"', '<dimension ref="A1"')),
}


@pytest.mark.parametrize("change", SAME.values(), ids=SAME)
def test_what_a_spreadsheet_opens_is_read(written, change):
    plain = hadr.read(path := written())
    with zipfile.ZipFile(path) as archive:
        assert any(change(xml) != xml for xml in map(archive.read, archive.namelist()))
    assert hadr.read(rewritten(path, change)) == plain


@pytest.mark.parametrize("rename", [str.upper, lambda name: name.replace("/", "\\")])
def test_parts_are_found_however_their_names_are_spelt(written, rename):
    assert hadr.read(rewritten(written(), rename=rename)).demand[0]["node"] == "Upper Ford"


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-02T15:30:00",
        "2026-03-02 15:30",
        "2026-03-02T15:29:59.99999999",
        "2026-03-02T15:30:00.000Z",
        "2026-03-02T08:30:00-05:00",
    ],
)
def test_an_iso_time_is_read_whole(written, text):
    path = rewritten(written(), replacing(("><v>77<", f' t="d"><v>{text}<')))
    assert hadr.read(path).demand[0]["deadline"] == 15.5


def test_a_number_that_is_none_is_named(written):
    with pytest.raises(hadr.InputError, match=r"row 2 .*deadline is 'NaN'"):
        hadr.read(rewritten(written(), replacing(("<v>77<", "<v>NaN<"))))


def test_a_formula_saved_as_zero_is_refused_unless_it_was_calculated(written):
    path = written(["Upper Ford", "rice", "=50*2", 9])
    with pytest.raises(hadr.InputError, match="sheet demand, row 2: cell C2 has a formula"):
        hadr.read(path)
    assert hadr.read(rewritten(path, replacing((' fullCalcOnLoad="1"', "")))).demand[0]["quantity"] == 0


def test_many_filtered_rows_get_one_note(written):
    path = written(*[["Upper Ford", "rice", 1, 9]] * 30)
    scenario = hadr.read(rewritten(path, replacing(('spans="1:4"', 'hidden="true"'))))
    (note,) = scenario.notes
    assert len(scenario.demand) == 30
    assert "rows 2, 3, 4, 5, 6, 7, 8, 9, 10, 11 and 20 more are hidden, but count" in note


def test_a_total_that_was_never_calculated_does_no_harm(written):
    assert len(hadr.read(written(["Upper Ford", "rice", 40, 9], ["Total", "", "=SUM(C2:C2)"])).demand) == 1


def starter_by_pandas(path, engine):
    with pandas.ExcelWriter(path, engine=engine) as writer:
        for name, frame in hadr.example("starter").to_frames().items():
            if "deadline" in frame:
                frame["deadline"] = pandas.to_datetime(frame["deadline"])
            frame.to_excel(writer, sheet_name=name, index=False)
    return path


@pytest.mark.parametrize(("engine", "ending"), [("openpyxl", "xlsx"), ("xlsxwriter", "xlsx"), ("odf", "ods")])
def test_the_starter_reads_the_same_from_each_engine_of_pandas(tmp_path, engine, ending):
    assert hadr.read(starter_by_pandas(tmp_path / f"start.{ending}", engine)) == hadr.example("starter")


@pytest.mark.parametrize(
    ("rows", "columns", "message"),
    [(10**9, 1, "250,000 rows"), (1, 10**9, "2,500 columns"), (10**5, 900, "5,000,000 values")],
)
def test_repeats_in_an_ods_file_count_towards_the_limits(tmp_path, rows, columns, message):
    cell = (
        f'<table:table-cell table:number-columns-repeated="{columns}"><text:p>x</text:p></table:table-cell>'
    )
    row = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row></table:table>'
    path = rewritten(starter_by_pandas(tmp_path / "start.ods", "odf"), replacing(("</table:table>", row)))
    with pytest.raises(hadr.InputError, match=message):
        hadr.read(path)


def test_an_xls_file_has_a_limit_of_its_own(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "XLS_BYTES", 40)
    (tmp_path / "big.xls").write_bytes(b"\xd0\xcf\x11\xe0" * 11)
    with pytest.raises(hadr.InputError, match=r"40 bytes in an \.xls file"):
        hadr.read(tmp_path / "big.xls")


def test_an_xls_file_whose_sectors_overlap_is_read():
    nodes = hadr.read(Path(__file__).with_name("overlapping-sectors.xls")).nodes
    assert [(node["id"], node["name"]) for node in nodes] == [(f"V{n}", f"Village {n}") for n in (1, 2, 3)]


@pytest.mark.parametrize(
    ("column", "number", "text"),
    [
        ("unloading", 1.5, "\u0661\u066b\u0665"),
        ("unloading", 1234.5, "\u06f1\u066c\u06f2\u06f3\u06f4\u066b\u06f5"),
        ("unloading", 1234.5, "1\u2019234.5"),
        ("unloading", 1.5, "\u200f1,5\u200e"),
        ("unloading", 1.5, "\u0967.\u096b"),
        ("lat", -1.5, "\u061c-\u0661\u066b\u0665"),
        ("lat", -1.5, "\u22121,5"),
    ],
)
def test_the_marks_of_a_number_in_an_ods_file_are_no_unit(tmp_path, column, number, text):
    path = tmp_path / "in.ods"
    places = pandas.DataFrame([{"id": "Depot", "lat": 3, "lon": 4, column: number}])
    places.to_excel(path, sheet_name="nodes", index=False, engine="odf")
    with zipfile.ZipFile(path) as archive:
        assert f"<text:p>{number}<".encode() in archive.read("content.xml")
    scenario = hadr.read(rewritten(path, replacing((f"<text:p>{number}<", f"<text:p>{text}<"))))
    assert (scenario.nodes[0][column], scenario.notes) == (number, ())


# Changes to the starter's routes, whose header is in row 2: cells with their formats, and the fault.
FLAWED = {
    "error": ({"E3": ("=1/0", "0")}, "mean is '#DIV/0!'"),
    "money": ({"H3": (4, "[$$-409]0"), "H4": (5, "0 [$MZN]")}, "Give all money in one unit"),
    "clock": ({"E3": (3, "h:mm")}, "mean is '3 in a cell formatted as a date or a time'"),
    "heading": ({"D1": ("Time (days)", "@"), "E1": (None, "@")}, "cell D1: mean is said to be in 'days'"),
}
SHOWN = {
    "A3": (7, "000"),
    "E3": (2, 'General" days"'),
    "E4": (time(2, 30), "h:mm"),
    "E5": (timedelta(hours=26.5), "[h]:mm"),
    "H3": (1234.5, '#,##0.00 "MZN"'),
    "I3": (0.955, "0%"),
    "C4": ('=CONCATENATE("Jet","ty")', "General"),
    "I4": ('=""', "General"),
}


@pytest.fixture(scope="module")
def saved_again(awkward, tmp_path_factory):
    """A folder with workbooks that LibreOffice has saved in each format."""
    if not shutil.which("soffice"):
        pytest.skip("needs LibreOffice")
    folder = tmp_path_factory.mktemp("libreoffice")
    hadr.convert(awkward, folder / "scenario.xlsx")
    hadr.convert(STORED / "plan.json", folder / "plan.xlsx", scenario=awkward)
    starter = write_starter(hadr.example("starter"), folder / "start.xlsx")
    for name, changes in ({name: flaw[0] for name, flaw in FLAWED.items()} | {"shown": SHOWN}).items():
        workbook = openpyxl.load_workbook(starter)
        for cell, (value, code) in changes.items():
            workbook["routes"][cell].value, workbook["routes"][cell].number_format = value, code
        for cells in {"heading": ["D1:E1"], "shown": ["B3:B4"]}.get(name, []):
            workbook["routes"].merge_cells(cells)
        workbook.save(folder / f"{name}.xlsx")
    workbook = openpyxl.load_workbook(starter)
    for title, number in (("demand", 4), ("demand", 5), ("routes", 3), ("nodes", 1), ("nodes", 20)):
        workbook[title].row_dimensions[number].hidden = True
    workbook["commodities"].column_dimensions.clear()
    for letter in "BE":  # the unit, and the volume
        workbook["commodities"].column_dimensions.group(letter, hidden=True)
    workbook.save(folder / "hidden.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    for ending in ("xlsx", "xls", "ods"):
        saving = ["soffice", profile, "--headless", "--convert-to", ending, "--outdir", folder / "again"]
        subprocess.run([*saving, *folder.glob("*.xlsx")], check=True, capture_output=True, timeout=300)
    return folder / "again"


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
class TestSavedByLibreOffice:
    def test_what_hadr_wrote_reads_the_same(self, saved_again, ending, awkward):
        assert hadr.read(saved_again / f"start.{ending}") == hadr.example("starter")
        assert hadr.read_plan(saved_again / f"plan.{ending}") == hadr.read_plan(STORED / "plan.json")
        found, expected = hadr.read(saved_again / f"scenario.{ending}").to_dict(), awkward.to_dict()
        found["routes"][0]["sd"] = pytest.approx(found["routes"][0]["sd"], rel=1e-14)  # 15 digits are saved
        assert found == expected

    def test_a_cell_means_what_it_shows(self, saved_again, ending):
        routes = hadr.read(saved_again / f"shown.{ending}").routes
        assert [route["mean"] for route in routes[:3]] == [48, 2.5, 26.5]
        assert [routes[0][name] for name in ("id", "cost", "passable")] == ["007", 1234.5, 0.955]
        assert [routes[1][name] for name in ("from", "to", "passable")] == ["Warehouse", "Jetty", 1]

    def test_what_is_hidden_counts_and_is_named(self, saved_again, ending):
        scenario = hadr.read(saved_again / f"hidden.{ending}")
        assert scenario == hadr.example("starter")
        assert scenario.notes == (
            "sheet commodities, column B (unit) is hidden, but counts. To leave it out, delete it.",
            "sheet commodities, column E (volume) is hidden, but counts. To leave it out, delete it.",
            "sheet demand, rows 4, 5 are hidden, but count. To leave them out, delete them.",
            "sheet routes, row 3 is hidden, but counts. To leave it out, delete it.",
        )

    @pytest.mark.parametrize("name", FLAWED)
    def test_a_flaw_is_refused(self, saved_again, ending, name):
        with pytest.raises(hadr.InputError, match=FLAWED[name][1]):
            hadr.read(saved_again / f"{name}.{ending}")
