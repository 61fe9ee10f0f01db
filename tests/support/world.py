"""A true operation: it follows whatever plan it is given, and reports events as they happen.

It keeps its own account of the goods, with no code from replanning. Goods lie in heaps: a stock row, or one
commodity that one trip has taken. A trip takes what is booked on it and is there in time. A vehicle that is
back late leaves late, and one that finds its road blocked brings its cargo back.
"""

import math
import random
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

import hadr
from hadr import _core
from hadr.model.problem import ids_of, problem_of

_REPAIR = 24  # hours
_WORRYING = 0.9  # once this share of such cargo would have arrived, someone reports that it has not


@dataclass
class Heap:
    node: str
    commodity: str
    quantity: float
    arrives: float
    handling: float


@dataclass(frozen=True)
class Awaited:
    """Something that will be reported when it comes about."""

    name: str
    event: str
    ends: float
    worrying: float = math.inf
    sd: float = 0
    until: float | None = None


def with_direct_trips(scenario: hadr.Scenario) -> hadr.Scenario:
    """Return the scenario as a timetable without rounds and unloading, which is all that a World plays."""
    tables = scenario.to_dict()
    return scenario.replace(
        settings=tables["settings"] | {"orders": "timetable", "thrift": 0, "grace": 0},
        nodes=[row | {"unloading": None} for row in tables["nodes"]],
        vehicles=[row | {"max_stops": 1, "ends_at": None} for row in tables["vehicles"]],
    )


