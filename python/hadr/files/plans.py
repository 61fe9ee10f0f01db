"""A plan as a JSON file, a folder of CSV files or a workbook."""

import hashlib
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from hadr.columns import EVENTS, SHIPMENTS, STOOD_FOR, STOPS, TRIPS
from hadr.display.language import ENGLISH, speaking
from hadr.display.names import day_meant, place_names
from hadr.errors import InputError, Located
from hadr.files import geojson, json_text, log_sheet, output, pairs, plan_edits, plan_stops
from hadr.files.grid import lines_of
from hadr.files.output import AnyPath
from hadr.files.plan_edits import AS_WRITTEN
from hadr.files.plan_reloading import after_edits, record_of
from hadr.files.tables import Form, Source, check_target, clean_rows, form_to_write, write_folder
from hadr.model.collector import collector_paused
from hadr.model.formats import PLAN_WITH_STOPS, check_format, format_name
from hadr.model.network import roams
from hadr.model.plan import Plan
from hadr.model.plan_tables import flattened, nested
from hadr.model.scenario import Scenario, clock_of
from hadr.reading import cells
from hadr.reading.clock import Clock
from hadr.result import Result

_TABLES = (TRIPS, STOPS, SHIPMENTS, STOOD_FOR)
_SHEETS = (plan_edits.TRIP_ROWS, plan_edits.SHIPMENT_ROWS, STOOD_FOR)  # the same, as people may edit them
_KEYS = pairs.keys_table("plan")
# What hadr worked out for a plan, and is no longer true once the plan is edited.
_FIGURES = {*Result.__dataclass_fields__, "gap", "chance", "depart_at"}


def read_plan(path: AnyPath, scenario: Scenario | None = None) -> Plan:
    """Read a plan from a JSON file, a workbook, a folder of CSV files or one CSV file of trips.

    Departures in local time are read on the clock of `scenario`, or else on the one that the workbook
    was written with. Given `scenario`, the trips that were added or changed in a workbook are loaded again.
    """
    source = Source(path)
    plan = Plan.from_dict(document_in(source, scenario))
    source.log_notes()
    return plan


def write_plan(
    plan: Result | Plan,
    path: AnyPath,
    *,
    scenario: Scenario | None = None,
    day: int | str | date | None = None,
    language: str = ENGLISH,
) -> Path:
    """Write a plan as .json, .xlsx, .geojson or a folder of CSV files, and return where it went.

    A Result is written with its figures. A workbook has dispatch sheets and local times if the scenario
    is known: a Result's own, or `scenario`. The sheets are in `language` (en, es, fr or pt), and for all days
    or for one `day`: its date, or its number from 1. If `path` is locked, the plan is saved beside it.
    """
    scenario = plan.scenario if isinstance(plan, Result) else scenario
    return write_document(plan.to_dict(), path, scenario, day=day, language=language)


def check_plan_target(path: AnyPath, inputs: Iterable[AnyPath | None] = ()) -> None:
    """Refuse, before any work, a target that a plan must not or cannot be written to."""
    (output.check_target if geojson.is_geojson(path) else check_target)(path, inputs)


def check_day(day: int | str | date | None, path: AnyPath | None, scenario: Scenario | None) -> int | None:
    """Return the number of the day whose dispatch sheets are wanted, if `path` can have them."""
    if day is None:
        return None
    if path is None or scenario is None or Path(path).suffix.lower() != ".xlsx":
        raise InputError(
            f"day is {day}, but only dispatch sheets are made for one day. "
            "They need a plan, its scenario, and a file to write that ends in .xlsx."
        )
    return day_meant(clock_of(scenario), day)


def document_in(source: Source, scenario: Scenario | None) -> Any:
    """Return a plan's JSON form, with every further key that is still true."""
    if source.form is Form.JSON:
        return geojson.without_map(source.document)
    keys, tables, written = _tables_in(source)
    clock = clock_of(scenario or Scenario(settings=written.get("clock")))
    if written and source.form is Form.WORKBOOK and EVENTS.name in source.names():
        keys[EVENTS.name] = cells.plain(log_sheet.confirmed(source.single_table(log_sheet.LOG_ROWS), clock))
    trips, stops = tables["trips"], tables.pop(STOPS.name, [])
    edits = plan_edits.read_rows(trips, tables.setdefault("shipments", []), clock, source.notes)
    if scenario:
        plan_stops.read_place_names(trips, ("from", "to", "end"), scenario)
        plan_stops.read_place_names(stops, ("node",), scenario)
    stops, legs = plan_stops.read_stops(stops, trips, edits.trips_before, clock)
    tables |= {STOPS.name: stops} if stops else {}
    rows = {t.name: clean_rows(tables[t.name], t, Clock()) for t in _TABLES if t.name in tables}
    if edited := written and written.get("fingerprint") != _fingerprint(rows):
        keys = _without_figures(keys)
        rows = {name: [_without_figures(row) for row in table] for name, table in rows.items()}
    for shipment in rows["shipments"]:
        shipment.setdefault("trips", [])  # an empty cell: the cargo is already there
    document = nested({"format": format_name("plan")} | keys | rows)
    for trip in document["trips"]:
        plan_stops.drop_stale_routes(trip, legs, edits.ways_home.get(trip["id"]))
        if written.get("stops") and "end" in trip:
            document["format"] = PLAN_WITH_STOPS
    if not edited or "trips" not in written:
        return document
    return after_edits(document, written["trips"], edits.loaded_by_hand, scenario, source.notes)


