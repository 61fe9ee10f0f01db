"""Hours after the start, and the local dates and times that they stand for."""

import re
from dataclasses import dataclass
from datetime import datetime, time, timedelta, timezone, tzinfo

from hadr import limits
from hadr.reading import cells
from hadr.reading.cells import CellError
from hadr.reading.spelling import DayAndTime

_HOUR = timedelta(hours=1)
_DEPART_AT = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d\+00:00")
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")  # strftime's would follow the locale
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_YEARS = range(1900, 2201)


@dataclass(frozen=True)
class Clock:
    """A scenario's clock. Hours are those that really pass, also on a day when the clocks change."""

    start: datetime | None = None  # in UTC
    zone: tzinfo = timezone.utc
    zoned: bool = True  # if not, the scenario names no zone, and UTC only stands in for its clock

    @classmethod
    def starting(cls, start: datetime, zone: tzinfo | None) -> "Clock":
        named = zone or start.tzinfo
        zone = named or timezone.utc
        return cls(_instant(start, zone), zone, zoned=named is not None)

    def hours(self, cell: object) -> float:
        """Return a point in time as hours after the start, or raise `CellError`."""
        point = cells.point_in_time(cell, dated=self.start is not None)
        if isinstance(point, DayAndTime):
            first = self.moment(0)
            assert first, "without a start, it is read as hours"
            point = datetime.combine(first.date(), time()) + point.since_first_midnight()
        if not isinstance(point, datetime):
            return point
        if self.start is None:
            raise CellError(
                cells.plain(point), "a date, but the settings have no start. Set it, or write hours."
            )
        # Without a zone, a plan's `depart_at` ends in +00:00, and may come back in a log or as `now`.
        if point.tzinfo and not self.zoned and not (isinstance(cell, str) and _DEPART_AT.fullmatch(cell)):
            raise CellError(
                cells.plain(point),
                "a time with an offset, but the settings have no timezone, so start may be on another clock. "
                "Set timezone, or remove the offset.",
            )
        return (_instant(point, self.zone) - self.start) / _HOUR

    def moment(self, hours: float) -> datetime | None:
        """Return the local date and time, or None without a start or beyond the calendar."""
        if self.start is None:
            return None
        try:
            return (self.start + hours * _HOUR).astimezone(self.zone)
        except (OverflowError, ValueError):
            return None

    def show(self, hours: float) -> str:
        """Return a point in time to the minute: "Sun 29 Mar 05:24", or without a start "day 2 05:24"."""
        if not abs(hours) <= 10 * limits.HORIZON:
            return f"hour {hours:g}"
        minutes = round(hours * 60)
        if local := self.moment(minutes / 60):
            twice = local.replace(fold=1 - local.fold).utcoffset() != local.utcoffset()
            day = f"{_WEEKDAYS[local.weekday()]} {local.day} {_MONTHS[local.month - 1]}"
            return f"{day} {local:%H:%M}" + (f" {local.tzname()}" if twice else "")
        day_number, minutes = divmod(minutes, 24 * 60)
        face = "{:02}:{:02}".format(*divmod(minutes, 60))
        return f"day {day_number + 1} {face}" if day_number else face

    def shifts(self) -> list[tuple[float, float]]:
        """Return pairs (since, offset): from `since` on, the clock shows (hours + offset) modulo 24."""
        if self.start is None:
            return []
        start = self.start
        into_day = start - start.replace(hour=0, minute=0, second=0, microsecond=0)

        def offset(second: int) -> float:
            ahead = (start + timedelta(seconds=second)).astimezone(self.zone).utcoffset() or timedelta()
            return (into_day + ahead) / _HOUR

        found = [(0.0, offset(0))]
        week = 7 * 24 * 3600  # no zone changes its clocks twice in a week
        for late in range(week, limits.HORIZON * 3600 + 2 * week, week):
            if offset(late) != found[-1][1]:
                early = late - week
                while late - early > 1:
                    middle = (early + late) // 2
                    early, late = (middle, late) if offset(middle) == found[-1][1] else (early, middle)
                found.append((late / 3600, offset(late)))
        return found


def hours_into_day(face: str) -> float:
    """Return HH:MM as hours after midnight."""
    return int(face[:2]) + int(face[3:]) / 60


def _instant(moment: datetime, zone: tzinfo) -> datetime:
    """Return a date and time in UTC. One that names no zone must come exactly once in `zone`."""
    if moment.year not in _YEARS:
        raise CellError(cells.plain(moment), f"but its year must be from {_YEARS[0]} to {_YEARS[-1]}.")
    if moment.tzinfo is not None:
        return moment.astimezone(timezone.utc)
    first, second = (moment.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if first.utcoffset() == second.utcoffset():
        return first.astimezone(timezone.utc)
    if first.timestamp() > second.timestamp():
        reason = f"a time that does not exist in {zone}, where the clocks go forward then."
    else:
        either = " or ".join(str(cells.plain(reading)) for reading in (first, second))
        reason = f"a time that comes twice in {zone}, where the clocks go back then. Write {either}."
    raise CellError(cells.plain(moment), reason)
