"""An .xls workbook, through xlrd."""

import io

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
            for number, row in enumerate(sheet.get_rows(), 1):
                looks = sheet.rowinfo_map.get(number - 1)
                grid.add(number, dict(enumerate(map(self._value, row))), hidden=bool(looks and looks.hidden))
            grid.hidden_columns = {column for column, looks in sheet.colinfo_map.items() if looks.hidden}
            grid.merged = [(range(top + 1, end + 1), range(*ends)) for top, end, *ends in sheet.merged_cells]

    def _value(self, cell: xlrd.sheet.Cell) -> object:
        book, kind, value = self._book, cell.ctype, cell.value
        style = book.xf_list[cell.xf_index]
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
