"""Checks the plan that events are applied to. It may name rows that only the log will make."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from hadr import _core
from hadr.errors import InfeasiblePlanError, InputError
from hadr.model.collector import collector_paused
from hadr.model.evaluation import loaded
from hadr.model.legs import legs_of, routes_meant
from hadr.model.meanings import check_meanings
from hadr.model.plan import Plan, Shipment, from_core, to_core
from hadr.model.problem import ids_of, problem_of
from hadr.model.scenario import Scenario
from hadr.model.violations import sentences
from hadr.operation.log import Event
from hadr.reading.near import Ids

_CANCELLATIONS_KEPT = 50
# A log can raise or lower these limits, so it is no fault in a plan to pass the scenario's own.
_OPEN_LIMITS = (_core.Rule.budget, _core.Rule.stock_quantity, _core.Rule.demand_quantity)
# Past trips have moved units, may be awaited, and have set the times of others.
_OF_THE_PAST = (
    _core.Rule.elsewhere,
    _core.Rule.awaits,
    _core.Rule.arrivals_per_hour,
    _core.Rule.node_max_weight,
)
_CARGO_RULES = (_core.Rule.broken_chain, _core.Rule.needs, _core.Rule.max_weight, _core.Rule.max_volume)


@collector_paused()
def checked(scenario: Scenario, plan: Plan, stop: _core.Stop | None = None) -> Plan:
    """Return the plan with its cargo and its routes, or raise."""
    _require_original(scenario, plan)
    if plan.past and plan.past.shipments:  # they too name rows, also when no other shipment does
        check_meanings(scenario, plan._stood_for)
    full = loaded(scenario, plan, stop)
    stock, demand = ids_of(scenario, "stock"), ids_of(scenario, "demand")
    own = replace(
        full,
        shipments=tuple(s for s in full.shipments if stock.find(s.stock) and demand.find(s.demand)),
        past=None,
    )
    core_plan = to_core(scenario, own)
    excused = {*_OPEN_LIMITS, *(_OF_THE_PAST if plan.past else [])}
    _refuse(scenario, own, core_plan, set(_core.Rule.__members__.values()) - excused)
    if faults := list(_history_faults(scenario, full, _trip_ids(full))):
        raise InputError(faults)
    trips = from_core(scenario, _core.Plan(core_plan.trips), [trip.id for trip in full.trips]).trips
    spelt = _trip_ids(full).find
    trips = tuple(
        replace(
            trip,
            awaits=tuple((spelt(name) or stock.find(name) or name, until) for name, until in given.awaits),
        )
        if given.awaits
        else trip
        for trip, given in zip(trips, full.trips, strict=True)
    )
    return _respelt(scenario, replace(full, trips=trips, _changes=plan._changes))


def _respelt(scenario: Scenario, plan: Plan) -> Plan:
    """Return the plan with each id as the scenario spells it."""
    stock, demand = ids_of(scenario, "stock"), ids_of(scenario, "demand")
    past, names = plan.past or Plan(), _trip_ids(plan)

    def spelt(shipments: Iterable[Shipment]) -> tuple[Shipment, ...]:
        return tuple(
            s
            if s.stock in stock and s.demand in demand and all(map(names.__contains__, s.trips))
            else Shipment(
                stock.find(s.stock) or s.stock,
                demand.find(s.demand) or s.demand,
                s.quantity,
                tuple(names.find(trip) or trip for trip in s.trips),
                for_stop=s.for_stop,
            )
            for s in shipments
        )

    history = plan.past and Plan(past.trips, spelt(past.shipments))
    return replace(plan, shipments=spelt(plan.shipments), past=history)


def without_old_cancellations(plan: Plan, events: Iterable[Event]) -> Plan:
    """Forget the oldest trips that were dropped before they left, so that memory stays level."""
    past = plan.past or Plan()
    cancelled = [trip.id for trip in past.trips if trip.status == "cancelled"]
    if len(cancelled) < 2 * _CANCELLATIONS_KEPT:
        return plan
    named = {event.id for event in events}
    newest = max((trip.id for trip in past.trips), key=lambda name: (len(name), name))  # new ids follow it
    gone = set(cancelled[:-_CANCELLATIONS_KEPT]) - named - {newest}
    trips = tuple(trip for trip in past.trips if trip.id not in gone)
    return replace(plan, past=Plan(trips, tuple(s for s in past.shipments if s.trips[0] not in gone)))


def check_cargo(scenario: Scenario, plan: Plan, core_plan: _core.Plan) -> None:
    """Raise for what no event explains, now that all of the plan's stock and demand rows exist."""
    _refuse(scenario, plan, core_plan, _CARGO_RULES)


def _trip_ids(plan: Plan) -> Ids:
    return Ids(trip.id for trip in (plan.past or Plan()).trips + plan.trips)


def _require_original(scenario: Scenario, plan: Plan) -> None:
    """A scenario that was written from this plan has its past in it, which would then count twice."""
    if plan.past:
        known = {meaning.id for meaning in plan._stood_for}
        made = (row["id"] for row in scenario.stock if row["aboard"] or row["id"].startswith("received/"))
        if row := next((name for name in made if name not in known), None):
            raise InputError(
                f"The stock row {row} shows that this scenario was written by replanning. Events always "
                "apply to the original scenario: give that."
            )


def _history_faults(scenario: Scenario, plan: Plan, names: Ids) -> Iterator[str]:
    past, vehicles = plan.past or Plan(), ids_of(scenario, "vehicles")
    for position, trip in enumerate(past.trips + plan.trips):
        if names.index(trip.id) != position:
            yield f"Two trips have the id {trip.id}. A past trip keeps its id, so give the new one another."
    for trip in past.trips:
        for leg in legs_of(scenario, trip):
            if not routes_meant(scenario, vehicles.index(trip.vehicle), leg):
                yield (
                    f"The past trip {trip.id} is by {trip.vehicle} on {leg.route or 'a way'} to {leg.to}, "
                    "which the scenario no longer has. Put the rows back as they were, and add new ones at "
                    "the end."
                )
    for shipment in past.shipments + plan.shipments:
        subject = f"The shipment {shipment.stock} -> {shipment.demand}"
        if unknown := [trip for trip in shipment.trips if not names.find(trip)]:
            yield f"{subject} rides on {unknown[0]!r}, which is not a trip of the plan."
        if not shipment.quantity >= 0:
            yield f"{subject} has a quantity of {shipment.quantity:g}, but it must be 0 or more."


def _refuse(scenario: Scenario, plan: Plan, core_plan: _core.Plan, rules: Iterable[_core.Rule]) -> None:
    """Raise for these rules, unless a trip has no route, which leaves its cargo without a chain."""
    violations = _core.violations(problem_of(scenario), core_plan)
    closed = {v.index for v in violations if v.rule in (_core.Rule.no_route, _core.Rule.receiving_hours)}
    shipments = core_plan.shipments if violations else []
    broken = [
        v
        for v in violations
        if v.rule in rules
        and not (v.rule == _core.Rule.broken_chain and closed.intersection(shipments[v.index].trips))
    ]
    if broken:
        raise InfeasiblePlanError(sentences(scenario, replace(plan, past=None), core_plan, broken))
