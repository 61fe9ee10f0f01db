"""What trips wait for, between the user's ids and the core's indices.

After replanning, the cargo of a trip that is under way is stock. It is still awaited under that trip's id.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from hadr import _core
from hadr.model.problem import ids_of
from hadr.model.scenario import Scenario
from hadr.model.trip import Trip
from hadr.reading.near import Ids


def awaits_to_core(scenario: Scenario, trips: Sequence[Trip]) -> list[_core.Await]:
    return [core for _, core in named_awaits(scenario, trips)]


def named_awaits(scenario: Scenario, trips: Sequence[Trip]) -> Iterator[tuple[str, _core.Await]]:
    """Yield each await of the core with the id that it stands for. One that names nothing has no row."""
    if not any(trip.awaits for trip in trips):
        return
    trip_ids, stock_ids = Ids(trip.id for trip in trips), ids_of(scenario, "stock")
    aboard = defaultdict(list)
    for index, row in enumerate(scenario.stock):
        aboard[row["aboard"], row["node"]].append(index)
    for position, trip in enumerate(trips):
        for name, until in trip.awaits:
            if (feeder := trip_ids.index(name)) >= 0 and (name in trip_ids or name not in stock_ids):
                yield name, _core.Await(position, feeder, -1, until)
                continue
            for index in aboard.get((name, trip.origin), [stock_ids.index(name)]):
                yield name, _core.Await(position, _core.NO_TRIP, index, until)


def awaits_from_core(
    scenario: Scenario, awaits: Iterable[_core.Await], ids: Sequence[str]
) -> dict[int, dict[str, float]]:
    """Return the awaits of each trip that has any, by its position."""
    found: dict[int, dict[str, float]] = defaultdict(dict)
    for each in awaits:
        row = scenario.stock[each.stock] if each.feeder == _core.NO_TRIP else None
        name = ids[each.feeder] if row is None else row["aboard"] or row["id"]
        found[each.trip][name] = max(each.until, found[each.trip].get(name, each.until))
    return found


def moved_awaits(awaits: Iterable[_core.Await], positions: dict[int, int]) -> list[_core.Await]:
    """Return the awaits among the trips that have these new positions."""
    known = positions | {_core.NO_TRIP: _core.NO_TRIP}
    return [
        _core.Await(known[each.trip], known[each.feeder], each.stock, each.until)
        for each in awaits
        if each.trip in known and each.feeder in known
    ]
