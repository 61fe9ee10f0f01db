"""Writes out the demand rows that are a line of a grid or a head count: one row for each commodity."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from hadr import limits
from hadr.columns import DEMAND, RATIONS
from hadr.reading.rows import Entry, Faults, Reader

Row = Mapping[str, Any]

_DIGITS = 12  # of a product, so that 3 times 0.1 is 0.3


def ration_faults(goods: Entry) -> Faults:
    if all(name in goods.table.by_name and goods.row[name] is not None for name in RATIONS):
        yield RATIONS[0], f"is filled in, but so is {RATIONS[1]}. Keep one."


def short_row_faults(entry: Entry, rationed: Mapping[str, Row]) -> Faults:
    """`rationed` are the commodities that have a ration."""
    row, grid = entry.row, _grid_cells(entry)
    if row["commodity"] is not None or row["quantity"] is not None:
        if grid:
            yield next(iter(grid)), "is filled in, but so is commodity or quantity. Give it a row of its own."
        elif row["commodity"] is None:
            yield "commodity", "is empty, but is required beside a quantity. Fill it in."
        elif row["quantity"] is None and row["people"] is None:
            yield "quantity", "is empty, but is required. Fill it in, or give people."
        elif row["quantity"] is None and row["commodity"] not in rationed:
            yield "people", f"needs a ration. In commodities, give {row['commodity']} {' or '.join(RATIONS)}."
    elif not any(column.key for column in entry.table.columns):
        if row["people"] is None:
            yield "people", "is empty, and so are commodity and quantity. Fill it in, or remove the row."
        elif not rationed:
            yield "people", f"needs a ration. In commodities, fill in a column {' or '.join(RATIONS)}."


def spread_faults(entry: Entry) -> Faults:
    sd, quantity = entry.row["quantity_sd"], entry.row["quantity"]
    if sd and quantity is None:
        yield (
            "quantity_sd",
            "is filled in, but quantity is not. Use the setting quantity_spread for such rows.",
        )
    elif sd and sd > limits.NEED_SPREAD * quantity:
        yield (
            "quantity_sd",
            f"is {sd:,g}, but may be at most {limits.NEED_SPREAD} times the quantity, {quantity:,g}.",
        )


def with_rations(commodities: list[Entry]) -> dict[str, Row]:
    rows = (goods.row for goods in commodities)
    return {row["id"]: row for row in rows if any(row.get(name) is not None for name in RATIONS)}


def one_for_each_commodity(reader: Reader, demand: list[Entry], commodities: list[Entry]) -> list[Entry]:
    """Return the entries, with rows ID/COMMODITY in place of each that names no commodity."""
    if not demand or demand[0].table is DEMAND:
        return demand
    rationed, found = with_rations(commodities), list[Entry]()
    order = {goods.row["id"]: goods.number for goods in commodities}  # whatever the order of a grid's columns
    taken = {entry.row["id"] for entry in demand if entry.row["commodity"] is not None}
    empty = []
    for entry in demand:
        needs = sorted(_needs(entry, rationed), key=lambda need: order[need.row["commodity"]])
        empty += [entry] * (not needs)
        found += needs
        if len(found) > limits.ROWS:
            reader.faults.append(f"demand makes more than {limits.ROWS:,} needs, the most that hadr takes.")
            return demand
        for name in (need.row["id"] for need in needs if entry.row["commodity"] is None):
            if name in taken:
                reader.fault(entry, "id", f"makes a row named {name!r}, but so does another. Rename one.")
            taken.add(name)
    if empty:
        more = f" The same holds for {len(empty) - 1:,} more." * (len(empty) > 1)
        reader.notes.append(f"{empty[0].place()} gives no quantity, so nothing is needed for it.{more}")
    return found


def _needs(entry: Entry, rationed: Mapping[str, Row]) -> Iterator[Entry]:
    row = entry.row
    if row["quantity"] is not None:
        yield _need(entry, {} if row["people"] is None else {"people": row["people"]})
    elif row["commodity"] is not None:
        yield _need(entry, {"quantity": _for_people(row, rationed[row["commodity"]])})
    else:
        rations = {} if row["people"] is None else rationed
        quantities = {name: _for_people(row, goods) for name, goods in rations.items()} | _grid_cells(entry)
        for name, quantity in quantities.items():
            cells = {"id": f"{row['id']}/{name}", "commodity": name, "quantity": quantity}
            is_once = name in rations and rations[name]["per_person"] is not None
            yield _need(entry, cells | ({"repeat": 1} if is_once and row["repeat"] > 1 else {}))


def _grid_cells(entry: Entry) -> dict[str, float]:
    columns = entry.table.by_name
    filled = ((name, cell) for name, cell in entry.given.items() if cell is not None)
    return {name: cell for name, cell in filled if name in columns and columns[name].key}


def _for_people(row: Row, goods: Row) -> float:
    """A daily ration lasts until the next deadline. Nobody is left out for lack of a whole pack."""
    each = goods["per_person"]
    if each is None:
        each = goods["per_person_per_day"] * row["every"] / 24
    quantity = _rounded(row["people"] * each)
    if pack := goods["pack"]:
        quantity = _rounded(math.ceil(min(_rounded(quantity / pack), limits.NUMBER)) * pack)
    return int(quantity) if quantity.is_integer() else quantity


def _rounded(number: float) -> float:
    return float(f"{number:.{_DIGITS}g}")


def _need(entry: Entry, cells: Row) -> Entry:
    """Return a plain demand row that has these cells, and the others of `entry`."""

    def plain(old: Row) -> dict[str, Any]:
        kept = (name for name in old if name in DEMAND.by_name or name not in entry.table.by_name)
        return {**{name: old[name] for name in kept}, **cells}

    given, row = plain(entry.given), plain(entry.row)
    if row["repeat"] == 1:
        given.pop("every", None)
        row["every"] = DEMAND.by_name["every"].default
    return replace(entry, table=DEMAND, given=given, row=row)
