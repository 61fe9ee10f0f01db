"""Reads a table of what-ifs, and makes the scenario that each one describes."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from hadr import limits
from hadr.columns import NODES, UNIT_COLUMNS, VEHICLES, Column, Kind, Table
from hadr.errors import InputError
from hadr.files.tables import read_rows
from hadr.model.problem import most_trips
from hadr.model.scenario import Row, Rows, Scenario, given_tables, written_out
from hadr.model.stretching import stretched
from hadr.reading import cells, values
from hadr.reading.clock import Clock
from hadr.reading.near import Ids
from hadr.reading.rows import Reader

UNCHANGED = "unchanged"  # the case that every scenario has

Cells = dict[str, Any]

# The columns that a change named set_COLUMN fills in.
_SETTABLE = {
    f"set_{name}": (NODES.by_name | VEHICLES.by_name)[name]
    for name in ("max_stops", "max_trips", "trips_per_day", "hours_per_day", "night_speed", "unloading")
}


@dataclass(frozen=True)
class Change:
    """One row of the table."""

    change: str
    id: str | None
    commodity: str | None
    value: Any
    place: str = field(repr=False)


def read_what_ifs(what_ifs: Rows) -> tuple[dict[str, list[Change]], list[str]]:
    """Return the changes of each case, in the table's order, and notes on the table."""
    reader = Reader(Clock())
    rows = read_rows(what_ifs, WHAT_IFS) if isinstance(what_ifs, str | os.PathLike) else what_ifs
    cases: dict[str, list[Change]] = {UNCHANGED: []}
    spellings: dict[str, str] = {}  # "Rain" and "rain" are one case
    for entry in reader.read(WHAT_IFS, rows):
        row = entry.row
        if not entry.sound:
            continue
        for column, reason in _faults(row):
            reader.fault(entry, column, reason)
        change = Change(row["change"], row["id"], row["commodity"], row["value"], entry.place())
        case = spellings.setdefault(cells.key(row["case"]), row["case"])
        cases.setdefault(case, []).append(change)
    reader.finish()
    return cases, reader.notes


def changed(scenario: Scenario, changes: Sequence[Change], *, is_surprise: bool = False) -> Scenario:
    """Return the scenario to plan for. Or else, as a surprise, the one that a finished plan will meet."""
    for change in changes:
        kind = _KINDS[change.change]
        try:
            if not (apply := kind.surprise if is_surprise else kind.apply):
                tested = ", ".join(name for name, other in _KINDS.items() if other.surprise)
                raise InputError(
                    f"{change.change} needs a new plan. A given plan can be tested with {tested}."
                )
            scenario = apply(scenario, change)
        except InputError as error:
            raise InputError(f"{change.place}: {fault}" for fault in error.faults) from None
    return scenario


def _faults(row: Row) -> Iterator[tuple[str, str]]:
    name, value = row["change"], row["value"]
    kind = _KINDS[name]
    if cells.key(row["case"]) == UNCHANGED:
        yield (
            "case",
            f"is {row['case']!r}, which is the name of the case with no changes. Choose another name.",
        )
    for column in ("id", "commodity", "value"):
        if row[column] is None and column in kind.needs:
            yield column, f"is empty, but {name} needs it."
        elif row[column] is not None and column not in kind.needs + kind.may_have:
            yield column, f"is filled in, but {name} does not use it."
    if value is None:
        return
    if name == "add_vehicles" and value % 1:
        yield "value", f"is {value}, but must be a whole number of vehicles."
    elif name in _SETTABLE and (fault := _fault_in(_SETTABLE[name], value)):
        yield "value", fault
    elif name == "slow_routes" and value <= 0:
        yield "value", f"is {value}, but must be above 0. For 20 % longer, write 1.2."
    elif name == "set_chance" and not 0 <= value <= 1:
        yield "value", f"is {value}, but must be a probability from 0 to 1."
    elif name in ("scale_demand", "scale_stock", "set_budget") and value < 0:
        yield "value", f"is {value}, but must be 0 or more."


def _fault_in(column: Column, value: float) -> str | None:
    try:
        values.cleaner(column, dated=False)(value)
    except cells.CellError as error:
        return str(error)
    return None


