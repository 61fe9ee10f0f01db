"""Reads one cell, as people type it or spreadsheets store it, as text, a number or a time.

Each function returns the one value that the cell can mean, or raises `CellError`. None guesses.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from numbers import Integral, Real
from typing import TypeVar

from hadr.reading import spelling
from hadr.reading.spelling import DayAndTime, Habits, Unclear

HOURS_IN = {"hours": 1.0, "minutes": 1 / 60, "seconds": 1 / 3600, "days": 24.0}

_NO_VALUE = {"", "n/a"}
_NO_NUMBER = {*_NO_VALUE, "na", "n.a.", "null", "-", "\N{EN DASH}", "\N{EM DASH}"}
_SHEET_ERROR = re.compile(r"#(N/A|NV|NAME\?|[^\W\d]{3,10}(/0)?!|¡\w+(/0)?!)|Err:\d{3}|#{3,}")
_INVISIBLE = dict.fromkeys([0x200B, 0x200E, 0x200F, 0x061C, 0xFEFF, *range(0x202A, 0x202F)])
# What keyboards and word processors put in place of each other, under the one that stands for them all.
_SAME_LETTERS = {
    "'": "\u2018\u2019\u02bb\u02bc\u2032",
    '"': "\u201c\u201d",
    "-": "\u2010\u2011\u2012\u2013\u2014\u2212",
    "\N{ARABIC LETTER KAF}": "\N{ARABIC LETTER KEHEH}",
    "\N{ARABIC LETTER YEH}": "\N{ARABIC LETTER FARSI YEH}\N{ARABIC LETTER ALEF MAKSURA}",
    "\N{ARABIC LETTER HEH}": "\N{ARABIC LETTER HEH GOAL}",
    "\N{LATIN SMALL LETTER S WITH CEDILLA}": "\N{LATIN SMALL LETTER S WITH COMMA BELOW}",
    "\N{LATIN SMALL LETTER T WITH CEDILLA}": "\N{LATIN SMALL LETTER T WITH COMMA BELOW}",
    "": "\N{ARABIC TATWEEL}\N{SOFT HYPHEN}\N{ZERO WIDTH NON-JOINER}\N{ZERO WIDTH JOINER}\N{WORD JOINER}",
    **{str(digit): chr(0x0660 + digit) + chr(0x06F0 + digit) for digit in range(10)},  # Arabic and Persian
}
_LOOK_ALIKE = {ord(letter): same for same, letters in _SAME_LETTERS.items() for letter in letters}
DAY_COUNTS = (36_526, 73_050)  # the years 2000 to 2099, as spreadsheets count days
_HOUR = timedelta(hours=1)
_T = TypeVar("_T")


class _Written(str):
    """Text from a table, with the habits that the cells around it show."""

    habits = Habits()


class Measured(float):
    """A number with the text that its cell's format shows on each side of it, such as `$` or `days`."""

    def __new__(cls, number: float, before: str = "", after: str = "") -> "Measured":
        return super().__new__(cls, number)

    def __init__(self, number: float, before: str = "", after: str = "") -> None:
        self.bare = int(number) if number % 1 == 0 and abs(number) <= spelling.EXACT else number
        self.before, self.after = before, after

    def __str__(self) -> str:
        return f"{self.before} {self.bare} {self.after}".strip()


class CellError(ValueError):
    """Why a cell cannot be read. The message continues a sentence that starts with the column's name."""

    def __init__(self, cell: object, reason: str) -> None:
        shown = repr(str(cell)) if isinstance(cell, str) else str(cell)
        super().__init__(f"is {shown if len(shown) <= 60 else shown[:57] + '...'}, {reason}")


def with_habits(cell: object, habits: Habits) -> object:
    if isinstance(cell, str):
        cell = _Written(cell)
        cell.habits = habits
    return cell


def visible(cell: str) -> str:
    """Return text without stray spaces, and without the unseen marks that copying and pasting leave."""
    return (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip()


def is_empty(cell: object, text: bool = False) -> bool:
    """Say whether a cell holds no value. In a column of text, `NA` and `-` are values."""
    if isinstance(cell, str):
        return visible(cell).lower() in (_NO_VALUE if text else _NO_NUMBER)
    if isinstance(cell, float):
        return math.isnan(cell)
    return cell is None or type(cell).__name__ in ("NAType", "NaTType")


def is_sheet_error(cell: object) -> bool:
    return isinstance(cell, str) and cell.startswith(("#", "Err:")) and bool(_SHEET_ERROR.fullmatch(cell))


def text(cell: object) -> str:
    """Return a name or a code, without stray spaces and with accents composed."""
    if isinstance(cell, str):
        return _not_an_error(unicodedata.normalize("NFC", visible(cell)))
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, Real | Decimal | date | time | timedelta):
        return str(plain(cell))
    raise CellError(cell, "but must be text.")


