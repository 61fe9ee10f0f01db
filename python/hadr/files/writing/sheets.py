"""Writes tables into a workbook, so that text stays text and numbers keep every digit."""

import io
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from functools import cache, partial
from typing import Any

import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from hadr.columns import SETTINGS, Column, Kind, Table
from hadr.errors import InputError
from hadr.files.grid import Lines, letters, looks_like_layout, with_long_cells_split
from hadr.files.habits import TEXT_KINDS
from hadr.reading import cells

Look = Mapping[str, Any]  # the properties of one of XlsxWriter's formats

HEADER: Look = {"bold": True, "bg_color": "#DDE5F0"}
LEFT: Look = {"align": "left"}
FORMULA_MARKS = ("=", "+", "-", "@", "'")  # text that starts so is quoted, or an edit would change its kind

# Widths count digits of this font. Arial has a twin everywhere; without Calibri, pages would shrink.
_FONT: Look = {"font_name": "Arial", "font_size": 10}
_DATE: Look = {"num_format": "yyyy-mm-dd hh:mm"}
_CELL_LENGTH = 32_767  # the most characters that a spreadsheet's cell holds
_MEASURED_ROWS = 200  # for a column's width
# A workbook spells a control character as _x001B_. XlsxWriter protects text that looks the same, but not
# where its last _ is also the first of another such code.
_CODES_RUN_TOGETHER = re.compile("_x[0-9a-fA-F]{4}(_x[0-9a-fA-F]{4}_|[\0-\x08\x0b-\x1f\ufffe\uffff])")


class Book:
    """A workbook in memory. Its sheets are in the order in which they are added."""

    def __init__(self) -> None:
        self._data = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._data, {"in_memory": True, "default_format_properties": _FONT})
        self._format = cache(lambda *properties: self._book.add_format(dict(properties)))

    def add_sheet(self, title: str) -> Worksheet:
        return self._book.add_worksheet(title)

    def format(self, look: Look) -> Format | None:
        return self._format(*look.items()) if look else None

    def dumps(self) -> bytes:
        self._book.close()
        return self._data.getvalue()

    def add_table(self, title: str, lines: Lines, table: Table | None = None) -> Worksheet:
        """Add a sheet that has a header and rows, and nothing else."""
        sheet = self.add_sheet(title)
        for index, (name, *body) in enumerate(columns_of(lines)):
            column = table.by_name.get(name) if table else None
            look = look_of(column)
            sheet.set_column(index, index, width_of([name, *body]), self.format(look))
            self.put(sheet, 0, index, [name], HEADER)
            self.put(sheet, 1, index, with_dates(body, column), look)
        sheet.freeze_panes(1, 0)
        return sheet

    def add_settings(self, lines: Lines, help_look: Look = LEFT) -> Worksheet:
        """Add a row for each setting: its name, its value, and any help."""
        sheet, (header, *body) = self.add_sheet(SETTINGS.name), lines
        body = [[name, *with_dates([cell], SETTINGS.by_name.get(name)), *rest] for name, cell, *rest in body]
        for index, (name, *column) in enumerate(columns_of([header, *body])):
            look = help_look if name == "help" else LEFT
            sheet.set_column(index, index, width_of([name, *column]), self.format(look))
            self.put(sheet, 0, index, [name], HEADER)
            self.put(sheet, 1, index, column, look)
        sheet.freeze_panes(1, 0)
        return sheet

    def put(self, sheet: Worksheet, top: int, column: int, values: Sequence[Any], look: Look) -> None:
        """Set cells down a column, counted from 0. Text is never a formula, even after it has been edited."""
        texts = {value for value in values if isinstance(value, str)}
        for text in (text for text in texts if "_x" in text or len(text) > _CELL_LENGTH // 2):
            _require_storable(text, f"sheet {sheet.get_name()}, column {letters(column)}")
        quoted = set(filter(_needs_quote, texts))
        formats = cache(lambda **changes: self.format({**look, **changes}))
        plain, write_string = formats(), sheet.write_string
        # A number in a column of text would become text as soon as it is edited.
        numeric = partial(formats, num_format="General") if "num_format" in look else formats
        for row, value in enumerate(values, top):
            if isinstance(value, str):
                write_string(row, column, value, formats(quote_prefix=True) if value in quoted else plain)
            elif value is None:
                continue
            elif isinstance(value, bool):
                sheet.write_boolean(row, column, value, numeric())
            elif isinstance(value, int | float):
                sheet.write_number(row, column, _exact(value), numeric())
            elif isinstance(value, datetime) and not (value.tzinfo or value.microsecond or value.year < 1905):
                sheet.write_datetime(row, column, value, formats(**_DATE))
            else:  # a spreadsheet's dates have no zone, and not every instant
                write_string(row, column, str(cells.plain(value)), plain)


def _needs_quote(text: str) -> bool:
    """Say whether a spreadsheet would run this text once it is edited, or we would skip it."""
    return text.startswith(FORMULA_MARKS) or looks_like_layout(text)


def columns_of(lines: Lines) -> list[tuple[Any, ...]]:
    return list(zip(*with_long_cells_split(lines), strict=True))


def look_of(column: Column | None) -> Look:
    """A column of text is formatted as text, so that a code typed there keeps the zeros of 007."""
    return {"num_format": "@"} if column and (column.kind in TEXT_KINDS or column.many) else {}


def width_of(values: Sequence[Any]) -> int:
    return min(40, 3 + max(9, *(len(str(value)) for value in values[:_MEASURED_ROWS])))


def with_dates(values: Sequence[Any], column: Column | None) -> Sequence[Any]:
    """Return the dates that a column holds as text as real dates, which people can sort and add to."""
    if column and column.kind in (Kind.TIME, Kind.DATE) and not column.many:
        return [_date(value) if isinstance(value, str) else value for value in values]
    return values


def _date(text: str) -> datetime | str:
    with suppress(ValueError):
        if cells.plain(found := datetime.fromisoformat(text)) == text:
            return found
    return text


class _AllDigits(float):
    """A number that XlsxWriter, which asks for 16 digits, writes with as many as it needs."""

    digits: str

    def __format__(self, _: str) -> str:
        return self.digits


def _exact(number: float) -> float:
    if (-1e15 < number < 1e15 and number == int(number)) or float(f"{number:.16g}") == number:
        return number
    exact = _AllDigits(number)
    exact.digits = str(number)
    return exact


def _require_storable(text: str, place: str) -> None:
    if (length := len(text.encode("utf-16-le")) // 2) > _CELL_LENGTH:
        raise InputError(
            f"{place}: a workbook's cell holds at most {_CELL_LENGTH:,} characters, but "
            f"{text[:40]!r}… has {length:,}. Write CSV or JSON instead."
        )
    if found := _CODES_RUN_TOGETHER.search(text):
        raise InputError(
            f"{place}: a spreadsheet would take {found[0]!r} for the code of another character. "
            "Change that text, or write CSV or JSON instead."
        )
