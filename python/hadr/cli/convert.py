"""hadr convert"""

from pathlib import Path
from typing import Any

import click

from hadr.cli.options import PATH, day_option, json_option, language_option, print_json, read_scenario
from hadr.errors import InfeasiblePlanError
from hadr.files import output
from hadr.files.conversion import convert_file
from hadr.model.evaluation import evaluate


@click.command("convert")
@click.argument("source", metavar="SOURCE", type=PATH)
@click.option(
    "-o",
    "--output",
    "out",
    required=True,
    metavar="OUT",
    help="A .json or .xlsx file, or a folder for CSV files. Events may also go to one .csv file, "
    "and a plan to a .geojson map.",
)
@click.option(
    "--scenario",
    "scenario_path",
    type=PATH,
    help="The scenario of a plan, which gives its workbook dispatch sheets and local times.",
)
@day_option
@language_option
@json_option
def command(source: Path, out: str, scenario_path: Path | None, as_json: bool, **sheets: Any) -> None:
    """Write a scenario, a plan or a log of events in another form.

    With --scenario, a plan that breaks a rule is still written, so that you can correct it. But it gets no
    dispatch sheets, and the exit status is 1.
    """
    output.check_not_input(out, [scenario_path])
    scenario = read_scenario(scenario_path) if scenario_path else None
    written, plan = convert_file(source, out, scenario, **sheets)
    violations = evaluate(scenario, plan).violations if scenario and plan else ()
    if as_json:
        print_json({"written": str(written)} | ({"violations": violations} if violations else {}))
    else:
        click.echo(f"Wrote {written}")
    if violations:
        raise InfeasiblePlanError(
            ["This plan cannot be dispatched, because it breaks these rules:", *violations]
        )
