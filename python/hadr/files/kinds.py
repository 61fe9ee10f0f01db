"""Tells by its content whether a file or a folder holds a scenario, a plan or a log of events."""

from hadr.columns import EVENTS, TABLES, TRIPS, Table
from hadr.errors import InputError
from hadr.files.header import column_names, find_header
from hadr.files.plan_edits import TRIP_ROWS
from hadr.files.plans import PLAN_KEYS
from hadr.files.scenarios import SCENARIO_KEYS
from hadr.files.tables import Form, Source

SCENARIO, PLAN, LOG = "scenario", "plan", EVENTS.name
REPORT, PLOT = "report", "plot"  # these are only written, as is any table under its own name


def kind_of(source: Source) -> str:
    """Return `SCENARIO`, `PLAN` or `LOG`, or raise `InputError` with what the source lacks to be one."""
    names = source.names() if source.form is not Form.CSV else []  # a single file may have any name
    said = str(source.document.get("format")) if isinstance(source.document, dict) else ""
    marks = (
        (SCENARIO, said.startswith("hadr-scenario/") or SCENARIO_KEYS.name in names),
        (PLAN, said.startswith("hadr-plan/") or (PLAN_KEYS.name in names and "demand" not in names)),
        (SCENARIO, not TABLES.keys().isdisjoint(names)),
        (PLAN, TRIPS.name in names),
        (LOG, EVENTS.name in names),
    )
    for kind, is_marked in marks:
        if is_marked:
            return kind
    if isinstance(source.document, dict) or len(names) > 1:
        if source.form is not Form.JSON:
            source.other_titles([*TABLES, TRIPS.name, EVENTS.name])  # it suggests a close name
        raise InputError(f"{source.path} has none of the tables {', '.join(TABLES)}, trips and events.")
    lacks = {LOG: _lacks(source, EVENTS), PLAN: _lacks(source, TRIP_ROWS)}
    nearest = min(lacks, key=lambda kind: len(lacks[kind]))
    if not lacks[nearest]:
        return nearest
    neither = (
        f"{source.path} is one table, but not a plan's trips or a log of events. "
        "For a scenario, name the folder that holds all of its tables."
    )
    raise InputError([neither, *lacks[nearest]])


def _lacks(source: Source, table: Table) -> list[str]:
    """Return why the only table of a source cannot be this one."""
    try:
        if source.form is Form.JSON:
            rows = source.single_table(table)
            missing = [c.name for c in table.columns if c.required and rows and c.name not in rows[0]]
            return [f"{rows[0].place}: {table.name} needs a column {name}." for name in missing]
        if (grid := source.single_grid(table)).rows:
            column_names(grid, find_header(grid, table), table)
    except InputError as error:
        return error.faults
    return []
