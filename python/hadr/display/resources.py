"""What a plan needs of the fleet and of the hubs, for the summary and the report."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from hadr import _core
from hadr.display import words
from hadr.display.language import tr
from hadr.display.names import measure_of, place_names, when
from hadr.model.plan import Plan, to_core
from hadr.model.problem import problem_of
from hadr.model.scenario import Scenario, clock_of


class Table(NamedTuple):
    """Its first column has names, and the others figures."""

    header: list[str]
    rows: list[list[str]]

    def lines(self) -> list[str]:
        return words.table(self.header, self.rows, "<".ljust(len(self.header), ">")) if self.rows else []


def fleet_table(scenario: Scenario, plan: Plan) -> Table:
    """Return a row for each kind of vehicle that a feasible plan uses."""
    itinerary = _core.Itinerary(problem_of(scenario), to_core(scenario, plan).trips)
    costs, duties = itinerary.fixed_costs(), defaultdict(list)
    for (vehicle, _), duty in itinerary.duties().items():
        duties[vehicle].append(duty)

    def cells(vehicle: int) -> Iterator[str]:
        row, trips = scenario.vehicles[vehicle], [trip for duty in duties[vehicle] for trip in duty]
        yield words.one_line(row["id"])
        yield tr(
            "{used} of {count}", used=words.number(len(duties[vehicle])), count=words.number(row["count"])
        )
        yield words.number(len(trips))
        yield words.number(sum(itinerary.course(trip).travel for trip in trips))
        yield words.number(sum(costs[trip].unit + costs[trip].day for trip in trips))

    header = [tr("Vehicle"), tr("Used"), tr("Trips"), tr("Hours of travel"), tr("Hire")]
    shown = len(header) - (not any(row["fixed_cost"] or row["cost_per_day"] for row in scenario.vehicles))
    return Table(header[:shown], [list(cells(vehicle))[:shown] for vehicle in duties])


def hub_table(scenario: Scenario, plan: Plan) -> Table:
    """Return a row for each place at which cargo changes trips, or that has a cost or a limit and is used."""
    problem, core_plan = problem_of(scenario), to_core(scenario, plan)
    peaks, origins = _core.peaks(problem, core_plan), {trip.origin for trip in core_plan.trips}
    unit, names, clock = measure_of(scenario, "weight"), place_names(scenario), clock_of(scenario)
    header = [tr("Hub"), tr("Most cargo waiting"), tr("At"), tr("Limit"), tr("Cost")]
    rows = []
    for index, node in enumerate(scenario.nodes):
        paid = node["fixed_cost"] if index in origins else 0
        if (peak := peaks.get(index)) or paid:
            waiting = words.amount(peak.weight, unit) if peak else ""
            time = when(clock, peak.time) if peak and peak.weight else ""
            most = "" if node["max_weight"] is None else words.amount(node["max_weight"], unit)
            rows.append([names[node["id"]], waiting, time, most, words.number(paid) if paid else ""])
    filled = [column for column in range(len(header)) if any(row[column] for row in rows)]
    return Table([header[column] for column in filled], [[row[column] for column in filled] for row in rows])
