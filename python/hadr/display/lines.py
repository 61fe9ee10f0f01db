"""The lines that maps draw for routes. A point is its longitude and latitude."""

from collections.abc import Iterable

import polyline

from hadr.display.manifest import Manifest, Way
from hadr.model.network import great_circle
from hadr.model.problem import ids_of
from hadr.model.scenario import Row, Scenario

Point = tuple[float, float]

_SLACK = 2  # km by which the ends of a short line may miss their places


def ways_of(trip: Manifest) -> list[Way]:
    return [*(way for call in trip.calls for way in call.ways), *trip.home]


def credit_for(ways: Iterable[Way]) -> str:
    """Return whose maps these ways come from."""
    return "; ".join(dict.fromkeys(filter(None, (way.route["map_credit"] for way in ways if way.route))))


def way_line(scenario: Scenario, way: Way) -> list[Point]:
    """Return the points of a way's road in the order of travel, if they are known."""
    if way.route is None:
        return []
    return road_line(scenario, way.route)[:: 1 if way.route["from"] == way.origin else -1]


def road_line(scenario: Scenario, route: Row) -> list[Point]:
    """Return the points of a route's `polyline`, from its start.

    There are none if it cannot be read, or belongs to other places, as in a row that was copied and changed.
    """
    if not route["polyline"]:
        return []
    start, end = (scenario.nodes[ids_of(scenario, "nodes").index(route[name])] for name in ("from", "to"))
    try:
        points = polyline.decode(route["polyline"], geojson=True)
    except (IndexError, OverflowError):
        return []
    on_earth = all(abs(lon) <= 180 and abs(lat) <= 90 for lon, lat in points)
    if len(points) < 2 or not on_earth or start["lat"] is None or end["lat"] is None:
        return []
    first, last = ({"lon": lon, "lat": lat} for lon, lat in (points[0], points[-1]))
    missed = great_circle(start, first) + great_circle(end, last)
    return points if missed <= great_circle(start, end) + _SLACK else []
