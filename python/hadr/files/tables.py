"""Finds tables in a JSON file, a CSV file, a folder of them or a workbook."""

import difflib
import logging
import os
from collections.abc import Iterable, Mapping
from enum import Enum
from pathlib import Path
from typing import Any

from hadr.columns import NODES, Table
from hadr.errors import InputError, Located
from hadr.files import csv_text, json_text, output, short_demand
from hadr.files.grid import Grid, Row
from hadr.files.layout import rows_of, table_of
from hadr.files.output import AnyPath
from hadr.files.source import read_bytes
from hadr.model.collector import collector_paused
from hadr.reading import cells
from hadr.reading.by_columns import Columns, LocatedColumns
from hadr.reading.clock import Clock
from hadr.reading.near import Ids
from hadr.reading.rows import Reader
from hadr.reading.units import Units

_log = logging.getLogger("hadr")


class Form(Enum):
    JSON = "json"
    CSV = "csv"
    FOLDER = "folder"
    WORKBOOK = "workbook"


_FORMS = {".json": Form.JSON, ".csv": Form.CSV, ".tsv": Form.CSV, ".txt": Form.CSV}
_FORMS |= dict.fromkeys((".xlsx", ".xlsm", ".xls", ".ods"), Form.WORKBOOK)
_OTHER_SPREADSHEETS = (".xlsb", ".fods", ".numbers")


class Source:
    """A file or a folder, with the tables in it under their names as we spell them."""

    def __init__(self, path: AnyPath) -> None:
        self.path = Path(path)
        self.notes: list[str] = []
        self.units = Units(self.notes)
        self.document: Any = None  # of a JSON file
        self.titles: list[str] = []  # of the files or the sheets
        if self.path.suffix.lower() in _OTHER_SPREADSHEETS:
            raise InputError(f"{self.path.name}: hadr reads .xlsx, .xls and .ods. Save it as one of them.")
        if os.path.isdir(output.system_path(self.path)):  # noqa: PTH112  Path.is_dir raises for a long name
            self.form, self.titles = Form.FOLDER, _table_files(self.path)
            return
        data = read_bytes(self.path)
        self.form = _FORMS.get(self.path.suffix.lower()) or _form_of_content(data)
        if self.form is Form.JSON:
            self.document = json_text.parse(data, self.path.name)
        elif self.form is Form.WORKBOOK:
            from hadr.files.workbook import Workbook

            self._workbook = Workbook(data, self.path.name)
            self.titles = self._workbook.titles
        else:
            self._data, self.titles = data, [self.path.name]

    @property
    def typed(self) -> bool:
        """Whether a cell can tell a number from text."""
        return self.form in (Form.JSON, Form.WORKBOOK)

    def names(self) -> list[str]:
        if self.form is Form.JSON:
            return [cells.name_key(key) for key in self.document] if isinstance(self.document, dict) else []
        return [self._name(title) for title in self.titles]

    def tables(self, wanted: Iterable[Table]) -> dict[str, list[Located]]:
        """Return the rows of each wanted table that a folder or a workbook has."""
        return {name: table.rows() for name, table in self.whole_tables(wanted).items()}

    @collector_paused()
    def whole_tables(self, wanted: Iterable[Table]) -> dict[str, LocatedColumns]:
        found = {title: table for table in wanted if (title := self.title_of(table.name))}
        grids = {table.name: grid for table, grid in zip(found.values(), self._grids(found), strict=True)}
        rows: dict[str, LocatedColumns] = {}
        faults = []
        for table in found.values():
            try:
                columns = short_demand.table_for(table, grids, rows)
                rows[table.name] = table_of(grids[table.name], columns, self.notes, self.units)
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(faults)
        return rows

    def single_table(self, table: Table | None) -> list[Located]:
        """Return the table of that name, or else the only one that there is."""
        if self.form is Form.JSON:
            return _json_rows(self.document, self.path.name, table)
        return rows_of(self.single_grid(table), table, self.notes, self.units)

    @collector_paused()
    def single_grid(self, table: Table | None) -> Grid:
        named = self.title_of(table.name) if table else None
        grids = self._grids(dict.fromkeys([named] if named else self.titles, table))
        grids = [grid for grid in grids if max(grid.rows.widths, default=0) > 1] or grids[:1]
        if len(grids) != 1:
            fix = f"Name one of them {table.name}." if table else "Save the one that you mean as a CSV file."
            raise InputError(f"{self.path.name} should hold one table, but has {len(grids)}. {fix}")
        return grids[0]

    def other_titles(self, tables: Iterable[str]) -> list[str]:
        """Return the files or sheets that are none of these. Refuse one that is nearly a missing one."""
        names, known = self.names(), list(tables)
        missing = [name for name in known if name not in names and not name.endswith("_keys")]
        others = {title: name for title, name in zip(self.titles, names, strict=True) if name not in known}
        for title, name in others.items():
            close = [table for table in missing if table in name.split("_")]
            close += difflib.get_close_matches(name, missing, 1, 0.75)
            if close and not name.startswith("x_"):
                raise InputError(
                    f"{self.path.name}: {title!r} is not a table's name. Did you mean {close[0]}? "
                    "If it is your own, start its name with x_."
                )
        return list(others)

    def title_of(self, name: str) -> str | None:
        titles = [title for title in self.titles if self._name(title) == name]
        if len(titles) > 1:
            raise InputError(
                f"{self.path.name}: {' and '.join(map(repr, titles))} are both {name}. Keep one."
            )
        return titles[0] if titles else None

    def log_notes(self) -> None:
        for note in self.notes:
            _log.warning("%s", note)

    def _name(self, title: str) -> str:
        return cells.name_key(title if self.form is Form.WORKBOOK else Path(title).stem)

    def _grids(self, tables: Mapping[str, Table | None]) -> list[Grid]:
        if self.form is Form.WORKBOOK:
            return self._workbook.grids(tables)
        is_folder = self.form is Form.FOLDER
        return csv_text.parse(
            {
                name: (read_bytes(self.path / name) if is_folder else self._data, t)
                for name, t in tables.items()
            }
        )


