"""`hadr example`"""

from collections.abc import Sequence

import click

from hadr.cli import options
from hadr.display import words
from hadr.examples import EXAMPLES, example
from hadr.files.output import AnyPath


@click.command("example")
@click.argument("name", required=False)
@options.output_option(
    "-o",
    "--output",
    "outputs",
    help="Write it here: a .json file, an .xlsx workbook or a CSV folder.",
)
@options.json_option
def command(name: str | None, outputs: Sequence[AnyPath], as_json: bool) -> None:
    """List the examples, or write one to edit.

    Without a NAME, it is the starter if a workbook is written, and else the cyclone response.
    With a NAME and no -o, the scenario is printed as JSON.
    """
    if outputs:
        _write(name, outputs, as_json)
    elif name is not None:
        options.print_json(example(name).to_dict())
    elif as_json:
        options.print_json({"examples": EXAMPLES})
    else:
        click.echo("\n".join(words.table(("Name", "What it is"), EXAMPLES.items(), "<<")))
        click.echo("\nTo write one: hadr example cyclone -o cyclone.xlsx")


def _write(name: str | None, outputs: Sequence[AnyPath], as_json: bool) -> None:
    from hadr.cli.targets import Targets
    from hadr.files.kinds import SCENARIO
    from hadr.files.writing.forms import is_workbook
    from hadr.files.writing.starter import write_starter

    name = name or ("starter" if any(map(is_workbook, outputs)) else "cyclone")
    scenario = example(name)
    written = [
        write_starter(scenario, path) for path in Targets(only_new=True).tables("-o", outputs, SCENARIO)
    ]
    if as_json:
        options.print_json({"example": name} | options.files_written("output", written))
    else:
        for path in written:
            click.echo(f"Wrote the example {name} to {path}. To plan it: hadr solve {path}")
