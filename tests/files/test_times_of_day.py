"""Times that are given by their day, and times that may be half a day or a day off."""

from datetime import date, datetime

import pytest

import hadr
from hadr import Scenario
from hadr.analysis.advance import advance


def due(data, deadlines, **settings):
    data["settings"] |= settings
    data["demand"] = [{"node": "A", "commodity": "water", "quantity": 1, "deadline": d} for d in deadlines]
    return Scenario.from_dict(data)


@pytest.mark.parametrize("form", [".json", ".xlsx", ""])
@pytest.mark.parametrize(
    ("settings", "cell", "hours"),
    [
        ({}, "day 3 18:00", 66),
        ({"start": "2026-03-02 00:00"}, "day 3 18:00", 66),
        ({"start": "2026-03-02 06:00"}, "day 3 18:00", 60),
        ({"start": "2026-03-02 06:00"}, "Day 3, 6pm", 60),
        ({"start": "2026-03-02 06:00"}, "jour 1 24:00", 18),
        ({"start": "2026-03-02 06:00"}, "day 2 0:00", 18),
        ({"start": "2026-03-02 06:00"}, "day 1 6:00:36", 0.01),
        (
            {"start": "2026-03-28 00:30", "timezone": "Europe/Paris"},
            "day 3 18:00",
            64.5,
        ),  # summer time
    ],
)
def test_a_numbered_day_is_on_the_local_clock(case1_data, tmp_path, form, settings, cell, hours):
    scenario = hadr.read(hadr.convert(due(case1_data, [cell], **settings), tmp_path / f"s{form}"))
    assert (scenario.demand[0]["deadline"], scenario.notes) == (pytest.approx(hours), ())


@pytest.mark.parametrize("cell", ["day 1 7:00", "day 1 7am"])
def test_a_log_keeps_its_numbered_days(case1_data, case1_plan, save, tmp_path, cell):
    scenario = due(case1_data, [9], start="2026-03-02 06:00")
    log = save([{"time": cell, "event": "stock", "id": "A", "commodity": "water", "quantity": 7}], "log.json")
    log = hadr.convert(log, tmp_path / "log.csv")
    for now, counted in (("day 1 6:59", 0), ("day 1 7:00", 7)):
        stock = advance(scenario, hadr.Plan(), log, now=now).scenario.stock
        assert sum(row["quantity"] for row in stock if row["node"] == "A") == counted


@pytest.mark.parametrize("cell", ["2026-03-03", "3 March 2026", date(2026, 3, 3), datetime(2026, 3, 3)])
def test_a_deadline_with_no_time_gets_a_note(case1_data, cell):
    scenario = due(case1_data, [9, cell, cell], start="2026-03-02 00:00")
    assert scenario.demand[1]["deadline"] == 24
    assert scenario.notes == (
        "demand, row 2 (water at A): deadline is 2026-03-03, which means 00:00, when that day begins. "
        "For the end of the day, write 2026-03-03 23:59. The same holds for 1 more.",
    )


@pytest.mark.parametrize("cell", ["2026-03-03 00:00", "2026-03-02 24:00", datetime(2026, 3, 3, 1), 24])
def test_a_deadline_with_a_time_gets_no_note(case1_data, cell):
    assert due(case1_data, [cell], start="2026-03-02 00:00").notes == ()


def test_other_ends_with_no_time_get_a_note(case1_data):
    case1_data["vehicles"][0] |= {"available": "2026-03-02", "until": "2026-03-05"}
    case1_data["routes"][0]["closes"] = "2026-03-04"
    first, second = due(case1_data, [9], start="2026-03-02 00:00").notes
    assert "until is 2026-03-05, which means 00:00" in first
    assert "closes is 2026-03-04, which means 00:00" in second


def warnings_on_hours(data, table, cells):
    data[table][-1] |= cells
    return [warning for warning in hadr.check(Scenario.from_dict(data)) if "p.m." in warning]


@pytest.mark.parametrize(
    ("table", "first", "last"),
    [
        ("vehicles", "drives_from", "drives_until"),
        ("vehicles", "first_departure", "last_departure"),
        ("vehicles", "first_departure", "back_by"),
        ("nodes", "open_from", "open_until"),
    ],
)
def test_an_afternoon_on_a_clock_of_12_hours_gets_a_warning(case1_data, table, first, last):
    (warning,) = warnings_on_hours(case1_data, table, {first: "7:00", last: "5:00"})
    assert warning.endswith(
        f"has {first} 07:00 and {last} 05:00, which makes a day of 22 hours. "
        "If you mean 5:00 p.m., write 17:00."
    )
    for begins, ends in (("7:00", "5 pm"), ("20:00", "5:00"), ("6:00", "0:00"), ("5:00", "7:00")):
        assert warnings_on_hours(case1_data, table, {first: begins, last: ends}) == []


def test_an_early_end_with_no_beginning_gets_a_warning(case1_data):
    (warning,) = warnings_on_hours(case1_data, "vehicles", {"back_by": "6:30"})
    assert "back_by 06:30, which is in the early morning. If you mean 6:30 p.m., write 18:30." in warning