def read_rows(path: AnyPath, table: Table | None = None, commodities: Iterable[Row] = ()) -> list[Located]:
    """Read one table. With no `table`, the columns are the user's own. An empty cell is None or left out.

    A unit beside a quantity must be the one that its row of `commodities` has.
    """
    source = Source(path)
    for commodity in commodities:
        source.units.count_in(commodity, "the scenario")
    rows = source.single_table(table)
    source.log_notes()
    return rows


def clean_rows(rows: Any, table: Table, clock: Clock | None) -> list[dict[str, Any]]:
    """Return rows or a data frame as JSON holds them, or raise `InputError` with every fault.

    No node is known here, so a column close to `node` is kept. It is judged when the rows are used.
    """
    reader = Reader(clock, {NODES.name: Ids(())})
    entries = reader.read(table, rows)
    reader.finish()
    return [{name: cells.plain(cell) for name, cell in entry.given.items()} for entry in entries]


def _table_files(folder: Path) -> list[str]:
    """Return the names of a folder's CSV files, less those that systems and spreadsheets leave behind."""
    try:
        names = sorted(
            file.name
            for file in output.system_path(folder).iterdir()
            if file.suffix.lower() in (".csv", ".tsv")
        )
    except OSError as error:
        raise InputError(f"{folder} cannot be read: {error.strerror}.") from None
    return [name for name in names if not name.startswith((".", "~"))]


def _form_of_content(data: bytes) -> Form:
    if data.startswith(csv_text.WORKBOOK_MARKS):
        return Form.WORKBOOK
    return Form.JSON if data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] in b"[{" else Form.CSV


def _json_rows(document: Any, name: str, table: Table | None) -> list[Located]:
    if isinstance(document, dict):
        lists = [value for value in document.values() if isinstance(value, list | Columns)]
        document = document.get(table.name) if table else lists[0] if len(lists) == 1 else None
    if not isinstance(document, list | Columns) or not all(isinstance(row, dict) for row in document):
        raise InputError(f"{name} must hold a list of rows, with an object for each row.")
    return [Located(row, f"{name}, row {number}") for number, row in enumerate(document, 1)]
