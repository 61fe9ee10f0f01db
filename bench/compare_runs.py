"""One measured run of one method on one scenario, and the file that keeps finished runs."""

import json
import time
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple

import hadr
from tests.support.checker import Verdict, check
from tests.support.tables import Row

# Seconds at which a baseline's plan is judged for the plot. Each costs a cargo LP.
MOMENTS = (0.1, 0.3, 1, 2, 5, 10, 20, 40)


class Job(NamedTuple):
    """What to run. `threads` is None for all cores."""

    scenario: str
    method: str
    time_limit: float
    threads: int | None = 1
    seed: int = 0


@dataclass(frozen=True)
class Run:
    """What came of a job. The independent checker gives its reliability and cost."""

    reliability: float
    cost: float
    upper_bound: float | None
    seconds: float
    busy: float  # processor seconds per second: on one thread, well under 1 if others were running
    trace: list[tuple[float, float]]  # (seconds, reliability)


def read_runs(path: Path) -> dict[Job, Run]:
    """Return the finished runs. Of two for one job, the later counts."""
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    records = [json.loads(line) for line in lines]
    return {Job(**record["job"]): Run(**record["run"]) for record in records}


def append_run(path: Path, job: Job, run: Run) -> None:
    """Keep a finished run, as one line of JSON."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a", encoding="utf-8") as file:
        print(json.dumps({"job": job._asdict(), "run": asdict(run)}), file=file)


def judged(scenario: Row, plan: Row) -> Verdict:
    """Return the independent checker's verdict, and refuse to count an infeasible plan."""
    verdict = check(scenario, plan)
    if verdict.violations:
        raise RuntimeError(f"the plan is infeasible: {verdict.violations}")
    return verdict


def run_baseline(job: Job, scenario: Row) -> Run:
    """Run one of the HiGHS baselines."""
    from bench import baselines

    wall, processor = time.perf_counter(), time.process_time()
    plans = baselines.solve(job.method, scenario, job.time_limit, MOMENTS)
    busy = (time.process_time() - processor) / (time.perf_counter() - wall)
    verdicts = [(seconds, judged(scenario, plan)) for seconds, plan in plans]
    seconds, last = verdicts[-1]
    trace = [(seconds, verdict.reliability) for seconds, verdict in verdicts]
    return Run(last.reliability, last.cost, None, seconds, busy, trace)


def run_hadr(job: Job, scenario: Row) -> Run:
    """Run `hadr.solve` with the job's method, from a scenario whose tables are still to be built."""
    fresh, trace = hadr.Scenario.from_dict(scenario), []
    wall, processor = time.perf_counter(), time.process_time()
    result = hadr.solve(
        fresh,
        method=job.method,
        time_limit=job.time_limit,
        threads=job.threads,
        seed=job.seed,
        progress=lambda *point: trace.append(point),
    )
    seconds = time.perf_counter() - wall
    busy = (time.process_time() - processor) / seconds
    verdict = judged(scenario, result.to_dict())
    trace.append((seconds, verdict.reliability))
    return Run(verdict.reliability, verdict.cost, result.upper_bound, seconds, busy, trace)
