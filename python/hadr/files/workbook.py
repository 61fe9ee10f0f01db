"""Reads the cells of an .xlsx workbook.

openpyxl writes our workbooks, but in one pass it cannot tell an empty cell from a formula with no saved
value, and its streaming reader does not see merged cells. Either would be a silent misread, so the XML
is read here, with openpyxl's knowledge of number formats and dates.
"""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any
from xml.etree.ElementTree import Element, ParseError, fromstring, iterparse

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601

from hadr.files.grid import Grid, letters, marked
from hadr.files.source import past_limit
from hadr.model import limits
from hadr.model.errors import InputError

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ParseError)
_NONSENSE = (LookupError, ValueError, TypeError, ArithmeticError)
_LOCAL_DATE_FORMATS = {*range(27, 37), *range(50, 59), *range(71, 82)}  # East Asian and Thai
_VALUE_END = re.compile(rb"</(?:\w+:)?(?:v|is)>")
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_ESCAPE = re.compile("_x(?![dD][89a-fA-F])([0-9a-fA-F]{4})_")
_LITERAL = re.compile(r'"[^"]*"|\\.')
_TIME_UNIT = re.compile(r'[0#][ "]*(?:(?P<minutes>min(?:ute)?)|day)s?\b', re.I)  # as in the format 0 "min"
_TAGS_PER_CELL = 6  # <c><is><t> and their ends


