"""One plan's reliability as a function of a vector, in the form that SciPy's and NLopt's optimisers take."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadr import _core
from hadr.model.plan import Plan, to_core
from hadr.model.problem import problem_of
from hadr.model.scenario import Scenario

if TYPE_CHECKING:
    from scipy.optimize import Bounds, LinearConstraint

Array = NDArray[np.float64]
Limit = tuple[dict[int, float], float]  # the sum of factor * x[position] is at most this


def read_only(numbers: ArrayLike, dtype: type = float) -> NDArray[Any]:
    array: NDArray[Any] = np.array(numbers, dtype)
    array.flags.writeable = False
    return array


class Objective:
    """Minus the reliability of a plan, to be minimised. `CompiledProblem.objective` makes it.

    `x` is the departure of each trip and then, unless the cargo is held, the quantity of each shipment. A
    matrix with one such row per plan is a batch. An array of C-ordered float64 is never copied.
    """

    def __init__(self, scenario: Scenario, plan: Plan, hold_cargo: bool) -> None:
        self._scenario, self._plan, self._hold_cargo = scenario, plan, hold_cargo
        self._problem, core_plan = problem_of(scenario), to_core(scenario, plan)
        self._trips = core_plan.trips
        self._itinerary = _core.Itinerary(self._problem, self._trips)
        self._cargo = core_plan.shipments
        self._shipments = [] if hold_cargo else self._cargo
        self._loss = _core.Loss(self._problem, core_plan, hold_cargo).__call__

    def __call__(self, x: ArrayLike, gradient: Array | None = None) -> Any:
        """Return a float, or an array for a batch. Fill in `gradient`, unless it is None or empty."""
        return self._loss(x, gradient)

    def gradient(self, x: ArrayLike) -> Array:
        """Return a subgradient, in the shape of `x`."""
        gradient = np.empty(np.shape(x))
        self._loss(x, gradient)
        return gradient

    @cached_property
    def start(self) -> Array:
        """The plan's own x."""
        return read_only([trip.depart for trip in self._trips] + [s.quantity for s in self._shipments])

    def plan(self, x: ArrayLike) -> Plan:
        """Return the plan with these times and quantities, feasible or not."""
        vector = np.asarray(x, float)
        if vector.shape != self.start.shape:
            raise ValueError(f"x has the shape {vector.shape}, but must have {self.start.shape}.")
        numbers = iter(vector.tolist())
        trips = tuple(replace(trip, depart=next(numbers)) for trip in self._plan.trips)
        cargo = tuple(replace(s, quantity=next(numbers, s.quantity)) for s in self._plan.shipments)
        return replace(self._plan, trips=trips, shipments=cargo)

    @cached_property
    def bounds(self) -> "Bounds":
        """Each trip stays in the open stretch of time that it is in. Goods in packs keep their quantity."""
        from scipy.optimize import Bounds

        departures = ((times.first, times.last) for times in self._leeway.bounds)
        ends = [*departures, *map(self._quantities, self._shipments)]
        return Bounds([least for least, _ in ends], [most for _, most in ends])

    @cached_property
    def constraints(self) -> "list[LinearConstraint]":
        """With `bounds`, all that keeps a feasible plan feasible. One sparse `A @ x <= ub`, or none."""
        from scipy.optimize import LinearConstraint
        from scipy.sparse import dok_array

        returns = [({gap.earlier: 1.0, gap.later: -1.0}, -gap.hours) for gap in self._leeway.gaps]
        limits = [limit for limit in (*returns, *self._amounts()) if limit[1] < math.inf]
        matrix = dok_array((len(limits), len(self.start)))
        for row, (factors, _) in enumerate(limits):
            for position, factor in factors.items():
                matrix[row, position] = factor
        return [LinearConstraint(matrix.tocsr(), ub=[most for _, most in limits])] if limits else []

    def __reduce__(self) -> tuple[type, tuple[Scenario, Plan, bool]]:
        return Objective, (self._scenario, self._plan, self._hold_cargo)

    def __repr__(self) -> str:
        return f"<Objective of {len(self._trips)} departures and {len(self._shipments)} quantities>"

    @cached_property
    def _leeway(self) -> _core.Leeway:
        return _core.leeway_of(self._problem, _core.Plan(self._trips, self._cargo))

    def _quantities(self, shipment: _core.Shipment) -> tuple[float, float]:
        stock = self._problem.stock(shipment.stock)
        if self._problem.commodity(stock.commodity).pack:
            return shipment.quantity, shipment.quantity
        return 0, max(shipment.quantity, min(stock.quantity, self._problem.demand(shipment.demand).quantity))

    def _amounts(self) -> Iterator[Limit]:
        """Stock, demand, room and money."""
        problem, data = self._problem, self._problem.data
        money = data.budget - _core.evaluate(problem, _core.Plan(self._trips)).score.cost
        limits: dict[tuple[str, object], Limit] = {}
        for position, shipment in enumerate(self._shipments, len(self._trips)):
            stock = problem.stock(shipment.stock)
            goods = problem.commodity(stock.commodity)
            uses: list[tuple[str, object, float, float]] = [
                ("stock", shipment.stock, 1, stock.quantity),
                ("demand", shipment.demand, 1, problem.demand(shipment.demand).quantity),
                ("money", 0, stock.price, money),
            ]
            for before, link in pairwise(self._itinerary.links(shipment)):
                for leg in self._itinerary.leg_limits(link.trip):
                    if leg.holds(before.boards, link.stop):
                        uses.append(("weight", (link.trip, leg.stop), goods.weight, leg.weight))
                        if leg.volume < math.inf:
                            uses.append(("volume", (link.trip, leg.stop), goods.volume, leg.volume))
            for kind, index, factor, most in uses:
                if factor:
                    limits.setdefault((kind, index), ({}, most))[0][position] = factor
        yield from limits.values()
