"""hadr report"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from hadr.cli import options
from hadr.cli.targets import Targets
from hadr.display.language import speaking
from hadr.files.output import AnyPath
from hadr.files.plans import read_plan


@click.command()
@options.scenario_argument
@options.plan_argument
@options.output_option(
    "-o", "--output", "outputs", required=True, metavar="FILE.html", help="The page to write."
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
    outputs: Sequence[AnyPath],
    events_path: Path | None,
    now: str | None,
    grace: float | None,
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
    from hadr.pages.report.page import brief_text, report_text, write_report

    if (events_path is None) != (now is None):
        raise click.UsageError("--events and --now go together.")
    outputs = Targets(scenario_path, plan_path, events_path, *search["backdrop"]).reports("-o", outputs)
    scenario = options.read_scenario(scenario_path)
    plan = read_plan(plan_path, scenario)
    with speaking(language):
        if events_path is None:
            text = report_text(scenario, plan, None, time_limit=options.seconds_left(time_limit), **search)
        else:
            situation = advance(scenario, plan, events_path, now=now, grace=grace)
            search["time_limit"] = options.seconds_left(time_limit)
            text = brief_text(situation, scenario.settings["budget"], **search)
    written = [write_report(text, path) for path in outputs]
    if as_json:
        options.print_json(options.files_written("report", written))
    else:
        options.say_written(written)
