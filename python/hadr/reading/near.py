"""Finds what a name means: an id in another letter case, or the name that a slip of the hand missed."""

import re
import unicodedata
from collections import ChainMap
from collections.abc import Collection, Iterable, Iterator, Mapping
from difflib import get_close_matches
from functools import cached_property
from typing import cast

from hadr import limits
from hadr.errors import InputError
from hadr.reading import cells

_MOST_SUGGESTIONS = 20  # each one reads every id
_MEASURE = re.compile(r"_?(\(.*\)|\[.*\])$|_(kgs?|t|mt|tonnes|m3|cbm|h|hrs?|hours|kmh|usd|eur|pct|%)$")
# Cyrillic and Greek letters whose small or capital form is that of a Latin one.
_AS_LATIN = str.maketrans("авекмнорстухіјѕαβεζηικμνορτυχ", "abekmhopctyxijsabezhikmnoptyx")
_LAST_LATIN = "\u024f"
_OTHER_NAMES = {"latitude": "lat", "longitude": "lon", "lng": "lon", "qty": "quantity", "std": "sd"}
_OTHER_NAMES |= dict.fromkeys(("ration", "daily_ration", "per_person/day"), "per_person_per_day")


class Ids:
    """The ids of one table, for looking up references to them."""

    def __init__(self, ids: Iterable[str]) -> None:
        positions: dict[str, int] = {}
        for position, name in enumerate(ids):
            positions.setdefault(name, position)
        self._positions: Mapping[str, int] = positions
        self._hints: dict[str, str] = {}

    @classmethod
    def at(cls, positions: Mapping[str, int]) -> "Ids":
        ids = cls(())
        ids._positions = positions
        return ids

    def followed_by(self, others: Iterable[str]) -> "Ids":
        """Return these ids and others, for `find` and `hint`. None is copied."""
        return Ids.at(ChainMap(cast(dict[str, int], self._positions), dict.fromkeys(others, -1)))

    def __iter__(self) -> Iterator[str]:
        return iter(self._positions)

    def __contains__(self, name: object) -> bool:
        """Say whether this is an id, exactly as it is spelt."""
        return name in self._positions

    @cached_property
    def _by_key(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name in self._positions:
            found.setdefault(cells.key(name), []).append(name)
        return found

    def find(self, name: str) -> str | None:
        """Return the id itself, or else the only one that differs from it in case and spacing alone."""
        if not isinstance(name, str):
            raise InputError(f"An id must be text, but {name!r} was given. Write {str(name)!r}.")
        if name in self._positions:
            return name
        alike = self._by_key.get(cells.key(name), ())
        return alike[0] if len(alike) == 1 else None

    def index(self, name: str) -> int:
        """Return the position of what `find` finds, or -1."""
        if type(name) is str and (position := self._positions.get(name)) is not None:  # nearly always
            return position
        found = self.find(name)
        return -1 if found is None else self._positions[found]

    def hint(self, name: str) -> str:
        """Return " Did you mean ...?" for a name that was not found, or nothing."""
        is_quick = len(self._hints) < _MOST_SUGGESTIONS and len(self._positions) <= limits.ROWS
        if name not in self._hints and is_quick:
            key = cells.key(name)[:100]
            close = get_close_matches(key, self._by_key, n=1, cutoff=0.75)
            close = close or [other for other in self._by_key if _looks(other) == _looks(key)]
            meant = " or ".join(map(repr, self._by_key[close[0]])) if close else ""
            letter = _other_script(name, self._by_key[close[0]][0]) if close else ""
            self._hints[name] = meant and f" Did you mean {meant}?{letter}"
        return self._hints.get(name, "")


def _looks(key: str) -> str:
    return key if key.isascii() else key.translate(_AS_LATIN)


def _other_script(name: str, meant: str) -> str:
    """Name the first letter in which two ids of one length differ, if the eye may not see it."""
    pairs = zip(meant, name, strict=True) if len(name) == len(meant) else ()
    letters = next((pair for pair in pairs if cells.key(pair[0]) != cells.key(pair[1])), ())
    if all(letter <= _LAST_LATIN for letter in letters):
        return ""
    wanted, typed = (unicodedata.name(letter, f"U+{ord(letter):04X}").lower() for letter in letters)
    return f" It has the {wanted}, where this has the {typed}."


def missed_name(name: str, known: Collection[str]) -> str | None:
    """Return the known column, setting or table that `name` was most likely meant to be."""
    name = cells.name_key(name)
    if name.startswith("x_"):
        return None
    name = _MEASURE.sub("", name)
    name = name if name in known else _OTHER_NAMES.get(name, name)
    close = [(_slips(name, other), other) for other in known if abs(len(name) - len(other)) <= 2]
    close = [(slips, other) for slips, other in close if slips <= _slips_allowed(name, other)]
    return min(close)[1] if close else None


def _slips_allowed(name: str, other: str) -> int:
    shorter = min(len(name), len(other))
    return 0 if shorter < 3 else 1 if shorter < 8 else 2


def _slips(a: str, b: str) -> int:
    """Count the letters dropped, added, changed or swapped with a neighbour that turn `a` into `b`."""
    cost = [[i + j for j in range(len(b) + 1)] for i in range(len(a) + 1)]
    for i, x in enumerate(a, 1):
        for j, y in enumerate(b, 1):
            cost[i][j] = min(cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (x != y))
            if i > 1 and j > 1 and (x, a[i - 2]) == (b[j - 2], y):
                cost[i][j] = min(cost[i][j], cost[i - 2][j - 2] + 1)
    return cost[-1][-1]
