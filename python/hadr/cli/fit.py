"""`hadr fit`: travel times from recorded trips."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from hadr.analysis.fit.correlation import FEWEST_DAYS
from hadr.analysis.fit.fit import FEW, LONGEST, Fit, fit
from hadr.analysis.fit.plot import write_plot
from hadr.analysis.fit.records import SetAside
from hadr.analysis.fit.route import RouteFit
from hadr.cli import options
from hadr.cli.targets import Targets
from hadr.columns import ROUTES
from hadr.display import words
from hadr.files.output import AnyPath
from hadr.files.writing import tables
from hadr.model.fitting import DISTRIBUTIONS
from hadr.reading.cells import HOURS_IN

_SET_ASIDE = "set_aside"
_SHOWN = 5  # records for each reason


@click.command("fit")
@click.argument("records", type=options.PATH)
@click.option("--from", "origin", default="from", metavar="COLUMN", help="The column of starting places.")
@click.option("--to", default="to", metavar="COLUMN", help="The column of destinations.")
@click.option("--vehicle", metavar="COLUMN", help="The column of vehicle types, each fitted on its own.")
@click.option("--duration", metavar="COLUMN", help="The column of travel times.")
@click.option(
    "--unit", type=click.Choice(list(HOURS_IN)), help="The unit of durations that show none. Default: hours."
)
@click.option("--start", metavar="COLUMN", help="The column of departure dates and times.")
@click.option("--end", metavar="COLUMN", help="The column of arrival dates and times.")
@click.option(
    "--day", metavar="COLUMN", help="The column of dates, for the correlation. Default: that of --start."
)
@click.option("--timezone", metavar="ZONE", help="The time zone of those dates and times.")
@click.option(
    "--longest",
    type=options.Number(min=0, min_open=True),
    default=LONGEST,
    show_default=True,
    metavar="HOURS",
    help="Do not use trips that took longer.",
)
@click.option(
    "--distribution", type=click.Choice(DISTRIBUTIONS), help="Use this one, even if another fits better."
)
@options.output_option("-o", "--output", "outputs", help="Write the routes rows: .csv, .xlsx or .json.")
@options.output_option("--set-aside", "asides", help="Write every record that was not used, and why.")
@options.output_option("--plot", "plots", help="Draw each fit: .png, .pdf or .svg.")
@options.json_option
def command(
    records: Path,
    outputs: Sequence[AnyPath],
    asides: Sequence[AnyPath],
    plots: Sequence[AnyPath],
    as_json: bool,
    **how: Any,
) -> None:
    """Fit travel times to recorded trips, as rows for the routes table.

    RECORDS has a row for each trip, with its duration or its start and end. Columns that are not named
    from, to, vehicle, duration, start and end are named with the options.
    """
    targets = Targets(records)
    outputs, plots = targets.tables("-o", outputs, ROUTES.name), targets.plots("--plot", plots)
    asides = targets.tables("--set-aside", asides, _SET_ASIDE)
    found = fit(records, **how)
    written = [tables.write_rows(found.routes, path, ROUTES.name, ROUTES) for path in outputs]
    written += [tables.write_rows(found.to_dict()[_SET_ASIDE], path, _SET_ASIDE) for path in asides]
    written += [write_plot(found.fits, path) for path in plots]
    if as_json:
        options.print_json(found.to_dict())
    else:
        click.echo("\n".join([*_fits(found), _correlation(found), *_set_aside(found, listed=bool(asides))]))
    options.say_written(written)


def _fits(found: Fit) -> Iterator[str]:
    used = sum(len(route.hours) for route in found.fits)
    records = words.counted(used + len(found.set_aside), "record")
    yield f"Fitted {words.counted(len(found.fits), 'route')} to {used:,} of {records}. Times are hours.\n"
    header = ("Route", "Records", "Mean", "SD", "9 in 10", "Distribution")
    yield from words.table(header, map(_cells, found.fits), "<>>>><")


def _correlation(found: Fit) -> str:
    if not (own := found.correlation):
        return (
            f"\nThe setting correlation was not estimated. That takes dates (--start or --day), routes "
            f"with {FEW} records, and {FEWEST_DAYS} days with several of those."
        )
    return (
        f"\nThe setting correlation is about {own.value:.2f}, and with 95 % confidence from {own.low:.2f} to "
        f"{own.high:.2f}. That is from {own.records:,} records on {own.days:,} days."
    )


def _cells(route: RouteFit) -> list[str]:
    time = route.travel_time
    name = f"{route.origin} -> {route.to}" + (f" ({route.vehicle})" if route.vehicle else "")
    rivals = [
        family for family, behind in time.compared.items() if behind < 2 and family != time.distribution
    ]
    remark = ""
    if route.pooled:
        remark = " (few records, so the SD is partly assumed)"
    elif rivals and not time.samples:
        verdict = "as good" if time.compared[time.distribution] < 2 else "better"
        remark = f" ({verdict}: {', '.join(rivals)})"
    figures = map(words.number, (len(route.hours), time.mean, time.sd, time.quantile(0.9)))
    return [name, *figures, time.distribution + remark]


def _set_aside(found: Fit, listed: bool) -> Iterator[str]:
    by_reason: dict[str, list[SetAside]] = defaultdict(list)
    for record in found.set_aside:
        by_reason[record.reason].append(record)
    for reason, records in by_reason.items():
        yield f"\nSet aside, {reason}: {words.counted(len(records), 'record')}"
        yield from ("  " + words.one_line(f"{record.place}: {record.detail}") for record in records[:_SHOWN])
        if len(records) > _SHOWN:
            yield f"  and {len(records) - _SHOWN:,} more" + (
                "" if listed else " (--set-aside FILE lists all)"
            )
