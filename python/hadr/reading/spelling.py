"""The ways in which people write numbers, durations and dates.

Each reader returns None for text of another kind, and raises `Unclear` for text with two meanings.
"""

import math
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from typing import NamedTuple


class Habits(NamedTuple):
    """What settles `1.234` and `01/02/2026`. None is unknown."""

    decimal: str | None = "."
    day_first: bool | None = None
    sure: bool = False  # whether `decimal` was seen in use, which `1,234` needs
    dotted_day_first: bool | None = True  # of `01.02.2026`


@dataclass(frozen=True)
class DayAndTime:
    """A time such as `day 3 18:00`. Day 1 is the day of the start."""

    day: int
    face: timedelta  # since midnight, as the clock shows it

    def __str__(self) -> str:
        return f"day {self.day} {str(self.face).removesuffix(':00').replace('1 day, 0', '24').zfill(5)}"

    def since_first_midnight(self) -> timedelta:
        return timedelta(days=self.day - 1) + self.face


class Unclear(ValueError):
    """Text that has two meanings, or none."""


MARKS = str.maketrans("\u2212\u066b\u066c\u066a\u2019\u2013", "-.'%'-")
_BARE = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.I)
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
# A number that has one meaning whatever the habits, and that JSON reads as `number` does.
_PLAIN = r"-?(?![1-9]\d{0,2}\.\d{3}(?!\d))(?:0|[1-9]\d{0,14})(?:\.\d{1,30})?(?:e[+-]?\d\d?)?"
_LONG_AND_PLAIN = r"(?!0\d)[0-9]{1,15}\.[0-9]{4,30}"  # to try these first halves the time that they take
_NOT_PLAIN = re.compile(rf"\n(?!{_LONG_AND_PLAIN}$)(?!{_PLAIN}$)(.*)", re.ASCII | re.MULTILINE)
# Thousands come in threes, or in the twos of lakhs and crores.
_WHOLE = r"[+-]?(\d*|[1-9]\d{{0,2}}([{0}])(\d{{3}}\2)*\d{{3}}|[1-9]\d?([{0}]\d\d)+[{0}]\d{{3}})"
_WITH_DECIMAL = {
    ".": re.compile(_WHOLE.format(", '") + r"(\.\d+)?(e[+-]?\d+)?", re.I),
    ",": re.compile(_WHOLE.format(". '") + r"(,\d+)?(e[+-]?\d+)?", re.I),
}

