"""Reads a scenario from a JSON file, a folder of CSV files or a workbook."""

from typing import Any

from hadr.columns import EVENTS, TABLES
from hadr.errors import InputError, Located
from hadr.files import pairs
from hadr.files.output import AnyPath
from hadr.files.source import encoded_as
from hadr.files.tables import Form, Source
from hadr.model.formats import check_format, format_names
from hadr.model.scenario import Scenario, scenario_with_notes

SCENARIO_KEYS = pairs.keys_table("scenario")
_STORED = TABLES | {"settings": pairs.SETTING_ROWS}


def read(path: AnyPath, *, encoding: str | None = None) -> Scenario:
    """Read a scenario from a JSON file, a folder of CSV files or a workbook (.xlsx, .xls or .ods).

    Raises `InputError`, which names the place of each fault. What was left out or assumed on the way,
    such as a TOTAL row, is in the scenario's `notes`. `encoding` is the code page of any file that is not
    Unicode, such as cp1252. Without it, such a file is refused.
    """
    with encoded_as(encoding):
        return scenario_in(Source(path))


def scenario_in(source: Source) -> Scenario:
    document = source.document if source.form is Form.JSON else _gathered(source)
    if isinstance(document, dict) and not TABLES.keys() & source.names():
        check_format(document, "scenario")
        raise InputError(f"{source.path} has none of a scenario's tables: {', '.join(TABLES)}.")
    return scenario_with_notes(document, source.notes)


def _gathered(source: Source) -> dict[str, Any]:
    if source.form is Form.CSV:
        raise InputError(f"{source.path} is one table. Name the folder that holds all of the scenario's.")
    document = pairs.keys_of(source.tables([SCENARIO_KEYS]).get(SCENARIO_KEYS.name, []))
    check_format(document, "scenario")  # a newer version's tables may be beyond us
    if "trips" in source.names() and "demand" not in source.names():
        raise InputError(f"{source.path} is a plan, where a scenario is wanted.")
    others = source.other_titles([*TABLES, SCENARIO_KEYS.name])
    if others := [title for title in others if title != source.title_of(EVENTS.name)]:
        source.notes.append(
            f"{source.path.name}: not a table of a scenario, and not read: {', '.join(others)}."
        )
    document |= source.whole_tables(_STORED.values())
    rows = list(document.get("settings", []))
    if _is_first_starter(rows):
        document["format"] = format_names("scenario")[0]
    return document | {"settings": pairs.settings_of(rows, source.notes, typed=source.typed)}


def _is_first_starter(settings: list[Located]) -> bool:
    """The starter of `hadr-scenario/1` named no format. It has help for each setting of that time."""
    explained = {row["setting"] for row in settings if row.get("help")}
    return {"thrift", "volume_unit"} <= explained and explained.isdisjoint(("format", "orders", "grace"))
