"""Sets rows of text on a worksheet that prints as whole pages, on A4 and on Letter alike.

A spreadsheet does not grow a row for wrapped text in merged cells, and breaks pages wherever they are
full. So the heights of rows and the ends of pages are worked out here.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Protection, Side
from openpyxl.styles.cell_style import StyleArray
from openpyxl.utils import quote_sheetname
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from hadr.display import words
from hadr.display.language import ENGLISH, spoken
from hadr.display.lettering import text_width
from hadr.files.grid import letters
from hadr.files.writing.sheets import put

PERCENT = '0" "%'

_MOST_PAGES = 1000  # on one sheet: Excel refuses more than 1,026 page breaks
_TALLEST_ROW = 409  # points, in Excel
_LONGEST_TEXT = 2000  # characters; more would not fit on a page
_POINTS_PER_WIDTH = 5.25  # a column's width counts digits of the workbook's default font
_INDENT = 9  # points
_FILLED = 0.93  # the share of a cell that text may count on, since spreadsheets differ
_GREY = "555555"
_HAIR, _RULE = Side("thin", "BBBBBB"), Side("thin", "000000")
_BOX = Border(_RULE, _RULE, _RULE, _RULE)
_SHADE = PatternFill("solid", fgColor="EEEEEE")


class Style(NamedTuple):
    size: float = 9
    bold: bool = False
    colour: str = "000000"
    align: str = "left"
    border: Border = Border()
    fill: PatternFill = PatternFill()
    vertical: str = "center"
    indent: int = 0


_LINE, _TOTAL = Border(bottom=_HAIR), Border(top=_RULE)
STYLES = {
    "title": Style(20, bold=True, vertical="bottom"),
    "aside": Style(colour=_GREY, align="right", vertical="bottom"),
    "mark": Style(10, bold=True, align="center", border=_BOX),
    "stop": Style(12, bold=True, fill=_SHADE, indent=1),
    "stop time": Style(10, bold=True, align="right", fill=_SHADE, indent=1),
    "subtitle": Style(13, bold=True),
    "note": Style(colour=_GREY),
    "detail": Style(10),
    "order": Style(11, bold=True, border=_BOX, indent=1),
    "panel": Style(fill=_SHADE, indent=1),
    "panel time": Style(18, bold=True, fill=_SHADE, indent=1),
    "head": Style(8, bold=True, border=Border(bottom=_RULE), vertical="bottom"),
    "head right": Style(8, bold=True, align="right", border=Border(bottom=_RULE), vertical="bottom"),
    "text": Style(border=_LINE),
    "text apart": Style(border=_LINE, indent=1),
    "head apart": Style(8, bold=True, border=Border(bottom=_RULE), vertical="bottom", indent=1),
    "key": Style(10, bold=True, border=_LINE),
    "name": Style(bold=True, border=_LINE),
    "remark": Style(8, colour=_GREY, border=_LINE, indent=1),
    "number": Style(align="right", border=_LINE),
    "total": Style(bold=True, border=_TOTAL),
    "total number": Style(bold=True, align="right", border=_TOTAL),
    "limit": Style(colour=_GREY, align="right"),
    "blank": Style(border=_BOX),  # to be filled in, by pen or on the screen
    "sign": Style(7, colour=_GREY, border=_BOX, vertical="top"),  # the same, with its name in a corner
}


class Box(NamedTuple):
    """What is set in one cell, or in `span` merged ones."""

    value: str | float | None = None
    style: str = "text"
    span: int = 1
    format: str | None = None  # of a number; by default it is shown to three digits or more
    link: str | None = None  # a cell to jump to


class Line(NamedTuple):
    boxes: Sequence[Box] = ()
    least: float = 0  # its least height, in points


class Printout:
    """Pages with the same columns. Only their blanks can be typed in, since no edit here is read back."""

    def __init__(self, workbook: Workbook, title: str, widths: Sequence[float], *, landscape: bool) -> None:
        self._workbook, self._title, self._widths, self._landscape = workbook, title, widths, landscape
        self._height = 490 if landscape else 690  # points between the margins, on the smaller paper
        self.sheets: list[Worksheet] = []
        self._row = self._pages = 0
        self._used = 0.0
        self._styles = _registered_styles(workbook)

    def page(self, lines: Sequence[Line]) -> str:
        """Start a page with these lines, and return the address of its first cell."""
        if self._pages % _MOST_PAGES == 0:
            self._add_sheet()
        else:
            self.sheets[-1].row_breaks.brk += (Break(self._row),)
        self._pages, self._used = self._pages + 1, 0
        address = f"{quote_sheetname(self.sheets[-1].title)}!A{self._row + 1}"
        for line in lines:
            self._set(line)
        return address

    def add(self, lines: Sequence[Line], continued: Sequence[Line]) -> None:
        """Add lines that stay together. If they do not fit, a new page starts with `continued`."""
        if self._used + sum(map(self._height_of, lines)) > self._height:
            self.page(continued)
        for line in lines:
            self._set(line)

    def is_short(self, lines: Sequence[Line]) -> bool:
        """Say whether lines are few enough to start a new page for, so that they stay together."""
        return sum(map(self._height_of, lines)) < self._height / 3

    def _add_sheet(self) -> None:
        title = f"{self._title} {len(self.sheets) + 1}" if self.sheets else self._title
        sheet: Worksheet = self._workbook.create_sheet(title)
        for index, width in enumerate(self._widths):
            sheet.column_dimensions[letters(index)].width = width
        sheet.sheet_view.showGridLines = False
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.orientation = "landscape" if self._landscape else "portrait"
        sheet.page_setup.paperSize, sheet.page_setup.fitToHeight = int(sheet.PAPERSIZE_A4), 0
        sheet.page_margins = PageMargins(left=0.5, right=0.5, top=0.5, bottom=0.6, header=0.2, footer=0.3)
        sheet.print_options.horizontalCentered = True
        sheet.protection.sheet = True
        sheet.protection.formatRows = sheet.protection.formatColumns = False
        self.sheets.append(sheet)
        self._row = 0

    def _set(self, line: Line) -> None:
        sheet, column = self.sheets[-1], 1
        self._row += 1
        sheet.row_dimensions[self._row].height = height = self._height_of(line)
        self._used += height
        for box in line.boxes:
            for offset in range(box.span if box.style in _FRAMED else 1):
                cell = sheet.cell(self._row, column + offset)
                cell._style = StyleArray(self._styles[box.style])  # type: ignore[union-attr]
            if box.span > 1:  # merge_cells compares each range with all the others
                last = column + box.span - 1
                sheet.merged_cells.ranges.add(CellRange(None, column, self._row, last, self._row))
            if box.value is not None:
                self._fill(column, box)
            column += box.span

    def _fill(self, column: int, box: Box) -> None:
        value = box.value
        if isinstance(value, str) and len(value) > _LONGEST_TEXT:
            value = value[:_LONGEST_TEXT] + "…"
        elif isinstance(value, float | int) and spoken() != ENGLISH:
            # A spreadsheet would print it with the marks of its own language, and 1,250 could be misread.
            value = words.percent(value) if box.format == PERCENT else words.number(value)
        cell = put(self.sheets[-1], self._row, column, value)
        if isinstance(value, float | int):
            cell.number_format = box.format or _number_format(value)
        if box.link:
            cell.hyperlink = Hyperlink(cell.coordinate, location=box.link)

    def _height_of(self, line: Line) -> float:
        height, column = line.least, 0
        for box in line.boxes:
            width = sum(self._widths[column : column + box.span])
            count = _lines_of(box.value, box.style, width) if isinstance(box.value, str) else 1
            height = max(height, count * STYLES[box.style].size * 1.25 + 5)
            column += box.span
        return min(height, _TALLEST_ROW)


_FRAMED = {name for name, style in STYLES.items() if style.border != Border()}


@lru_cache(maxsize=4096)
def _lines_of(text: str, style_name: str, cell_width: float) -> int:
    """Return how many lines the text takes when it wraps at spaces, or within a word that is too long."""
    style = STYLES[style_name]
    room = max(style.size, _FILLED * cell_width * _POINTS_PER_WIDTH - 3 - style.indent * _INDENT)
    count, space = 0, text_width(" ", style.size)
    for paragraph in text.split("\n"):
        used = math.inf
        for word in paragraph.split(" "):
            width = text_width(word, style.size, bold=style.bold)
            used += space + width
            if used > room:
                count, used = count + 1 + int(width // room), width % room
    return count


def _number_format(value: float) -> str:
    if abs(value) >= 1e12 or 0 < abs(value) < 1e-4:
        return "0.00E+00"
    most = max(0, 2 - math.floor(math.log10(abs(value)))) if value else 0
    decimals = len(f"{value:.{most}f}".partition(".")[2].rstrip("0"))
    return "#,##0" + ("." + "0" * decimals if decimals else "")


def _style_name(name: str) -> str:
    return f"hadr {name}"


def _registered_styles(workbook: Workbook) -> dict[str, StyleArray]:
    """Return each style in the form that a cell holds. To set one by its name searches all the names."""
    known = workbook._named_styles  # type: ignore[attr-defined]
    # Widths count digits of this font. Arial has a twin everywhere; without Calibri, pages would shrink.
    known["Normal"].font = Font("Arial", 10)
    for name, style in STYLES.items():
        if _style_name(name) in workbook.named_styles:
            continue
        numeric = name in ("number", "total number", "limit")  # a number too wide would show as ###
        alignment = Alignment(style.align, style.vertical, wrap_text=not numeric, shrink_to_fit=numeric)
        alignment.indent = style.indent
        font = Font("Arial", style.size, b=style.bold, color=style.colour)
        protection = Protection(locked=name not in ("blank", "sign"))
        named = NamedStyle(_style_name(name), font, style.fill, style.border, alignment, None, protection)
        workbook.add_named_style(named)
    return {name: known[_style_name(name)].as_tuple() for name in STYLES}
