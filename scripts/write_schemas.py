"""Writes the JSON Schemas from the declared columns: python -m scripts.write_schemas"""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from hadr import limits
from hadr.columns import (
    AWAITS,
    EVENTS,
    FULL_TABLES,
    SETTINGS,
    SHIPMENTS,
    SHORT_DEMAND,
    STOOD_FOR,
    STOPS,
    TRIPS,
    Column,
    Kind,
    Table,
)
from hadr.model.formats import format_names

Schema = dict[str, Any]

FOLDER = Path(__file__).parents[1] / "python" / "hadr" / "schemas"
# A duration may also be text such as "90 min", and a point in time a date.
_TYPES = {
    Kind.NUMBER: ["number"],
    Kind.PERCENT: ["number"],
    Kind.PROBABILITY: ["number"],
    Kind.WHOLE: ["integer"],
    Kind.ANSWER: ["boolean"],
    Kind.DURATION: ["number", "string"],
    Kind.TIME: ["number", "string"],
    Kind.WORDS: ["string", "array"],
}
_CLOCK = "^(([01]?[0-9]|2[0-3]):[0-5][0-9]|24:00)$"
_TABULATED = {"type": "string", "pattern": "^table ", "description": "A distribution given from Python."}


def schemas() -> dict[str, str]:
    """Return the text of each schema by its file's name."""
    scenario = {
        name: _row(table) if table is SETTINGS else _rows(table) for name, table in FULL_TABLES.items()
    }
    plan = {table.name: _rows(table) for table in (TRIPS, SHIPMENTS, STOOD_FOR)}
    bodies = {
        "scenario": _document("scenario", scenario),
        "plan": _document("plan", plan) | {"required": [TRIPS.name]},
        "events": _rows(EVENTS),
    }
    draft = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return {
        f"{kind}.schema.json": json.dumps(draft | {"title": f"hadr {kind}"} | body, indent=1) + "\n"
        for kind, body in bodies.items()
    }


def _document(kind: str, tables: Schema) -> Schema:
    return {"type": "object", "properties": {"format": {"enum": format_names(kind)}, **tables}}


def _rows(table: Table) -> Schema:
    row, most = _row(table), limits.most_rows(table.name)
    return {"description": row.pop("description"), "type": "array", "maxItems": most, "items": row}


def _row(table: Table) -> Schema:
    row: Schema = {"description": table.help, "type": "object"}
    if required := [column.name for column in table.columns if column.required]:
        row["required"] = required
    if "mean" in table.by_name:
        tabulated = {"required": ["distribution"], "properties": {"distribution": _TABULATED}}
        ways = (["mean"], ["best", "likely", "worst"], ["samples"])
        row["anyOf"] = [*({"required": names} for names in ways), tabulated]
    if table is SHORT_DEMAND:  # the columns of a grid are named by the scenario's own ids
        amounts = [{"required": ["quantity"]}, {"required": ["people"]}]
        row["dependentSchemas"] = {"quantity": {"required": ["commodity"]}, "commodity": {"anyOf": amounts}}
    properties = {column.name: _cell(column) for column in table.columns}
    if table is TRIPS:
        own = tuple(column for column in STOPS.columns if column.name not in ("trip", "order"))
        stops = _rows(replace(STOPS, columns=own)) | {"minItems": 1}
        properties["awaits"] = {
            "description": AWAITS.help,
            "additionalProperties": _value(AWAITS.by_name["until"]),
        }
        row["anyOf"] = [{"required": ["to"]}, {"required": ["stops"], "properties": {"stops": stops}}]
    return row | {"properties": properties}


def _cell(column: Column) -> Schema:
    cell = {"type": ["array", "string"], "items": _value(column)} if column.many else _value(column)
    if not column.required:
        cell |= {"enum": [*cell["enum"], None]} if column.choices else {"type": [*cell["type"], "null"]}
    if column.name == "distribution":
        cell = {"anyOf": [cell, _TABULATED]}
    default = {} if column.default in (None, "") else {"default": column.default}
    return {"description": column.help, **cell, **default}


def _value(column: Column) -> Schema:
    if column.choices:
        return {"enum": list(column.choices)}
    value: Schema = {"type": _TYPES.get(column.kind, ["string"])}
    if column.kind is Kind.CLOCK:
        value["pattern"] = _CLOCK
    if rule := column.rule:
        ends = {"exclusiveMinimum" if rule.above else "minimum": rule.least, "maximum": rule.most}
        value |= {name: end for name, end in ends.items() if end is not None}
    return value


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, text in schemas().items():
        (FOLDER / name).write_text(text, encoding="utf-8", newline="\n")
