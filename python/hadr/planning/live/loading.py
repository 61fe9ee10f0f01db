"""Loads trips around cargo that is to stay where it is."""

from collections.abc import Sequence

from hadr import _core


def load_around(
    problem: _core.Problem, trips: Sequence[_core.Trip], settled: Sequence[_core.Shipment], stop: _core.Stop
) -> _core.Plan:
    """Return `settled`, and the best further cargo for the stock, demand, room and money that it leaves."""
    judged = _core.evaluate(problem, _core.Plan(list(trips), list(settled)))
    data = problem.data
    stock, demand, vehicles = data.stock, data.demand, data.vehicles
    for source, taken in zip(stock, judged.taken, strict=True):
        source.quantity = _left(source.quantity, taken)
        data.budget = max(0, data.budget - taken * source.price)
    for need, shipped, served in zip(demand, judged.shipped, judged.served, strict=True):
        short = max(0, need.min_share * need.quantity - 100 * served)
        need.quantity = _left(need.quantity, shipped)
        need.min_share = min(100, short / need.quantity) if need.quantity else 0

    # Room is a vehicle's, so each trip gets a vehicle of its own.
    own_vehicles, own_trips = [], []
    for index, (trip, load) in enumerate(zip(trips, judged.loads, strict=True)):
        like = vehicles[trip.vehicle]
        weight = _left(problem.max_weight(trip.vehicle, trip.route), load.weight)
        room = (weight, _left(like.max_volume, load.volume))
        own_vehicles.append(_core.Vehicle(like.base, *room, routes=[trip.route], features=like.features))
        own_trips.append(_core.Trip(index, 0, trip.route, trip.depart))
    data.stock, data.demand, data.vehicles = stock, demand, own_vehicles

    quantities: dict[tuple[int, int, tuple[int, ...]], float] = {}
    for shipment in (*settled, *_core.load(_core.Problem(data), own_trips, stop=stop).shipments):
        key = (shipment.stock, shipment.demand, tuple(shipment.trips))
        quantities[key] = quantities.get(key, 0) + shipment.quantity
    shipments = [_core.Shipment(*key[:2], quantity, list(key[2])) for key, quantity in quantities.items()]
    return _core.Plan(list(trips), shipments)


def _left(limit: float, used: float) -> float:
    """What is only rounding would add a crumb to a trip, which would then count as reloaded."""
    return limit - used if used < limit * (1 - 1e-7) else 0
