"""Plays whole operations with hadr in the loop, beside the first plan and one that is made with hindsight."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from random import Random
from statistics import fmean, stdev
from typing import Any, NamedTuple

from hadr import _core
from hadr.analysis.replan import Operation
from hadr.analysis.world import World
from hadr.columns import ROUTES
from hadr.display.names import day_number
from hadr.errors import InputError
from hadr.model.options import number_option, whole_option
from hadr.model.plan import Plan
from hadr.model.problem import problem_of, routes_of
from hadr.model.risks import names_in, routes_named
from hadr.model.scenario import Row, Scenario, clock_of, given_tables
from hadr.operation.luck import Luck, Passage
from hadr.planning.search import search
from hadr.reading import laws

_ITERATIONS = 500  # of one decision
_HINDSIGHT = 20  # times the iterations of one decision
_MINUTE = 1 / 60
_MOST_ROUTES = 200_000  # with hindsight. With more, each route keeps the time of its first day
_NOT_OF_A_FIXED_TIME = {
    *laws.SHAPE_COLUMNS,
    "distribution",
    "cycle",
    "passable",
    "polyline",
    "detour_for",
    "id",
}
_NOT_OF_KNOWN_STOCK = {"available_sd", "available_samples", "passable", "route", "departed", "not_before"}


class Episode(NamedTuple):
    """The points of one world."""

    replanned: float
    first_plan: float
    hindsight: float
    decisions: int
    served: frozenset[str]  # the places that got anything in time


class Gain(NamedTuple):
    """Means over the same worlds, in points."""

    first_plan: float
    gain: float  # of replanning over the first plan
    gain_standard_error: float
    hindsight: float
    gap: float  # from replanning to hindsight
    decisions: float  # in one run


def episodes(
    scenario: Scenario,
    plan: Plan,
    runs: int,
    seed: int,
    processes: int,
    every: float | None,
    iterations: int | None,
) -> list[Episode]:
    """Decide every so many hours, or else at each piece of news."""
    if every is not None and number_option("every", every) < _MINUTE:
        raise InputError(
            f"every is {every:g} hours, but must be a minute or more. Leave it out to decide at each event."
        )
    moves = _ITERATIONS if iterations is None else whole_option("iterations", iterations)
    play, random = partial(_episode, scenario, plan, every, moves), Random(seed)
    seeds = [random.getrandbits(48) for _ in range(runs)]
    if min(processes, runs) == 1:
        return list(map(play, seeds))
    from hadr.analysis.processes import LocalProcesses

    with LocalProcesses(processes) as executor:
        return list(executor.map(play, seeds))


def gain_of(played: Sequence[Episode]) -> Gain:
    replanned, first_plan, hindsight, decisions = map(fmean, zip(*(each[:4] for each in played), strict=True))
    error = standard_error([each.replanned - each.first_plan for each in played])
    return Gain(first_plan, replanned - first_plan, error, hindsight, hindsight - replanned, decisions)


def standard_error(points: Sequence[float]) -> float:
    return stdev(points) / math.sqrt(len(points)) if len(points) > 1 else 0


def _episode(scenario: Scenario, plan: Plan, every: float | None, iterations: int, seed: int) -> Episode:
    fixed, world = (World(scenario, plan, seed=seed) for _ in range(2))
    fixed.run()
    operation, decisions = Operation(scenario, plan, complete=True), 0
    while True:
        news = world.step() if every is None else world.run(every * (decisions + 1))
        if world.is_over:
            break
        operation.log(news)
        world.follow(operation.decide(now=world.now, iterations=iterations, seed=seed))
        decisions += 1
    (points, places), first = world.delivered(), fixed.points
    best = max(points, first, _with_hindsight(scenario, Luck(scenario, seed), _HINDSIGHT * iterations))
    return Episode(points, first, best, decisions, frozenset(node for node, got in places.items() if got > 0))


def _with_hindsight(scenario: Scenario, luck: Luck, iterations: int) -> float:
    """Return the reliability of a plan that knows the risks, the stock, and each road's time by day."""
    tables = given_tables(scenario)
    stock = [
        _without(given, _NOT_OF_KNOWN_STOCK) | {"id": row["id"], "available": comes}
        for given, row in zip(tables["stock"], scenario.stock, strict=True)
        if (comes := luck.arrival(row["id"])) < math.inf
    ]
    risks = [
        given | {"chance": 1, "via": via}
        for given, row in zip(tables["risks"], scenario.risks, strict=True)
        if luck.happens(row["id"]) and ((via := _via(scenario, row)) or not row["via"])
    ]
    known = scenario.replace(stock=stock, routes=list(_known_routes(scenario, luck)), risks=risks)
    plan = search(problem_of(known), iterations=iterations)[0]
    return min(_core.evaluate(problem_of(known), plan).score.reliability, 100.0)


def _known_routes(scenario: Scenario, luck: Luck) -> Iterator[dict[str, Any]]:
    """Yield a row for each route and day. Its `via` tells the row that it came from."""
    problem, clock, given = problem_of(scenario), clock_of(scenario), given_tables(scenario)[ROUTES.name]
    hours = range(math.ceil(problem.horizon()) + 1)
    starts = sorted({day_number(clock, hour): hour for hour in reversed(hours)}.values())
    for index, cells in enumerate(given):
        row, route = routes_of(scenario)[index], problem.route(index)
        is_whole = row["max_trips"] is not None or len(given) * len(starts) > _MOST_ROUTES
        for start, end in [(0, math.inf)] if is_whole else zip(starts, [*starts[1:], math.inf], strict=True):
            law = route.travel
            passage = Passage(
                row["from"], row["to"], row["id"], start, law.mean(), law.quantile, route.passable
            )
            opens, closes = max(start, route.opens), min(end - _MINUTE, route.closes)
            window = {"opens": opens or None, "closes": closes if closes < math.inf else None}
            known = {"mean": luck.hours(passage), "sd": 0, "via": f"row-{index}"}
            is_open = opens <= closes and luck.is_open(passage)
            yield _without(cells, _NOT_OF_A_FIXED_TIME) | known | (window if is_open else {"max_trips": 0})


def _via(scenario: Scenario, risk: Row) -> str:
    routes = routes_of(scenario)
    named = (index for word in names_in(routes, risk["via"]) for index in routes_named(routes, word))
    return " ".join(f"row-{index}" for index in named if index < len(scenario.routes))


def _without(cells: dict[str, Any], names: set[str]) -> dict[str, Any]:
    return {name: cell for name, cell in cells.items() if name not in names}
