"""Supply by a second way. A draft adds up its shipments, so it cannot see that one stands in for another.

So some trips are settled, and others are planned for the worlds in which those do worst. Then the cargo of
all is chosen on sampled worlds.
"""

from hadr import _core
from hadr.planning.closed_trips import closed, joined, left_over
from hadr.planning.effort import Effort
from hadr.planning.parameters import Hedges
from hadr.planning.state import State


def hedged(state: State, plan: _core.Plan, work: float) -> _core.Plan:
    """Return the plan with the cargo that is best for the aim."""
    work = max(work, Hedges.least_work)
    loaded = state.workers.run(_core.hedged, state.problem, plan, _core.Aim(), work, state.workers.stop)
    return state.workers.run(_core.tidy, state.problem, loaded)


def try_hedges(state: State, effort: Effort) -> None:
    """Go on until that has often gained nothing."""
    failures = 0
    while failures < Hedges.most_failures and state.plan.trips and state.goes_on(effort):
        before, moves = state.plan_score, Hedges.moves_per_stop * state.size + Hedges.least_moves
        if found := state.workers.run(_with_other_trips, state, _some_units(state, failures), moves):
            state.offer(hedged(state, found, Hedges.least_work))
        effort.spend(moves * (1 + min(state.size // 4, 10)))  # the cargo takes longer than the search
        failures = 0 if state.plan_score.reliability > before.reliability + 0.01 else failures + 1


def _some_units(state: State, failures: int) -> _core.Plan:
    """Return the best plan without the trips of a random unit or two. At first it has them all."""
    trips = state.plan.trips
    units = sorted({(trip.vehicle, trip.unit) for trip in trips})
    gone = state.random.sample(units, min(failures, len(units) - 1, state.random.randint(1, 2)))
    return _core.without(state.plan, [(t.vehicle, t.unit) in gone and not t.kept for t in trips])


def _with_other_trips(state: State, plan: _core.Plan, moves: int) -> _core.Plan | None:
    """The others are planned for all need, or else for what the settled trips leave."""
    problem = state.problem
    seen, start = _core.seen_with(problem, _core.outlook_of(problem, plan, 1)), closed(problem, plan)
    if len(plan.trips) < len(state.plan.trips) and state.random.random() < Hedges.share_left_over:
        seen = left_over(seen, plan)
    if _core.violations(seen, start):
        return None
    more = _core.improve(seen, start, state.seed(), moves, state.workers.stop)
    new = {index: trip for index, trip in enumerate(more.trips) if not trip.kept}
    both = joined(plan, more, new, loaded=False)
    return both if new and not _core.violations(problem, both) else None
