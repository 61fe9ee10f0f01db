"""An .xlsx workbook, through openpyxl.

`load_workbook` gives either formulas or their values, and refuses a workbook for a flaw in any font or
filter. So its parsers are called one by one, and are given only what holds values.
"""

import io
import re
from typing import Any, cast

from openpyxl.packaging.relationship import get_dependents
from openpyxl.reader.strings import read_string_table
from openpyxl.reader.workbook import WorkbookParser
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.styles.stylesheet import Stylesheet
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser
from openpyxl.xml.constants import REL_NS, SHEET_MAIN_NS
from openpyxl.xml.functions import fromstring

from hadr.files.archive import Archive, check_size
from hadr.files.grid import LOCAL_DATE_FORMATS, UNCALCULATED, Grid, marked
from hadr.reading.number_formats import shown, shown_iso

_NOT_VALUES = re.compile(
    rb"<((?:\w+:)?(?:file\w+|\w+Views|\w+Protection|definedNames|pivotCaches|extLst|fonts|fills|borders|dxfs"
    rb"|cellStyle\w+|colors|tableStyles|alignment|protection|(?:r|calc|sheet|sheetFormat|phonetic)Pr|cols"
    rb"|autoFilter|\w+Breaks|conditionalFormatting|dataValidations|hyperlinks|page\w+|printOptions|headerFooter))"
    rb"\b(?:[^<>]*/>|.*?(?:</\1>|\Z))",
    re.S,
)
_STRICT = {"spreadsheetml/main": SHEET_MAIN_NS, "officeDocument/relationships": REL_NS}
_RECALCULATE = re.compile(rb'fullCalcOnLoad="(?:1|true)"|calc(?:OnSave|Completed)="(?:0|false)"')
_VALUE_END = re.compile(rb"</(?:\w+:)?(?:v|is)>")
_ESCAPE = re.compile("_x(?![dD][89a-fA-F])([0-9a-fA-F]{4})_")


class Book:
    def __init__(self, archive: Archive, name: str) -> None:
        self._archive, self._name = archive, name
        parts = cast(Any, self)  # `read` is all that openpyxl asks of a zip file
        main = next(get_dependents(parts, "_rels/.rels").find(f"{REL_NS}/officeDocument")).target
        book = cast(Any, WorkbookParser(parts, main, keep_links=False))
        book.parse()
        self._sheets = {sheet.name: link.target for sheet, link in book.find_sheets()}
        self.titles, self._epoch = list(self._sheets), book.wb.epoch
        self._calculated = not _RECALCULATE.search(archive.read(main))
        links = (link for link in book.rels.values() if link.target.lower() in archive.parts)
        self._paths = {link.Type.rpartition("/")[2]: link.target for link in links}
        styles = cast(Any, Stylesheet).from_tree(fromstring(self.read(self._paths.get("styles"))))
        codes = BUILTIN_FORMATS | LOCAL_DATE_FORMATS | styles.custom_formats
        self._styles = dict(enumerate((codes.get(s.numFmtId, ""), s.quotePrefix) for s in styles.cellXfs.xf))

    def fill(self, grids: dict[str, Grid]) -> None:
        parts = [self.read(self._sheets[title], grid.name) for title, grid in grids.items()]  # limits first
        strings = read_string_table(io.BytesIO(self.read(self._paths.get("sharedStrings")))) if grids else []
        for xml, grid in zip(parts, grids.values(), strict=True):
            sheet = _Sheet(io.BytesIO(xml), strings, data_only=True)
            for number, row in sheet.parse():
                grid.add(number, {cell["column"] - 1: self._value(cell) for cell in row})
            spans = [cell.bounds for cell in sheet.merged_cells.mergeCell] if sheet.merged_cells else []
            grid.merged = [(range(top, end + 1), range(left - 1, right)) for left, top, right, end in spans]

    def read(self, path: str | None, name: str = "") -> bytes:
        xml = self._archive.read(path) if path else b"<none/>"
        check_size(xml, name or self._name, max(xml.count(b"v>"), xml.count(b"is>")) // 2, _VALUE_END)
        for strict, usual in _STRICT.items():
            xml = xml.replace(f"http://purl.oclc.org/ooxml/{strict}".encode(), usual.encode())
        return _NOT_VALUES.sub(b"", xml).replace(b"_x005F_", b"_x005f_")  # openpyxl would drop this escape

    def _value(self, cell: dict[str, Any]) -> object:
        value, (code, quoted) = cell["value"], self._styles.get(cell["style_id"], ("", False))
        # A program that cannot calculate saves a formula with no value, or with 0 and a request to calculate.
        if cell["formula"] and (value is None or (value == 0 and not self._calculated)):
            return UNCALCULATED
        if type(value) in (int, float):
            return shown(value, code, self._epoch)
        if not isinstance(value, str):
            return "" if value is None else value
        value = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), value) if "_x" in value else value
        return shown_iso(value, code) if cell["iso"] and value else marked(value) if quoted else value


class _Sheet(WorkSheetParser):
    """Also says which cells are formulas, and leaves ISO dates as text, since openpyxl cuts some short."""

    def parse_cell(self, element: Any) -> dict[str, Any]:
        kind, saved = element.get("t", "n"), element.findtext(VALUE_TAG)
        if kind == "d" or (kind in ("n", "b") and saved and saved[-1].isalpha()):  # such as NaN
            element.set("t", "str")
        formula = element.find(FORMULA_TAG) is not None and (kind, saved) != ("str", "")
        return super().parse_cell(element) | {"iso": kind == "d", "formula": formula}
