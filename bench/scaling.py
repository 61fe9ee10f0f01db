"""How the search grows with the fleet and with threads, and how much of its work is Python's.

Run `python -m bench.scaling`, on Linux or macOS. It takes about seven minutes on two idle cores. Each solve
has a process of its own, so that its peak memory is its own.
"""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import hadr
from bench.compare_runs import judged
from bench.families import make

MOVES = 400_000


class Solved(NamedTuple):
    reliability: float
    upper_bound: float
    seconds: float
    first_plan: float  # seconds, from the scenario's rows on
    megabytes: float
    directing: float  # the calling thread's share of the processor time


def _solve(vehicles: int, options: dict[str, Any]) -> Solved:
    rows, reports = make("region", vehicles, 1), []
    started, processor, own = time.perf_counter(), time.process_time(), time.thread_time()
    scenario = hadr.Scenario.from_dict(rows)
    result = hadr.solve(scenario, progress=lambda *_: reports.append(time.perf_counter()), **options)
    seconds = time.perf_counter() - started
    directing = (time.thread_time() - own) / (time.process_time() - processor)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    reliability = judged(rows, result.to_dict()).reliability
    return Solved(reliability, result.upper_bound, seconds, reports[0] - started, peak, directing)


def solve(vehicles: int, **options: Any) -> Solved:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        solved = pool.submit(_solve, vehicles, options).result()
    print(
        f"region-{vehicles}-1",
        options,
        *(f"{name} {value:.3f}" for name, value in solved._asdict().items()),
        flush=True,
    )
    return solved


def main() -> None:
    small, large = (solve(vehicles, iterations=MOVES, threads=1) for vehicles in (100, 1000))
    print(
        f"1,000 against 100 vehicles: {large.seconds / small.seconds:.2f} times the time for a move,", end=" "
    )
    print(f"{large.megabytes / small.megabytes:.2f} times the memory")
    pairs = [[solve(300, iterations=MOVES, threads=threads) for threads in (1, 2)] for _ in range(3)]
    ratios = ", ".join(f"{one.seconds / two.seconds:.2f}" for one, two in pairs)
    print(f"Two threads are {ratios} times as fast as one")
    for vehicles in (8, 24, 50):
        solve(vehicles)
    solve(1000, time_limit=120)


if __name__ == "__main__":
    main()
