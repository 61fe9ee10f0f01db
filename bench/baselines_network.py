"""What the baselines share: timed trips to choose from, the paths over them, and the cargo LP."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bench.baselines_program import Program
from tests.support.laws import Law
from tests.support.tables import Row, Tables


class Arc(NamedTuple):
    """A vehicle leaving along a route at a set time."""

    vehicle: str
    base: str
    to: str
    depart: float
    law: Law
    cost: float


class Path(NamedTuple):
    """A way from a stock row to a demand row, over arcs given by number."""

    stock: str
    demand: str
    chain: tuple[int, ...]
    chance: float


# The times worth trying for a vehicle's route, given the arcs into its base.
Departures = Callable[[Arc, list[Arc]], Iterable[float]]


@cache
def _curve(law: Law, tolerance: float) -> tuple[Any, Any]:
    """Tabulate V: a mean of F over half-normal lateness, by Gauss-Legendre on five tolerances."""
    slack = np.linspace(-4 * tolerance, law.quantile(1 - 1e-7), 1024)
    if tolerance > 0.01:
        points, weights = np.polynomial.legendre.leggauss(48)
        late = 2.5 * (points + 1)
        weights = weights * np.exp(-late * late)
    else:
        late, weights = np.array([1 / math.sqrt(math.pi)]), np.ones(1)
    return slack, law.cdf(slack[:, None] + tolerance * late) @ (weights / weights.sum())


@cache
def _odds(law: Law, slack: float, tolerance: float = 0.0) -> float:
    return float(np.interp(slack, *_curve(law, tolerance), left=0))


class Network:
    """A scenario without cycles, repeat trips or any other field column."""

    def __init__(self, scenario: Row) -> None:
        self.tables = tables = Tables(scenario)
        self.points_per_worth = 100 / tables.worth_demanded
        self.stock_at: dict[tuple[str, str], list[Row]] = defaultdict(list)
        self.demand_at: dict[str, list[Row]] = defaultdict(list)
        for stock in tables.stock.values():
            self.stock_at[stock["node"], stock["commodity"]].append(stock)
        for demand in tables.demand.values():
            self.demand_at[demand["node"]].append(demand)

    def arcs(self, departures: Departures) -> list[Arc]:
        """Return timed copies of each route of each vehicle."""
        earliest = defaultdict(list)
        for name, vehicle in self.tables.vehicles.items():
            for route in self.tables.routes_of(vehicle):
                base, to, available = route["from"], route["to"], vehicle["available"]
                earliest[to].append(Arc(name, base, to, available, route["law"], route["cost"]))

        @cache
        def into(node: str) -> list[Arc]:
            return [
                arc._replace(depart=depart)
                for arc in earliest.get(node, [])
                for depart in sorted(set(departures(arc, into(arc.base))))
            ]

        return [arc for node in earliest for arc in into(node)]

    def add_vehicles(self, program: Program, arcs: list[Arc]) -> None:
        """Add a whole-number column per arc: the units sent on it, which make room there."""
        for number, arc in enumerate(arcs):
            vehicle = self.tables.vehicles[arc.vehicle]
            terms = [
                (program.row(("fleet", arc.vehicle), vehicle["count"]), 1),
                (program.row("budget", self.tables.settings["budget"]), arc.cost),
                (program.row(("weight", number)), -vehicle["max_weight"]),
                (program.row(("volume", number)), -min(vehicle["max_volume"], 1e6)),
            ]
            program.column(0.0, terms, vehicle["count"], whole=True)

    def room_taken(self, program: Program, commodity: str, arc: int) -> list[tuple[int, float]]:
        """Return what one unit of a commodity takes of an arc's rows."""
        goods = self.tables.commodities[commodity]
        return [(program.row((size, arc)), goods[size]) for size in ("weight", "volume")]

    def paths(self, arcs: list[Arc], floor: float) -> Iterator[Path]:
        """Yield every path whose chance is above the floor."""
        into = defaultdict(list)
        for number, arc in enumerate(arcs):
            into[arc.to].append(number)

        @cache
        def chains(last: int) -> list[tuple[tuple[int, ...], float]]:
            found: list[tuple[tuple[int, ...], float]] = [((last,), 1.0)]
            for feeder in into[arcs[last].base]:
                made = _odds(arcs[feeder].law, arcs[last].depart - arcs[feeder].depart)
                found += [
                    ((*chain, last), chance * made)
                    for chain, chance in (chains(feeder) if made > floor else [])
                    if chance * made > floor and len(chain) < self.tables.settings["max_legs"]
                ]
            return found

        for number, arc in enumerate(arcs):
            for demand in self.demand_at[arc.to]:
                on_time = _odds(arc.law, demand["deadline"] - arc.depart, demand["late_tolerance"])
                yield from (
                    Path(stock["id"], demand["id"], chain, chance * on_time)
                    for chain, chance in (chains(number) if on_time > floor else [])
                    if chance * on_time > floor
                    for stock in self.stock_at[arcs[chain[0]].base, demand["commodity"]]
                )

    def add_paths(self, program: Program, paths: Iterable[Path]) -> None:
        """Add a column per path: the quantity sent along it."""
        for path in paths:
            stock, demand = self.tables.stock[path.stock], self.tables.demand[path.demand]
            terms = [
                (program.row(("stock", path.stock), stock["quantity"]), 1.0),
                (program.row(("demand", path.demand), demand["quantity"]), 1.0),
            ]
            for arc in path.chain:
                terms += self.room_taken(program, demand["commodity"], arc)
            program.column(self.points_per_worth * demand["worth"] * path.chance, terms)

    def plan(self, arcs: list[Arc], counts: NDArray[np.float64]) -> Row:
        """Return the plan that sends `counts` units on the arcs, with the best cargo for them."""
        sent = [arc for arc, count in zip(arcs, counts, strict=True) for _ in range(round(count))]
        program, trips = Program(), []
        units: Counter[str] = Counter()
        for number, arc in enumerate(sent):
            for size in ("weight", "volume"):
                program.row((size, number), self.tables.vehicles[arc.vehicle][f"max_{size}"])
            units[arc.vehicle] += 1
            trips.append(
                {"id": f"T{number}", "vehicle": arc.vehicle, "unit": units[arc.vehicle]}
                | {"from": arc.base, "to": arc.to, "depart": arc.depart}
            )
        paths = list(self.paths(sent, floor=1e-6))
        self.add_paths(program, paths)
        shipments = [
            {"stock": path.stock, "demand": path.demand, "quantity": float(quantity)}
            | {"trips": [f"T{number}" for number in path.chain]}
            for path, quantity in zip(paths, program.solve(), strict=True)
            if quantity > 1e-9
        ]
        return {"format": "hadr-plan/1", "trips": trips, "shipments": shipments}
