"""The columns that a scenario has when its demand is a grid, or is given by head counts.

They count only if a demand row has no quantity. Otherwise a column named `people`, or named after a
commodity, is the user's own, whatever it holds.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from hadr.columns import COMMODITIES, DEMAND, RATIONED_COMMODITIES, SHORT_DEMAND, TABLES, Column, Table
from hadr.reading import cells
from hadr.reading.near import missed_name


def short_labels(demand: Sequence[Any]) -> list[str]:
    """Return the names of demand's columns if a row has no quantity, and otherwise none."""
    rows = [row for row in demand if isinstance(row, Mapping)]
    others = [row for row in rows if cells.is_empty(row.get("quantity"))]  # or it is spelt in another way
    if not others:
        return []
    labels = dict.fromkeys(label for header in dict.fromkeys(map(tuple, rows)) for label in header)
    spellings = [label for label in labels if cells.name_key(str(label)) == "quantity"]
    is_short = any(all(cells.is_empty(row.get(label)) for label in spellings) for row in others)
    return list(map(str, labels)) if is_short else []


def table_for(table: Table, labels: Collection[str], goods: Iterable[str]) -> Table:
    """Return a table with the columns that it has beside these `short_labels`. `goods` are commodity ids."""
    if not labels or table.name not in (COMMODITIES.name, DEMAND.name):
        return table
    has_people = any(missed_name(label, ["people"]) for label in labels)
    if table is COMMODITIES:
        return RATIONED_COMMODITIES if has_people else table
    if not (grid := list(_goods_columns(labels, goods))) and not has_people:
        return table
    split = list(SHORT_DEMAND.by_name).index("deadline")
    return replace(
        SHORT_DEMAND, columns=(*SHORT_DEMAND.columns[:split], *grid, *SHORT_DEMAND.columns[split:])
    )


def tables_of(document: Mapping[str, Any]) -> dict[str, Table]:
    """Return the tables of a scenario's JSON form, each with the columns that it has there."""
    labels, goods = short_labels(document[DEMAND.name]), [row["id"] for row in document[COMMODITIES.name]]
    return {name: table_for(table, labels, goods) for name, table in TABLES.items() if name in document}


def _goods_columns(labels: Iterable[str], goods: Iterable[str]) -> Iterator[Column]:
    """Yield a column for each commodity that a label names. One that it nearly names shows up the slip."""
    by_key = defaultdict(list)
    for name in goods:
        if (key := cells.name_key(name)) not in SHORT_DEMAND.by_name:
            by_key[key].append(name)
    keys = (key for key in map(cells.name_key, labels) if key not in SHORT_DEMAND.by_name)
    quantity = SHORT_DEMAND.by_name["quantity"]
    for key in dict.fromkeys(key if key in by_key else missed_name(key, by_key) or "" for key in keys):
        for name in (alike := by_key.get(key, [])):  # ids that are alike must be spelt exactly
            yield replace(quantity, name=name, help=f"How much {name}.", key=name if alike[1:] else key)
