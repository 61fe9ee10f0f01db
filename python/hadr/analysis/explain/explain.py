"""Says why a plan's reliability is below 100, and what would help most."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from hadr import _core
from hadr.advice.hours import hours_limits
from hadr.advice.reach import OutOfTimeError
from hadr.analysis.dependencies import dependencies_of
from hadr.analysis.explain.asks import Race
from hadr.analysis.explain.causes import Diagnosis
from hadr.analysis.explain.explanation import (
    CAUSES,
    Connection,
    Deficiency,
    Explanation,
    IdleVehicle,
    UnusedStock,
)
from hadr.analysis.explain.fleet import fleet_worth
from hadr.analysis.explain.trip_limits import trip_limits
from hadr.analysis.explain.why import only_for, serving_first
from hadr.analysis.searcher import Searcher
from hadr.errors import InputError
from hadr.model.arguments import PlanLike, ScenarioLike, as_plan, as_scenario
from hadr.model.collector import collector_paused
from hadr.model.evaluation import boarding_chances, forecast, loaded, require_feasible
from hadr.model.options import number_option, thread_count, whole_option
from hadr.model.plan import Plan
from hadr.model.problem import ids_of, problem_of
from hadr.model.scenario import Scenario
from hadr.reading.near import Ids
from hadr.workers import interruptible

_MOST_ASKS = 100
_ROUNDING = 1e-6  # points, or a share of a quantity


def explain(
    scenario: ScenarioLike,
    plan: PlanLike,
    *,
    why: str | None = None,
    asks: int = 5,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Explanation:
    """Split what a feasible plan lacks into causes, and suggest up to `asks` changes.

    `why` is a node's id or name. The explanation then also says what serving that place first would take,
    and suggests the changes that help that place. With `asks=0` and no `why`, it is quick.
    `unfinished` names what `time_limit` cut short. If it is empty, a seed gives the same answer on any number
    of threads.
    """
    scenario, plan = as_scenario(scenario), as_plan(plan)
    stop = _core.Stop(math.inf if time_limit is None else number_option("time_limit", time_limit))
    searcher = Searcher(whole_option("seed", seed), thread_count(threads), stop)
    asks = whole_option("asks", asks, 0, _MOST_ASKS)
    rows = range(len(scenario.demand)) if why is None else _demand_at(scenario, why)
    plan = loaded(scenario, plan, stop)
    diagnosis = Diagnosis(scenario, require_feasible(scenario, plan, stop), stop)

    def with_searches(explanation: Explanation) -> Explanation:
        if why is not None:
            explanation = replace(explanation, why=serving_first(diagnosis, plan, rows, searcher))
            explanation = _noting("why", stop.requested(), explanation)
        if not asks or stop.requested():
            return _noting("asks", asks > 0, explanation)
        problem = diagnosis.problem if why is None else only_for(diagnosis, rows)
        race = Race(diagnosis, problem, rows, searcher)
        explanation = replace(explanation, asks=tuple(race.best_asks(asks)), search_gain=race.search_gain)
        if why is None:
            explanation = replace(
                explanation, fleet=tuple(fleet_worth(scenario, race.base_plan, explanation.asks, searcher))
            )
        return _noting("asks", race.is_unfinished or stop.requested(), explanation)

    explanation = _without_searches(diagnosis, plan)
    return interruptible(lambda: with_searches(explanation), stop)


def _noting(part: str, is_unfinished: bool, explanation: Explanation) -> Explanation:
    return replace(explanation, unfinished=(*explanation.unfinished, part)) if is_unfinished else explanation


@collector_paused()
def _without_searches(diagnosis: Diagnosis, plan: Plan) -> Explanation:
    deficiencies = sorted(diagnosis.deficiencies(), key=_neediest_first)
    losses: dict[str, list[float]] = defaultdict(list, {cause: [] for cause in CAUSES})
    for row in deficiencies:
        for cause, points in row.causes.items():
            losses[cause].append(points)
    explanation = Explanation(
        reliability=diagnosis.judged.score.reliability,
        cost=diagnosis.judged.score.cost,
        causes={cause: math.fsum(points) for cause, points in losses.items()},
        deficiencies=tuple(deficiencies),
        connections=tuple(sorted(_connections(diagnosis, plan), key=lambda link: -link.points)),
        idle_vehicles=tuple(_idle_vehicles(diagnosis)),
        unused_stock=tuple(_unused_stock(diagnosis)),
        dependencies=dependencies_of(diagnosis.scenario, plan),
        place_limits=diagnosis.place_limits,
        unfinished=("causes",) * (diagnosis.is_unfinished or diagnosis.is_unproven),
    )
    try:
        if explanation.causes["no_hours"] or any("no_hours" in row.also for row in deficiencies):
            explanation = replace(explanation, hours_limits=tuple(hours_limits(diagnosis.reach)))
        limits = trip_limits(diagnosis.scenario, diagnosis.plan, diagnosis.reach.allowance)
    except OutOfTimeError:
        return _noting("trip_limits", True, explanation)
    return replace(explanation, trip_limits=tuple(limits))


def _demand_at(scenario: Scenario, place: str) -> Sequence[int]:
    ids, names = ids_of(scenario, "nodes"), Ids(node["name"] for node in scenario.nodes if node["name"])
    nodes = [ids.index(place)]
    if nodes[0] < 0:
        name = names.find(place)
        nodes = [index for index, node in enumerate(scenario.nodes) if name and node["name"] == name]
    if not nodes:
        raise InputError(f"why is {place!r}, which is not in nodes.{ids.hint(place) or names.hint(place)}")
    if len(nodes) > 1:
        found = ", ".join(scenario.nodes[node]["id"] for node in nodes)
        raise InputError(f"why is {place!r}, the name of several nodes. Give one of their ids: {found}.")
    rows = [row for row in problem_of(scenario).demand_at(nodes[0]) if scenario.demand[row]["quantity"] > 0]
    if not rows:
        raise InputError(f"why is {place!r}, where nothing is needed. Give a node that has demand.")
    return rows


def _neediest_first(row: Deficiency) -> tuple[bool, float]:
    return row.expected > _ROUNDING * row.needed, -row.points


def _connections(diagnosis: Diagnosis, plan: Plan) -> Iterator[Connection]:
    """Return each transfer with the points that its cargo would gain if that one were certain."""
    scenario, problem, trips = diagnosis.scenario, diagnosis.problem, diagnosis.plan.trips
    itinerary = _core.Itinerary(problem, trips)
    points: dict[Connection, float] = defaultdict(float)
    played = boarding_chances((times := forecast(scenario, plan)) or ())

    @cache
    def connection(
        stock: int | None, feeder: int, stop: int, onward: int, boards: int, due: float
    ) -> Connection:
        course = itinerary.course(onward)
        node = course.origin if boards == _core.AT_ORIGIN else course.stops[boards].node
        if stock is None:
            name, chance = plan.trips[feeder].id, itinerary.arrival(feeder, stop).ready_by(course.depart)
        else:
            row = problem.stock(stock)
            name, chance = scenario.stock[stock]["id"], row.available.cdf(due - row.handling)
        if times is not None:
            chance = played.get((onward, feeder, -1 if stock is None else stock), 1)
        return Connection(
            name, plan.trips[onward].id, scenario.nodes[node]["id"], chance, 0, stock is not None
        )

    for shipment, chance in zip(diagnosis.plan.shipments, diagnosis.judged.chances, strict=True):
        links = [
            connection(
                shipment.stock if link.trip == _core.NO_TRIP else None,
                link.trip,
                link.stop,
                link.onward,
                link.boards,
                itinerary.due(link),
            )
            for link in itinerary.links(shipment)[:-1]
        ]
        at_stake = problem.points(shipment.demand) * shipment.quantity * chance.passable * chance.on_time
        for link in links:
            others = math.prod(other.chance for other in links if other is not link)
            points[link] += at_stake * others * (1 - link.chance)
    return (replace(link, points=gain) for link, gain in points.items() if gain > _ROUNDING)


def _idle_vehicles(diagnosis: Diagnosis) -> Iterator[IdleVehicle]:
    """A unit that has no trips left, such as one that broke down, is not idle."""
    busy = {(trip.vehicle, trip.unit) for trip in diagnosis.plan.trips}
    for index, row in enumerate(diagnosis.scenario.vehicles):
        units = enumerate(diagnosis.problem.vehicle(index).units)
        if idle := tuple(
            number + 1 for number, unit in units if unit.max_trips and (index, number) not in busy
        ):
            yield IdleVehicle(row["id"], row["base"], idle)


def _unused_stock(diagnosis: Diagnosis) -> Iterator[UnusedStock]:
    for row, taken in zip(diagnosis.scenario.stock, diagnosis.taken, strict=True):
        if (left := row["quantity"] - taken) > _ROUNDING * row["quantity"]:
            yield UnusedStock(row["id"], row["node"], row["commodity"], left)
