"""Rounds: hadr beside PyVRP, against published values, and against itself with one stop a trip.

    python -m bench.rounds public FOLDER SET[:SECONDS] ...    (see bench.public_sets)
    python -m bench.rounds orienteering FOLDER SET ...        (one thread, beside PyVRP)
    python -m bench.rounds stops [SCENARIO ...]

The checker of the tests, which shares no code with hadr, accepts every plan and gives every figure.
"""

import argparse
import statistics
from pathlib import Path

from bench.named import scenario_named, with_seconds
from bench.public_sets import instances
from bench.runs import by_hadr, by_pyvrp, two_at_a_time


def public(entries: list[str], seconds: float) -> None:
    """The first entry is the folder of the sets."""
    print("| Set | Instances | Seconds | Mean gap | Worst gap |\n|---|--:|--:|--:|--:|")
    for name, limit in with_seconds(entries[1:], seconds):
        gaps = [case.gap(by_hadr(case.tables, limit, 2)) for case in instances(Path(entries[0], name))]
        figures = f"{statistics.mean(gaps):.2f} % | {max(gaps):.2f} %"
        print(f"| `{name}` | {len(gaps)} | {limit:g} | {figures} |", flush=True)


def orienteering(entries: list[str], seconds: float) -> None:
    """The first entry is the folder of the sets."""
    print("| Set | PyVRP, mean gap | hadr, mean gap |\n|---|--:|--:|")
    for name in entries[1:]:
        cases = list(instances(Path(entries[0], name)))
        found = two_at_a_time((by, case.tables, seconds) for case in cases for by in (by_pyvrp, by_hadr))
        means = [
            statistics.mean(case.gap(verdict) for case, verdict in zip(cases, found[first::2], strict=True))
            for first in (0, 1)
        ]
        print(f"| `{name}` | {means[0]:.2f} % | {means[1]:.2f} % |", flush=True)


def stops(names: list[str], seconds: float) -> None:
    print("| Scenario | One stop a trip | Up to five |\n|---|--:|--:|")
    for name in names or ["region-24-1", "field-24-1"]:
        one = scenario_named(name).to_dict()
        five = one | {"vehicles": [row | {"max_stops": 5} for row in one["vehicles"]]}
        means = [
            statistics.mean(by_hadr(t, seconds, 2, seed).reliability for seed in range(5))
            for t in (one, five)
        ]
        print(f"| `{name}` | {means[0]:.2f} | {means[1]:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    tables = {table.__name__: table for table in (public, orienteering, stops)}
    parser.add_argument("table", choices=tables)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seconds", type=float, default=10)
    options = parser.parse_args()
    tables[options.table](options.names, options.seconds)


if __name__ == "__main__":
    main()
