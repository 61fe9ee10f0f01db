"""hadr simulate"""

from pathlib import Path
from typing import Any

import click

from hadr.analysis.simulate import POLICIES, simulate
from hadr.cli import options
from hadr.pages.simulation import simulation_text


@click.command()
@options.scenario_argument
@options.plan_argument
@click.option(
    "--runs",
    type=int,
    metavar="N",
    help="How many times to simulate the plan. Default: 10,000, or 40 with --policy replan.",
)
@click.option(
    "--policy",
    type=click.Choice(POLICIES),
    default="strict",
    show_default=True,
    help="strict: the orders as they are. wait: the trips of a timetable wait for late cargo. "
    "roll: missed cargo takes a later trip. replan: hadr plans again during each run.",
)
@options.every_option
@click.option(
    "--iterations",
    type=click.IntRange(min=0),
    metavar="N",
    help="Moves to try in each decision of --policy replan. Default: 500.",
)
@click.option(
    "--shared-risk",
    is_flag=True,
    help="Trips that leave together on one route, or share a via word on one day, are slow or fast together.",
)
@click.option(
    "--slower", type=float, metavar="TIMES", help="What if all routes take this many times as long?"
)
@click.option(
    "--close",
    multiple=True,
    metavar="NAME",
    help="What if this via word, route or node is blocked? May be repeated.",
)
@click.option("--risk", multiple=True, metavar="ID", help="What if this risk happens? May be repeated.")
@click.option("--need", type=float, metavar="TIMES", help="What if all need is this many times as much?")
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
    """Test a plan with random travel times, and against what-ifs."""
    scenario, plan = options.read_situation(scenario_path, plan_path, events_path, now, grace)
    simulation = simulate(scenario, plan, **choices)
    options.warn(simulation.violations, "The plan breaks a rule, but is played")
    if as_json:
        options.print_json(simulation.to_dict())
    else:
        click.echo(simulation_text(scenario, simulation))
