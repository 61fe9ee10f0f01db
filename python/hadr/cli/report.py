"""hadr report"""

from pathlib import Path
from typing import Any

import click

from hadr.cli import options
from hadr.display.language import speaking
from hadr.files.plans import read_plan


@click.command()
@options.scenario_argument
@options.plan_argument
@click.option(
    "-o", "--output", type=options.PATH, required=True, metavar="FILE.html", help="The page to write."
)
@options.events_options
@click.option(
    "--asks",
    type=click.IntRange(0),
    default=5,
    show_default=True,
    metavar="N",
    help="How many changes to suggest, such as one more vehicle. Testing them takes most of the time.",
)
@click.option(
    "--backdrop",
    type=options.PATH,
    multiple=True,
    metavar="FILE.geojson",
    help="Borders or floods to draw behind the map. May be repeated.",
)
@options.time_limit_option
@options.seed_option
@options.threads_option
@options.language_option
@options.json_option
def command(
    scenario_path: Path,
    plan_path: Path,
    output: Path,
    events_path: Path | None,
    now: str | None,
    grace: float,
    time_limit: float | None,
    language: str,
    as_json: bool,
    **search: Any,
) -> None:
    """Write one page on a plan, for the operations room.

    It is a single HTML file that needs no network, reads on a phone and prints in black and white.
    With --events, it begins with a brief: what happened, what changed, and what each place has received.
    """
    from hadr.analysis.advance import advance
    from hadr.pages.report.page import check_report_target, report, report_situation

    if (events_path is None) != (now is None):
        raise click.UsageError("--events and --now go together.")
    check_report_target(output, [scenario_path, plan_path, events_path, *search["backdrop"]])
    scenario = options.read_scenario(scenario_path)
    plan = read_plan(plan_path, scenario)
    if events_path is None:
        written = report(
            scenario, plan, output, language=language, time_limit=options.seconds_left(time_limit), **search
        )
    else:
        with speaking(language):
            situation = advance(scenario, plan, events_path, now=now, grace=grace)
            search["time_limit"] = options.seconds_left(time_limit)
            written = report_situation(situation, scenario.settings["budget"], output, **search)
    if as_json:
        options.print_json({"report": str(written)})
    else:
        click.echo(f"Wrote {written}", err=True)
