"""The best plan of a tiny scenario whose departures lie on a grid. It shares no code with the product.

Every set of trips is tried. Its cargo is a linear program in which the times change only the chances. So the
duals at one choice of times bound the score at all other choices, and a few programs settle the whole grid.

Without `pack`, no plan on the grid is better. With it, each set of trips gets the best whole packs at the
times that suit loose cargo, so the result may be low by what rounding loses.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations, combinations_with_replacement, pairwise, permutations, product
from typing import NamedTuple

import numpy as np
from scipy import optimize

from tests.support import checker
from tests.support.checker import Leg, Verdict
from tests.support.laws import SAME_TIME, arrives
from tests.support.tables import Row, Tables

FAIRNESS = 1e4  # points of reliability that a point of shortfall outweighs
_EQUAL = 1e-5  # points


class Best(NamedTuple):
    """A feasible plan in its JSON form, and the checker's figures for it."""

    plan: Row
    verdict: Verdict


class _Trip(NamedTuple):
    """A trip whose time is still to be chosen."""

    vehicle: Row
    unit: int
    route: Row
    times: np.ndarray


class _Chain(NamedTuple):
    stock: Row
    demand: Row
    trips: tuple[int, ...]


def best_plan(scenario: Row, *, step: float = 0.5) -> Best:
    """Return the plan of least shortfall, then highest reliability, for a scenario in its clean JSON form.

    Trips leave at multiples of `step` hours, or as soon as their vehicle, route or goods allow.
    """
    tables = Tables(scenario)
    worth = _Worth(tables)
    programs = [_Cargo(tables, worth, trips) for trips in _trip_sets(tables, step)]
    score, plan = -math.inf, {}
    for cargo in sorted(programs, key=lambda cargo: (-cargo.hope, len(cargo.trips))):
        if cargo.hope > score + _EQUAL and (found := cargo.best_above(score + _EQUAL)):
            score, plan = found
    verdict = checker.check(scenario, plan)
    assert not verdict.violations, verdict.violations
    return Best(plan, verdict)


def _trip_sets(tables: Tables, step: float) -> Iterator[list[_Trip]]:
    """Yield each set of trips that the fleet, the routes' limits and the budget allow."""
    duties = []
    for vehicle in tables.vehicles.values():
        for unit in range(1, vehicle["count"] + 1):
            trips = [_trip(tables, vehicle, unit, route, step) for route in tables.routes_of(vehicle)]
            trips = [trip for trip in trips if len(trip.times)]
            sizes = range(int(checker.of_unit(vehicle, unit, "max_trips")) + 1)
            duties.append([duty for size in sizes for duty in combinations_with_replacement(trips, size)])
    for choice in product(*duties):
        trips = [trip for duty in choice for trip in duty]
        uses = Counter(trip.route["id"] for trip in trips)
        within_budget = sum(trip.route["cost"] for trip in trips) <= tables.settings["budget"]
        if within_budget and all(uses[trip.route["id"]] <= trip.route["max_trips"] for trip in trips):
            yield trips


def _trip(tables: Tables, vehicle: Row, unit: int, route: Row, step: float) -> _Trip:
    horizon = max((row["deadline"] + 2 * row["late_tolerance"] for row in tables.demand.values()), default=0)
    goods = [row["available"] for row in tables.stock.values() if row["node"] == vehicle["base"]]
    soonest = [checker.of_unit(vehicle, unit, "available"), route["opens"], *goods]
    times = [
        time
        for time in sorted({*np.arange(0, horizon, step).tolist(), *(max(0.0, time) for time in soonest)})
        if checker.is_open(route, time)
        and not any(checker.departure_faults(tables, Leg(vehicle, unit, route, time)))
    ]
    return _Trip(vehicle, unit, route, np.array(times))


