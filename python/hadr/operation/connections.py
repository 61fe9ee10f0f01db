"""Whether each trip's cargo will be there when it leaves."""

from collections.abc import Container, Iterator
from functools import cache

from hadr import _core
from hadr.model.evaluation import boarding_chances
from hadr.operation.arrivals import SURELY

HARDLY = 1 - SURELY  # cargo with no greater chance than this almost surely does not come


def boardings(problem: _core.Problem, plan: _core.Plan) -> Iterator[tuple[_core.Shipment, int, float]]:
    """Yield each shipment with each of its trips, and the chance that it is aboard when that trip leaves."""
    trips = plan.trips
    itinerary = _core.Itinerary(problem, trips)
    played = boarding_chances(_core.forecast(problem, plan)) if problem.reacts() else None

    @cache
    def from_stock(row: int, onward: int, due: float) -> float:
        stock = problem.stock(row)
        if played is not None:
            return stock.passable * played.get((onward, _core.NO_TRIP, row), 1)
        return stock.passable * stock.available.cdf(due - stock.handling)

    @cache
    def from_trip(trip: int, stop: int, onward: int) -> float:
        arrival = itinerary.arrival(trip, stop)
        is_ready = arrival.ready_by(trips[onward].depart) if played is None else played[onward, trip, -1]
        return arrival.passable * is_ready

    for shipment in plan.shipments:
        chance = 1.0
        for link in itinerary.links(shipment)[:-1]:
            trip, onward = link.trip, link.onward
            if trip == _core.NO_TRIP:
                chance *= from_stock(shipment.stock, onward, itinerary.due(link))
            else:
                chance *= from_trip(trip, link.stop, onward)
            yield shipment, onward, chance


def without_hopeless_cargo(problem: _core.Problem, plan: _core.Plan, held: Container[int]) -> _core.Plan:
    """Take the cargo off each trip that will almost surely leave empty, unless it is `held`."""
    hopeful = {trip for _, trip, chance in boardings(problem, plan) if chance > HARDLY}
    shipments = [s for s in plan.shipments if all(trip in hopeful or trip in held for trip in s.trips)]
    return _core.Plan(plan.trips, shipments, plan.awaits)
