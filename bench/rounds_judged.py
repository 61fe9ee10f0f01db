"""Times the judge and the objective on rounds of 1,000 stops in all, for each stop."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, minimize

import hadr
from hadr import _core
from hadr.model.plan import to_core
from hadr.model.problem import problem_of

STOPS = 1000
HOURS = 2  # of a leg, on average
NIGHTS = {"drives_from": "06:00", "drives_until": "18:00"}
CALLS = 40  # of a climb, at most


def make(stops: int, *, waits: bool, days: dict[str, str]) -> tuple[hadr.Scenario, hadr.Plan]:
    """Return rounds on lognormal legs. Each deadline and each wait falls near the planned arrival.

    The stock comes at about the departure, so that a trip gains by leaving neither too early nor too late.
    """
    means = np.random.default_rng(stops).uniform(HOURS / 2, 1.5 * HOURS, (STOPS // stops, stops))
    dues = 8 + np.cumsum(means, axis=1) * (2 if days else 1)
    goods: dict[str, Any] = {"commodity": "food", "quantity": 1}
    demand, routes, trips, shipments = [], [], [], []
    for unit, (legs, due) in enumerate(zip(means.tolist(), dues.tolist(), strict=True), 1):
        names = [f"N{unit}-{stop}" for stop in range(stops)]
        for origin, name, mean, at in zip(["hub", *names], names, legs, due, strict=False):
            demand.append(goods | {"id": name, "node": name, "deadline": at + 1})
            routes.append({"from": origin, "to": name, "mean": mean})
            shipments.append(hadr.Shipment("store", name, 1, (f"T{unit}",)))
        calls = tuple(
            hadr.TripStop(name, wait_until=at if waits else None) for name, at in zip(names, due, strict=True)
        )
        trips.append(
            hadr.Trip(f"T{unit}", "truck", unit, None, "hub", names[-1], 8, stops=calls, end=names[-1])
        )
    truck = {"id": "truck", "base": "hub", "count": len(trips), "max_weight": stops, "max_stops": stops}
    scenario = hadr.Scenario(
        settings={"format": "hadr-scenario/1", "late_tolerance": 2},
        commodities=[{"id": "food"}],
        nodes=[{"id": "hub"}, *({"id": row["node"]} for row in demand)],
        stock=[
            goods | {"id": "store", "node": "hub", "quantity": STOPS, "available": 7.5, "available_sd": 0.5}
        ],
        demand=demand,
        vehicles=[truck | {"ends_at": "any"} | days],
        routes=routes,
    )
    return scenario, hadr.Plan(trips, shipments)


def microseconds(call: Callable[[], object], times: int = 1) -> float:
    """Return the processor time of a call for each stop, at the best of three tries."""
    tries = []
    for _ in range(3):
        start = time.process_time()
        for _ in range(times):
            call()
        tries.append(time.process_time() - start)
    return 1e6 * min(tries) / times / STOPS


def row(name: str, stops: int, *, waits: bool, days: dict[str, str]) -> str:
    scenario, plan = make(stops, waits=waits, days=days)
    problem, core_plan = problem_of(scenario), to_core(scenario, plan)
    start, quantities = np.array([trip.depart for trip in plan.trips], float), np.ones(STOPS)
    by_depart, by_quantity = np.empty_like(start), np.empty(STOPS)

    def climb() -> None:
        fresh = _core.Objective(problem, core_plan)

        def loss(departs: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
            return -fresh.value(departs, quantities, by_depart, by_quantity), -by_depart

        minimize(loss, start, jac=True, bounds=Bounds(start - 1, start + 1), options={"maxfun": CALLS})

    objective, draw = _core.Objective(problem, core_plan), np.random.default_rng(0)

    def call() -> None:
        objective.value(start + draw.uniform(-0.5, 0.5, len(start)), quantities, by_depart, by_quantity)

    judged = microseconds(lambda: _core.evaluate(problem, core_plan))
    return (
        f"| {name} | {stops:,} | {judged:.0f} | {microseconds(climb):,.0f} | {microseconds(call, 10):.2f} |"
    )


def main() -> None:
    print("| Rounds | Stops in each | Judged | Objective made and climbed | A later call with its gradient |")
    print("|---" * 5 + "|")
    for name, waits, days in (
        ("No waits", False, {}),
        ("A wait at each stop", True, {}),
        ("Nights of rest", False, NIGHTS),
        ("Waits and nights", True, NIGHTS),
    ):
        for stops in (10, STOPS):
            print(row(name, stops, waits=waits, days=days))


if __name__ == "__main__":
    main()