def _tables_in(source: Source) -> tuple[dict[str, Any], dict[str, list[Located]], dict[str, Any]]:
    """Return the further keys, the tables, and what hadr noted about them when it wrote them."""
    if source.form is Form.CSV:
        return {}, {"trips": source.single_table(plan_edits.TRIP_ROWS)}, {}
    keys = pairs.keys_of(source.tables([_KEYS]).get(_KEYS.name, []))
    check_format(keys, "plan")
    source.other_titles([TRIPS.name, SHIPMENTS.name])
    tables = source.tables(_SHEETS)
    if "trips" not in tables:
        raise InputError(f"{source.path} is not a plan: it has no table named trips.")
    written = keys.pop(AS_WRITTEN, None)
    written = written if isinstance(written, dict) else {}
    lacks_to = any(cells.is_empty(trip.get("to"), text=True) for trip in tables["trips"])
    if lacks_to or written.get("stops") or keys.get("format") == PLAN_WITH_STOPS:
        tables |= source.tables([plan_stops.STOP_ROWS])  # otherwise a table of that name is the user's own
    return keys, tables, written


def write_document(
    document: Mapping[str, Any],
    path: AnyPath,
    scenario: Scenario | None,
    *,
    day: int | str | date | None = None,
    language: str = ENGLISH,
) -> Path:
    if geojson.is_geojson(path):
        check_day(day, path, scenario)
        return geojson.write_geojson(document, path, scenario)
    form, day = form_to_write(path), check_day(day, path, scenario)
    if form is Form.JSON:
        return output.write_file(path, json_text.dumps(document))
    flat = flattened(document)
    rows = {table.name: clean_rows(flat.get(table.name), table, Clock()) for table in _SHEETS}
    if flat.get("format") == PLAN_WITH_STOPS or any("to" not in trip for trip in rows["trips"]):
        rows[STOPS.name] = clean_rows(flat.get(STOPS.name), STOPS, Clock())
    given = scenario.to_dict()["settings"] if scenario else {}
    clock = {name: given[name] for name in ("start", "timezone") if name in given}
    keys = {key: value for key, value in flat.items() if key not in rows}
    keys[AS_WRITTEN] = {"fingerprint": _fingerprint(rows), "clock": clock}
    if form is Form.FOLDER:
        tables = {t.name: lines_of(rows[t.name], t, typed=False) for t in _TABLES if t.name in rows}
        return write_folder(tables | {_KEYS.name: pairs.key_lines(keys)}, path)
    with speaking(language):
        return output.write_file(path, _workbook(Plan.from_dict(document), rows, keys, scenario, day))


@collector_paused()
def _workbook(
    plan: Plan, rows: Mapping[str, Any], keys: dict[str, Any], scenario: Scenario | None, day: int | None
) -> bytes:
    from hadr.files import guidance, sheets

    workbook, stops = sheets.new_workbook(), rows.get(STOPS.name, [])
    rounds = STOPS.name in rows or (scenario is not None and any(map(roams, scenario.vehicles)))
    clock = clock_of(scenario) if scenario else None
    shown = [
        (
            plan_edits.ROUND_ROWS if rounds else plan_edits.TRIP_ROWS,
            plan_edits.shown_trips(rows["trips"], stops, clock),
        ),
        *[(plan_stops.STOP_ROWS, plan_stops.shown_stops(stops, rows["trips"], scenario))] * rounds,
        (plan_edits.SHIPMENT_ROWS, plan_edits.shown_shipments(rows["shipments"], rows[STOOD_FOR.name])),
    ]
    for table, lines in shown:
        guidance.add_guided_table(workbook, table, lines, hidden=AS_WRITTEN)
    sheets.add_table(workbook, STOOD_FOR.name, rows[STOOD_FOR.name], STOOD_FOR).sheet_state = "hidden"
    log = keys.pop(EVENTS.name) if scenario and log_sheet.is_log(keys.get(EVENTS.name)) else []
    keys[AS_WRITTEN] |= {"stops": rounds, "trips": record_of(plan)}
    sheets.add_lines(workbook, _KEYS.name, pairs.key_lines(keys), _KEYS).sheet_state = "hidden"
    if scenario:
        from hadr.files.dispatch import add_dispatch_sheets

        places = dict.fromkeys(name for pair in place_names(scenario).items() for name in pair)
        nodes = [{"id": name} for name in places]
        log_rows = log_sheet.add_log_sheet(workbook, scenario, plan, log)
        lists = guidance.add_id_lists(
            workbook, {"vehicles": scenario.vehicles, "nodes": nodes, "commodities": scenario.commodities}
        )
        guidance.add_references(log_rows, EVENTS, lists)
        for table, _ in shown:
            guidance.add_references(workbook[table.name], table, lists)
        add_dispatch_sheets(workbook, scenario, plan, day)
    return sheets.dumps(workbook)


def _fingerprint(rows: Mapping[str, Any]) -> str:
    """Return what changes with any trip or shipment, but not with their order."""
    lines = sorted(
        json_text.one_line(
            [
                float(cell) if isinstance(cell := row.get(column.name), int) else cell
                for column in table.columns
                if not column.newer or (STOPS.name in rows and column.name in row)
            ]
        )
        for table in (TRIPS, STOPS, SHIPMENTS)
        for row in rows.get(table.name, ())
    )
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:16]


def _without_figures(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if key not in _FIGURES}
