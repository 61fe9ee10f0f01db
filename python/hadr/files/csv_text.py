"""CSV files, with whichever separator and encoding they were saved."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain, compress, count, groupby, islice, pairwise
from operator import itemgetter
from typing import Any

from hadr import limits
from hadr.columns import Table
from hadr.errors import InputError
from hadr.files.grid import TOTAL, Grid, looks_like_layout, marked
from hadr.files.source import decode, only, past_limit
from hadr.reading import cells
from hadr.reading.by_columns import batches, holding, swapped, texts_in
from hadr.reading.whole_columns import Cleaner

WORKBOOK_MARKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")  # how a zip archive and an .xls file begin

_SEPARATORS = ",;\t|"
_OTHER_SEPARATOR = re.compile(f"[{_SEPARATORS[1:]}]")  # a reader or a spreadsheet may split there too
_SEPARATOR_LINE = re.compile(r'"?sep=([,;\t|])"?[,;\t|]*(\r\n?|\n)', re.I)
_FILLED_LINE = re.compile(rb"[^\s,;|\0][^\r\n]*")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')  # how exports keep the zeros of 007
_MARKED = re.compile("['=]")
_SAFE = rf"(?i)(?!{TOTAL.pattern}\Z)\w[^\0]*"  # text that needs no guard
_PIECE = 1_000_000  # characters
_BATCH = 20_000  # rows


def parse(files: Mapping[str, tuple[bytes, Table | None]]) -> list[Grid]:
    """Return each file's grid. The columns of the tables that we expect help to find the separator."""
    for name, (data, table) in files.items():
        check_size(data, name, limits.most_rows(table.name if table else ""))
    names = {name for _, table in files.values() if table for name in table.by_name}
    csv.field_size_limit(max(csv.field_size_limit(), limits.FILE_BYTES))
    return [_grid(decode(data, name), name, names) for name, (data, _) in files.items()]


def _grid(text: str, name: str, names: Collection[str]) -> Grid:
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{name}, line {line}: a NUL byte, which is not text. Save the file as CSV UTF-8.")
    if hint := _SEPARATOR_LINE.match(text):
        text, separator = text[hint.end() :], hint[1]
    else:
        separator = max(_SEPARATORS, key=lambda separator: _fit(text[:50_000], separator, names))
    text = text.rstrip(separator + "\r\n")
    grid = Grid(name, separator)
    for first, rows in _batches(text, separator, name):
        is_wide = max(map(len, rows)) > limits.COLUMNS
        for number, row in enumerate(rows, first) if is_wide else ():
            if any(row[limits.COLUMNS :]):
                raise past_limit(f"{name}, row {number}", limits.COLUMNS, "columns in one table")
        if all(rows) and all(map(str.strip, map(itemgetter(0), rows))):
            grid.rows.extend(list(range(first, first + len(rows))), rows)
        else:
            filled = list(map(str.strip, map("".join, rows)))
            grid.rows.extend(list(compress(count(first), filled)), list(compress(rows, filled)))
    for column in grid.rows.columns.values() if "'" in text or "=" in text else ():
        column[:] = swapped(
            column, {field: _cell(field) for field in filter(_MARKED.match, texts_in(column))}
        )
    return grid


def _batches(text: str, separator: str, name: str) -> Iterator[tuple[int, list[list[str]]]]:
    """Yield some thousands of rows at a time, with the number of the first."""
    cuts = [0]  # a StringIO of the whole text would take four bytes for each character
    while cuts[-1] < len(text):
        cuts.append(text.find("\n", cuts[-1] + _PIECE) + 1 or len(text))
    lines = chain.from_iterable(io.StringIO(text[start:end], newline="") for start, end in pairwise(cuts))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    for first in count(1, _BATCH):
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, _BATCH))
        except csv.Error:
            raise InputError(
                f'{name}, row {first + len(rows)}: a cell opens with " but does not end with one. '
                'Inside quotes, write a " twice.'
            ) from None
        if not rows:
            return
        yield first, rows


def dumps(lines: Sequence[Sequence[Any]]) -> bytes:
    """Return UTF-8 with a byte-order mark, without which Excel garbles accents."""
    pieces, fields = [codecs.BOM_UTF8], Cleaner(_field, (int, float), clean_text=re.compile(_SAFE))
    for batch in batches(lines):
        columns = [fields.all(column)[0] for column in zip(*batch, strict=True)]
        may_be_split = {
            row
            for column in columns
            for row in holding(column, set(filter(_OTHER_SEPARATOR.search, texts_in(column))))
        }
        text, rows = io.StringIO(), zip(*columns, strict=True)
        for quotes, run in groupby(map(may_be_split.__contains__, range(len(batch)))):
            writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC if quotes else csv.QUOTE_MINIMAL)
            writer.writerows(islice(rows, len(list(run))))
        pieces.append(text.getvalue().encode())
    return b"".join(pieces)


def check_size(data: bytes, name: str, most_rows: int) -> None:
    if data.startswith(WORKBOOK_MARKS):
        raise InputError(f"{name} is a workbook under the name of a CSV file. Save it as CSV or as .xlsx.")
    data = data.rstrip(b",;|\t\r\n \0")
    marks = only(data, b",;|\t\r\n")
    returns = marks.count(b"\r")
    if len(marks) - returns > limits.CELLS or returns > limits.CELLS:
        raise past_limit(name, limits.CELLS, "values in one file")
    if marks.count(b"\n") + returns > most_rows and next(
        islice(_FILLED_LINE.finditer(data), most_rows + 1, None), None
    ):
        raise past_limit(name, most_rows, "rows in one table")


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
