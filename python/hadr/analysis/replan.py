"""An operation in progress, which plans again from what has happened."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from hadr import _core
from hadr.analysis.advance import all_trips, event_rows
from hadr.analysis.replanning import Replanning
from hadr.model.arguments import PlanLike, ScenarioLike, as_plan, as_scenario
from hadr.model.changes import Changes, DeferredChanges
from hadr.model.collector import collector_paused
from hadr.model.evaluation import judgement
from hadr.model.options import number_option, thread_count, whole_option
from hadr.model.plan import Plan, to_core
from hadr.model.problem import problem_of
from hadr.model.scenario import Scenario
from hadr.model.violations import sentences
from hadr.operation.events import Rows
from hadr.operation.given import checked, without_old_cancellations
from hadr.operation.reasons import changes_between
from hadr.operation.replanner import Replanner
from hadr.operation.settled import Settled
from hadr.operation.situation import FREEZE, Situation, hours_of, situation_of
from hadr.operation.standing import STEADY, default_min_gain, standings
from hadr.planning.late import with_late_cargo
from hadr.planning.search import search
from hadr.planning.solve import Interrupted
from hadr.planning.trade_offs import cheapened
from hadr.result import checked_bound
from hadr.workers import brief_steps, interruptible

_SEARCH_SHARE = 0.7  # of the time that there is. The rest is for taking needless changes back
_REROUTING_SHARE = 0.2  # of that time, out of that, if any round is under way
_LOADING_SHARE = 0.5  # of a time limit, for a plan that has no shipments
_TIME_TO_FINISH = 1.0  # for the new plan's ids and figures, as a share of what the books took
_BOUND_SHARE = 0.1  # of the work
_LEAST_BOUND_WORK, _MOST_BOUND_WORK = 200, 20_000  # with less, the bound is the ceiling
_BRIEF_MOVES, _BRIEF_ROWS = 2_000, 1_000  # a decision with no more takes under a second


class Operation:
    """A scenario, the plan that is in force, and the log so far. One thread at a time may use it.

    With `complete`, what the log does not say has not happened: no trip has left, arrived or come back.
    Without it, a trip with no news is taken to have gone as planned.
    """

    def __init__(self, scenario: ScenarioLike, plan: PlanLike, *, complete: bool = False) -> None:
        self._begin(as_scenario(scenario), as_plan(plan), complete, None)

    def _begin(self, scenario: Scenario, plan: Plan, complete: bool, stop: _core.Stop | None) -> None:
        self._scenario, self._plan, self._complete = scenario, checked(scenario, plan, stop), bool(complete)
        self._rows, self._settled, self._now = Rows(), Settled(), -math.inf

    @property
    def scenario(self) -> Scenario:
        """The original one."""
        return self._scenario

    @property
    def plan(self) -> Plan:
        """The one that is in force."""
        return self._plan

    @property
    def events(self) -> list[dict[str, Any]]:
        """The log so far."""
        return [dict(row) for row in self._rows.given]

    def log(self, events: Any) -> None:
        """Add rows to the log: from a list, a data frame or a file. If any has a fault, none is added."""
        self._log(events, math.inf)

    def _log(self, events: Any, until: float) -> None:
        known = len(self._rows.events)
        self._rows = self._rows.followed_by(
            self._scenario, all_trips(self._plan), event_rows(events, self._scenario), until
        )
        self._settled = self._settled.despite(self._rows.events[known:])

    def copy(self) -> "Operation":
        """Return one that goes its own way from here. The two share all that never changes."""
        other = Operation.__new__(Operation)
        vars(other).update(vars(self), _settled=self._settled.despite(()))
        return other

    __copy__ = copy

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_settled": Settled()}

    def __repr__(self) -> str:
        return f"<Operation: {len(self._plan.trips)} trips to come, {len(self._rows.given)} events>"

    def replan(
        self,
        *,
        now: object,
        freeze: float = FREEZE,
        steady: float = STEADY,
        min_gain: float | None = None,
        grace: float | None = None,
        time_limit: float | None = None,
        iterations: int | None = None,
        seed: int = 0,
        threads: int | None = None,
    ) -> Replanning:
        """Plan again, as `hadr.replan` does. The new plan is then in force."""
        decision = self._decided(now, freeze, steady, min_gain, grace, time_limit, iterations, seed, threads)
        with brief_steps(decision.is_brief):
            result = _result(decision)
        if decision.replanner.interrupted:
            raise Interrupted(result)
        return result

    def decide(self, *, now: object, iterations: int = 300, seed: int = 0) -> Plan:
        """Plan again for a machine: on one thread, with no price on a change, and with no figures.

        Rounds that are under way go on as they are.
        """
        if self._decided(now, 0, 0, 0, None, None, iterations, seed, 1, reroutes=False).replanner.interrupted:
            raise KeyboardInterrupt
        return self._plan

    def _decided(
        self,
        now: object,
        freeze: float,
        steady: float,
        min_gain: float | None,
        grace: float | None,
        time_limit: float | None,
        iterations: int | None,
        seed: int,
        threads: int | None,
        reroutes: bool = True,
    ) -> "_Decision":
        started = time.monotonic()
        seconds = math.inf if time_limit is None else number_option("time_limit", time_limit)
        freeze, steady = number_option("freeze", freeze), number_option("steady", steady)
        min_gain = None if min_gain is None else number_option("min_gain", min_gain)
        iterations = None if iterations is None else whole_option("iterations", iterations)
        seed, threads = whole_option("seed", seed), thread_count(threads)
        hours = hours_of(self._scenario, now)
        if hours < self._now:
            self._settled = Settled()
        self._now = hours

        def steps(problem: _core.Problem, start: _core.Plan, moves: int, until: _core.Stop) -> _core.Plan:
            return search(problem, start, iterations=moves, seed=seed, threads=threads, stop=until)[0]

        books = partial(
            situation_of, self._scenario, rows=self._rows, hours=hours, grace=grace, complete=self._complete
        )
        with_log = partial(books, settled=self._settled)
        is_small = len(self._scenario.demand) + len(self._plan.trips) <= _BRIEF_ROWS
        with brief_steps(is_brief := is_small and iterations is not None and iterations <= _BRIEF_MOVES):
            with collector_paused():
                before = with_log(self._plan)
                old = before.carrying_on(freeze)
                standing = standings(before, old, freeze, steady)
            work = _default_iterations(before, steady) if iterations is None else iterations
            if min_gain is None:
                min_gain = default_min_gain(before, old) if steady > 0 else 0

            seconds -= (1 + _TIME_TO_FINISH) * (time.monotonic() - started)
            stop, search_stop = _core.Stop(seconds), _core.Stop(_SEARCH_SHARE * seconds)
            first_stop = (
                _core.Stop((_SEARCH_SHARE - _REROUTING_SHARE) * seconds) if before.next_stops else search_stop
            )
            cheapen, send_late = (
                partial(step, seed=seed, threads=threads) for step in (cheapened, with_late_cargo)
            )
            replanner = Replanner(with_log, steps, cheapen, send_late, work, min_gain, stop)
            after = (
                before.with_plan(old)
                if before.quiet
                else replanner.improved(before, old, standing, first_stop)
            )
            reason = "time_limit" if first_stop.requested() and not before.quiet else "iterations"
            if reroutes and not (before.quiet or replanner.interrupted):
                after = replanner.rerouted(after, search_stop)

        changes = Changes(version=1 + (before.changes.version if before.changes else 1), now=hours)
        self._plan = without_old_cancellations(replace(after.as_planned, _changes=changes), self._rows.events)
        return _Decision(
            before, old, after, partial(books, self._plan), replanner, reason, steady, started, is_brief
        )


class _Decision(NamedTuple):
    before: Situation
    old: Plan  # the plan of carrying on
    after: Situation
    books: Callable[[], Situation]
    replanner: Replanner
    reason: str
    steady: float
    started: float
    is_brief: bool


def replan(
    scenario: ScenarioLike,
    plan: PlanLike,
    events: Any,
    *,
    now: object,
    freeze: float = FREEZE,
    steady: float = STEADY,
    min_gain: float | None = None,
    grace: float | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Replanning:
    """Plan again from the original scenario, the latest plan and the whole log: a file, rows or a data frame.

    `now` is hours after the start, or a date and time. Trips that leave within `freeze` hours stay unless
    they are impossible or plainly worse. One that leaves within `steady` hours changes only for `min_gain`
    points, by default a quarter of what the mean trip earns and at most 0.5, or 0 if `steady` is. Need that
    is overdue is sent with what is left over, within `grace` hours from now: by default the setting, or 24 if
    that is 0. The new plan is never worse than the old one would now be. Ctrl-C raises `Interrupted`.
    """
    scenario, plan = as_scenario(scenario), as_plan(plan)
    stop = _core.Stop(math.inf if time_limit is None else number_option("time_limit", time_limit))
    operation = Operation.__new__(Operation)
    operation._begin(scenario, plan, False, _core.Stop(_LOADING_SHARE * stop.seconds_left()))
    operation._log(events, hours_of(scenario, now))
    return operation.replan(
        now=now,
        freeze=freeze,
        steady=steady,
        min_gain=min_gain,
        grace=grace,
        time_limit=None if time_limit is None else max(stop.seconds_left(), 0),
        iterations=iterations,
        seed=seed,
        threads=threads,
    )


def _default_iterations(situation: Situation, steady: float) -> int:
    """Trips beyond the steady hours are all planned again, which takes more moves than mending a few."""
    units = sum(vehicle["count"] for vehicle in situation.scenario.vehicles)
    later = sum(not situation.is_near(trip, steady) for trip in situation.before)
    return min(200_000, 4_000 + 400 * units) + min(300_000, 2_500 * later)


def _result(decision: _Decision) -> Replanning:
    before, old, after, books, replanner, reason, steady, started, _ = decision
    scenario, problem = after.scenario, problem_of(after.scenario)
    plan = replace(after.as_planned, _changes=DeferredChanges(partial(changes_between, before, old, after)))
    core_plan, judged = to_core(scenario, plan), judgement(scenario, plan)
    if faults := sentences(scenario, plan, core_plan, judged.violations):
        raise RuntimeError(f"hadr made a plan that is not feasible, which is a bug: {' '.join(faults)}")
    reliability, cost = min(judged.score.reliability, 100.0), judged.score.cost
    bound = checked_bound(problem, _upper_bound(problem, core_plan, replanner), reliability)
    given_up, saved = replanner.thrift
    return Replanning(
        scenario=scenario,
        plan=plan,
        reliability=reliability,
        upper_bound=bound,
        cost=cost,
        shortfall=judged.score.shortfall,
        stop_reason="interrupted" if replanner.interrupted else reason,
        standard_error=judged.standard_error,
        seconds={"total": time.monotonic() - started},
        keep_cost=replanner.freeze_cost,
        reliability_without_thrift=min(reliability + given_up, bound) if saved > 0 else None,
        cost_without_thrift=cost + saved if saved > 0 else None,
        now=after.now,
        spent=after.spent,
        assumptions=before.assumptions,
        overdue=tuple(need.id for need in after.overdue),
        _books=books,
        _min_gain=replanner.min_gain,
        _steady_until=after.now + steady,
        _before=before,
        _carrying_on=old,
    )


def _upper_bound(problem: _core.Problem, plan: _core.Plan, replanner: Replanner) -> float:
    work = min(round(_BOUND_SHARE * replanner.iterations), _MOST_BOUND_WORK)
    if work < _LEAST_BOUND_WORK:
        return _core.ceiling(problem)
    bound = _core.Bound(problem)
    interruptible(lambda: bound.tighten(plan, work, replanner.stop), replanner.stop)
    return bound.value
