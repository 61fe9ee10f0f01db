"""One place's case: the plan that serves it first, and the problem in which only it can gain."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from hadr import _core
from hadr.analysis.explain.causes import Diagnosis
from hadr.analysis.explain.explanation import Change, Why
from hadr.analysis.searcher import Searcher
from hadr.model.plan import Plan, from_core
from hadr.model.scenario import Scenario
from hadr.planning.given import Given

_MOVES_PER_TRIP = 300
_FEWEST_MOVES, _MOST_MOVES = 2_000, 20_000
_SHARE = 0.15  # of the time that is left, for each search
# The last per cent of what a place could get can cost the others far more than all the rest.
_ENOUGH = 0.99
_NOTICEABLE = 0.005  # a share of a demand row


def serving_first(diagnosis: Diagnosis, given: Plan, rows: Sequence[int], searcher: Searcher) -> Why:
    """Find the most that one node's rows can get, then the best plan that gives it to them."""
    scenario, problem, plan = diagnosis.scenario, diagnosis.problem, diagnosis.plan
    moves = min(max(_MOVES_PER_TRIP * len(plan.trips), _FEWEST_MOVES), _MOST_MOVES)
    selfish = searcher.run(_caring_for(problem, rows), plan, moves, _SHARE).plan
    most = _core.evaluate(problem, selfish).served
    promised = {row: _ENOUGH * most[row] for row in rows}
    if any(
        promised[row] - diagnosis.served[row] > _NOTICEABLE * problem.demand(row).quantity for row in rows
    ):
        promising = _promising(problem, promised)
        first, second = (searcher.run(promising, start, moves, _SHARE) for start in (plan, selfish))
        plan = second.plan if second.score.better_than(first.score) else first.plan

    judged, given_score = _core.evaluate(problem, plan), diagnosis.judged.score
    unbiased = given_score.reliability
    if plan is not diagnosis.plan:  # the same effort without the promise shows what searching alone gains
        searches = [searcher.run(problem, start, moves, _SHARE).score for start in (diagnosis.plan, plan)]
        unbiased = max(score.reliability for score in (given_score, judged.score, *searches))
    named = _named(scenario, given, plan)
    changes = {
        index: Change(row["id"], row["node"], row["commodity"], before, after)
        for index, (row, before, after) in enumerate(
            zip(scenario.demand, diagnosis.served, judged.served, strict=True)
        )
    }
    losers = [
        index
        for index, change in changes.items()
        if index not in rows
        and change.before - change.after > _NOTICEABLE * scenario.demand[index]["quantity"]
    ]
    losers.sort(key=lambda index: problem.points(index) * (changes[index].after - changes[index].before))
    needs = {scenario.demand[row]["id"] for row in rows}
    serving = {trip for shipment in named.shipments if shipment.demand in needs for trip in shipment.trips}
    return Why(
        node=scenario.demand[rows[0]]["node"],
        reliability=judged.score.reliability,
        cost=judged.score.cost,
        search_gain=unbiased - given_score.reliability,
        favour_cost=unbiased - judged.score.reliability,
        gains=tuple(changes[row] for row in rows),
        losses=tuple(changes[row] for row in losers),
        trips=tuple(trip.id for trip in named.trips if trip.id in serving),
        plan=named,
    )


def _named(scenario: Scenario, given: Plan, plan: _core.Plan) -> Plan:
    """Trips that are as they were keep their ids. The others get ids that the given plan never used."""
    plan, ids = Given.of(scenario, given, None, _core.Stop(math.inf)).named(plan)
    taken = {trip.id for trip in (*given.trips, *(given.past or Plan()).trips)}
    unused = (name for number in count(1) if (name := f"T{number}") not in taken)
    return replace(from_core(scenario, plan, [name or next(unused) for name in ids]), past=given.past)


def only_for(diagnosis: Diagnosis, rows: Sequence[int]) -> _core.Problem:
    """Return the problem in which every other row asks for just what the plan sends it."""
    demand = diagnosis.problem.demand_rows
    for index, row in enumerate(demand):
        if index not in rows:
            shipped = diagnosis.shipped[index]
            row.min_share = min(row.min_share * row.quantity / shipped, 100) if shipped else 0
            row.quantity = min(shipped, row.quantity)
    return diagnosis.problem.replace(demand=demand)


def _caring_for(problem: _core.Problem, rows: Sequence[int]) -> _core.Problem:
    demand = problem.demand_rows
    for index, row in enumerate(demand):
        row.min_share = 0
        row.worth = row.worth if index in rows else 0
    return problem.replace(demand=demand)


def _promising(problem: _core.Problem, expected: dict[int, float]) -> _core.Problem:
    demand = problem.demand_rows
    for index, quantity in expected.items():
        if quantity > 0:
            demand[index].min_share = min(100 * quantity / demand[index].quantity, 100)
    return problem.replace(demand=demand)
