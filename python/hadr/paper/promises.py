"""Algorithm 3's step `unsatisfied`: the chains of vehicles that promise most to a node that goes short.

A chain's legs are trips that have room, vehicles that stand idle, or vehicles taken off other trips. Its
promise is a quick estimate that only sets the order of trying: the cargo program has the last word.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from hadr import _core
from hadr.paper.solution import NEGLIGIBLE, Solution

# An onward trip is first timed to make its connection this often. Tuning finds the right figure.
_CONFIDENCE = 0.85
_WAYS_KEPT = 3  # from one source to one base


@dataclass(frozen=True)
class _Leg:
    trip: _core.Trip
    replaces: int | None  # the trip that its unit makes now
    loss: float  # points that the unit stops earning
    extra_cost: float
    weight: float  # of room
    volume: float


@dataclass(frozen=True)
class Chain:
    source: int
    legs: tuple[_Leg, ...] = ()
    ready: float = 0  # when its cargo can go on

    @property
    def weight(self) -> float:
        return min(leg.weight for leg in self.legs)


class Promises:
    def __init__(self, solution: Solution) -> None:
        self._solution, self._network = solution, solution.network
        network = self._network
        # What does not arrive counts as still missing, and as still in stock.
        self._missing = [row.quantity for row in network.demand]
        self._spare = [row.quantity for row in network.stock]
        self._aboard: list[dict[int, float]] = [defaultdict(float) for _ in solution.trips]
        for shipment, expected in zip(solution.shipments, solution.expected, strict=True):
            self._missing[shipment.demand] -= expected
            self._spare[shipment.stock] -= expected
            for trip in shipment.trips:
                self._aboard[trip][shipment.stock] += expected
        self._money = network.budget - solution.cost
        fares = (network.fare(trip) for trip in solution.trips)
        yields = (points / fare for points, fare in zip(solution.contributions, fares, strict=True) if fare)
        self._price_of_money = min(yields, default=math.inf)
        self._legs_to: dict[int, list[_Leg]] = defaultdict(list)
        for leg in self._legs():
            self._legs_to[network.routes[leg.trip.route].to].append(leg)
        self._ways: dict[int, list[Chain]] = {}

    def short_nodes(self) -> list[int]:
        """Return the nodes that have a deficiency, the greatest first."""
        deficiency: dict[int, float] = defaultdict(float)
        for index, row in enumerate(self._network.demand):
            deficiency[row.node] += self._missing[index] * self._network.problem.points(index)
        return sorted((n for n in deficiency if deficiency[n] > NEGLIGIBLE), key=lambda n: -deficiency[n])

    def best_changes(self, node: int, count: int) -> Iterator[list[_core.Trip]]:
        """Yield the plan's trips with each of the most promising chains toward the node worked in."""
        ranked = sorted(self._chains_to(node), key=lambda chain: -self._promise(chain, node))
        for chain in ranked[:count]:
            replaced = {leg.replaces for leg in chain.legs}
            others = [index for index in range(len(self._solution.trips)) if index not in replaced]
            trips = affordable(self._solution, others, [leg.trip for leg in chain.legs])
            if trips is not None:
                yield trips

    def _legs(self) -> Iterator[_Leg]:
        network, solution = self._network, self._solution
        sent: dict[int, list[int]] = defaultdict(list)
        for index, trip in enumerate(solution.trips):
            sent[trip.vehicle].append(index)
            cargo = [
                (network.commodities[network.stock[s].commodity], q) for s, q in self._aboard[index].items()
            ]
            weight = network.problem.max_weight(trip.vehicle, trip.route) - sum(
                c.weight * q for c, q in cargo
            )
            volume = network.vehicles[trip.vehicle].max_volume - sum(c.volume * q for c, q in cargo)
            yield _Leg(trip, index, 0.0, 0.0, weight, volume)
        for vehicle, routes in enumerate(network.choices):
            busy = {solution.trips[index].unit for index in sent[vehicle]}
            idle = [unit for unit in network.units[vehicle] if unit not in busy]
            if idle:
                unit, replaces, loss, saved = (
                    min(idle, key=network.units[vehicle].__getitem__),
                    None,
                    0.0,
                    0.0,
                )
            elif routes:
                replaces = min(sent[vehicle], key=solution.contributions.__getitem__)
                unit, loss = solution.trips[replaces].unit, solution.contributions[replaces]
                saved = network.fare(solution.trips[replaces])
            for route in routes:
                trip = _core.Trip(
                    vehicle=vehicle, unit=unit, route=route, depart=network.units[vehicle][unit]
                )
                room = network.problem.max_weight(vehicle, route), network.vehicles[vehicle].max_volume
                yield _Leg(trip, replaces, loss, network.fare(trip) - saved, *room)

    def _chains_to(self, node: int) -> Iterator[Chain]:
        for leg in self._legs_to[node]:
            route = leg.trip.route
            transfer = self._network.transfer_time(route, _CONFIDENCE)
            for way in self._ways_to(self._network.routes[route].origin):
                if len(way.legs) < self._network.max_legs:
                    depart = max(leg.trip.depart, way.ready)
                    timed = _Leg(
                        leg.trip.leaving_at(depart),
                        leg.replaces,
                        leg.loss,
                        leg.extra_cost,
                        leg.weight,
                        leg.volume,
                    )
                    yield Chain(way.source, (*way.legs, timed), depart + transfer)

    def _ways_to(self, base: int) -> list[Chain]:
        """Return how stock can be at a base: its own, and from each source the roomiest and the soonest."""
        if base not in self._ways:
            rows = (self._network.stock[row] for row in self._network.problem.stock_at(base))
            times = {row.available.quantile(_CONFIDENCE) + row.handling for row in rows}
            ways = [Chain(base, (), ready) for ready in sorted({0.0, *times})]
            by_source = defaultdict(list)
            for chain in self._chains_to(base):
                if chain.weight > 0:
                    by_source[chain.source].append(chain)
            for chains in by_source.values():
                ways += heapq.nsmallest(_WAYS_KEPT, chains, key=self._loss_per_weight)
                ways.append(min(chains, key=lambda chain: chain.ready))
            self._ways[base] = ways
        return self._ways[base]

    def _loss_per_weight(self, chain: Chain) -> float:
        return (self._loss(chain) + NEGLIGIBLE * chain.ready) / chain.weight

    def _loss(self, chain: Chain) -> float:
        overspent = sum(leg.extra_cost for leg in chain.legs) - self._money
        return sum(leg.loss for leg in chain.legs) + (
            overspent * self._price_of_money if overspent > 0 else 0
        )

    def _promise(self, chain: Chain, node: int) -> float:
        """Return the points that the chain could bring if filled greedily, less those that it gives up."""
        network, last = self._network, chain.legs[-1].trip
        supply: dict[int, float] = defaultdict(float)
        for row in network.problem.stock_at(chain.source):
            freed = max(
                (
                    self._aboard[leg.replaces].get(row, 0.0)
                    for leg in chain.legs
                    if leg.loss and leg.replaces is not None
                ),
                default=0.0,
            )
            supply[network.stock[row].commodity] += self._spare[row] + freed
        weight, volume = chain.weight, min(leg.volume for leg in chain.legs)
        gain = 0.0
        for row in network.problem.demand_at(node):
            index = network.demand[row].commodity
            commodity = network.commodities[index]
            quantity = min(
                self._missing[row],
                supply[index],
                weight / commodity.weight if commodity.weight else math.inf,
                volume / commodity.volume if commodity.volume else math.inf,
            )
            if quantity > 0 and all(network.problem.can_carry(leg.trip.vehicle, index) for leg in chain.legs):
                supply[index] -= quantity
                weight, volume = weight - quantity * commodity.weight, volume - quantity * commodity.volume
                gain += quantity * network.problem.points(row) * network.on_time(last.route, row, last.depart)
        passable = math.prod(network.routes[leg.trip.route].passable for leg in chain.legs)
        return gain * passable * _CONFIDENCE ** (len(chain.legs) - 1) - self._loss(chain)


def affordable(solution: Solution, old: list[int], new: list[_core.Trip]) -> list[_core.Trip] | None:
    """Return the `new` trips, with those `old` trips that earn most for their fare and fit in the budget."""
    network = solution.network
    money = network.budget - network.fares(new)
    if money < 0:
        return None
    fare = {index: network.fare(solution.trips[index]) for index in old}
    kept = []
    for index in sorted(old, key=lambda index: fare[index] / max(solution.contributions[index], NEGLIGIBLE)):
        if fare[index] <= money:
            money -= fare[index]
            kept.append(index)
    return [solution.trips[index] for index in sorted(kept)] + new
