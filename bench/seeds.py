"""How far five seeds differ on two threads: `python -m bench.seeds SCENARIO[:SECONDS] ...`."""

from bench.compare import SEEDS
from bench.compare_runs import Job, run_hadr
from bench.named import scenario_named, timed_scenarios


def main() -> None:
    scenarios = timed_scenarios(__doc__)
    print("| Scenario | Limit, s | Least R | Most R | Difference | Gap of the least |\n|---|" + "--:|" * 5)
    for name, limit in scenarios:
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
