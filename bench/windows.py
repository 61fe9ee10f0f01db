"""The wheel for Windows, under Wine, against this build: the time for the same number of moves on one thread.

Run `scripts/dist-windows`, `scripts/test-windows` and then `python -m bench.windows [SCENARIO...]`.
Each plan from Windows is also judged here, by the checker of the tests.
"""

import json
import subprocess
import sys
import tempfile
from operator import itemgetter
from pathlib import Path
from statistics import fmean
from typing import Any

from bench.named import scenario_named
from tests.support import checker

ROOT = Path(__file__).parents[1]
WINDOWS = [ROOT / "scripts" / "wine", ROOT / "build" / "windows" / "Гуманітарна допомога/Scripts/python.exe"]
SCENARIOS = ("cyclone", "field-24-1", "region-100-1")
MOVES = 30_000
TRIES = 3  # the platforms take turns, since the machine's speed changes from minute to minute
SEEDS = range(4)  # the platforms round differently, so one seed leads to different plans

SOLVE = f"""
import json, time, hadr
scenario = hadr.read("scenario.json")
hadr.solve(hadr.example("case1"), iterations=1)  # imports all that a search needs
began = time.process_time()
results = [hadr.solve(scenario, iterations={MOVES}, seed=seed, threads=1) for seed in {SEEDS}]
print(json.dumps([time.process_time() - began, [result.to_dict() for result in results]]))
"""


def solve_with(python: list[Any], folder: str) -> tuple[float, list[dict[str, Any]]]:
    """Return the processor's seconds and the plans."""
    seconds, plans = json.loads(subprocess.check_output([*python, "-c", SOLVE], cwd=folder))
    return seconds, plans


def checkers_difference(scenario: dict[str, Any], plan: dict[str, Any]) -> float:
    verdict = checker.check(scenario, plan)
    if verdict.violations:
        raise SystemExit(f"A plan from Windows breaks rules: {verdict.violations}")
    return float(abs(verdict.reliability - plan["reliability"]))


def main() -> None:
    print("| Scenario | Linux, s | Wine, s | Ratio | R on Linux | R under Wine | Checker's R differs by |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name in sys.argv[1:] or SCENARIOS:
        scenario = scenario_named(name).to_dict()
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "scenario.json").write_text(json.dumps(scenario), encoding="utf-8")
            runs = [solve_with(python, folder) for python in ([sys.executable], WINDOWS) * TRIES]
        linux, linux_plans = min(runs[0::2], key=itemgetter(0))
        wine, wine_plans = min(runs[1::2], key=itemgetter(0))
        means = [fmean(plan["reliability"] for plan in plans) for plans in (linux_plans, wine_plans)]
        figures = " | ".join(f"{figure:.2f}" for figure in (linux, wine, wine / linux, *means))
        difference = max(checkers_difference(scenario, plan) for plan in wine_plans)
        print(f"| `{name}` | {figures} | {difference:.0e} |", flush=True)


if __name__ == "__main__":
    main()
