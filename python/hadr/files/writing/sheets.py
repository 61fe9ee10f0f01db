"""Writes tables into a workbook, so that text stays text and numbers keep every digit."""

import io
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import Cell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.worksheet import Worksheet

from hadr.columns import SETTINGS, Column, Kind, Table
from hadr.errors import InputError
from hadr.files.grid import Lines, Row, letters, lines_of, looks_like_layout, with_long_cells_split
from hadr.files.habits import TEXT_KINDS
from hadr.reading import cells

DATE_FORMAT = "yyyy-mm-dd hh:mm"
_CELL_LENGTH = 32_767  # the most characters that a spreadsheet's cell holds

# XML cannot hold these, so a workbook spells them _x001B_, and the _ of that pattern itself _x005F_.
_NEEDS_ESCAPE = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4})")
_HEADER_FONT = Font(name="Calibri", size=11, bold=True)
_HEADER_FILL = PatternFill("solid", fgColor="DDE5F0")


def new_workbook() -> Workbook:
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    return workbook


def dumps(workbook: Workbook) -> bytes:
    data = io.BytesIO()
    workbook.save(data)
    return data.getvalue()


def put(sheet: Worksheet, row: int, column: int, value: Any) -> Cell:
    """Set a cell, counted from 1. Text is never taken for a formula, even after it has been edited."""
    cell = sheet.cell(row, column)
    assert isinstance(cell, Cell), "a merged cell has no value of its own"
    if isinstance(value, datetime) and (value.tzinfo or value.microsecond or value.year < 1905):
        value = cells.plain(value)  # a spreadsheet's dates have no zone, and not every instant
    if isinstance(value, str):
        text = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
        if len(text) > _CELL_LENGTH:
            raise InputError(
                f"sheet {sheet.title}, cell {cell.coordinate}: a workbook's cell holds at most "
                f"{_CELL_LENGTH:,} characters, but this needs {len(text):,}. Write CSV or JSON instead."
            )
        cell.value, cell.data_type = text, "s"
        if text.startswith(("=", "+", "-", "@", "'")) or looks_like_layout(value):
            cell.quotePrefix = True
    elif type(value) in (int, float) and float(f"{value:.16g}") != value:
        cell.value, cell.data_type = repr(value), "n"  # openpyxl itself writes 16 digits of the 17
    else:
        cell.value = value
        if isinstance(value, datetime):
            cell.number_format = DATE_FORMAT
    return cell


def add_table(
    workbook: Workbook, title: str, rows: Sequence[Row], table: Table | None = None, top: int = 1
) -> Worksheet:
    """Add a sheet whose header is in row `top`."""
    return add_lines(workbook, title, lines_of(rows, table, typed=True), table, top)


def add_lines(
    workbook: Workbook, title: str, lines: Lines, table: Table | None = None, top: int = 1
) -> Worksheet:
    sheet: Worksheet = workbook.create_sheet(title)
    header, *body = lines = with_long_cells_split(lines)
    for index, name in enumerate(header):
        head = put(sheet, top, index + 1, name)
        head.font, head.fill = _HEADER_FONT, _HEADER_FILL
        column = table.by_name.get(name) if table else None
        # A column of text is formatted as text, so that a code typed there keeps the zeros of 007.
        texts = column is not None and (column.kind in TEXT_KINDS or column.many)
        for number, line in enumerate(body, top + 1):
            if line[index] is not None:
                cell = put(sheet, number, index + 1, shown(line[index], column))
                if texts and cell.data_type == "s":
                    cell.number_format = "@"
        dimension = sheet.column_dimensions[letters(index)]
        dimension.width = min(40, 3 + max(9, *(len(str(line[index])) for line in lines[:200])))
        if texts:
            dimension.number_format = "@"
    sheet.freeze_panes = f"A{top + 1}"
    return sheet


def shown(value: Any, column: Column | None) -> Any:
    """Return a date that a column holds as text as a real date, which people can sort and add to."""
    if column and column.kind in (Kind.TIME, Kind.DATE) and not column.many and isinstance(value, str):
        with suppress(ValueError):
            found = datetime.fromisoformat(value)
            return found if cells.plain(found) == value else value
    return value


def add_settings(workbook: Workbook, lines: Lines) -> Worksheet:
    header, *body = lines
    body = [[name, shown(value, SETTINGS.by_name.get(name)), *rest] for name, value, *rest in body]
    sheet = add_lines(workbook, SETTINGS.name, [header, *body])
    for _, value, *_ in sheet.iter_rows():
        value.alignment = Alignment(horizontal="left")
    return sheet
