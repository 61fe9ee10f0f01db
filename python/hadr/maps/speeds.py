"""How large each profile is, and how fast: the table in speeds.csv, with the user's changes."""

import math
from pathlib import Path
from typing import Any, NamedTuple

from hadr.columns import Column, Kind, Rule, Table
from hadr.files.output import AnyPath
from hadr.files.tables import clean_rows, read_rows
from hadr.files.writing.tables import write_rows


class Size(NamedTuple):
    weight: float  # tonnes, when loaded
    height: float  # metres
    width: float
    length: float


PROFILES = {"truck": Size(15, 3.6, 2.5, 9), "4x4": Size(3, 2.2, 1.9, 5.3), "foot": Size(0, 0, 0, 0)}
SURFACES = ("paved", "unpaved")

# fmt: off
ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary", "unclassified", "residential", "service",
         "track", "path", "ford", "ferry")
ROAD_SPEEDS = Table("road_speeds", "How fast each kind of road is. An empty cell keeps hadr's own value.", (
    Column("road", Kind.CHOICE, "The kind of road.", required=True, choices=ROADS),
    Column("surface", Kind.CHOICE, "Its surface. Empty: both.", choices=SURFACES),
    *(Column(profile, Kind.NUMBER, f"The mean speed of the profile {profile}. 0: it cannot pass.",
             Rule(0, 200), unit="km/h") for profile in PROFILES),
    Column("spread", Kind.PROBABILITY, "The sd of the time on it, as a share of the mean.", Rule(0, 10)),
    Column("wet", Kind.PROBABILITY, "The share of the speed that is left with --wet. 0: closed.", Rule(0, 1)),
    Column("wait", Kind.DURATION, "The time lost at each ford or ferry. With --wet it is divided by wet.",
           Rule(0, 240), unit="hours"),
))
# fmt: on

_OWN = Path(__file__).with_name("speeds.csv")


class Pace(NamedTuple):
    """What one kind of road costs one profile. The times are infinite where rain closes it."""

    hours_per_km: float
    wait: float
    spread: float


Paces = dict[tuple[str, str], Pace]  # by road and surface, for those that the profile can use


def paces(profile: str, wet: bool, changes: AnyPath | None) -> Paces:
    table: dict[tuple[str, str], dict[str, Any]] = {}
    changed = _rows(changes) if changes else []
    for row in _rows(_OWN) + sorted(changed, key=lambda row: bool(row.get("surface"))):
        for surface in [row["surface"]] if row.get("surface") else SURFACES:
            filled = {name: cell for name, cell in row.items() if cell is not None}
            table.setdefault((row["road"], surface), {}).update(filled)
    return {
        kind: _pace(row, profile, row["wet"] if wet else 1) for kind, row in table.items() if row[profile]
    }


def axle_load(tonnes: float) -> float:
    """The rear axle of a loaded truck bears about two thirds. Above 15 tonnes, a truck has more axles."""
    return min(2 * tonnes / 3, 10)


def write_speeds(path: AnyPath) -> Path:
    """Write hadr's own table for the user to edit, and return where it went."""
    return write_rows(_rows(_OWN), path, ROAD_SPEEDS.name, ROAD_SPEEDS)


def _rows(path: AnyPath) -> list[dict[str, Any]]:
    return clean_rows(read_rows(path, ROAD_SPEEDS), ROAD_SPEEDS, None)


def _pace(row: dict[str, Any], profile: str, share: float) -> Pace:
    if not share:
        return Pace(math.inf, math.inf, row["spread"])
    return Pace(1 / (row[profile] * share), row["wait"] / share, row["spread"])
