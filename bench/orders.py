"""Flexible orders beside a timetable, on one thread: `python -m bench.orders SCENARIO[:SECONDS] ...`."""

import hadr
from bench.named import scenario_named, timed_scenarios

SHORT = 1  # seconds


def main() -> None:
    scenarios = timed_scenarios(__doc__)
    print(f"| Scenario | Limit, s | Timetable | As it is played | Flexible | Flexible, {SHORT} s |")
    print("|---|" + "--:|" * 5)
    for name, limit in scenarios:
        fixed = scenario_named(name)
        flexible = fixed.replace(settings=fixed.to_dict()["settings"] | {"orders": "flexible"})
        timetable = hadr.solve(fixed, time_limit=limit, threads=1)
        results = [timetable, hadr.evaluate(flexible, timetable)]
        results += (hadr.solve(flexible, time_limit=seconds, threads=1) for seconds in (limit, SHORT))
        figures = " | ".join(f"{result.reliability:.1f}" for result in results)
        print(f"| `{name}` | {limit:g} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
