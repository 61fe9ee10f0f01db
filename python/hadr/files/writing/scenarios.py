"""Writes a scenario as a JSON file, a folder of CSV files or a workbook."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hadr import limits
from hadr.columns import EVENTS, RISKS, ROUTES, SETTINGS
from hadr.errors import InputError
from hadr.files import json_text, output, pairs
from hadr.files.grid import Lines, lines_of
from hadr.files.kinds import SCENARIO
from hadr.files.output import AnyPath
from hadr.files.scenarios import SCENARIO_KEYS
from hadr.files.tables import Form
from hadr.files.writing.forms import form_to_write
from hadr.files.writing.tables import with_log, write_folder
from hadr.reading.short_demand import tables_of


def write_scenario(document: Mapping[str, Any], path: AnyPath) -> Path:
    """Write a scenario's JSON form in the form that `path` names, and return where it went."""
    form, kind = form_to_write(path), with_log(SCENARIO, document)
    if form is Form.JSON:
        data = json_text.dumps(document).encode()
        json_text.check_size(data, os.fspath(path))
        return output.write_file(path, data, kind)
    if form is Form.WORKBOOK and len(document[ROUTES.name]) > limits.ROWS:
        raise InputError(
            f"{path}: routes has {len(document[ROUTES.name]):,} rows, but hadr reads at most {limits.ROWS:,} "
            "from a sheet. Write a .json file or a folder of CSV files, or draft with fewer --neighbours."
        )
    tables = _lines(document, typed=form is Form.WORKBOOK)
    if form is Form.FOLDER:
        if Path(path, f"{SCENARIO_KEYS.name}.csv").exists():
            tables.setdefault(SCENARIO_KEYS.name, pairs.key_lines({}))  # or an earlier scenario's would stay
        if Path(path, f"{RISKS.name}.csv").exists():
            tables.setdefault(RISKS.name, lines_of([], RISKS, typed=False))
        return write_folder(tables, path, kind)
    from hadr.files.writing import sheets

    book = sheets.Book()
    for name, lines in tables.items():
        if name == "settings":
            book.add_settings(lines)
        else:
            book.add_table(name, lines, (tables_of(document) | {EVENTS.name: EVENTS}).get(name))
    return output.write_file(path, book.dumps(), kind)


def _lines(document: Mapping[str, Any], *, typed: bool) -> dict[str, Lines]:
    tables = {
        "settings": pairs.setting_lines({"format": document["format"], **document["settings"]}, typed=typed)
    }
    for name, table in tables_of(document).items():
        if table is not SETTINGS:
            tables[name] = lines_of(document[name], table, typed=typed)
    events = document.get(EVENTS.name)
    if isinstance(events, list) and all(isinstance(row, dict) for row in events):
        tables[EVENTS.name] = lines_of(events, EVENTS, typed=typed)
    keys = {key: value for key, value in document.items() if key not in tables}
    if keys.keys() != {"format"}:
        tables[SCENARIO_KEYS.name] = pairs.key_lines(keys)
    return tables
