"""Tags that hold only at times, such as `hgv:conditional=no @ (22:00-06:00)`."""

import operator
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime, time, timedelta
from typing import NamedTuple

import opening_hours

from hadr.maps.osm import measures
from hadr.maps.osm.tags import Tags
from hadr.model.scenario import Row, Scenario, clock_of
from hadr.reading import cells

_CLAUSE = re.compile(r"([^@;]+)@\s*(\((?:[^()]|\([^()]*\))*\)[^;@]*|[^;@]+)(?:;\s*|$)")
_COMPARISON = re.compile(r"(weight|axleload|height|width|length)(?:rating)? *([<>]=?|=) *(.+)")
_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}
_WET = {"wet", "rain", "heavy_rain", "wet_season", "rainy_season", "monsoon", "flood", "flooding", "flooded"}
_DRY = {"dry", "dry_season"}
_LOCAL = re.compile(r'PH|SH|sun(rise|set)|dawn|dusk|"', re.IGNORECASE)  # holidays, daylight and free text
_YEAR = re.compile(r"\d{4}")
_ANY_YEAR = datetime(2028, 1, 1)  # a leap year, which has every date
_SPARE_DAYS = 7  # after the last deadline, for late trips and the way home


class Value(NamedTuple):
    """What a key may say when the vehicle comes."""

    key: str
    value: str
    certain: bool


class Conditions:
    """The vehicle's sizes in tonnes and metres, the weather, and the times at which it may be on the road."""

    def __init__(
        self, sizes: Mapping[str, float], wet: bool, scenario: Scenario, vehicles: Sequence[Row]
    ) -> None:
        self.sizes, self.wet = sizes, wet
        start = clock_of(scenario).moment(0)
        self._dated = start is not None
        last = max([0, *(row["deadline"] for row in scenario.demand)])
        first = datetime.combine(start.date(), time()) if start else _ANY_YEAR
        days = int(last / 24) + 1 + _SPARE_DAYS if start else 366
        self._spans = [
            (first + timedelta(day, hours=begin), first + timedelta(day, hours=end))
            for begin, end in {span for vehicle in vehicles for span in _driving_hours(vehicle)}
            for day in range(days)
        ]
        self._during: dict[str, bool | None] = {}

    def values(self, tags: Tags, keys: Iterable[str]) -> Iterator[Value]:
        """Yield each value that may apply. An earlier key overrides a later one, and a condition its key.

        A value that is not certain may apply or not, so those that it would override follow it.
        """
        certain = True
        for key in keys:
            if (conditional := f"{key}:conditional") in tags:
                for value, condition in reversed(_clauses(tags[conditional])):
                    if (holds := self.holds(condition)) is not False:
                        certain = certain and bool(holds)
                        yield Value(conditional, value, certain)
                        if holds:
                            return
            if key in tags:
                yield Value(key, tags[key], certain)
                return

    def holds(self, condition: str) -> bool | None:
        """Say whether a condition is always true, or never. None is sometimes, or unknown."""
        parts = [self._holds(part.strip("() ")) for part in re.split(r"(?i)\s+and\s+", condition)]
        return False if False in parts else None if None in parts else True

    def _holds(self, text: str) -> bool | None:
        word = text.lower().replace(" ", "_")
        if word in _WET | _DRY:
            return self.wet == (word in _WET)
        if compared := _COMPARISON.fullmatch(text.lower()):
            limit = measures.size(compared[3], compared[1])
            return None if limit is None else bool(_COMPARE[compared[2]](self.sizes[compared[1]], limit))
        if text not in self._during:
            self._during[text] = self._is_during(text)
        return self._during[text]

    def _is_during(self, times: str) -> bool | None:
        if _LOCAL.search(times) or (_YEAR.search(times) and not self._dated):
            return None
        if not opening_hours.validate(times):
            return None
        hours = opening_hours.OpeningHours(times)
        states = {str(state) for span in self._spans for _, _, state, _ in hours.intervals(*span)}
        return True if states == {"open"} else False if states == {"closed"} else None


def _clauses(text: str) -> list[tuple[str, str]]:
    """Return each value with its condition. Text that has another form is one value, with no condition."""
    if _CLAUSE.sub("", text).strip():
        return [(text, "")]
    return [(value.strip().lower(), condition.strip()) for value, condition in _CLAUSE.findall(text)]


def _driving_hours(vehicle: Row) -> list[tuple[float, float]]:
    if not vehicle["drives_from"] or vehicle["night_speed"]:
        return [(0, 24)]
    begin, end = (cells.duration(vehicle[column]) for column in ("drives_from", "drives_until"))
    return [(begin, end)] if begin < end else [span for span in ((0, end), (begin, 24)) if span[0] < span[1]]