def _scale_demand(scenario: Scenario, change: Change) -> Scenario:
    chosen = _goods(scenario, "demand", change)

    def scaled(row: Row) -> Cells:
        return {name: row[name] * change.value for name in ("quantity", "quantity_sd") if row[name]}

    return _edited(scenario, "demand", chosen, scaled)


def _scale_stock(scenario: Scenario, change: Change) -> Scenario:
    chosen = _goods(scenario, "stock", change)
    return _edited(scenario, "stock", chosen, lambda row: {"quantity": row["quantity"] * change.value})


def _shift_deadlines(scenario: Scenario, change: Change) -> Scenario:
    chosen = _goods(scenario, "demand", change)
    return _edited(scenario, "demand", chosen, lambda row: {"deadline": row["deadline"] + change.value})


def _set_budget(scenario: Scenario, change: Change) -> Scenario:
    return scenario.replace(settings=given_tables(scenario)["settings"] | {"budget": change.value})


def _lose_base(scenario: Scenario, change: Change) -> Scenario:
    node = _named("id", change.id, (row["id"] for row in scenario.nodes), "an id in nodes")
    fleet = [row for row in scenario.vehicles if row["base"] == node]
    stock = [row for row in scenario.stock if row["node"] == node]
    if not fleet and not stock:
        raise InputError(f"id is {node!r}, which has no vehicles or stock to lose.")
    scenario = _edited(scenario, "vehicles", fleet, lambda row: _resized(row, 0))
    return _edited(scenario, "stock", stock, lambda row: {"quantity": 0})


def _add_vehicles(scenario: Scenario, change: Change) -> Scenario:
    (row,) = _chosen(scenario.vehicles, change.id, lambda row: [row["id"]], "an id in vehicles")
    count = row["count"] + int(change.value)
    if not 0 <= count <= limits.COUNT:
        raise InputError(f"value makes {count} of {row['id']!r}, but a count is from 0 to {limits.COUNT:,}.")
    return _edited(scenario, "vehicles", [row], lambda row: _resized(row, count))


def _set_column(scenario: Scenario, change: Change) -> Scenario:
    column = _SETTABLE[change.change].name
    edits = {column: change.value} | ({"unit_max_trips": None} if column == "max_trips" else {})
    if column in NODES.by_name:
        nodes = _chosen(scenario.nodes, change.id, lambda row: [row["id"]], "an id in nodes")
        return _edited(scenario, "nodes", nodes, lambda row: edits)
    what = "an id or a type in vehicles"
    fleet = _chosen(scenario.vehicles, change.id, lambda row: [row["id"], row["type"]], what)
    if column == "night_speed" and not any(row["drives_from"] for row in fleet):
        raise InputError("set_night_speed changes nothing, since these vehicles have no drives_from.")
    return _edited(scenario, "vehicles", fleet, lambda row: edits)


def _slow_routes(scenario: Scenario, change: Change) -> Scenario:
    return _edited(scenario, "routes", _routes(scenario, change), lambda row: stretched(row, change.value))


def _close_routes(scenario: Scenario, change: Change) -> Scenario:
    # Were the row removed, a row that names the vehicle less closely might take its place.
    return _edited(scenario, "routes", _routes(scenario, change), lambda row: {"max_trips": 0})


def _set_chance(scenario: Scenario, change: Change) -> Scenario:
    risks = _chosen(scenario.risks, change.id, lambda row: [row["id"]], "an id in risks")
    return _edited(scenario, "risks", risks, lambda row: {"chance": change.value})


def _as_sure_risk(scenario: Scenario, change: Change) -> Scenario:
    """Routes that are slow or closed keep their rows, so that a plan for them stays feasible."""
    risks = given_tables(scenario)["risks"]
    name = f"what-if-{len(risks) + 1}"
    if change.value is not None and change.value < 1:
        raise InputError(f"value is {change.value}, but must be 1 or more for a given plan.")
    if change.id is not None:
        scenario = _edited(
            scenario, "routes", _routes(scenario, change), lambda row: {"via": f"{row['via']} {name}"}
        )
    risk = {"id": name, "chance": 1, "via": change.id and name, "slower": change.value}
    return scenario.replace(risks=[*risks, risk])