class World:
    def __init__(self, scenario: hadr.Scenario, seed: int, breakdowns: float = 0) -> None:
        """A seed gives each unit's nth trip the same luck under every plan.

        After the share `breakdowns` of all trips, the vehicle is down for a day.
        """
        self.now, self._breakdowns = 0.0, breakdowns
        self.events: list[dict[str, Any]] = []
        self._scenario, self._problem, self._seed = scenario, problem_of(scenario), seed
        self._heaps: dict[tuple[str, str], Heap] = {}  # by stock row or trip, and commodity
        self._awaited: list[Awaited] = []
        self._settled: set[str] = set()  # trips that have left or are called off
        self._made: Counter[tuple[str, int]] = Counter()
        self._away: dict[tuple[str, int], tuple[float, float]] = {}  # when a unit arrives, and is free again
        for index, row in enumerate(scenario.stock):
            law = self._problem.stock(index).available
            arrives = law.quantile(self._luck(row["id"]).random())
            self._heaps[row["id"], row["commodity"]] = Heap(
                row["node"], row["commodity"], row["quantity"], arrives, 0
            )
            if law.sd():
                self._awaited.append(
                    Awaited(row["id"], "arrived", arrives, law.quantile(_WORRYING), law.sd())
                )

    def follow(self, plan: hadr.Plan, until: float) -> None:
        """Let time pass."""
        waiting = sorted(
            (trip for trip in plan.trips if trip.id not in self._settled), key=lambda t: t.depart
        )
        commodity = {row["id"]: row["commodity"] for row in self._scenario.demand}
        while True:
            nexts = {(trip.vehicle, trip.unit): trip for trip in reversed(waiting)}.values()
            ready = [(self._earliest(trip), trip) for trip in nexts if trip.depart < until]
            due = [(depart, trip) for depart, trip in ready if depart is None or depart < until]
            if not due:
                break
            depart, trip = min(due, key=lambda pair: pair[0] or 0)
            waiting.remove(trip)
            self._settled.add(trip.id)
            if depart is None:
                self._report(trip.depart, "cancelled", trip.id)
                continue
            cargo = [(s, commodity[s.demand]) for s in plan.shipments if trip.id in s.trips]
            self._leave(trip, depart, cargo)
        self.now = until
        for _, trip in ready:
            arrives, free = self._away[trip.vehicle, trip.unit]
            if arrives <= trip.depart:  # or else the log already shows that it is away
                self._report(trip.depart, "down", f"{trip.vehicle}#{trip.unit}", until=free)
        self._report_ends()

    def whereabouts(self) -> dict[tuple[str | None, str], float]:
        """Return the goods by node and commodity. Those under way are at no node."""
        found: dict[tuple[str | None, str], float] = defaultdict(float)
        for heap in self._heaps.values():
            found[heap.node if heap.arrives <= self.now else None, heap.commodity] += heap.quantity
        return found

    def delivered(self, *, in_time: bool) -> float:
        """Return the points for the goods that lie where they are needed, less lateness if `in_time`."""
        left = [row["quantity"] for row in self._scenario.demand]
        rows = defaultdict(list)
        for index, row in sorted(enumerate(self._scenario.demand), key=lambda pair: pair[1]["deadline"]):
            rows[row["node"], row["commodity"]].append(index)

        def worth(heap: Heap, index: int) -> float:
            demand = self._problem.demand(index)
            late = heap.arrives - demand.deadline - _core.TIME_TOLERANCE
            return self._problem.points(index) * (demand.lateness(late) if in_time else 1)

        points = 0.0
        for heap in sorted(self._heaps.values(), key=lambda heap: heap.arrives):
            spare = heap.quantity
            for index in sorted(rows[heap.node, heap.commodity], key=lambda index: -worth(heap, index)):
                given = min(spare, left[index])
                points += given * worth(heap, index)
                spare, left[index] = spare - given, left[index] - given
        return points

    def _luck(self, *name: object) -> random.Random:
        return random.Random(f"{self._seed} {name}")

    def _indices(self, trip: hadr.Trip) -> tuple[int, int]:
        vehicles, routes = ids_of(self._scenario, "vehicles"), ids_of(self._scenario, "routes")
        return vehicles.index(trip.vehicle), routes.index(trip.route or "")

    def _earliest(self, trip: hadr.Trip) -> float | None:
        _, free = self._away.get((trip.vehicle, trip.unit), (0, 0))
        if free <= trip.depart + _core.TIME_TOLERANCE:
            return trip.depart
        window = self._problem.window(*self._indices(trip), free)
        return None if window is None else max(free, window.first)

    def _leave(self, trip: hadr.Trip, depart: float, cargo: list[tuple[hadr.Shipment, str]]) -> None:
        unit, (vehicle, index) = (trip.vehicle, trip.unit), self._indices(trip)
        route, luck = self._problem.route(index), self._luck(*unit, self._made[unit])
        law, through = route.travel, luck.random() < route.passable
        arrives = depart + law.quantile(luck.random())
        # As in `hadr simulate`, a cycle other than the usual one moves the return by the difference.
        way_back = max(0, law.quantile(luck.random()) + (route.cycle or 0) - 2 * law.mean() - 2.33 * law.sd())
        free = arrives + through * way_back + self._problem.vehicle(vehicle).turnaround
        end, until = ("arrived", None) if through else ("cancelled", free)
        self._awaited.append(
            Awaited(trip.id, end, arrives, depart + law.quantile(_WORRYING), law.sd(), until)
        )
        if luck.random() < self._breakdowns:
            free += _REPAIR
            self._awaited.append(Awaited(f"{trip.vehicle}#{trip.unit}", "down", arrives, until=free))
        self._away[unit] = arrives, free
        self._made[unit] += 1
        self._report(depart, "departed", trip.id)

        node = trip.to if through else trip.origin
        handling = self._scenario.nodes[ids_of(self._scenario, "nodes").index(node)]["handling"]
        for shipment, commodity in cargo:
            leg = shipment.trips.index(trip.id)
            heap = self._heaps.get(
                (shipment.trips[leg - 1] if leg else shipment.stock.split("/")[0], commodity)
            )
            if (
                heap
                and heap.node == trip.origin
                and heap.arrives + heap.handling <= depart + _core.TIME_TOLERANCE
            ):
                taken = min(shipment.quantity, heap.quantity)
                aboard = self._heaps.setdefault(
                    (trip.id, commodity), Heap(node, commodity, 0, arrives, handling)
                )
                heap.quantity, aboard.quantity = heap.quantity - taken, aboard.quantity + taken

    def _report_ends(self) -> None:
        for awaited in self._awaited:
            if awaited.ends <= self.now:
                self._report(awaited.ends, awaited.event, awaited.name, awaited.until)
            elif awaited.worrying < self.now:
                self._report(self.now, "delayed", awaited.name, until=self.now + awaited.sd)
        self._awaited = [awaited for awaited in self._awaited if awaited.ends > self.now]

    def _report(self, time: float, event: str, name: str, until: float | None = None) -> None:
        self.events.append({"time": time, "event": event, "id": name, "until": until})