class Workbook:
    def __init__(self, data: bytes, name: str) -> None:
        self._name = name
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{name} has a password, or is an old .xls file. Save it as a plain .xlsx.")
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(part.file_size for part in self._archive.infolist()) > limits.UNPACKED_BYTES:
                raise past_limit(name, limits.UNPACKED_BYTES, "bytes in an unpacked workbook")
            main = next(path for kind, path in self._links("").values() if kind == "officeDocument")
            book, links = fromstring(self._part(main)), self._links(main)
            self._parts = dict(links.values())
            self._sheets = {
                sheet.attrib["name"]: links[link][1]
                for sheet in book.iterfind("{*}sheets/{*}sheet")
                for attribute, link in sheet.items()
                if attribute.endswith("}id")
            }
            mac = any(part.get("date1904") in ("1", "true") for part in book.iterfind("{*}workbookPr"))
            self._epoch = MAC_EPOCH if mac else WINDOWS_EPOCH

    @property
    def titles(self) -> list[str]:
        return list(self._sheets)

    def grid(self, title: str) -> Grid:
        grid = Grid(f"sheet {title}", {})
        with self._reading():
            data = self._part(self._sheets[title])
            _count_rows(data, grid.name)
            number = size = 0
            for _, element in iterparse(io.BytesIO(data)):
                if element.tag.endswith("}row"):
                    number = int(element.get("r", number + 1))
                    if row := self._row(element, f"{grid.name}, row {number}"):
                        grid.rows[number] = row
                    size += len(row)
                    element.clear()
                elif element.tag.endswith("}mergeCell"):
                    size += _fill_down(grid, element.attrib["ref"])
                if size > limits.CELLS:
                    raise past_limit(grid.name, limits.CELLS, "values in one sheet")
        return grid

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (*_DAMAGE, *_NONSENSE, StopIteration) as error:
            raise InputError(
                f"{self._name} is damaged, or is not a workbook. Save it again as .xlsx."
            ) from error

    def _part(self, path: str) -> bytes:
        entry = self._archive.getinfo(path)
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("packed as no spreadsheet does")
        with self._archive.open(entry) as part:
            pieces = io.BytesIO()
            while piece := part.read(1 << 20):  # ends at the size that the archive declared
                pieces.write(piece)
        data = pieces.getvalue()
        if b"<!DOCTYPE" in data or b"\0" in data[:4]:
            raise ValueError("XML as no spreadsheet writes it")
        if _too_many_values(data):
            raise past_limit(self._name, limits.CELLS, "values in one sheet")
        return data

    def _links(self, path: str) -> dict[str, tuple[str, str]]:
        """Return the kind and the path of each part that a part refers to, by the link's id."""
        folder, file = posixpath.split(path)
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in fromstring(self._part(posixpath.join(folder, "_rels", f"{file}.rels")))
        }

    @cached_property
    def _strings(self) -> list[str]:
        strings = []
        for _, element in iterparse(io.BytesIO(self._part(self._parts["sharedStrings"]))):
            if element.tag.endswith("}si"):
                strings.append(_text(element))
                element.clear()
        return strings

    @cached_property
    def _styles(self) -> Element:
        return fromstring(self._part(self._parts["styles"])) if "styles" in self._parts else Element("none")

    @cached_property
    def _quoted(self) -> set[str]:
        """The styles of text that was typed with an apostrophe in front."""
        styles = enumerate(self._styles.iterfind("{*}cellXfs/{*}xf"))
        return {str(number) for number, style in styles if style.get("quotePrefix") in ("1", "true")}

    @cached_property
    def _meanings(self) -> dict[str, str]:
        """What the number format of each style makes of a number, where it makes anything of it."""
        styles = self._styles
        codes = BUILTIN_FORMATS | dict.fromkeys(_LOCAL_DATE_FORMATS, "yyyy-mm-dd")
        for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[int(custom.attrib["numFmtId"])] = custom.attrib["formatCode"][:255]
        used = (codes.get(int(style.get("numFmtId", 0)), "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
        return {str(style): meaning for style, code in enumerate(used) if (meaning := _meaning(code))}

    def _row(self, element: Element, place: str) -> list[Any]:
        row: list[Any] = []
        column = 0
        prefix = element.tag.removesuffix("row")
        for cell in element:
            name = cell.get("r")
            column = column_index_from_string(name.rstrip("0123456789")) if name else column + 1
            value = self._value(cell, prefix)
            if value is None:
                raise InputError(
                    f"{place}: cell {name or letters(column - 1)} has a formula with no saved value. "
                    "Open the workbook in a spreadsheet, let it calculate, and save it."
                )
            if value != "":
                if column > limits.COLUMNS:
                    raise past_limit(place, limits.COLUMNS, "columns in one table")
                row += [""] * (column - len(row))
                row[column - 1] = (
                    marked(value) if type(value) is str and cell.get("s") in self._quoted else value
                )
        return row

    def _value(self, cell: Element, prefix: str) -> Any:
        """Return a cell's value, or None for a formula that was never calculated."""
        kind, saved = cell.get("t", "n"), cell.findtext(prefix + "v")
        if kind == "inlineStr":
            return "".join(map(_text, cell.findall(prefix + "is")))
        if not saved:
            calculated = kind == "str" and saved is not None
            return "" if calculated or cell.find(prefix + "f") is None else None
        if kind == "n":
            return _number(saved, self._meanings.get(cell.get("s", "0"), ""), self._epoch)
        if kind == "s":
            return self._strings[int(saved)]
        if kind == "b":
            return saved in ("1", "true")
        return from_ISO8601(saved) if kind == "d" else _unescaped(saved)


def _too_many_values(data: bytes) -> bool:
    """Count the tags of values, and then all tags, which takes a fraction of the time to parse them."""
    if data.count(b"v>") > 2 * limits.CELLS or data.count(b"is>") > 2 * limits.CELLS:
        return True
    return data.count(b"<") > _TAGS_PER_CELL * limits.CELLS


def _count_rows(data: bytes, name: str) -> None:
    """Refuse too many filled rows by a search of the bytes, in a fraction of the time to parse them."""
    if data.count(b"row>") <= limits.ROWS:
        return
    position = 0
    for _ in range(limits.ROWS + 2):
        value = _VALUE_END.search(data, position)
        if not value or not (end := _ROW_END.search(data, value.end())):
            return
        position = end.end()
    raise past_limit(name, limits.ROWS, "rows in one table")


def _meaning(code: str) -> str:
    if is_date_format(code):
        return "days" if is_timedelta_format(code) else "date"
    if "%" in _LITERAL.sub("", code):
        return "percent"
    if unit := _TIME_UNIT.search(code.replace("\\", "")):
        return "minutes" if unit["minutes"] else "days"
    return code if re.fullmatch("00+", code) else ""


def _number(saved: str, meaning: str, epoch: datetime) -> Any:
    """Return a number as the sheet shows it: 80%, 007, a date or a duration."""
    number = int(saved) if saved.lstrip("-").isdigit() else float(saved)
    if not meaning:
        return number
    if meaning == "percent":
        return f"{100 * number:.15g}%"
    if meaning == "date" and 1 < number < 61:
        # Type 3 over 2:30, and the cell holds three days but shows 0:00. Neither is likely to be meant.
        return f"{number:.6g} in a cell formatted as a date or a time"
    if meaning in ("date", "days", "minutes"):
        try:
            if meaning == "date" and number > 1:
                return from_excel(number, epoch)
            return timedelta(milliseconds=round(number * (60_000 if meaning == "minutes" else 86_400_000)))
        except (OverflowError, ValueError):
            return "#####"
    return f"{number:0{len(meaning)}}" if isinstance(number, int) else number


def _text(element: Element) -> str:
    prefix = element.tag.rpartition("}")[0] + "}"
    runs = element.findall(prefix + "r") or [element]
    return _unescaped("".join(run.findtext(prefix + "t", "") for run in runs))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


def _fill_down(grid: Grid, merged: str) -> int:
    """Give the text of a merged cell to each filled row that it spans. Return the rows looked at."""
    left, top, _, bottom = (int(edge or 0) for edge in range_boundaries(merged))
    first = grid.rows.get(top, [])[left - 1 : left]
    below = range(top + 1, min(bottom, top + limits.CELLS) + 1) if first and first != [""] else range(0)
    for number in below:
        if row := grid.rows.get(number):
            row += [""] * (left - len(row))
            row[left - 1] = first[0]
            grid.merged[left - 1] = number
    return len(below) * left
