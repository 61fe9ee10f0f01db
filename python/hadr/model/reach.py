"""Where goods can get to, and how soon at best, with each vehicle's windows but no rivalry for it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from hadr.model.problem import ids_of, problem_of, routes_of, routes_of_vehicle
from hadr.model.scenario import Scenario

LUCKY = 0.01  # the share of trips that are quicker than "at best"


@dataclass(frozen=True)
class Link:
    """A vehicle on one of its routes, which it can take at some time."""

    vehicle: int
    route: int
    to: str
    available: float


class Reach:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._problem = scenario, problem_of(scenario)
        self._quickest: dict[int, float] = {}
        self.links_from: dict[str, list[Link]] = defaultdict(list)
        for index, vehicle in enumerate(scenario.vehicles):
            self.links_from[vehicle["base"]] += self._links(index)

    def carries(self, link: Link, commodity: int) -> bool:
        """Say whether the link has the features and the room for one pack, or for anything at all."""
        goods, room = (
            self._scenario.commodities[commodity],
            self._scenario.vehicles[link.vehicle]["max_volume"],
        )
        least = (goods["pack"] or 1e-12) * (1 - 1e-9)
        return (
            self._problem.can_carry(link.vehicle, commodity)
            and least * goods["weight"] <= self._problem.max_weight(link.vehicle, link.route)
            and (room is None or least * goods["volume"] <= room)
        )

    def earliest(self, commodity: int, stock: list[int]) -> dict[str, float]:
        """Return the earliest arrival at each node that these stock rows can reach within `max_legs`."""
        scenario, nodes = self._scenario, ids_of(self._scenario, "nodes")
        arrival: dict[str, float] = {}
        ready: dict[str, float] = {}  # to leave again
        for index in stock:
            row, time = scenario.stock[index], self._problem.stock(index).available.quantile(LUCKY)
            arrival[row["node"]] = min(time, arrival.get(row["node"], math.inf))
            ready[row["node"]] = min(time + row["handling"], ready.get(row["node"], math.inf))
        improved = dict(ready)
        for _ in range(scenario.settings["max_legs"]):
            starts, improved = improved, {}
            for to, time in self._one_leg(commodity, starts):
                arrival[to] = min(time, arrival.get(to, math.inf))
                time += scenario.nodes[nodes.index(to)]["handling"]
                if time < ready.get(to, math.inf):
                    ready[to] = improved[to] = time
        return arrival

    def _one_leg(self, commodity: int, starts: dict[str, float]) -> Iterator[tuple[str, float]]:
        for node, ready in starts.items():
            for link in self.links_from[node]:
                time = max(ready, link.available)
                window = self._problem.window(link.vehicle, link.route, time)
                if window and self.carries(link, commodity):
                    yield link.to, max(time, window.first) + self._travel(link.route)

    def _travel(self, route: int) -> float:
        if route not in self._quickest:
            self._quickest[route] = self._problem.route(route).travel.quantile(LUCKY)
        return self._quickest[route]

    def _links(self, vehicle: int) -> Iterator[Link]:
        times = [unit.available for unit in self._problem.vehicle(vehicle).units if unit.max_trips]
        if not times:
            return
        available = max(0, min(times))
        for route in routes_of_vehicle(self._scenario, vehicle):
            row = routes_of(self._scenario)[route]
            if row["passable"] and row["max_trips"] != 0 and self._problem.window(vehicle, route, available):
                yield Link(vehicle, route, row["to"], available)
