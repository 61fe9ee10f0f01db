"""The best plan of a tiny scenario whose departures lie on a grid. It shares no code with the product.

Every set of trips is tried, with every order of stops and every end. A stop may wait for whatever opens
there. It knows no `cost_per_day` beyond one day, and no limits of nodes. A set's cargo is a linear program in
which the times change only the chances. So the duals at one choice of times bound the score at all other
choices, and a few programs settle the whole grid.

Without `pack`, no plan on the grid is better. With it, each set of trips gets the best whole packs at the
times that suit loose cargo, so the result may be low by what rounding loses.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import pairwise, permutations, product
from typing import NamedTuple

import numpy as np
from scipy import optimize

from tests.support import checker, courses
from tests.support.arrivals import elapsed
from tests.support.checker import Verdict
from tests.support.courses import Course, of_unit
from tests.support.laws import SAME_TIME
from tests.support.tables import Row, Tables

FAIRNESS = 1e4  # points of reliability that a point of shortfall outweighs
_EQUAL = 1e-5  # points
_COARSE = 2**10  # cells for adding up travel times. The checker scores the plan that wins.


class Best(NamedTuple):
    """A feasible plan in its JSON form, and the checker's figures for it."""

    plan: Row
    verdict: Verdict


class _Trip(NamedTuple):
    """A trip whose times are still to be chosen: one of its `timings`, which differ in nothing else."""

    timings: list[Course]
    times: np.ndarray  # their departures
    backs: np.ndarray

    @property
    def way(self) -> Course:
        return self.timings[0]


class _Chain(NamedTuple):
    stock: Row
    demand: Row
    trips: tuple[int, ...]
    exits: list[int]  # the stop of each trip at which the cargo gets off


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
    units = [(v, unit) for v in tables.vehicles.values() for unit in range(1, v["count"] + 1)]
    for choice in product(*(_duties(tables, vehicle, unit, step) for vehicle, unit in units)):
        trips = [trip for duty in choice for trip in duty]
        ways = [trip.way for trip in trips]
        if _cost(tables, ways) <= tables.settings["budget"] and not any(courses.route_faults(ways)):
            yield trips


def _cost(tables: Tables, ways: Sequence[Course]) -> float:
    return sum(way.cost for way in ways) + courses.fixed_costs(tables, ways)


def _duties(tables: Tables, vehicle: Row, unit: int, step: float) -> list[tuple[_Trip, ...]]:
    """Return each sequence of trips that one unit could make."""
    known: dict[str, list[_Trip]] = {}
    duties = longest = [()]
    for _ in range(int(of_unit(vehicle, unit, "max_trips"))):
        longest, shorter = [], longest
        for duty in shorter:
            origin = duty[-1].way.end if duty else of_unit(vehicle, unit, "node")
            if origin not in known:
                known[origin] = list(_trips(tables, vehicle, unit, origin, step))
            free = duty[-1].backs.min() - SAME_TIME if duty else 0
            longest += [(*duty, trip) for trip in known[origin] if trip.times.max() >= free]
        duties = duties + longest
    return duties


def _trips(tables: Tables, vehicle: Row, unit: int, origin: str, step: float) -> Iterator[_Trip]:
    horizon = max((row["deadline"] + 2 * row["late_tolerance"] for row in tables.demand.values()), default=0)
    goods = [
        row.get("available_samples", [row["available"]])[-1]
        for row in tables.stock.values()
        if row["node"] == origin
    ]
    for stops, end, routes in _ways(tables, vehicle, origin):
        soonest = [of_unit(vehicle, unit, "available"), routes[0]["opens"], *goods]
        times = sorted({*np.arange(0, horizon, step).tolist(), *(max(0.0, time) for time in soonest)})
        trip = {"vehicle": vehicle["id"], "unit": unit, "from": origin, "end": end}
        trip["end_route"] = routes[-1]["id"]
        onward = [[route["opens"]] if route["opens"] > 0 else [] for route in routes[1:]] + [[]]
        timings = []
        for waits in product(*([-1, *tables.openings(node), *onward[n]] for n, node in enumerate(stops))):
            calls = [
                {"node": node, "route": route["id"], "wait_until": wait}
                for node, route, wait in zip(stops, routes, waits, strict=False)
            ]
            last = min((wait for wait in waits if wait > 0), default=math.inf)  # after it, a wait is none
            found = (courses.follow(tables, trip | {"depart": t, "stops": calls}) for t in times if t < last)
            timings += [course for course in found if course and not any(courses.trip_faults(tables, course))]
        if timings:
            yield _Trip(timings, np.array([t.depart for t in timings]), np.array([t.back for t in timings]))


