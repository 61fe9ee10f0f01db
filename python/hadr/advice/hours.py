"""Places that have a route, but to which no trip fits the hours."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from hadr import _core
from hadr.advice.reach import Reach
from hadr.model.problem import ids_of
from hadr.model.scenario import Scenario, clock_of

_COLUMNS = {
    _core.Rule.until: "until",
    _core.Rule.back_by: "back_by",
    _core.Rule.hours_per_day: "hours_per_day",
    _core.Rule.max_hours: "max_hours",
    _core.Rule.receiving_hours: "open_from",
}
_MOST_NAMED = 5


@dataclass(frozen=True)
class HoursLimit:
    """A vehicle has a route to some places, but no trip there fits its hours or theirs."""

    vehicle: str
    column: str  # until, back_by, hours_per_day, max_hours, first_departure, or the places' open_from
    nodes: tuple[str, ...]


def hours_limits(reach: Reach) -> list[HoursLimit]:
    """Return them for the places that no other trip gets to, and that need goods or have vehicles."""
    scenario, found = reach.scenario, defaultdict[tuple[str, str], dict[str, None]](dict)
    wanted = {row["node"] for row in scenario.demand} | {row["base"] for row in scenario.vehicles}
    wanted -= {haul.to for haul in reach.hauls}
    for haul, rule in reach.out_of_hours.items():
        if haul.to in wanted:
            found[scenario.vehicles[haul.vehicle]["id"], _COLUMNS.get(rule, "first_departure")][haul.to] = (
                None
            )
    return [HoursLimit(vehicle, column, tuple(nodes)) for (vehicle, column), nodes in found.items()]


def hours_limit_lines(scenario: Scenario, limits: Iterable[HoursLimit]) -> Iterator[str]:
    for limit in limits:
        row = scenario.vehicles[ids_of(scenario, "vehicles").index(limit.vehicle)]
        more = len(limit.nodes) - _MOST_NAMED
        places = ", ".join(limit.nodes[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
        if limit.column == "until":
            until = clock_of(scenario).show(row["until"])
            reason = f"cannot end that trip by its until, {until}. Give it a later until."
        elif limit.column == "back_by":
            reason = (
                f"cannot be back by {row['back_by']}. Give it a later back_by. Or empty that cell, and set "
                "drives_from and drives_until, so that it may rest for a night on the way."
            )
        elif limit.column == "hours_per_day":
            reason = f"would work more than its hours_per_day, {row['hours_per_day']:g}. Give it more hours."
        elif limit.column == "max_hours":
            reason = f"would travel for more than its max_hours, {row['max_hours']:g}. Base it nearer."
        elif limit.column == "open_from":
            reason = (
                "rests whenever goods are received there. "
                "Change its driving hours, or open_from and open_until."
            )
        else:
            reason = "may leave only at times when it rests. Change its first_departure or its driving hours."
        yield f"{limit.vehicle} has a route to {places}, but {reason}"
