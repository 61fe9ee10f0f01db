"""Sheets for people to fill in: a line of help over each column, and drop-down lists."""

import textwrap
from collections.abc import Mapping, Sequence
from itertools import zip_longest

from xlsxwriter.worksheet import Worksheet

from hadr.columns import ROUTES, Column, Kind, Table
from hadr.files.grid import Row, letters, lines_of
from hadr.files.layout import OPTIONAL, REQUIRED
from hadr.files.writing.sheets import HEADER, LEFT, Book, Look, columns_of, look_of, width_of, with_dates

HELP: Look = {"font_size": 9, "italic": True, "font_color": "#555555"}

_HELP_ROW, _HEADER_ROW, _FIRST_ROW = range(3)
_ID_LISTS = "lists"
_REQUIRED: Look = {**HEADER, "bg_color": "#FCE4B6"}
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


def add_guided_table(
    book: Book, table: Table, rows: Sequence[Row], lists: Mapping[str, str], hidden: str = ""
) -> None:
    """Add a table with all of its common columns, used or not. `lists` has the cells of tables' ids."""
    blank = {column.name: None for column in table.columns if not column.rare}
    header, _, *body = lines_of([blank, *rows], table, typed=True)
    sheet, columns, help_lines = book.add_sheet(table.name), columns_of([header, *body]), 1
    for index, (name, *values) in enumerate(columns):
        column = table.by_name.get(name)
        look = {**look_of(column), **LEFT}  # in a wide column, a number on the right seems the next one's
        width = max(width_of([name, *values]), _WIDTH)
        sheet.set_column(index, index, width, book.format(look), {"hidden": name == hidden})
        book.put(sheet, _HEADER_ROW, index, [name], _REQUIRED if column and column.required else HEADER)
        book.put(sheet, _FIRST_ROW, index, with_dates(values, column), look)
        if column:
            book.put(
                sheet, _HELP_ROW, index, [help_line(column)], {**HELP, "text_wrap": True, "valign": "top"}
            )
            help_lines = max(help_lines, len(textwrap.wrap(help_line(column), _LETTERS_ON_A_LINE)))
            _add_drop_down(sheet, index, column, lists, strict=column is not ROUTES.by_name["vehicle"])
    sheet.set_row(_HELP_ROW, _LINE_HEIGHT * help_lines)
    sheet.freeze_panes(_FIRST_ROW, 0)
    sheet.autofilter(_HEADER_ROW, 0, _HEADER_ROW + len(body), len(columns) - 1)
    fit_to_page(sheet)


def fit_to_page(sheet: Worksheet) -> None:
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def ids_of(table: str) -> str:
    """Return the cells of a guided table's ids, as a drop-down list names them."""
    return f"={table}!$A${_FIRST_ROW + 1}:$A${_LAST_ROW}"


def cells_of_id_lists(ids: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """Return the cells in which `add_id_lists` puts each table's ids."""
    return {
        table: f"={_ID_LISTS}!${letters(index)}$2:${letters(index)}${len(names) + 2}"
        for index, (table, names) in enumerate(ids.items())
    }


def add_id_lists(book: Book, ids: Mapping[str, Sequence[str]]) -> None:
    """Add a hidden sheet with the ids of tables that the workbook lacks."""
    book.add_table(_ID_LISTS, [list(ids), *map(list, zip_longest(*ids.values()))]).hide()


def _add_drop_down(
    sheet: Worksheet, index: int, column: Column, lists: Mapping[str, str], *, strict: bool
) -> None:
    """Offer a column's choices, or the ids that it refers to. If `strict`, anything else gets a warning."""
    if options := list(column.choices) or lists.get(column.refers):
        warning = {
            "error_type": "warning",
            "error_message": "This is not in the list, so hadr may not know it.",
        }
        rule = {"validate": "list", "source": options, "show_error": strict, **warning}
        sheet.data_validation(_FIRST_ROW, index, _LAST_ROW - 1, index, rule)
