"""`hadr routes`: travel times from a map, a table or coordinates."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from hadr.cli import options
from hadr.cli.targets import Targets
from hadr.files.conversion import scenario_with_events
from hadr.files.kinds import SCENARIO
from hadr.files.tables import Source
from hadr.files.writing.scenarios import write_scenario
from hadr.maps.options import DETOUR, REACH
from hadr.maps.speeds import PROFILES, ROAD_SPEEDS, write_speeds
from hadr.model.scenario import Scenario, document_of
from hadr.reading.cells import HOURS_IN


def _write_speeds(context: click.Context, _: click.Parameter, paths: tuple[str, ...]) -> None:
    if paths:
        options.say_written(
            map(write_speeds, Targets().tables("--write-road-speeds", paths, ROAD_SPEEDS.name))
        )
        context.exit()


def _size_option(size: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    truck, small = (getattr(PROFILES[profile], size) for profile in ("truck", "4x4"))
    text = f"With --osm: the vehicle's {size} in metres. Default: {truck:g} for a truck, {small:g} for a 4x4."
    return click.option(f"--{size}", type=options.Number(), metavar="M", help=text)


@click.command("routes")
@options.scenario_argument
@options.output_option(
    "-o",
    "--output",
    "outputs",
    required=True,
    metavar="OUT",
    help="The scenario with the new rows: a .json or .xlsx file, or a folder for CSV files.",
)
@click.option("--osm", type=options.PATH, metavar="FILE", help="An OpenStreetMap extract: .osm.pbf or .osm.")
@click.option(
    "--table",
    type=options.PATH,
    metavar="FILE",
    help="A square table of times, or a saved reply of OSRM, Valhalla or openrouteservice.",
)
@click.option("--speed", type=options.Number(), metavar="KMH", help="Use straight lines, at this speed.")
@click.option(
    "--vehicle", metavar="NAME", help="The id or type that the rows are for. Default: all that do not fly."
)
@click.option(
    "--neighbours",
    type=int,
    metavar="N",
    help="Join each place to this many near ones, besides the bases. "
    "Default: all from a table, and otherwise 12 or more.",
)
@click.option(
    "--cost-per-hour", type=options.Number(), metavar="MONEY", help="Fill in each row's cost from this."
)
@click.option(
    "--profile",
    type=click.Choice(list(PROFILES)),
    help="With --osm: who travels. Default: the vehicle's type if it is one of these, or else truck.",
)
@click.option(
    "--tonnes",
    type=options.Number(),
    metavar="T",
    help="With --osm: the vehicle's weight when loaded. Default: 15 for a truck, 3 for a 4x4.",
)
@click.option(
    "--axle-load",
    type=options.Number(),
    metavar="T",
    help="With --osm: the tonnes on its heaviest axle. Default: two thirds of --tonnes, and at most 10.",
)
@_size_option("height")
@_size_option("width")
@_size_option("length")
@click.option("--wet", is_flag=True, help="With --osm: rain slows unpaved roads and fords.")
@click.option(
    "--avoid",
    multiple=True,
    metavar="WHAT",
    help="With --osm: a word from the column via, a point LAT,LON, or a circle LAT,LON,KM. May be repeated.",
)
@click.option(
    "--allow",
    multiple=True,
    metavar="WHAT",
    help="With --osm: open what the map closes, by an id such as n21 or a tag such as access=private. "
    "May be repeated.",
)
@click.option(
    "--detours",
    type=int,
    metavar="N",
    help="With --osm: add ways around this many of the most used crossings, and around those in "
    "risks. Default: 3.",
)
@click.option(
    "--road-speeds", type=options.PATH, metavar="FILE", help="With --osm: your own table of speeds."
)
@options.output_option(
    "--write-road-speeds",
    metavar="FILE",
    is_eager=True,
    expose_value=False,
    callback=_write_speeds,
    help="Write hadr's table of speeds for you to edit, and do nothing else.",
)
@click.option(
    "--reach",
    type=options.Number(),
    metavar="KM",
    help=f"How far a place may be from its road. Default: {REACH:g}.",
)
@click.option(
    "--unit", type=click.Choice(list(HOURS_IN)), help="With --table: what bare numbers count (hours)."
)
@click.option(
    "--detour",
    type=options.Number(),
    metavar="FACTOR",
    help=f"With --speed: a way's length over the straight line's. Default: {DETOUR}.",
)
@click.option("--max-km", type=options.Number(), metavar="KM", help="With --speed: leave out longer ways.")
@options.json_option
def command(scenario_path: Path, outputs: tuple[str, ...], as_json: bool, **how: Any) -> None:
    """Draft routes from a map, a table of times, or coordinates.

    Give one of --osm, --table and --speed. The rows that are already there are kept. No network is used.
    """
    from hadr.maps.draft import routes
    from hadr.pages.routes import summary

    paths = Targets(scenario_path, how["osm"], how["table"], how["road_speeds"]).tables(
        "-o", outputs, SCENARIO
    )
    source = Source(scenario_path)
    document = scenario_with_events(source)
    options.warn(source.notes, "Note")
    draft = routes(Scenario.from_dict(document), **how)
    written = [write_scenario(document_of(draft.scenario), path) for path in paths]
    options.warn(draft.notes, "Note")
    if as_json:
        options.print_json(draft.to_dict())
    else:
        click.echo(summary(draft))
    options.say_written(written)
