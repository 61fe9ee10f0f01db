"""A linear program in two stages: where the stock lies, and what each disaster gets of it by which chain."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from scipy.optimize import linprog
from scipy.sparse import coo_array

from hadr.analysis.preposition.chains import Chain, Chains
from hadr.analysis.preposition.disasters import Disaster
from hadr.errors import InputError
from hadr.model.problem import problem_of
from hadr.model.scenario import Row, Scenario

Heap = tuple[str, str]  # a node and a commodity
Layout = dict[Heap, float]

_LEAST_CHANCE = 0.01
_MOVING = 0.02  # the points that it costs to move all of the stock, so that nothing moves for no gain


def is_in_hand(stock: Row) -> bool:
    """Stock that is on its way, or that must be bought, stays as it is."""
    is_coming = (
        stock["available"] > 0 or stock["available_sd"] or stock["route"] or stock["available_samples"]
    )
    return not (is_coming or stock["price"] or stock["passable"] < 1)


def layout_of(scenario: Scenario) -> Layout:
    """Return the stock in hand, with a heap of each such commodity at each node that has a stock row."""
    held = defaultdict[Heap, float](float)
    for row in filter(is_in_hand, scenario.stock):
        held[row["node"], row["commodity"]] += row["quantity"]
    stores = dict.fromkeys(row["node"] for row in scenario.stock)
    goods = dict.fromkeys(commodity for (_, commodity), quantity in held.items() if quantity)
    return {(node, commodity): held[node, commodity] for node in stores for commodity in goods}


class Flow(NamedTuple):
    """The whole of one need, by one chain."""

    points: float
    uses: list[tuple[Hashable, float]]  # shares of the limits of its own disaster
    heap: Heap | None  # None: its stock is not in hand
    quantity: float


def flows_of(disaster: Disaster, layout: Layout, chains: Chains) -> list[Flow]:
    scenario, problem = disaster.scenario, problem_of(disaster.scenario)
    sources = defaultdict[str, list[tuple[str, float, int | None]]](list)  # a node, a time and a stock row
    for node, commodity in layout:
        sources[commodity].append((node, 0, None))
    for index, row in enumerate(scenario.stock):
        if row["quantity"] and not is_in_hand(row):
            ready = problem.stock(index).available.mean() + row["handling"]
            sources[row["commodity"]].append((row["node"], ready, index))

    def of_need(index: int, row: Row) -> Iterator[Flow]:
        need = problem.demand(index)
        goods, lateness = scenario.commodities[need.commodity], need.lateness
        for node, ready, stock in sources[row["commodity"]]:
            own = (
                []
                if stock is None
                else [(("stock", stock), row["quantity"] / scenario.stock[stock]["quantity"])]
            )
            for chain in chains.between(node, ready, row["node"], need.commodity):
                chance = chains.chance(chain, row["deadline"], row["late_tolerance"], lateness)
                chance *= 1 if stock is None else scenario.stock[stock]["passable"]
                if chance >= _LEAST_CHANCE:
                    uses = [(("need", index), 1.0), *own, *_room(chains, chain, row, goods)]
                    heap = (node, row["commodity"]) if stock is None else None
                    yield Flow(problem.points(index) * row["quantity"] * chance, uses, heap, row["quantity"])

    return [flow for index, row in enumerate(scenario.demand) for flow in of_need(index, row)]


def _room(chains: Chains, chain: Chain, need: Row, goods: Row) -> Iterator[tuple[Hashable, float]]:
    """Yield the shares of each vehicle's room, on all the trips that it could make in time."""
    for haul in chain.hauls:
        trips = chains.trips_by(haul, need["deadline"] - chain.likely)
        for size, most in (("weight", haul.weight), ("volume", haul.volume)):
            if goods[size] and most < math.inf:
                yield (size, haul.vehicle), need["quantity"] * goods[size] / (most * trips)


def best_layout(scenario: Scenario, layout: Layout, cases: Sequence[tuple[float, Sequence[Flow]]]) -> Layout:
    """Each case is the chance of a disaster and its flows. A heap's columns are shares of its commodity."""
    totals = defaultdict[str, float](float)
    for (_, commodity), quantity in layout.items():
        totals[commodity] += quantity
    program, weight = _Program(), sum(chance for chance, _ in cases)
    weights = {row["id"]: row["weight"] for row in scenario.commodities}
    most = {row["id"]: row["max_weight"] for row in scenario.nodes}
    takers = defaultdict[Heap, set[int]](set)
    for number, (chance, flows) in enumerate(cases):
        for flow in flows:
            uses: dict[Hashable, tuple[float, float]] = {
                (number, name): (share, 1.0) for name, share in flow.uses
            }
            if flow.heap:
                uses[number, flow.heap] = flow.quantity / totals[flow.heap[1]], 0.0
                takers[flow.heap].add(number)
            program.add_column(flow.points * chance / weight, uses)
    columns = {}
    for heap, quantity in layout.items():
        (node, commodity), total = heap, totals[heap[1]]
        uses = {(number, heap): (-1.0, 0.0) for number in takers[heap]}
        uses |= {("at most", commodity): (1, 1), ("at least", commodity): (-1, -1)}
        uses["gained", heap] = 1, quantity / total
        if most[node] is not None:
            uses["store", node] = total * weights[commodity], most[node]
        columns[heap] = program.add_column(0, uses)
        program.add_column(-_MOVING / len(totals), {("gained", heap): (-1, quantity / total)})
    if (values := program.solved()) is None:
        raise InputError(
            "The stock weighs more than the max_weight of all nodes that have a stock row. Raise one, "
            "or give another node a stock row with the quantity 0."
        )
    return {heap: max(values[column], 0) * totals[heap[1]] for heap, column in columns.items()}


class _Program:
    """A maximum within upper limits, whose rows have names."""

    def __init__(self) -> None:
        self._rows: dict[Hashable, tuple[int, float]] = {}
        self._gains: list[float] = []
        self._entries: list[tuple[float, int, int]] = []

    def add_column(self, gain: float, uses: Mapping[Hashable, tuple[float, float]]) -> int:
        """`uses` has, by row, the entry and that row's limit."""
        for name, (entry, limit) in uses.items():
            row = self._rows.setdefault(name, (len(self._rows), limit))[0]
            self._entries.append((entry, row, len(self._gains)))
        self._gains.append(gain)
        return len(self._gains) - 1

    def solved(self) -> list[float] | None:
        entries, rows, columns = zip(*self._entries, strict=True)
        matrix: Any = coo_array((entries, (rows, columns)), shape=(len(self._rows), len(self._gains)))
        found = linprog([-gain for gain in self._gains], matrix, [limit for _, limit in self._rows.values()])
        return list(found.x) if found.success and found.x is not None else None
