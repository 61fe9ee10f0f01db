"""A scenario: checked tables, in the user's words.

Only this module and `revision.py` touch its private members. Others use the functions below the class.
"""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from types import MappingProxyType
from typing import Any, TypeVar, cast

from hadr.columns import TABLES
from hadr.model.checks import Entries, read_tables, settings_row, written_out_demand
from hadr.model.collector import collector_paused
from hadr.model.formats import check_format, format_names, frames_of
from hadr.model.network import Network, make_network, travel_alike
from hadr.model.risks import check_routes
from hadr.model.routes import Routes
from hadr.reading import cells
from hadr.reading.by_columns import Columns
from hadr.reading.clock import Clock
from hadr.reading.near import missed_name
from hadr.reading.rows import Reader

Row = Mapping[str, Any]
Rows = Iterable[Row] | Any  # or a data frame
T = TypeVar("T")


class Scenario:
    """What is needed, what there is, and what can carry it. Checked when it is made, and immutable.

    Each table is given as rows (mappings from column to cell) or as a data frame, and `settings` as one
    mapping. `InputError` lists every fault at once.

    Each table is read back as a tuple of read-only rows that have every column: ids and defaults are
    filled in, points in time are hours after the start, and a cell that has no default is None.
    `routes` behaves as such a tuple, but makes each row when it is asked for.
    A demand row that is a line of a grid or a head count is read back as its rows ID/COMMODITY, and one
    with a `repeat` as its rows ID#1, ID#2 and so on.
    `notes` names the columns that hadr keeps without using them.
    """

    settings: Row
    commodities: tuple[Row, ...]
    nodes: tuple[Row, ...]
    stock: tuple[Row, ...]
    demand: tuple[Row, ...]
    vehicles: tuple[Row, ...]
    routes: Sequence[Row]
    risks: tuple[Row, ...]
    notes: tuple[str, ...]
    _given: dict[str, Any]
    _each_demand: list[dict[str, Any]]  # the cells that would give each row of `demand` by itself
    _format: str | None  # as it was given, which also tells what empty cells mean in `replace`
    _file_notes: tuple[str, ...]
    _clock: Clock
    _network: Network
    _cache: dict[str, tuple[object, Any]]  # of `remembered`

    def __init__(
        self,
        *,
        settings: Row | Any = None,
        commodities: Rows = (),
        nodes: Rows = (),
        stock: Rows = (),
        demand: Rows = (),
        vehicles: Rows = (),
        routes: Rows = (),
        risks: Rows = (),
    ) -> None:
        tables = (settings, commodities, nodes, stock, demand, vehicles, routes, risks)
        self._read(dict(zip(TABLES, tables, strict=True)), ())

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Scenario":
        """Make a scenario from its JSON form."""
        return scenario_with_notes(data, ())

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form: each cell that was given, in its clean spelling, and no defaults."""
        return {name: _copied(table) for name, table in document_of(self).items()}

    def to_frames(self) -> dict[str, Any]:
        """Return the same tables as pandas data frames, which `Scenario(**frames)` takes back."""
        data = self.to_dict()
        data["settings"] = [{"setting": name, "value": value} for name, value in data["settings"].items()]
        return frames_of(data, (table for name, table in TABLES.items() if name in data))

    def replace(self, **tables: Any) -> "Scenario":
        """Return a copy that has these whole tables, `settings` too, in place of its own."""
        if unknown := tables.keys() - TABLES.keys():
            raise TypeError(f"replace() takes the tables {', '.join(TABLES)}, not {min(unknown)!r}")
        return scenario_with_notes(self._given | tables | {"format": self._format}, self._file_notes)

    @collector_paused()
    def _read(
        self, data: Mapping[str, Any], file_notes: tuple[str, ...], like: "Scenario | None" = None
    ) -> None:
        """`like` has the same nodes and `spread`, and may lend its network."""
        reader = Reader(Clock())
        tables, others = _split(reader, data)
        tables["settings"], form = _without_format(settings_row(reader, tables.get("settings")))
        form = form or data.get("format")
        entries, given_routes, routes = read_tables(
            reader, tables, migrates=form == format_names("scenario")[0]
        )
        reader.finish()
        given = {name: [entry.given for entry in table] for name, table in entries.items()}
        each_demand = given["demand"]
        if (demand := written_out_demand(reader, entries)) is not entries["demand"]:
            entries["demand"] = demand  # an id left empty would now count other rows
            each_demand = [{"id": entry.row["id"]} | entry.given for entry in demand]
        rows = {
            name: tuple(e.row if e.known else MappingProxyType(e.row) for e in table)
            for name, table in entries.items()
        }
        settings = rows["settings"][0]
        if like and like.routes is routes and travel_alike(like.vehicles, rows["vehicles"]):
            network = like._network
        else:
            network = make_network(rows["nodes"], rows["vehicles"], routes, settings["spread"])
        _check_stock_routes(reader, entries, network)
        check_routes(reader, entries["risks"], network.routes)
        reader.finish()
        vars(self).update(
            rows,
            settings=settings,
            routes=routes,
            notes=(*file_notes, *reader.notes),
            _given=given | {"settings": given["settings"][0], "routes": given_routes} | others,
            _each_demand=each_demand,
            _format=form,
            _file_notes=file_notes,
            _clock=reader.clock,
            _network=network,
            _cache={},
        )

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A Scenario is immutable. For a changed copy, call replace({name}=...).")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __eq__(self, other: object) -> bool:
        return self._given == other._given if isinstance(other, Scenario) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.settings["name"], *(len(self._given[name]) for name in TABLES)))

    def __getstate__(self) -> tuple[dict[str, Any], tuple[str, ...]]:
        return self._given | {"format": self._format}, self._file_notes

    def __setstate__(self, state: tuple[dict[str, Any], tuple[str, ...]]) -> None:
        self._read(*state)

    def __repr__(self) -> str:
        names = (name for name in TABLES if name != "settings" and name in document_of(self))
        sizes = ", ".join(f"{len(self._given[name])} {name}" for name in names)
        return f"<Scenario {self.settings['name'] or 'without a name'}: {sizes}>"


def scenario_with_notes(data: Mapping[str, Any], notes: Iterable[str]) -> Scenario:
    """Make a scenario from its JSON form and a reader's remarks on the file."""
    check_format(data, "scenario")
    scenario = Scenario.__new__(Scenario)
    scenario._read(data, tuple(notes))
    return scenario


