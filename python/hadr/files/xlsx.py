"""An .xlsx workbook (ECMA-376, part 1, section 18), through ElementTree.

What a cell means depends on its number format, and on whether its formula has been calculated. calamine
gives neither. openpyxl's `load_workbook` gives either formulas or values, and refuses a workbook for a flaw
in any font or filter. So the few elements that hold values are read here, and all others are passed over.
"""

import io
import posixpath
import re
from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse

from hadr import limits
from hadr.files.archive import Archive, check_size
from hadr.files.grid import LOCAL_DATE_FORMATS, UNCALCULATED, Grid, marked
from hadr.reading.number_formats import EPOCH, MAC_EPOCH, shown, shown_iso

# The numbered formats that a workbook does not spell out, as far as they change what a number means.
_BUILT_IN = (
    dict.fromkeys([5, 6, 7, 8, 42, 44], '"$"0')
    | dict.fromkeys([9, 10], "0%")
    | dict.fromkeys([*range(14, 23), 45, 47], "d")
    | {46: "[h]"}
    | LOCAL_DATE_FORMATS
)
_TRUE, _FALSE = ("1", "true"), ("0", "false")
_VALUE_END = re.compile(rb"</(?:\w+:)?(?:v|is)>")
_NUMBER = re.compile(r"\s*[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\s*")
_ESCAPE = re.compile("_x(?![dD][89a-fA-F])([0-9a-fA-F]{4})_")
_CELL = re.compile(r"([A-Z]{1,3})(\d+)")


class _Style(NamedTuple):
    code: str = ""  # of its number format
    quoted: bool = False  # its text was typed after an apostrophe


class _Link(NamedTuple):
    kind: str
    path: str


class Book:
    def __init__(self, archive: Archive, name: str) -> None:
        self._archive, self._name = archive, name
        main = next(link.path for link in self._links("").values() if link.kind == "officeDocument")
        book, links = fromstring(self._read(main)), self._links(main)
        self._namespace = book.tag.removesuffix("workbook")  # the strict form of the standard has its own
        self._parts = {link.kind: link.path for link in links.values() if link.path.lower() in archive.parts}
        self._sheets = {
            sheet.attrib["name"]: links[value].path
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id") and value in links
        }
        self.titles = list(self._sheets)
        options = {key: value for element in book for key, value in element.items()}
        self._epoch = MAC_EPOCH if options.get("date1904") in _TRUE else EPOCH
        self._calculated = options.get("fullCalcOnLoad") not in _TRUE and not any(
            options.get(key) in _FALSE for key in ("calcOnSave", "calcCompleted")
        )

    def fill(self, grids: dict[str, Grid]) -> None:
        parts = [self._read(self._sheets[title], grid.name) for title, grid in grids.items()]  # limits first
        for xml, grid in zip(parts, grids.values(), strict=True):
            number = 0
            for tag, element in self._elements(xml, "row", "col", "mergeCell"):
                if tag == "row":
                    number = int(float(element.get("r", number + 1)))
                    grid.add(number, self._values(element), hidden=element.get("hidden") in _TRUE)
                elif tag == "mergeCell":
                    grid.merged.append(_area(element.attrib["ref"]))
                elif element.get("hidden") in _TRUE:
                    first, last = (int(element.get(end, 0)) for end in ("min", "max"))
                    grid.hidden_columns.update(range(max(first - 1, 0), min(last, limits.COLUMNS)))

    def _values(self, row: Element) -> dict[int, object]:
        values, column = {}, -1
        for cell in row.findall(self._namespace + "c"):
            column = _column(place.rstrip("0123456789")) if (place := cell.get("r")) else column + 1
            if len(cell):
                values[column] = self._value(cell)
        return values

    def _value(self, cell: Element) -> object:
        kind, saved = cell.get("t", "n"), cell.findtext(self._namespace + "v")
        code, quoted = self._styles.get(cell.get("s", "0"), _Style())
        is_formula = cell.find(self._namespace + "f") is not None
        if kind == "inlineStr" and (typed := cell.find(self._namespace + "is")) is not None:
            text = self._text(typed)
        elif not saved:
            return UNCALCULATED if is_formula and (kind, saved) != ("str", "") else ""
        elif kind == "n" and _NUMBER.fullmatch(saved):
            number = int(saved) if saved.lstrip("-").isdigit() else float(saved)
            # A program that cannot calculate may save a formula as 0, with a request to calculate.
            unknown = is_formula and number == 0 and not self._calculated
            return UNCALCULATED if unknown else shown(number, code, self._epoch)
        elif kind == "b":
            return saved in _TRUE
        elif kind == "d":
            return shown_iso(saved, code)
        else:
            text = self._strings[int(saved)] if kind == "s" else _unescaped(saved)
        return marked(text) if quoted else text

    def _text(self, string: Element) -> str:
        """Join the runs of different fonts, and leave out any guide to the pronunciation."""
        runs = [string, *string.findall(self._namespace + "r")]
        return _unescaped("".join(run.findtext(self._namespace + "t", "") for run in runs))

    @cached_property
    def _strings(self) -> list[str]:
        xml = self._read(self._parts["sharedStrings"])
        return [self._text(string) for _, string in self._elements(xml, "si")]

    @cached_property
    def _styles(self) -> dict[str, _Style]:
        if "styles" not in self._parts:
            return {}
        styles = fromstring(self._read(self._parts["styles"]))
        own = styles.iterfind("{*}numFmts/{*}numFmt")
        codes = _BUILT_IN | {int(code.attrib["numFmtId"]): code.get("formatCode", "") for code in own}
        return {
            str(index): _Style(codes.get(int(xf.get("numFmtId", 0)), ""), xf.get("quotePrefix") in _TRUE)
            for index, xf in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        }

    def _links(self, path: str) -> dict[str, _Link]:
        """Return the parts that a part refers to, by their ids."""
        folder, name = posixpath.split(path)
        return {
            link.attrib["Id"]: _Link(
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in fromstring(self._read(posixpath.join(folder, "_rels", f"{name}.rels")))
        }

    def _elements(self, xml: bytes, *tags: str) -> Iterator[tuple[str, Element]]:
        """Yield the elements of these tags. Each is freed after its turn, so memory stays small."""
        wanted = {self._namespace + tag: tag for tag in tags}
        for _, element in iterparse(io.BytesIO(xml)):
            if element.tag in wanted:
                yield wanted[element.tag], element
                element.clear()

    def _read(self, path: str, name: str = "") -> bytes:
        xml = self._archive.read(path)
        check_size(xml, name or self._name, max(xml.count(b"v>"), xml.count(b"is>")) // 2, _VALUE_END)
        return xml


def _unescaped(text: str) -> str:
    """XML cannot hold control characters, so a workbook spells them as in _x001B_."""
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


@cache
def _column(letters: str) -> int:
    """Return the position of a column such as AB, counted from 0."""
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"{letters!r} is no column")
    return sum((int(letter, 36) - 9) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _area(reference: str) -> tuple[range, range]:
    """Return the rows and the columns of cells such as A2:B5."""
    corners = _CELL.findall(reference.replace("$", "").upper())
    (left, top), (right, bottom) = corners[0], corners[-1]
    return range(int(top), int(bottom) + 1), range(_column(left), _column(right) + 1)
