"""Rounds: hadr beside PyVRP, against published values, and against itself with one stop a trip.

    python -m bench.rounds villages [SCENARIO ...]
    python -m bench.rounds public FOLDER SET[:SECONDS] ...    (see bench.public_sets)
    python -m bench.rounds orienteering FOLDER SET ...        (one thread, beside PyVRP)
    python -m bench.rounds stops [SCENARIO ...]

The checker of the tests, which shares no code with hadr, accepts every plan and gives every figure.
"""

import argparse
import statistics
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import hadr
from bench.compare_runs import judged
from bench.families import Tables
from bench.named import scenario_named, with_seconds
from bench.public_sets import instances

Figures = tuple[float, float]  # reliability and cost
BASELINES = [(0, False), (0.3, False), (0.3, True)]  # PyVRP's padding, and whether a client is one row


def figures_of(tables: Tables, plan: hadr.Plan) -> Figures:
    verdict = judged(tables, plan.to_dict())
    return verdict.reliability, verdict.cost


def by_hadr(tables: Tables, seconds: float, threads: int = 1, seed: int = 0) -> Figures:
    scenario = hadr.Scenario.from_dict(tables)
    return figures_of(tables, hadr.solve(scenario, time_limit=seconds, threads=threads, seed=seed).plan)


def by_pyvrp(tables: Tables, seconds: float, padding: float = 0, by_row: bool = False) -> Figures:
    from bench.baselines_pyvrp import pyvrp_plan

    return figures_of(tables, pyvrp_plan(hadr.Scenario.from_dict(tables), seconds, padding, by_row=by_row))


def two_at_a_time(runs: Iterable[tuple[Callable[..., Figures], ...]]) -> list[Figures]:
    """Each run is a function with its arguments, and takes one thread."""
    with ProcessPoolExecutor(2) as pool:
        return [future.result() for future in [pool.submit(*run) for run in runs]]


def villages(names: list[str], seconds: float) -> None:
    print("| Scenario | PyVRP, mean times | Padded | Padded, by row | hadr, 1 s | hadr, two threads |")
    print("|---|--:|--:|--:|--:|--:|")
    for name in names or ["valley-30-1", "valley-100-1", "valley-300-1"]:
        tables = scenario_named(name).to_dict()
        runs = [(by_pyvrp, tables, seconds, *baseline) for baseline in BASELINES]
        figures = [*two_at_a_time([*runs, (by_hadr, tables, 1)]), by_hadr(tables, seconds, 2)]
        print(f"| `{name}` |", *(f"{reliability:.2f} |" for reliability, _ in figures), flush=True)


def public(entries: list[str], seconds: float) -> None:
    """The first entry is the folder of the sets."""
    print("| Set | Instances | Seconds | Mean gap | Worst gap |\n|---|--:|--:|--:|--:|")
    for name, limit in with_seconds(entries[1:], seconds):
        gaps = [case.gap(*by_hadr(case.tables, limit, 2)) for case in instances(Path(entries[0], name))]
        figures = f"{statistics.mean(gaps):.2f} % | {max(gaps):.2f} %"
        print(f"| `{name}` | {len(gaps)} | {limit:g} | {figures} |", flush=True)


def orienteering(entries: list[str], seconds: float) -> None:
    """The first entry is the folder of the sets."""
    print("| Set | PyVRP, mean gap | hadr, mean gap |\n|---|--:|--:|")
    for name in entries[1:]:
        cases = list(instances(Path(entries[0], name)))
        found = two_at_a_time((by, case.tables, seconds) for case in cases for by in (by_pyvrp, by_hadr))
        means = [
            statistics.mean(case.gap(*figures) for case, figures in zip(cases, found[first::2], strict=True))
            for first in (0, 1)
        ]
        print(f"| `{name}` | {means[0]:.2f} % | {means[1]:.2f} % |", flush=True)


def stops(names: list[str], seconds: float) -> None:
    print("| Scenario | One stop a trip | Up to five |\n|---|--:|--:|")
    for name in names or ["region-24-1", "field-24-1"]:
        one = scenario_named(name).to_dict()
        five = one | {"vehicles": [row | {"max_stops": 5} for row in one["vehicles"]]}
        means = [statistics.mean(by_hadr(t, seconds, 2, seed)[0] for seed in range(5)) for t in (one, five)]
        print(f"| `{name}` | {means[0]:.2f} | {means[1]:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    tables = {table.__name__: table for table in (villages, public, orienteering, stops)}
    parser.add_argument("table", choices=tables)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seconds", type=float, default=10)
    options = parser.parse_args()
    tables[options.table](options.names, options.seconds)


if __name__ == "__main__":
    main()
