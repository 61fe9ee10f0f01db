"""What the commands share: arguments, options, reading and printing."""

import json
import math
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from hadr.display import words
from hadr.display.language import ENGLISH, languages
from hadr.model.plan import Plan
from hadr.model.scenario import Scenario

_Command = TypeVar("_Command", bound=Callable[..., Any])

_LONGEST_INDENTED = 1_000_000  # characters of JSON


class Number(click.FloatRange):
    """A finite number in a range. Click's own range lets NaN through."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number


PATH = click.Path(path_type=Path)

scenario_argument = click.argument("scenario_path", metavar="SCENARIO", type=PATH)
plan_argument = click.argument("plan_path", metavar="PLAN", type=PATH)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object in place of text.")
seed_option = click.option(
    "--seed", type=click.IntRange(min=0), default=0, metavar="N", help="Seed of the random choices."
)
threads_option = click.option(
    "--threads", type=click.IntRange(min=1), metavar="N", help="Threads to use. Default: one for each core."
)
time_limit_option = click.option(
    "--time-limit", type=Number(min=0), metavar="S", help="Seconds that the whole command may take."
)
iterations_option = click.option(
    "--iterations",
    type=click.IntRange(min=0),
    metavar="N",
    help="Moves to try. With the same seed, the plan is then the same on any number of threads.",
)
day_option = click.option(
    "--day", metavar="DAY", help="Make the dispatch sheets of one day only: its date, or its number from 1."
)
language_option = click.option(
    "--language",
    type=click.Choice(languages(), case_sensitive=False),
    default=ENGLISH,
    help="The language of dispatch sheets and reports.",
)
grace_option = click.option(
    "--grace",
    type=Number(min=0),
    metavar="HOURS",
    help="If a deadline has passed, plan to deliver within this many hours from now. "
    "[default: the setting, or 24 if that is 0]",
)


def output_option(
    *names: str, help: str, metavar: str = "PATH", **more: Any
) -> Callable[[_Command], _Command]:
    """Add an option that names something to write. It stays text, since a Path drops the / of a folder."""
    return click.option(*names, multiple=True, metavar=metavar, help=f"{help} May be repeated.", **more)


def events_options(command: _Command) -> _Command:
    """Add --events, --now and --grace, for `read_situation`."""
    events = click.option("--events", "events_path", type=PATH, help="Apply this log of events first.")
    now = click.option("--now", metavar="TIME", help="The time up to which --events is applied.")
    return events(now(grace_option(command)))


def read_scenario(path: Path) -> Scenario:
    """Read a scenario, and show its notes."""
    from hadr.files.scenarios import read

    scenario = read(path)
    warn(scenario.notes, "Note")
    return scenario


def read_situation(
    scenario_path: Path,
    plan_path: Path,
    events_path: Path | None,
    now: str | None,
    grace: float | None,
    *,
    mend: bool = True,
) -> tuple[Scenario, Plan]:
    """Read a scenario and a plan. With events, return what is left of both at `now`.

    `mend` puts off or leaves out the trips that the events have made impossible.
    """
    from hadr.files.plans import read_plan

    if (events_path is None) != (now is None):
        raise click.UsageError("--events and --now go together.")
    scenario = read_scenario(scenario_path)
    plan = read_plan(plan_path, scenario)
    if events_path is None or now is None:
        return scenario, plan

    from hadr.analysis.advance import advance

    situation = advance(scenario, plan, events_path, now=now, grace=grace)
    warn(situation.notes if mend else (*situation.remarks, *situation.assumptions), "Note")
    return situation.scenario, situation.plan if mend else situation.as_planned


def started() -> float:
    """Return the `time.monotonic()` at which this command began."""
    context = click.get_current_context().find_root()
    return float(context.ensure_object(dict).setdefault("started", time.monotonic()))


def seconds_left(time_limit: float | None) -> float | None:
    """Return what remains of a time limit that counts from the start of the command."""
    return None if time_limit is None else max(0.0, time_limit - (time.monotonic() - started()))


def warn(sentences: Iterable[str], heading: str = "Warning") -> None:
    for sentence in sentences:
        click.echo(f"{heading}: {words.one_line(sentence)}", err=True)


def say_written(paths: Iterable[Path]) -> None:
    for path in paths:
        click.echo(f"Wrote {path}", err=True)


def files_written(key: str, paths: Sequence[Path]) -> dict[str, Any]:
    """Return what --json says of them: the last under `key`, and all under "files" if there are several."""
    return {key: str(paths[-1])} | ({"files": [*map(str, paths)]} if len(paths) > 1 else {})


def print_json(data: object) -> None:
    """Indenting takes five times as long, so it is left out of what is too long for a person to read."""
    text = json.dumps(data, allow_nan=False)
    click.echo(text if len(text) > _LONGEST_INDENTED else json.dumps(data, indent=1))


every_option = click.option(
    "--every",
    type=Number(min=0),
    metavar="HOURS",
    help="With --policy replan, the time between two decisions. Default: at each event.",
)
