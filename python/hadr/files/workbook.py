"""Reads the sheets of an .xlsx, .xls or .ods workbook, each through the module for its format.

The libraries that read all three formats give neither number formats nor formulas.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module

from hadr.errors import InputError
from hadr.files.archive import Archive
from hadr.files.grid import Grid


class Workbook:
    def __init__(self, data: bytes, name: str) -> None:
        self._name = name
        with self._reading():
            archive = Archive(data, name) if data.startswith(b"PK") else None
            kind = "xls" if archive is None else "ods" if "content.xml" in archive.parts else "xlsx"
            self._book = import_module(f"hadr.files.{kind}").Book(archive or data, name)
        self.titles: list[str] = self._book.titles

    def grids(self, titles: Iterable[str]) -> list[Grid]:
        grids = {title: Grid(f"sheet {title}") for title in titles}
        with self._reading():
            self._book.fill(grids)
        for grid in grids.values():
            grid.finish()
        return list(grids.values())

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, ImportError, MemoryError):
            raise
        except Exception as error:  # the libraries raise errors of every kind for a damaged file
            raise InputError(
                f"{self._name} is damaged, has a password, or is not a workbook. "
                "Open it, and save it as .xlsx with no password."
            ) from error
