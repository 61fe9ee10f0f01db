"""Units that a table shows: beside a number, in its format, in a header, or in a heading above that.

No unit is ignored. A time that has its unit in its own cell is converted, by `cells.duration`. Nothing
else is converted, so a unit is refused if it is not its column's, or not the one that was seen first.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from hadr.columns import COMMODITIES, SETTINGS, Column, Kind, Table
from hadr.errors import InputError
from hadr.reading import cells, spelling
from hadr.reading.by_columns import Cells, LocatedColumns, holding, telling_texts

MULTIPLIER = re.compile(
    r"(?i:(?<![^\W\d])(?:thousands?|millions?|milliers|miles de|millones|lakhs?|crores?|k|mn|mio)\b)"
    r"|\bM\b|(?<!\d)000s?\b|\b[xX]?1,?000s?\b"
)

# By measure, the spellings of each unit. Money is also any currency's sign or three-letter code.
_SPELLINGS = {
    "time": (*spelling.TIME_UNITS, "weeks week wk wks semaines semanas wochen", "months month mois meses"),
    "weight": (
        "kg kgs kilo kilos kilogram kilograms kilogramme kilogrammes kilogramos",
        "t mt ton tons tonne tonnes tonelada toneladas",
        "g gram grams",
        "lb lbs pound pounds",
    ),
    "volume": ("m3 cbm", "l litre litres liter liters litro litros", "ml", "ft3", "gal gallon gallons"),
    "km/h": ("km/h kmh kph kmph km/hr", "knots kn kt kts", "mph", "m/s"),
    "money": ("usd $ us$ dollars", "eur € euro euros", "gbp £", "inr ₹"),
    "packing": ("bag bags sack sacks sac sacs", "box boxes carton cartons", "pallet pallets", "bale bales"),
    "share": ("% percent pct",),
}
_UNITS = {
    measure: {spelt: unit.split()[0] for unit in units for spelt in unit.split()}
    for measure, units in _SPELLINGS.items()
}
_UNITS["time"] |= {"hh:mm": "h", "h:mm": "h"}
_BULK = _UNITS["weight"] | _UNITS["volume"]
_UNITS["units"] = _BULK | _UNITS.pop("packing")  # what the quantities of a commodity may count
_PIECES = re.compile(r"(unit|unité|unidade?|pc|piece|item)s?|ea|each|no|nos|qty|x")
_HOUSEHOLDS = re.compile(r"household|\bhhs?\b|fam[ií]l|m[eé]nage|hogar|haushalt", re.I)
_UNIT_COLUMNS = ("unit", "units", "uom", "currency")  # of the user's own, which give a unit for each row
_READ_WITH_UNIT = ("time", "share")  # measures whose cells keep their unit

_CURRENCY = re.compile("[A-Z]{3}|[A-Z]{0,2}[$¢-¥₠-₿]")
_AROUND_A_UNIT = re.compile(
    r"^(?:in|en|em) |\b(?:metric|working|decimal) |(?:/|\b(?:per|par|por) ).*|\.$", re.I
)
_NUMBER = r"(?P<number>\d(?:[\d.,'\s]{0,40}\d)?)"
_WITH_UNIT = (
    re.compile(_NUMBER + r"\s?(?P<unit>[^\d\s.,]\S{0,11})"),
    re.compile(r"(?P<unit>[^\d\s.,]{1,3})\s{0,9}" + _NUMBER),
)
_IN_BRACKETS = re.compile(r"(?!(?<=\w)\(s\))[(\[]([^()\[\]]+)[)\]]")
_AFTER_IN = re.compile(r"\b(?:in|en|em) (?:metric |working )?([^\s,;.()]+)(?!\S| \d)", re.I)
_LAST_WORD = re.compile(r"(?:^|[^\d\s] |,)([^\s,]+)$")
_SELDOM_A_UNIT = re.compile(r"day|week|month|second|jour|d[ií]a|tag|[a-su-z]", re.I)  # "next week", "part D"


class Label(NamedTuple):
    """Words that stand over a column, and that may be its unit."""

    text: str
    place: str
    sure: bool = True  # it is this column's unit. A heading's words count only if they are a unit that fits.


def heading_labels(heading: str, place: str, *, title: bool) -> list[Label]:
    """Return what may be units in `Travel time (days)`, `All weights in kg` or, if no title, `Cost USD`."""
    heading = " ".join(heading[:300].split())
    words = _AFTER_IN.findall(re.sub("[,;.](?= |$)", " ,", heading))
    words += _LAST_WORD.findall(heading) if not title or " " not in heading else []
    texts = [part.strip() for found in _IN_BRACKETS.findall(heading) for part in re.split("[,;] ", found)]
    texts += [word for word in words if not _SELDOM_A_UNIT.fullmatch(word)]
    return [Label(text, place, sure=False) for text in texts]


def is_unit(text: str) -> bool:
    """Say whether a cell holds nothing but a unit, as in a row of units under a header."""
    text = text.strip("()[] ")
    known = any(_unit_of(measure, text, sure=False) for measure in _UNITS)
    return known or text == "-" or bool(_PIECES.fullmatch(text.lower()))


def without_unit(text: str) -> str:
    """Return the number in `25 kg` or `$400`, and any other text as it is."""
    matches = filter(None, (form.fullmatch(text.strip()) for form in _WITH_UNIT))
    return next((match["number"] for match in matches if is_unit(match["unit"])), text)


def other_than_hours(labels: Sequence[Label]) -> Label | None:
    """Return the label that puts a column of times in another unit than hours, if the nearest does."""
    label = next((label for label in labels if _unit_of("time", label.text)), None)
    return label if label and _unit_of("time", label.text) != "h" else None


class Units:
    """Reads the units of tables that belong together."""

    def __init__(self, notes: list[str]) -> None:
        self._faults: list[str] = []
        self._notes = notes
        self._first: dict[tuple[str, str], tuple[str, str]] = {}  # by measure and commodity: unit, and where
        self._seen: set[tuple[str, ...]] = set()

    def count_in(self, commodity: Mapping[str, Any], place: str) -> None:
        """Take note of the unit in a row of the commodities table."""
        if isinstance(unit := commodity.get("unit"), str) and not _PIECES.fullmatch(cells.key(unit)):
            said = f"{place}: {commodity.get('id')} is counted in {unit!r}"
            self._first["units", _key(commodity.get("id"))] = _counted(unit), said

    def take_off(
        self, rows: LocatedColumns, table: Table, labels: Mapping[str, list[Label]]
    ) -> LocatedColumns:
        """Check every unit that these rows show, and take it off each number that was typed with one."""
        self._seen, self._faults = set(), []
        goods = rows.cells.get("id" if table.name == COMMODITIES.name else "commodity")
        own = [
            n for n in labels if n in rows.cells and n not in table.by_name and cells.key(n) in _UNIT_COLUMNS
        ]
        for row in rows.rows() if table.name == COMMODITIES.name else ():
            self.count_in(row, row.place)
        for row in rows.rows() if table.name == SETTINGS.name else ():
            self._measure_in(cells.name_key(str(row.get("setting"))), str(row.get("value")), row.place)
        edits: dict[int, dict[str, str]] = defaultdict(dict)
        for name, column, group in _columns(rows, table):
            measure, found = _measure(column), rows.cells[name]
            above = next((label for label in labels.get(name, ()) if _applies(label, column)), None)
            beside = [
                rows.cells[other] for other in own if name in ("quantity", "value") or measure == "money"
            ]
            # A row may have a unit of its own, or goods of its own that the label is for.
            is_each_labelled = beside or (above and measure == "units")
            for index in group or (range(len(rows)) if is_each_labelled else _telling_rows(found, measure)):
                if cells.is_empty(cell := found[index]):
                    continue
                place, commodity = rows.place(index), _key(name if column.key else goods and goods[index])
                in_row = (
                    Label(str(other[index]), place, False) for other in beside if other[index] is not None
                )
                label = next((label for label in in_row if _applies(label, column)), above)
                if label and (label.sure or _is_bare(cell)):
                    self._state(column, label, commodity)
                if isinstance(cell, cells.Measured):
                    self._read_format(column, cell, place, commodity)
                elif type(cell) is str and measure not in _READ_WITH_UNIT and not cell.isdigit():
                    edits[index][name] = self._read_text(column, cell, place, commodity)
        if self._faults:
            raise InputError(self._faults)
        return rows.edited(edits)

    def _measure_in(self, setting: str, text: str, place: str) -> None:
        """Take note of the settings weight_unit and volume_unit."""
        measure = setting.removesuffix("_unit")
        if setting in ("weight_unit", "volume_unit") and (unit := _unit_of(measure, text)):
            self._first[measure, ""] = unit, f"{place}: {setting} is {text!r}"

    def _read_format(self, column: Column, cell: cells.Measured, place: str, commodity: str) -> None:
        measure = _measure(column)
        texts = [text for text in (cell.after, cell.before) if _bare_unit(text) or _unit_of(measure, text)]
        texts.sort(key=lambda text: (not MULTIPLIER.search(text), not _unit_of(measure, text)))
        is_read_with_it = measure in ("time", "degrees")
        if texts and not is_read_with_it and (measure, _unit_of(measure, texts[0])) != ("share", "%"):
            self._state(column, Label(texts[0], place), commodity, in_format=True)

    def _read_text(self, column: Column, cell: str, place: str, commodity: str) -> str:
        measure = _measure(column)
        for match in filter(None, (form.fullmatch(cell.strip()) for form in _WITH_UNIT)):
            counted_in = self._first.get((measure, commodity), ("",))[0] if measure == "units" else None
            if counted_in == _counted(match["unit"]) or (
                counted_in != "" and _unit_of(measure, match["unit"])
            ):
                self._state(column, Label(match["unit"], place), commodity)
                return match["number"]
        return cell

    def _state(self, column: Column, label: Label, commodity: str, *, in_format: bool = False) -> None:
        """Take note of a unit, or refuse one that would change what the numbers mean."""
        measure, text = _measure(column), label.text
        commodity = commodity if measure == "units" else ""
        if not self._is_new(column.name, text, commodity):
            return
        said = f"{label.place}: {column.name} is said to be in {text!r}"
        unit = _unit_of(measure, text) or (None if in_format else _unit_of(measure, text.upper()))
        if reason := _refusal(column, text, unit, in_format):
            self._faults += [f"{said}, but {reason}"] * self._is_new(column.name, text, "refused")
            return
        if measure in ("time", "km/h") or text == column.unit or _PIECES.fullmatch(cells.key(text)):
            return
        if self._is_new(column.name, text, "noted"):
            self._notes.append(f"{said}. Its cells are read unconverted.")
        if in_format and measure in ("units", "money"):
            unit = unit or _counted(text)
        if unit and measure != "share":
            first, first_said = self._first.setdefault((measure, commodity), (unit, said))
            if unit != first and (unit in _BULK or unit not in map(_counted, first.split())):
                what = f"quantities of {commodity}" if commodity else measure
                self._faults.append(
                    f"{said}. But in {first_said}. Give all {what} in one unit: hadr converts none."
                )

    def _is_new(self, *key: str) -> bool:
        is_new = key not in self._seen
        self._seen.add(key)
        return is_new


def _refusal(column: Column, text: str, unit: str | None, in_format: bool) -> str:
    """Return why this column cannot be in this unit, whatever the other columns are in."""
    measure = _measure(column)
    if measure == "time" and unit != "h":
        return (
            "hadr reads hours, or a date and time in the scenario's time zone. "
            "Remove that unit, and write it in each cell, as in 90 min or 2 days."
        )
    if MULTIPLIER.search(text):
        return "hadr does not multiply numbers. Write each number in full."
    if column.kind is Kind.PROBABILITY and (unit or "%" in text):
        return "hadr reads a number from 0 to 1. Remove that unit, and write the % sign in each cell."
    if measure == "degrees" and re.fullmatch(r"(°|deg\w*)? ?(s|w|o|south|west)", text, re.I):
        return "hadr reads south and west as negative. Remove that unit, and write S or W in each cell."
    if measure == "people" and _HOUSEHOLDS.search(text):
        return "hadr reads persons. Multiply the cells by the size of a household."
    if measure == "km/h" and unit != "km/h":
        return "hadr reads km/h. Convert the cells."
    is_time = measure != "time" and _unit_of("time", text) not in (None, "h")
    if in_format and not unit and (measure in ("weight", "volume") or is_time):
        return "hadr does not know that unit for this column. Convert the cells, and format them as numbers."
    return ""


def _columns(rows: LocatedColumns, table: Table) -> Iterator[tuple[str, Column, list[int]]]:
    """Yield the columns that hold amounts, each with its name. A setting is one too, with its one row."""
    if table.name == SETTINGS.name:
        names = (cells.name_key(str(name)) for name in rows.get("setting"))
        found = [("value", SETTINGS.by_name.get(name), [index]) for index, name in enumerate(names)]
    else:
        found = [(column.name, column, []) for column in table.columns if column.name in rows.cells]
    amounts = (Kind.NUMBER, Kind.WHOLE, Kind.PERCENT, Kind.PROBABILITY, Kind.DURATION, Kind.TIME)
    return ((name, column, group) for name, column, group in found if column and column.kind in amounts)


def _telling_rows(column: Cells, measure: str) -> list[int]:
    """Return the rows that may show a unit, and the first that a label over the column would apply to."""
    kinds = list(map(type, column))
    rows = set(holding(kinds, {cells.Measured}.intersection(kinds)))
    rows.update(holding(column, () if measure in _READ_WITH_UNIT else telling_texts(column)))
    filled = (index for index, cell in enumerate(column) if not cells.is_empty(cell))
    for first in islice(filled, 1):
        rows.update(
            [first], islice((index for index in chain([first], filled) if _is_bare(column[index])), 1)
        )
    return sorted(rows)


def _measure(column: Column) -> str:
    if column.kind in (Kind.DURATION, Kind.TIME):
        return "time"
    return "share" if column.kind in (Kind.PERCENT, Kind.PROBABILITY) else column.unit


def _applies(label: Label, column: Column) -> bool:
    if label.sure or (len(label.text) > 1 and MULTIPLIER.search(label.text) and _measure(column) != "time"):
        return label.sure or _measure(column) in ("units", "weight", "volume", "money")
    is_minimum = column.name == "best" and label.text.lower() == "min"
    return not is_minimum and bool(_unit_of(_measure(column), label.text, sure=False))


def _is_bare(cell: object) -> bool:
    """Say whether a cell is a number that shows no unit of its own."""
    return type(cell) in (int, float) or (type(cell) is str and not re.search(r"[^\d\s.,;'+eE]", cell))


def _unit_of(measure: str, text: str, *, sure: bool = True) -> str | None:
    """Return the one spelling of a unit of this measure. Three capitals that are `sure` are a currency."""
    text = text if measure == "km/h" else _bare_unit(text)
    known = _UNITS.get(measure, {}).get(cells.key(text))
    if known or measure != "money" or not _CURRENCY.fullmatch(text):
        return known
    from babel.numbers import is_currency

    return text.lower() if sure or not text.isalpha() or is_currency(text) else None


def _bare_unit(text: str) -> str:
    """Return `kg` for `in kg` or `kg per bag`."""
    return _AROUND_A_UNIT.sub("", text).strip()


def _counted(text: str) -> str:
    """Return what the spellings of a commodity's unit share: `kilos` and `kg`, `boxes` and `box`."""
    return _unit_of("units", text) or re.sub(r"(?<=\w\w)e?s?$", "", cells.key(_bare_unit(text)))


def _key(cell: object) -> str:
    return "" if cell is None else cells.key(str(cells.plain(cell)))
