"""Turns a layout into stock rows, and into the moves that would bring it about."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from hadr.analysis.preposition.program import Heap, Layout, is_in_hand
from hadr.model.network import great_circle
from hadr.model.problem import ids_of
from hadr.model.scenario import Scenario, given_tables

_ROUNDING = 1e-9  # of a commodity's total


@dataclass(frozen=True)
class Move:
    commodity: str
    quantity: float
    origin: str
    to: str


def in_whole_packs(scenario: Scenario, layout: Layout, given: Layout) -> Layout:
    """Goods without a pack count as units if their total is whole. Rests go where most is missing."""
    room = {row["id"]: math.inf if row["max_weight"] is None else row["max_weight"] for row in scenario.nodes}
    whole, rests = {}, []
    for goods in scenario.commodities:
        heaps = [heap for heap in layout if heap[1] == goods["id"]]
        total = math.fsum(given[heap] for heap in heaps)
        pack = goods["pack"] or (1 if total % 1 == 0 and total >= len(heaps) else 0)
        for heap in heaps:
            whole[heap] = pack * math.floor(layout[heap] / pack + 1e-6) if pack else layout[heap]
            room[heap[0]] -= whole[heap] * goods["weight"]
        rests.append((goods, heaps, pack, total - math.fsum(whole[heap] for heap in heaps), total))
    for goods, heaps, pack, left, total in rests:
        for heap in sorted(heaps, key=lambda heap: whole[heap] - layout[heap]) if pack else ():
            if (
                left > _ROUNDING * total
                and (more := min(left, pack)) * goods["weight"] <= room[heap[0]] + _ROUNDING
            ):
                whole[heap] += more
                room[heap[0]] -= more * goods["weight"]
                left -= more
        if abs(left) > _ROUNDING * total:  # no store has room for a whole pack, so they stay split
            whole |= {heap: layout[heap] for heap in heaps}
    return whole


def with_layout(scenario: Scenario, layout: Layout) -> Scenario:
    """Every row keeps its place and its id. A heap's first row gets its quantity, or else a new one."""
    left, rows = dict(layout), []
    for given, row in zip(given_tables(scenario)["stock"], scenario.stock, strict=True):
        heap = row["node"], row["commodity"]
        rows.append(given | {"quantity": left.pop(heap, 0)} if is_in_hand(row) else given)
    added = ({"node": node, "commodity": goods, "quantity": q} for (node, goods), q in left.items() if q)
    return scenario.replace(stock=[*rows, *added])


def moves_between(scenario: Scenario, before: Layout, after: Layout) -> Iterator[Move]:
    """The nearest places are paired first, where they have coordinates."""
    changes = defaultdict[str, dict[str, float]](dict)
    for (node, commodity), quantity in after.items():
        changes[commodity][node] = quantity - before[node, commodity]

    def distance(pair: Heap) -> float:
        one, other = (scenario.nodes[ids_of(scenario, "nodes").index(node)] for node in pair)
        return math.inf if None in (one["lat"], other["lat"]) else great_circle(one, other)

    for commodity, change in changes.items():
        nodes, least = (
            sorted(change, key=lambda n: -abs(change[n])),
            _ROUNDING * max(map(abs, change.values())),
        )
        pairs = product([n for n in nodes if change[n] < 0], [n for n in nodes if change[n] > 0])
        for origin, to in sorted(pairs, key=distance):
            if (quantity := min(-change[origin], change[to])) > least:
                change[origin] += quantity
                change[to] -= quantity
                yield Move(commodity, quantity, origin, to)