def _resized(vehicle: Row, count: int) -> Cells:
    edits: Cells = {"count": count}
    fresh = {
        "unit_available": vehicle["available"],
        "unit_max_trips": min(most_trips(vehicle), limits.MAX_TRIPS),
        "unit_node": vehicle["base"],
    }
    for column in UNIT_COLUMNS:
        if own := vehicle[column]:
            edits[column] = [*own, *[fresh.get(column, 0)] * count][:count]
    return edits


def _edited(scenario: Scenario, table: str, chosen: Iterable[Row], edit: Callable[[Row], Cells]) -> Scenario:
    edits = {row["id"]: edit(row) for row in chosen}
    pairs = zip(written_out(scenario)[table], getattr(scenario, table), strict=True)
    return scenario.replace(**{table: [given | edits.get(row["id"], {}) for given, row in pairs]})


def _goods(scenario: Scenario, table: str, change: Change) -> Sequence[Row]:
    """Return the stock or demand rows that a change means."""

    def names(row: Row) -> list[str]:
        once = re.sub(r"#\d+$", "", row["id"])  # ID means all of ID#1, ID/rice#1 and so on
        return [row["id"], once, once.removesuffix(f"/{row['commodity']}"), row["node"]]

    rows = _chosen(getattr(scenario, table), change.id, names, f"an id or a node in {table}")
    if change.commodity is None:
        return rows
    where = f"in {table}" + (f" for {change.id!r}" if change.id else "")
    commodity = _named("commodity", change.commodity, (row["commodity"] for row in rows), where)
    return [row for row in rows if row["commodity"] == commodity]


def _routes(scenario: Scenario, change: Change) -> Sequence[Row]:
    def names(row: Row) -> list[str]:
        return [row["id"], row["from"], row["to"], row["vehicle"], *cells.words(row["via"])]

    if not scenario.routes:
        raise InputError(f"{change.change} changes the rows of routes, but there are none.")
    return _chosen(scenario.routes, change.id, names, "an id, a node, a vehicle or a via word in routes")


def _chosen(
    rows: Sequence[Row], name: str | None, names: Callable[[Row], list[str]], what: str
) -> Sequence[Row]:
    """Return the rows that go by this name, or all of them for None."""
    if name is None:
        return rows
    found = _named("id", name, (known for row in rows for known in names(row) if known), what)
    return [row for row in rows if found in names(row)]


def _named(column: str, name: Any, known: Iterable[str], what: str) -> str:
    ids = Ids(known)
    if (found := ids.find(name)) is None:
        raise InputError(f"{column} is {name!r}, which is not {what}.{ids.hint(name)}")
    return found


@dataclass(frozen=True)
class _Kind:
    apply: Callable[[Scenario, Change], Scenario]
    needs: tuple[str, ...]
    may_have: tuple[str, ...] = ()
    surprise: Callable[[Scenario, Change], Scenario] | None = None


_KINDS = {
    "scale_demand": _Kind(_scale_demand, ("value",), ("id", "commodity"), _scale_demand),
    "scale_stock": _Kind(_scale_stock, ("value",), ("id", "commodity")),
    "shift_deadlines": _Kind(_shift_deadlines, ("value",), ("id", "commodity"), _shift_deadlines),
    "set_budget": _Kind(_set_budget, ("value",)),
    "lose_base": _Kind(_lose_base, ("id",)),
    "add_vehicles": _Kind(_add_vehicles, ("id", "value")),
    "slow_routes": _Kind(_slow_routes, ("value",), ("id",), _as_sure_risk),
    "close_routes": _Kind(_close_routes, ("id",), (), _as_sure_risk),
    "set_chance": _Kind(_set_chance, ("id", "value"), (), _set_chance),
    **dict.fromkeys(_SETTABLE, _Kind(_set_column, ("value",), ("id",))),
}

WHAT_IFS = Table(
    "what_ifs",
    "Changes to a scenario. Rows with the same case apply together, in order.",
    (
        Column("case", Kind.TEXT, "The name of the what-if.", required=True),
        Column("change", Kind.CHOICE, "What is different.", required=True, choices=tuple(_KINDS)),
        Column("id", Kind.ID, "The node, vehicle, via word, risk or row concerned. Empty: all."),
        Column("commodity", Kind.ID, "The goods concerned. Empty: all."),
        Column("value", Kind.NUMBER, "A factor, hours, a number of vehicles, or the value to set."),
        Column("note", Kind.TEXT, "Anything that is worth remembering."),
    ),
)
