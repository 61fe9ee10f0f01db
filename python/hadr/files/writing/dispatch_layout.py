"""Sets rows of text on a worksheet that prints as whole pages, on A4 and on Letter alike.

A spreadsheet does not grow a row for wrapped text in merged cells, and breaks pages wherever they are
full. So the heights of rows and the ends of pages are worked out here.

The time to write a workbook follows the number of its cells, and merged cells count one by one. So a rule or
a shade across the page belongs to the row, and text that fits on one line runs on over empty cells.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

from xlsxwriter.format import Format
from xlsxwriter.utility import quote_sheetname
from xlsxwriter.worksheet import Worksheet

from hadr.display import words
from hadr.display.language import ENGLISH, spoken
from hadr.display.lettering import WIDEST_LETTER, text_width
from hadr.files.writing.dispatch_styles import STYLES, Style
from hadr.files.writing.sheets import FORMULA_MARKS, Book

PERCENT = '0" "%'

_A4 = 9  # as a workbook names it
_LAST_COLUMN = 16_383
_MOST_PAGES = 1000  # on one sheet: Excel refuses more than 1,026 page breaks
_TALLEST_ROW = 409  # points, in Excel
_LONGEST_TEXT = 2000  # characters; more would not fit on a page
_PIXEL = 0.75  # points
_PIXELS_PER_WIDTH = 7  # a column's width counts digits of the workbook's font
_INDENT = 9  # points
_FILLED = 0.93  # the share of a cell that text may count on, since spreadsheets differ


class Box(NamedTuple):
    """What is set in one cell, or over `span` of them."""

    value: str | float | None = None
    style: str = "text"
    span: int = 1
    format: str | None = None  # of a number; by default it is shown to three digits or more
    link: str | None = None  # a cell to jump to


# A call to the sheet, with its column, value and format
_Step = tuple[Callable[..., object], int, Any, Format | None]


class Line(NamedTuple):
    """A row that is ready to be set on any page of the Printout that made it."""

    height: float
    ground: Format | None
    steps: list[_Step]


class Printout:
    """Pages with the same columns. Only their blanks can be typed in, since no edit here is read back."""

    def __init__(self, book: Book, title: str, widths: Sequence[float], *, landscape: bool) -> None:
        self._book, self._title, self._widths, self._landscape = book, title, widths, landscape
        self._height = 490 if landscape else 690  # points between the margins, on the smaller paper
        self._sheets: list[Worksheet] = []
        self._starts: list[int] = []  # the first row of each page on the last sheet
        self._row, self._used = 0, 0.0
        self._placed = cache(self._place)
        self._format = cache(lambda style, **changes: book.format({**STYLES[style].look(), **changes}))
        self._grounds = {name: book.format(style.ground) for name, style in STYLES.items()}

    def add_sheet(self) -> None:
        self.finish()
        sheet = self._book.add_sheet(
            f"{self._title} {len(self._sheets) + 1}" if self._sheets else self._title
        )
        for index, width in enumerate(self._widths):
            sheet.set_column_pixels(index, index, round(width * _PIXELS_PER_WIDTH))
        sheet.set_column(len(self._widths), _LAST_COLUMN, options={"hidden": True})  # grounds end here
        sheet.hide_gridlines(2)
        if self._landscape:
            sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(left=0.5, right=0.5, top=0.5, bottom=0.6)
        sheet.center_horizontally()
        sheet.protect(options={"format_rows": True, "format_columns": True})
        self._sheets.append(sheet)
        self._starts, self._row = [], 0

    def finish(self) -> None:
        """Say where the pages of the last sheet end."""
        if self._sheets:
            self._sheets[-1].set_h_pagebreaks(self._starts[1:])
            self._sheets[-1].print_area(0, 0, self._row - 1, len(self._widths) - 1)

    def line(self, boxes: Sequence[Box] = (), least: float = 0, ground: str = "") -> Line:
        """Lay out a row of `least` points or more. Its `ground` is a style's, by default its first box's."""
        ground = ground or (boxes[0].style if boxes else "note")
        column, height, steps = 0, least, list[_Step]()
        for box in boxes:
            needed, own = self._placed(box, column, ground)
            if needed > height:
                height = needed
            steps += own
            column += box.span
        return Line(min(height, _TALLEST_ROW) // _PIXEL * _PIXEL, self._grounds[ground], steps)

    def across(self, text: str, style: str, least: float = 0) -> Line:
        return self.line([Box(text, style, len(self._widths))], least)

    def page(self, lines: Sequence[Line]) -> str:
        """Start a page with these lines, and return the address of its first cell."""
        if not self._sheets or len(self._starts) == _MOST_PAGES:
            self.add_sheet()
        self._starts.append(self._row)
        self._used = 0
        self._set(lines)
        return f"{quote_sheetname(self._sheets[-1].get_name())}!A{self._starts[-1] + 1}"

    def add(self, lines: Sequence[Line], continued: Sequence[Line]) -> None:
        """Add lines that stay together. If they do not fit, a new page starts with `continued`."""
        if self._used + sum([line.height for line in lines]) > self._height:
            self.page(continued)
        self._set(lines)

    def is_short(self, lines: Sequence[Line]) -> bool:
        """Say whether lines are few enough to start a new page for, so that they stay together."""
        return sum([line.height for line in lines]) < self._height / 3

    def _set(self, lines: Sequence[Line]) -> None:
        sheet = self._sheets[-1]
        for row, (height, ground, steps) in enumerate(lines, self._row):
            sheet.set_row(row, height, ground)
            self._used += height
            for write, column, value, look in steps:
                write(sheet, row, column, value, look)
        self._row += len(lines)

    def _place(self, box: Box, column: int, ground: str) -> tuple[float, list[_Step]]:
        """Return the height that a box needs, and the calls that set it."""
        style, value, last = STYLES[box.style], _shown(box), column + box.span - 1
        count = _lines_of(value, style, sum(self._widths[column : last + 1])) if isinstance(value, str) else 1
        on_ground = style.ground == STYLES[ground].ground
        runs_on = box.span > 1 and count == 1 and style.align == "left" and on_ground
        sides = {"left": 1, "right": int(not runs_on)} if style.boxed else {}
        empty = self._format(box.style, **sides) if style.boxed or not on_ground else None
        steps: list[_Step] = []
        if box.span > 1 and not runs_on:
            steps.append((_merge, column, last, empty))
        elif style.boxed and runs_on and last == len(self._widths) - 1:  # or the next box's side closes it
            steps.append((Worksheet.write_blank, last, None, self._format(box.style, right=1)))
        if isinstance(value, str):
            quoted = value.startswith(FORMULA_MARKS)
            look = self._format(box.style, text_wrap=not runs_on, quote_prefix=quoted, **sides)
            if box.link:
                steps.append((Worksheet.write_url, column, f"internal:{box.link}", look))
            steps.append((Worksheet.write_string, column, value, look))
        elif value is not None:  # a number that is too wide and does not shrink shows as ###
            look = self._format(box.style, shrink=True, num_format=box.format or _number_format(value))
            steps.append((Worksheet.write_number, column, value, look))
        elif empty:
            steps.append((Worksheet.write_blank, column, None, empty))
        return count * style.size * 1.25 + 5, steps


def _merge(sheet: Worksheet, row: int, first: int, last: int, look: Format | None) -> None:
    sheet.merge_range(row, first, row, last, None, look)


def _shown(box: Box) -> str | float | None:
    if isinstance(box.value, str):
        return box.value[:_LONGEST_TEXT] + "…" * (len(box.value) > _LONGEST_TEXT) or None
    if box.value is None or spoken() == ENGLISH:
        return box.value
    # A spreadsheet would print a number with the marks of its own language, and 1,250 could be misread.
    return words.percent(box.value) if box.format == PERCENT else words.number(box.value)


def _lines_of(text: str, style: Style, cell_width: float) -> int:
    """Return how many lines the text takes when it wraps at spaces, or within a word that is too long."""
    room = max(style.size, _FILLED * cell_width * _PIXELS_PER_WIDTH * _PIXEL - 3 - style.indent * _INDENT)
    if len(text) * style.size * WIDEST_LETTER <= room and "\n" not in text:
        return 1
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
