"""`hadr replan`"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from hadr.analysis.replan import replan
from hadr.analysis.replanning import Replanning, figures_of
from hadr.cli import options
from hadr.cli.searching import save_plan
from hadr.cli.targets import Targets
from hadr.cli.time_limit import Size, seconds_to_search
from hadr.files.kinds import PLAN, SCENARIO
from hadr.files.output import AnyPath
from hadr.files.plans import read_plan
from hadr.files.tables import Source
from hadr.files.writing.plans import check_day
from hadr.files.writing.scenarios import write_scenario
from hadr.model.scenario import document_of
from hadr.operation.situation import FREEZE
from hadr.operation.standing import STEADY
from hadr.pages.replanning import replanning_text
from hadr.planning.solve import Interrupted


@click.command("replan")
@options.scenario_argument
@options.plan_argument
@click.argument("events_path", metavar="[EVENTS]", type=options.PATH, required=False)
@click.option("--now", required=True, metavar="TIME", help="A date and time, or hours after the start.")
@options.output_option(
    "-o", "--output", "outputs", help="Write the new plan: .json, or .xlsx for dispatch sheets."
)
@options.output_option(
    "--write-scenario",
    "scenario_outputs",
    help="Write the scenario that the events have made.",
)
@click.option(
    "--freeze",
    type=options.Number(min=0),
    default=FREEZE,
    show_default=True,
    metavar="HOURS",
    help="Trips that leave this soon stay, unless they are impossible or plainly worse.",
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
    outputs: Sequence[AnyPath],
    scenario_outputs: Sequence[AnyPath],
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
    targets = Targets(scenario_path, plan_path, events_path)
    outputs = targets.tables("-o", outputs, PLAN)
    scenario_outputs = targets.tables("--write-scenario", scenario_outputs, SCENARIO)
    scenario = options.read_scenario(scenario_path)
    sheets: dict[str, Any] = {"day": check_day(day, outputs, scenario), "language": language}
    plan = read_plan(plan_path, scenario)
    if events_path is None and "events" not in Source(events_path := plan_path).names():
        raise click.UsageError(f"{plan_path.name} has no sheet named events. Name the log's file after it.")
    seconds = seconds_to_search(time_limit, scenario, Size.of(plan), outputs)
    try:
        replanning = replan(scenario, plan, events_path, time_limit=seconds, **choices)
    except Interrupted as interruption:
        assert isinstance(interruption.result, Replanning)
        replanning = interruption.result

    options.warn(replanning._before.remarks, "Note")
    written, interrupted = list[Path](), replanning.stop_reason == "interrupted"
    try:
        left, of_now = options.seconds_left(time_limit), next(iter(scenario_outputs), None)
        written += save_plan(replanning, outputs, of_now, sheets, seconds=left, at_once=interrupted)
        written += (write_scenario(document_of(replanning.scenario), path) for path in scenario_outputs)
    finally:
        if as_json:
            options.print_json(figures_of(replanning))
        else:
            click.echo(replanning_text(replanning))
        options.say_written(written)
    if interrupted:
        raise KeyboardInterrupt
