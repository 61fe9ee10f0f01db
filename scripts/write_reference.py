"""Writes docs/reference.md from the declared columns and commands: python -m scripts.write_reference"""

import inspect
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import click

from hadr.analysis.what_ifs import WHAT_IFS
from hadr.cli.main import command as hadr_command
from hadr.columns import (
    AWAITS,
    DISASTER_COLUMNS,
    EVENTS,
    FULL_TABLES,
    SHIPMENTS,
    STOOD_FOR,
    STOPS,
    TRIPS,
    Column,
    Kind,
    Table,
)

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"

_INTRODUCTION = """\
<!-- Written by `python -m scripts.write_reference`. Change the declarations, and run it again. -->
# Reference

Every command and every column. [Files](files.md) describes the forms in which tables are stored, and the
spellings that hadr reads.

| Part | Contents |
|---|---|
{contents}
"""
_COMMANDS = """\
## Commands

`SCENARIO` and `PLAN` are each a JSON file, a folder of CSV files or a workbook. Progress, notes and warnings
go to standard error.

| Exit status | Meaning |
|---|---|
| 0 | Done |
| 1 | The plan that was given is infeasible |
| 2 | Bad input or usage |
| 70 | An unexpected error in hadr. Please report it |
| 130 | Interrupted. The best plan so far is still written |
| 141 | The program that read the output closed the pipe |
"""
_PARTS = {
    "Scenario": (
        FULL_TABLES.values(),
        "Eight tables. **Bold** columns are required. Any other column is yours: hadr keeps it and prints it "
        "on the\ndispatch sheets. Weight, volume and money may be in any unit, as long as every table uses "
        "the same. Demand may also be [a grid or head counts](files.md#need-as-a-grid-or-per-person).\n"
        "The defaults are those of `hadr-scenario/2`. [The first format](files.md#versions) has others.",
    ),
    "Plan": (
        (TRIPS, STOPS, AWAITS, SHIPMENTS, STOOD_FOR),
        "Only `trips` is required. Given trips and no shipments, hadr loads the cargo itself. A plan that "
        "hadr writes also\nhas [its figures](files.md#plans).",
    ),
    "Event log": ((EVENTS,), "[Replanning](replan.md) says what each event means."),
    "Disasters": (
        (Table("disasters", "It has these columns, and those of demand.", DISASTER_COLUMNS),),
        "The table that `hadr preposition` reads. See [Where to keep stock](preposition.md).",
    ),
    "Batch changes": ((WHAT_IFS,), "The table that `hadr batch --what-ifs` reads. See [Batch](batch.md)."),
}
_HOLDS = {Kind.PROBABILITY: "fraction", Kind.ID: "id"}


def page() -> str:
    context = click.Context(hadr_command, info_name="hadr")
    commands = {name: hadr_command.get_command(context, name) for name in hadr_command.list_commands(context)}
    links = {"Commands": [f"[{name}](#hadr-{name})" for name in commands]}
    links |= {part: [f"[{t.name}](#{t.name})" for t in tables] for part, (tables, _) in _PARTS.items()}
    contents = "\n".join(f"| {part} | {', '.join(items)} |" for part, items in links.items())
    blocks = [_INTRODUCTION.format(contents=contents), _COMMANDS]
    for name, command in commands.items():
        assert command is not None
        blocks += _command(click.Context(command, context, name))
    for part, (tables, about) in _PARTS.items():
        blocks += [f"## {part}", about, *(block for table in tables for block in _table(table))]
    return "\n\n".join(block.strip() for block in blocks) + "\n"


def _command(context: click.Context) -> Iterator[str]:
    command = context.command
    yield f"### hadr {context.info_name}"
    yield f"```text\nhadr {context.info_name} {' '.join(command.collect_usage_pieces(context))}\n```"
    yield inspect.cleandoc(command.help or "").replace("\b\n", "")
    records = filter(
        None, (p.get_help_record(context) for p in command.params if isinstance(p, click.Option))
    )
    yield _grid(("Option", "Meaning"), [(f"`{flags}`", _remarks_plain(text)) for flags, text in records])


def _remarks_plain(text: str) -> str:
    """Turn Click's [default: 24; x>=0] into (default: 24), since ranges would only distract here."""
    text, _, remarks = text.partition("  [")
    kept = [remark for remark in remarks.rstrip("]").split("; ") if re.match("default|required", remark)]
    return f"{text} ({'; '.join(kept)})" if kept else text


def _table(table: Table) -> Iterator[str]:
    yield f"### {table.name}"
    yield table.help
    rows = [
        (f"**`{c.name}`**" if c.required else f"`{c.name}`", _holds(c), _default(c), c.help)
        for c in table.columns
    ]
    yield _grid(("Column", "Holds", "Default", "Meaning"), rows)


def _holds(column: Column) -> str:
    if column.choices:
        return ", ".join(f"`{choice}`" for choice in column.choices)
    kind = f"id in {column.refers}" if column.refers else _HOLDS.get(column.kind, column.kind.value)
    unit = f" ({column.unit})" if column.unit and column.kind is not Kind.PERCENT else ""
    return f"{'list, each: ' * column.many}{kind}{unit}" + (f", {column.rule}" if column.rule else "")


def _default(column: Column) -> str:
    return "" if column.default is None else str(column.default)


def _grid(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
