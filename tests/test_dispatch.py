"""The lists and pages that a plan's workbook hands to bases and drivers."""

import re
import shutil
import subprocess
import zipfile
from dataclasses import replace
from datetime import date
from itertools import pairwise

import openpyxl
import pytest

import hadr
from hadr import limits
from hadr.display.manifest import manifests
from hadr.files.writing import dispatch_layout
from hadr.files.writing.dispatch import LISTS, PAGES
from tests.support.clinics import clinics
from tests.support.timetables import timetable


@pytest.fixture
def relay():
    """A truck brings rice to a jetty, where a boat takes it on, and on the next day takes water."""
    scenario = timetable(
        settings={
            "name": "Flood",
            "start": "2026-03-02 06:00",
            "timezone": "Africa/Maputo",
            "weight_unit": "kg",
        },
        commodities=[
            {"id": "rice", "unit": "bag", "weight": 25, "volume": 0.04},
            {"id": "water", "weight": 20},
        ],
        nodes=[{"id": "W", "name": "Warehouse"}, {"id": "Jetty"}, {"id": "Island", "contact": "Radio 4"}],
        stock=[
            {"node": "W", "commodity": "rice", "quantity": 40, "x_donor": "Co-op"},
            {"node": "Jetty", "commodity": "water", "quantity": 10},
        ],
        demand=[
            {"node": "Island", "commodity": "rice", "quantity": 40, "deadline": "2026-03-02 13:00"},
            {"node": "Island", "commodity": "water", "quantity": 10, "deadline": "2026-03-03 13:00"},
        ],
        vehicles=[
            {"id": "truck", "base": "W", "max_weight": 4000, "max_volume": 16, "count": 2, "phone": "007"},
            {"id": "boat", "base": "Jetty", "max_weight": 2000, "max_trips": 2},
        ],
        routes=[
            {"id": "road", "from": "W", "to": "Jetty", "mean": 2, "sd": 0.5, "distribution": "normal"},
            {"id": "river", "from": "Jetty", "to": "Island", "mean": 1, "sd": 0, "max_weight": 1250},
        ],
    )
    trips = [
        hadr.Trip("T1", "truck", 2, "road", "W", "Jetty", 0.5),
        hadr.Trip("T2", "boat", 1, "river", "Jetty", "Island", 3),
        hadr.Trip("T3", "boat", 1, "river", "Jetty", "Island", 25),
    ]
    cargo = [
        hadr.Shipment("stock-1", "demand-1", 40, ["T1", "T2"]),
        hadr.Shipment("stock-2", "demand-2", 10, ["T3"]),
    ]
    return scenario, hadr.Plan(trips, cargo)


@pytest.fixture
def written(tmp_path):
    def write(scenario, plan):
        return openpyxl.load_workbook(hadr.write_plan(plan, tmp_path / "plan.xlsx", scenario=scenario))

    return write


def pages_of(sheet):
    """Return each printed page as rows of the cells that are filled."""
    rows = [[cell for cell in row if cell is not None] for row in sheet.values]
    breaks = [0, *(end.id for end in sheet.row_breaks.brk), len(rows)]
    return [[row for row in rows[start:end] if row] for start, end in pairwise(breaks)]


def test_a_page_has_the_trip_s_times_cargo_totals_and_blanks(relay, written):
    page, _, _ = pages_of(written(*relay)[PAGES])
    assert (page[0][:2], page[1]) == (["Trip T1", "NEW"], ["Warehouse  →  Jetty"])
    assert re.fullmatch(r"Flood\nVersion 1, issued .*\d\d:\d\d\nTime zone: Africa/Maputo", page[0][2])
    assert ["Goods", "Quantity", "Weight (kg)", "Volume"] in [row[:4] for row in page]
    assert ["Vehicle", "truck#2"] in page
    assert ["Route", "road"] in page
    # 2 h; 2 + 1.2816 sd = 2 h 38 min; 2 * 2 + 2.33 sd = 5 h 10 min
    assert ["06:30", "08:30", "09:08", "11:40"] in page
    assert ["rice", 40, "bags", 1000, 1.6, "store", "T2", "Island"] in page
    totals = page.index(["Total", 1000, 1.6])
    assert page[totals + 1 : totals + 3] == [["Capacity", 4000, 16], ["Full", 0.25, 0.1]]
    assert [row[0] for row in page[-3:]] == ["Loaded by", "Driver or pilot", "Received by"]


