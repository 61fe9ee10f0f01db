"""Copies of a scenario in which only what has changed is read and tabulated again."""

import math
from collections.abc import Mapping
from numbers import Real
from types import MappingProxyType
from typing import Any, Literal

from hadr import limits
from hadr.columns import SETTINGS, TABLES, UNIT_COLUMNS, Column, Table
from hadr.errors import InputError
from hadr.model.defaults import even_importance, has_importance
from hadr.model.meanings import meanings_of
from hadr.model.problem import problem_of, units_of
from hadr.model.scenario import Row, Scenario
from hadr.reading import values
from hadr.reading.cells import CellError
from hadr.reading.rows import Known


def revised(scenario: Scenario, table: str, column: str, cells: Mapping[int, float]) -> Scenario:
    """Return a copy that has these `cells`, by position, in `quantity`, `deadline` or `count`.

    No route depends on these three, and no other cell but an empty `importance`. So the short cut is sound.
    """
    rows, given = list(getattr(scenario, table)), list(_given_rows(scenario, table))
    problem = problem_of(scenario)
    core_rows = getattr(problem, table if table == "vehicles" else f"{table}_rows")
    for position, cell in _checked(rows, table, column, cells).items():
        edits = {column: cell}
        if table == "demand" and column == "quantity":
            edits = with_quantity(scenario, rows[position], cell)
            core_rows[position].quantity_sd = edits["quantity_sd"]
        row = rows[position] = MappingProxyType(rows[position] | edits)
        given[position] = given[position] | {
            name: edits[name] for name in edits if name == column or name in given[position]
        }
        if column == "count":
            core_rows[position].units = units_of(scenario, row)
        else:
            setattr(core_rows[position], column, cell)
    goods = scenario.commodities
    if (table, column) == ("demand", "quantity") and not has_importance(scenario._given["commodities"]):
        even = even_importance(rows)
        goods = tuple(MappingProxyType({**row, "importance": even.get(row["id"], 1)}) for row in goods)
        for row, core_row in zip(rows, core_rows, strict=True):
            core_row.worth = even.get(row["commodity"], 1) * row["priority"]
    problem = problem.replace(**{table: core_rows})

    copy = Scenario.__new__(Scenario)
    vars(copy).update(vars(scenario) | {table: tuple(rows)}, commodities=goods)
    vars(copy).update(_given=scenario._given | {table: given}, _cache={"problem": (None, problem)})
    if table == "demand":
        vars(copy).update(_each_demand=given)
    return copy


def with_quantity(scenario: Scenario, demand: Row, quantity: float) -> dict[str, float]:
    """Return the cells that give a demand row another quantity, which is as sure as the one that it had."""
    spread = (
        demand["quantity_sd"] / demand["quantity"]
        if demand["quantity"]
        else scenario.settings["quantity_spread"]
    )
    return {"quantity": quantity, "quantity_sd": min(spread, limits.NEED_SPREAD) * quantity}


def with_setting(scenario: Scenario, name: Literal["budget", "caution"], value: float) -> Scenario:
    """Return a copy that has this setting. An infinite budget is none."""
    given = {other: cell for other, cell in scenario._given["settings"].items() if other != name}
    if (name, value) != ("budget", math.inf):
        try:
            given[name] = _number(SETTINGS.by_name[name], value)
        except CellError as error:
            raise InputError(f"{name} {error}") from None
    problem = problem_of(scenario).replace(**{name: given.get(name, math.inf)})
    meanings_of(scenario, (), ())  # so that all copies share them
    copy = Scenario.__new__(Scenario)
    vars(copy).update(
        vars(scenario),
        settings=MappingProxyType({**scenario.settings, name: given.get(name)}),
        _given=scenario._given | {"settings": given},
        _cache=scenario._cache | {"problem": (None, problem)},
    )
    return copy


def known_rows(scenario: Scenario, table: str) -> list[Any]:
    """Return any table but `vehicles` and `routes`, for `with_tables`."""
    return list(map(Known, _given_rows(scenario, table), getattr(scenario, table)))


def known_row(table: Table, cells: Mapping[str, Any], like: Known | None = None) -> Known:
    """Return a row for `with_tables` from clean cells, with times as hours. They replace those of `like`.

    None empties a cell. Its default must not depend on other cells.
    """
    given, row = (dict(like.given), dict(like.row)) if like else ({}, dict(table.defaults))
    for name, cell in cells.items():
        if cell is None:
            given.pop(name, None)
            row[name] = table.defaults[name]
        else:
            given[name] = row[name] = cell
    return Known(given, MappingProxyType(row))


def known_routes(scenario: Scenario) -> Known:
    return Known(scenario._given["routes"], scenario.routes)


def with_tables(scenario: Scenario, tables: Mapping[str, Any]) -> Scenario:
    """Return the scenario of these tables, in which any row may be `Known` from `scenario`, or all routes.

    What such rows depend on must be as it is there: the nodes, the commodities that there are, the ids and
    types of vehicles, and every setting but `budget`.
    """

    copy = Scenario.__new__(Scenario)
    copy._read(tables, (), like=scenario)
    vars(copy).update(notes=scenario.notes[len(scenario._file_notes) :])
    problem_of(copy, like=scenario)
    return copy


def _given_rows(scenario: Scenario, table: str) -> list[dict[str, Any]]:
    return scenario._each_demand if table == "demand" else scenario._given[table]


def _checked(rows: list[Row], table: str, name: str, cells: Mapping[int, float]) -> dict[int, Any]:
    """Return the clean cells that differ from those of `rows`, or raise every fault."""
    column = TABLES[table].by_name[name]
    changes, faults = {}, []
    for position, number in cells.items():
        row = rows[position]
        if number == row[name]:
            continue
        try:
            cell = _number(column, number)
            if name == "count" and any(row[listed] for listed in UNIT_COLUMNS):
                raise CellError(cell, "but the row lists its units. Change them with Scenario.replace.")
            changes[position] = cell
        except CellError as error:
            faults.append(f"{table}, row {position + 1} ({row['id']}): {name} {error}")
    if name == "count":
        units = sum(({position: row[name] for position, row in enumerate(rows)} | changes).values())
        if units > limits.UNITS:
            faults.append(f"vehicles: count adds up to {units:,}, but hadr takes at most {limits.UNITS:,}.")
    if faults:
        raise InputError(faults)
    return changes


def _number(column: Column, number: object) -> Any:
    """Return a number as a clean cell of this column, or raise `CellError`."""
    if not isinstance(number, float | Real) or (cell := values.cleaner(column, False)(number)) is None:
        raise CellError(number, "but must be a number.")
    values.check_range(column, cell, number)
    return cell
