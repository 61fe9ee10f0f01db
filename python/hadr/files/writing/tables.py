"""Writes a table as a JSON file, a CSV file, a file in a folder or a workbook."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from hadr.columns import Table
from hadr.errors import InputError
from hadr.files import csv_text, json_text, output
from hadr.files.grid import Lines, Row, lines_of
from hadr.files.output import AnyPath
from hadr.files.tables import Form
from hadr.reading import cells

_WRITTEN = {".json": Form.JSON, ".csv": Form.CSV, ".xlsx": Form.WORKBOOK, "": Form.FOLDER}


def write_rows(rows: Sequence[Row], path: AnyPath, name: str, table: Table | None = None) -> Path:
    """Write one table, and return where it went. `name` is that of its sheet, or of its file in a folder."""
    form = form_to_write(path, single_table=True)
    if form is Form.JSON:
        return output.write_file(path, json_text.dumps(cells.plain(list(rows))))
    if form is Form.CSV:
        return output.write_file(path, csv_text.dumps(lines_of(rows, table, typed=False)))
    if form is Form.FOLDER:
        return write_folder({name: lines_of(rows, table, typed=False)}, path)
    from hadr.files.writing import sheets

    book = sheets.Book()
    book.add_table(name, lines_of(rows, table, typed=True), table)
    return output.write_file(path, book.dumps())


def write_folder(tables: Mapping[str, Lines], path: AnyPath) -> Path:
    return output.write_folder(path, {f"{name}.csv": csv_text.dumps(lines) for name, lines in tables.items()})


def form_to_write(path: AnyPath, *, single_table: bool = False) -> Form:
    """Return the form that a target's name asks for."""
    text = os.fspath(path)
    form = Form.JSON if output.is_device(Path(text)) else _WRITTEN.get(Path(text).suffix.lower())
    if text.endswith(("/", os.sep)) or (form is None and os.path.isdir(text)):  # noqa: PTH112
        return Form.FOLDER
    if form is None or (form is Form.CSV and not single_table):
        endings = ".json, .xlsx or .csv" if single_table else ".json or .xlsx"
        raise InputError(f"{text}: the name must end in {endings}, or in / for a folder of CSV files.")
    return form


def check_target(path: AnyPath, inputs: Iterable[AnyPath | None] = (), *, single_table: bool = False) -> Form:
    """Refuse, before any work, a target whose name has no form, or that must not or cannot be written."""
    form = form_to_write(path, single_table=single_table)
    output.check_target(path, inputs, folder=form is Form.FOLDER)
    return form
