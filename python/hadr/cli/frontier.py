"""`hadr frontier`"""

from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from hadr.analysis.fit.plot import plot_format
from hadr.analysis.frontier.frontier import Frontier, frontier
from hadr.cli import options
from hadr.cli.writing_time import Size, seconds_to_search
from hadr.files.json_text import dumps
from hadr.files.output import check_target, write_folder
from hadr.files.writing.plans import check_plan_target, write_plan
from hadr.model.scenario import Scenario
from hadr.pages.frontier import frontier_text, write_plot


@click.command("frontier")
@options.scenario_argument
@click.option(
    "--points", type=int, default=10, show_default=True, metavar="N", help="How many budgets to try."
)
@click.option(
    "--budget",
    "budgets",
    type=float,
    multiple=True,
    metavar="B",
    help="Try this one instead. May be repeated.",
)
@click.option("--target", type=float, metavar="R", help="Find the cheapest plan of this reliability.")
@click.option(
    "-o", "--output", type=options.PATH, help="Write that plan: .json, or .xlsx for dispatch sheets."
)
@click.option(
    "--plans", type=options.PATH, metavar="FOLDER", help="Write each point's plan, as budget-B.json."
)
@click.option("--plot", type=options.PATH, metavar="FILE", help="Draw the curve: .png, .pdf or .svg.")
@options.time_limit_option
@options.seed_option
@options.threads_option
@options.json_option
def command(
    scenario_path: Path,
    budgets: tuple[float, ...],
    output: Path | None,
    plans: Path | None,
    plot: Path | None,
    time_limit: float | None,
    as_json: bool,
    **choices: Any,
) -> None:
    """Show reliability against budget, and the cheapest plan for a wanted reliability."""
    options.started()
    if output is not None:
        if choices["target"] is None:
            raise click.UsageError("-o writes the plan for --target. For each point's plan, give --plans.")
        check_plan_target(output, [scenario_path])
    if plans is not None:
        check_target(plans, [scenario_path], folder=True)
    if plot is not None:
        plot_format(plot)
        check_target(plot, [scenario_path])
        import_module("matplotlib.figure")  # while the time limit still counts
    scenario = options.read_scenario(scenario_path)
    json_plans = (as_json + (plans is not None)) * (len(budgets) or choices["points"])
    seconds = seconds_to_search(
        options.seconds_left(time_limit), scenario, Size.likely(scenario), output, json_plans=json_plans
    )
    found = frontier(scenario, budgets=budgets or None, time_limit=seconds, **choices)
    try:
        for path in _write(scenario, found, output, plans, plot):
            click.echo(f"Wrote {path}", err=True)
    finally:
        if as_json:
            options.print_json(found.to_dict())
        else:
            click.echo(frontier_text(scenario, found))


def _write(
    scenario: Scenario, found: Frontier, output: Path | None, plans: Path | None, plot: Path | None
) -> Iterator[Path]:
    if output is not None and found.cheapest:
        yield write_plan(found.cheapest, output)
    elif output is not None:
        options.warn([f"{output} was not written, since no plan reaches the target."])
    if plans is not None:
        points = found.to_dict()["points"]
        yield write_folder(plans, {f"budget-{p['budget']:.15g}.json": dumps(p).encode() for p in points})
    if plot is not None:
        yield write_plot(scenario, found, plot)
