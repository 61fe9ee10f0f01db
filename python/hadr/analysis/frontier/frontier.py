"""Reliability against budget, and the cheapest plan for a wanted reliability."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from hadr import _core, limits
from hadr.analysis.frontier.search import BudgetSearch
from hadr.analysis.rounding import rounded_up
from hadr.analysis.searcher import Searcher
from hadr.errors import InputError
from hadr.model.arguments import ScenarioLike, as_scenario
from hadr.model.options import number_option, thread_count, whole_option
from hadr.model.problem import problem_of
from hadr.model.revision import with_setting
from hadr.model.scenario import Scenario
from hadr.result import Result, result_of

_MOST_POINTS = 200


@dataclass(frozen=True, kw_only=True)
class Frontier:
    """A Result for each budget. Each has the scenario with that budget, and R never falls along them.

    Or else there is one for each of `cautions`, and no budgets.
    """

    budgets: tuple[float, ...]  # rising
    results: tuple[Result, ...] = field(repr=False)
    upper_bound: float  # no plan is more reliable, at any budget
    target: float | None = None
    cheapest: Result | None = None  # that reaches the target, if one was found
    cautions: tuple[float, ...] = ()  # rising

    @property
    def setting(self) -> str:
        """What differs from one point to the next."""
        return "caution" if self.cautions else "budget"

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints. Each point is a plan file with its `budget` or `caution`."""
        points = zip(self.cautions or self.budgets, self.results, strict=True)
        return {
            "upper_bound": self.upper_bound,
            "target": self.target,
            "points": [{self.setting: value, **result.to_dict()} for value, result in points],
            "cheapest": self.cheapest.to_dict() if self.cheapest else None,
        }


def frontier(
    scenario: ScenarioLike,
    *,
    points: int = 10,
    budgets: Iterable[float] | None = None,
    target: float | None = None,
    cautions: Iterable[float] | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Frontier:
    """Plan the scenario at several budgets, in place of its own. `haste` and `thrift` play no part.

    The `points` budgets rise to what the best plan costs, in small steps at first, unless `budgets` names
    them. With `target`, also look for the cheapest plan of at least that reliability.

    With `cautions`, plan at each of these instead, to show reliability against the worst tenth of days.
    """
    scenario = as_scenario(scenario)
    points = whole_option("points", points, 1, _MOST_POINTS)
    chosen = None if budgets is None else _checked(budgets, "budget", limits.NUMBER)
    if target is not None and (target := number_option("target", target)) > 100:
        raise InputError(f"target is {target:g}, but must be a reliability from 0 to 100.")
    stop = _core.Stop(math.inf if time_limit is None else number_option("time_limit", time_limit))
    searcher = Searcher(whole_option("seed", seed), thread_count(threads), stop)
    stop_reason = "iterations" if time_limit is None else "time_limit"
    if cautions is not None:
        if chosen or target is not None:
            raise InputError("cautions cannot go with budgets or a target. Make one frontier for each.")
        return _by_caution(scenario, _checked(cautions, "caution", 1), searcher, stop_reason)
    search = BudgetSearch(scenario, searcher, points=len(chosen) if chosen else points, target=target)
    chosen = chosen or _steps(*search.range_of_costs(), points, scenario.settings["budget"])
    plans = search.sweep(chosen)
    cheapest = search.cheapest()
    upper_bound = search.upper_bound()

    def result(budget: float, plan: _core.Plan) -> Result:
        return result_of(
            with_setting(scenario, "budget", budget), plan, upper_bound=upper_bound, stop_reason=stop_reason
        )

    return Frontier(
        budgets=tuple(chosen),
        results=tuple(map(result, chosen, plans)),
        upper_bound=upper_bound,
        target=target,
        cheapest=result(cheapest.score.cost, cheapest.plan) if cheapest else None,
    )


def _by_caution(scenario: Scenario, cautions: list[float], searcher: Searcher, stop_reason: str) -> Frontier:
    """Each search starts from the plan before. Then each caution takes the best of all plans."""
    scenarios = [with_setting(scenario, "caution", caution) for caution in cautions]
    problem, plans = problem_of(scenario), [_core.Plan()]
    for number, each in enumerate(scenarios):
        plans.append(searcher.run(problem_of(each), plans[-1], None, 1 / (len(cautions) - number)).plan)
    ceiling = _core.ceiling(problem)
    found = [
        result_of(each, plan, upper_bound=ceiling, stop_reason=stop_reason)
        for each, plan in zip(scenarios, plans[1:], strict=True)
    ]
    figures = [(round(result.shortfall, 3), result.reliability, result.worst_tenth) for result in found]

    def best_for(caution: float) -> Result:
        ranks = [
            (shortfall, (caution - 1) * mean - caution * worst, -mean - worst)
            for shortfall, mean, worst in figures
        ]
        best = found[ranks.index(min(ranks))]
        return replace(best, scenario=scenarios[cautions.index(caution)])

    return Frontier(
        budgets=(), cautions=tuple(cautions), results=tuple(map(best_for, cautions)), upper_bound=ceiling
    )


def _checked(values: Iterable[float], name: str, most: float) -> list[float]:
    chosen = sorted({number_option(name, value) for value in values})
    if not 1 <= len(chosen) <= _MOST_POINTS:
        raise InputError(f"{name}s has {len(chosen):,} values, but must have from 1 to {_MOST_POINTS}.")
    if chosen[-1] > most:
        raise InputError(f"{name} is {chosen[-1]:g}, but must be at most {most:g}.")
    return chosen


def _steps(least: float, most: float, points: int, own: float | None) -> list[float]:
    """Return round budgets up to `most`. The scenario's own takes the place of the nearest below the last.

    The first money buys most, so they rise with the square, but each by `least` or more: one trip's cost.
    """
    shares = [step / points for step in range(1, points + 1)]
    steps = [rounded_up(share * min(most, max(share * most, points * least)), 3) for share in shares]
    if own is not None and own < steps[-1] and points > 1:
        steps[min(range(points - 1), key=lambda step: abs(steps[step] - own))] = own
    return sorted(set(steps))
