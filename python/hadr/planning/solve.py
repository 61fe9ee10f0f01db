"""`hadr.solve`: the search, the bound beside it, and what is worked out once it has ended."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from hadr import _core
from hadr.errors import InputError
from hadr.model.arguments import PlanLike, ScenarioLike, as_scenario
from hadr.model.options import number_option, thread_count, whole_option
from hadr.model.problem import problem_of
from hadr.model.scenario import Scenario
from hadr.planning.given import Given
from hadr.planning.late import last_times, with_late_cargo
from hadr.planning.monitor import BoundMonitor
from hadr.planning.parameters import Finish, TradeOff
from hadr.planning.search import search_for
from hadr.planning.stages import usual_moves
from hadr.planning.trade_offs import TradeOffs
from hadr.result import OPTIMAL_POINTS, Result, result_of
from hadr.workers import Workers

_GAP_SECONDS = 60.0  # where a gap is given and no limit


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended `solve`. `result` holds the best plan so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


def solve(
    scenario: ScenarioLike,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    gap: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    method: str = "auto",
    start_from: PlanLike | None = None,
    keep: PlanLike | None = None,
    progress: Callable[[float, float], object] | None = None,
) -> Result:
    """Plan a scenario.

    The search stops after `time_limit` seconds, after `iterations` moves, or once the plan is proven to be
    within `gap` per cent of the best. With none of them it stops when it no longer gains. The same `seed` and
    `iterations` give the same plan on any number of `threads`.

    The result is no worse than `start_from`, and has all trips of `keep` as they are. `method="paper"` runs
    the paper's algorithms instead. `progress(seconds, reliability)` is called several times a second, and
    what it raises ends the search. Ctrl-C raises `Interrupted`.
    """
    scenario = as_scenario(scenario)
    if time_limit is not None:
        time_limit = number_option("time_limit", time_limit)
    if iterations is not None:
        iterations = whole_option("iterations", iterations)
    if gap is not None:
        gap = number_option("gap", gap)
    if method not in ("auto", "paper"):
        raise InputError(f"method is {method!r}, but must be 'auto' or 'paper'.")
    if method == "paper":
        for name, value in {
            "iterations": iterations,
            "gap": gap,
            "start_from": start_from,
            "keep": keep,
        }.items():
            if value is not None:
                raise InputError(
                    f"The paper's method takes no {name}. Leave it out, or use the method 'auto'."
                )
    if gap is not None and time_limit is None and iterations is None:
        time_limit = _GAP_SECONDS

    stop = _core.Stop(math.inf if time_limit is None else time_limit)
    if time_limit is not None and problem_of(scenario).is_sampled():
        to_sample = min(Finish.share_to_sample * time_limit, Finish.most_seconds_to_sample)
        stop = _core.Stop(max(0, stop.seconds_left() - to_sample))
    with Workers(thread_count(threads), stop) as workers:
        run = _Run(scenario, workers, whole_option("seed", seed), Given.of(scenario, start_from, keep, stop))
        try:
            reason = run.by_paper() if method == "paper" else run.by_search(iterations, gap, progress)
        except KeyboardInterrupt:
            run.cut_short()
            raise Interrupted(run.result("interrupted")) from None
    return run.result(reason)


class _Run:
    """Has a result to give at every moment."""

    def __init__(self, scenario: Scenario, workers: Workers, seed: int, given: Given) -> None:
        self._scenario, self._workers, self._seed, self._given = scenario, workers, seed, given
        self._problem = problem_of(scenario)
        self._search = search_for(self._problem, _core.tidy(self._problem, given.plan), seed, workers)
        self._monitor: BoundMonitor | None = None
        self._traded: _core.Plan | None = None  # after thrift and haste
        self._final: _core.Plan | None = None
        self._figures: dict[str, Any] = {}
        self._seconds: dict[str, float] = {}

    def by_paper(self) -> str:
        from hadr.paper.method import solve_paper

        with self._timed("search"):
            self._workers.run(lambda: self._search.offer(solve_paper(self._scenario, self._workers.stop)))
        return "time_limit" if self._workers.stop.requested() else "converged"

    def by_search(
        self, iterations: int | None, gap: float | None, progress: Callable[..., object] | None
    ) -> str:
        fair = any(row["min_share"] for row in self._scenario.demand)
        kept = any(trip.kept for trip in self._given.plan.trips)
        thrift, haste = self._scenario.settings["thrift"], self._scenario.settings["haste"]
        later = TradeOff.rule_effort * (fair + kept)
        later += TradeOff.effort * ((thrift > 0) + (haste > 0))
        later += TradeOff.late_effort * (self._scenario.settings["grace"] > 0)
        self._monitor = BoundMonitor(self._problem, gap, progress, self._workers.stop)
        with self._timed("first_plan"):
            self._search.begin()
        with self._timed("search"):
            reason = self._search.run(
                iterations, self._workers.stop.seconds_left() / (1 + later), self._monitor
            )
        with self._timed("trade_offs"):
            # A search that reached the bound may have made very few moves.
            least = (reason == "optimal") * usual_moves(self._search.plan) // 4
            moves = max(self._search.moves, least if iterations is None else min(least, iterations))
            after = TradeOffs(self._problem, self._search.plan, moves, self._seed, self._workers)
            if thrift > 0:
                enough = self._score(after.plan).reliability - thrift
                after = after.in_whole_units(enough)
                self._traded = after.cheapened(enough)
                after = after.at_no_greater_cost(self._traded)
            if haste > 0:
                given_up = self._search.score.reliability - self._score(after.plan).reliability
                self._traded = after.hastened(haste - given_up) if haste > given_up else after.plan
            best = replace(after, problem=self._problem, plan=self._search.plan)
            if fair:
                self._figures["fairness_cost"] = best.fairness_cost()
            if kept:
                self._figures["keep_cost"] = best.keep_cost()
            if thrift < TradeOff.hinted_thrift:
                self._figures["thrift_hint"] = after.thrift_hint(self._search.score.reliability)
            if haste == 0:
                after = after.as_early_as_free()
                self._figures["haste_hint"] = after.haste_hint()
            self._final = after.without_idling(
                self._traded if haste > 0 and self._traded else after.plan, keeps_arrivals=haste > 0
            )
            if self._scenario.settings["grace"] > 0:
                late_moves = int(TradeOff.late_effort * moves)
                stop = self._workers.later_stop(TradeOff.grace_seconds)
                problem = after.problem.replace(budget=self._problem.budget)
                self._final = with_late_cargo(
                    last_times(self._scenario),
                    problem,
                    self._final,
                    late_moves,
                    stop,
                    seed=self._seed,
                    threads=self._workers.threads,
                )
        return reason

    def _score(self, plan: _core.Plan) -> _core.Score:
        return _core.evaluate(self._problem, plan, for_search=True).score

    def cut_short(self) -> None:
        self._workers.request_stop()
        self._workers.finish()
        self._search.settle()

    def result(self, stop_reason: str) -> Result:
        bound = self._monitor.bound.value if self._monitor else _core.ceiling(self._problem)
        plan, ids = self._given.named(self._final or self._traded or self._search.plan)
        result = result_of(
            self._scenario,
            plan,
            ids=ids,
            upper_bound=bound,
            stop_reason=stop_reason,
            seconds=self._seconds,
            **self._figures,
        )
        result = result if self._traded is None else self._with_what_was_traded(result, self._traded)
        if self._problem.is_sampled() and stop_reason == "optimal" and result.gap > OPTIMAL_POINTS:
            return replace(result, stop_reason="converged")  # only the search's few worlds had no loss
        return result

    def _with_what_was_traded(self, result: Result, plan: _core.Plan) -> Result:
        """The search and the result sample other worlds, so only differences carry over."""
        traded, best, settings = self._score(plan), self._search.score, self._scenario.settings
        untraded = min(result.reliability + max(0, best.reliability - traded.reliability), result.upper_bound)
        figures: dict[str, Any] = {
            f"reliability_without_{name}": untraded for name in ("haste", "thrift") if settings[name] > 0
        }
        if settings["thrift"] > 0:
            figures["cost_without_thrift"] = result.cost + max(0, best.cost - traded.cost)
        return replace(result, **figures)

    @contextmanager
    def _timed(self, phase: str) -> Iterator[None]:
        started = time.monotonic()
        try:
            yield
        finally:
            self._seconds[phase] = time.monotonic() - started
