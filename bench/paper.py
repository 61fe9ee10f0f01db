"""Runs the paper's method to its end, and has the independent checker judge each plan."""

import argparse
import time

import hadr
from bench.named import scenario_named
from bench.runs import judged

CASES = ["case1", "case1-trap", "case2"]
CASES += [f"{family}-{vehicles}-1" for vehicles in (8, 24, 80) for family in ("paper", "region", "tight")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=CASES, help="files, examples or FAMILY-VEHICLES-SEED")
    names = parser.parse_args().scenarios
    hadr.solve(hadr.example("case1"), method="paper")  # so that no row pays for importing SciPy
    print("| Scenario | R | Ceiling | Processor seconds |\n|---|---|---|---|")
    for name in names:
        scenario, started = scenario_named(name), time.process_time()
        result = hadr.solve(scenario, method="paper")
        seconds = time.process_time() - started
        reliability = judged(scenario.to_dict(), result.plan.to_dict()).reliability
        if abs(reliability - result.reliability) > 1e-6:
            raise RuntimeError(f"{name}: the checker finds R = {reliability}, not {result.reliability}")
        print(f"| `{name}` | {reliability:.2f} | {result.upper_bound:.2f} | {seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main()
