"""What a plan's stock and demand ids stood for, so that a re-sorted sheet is noticed and not misread.

An id such as `demand-3` is a row's position. After a sort it names another row, and a plan that uses it
would send the cargo elsewhere. An edit to a row's quantity or time is no such danger, and passes.

A plan that is made from a log belongs to two scenarios: the original, and the one that the events have made
of it. So an id may be recorded twice. Its first meaning is that in the original.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from operator import eq, itemgetter
from typing import NamedTuple

from hadr.errors import InputError
from hadr.model.scenario import Row, Scenario, remembered

_DETAILS = {
    "stock": ("quantity", "available", "available_sd", "price"),
    "demand": ("quantity", "deadline", "priority"),
}


class Meaning(NamedTuple):
    table: str
    id: str
    node: str
    commodity: str
    details: str

    @property
    def kin(self) -> tuple[str, str, str]:
        """What the rows share that only `details` tells apart."""
        return self.table, self.node, self.commodity


def meanings_of(scenario: Scenario, stock: Iterable[Row], demand: Iterable[Row]) -> tuple[Meaning, ...]:
    """Return the meaning of these rows, and of the others of the same node and commodity."""
    found = []
    for table, rows in (("stock", stock), ("demand", demand)):
        used = {(row["node"], row["commodity"]) for row in rows}
        found += [each for each in _of_table(scenario, table) if (each.node, each.commodity) in used]
    return tuple(found)


def meanings_after_events(original: Scenario, remains: Scenario) -> tuple[Meaning, ...]:
    """Return the meanings of all rows of `original`, and of those that would look moved in `remains`.

    Events move no row, but can look as if they had: a store of 50 gives out 10, and 50 more come in.
    """
    first = tuple(_of_scenario(original))
    return (*first, *(new for _, new in _moved(first, _of_scenario(remains))))


def check_meanings(scenario: Scenario, recorded: tuple[Meaning, ...]) -> None:
    """Raise `InputError` if a recorded id now stands for another row."""
    if recorded:
        remembered(scenario, "last checked meanings", lambda: _check(scenario, recorded), recorded, eq)


def _check(scenario: Scenario, recorded: tuple[Meaning, ...]) -> None:
    faults = [
        f"In the plan, {old.id} is {_described(old)}. In the scenario it is now {_described(new)}."
        for old, new in _moved(recorded, _of_scenario(scenario))
    ]
    if faults:
        advice = (
            "Rows have been sorted, added or removed since the plan was made. Put them back, or write the "
            "plan's ids in their id column, or remove the plan's shipments to have its trips loaded afresh."
        )
        raise InputError([*faults, advice])


def _moved(recorded: Sequence[Meaning], now: Sequence[Meaning]) -> Iterator[tuple[Meaning, Meaning]]:
    if not (changed := (known := set(recorded)).difference(now)):
        return
    firsts: dict[tuple[str, str], Meaning] = {}
    for old in recorded:
        firsts.setdefault((old.table, old.id), old)
    by_id, kins = {(new.table, new.id): new for new in now}, {old.kin for old in changed}
    gone: dict[tuple[str, str, str], Counter[str]] = defaultdict(Counter)
    for sign, meanings in ((1, firsts.values()), (-1, now)):
        for meaning in meanings:
            if meaning.kin in kins:
                gone[meaning.kin][meaning.details] += sign
    edited = {kin for kin, details in gone.items() if max(details.values()) > 0}
    for old in filter(changed.__contains__, firsts.values()):
        new = by_id.get((old.table, old.id), old)
        if new not in known and (new.kin != old.kin or old.kin not in edited):
            yield old, new


def _of_scenario(scenario: Scenario) -> list[Meaning]:
    return [meaning for table in _DETAILS for meaning in _of_table(scenario, table)]


def _of_table(scenario: Scenario, table: str) -> list[Meaning]:
    """Return the meaning of each row. They are worked out once."""

    def of_rows() -> list[Meaning]:
        describe, details = cache(partial(_details, _DETAILS[table])), itemgetter(*_DETAILS[table])
        return [
            Meaning(table, row["id"], row["node"], row["commodity"], describe(details(row)))
            for row in getattr(scenario, table)
        ]

    return remembered(scenario, f"meanings of {table}", of_rows)


def _details(columns: Sequence[str], cells: Sequence[float | None]) -> str:
    return ", ".join(f"{column} {cell:.10g}" for column, cell in zip(columns, cells, strict=True) if cell)


def _described(meaning: Meaning) -> str:
    return f"{meaning.commodity} at {meaning.node}" + (f" ({meaning.details})" if meaning.details else "")
