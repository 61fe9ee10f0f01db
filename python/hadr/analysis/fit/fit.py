"""Recorded trips to `routes` rows."""

import logging
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from datetime import date, tzinfo
from typing import Any

import numpy as np

from hadr.analysis.fit.correlation import Correlation, fit_correlation
from hadr.analysis.fit.plot import write_plot
from hadr.analysis.fit.records import Layout, Records, RouteKey, SetAside, find_columns, sort_out
from hadr.analysis.fit.route import RouteFit
from hadr.columns import SETTINGS
from hadr.errors import InputError, Located
from hadr.files.habits import with_habits
from hadr.files.layout import rows_of
from hadr.files.output import AnyPath
from hadr.files.source import encoded_as
from hadr.files.tables import Form, Source
from hadr.model.fitting import FAMILIES, FittedTime, fit_travel_time, require_known
from hadr.reading import cells
from hadr.reading.by_columns import LocatedColumns
from hadr.reading.cells import HOURS_IN
from hadr.reading.units import Label, other_than_hours
from hadr.reading.zones import zone_named

FEW = 10  # a route with fewer records borrows its spread
LONGEST = 720.0  # hours: 30 days


@dataclass(frozen=True)
class Fit:
    """What `fit` found. Every record is either in one of `fits` or in `set_aside`."""

    fits: tuple[RouteFit, ...]
    set_aside: tuple[SetAside, ...] = field(repr=False)
    correlation: Correlation | None = None  # if enough records have a day

    @property
    def routes(self) -> list[dict[str, Any]]:
        """Rows for a scenario's `routes` table."""
        return [route.to_dict() for route in self.fits]

    def to_dict(self) -> dict[str, Any]:
        used = sum(len(route.hours) for route in self.fits)
        return {
            "records": used + len(self.set_aside),
            "used": used,
            "routes": self.routes,
            "fits": [_figures(route) for route in self.fits],
            "correlation": self.correlation and asdict(self.correlation),
            "set_aside": [asdict(record) for record in self.set_aside],
        }

    def plot(self, path: AnyPath) -> None:
        """Draw each route's records under its fit, as a PNG, PDF or SVG file."""
        write_plot(self.fits, path)


def fit(
    records: AnyPath | Iterable[Mapping[str, Any]] | Any,
    *,
    origin: str = "from",
    to: str = "to",
    vehicle: str | None = None,
    duration: str | None = None,
    start: str | None = None,
    end: str | None = None,
    day: str | None = None,
    unit: str | None = None,
    timezone: str | None = None,
    longest: float = LONGEST,
    distribution: str | None = None,
    encoding: str | None = None,
) -> Fit:
    """Fit a travel time to each route in a log of trips: a file, rows or a data frame.

    `origin`, `to`, `vehicle` and either `duration` or `start` and `end` name the log's columns. Left out,
    they are the columns of those names. Bare durations count `unit` (hours), and dates are read in
    `timezone`. Trips of more than `longest` hours are set aside. `distribution` replaces the best one.
    `encoding` is that of a file which is not Unicode. The dates in `day`, or else in `start`, give the
    `correlation`.
    """
    require_known(distribution)
    if unit not in (None, *HOURS_IN):
        raise InputError(f"unit is '{unit}', but must be one of {', '.join(HOURS_IN)}.")
    if not longest > 0:
        raise InputError(f"longest is {longest}, but must be a number of hours above 0.")
    with encoded_as(encoding):
        rows, labels = _rows(records)
    named = {
        "from": origin,
        "to": to,
        "vehicle": vehicle,
        "duration": duration,
        "start": start,
        "end": end,
        "day": day,
    }
    columns = find_columns(rows, named)
    dates = [columns[name] for name in ("start", "end", "day") if name in columns]
    _attach_habits(rows, dates)
    unit = unit or _usual_unit(columns.get("duration", ""), labels)
    layout = Layout(
        columns.pop("from"), columns.pop("to"), **columns, unit=unit, zone=_zone(timezone), longest=longest
    )
    found = sort_out(rows, layout)
    for note in found.notes:
        logging.getLogger("hadr").warning("%s", note)
    if not found.hours:
        first = [f"{record.place}: {record.detail}" for record in found.set_aside[:5]]
        raise InputError([f"None of the {len(rows):,} records can be used. The first:", *first])
    return Fit(_fit_routes(found.hours, distribution), tuple(found.set_aside), fit_correlation(_dated(found)))


