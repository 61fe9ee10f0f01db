"""`hadr solve`"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from hadr.advice.warnings import check
from hadr.cli import options
from hadr.cli.searching import progress_line, save_plan
from hadr.cli.targets import Targets
from hadr.cli.time_limit import Size, seconds_to_search
from hadr.display.language import speaking
from hadr.files.kinds import PLAN
from hadr.files.output import AnyPath
from hadr.files.plans import read_plan
from hadr.files.writing.plans import check_day
from hadr.model.problem import routes_of
from hadr.model.scenario import Scenario
from hadr.pages.summary import summary
from hadr.planning.solve import Interrupted, solve
from hadr.result import Result

_MOST_WARNINGS = 5
_QUICK_TO_CHECK = 25_000  # routes times commodities: about 0.1 s


@click.command("solve")
@options.scenario_argument
@options.output_option(
    "-o",
    "--output",
    "outputs",
    help="Write the plan: .json, .xlsx for dispatch sheets, or .geojson for a map.",
)
@options.time_limit_option
@options.iterations_option
@click.option(
    "--gap",
    type=options.Number(0, 100),
    metavar="PERCENT",
    help="Continue until the plan is proven to be this close to the best.",
)
@options.seed_option
@options.threads_option
@click.option(
    "--method",
    type=click.Choice(["auto", "paper"]),
    default="auto",
    help="The default search, or the paper's own algorithms.",
)
@click.option("--start-from", type=options.PATH, metavar="PLAN", help="Improve on this plan.")
@click.option(
    "--keep", type=options.PATH, metavar="PLAN", help="Keep this plan's trips unchanged, and plan the rest."
)
@options.output_option("--report", "reports", metavar="FILE.html", help="Also write the one-page report.")
@options.day_option
@options.language_option
@options.json_option
def command(
    scenario_path: Path,
    outputs: Sequence[AnyPath],
    time_limit: float | None,
    start_from: Path | None,
    keep: Path | None,
    reports: Sequence[AnyPath],
    day: str | None,
    language: str,
    as_json: bool,
    **search: Any,
) -> None:
    """Plan who carries what, where and when.

    With no limit given, the search stops when it finds no more improvement. Ctrl-C stops it at once, and
    the best plan so far is still printed and written.
    """
    options.started()
    targets = Targets(scenario_path, start_from, keep)
    outputs, reports = targets.tables("-o", outputs, PLAN), targets.reports("--report", reports)
    if reports:
        import_module("hadr.pages.report.page")  # while the time limit still counts
    scenario = options.read_scenario(scenario_path)
    sheets: dict[str, Any] = {"day": check_day(day, outputs, scenario), "language": language}
    for name, path in (("start_from", start_from), ("keep", keep)):
        search[name] = None if path is None else read_plan(path, scenario)
    _warn(scenario)
    seconds = seconds_to_search(time_limit, scenario, Size.likely(scenario), outputs, report=bool(reports))
    try:
        with progress_line() as progress:
            result = solve(scenario, time_limit=seconds, progress=progress, **search)
    except Interrupted as interruption:
        with _printing(interruption.result, as_json, language) as written:
            written += save_plan(interruption.result, outputs, scenario_path, sheets, at_once=True)
        options.warn(f"{path} was not written. `hadr report` makes it from the plan." for path in reports)
        raise
    with _printing(result, as_json, language) as written:
        written += save_plan(result, outputs, scenario_path, sheets, seconds=options.seconds_left(time_limit))
        if reports:
            written += _write_report(result, reports, time_limit, search, language)


def _warn(scenario: Scenario) -> None:
    if len(routes_of(scenario)) * len(scenario.commodities) > _QUICK_TO_CHECK:
        options.warn(["Looking for likely mistakes would delay the search. `hadr check` does it."], "Note")
        return
    warnings = check(scenario)
    if len(warnings) > _MOST_WARNINGS:
        warnings[_MOST_WARNINGS:] = [f"`hadr check` lists {len(warnings) - _MOST_WARNINGS:,} more."]
    options.warn(warnings)


@contextmanager
def _printing(result: Result, as_json: bool, language: str) -> Iterator[list[Path]]:
    """Print after the files are written, in case of a closed pipe, and also if writing them fails."""
    written: list[Path] = []
    try:
        yield written
    finally:
        if as_json:
            options.print_json(result.to_dict())
        else:
            with speaking(language):
                click.echo(summary(result))
        options.say_written(written)


def _write_report(
    result: Result, paths: Sequence[AnyPath], time_limit: float | None, search: dict[str, Any], language: str
) -> Iterator[Path]:
    from hadr.pages.report.page import report_text, write_report

    with speaking(language):
        text = report_text(
            result.scenario,
            result.plan,
            result.upper_bound,
            seed=search["seed"],
            threads=search["threads"],
            time_limit=options.seconds_left(time_limit),
        )
    return (write_report(text, path) for path in paths)
