"""Weights, lengths and durations as OpenStreetMap writes them. None is text that cannot be read."""

import re
from contextlib import suppress
from datetime import timedelta

import isodate

from hadr.reading import cells

_NUMBER = r"\d+(?:[.,]\d+)?"
_AMOUNT = re.compile(rf"({_NUMBER}) *([a-z]*)\.?")
_FEET_AND_INCHES = re.compile(
    rf"({_NUMBER}) *(?:['\u2019\u2032]|ft) *(?:({_NUMBER}) *(?:[\"\u201d\u2033]|''|in)?)?"
)
_BETWEEN_VALUES = re.compile(r";|(?<=\d) *- *(?=\d)")  # of a list, or of a range
_THOUSANDS = re.compile(r"(?<=\d)[, ](?=\d{3} *(kg|lb))")
_SHORT_TON = 0.907185  # also for "tons", as the lightest of the three that it may mean
_TONNES_IN = dict.fromkeys(("", "t", "mt", "tonne", "tonnes"), 1.0) | {"kg": 0.001, "lt": 1.016047}
_TONNES_IN |= dict.fromkeys(("st", "ton", "tons"), _SHORT_TON) | dict.fromkeys(
    ("lb", "lbs"), _SHORT_TON / 2000
)
_METRES_IN = dict.fromkeys(("", "m", "metre", "metres", "meter", "meters"), 1.0)
_METRES_IN |= {"cm": 0.01, "mm": 0.001, "feet": 0.3048, "in": 0.0254}
# A larger bare number has lost its unit: maxweight=3500 is not 3,500 tonnes.
_MOST_TONNES = 500
_MOST_METRES = 100


def size(text: str, of: str) -> float | None:
    """Return the tonnes of a weight or an axleload, or else metres. Of several values, the least counts."""
    read = _tonnes if of in ("weight", "axleload") else _metres
    sizes = [read(part.strip().lower()) for part in _BETWEEN_VALUES.split(text)]
    return None if None in sizes else min(size for size in sizes if size is not None)


def hours(text: str) -> float | None:
    """Read 03:30, PT3H30M or a number of minutes. Of several values, or of a range, the longest counts."""
    found = [_hours(part.strip()) for part in _BETWEEN_VALUES.split(text)]
    return None if None in found else max(filter(None, found), default=None)


def _tonnes(text: str) -> float | None:
    return _amount(_THOUSANDS.sub("", text), _TONNES_IN, _MOST_TONNES)


def _metres(text: str) -> float | None:
    if found := _FEET_AND_INCHES.fullmatch(text):
        return (12 * _number(found[1]) + _number(found[2] or "0")) * _METRES_IN["in"]
    return _amount(text, _METRES_IN, _MOST_METRES)


def _amount(text: str, units: dict[str, float], most: float) -> float | None:
    if not (found := _AMOUNT.fullmatch(text)) or found[2] not in units:
        return None
    amount = _number(found[1]) * units[found[2]]
    return amount if found[2] or amount <= most else None


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _hours(text: str) -> float | None:
    with suppress(ValueError, OverflowError):
        if not text.startswith("P"):
            return found if (found := cells.duration(text, "minutes")) >= 0 else None
        if isinstance(duration := isodate.parse_duration(text), timedelta):  # months have no fixed length
            return duration / timedelta(hours=1)
    return None
