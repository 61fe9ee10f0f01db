"""A table of travel times from Python: a square array, or a data frame whose labels are places."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hadr import limits
from hadr.errors import InputError
from hadr.maps.matrix import Matrix
from hadr.maps.times import Places, label_of, matched, matrix_of
from hadr.model.scenario import Row

_NAME = "table"


def read_array(table: Any, nodes: Sequence[Row], unit: str | None) -> Matrix:
    """Return the ways in a table that has a row for each start. Bare numbers count `unit`, or else hours."""
    places, faults, notes = Places(nodes), list[str](), list[str]()
    times = _times(table)
    if _is_labelled(table, places):
        starts, ends = (
            matched(
                {f"{_NAME}, {side} {n}": label_of(label) for n, label in enumerate(labels, 1)},
                places,
                faults,
                notes,
            )
            for side, labels in (("row", table.index), ("column", table.columns))
        )
    elif times.shape == (len(nodes), len(nodes)):
        starts = ends = list(range(len(nodes)))
    else:
        raise InputError(
            f"{_NAME} has the shape {times.shape}, but nodes has {len(nodes):,} rows. Give a row and a "
            "column for each, in that order, or a data frame whose index and columns are their ids or names."
        )

    def subject(row: int, column: int) -> str:
        return f"{_NAME}: the time from {nodes[starts[row]]['id']} to {nodes[ends[column]]['id']}"

    columns = times.T.tolist()
    return matrix_of(
        columns, nodes, starts, ends, unit=unit, name=_NAME, subject=subject, faults=faults, notes=notes
    )


def _times(table: Any) -> Any:
    if {"from", "to"} <= {label_of(label).lower() for label in getattr(table, "columns", ())}:
        raise InputError(
            f"{_NAME} has the columns from and to, so it holds rows of routes, and is not a square table. "
            "Give it to Scenario or Scenario.replace as routes."
        )
    # A list may mix text and numbers.
    times = np.asanyarray(table, None if hasattr(table, "shape") else object)
    if times.size > limits.CELLS:
        raise InputError(f"{_NAME} has {times.size:,} values, but hadr takes at most {limits.CELLS:,}.")
    return times.astype("timedelta64[us]") if times.dtype.kind == "m" else times  # which Python's times hold


def _is_labelled(table: Any, places: Places) -> bool:
    """A data frame that was given no labels counts from 0. Those numbers are labels only if all are ids."""
    if not hasattr(table, "columns") or not hasattr(table, "index"):
        return False
    sides = (list(table.index), list(table.columns))
    is_counted = all(labels == list(range(len(labels))) for labels in sides)
    return not is_counted or all(places.find(str(label)) >= 0 for labels in sides for label in labels)
