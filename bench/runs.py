"""One run of one method on one scenario. The checker of the tests gives its figures."""

from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import hadr
from tests.support.checker import Verdict, check
from tests.support.tables import Row


def judged(scenario: Row, plan: Row) -> Verdict:
    """Return the independent checker's verdict, and refuse to count an infeasible plan."""
    verdict = check(scenario, plan)
    if verdict.violations:
        raise RuntimeError(f"the plan is infeasible: {verdict.violations}")
    return verdict


def by_hadr(scenario: Row, seconds: float, threads: int = 1, seed: int = 0, method: str = "auto") -> Verdict:
    fresh = hadr.Scenario.from_dict(scenario)
    result = hadr.solve(fresh, time_limit=seconds, threads=threads, seed=seed, method=method)
    return judged(scenario, result.plan.to_dict())


def by_highs(scenario: Row, seconds: float, model: str) -> Verdict:
    from bench import baselines

    return judged(scenario, baselines.solve(model, scenario, seconds))


def by_pyvrp(scenario: Row, seconds: float, padding: float = 0, by_row: bool = False) -> Verdict:
    from bench.baselines_pyvrp import pyvrp_plan

    plan = pyvrp_plan(hadr.Scenario.from_dict(scenario), seconds, padding, by_row=by_row)
    return judged(scenario, plan.to_dict())


def two_at_a_time(runs: Iterable[tuple[Callable[..., Any], ...]]) -> list[Any]:
    """Each run is a function with its arguments, and takes one thread."""
    with ProcessPoolExecutor(2) as pool:
        return [future.result() for future in [pool.submit(*run) for run in runs]]
