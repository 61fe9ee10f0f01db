"""How a new plan differs from the old one, and which trip keeps which id."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from hadr._core import TIME_TOLERANCE
from hadr.model.plan import Shipment, Trip


def is_same(old: Trip, new: Trip) -> bool:
    """Tell whether two trips have the same vehicle, way and times."""
    on_time = abs(old.depart - new.depart) <= TIME_TOLERANCE
    return on_time and (old == new or old == replace(new, id=old.id, depart=old.depart, awaits=old.awaits))


def inherited_ids(trips: Sequence[Trip], old: Iterable[Trip], used: Iterable[str]) -> list[str]:
    """Give each trip the id of its unit's most alike old trip with a stop in common, or a new one."""
    ids: dict[int, str] = {}
    taken = set()
    old = list(old)
    # Most trips have the stops and the time of an old one. Pairing those first leaves few pairs to compare.
    for key in (lambda trip: (_start(trip), _stops(trip), trip.depart), _start):
        alike = defaultdict(list)
        for other in old:
            if other.id not in taken:
                alike[key(other)].append((other, _stops(other)))
        left = ((position, trip, _stops(trip)) for position, trip in enumerate(trips) if position not in ids)
        pairs = [
            (-len(ours & theirs) / len(ours | theirs), abs(trip.depart - other.depart), position, other.id)
            for position, trip, ours in left
            for other, theirs in alike[key(trip)]
            if not ours.isdisjoint(theirs)
        ]
        for *_, position, name in sorted(pairs):
            if position not in ids and name not in taken:
                ids[position] = name
                taken.add(name)
    unnamed = sorted(
        set(range(len(trips))) - ids.keys(), key=lambda position: (trips[position].depart, position)
    )
    ids |= zip(unnamed, new_ids(used, len(unnamed)), strict=True)
    return [ids[position] for position in range(len(trips))]


def new_ids(used: Iterable[str], count: int) -> list[str]:
    """Return ids such as T8 and T9, with numbers above all that have been used."""
    highest = max(
        (int(found[1]) for name in used if (found := re.fullmatch(r"[Tt](\d{1,18})", name))), default=0
    )
    return [f"T{highest + number}" for number in range(1, count + 1)]


def _start(trip: Trip) -> tuple[object, ...]:
    return trip.vehicle, trip.unit, trip.origin


def _stops(trip: Trip) -> frozenset[str]:
    return frozenset(stop.node for stop in trip.calls)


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