def clock_of(scenario: Scenario) -> Clock:
    return scenario._clock


def route_table(scenario: Scenario) -> Routes:
    """Return `scenario.routes`, with what it offers beyond a tuple."""
    return cast(Routes, scenario.routes)


def network_of(scenario: Scenario) -> Network:
    return scenario._network


def given_tables(scenario: Scenario) -> Mapping[str, Any]:
    """Return the tables of the JSON form. Unlike those of `to_dict`, they are shared and must not change.

    The routes are `Columns`.
    """
    return scenario._given


def document_of(scenario: Scenario) -> dict[str, Any]:
    """Return the JSON form with the same tables, for writing. It has `risks` only if there are some."""
    tables = {name: table for name, table in scenario._given.items() if name != "risks" or table}
    return {"format": format_names("scenario")[-1], **tables}


def given_demand(scenario: Scenario) -> Sequence[dict[str, Any]]:
    """Return, for each row of `scenario.demand`, the cells that would give it by itself."""
    return scenario._each_demand


def remembered(
    scenario: Scenario,
    name: str,
    work_out: Callable[[], T],
    about: object = None,
    same: Callable[[Any, Any], bool] = operator.is_,
) -> T:
    """Return what `work_out` gives, and keep it with the scenario under this name.

    It is worked out again only when it is `about` something that is not the `same` as the last time.
    """
    last = scenario._cache.get(name)
    if last is None or not same(last[0], about):
        last = scenario._cache[name] = about, work_out()
    answer: T = last[1]
    return answer


def written_out(scenario: Scenario) -> dict[str, Any]:
    """Return the JSON form whose demand rows are those of `scenario.demand`."""
    return scenario.to_dict() | {"demand": _copied(scenario._each_demand)}


def _split(reader: Reader, data: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return hadr's tables, and whatever else the data holds."""
    tables, others = {}, {}
    present = {cells.name_key(str(name)) for name in data}
    for name, value in data.items():
        key = cells.name_key(str(name))
        if key in tables:
            reader.faults.append(f"{key} is given twice, spelt in two ways. Remove one.")
        elif key in TABLES:
            tables[key] = value
        elif meant := missed_name(key, TABLES.keys() - present):
            reader.faults.append(f"{name!r} is not a table of a scenario. Did you mean {meant}?")
        elif key in TABLES["settings"].by_name and key != "name":
            reader.faults.append(f"{name!r} is not a table of a scenario. Move it into settings.")
        elif name != "format":
            others[str(name)] = cells.plain(value)
            if not key.startswith(("x_", "$")):
                reader.notes.append(f"{name!r} is not a table that hadr plans with, and is kept as it is.")
    return tables, others


def _without_format(settings: Row) -> tuple[Row, str | None]:
    """A sheet has no other place for its format than among the settings."""
    names = [name for name in settings if cells.name_key(str(name)) == "format"]
    if not names:
        return settings, None
    form = None if cells.is_empty(cell := settings[names[0]], text=True) else str(cell).strip().lower()
    check_format({"format": form}, "scenario")
    others = (
        copy(settings) if isinstance(settings, dict) else dict(settings)
    )  # a Located one keeps its places
    del others[names[0]]
    return others, form


def _check_stock_routes(reader: Reader, entries: Entries, network: Network) -> None:
    """Stock may be aboard a flight, so its `route` can be looked up only once the flights are made."""
    if aboard := [stock for stock in entries["stock"] if "route" in stock.given]:
        reader.resolve(aboard, "route", network.routes.ids, "an id in routes")


def _copied(value: Any) -> Any:
    """Return a deep copy of plain data, with lists for tuples."""
    if isinstance(value, Columns):
        nested = (name for name, cells in value.cells.items() if {tuple, list, dict} & set(map(type, cells)))
        return list(value.replace({name: _copied(value.cells[name]) for name in nested}))
    if isinstance(value, dict):
        return {key: _copied(part) for key, part in value.items()}
    return [_copied(part) for part in value] if isinstance(value, list | tuple) else value
