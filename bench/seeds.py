"""How far five seeds differ on two threads: `python -m bench.seeds SCENARIO[:SECONDS] ...`."""

import argparse

from bench.compare import SEEDS
from bench.compare_runs import Job, run_hadr
from bench.named import scenario_named, with_seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="+")
    parser.add_argument("--seconds", type=float, default=10)
    options = parser.parse_args()
    print("| Scenario | Limit, s | Least R | Most R | Difference | Gap of the least |\n|---|" + "--:|" * 5)
    for name, limit in with_seconds(options.scenarios, options.seconds):
        scenario = scenario_named(name).to_dict()
        runs = [run_hadr(Job(name, "auto", limit, 2, seed), scenario) for seed in SEEDS]
        worst, *_, best = sorted(runs, key=lambda run: run.reliability)
        least, most = worst.reliability, best.reliability
        figures = (
            f"{least:.2f} | {most:.2f} | {most - least:.2f} | {100 * (1 - least / worst.upper_bound):.1f} %"
        )
        print(f"| `{name}` | {limit:g} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
