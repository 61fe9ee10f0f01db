"""Says each rule that a plan breaks in a sentence, with the user's names and local times."""

from collections.abc import Sequence
from itertools import pairwise

from hadr import _core
from hadr.model.clock import clock_of
from hadr.model.near import Ids
from hadr.model.plan import Plan, Shipment, Trip, is_open, routes_meant
from hadr.model.problem import ids_of, problem_of, routes_of
from hadr.model.scenario import Scenario

_OF_SHIPMENTS = ("broken_chain", "pack", "needs")
_OF_ROWS = ("route_max_trips", "stock_quantity", "demand_quantity", "budget")


def sentences(
    scenario: Scenario, plan: Plan, core_plan: _core.Plan, violations: Sequence[_core.Violation]
) -> list[str]:
    if not violations:
        return []
    speaker = _Speaker(scenario, plan, core_plan)
    found = [speaker.sentence(violation) for violation in violations]
    if plan.past:
        found[-1] += " This plan was made by replanning: judge it with the same --events and --now."
    return found


def _figure(number: float) -> str:
    return f"{number:,.10g}"


class _Speaker:
    def __init__(self, scenario: Scenario, plan: Plan, core_plan: _core.Plan) -> None:
        self._scenario, self._plan = scenario, plan
        self._trips, self._shipments = core_plan.trips, core_plan.shipments
        self._trip_ids = Ids(trip.id for trip in plan.trips)
        self._show = clock_of(scenario).show

    def sentence(self, violation: _core.Violation) -> str:
        rule, index = violation.rule.name, violation.index
        if rule in _OF_ROWS:
            return self._of_row(rule, violation)
        if rule in _OF_SHIPMENTS:
            shipment = self._plan.shipments[index]
            subject = f"Shipment {index + 1} ({shipment.stock} -> {shipment.demand})"
            return f"{subject} {self._of_shipment(rule, shipment, violation)}"
        trip = self._plan.trips[index]
        subject = f"Trip {trip.id} ({trip.vehicle}, {trip.origin} -> {trip.to})"
        reason = self._no_route(index, trip) if rule == "no_route" else self._of_trip(rule, trip, violation)
        return f"{subject} {reason}"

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
        back = trip.depart + (problem_of(self._scenario).route(core.route).cycle or 0)
        limit = self._show(vehicle["until"]) if rule == "until" else vehicle["back_by"]
        return f"{leaves} and is due back at {self._show(back)}, but the vehicle's {rule} is {limit}."

    def _unknown(self, table: str, name: str) -> str | None:
        ids = self._trip_ids if table == "trips" else ids_of(self._scenario, table)
        return None if ids.find(name) else f"names {name!r}, which is not an id in {table}.{ids.hint(name)}"

    def _no_route(self, index: int, trip: Trip) -> str:
        scenario = self._scenario
        if self._trip_ids.index(trip.id) != index:
            return "has the same id as an earlier trip. Give each an id of its own."
        names = [
            ("vehicles", trip.vehicle),
            ("nodes", trip.origin),
            ("nodes", trip.to),
            ("routes", trip.route),
        ]
        for table, name in names:
            if name is not None and (unknown := self._unknown(table, name)):
                return unknown
        base = scenario.vehicles[self._trips[index].vehicle]["base"]
        if ids_of(scenario, "nodes").find(trip.origin) != base:
            return f"does not start at the vehicle's base, {base}."
        meant = routes_meant(scenario, trip)
        if not meant and trip.route is not None:
            return (
                f"names {trip.route}, which is not this vehicle's route there. Correct it, or leave it empty."
            )
        if not meant:
            return "has no route: no row in routes takes this vehicle there."
        choices = [routes_of(scenario)[r]["id"] for r in meant if is_open(scenario, r, trip.depart)]
        if len(choices) > 1:
            return f"could take {' or '.join(choices)}. Name one as its route."
        return f"leaves at {self._show(trip.depart)}, when its route is not open."

    def _of_shipment(self, rule: str, shipment: Shipment, violation: _core.Violation) -> str:
        if rule == "broken_chain":
            return self._broken_chain(shipment, self._shipments[violation.index])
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
        if lost := [self._plan.trips[leg].id for leg in core.trips if self._trips[leg].route < 0]:
            return f"rides on {lost[0]}, which has no route."
        if len(core.trips) > self._scenario.settings["max_legs"]:
            return f"rides on {len(core.trips)} trips, but max_legs is {self._scenario.settings['max_legs']}."
        routes = [routes_of(self._scenario)[self._trips[leg].route] for leg in core.trips]
        ends = [{"to": stock["node"]}, *routes, {"from": demand["node"]}]
        for before, after in pairwise(ends):
            if before["to"] != after["from"]:
                return f"has no trip that takes it from {before['to']} to {after['from']}."
        if len({stock["node"], *(route["to"] for route in routes)}) <= len(routes):
            return "passes through the same node twice."
        return f"has a quantity of {_figure(shipment.quantity)}, but it must be 0 or more."
