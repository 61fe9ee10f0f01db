"""The best flexible orders of a tiny scenario, by trying all trips and a grid of waits.

Each unit makes one direct trip, and no column of field work is filled. It shares no code with the search.
"""

from itertools import permutations, product

import numpy as np
from scipy.optimize import linprog

import hadr
from hadr.model.problem import routes_of_vehicle

_WAITS = (0, 1, 2, 3, 4, 5, 7, 12)  # hours after the start


def best_orders(scenario):
    units = [
        [None, *((row, unit, scenario.routes[route]) for route in routes_of_vehicle(scenario, index))]
        for index, row in enumerate(scenario.vehicles)
        for unit in range(1, row["count"] + 1)
    ]
    plans = (plan for choice in product(*units) for plan in _plans(scenario, [*filter(None, choice)]))
    return max(plans, key=lambda pair: pair[0])[1]


def _plans(scenario, trips):
    """Yield each way to wait with its best cargo, and its reliability."""
    if sum(route["cost"] for *_, route in trips) > (scenario.settings["budget"] or np.inf):
        return
    chains = list(_chains(scenario, trips))
    links = sorted({link for *_, chain in chains for link in zip(chain[1:], chain, strict=False)})
    for waits in product(_WAITS, repeat=len(links)):
        awaits = [
            {
                f"T{feeder}": until
                for (onward, feeder), until in zip(links, waits, strict=True)
                if onward == n and until
            }
            for n in range(len(trips))
        ]
        orders = [
            hadr.Trip(
                f"T{n}",
                row["id"],
                unit,
                route["id"],
                route["from"],
                route["to"],
                row["available"],
                awaits=awaits[n],
            )
            for n, (row, unit, route) in enumerate(trips)
        ]

        def plan(quantities, orders=orders):
            cargo = zip(chains, quantities, strict=True)
            return hadr.Plan(
                orders, [hadr.Shipment(s["id"], d["id"], q, [f"T{n}" for n in c]) for (s, d, c), q in cargo]
            )

        if not chains:
            yield 0, hadr.Plan()
        elif (judged := hadr.evaluate(scenario, plan([1e-3] * len(chains)))).feasible:
            points, quantities = _best_cargo(scenario, trips, chains, judged.chances)
            yield points, plan(np.maximum(0, quantities * (1 - 1e-7)))


def _chains(scenario, trips):
    for length in range(scenario.settings["max_legs"] + 1):
        for chain, stock, need in product(
            permutations(range(len(trips)), length), scenario.stock, scenario.demand
        ):
            places = [stock["node"], *(trips[n][2]["to"] for n in chain)]
            starts = [*(trips[n][2]["from"] for n in chain), need["node"]]
            if (
                stock["commodity"] == need["commodity"]
                and places == starts
                and len(set(places)) == len(places)
            ):
                yield stock, need, chain


def _best_cargo(scenario, trips, chains, chances):
    goods = {row["id"]: row for row in scenario.commodities}
    limits = [
        ([s is row or d is row for s, d, _ in chains], row["quantity"])
        for row in scenario.stock + scenario.demand
    ]
    for (n, (vehicle, *_)), measure in product(enumerate(trips), ("weight", "volume")):
        if (most := vehicle[f"max_{measure}"]) is not None:
            limits.append(([goods[s["commodity"]][measure] * (n in chain) for s, _, chain in chains], most))
    worth = [goods[need["commodity"]]["importance"] * need["priority"] for _, need, _ in chains]
    found = linprog(-np.multiply(worth, chances), *zip(*limits, strict=True))
    return -found.fun, found.x
