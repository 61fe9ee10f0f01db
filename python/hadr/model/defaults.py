"""What empty cells mean where that depends on other cells, or on the scenario's format."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from hadr.reading.rows import Entry

Row = Mapping[str, Any]

_CORRELATION = {"flexible": 0.3, "timetable": 0}
_IN_FIRST_FORMAT: dict[str, dict[str, Any]] = {
    "settings": {"orders": "timetable", "thrift": 0, "grace": 0},
    "commodities": {"importance": 1},
    "vehicles": {"max_trips": 1, "max_stops": 1},
}


def migrate(entries: Mapping[str, list[Entry]]) -> None:
    """Fill in the defaults of `hadr-scenario/1`, so that its tables mean the same in the present format."""
    for table, cells in _IN_FIRST_FORMAT.items():
        for entry in entries[table]:
            is_limited_daily = any(name in entry.given for name in ("trips_per_day", "hours_per_day"))
            for name, cell in cells.items():
                if name not in entry.given and not (name == "max_trips" and is_limited_daily):
                    entry.given[name] = entry.row[name] = cell


def fill_in(settings: Entry, commodities: list[Entry], demand: list[Entry]) -> None:
    """Complete the rows. `demand` has an entry for each commodity and deadline."""
    if settings.row["correlation"] is None:
        settings.row["correlation"] = _CORRELATION[settings.row["orders"]]
    is_even = not has_importance(goods.given for goods in commodities)
    even = even_importance(entry.row for entry in demand) if is_even else {}
    for goods in commodities:
        if goods.row["importance"] is None:
            goods.row["importance"] = even.get(goods.row["id"], 1)

    by_id = {goods.row["id"]: goods.row for goods in commodities}
    for row in (entry.row for entry in demand):
        if row["quantity_sd"] is None:
            row["quantity_sd"] = settings.row["quantity_spread"] * row["quantity"]
        for column in ("late_tolerance", "min_share"):
            if row[column] is None:
                own = by_id.get(row["commodity"], row)[column]
                row[column] = settings.row[column] if own is None else own


def has_importance(given_commodities: Iterable[Row]) -> bool:
    return any("importance" in goods for goods in given_commodities)


def even_importance(demand: Iterable[Row]) -> dict[str, float]:
    """Return the importance by which the whole need of each commodity counts the same."""
    totals: dict[str, float] = defaultdict(float)
    for row in demand:
        totals[row["commodity"]] += row["quantity"]
    return {name: 1 / total for name, total in totals.items() if total > 1e-18}
