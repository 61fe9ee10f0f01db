"""`hadr explain`"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from hadr.analysis.explain.explain import explain
from hadr.cli import options
from hadr.cli.targets import Targets
from hadr.files.kinds import PLAN
from hadr.files.output import AnyPath
from hadr.files.writing.plans import write_plan
from hadr.pages.explanation import explanation_text


@click.command("explain")
@options.scenario_argument
@options.plan_argument
@click.option("--why", metavar="NODE", help="Say what serving this place would take, and who would lose.")
@options.output_option("-o", "--output", "outputs", metavar="PLAN", help="Write the plan that --why finds.")
@click.option(
    "--asks",
    type=int,
    default=5,
    show_default=True,
    metavar="N",
    help="How many changes to suggest, such as one more vehicle. 0 is quickest.",
)
@options.events_options
@options.time_limit_option
@options.seed_option
@options.threads_option
@options.json_option
def command(
    scenario_path: Path,
    plan_path: Path,
    outputs: Sequence[AnyPath],
    events_path: Path | None,
    now: str | None,
    grace: float | None,
    time_limit: float | None,
    as_json: bool,
    **choices: Any,
) -> None:
    """Say what is missing, why, and what would help most."""
    options.started()
    if outputs and choices["why"] is None:
        raise click.UsageError("-o writes the plan that serves one place first. Name the place with --why.")
    outputs = Targets(scenario_path, events_path).tables("-o", outputs, PLAN)
    scenario, plan = options.read_situation(scenario_path, plan_path, events_path, now, grace)
    explanation = explain(scenario, plan, time_limit=options.seconds_left(time_limit), **choices)
    if as_json:
        options.print_json(explanation.to_dict())
    else:
        click.echo(explanation_text(scenario, explanation, asked=choices["asks"] > 0))
    if explanation.why:
        options.say_written(write_plan(explanation.why.plan, path, scenario=scenario) for path in outputs)
