"""Finds out whether the demand in a sheet or a CSV file is a grid, or is given by head counts."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from hadr.columns import COMMODITIES, DEMAND, SHORT_DEMAND, Table
from hadr.files.grid import Grid, unquoted
from hadr.files.header import filled_cells, find_header, known_column
from hadr.reading import cells, short_demand


def table_for(
    table: Table, grids: Mapping[str, Grid], read: Mapping[str, Iterable[Mapping[str, Any]]]
) -> Table:
    """Return a table with the columns that it has in this scenario. `read` are the tables before it."""
    grid = grids.get(DEMAND.name)
    if table.name not in (COMMODITIES.name, DEMAND.name) or not grid or not grid.rows:
        return table
    goods = []
    for row in read.get(COMMODITIES.name, ()):
        with suppress(cells.CellError):  # the model says what is wrong with the cell
            goods.append(cells.text(row["id"]))
    return short_demand.table_for(table, _short_labels(grid), goods)


def _short_labels(grid: Grid) -> list[str]:
    top = find_header(grid, SHORT_DEMAND)
    header = [grid.rows.get(number, []) for number in (top - 1, top, top + 1)]  # it may take two rows
    named = ((index, known_column(cell, DEMAND)) for row in header for index, cell in enumerate(row))
    where = {column.name: index for index, column in named if column}
    node = where.get("node", 0)
    if (quantity := where.get("quantity")) is not None:
        below = zip(grid.rows.below(top, quantity), grid.rows.below(top, node), strict=True)
        if all(cells.is_empty(place) for amount, place in below if cells.is_empty(amount)):
            return []
    header = [row for row in header if _is_empty(row, node) or known_column(row[node], DEMAND)]
    return [unquoted(cell) for row in (grid.rows[top], *header) for cell in filled_cells(row)]


def _is_empty(row: list[object], index: int) -> bool:
    return len(row) <= index or cells.is_empty(row[index])
