"""Algorithm 2: times and cargo for fixed dispatches, by a homotopy on the late tolerance zeta."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from hadr import _core
from hadr.model.arguments import PlanLike, ScenarioLike, as_plan, as_scenario
from hadr.model.evaluation import require_feasible
from hadr.model.options import whole_option
from hadr.model.plan import Plan, from_core
from hadr.model.scenario import Scenario
from hadr.paper.network import MOST_ZETA, Network, require_probability, require_zeta

ETA_H = 0.99
STEPS = 12
_MOST_STEPS = 1000
_LEAST_ZETA = 1e-6  # hours


@dataclass(frozen=True)
class HomotopyStep:
    """The optimum at one zeta, and its R at that zeta. A zeta of 0 leaves the scenario's own lateness."""

    zeta: float
    reliability: float
    plan: Plan


def starting_times(scenario: ScenarioLike, plan: PlanLike, *, eta_h: float = ETA_H) -> dict[str, float]:
    """Return the departure of each trip at which every feeder is in with probability `eta_h`."""
    scenario, plan = as_scenario(scenario), as_plan(plan)
    trips = confident_trips(Network(scenario), require_feasible(scenario, plan).trips, eta_h)
    return {trip.id: moved.depart for trip, moved in zip(plan.trips, trips, strict=True)}


def starting_cargo(scenario: ScenarioLike, plan: PlanLike, *, eta_h: float = ETA_H) -> Plan:
    """Return the plan's trips at their starting times, with the cargo of eq-ho7."""
    scenario, plan = as_scenario(scenario), as_plan(plan)
    start = ideal_plan(Network(scenario), require_feasible(scenario, plan).trips, eta_h, _core.Stop())
    return _named_as(plan, scenario, start)


def starting_zeta(scenario: ScenarioLike, plan: PlanLike, *, eta_h: float = ETA_H) -> float:
    """Return the least zeta at which all starting cargo is delivered with probability `eta_h`."""
    scenario, plan = as_scenario(scenario), as_plan(plan)
    network = Network(scenario)
    start = ideal_plan(network, require_feasible(scenario, plan).trips, eta_h, _core.Stop())
    return _starting_zeta(network, start, eta_h)


def optimize(scenario: ScenarioLike, plan: PlanLike, *, zeta: float = 0) -> Plan:
    """Return the local maximum in times and cargo that NLopt reaches from the plan: optimize^s.

    Late cargo is valued as if no late tolerance were below `zeta`.
    """
    scenario, plan = as_scenario(scenario), as_plan(plan)
    require_zeta(zeta)
    network, start = Network(scenario), require_feasible(scenario, plan)
    tuned = _core.tune(network.problem, start, network.bounds(start.trips), zeta, _core.Stop())
    return _named_as(plan, scenario, tuned)


def homotopy(
    scenario: ScenarioLike, plan: PlanLike, *, eta_h: float = ETA_H, steps: int = STEPS
) -> tuple[HomotopyStep, ...]:
    """Return the path of Algorithm 2 for the plan's dispatches. Its last step holds the result.

    The plan's own times and cargo play no part.
    """
    scenario, plan = as_scenario(scenario), as_plan(plan)
    steps = whole_option("steps", steps, 1, _MOST_STEPS)
    path = follow_path(Network(scenario), require_feasible(scenario, plan).trips, _core.Stop(), eta_h, steps)
    return tuple(HomotopyStep(s.zeta, s.reliability, _named_as(plan, scenario, s.plan)) for s in path)


def follow_path(
    network: Network, trips: Sequence[_core.Trip], stop: _core.Stop, eta_h: float = ETA_H, steps: int = STEPS
) -> list[_core.HomotopyStep]:
    start = ideal_plan(network, trips, eta_h, stop)
    zeta = _starting_zeta(network, start, eta_h)
    return _core.homotopy(network.problem, start, network.bounds(trips), zeta, steps, stop)


def confident_trips(network: Network, trips: Sequence[_core.Trip], confidence: float) -> list[_core.Trip]:
    """Return the trips, each waiting for all that comes to its base: eq-ho1 to eq-ho5.

    Stock on its way is waited for like a feeder, unless it is expected after the last deadline.
    """
    require_probability("eta_h", confidence)
    ready = [0.0] * len(network.nodes)
    for stock in network.stock:
        if stock.quantity > 0 and stock.available.mean() < network.problem.latest_deadline():
            ready[stock.node] = max(ready[stock.node], stock.available.quantile(confidence) + stock.handling)
    timed = list(trips)
    for index in sorted(
        range(len(trips)), key=lambda i: network.levels[network.routes[trips[i].route].origin]
    ):
        trip = trips[index]
        route = network.routes[trip.route]
        depart = max(network.available(trip), ready[route.origin])
        ready[route.to] = max(ready[route.to], depart + network.transfer_time(trip.route, confidence))
        timed[index] = trip.leaving_at(depart)
    return timed


def ideal_plan(network: Network, trips: Sequence[_core.Trip], eta_h: float, stop: _core.Stop) -> _core.Plan:
    """Return the trips at their starting times, loaded as if each leg succeeded with probability `eta_h`.

    That is eq-ho7: the cargo program of a network whose trips take no time, and get through that often.
    """
    timed = confident_trips(network, trips, eta_h)
    data = network.problem.data
    routes, demand = data.routes, data.demand
    instant = _core.TravelTime.fixed(0)
    for route in routes:
        route.travel, route.passable = instant, route.passable * eta_h
    last = max((trip.depart for trip in timed), default=0.0)
    for row in demand:
        row.deadline = max(row.deadline, last)
    data.routes, data.demand = routes, demand
    return _core.load(_core.Problem(data), timed, stop=stop)


def _starting_zeta(network: Network, start: _core.Plan, eta_h: float) -> float:
    """Solve eq-ho6 for the delivery that needs the most lenience."""
    from scipy.optimize import brentq

    trips = start.trips
    slacks: dict[int, float] = {}
    for shipment in start.shipments:
        if chain := shipment.trips:
            last = trips[chain[-1]]
            slack = network.demand[shipment.demand].deadline - last.depart
            slacks[last.route] = min(slack, slacks.get(last.route, math.inf))

    def surplus(log_zeta: float, route: int) -> float:
        lateness = _core.Lateness(math.exp(log_zeta))
        return network.laws[route].on_time_untabulated(slacks[route], lateness) - eta_h

    least, most = math.log(_LEAST_ZETA), math.log(MOST_ZETA / 2)
    found = least
    for route in slacks:
        if surplus(found, route) < 0:
            found = brentq(surplus, found, most, args=(route,)) if surplus(most, route) > 0 else most
    return math.exp(found) if found > least else 0.0


def _named_as(plan: Plan, scenario: Scenario, changed: _core.Plan) -> Plan:
    return from_core(scenario, changed, [trip.id for trip in plan.trips])
