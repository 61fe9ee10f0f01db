"""How long a command's output takes to write, so that the search can leave that much of a time limit."""

from pathlib import Path
from typing import NamedTuple

from hadr.model.plan import Plan
from hadr.model.problem import most_trips, routes_of
from hadr.model.scenario import Scenario

# Seconds on an ordinary computer.
_PER_TRIP_PAGE = 0.009
_PER_SHIPMENT_IN_WORKBOOK = 6e-4
_PER_SHIPMENT_IN_JSON = 1.2e-5
_PER_DEMAND_ROW_IN_TEXT = 2e-5
_PER_ROUTE_IN_TEXT = 8e-6  # to find the limits on trips
_PER_DEMAND_ROW_IN_REPORT = 6e-5

_LIKELY_TRIPS = 2  # of a unit that may make more, unless there is much demand
_DEMAND_ROWS_PER_TRIP = 3
_REPORT_SHARE = 0.25  # of a time limit, for the searches behind the report's asks
_LEAST_SEARCH_SHARE = 0.25


class Size(NamedTuple):
    """Of a plan."""

    trips: int
    shipments: int

    @classmethod
    def of(cls, plan: Plan) -> "Size":
        return cls(len(plan.trips), len(plan.shipments))

    @classmethod
    def likely(cls, scenario: Scenario) -> "Size":
        """Return a guess at a plan that is yet to be made, rather too large than too small."""
        fleet, rows = scenario.vehicles, len(scenario.demand)
        few = sum(row["count"] * min(most_trips(row), _LIKELY_TRIPS) for row in fleet)
        most = sum(row["count"] * most_trips(row) for row in fleet)
        trips = max(few, min(most, rows // _DEMAND_ROWS_PER_TRIP))
        stops = max((row["max_stops"] for row in fleet), default=1)
        return cls(trips, min(rows, trips * stops * len(scenario.commodities)))

    def seconds_as_workbook(self) -> float:
        return self.trips * _PER_TRIP_PAGE + self.shipments * _PER_SHIPMENT_IN_WORKBOOK

    def seconds_as_json(self) -> float:
        return self.shipments * _PER_SHIPMENT_IN_JSON


def is_workbook(output: Path | None) -> bool:
    return output is not None and output.suffix.lower() == ".xlsx"


def seconds_to_search(
    seconds: float | None,
    scenario: Scenario,
    size: Size,
    output: Path | None,
    *,
    json_plans: int = 1,
    report: bool = False,
) -> float | None:
    """Hold back the time that writing will take, but leave the search a quarter."""
    if seconds is None:
        return None
    rows = len(scenario.demand)
    held = rows * _PER_DEMAND_ROW_IN_TEXT + len(routes_of(scenario)) * _PER_ROUTE_IN_TEXT
    held += json_plans * size.seconds_as_json() + is_workbook(output) * size.seconds_as_workbook()
    held += report * (_REPORT_SHARE * seconds + rows * _PER_DEMAND_ROW_IN_REPORT)
    return max(seconds - held, _LEAST_SEARCH_SHARE * seconds)
