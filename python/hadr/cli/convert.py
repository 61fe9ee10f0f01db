"""hadr convert"""

from collections.abc import Sequence
from pathlib import Path

import click

from hadr.cli import options
from hadr.cli.targets import Targets
from hadr.errors import InfeasiblePlanError
from hadr.files.conversion import content_of, write_content
from hadr.files.kinds import PLAN, kind_of
from hadr.files.output import AnyPath
from hadr.files.tables import Source
from hadr.files.writing.plans import check_day
from hadr.model.evaluation import evaluate
from hadr.model.plan import Plan


@click.command("convert")
@click.argument("source", metavar="SOURCE", type=options.PATH)
@options.output_option(
    "-o",
    "--output",
    "outputs",
    required=True,
    metavar="OUT",
    help="A .json or .xlsx file, or a folder for CSV files. Events may also go to one .csv file, "
    "and a plan to a .geojson map.",
)
@click.option(
    "--scenario",
    "scenario_path",
    type=options.PATH,
    help="The scenario of a plan, which gives its workbook dispatch sheets and local times.",
)
@options.day_option
@options.language_option
@options.json_option
def command(
    source: Path,
    outputs: Sequence[AnyPath],
    scenario_path: Path | None,
    day: str | None,
    language: str,
    as_json: bool,
) -> None:
    """Write a scenario, a plan or a log of events in another form.

    With --scenario, a plan that breaks a rule is still written, so that you can correct it. But it gets no
    dispatch sheets, and the exit status is 1.
    """
    kind = kind_of(found := Source(source))
    outputs = Targets(source, scenario_path).tables("-o", outputs, kind)
    scenario = options.read_scenario(scenario_path) if scenario_path else None
    number = check_day(day, outputs, scenario if kind == PLAN else None)
    content = content_of(found, kind, scenario)
    written = [
        write_content(content, kind, path, scenario, day=number, language=language) for path in outputs
    ]
    violations = evaluate(scenario, Plan.from_dict(content)).violations if scenario and kind == PLAN else ()
    if as_json:
        broken = {"violations": violations} if violations else {}
        options.print_json(options.files_written("written", written) | broken)
    else:
        click.echo("\n".join(f"Wrote {path}" for path in written))
    if violations:
        raise InfeasiblePlanError(
            ["This plan cannot be dispatched, because it breaks these rules:", *violations]
        )