def test_an_onward_trip_names_its_feeder_and_how_long_to_wait(relay, written):
    _, page, last = pages_of(written(*relay)[PAGES])
    assert ["rice", 40, "bags", 1000, 1.6, "T1", "none", "Island"] in page
    assert ["Cargo to wait for", "trip T1, Mon 2 Mar 08:30"] in page
    assert ["Capacity", 1250] in page  # the route's, which is less than the boat's
    # The crossing takes exactly an hour, and the rice is due at 13:00.
    assert ["If trip T1 is late, wait until 12:00. Then leave with what is here."] in page
    assert not any("wait" in str(row) for row in last)


def test_a_trip_that_cannot_wait_says_so(relay, written):
    scenario, plan = relay
    late = replace(plan, trips=[replace(trip, depart=6) if trip.id == "T2" else trip for trip in plan.trips])
    page = pages_of(written(scenario, late)[PAGES])[1]
    assert ["Do not wait. If trip T1 is late, leave on time with what is here."] in page


def test_stock_on_its_way_is_awaited_like_a_feeder(relay, written):
    scenario, plan = relay
    rice, water = scenario.to_dict()["stock"]
    scenario = scenario.replace(stock=[rice, water | {"available": "2026-03-03 06:30", "available_sd": 1}])
    page = pages_of(written(scenario, plan)[PAGES])[2]
    assert ["Cargo to wait for", "the delivery of water, Tue 3 Mar 06:30"] in page
    assert ["water", 10, 200, "supplier", "none", "Island"] in page
    assert ["If the delivery of water is late, wait until 12:00. Then leave with what is here."] in page


def test_after_replanning_a_trip_under_way_is_still_named_as_the_feeder(relay, tmp_path):
    replanned = hadr.replan(*relay, [{"time": 0.5, "event": "departed", "id": "T1"}], now=1, min_gain=50)
    pages = pages_of(openpyxl.load_workbook(hadr.write_plan(replanned, tmp_path / "plan.xlsx"))[PAGES])
    assert [page[0][0] for page in pages] == ["Trip T2", "Trip T3"]
    assert ["rice", 40, "bags", 1000, 1.6, "T1", "none", "Island"] in pages[0]


def test_the_user_s_own_columns_are_on_the_pages(relay, written):
    first, second, _ = pages_of(written(*relay)[PAGES])
    assert ["Vehicle, phone", "007"] in first
    assert ["donor: Co-op"] in first
    assert ["Island, contact", "Radio 4"] in second


def test_each_base_has_a_list_for_each_day_that_links_to_the_pages(relay, written):
    workbook = written(*relay)
    assert workbook.sheetnames[:4] == [LISTS, PAGES, "Driver days", "trips"]
    warehouse, jetty = pages_of(workbook[LISTS])
    assert (warehouse[0][0], jetty[0][0]) == ("Trips from Warehouse", "Trips from Jetty")
    assert [row[0] for row in jetty[2:]] == ["Mon 2 Mar", "Leave", "09:00", "Tue 3 Mar", "Leave", "07:00"]
    assert jetty[4][:6] == ["09:00", "T2", "New", "boat", "Island", "40 bags of rice"]
    assert jetty[4][6:] == [1000, 0.8, "12:00", "10:00", "11:00"]
    links = {cell.value: cell.hyperlink.location for cell in workbook[LISTS]["B"] if cell.hyperlink}
    targets = {trip: workbook[PAGES][link.partition("!")[2]].value for trip, link in links.items()}
    assert targets == {"T1": "Trip T1", "T2": "Trip T2", "T3": "Trip T3"}


def test_only_the_blanks_can_be_typed_in(relay, written):
    sheet = written(*relay)[PAGES]
    open_cells = [cell for row in sheet.rows for cell in row if not cell.protection.locked]
    assert sheet.protection.sheet
    assert open_cells
    assert {cell.value for cell in open_cells} == {None, "Name", "Date and time", "Signature"}


@pytest.fixture
def long_manifest(relay):
    goods = [f"item {number:02}" for number in range(60)]
    scenario = relay[0].replace(
        commodities=[{"id": name} for name in goods],
        stock=[{"id": name, "node": "W", "commodity": name, "quantity": 1} for name in goods],
        demand=[
            {"id": name, "node": "Jetty", "commodity": name, "quantity": 1, "deadline": 9} for name in goods
        ],
    )
    plan = hadr.Plan(relay[1].trips[:1], [hadr.Shipment(name, name, 1, ["T1"]) for name in goods])
    return scenario, plan


def test_a_long_manifest_goes_on_under_its_own_heading(long_manifest, written):
    goods = [row["id"] for row in long_manifest[0].commodities]
    pages = pages_of(written(*long_manifest)[PAGES])
    assert [page[0][0] for page in pages] == ["Trip T1"] * 3
    assert [row[0] for page in pages for row in page if row[0] in goods] == goods
    assert all(any(row[0] == "Goods" for row in page) for page in pages)


