"""An .xls workbook, through xlrd."""

import io
from typing import Any

import xlrd

from hadr import limits
from hadr.files.grid import LOCAL_DATE_FORMATS, UNCALCULATED, Grid, marked
from hadr.files.source import past_limit
from hadr.reading.number_formats import EPOCH, MAC_EPOCH, shown


class Book:
    def __init__(self, data: bytes, name: str) -> None:
        if len(data) > limits.XLS_BYTES:
            raise past_limit(name, limits.XLS_BYTES, "bytes in an .xls file")
        self._book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,  # exports of web sites often list a sector twice
        )
        self.titles = self._book.sheet_names()

    def fill(self, grids: dict[str, Grid]) -> None:
        for title, grid in grids.items():
            sheet = self._book.sheet_by_name(title)
            hidden = {row for row, looks in sheet.rowinfo_map.items() if looks.hidden}
            for row in range(sheet.nrows):
                found = enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True))
                values = {n: self._value(*cell, sheet.cell_xf_index(row, n)) for n, cell in found}
                grid.add(row + 1, values, hidden=row in hidden)
            grid.hidden_columns = {column for column, looks in sheet.colinfo_map.items() if looks.hidden}
            grid.merged = [(range(top + 1, end + 1), range(*ends)) for top, end, *ends in sheet.merged_cells]

    def _value(self, kind: int, value: Any, style_index: int) -> object:
        book, style = self._book, self._book.xf_list[style_index]
        if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            code = book.format_map[key := style.format_key].format_str or LOCAL_DATE_FORMATS.get(key, "")
            return shown(int(value) if value % 1 == 0 else value, code, MAC_EPOCH if book.datemode else EPOCH)
        if kind == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[value]
        if kind == xlrd.XL_CELL_TEXT and not value and book.user_name == "None":
            return UNCALCULATED  # xlwt signs as None, and saves empty text for a formula
        if kind == xlrd.XL_CELL_BOOLEAN:
            return bool(value)
        return marked(value) if style.lotus_123_prefix else value
