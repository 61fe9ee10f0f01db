"""Times the objective with its gradient against vectorised NumPy and SciPy, on gamma travel times."""

import time
import timeit
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import special

import hadr
from hadr.paper.formulae import objective_of

SHIPMENTS = 10_000
TRIPS_PER_LEVEL = (100, 300, 1000)  # with fewer, more shipments share a connection
NODES_PER_LEVEL = 10
LEVELS = "SDFA"
GOODS = 5

Array = NDArray[np.float64]
Figures = tuple[float, Array, Array]


def make(per_level: int) -> tuple[hadr.Scenario, hadr.Plan]:
    """Return a network in which each trip has a law of its own, and shipments on random chains of three."""
    rng = np.random.default_rng(per_level)
    trips, routes = [], []
    for level in range(3):
        for number in range(per_level):
            name, mean = f"{LEVELS[level]}-trip{number}", rng.uniform(1.5, 3)
            origin = f"{LEVELS[level]}{number % NODES_PER_LEVEL}"
            to = f"{LEVELS[level + 1]}{rng.integers(NODES_PER_LEVEL)}"
            trips.append(hadr.Trip(name, name, 1, name, origin, to, 3 * level + rng.uniform(0, 1)))
            law = {"distribution": "gamma", "mean": mean, "sd": mean * rng.uniform(0.2, 0.4)}
            routes.append({"id": name, "vehicle": name, "from": origin, "to": to, **law})
    nodes = [f"{level}{number}" for level in LEVELS for number in range(NODES_PER_LEVEL)]
    leaving = {node: [trip for trip in trips if trip.origin == node] for node in nodes}
    shipments = []
    for _ in range(SHIPMENTS):
        chain, goods = [trips[rng.integers(per_level)]], rng.integers(GOODS)
        while onward := leaving[chain[-1].to]:
            chain.append(onward[rng.integers(len(onward))])
        ends = f"{chain[0].origin}/{goods}", f"{chain[-1].to}/{goods}"
        shipments.append(hadr.Shipment(*ends, rng.uniform(0, 1), tuple(trip.id for trip in chain)))

    def rows(level: str) -> list[dict[str, object]]:
        at = [(node, goods) for node in nodes if node[0] == level for goods in range(GOODS)]
        return [{"id": f"{n}/{g}", "node": n, "commodity": f"goods{g}", "quantity": 300} for n, g in at]

    scenario = hadr.Scenario(
        settings={"format": "hadr-scenario/1"},
        commodities=[{"id": f"goods{goods}"} for goods in range(GOODS)],
        nodes=[{"id": node} for node in nodes],
        stock=rows("S"),
        demand=[row | {"deadline": rng.uniform(8.5, 10)} for row in rows("A")],
        vehicles=[{"id": trip.id, "base": trip.origin, "max_weight": 1e6} for trip in trips],
        routes=routes,
    )
    return scenario, hadr.Plan(tuple(trips), tuple(shipments))


def with_numpy(
    scenario: hadr.Scenario, plan: hadr.Plan, *, shared: bool
) -> Callable[[Array, Array], Figures]:
    """Prepare all that can be. With `shared`, work out each distinct connection once, as the core does."""
    index = {trip.id: number for number, trip in enumerate(plan.trips)}
    deadline = {row["id"]: number for number, row in enumerate(scenario.demand, len(index))}
    deadlines = np.array([row["deadline"] for row in scenario.demand])
    points = 100 / sum(row["quantity"] for row in scenario.demand)
    stops = np.array([[*map(index.get, s.trips), deadline[s.demand]] for s in plan.shipments])
    legs = np.stack([stops[:, :3].T.ravel(), stops[:, 1:].T.ravel()])
    links, of_leg = np.unique(legs, axis=1, return_inverse=True)
    earlier, later = links if shared else legs
    mean, sd = (np.array([row[column] for row in scenario.routes])[earlier] for column in ("mean", "sd"))
    shape, rate = (mean / sd) ** 2, mean / sd**2
    log_norm, size = np.log(rate) - special.gammaln(shape), len(index) + len(deadlines)

    def figures(departs: Array, quantities: Array) -> Figures:
        times = np.concatenate([departs, deadlines])
        x = np.maximum(times[later] - times[earlier], 1e-300) * rate
        chance = special.gammainc(shape, x)
        first, second, last = (chance[of_leg] if shared else chance).reshape(3, -1)
        density = np.exp((shape - 1) * np.log(x) - x + log_norm)
        by_quantity = points * first * second * last
        others = (np.stack([second * last, first * last, first * second]) * quantities).ravel()
        slope = points * density * (np.bincount(of_leg, others) if shared else others)
        by_time = np.bincount(later, slope, size) - np.bincount(earlier, slope, size)
        return float(by_quantity @ quantities), by_time[: len(departs)], by_quantity

    return figures


def with_hadr(scenario: hadr.Scenario, plan: hadr.Plan) -> Callable[[Array, Array], Figures]:
    objective = objective_of(scenario, plan, 0)
    slopes = np.empty(len(plan.trips)), np.empty(len(plan.shipments))
    return lambda departs, quantities: (objective.value(departs, quantities, *slopes), *slopes)


def compare(per_level: int) -> str:
    scenario, plan = make(per_level)
    quantities = np.array([shipment.quantity for shipment in plan.shipments])
    # An optimiser moves the times between calls, so no call may find its table entries left in the cache.
    departs = np.array([trip.depart for trip in plan.trips])
    path = departs + np.random.default_rng(0).normal(0, 0.1, (20, len(departs)))
    baselines = [with_numpy(scenario, plan, shared=shared) for shared in (False, True)]
    versions = [with_hadr(scenario, plan), *baselines]
    for figures in zip(*(version(departs, quantities) for version in versions), strict=True):
        for theirs in figures[1:]:
            np.testing.assert_allclose(figures[0], theirs, atol=1e-6)

    def seconds(version: Callable[[Array, Array], Figures]) -> float:
        calls = timeit.Timer(lambda: [version(point, quantities) for point in path], timer=time.process_time)
        return calls.timeit(1) / len(path)

    core, *others = np.min([[seconds(version) for version in versions] for _ in range(5)], axis=0)
    cells = " | ".join(f"{1e6 * other:,.0f} | {other / core:.1f}" for other in others)
    return f"| {len(plan.trips):,} | {1e6 * core:,.0f} | {cells} |"


def main() -> None:
    print(f"{SHIPMENTS:,} shipments, microseconds a call\n")
    print(
        "| Trips | hadr | NumPy, by shipment | Ratio | NumPy, shared connections | Ratio |\n"
        + "|---" * 6
        + "|"
    )
    for per_level in TRIPS_PER_LEVEL:
        print(compare(per_level))


if __name__ == "__main__":
    main()