@pytest.mark.skipif(
    not all(map(shutil.which, ("soffice", "pdftotext"))), reason="needs LibreOffice and poppler"
)
def test_libreoffice_prints_the_pages_as_they_were_laid_out(long_manifest, written, tmp_path):
    workbook = written(*long_manifest)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", "pdf", "plan.xlsx"], cwd=tmp_path, check=True
    )
    printed = subprocess.check_output(["pdftotext", "-layout", tmp_path / "plan.pdf", "-"], encoding="utf-8")
    laid_out = pages_of(workbook[LISTS]) + pages_of(workbook[PAGES])
    for page, text in zip(laid_out, printed.split("\f")[: len(laid_out)], strict=True):
        assert text.strip().startswith((page[0][0], "Flood"))
        assert [row[0] for row in page if "".join(row[0].split()) not in "".join(text.split())] == []
        assert "###" not in text


def test_more_pages_than_a_sheet_can_break_go_on_further_sheets(relay, written, monkeypatch):
    monkeypatch.setattr(dispatch_layout, "_MOST_PAGES", 2)
    workbook = written(*relay)
    assert [page[0][0] for page in pages_of(workbook[f"{PAGES} 2"])] == ["Trip T3"]


def test_the_printed_sheets_do_not_count_towards_the_limit_on_size(long_manifest, tmp_path, monkeypatch):
    scenario, plan = long_manifest
    path = hadr.write_plan(plan, tmp_path / "plan.xlsx", scenario=scenario)
    with zipfile.ZipFile(path) as archive:
        sizes = {part.filename: part.file_size for part in archive.infolist()}
    monkeypatch.setattr(limits, "UNPACKED_BYTES", sum(sizes.values()) - sizes["xl/worksheets/sheet2.xml"])
    assert hadr.read_plan(path) == plan


def test_cargo_that_a_loader_cannot_tell_apart_is_one_line(relay):
    scenario, plan = relay
    halves = [replace(plan.shipments[0], quantity=quantity) for quantity in (15, 25)]
    first, *_ = manifests(scenario, replace(plan, shipments=halves))
    assert [(line.quantity, line.weight) for line in first.cargo] == [(40, 1000)]


def test_a_plan_that_breaks_a_rule_can_be_edited_but_gets_no_pages(relay, written, tmp_path):
    scenario, plan = relay
    heavy = replace(plan, shipments=[replace(plan.shipments[0], quantity=400)])
    workbook = written(scenario, heavy)
    assert PAGES not in workbook
    assert workbook[LISTS]["A1"].value == "This plan cannot be dispatched"
    assert workbook[LISTS]["A2"].value == hadr.evaluate(scenario, heavy).violations[0]
    assert hadr.read_plan(tmp_path / "plan.xlsx") == heavy


def test_an_empty_plan_says_so(relay, written):
    assert written(relay[0], hadr.Plan())[LISTS]["A1"].value == "No vehicle leaves"


