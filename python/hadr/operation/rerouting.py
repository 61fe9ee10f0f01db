"""Ends a round that is under way at its next stop, so that the rest of it can be planned again.

The trip keeps its stops and notes `rerouted_at`. Its cargo for later stops becomes stock there, and its rest
becomes a trip of its own, which has not left yet and so may change like any other.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

from hadr.model.plan import Plan, Shipment, Trip
from hadr.operation.situation import Situation


def with_rounds_cut(situation: Situation, names: Collection[str]) -> tuple[Plan, dict[str, Trip]]:
    """Return the plan with these rounds cut at their next stops, and the rest of each."""
    plan, taken = situation.as_planned, set(situation.ids)
    past, rests, later = plan.past or Plan(), {}, {}
    for trip in past.trips:
        if trip.id in names:
            stop, depart = situation.next_stops[trip.id]
            stops = trip.stops[[each.node for each in trip.stops].index(stop) + 1 :]
            name = f"{trip.id}b"
            while name in taken:
                name += "b"
            rests[trip.id] = replace(
                trip, id=name, origin=stop, depart=depart, status=None, stops=stops, end=trip.ends_at
            )
            later[trip.id] = {each.node for each in stops}
    cut = [replace(t, rerouted_at=rests[t.id].origin) if t.id in rests else t for t in past.trips]

    def riding_on() -> Iterator[Shipment]:
        stock = {row["id"]: row for row in situation.scenario.stock}
        places = {row["id"]: row["node"] for row in situation.scenario.demand}
        origins = {trip.id: trip.origin for trip in plan.trips}
        for shipment in plan.shipments:
            row = stock[shipment.stock]
            if row["node"] not in later.get(row["aboard"], ()):
                yield shipment
                continue
            rest, visited = rests[row["aboard"]], [*map(origins.get, shipment.trips), places[shipment.demand]]
            if len(shipment.trips) < situation.scenario.settings["max_legs"] and rest.origin not in visited:
                yield replace(shipment, trips=(rest.id, *shipment.trips))

    trips = (*plan.trips, *rests.values())
    return replace(
        plan, trips=trips, shipments=tuple(riding_on()), past=replace(past, trips=tuple(cut))
    ), rests
