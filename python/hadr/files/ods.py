"""An .ods workbook, through odfdo. Each cell holds the text that it shows, which stands in for its format."""

import io
import re
from typing import Any

from odfdo import Document

from hadr import limits
from hadr.files.archive import Archive, check_size
from hadr.files.grid import UNCALCULATED, Grid
from hadr.reading import cells, spelling
from hadr.reading.number_formats import shown, shown_iso

_TYPE = "office:value-type"
_TEXT = ".//text() | .//text:s | .//text:tab | .//text:line-break"  # with no address of a link
_NUMBER = re.compile(r"([^\d\"]*?)[.,]?(\d(?:[\d\s.,'/]*\d)?(?:e[+-]\d+)?)([^\"]*)", re.I)


class Book:
    def __init__(self, archive: Archive, name: str) -> None:
        for xml in archive.read("content.xml").split(b"</table:table>"):
            check_size(xml, name, xml.count(_TYPE.encode()), re.compile(_TYPE.encode()))
        self._sheets: Any = {table.name: table for table in Document(io.BytesIO(archive.data)).body.tables}
        self.titles = list(self._sheets)

    def fill(self, grids: dict[str, Grid]) -> None:
        for title, grid in grids.items():
            number = 1
            for row in self._sheets[title].get_elements(".//table:table-row"):
                times = row.repeated or 1
                grid.add(number, _values(row, number, grid), times, hidden=_is_hidden(row))
                number += times
            start = 0
            for column in self._sheets[title].get_elements(".//table:table-column"):
                end = min(start + (column.repeated or 1), limits.COLUMNS)
                grid.hidden_columns.update(range(start, end) if _is_hidden(column) else ())
                start = end


def _is_hidden(line: Any) -> bool:
    return line.get_attribute_string("table:visibility") in ("collapse", "filter")


def _values(row: Any, number: int, grid: Grid) -> dict[int, object]:
    values, column = dict[int, object](), 0
    for cell in row.get_elements("table:table-cell | table:covered-table-cell"):
        times = cell.repeated or 1
        if (value := _value(cell)) != "":
            values |= dict.fromkeys(range(column, column + min(times, limits.COLUMNS + 1)), value)
            width, height = (max(1, size) for size in cell.span_area())
            if width * height > 1:
                grid.merged.append((range(number, number + height), range(column, column + width)))
        column += times
    return values


def _text(line: Any) -> str:
    """Most lines have no markup, and are read in a fraction of the time of a search."""
    return "".join(map(str, line.xpath(_TEXT))) if line.children else str(line.text)


def _value(cell: Any) -> object:
    kind, lines = cell.type, cell.get_elements("text:p")
    text = "\n".join(map(_text, lines))
    if not lines and cell.formula and not cell.get_value():
        return UNCALCULATED
    if kind in ("date", "time"):
        value = cell.get_attribute_string(f"office:{kind}-value")
        hours = re.match(r"PT0*(\d+)H", value)
        return shown_iso(value, "h:mm" if hours and text and hours[1] not in spelling.in_ascii(text) else "")
    if kind == "boolean":
        return cell.bool
    if kind not in ("float", "percentage", "currency") or re.match(r"#\w|Err:", text):
        return text or cell.get_attribute_string("office:string-value") or ""
    text = cells.visible(text).translate(spelling.MARKS)
    before, digits, after = found.groups() if (found := _NUMBER.fullmatch(text)) else ("", "", "")
    code = "0" * len(digits) if re.fullmatch(r"0\d+", text) else f'"{before}"0"{after}"'
    number = cell.float
    return shown(int(number) if number % 1 == 0 else number, "0%" if kind == "percentage" else code)
