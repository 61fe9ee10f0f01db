"""Prunes hopeless routes, and lays out the decisions that are left."""

import math
from dataclasses import dataclass
from itertools import pairwise

from hadr.model.arguments import ScenarioLike, as_scenario
from hadr.model.scenario import Scenario
from hadr.paper.network import DEPOT, FORWARD, SUPPLIER, Network, require_probability

ETA_C = 0.3


@dataclass(frozen=True)
class Layer:
    """One vehicle's decision: a route id, or None for staying at base."""

    vehicle: str
    unit: int
    choices: tuple[str | None, ...]


@dataclass(frozen=True)
class DecisionGraph:
    """A start vertex, then a layer per vehicle from the forward bases up. Each path is a configuration."""

    layers: tuple[Layer, ...]

    @property
    def vertices(self) -> int:
        return sum(self._widths)

    @property
    def edges(self) -> int:
        return sum(upper * lower for upper, lower in pairwise(self._widths))

    @property
    def paths(self) -> int:
        return math.prod(self._widths)

    @property
    def _widths(self) -> list[int]:
        return [1, *(len(layer.choices) for layer in self.layers)]


def preprocess(scenario: ScenarioLike, *, eta_c: float = ETA_C) -> dict[str, tuple[str, ...]]:
    """Return, for each vehicle row, the routes on which it can succeed with probability `eta_c`."""
    scenario = as_scenario(scenario)
    network = pruned(scenario, eta_c)
    return {
        row["id"]: tuple(map(network.route_id, routes))
        for row, routes in zip(scenario.vehicles, network.choices, strict=True)
    }


def decision_graph(scenario: ScenarioLike, *, eta_c: float = ETA_C) -> DecisionGraph:
    """Return the graph of the dispatch decisions that preprocessing leaves."""
    scenario = as_scenario(scenario)
    network = pruned(scenario, eta_c)
    return DecisionGraph(
        tuple(
            Layer(scenario.vehicles[v]["id"], unit + 1, (None, *map(network.route_id, network.choices[v])))
            for level in (FORWARD, DEPOT, SUPPLIER)
            for v in network.vehicles_on(level)
            for unit in network.units[v]
        )
    )


def pruned(scenario: Scenario, eta_c: float) -> Network:
    """Return the network without the dispatches that fail too often even if they leave at once.

    This is eq-tiA to eq-pre2, level by level: the last useful departure from a node is the deadline of the
    level above it.
    """
    require_probability("eta_c", eta_c)
    network = Network(scenario)
    last_departure = [-math.inf] * len(network.nodes)
    for level in (FORWARD, DEPOT, SUPPLIER):
        vehicles = network.vehicles_on(level)
        routes = {route for vehicle in vehicles for route in network.choices[vehicle]}
        latest = {route: _latest_departure(network, route, last_departure, eta_c) for route in routes}
        for vehicle in vehicles:
            viable = [r for r in network.choices[vehicle] if latest[r] >= network.earliest(vehicle) - 1e-9]
            network.choices[vehicle] = viable
            base = network.vehicles[vehicle].base
            last_departure[base] = max([last_departure[base], *(latest[route] for route in viable)])
    return network


def _latest_departure(network: Network, route: int, last_departure: list[float], eta_c: float) -> float:
    """Return the last time from which cargo makes a deadline or a next trip with probability `eta_c`."""
    row = network.routes[route]
    if row.passable <= eta_c:
        return -math.inf
    needed = eta_c / row.passable
    rows = {
        (network.demand[demand].deadline, network.demand[demand].lateness.zeta()): demand
        for demand in network.problem.demand_at(row.to)
        if network.demand[demand].quantity > 0
    }
    return max(
        [
            last_departure[row.to] - network.transfer_time(route, needed),
            *(_latest_delivery(network, route, demand, needed) for demand in rows.values()),
        ]
    )


def _latest_delivery(network: Network, route: int, demand: int, needed: float) -> float:
    from scipy.optimize import brentq

    need = network.demand[demand]
    punctual = need.deadline - network.laws[route].quantile(needed)  # V is at least F
    if need.lateness.reach() == 0 or network.on_time(route, demand, punctual) <= needed:
        return punctual
    hopeless = need.deadline + need.lateness.reach() + 1
    return float(brentq(lambda depart: network.on_time(route, demand, depart) - needed, punctual, hopeless))
