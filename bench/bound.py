"""The gap that a solve proves: `python -m bench.bound SCENARIO[:SECONDS] ...`.

Each scenario has a solve of 3 s, and one with `--gap 1` and its time limit. Both use one thread. A name that
ends in + has flexible orders.
"""

import hadr
from bench.named import scenario_named, timed_scenarios
from bench.runs import two_at_a_time

SHORT = 3  # seconds


def row(name: str, seconds: float) -> str:
    scenario = scenario_named(name.rstrip("+"))
    if name.endswith("+"):
        scenario = scenario.replace(settings=scenario.to_dict()["settings"] | {"orders": "flexible"})
    short = hadr.solve(scenario, threads=1, time_limit=SHORT)
    long = hadr.solve(scenario, threads=1, time_limit=seconds, gap=1, start_from=short)
    figures = (
        f"{each.reliability:.1f} | {each.upper_bound:.1f} | {each.gap:.1f} %" for each in (short, long)
    )
    return f"| `{name}` | {' | '.join(figures)} |"


def main() -> None:
    rows = two_at_a_time((row, *entry) for entry in timed_scenarios(__doc__))
    print(
        f"| Scenario | R after {SHORT} s | Bound | Gap | R with `--gap` | Bound | Gap |\n|---|" + "--:|" * 6
    )
    print(*rows, sep="\n")


if __name__ == "__main__":
    main()
