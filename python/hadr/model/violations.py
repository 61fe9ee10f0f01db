"""Says each rule that a plan breaks in a sentence, with the user's names and local times."""

import math
from collections.abc import Sequence

from hadr import _core
from hadr.model.awaits import named_awaits
from hadr.model.legs import choices, legs_of, routes_meant
from hadr.model.network import roams
from hadr.model.plan import Plan, Shipment
from hadr.model.problem import ids_of, is_flexible, routes_of
from hadr.model.scenario import Scenario, clock_of
from hadr.model.trip import Trip, places_of
from hadr.reading.near import Ids

_OF_SHIPMENTS = ("broken_chain", "pack", "needs", "demand_opens", "node_max_weight")
_OF_ROUNDS = (
    "max_stops",
    "stop_twice",
    "ends_at",
    "elsewhere",
    "receiving_hours",
    "leg_weight",
    "arrivals_per_hour",
)
_OF_DAYS = ("resting", "trips_per_day", "hours_per_day")
# Why a trip counts for nothing.
_LOST = {"no_route": "has no route", "receiving_hours": "may come to a place that is closed"}
_OF_ROWS = ("route_max_trips", "stock_quantity", "demand_quantity", "budget")


def sentences(
    scenario: Scenario, plan: Plan, core_plan: _core.Plan, violations: Sequence[_core.Violation]
) -> list[str]:
    if not violations:
        return []
    speaker = _Speaker(scenario, plan, core_plan, violations)
    found = [speaker.sentence(violation) for violation in violations]
    if plan.past:
        found[-1] += " This plan was made by replanning: judge it with the same --events and --now."
    return found


def _figure(number: float) -> str:
    return f"{number:,.10g}"


