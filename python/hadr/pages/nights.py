"""Says when a plan has people on the road at night."""

from collections.abc import Iterator

from hadr import _core
from hadr.display import words
from hadr.display.language import tr
from hadr.model.evaluation import likely_departures
from hadr.model.plan import Plan, to_core
from hadr.model.problem import problem_of
from hadr.model.scenario import Scenario

_NIGHT = _core.Node(open_from=20, open_until=5)  # as daily hours on the local clock


def night_lines(scenario: Scenario, plan: Plan) -> Iterator[str]:
    """Name the vehicles that are planned to be out at night, unless they have driving hours."""
    problem = problem_of(scenario)
    itinerary, clock = _core.Itinerary(problem, to_core(scenario, plan).trips), problem.clock
    names: dict[str, None] = {}
    for trip, leaves in enumerate(likely_departures(scenario, plan)):
        course = itinerary.course(trip)
        vehicle, last = scenario.vehicles[course.vehicle], course.legs[-1]
        dusk = _core.receiving_hours(clock, _NIGHT, leaves + _core.TIME_TOLERANCE).first
        ends = last.start + last.planned + leaves - course.depart
        if vehicle["drives_from"] is None and dusk < ends - _core.TIME_TOLERANCE:
            names[vehicle["id"]] = None
    if names:
        yield tr(
            "Out at night, between 20:00 and 05:00: {vehicles}. "
            "To avoid that, set drives_from and drives_until.",
            vehicles=words.listed(names),
        )
