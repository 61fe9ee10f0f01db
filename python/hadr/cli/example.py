"""`hadr example`"""

from pathlib import Path

import click

from hadr.cli import options
from hadr.display import words
from hadr.errors import InputError
from hadr.examples import EXAMPLES, example


@click.command("example")
@click.argument("name", required=False)
@click.option(
    "-o",
    "--output",
    type=options.PATH,
    help="Write it here: a .json file, an .xlsx workbook or a CSV folder.",
)
@options.json_option
def command(name: str | None, output: Path | None, as_json: bool) -> None:
    """List the examples, or write one to edit.

    Without a NAME, a workbook holds the starter, and any other form the cyclone response. With a NAME and no
    -o, the scenario is printed as JSON.
    """
    if output is not None:
        _write(name or ("starter" if output.suffix.lower() == ".xlsx" else "cyclone"), output, as_json)
    elif name is not None:
        options.print_json(example(name).to_dict())
    elif as_json:
        options.print_json({"examples": EXAMPLES})
    else:
        click.echo("\n".join(words.table(("Name", "What it is"), EXAMPLES.items(), "<<")))
        click.echo("\nTo write one: hadr example cyclone -o cyclone.xlsx")


def _write(name: str, output: Path, as_json: bool) -> None:
    from hadr.files.output import check_target, is_device
    from hadr.files.writing.starter import write_starter

    scenario = example(name)
    check_target(output, folder=output.is_dir())
    if not is_device(output) and (any(output.iterdir()) if output.is_dir() else output.exists()):
        raise InputError(f"{output} is there already, and may hold your own work. Choose another name.")
    write_starter(scenario, output)
    if as_json:
        options.print_json({"example": name, "output": str(output)})
    else:
        click.echo(f"Wrote the example {name} to {output}. To plan it: hadr solve {output}")