def _chains(tables: Tables, trips: Sequence[_Trip]) -> Iterator[_Chain]:
    for legs in range(min(len(trips), tables.settings["max_legs"]) + 1):
        for order in permutations(range(len(trips)), legs):
            routes = [trips[index].route for index in order]
            if any(feeder["to"] != onward["from"] for feeder, onward in pairwise(routes)):
                continue
            for stock, demand in product(tables.stock.values(), tables.demand.values()):
                goods = tables.commodities[stock["commodity"]]
                if checker.leads(tables, stock, demand, routes) and all(
                    checker.carries(trips[index].vehicle, goods) for index in order
                ):
                    yield _Chain(stock, demand, order)


class _Worth:
    """The factors of a chance at all of a trip's times. Many sets of trips share each of them."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._known: dict[tuple[object, ...], np.ndarray] = {}

    def factors(self, chain: _Chain, trips: Sequence[_Trip]) -> Iterator[np.ndarray]:
        """Yield arrays with one axis per trip, whose product is the chain's chance."""
        if not chain.trips:
            yield np.full([1] * len(trips), checker.chance(self._tables, chain.stock, chain.demand, []))
            return
        first, last = chain.trips[0], chain.trips[-1]
        yield _spread(self._once(self._ready, chain.stock, trips[first]), [first], len(trips))
        for feeder, onward in pairwise(chain.trips):
            connects = self._once(self._connects, trips[feeder], trips[onward])
            yield _spread(connects, [feeder, onward], len(trips))
        yield _spread(self._once(self._delivers, trips[last], chain.demand), [last], len(trips))

    def _once(self, factor, one, other) -> np.ndarray:
        key = (id(one), id(other))
        if key not in self._known:
            self._known[key] = np.array(factor(one, other))
        return self._known[key]

    def _ready(self, stock: Row, trip: _Trip) -> list[float]:
        times = trip.times - stock["handling"]
        return [stock["passable"] * checker.stock_arrives(self._tables, stock, time) for time in times]

    def _connects(self, feeder: _Trip, onward: _Trip) -> np.ndarray:
        gaps = onward.times - feeder.times[:, None] - self._tables.nodes[feeder.route["to"]]["handling"]
        return feeder.route["passable"] * feeder.route["law"].cdf(gaps)

    def _delivers(self, trip: _Trip, demand: Row) -> np.ndarray:
        law, slack, tolerance = trip.route["law"], demand["deadline"] - trip.times, demand["late_tolerance"]
        if not tolerance or not law.sd:
            return trip.route["passable"] * np.array([arrives(law, hours, tolerance) for hours in slack])
        # The midpoint rule over the grace that lateness gives. The checker scores the plan that wins.
        edges = np.linspace(0, 4, 401)
        weights = np.diff([math.erf(edge) for edge in edges])
        grace = tolerance * (edges[1:] + edges[:-1]) / 2
        return trip.route["passable"] * law.cdf(slack[:, None] + grace) @ weights


def _spread(values: np.ndarray, axes: list[int], dimensions: int) -> np.ndarray:
    """Return the array with its axes in these places, and axes of length 1 in all others."""
    padded = values.reshape(values.shape + (1,) * (dimensions - values.ndim))
    return np.moveaxis(padded, range(values.ndim), axes)


