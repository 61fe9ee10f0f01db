"""One cell, as people type it."""

from datetime import date, datetime, time, timedelta, timezone

import pytest

from hadr.reading import cells
from hadr.reading.cells import CellError

MORNING = datetime(2026, 3, 29, 7, 30)

READINGS = {
    cells.number: {
        "12": 12, " 1.5 ": 1.5, "6,2": 6.2, "0,125": 0.125, "1,234.5": 1234.5, "1.234,5": 1234.5,
        "1 234,5": 1234.5, "1\u202f234": 1234, "1'234.5": 1234.5, "1,234,567": 1234567, "12,34,567": 1234567,
        "1.5E+03": 1500, "\u22124": -4, "١٢\u066b\u0665": 12.5, "१२०": 120, "\uff11\uff12": 12,
    },
    cells.fraction: {"80%": 0.8, "7 %": 0.07, "99,5 %": 0.995, "0.8": 0.8},
    cells.duration: {
        "2:30": 2.5, "26:30:00": 26.5, "90 min": 1.5, "1h30": 1.5, "1 h 30 min": 1.5, "1,5 h": 1.5,
        "2 days": 48, "1 day, 2:00:00": 26, time(2, 30): 2.5, timedelta(hours=30): 30,
    },
    cells.clock_time: {
        "6:30": "06:30", "0630": "06:30", "6h30": "06:30", "5:30 PM": "17:30", "12 am": "00:00",
        "24:00": "24:00", 6: "06:00", time(6, 30): "06:30",
    },
    cells.moment: {
        "2026-03-29T07:30": MORNING, "2026/3/29 7:30:00": MORNING, "29/03/2026 07:30": MORNING,
        "3/29/26 7:30 AM": MORNING, "29.03.2026 07:30": MORNING, "29-Mar-26 07:30": MORNING,
        "Sun, March 29th, 2026 at 7:30": MORNING, "29 de marzo de 2026 07:30": MORNING,
        "29 mars 2026 7h30": MORNING, "03/03/2026": datetime(2026, 3, 3),
        date(2026, 3, 3): datetime(2026, 3, 3),
        "2026-03-29 09:30+02:00": MORNING.replace(tzinfo=timezone.utc),
    },
    cells.point_in_time: {"6.2": 6.2, "day 2 06:30": 30.5, "2026-03-29 07:30": MORNING},
    cells.text: {"007": "007", "NA": "NA", 7.0: "7", " De\u0301pôt ": "Dépôt", "\u200fمخيم": "مخيم"},
}  # fmt: skip


@pytest.mark.parametrize(
    ("read", "cell", "value"), [(read, *pair) for read, pairs in READINGS.items() for pair in pairs.items()]
)
def test_a_cell_is_read_as_it_was_meant(read, cell, value):
    assert read(cell) == value


@pytest.mark.parametrize(
    ("read", "cell", "message"),
    [
        (cells.number, "1,234", "Write 1234 or 1.2340"),
        (cells.number, "1,23,4", "not a number"),
        (cells.number, "about 5", "not a number"),
        (cells.number, "10²", "not a number"),
        (cells.number, "1e999", "not a number"),
        (cells.number, True, "not a number"),
        (cells.number, "#VALUE!", "formula that failed"),
        (cells.text, "#N/A", "formula that failed"),
        (cells.whole, "2.5", "whole number"),
        (cells.duration, "2 weeks", "not a duration"),
        (cells.duration, date(2026, 2, 1), "a date, but must be a duration"),
        (cells.clock_time, "6.50", "not a time of day"),
        (cells.moment, "01/02/2026", "Write 2026-02-01 or 2026-01-02"),
        (cells.moment, "2026-02-30", "calendar does not have"),
        (cells.moment, 46110.5, "spreadsheet's number for 2026-03-29"),
        (cells.point_in_time, "46110.5", "spreadsheet's number for 2026-03-29"),
        (lambda cell: cells.point_in_time(cell, dated=True), "18:00", "names no day"),
    ],
)
def test_a_cell_with_no_meaning_or_two_is_refused(read, cell, message):
    with pytest.raises(CellError, match=message):
        read(cell)