def words(cell: object) -> list[str]:
    """Return the words of a list, or of text in which spaces, commas or semicolons part them."""
    parts = cell if isinstance(cell, list | tuple) else [cell]
    return [word for part in parts for word in re.findall(r"[^\s,;]+", text(part))]


def key(name: str) -> str:
    """Return what two spellings of one id share, whatever their letter case, spacing and keyboard."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name.translate(_INVISIBLE)).casefold().translate(_LOOK_ALIKE)
    return " ".join(name.casefold().split())


@lru_cache(1_000)
def name_key(name: str) -> str:
    """Return the name of a column, a setting or a table as we spell it: `Max Weight` is `max_weight`."""
    return re.sub(r"[ _-]+", "_", key(name))


def number(cell: object) -> float:
    """Return a finite number. One that was written whole stays an `int`."""
    if isinstance(cell, str):
        return _spelled(cell, spelling.number, "a number")
    cell = cell.bare if isinstance(cell, Measured) else cell
    if isinstance(cell, bool) or not isinstance(cell, float | int | Real | Decimal):
        raise CellError(cell, "which is not a number.")
    if isinstance(cell, int | Integral) and abs(int(cell)) <= spelling.EXACT:
        return int(cell)
    try:
        if math.isfinite(found := float(cell)):
            return found
    except OverflowError:
        cell = "too large"
    raise CellError(cell, "but must be a finite number. For no limit, leave it empty.")


def whole(cell: object) -> int:
    found = number(cell)
    if found != int(found):
        raise CellError(cell, "but must be a whole number.")
    return int(found)


def fraction(cell: object) -> float:
    """Return a number that may be written as a percentage."""
    if isinstance(cell, str):
        return _spelled(cell, spelling.fraction, "a number or a percentage")
    return float(f"{cell / 100:.15g}") if isinstance(cell, Measured) and cell.after == "%" else number(cell)


def percent(cell: object) -> float:
    """Return a percentage, with or without its sign: `80%` is 80."""
    return _spelled(cell, spelling.percent, "a percentage") if isinstance(cell, str) else number(cell)


def duration(cell: object, unit: str = "hours") -> float:
    """Return hours, from `2:30`, `90 min`, a spreadsheet's time, or a bare number that counts `unit`."""
    if isinstance(cell, Measured):
        return _measured_hours(cell)
    if unit != "hours":
        with suppress(CellError):
            return number(cell) * HOURS_IN[unit]
    if isinstance(cell, str):
        return _spelled(cell, spelling.duration, "a duration such as 2.5, 2:30 or 90 min")
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell, tzinfo=None) - datetime.min
    if isinstance(cell, timedelta):
        return cell / _HOUR
    if isinstance(cell, date):
        raise CellError(cell, "a date, but must be a duration. Format the cell as a number and type hours.")
    return number(cell)


def durations(cell: object) -> list[float]:
    """Return the hours in a list, or in text in which spaces or semicolons part them."""
    if isinstance(cell, str):
        parts = cell.split(";") if ";" in cell else re.split(r",?\s+", cell.strip())
        return [duration(part) for part in parts if part.strip()]
    if isinstance(cell, Iterable) and not isinstance(cell, Mapping):
        return [duration(part) for part in cell]
    return [duration(cell)]


def clock_time(cell: object) -> str:
    """Return a time of day as HH:MM, from 00:00 to 24:00."""
    if isinstance(cell, str | Measured):
        hours = _spelled(str(cell), spelling.time_of_day, "a time of day such as 06:30")
    elif isinstance(cell, time | timedelta):
        hours = duration(cell)
    elif isinstance(cell, Real) and number(cell) % 1 == 0:
        hours = number(cell)
    else:
        raise CellError(cell, "which is not a time of day such as 06:30.")
    minutes = round(hours * 60) if 0 <= hours <= 24 else math.inf
    if abs(hours * 60 - minutes) > 0.01:
        raise CellError(cell, "but must be a time of day from 00:00 to 24:00, in whole minutes.")
    return "{:02}:{:02}".format(*divmod(minutes, 60))


