"""The `risks` table: its checks, and the routes that each row means."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from hadr import _core, limits
from hadr.model.routes import Routes
from hadr.reading import cells
from hadr.reading.near import Ids
from hadr.reading.rows import Entry, Faults, Reader

Row = Mapping[str, Any]


def time_faults(risk: Entry) -> Faults:
    start, end = risk.row["start"], risk.row["end"]
    if start is not None and end is not None and end <= start:
        yield "end", "is not after start. Correct one of them."


def check_chances(reader: Reader, risks: Sequence[Entry]) -> None:
    """Give one spelling to the rows of one risk, and see that they have one chance."""
    if len(risks) > limits.RISKS:
        reader.faults.append(f"risks has {len(risks):,} rows, but hadr takes at most {limits.RISKS:,}.")
    first: dict[str, Entry] = {}
    for risk in (risk for risk in risks if risk.sound and not risk.known):
        other = first.setdefault(cells.key(risk.row["id"]), risk)
        risk.row["id"] = risk.given["id"] = other.row["id"]
        if risk.row["chance"] != other.row["chance"]:
            reason = f"is {risk.row['chance']:g}, but {other.place()} gives {other.row['chance']:g}."
            reader.fault(risk, "chance", f"{reason} Give them one chance, or different ids.")


def check_routes(reader: Reader, risks: Sequence[Entry], routes: Routes) -> None:
    """A scenario with no routes may name those that `hadr routes` is still to draft."""
    for risk in risks if routes else ():
        for word in names_in(routes, risk.row["via"]):
            if not routes_named(routes, word):
                hint = Ids(routes.by_via).hint(word) or routes.ids.hint(word)
                reason = f"names {word!r}, which is not a via word or an id in routes."
                reader.fault(
                    risk, "via", reason + (hint or " Write it in the via of the routes that it affects.")
                )


def names_in(routes: Routes, via: str) -> list[str]:
    """A route's id may have spaces, if it stands alone."""
    return [via] if via and routes.ids.find(via) else cells.words(via)


def routes_named(routes: Routes, word: str) -> list[int]:
    """Return the positions of the routes that have this via word or id."""
    name = routes.ids.find(word)
    return routes.by_via.get(cells.key(word), []) + ([] if name is None else [routes.ids.index(name)])


def risk_ids(risks: Iterable[Row]) -> list[str]:
    """Return the ids in the core's order."""
    return list(dict.fromkeys(row["id"] for row in risks))


def core_risks(risks: Sequence[Row], routes: Routes) -> list[_core.Risk]:
    impacts: dict[tuple[str, float], list[_core.Impact]] = defaultdict(list)
    for row in risks:
        words = names_in(routes, row["via"])
        impact = _core.Impact(
            routes=[route for word in words for route in routes_named(routes, word)] if words else None,
            slower=row["slower"] or math.inf,
            start=-math.inf if row["start"] is None else row["start"],
            end=math.inf if row["end"] is None else row["end"],
        )
        impacts[row["id"], row["chance"]].append(impact)
    return [_core.Risk(chance, own) for (_, chance), own in impacts.items()]
