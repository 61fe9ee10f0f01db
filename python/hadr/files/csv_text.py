"""CSV files, with whichever separator and encoding they were saved."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

from hadr import limits
from hadr.errors import InputError
from hadr.files.grid import Grid, looks_like_layout, marked
from hadr.files.source import decode, past_limit
from hadr.reading import cells

WORKBOOK_MARKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")  # how a zip archive and an .xls file begin

_SEPARATORS = ",;\t|"
_OTHER_SEPARATOR = re.compile(f"[{_SEPARATORS[1:]}]")  # a reader or a spreadsheet may split there too
_SEPARATOR_LINE = re.compile(r'"?sep=([,;\t|])"?[,;\t|]*(\r\n?|\n)', re.I)
_FILLED_LINE = re.compile(rb"[^\s,;|\0][^\r\n]*")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')  # how exports keep the zeros of 007


def parse(files: Mapping[str, bytes], names: Collection[str]) -> list[Grid]:
    """Return each file's grid. The column `names` that we expect help to find the separator."""
    for name, data in files.items():
        _check_size(data, name)
    csv.field_size_limit(max(csv.field_size_limit(), limits.FILE_BYTES))
    return [_grid(decode(data, name), name, names) for name, data in files.items()]


def _grid(text: str, name: str, names: Collection[str]) -> Grid:
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{name}, line {line}: a NUL byte, which is not text. Save the file as CSV UTF-8.")
    if hint := _SEPARATOR_LINE.match(text):
        text, separator = text[hint.end() :], hint[1]
    else:
        separator = max(_SEPARATORS, key=lambda separator: _fit(text[:50_000], separator, names))
    lines = io.StringIO(text.rstrip(separator + "\r\n"), newline="")
    rows: dict[int, list[Any]] = {}
    number = 0
    try:
        for number, row in enumerate(
            csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True), 1
        ):
            if any(row[limits.COLUMNS :]):
                raise past_limit(f"{name}, row {number}", limits.COLUMNS, "columns in one table")
            if "".join(row).strip():
                rows[number] = [_cell(field) if field[:1] in "'=" else field for field in row]
    except csv.Error:
        raise InputError(
            f'{name}, row {number + 1}: a cell opens with " but does not end with one. '
            'Inside quotes, write a " twice.'
        ) from None
    return Grid(name, rows, separator)


def dumps(rows: Iterable[Sequence[Any]]) -> bytes:
    """Return UTF-8 with a byte-order mark, without which Excel garbles accents."""
    text = io.StringIO()
    plain, quoting = csv.writer(text), csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    for row in ([_field(cell) for cell in row] for row in rows):
        may_be_split = any(isinstance(cell, str) and _OTHER_SEPARATOR.search(cell) for cell in row)
        (quoting if may_be_split else plain).writerow(row)
    return text.getvalue().encode("utf-8-sig")


def _check_size(data: bytes, name: str) -> None:
    if data.startswith(WORKBOOK_MARKS):
        raise InputError(f"{name} is a workbook under the name of a CSV file. Save it as CSV or as .xlsx.")
    data = data.rstrip(b",;|\t\r\n \0")
    if sum(map(data.count, b",;|\t\n")) > limits.CELLS or data.count(b"\r") > limits.CELLS:
        raise past_limit(name, limits.CELLS, "values in one file")
    if next(islice(_FILLED_LINE.finditer(data), limits.ROWS + 1, None), None):
        raise past_limit(name, limits.ROWS, "rows in one table")


def _fit(sample: str, separator: str, names: Collection[str]) -> tuple[int, int, int]:
    """Score a separator by the known names that it finds in one row, then by rows of equal width."""
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
    rows = list(islice(filter(None, reader), 50))
    known = max((sum(cells.name_key(field) in names for field in row) for row in rows), default=0)
    one_column = known == 1 and len(rows[0]) == 1 and cells.name_key(rows[0][0]) in names
    widths = Counter(len(row) for row in rows if len(row) > 1 and not one_column)
    return known, *max(((count, width) for width, count in widths.items()), default=(0, 0))


def _cell(field: str) -> str:
    if field.startswith("'") and _needs_guard(field):
        return marked(field[1:])
    formula = _TEXT_FORMULA.fullmatch(field)
    return formula[1] if formula else field


def _field(cell: Any) -> Any:
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, str):
        if "\0" in cell:
            raise InputError(f"CSV cannot hold the NUL in {cell[:60]!r}. Remove it, or write another form.")
        return "'" + cell if _needs_guard(cell) else cell
    return cells.plain(cell)


def _needs_guard(text: str) -> bool:
    """Say whether a spreadsheet would run this text, or we would trim or skip it, but for an apostrophe."""
    bare = text.lstrip("'")
    return bare.startswith(("=", "+", "-", "@")) or bare[:1].isspace() or looks_like_layout(bare)
