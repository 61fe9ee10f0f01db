"""hadr simulate"""

from pathlib import Path
from typing import Any

import click

from hadr.analysis.simulate import simulate
from hadr.cli import options
from hadr.pages.simulation import simulation_text


@click.command()
@options.scenario_argument
@options.plan_argument
@click.option(
    "--runs",
    type=int,
    default=10_000,
    show_default=True,
    metavar="N",
    help="How many times to simulate the plan.",
)
@click.option(
    "--policy",
    type=click.Choice(["strict", "wait", "roll"]),
    default="strict",
    show_default=True,
    help="strict: the orders as they are. wait: the trips of a timetable wait for late cargo. "
    "roll: missed cargo takes a later trip.",
)
@click.option(
    "--shared-risk",
    is_flag=True,
    help="Trips that leave together on one route, or share a via word on one day, are slow or fast together.",
)
@options.events_options
@options.seed_option
@options.threads_option
@options.json_option
def command(
    scenario_path: Path,
    plan_path: Path,
    events_path: Path | None,
    now: str | None,
    grace: float | None,
    as_json: bool,
    **choices: Any,
) -> None:
    """Test a plan with random travel times."""
    scenario, plan = options.read_situation(scenario_path, plan_path, events_path, now, grace)
    simulation = simulate(scenario, plan, **choices)
    if as_json:
        options.print_json(simulation.to_dict())
    else:
        click.echo(simulation_text(scenario, simulation))
