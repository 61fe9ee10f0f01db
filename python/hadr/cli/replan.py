"""`hadr replan`"""

from pathlib import Path
from typing import Any

import click

from hadr.analysis.replan import Replanning, figures_of, replan
from hadr.cli import options
from hadr.cli.searching import save_plan
from hadr.cli.writing_time import Size, seconds_to_search
from hadr.errors import InputError
from hadr.files.plans import read_plan
from hadr.files.tables import Source
from hadr.files.writing.plans import check_day, check_plan_target
from hadr.files.writing.scenarios import write_scenario
from hadr.operation.situation import FREEZE
from hadr.operation.standing import STEADY
from hadr.pages.replanning import replanning_text
from hadr.planning.solve import Interrupted


@click.command("replan")
@options.scenario_argument
@options.plan_argument
@click.argument("events_path", metavar="[EVENTS]", type=options.PATH, required=False)
@click.option("--now", required=True, metavar="TIME", help="A date and time, or hours after the start.")
@click.option(
    "-o", "--output", type=options.PATH, help="Write the new plan: .json, or .xlsx for dispatch sheets."
)
@click.option(
    "--write-scenario",
    "scenario_output",
    type=options.PATH,
    help="Write the scenario that the events have made.",
)
@click.option(
    "--freeze",
    type=options.Number(min=0),
    default=FREEZE,
    show_default=True,
    metavar="HOURS",
    help="Trips that leave this soon stay, unless they are impossible.",
)
@click.option(
    "--steady",
    type=options.Number(min=0),
    default=STEADY,
    show_default=True,
    metavar="HOURS",
    help="Trips that leave this soon change only for --min-gain. Later ones are planned freely.",
)
@click.option(
    "--min-gain",
    type=options.Number(min=0),
    metavar="POINTS",
    help="The reliability that a change to such a trip must gain. Default: a quarter of what the mean trip "
    "earns, and at most 0.5.",
)
@options.grace_option
@options.time_limit_option
@options.iterations_option
@options.seed_option
@options.threads_option
@options.day_option
@options.language_option
@options.json_option
def command(
    scenario_path: Path,
    plan_path: Path,
    events_path: Path | None,
    output: Path | None,
    scenario_output: Path | None,
    time_limit: float | None,
    day: str | None,
    language: str,
    as_json: bool,
    **choices: Any,
) -> None:
    """Plan again from what has happened.

    SCENARIO is always the original one, PLAN the latest, and EVENTS the whole log. Without EVENTS,
    the log is the sheet named events in PLAN.
    """
    options.started()
    targets = [path for path in (output, scenario_output) if path is not None]
    for target in targets:
        check_plan_target(target, [scenario_path, plan_path, events_path])
    if len({target.resolve() for target in targets}) < len(targets):
        raise InputError(f"-o and --write-scenario both name {output}. Give each a file of its own.")
    scenario = options.read_scenario(scenario_path)
    sheets: dict[str, Any] = {"day": check_day(day, output, scenario), "language": language}
    plan = read_plan(plan_path, scenario)
    if events_path is None and "events" not in Source(events_path := plan_path).names():
        raise click.UsageError(f"{plan_path.name} has no sheet named events. Name the log's file after it.")
    seconds = seconds_to_search(options.seconds_left(time_limit), scenario, Size.of(plan), output)
    try:
        replanning = replan(scenario, plan, events_path, time_limit=seconds, **choices)
    except Interrupted as interruption:
        assert isinstance(interruption.result, Replanning)
        replanning = interruption.result

    options.warn(replanning._before.remarks, "Note")
    written, interrupted = [], replanning.stop_reason == "interrupted"
    try:
        if output is not None:
            left = options.seconds_left(time_limit)
            written.append(
                save_plan(replanning, output, scenario_output, sheets, seconds=left, at_once=interrupted)
            )
        if scenario_output is not None:
            written.append(write_scenario(replanning.scenario.to_dict(), scenario_output))
    finally:
        if as_json:
            options.print_json(figures_of(replanning))
        else:
            click.echo(replanning_text(replanning))
        for path in written:
            click.echo(f"Wrote {path}", err=True)
    if interrupted:
        raise KeyboardInterrupt