def _dated(found: Records) -> Iterator[tuple[list[float], list[date]]]:
    """Yield the hours and days of each route that has enough of them to rank."""
    for route, hours in found.hours.items():
        dated = [(own, day) for own, day in zip(hours, found.days[route], strict=True) if day]
        if len(dated) >= FEW:
            yield [own for own, _ in dated], [day for _, day in dated]


def _rows(records: Any) -> tuple[list[Located], Mapping[str, list[Label]]]:
    """Return the rows, and by column the words that stand above a file's header."""
    labels: Mapping[str, list[Label]] = {}
    if isinstance(records, str | os.PathLike):
        source = Source(records)
        if source.form is Form.JSON:
            rows = source.single_table(None)
        else:
            grid = source.single_grid(None)
            rows, labels = rows_of(grid, None, source.notes), grid.labels
        source.log_notes()
    else:
        given = records.to_dict("records") if hasattr(records, "columns") else records
        rows = [Located(row, f"records, row {number}") for number, row in enumerate(given, 1)]
    if not rows:
        raise InputError("There are no records. Give a row for each trip that was made.")
    return rows, labels


def _attach_habits(rows: list[Located], names: list[str]) -> None:
    """A sheet's cells have theirs, but not those of JSON or a data frame."""
    texts = {name: [cell if type(cell := row.get(name)) is str else None for row in rows] for name in names}
    learnt = with_habits(LocatedColumns(texts, (), "records", range(len(rows))), None, "", [])
    for row, dates in zip(rows, learnt, strict=True):
        row.update(dates)


def _usual_unit(column: str, labels: Mapping[str, list[Label]]) -> str:
    if label := other_than_hours(labels.get(column, ())):
        raise InputError(
            f"{label.place}: {column} is said to be in {label.text!r}. Confirm that with --unit."
        )
    if re.search(r"(?<![a-z])(mins?|minutes|secs?|seconds|days)(?![a-z])", str(column).lower()):
        raise InputError(f"The column '{column}' seems not to be in hours. Give its unit with --unit.")
    return "hours"


def _zone(name: str | None) -> tzinfo | None:
    try:
        return zone_named(str(name)) if name else None
    except cells.CellError as error:
        raise InputError(f"timezone {error}") from None


def _fit_routes(hours: Mapping[RouteKey, list[float]], distribution: str | None) -> tuple[RouteFit, ...]:
    usual = _usual_variances(hours)
    fits = []
    for route, records in hours.items():
        pooled = len(records) < FEW
        if pooled:
            travel_time = _pooled(records, usual[route.vehicle], distribution)
        else:
            travel_time = fit_travel_time(records, distribution=distribution)
        fits.append(RouteFit(*route, tuple(records), travel_time, pooled))
    return tuple(fits)


def _usual_variances(hours: Mapping[RouteKey, list[float]]) -> dict[str, float]:
    """Return, for each vehicle, the variance of log time within a route.

    It comes from that vehicle's routes; failing enough records, from all routes; failing that too, from the
    default of the `spread` setting.
    """

    def within(routes: list[list[float]], otherwise: float) -> float:
        freedom = sum(len(records) - 1 for records in routes)
        return sum(map(_squares, routes)) / freedom if freedom >= FEW else otherwise

    spread = cells.number(SETTINGS.by_name["spread"].default)
    overall = within(list(hours.values()), math.log1p(spread**2))
    return {
        vehicle: within([records for route, records in hours.items() if route.vehicle == vehicle], overall)
        for vehicle in {route.vehicle for route in hours}
    }


def _squares(records: list[float]) -> float:
    return float(np.log(records).var()) * len(records)


def _pooled(records: list[float], usual: float, distribution: str | None) -> FittedTime:
    """A few records say roughly how long a route takes, but next to nothing of its spread.

    So the variance of log time is the mean of the route's own, on n - 1 degrees of freedom, and the usual
    one, which counts as FEW records. The factor 1 + 1/n adds the doubt about the route's own median.
    """
    count = len(records)
    variance = (_squares(records) + FEW * usual) / (count - 1 + FEW) * (1 + 1 / count)
    mean = math.exp(float(np.log(records).mean()) + variance / 2)
    family = distribution if distribution in FAMILIES else "lognormal"
    return FittedTime(family, mean, mean * math.sqrt(math.expm1(variance)))


def _figures(route: RouteFit) -> dict[str, Any]:
    time = route.travel_time
    return {
        "from": route.origin,
        "to": route.to,
        "vehicle": route.vehicle or None,
        "records": len(route.hours),
        "pooled": route.pooled,
        "distribution": time.distribution,
        "mean": time.mean,
        "sd": time.sd,
        "nine_in_ten": time.quantile(0.9),
        "compared": dict(time.compared),
    }
