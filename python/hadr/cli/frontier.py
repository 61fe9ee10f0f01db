"""`hadr frontier`"""

from collections.abc import Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from hadr.analysis.frontier.frontier import Frontier, frontier
from hadr.cli import options
from hadr.cli.targets import Targets
from hadr.cli.time_limit import Size, seconds_to_search
from hadr.files.json_text import dumps
from hadr.files.kinds import PLAN
from hadr.files.output import AnyPath, write_folder
from hadr.files.writing.plans import write_plan
from hadr.model.scenario import Scenario
from hadr.pages.frontier import frontier_text, write_plot


@click.command("frontier")
@options.scenario_argument
@click.option(
    "--points",
    type=click.IntRange(1, 200),
    metavar="N",
    help="How many points to try. Default: 10 budgets, or 5 cautions.",
)
@click.option(
    "--budget",
    "budgets",
    type=float,
    multiple=True,
    metavar="B",
    help="Try this one instead. May be repeated.",
)
@click.option(
    "--caution",
    "by_caution",
    is_flag=True,
    help="Try cautions from 0 to 1 in place of budgets, to show reliability against the worst tenth of days.",
)
@click.option("--target", type=float, metavar="R", help="Find the cheapest plan of this reliability.")
@options.output_option(
    "-o", "--output", "outputs", help="Write that plan: .json, or .xlsx for dispatch sheets."
)
@options.output_option(
    "--plans",
    "folders",
    metavar="FOLDER",
    help="Write each point's plan, as budget-B.json or caution-C.json.",
)
@options.output_option("--plot", "plots", metavar="FILE", help="Draw the curve: .png, .pdf or .svg.")
@options.time_limit_option
@options.seed_option
@options.threads_option
@options.json_option
def command(
    scenario_path: Path,
    points: int | None,
    budgets: tuple[float, ...],
    by_caution: bool,
    outputs: Sequence[AnyPath],
    folders: Sequence[AnyPath],
    plots: Sequence[AnyPath],
    time_limit: float | None,
    as_json: bool,
    **choices: Any,
) -> None:
    """Show reliability against budget, and the cheapest plan for a wanted reliability."""
    options.started()
    if outputs and choices["target"] is None:
        raise click.UsageError("-o writes the plan for --target. For each point's plan, give --plans.")
    targets = Targets(scenario_path)
    outputs, folders = targets.tables("-o", outputs, PLAN), targets.folders("--plans", folders)
    if plots := targets.plots("--plot", plots):
        import_module("matplotlib.figure")  # while the time limit still counts
    scenario = options.read_scenario(scenario_path)
    points = points or (5 if by_caution else 10)
    cautions = [step / max(points - 1, 1) for step in range(points)] if by_caution else None
    json_plans = (as_json + len(folders)) * (len(budgets) or points)
    seconds = seconds_to_search(time_limit, scenario, Size.likely(scenario), outputs, json_plans=json_plans)
    found = frontier(
        scenario, points=points, budgets=budgets or None, cautions=cautions, time_limit=seconds, **choices
    )
    try:
        options.say_written(_write(scenario, found, outputs, folders, plots))
    finally:
        if as_json:
            options.print_json(found.to_dict())
        else:
            click.echo(frontier_text(scenario, found))


def _write(
    scenario: Scenario,
    found: Frontier,
    outputs: Sequence[AnyPath],
    folders: Sequence[AnyPath],
    plots: Sequence[AnyPath],
) -> Iterator[Path]:
    if found.cheapest:
        yield from (write_plan(found.cheapest, path) for path in outputs)
    else:
        options.warn(f"{path} was not written, since no plan reaches the target." for path in outputs)
    if folders:
        plans = {
            f"{found.setting}-{p[found.setting]:.15g}.json": dumps(p).encode()
            for p in found.to_dict()["points"]
        }
        yield from (write_folder(folder, plans, PLAN) for folder in folders)
    yield from (write_plot(scenario, found, path) for path in plots)
