"""The paper's formulae for one plan: objective, use of the fleet and deficiencies. They take any scenario."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from hadr import _core
from hadr.errors import InputError
from hadr.model.arguments import PlanLike, ScenarioLike, as_plan, as_scenario
from hadr.model.evaluation import feasible_judgement, loaded, require_feasible
from hadr.model.plan import Plan, to_core
from hadr.model.problem import ids_of, problem_of
from hadr.model.scenario import Scenario
from hadr.paper.network import require_zeta


@dataclass(frozen=True)
class Subgradient:
    """R and its slopes. At a kink, a chance has the slope of the side that leaves the cargo more time."""

    reliability: float
    by_depart: dict[str, float]  # points per hour, by trip id
    by_quantity: tuple[float, ...]  # points per unit, for each shipment


def subgradient(scenario: ScenarioLike, plan: PlanLike, *, zeta: float = 0) -> Subgradient:
    """Return the objective and its subgradient. The plan may pass its limits, but its chains must be whole.

    Late cargo is valued as if no late tolerance were below `zeta`.
    """
    scenario = as_scenario(scenario)
    plan = loaded(scenario, as_plan(plan))
    objective = objective_of(scenario, plan, zeta)
    departs, quantities = [trip.depart for trip in plan.trips], [s.quantity for s in plan.shipments]
    by_depart, by_quantity = np.empty(len(departs)), np.empty(len(quantities))
    reliability = objective.value(departs, quantities, by_depart, by_quantity)
    slopes = {trip.id: float(slope) for trip, slope in zip(plan.trips, by_depart, strict=True)}
    return Subgradient(reliability, slopes, tuple(map(float, by_quantity)))


def objective_of(scenario: Scenario, plan: Plan, zeta: float) -> _core.Objective:
    require_zeta(zeta)
    try:
        return _core.Objective(problem_of(scenario), to_core(scenario, plan), zeta)
    except ValueError:
        require_feasible(scenario, plan)  # which names the broken chain in the user's words
        raise


def transfer_probability(scenario: ScenarioLike, route: str, hours: float) -> float:
    """Return the probability that the route with this id takes no more than `hours`."""
    scenario = as_scenario(scenario)
    return problem_of(scenario).route(_index(scenario, "routes", route)).travel.cdf(hours)


def late_penalty(scenario: ScenarioLike, demand: str, hours: float) -> float:
    """Return psi: the share of its worth that cargo for this demand row keeps when it is `hours` late."""
    scenario = as_scenario(scenario)
    return problem_of(scenario).demand(_index(scenario, "demand", demand)).lateness(hours)


def contributions(scenario: ScenarioLike, plan: PlanLike) -> dict[str, float]:
    """Return the points that each trip's cargo earns. Cargo counts on every trip that it rides."""
    scenario, plan = as_scenario(scenario), as_plan(plan)
    return {
        t.id: load.contribution for t, load in zip(plan.trips, _judged(scenario, plan).loads, strict=True)
    }


def load_factors(scenario: ScenarioLike, plan: PlanLike) -> dict[str, float]:
    """Return, for each trip, the larger of its shares of weight and of volume: cu1 to cu3."""
    scenario, plan = as_scenario(scenario), as_plan(plan)
    return {t.id: load.load_factor for t, load in zip(plan.trips, _judged(scenario, plan).loads, strict=True)}


def average_load_factor(scenario: ScenarioLike, plan: PlanLike) -> float:
    """Return the mean over the vehicles that are dispatched, or 0 if none is: cu4."""
    return fmean(load_factors(scenario, plan).values() or [0.0])


def parallel_dispatches(scenario: ScenarioLike, plan: PlanLike) -> dict[tuple[str, str], tuple[str, ...]]:
    """Return the trips between each origin and destination that have more than one: cu5 to cu7."""
    scenario, plan = as_scenario(scenario), as_plan(plan)
    problem, between = problem_of(scenario), defaultdict(list)
    for trip, core_trip in zip(plan.trips, require_feasible(scenario, plan).trips, strict=True):
        way = _core.with_stops(problem, core_trip)
        between[scenario.nodes[way.origin]["id"], scenario.nodes[way.stops[-1].node]["id"]].append(trip.id)
    return {ends: tuple(trips) for ends, trips in between.items() if len(trips) > 1}


def ceiling(scenario: ScenarioLike) -> float:
    """Return the best R when every chance is 1 and only stock limits."""
    scenario = as_scenario(scenario)
    return _core.ceiling(problem_of(scenario))


def unsatisfied_demand(scenario: ScenarioLike, plan: PlanLike) -> dict[str, float]:
    """Return the quantity that is not shipped, for each demand row: eq-unsat."""
    scenario, plan = as_scenario(scenario), as_plan(plan)
    rows = zip(scenario.demand, _judged(scenario, plan).shipped, strict=True)
    return {row["id"]: max(row["quantity"] - shipped, 0.0) for row, shipped in rows}


def deficiencies(scenario: ScenarioLike, plan: PlanLike) -> dict[str, float]:
    """Return the points that each demand row falls short by. They sum to 100 - R."""
    scenario, plan = as_scenario(scenario), as_plan(plan)
    points = problem_of(scenario).points
    rows = enumerate(zip(scenario.demand, _judged(scenario, plan).served, strict=True))
    return {row["id"]: points(index) * max(row["quantity"] - served, 0.0) for index, (row, served) in rows}


def deficiency_causes(scenario: ScenarioLike, plan: PlanLike) -> dict[str, float]:
    """Split 100 - R into the paper's three causes.

    `stock` lies above the ceiling, `fleet` is what else is not shipped, and `time` is what cargo loses to
    chances below 1.
    """
    scenario, plan = as_scenario(scenario), as_plan(plan)
    problem, judged = problem_of(scenario), _judged(scenario, plan)
    top, reliability = _core.ceiling(problem), judged.score.reliability
    at_risk = enumerate(zip(judged.shipped, judged.served, strict=True))
    time = sum(problem.points(index) * (shipped - served) for index, (shipped, served) in at_risk)
    return {"stock": 100 - top, "time": time, "fleet": max(top - reliability - time, 0.0)}


def _judged(scenario: Scenario, plan: Plan) -> _core.Evaluation:
    return feasible_judgement(scenario, plan)


def _index(scenario: Scenario, table: str, name: str) -> int:
    ids = ids_of(scenario, table)
    if (index := ids.index(name)) < 0:
        raise InputError(f"{name!r} is not an id in {table}.{ids.hint(name)}")
    return index
