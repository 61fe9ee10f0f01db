"""Reads a scenario's tables, and checks what no single cell shows: ids, references, and cells in pairs."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from hadr import limits
from hadr.columns import DEMAND, RISKS, ROUTES, SETTINGS, TABLES, UNIT_COLUMNS, VEHICLES
from hadr.errors import MOST_FAULTS
from hadr.model import defaults, needs, risks, route_checks
from hadr.model.network import roams
from hadr.model.repeats import repeat_notes, write_out
from hadr.model.routes import Routes
from hadr.reading import cells
from hadr.reading.by_columns import Columns
from hadr.reading.cells import CellError
from hadr.reading.clock import Clock
from hadr.reading.near import Ids
from hadr.reading.rows import Entry, Faults, Known, Read, Reader
from hadr.reading.short_demand import short_labels, table_for
from hadr.reading.zones import zone_named

Entries = dict[str, list[Entry]]

_WORDS_IN_AN_ID = 8  # a longer one needs semicolons around it


def read_tables(
    reader: Reader, tables: Mapping[str, Any], *, migrates: bool
) -> tuple[Entries, Columns, Routes]:
    """Return the other tables' entries, then the routes as given and completed. Sets the reader's clock.

    The routes may be `Known` as a whole, with the last two of an earlier answer.
    """
    settings = reader.read(SETTINGS, [tables["settings"]])[0]
    reader.clock = _clock(reader, settings)
    tables = {**tables, DEMAND.name: reader.listed(DEMAND, tables.get(DEMAND.name))}
    entries, ids, labels = {}, reader.ids, short_labels(tables[DEMAND.name])
    for name, table in TABLES.items():
        if table is not SETTINGS and table is not ROUTES:
            entries[name] = reader.read(
                table_for(table, labels, ids.get("commodities", ())), tables.get(name)
            )
            ids[name] = _identify(reader, entries[name] if table is not RISKS else [])
        if table is VEHICLES:
            ids[name] = _vehicle_names(entries)
    if migrates:
        defaults.migrate({"settings": [settings], **entries})
    known = tables.get(ROUTES.name) if isinstance(tables.get(ROUTES.name), Known) else None
    routes = reader.read_whole(ROUTES, None if known else tables.get(ROUTES.name))
    routes.unsound.update(_identify_routes(reader, routes))
    new = {name: [entry for entry in rows if not entry.known] for name, rows in entries.items()}
    for name, rows in new.items():
        for column in TABLES[name].columns:
            if column.refers in ("nodes", "commodities") and not column.many:
                reader.resolve(rows, column.name, ids[column.refers], f"an id in {column.refers}")
    for end in ("from", "to"):
        reader.resolve_whole(routes, end, ids["nodes"], "an id in nodes")
    for vehicle in new["vehicles"]:
        _resolve_places(reader, vehicle, ids["nodes"])
    _unify_types(new["vehicles"], known.given if known else routes.given)
    if entries["vehicles"]:  # with the whole fleet taken out, the routes may stay
        reader.resolve_whole(routes, "vehicle", _vehicle_names(entries), "an id or a type in vehicles")

    rationed = needs.with_rations(entries["commodities"])
    goods_are_sound = all(goods.sound for goods in entries["commodities"])

    def demand_faults(demand: Entry) -> Faults:
        if demand.table is not DEMAND and goods_are_sound:
            yield from needs.short_row_faults(demand, rationed)
        yield from needs.spread_faults(demand)

    checks: dict[str, Callable[[Entry], Faults]] = {
        "commodities": needs.ration_faults,
        "nodes": _node_faults,
        "stock": _stock_faults,
        "demand": demand_faults,
        "vehicles": _vehicle_faults,
        "risks": risks.time_faults,
    }
    for name, check in checks.items():
        for entry in new[name]:
            for fault in check(entry) if entry.sound else ():
                reader.fault(entry, *fault)
    given, complete = known or route_checks.completed(reader, routes, settings.row["spread"])
    _check_totals(reader, entries)
    risks.check_chances(reader, entries[RISKS.name])
    return {"settings": [settings], **entries}, given, complete


def written_out_demand(reader: Reader, entries: Entries) -> list[Entry]:
    """Return a demand entry for each commodity and deadline. If the table has just those, return it."""
    demand = write_out(
        reader, needs.one_for_each_commodity(reader, entries["demand"], entries["commodities"])
    )
    reader.notes += repeat_notes(entries["demand"])
    if not reader.faults:
        defaults.fill_in(entries["settings"][0], entries["commodities"], demand)
    return demand


def settings_row(reader: Reader, settings: Any) -> Mapping[Any, Any]:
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


def _identify_routes(reader: Reader, routes: Read) -> list[int]:
    """Return the rows that have the id of an earlier one."""
    entries = {index: routes.entry(index) for index in route_checks.namesakes(routes)[: 2 * MOST_FAULTS + 2]}
    _identify(reader, list(entries.values()))
    return [index for index, entry in entries.items() if not entry.sound]


def _vehicle_names(entries: Entries) -> Ids:
    """Return what a route may call a vehicle."""
    return Ids(filter(None, (entry.row[name] for entry in entries["vehicles"] for name in ("id", "type"))))


def _resolve_places(reader: Reader, vehicle: Entry, nodes: Ids) -> None:
    """Replace the lists of places by the ids that they mean, and `any` by all of them."""
    for column in ("ends_at", "unit_node"):
        if not (parts := vehicle.given.get(column)):
            continue
        if column == "ends_at" and cells.key(" ".join(parts)) == "any" and nodes.find("any") is None:
            vehicle.given[column], vehicle.row[column] = "any", tuple(nodes)
            continue
        names = _names_in(parts, nodes)
        for name in dict.fromkeys(name for name in names if nodes.find(name) is None):
            reader.fault(vehicle, column, f"names {name!r}, which is not an id in nodes.{nodes.hint(name)}")
        vehicle.given[column] = vehicle.row[column] = tuple(nodes.find(name) or name for name in names)


def _names_in(parts: Sequence[str], nodes: Ids) -> list[str]:
    """Typed text was split at its spaces. Join the words of an id again, and split at commas too."""
    words = [word for part in parts for word in ([part] if nodes.find(part) else part.split(",")) if word]
    if all(map(nodes.find, words)):
        return words
    names, start = [], 0
    while start < len(words):
        joined = (" ".join(words[start : start + size]) for size in range(1, _WORDS_IN_AN_ID + 1))
        sizes = [size for size, name in enumerate(joined, 1) if nodes.find(name)]
        end = start + max(sizes, default=1)
        names.append(" ".join(words[start:end]))
        start = end
    return names


def _unify_types(vehicles: list[Entry], routes: Columns) -> None:
    """Give one spelling to types that differ only in case and spacing, unless the routes tell them apart."""
    named = set(routes.cells.get("vehicle", ()))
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
    yield from _both(node, "lat", "lon")
    yield from _both(node, "open_from", "open_until")
    opens, closes = node.row["open_from"], node.row["open_until"]
    if opens is not None and (opens == closes or (opens, closes) == ("24:00", "00:00")):
        yield (
            "open_until",
            f"is {closes}, but so is open_from. If the place is always open, leave both empty.",
        )


def _stock_faults(stock: Entry) -> Faults:
    return _both(stock, "route", "departed")


def _vehicle_faults(vehicle: Entry) -> Faults:
    row = vehicle.row
    for column in UNIT_COLUMNS:
        if (own := row[column]) and len(own) != row["count"]:
            yield column, f"has {len(own)} values, but count is {row['count']}. Give one for each unit."
    if not roams(row) and (away := set(row["unit_node"] or ()) - {row["base"]}):
        advice = "Empty its max_stops, or give it ends_at."
        yield "unit_node", f"names {min(away)!r}, but this vehicle can start only at its base. {advice}"
    yield from _both(vehicle, "drives_from", "drives_until")


def _check_totals(reader: Reader, entries: Entries) -> None:
    units = sum(vehicle.row["count"] for vehicle in entries["vehicles"])
    if units > limits.UNITS:
        reader.faults.append(
            f"vehicles: count adds up to {units:,}, but hadr takes at most {limits.UNITS:,}."
        )
    words = {word for goods in entries["commodities"] for word in cells.key(goods.row["needs"]).split()}
    if len(words) > limits.NEEDS:
        reader.faults.append(
            f"commodities: needs has {len(words):,} different words, but hadr takes at most {limits.NEEDS}."
        )
