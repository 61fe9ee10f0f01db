"""Reads a table of disasters: rows of demand, each with the name of its disaster."""

import os
from collections import defaultdict
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

from hadr import limits
from hadr.columns import DEMAND, DISASTER_COLUMNS, Table
from hadr.errors import InputError
from hadr.files import short_demand
from hadr.files.tables import Form, Source, read_rows
from hadr.model.revision import known_routes, known_rows, with_tables
from hadr.model.scenario import Rows, Scenario, given_demand, given_tables
from hadr.reading import cells
from hadr.reading.clock import Clock
from hadr.reading.rows import Entry, Reader

_OWN = Table("disasters", "", DISASTER_COLUMNS)


class Disaster(NamedTuple):
    name: str
    chance: float  # those of all add up to 1
    scenario: Scenario  # with its need as the demand


def read_disasters(scenario: Scenario, disasters: Rows) -> list[Disaster]:
    """Return those that need anything and can happen, in the table's order."""
    reader = Reader(Clock())
    given = _rows_of_file(scenario, disasters) if isinstance(disasters, str | os.PathLike) else disasters
    rows = reader.listed(_OWN, given)
    entries = reader.read(_OWN, rows)
    reader.finish()
    spellings: dict[str, str] = {}
    names = [spellings.setdefault(cells.key(e.row["disaster"]), e.row["disaster"]) for e in entries]
    chances = _chances(reader, entries, names)
    reader.finish()

    whole, needs = scenario.replace(demand=list(map(_of_disaster, rows, names))), defaultdict(list)
    for row, own in zip(whole.demand, given_demand(whole), strict=True):
        if row["quantity"] > 0 and chances[row["disaster"]] > 0:
            needs[row["disaster"]].append(own)
    if not 0 < len(needs) <= limits.DISASTERS:
        raise InputError(
            f"The table has {len(needs):,} disasters with need, but must have 1 to {limits.DISASTERS:,}."
        )
    tables = {**given_tables(whole), "routes": known_routes(whole)}
    tables |= {name: known_rows(whole, name) for name in ("nodes", "stock")}
    total = sum(map(chances.__getitem__, needs))
    return [
        Disaster(name, chances[name] / total, with_tables(whole, tables | {"demand": demand}))
        for name, demand in needs.items()
    ]


def _rows_of_file(scenario: Scenario, path: str | os.PathLike[str]) -> list[Any]:
    def with_own(table: Table) -> Table:
        return replace(table, name=_OWN.name, columns=(*DISASTER_COLUMNS, *table.columns))

    table, source = DEMAND, Source(path)
    if source.form is not Form.JSON:
        grids = {DEMAND.name: source.single_grid(with_own(DEMAND))}
        table = short_demand.table_for(DEMAND, grids, {"commodities": scenario.commodities})
    return read_rows(path, with_own(table), scenario.commodities)


def _of_disaster(row: Any, name: str) -> Any:
    """Two disasters may use one id. A copy of a file's row still knows its place."""
    own = copy(row) if isinstance(row, dict) else dict(row)
    for label in [label for label in own if cells.name_key(str(label)) in ("id", *_OWN.by_name)]:
        del own[label]
    own["disaster"] = name
    return own


def _chances(reader: Reader, entries: list[Entry], names: list[str]) -> dict[str, float]:
    """One row of a disaster is enough to give its chance."""
    chances: dict[str, float] = {}
    for entry, name in zip(entries, names, strict=True):
        if (chance := entry.row["chance"]) is not None and chances.setdefault(name, chance) != chance:
            reason = f"is {chance:g}, but an earlier row of {name} has {chances[name]:g}. Give it one chance."
            reader.fault(entry, "chance", reason)
    for name, entry in dict(zip(reversed(names), reversed(entries), strict=True)).items() if chances else ():
        if name not in chances:
            reader.fault(entry, "chance", f"is empty for {name}. Give every disaster a chance, or none.")
    return chances or dict.fromkeys(names, 1.0)
