"""The sheet `events` of a plan workbook: the log so far, then each departure and arrival to confirm.

A row that waits to be confirmed has a `planned_time` and no `time`.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import TYPE_CHECKING, Any

from hadr import _core
from hadr.columns import EVENTS, Column, Kind
from hadr.display import words
from hadr.display.names import place_names, vehicle_name
from hadr.errors import Located
from hadr.files.plan_edits import local_time
from hadr.model.legs import as_routed, routes_meant
from hadr.model.log_numbers import row_numbers
from hadr.model.plan import Plan, Trip
from hadr.model.problem import ids_of, problem_of
from hadr.model.scenario import Scenario, clock_of
from hadr.reading import cells
from hadr.reading.clock import Clock, hours_into_day

if TYPE_CHECKING:
    from openpyxl import Workbook

_YES = ("yes", "y", "ok", "x", "oui", "si", "sí", "sim")
_NUMBER = "hadr_row"
_PLANNED = Column(
    "planned_time", Kind.TIME, "When it was planned. Until time is filled in, the row does not count."
)
_IN_WORDS = Column("in_words", Kind.TEXT, "What was planned. hadr does not read it.")
_TIME = replace(
    EVENTS.by_name["time"],
    help="When it happened. Beside a planned_time, type yes if it went as planned, or only the time of day.",
)
LOG_ROWS = replace(EVENTS, columns=(_TIME, _PLANNED, _IN_WORDS, *EVENTS.columns[1:]))


def add_log_sheet(
    workbook: "Workbook", scenario: Scenario, plan: Plan, logged: Sequence[Mapping[str, Any]]
) -> Any:
    """Add the sheet, and return it."""
    from hadr.files import guidance

    rows = [*logged, *sorted(_to_confirm(scenario, plan, logged), key=lambda row: row[_PLANNED.name])]
    shown = []
    for row, number in zip(rows, row_numbers(row.get(_NUMBER) for row in rows), strict=True):
        planned = (
            {}
            if _PLANNED.name not in row or "time" in row
            else {_PLANNED.name: local_time(row[_PLANNED.name], clock_of(scenario))}
        )
        shown.append({**row, **planned, _NUMBER: number})
    return guidance.add_guided_table(workbook, LOG_ROWS, shown, hidden=_NUMBER)


def is_log(rows: object) -> bool:
    """Say whether a plan's key `events` was written by hadr, and is not the user's own."""
    return isinstance(rows, list) and all(isinstance(row, dict) and _NUMBER in row for row in rows)


def confirmed(rows: Sequence[Located], clock: Clock) -> list[Located]:
    """Return the rows of a log without those that nobody has confirmed, and the others with their times."""
    if not any(row.get(_NUMBER) for row in rows):
        return list(rows)
    kept = []
    for row, number in zip(rows, row_numbers(map(_number, rows)), strict=True):
        row[_NUMBER], planned = number, row.pop(_PLANNED.name, None)
        row.pop(_IN_WORDS.name, None)
        is_untouched = all(
            cells.is_empty(row.get(name)) for name in ("time", "commodity", "quantity", "until", "note")
        )
        if cells.is_empty(planned):
            kept.append(row)
        elif not is_untouched:
            with suppress(cells.CellError):  # the model says what is wrong with the cell
                row["time"] = _time_meant(row.get("time"), planned, clock)
            kept.append(row)
    return kept


def _number(row: Located) -> float:
    with suppress(cells.CellError):
        return 0 if cells.is_empty(row.get(_NUMBER)) else cells.number(row[_NUMBER])
    return 0


def _time_meant(cell: object, planned: object, clock: Clock) -> object:
    """A time of day is the one nearest to the planned time."""
    if isinstance(cell, str) and cells.key(cell) in _YES:
        return planned
    if not (isinstance(cell, time | timedelta) or (isinstance(cell, str) and ":" in cell)):
        return cell
    face, hours = hours_into_day(cells.clock_time(cell)), clock.hours(planned)
    if (moment := clock.moment(hours)) is None:
        return face + 24 * round((hours - face) / 24)
    days = round((moment.hour + moment.minute / 60 - face) / 24)
    return datetime.combine(moment.date(), time()) + timedelta(days=days, minutes=round(60 * face))


def _to_confirm(
    scenario: Scenario, plan: Plan, logged: Sequence[Mapping[str, Any]]
) -> Iterator[dict[str, Any]]:
    def key(*names: object) -> tuple[str, ...]:
        return tuple(cells.key(str(name or "")) for name in names)

    known = {key(row.get("event"), row.get("id"), row.get("node")) for row in logged}
    names, vehicles = place_names(scenario), ids_of(scenario, "vehicles")
    for trip in (plan.past or Plan()).trips + plan.trips:
        if trip.status == "cancelled" or not _has_routes(scenario, trip):
            continue
        vehicle = vehicle_name(scenario.vehicles[vehicles.index(trip.vehicle)], trip.unit)
        course = _core.Itinerary(problem_of(scenario), [as_routed(scenario, trip)]).course(0)
        places = [scenario.nodes[stop.node]["id"] for stop in course.stops]
        origin = names[scenario.nodes[course.origin]["id"]]
        if key("departed", trip.id, None) not in known and not trip.id.startswith("extra-"):
            text = f"{vehicle} leaves {origin} for {words.listed(map(names.__getitem__, places), 3)}"
            yield {_PLANNED.name: trip.depart, "event": "departed", "id": trip.id, _IN_WORDS.name: text}
        for place, stop in zip(places, course.stops, strict=True):
            ways = [place, *([None] if place == places[-1] else [])]
            if not any(
                key(event, trip.id, way) in known for event in ("arrived", "received") for way in ways
            ):
                row = {_PLANNED.name: stop.planned, "event": "arrived", "id": trip.id, "node": place}
                yield row | {_IN_WORDS.name: f"{vehicle} has unloaded at {names[place]}"}
            if place == trip.rerouted_at:
                break


def _has_routes(scenario: Scenario, trip: Trip) -> bool:
    vehicle = ids_of(scenario, "vehicles").index(trip.vehicle)
    return all(routes_meant(scenario, vehicle, leg) for leg in trip.legs)
