"""One solve of each scenario on two threads: `python -m bench.solves SCENARIO[:SECONDS] ...`.

Each has a new process, so that its memory is its own. The checker of the tests scores every plan.
"""

import multiprocessing
import resource
import sys
from pathlib import Path

import hadr
from bench.named import scenario_named, timed_scenarios
from bench.runs import judged


def row(name: str, limit: float) -> str:
    scenario = scenario_named(name)
    result = hadr.solve(scenario, time_limit=limit, threads=2)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )
    reliability = judged(scenario.to_dict(), result.to_dict()).reliability
    effort = f"{limit:g} | {result.seconds['first_plan']:.1f} | {megabytes:.0f}"
    figures = f"{reliability:.2f} | {result.upper_bound:.2f} | {result.gap:.1f} %"
    return f"| `{Path(name).stem}` | {effort} | {figures} |"


def main() -> None:
    scenarios = timed_scenarios(__doc__)
    print("| Scenario | Limit, s | First plan, s | Peak MB | R | Bound | Gap |\n|---|" + "--:|" * 6)
    for entry in scenarios:
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            print(pool.apply(row, entry), flush=True)


if __name__ == "__main__":
    main()