def _ways(
    tables: Tables, vehicle: Row, origin: str
) -> Iterator[tuple[tuple[str, ...], str, tuple[Row, ...]]]:
    """Yield the stops, the end and the route of each leg, for every trip from the origin."""
    lying = {row["commodity"] for row in tables.stock.values() if row["node"] != origin}
    brings_back = any(row["node"] == origin and row["commodity"] in lying for row in tables.demand.values())
    others = sorted(tables.nodes.keys() - (set() if brings_back else {origin}))
    for size, end in product(range(1, min(vehicle["max_stops"], len(others)) + 1), tables.ends(vehicle)):
        for stops in permutations(others, size):
            retraces = size == 1 and end == origin and not tables.ways_home(vehicle, stops[0], end)
            if stops[0] == origin:
                continue
            places = [origin, *stops] + [end] * (end != stops[-1] and not retraces)
            for routes in product(*(tables.routes_between(vehicle, *leg) for leg in pairwise(places))):
                yield stops, end, routes


def _chains(tables: Tables, trips: Sequence[_Trip]) -> Iterator[_Chain]:
    for legs in range(min(len(trips), tables.settings["max_legs"]) + 1):
        for order in permutations(range(len(trips)), legs):
            ways = [trips[index].way for index in order]
            if any(all(stop.node != b.origin for stop in a.stops) for a, b in pairwise(ways)):
                continue
            for stock, demand in product(tables.stock.values(), tables.demand.values()):
                goods, exits = (
                    tables.commodities[stock["commodity"]],
                    checker.exits(tables, stock, demand, ways),
                )
                if exits is not None and all(checker.carries(way.vehicle, goods) for way in ways):
                    yield _Chain(stock, demand, order, exits)