@pytest.mark.parametrize("name", ["=cmd()", "<script>alert(1)</script>", "+1", "مخيم", "काठमाडौं"])
def test_names_stay_text_and_read_back(relay, written, tmp_path, name):
    scenario, plan = relay
    data = scenario.to_dict()
    data["settings"]["name"] = data["nodes"][2]["name"] = data["vehicles"][0]["phone"] = name
    data["vehicles"][0]["id"] = name
    plan = replace(plan, trips=[replace(plan.trips[0], vehicle=name), *plan.trips[1:]])
    workbook = written(hadr.Scenario.from_dict(data), plan)
    cells = [cell for sheet in workbook for row in sheet.rows for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert ["Vehicle, phone", name] in pages_of(workbook[PAGES])[0]
    assert hadr.read_plan(tmp_path / "plan.xlsx") == plan


def rows_of(sheet):
    return [row for page in pages_of(sheet) for row in page]


def test_a_round_s_page_gives_the_order_of_loading_and_then_each_stop(written):
    rows = rows_of(written(*clinics())[PAGES])
    firsts = [row[0] for row in rows]
    assert rows[1] == ["Main store  →  Alto  →  Baixo  →  Cruz  →  North store"]
    assert ["kits", 30, "cartons", 600] in rows[firsts.index("What to load") :][:4]
    assert [row for row in rows if re.match(r"Stop \d:", row[0])] == [
        ["Stop 3: Cruz", 200, "10 cartons of kits"],
        ["Stop 2: Baixo", 200, "10 cartons of kits"],
        ["Stop 1: Alto", 275, "10 cartons of kits, 3 bags of rice"],
    ]
    # Each leg takes an hour and each stop half an hour. Baixo opens at 09:00.
    assert [row for row in rows if re.match(r"Stop \d of", row[0])] == [
        ["Stop 1 of 3: Alto", "Likely arrival Mon 2 Mar 07:00"],
        ["Stop 2 of 3: Baixo", "Likely arrival Mon 2 Mar 08:30"],
        ["Stop 3 of 3: Cruz", "Likely arrival Mon 2 Mar 10:30"],
    ]
    place, times = firsts[firsts.index("Stop 2 of 3: Baixo") + 1 :][:2]
    assert place == "GPS -19.20000, 34.20000   ·   Open: 09:00\N{EN DASH}17:00"
    assert "Do not unload before: Mon 2 Mar 09:00" in times
    assert firsts.count("Received by") == 3
    assert rows[-1] == ["Then go to North store, and be there by Mon 2 Mar 12:00."]
    assert "route-" not in str(rows)


def test_a_stop_has_a_total_for_goods_that_come_in_several_lines(written):
    scenario, plan = clinics()
    kits, rice = scenario.to_dict()["stock"]
    scenario = scenario.replace(stock=[kits, rice, kits | {"id": "gift", "x_donor": "Co-op"}])
    plan = replace(plan, shipments=[hadr.Shipment(name, "A", 4, ["T1"]) for name in ("kits", "gift")])
    rows = rows_of(written(scenario, plan)[PAGES])
    assert rows[rows.index(["Total for each kind of goods"]) + 1] == ["kits", 8, "cartons", 160]
    assert rows.count(["Nothing is unloaded here."]) == 2


def test_an_arrival_at_dusk_is_not_moved_into_the_night():
    scenario, plan = clinics()
    van = scenario.to_dict()["vehicles"][0] | {"drives_from": "06:00", "drives_until": "07:15"}
    plan = hadr.Plan([hadr.Trip("T1", "van", 1, None, "S", "A", 0)])
    (call,) = manifests(scenario.replace(vehicles=[van]), plan)[0].calls
    assert (call.arrives, call.likely) == pytest.approx((1, 24.25))


@pytest.mark.parametrize("day", [2, "2", "2026-03-03", "3 Mar 2026", date(2026, 3, 3)])
def test_one_day_s_sheets_have_only_its_trips_but_the_plan_stays_whole(relay, tmp_path, day):
    path = hadr.write_plan(relay[1], tmp_path / "plan.xlsx", scenario=relay[0], day=day)
    workbook = openpyxl.load_workbook(path)
    assert [page[0][0] for page in pages_of(workbook[PAGES])] == ["Trip T3"]
    assert [page[0][0] for page in pages_of(workbook[LISTS])] == ["Trips from Jetty"]
    assert hadr.read_plan(path) == relay[1]


@pytest.mark.parametrize(
    ("day", "target", "said"),
    [
        ("0", "out.xlsx", "counted from 1, or a date from 2026-03-02 on"),
        ("2026-03-01", "out.xlsx", "day is '2026-03-01'"),
        ("soon", "out.xlsx", "day is 'soon'"),
        ("2", "out.json", "only dispatch sheets"),
    ],
)
def test_a_day_that_cannot_be_printed_is_refused_before_the_search(relay, cli, save, day, target, said):
    assert said in cli("solve", save(relay[0]), "-o", target, "--day", day, status=2).stderr


def test_after_a_replan_pages_say_what_changed_and_which_are_void(relay, tmp_path):
    events = [{"time": 2, "event": "arrived", "id": "T1"}, {"time": 1, "event": "need", "id": "Island"}]
    events[1] |= {"commodity": "water", "quantity": 0}
    replanned = hadr.replan(*relay, events, now=2, threads=1, iterations=200)
    workbook = openpyxl.load_workbook(hadr.write_plan(replanned, tmp_path / "plan.xlsx"))
    void, *_ = pages_of(workbook[LISTS])
    assert void[0][0] == "Void pages"
    assert void[3][:4] == ["T3", "Tue 3 Mar 07:00", "boat", "Jetty"]
    assert void[3][4].startswith("Cancelled")
    ((title, mark, about), *_), *others = pages_of(workbook[PAGES])
    assert (title, mark, others) == ("Trip T2", "NO CHANGE", [])
    assert "Version 2, issued 2 Mar 2026, 08:00" in about

    today = openpyxl.load_workbook(hadr.write_plan(replanned, tmp_path / "plan.xlsx", day=1))
    assert pages_of(today[LISTS])[0][3:] == [["Also void, if you printed the pages of later days: T3."]]
