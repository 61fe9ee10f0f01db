"""How a new plan differs from the old one, and which trip keeps which id."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from hadr import _core
from hadr._core import TIME_TOLERANCE
from hadr.model.plan import Shipment, Trip


def is_same(old: Trip, new: Trip) -> bool:
    """Tell whether two trips have the same vehicle, way and times."""
    on_time = abs(old.depart - new.depart) <= TIME_TOLERANCE
    return on_time and (old == new or old == replace(new, id=old.id, depart=old.depart, awaits=old.awaits))


def inherited_ids(
    trips: Sequence[_core.Trip], old: Iterable[tuple[str, _core.Trip]], used: Iterable[str]
) -> list[str]:
    """Give each trip the id of its unit's most alike old trip with a stop in common, or a new one."""
    ids: dict[int, str] = {}
    new, left = list(map(_Outline.of, trips)), {name: _Outline.of(trip) for name, trip in old}
    # Most trips have the stops and the time of an old one. Pairing those first leaves few pairs to compare.
    for parts in (3, 1):
        alike = defaultdict(list)
        for name, other in left.items():
            alike[other[:parts]].append((name, other))
        pairs = [
            (
                -len(own.stops & other.stops) / len(own.stops | other.stops),
                abs(own.depart - other.depart),
                position,
                name,
            )
            for position, own in enumerate(new)
            if position not in ids
            for name, other in alike[own[:parts]]
            if not own.stops.isdisjoint(other.stops)
        ]
        for *_, position, name in sorted(pairs):
            if position not in ids and name in left:
                ids[position] = name
                del left[name]
    unnamed = sorted(set(range(len(new))) - ids.keys(), key=lambda position: (new[position].depart, position))
    ids |= zip(unnamed, new_ids(used, len(unnamed)), strict=True)
    return [ids[position] for position in range(len(new))]


def new_ids(used: Iterable[str], count: int) -> list[str]:
    """Return ids such as T8 and T9, with numbers above all that have been used."""
    if not count:
        return []
    highest = max(
        (int(found[1]) for name in used if (found := re.fullmatch(r"[Tt](\d{1,18})", name))), default=0
    )
    return [f"T{highest + number}" for number in range(1, count + 1)]


class _Outline(NamedTuple):
    start: tuple[int, int, int]  # its vehicle, unit and origin
    stops: frozenset[int]
    depart: float

    @classmethod
    def of(cls, trip: _core.Trip) -> "_Outline":
        return cls(
            (trip.vehicle, trip.unit, trip.origin), frozenset(stop.node for stop in trip.stops), trip.depart
        )


def loads_of(
    shipments: Iterable[Shipment], commodity_of: Callable[[Shipment], str]
) -> dict[str, dict[str, float]]:
    """Return each loaded trip's quantity of each commodity."""
    loads: dict[str, dict[str, float]] = {}
    for shipment in shipments:
        commodity = commodity_of(shipment)
        for trip in shipment.trips:
            load = loads.setdefault(trip, {})
            load[commodity] = load.get(commodity, 0) + shipment.quantity
    return loads


def is_same_load(old: Mapping[str, float], new: Mapping[str, float]) -> bool:
    return all(math.isclose(old.get(goods, 0), new.get(goods, 0), rel_tol=1e-6) for goods in {*old, *new})
