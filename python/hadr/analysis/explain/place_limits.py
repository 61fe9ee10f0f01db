"""Finds out what the limits of nodes cost, by a short search without them."""

import math
from typing import NamedTuple

from hadr import _core
from hadr.analysis.explain.explanation import PlaceLimit
from hadr.model.problem import problem_of
from hadr.model.scenario import Scenario
from hadr.workers import interruptible

_MOVES = 2000
_LEAST_POINTS = 0.1
_COLUMNS = {_core.Rule.arrivals_per_hour: "arrivals_per_hour", _core.Rule.node_max_weight: "max_weight"}


class Unlimited(NamedTuple):
    limits: tuple[PlaceLimit, ...]  # that its plan passes
    more: dict[int, float]  # by demand row, the quantity that it adds on time


def without_place_limits(scenario: Scenario, plan: _core.Plan, stop: _core.Stop) -> Unlimited:
    problem = problem_of(scenario)
    if not problem.limits_places():
        return Unlimited((), {})
    nodes = problem.nodes
    for node in nodes:
        node.arrivals_per_hour, node.max_weight = _core.ANY_NUMBER, math.inf
    unlimited = problem.replace(nodes=nodes)
    best = interruptible(lambda: _core.improve(problem, plan, 0, _MOVES, stop), stop)
    free = interruptible(lambda: _core.improve(unlimited, best, 0, _MOVES, stop), stop)
    before, after = (_core.evaluate(problem, each) for each in (best, free))
    if (gain := after.score.reliability - before.score.reliability) < _LEAST_POINTS:
        return Unlimited((), {})
    passed = {(int(v.amount), _COLUMNS[v.rule]): None for v in after.violations if v.rule in _COLUMNS}
    limits = tuple(PlaceLimit(scenario.nodes[node]["id"], column, gain) for node, column in passed)
    pairs = enumerate(zip(before.served, after.served, strict=True))
    return Unlimited(limits, {row: new - old for row, (old, new) in pairs if limits and new > old})
