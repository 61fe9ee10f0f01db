"""Counts what each kind of move does in the default search: `python -m bench.moves [SCENARIO ...]`.

One table is for the annealing of direct trips, and one for the router.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterable
from typing import Any
from unittest.mock import patch

import numpy as np

import hadr
from bench.named import scenario_named
from hadr import _core

SCENARIOS = ["region-24-1", "tight-24-1", "field-24-1", "valley-30-1", "relay-30-1"]


def counts(scenarios: list[hadr.Scenario], iterations: int) -> tuple[list[Any], list[Any]]:
    """Return the counts of all annealings of direct trips, and those of all routers."""
    direct, routers = [], []
    anneal, router = _core.anneal, _core.Router

    def counted_anneal(*arguments: Any) -> _core.Annealed:
        annealed = anneal(*arguments)
        direct.extend(annealed.counts)
        return annealed

    def counted_router(*arguments: Any) -> _core.Router:
        routers.append(router(*arguments))
        return routers[-1]

    with patch.object(_core, "anneal", counted_anneal), patch.object(_core, "Router", counted_router):
        for scenario in scenarios:
            hadr.solve(scenario, iterations=iterations, threads=1)
    return direct, [count for each in routers for count in each.counts()]


def print_table(title: str, moves: Iterable[_core.MoveCount], *, with_points: bool) -> None:
    sums: dict[str, Any] = defaultdict(lambda: np.zeros(4))
    for move in moves:
        sums[move.name] += move.tries, move.accepted, move.gains, move.points
    all_points = sum(points for *_, points in sums.values()) or 1
    columns = ["Tries", "Accepted", "Gained", *["Share of the points gained"] * with_points]
    print(f"| {title} | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for name, (tries, accepted, gains, points) in sums.items():
        if tries:
            shares = [accepted / tries, gains / tries, *[points / all_points] * with_points]
            print(f"| `{name}` | {tries:,.0f} |", *(f"{100 * share:.1f} % |" for share in shares))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=SCENARIOS)
    parser.add_argument("--iterations", type=int, default=30_000)
    options = parser.parse_args()
    direct, routed = counts([scenario_named(name) for name in options.scenarios], options.iterations)
    print_table("Move of direct trips", direct, with_points=True)
    print()
    print_table("Move of the router", routed, with_points=False)


if __name__ == "__main__":
    main()