class _Speaker:
    def __init__(
        self, scenario: Scenario, plan: Plan, core_plan: _core.Plan, violations: Sequence[_core.Violation]
    ) -> None:
        self._scenario, self._plan = scenario, plan
        self._trips, self._shipments = core_plan.trips, core_plan.shipments
        self._lost = {v.index: _LOST[v.rule.name] for v in violations if v.rule.name in _LOST}
        self._trip_ids = Ids(trip.id for trip in plan.trips)
        self._show = clock_of(scenario).show

    def sentence(self, violation: _core.Violation) -> str:
        rule, index = violation.rule.name, violation.index
        if rule in _OF_ROWS:
            return self._of_row(rule, violation)
        if rule == "awaits":
            return self._of_await(*list(named_awaits(self._scenario, self._plan.trips))[index])
        if rule in _OF_SHIPMENTS:
            shipment = self._plan.shipments[index]
            subject = f"Shipment {index + 1} ({shipment.stock} -> {shipment.demand})"
            return f"{subject} {self._of_shipment(rule, shipment, violation)}"
        trip = self._plan.trips[index]
        way = (
            f"{trip.origin} -> {trip.to}"
            if len(trip.stops) < 2
            else f"{len(trip.stops)} stops from {trip.origin}"
        )
        subject = f"Trip {trip.id} ({trip.vehicle}, {way})"
        if rule == "no_route":
            return f"{subject} {self._no_route(index, trip)}"
        if rule == "circle":
            return f"{subject} never leaves, since trips wait for each other in a circle. Remove one await."
        reason = self._of_round if rule in _OF_ROUNDS else self._of_day if rule in _OF_DAYS else self._of_trip
        return f"{subject} {reason(rule, trip, violation)}"

    def _of_await(self, name: str, core: _core.Await) -> str:
        trip = self._plan.trips[core.trip]
        subject = f"Trip {trip.id} awaits {name!r}"
        if not is_flexible(self._scenario):
            return f"{subject}, but a timetable awaits nothing. Set orders to flexible, or remove the await."
        if core.feeder < 0 and core.stock < 0:
            return f"{subject}, which is not an id in trips or in stock.{self._trip_ids.hint(name)}"
        if core.feeder in self._lost:
            return f"{subject}, which {self._lost[core.feeder]}."
        if not math.isfinite(core.until):
            return f"{subject} until {core.until}, but that must be a time."
        return f"{subject}, which does not come to {trip.origin}. Remove the await."

    def _of_row(self, rule: str, violation: _core.Violation) -> str:
        amount, limit = _figure(violation.amount), _figure(violation.limit)
        if rule == "budget":
            return f"The plan costs {amount}, but the budget is {limit}."
        if rule == "route_max_trips":
            route = routes_of(self._scenario)[violation.index]
            subject = f"Route {route['id']} ({route['from']} -> {route['to']})"
            return f"{subject} has {amount} trips, but its max_trips is {limit}."
        table, verb = ("stock", "gives") if rule == "stock_quantity" else ("demand", "gets")
        row = getattr(self._scenario, table)[violation.index]
        subject = f"{table.capitalize()} row {row['id']} ({row['commodity']} at {row['node']})"
        return f"{subject} {verb} {amount}, but its quantity is {limit}."

    def _of_trip(self, rule: str, trip: Trip, violation: _core.Violation) -> str:
        core = self._trips[violation.index]
        vehicle, leaves = self._scenario.vehicles[core.vehicle], f"leaves at {self._show(trip.depart)}"
        if rule in ("max_weight", "max_volume"):
            amount, limit = _figure(violation.amount), _figure(violation.limit)
            return f"carries a {rule.removeprefix('max_')} of {amount}, but {rule} is {limit}."
        if rule == "max_hours":
            hours = f"{math.ceil(100 * violation.amount) / 100:g} hours"
            return f"travels for {hours}, but the vehicle's max_hours is {vehicle[rule]:g}."
        if rule == "no_unit":
            return f"is for unit {trip.unit}, but the vehicle's count is {vehicle['count']}."
        if rule == "unit_max_trips":
            return f"is a trip too many for unit {trip.unit}, whose max_trips is {_figure(violation.limit)}."
        if rule == "available":
            return f"{leaves}, but the vehicle is not available until {self._show(violation.limit)}."
        if rule == "not_back":
            return f"{leaves}, but unit {trip.unit} is not ready again until {self._show(violation.limit)}."
        if rule == "daily_hours":
            first, last = vehicle["first_departure"] or "00:00", vehicle["last_departure"] or "24:00"
            return f"{leaves}, but the vehicle may leave only from {first} to {last}."
        limit = self._show(vehicle["until"]) if rule == "until" else vehicle["back_by"]
        back = self._show(violation.amount)
        return f"{leaves} and is due back at {back}, but the vehicle's {rule} is {limit}."

    def _of_round(self, rule: str, trip: Trip, violation: _core.Violation) -> str:
        vehicle, nodes = self._scenario.vehicles[self._trips[violation.index].vehicle], self._scenario.nodes
        if rule == "max_stops":
            return f"has {len(trip.calls)} stops, but the vehicle's max_stops is {vehicle['max_stops']}."
        if rule == "leg_weight":
            amount, limit = _figure(violation.amount), _figure(violation.limit)
            return f"still carries a weight of {amount} on a route whose max_weight is {limit}."
        if rule == "receiving_hours":
            return self._closed_stop(trip, int(violation.amount), violation.limit)
        node = nodes[int(violation.amount)]["id"]
        if rule == "stop_twice":
            return f"comes to {node} twice. Its stops must all differ."
        if rule == "arrivals_per_hour":
            time, most = self._show(violation.limit), nodes[int(violation.amount)][rule]
            return f"comes to {node} at {time}, one too many in that hour: {rule} is {most}."
        if rule == "elsewhere":
            return f"leaves from {node}, but unit {trip.unit} is then at {nodes[int(violation.limit)]['id']}."
        if vehicle["ends_at"]:
            return f"ends at {node}, which is not in the vehicle's ends_at."
        return (
            f"ends at {node}, but the vehicle has no ends_at, so it must end at its base, {vehicle['base']}."
        )

    def _closed_stop(self, trip: Trip, number: int, planned: float) -> str:
        stop = trip.calls[number]
        node = self._scenario.nodes[ids_of(self._scenario, "nodes").index(stop.node)]
        return (
            f"plans to unload at {node['id']} at {self._show(planned)}, but that place receives goods only "
            f"from {node['open_from']} to {node['open_until']}. The stop's wait_until or the departure must "
            "not be before that day's opening, and a delayed trip must still be there before the closing."
        )

    def _of_day(self, rule: str, trip: Trip, violation: _core.Violation) -> str:
        vehicle = self._scenario.vehicles[self._trips[violation.index].vehicle]
        leaves = f"leaves at {self._show(trip.depart)}"
        if rule == "resting":
            hours = f"from {vehicle['drives_from']} to {vehicle['drives_until']}"
            return f"{leaves}, but the vehicle drives only {hours}."
        if rule == "trips_per_day":
            return f"{leaves}, a trip too many for unit {trip.unit} on that day: {rule} is {vehicle[rule]}."
        worked = f"{math.ceil(100 * violation.amount) / 100:g} hours"
        day = "one day" if vehicle["drives_from"] and not vehicle["night_speed"] else "that day"
        return f"{leaves}, so unit {trip.unit} works {worked} on {day}, but {rule} is {vehicle[rule]:g}."

    def _unknown(self, table: str, name: str) -> str | None:
        ids = self._trip_ids if table == "trips" else ids_of(self._scenario, table)
        return None if ids.find(name) else f"names {name!r}, which is not an id in {table}.{ids.hint(name)}"

    def _no_route(self, index: int, trip: Trip) -> str:
        scenario = self._scenario
        if self._trip_ids.index(trip.id) != index:
            return "has the same id as an earlier trip. Give each an id of its own."
        legs = legs_of(scenario, trip)
        names: list[tuple[str, str | None]] = [("vehicles", trip.vehicle), ("nodes", trip.origin)]
        names += [name for leg in legs for name in (("nodes", leg.to), ("routes", leg.route))]
        for table, name in names:
            if name is not None and (unknown := self._unknown(table, name)):
                return unknown
        vehicle = scenario.vehicles[self._trips[index].vehicle]
        if not roams(vehicle) and ids_of(scenario, "nodes").find(trip.origin) != vehicle["base"]:
            return f"does not start at the vehicle's base, {vehicle['base']}."
        if not roams(vehicle) and len(trip.legs) > 1:
            return "goes on from its first place, but the vehicle has a max_stops of 1 and no ends_at."
        found = choices(scenario, trip)
        leg, is_first = legs[len(found) - 1], len(found) == 1 and not trip.stops
        there = "there" if is_first else f"from {leg.origin} to {leg.to}"
        if len(found[-1]) > 1:
            routes = " or ".join(routes_of(scenario)[route]["id"] for route in found[-1])
            column = "end_route" if len(found) > len(list(places_of(trip))) else "route"
            return f"could take {routes}{'' if is_first else f' {there}'}. Name one as its {column}."
        if not routes_meant(scenario, self._trips[index].vehicle, leg):
            if leg.route is None:
                return f"has no route: no row in routes takes this vehicle {there}."
            advice = "Correct it, or leave it empty."
            return f"names {leg.route}, which is not this vehicle's route {there}. {advice}"
        if len(found) == 1:
            return f"leaves at {self._show(trip.depart)}, when its route is not open."
        return f"goes {there} at a time when that route is not sure to be open."

    def _of_shipment(self, rule: str, shipment: Shipment, violation: _core.Violation) -> str:
        if rule == "broken_chain":
            return self._broken_chain(shipment, self._shipments[violation.index])
        if rule == "node_max_weight":
            node = self._scenario.nodes[int(violation.amount)]
            weight, most = _figure(violation.limit), _figure(node["max_weight"])
            return f"brings the weight that lies at {node['id']} to {weight}, but its max_weight is {most}."
        if rule == "demand_opens":
            soonest, opens = self._show(violation.amount), self._show(violation.limit)
            advice = "Let its last trip leave later, or give the stop a wait_until."
            return f"could be unloaded from {soonest}, but its demand row opens at {opens}. {advice}"
        stock = self._scenario.stock[self._shipments[violation.index].stock]
        goods = self._scenario.commodities[ids_of(self._scenario, "commodities").index(stock["commodity"])]
        if rule == "pack":
            quantity, pack = _figure(shipment.quantity), _figure(goods["pack"])
            return f"is {quantity} of {goods['id']}, which is not a whole number of packs of {pack}."
        trip = self._plan.trips[int(violation.amount)]
        return f"rides on {trip.id}, but {goods['id']} needs {goods['needs']!r}, which {trip.vehicle} lacks."

    def _broken_chain(self, shipment: Shipment, core: _core.Shipment) -> str:
        names = [
            ("stock", shipment.stock),
            ("demand", shipment.demand),
            *(("trips", t) for t in shipment.trips),
        ]
        for table, name in names:
            if unknown := self._unknown(table, name):
                return unknown
        stock, demand = self._scenario.stock[core.stock], self._scenario.demand[core.demand]
        if stock["commodity"] != demand["commodity"]:
            return f"takes {stock['commodity']} to a demand for {demand['commodity']}."
        if lost := [leg for leg in core.trips if leg in self._lost]:
            return f"rides on {self._plan.trips[lost[0]].id}, which {self._lost[lost[0]]}."
        if len(core.trips) > self._scenario.settings["max_legs"]:
            return f"rides on {len(core.trips)} trips, but max_legs is {self._scenario.settings['max_legs']}."
        find, trips = ids_of(self._scenario, "nodes").find, [self._plan.trips[leg] for leg in core.trips]
        places = [*(find(trip.origin) for trip in trips), demand["node"]]
        if places[0] != stock["node"]:
            calls = [find(stop.node) for trip in trips[:1] for stop in trip.calls]
            if stock["node"] not in calls:
                return f"has no trip that takes it from {stock['node']} to {places[0]}."
            if places[1] in calls[: calls.index(stock["node"])]:
                return (
                    f"must get off {trips[0].id} at {places[1]}, but is picked up later, at {stock['node']}."
                )
            places[0] = stock["node"]
        for trip, off in zip(trips, places[1:], strict=True):
            if all(find(stop.node) != off for stop in trip.calls):
                if trip.stops:
                    return f"must get off {trip.id} at {off}, but that is not one of its stops."
                return f"has no trip that takes it from {find(trip.to)} to {off}."
        if len(set(places)) < len(places):
            return "passes through the same node twice."
        if len(set(shipment.trips)) < len(shipment.trips):
            return "rides on the same trip twice."
        return f"has a quantity of {_figure(shipment.quantity)}, but it must be 0 or more."
