"""Units that people write in a header, in a row under it, or beside a number: `(kg)`, `$400`, `25 kg`.

hadr converts none, so it refuses a unit that contradicts a column's own, or another of the same measure.
"""

import re
from collections.abc import Iterable

from hadr.files.grid import Grid
from hadr.model import cells
from hadr.model.columns import SETTINGS, Column, Kind, Table
from hadr.model.errors import InputError, Located

_HOURS = {"h", "hr", "hrs", "hour", "hours", "hh:mm", "h:mm"}
# By measure, the spellings of each unit. Money is also any currency's sign or three-letter code.
_SPELLINGS = {
    "weight": ("kg kgs kilo kilos kilograms", "t mt ton tons tonne tonnes", "g grams", "lb lbs"),
    "volume": ("m3 cbm", "l litre litres liter liters", "ft3"),
    "km/h": ("km/h kmh kph",),
    "money": ("usd $ us$", "eur € euro euros", "gbp £", "inr ₹"),
}
_UNITS = {
    measure: {spelling: unit.split()[0] for unit in units for spelling in unit.split()}
    for measure, units in _SPELLINGS.items()
}
_CURRENCY = re.compile("[A-Z]{3}|[A-Z]{0,2}[$¢-¥₠-₿]")
_NUMBER = r"(?P<number>\d(?:[\d.,'\s]{0,40}\d)?)"
_WITH_UNIT = (
    re.compile(_NUMBER + r"\s?(?P<unit>[^\d\s.,]\S{0,9})"),
    re.compile(r"(?P<unit>[^\d\s.,]{1,3})\s{0,9}" + _NUMBER),
)


def state_unit(column: Column, unit: str, grid: Grid, place: str, notes: list[str]) -> None:
    """Take note of a column's unit, or refuse one that would change what its numbers mean."""
    said = f"{place}: {column.name} is said to be in {unit!r}"
    known = _unit_of(column, unit.upper())
    if column.kind in (Kind.DURATION, Kind.TIME):
        if unit not in _HOURS:
            raise InputError(
                f"{said}, but hadr reads hours, or a date and time in the scenario's zone. "
                "Take the unit out of the header, and write cells such as 90 min."
            )
    elif column.kind is Kind.PROBABILITY and "%" in unit:
        raise InputError(f"{said}. Put the sign in each cell instead.")
    elif column.unit == "km/h":
        if not known:
            raise InputError(f"{said}, but hadr reads km/h. Convert the cells.")
    elif unit != column.unit:
        notes.append(f"{said}. Its cells are read unconverted.")
        if known:
            grid.units.setdefault((column.unit, known), said)


def detach_units(rows: list[Located], names: list[str], table: Table, grid: Grid, notes: list[str]) -> None:
    """Take the unit off each number that has one of its column's measure."""
    if table.name == SETTINGS.name:
        columns = [SETTINGS.by_name.get(cells.name_key(str(row.get("setting")))) for row in rows]
        groups = [([row], "value", column) for row, column in zip(rows, columns, strict=True)]
    else:
        groups = [(rows, name, table.by_name.get(name)) for name in names]
    for group, name, column in groups:
        if column and column.unit in _UNITS:
            for unit, place in _detach(group, name, column).items():
                state_unit(column, unit, grid, place, notes)


def mixed_units(grids: Iterable[Grid]) -> list[str]:
    """Return a fault for each measure that these tables state in two units."""
    first: dict[str, tuple[str, str]] = {}
    faults = []
    for (measure, unit), said in (stated for grid in grids for stated in grid.units.items()):
        other, other_said = first.setdefault(measure, (unit, said))
        if other != unit:
            faults.append(f"{said}. But in {other_said}. Give all {measure} in one unit: hadr converts none.")
    return faults


def _detach(rows: list[Located], name: str, column: Column) -> dict[str, str]:
    """Return the units that were taken off, each with its first place."""
    found: dict[str, str] = {}
    for row in rows:
        if type(cell := row.get(name)) is str and not cell.isdigit():
            for form in _WITH_UNIT:
                if (match := form.fullmatch(cell.strip())) and (unit := _unit_of(column, match["unit"])):
                    row[name] = match["number"]
                    found.setdefault(unit, row.place)
    return found


def _unit_of(column: Column, text: str) -> str | None:
    """Return the one spelling of a unit of the column's measure."""
    other = text.lower() if column.unit == "money" and _CURRENCY.fullmatch(text) else None
    return _UNITS.get(column.unit, {}).get(cells.key(text), other)
