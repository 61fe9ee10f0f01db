"""A search around trips that are settled, and what it finds joined to their plan."""

from hadr import _core
from hadr.model.awaits import moved_awaits


def closed(problem: _core.Problem, plan: _core.Plan) -> _core.Plan:
    """Return its trips at their likely times, as ones that a search must keep and may not load."""
    trips = plan.trips
    for trip in trips:
        trip.kept = trip.closed = True
    for trip, times in zip(trips, _core.forecast(problem, plan) if plan.awaits else (), strict=False):
        trip.depart = times.leaves
    return _core.Plan(trips)


def left_over(problem: _core.Problem, plan: _core.Plan) -> _core.Problem:
    """Return the problem less the plan's cargo, and with sure needs."""
    stock, demand, money = problem.stock_rows, problem.demand_rows, problem.budget
    for row in demand:
        row.quantity_sd = 0
    for shipment in plan.shipments:
        money -= shipment.quantity * stock[shipment.stock].price
        for used in (stock[shipment.stock], demand[shipment.demand]):
            rest = used.quantity - shipment.quantity
            used.quantity = rest if rest > 1e-6 * used.quantity else 0
    return problem.replace(stock=stock, demand=demand, budget=max(money, 0))


def joined(
    plan: _core.Plan, more: _core.Plan, trips: dict[int, _core.Trip], *, loaded: bool = True
) -> _core.Plan:
    """Return the plan and these trips of another. Unless they are `loaded`, their shipments carry nothing."""
    places = {index: place for place, index in enumerate(trips, len(plan.trips))}
    cargo = [
        _core.Shipment(s.stock, s.demand, s.quantity * loaded, [places[trip] for trip in s.trips])
        for s in more.shipments
        if all(trip in places for trip in s.trips)
    ]
    awaits = moved_awaits(more.awaits, places)
    return _core.Plan([*plan.trips, *trips.values()], plan.shipments + cargo, plan.awaits + awaits)
