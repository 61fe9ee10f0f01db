"""Objects as tables of two columns: a scenario's settings, and the further keys of a JSON file."""

from collections.abc import Mapping
from typing import Any

from hadr.columns import SETTINGS, Column, Kind, Table
from hadr.errors import InputError, Located
from hadr.files import json_text
from hadr.files.grid import Lines, quoted, restored, stored, unquoted
from hadr.reading import cells

SETTING_ROWS = Table(
    "settings",
    SETTINGS.help,
    (
        Column("setting", Kind.TEXT, "The setting's name.", required=True),
        Column("value", Kind.NUMBER, "Its value.", required=True),
        Column("help", Kind.TEXT, "What it means."),
    ),
)


def setting_lines(settings: Mapping[str, Any], *, typed: bool) -> Lines:
    rows = [
        [quoted(name, None), v if name in SETTINGS.by_name else stored(v, typed=typed)]
        for name, v in settings.items()
    ]
    return [["setting", "value"], *rows]


def settings_of(rows: list[Located], notes: list[str], *, typed: bool) -> Located:
    """Return the settings as one row, in which each cell knows its own place."""
    settings: dict[str, Any] = {}
    places: dict[str, str] = {}
    for row in rows:
        if row["setting"] is None:
            raise InputError(f"{row.place}: setting is empty. Name the setting, or remove the row.")
        name, value = str(unquoted(row["setting"])), row["value"]
        if cells.name_key(name) in SETTINGS.by_name:
            name = cells.name_key(name)
        else:
            value = restored(value, typed=typed)
        if name in settings:
            raise InputError(f"{row.place}: {name} is already set in {places[name]}. Keep one.")
        settings[name], places[name] = value, row.place
    if others := {name: row for row in rows for name in row if name not in SETTING_ROWS.by_name}:
        notes.append(f"settings: only setting and value are read, not {', '.join(map(repr, others))}.")
    return Located(settings, "settings", places)


def keys_table(kind: str) -> Table:
    """Return the table that holds whatever else the JSON form of a "scenario" or a "plan" has."""
    key = Column("key", Kind.TEXT, "A key of the JSON file.", required=True)
    value = Column("json", Kind.TEXT, "Its value.", required=True)
    return Table(f"{kind}_keys", "Keys that are not tables.", (key, value))


def key_lines(keys: Mapping[str, Any]) -> Lines:
    return [["key", "json"], *([key, json_text.one_line(value)] for key, value in keys.items())]


def keys_of(rows: list[Located]) -> dict[str, Any]:
    return {str(row["key"] or ""): json_text.loads(_json(row["json"]), row.place) for row in rows}


def _json(cell: Any) -> str:
    """Return a cell as JSON again, if a spreadsheet has made a number or a TRUE of it."""
    if isinstance(cell, str):
        return cell.lower() if cell in ("TRUE", "FALSE") else cell
    return json_text.one_line(cells.plain(cell))
