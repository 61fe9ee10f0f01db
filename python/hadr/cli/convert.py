"""hadr convert"""

from pathlib import Path

import click

from hadr.cli.options import PATH, json_option, print_json, read_scenario
from hadr.files import output
from hadr.files.conversion import convert


@click.command("convert")
@click.argument("source", metavar="SOURCE", type=PATH)
@click.option(
    "-o",
    "--output",
    "out",
    required=True,
    metavar="OUT",
    help="A .json or .xlsx file, or a folder for CSV files. Events may also go to one .csv file.",
)
@click.option(
    "--scenario",
    "scenario_path",
    type=PATH,
    help="The scenario of a plan, which gives its workbook dispatch sheets and local times.",
)
@json_option
def command(source: Path, out: str, scenario_path: Path | None, as_json: bool) -> None:
    """Write a scenario, a plan or a log of events in another form."""
    output.check_not_input(out, [scenario_path])
    written = convert(source, out, scenario=read_scenario(scenario_path) if scenario_path else None)
    if as_json:
        print_json({"written": str(written)})
    else:
        click.echo(f"Wrote {written}")
