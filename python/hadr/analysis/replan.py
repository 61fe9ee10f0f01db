"""Plans again from what has happened."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from hadr import _core
from hadr.analysis.advance import event_rows
from hadr.model.arguments import PlanLike, ScenarioLike, as_plan, as_scenario
from hadr.model.changes import Changes
from hadr.model.evaluation import evaluate
from hadr.model.options import number_option, thread_count, whole_option
from hadr.model.plan import Plan, to_core
from hadr.model.problem import problem_of
from hadr.operation.given import checked
from hadr.operation.reasons import changes_between
from hadr.operation.replanner import Replanner
from hadr.operation.situation import FREEZE, Situation, situation_of
from hadr.operation.standing import STEADY, default_min_gain, standings
from hadr.planning.late import with_late_cargo
from hadr.planning.search import search
from hadr.planning.solve import Interrupted
from hadr.planning.trade_offs import cheapened
from hadr.result import Result, result_of
from hadr.workers import interruptible

_SEARCH_SHARE = 0.7  # of the time that there is. The rest is for taking needless changes back
_REROUTING_SHARE = 0.2  # of that time, out of that, if any round is under way
_LOADING_SHARE = 0.5  # of a time limit, for a plan that has no shipments
# The search must end, and the log be applied to the new plan: so many times as long as for the old plan.
_TIME_TO_FINISH = 1.4
_BOUND_SHARE = 0.1  # of the work
_MOST_BOUND_WORK = 20_000
_CHANGES = ("kept", "reloaded", "changed", "new", "cancelled")


@dataclass(frozen=True, kw_only=True)
class Replanning(Result):
    """A new plan. `scenario` is the one that the events have made, and `cost` is what is still to be spent.

    Reliabilities are over all demand, what has been received included. `keep_cost` is what `freeze` cost.
    Trips are named by their ids.
    """

    now: float
    reliability_carrying_on: float
    spent: float = field(repr=False)
    kept: tuple[str, ...] = field(repr=False)  # the same vehicle, route and time
    reloaded: tuple[str, ...] = field(repr=False)  # those of `kept` that have another load
    changed: tuple[str, ...] = field(repr=False)  # the same vehicle and destination
    new: tuple[str, ...] = field(repr=False)
    cancelled: tuple[str, ...] = field(repr=False)
    assumptions: tuple[str, ...] = field(repr=False)  # to be confirmed or corrected in the log
    overdue: tuple[str, ...] = field(repr=False)  # demand rows
    balance: Mapping[str, Mapping[str, float]] = field(repr=False)  # by commodity, how much of it is where
    _min_gain: float = field(repr=False)
    _steady_until: float = field(repr=False)
    _before: Situation = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the plan file, which also has `now` and the log."""
        plan = super().to_dict()
        return {"format": plan["format"], "now": self.now} | plan | {"events": list(self._before.log_rows)}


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
    they are impossible. One that leaves within `steady` hours changes only for `min_gain` points, by default
    a quarter of what the mean trip earns and at most 0.5. Need that is overdue is planned for within `grace`
    hours from now: by default the setting, or 24 if that is 0. The new plan is never worse than the old one
    would now be. Ctrl-C raises `Interrupted`.
    """
    scenario, plan = as_scenario(scenario), as_plan(plan)
    started = time.monotonic()
    seconds = math.inf if time_limit is None else number_option("time_limit", time_limit)
    freeze, steady = number_option("freeze", freeze), number_option("steady", steady)
    min_gain = None if min_gain is None else number_option("min_gain", min_gain)
    iterations = None if iterations is None else whole_option("iterations", iterations)
    seed, threads = whole_option("seed", seed), thread_count(threads)

    def steps(problem: _core.Problem, start: _core.Plan, moves: int, until: _core.Stop) -> _core.Plan:
        return search(problem, start, iterations=moves, seed=seed, threads=threads, stop=until)[0]

    with_log = partial(situation_of, scenario, events=event_rows(events, scenario), now=now, grace=grace)
    plan = checked(scenario, plan, _core.Stop(_LOADING_SHARE * seconds))
    logging_started = time.monotonic()
    before = with_log(plan)
    old = before.carrying_on(freeze)
    work = _default_iterations(before, steady) if iterations is None else iterations
    standing = standings(before, old, freeze, steady)
    min_gain = default_min_gain(before, old) if min_gain is None else min_gain
    carrying_on = evaluate(before.scenario, old).reliability

    prepared = time.monotonic()
    seconds -= prepared - started + _TIME_TO_FINISH * (prepared - logging_started)
    stop, search_stop = _core.Stop(seconds), _core.Stop(_SEARCH_SHARE * seconds)
    early_stop = _core.Stop((_SEARCH_SHARE - _REROUTING_SHARE) * seconds)
    cheapen = partial(cheapened, seed=seed, threads=threads)
    replanner = Replanner(
        with_log, steps, cheapen, partial(with_late_cargo, seed=seed, threads=threads), work, min_gain, stop
    )
    first_stop = early_stop if before.next_stops else search_stop
    if before.quiet:
        after, reason = with_log(old), "iterations"
    else:
        after = replanner.improved(before, old, standing, first_stop)
        reason = "time_limit" if first_stop.requested() else "iterations"
        if not replanner.interrupted:
            after = replanner.rerouted(after, search_stop)

    changes = changes_between(before, old, after)
    result = _result(
        after,
        "interrupted" if replanner.interrupted else reason,
        min(round(_BOUND_SHARE * work), _MOST_BOUND_WORK),
        replanner.stop,
    )
    result = replace(
        result, plan=replace(after.as_planned, _changes=changes), keep_cost=replanner.freeze_cost
    )
    given_up, saved = replanner.thrift
    if saved > 0:
        best = min(result.reliability + given_up, result.upper_bound)
        result = replace(result, reliability_without_thrift=best, cost_without_thrift=result.cost + saved)
    replanning = Replanning(
        **vars(replace(result, seconds={"total": time.monotonic() - started})),
        **_ids_by_kind(after.as_planned, changes),
        now=after.now,
        reliability_carrying_on=carrying_on,
        spent=after.spent,
        assumptions=before.assumptions,
        overdue=tuple(need.id for need in after.overdue),
        balance=after.balance,
        _min_gain=replanner.min_gain,
        _steady_until=after.now + steady,
        _before=before,
    )
    if replanner.interrupted:
        raise Interrupted(replanning)
    return replanning


def figures_of(replanning: Replanning) -> dict[str, Any]:
    """Return the plan file, and what has changed."""
    names = ("reliability_carrying_on", "spent", *_CHANGES, "assumptions", "overdue", "balance")
    return replanning.to_dict() | {name: getattr(replanning, name) for name in names}


def _default_iterations(situation: Situation, steady: float) -> int:
    """Trips beyond the steady hours are all planned again, which takes more moves than mending a few."""
    units = sum(vehicle["count"] for vehicle in situation.scenario.vehicles)
    later = sum(not situation.is_near(trip, steady) for trip in situation.before)
    return min(200_000, 4_000 + 400 * units) + min(300_000, 2_500 * later)


def _result(after: Situation, reason: str, work: int, stop: _core.Stop) -> Result:
    problem, core_plan = problem_of(after.scenario), to_core(after.scenario, after.as_planned)
    bound = _core.Bound(problem)
    interruptible(lambda: bound.tighten(core_plan, work, stop), stop)
    ids = [trip.id for trip in after.as_planned.trips]
    return result_of(after.scenario, core_plan, upper_bound=bound.value, stop_reason=reason, ids=ids)


def _ids_by_kind(plan: Plan, changes: Changes) -> dict[str, Any]:
    ids = {
        kind: tuple(c.trip for c in changes.trips if c.kind == kind) for kind in _CHANGES if kind != "kept"
    }
    others = {*ids["changed"], *ids["new"]}
    return ids | {"kept": tuple(trip.id for trip in plan.trips if trip.id not in others)}
