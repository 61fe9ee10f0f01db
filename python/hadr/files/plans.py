"""Reads a plan from a JSON file, a folder of CSV files or a workbook."""

import hashlib
from collections.abc import Mapping
from typing import Any

from hadr.columns import AWAITS, EVENTS, SHIPMENTS, STOOD_FOR, STOPS, TRIPS
from hadr.errors import InputError, Located
from hadr.files import geojson, json_text, log_sheet, pairs, plan_awaits, plan_edits, plan_stops
from hadr.files.output import AnyPath
from hadr.files.plan_edits import AS_WRITTEN
from hadr.files.plan_reloading import after_edits
from hadr.files.tables import Form, Source, clean_rows
from hadr.model.arguments import ScenarioLike, as_scenario
from hadr.model.formats import check_format, format_names, knows_awaits, knows_stops
from hadr.model.plan import Plan
from hadr.model.plan_tables import nested
from hadr.model.scenario import Scenario, clock_of
from hadr.reading import cells
from hadr.reading.clock import Clock
from hadr.result import Result

PLAN_TABLES = (TRIPS, STOPS, AWAITS, SHIPMENTS, STOOD_FOR)
PLAN_SHEETS = (plan_edits.TRIP_ROWS, plan_edits.SHIPMENT_ROWS, STOOD_FOR)  # the same, as people may edit them
PLAN_KEYS = pairs.keys_table("plan")
# What hadr worked out for a plan, and is no longer true once the plan is edited.
_FIGURES = {*Result.__dataclass_fields__, "gap", "chance", "depart_at"}
# Stored fingerprints have these columns only where a plan has stops, and only in the rows that fill them.
_OF_ROUNDS = ("end", "end_route", "rerouted_at", "for_stop", "pass")


def read_plan(path: AnyPath, scenario: ScenarioLike | None = None) -> Plan:
    """Read a plan from a JSON file, a workbook, a folder of CSV files or one CSV file of trips.

    Departures in local time are read on the clock of `scenario`, or else on the one that the workbook
    was written with. Given `scenario`, the trips that were added or changed in a workbook are loaded again.
    """
    source = Source(path)
    plan = Plan.from_dict(document_in(source, None if scenario is None else as_scenario(scenario)))
    source.log_notes()
    return plan


def document_in(source: Source, scenario: Scenario | None) -> Any:
    """Return a plan's JSON form, with every further key that is still true."""
    if source.form is Form.JSON:
        return geojson.without_map(source.document)
    keys, tables, written = _tables_in(source)
    clock = clock_of(scenario or Scenario(settings=written.get("clock")))
    if written and source.form is Form.WORKBOOK and EVENTS.name in source.names():
        keys[EVENTS.name] = cells.plain(log_sheet.confirmed(source.single_table(log_sheet.LOG_ROWS), clock))
    if scenario:
        for table in (TRIPS, STOPS, SHIPMENTS):
            plan_edits.restore_spelling(tables.get(table.name, []), table, scenario)
    trips, stops = tables["trips"], tables.pop(STOPS.name, [])
    edits = plan_edits.read_rows(trips, tables.setdefault("shipments", []), clock, source.notes)
    if scenario:
        plan_stops.read_place_names(trips, ("from", "to", "end"), scenario)
        plan_stops.read_place_names(stops, ("node",), scenario)
    stops, legs = plan_stops.read_stops(stops, trips, edits.trips_before, clock)
    tables |= {STOPS.name: stops} if stops else {}
    if awaits := plan_awaits.read_awaits(tables.pop(AWAITS.name, []), trips, edits.trips_before, clock):
        tables[AWAITS.name] = awaits
    rows = {t.name: clean_rows(tables[t.name], t, Clock()) for t in PLAN_TABLES if t.name in tables}
    if edited := written and written.get("fingerprint") != fingerprint(rows):
        keys = _without_figures(keys)
        rows = {name: [_without_figures(row) for row in table] for name, table in rows.items()}
    for shipment in rows["shipments"]:
        shipment.setdefault("trips", [])  # an empty cell: the cargo is already there
    document: dict[str, Any] = {"format": format_names("plan")[0]} | nested(keys | rows)
    for trip in document["trips"]:
        plan_stops.drop_stale_routes(trip, legs, edits.ways_home.get(trip["id"]))
        if written.get("stops") and "end" in trip and not knows_stops(document):
            document["format"] = format_names("plan")[1]
    if not edited or "trips" not in written:
        return document
    return after_edits(document, written, edits.loaded_by_hand, scenario, source.notes)


def _tables_in(source: Source) -> tuple[dict[str, Any], dict[str, list[Located]], dict[str, Any]]:
    """Return the further keys, the tables, and what hadr noted about them when it wrote them."""
    if source.form is Form.CSV:
        return {}, {"trips": source.single_table(plan_edits.TRIP_ROWS)}, {}
    keys = pairs.keys_of(source.tables([PLAN_KEYS]).get(PLAN_KEYS.name, []))
    check_format(keys, "plan")
    source.other_titles([TRIPS.name, SHIPMENTS.name])
    tables = source.tables(PLAN_SHEETS)
    if "trips" not in tables:
        raise InputError(f"{source.path} is not a plan: it has no table named trips.")
    written = keys.pop(AS_WRITTEN, None)
    written = written if isinstance(written, dict) else {}
    lacks_to = any(cells.is_empty(trip.get("to"), text=True) for trip in tables["trips"])
    if lacks_to or written.get("stops") or knows_stops(keys):
        tables |= source.tables([plan_stops.STOP_ROWS])  # otherwise a table of that name is the user's own
    if knows_awaits(keys):
        tables |= source.tables([plan_awaits.AWAIT_ROWS])
    return keys, tables, written


def fingerprint(rows: Mapping[str, Any]) -> str:
    """Return what changes with any trip or shipment, but not with their order."""
    lines = sorted(
        json_text.one_line(
            [
                float(cell) if isinstance(cell := row.get(column.name), int) else cell
                for column in table.columns
                if column.name not in _OF_ROUNDS
                or (column.name in row and (STOPS.name in rows or column.name == "end_route"))
            ]
        )
        for table in (TRIPS, STOPS, AWAITS, SHIPMENTS)
        for row in rows.get(table.name, ())
    )
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:16]


def _without_figures(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if key not in _FIGURES}
