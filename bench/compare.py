"""Runs hadr's default search, the paper's method and three HiGHS baselines side by side.

`python -m bench.compare` takes under an hour on two cores, and writes the table and the plot of
docs/performance.md into build/compare. It goes on from the runs that it finds there. Name scenarios to run
others: FAMILY-VEHICLES-SEED, a bundled example or a file.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

from bench.compare_pages import BASELINES, plot, table
from bench.compare_runs import Job, append_run, read_runs, run_baseline, run_hadr
from bench.named import scenario_named
from tests.support.tables import Row

SCENARIOS = [
    *(f"{family}-{vehicles}-1" for vehicles in (8, 24, 80) for family in ("paper", "region", "tight")),
    "region-300-1",
    "field-8-1",
    "field-24-1",
]
SEEDS = range(5)


def jobs(name: str, scenario: Row) -> Iterator[Job]:
    """The baselines and the paper's method sit out scenarios with repeat trips, which they do not know."""
    vehicles = sum(row.get("count", 1) for row in scenario["vehicles"])
    is_field = any(row.get("max_trips", 1) > 1 for row in scenario["vehicles"])
    if not is_field:
        yield from (Job(name, method, 60) for method in (*BASELINES, "paper"))
    yield from (Job(name, "auto", seconds) for seconds in (1, 5))
    if vehicles <= 50:
        yield from (Job(name, "auto", 10, None, seed) for seed in SEEDS)
    if vehicles > 50 or is_field:
        yield Job(name, "auto", 60, None)


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare hadr with HiGHS and with the paper's method.")
    parser.add_argument("scenarios", nargs="*", default=SCENARIOS)
    parser.add_argument("--methods", nargs="+", default=[*BASELINES, "paper", "auto"], help="run only these")
    parser.add_argument("--folder", type=Path, default=Path("build/compare"))
    options = parser.parse_args()
    path = options.folder / "runs.jsonl"
    for name in options.scenarios:
        scenario = scenario_named(name).to_dict()
        for job in jobs(name, scenario):
            if job.method in options.methods and job not in read_runs(path):
                run = (run_baseline if job.method in BASELINES else run_hadr)(job, scenario)
                append_run(path, job, run)
                print(*job, f"{run.reliability:.3f} in {run.seconds:.1f} s, busy {run.busy:.2f}", flush=True)
    runs = read_runs(path)
    text = table(options.scenarios, runs)
    (options.folder / "table.md").write_text(text, encoding="utf-8")
    plot(options.scenarios, runs, options.folder / "reliability-against-time.png")
    print(text)


if __name__ == "__main__":
    main()
