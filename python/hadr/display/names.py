"""What places, vehicles, days and points are called wherever people read of them."""

import re
from collections import Counter
from datetime import date, datetime

from hadr.display.language import ENGLISH, spoken, tr
from hadr.display.words import fixed
from hadr.errors import InputError
from hadr.model.problem import problem_of
from hadr.model.scenario import Row, Scenario
from hadr.reading.cells import CellError
from hadr.reading.clock import Clock

_MEASURES = {"weight": ("kg", "t", "tonne", "ton", "lb"), "volume": ("m3", "m³", "l", "litre", "liter")}


def place_names(scenario: Scenario) -> dict[str, str]:
    """Return the name to print for each node's id. Places that share a name also show their ids."""
    names = {node["id"]: node["name"] or node["id"] for node in scenario.nodes}
    uses = Counter(names.values())
    return {
        node: name if uses[name] == 1 or name == node else f"{name} ({node})" for node, name in names.items()
    }


def vehicle_name(vehicle: Row, unit: int) -> str:
    """Return "truck", or "truck#2" for one of several, as an event names it."""
    return f"{vehicle['id']}#{unit}" if vehicle["count"] > 1 else str(vehicle["id"])


def measure_of(scenario: Scenario, column: str) -> str | None:
    """Return the unit of `weight` or `volume`: the setting's, or that of goods of which 1 unit measures 1."""
    counted = (row["unit"] for row in scenario.commodities if row[column] == 1 and row["unit"])
    shown = {unit.lower() for unit in counted}.intersection(_MEASURES[column])
    return scenario.settings[f"{column}_unit"] or (shown.pop() if len(shown) == 1 else None)


def points_of(scenario: Scenario, points: float) -> str:
    """Return points of reliability. Those that are sampled have one decimal less."""
    return fixed(points, 1 if problem_of(scenario).is_sampled() else 2)


def date_and_time(moment: datetime) -> str:
    """Return "29 Mar 2026, 05:24"."""
    from babel.dates import format_date

    return f"{format_date(moment, 'd MMM y', spoken())}, {moment:%H:%M}"


def dated(clock: Clock, hours: float) -> str:
    """Return "29 Mar 2026, 05:24", or without a start "day 1, 05:24"."""
    moment = clock.moment(round(hours * 60) / 60)
    return date_and_time(moment) if moment else ", ".join(day_and_time(clock, hours))


def day_and_time(clock: Clock, hours: float) -> tuple[str, str]:
    """Return ("Sun 29 Mar", "05:24"), or without a start ("day 1", "05:24"), in the spoken language."""
    shown = clock.show(hours)
    parts = re.fullmatch(r"(.*?) ?(\d\d:\d\d.*)", shown)
    if not parts:
        return "", shown
    moment = clock.moment(round(hours * 60) / 60)
    if moment is None:
        return tr("day {number}", number=day_number(clock, hours)), parts[2]
    if spoken() == ENGLISH:
        return parts[1], parts[2]

    from babel.dates import format_date

    return format_date(moment, "EEE d MMM", spoken()), parts[2]


def in_full(clock: Clock, hours: float) -> str:
    """Return "Sun 29 Mar 05:24", or without a start "day 1 05:24"."""
    return " ".join(day_and_time(clock, hours))


def when(clock: Clock, hours: float) -> str:
    """Return `clock.show(hours)` in the spoken language. Without a start, day 1 is not named."""
    shown = clock.show(hours)
    return shown if re.fullmatch(r"\d\d:\d\d", shown) else in_full(clock, hours).strip()


def day_meant(clock: Clock, day: int | str | date) -> int:
    """Return the `day_number` of a day that a user gave by its number or its date."""
    text, start = str(day).strip(), clock.moment(0)
    try:
        if re.fullmatch(r"-?\d{1,6}", text):
            number = int(text)
        else:
            number = day_number(
                clock, clock.hours(f"{day:%Y-%m-%d} 12:00" if isinstance(day, date) else f"{text} 12:00")
            )
    except CellError:
        number = 0
    if number < 1:
        or_date = f", or a date from {start:%Y-%m-%d} on" if start else ", since the settings have no start"
        raise InputError(f"day is {text!r}, but must be the number of a day, counted from 1{or_date}.")
    return number


def day_number(clock: Clock, hours: float) -> int:
    """Return the local day on which a point in time is shown. The day of the start is 1."""
    minutes = round(hours * 60)
    moment, start = clock.moment(minutes / 60), clock.moment(0)
    return 1 + ((moment.date() - start.date()).days if moment and start else minutes // (24 * 60))
