"""Tells what each label of a table names: a column of ours, one of the user's own, or a slip."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from hadr.columns import SETTINGS, Column, Table
from hadr.reading import cells, values
from hadr.reading.by_columns import Cells, Columns
from hadr.reading.near import Ids, missed_name


class Header:
    def __init__(
        self, table: Table, source: Columns, rows: Sequence[Mapping[Any, Any]], ids: Mapping[str, Ids]
    ) -> None:
        """`rows` are those of `source` as they were given. `ids` are those of the tables that are known."""
        self._table, self._rows, self._ids = table, rows, ids
        self.cells: dict[str, Cells] = {}  # by our name for each column
        self.beside: dict[str, str] = {}  # the user's names that are close to one of ours that is there too
        self.faults: list[tuple[int, str, str]] = []  # each with a row and a name that give its place
        self.reported: set[str] = set()  # the names that those faults are about
        self._unknown: list[str] = []
        labels: dict[str, list[Any]] = {}
        for label in source.cells:
            labels.setdefault(self._name(label), []).append(label)
        for name, (first, *others) in labels.items():
            self.cells[name] = self._merged(name, [first, *others]) if others else source.cells[first]
            if name not in table.by_name and not cells.name_key(name).startswith("x_"):
                self._read_unknown(name, first, is_there=labels)

    def notes(self) -> Iterator[str]:
        if self._unknown:
            kind = "setting" if self._table is SETTINGS else "column"
            names = ", ".join(map(repr, self._unknown))
            is_grid = any(column.key for column in self._table.columns)
            goods = " If it holds goods that are needed, add them to commodities under that id." * is_grid
            yield f"{self._table.name}: not a {kind} that hadr plans with, and kept as it is: {names}.{goods}"

    def _name(self, label: object) -> str:
        column = self._table.by_name.get(str(label)) or self._table.by_key.get(cells.name_key(str(label)))
        return column.name if column else str(label)

    def _merged(self, name: str, labels: list[Any]) -> Cells:
        """Each row may spell a name in its own way, but only in one."""
        found = [[row[label] for label in labels if label in row] for row in self._rows]
        if twice := [index for index, some in enumerate(found) if len(some) > 1]:
            self._report(twice[0], name, f"{name} is given twice, spelt in two ways. Remove one.")
        return [some[-1] if some else None for some in found]

    def _read_unknown(self, name: str, label: object, is_there: Mapping[str, object]) -> None:
        """A name close to one that the table lacks is a slip, unless its cells could not be that column's."""
        key = missed_name(name, self._table.by_key)
        meant = key and self._table.by_key[key].name
        if meant and meant in is_there:
            self.beside[name] = meant
        elif meant and self._could_be(self._table.by_name[meant], self.cells[name]):
            first = next((index for index, row in enumerate(self._rows) if label in row), 0)
            mine = f"If it is your own, name it {'x_' + name!r}."
            self._report(first, name, f"{name!r} is not a name that hadr knows. Did you mean {meant}? {mine}")
            self.reported.add(meant)
            return
        self._unknown.append(name)

    def _could_be(self, column: Column, found: Cells) -> bool:
        ids = self._ids.get(column.refers)
        distinct = dict(zip(map(id, found), found, strict=True)).values()
        return column.required or any(values.could_hold(column, cell, ids) for cell in distinct)

    def _report(self, index: int, name: str, fault: str) -> None:
        if name not in self.reported:
            self.reported.add(name)
            self.faults.append((index, name, fault))
