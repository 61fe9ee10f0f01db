"""Measures the gap that a default solve proves, and what `--gap` makes of it.

`python -m bench.bound` prints a table like that of docs/bound.md in about ten minutes. Name scenarios to run
others: FAMILY-VEHICLES-SEED, a bundled example or a file.
"""

import argparse
import time

import hadr
from bench.compare import SCENARIOS
from bench.named import scenario_named


def measured(scenario: hadr.Scenario, **options: float) -> str:
    """Return the table's cells for one solve on one thread."""
    started = time.perf_counter()
    result = hadr.solve(scenario, threads=1, **options)
    seconds = time.perf_counter() - started
    return f"{result.reliability:.2f} | {result.upper_bound:.2f} | {result.gap:.2f} % | {seconds:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the proven gap.")
    parser.add_argument("scenarios", nargs="*", default=SCENARIOS)
    parser.add_argument("--gap", type=float, default=1)
    parser.add_argument("--time-limit", type=float, default=60)
    options = parser.parse_args()
    print("| Scenario | R | Bound | Gap | Seconds | R with `--gap` | Bound | Gap | Seconds |")
    print("|---|" + "--:|" * 8)
    for name in options.scenarios:
        scenario = scenario_named(name)
        default = measured(scenario)
        proven = measured(scenario, gap=options.gap, time_limit=options.time_limit)
        print(f"| `{name}` | {default} | {proven} |", flush=True)


if __name__ == "__main__":
    main()
