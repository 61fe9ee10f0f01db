"""`hadr preposition`"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from hadr.analysis.preposition.preposition import preposition
from hadr.cli import options
from hadr.cli.targets import Targets
from hadr.display.language import speaking
from hadr.files.kinds import REPORT, SCENARIO
from hadr.files.output import AnyPath, write_file
from hadr.files.writing.scenarios import write_scenario
from hadr.model.scenario import document_of
from hadr.pages.preposition import preposition_page, preposition_text


@click.command("preposition")
@options.scenario_argument
@click.argument("disasters_path", metavar="DISASTERS", type=options.PATH)
@options.output_option("-o", "--output", "outputs", help="Write the scenario with its stock placed anew.")
@options.output_option("--map", "maps", metavar="FILE", help="Write an .html page with a map and the moves.")
@click.option(
    "--iterations",
    type=click.IntRange(min=0),
    default=2000,
    metavar="N",
    help="Moves of each trial. Default: 2,000.",
)
@options.language_option
@options.seed_option
@options.threads_option
@options.json_option
def command(
    scenario_path: Path,
    disasters_path: Path,
    outputs: Sequence[AnyPath],
    maps: Sequence[AnyPath],
    language: str,
    as_json: bool,
    **choices: Any,
) -> None:
    """Say where to keep stock, from a table of past or feared disasters.

    DISASTERS has the columns of demand, a column disaster with a name, and may have a column chance.
    """
    targets = Targets(scenario_path, disasters_path)
    outputs, maps = targets.tables("-o", outputs, SCENARIO), targets.reports("--map", maps)
    scenario = options.read_scenario(scenario_path)
    found = preposition(scenario, disasters_path, **choices)
    options.say_written(write_scenario(document_of(found.scenario), path) for path in outputs)
    with speaking(language):
        options.say_written(write_file(path, preposition_page(scenario, found), REPORT) for path in maps)
    if as_json:
        options.print_json(found.to_dict())
    else:
        click.echo(preposition_text(scenario, found))
