"""Numbers, durations and lists as people read them, the same in every text and page."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from unicodedata import bidirectional, category, east_asian_width

from hadr.display.language import ENGLISH, local_digits, spoken, tr

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_RIGHT_TO_LEFT = {"R", "AL", "AN", "RLE", "RLO", "RLI"}  # Unicode's classes of letters, digits and marks
_MARK = "\N{LEFT-TO-RIGHT MARK}"
# Units whose plural is known, in the languages of the sheets. Any other stays as the user wrote it.
_UNIT_WITH_S = re.compile(
    "bag|bale|barrel|blanket|bottle|bucket|bundle|can|carton|case|container|crate|dose|drum|gallon|item|"
    "jerrycan|kit|liter|litre|net|pack|package|packet|pallet|parcel|piece|ration|roll|sachet|sack|set|sheet|"
    "tablet|tarpaulin|tent|tin|ton|tonne|unit|vial|"
    "ballot|bidon|boîte|caisse|palette|pièce|sac|tente|unité|"
    "bolsa|caja|caixa|fardo|litro|paquete|peça|pieza|saco|tenda|tienda|tonelada|unidade"
)
_UNIT_WITH_ES = re.compile("box|pouch|unidad")


def number(value: float) -> str:
    """Return an amount with thousands marks, whole from 100 up and to three digits below: 12,500, 3.75."""
    if abs(value) >= 1e15 or 0 < abs(value) < 1e-4:
        return local_digits(f"{value:.3g}")
    decimals = max(0, 2 - math.floor(math.log10(abs(value)))) if value else 0
    text = f"{value + 0:,.{decimals}f}"
    return local_digits(text.rstrip("0").rstrip(".") if decimals else text)


def fixed(value: float, decimals: int) -> str:
    """Return a number with so many decimals, as points are shown: 83.50."""
    return local_digits(f"{value + 0:,.{decimals}f}")


def amount(value: float, unit: str | None) -> str:
    """Return a quantity with its unit, if it has one: 1,200 kg."""
    return f"{number(value)} {unit_for(value, unit)}" if unit else number(value)


def unit_for(quantity: float, unit: str) -> str:
    """Return a unit as it reads after a quantity: "cold box" or "cold boxes", but always "kg"."""
    noun = unit.rpartition(" ")[2].lower()
    ending = "s" if _UNIT_WITH_S.fullmatch(noun) else "es" if _UNIT_WITH_ES.fullmatch(noun) else ""
    return unit if number(quantity) == "1" else unit + ending


def goods(quantity: float, commodity: Mapping[str, Any]) -> str:
    """Return a quantity of a row of commodities: "109 cartons of tablets", "20 tents" or "5 hygiene kits"."""
    name, unit = commodity["id"], commodity["unit"]
    if unit and name.casefold() in (unit.casefold(), unit_for(2, unit).casefold()):
        return amount(quantity, unit)
    if _needs_no_unit(name, unit):
        return f"{number(quantity)} {name}"
    if unit == "kit" and unit not in name.casefold() and spoken() == ENGLISH:
        return amount(quantity, f"{name} {unit}")
    return tr("{amount} of {goods}", amount=amount(quantity, unit), goods=name)


def kind_of_goods(commodity: Mapping[str, Any]) -> str:
    """Return a row of commodities as a table names it: "rice (bags)", but "tents"."""
    name, unit = commodity["id"], commodity["unit"]
    if _needs_no_unit(name, unit) or name.casefold() == unit.casefold():
        return str(name)
    return f"{name} ({unit_for(2, unit)})"


def _needs_no_unit(name: str, unit: str | None) -> bool:
    """Return whether the goods have no unit, or their name ends in its plural."""
    return not unit or f" {name}".casefold().endswith(" " + unit_for(2, unit).casefold())


def percent(share: float) -> str:
    """Return a share from 0 to 1 as "87 %". What is only nearly none or all is not rounded to it."""
    if 1e-9 < share < 0.005:
        return "<1 %"
    return ">99 %" if 0.995 <= share < 1 - 1e-9 else f"{100 * share + 0:.0f} %"


def duration(hours: float) -> str:
    """Return "45 min", "2 h 30 min" or "3.5 days"."""
    if abs(hours) >= 72:
        return tr("{number} days", number=number(round(hours / 24, 1)))
    whole, minutes = divmod(round(abs(hours) * 60), 60)
    parts = [f"{whole} h"] * (whole > 0) + [f"{minutes} min"] * (minutes > 0 or not whole)
    return "-" * (round(hours * 60) < 0) + " ".join(parts)


def counted(count: int, noun: str) -> str:
    """Return "1 trip" or "2 trips"."""
    return f"{count:,} {noun}" + "s" * (count != 1)


def listed(names: Iterable[str], most: int = 5) -> str:
    """Return "a, b and c", or "a, b and 7 more"."""
    names = list(names)
    if len(names) > most:
        names[most - 1 :] = [tr("{number} more", number=number(len(names) - most + 1))]
    if len(names) < 2:
        return "".join(names)
    return tr("{others} and {last}", others=", ".join(names[:-1]), last=names[-1])


def in_order(stops: Sequence[str], most: int, between: str = " → ") -> str:
    """Return "a → b → c", or "a → b → 7 more → z"."""
    if len(stops) > most:
        stops = [*stops[: most - 2], tr("{number} more", number=number(len(stops) - most + 1)), stops[-1]]
    return between.join(map(isolated, stops))


def isolated(name: str) -> str:
    """Return a name that keeps its place in a line, though it is written from right to left.

    Two such names would otherwise change sides, with all that stands between them, and an arrow would point
    back. The marks outside the isolate do the same for programs that do not know isolates.
    """
    if name.isascii() or _RIGHT_TO_LEFT.isdisjoint(map(bidirectional, name)):
        return name
    return f"{_MARK}\N{FIRST STRONG ISOLATE}{name}\N{POP DIRECTIONAL ISOLATE}{_MARK}"


def capital(text: str) -> str:
    """Return text whose first letter is a capital, and whose other letters are as they were."""
    return text[:1].upper() + text[1:]


def one_line(text: str) -> str:
    """Return a name without line breaks, or control characters that a terminal would obey."""
    return " ".join((text if text.isprintable() else _CONTROL.sub(" ", text)).split())


def table(header: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> list[str]:
    """Return lines with the cells in columns. `align` has "<" or ">" for each column."""
    lines = [[*map(one_line, line)] for line in (header, *rows)]
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]

    def padded(cell: str, width: int, side: str) -> str:
        padding = " " * (width - _width(cell))
        return cell + padding if side == "<" else padding + cell

    return ["  ".join(map(padded, line, widths, align)).rstrip() for line in lines]


def _width(text: str) -> int:
    """Return the terminal cells that text fills: none for an accent, two for a Chinese character."""
    if text.isascii():
        return len(text)
    return sum(1 + (east_asian_width(c) in "WF") for c in text if category(c) not in ("Mn", "Me", "Cf"))
