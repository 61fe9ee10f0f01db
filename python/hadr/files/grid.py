"""What a CSV file and a sheet have in common: cells in rows, and a way to hold any value in a cell."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from hadr import limits
from hadr.columns import Table
from hadr.errors import InputError
from hadr.files import json_text
from hadr.files.grid_rows import GridRows
from hadr.files.source import past_limit, too_many_rows
from hadr.reading import cells
from hadr.reading.by_columns import Columns
from hadr.reading.units import Label
from hadr.reading.whole_columns import ANY_TEXT, Cleaner

Row = Mapping[str, Any]
Lines = list[list[Any]]  # a header, and a list of cells for each row

UNCALCULATED = "=?"  # stands for a formula that has no value yet. It is told from typed text by `is`.
LOCAL_DATE_FORMATS = dict.fromkeys([*range(27, 37), *range(50, 59), *range(71, 82)], "d")  # East Asian, Thai
COMMENT_MARKS = ("# ", "```")
TOTAL = re.compile(
    r"\s*(grand |sub-? ?|sous-)?(totals?|totaux|totale?s|totale|sum|summe|gesamt|toplam|итого|всего"
    r"|المجموع|الإجمالي|कुल|जम्मा|合计|合計)( general| général| geral)?\s*:?\s*",
    re.I,
)

_PIECE = 16_000  # characters; a cell holds 32,767, and counts some twice
_PART = re.compile(r"(.+) \(part \d+\)")
_NUMBER_OR_TRUTH = re.compile(r"-?\d[\d.e+-]*|true|false")


class Grid:
    def __init__(self, name: str, separator: str = "") -> None:
        self.name = name  # as messages give it: "demand.csv", "sheet demand"
        self.separator = separator  # of a CSV file
        self.rows = GridRows(name)
        self.merged: list[tuple[range, range]] = []  # the rows and columns of each
        self.hidden_rows: set[int] = set()  # by hand or by a filter
        self.hidden_columns: set[int] = set()
        self.labels: dict[str, list[Label]] = {}  # by column, what may be its unit
        self._added: dict[int, list[Any]] = {}
        self._size = 0

    def add(self, number: int, values: Mapping[int, object], times: int = 1, *, hidden: bool = False) -> None:
        """Add a sheet's row, so many times, from its values by column. It is in `rows` after `finish`."""
        width = 1 + max((column for column, value in values.items() if value != ""), default=-1)
        if width > limits.COLUMNS:
            raise past_limit(f"{self.name}, row {number}", limits.COLUMNS, "columns in one table")
        if width and len(self._added) + times > limits.ROWS + 1:
            raise too_many_rows(self.name)
        self._grow(width * times)
        for copy in range(times if width else 0):
            self._added[number + copy] = [values.get(column, "") for column in range(width)]
            if hidden:
                self.hidden_rows.add(number + copy)

    def finish(self) -> None:
        """Give the value of each merged cell to the filled rows that it spans, and put them all in `rows`."""
        for rows, left in ((rows, columns.start) for rows, columns in self.merged):
            if (first := self._added.get(rows.start, [])[left : left + 1]) not in ([], [""]):
                self._grow((len(rows) - 1) * (left + 1))
                for row in filter(None, map(self._added.get, rows)):
                    row += [""] * (left - len(row))
                    row[left : left + 1] = first
        numbers = sorted(self._added)
        self.rows.extend(numbers, list(map(self._added.pop, numbers)))

    def _grow(self, values: int) -> None:
        self._size += values
        if self._size > limits.SHEET_CELLS:
            raise past_limit(self.name, limits.SHEET_CELLS, "values in one sheet")


class Verbatim(str):
    """Text that was marked to be taken as it stands."""


def looks_like_layout(text: str) -> bool:
    """Say whether text could be taken for a blank, a comment, an HXL tag or the label of a total."""
    blank = bool(text) and not cells.visible(text)
    return blank or text.lstrip().startswith(("#", *COMMENT_MARKS)) or bool(TOTAL.fullmatch(text))


def marked(text: str) -> str:
    """Return text that had an apostrophe in front, a spreadsheet's sign to take it as it stands."""
    return Verbatim(text) if looks_like_layout(text) else text


