"""Writes a table as a JSON file, a CSV file, a file in a folder or a workbook."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from hadr.columns import EVENTS, Table
from hadr.files import csv_text, json_text, output
from hadr.files.grid import Lines, Row, lines_of
from hadr.files.output import AnyPath
from hadr.files.tables import Form
from hadr.files.writing.forms import form_to_write
from hadr.reading import cells


def write_rows(rows: Sequence[Row], path: AnyPath, name: str, table: Table | None = None) -> Path:
    """Write one table, and return where it went. `name` is that of its sheet, or of its file in a folder."""
    form = form_to_write(path, single_table=True)
    if form is Form.JSON:
        return output.write_file(path, json_text.dumps(cells.plain(list(rows))), name)
    if form is Form.CSV:
        return output.write_file(path, csv_text.dumps(lines_of(rows, table, typed=False)), name)
    if form is Form.FOLDER:
        return write_folder({name: lines_of(rows, table, typed=False)}, path, name)
    from hadr.files.writing import sheets

    book = sheets.Book()
    book.add_table(name, lines_of(rows, table, typed=True), table)
    return output.write_file(path, book.dumps(), name)


def write_folder(tables: Mapping[str, Lines], path: AnyPath, kind: str) -> Path:
    files = {f"{name}.csv": csv_text.dumps(lines) for name, lines in tables.items()}
    return output.write_folder(path, files, kind)


def with_log(kind: str, document: Mapping[str, Any]) -> str:
    """Return the kind for `output`. A log was typed, so content without one must not simply replace it."""
    return f"{kind} with a log" if document.get(EVENTS.name) else kind
