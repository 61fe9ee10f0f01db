"""`hadr fit`: travel times from recorded trips."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from hadr.analysis.fit.fit import LONGEST, Fit, fit
from hadr.analysis.fit.plot import plot_format, write_plot
from hadr.analysis.fit.records import SetAside
from hadr.analysis.fit.route import RouteFit
from hadr.cli import options
from hadr.columns import ROUTES
from hadr.display import words
from hadr.errors import InputError
from hadr.files import output
from hadr.files.writing import tables
from hadr.model.fitting import DISTRIBUTIONS
from hadr.reading.cells import HOURS_IN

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
@click.option("-o", "--output", "out", type=options.PATH, help="Write the routes rows: .csv, .xlsx or .json.")
@click.option(
    "--set-aside", "aside", type=options.PATH, help="Write every record that was not used, and why."
)
@click.option("--plot", type=options.PATH, help="Draw each fit: .png, .pdf or .svg.")
@options.json_option
def command(
    records: Path, out: Path | None, aside: Path | None, plot: Path | None, as_json: bool, **how: Any
) -> None:
    """Fit travel times to recorded trips, as rows for the routes table.

    RECORDS has a row for each trip, with its duration or its start and end. Columns that are not named
    from, to, vehicle, duration, start and end are named with the options.
    """
    _check_targets(records, out, aside, plot)
    found = fit(records, **how)
    written = []
    if out:
        written.append(tables.write_rows(found.routes, out, "routes", ROUTES))
    if aside:
        written.append(tables.write_rows(found.to_dict()["set_aside"], aside, "set_aside"))
    if plot:
        written.append(write_plot(found.fits, plot))
    if as_json:
        options.print_json(found.to_dict())
    else:
        click.echo("\n".join([*_fits(found), *_set_aside(found, listed=aside is not None)]))
    for path in written:
        click.echo(f"Wrote {path}", err=True)


def _check_targets(records: Path, out: Path | None, aside: Path | None, plot: Path | None) -> None:
    for target in filter(None, (out, aside)):
        tables.check_target(target, [records], single_table=True)
    if out and aside and out.suffix and out.resolve() == aside.resolve():
        raise InputError(f"-o and --set-aside both name {out}. Give each a file of its own.")
    if plot:
        plot_format(plot)
        output.check_target(plot, [records])


def _fits(found: Fit) -> Iterator[str]:
    used = sum(len(route.hours) for route in found.fits)
    records = words.counted(used + len(found.set_aside), "record")
    yield f"Fitted {words.counted(len(found.fits), 'route')} to {used:,} of {records}. Times are hours.\n"
    header = ("Route", "Records", "Mean", "SD", "9 in 10", "Distribution")
    yield from words.table(header, map(_cells, found.fits), "<>>>><")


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