# The spellings of each unit of time, in the languages of the months below, and its seconds.
TIME_UNITS = {
    "d day days j jour jours día días dia dias tag tage": 86_400,
    "h hr hrs hour hours heure heures hora horas std stunde stunden": 3600,
    "m min mins minute minutes minuto minutos minuten": 60,
    "s sec secs second seconds secondes segundos sekunden": 1,
}
SECONDS_IN = {name: seconds for names, seconds in TIME_UNITS.items() for name in names.split()}
_AMOUNT = re.compile(r"(\d[\d.,]*) ?([a-zí]+)\.? ?")
_STOPWATCH = re.compile(r"(?:(\d+) days?,? )?(\d+)[:h]([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_FACE = re.compile(r"(\d\d?)(?:[:h.]?([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?)? ?(?:h|hrs|([ap])\.?m\.?)?")
_DAY_AND_TIME = re.compile(r"(?:day|jour|d[ií]a|tag) ?(-?\d{1,4}),? (?:at )?(.{1,20})")
_ZONE = re.compile(r" ?(?:z|utc|gmt|(?:utc|gmt)?([+-])([01]\d):?([0-5]\d)?)$")

# English, French, Spanish, Portuguese and German. Three letters or more of a name will do.
_MONTHS = (
    "january janvier enero janeiro januar",
    "february février febrero fevereiro februar",
    "march mars marzo março märz mrz",
    "april avril abril",
    "may mai mayo maio",
    "june juin junio junho juni",
    "july juillet julio julho juli",
    "august août agosto",
    "september septembre septiembre setembro",
    "october octobre octubre outubro oktober",
    "november novembre noviembre novembro",
    "december décembre diciembre dezembro dezember",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_ORDINAL = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|\.)?"
_DATES = [
    re.compile(_WEEKDAY + form + r"(?:(?:t|,? (?:at )?)(?P<time>\d.*))?")
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<first>\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)[-/.](?P<year>\d{4}|\d\d)",
        rf"{_ORDINAL}(?: de |[-/ ])?{_NAME}(?: de |,? |[-/])?(?P<year>\d{{4}}|\d\d)",
        rf"{_NAME} {_ORDINAL},? (?P<year>\d{{4}})",
    )
]
EXACT = 2**53  # past this a whole number is kept as a float, which may round it
_LONGEST = 64  # no number or date needs more characters, and patterns stay quick below it


def in_ascii(text: str) -> str:
    """Return text with the digits of any script, and typographers' signs and spaces, as plain ones."""
    text = unicodedata.normalize("NFKC", re.sub("[²³¹⁰-₉¼-¾]", "?", text)).translate(MARKS)
    return re.sub(r"\d", lambda digit: str(int(digit[0])), text).strip()


def not_plain(texts: Collection[str]) -> set[str]:
    """Return the texts that are no plain numbers. One search of them all is twice as quick as one of each."""
    lines = "\n".join(["", *texts])
    if lines.count("\n") == len(texts):
        return set(_NOT_PLAIN.findall(lines))
    broken = {text for text in texts if "\n" in text}
    return broken | not_plain(set(texts) - broken)


def decimal_marks(text: str) -> list[str]:
    """Return the decimal marks with which the text is a number."""
    if len(text) > _LONGEST:
        return []
    return [mark for mark, form in _WITH_DECIMAL.items() if form.fullmatch(text)]


def number(text: str, habits: Habits) -> float | None:
    if len(text) > _LONGEST:
        return None
    if match := _TWO_WAYS.fullmatch(text):
        if habits.decimal is None or (match[1] == "," and not habits.sure):
            whole, part = text.replace(match[1], ""), text.replace(",", ".") + "0"
            raise Unclear(f"in which {match[1]!r} may mark thousands or decimals. Write {whole} or {part}.")
        text = _without_groups(text, habits.decimal)
    elif not _BARE.fullmatch(text):
        if not (marks := decimal_marks(text)):
            return None
        text = _without_groups(text, marks[0])
    if not _BARE.fullmatch(text) or not math.isfinite(found := float(text)):
        return None
    return int(text) if text.lstrip("+-").isdigit() and abs(found) < EXACT else found


def _without_groups(text: str, decimal: str) -> str:
    return re.sub(r"[., ']", lambda mark: "." if mark[0] == decimal else "", text)


def fraction(text: str, habits: Habits) -> float | None:
    if not text.endswith("%"):
        return number(text, habits)
    found = percent(text, habits)
    return None if found is None else float(f"{found / 100:.15g}")


def percent(text: str, habits: Habits) -> float | None:
    return number(text.removesuffix("%").strip(), below_a_thousand(text))


def below_a_thousand(text: str) -> Habits:
    """Return the habits for a number that is too small to have a thousands mark."""
    return Habits("," if "," in text else ".", sure=True)


def duration(text: str, habits: Habits) -> float | None:
    """Return hours."""
    found = number(text, habits)
    if found is not None or len(text) > _LONGEST:
        return found
    text = text.lower()
    if match := _STOPWATCH.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
        return (((days * 24 + hours) * 60 + minutes) * 60 + seconds) / 3600
    if not text or _AMOUNT.sub("", text):
        return None
    seconds = 0
    for amount, unit in _AMOUNT.findall(text):
        if unit not in SECONDS_IN or (count := number(amount, habits)) is None:
            return None
        seconds += count * SECONDS_IN[unit]
    return seconds / 3600


def time_of_day(text: str, habits: Habits) -> float | None:
    """Return hours after midnight."""
    since = _since_midnight(text.lower())
    return None if since is None else since / timedelta(hours=1)


def _since_midnight(text: str) -> timedelta | None:
    match = _FACE.fullmatch(text)
    if not match or ("." in text[:3] and not match[4]):  # 6.50 may be 06:50 or 06:30
        return None
    hours = int(match[1])
    if match[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (match[4] == "p")
    seconds = float((match[3] or "0").replace(",", "."))
    since = timedelta(hours=hours, minutes=int(match[2] or 0), seconds=seconds)
    return since if since <= timedelta(days=1) else None


def day_orders(text: str) -> list[bool]:
    """Return the values of `day_first` with which text like 31/01/2026 may be a date."""
    match = _DATES[1].fullmatch(text.lower())
    if not match:
        return []
    return [order for order, month in ((True, "second"), (False, "first")) if int(match[month]) <= 12]


def _as_date(text: str) -> re.Match[str] | None:
    tidy = " ".join(text.lower().split())
    return None if len(tidy) > _LONGEST else next(filter(None, (f.fullmatch(tidy) for f in _DATES)), None)


def is_bare_date(text: str) -> bool:
    match = _as_date(text)
    return bool(match and not match["time"])


def moment(text: str, habits: Habits) -> datetime | None:
    if not (match := _as_date(text)):
        return None
    face, zone = match["time"] or "0", None
    if offset := _ZONE.search(face):
        ahead = timedelta(hours=int(offset[2] or 0), minutes=int(offset[3] or 0))
        face, zone = face[: offset.start()], timezone(-ahead if offset[1] == "-" else ahead)
    since, day = _since_midnight(face), _day(match.groupdict(), habits)
    return None if since is None or day is None else datetime.combine(day, time(), zone) + since


def _day(parts: dict[str, str], habits: Habits) -> date | None:
    year = int(parts["year"]) + 2000 * (len(parts["year"]) == 2)
    if "first" in parts:
        day, month = int(parts["first"]), int(parts["second"])
        day_first = habits.dotted_day_first if parts["mark"] == "." else habits.day_first
        if day != month and max(day, month) <= 12 and day_first is None:
            raise Unclear(
                "in which the day or the month may come first. "
                f"Write {year}-{month:02}-{day:02} or {year}-{day:02}-{month:02}."
            )
        if month > 12 or (day <= 12 and day_first is False):
            day, month = month, day
    elif "name" in parts:
        months = [n for n, names in enumerate(_MONTHS, 1) if f" {parts['name']}" in f" {names}"]
        if len(months) != 1:
            return None
        day, month = int(parts["day"]), months[0]
    else:
        day, month = int(parts["day"]), int(parts["month"])
    if not 1900 <= year <= 2200:
        raise Unclear("but the year must be from 1900 to 2200.")
    try:
        return date(year, month, day)
    except ValueError:
        raise Unclear("a day that the calendar does not have.") from None


def point_in_time(text: str, habits: Habits) -> float | datetime | DayAndTime | None:
    if match := _DAY_AND_TIME.fullmatch(" ".join(text.lower().split())):
        face = _since_midnight(match[2])
        return None if face is None else DayAndTime(int(match[1]), face)
    hours = duration(text, habits)
    return moment(text, habits) if hours is None else hours
