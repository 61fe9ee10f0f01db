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
from bench.families import make
from bench.runs import judged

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
        return pool.submit(_solve, vehicles, options).result()


def row(vehicles: int, limit: str, threads: int, **options: Any) -> Solved:
    solved = solve(vehicles, threads=threads, **options)
    print(
        f"| {vehicles:,} | {limit} | {threads} | {solved.first_plan:.1f} | {solved.seconds:.1f} |",
        f"{solved.reliability:.2f} | {solved.upper_bound:.2f} | {solved.megabytes:.0f} |",
        f"{100 * solved.directing:.0f} % |",
        flush=True,
    )
    return solved


def main() -> None:
    print("| Vehicles | Limit | Threads | First plan, s | Seconds | R | Bound | Peak MB | Directing |")
    print("|--:|---|" + "--:|" * 7)
    for vehicles in (8, 24, 50):
        row(vehicles, "None", 2)
    small, large = (row(vehicles, f"{MOVES:,} moves", 1, iterations=MOVES) for vehicles in (100, 1000))
    row(1000, "120 s", 2, time_limit=120)
    pairs = [[solve(300, iterations=MOVES, threads=threads) for threads in (1, 2)] for _ in range(3)]
    speeds = ", ".join(f"{one.seconds / two.seconds:.2f}" for one, two in pairs)
    print("\n| Ratio | Figure |\n|---|--:|")
    print(f"| The time of a move, at 1,000 vehicles against 100 | {large.seconds / small.seconds:.1f} |")
    print(f"| The memory, at 1,000 vehicles against 100 | {large.megabytes / small.megabytes:.1f} |")
    print(f"| The speed of two threads against one, at 300 vehicles, in three tries | {speeds} |")


if __name__ == "__main__":
    main()