def letters(column: int) -> str:
    """Return a spreadsheet's name for a column, counted from 0."""
    rest, last = divmod(column, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + last)


def lines_of(rows: Sequence[Row], table: Table | None, *, typed: bool) -> Lines:
    """Return a header and rows that read back unchanged. `typed` cells can hold a number as such."""
    given = rows if isinstance(rows, Columns) else Columns.of_rows(rows, table.name if table else "The table")
    header = _header(given.cells, table)
    ours = table.by_name if table else header
    listed = Cleaner(_listed, (int, float), clean_text=ANY_TEXT)
    own = Cleaner(partial(stored, typed=typed), (int, float))
    columns = [(listed if name in ours else own).all(given.get(name))[0] for name in header]
    return [[quoted(name, table) for name in header], *map(list, zip(*columns, strict=True))]


def with_long_cells_split(lines: Lines) -> Lines:
    """Return lines in which text that is too long for a sheet's cell goes on in further columns."""
    header, *body = lines = [list(line) for line in lines]
    for index, name in enumerate(list(header)):
        texts = [line[index] if isinstance(line[index], str) else "" for line in body]
        for part, start in enumerate(range(_PIECE, max(map(len, texts), default=0), _PIECE), 2):
            header.append(f"{name} (part {part})")
            for line, text in zip(body, texts, strict=True):
                line.append(text[start : start + _PIECE] or None)
                line[index] = text[:_PIECE] or line[index]
    return lines


def join_long_cells(grid: Grid, names: list[str], top: int) -> None:
    """Undo `with_long_cells_split` below the header in row `top`."""
    for index, name in enumerate(names):
        if (part := _PART.fullmatch(name)) and part[1] in names[:index]:
            first = names.index(part[1])
            texts, rest = (grid.rows.columns.get(each, []) for each in (first, index))
            for row in range(grid.rows.position(top + 1), min(len(texts), len(rest))):
                if isinstance(texts[row], str) and len(texts[row]) >= _PIECE:
                    texts[row], rest[row] = f"{texts[row]}{rest[row]}", ""


def _header(used: Collection[str], table: Table | None) -> list[str]:
    """Return the columns to write: the table's that are required or used, then the user's."""
    ours = (
        [name for name, column in table.by_name.items() if column.required or name in used] if table else []
    )
    return list(dict.fromkeys([*ours, *used]))


def quoted(name: str, table: Table | None) -> str:
    """Return the name of a column or a setting, in quotes if reading would trim it or take it for ours."""
    bare = cells.name_key(re.split(r"[(\[]", name)[0].strip("*: "))
    mistaken = table and name not in table.by_name and bare in table.by_key and name.strip("*:") != name
    return json_text.one_line(name) if mistaken or name != name.strip() or name[:1] in '"' else name


def unquoted(cell: Any) -> str:
    """Undo `quoted`."""
    name = str(cells.plain(cell)).strip()
    with suppress(InputError):
        if name.startswith('"') and json_text.one_line(exact := json_text.loads(name, "")) == name:
            return Verbatim(exact)
    return name


def _listed(value: Any) -> Any:
    """Return a list as words, or as JSON where spaces would not show where an item ends."""
    if not isinstance(value, list | tuple):
        return value
    parts = [str(part) for part in value]
    plain = not re.search(r"[\s,;\[]", "".join(parts))
    return " ".join(parts) if plain else json_text.one_line(value)


def stored(value: Any, *, typed: bool) -> Any:
    """Return a value of the user's own for a cell. An apostrophe tells the text [1] from the list."""
    if isinstance(value, list | tuple | Mapping):
        return json_text.one_line(value)
    if isinstance(value, str) and not isinstance(restored(value.lstrip("'"), typed=typed), str):
        return "'" + value
    return value


def restored(cell: Any, *, typed: bool) -> Any:
    """Undo `stored`. Text is a number or a list only if spelled just as we would, so 007 stays 007."""
    if not isinstance(cell, str):
        return cell
    bare = cell.lstrip("'")
    if not (bare.startswith(("[", "{")) or (not typed and _NUMBER_OR_TRUTH.fullmatch(bare))):
        return cell
    try:
        value = json_text.loads(bare, "")
    except InputError:
        return cell
    if json_text.one_line(value) != bare:
        return cell
    return value if bare == cell else cell[1:]
