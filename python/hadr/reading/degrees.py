"""Latitudes and longitudes, as maps and GPS receivers show them: 18°32'21"N, S 17 49.8 or -17.83°."""

import re
from datetime import time, timedelta

from hadr.reading import cells, spelling
from hadr.reading.cells import CellError

_SIDES = {"lat": {"N": 1, "S": -1}, "lon": {"E": 1, "W": -1}}
_SIGNS = str.maketrans(dict.fromkeys("°º˚'\"´`:\u2018\u2019\u201c\u201d\u2032\u2033", " "))  # noqa: RUF001
_ANGLE = re.compile(
    r"(?P<before>[A-Z]?) ?(?P<sign>[+-]?)"
    r"(?P<parts>(?:\d{1,3} ){0,2}\d{1,3}(?:[.,]\d{1,20})?) ?(?P<after>[A-Z]?)"
)
_WORDS = re.compile(r"\b([NS])O[RU]TH\b|\b([EW])[AE]ST\b")


def degrees(cell: object, axis: str) -> float:
    """Return decimal degrees. `axis` is lat or lon."""
    if isinstance(cell, time | timedelta):  # what a spreadsheet makes of 18:32:21
        return round(cells.duration(cell), 9)
    if not (isinstance(cell, str) or (isinstance(cell, cells.Measured) and cell > 0)):
        return cells.number(cell)
    text = " ".join(spelling.in_ascii(cells.visible(str(cell)).translate(_SIGNS)).upper().split())
    angle = _ANGLE.fullmatch(_WORDS.sub(r"\1\2", text))
    if not angle:
        try:
            return cells.number(cell)
        except CellError:
            raise CellError(cell, "which is not an angle such as -17.83, 17.83 S or 17°49'48\"S.") from None
    whole, *small = (cells.number(part.replace(",", ".")) for part in angle["parts"].split())
    if any(part >= 60 for part in small):
        raise CellError(cell, "but minutes and seconds must be below 60.")
    size = round(whole + sum(part / 60**n for n, part in enumerate(small, 1)), 9) if small else whole
    return size * _sign(cell, axis, angle["before"] + angle["after"], angle["sign"])


def _sign(cell: object, axis: str, side: str, sign: str) -> int:
    if not side:
        return -1 if sign == "-" else 1
    if side not in _SIDES[axis]:  # O is west in French, Spanish and Portuguese, but east in German
        swapped = " Are lat and lon swapped?" * any(side in sides for sides in _SIDES.values())
        raise CellError(cell, f"but its letter must be {' or '.join(_SIDES[axis])}.{swapped}")
    if sign and int(f"{sign}1") != _SIDES[axis][side]:
        raise CellError(cell, "in which the sign and the letter disagree. Remove one.")
    return _SIDES[axis][side]
