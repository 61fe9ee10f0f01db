"""Finds the rows about one trip that cannot all be true."""

from itertools import pairwise

from hadr._core import TIME_TOLERANCE
from hadr.model.plan import Trip
from hadr.operation.log import Event, Log, Outage
from hadr.reading.clock import Clock


def check_trip(
    log: Log, clock: Clock, trip: Trip, depart: float, breakdowns: list[Outage], previous: Event | None
) -> None:
    """Tell the log of each contradiction. `previous` is the last logged arrival of the same unit."""
    stops = [stop.node for stop in trip.calls]
    departed, finished = log.departure(trip.id), log.arrival(trip.id, trip.to)
    delayed, cancelled, hold = (log.last(kind, trip.id) for kind in ("delayed", "cancelled", "hold"))
    arrivals = [event for stop in stops if (event := log.arrival(trip.id, stop))]

    def clash(event: Event, other: Event, fix: str = "Correct one of the two rows.") -> None:
        said = f"{other.place} says {other.kind} {other.id} at {clock.show(other.time)}"
        log.fault(event, f"time is {clock.show(event.time)}, but {said}. {fix}")

    def exclude(one: Event | None, other: Event | None) -> None:
        if one and other:
            later, earlier = sorted((one, other), key=lambda event: -event.number)
            clash(later, earlier, "A trip cannot do both: remove one of the two rows.")

    for arrived in arrivals:
        if arrived.time < depart - TIME_TOLERANCE and departed:
            clash(arrived, departed)
        elif arrived.time < depart - TIME_TOLERANCE:
            early = f"time is {clock.show(arrived.time)}, but it was to leave at {clock.show(depart)}."
            log.fault(arrived, f"{early} Add a row for when it departed.")
        exclude(arrived, log.last("cancelled", trip.id, arrived.node))
        if trip.rerouted_at in stops and stops.index(arrived.node or "") > stops.index(trip.rerouted_at):
            ended = f"node is {arrived.node}, but the plan ends {trip.id} at {trip.rerouted_at}."
            log.fault(arrived, f"{ended} Use the id of the trip that goes on from there, or the event extra.")
    for before, after in pairwise(arrivals):
        if after.time < before.time - TIME_TOLERANCE:
            clash(after, before, f"The stops of {trip.id} are in the order {', '.join(stops)}.")
    exclude(finished, cancelled)
    if back := log.last("back", trip.id):
        for before in filter(None, (departed, *arrivals[-1:])):
            if back.time < before.time - TIME_TOLERANCE:
                clash(back, before)
        if not departed and back.time < depart - TIME_TOLERANCE:
            early = f"time is {clock.show(back.time)}, but it was to leave at {clock.show(depart)}."
            log.fault(back, f"{early} Add a row for when it departed.")
    in_order = [
        (event, cancelled) for event in (departed, hold, delayed, *arrivals[-1:]) if event is not finished
    ]
    for event, end in (*in_order, (delayed, finished)):
        if event and end and event.time > end.time + TIME_TOLERANCE:
            clash(event, end)
    if departed and previous and departed.time < previous.time - TIME_TOLERANCE:
        clash(departed, previous, "One vehicle makes both trips: correct one of the two rows.")
    for outage in breakdowns:
        if departed and outage.covers(departed.time) and outage.event.time < departed.time - TIME_TOLERANCE:
            clash(departed, outage.event, "If it was repaired sooner, correct that row's until.")
