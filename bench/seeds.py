"""How far five seeds differ on two threads: `python -m bench.seeds SCENARIO[:SECONDS] ...`."""

from bench.named import scenario_named, timed_scenarios
from bench.runs import by_hadr


def main() -> None:
    scenarios = timed_scenarios(__doc__)
    print("| Scenario | Limit, s | Least R | Most R | Difference |\n|---|" + "--:|" * 4)
    for name, limit in scenarios:
        scenario = scenario_named(name).to_dict()
        least, *_, most = sorted(by_hadr(scenario, limit, 2, seed).reliability for seed in range(5))
        figures = f"{least:.2f} | {most:.2f} | {most - least:.2f}"
        print(f"| `{name}` | {limit:g} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
