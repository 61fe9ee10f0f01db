"""What becomes of a plan if nobody plans again: a trip that cannot leave on time leaves later or never."""

import math
from collections.abc import Mapping, Set

from hadr import _core
from hadr._core import POINT_TOLERANCE
from hadr.operation.duties import broken_rules, earliest, part_of

Going = dict[int, _core.Trip]  # by position in the plan, the trips that go, each at its new time


def carry_on(problem: _core.Problem, plan: _core.Plan, fixed: Set[int]) -> tuple[_core.Plan, list[int]]:
    """Return a feasible plan, and each trip's position in `plan`. No late trip pushes a `fixed` one."""
    trips, going, disrupted = plan.trips, Going(), []
    for indices in _core.Itinerary(problem, trips).duties().values():
        duty = {index: trips[index] for index in indices}
        on_time = _on_time(problem, duty) if broken_rules(problem, list(duty.values())) else duty
        going |= on_time
        if len(on_time) < len(duty):
            disrupted.append((duty, on_time))

    def reliability(some: Going) -> float:
        return _core.evaluate(problem, part_of(plan, some), for_search=True).score.reliability

    for duty, on_time in disrupted:
        others = {index: trip for index, trip in going.items() if index not in duty}
        for firm in (on_time.keys(), on_time.keys() & fixed):
            later = others | _put_off(problem, duty, firm)
            if later != going and reliability(later) > reliability(going) + POINT_TOLERANCE:
                going = later
    rest, named = _core.within_limits(problem, part_of(plan, going)), iter(sorted(going))
    return rest, [next(index for index in named if going[index] == trip) for trip in rest.trips]


def _on_time(problem: _core.Problem, duty: Mapping[int, _core.Trip]) -> Going:
    """Return those of a unit's trips that can leave as planned."""
    going = Going()
    for index, trip in duty.items():
        if not broken_rules(problem, [*going.values(), trip]):
            going[index] = trip
    return going


def _put_off(problem: _core.Problem, duty: Mapping[int, _core.Trip], firm: Set[int]) -> Going:
    """Return those that can leave, each as soon as it can, while the `firm` ones keep their times."""
    going, order = Going(), list(duty)
    for position, (index, trip) in enumerate(duty.items()):
        following = [duty[other] for other in order[position + 1 :] if other in firm and index not in firm]
        moved = earliest(problem, list(going.values()), trip)
        in_time = moved and moved.depart <= (following[0].depart if following else math.inf)
        if (
            moved
            and in_time
            and not broken_rules(problem, [*going.values(), moved, *following[:1]]) - {_core.Rule.elsewhere}
        ):
            going[index] = moved
    return going
