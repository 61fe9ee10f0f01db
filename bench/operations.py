"""Plays whole operations with hadr in the loop, and times its decisions.

Run `python -m bench.operations [SCENARIO ...]`. Each policy meets the same worlds, in which a fifth of the
vehicles break down. The last table times one row of a long log, early and late.
"""

import argparse
import random
import statistics
import time
from functools import partial
from pathlib import Path
from typing import Any

import hadr
from bench.named import scenario_named

_BREAKDOWNS = 0.2  # the share of the units


def breakdowns(scenario: hadr.Scenario, seed: int) -> list[dict[str, Any]]:
    draws, end = random.Random(seed), max(row["deadline"] for row in scenario.demand)
    units = [f"{row['id']}#{unit + 1}" for row in scenario.vehicles for unit in range(row["count"])]
    rows = [{"time": draws.uniform(0, end), "event": "down", "id": unit} for unit in units]
    return [row for row in rows if draws.random() < _BREAKDOWNS]


def play(
    scenario: hadr.Scenario, plan: hadr.Plan, every: float | None, moves: int, seed: int
) -> tuple[float, list[float]]:
    """Return the points, and the processor seconds of each decision."""
    world = hadr.World(scenario, plan, seed=seed, news=breakdowns(scenario, seed))
    operation, seconds = hadr.Operation(scenario, plan, complete=True), list[float]()
    while (news := world.run(every and every * (len(seconds) + 1))) is not None and not world.is_over:
        started = time.process_time()
        operation.log(news)
        plan = operation.decide(now=world.now, iterations=moves)
        seconds.append(time.process_time() - started)
        world.follow(plan)
    return world.points, seconds


def seconds_per_row(scenario: hadr.Scenario, plan: hadr.Plan) -> tuple[float, float]:
    operation, seconds, row = hadr.Operation(scenario, plan), [], scenario.stock[0]
    for number in range(1010):
        count = {"event": "stock", "id": row["node"], "commodity": row["commodity"], "quantity": number}
        started = time.perf_counter()
        operation.log([count | {"time": number / 1000}])
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds[5:15]), statistics.median(seconds[-15:])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=["cyclone", "field-8-1"])
    parser.add_argument("--worlds", type=int, default=20)
    given = parser.parse_args()
    print(
        "| Scenario | Decides | Iterations | Points | Gain over the first plan | ms a decision |",
        "|---" * 6 + "|",
        sep="\n",
    )
    ratios = []
    for name in given.scenarios:
        scenario = scenario_named(name)
        first = hadr.solve(scenario, iterations=20_000, threads=1).plan
        fixed = [play(scenario, first, None, 0, seed)[0] for seed in range(given.worlds)]
        print(f"| `{Path(name).stem}` | never | | {statistics.mean(fixed):.1f} | | |")
        for every, moves in ((6, 300), (2, 700)):
            points, seconds = zip(
                *map(partial(play, scenario, first, every, moves), range(given.worlds)), strict=True
            )
            gains = [new - old for new, old in zip(points, fixed, strict=True)]
            gain = f"{statistics.mean(gains):.1f} ± {statistics.stdev(gains) / len(gains) ** 0.5:.1f}"
            each = 1000 * statistics.mean(one for run in seconds for one in run)
            print(f"| | every {every} h | {moves} | {statistics.mean(points):.1f} | {gain} | {each:.0f} |")
        early, late = seconds_per_row(scenario, first)
        ratios.append(f"| `{Path(name).stem}` | {1000 * early:.2f} | {late / early:.1f} |")
    print(
        "\n| Scenario | ms to log the 10th row | The 1,000th, over that |\n|---|---|---|", *ratios, sep="\n"
    )


if __name__ == "__main__":
    main()
