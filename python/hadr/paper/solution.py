"""A plan together with what Algorithm 3 asks about it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from hadr import _core
from hadr.paper.network import Network

# Points. A vehicle that earns less stays at its base, and a change that gains less is no change.
NEGLIGIBLE = 1e-4


class Solution:
    def __init__(self, network: Network, plan: _core.Plan) -> None:
        self.network, self.plan = network, plan
        self.trips, self.shipments = plan.trips, plan.shipments
        self._objective = _core.Objective(network.problem, plan)
        self._point = (
            np.array([trip.depart for trip in self.trips]),
            np.array([shipment.quantity for shipment in self.shipments]),
        )
        self.reliability = self._objective.value(*self._point)

    @classmethod
    def loaded(cls, network: Network, trips: Sequence[_core.Trip], stop: _core.Stop) -> "Solution":
        return cls(network, _core.load(network.problem, trips, stop=stop))

    @cached_property
    def cost(self) -> float:
        goods = sum(self.network.stock[s.stock].price * s.quantity for s in self.shipments)
        return self.network.fares(self.trips) + goods

    @cached_property
    def contributions(self) -> list[float]:
        """The points that each trip's cargo earns."""
        by_trip = np.empty(len(self.trips))
        self._objective.contributions(*self._point, by_trip)
        return list(by_trip)

    @cached_property
    def expected(self) -> list[float]:
        """Each shipment's quantity times its chance."""
        by_depart, by_quantity = map(np.empty_like, self._point)
        self._objective.value(*self._point, by_depart, by_quantity)
        points = [self.network.problem.points(shipment.demand) for shipment in self.shipments]
        return list(self._point[1] * np.divide(by_quantity, points, out=by_quantity, where=by_quantity > 0))

    def tuned(self, stop: _core.Stop) -> "Solution":
        plan = _core.tune(self.network.problem, self.plan, self.network.bounds(self.trips), 0, stop)
        return Solution(self.network, plan)

    def without(self, dropped: Sequence[int], stop: _core.Stop) -> "Solution":
        return self.loaded(self.network, [t for i, t in enumerate(self.trips) if i not in dropped], stop)

    def without_idle(self, stop: _core.Stop) -> "Solution":
        """Drop the vehicles that contribute next to nothing. None go if a stop cuts the load short."""
        idle = [trip for trip, points in enumerate(self.contributions) if points < NEGLIGIBLE]
        if not idle:
            return self
        trimmed = self.without(idle, stop)
        return self if stop.requested() else trimmed
