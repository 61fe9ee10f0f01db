"""Tiny scenarios with risks, and their best plans by enumeration. It shares no code with the core."""

import random
from functools import cache
from itertools import product

import numpy as np
from scipy import stats


def tiny_risky(seed):
    """Two trucks make one trip each. Two places each have two roads, whose times are fixed."""
    rng = random.Random(seed)
    risks = [{"id": name, "chance": rng.choice([0.05, 0.1, 0.3]), "via": name} for name in ("north", "south")]
    risks.append({"id": "rain", "chance": rng.choice([0.05, 0.2]), "slower": 1.5})
    is_unsure = rng.random() < 0.5
    return {
        "settings": {"caution": 0 if is_unsure else rng.choice([0, 0.5, 1]), "thrift": 0, "grace": 0},
        "commodities": [{"id": "kit", "pack": 5}],
        "nodes": [{"id": node} for node in "HAB"],
        "stock": [{"node": "H", "commodity": "kit", "quantity": rng.choice([40, 100])}],
        "demand": [
            {
                "node": node,
                "commodity": "kit",
                "quantity": quantity,
                "deadline": 5,
                "quantity_sd": is_unsure * quantity / 2,
            }
            for node, quantity in zip("AB", (rng.choice([20, 40, 60]), rng.choice([5, 20])), strict=True)
        ],
        "vehicles": [
            {"id": "truck", "base": "H", "count": 2, "max_weight": 40, "max_trips": 1, "max_stops": 1}
        ],
        "routes": [
            {"from": "H", "to": node, "mean": rng.choice([2, 3, 4]), "sd": 0, "via": via}
            for node in "AB"
            for via in ("north", "south")
        ],
        "risks": risks,
    }


def aim(data, trips):
    """Return the exact aim of trips, each a route and a quantity."""
    outcomes = []
    for happens in product((False, True), repeat=3):
        struck = {risk["id"] for risk, yes in zip(data["risks"], happens, strict=True) if yes}
        weight = np.prod([r["chance"] if r["id"] in struck else 1 - r["chance"] for r in data["risks"]])
        arrive = [
            (r, q)
            for r, q in trips
            if r["via"] not in struck and r["mean"] * (1 + ("rain" in struck) / 2) <= 5
        ]
        met = sum(_met(row, sum(q for r, q in arrive if r["to"] == row["node"])) for row in data["demand"])
        outcomes.append((100 * met / sum(row["quantity"] for row in data["demand"]), weight))
    points, weights = np.transpose(sorted(outcomes))
    in_worst = np.diff(np.minimum(np.cumsum(weights), 0.1), prepend=0) / 0.1
    caution = data["settings"]["caution"]
    return points @ ((1 - caution) * weights + caution * in_worst)


def best_aim(data):
    choices = list(product(data["routes"], range(0, 45, 5)))
    pairs = ((one, other) for n, one in enumerate(choices) for other in choices[n:])
    return max(aim(data, trips) for trips in pairs if _fits(data, trips))


def _fits(data, trips):
    return sum(q for _, q in trips) <= data["stock"][0]["quantity"] and all(
        row["quantity_sd"] or sum(q for r, q in trips if r["to"] == row["node"]) <= row["quantity"]
        for row in data["demand"]
    )


def _met(row, received):
    return _expected_minimum(row["quantity"], row["quantity_sd"], received)


@cache
def _expected_minimum(mean, sd, most):
    if not sd:
        return min(mean, most)
    shape, scale = (mean / sd) ** 2, sd**2 / mean
    return mean * stats.gamma.cdf(most, shape + 1, scale=scale) + most * stats.gamma.sf(
        most, shape, scale=scale
    )
