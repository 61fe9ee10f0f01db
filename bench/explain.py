"""Times explain and a 10-point frontier against one solve of the same scenario, all with their defaults."""

import argparse
import time
from collections.abc import Callable
from typing import TypeVar

import hadr
from bench.named import scenario_named

_T = TypeVar("_T")


def timed(work: Callable[[], _T]) -> tuple[_T, float]:
    started = time.perf_counter()
    return work(), time.perf_counter() - started


def compare(name: str, check_points: bool) -> None:
    scenario = scenario_named(name)
    result, solving = timed(lambda: hadr.solve(scenario))
    _, explaining = timed(lambda: hadr.explain(scenario, result.plan))
    frontier, sweeping = timed(lambda: hadr.frontier(scenario))
    print(
        f"| `{name}` | {solving:.1f} | {explaining:.1f} | {sweeping:.1f} | {sweeping / solving:.1f} |",
        flush=True,
    )
    for budget, point in zip(frontier.budgets, frontier.results, strict=True) if check_points else ():
        alone = hadr.solve(point.scenario)
        best = alone.reliability_without_haste or alone.reliability
        print(f"  budget {budget:g}: {point.reliability:.2f} on the frontier, {best:.2f} solved alone")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=["cyclone", "tight-8-1", "tight-24-1"])
    parser.add_argument("--check-points", action="store_true", help="also solve each budget from nothing")
    arguments = parser.parse_args()
    print("| Scenario | Solve (s) | Explain (s) | Frontier (s) | Frontier / solve |\n|---|---|---|---|---|")
    for name in arguments.scenarios:
        compare(name, arguments.check_points)


if __name__ == "__main__":
    main()
