"""From any form of a scenario, a plan or a log of events to any other."""

import re
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from hadr.columns import EVENTS
from hadr.display.language import ENGLISH
from hadr.errors import Located
from hadr.files import plans, scenarios
from hadr.files.kinds import LOG, PLAN, SCENARIO, kind_of
from hadr.files.output import AnyPath, check_target
from hadr.files.tables import Source, clean_rows
from hadr.files.writing.forms import is_folder
from hadr.files.writing.plans import check_day, write_document, write_plan
from hadr.files.writing.scenarios import write_scenario
from hadr.files.writing.tables import write_rows
from hadr.model.arguments import PlanLike, ScenarioLike, as_scenario, is_plan_like, is_scenario_like
from hadr.model.plan import Plan
from hadr.model.scenario import Rows, Scenario, clock_of, document_of
from hadr.reading import cells


def convert(
    source: ScenarioLike | PlanLike | AnyPath | Rows,
    out: AnyPath,
    *,
    scenario: ScenarioLike | None = None,
    day: int | str | date | None = None,
    language: str = ENGLISH,
) -> Path:
    """Write a scenario, a plan or a log of events in the form that `out` names, and return where it went.

    `source` is a path, an object of hadr's, or events as rows or a data frame.
    `out` ends in .json or .xlsx, or is a folder for CSV files. Events may also go to one .csv file,
    and a plan to a .geojson map.
    With its `scenario`, a plan's workbook gets dispatch sheets and local times. `day` and `language` are
    those of `write_plan`.
    """
    scenario = None if scenario is None else as_scenario(scenario)
    if is_plan_like(source):
        return write_plan(source, out, scenario=scenario, day=day, language=language)
    if isinstance(source, str | PathLike):
        kind = kind_of(found := Source(source))
        check_target(out, [source], folder=is_folder(out, kind))
        number = check_day(day, [out], scenario if kind == PLAN else None)
        content = content_of(found, kind, scenario)
        return write_content(content, kind, out, scenario, day=number, language=language)
    check_day(day, [out], None)
    if is_scenario_like(source):
        return write_scenario(document_of(as_scenario(source)), out)
    return write_rows(clean_rows(source, EVENTS, clock_of(scenario) if scenario else None), out, LOG, EVENTS)


def content_of(source: Source, kind: str, scenario: Scenario | None) -> Any:
    """Return the JSON form of what a source of this kind holds, and show the notes on it."""
    if kind == SCENARIO:
        content: Any = scenario_with_events(source)
    elif kind == PLAN:
        Plan.from_dict(content := plans.document_in(source, scenario))  # to find its faults
    else:
        content = _events(source, scenario)
    source.log_notes()
    return content


def write_content(content: Any, kind: str, out: AnyPath, scenario: Scenario | None, **sheets: Any) -> Path:
    if kind == PLAN:
        return write_document(content, out, scenario, **sheets)
    return write_scenario(content, out) if kind == SCENARIO else write_rows(content, out, LOG, EVENTS)


def scenario_with_events(source: Source) -> dict[str, Any]:
    """Return a scenario's JSON form. A log of events among its sheets or files comes along."""
    scenario = scenarios.scenario_in(source)
    source.notes[:] = scenario.notes
    document = document_of(scenario)
    if source.title_of(EVENTS.name):
        document[EVENTS.name] = _events(source, scenario)
    return document


def _events(source: Source, scenario: Scenario | None) -> list[dict[str, Any]]:
    rows = source.single_table(EVENTS)
    events = clean_rows(rows, EVENTS, clock_of(scenario) if scenario else None)
    if scenario is None:
        for event, row in zip(events, rows, strict=True):
            event.update(_clock_times(row, event))
    return events


def _clock_times(row: Located, event: dict[str, Any]) -> dict[str, str]:
    """Return the times written as 18:00 or as day 2 6pm, whose hours depend on the scenario's start."""
    faces = {name: str(cells.plain(row.get(name))) for name in ("time", "until")}
    as_hours = [name for name in faces if isinstance(event.get(name), int | float)]
    return {name: faces[name] for name in as_hours if re.search(r":|^\s*[^\W\d]", faces[name])}
