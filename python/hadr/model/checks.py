"""Reads a scenario's tables, and checks what no single cell shows: ids, references, and cells in pairs."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from hadr.model import cells, laws, limits
from hadr.model.cells import CellError
from hadr.model.clock import Clock, zone_named
from hadr.model.columns import SETTINGS, TABLES
from hadr.model.near import Ids
from hadr.model.rows import Entry, Reader

Entries = dict[str, list[Entry]]
Faults = Iterator[tuple[str, str]]  # a column, and what is wrong with it

_INHERITED = ("late_tolerance", "min_share")


def read_tables(reader: Reader, tables: Mapping[str, Any]) -> Entries:
    """Return the entries of all seven tables, completed. Sets the reader's clock."""
    settings = reader.read(SETTINGS, [_settings_row(reader, tables.get("settings"))])[0]
    reader.clock = _clock(reader, settings)
    entries = {
        name: reader.read(table, tables.get(name)) for name, table in TABLES.items() if name != "settings"
    }
    ids = {name: _identify(reader, rows) for name, rows in entries.items()}
    for name, rows in entries.items():
        for column in TABLES[name].columns:
            if column.refers in ("nodes", "commodities"):
                reader.resolve(rows, column.name, ids[column.refers], f"an id in {column.refers}")
    _unify_types(entries["vehicles"], entries["routes"])
    names = [vehicle.row[column] for vehicle in entries["vehicles"] for column in ("id", "type")]
    if names:  # with the whole fleet taken out, the routes may stay
        reader.resolve(entries["routes"], "vehicle", Ids(filter(None, names)), "an id or a type in vehicles")

    def route_faults(route: Entry) -> Faults:
        yield from _route_faults(route)
        yield from laws.complete(route.row, route.given, settings.row["spread"])

    checks: dict[str, Callable[[Entry], Faults]] = {
        "nodes": _node_faults,
        "stock": _stock_faults,
        "vehicles": _vehicle_faults,
        "routes": route_faults,
    }
    for name, check in checks.items():
        for entry in entries[name]:
            for fault in check(entry) if entry.sound else ():
                reader.fault(entry, *fault)
    _check_totals(reader, entries)
    _inherit(settings, entries)
    return {"settings": [settings], **entries}


def _settings_row(reader: Reader, settings: Any) -> Mapping[Any, Any]:
    """Return settings as one row, from a mapping or from a table of `setting` and `value`."""
    if settings is None or isinstance(settings, Mapping):
        return settings or {}
    try:
        rows = settings.to_dict("records") if hasattr(settings, "columns") else settings
        pairs = list(rows.items()) if hasattr(rows, "items") else [(r["setting"], r["value"]) for r in rows]
        row = dict(pairs)
    except (KeyError, TypeError):
        reader.faults.append("settings must map names to values, or have the columns setting and value.")
        return {}
    if len(row) < len(pairs):
        names = [name for name, _ in pairs]
        reader.faults += [f"settings: {name} is given twice." for name in row if names.count(name) > 1]
    return row


def _clock(reader: Reader, settings: Entry) -> Clock | None:
    start, zone = settings.row["start"], settings.row["timezone"]
    if start is None:
        return Clock() if settings.sound or "start" not in settings.source else None
    try:
        return Clock.starting(cells.moment(start), zone_named(zone) if zone else None)
    except CellError as error:
        reader.fault(settings, "start", error)
        return None


def _identify(reader: Reader, entries: list[Entry]) -> Ids:
    """Give an id to each row that may go without, and see that no two are the same."""
    first: dict[str, Entry] = {}
    for entry in entries:
        if entry.row["id"] is None and entry.table.id_prefix:
            entry.row["id"] = f"{entry.table.id_prefix}-{entry.number}"
        name = entry.row["id"]
        if name is not None and (other := first.setdefault(name, entry)) is not entry:
            implied = "" if "id" in entry.given and "id" in other.given else ", counting ids left empty"
            reason = f"but so is that of {other.place()}{implied}. Give each row an id of its own."
            reader.fault(entry, "id", CellError(name, reason))
    return Ids(first)


def _unify_types(vehicles: list[Entry], routes: list[Entry]) -> None:
    """Give one spelling to types that differ only in case and spacing, unless the routes tell them apart."""
    named = {route.row["vehicle"] for route in routes}
    alike: dict[str, list[Entry]] = defaultdict(list)
    for vehicle in vehicles:
        if vehicle.row["type"] is not None:
            alike[cells.key(vehicle.row["type"])].append(vehicle)
    for group in alike.values():
        spellings = named & {vehicle.row["type"] for vehicle in group} or {group[0].row["type"]}
        for vehicle in group if len(spellings) == 1 else ():
            vehicle.given["type"] = vehicle.row["type"] = min(spellings)


def _both(entry: Entry, first: str, second: str) -> Faults:
    for column, other in ((first, second), (second, first)):
        if entry.row[column] is None and entry.row[other] is not None:
            yield column, f"is empty, but {other} is not. Give both or neither."


def _node_faults(node: Entry) -> Faults:
    return _both(node, "lat", "lon")


def _stock_faults(stock: Entry) -> Faults:
    return _both(stock, "route", "departed")


def _vehicle_faults(vehicle: Entry) -> Faults:
    count = vehicle.row["count"]
    for column in ("unit_available", "unit_max_trips"):
        if (own := vehicle.row[column]) and len(own) != count:
            yield column, f"has {len(own)} values, but count is {count}. Give one for each unit."


def _route_faults(route: Entry) -> Faults:
    row, given = route.row, route.given
    if row["from"] == row["to"]:
        yield "to", f"is {row['to']!r}, but so is from. A route must lead somewhere else."
    if "opens" in given and "closes" in given and row["closes"] < row["opens"]:
        advice = "For a route that is shut in between, write two rows."
        yield "closes", f"is {given['closes']}, but must not be before opens, {given['opens']}. {advice}"


def _check_totals(reader: Reader, entries: Entries) -> None:
    units = sum(vehicle.row["count"] for vehicle in entries["vehicles"])
    if units > limits.UNITS:
        reader.faults.append(
            f"vehicles: count adds up to {units:,}, but hadr takes at most {limits.UNITS:,}."
        )
    needs = {word for goods in entries["commodities"] for word in cells.key(goods.row["needs"]).split()}
    if len(needs) > limits.NEEDS:
        reader.faults.append(
            f"commodities: needs has {len(needs):,} different words, but hadr takes at most {limits.NEEDS}."
        )


def _inherit(settings: Entry, entries: Entries) -> None:
    """Hand `late_tolerance` and `min_share` down to the demand rows that leave them empty."""
    commodities = {goods.row["id"]: goods.given for goods in entries["commodities"]}
    for demand in entries["demand"]:
        goods = commodities.get(demand.row["commodity"], {})
        for column in _INHERITED:
            if demand.row[column] is None:
                demand.row[column] = goods.get(column, settings.row[column])
