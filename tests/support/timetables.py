"""Scenarios with the paper's defaults: a timetable, one trip to one place, and no thrift or grace."""

import hadr

FIRST_FORMAT = {"format": "hadr-scenario/1"}


def timetable(**tables):
    return hadr.Scenario.from_dict(FIRST_FORMAT | tables)


def starter_as_timetable():
    """Return the tables of the starter, with two trucks that go once and a boat that goes twice."""
    data = hadr.example("starter").to_dict() | FIRST_FORMAT
    truck, boat = ({n: c for n, c in row.items() if not n.startswith("drives_")} for row in data["vehicles"])
    truck |= {"max_stops": 2, "turnaround": 0, "first_departure": "06:00", "last_departure": "17:00"}
    boat |= {"max_trips": 2, "first_departure": "06:00", "last_departure": "16:00"}
    return data | {"vehicles": [truck, boat]}
