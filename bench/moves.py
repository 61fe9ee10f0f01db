"""Counts what each kind of move does in the default search: `python -m bench.moves [SCENARIO ...]`."""

import argparse
from collections import defaultdict
from typing import Any
from unittest.mock import patch

import numpy as np

import hadr
from bench.named import scenario_named
from hadr import _core

SCENARIOS = ["region-24-1", "tight-24-1", "field-24-1", "valley-30-1", "relay-30-1"]


def counts(scenarios: list[hadr.Scenario], iterations: int) -> list[_core.MoveCount]:
    """Return the counts of all annealers."""
    annealers, annealer = [], _core.Annealer

    def counted(*arguments: Any) -> _core.Annealer:
        annealers.append(annealer(*arguments))
        return annealers[-1]

    with patch.object(_core, "Annealer", counted):
        for scenario in scenarios:
            hadr.solve(scenario, iterations=iterations, threads=1)
    return [count for each in annealers for count in each.counts()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=SCENARIOS)
    parser.add_argument("--iterations", type=int, default=30_000)
    options = parser.parse_args()
    sums: dict[str, Any] = defaultdict(lambda: np.zeros(4))
    for move in counts([scenario_named(name) for name in options.scenarios], options.iterations):
        sums[move.name] += move.tries, move.accepted, move.gains, move.points
    all_points = sum(points for *_, points in sums.values()) or 1
    print("| Move | Tries | Accepted | Gained | Share of the points gained |\n|---|--:|--:|--:|--:|")
    for name, (tries, accepted, gains, points) in sums.items():
        if tries:
            shares = accepted / tries, gains / tries, points / all_points
            print(f"| {name} | {tries:,.0f} |", *(f"{100 * share:.1f} % |" for share in shares))


if __name__ == "__main__":
    main()
