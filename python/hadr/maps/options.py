"""The options of `hadr.routes`, checked before any file is read."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from hadr.columns import Column, Kind, Rule
from hadr.errors import InputError
from hadr.files.output import AnyPath
from hadr.maps.speeds import PROFILES
from hadr.reading import cells, values

DETOUR = 1.4  # a road's length over the straight line's
DETOURS = 3  # crossings that get a way around them
REACH = 1.0  # km from a place to its road

_SIZES = ("axle_load", "height", "width", "length")
_SOURCES = {
    "osm": ("profile", "tonnes", *_SIZES, "wet", "road_speeds", "avoid", "allow", "detours", "reach"),
    "table": ("unit", "reach"),
    "speed": ("detour", "max_km"),
}
_POSITIVE = Rule(0, above=True)
_RULES = (
    Column("speed", Kind.NUMBER, "", _POSITIVE),
    Column("neighbours", Kind.WHOLE, "", Rule(0)),
    Column("detours", Kind.WHOLE, "", Rule(0, 100)),
    Column("cost_per_hour", Kind.NUMBER, "", Rule(0)),
    Column("profile", Kind.CHOICE, "", choices=tuple(PROFILES)),
    Column("tonnes", Kind.NUMBER, "", Rule(0, 200)),
    *(Column(size, Kind.NUMBER, "", Rule(0, 60)) for size in _SIZES),
    Column("reach", Kind.NUMBER, "", Rule(0.001, 50)),
    Column("unit", Kind.CHOICE, "", choices=tuple(cells.HOURS_IN)),
    Column("detour", Kind.NUMBER, "", Rule(1, 10)),
    Column("max_km", Kind.NUMBER, "", _POSITIVE),
)


@dataclass(kw_only=True)
class Options:
    """An option that was not given is None, False or empty."""

    osm: AnyPath | None
    table: Any  # a path, an array or a data frame
    speed: float | None
    neighbours: int | None
    cost_per_hour: float | None
    profile: str | None
    tonnes: float | None
    axle_load: float | None
    height: float | None
    width: float | None
    length: float | None
    wet: bool
    road_speeds: AnyPath | None
    avoid: list[str]
    allow: list[str]
    detours: int | None
    reach: float | None
    unit: str | None
    detour: float | None
    max_km: float | None

    def __post_init__(self) -> None:
        faults = list(self._misplaced())
        for rule in _RULES:
            given = getattr(self, rule.name)
            try:
                setattr(self, rule.name, clean := values.cleaner(rule, False)(given))
                if clean is None and given is not None:
                    raise cells.CellError(given, "which is not a value. Leave the option out instead.")
            except cells.CellError as error:
                faults.append(f"{_flag(rule.name)} {error}")
        if faults:
            raise InputError(faults)

    def _misplaced(self) -> Iterator[str]:
        given = [name for name, value in vars(self).items() if _is_given(value)]
        chosen = [source for source in _SOURCES if source in given]
        if len(chosen) != 1:
            yield "Give one source of travel times: --osm, --table or --speed. To combine them, draft twice."
            return
        for name in given:
            owners = [source for source, own in _SOURCES.items() if name in own]
            if owners and chosen[0] not in owners:
                yield f"{_flag(name)} goes with {' or '.join(map(_flag, owners))}, not with --{chosen[0]}."


def _is_given(option: object) -> bool:
    return option is not None and option is not False and not (isinstance(option, list) and not option)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
