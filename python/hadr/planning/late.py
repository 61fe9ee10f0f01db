"""Late is better than never: sends need that a finished plan leaves open, with what that plan leaves over."""

from hadr import _core
from hadr.model.awaits import moved_awaits
from hadr.model.repeats import hours_to_next
from hadr.model.scenario import Scenario
from hadr.planning.search import search
from hadr.workers import interruptible


def with_late_cargo(
    scenario: Scenario,
    problem: _core.Problem,
    plan: _core.Plan,
    moves: int,
    stop: _core.Stop,
    *,
    seed: int,
    threads: int,
) -> _core.Plan:
    """Return the plan with more cargo and trips, which arrive within `grace`. It is no less reliable."""
    late = _with_grace(scenario, problem)
    if stop.requested() or not _is_open(_left_over(late, plan)):
        return plan
    least = _reliability(problem, plan) - _core.POINT_TOLERANCE
    filled = interruptible(lambda: _core.load_around(late, plan, stop), stop)
    plan = _core.Plan(plan.trips, _arriving(late, plan, filled.shipments), plan.awaits)

    start, rest = _closed(problem, plan), _left_over(late, plan)
    if not _is_open(rest) or _core.violations(rest, start):
        return plan
    more = search(rest, start, iterations=moves, seed=seed, threads=threads, stop=stop)[0]
    last = {(trip.vehicle, trip.unit): trip.depart for trip in sorted(start.trips, key=lambda t: t.depart)}
    new = [(index, trip) for index, trip in enumerate(more.trips) if not trip.kept]
    # A trip in a gap between two others may delay the second.
    at_the_end = [
        (index, trip) for index, trip in new if trip.depart > last.get((trip.vehicle, trip.unit), -1)
    ]
    for trips in (new, at_the_end):
        joined = _joined(plan, more, dict(trips))
        if not _core.violations(problem, joined) and _reliability(problem, joined) >= least:
            return joined
    return plan


def _with_grace(scenario: Scenario, problem: _core.Problem) -> _core.Problem:
    """A missed day of a need that repeats lapses when the next one is due."""
    demand = problem.demand_rows
    for row, hours in zip(demand, hours_to_next(scenario.demand), strict=True):
        row.deadline += min(scenario.settings["grace"], hours)
        row.lateness, row.min_share = _core.Lateness(), 0
    return problem.replace(demand=demand)


def _left_over(problem: _core.Problem, plan: _core.Plan) -> _core.Problem:
    """Return the problem less the plan's cargo."""
    stock, demand, money = problem.stock_rows, problem.demand_rows, problem.budget
    for shipment in plan.shipments:
        money -= shipment.quantity * stock[shipment.stock].price
        for row in (stock[shipment.stock], demand[shipment.demand]):
            rest = row.quantity - shipment.quantity
            row.quantity = rest if rest > 1e-6 * row.quantity else 0
    return problem.replace(stock=stock, demand=demand, budget=max(money, 0))


def _is_open(problem: _core.Problem) -> bool:
    return any(row.quantity and row.worth for row in problem.demand_rows) and _core.ceiling(problem) > 0


def _arriving(late: _core.Problem, plan: _core.Plan, shipments: list[_core.Shipment]) -> list[_core.Shipment]:
    """Return the plan's shipments, which come first in the list, and the others that will probably arrive."""
    chances = _core.evaluate(late, _core.Plan(plan.trips, shipments, plan.awaits), for_search=True).chances
    count = len(plan.shipments)
    return [
        s
        for index, (s, chance) in enumerate(zip(shipments, chances, strict=True))
        if index < count or chance.total() >= 0.5
    ]


def _closed(problem: _core.Problem, plan: _core.Plan) -> _core.Plan:
    """Return its trips at their likely times, as ones that a search must keep and may not load."""
    trips = plan.trips
    for trip in trips:
        trip.kept = trip.closed = True
    for trip, times in zip(trips, _core.forecast(problem, plan) if plan.awaits else (), strict=False):
        trip.depart = times.leaves
    return _core.Plan(trips)


def _joined(plan: _core.Plan, more: _core.Plan, trips: dict[int, _core.Trip]) -> _core.Plan:
    """Return the plan and these trips of another, with their cargo."""
    places = {index: place for place, index in enumerate(trips, len(plan.trips))}
    cargo = [
        _core.Shipment(s.stock, s.demand, s.quantity, [places[trip] for trip in s.trips])
        for s in more.shipments
        if all(trip in places for trip in s.trips)
    ]
    awaits = moved_awaits(more.awaits, places)
    return _core.Plan([*plan.trips, *trips.values()], plan.shipments + cargo, plan.awaits + awaits)


def _reliability(problem: _core.Problem, plan: _core.Plan) -> float:
    return _core.evaluate(problem, plan, for_search=True).score.reliability