def moment(cell: object) -> datetime:
    """Return a date and time, with a zone if it names one. A date alone is the midnight that begins it."""
    if isinstance(cell, datetime):
        return datetime.combine(cell.date(), cell.timetz())  # a pandas Timestamp becomes a plain one
    if isinstance(cell, date):
        return datetime.combine(cell, time())
    _not_a_day_count(cell, float(str(cell)) if re.fullmatch(r"[0-9]{5}(\.[0-9]+)?", str(cell)) else 0)
    if isinstance(cell, str):
        return _spelled(cell, spelling.moment, "a date and time such as 2026-03-29 07:30")
    raise CellError(cell, "which is not a date and time such as 2026-03-29 07:30.")


def point_in_time(cell: object, dated: bool = False) -> float | datetime | DayAndTime:
    """Return a local time, or hours after the start. `dated` says that the scenario has a `start`."""
    if isinstance(cell, date):
        return moment(cell)
    if isinstance(cell, str):
        found = _spelled(cell, spelling.point_in_time, "hours after the start, or a date and time")
    else:
        found = cell if isinstance(cell, DayAndTime) else duration(cell)
    if isinstance(found, datetime):
        return found
    if isinstance(found, DayAndTime):
        return found if dated else found.since_first_midnight() / _HOUR
    if dated and (isinstance(cell, time | timedelta) or (isinstance(cell, str) and ":" in cell)):
        raise CellError(cell, "which names no day. Add the date, or write hours after the start as a number.")
    _not_a_day_count(cell, found)
    return found


def is_bare_date(cell: object) -> bool:
    """Say whether a date has no time of day. A spreadsheet cannot tell that from 00:00."""
    if isinstance(cell, str):
        return spelling.is_bare_date(spelling.in_ascii(visible(cell)))
    return isinstance(cell, date) and moment(cell).time() == time()


def plain(cell: object) -> object:
    """Return any cell as a value that JSON can hold."""
    if isinstance(cell, str):
        return str(cell)
    if isinstance(cell, Measured):
        return cell.bare
    if is_empty(cell):
        return None
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "auto" if cell.second or cell.microsecond else "minutes")
    if isinstance(cell, time):
        return cell.isoformat("auto" if cell.second or cell.microsecond else "minutes")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60}:{minutes % 60:02}" + f":{seconds:02}" * (seconds > 0)
    if hasattr(cell, "tolist"):  # NumPy
        return plain(cell.tolist())
    if isinstance(cell, list | tuple):
        return [plain(part) for part in cell]
    if isinstance(cell, Mapping):
        return {str(name): plain(part) for name, part in cell.items()}
    if isinstance(cell, int) or (isinstance(cell, float) and math.isfinite(cell)):
        return cell
    return str(cell)


def _measured_hours(cell: Measured) -> float:
    is_after_start = not cell.after and cell.before in ("H", "T")  # H+6
    seconds = 3600 if is_after_start else spelling.SECONDS_IN.get(key(cell.after).rstrip("."))
    if seconds is None:
        raise CellError(cell, "as its format shows it, which is not a duration such as 90 min or 2 days.")
    return cell.bare if seconds == 3600 else cell.bare * seconds / 3600


def _not_a_day_count(cell: object, number: float) -> None:
    if DAY_COUNTS[0] <= number <= DAY_COUNTS[1]:
        day = date(1899, 12, 30) + timedelta(days=number)
        raise CellError(cell, f"which looks like a spreadsheet's number for {day}. Format it as a date.")


def _not_an_error(cell: str) -> str:
    if is_sheet_error(cell):
        raise CellError(cell, "the mark of a formula that failed. Correct the formula, or type the value.")
    return cell


def _spelled(cell: str, read: Callable[[str, Habits], _T | None], wanted: str) -> _T:
    tidy = cell.strip() if cell.isascii() else spelling.in_ascii(cell.translate(_INVISIBLE))
    try:
        found = read(_not_an_error(tidy), cell.habits if isinstance(cell, _Written) else Habits())
    except Unclear as error:
        raise CellError(cell, str(error)) from error
    if found is None:
        raise CellError(cell, f"which is not {wanted}.")
    return found
