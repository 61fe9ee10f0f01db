"""An officer edits the trips and shipments in a plan's workbook."""

import json
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest

import hadr
from tests.fuzz_readers import STORED

PLAN = hadr.read_plan(STORED / "plan.json")
FIRST, SECOND = 3, 4  # the rows under the help and the header


@pytest.fixture
def workbook(awkward, tmp_path):
    return openpyxl.load_workbook(
        hadr.convert(STORED / "plan.json", tmp_path / "plan.xlsx", scenario=awkward)
    )


@pytest.fixture
def saved(workbook, tmp_path):
    def read():
        workbook.save(tmp_path / "plan.xlsx")
        return hadr.read_plan(tmp_path / "plan.xlsx")

    return read


def cell(sheet, row, column):
    return sheet.cell(row, [header.value for header in sheet[2]].index(column) + 1)


def test_the_sheets_show_local_times_and_words_but_keep_every_digit(workbook, saved):
    assert cell(workbook["trips"], SECOND, "depart").value == datetime(2026, 3, 29, 6, 20)
    assert cell(workbook["shipments"], FIRST, "in_words").value == "rice from 007 to NA"
    assert saved() == PLAN


def test_an_id_in_another_letter_case_is_no_edit(workbook, awkward, tmp_path, caplog):
    for title, column in (("trips", "vehicle"), ("trips", "to"), ("shipments", "demand")):
        typed = cell(workbook[title], FIRST, column)
        typed.value = typed.value.swapcase()
    workbook.save(tmp_path / "plan.xlsx")
    assert (hadr.read_plan(tmp_path / "plan.xlsx", awkward), caplog.text) == (PLAN, "")


def test_vehicles_and_places_can_be_picked_from_lists(workbook):
    lists = {str(rule.sqref)[0]: rule.formula1 for rule in workbook["trips"].data_validations.dataValidation}
    offered = {
        column: [c.value for (c,) in workbook["lists"][cells[6:]] if c.value]
        for column, cells in lists.items()
    }
    assert (offered["B"], offered["E"]) == (["lorry", "van"], offered["F"])
    assert {"007", "NA", "गाउँ"} <= set(offered["F"])


@pytest.mark.parametrize("typed", [datetime(2026, 3, 29, 7), "29 Mar 2026 07:00", "12 h"])
def test_an_edited_departure_is_read_on_the_scenarios_clock(workbook, saved, typed):
    cell(workbook["trips"], SECOND, "depart").value = typed
    assert saved().trips == (PLAN.trips[0], replace(PLAN.trips[1], depart=12))


def test_an_edit_drops_the_figures_that_it_made_false(workbook, saved, tmp_path):
    cell(workbook["shipments"], FIRST, "quantity").value = 300
    assert [shipment.quantity for shipment in saved().shipments] == [300, 40, PLAN.shipments[2].quantity]
    plan = json.loads(hadr.convert(tmp_path / "plan.xlsx", tmp_path / "plan.json").read_bytes())
    assert "reliability" not in plan and "chance" not in plan["shipments"][0]
    assert plan["x_approved"]["by"] == "=cmd()"


def test_a_deleted_trip_takes_its_cargo_along(workbook, saved, caplog):
    workbook["trips"].delete_rows(SECOND)
    assert saved() == hadr.Plan(PLAN.trips[:1], PLAN.shipments[:1])
    assert "no longer has T2, so the shipments aboard are left out: 2 of 3" in caplog.text


def test_a_new_trip_needs_no_id_or_route(workbook, saved, awkward):
    workbook["trips"].append([None, "Lorry", 2, None, "007", "na", datetime(2026, 3, 28, 20)])
    plan = saved()
    assert (plan.trips[-1].id, plan.trips[-1].depart) == ("T3", 2)
    assert not hadr.evaluate(awkward, plan).violations


def test_a_trip_sent_elsewhere_leaves_its_old_route(workbook, saved):
    cell(workbook["trips"], FIRST, "to").value = "गाउँ"
    assert [trip.route for trip in saved().trips] == [None, "route-2"]


def test_a_departure_without_a_day_is_refused_with_its_row(workbook, saved):
    cell(workbook["trips"], SECOND, "depart").value = "07:00"
    with pytest.raises(hadr.InputError, match="sheet trips, row 4: depart is '07:00', which names no day"):
        saved()


def test_check_judges_the_edited_workbook(workbook, saved, cli):
    saved()
    cli("check", STORED / "scenario.xlsx", "plan.xlsx")
    cell(workbook["trips"], SECOND, "depart").value = datetime(2026, 3, 29, 5)  # the van starts at 06:00
    saved()
    assert "T2" in cli("check", STORED / "scenario.xlsx", "plan.xlsx", status=1).output


@pytest.mark.parametrize("start", [None, "2026-10-25 00:00"], ids=["no start", "the clocks go back"])
def test_departures_come_back_on_any_clock(case1, start, tmp_path):
    scenario = case1.replace(settings={"start": start, "timezone": "Europe/Berlin"})
    plan = hadr.Plan([hadr.Trip(f"T{n}", "truck", 1, None, "F", "A", n + 0.501) for n in (2, 3, 30)])
    assert hadr.read_plan(hadr.write_plan(plan, tmp_path / "plan.xlsx", scenario=scenario), scenario) == plan


def test_one_csv_file_of_trips_is_a_plan(awkward, tmp_path):
    (tmp_path / "mine.csv").write_text("Vehicle;From;To;Depart\nlorry;007;NA;28.03.2026 19:30\n")
    trip = hadr.Trip("T1", "lorry", 1, None, "007", "NA", 1.5)
    assert hadr.read_plan(tmp_path / "mine.csv", awkward) == hadr.Plan([trip])
