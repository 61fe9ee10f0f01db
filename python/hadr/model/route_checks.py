"""Checks the routes table. Whole columns show which rows need a look, and only those become entries."""

import math
from collections import Counter
from itertools import repeat
from operator import eq, gt, mul

from hadr import limits
from hadr.model.routes import Routes
from hadr.reading import laws
from hadr.reading.by_columns import Columns, holding, swapped, where
from hadr.reading.rows import Entry, Faults, Read, Reader

_COMPLETED = ("distribution", "mean", "sd")


def namesakes(read: Read) -> list[int]:
    """Return the rows that have the id of another."""
    ids = Routes(read.given, 0).column("id") if "id" in read.given.cells else ()
    if len(set(ids)) == len(ids):
        return []
    return list(holding(ids, {name for name, count in Counter(ids).items() if count > 1}))


def completed(reader: Reader, read: Read, spread: float) -> tuple[Columns, Routes]:
    """Return the cells as they were given, and the routes that they make. Tell the reader of each fault."""
    cells, worked_out = read.given.replace(read.hours), {}
    for index in sorted(_doubtful(cells) - read.unsound):
        route = read.entry(index)
        for fault in (*_route_faults(route), *laws.complete(route.row, route.given, spread)):
            reader.fault(route, *fault)
        worked_out[index] = {name: route.row[name] for name in _COMPLETED}
    used = set(filter(read.given.has, read.given.cells))
    # An empty cell of ours shows that a close name beside it is no slip.
    kept = {ours for name, ours in read.beside.items() if name in used}
    given = {name: column for name, column in read.given.cells.items() if name in used | kept}
    return Columns(given, len(cells), kept), Routes(cells.edited(worked_out), spread)


def _doubtful(cells: Columns) -> set[int]:
    """Return every row that may have a fault, or whose mean or sd has to be worked out."""
    rows = {*where(map(eq, cells.get("from"), cells.get("to"))), *cells.empty("mean")}
    rows.update(*map(cells.filled, laws.SHAPE_COLUMNS))
    names = cells.cells.get("distribution", ())
    rows.update(holding(names, set(names) - {None, *laws.BY_MEAN_AND_SD}))
    for name, factor, bound in (("sd", limits.SPREAD, "mean"), ("opens", 1, "closes")):
        if name in cells.cells and bound in cells.cells:
            numbers, bounds = (swapped(cells.get(each), {None: math.nan}) for each in (name, bound))
            rows.update(where(map(gt, numbers, map(mul, bounds, repeat(factor)))))
    return rows


def _route_faults(route: Entry) -> Faults:
    row, given = route.row, route.given
    if row["from"] == row["to"]:
        yield "to", f"is {row['to']!r}, but so is from. A route must lead somewhere else."
    if "opens" in given and "closes" in given and row["closes"] < row["opens"]:
        advice = "For a route that is shut in between, write two rows."
        yield "closes", f"is {given['closes']}, but must not be before opens, {given['opens']}. {advice}"