class _Worth:
    """The factors of a chance at all of a trip's timings. Many sets of trips share each of them."""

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
        for (feeder, onward), stop in zip(pairwise(chain.trips), chain.exits, strict=False):
            connects = self._once(self._connects, trips[feeder], trips[onward], stop)
            yield _spread(connects, [feeder, onward], len(trips))
        delivers = self._once(self._delivers, trips[last], chain.demand, chain.exits[-1])
        yield _spread(delivers, [last], len(trips))

    def _once(self, factor, one, other, *stop) -> np.ndarray:
        key = (id(one), id(other))
        if key not in self._known:
            self._known[key] = np.array(factor(one, other, *stop))
        return self._known[key]

    def _ready(self, stock: Row, trip: _Trip) -> list[float]:
        on = checker.entry(stock, trip.way)
        times = [timing.boarding_time(on) - stock["handling"] for timing in trip.timings]
        return [stock["passable"] * checker.stock_arrives(self._tables, stock, time) for time in times]

    def _connects(self, feeder: _Trip, onward: _Trip, stop: int) -> np.ndarray:
        return self._unloaded(feeder, stop, onward.times - self._tables.nodes[onward.way.origin]["handling"])

    def _delivers(self, trip: _Trip, demand: Row, stop: int) -> np.ndarray:
        # The midpoint rule over the grace that lateness gives. The checker scores the plan that wins.
        edges = np.linspace(0, 4, 401) if demand["late_tolerance"] else np.array([0, 9])
        weights = np.diff([math.erf(edge) for edge in edges])
        grace = demand["late_tolerance"] * (edges[1:] + edges[:-1]) / 2
        is_open = [timing.stops[stop].wait >= demand["opens"] - SAME_TIME for timing in trip.timings]
        return is_open * (self._unloaded(trip, stop, demand["deadline"] + grace) @ weights)

    def _unloaded(self, trip: _Trip, stop: int, times: np.ndarray) -> np.ndarray:
        """Return the chance that a stop is reached and unloaded, for each timing and by each time."""
        tables, alike = self._tables, defaultdict(list)
        for index, timing in enumerate(trip.timings):
            alike[courses.arrival(tables, timing, stop).steps].append(index)
        pace = tables.pace(trip.way.vehicle)
        chances = pace.worked(times) - pace.worked(trip.times)[:, None]
        for steps, rows in alike.items():
            chances[rows] = elapsed(steps, chances[rows], tables.horizon, _COARSE)
        return chances * math.prod(each.route["passable"] for each in trip.way.stops[: stop + 1])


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
        # A trip that can carry nothing is of use only if it takes its unit to where the next one starts.
        idle = set(range(len(trips))) - {index for chain in self._chains for index in chain.trips}
        idle -= {i for duty in self._duties() for i in duty[:-1] if trips[i].way.end != trips[i].way.origin}
        self._most = np.array([math.prod(factor.max() for factor in chain) for chain in self._factors])
        self.hope = -math.inf if idle else self._hope()

    def _duties(self) -> list[list[int]]:
        """Return the positions of each unit's trips."""
        duties = defaultdict(list)
        for index, trip in enumerate(self.trips):
            duties[trip.way.vehicle["id"], trip.way.unit].append(index)
        return list(duties.values())

    def _rows(self) -> tuple[np.ndarray, np.ndarray]:
        """Return what a unit on each chain uses of stock, money and room, and how much there is."""
        tables, chains = self._tables, self._chains
        goods = [tables.commodities[chain.stock["commodity"]] for chain in chains]
        money = tables.settings["budget"] - _cost(tables, [trip.way for trip in self.trips])
        rows = [([chain.stock["price"] for chain in chains], money)]
        rows += [([chain.stock is row for chain in chains], row["quantity"]) for row in tables.stock.values()]
        weights, volumes = (np.array([row[column] for row in goods]) for column in ("weight", "volume"))
        for index, trip in enumerate(self.trips):
            off = np.array([c.exits[c.trips.index(index)] if index in c.trips else -1 for c in chains])
            on = np.array(
                [checker.entry(c.stock, trip.way) if c.trips[:1] == (index,) else -1 for c in chains]
            )
            for leg, stop in enumerate(trip.way.stops):
                aboard, vehicle = (on < leg) & (leg <= off), trip.way.vehicle
                rows.append((aboard * weights, min(vehicle["max_weight"], stop.route["max_weight"])))
                rows.append((aboard * volumes, vehicle["max_volume"]))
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
        return (score, self._plan(best[0], quantities * (best[1] > 0))) if score > least else None

    def _grid(self) -> tuple[np.ndarray, np.ndarray]:
        """Return a column for each choice of times that is worth trying: their places, and the chances."""
        size = len(self.trips)
        rested = [_spread(self._allowed(duty), duty, size) for duty in self._duties()]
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

    def _allowed(self, duty: list[int]) -> np.ndarray:
        """Return 1 for each choice of timings that one unit can keep, with an axis for each of its trips."""
        trips = [self.trips[index] for index in duty]
        vehicle, allowed = trips[0].way.vehicle, np.ones([len(trip.times) for trip in trips])
        for axis, (one, later) in enumerate(pairwise(trips)):
            rested = later.times >= one.backs[:, None] + vehicle["turnaround"] - SAME_TIME / 2
            allowed *= _spread(rested, [axis, axis + 1], len(trips))
        if min(vehicle["trips_per_day"], vehicle["hours_per_day"]) < math.inf:
            for choice in map(tuple, np.argwhere(allowed)):
                timings = [trip.timings[place] for trip, place in zip(trips, choice, strict=True)]
                allowed[choice] = not any(courses.duty_faults(self._tables, timings))
        return allowed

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
            {"id": f"T{index + 1}"} | _written(trip.timings[choice[index]])
            for index, trip in enumerate(self.trips)
        ]
        shipments = [
            {"stock": chain.stock["id"], "demand": chain.demand["id"], "quantity": float(quantity)}
            | {"trips": [trips[index]["id"] for index in chain.trips]}
            for chain, quantity in zip(self._chains, quantities, strict=True)
            if quantity > 1e-9
        ]
        return {"trips": trips, "shipments": shipments}


def _written(course: Course) -> Row:
    trip = {
        "vehicle": course.vehicle["id"],
        "unit": course.unit,
        "from": course.origin,
        "depart": course.depart,
    }
    stops = [{"node": stop.node, "route": stop.route["id"], "wait_until": stop.wait} for stop in course.stops]
    if len(stops) == 1 and course.end == course.origin and stops[0]["wait_until"] == course.depart:
        return trip | {"to": stops[0]["node"], "route": stops[0]["route"]}
    return trip | {"stops": stops, "end": course.end, "end_route": course.routes[-1]["id"]}


def _worth_trying(arrays: list[np.ndarray], axis: int, length: int) -> np.ndarray:
    """Return the places along an axis, without those that are nowhere better than a neighbour."""
    rises, falls = np.zeros(length - 1, bool), np.zeros(length - 1, bool)
    for array in arrays:
        if array.shape[axis] > 1:
            steps = np.diff(np.moveaxis(array, axis, 0).reshape(length, -1), axis=0)
            rises |= (steps > 0).any(1)
            falls |= (steps < 0).any(1)
    return np.flatnonzero(np.append(True, rises) & ~np.append(rises & ~falls, False))
