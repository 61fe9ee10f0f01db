"""Goods that are in one place and came the same way, and the ids by which plans know them.

| Id | Goods |
|---|---|
| a stock row's | what is left of that row |
| `count-ROW`, `returned-ROW` | what a row of the log counted, or brought back |
| `TRIP/SOURCE` | what a trip took of any of the above |
| `TRIP/SOURCE@STOP` | the same, for one of the trip's several stops |
"""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from typing import NamedTuple

from hadr.errors import InputError
from hadr.model.plan import Trip
from hadr.model.scenario import Scenario
from hadr.operation.arrivals import Arrival
from hadr.operation.log import Event, Log, unused

ROUNDING = 1e-9  # of an amount


@dataclass(eq=False)
class Lot:
    id: str
    source: str  # the stock row, count or return that its goods came from
    node: str  # where it lies, or is going
    commodity: str
    arrival: Arrival
    quantity: float = 0  # that has not been handed over
    price: float = 0
    handling: float = 0
    trip: str | None = None  # that brought it, or is bringing it
    stop: str | None = None  # that it was loaded for
    recount: "Lot | None" = None  # the count that took its place
    chance: float = 1  # that it is really there, where no news has come over a doubtful road


class Origin(NamedTuple):
    trip: str | None
    source: str


class LotIds:
    """Makes the ids, and remembers what each stands for."""

    def __init__(self, scenario: Scenario, log: Log, trips: Iterable[Trip], named: Set[str]) -> None:
        """`named` has the ids that the plan uses."""
        self._rows = {row["id"] for row in scenario.stock}
        self._in_force = {
            self.of_event(event): self.of_event(log.corrected.get(event, event))
            for event in (*log.events, *log.corrected)
            if event.kind in ("stock", "returned")
        }
        sources = sorted({*self._rows, *self._in_force})
        self.origins = {source: Origin(None, source) for source in sources}
        by_id = {trip.id: trip for trip in trips}
        for name in sorted(named - self.origins.keys()):
            self._add_named(name, by_id)
        if unknown := named - self.origins.keys():
            raise InputError(
                f"The plan takes cargo from {min(unknown)!r}, which is no stock row, trip or counted stock. "
                "Give the original scenario, and the whole log with its rows in their first order."
            )

    def _add_named(self, name: str, trips: Mapping[str, Trip]) -> None:
        """Ids may hold any sign, so each way to read the name is tried."""
        for slash in (place for place, sign in enumerate(name) if sign == "/"):
            if trip := trips.get(name[:slash]):
                for stop in (None, *(stop.node for stop in trip.stops if stop.node in name)):
                    for end in range(len(name.rstrip("+")), len(name) + 1):
                        source = name[slash + 1 : end].removesuffix(f"@{stop}" if stop else "")
                        if (source in self._rows or source in self._in_force) and self._cargo_id(
                            trip.id, source, stop
                        ) == name:
                            self.of_cargo(trip.id, source, stop)

    def of_event(self, event: Event) -> str:
        return unused(f"{'count' if event.kind == 'stock' else event.kind}-{event.number}", self._rows)

    def of_cargo(self, trip: str, source: str, stop: str | None) -> str:
        self.origins[name := self._cargo_id(trip, source, stop)] = Origin(trip, source)
        return name

    def in_force(self, name: str) -> str:
        """Return the id itself, or that of the row which has overridden its row."""
        return self._in_force.get(name, name)

    def _cargo_id(self, trip: str, source: str, stop: str | None) -> str:
        return unused(f"{trip}/{source}@{stop}" if stop else f"{trip}/{source}", self._rows)


def remove(lots: Iterable[Lot], most: float) -> float:
    """Take up to `most` out of these lots, and return how much that was."""
    removed = 0.0
    for lot in lots:
        quantity = max(0, min(lot.quantity, most - removed))
        lot.quantity = less(lot.quantity, quantity)
        removed += quantity
    return removed


def less(amount: float, taken: float) -> float:
    """Subtract. A rest that is only a rounding error counts as nothing."""
    return amount - taken if amount - taken > ROUNDING * amount else 0
