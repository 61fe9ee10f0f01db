"""`hadr check`"""

from pathlib import Path

import click

from hadr import _core
from hadr.advice.warnings import check
from hadr.cli import options
from hadr.columns import TABLES
from hadr.display import words
from hadr.errors import InputError
from hadr.model.evaluation import Evaluation, evaluate, loaded
from hadr.model.plan import Plan
from hadr.model.scenario import Scenario
from hadr.pages.summary import scenario_summary, verdict


@click.command("check")
@options.scenario_argument
@click.argument("plan_path", metavar="[PLAN]", type=options.PATH, required=False)
@options.events_options
@click.option(
    "--time-limit",
    type=options.Number(min=0),
    metavar="S",
    help="Seconds that the command may take to load a plan that has no shipments.",
)
@options.json_option
def command(
    scenario_path: Path,
    plan_path: Path | None,
    events_path: Path | None,
    now: str | None,
    grace: float | None,
    time_limit: float | None,
    as_json: bool,
) -> None:
    """List a scenario's faults, or judge a plan.

    Exits with 2 if the input has faults, and with 1 if the plan is not feasible. Warnings change nothing.
    """
    plan: Plan | None = None
    try:
        if plan_path is not None:
            scenario, plan = options.read_situation(
                scenario_path, plan_path, events_path, now, grace, mend=False
            )
        elif events_path or now:
            raise click.UsageError("--events and --now need a PLAN.")
        else:
            scenario = options.read_scenario(scenario_path)
        stop = None if (left := options.seconds_left(time_limit)) is None else _core.Stop(left)
        evaluation = None if plan is None else evaluate(scenario, loaded(scenario, plan, stop))
    except InputError as error:
        if as_json:
            options.print_json({"faults": error.faults})
        raise
    warnings = check(scenario)
    options.warn(warnings)
    if as_json:
        options.print_json(_scenario_figures(scenario, warnings) | _plan_figures(evaluation))
    elif plan is None or evaluation is None:
        click.echo(f"{scenario_summary(scenario)}\nNo faults, {words.counted(len(warnings), 'warning')}.")
    else:
        click.echo(verdict(scenario, plan, evaluation))
    if evaluation and not evaluation.feasible:
        raise click.exceptions.Exit(1)


def _scenario_figures(scenario: Scenario, warnings: list[str]) -> dict[str, object]:
    rows = {name: len(getattr(scenario, name)) for name in TABLES if name != "settings"}
    return {"faults": [], "warnings": warnings, "notes": scenario.notes, "rows": rows}


def _plan_figures(evaluation: Evaluation | None) -> dict[str, object]:
    names = (
        ("feasible", "reliability", "bad_day", "worst_tenth", "cost", "shortfall", "violations")
        if evaluation
        else ()
    )
    return {name: getattr(evaluation, name) for name in names}
