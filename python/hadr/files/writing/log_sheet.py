"""Writes the sheet `events` of a plan workbook, with a row for each departure and arrival to confirm."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from hadr import _core
from hadr.display import words
from hadr.display.names import place_names, vehicle_name
from hadr.files.log_sheet import IN_WORDS, PLANNED, ROW_NUMBER
from hadr.files.plan_edits import local_time
from hadr.model.evaluation import likely_departures
from hadr.model.legs import as_routed, legs_of, routes_meant
from hadr.model.log_numbers import row_numbers
from hadr.model.plan import Plan, Trip, to_core
from hadr.model.problem import ids_of, is_flexible, problem_of
from hadr.model.scenario import Scenario, clock_of
from hadr.reading import cells


def log_rows(scenario: Scenario, plan: Plan, logged: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Return the log so far, and then the rows to confirm."""
    rows = [*logged, *sorted(_to_confirm(scenario, plan, logged), key=lambda row: row[PLANNED.name])]
    shown = []
    for row, number in zip(rows, row_numbers(row.get(ROW_NUMBER) for row in rows), strict=True):
        planned = (
            {}
            if PLANNED.name not in row or "time" in row
            else {PLANNED.name: local_time(row[PLANNED.name], clock_of(scenario))}
        )
        shown.append({**row, **planned, ROW_NUMBER: number})
    return shown


def _to_confirm(
    scenario: Scenario, plan: Plan, logged: Sequence[Mapping[str, Any]]
) -> Iterator[dict[str, Any]]:
    def key(*names: object) -> tuple[str, ...]:
        return tuple(cells.key(str(name or "")) for name in names)

    known = {key(row.get("event"), row.get("id"), row.get("node")) for row in logged}
    names, vehicles = place_names(scenario), ids_of(scenario, "vehicles")
    likely = {}
    if is_flexible(scenario) and not _core.violations(problem_of(scenario), to_core(scenario, plan)):
        likely = dict(zip((trip.id for trip in plan.trips), likely_departures(scenario, plan), strict=True))
    for trip in (plan.past or Plan()).trips + plan.trips:
        if trip.status == "cancelled" or not _has_routes(scenario, trip):
            continue
        vehicle = vehicle_name(scenario.vehicles[vehicles.index(trip.vehicle)], trip.unit)
        trip = replace(trip, depart=likely.get(trip.id, trip.depart))
        course = _core.Itinerary(problem_of(scenario), [as_routed(scenario, trip)]).course(0)
        places = [scenario.nodes[stop.node]["id"] for stop in course.stops]
        origin = names[scenario.nodes[course.origin]["id"]]
        if key("departed", trip.id, None) not in known and not trip.id.startswith("extra-"):
            text = f"{vehicle} leaves {origin} for {words.listed(map(names.__getitem__, places), 3)}"
            yield {PLANNED.name: trip.depart, "event": "departed", "id": trip.id, IN_WORDS.name: text}
        for place, stop in zip(places, course.stops, strict=True):
            ways = [place, *([None] if place == places[-1] else [])]
            if not any(
                key(event, trip.id, way) in known for event in ("arrived", "received") for way in ways
            ):
                row = {PLANNED.name: stop.planned, "event": "arrived", "id": trip.id, "node": place}
                yield row | {IN_WORDS.name: f"{vehicle} has unloaded at {names[place]}"}
            if place == trip.rerouted_at:
                break


def _has_routes(scenario: Scenario, trip: Trip) -> bool:
    vehicle = ids_of(scenario, "vehicles").index(trip.vehicle)
    return all(routes_meant(scenario, vehicle, leg) for leg in legs_of(scenario, trip))
