"""Which trips are too near their departure to be changed."""

from collections import defaultdict

from hadr import _core
from hadr.model.plan import Plan, to_core
from hadr.model.problem import ids_of, problem_of
from hadr.planning.live.arrivals import SURELY
from hadr.planning.live.changes import is_same
from hadr.planning.live.situation import Situation


def frozen_trips(situation: Situation, carrying_on: Plan, freeze: float) -> set[str]:
    """Return the trips within `freeze` hours that can leave as planned, and that have cargo to leave with."""
    planned, aboard = {trip.id: trip for trip in situation.before}, _expected_aboard(situation, carrying_on)
    return {
        trip.id
        for trip in carrying_on.trips
        if situation.is_near(trip, freeze)
        and is_same(planned[trip.id], trip)
        and aboard[trip.id] >= (1 - SURELY) * sum(situation.loads.get(trip.id, {}).values())
    }


def _expected_aboard(situation: Situation, carrying_on: Plan) -> dict[str, float]:
    """Return the quantity that is expected to be there for each trip, whatever becomes of it later."""
    scenario, problem = situation.scenario, problem_of(situation.scenario)
    going = dict(zip((t.id for t in carrying_on.trips), to_core(scenario, carrying_on).trips, strict=True))
    aboard: dict[str, float] = defaultdict(float)
    for shipment in situation.as_planned.shipments:
        stock = problem.stock(ids_of(scenario, "stock").index(shipment.stock))
        quantity, feeder = shipment.quantity * stock.passable, None
        for name in shipment.trips:
            if (trip := going.get(name)) is None:
                break
            if feeder is None:
                quantity *= stock.available.cdf(trip.depart - stock.handling)
            else:
                quantity *= problem.route(feeder.route).passable * _core.connection(problem, feeder, trip)
            aboard[name] += quantity
            feeder = trip
    return aboard
