"""Divides a command's time limit between its search and its output.

The output is counted in rows and cells. What one of each takes is measured on this machine, on a sample.
"""

import time
import timeit
from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

from hadr.cli import options
from hadr.columns import SHIPMENTS
from hadr.files.grid import lines_of
from hadr.files.output import AnyPath
from hadr.files.tables import clean_rows
from hadr.files.writing.forms import is_workbook
from hadr.model.network import most_stops
from hadr.model.plan import Plan
from hadr.model.problem import most_trips
from hadr.model.scenario import Scenario

# On all sheets of a plan's workbook, where cargo changes trips and the rows count as cells too.
_CELLS_OF_TRIP, _CELLS_OF_STOP, _CELLS_OF_SHIPMENT = 115, 95, 40
# A demand row is worked on for the judge, the summary and the plan's file, and for each part of a report.
_USES_OF_DEMAND, _PARTS_OF_REPORT = 3, 8

_LIKELY_TRIPS = 2  # of a unit that may make more, unless there is much demand
_DEMAND_ROWS_PER_TRIP = 3
_REPORT_SHARE = 0.25  # of a time limit, for the searches behind the report's asks
_LEAST_SEARCH_SHARE = 0.25
_SAMPLE = [{"stock": "s", "demand": f"d{n}", "quantity": n / 8, "trips": [f"T{n}"]} for n in range(200)]


class Size(NamedTuple):
    """Of a plan."""

    trips: int
    stops: int
    shipments: int

    @classmethod
    def of(cls, plan: Plan) -> "Size":
        return cls(len(plan.trips), sum(len(trip.stops) or 1 for trip in plan.trips), len(plan.shipments))

    @classmethod
    def likely(cls, scenario: Scenario) -> "Size":
        """Return a guess at a plan that is yet to be made, rather too large than too small."""
        fleet, rows = scenario.vehicles, len(scenario.demand)
        few = sum(row["count"] * min(most_trips(row), _LIKELY_TRIPS) for row in fleet)
        most = sum(row["count"] * most_trips(row) for row in fleet)
        trips = max(few, min(most, rows // _DEMAND_ROWS_PER_TRIP))
        stops = max(trips, min(rows, trips * max(map(most_stops, fleet), default=1)))
        return cls(trips, stops, min(rows, stops * len(scenario.commodities)))

    def seconds_to_write(self, paths: Iterable[AnyPath]) -> float:
        cells = (
            self.trips * _CELLS_OF_TRIP + self.stops * _CELLS_OF_STOP + self.shipments * _CELLS_OF_SHIPMENT
        )
        return sum(
            cells * _seconds_per_cell() if is_workbook(path) else self.shipments * _seconds_per_row()
            for path in paths
        )


def seconds_to_search(
    time_limit: float | None,
    scenario: Scenario,
    size: Size,
    paths: Iterable[AnyPath],
    *,
    json_plans: int = 1,
    report: bool = False,
) -> float | None:
    """Hold back the time that the output will take, but leave the search a quarter of what is left."""
    if time_limit is None:
        return None
    rows = len(scenario.demand) * (_USES_OF_DEMAND + report * _PARTS_OF_REPORT)
    held = (rows + json_plans * size.shipments) * _seconds_per_row() + size.seconds_to_write(paths)
    left = options.seconds_left(time_limit) or 0
    return max(left - held - report * _REPORT_SHARE * left, _LEAST_SEARCH_SHARE * left)


@cache
def _seconds_per_row() -> float:
    return _seconds(lambda: clean_rows(_SAMPLE, SHIPMENTS, None)) / len(_SAMPLE)


@cache
def _seconds_per_cell() -> float:
    from hadr.files.writing.sheets import Book

    def write(rows: int) -> None:
        book = Book()
        book.add_table(SHIPMENTS.name, lines_of(_SAMPLE[:rows], SHIPMENTS, typed=True), SHIPMENTS)
        book.dumps()

    full, empty = _seconds(lambda: write(len(_SAMPLE))), _seconds(lambda: write(0))
    return max(0, full - empty) / sum(map(len, _SAMPLE))


def _seconds(work: Callable[[], object]) -> float:
    """Another program can delay so short a task by any amount, or not at all. So this is the best of three,
    slowed as much as the command has been so far."""
    slowness = max(1, (time.monotonic() - options.started()) / time.process_time())
    return slowness * min(timeit.repeat(work, number=1, repeat=3))
