"""Late is better than never: sends need that a finished plan leaves open, with what that plan leaves over."""

from collections.abc import Iterable, Sequence

from hadr import _core
from hadr.limits import HORIZON
from hadr.model.repeats import hours_to_next
from hadr.model.scenario import Scenario
from hadr.planning.closed_trips import closed, joined, left_over
from hadr.planning.search import search
from hadr.workers import interruptible


def with_late_cargo(
    last_times: Sequence[float],
    problem: _core.Problem,
    plan: _core.Plan,
    moves: int,
    stop: _core.Stop,
    *,
    seed: int,
    threads: int,
) -> _core.Plan:
    """Return the plan with more cargo and trips, which arrive by each row's last time. It is as reliable."""
    late = _with_grace(last_times, problem, plan)
    if stop.requested() or not _is_open(left_over(late, plan)):
        return plan
    least = _reliability(problem, plan) - _core.POINT_TOLERANCE
    filled = interruptible(lambda: _core.load_around(late, plan, stop), stop)
    plan = _core.Plan(plan.trips, _arriving(late, plan, filled.shipments), plan.awaits)

    start, rest = closed(problem, plan), left_over(late, plan)
    if not _is_open(rest) or _core.violations(rest, start):
        return plan
    more = search(rest, start, iterations=moves, seed=seed, threads=threads, stop=stop)[0]
    last = _last_departures(start.trips)
    new = [(index, trip) for index, trip in enumerate(more.trips) if not trip.kept]
    # A trip in a gap between two others may delay the second.
    at_the_end = [
        (index, trip) for index, trip in new if trip.depart > last.get((trip.vehicle, trip.unit), -1)
    ]
    for trips in (new, at_the_end):
        both = joined(plan, more, _up_to_the_last_load(more, dict(trips)))
        if not _core.violations(problem, both) and _reliability(problem, both) >= least:
            return both
    return plan


def _last_departures(trips: Iterable[_core.Trip]) -> dict[tuple[int, int], float]:
    return {(trip.vehicle, trip.unit): trip.depart for trip in sorted(trips, key=lambda trip: trip.depart)}


def _up_to_the_last_load(plan: _core.Plan, trips: dict[int, _core.Trip]) -> dict[int, _core.Trip]:
    """A trip whose feeder is not among these has no cargo. Its unit may still need it to get to the next."""
    loaded = {trip for each in plan.shipments if trips.keys() >= set(each.trips) for trip in each.trips}
    last = _last_departures(trips[index] for index in loaded)
    return {index: t for index, t in trips.items() if t.depart <= last.get((t.vehicle, t.unit), -1)}


def last_times(scenario: Scenario) -> list[float]:
    """A missed day of a need that repeats lapses when the next one is due."""
    gaps = zip(scenario.demand, hours_to_next(scenario.demand), strict=True)
    return [row["deadline"] + min(scenario.settings["grace"], hours) for row, hours in gaps]


def _with_grace(last_times: Sequence[float], problem: _core.Problem, plan: _core.Plan) -> _core.Problem:
    """A need that is a guess is sent its mean."""
    demand, shipped = problem.demand_rows, [0.0] * len(last_times)
    for shipment in plan.shipments:
        shipped[shipment.demand] += shipment.quantity
    for row, last_time, sent in zip(demand, last_times, shipped, strict=True):
        row.deadline = min(last_time, HORIZON)
        row.lateness, row.min_share = _core.Lateness(), 0
        row.quantity, row.quantity_sd = max(row.quantity, sent), 0
    return problem.replace(demand=demand, caution=0)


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


def _reliability(problem: _core.Problem, plan: _core.Plan) -> float:
    return _core.evaluate(problem, plan, for_search=True).score.reliability
