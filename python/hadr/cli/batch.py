"""`hadr batch`."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from hadr.analysis.batch.batch import batch
from hadr.analysis.batch.folder import TABLE
from hadr.analysis.processes import LocalProcesses, dask_cluster
from hadr.cli import options
from hadr.errors import InputError
from hadr.files.output import AnyPath
from hadr.files.plans import read_plan
from hadr.pages.batch import batch_text, failures


@click.command()
@click.argument("scenario_paths", metavar="SCENARIO...", nargs=-1, required=True, type=options.PATH)
@click.option(
    "--what-ifs", type=options.PATH, metavar="TABLE", help="Also solve each scenario with these changes."
)
@click.option(
    "--plan",
    "plan_path",
    type=options.PATH,
    metavar="PLAN",
    help="Solve nothing, and test this plan in each case.",
)
@options.output_option(
    "-o",
    "--output",
    "outputs",
    required=True,
    metavar="FOLDER",
    help="The folder for the table and the plans.",
)
@click.option(
    "--workers",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="Local processes. Default: one for each core.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster that has this scheduler.")
@click.option("--time-limit", type=options.Number(min=0), metavar="S", help="Seconds for each case.")
@click.option(
    "--iterations",
    type=click.IntRange(min=0),
    metavar="N",
    help="Moves to try in each case. With the same seed, the table is then the same on any workers.",
)
@click.option("--gap", type=options.Number(0, 100), metavar="PERCENT", help="End a case at this proven gap.")
@click.option(
    "--policy", type=click.Choice(["replan"]), help="Also play each plan with replanning, as simulate does."
)
@options.every_option
@click.option(
    "--runs", type=click.IntRange(min=1), metavar="N", help="With --policy, for each case. Default: 40."
)
@options.seed_option
@options.json_option
def command(
    scenario_paths: tuple[Path, ...],
    what_ifs: Path | None,
    plan_path: Path | None,
    outputs: Sequence[AnyPath],
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
    **choices: Any,
) -> None:
    """Solve many scenarios or what-ifs, into one table.

    Run the same command again to resume: cases that are in FOLDER are not solved twice.
    """
    if scheduler and workers:
        raise click.UsageError("--workers is for this machine, and --scheduler for a cluster. Give one.")
    plan = read_plan(plan_path, options.read_scenario(scenario_paths[0])) if plan_path else None
    try:
        with (
            dask_cluster(scheduler) if scheduler else LocalProcesses(workers) as executor,
            _progress() as show,
        ):
            done = batch(
                scenario_paths,
                what_ifs,
                plan=plan,
                out=outputs,
                executor=executor,
                progress=show,
                **choices,
            )
    except KeyboardInterrupt:
        click.echo("Stopped. Run the same command again to solve the remaining cases.", err=True)
        raise
    if as_json:
        options.print_json(done.to_dict())
    else:
        click.echo(batch_text(done, Path(outputs[0], TABLE)))
    if faults := failures(done):
        raise InputError(faults)


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    """Show a bar on a terminal. A log gets a line for each tenth of the cases."""
    if not sys.stderr.isatty():

        def log(done: int, total: int) -> None:
            if done and 10 * done // total > 10 * (done - 1) // total:
                click.echo(f"{done} of {total} cases", err=True)

        yield log
        return

    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = ("Cases", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("cases", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
