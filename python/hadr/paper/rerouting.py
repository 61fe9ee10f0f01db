"""Algorithm 3's local search for the vehicles that contribute least: the next paths in the decision graph."""

from collections.abc import Iterator

from hadr import _core
from hadr.paper.solution import Solution


def reroutings(solution: Solution) -> Iterator[list[_core.Trip]]:
    """Yield the trips with one sent elsewhere, or with two destinations swapped, within the budget.

    The trips that earn least for their room come first.
    """
    network, trips = solution.network, solution.trips
    room = [network.problem.max_weight(trip.vehicle, trip.route) for trip in trips]
    order = sorted(range(len(trips)), key=lambda index: solution.contributions[index] / (room[index] or 1))
    for position, index in enumerate(order):
        here = network.routes[trips[index].route].to
        for route in network.choices[trips[index].vehicle]:
            if route == trips[index].route:
                continue
            changes = [{index: route}]
            changes += [
                {index: route, other: back}
                for other in order[position + 1 :]
                if network.routes[trips[other].route].to == network.routes[route].to != here
                for back in network.choices[trips[other].vehicle]
                if network.routes[back].to == here
            ]
            for routes in changes:
                changed = [
                    _core.Trip(trip.vehicle, trip.unit, routes.get(number, trip.route), trip.depart)
                    for number, trip in enumerate(trips)
                ]
                if network.fares(changed) <= network.budget:
                    yield changed
