"""Writes a plan as a JSON file, a folder of CSV files, a workbook or a map."""

from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from hadr.columns import AWAITS, EVENTS, STOOD_FOR, STOPS
from hadr.display.language import ENGLISH, speaking
from hadr.display.names import day_meant, place_names
from hadr.errors import InputError
from hadr.files import geojson, json_text, log_sheet, output, pairs, plan_awaits, plan_edits, plan_stops
from hadr.files.grid import lines_of
from hadr.files.kinds import PLAN
from hadr.files.output import AnyPath
from hadr.files.plan_edits import AS_WRITTEN
from hadr.files.plan_reloading import record_of
from hadr.files.plans import PLAN_KEYS, PLAN_SHEETS, PLAN_TABLES, fingerprint
from hadr.files.tables import Form, clean_rows
from hadr.files.writing.forms import form_to_write, is_workbook
from hadr.files.writing.tables import with_log, write_folder
from hadr.model.arguments import PlanLike, ScenarioLike, as_plan, as_scenario
from hadr.model.collector import collector_paused
from hadr.model.formats import knows_awaits, knows_stops
from hadr.model.network import roams
from hadr.model.plan import Plan
from hadr.model.plan_tables import flattened
from hadr.model.scenario import Scenario, clock_of, given_tables
from hadr.reading.clock import Clock
from hadr.result import Result


def write_plan(
    plan: PlanLike,
    path: AnyPath,
    *,
    scenario: ScenarioLike | None = None,
    day: int | str | date | None = None,
    language: str = ENGLISH,
) -> Path:
    """Write a plan as .json, .xlsx, .geojson or a folder of CSV files, and return where it went.

    A Result is written with its figures. A workbook has dispatch sheets and local times if the scenario
    is known: a Result's own, or `scenario`. The sheets are in `language` (en, es, fr or pt), and for all days
    or for one `day`: its date, or its number from 1. If `path` is locked, the plan is saved beside it.
    """
    if isinstance(plan, Result):
        scenario = plan.scenario
    known = None if scenario is None else as_scenario(scenario)
    document = (plan if isinstance(plan, Result) else as_plan(plan)).to_dict()
    return write_document(document, path, known, day=check_day(day, [path], known), language=language)


def check_day(
    day: int | str | date | None, paths: Iterable[AnyPath], scenario: Scenario | None
) -> int | None:
    """Return the number of the day whose dispatch sheets are wanted, if any of `paths` can have them."""
    if day is None:
        return None
    if scenario is None or not any(map(is_workbook, paths)):
        raise InputError(
            f"day is {day}, but only dispatch sheets are made for one day. "
            "They need a plan, its scenario, and a file to write that ends in .xlsx."
        )
    return day_meant(clock_of(scenario), day)


@collector_paused()
def write_document(
    document: Mapping[str, Any],
    path: AnyPath,
    scenario: Scenario | None,
    *,
    day: int | None = None,
    language: str = ENGLISH,
) -> Path:
    """Write a plan's JSON form in the form that `path` names. `day` and `language` are for a workbook."""
    kind = with_log(PLAN, document)
    if geojson.is_geojson(path):
        return output.write_file(path, json_text.dumps(geojson.with_map(document, path, scenario)), kind)
    form = form_to_write(path)
    if form is Form.JSON:
        return output.write_file(path, json_text.dumps(document), kind)
    flat = flattened(document)
    rows = {table.name: clean_rows(flat.get(table.name), table, Clock()) for table in PLAN_SHEETS}
    if knows_stops(flat) or any("to" not in trip for trip in rows["trips"]):
        rows[STOPS.name] = clean_rows(flat.get(STOPS.name), STOPS, Clock())
    if knows_awaits(flat):
        rows[AWAITS.name] = clean_rows(flat.get(AWAITS.name), AWAITS, Clock())
    given = given_tables(scenario)["settings"] if scenario else {}
    clock = {name: given[name] for name in ("start", "timezone") if name in given}
    keys = {key: value for key, value in flat.items() if key not in rows}
    keys[AS_WRITTEN] = {"fingerprint": fingerprint(rows), "clock": clock}
    if form is Form.FOLDER:
        tables = {t.name: lines_of(rows[t.name], t, typed=False) for t in PLAN_TABLES if t.name in rows}
        return write_folder(tables | {PLAN_KEYS.name: pairs.key_lines(keys)}, path, kind)
    with speaking(language):
        return output.write_file(path, _workbook(Plan.from_dict(document), rows, keys, scenario, day), kind)


def _workbook(
    plan: Plan, rows: Mapping[str, Any], keys: dict[str, Any], scenario: Scenario | None, day: int | None
) -> bytes:
    from hadr.files.writing import guidance, sheets
    from hadr.files.writing.dispatch import add_dispatch_sheets
    from hadr.files.writing.log_sheet import log_rows

    book, stops = sheets.Book(), rows.get(STOPS.name, [])
    rounds = STOPS.name in rows or (scenario is not None and any(map(roams, scenario.vehicles)))
    clock = clock_of(scenario) if scenario else None
    ids = _ids_to_choose(scenario) if scenario else {}
    lists = guidance.cells_of_id_lists(ids)
    if scenario:
        add_dispatch_sheets(book, scenario, plan, day)
    shown = [
        (
            plan_edits.ROUND_ROWS if rounds else plan_edits.TRIP_ROWS,
            plan_edits.shown_trips(rows["trips"], stops, clock),
        ),
        *[(plan_stops.STOP_ROWS, plan_stops.shown_stops(stops, rows["trips"], scenario))] * rounds,
        (plan_edits.SHIPMENT_ROWS, plan_edits.shown_shipments(rows["shipments"], rows[STOOD_FOR.name])),
    ]
    if AWAITS.name in rows:
        shown.append(
            (plan_awaits.AWAIT_ROWS, plan_awaits.shown_awaits(rows[AWAITS.name], rows["trips"], clock))
        )
    for table, lines in shown:
        guidance.add_guided_table(book, table, lines, lists, hidden=AS_WRITTEN)
    if scenario:
        log = keys.pop(EVENTS.name) if log_sheet.is_log(keys.get(EVENTS.name)) else []
        guidance.add_guided_table(
            book, log_sheet.LOG_ROWS, log_rows(scenario, plan, log), lists, hidden=log_sheet.ROW_NUMBER
        )
        guidance.add_id_lists(book, ids)
    book.add_table(STOOD_FOR.name, lines_of(rows[STOOD_FOR.name], STOOD_FOR, typed=True), STOOD_FOR).hide()
    keys[AS_WRITTEN] |= {"stops": rounds, "pickups": True, "trips": record_of(plan)}
    book.add_table(PLAN_KEYS.name, pairs.key_lines(keys), PLAN_KEYS).hide()
    return book.dumps()


def _ids_to_choose(scenario: Scenario) -> dict[str, list[str]]:
    """A place may be typed by its name too."""
    return {
        "vehicles": [row["id"] for row in scenario.vehicles],
        "nodes": list(dict.fromkeys(name for pair in place_names(scenario).items() for name in pair)),
        "commodities": [row["id"] for row in scenario.commodities],
    }