class _Cargo:
    """The cargo program of one set of trips. Its score is reliability - FAIRNESS * shortfall."""

    def __init__(self, tables: Tables, worth: _Worth, trips: list[_Trip]) -> None:
        self.trips = trips
        self._tables = tables
        self._chains = list(_chains(tables, trips))
        self._factors = [list(worth.factors(chain, trips)) for chain in self._chains]
        self._demand = list(tables.demand.values())
        self._needs = np.array([row["quantity"] for row in self._demand], float)
        self._floors = np.array([row["min_share"] * (row["quantity"] > 0) for row in self._demand], float)
        self._serves = np.array([[chain.demand is row for chain in self._chains] for row in self._demand])
        self._shares = 100 * self._serves / np.where(self._needs > 0, self._needs, 1)[:, None]
        self._points = np.array(
            [100 * c.demand["worth"] / (tables.worth_demanded or 1) for c in self._chains]
        )
        self._uses, self._limits = self._rows()
        # A set with a trip that can carry nothing is no better than the set without it.
        idle = set(range(len(trips))) - {index for chain in self._chains for index in chain.trips}
        self._most = np.array([math.prod(factor.max() for factor in chain) for chain in self._factors])
        self.hope = -math.inf if idle else self._hope()

    def _rows(self) -> tuple[np.ndarray, np.ndarray]:
        """Return what a unit on each chain uses of stock, money and room, and how much there is."""
        tables, chains = self._tables, self._chains
        goods = [tables.commodities[chain.stock["commodity"]] for chain in chains]
        money = tables.settings["budget"] - sum(trip.route["cost"] for trip in self.trips)
        rows = [([chain.stock["price"] for chain in chains], money)]
        rows += [([chain.stock is row for chain in chains], row["quantity"]) for row in tables.stock.values()]
        for index, (vehicle, _, route, _) in enumerate(self.trips):
            room = {
                "weight": min(vehicle["max_weight"], route["max_weight"]),
                "volume": vehicle["max_volume"],
            }
            for column, limit in room.items():
                rows.append(
                    ([(index in c.trips) * g[column] for c, g in zip(chains, goods, strict=True)], limit)
                )
        rows = [(uses, limit) for uses, limit in rows if limit < math.inf]
        uses = np.array([uses for uses, _ in rows], float).reshape(len(rows), len(chains))
        return uses, np.array([limit for _, limit in rows], float)

    def _hope(self) -> float:
        """Return the score if each chain had its best chance and all that it uses to itself."""
        with np.errstate(divide="ignore", invalid="ignore"):
            alone = np.where(self._uses > 0, self._limits[:, None] / self._uses, np.inf).min(
                0, initial=np.inf
            )
        chances = self._serves * self._most
        served = np.minimum(chances @ alone, self._needs * chances.max(1, initial=0))
        worth = np.array([row["worth"] for row in self._demand]) / (self._tables.worth_demanded or 1)
        shares = 100 * served / np.where(self._needs > 0, self._needs, 1)
        return float(100 * worth @ served - FAIRNESS * np.maximum(0, self._floors - shares).sum())

    def best_above(self, least: float) -> tuple[float, Row] | None:
        """Return the best score and its plan, if that is above `least`."""
        if not self._chains:
            return self.hope, {"trips": [], "shipments": []}
        loose = self._loose(self._most)
        if -loose.fun <= least:
            return None
        choices, chances = self._grid()
        hopes, best, score = self._bounds(loose, chances), None, least
        while (alive := hopes > score).any():
            choices, chances, hopes = choices[:, alive], chances[:, alive], hopes[alive]
            top = hopes.argmax()
            loose = self._loose(chances[:, top])
            if -loose.fun > score:
                score, best = -loose.fun + _EQUAL, (choices[:, top], chances[:, top])
            hopes = np.minimum(hopes, self._bounds(loose, chances))
            hopes[top] = -math.inf
        if best is None:
            return None
        score, quantities = self._packed(best[1])
        return (score, self._plan(best[0], quantities)) if score > least else None

    def _grid(self) -> tuple[np.ndarray, np.ndarray]:
        """Return a column for each choice of times that is worth trying: their places, and the chances."""
        size = len(self.trips)
        rested = []
        for (i, one), (j, other) in combinations(enumerate(self.trips), 2):
            if one.vehicle is other.vehicle and one.unit == other.unit:
                gaps, rest = other.times - one.times[:, None], one.vehicle["turnaround"] - SAME_TIME / 2
                apart = (gaps >= one.route["cycle"] + rest) | (-gaps >= other.route["cycle"] + rest)
                rested.append(_spread(apart.astype(float), [i, j], size))
        arrays = rested + [factor for chain in self._factors for factor in chain]
        places = [_worth_trying(arrays, axis, len(trip.times)) for axis, trip in enumerate(self.trips)]
        choices = np.array([axis.ravel() for axis in np.meshgrid(*places)], int).reshape(
            size, -1 if size else 1
        )

        def at_choices(array: np.ndarray) -> np.ndarray:
            values = array[tuple(choices[axis] if array.shape[axis] > 1 else 0 for axis in range(size))]
            return np.broadcast_to(values, choices.shape[1])

        for apart in rested:
            choices = choices[:, at_choices(apart) > 0]
        return choices, np.array([at_choices(reduce(np.multiply, chain)) for chain in self._factors])

    def _program(self, chances: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return costs, rows and limits. The columns are the chains, then each demand row's shortfall."""
        rows = len(self._demand)
        matrix = np.block(
            [
                [self._uses, np.zeros((len(self._limits), rows))],
                [-self._shares * chances, -np.eye(rows)],
                [self._serves, np.zeros((rows, rows))],
            ]
        )
        costs = np.concatenate([-self._points * chances, np.full(rows, FAIRNESS)])
        return costs, matrix, np.concatenate([self._limits, -self._floors, self._needs])

    def _loose(self, chances: np.ndarray) -> optimize.OptimizeResult:
        result = optimize.linprog(*self._program(chances))
        assert result.success, result.message
        return result

    def _bounds(self, solved: optimize.OptimizeResult, chances: np.ndarray) -> np.ndarray:
        """Return the Lagrangian of each column of chances at a solved program's duals."""
        prices, urgency, _ = np.split(
            -solved.ineqlin.marginals, np.cumsum([len(self._limits), len(self._needs)])
        )
        gains = (self._points + urgency @ self._shares)[:, None] * chances - (prices @ self._uses)[:, None]
        best = [gains[serves].max(0, initial=0) for serves in self._serves]
        return prices @ self._limits - urgency @ self._floors + self._needs @ np.array(best)

    def _packed(self, chances: np.ndarray) -> tuple[float, np.ndarray]:
        costs, matrix, limits = self._program(chances)
        packs = [self._tables.commodities[chain.stock["commodity"]]["pack"] or 0 for chain in self._chains]
        whole = np.array(packs + [0] * len(self._demand)) > 0
        units = np.where(whole, packs + [0] * len(self._demand), 1)
        rows = optimize.LinearConstraint(matrix * units, ub=limits)
        result = optimize.milp(costs * units, constraints=rows, integrality=whole, options={"mip_rel_gap": 0})
        assert result.success, result.message
        # Loose cargo gives way to what the solver's tolerances may have let in.
        quantities = np.where(whole, result.x.round(), result.x * (1 - 1e-7)) * units
        return -result.fun, quantities[: len(self._chains)]

    def _plan(self, choice: np.ndarray, quantities: np.ndarray) -> Row:
        trips = [
            {"id": f"T{index + 1}", "vehicle": vehicle["id"], "unit": unit, "route": route["id"]}
            | {"from": route["from"], "to": route["to"], "depart": float(times[choice[index]])}
            for index, (vehicle, unit, route, times) in enumerate(self.trips)
        ]
        shipments = [
            {"stock": chain.stock["id"], "demand": chain.demand["id"], "quantity": float(quantity)}
            | {"trips": [trips[index]["id"] for index in chain.trips]}
            for chain, quantity in zip(self._chains, quantities, strict=True)
            if quantity > 1e-9
        ]
        return {"trips": trips, "shipments": shipments}


def _worth_trying(arrays: list[np.ndarray], axis: int, length: int) -> np.ndarray:
    """Return the places along an axis, without those that are nowhere better than a neighbour."""
    rises, falls = np.zeros(length - 1, bool), np.zeros(length - 1, bool)
    for array in arrays:
        if array.shape[axis] > 1:
            steps = np.diff(np.moveaxis(array, axis, 0).reshape(length, -1), axis=0)
            rises |= (steps > 0).any(1)
            falls |= (steps < 0).any(1)
    return np.flatnonzero(np.append(True, rises) & ~np.append(rises & ~falls, False))
