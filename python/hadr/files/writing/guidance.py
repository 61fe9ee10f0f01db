"""Sheets for people to fill in: a line of help over each column, and drop-down lists."""

import textwrap
from collections.abc import Mapping, Sequence
from itertools import zip_longest

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from hadr.columns import ROUTES, Column, Kind, Table
from hadr.files.grid import Row, letters, lines_of
from hadr.files.layout import OPTIONAL, REQUIRED
from hadr.files.writing import sheets

HEADER_ROW = 2
HELP_FONT = Font(name="Calibri", size=9, italic=True, color="555555")

_LEFT = Alignment(horizontal="left")  # in a wide column, a number on the right seems to be the next one's
_REQUIRED_FILL = PatternFill("solid", fgColor="FCE4B6")
_LAST_ROW = 5_000  # to which drop-down lists reach
_WIDTH = 19  # characters
_LETTERS_ON_A_LINE = 21  # of help, in a column that wide
_LINE_HEIGHT = 12.5  # points
_HINTS = {
    Kind.DURATION: "Hours, or 2:30, or 90 min.",
    Kind.TIME: "A date and time, or hours after the start.",
    Kind.PERCENT: "From 0 to 100.",
}


def help_line(column: Column) -> str:
    parts = [REQUIRED if column.required else OPTIONAL, column.help]
    if column.kind in _HINTS and "hours after" not in column.help:
        parts.append(_HINTS[column.kind])
    elif column.unit in ("km/h", "degrees", "points"):
        parts.append(f"In {column.unit}.")
    if column.default not in (None, "") and "Empty:" not in column.help:
        parts.append(f"Empty: {column.default}.")
    return " ".join(parts)


def add_guided_table(workbook: Workbook, table: Table, rows: Sequence[Row], hidden: str = "") -> Worksheet:
    """Add a table with all of its common columns, used or not."""
    blank = {column.name: None for column in table.columns if not column.rare}
    header, _, *body = lines_of([blank, *rows], table, typed=True)
    sheet = sheets.add_lines(workbook, table.name, [header, *body], table, HEADER_ROW)
    lines = 1
    for index, name in enumerate(header):
        dimension = sheet.column_dimensions[letters(index)]
        dimension.width, dimension.hidden = max(dimension.width, _WIDTH), name == hidden
        dimension.alignment = _LEFT
        for number in range(HEADER_ROW + 1, HEADER_ROW + 1 + len(body)):
            cell = sheet.cell(number, index + 1)
            cell.alignment = _LEFT
            if cell.value is None:  # an empty cell that has a style no longer takes its column's
                cell.number_format = dimension.number_format
        if column := table.by_name.get(name):
            cell = sheets.put(sheet, 1, index + 1, help_line(column))
            cell.font, cell.alignment = HELP_FONT, Alignment(wrap_text=True, vertical="top")
            lines = max(lines, len(textwrap.wrap(help_line(column), _LETTERS_ON_A_LINE)))
            if column.required:
                sheet.cell(HEADER_ROW, index + 1).fill = _REQUIRED_FILL
            if column.choices:
                _add_drop_down(sheet, index, f'"{",".join(column.choices)}"')
    sheet.row_dimensions[1].height = _LINE_HEIGHT * lines
    sheet.auto_filter.ref = f"A{HEADER_ROW}:{letters(len(header) - 1)}{HEADER_ROW + len(body)}"
    fit_to_page(sheet)
    return sheet


def fit_to_page(sheet: Worksheet) -> None:
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0


def add_id_lists(workbook: Workbook, tables: Mapping[str, Sequence[Row]]) -> dict[str, str]:
    """Add a hidden sheet with the ids of tables that the workbook lacks, and return the cells of each."""
    lines = zip_longest(*([row["id"] for row in rows] for rows in tables.values()))
    sheet = sheets.add_lines(workbook, "lists", [list(tables), *map(list, lines)])
    sheet.sheet_state = "hidden"
    return {
        name: f"lists!${letters(index)}$2:${letters(index)}${len(rows) + 2}"
        for index, (name, rows) in enumerate(tables.items())
    }


def add_references(sheet: Worksheet, table: Table, lists: Mapping[str, str]) -> None:
    """Give a drop-down list to each column that refers to a table whose ids are in `lists`."""
    for index, cell in enumerate(sheet[HEADER_ROW]):
        if (column := table.by_name.get(str(cell.value))) and column.refers in lists:
            may_be_a_type = table is ROUTES and column.name == "vehicle"
            _add_drop_down(sheet, index, lists[column.refers], strict=not may_be_a_type)


def ids_of(table: str) -> str:
    """Return the cells of a guided table's ids, as a drop-down list names them."""
    return f"{table}!$A${HEADER_ROW + 1}:$A${_LAST_ROW}"


def _add_drop_down(sheet: Worksheet, column: int, options: str, *, strict: bool = True) -> None:
    """Offer `options` down a column. If `strict`, the spreadsheet warns of anything else."""
    rule = DataValidation(type="list", formula1=options, allow_blank=True, showErrorMessage=strict)
    rule.errorStyle, rule.error = "warning", "This is not in the list, so hadr may not know it."
    rule.add(f"{letters(column)}{HEADER_ROW + 1}:{letters(column)}{_LAST_ROW}")
    sheet.add_data_validation(rule)
