"""How a new plan differs from the old one, and which trip keeps which id."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import count

from hadr._core import TIME_TOLERANCE
from hadr.model.plan import Shipment, Trip


def is_same(old: Trip, new: Trip) -> bool:
    """Tell whether two trips have the same vehicle, route and time."""
    same_way = (old.vehicle, old.unit, old.route) == (new.vehicle, new.unit, new.route)
    return same_way and abs(old.depart - new.depart) <= TIME_TOLERANCE


def inherited_ids(trips: Sequence[Trip], old: Iterable[Trip], used: Iterable[str]) -> list[str]:
    """Return an id for each trip: that of its unit's nearest old trip to that place, or one never used."""
    alike = defaultdict(list)
    for trip in old:
        alike[trip.vehicle, trip.unit, trip.to].append(trip)
    pairs = [
        (abs(trip.depart - other.depart), position, other.id)
        for position, trip in enumerate(trips)
        for other in alike[trip.vehicle, trip.unit, trip.to]
    ]
    ids: dict[int, str] = {}
    taken = set()
    for _, position, name in sorted(pairs):
        if position not in ids and name not in taken:
            ids[position] = name
            taken.add(name)
    numbers = (int(found[1]) for name in used if (found := re.fullmatch(r"[Tt](\d{1,18})", name)))
    unused = count(max(numbers, default=0) + 1)
    for position in sorted(range(len(trips)), key=lambda position: trips[position].depart):
        if position not in ids:
            ids[position] = f"T{next(unused)}"
    return [ids[position] for position in range(len(trips))]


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
