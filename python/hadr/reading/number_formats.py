"""What a spreadsheet's number format makes of a number: 80%, 007, a date, a duration, or 25 kg.

Formats are the codes of ECMA-376, part 1, section 18.8.31, such as `#,##0.00 "kg"`.
"""

import re
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from hadr.reading import cells
from hadr.reading.units import MULTIPLIER

EPOCH = datetime(1899, 12, 30)  # day 0 of a spreadsheet
MAC_EPOCH = datetime(1904, 1, 1)

_SECTION = re.compile(r'(?:"[^"]*"|[\\_*].|\[[^\]]*\]|[^;])+')
_CONDITION = re.compile(r"\[[<>=]")
_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^\]-]*)[^\]]*\]|(?P<elapsed>\[[hms]+\])'
    r"|[_*].|\[[^\]]*\]|s\.0+"  # padding, colours and parts of a second say nothing of the meaning
    r"|(?P<digits>general|[.,]?[0#?][0#?.,]*(?:e[+-]0+|/[\d?#]+)?)|(?P<bare>.)",
    re.I,
)
_ISO_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:(\d+\.?\d*)S)?")
_ISO_MOMENT = re.compile(r"(\d{4}-\d\d-\d\d)?[T ]?(?:(\d\d):(\d\d)(?::(\d\d\.?\d*))?)?Z?")


class _Meaning(NamedTuple):
    kind: str  # "date", "elapsed", "percent", "code", "measured", or "" for a plain number
    before: str = ""  # the text that is shown on each side of a measured number
    after: str = ""
    size: int = 1  # the digits of a code, or what a measured number is divided by


def shown(number: float, code: str, epoch: datetime = EPOCH) -> object:
    """Return a number as a sheet shows it in the format `code`, but with all of its digits."""
    kind, before, after, size = _meaning(code)
    if not kind:
        return number
    if kind == "percent":
        return f"{100 * number:.15g}%"
    if kind == "code":
        return f"{number:0{size}}" if isinstance(number, int) else number
    if kind == "measured":
        return cells.Measured(number / size, before, after)
    if kind == "date" and 1 < number < 61:
        # Type 3 over 2:30, and the cell holds three days but shows 0:00. Neither is likely to be meant.
        return f"{number:.6g} in a cell formatted as a date or a time"
    try:
        span = timedelta(milliseconds=round(number * 86_400_000))
        return epoch + span if kind == "date" and number > 1 else span
    except (OverflowError, ValueError):
        return "#####"


def shown_iso(text: str, code: str) -> object:
    """Return a date, a time of day or a duration that a sheet has stored as ISO 8601 text."""
    if parts := _ISO_DURATION.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
    elif parts := _ISO_MOMENT.fullmatch(text):
        days = (datetime.fromisoformat(parts[1]) - EPOCH).days if parts[1] else 0
        hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
    else:
        return text  # such as a time with an offset, which is read as if it were typed
    usual = "[h]" if text.startswith("P") else "yyyy-mm-dd"
    number = days + (hours + (minutes + seconds / 60) / 60) / 24
    return shown(number, code if _meaning(code).kind in ("date", "elapsed") else usual)


@lru_cache(maxsize=1024)
def _meaning(code: str) -> _Meaning:
    sections = _SECTION.findall(code[:255]) or [""]
    usual = next((section for section in sections if not _CONDITION.search(section)), sections[0])
    tokens = [
        (token.lastgroup, token[token.lastgroup]) for token in _TOKEN.finditer(usual) if token.lastgroup
    ]
    kinds = [kind for kind, _ in tokens]
    bare = "".join(text for kind, text in tokens if kind == "bare")
    if "elapsed" in kinds:
        return _Meaning("elapsed")
    if "digits" not in kinds:
        return _Meaning("date" if re.search("[dmyhs]", bare, re.I) else "")
    if "%" in bare:
        return _Meaning("percent")
    if re.fullmatch("00+", code):
        return _Meaning("code", size=len(code))
    places = [index for index, kind in enumerate(kinds) if kind == "digits"]
    before, after = (
        "".join(text for _, text in side) for side in (tokens[: places[0]], tokens[places[-1] + 1 :])
    )
    digits = tokens[places[-1]][1]
    divisor = 1000 ** (len(digits) - len(digits.rstrip(",")))  # the format 0.0,"t" shows 4000 as 4.0t
    if divisor > 1 and (MULTIPLIER.search(after) or not after.strip()):
        after, divisor = MULTIPLIER.sub("", after), 1
    before, after = (text.strip(" \xa0\u202f()+-~") for text in (before, after))
    return _Meaning("measured", before, after, divisor) if before or after else _Meaning("")
