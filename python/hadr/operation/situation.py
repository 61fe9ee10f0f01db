"""Turns a scenario, a plan and a log of events into the scenario and the plan of this moment."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from hadr import _core
from hadr.display.changes import reason_text
from hadr.display.language import marked, tr
from hadr.display.names import when
from hadr.errors import InputError
from hadr.limits import HORIZON
from hadr.model.awaits import awaits_to_core
from hadr.model.changes import Changes, Reason
from hadr.model.collector import collector_paused
from hadr.model.legs import as_routed
from hadr.model.meanings import meanings_after_events
from hadr.model.options import number_option
from hadr.model.plan import Pass, Plan, Shipment, Trip, from_core, shipments_to_core
from hadr.model.problem import ids_of, problem_of
from hadr.model.scenario import Scenario, clock_of
from hadr.operation.arrivals import sentences_of
from hadr.operation.carry_on import carry_on
from hadr.operation.changes import loads_of, new_ids
from hadr.operation.connections import without_hopeless_cargo
from hadr.operation.duties import ways_back
from hadr.operation.events import Rows
from hadr.operation.extras import with_extra_trips
from hadr.operation.given import check_cargo
from hadr.operation.journey import Fate, Journey
from hadr.operation.journeys import Journeys
from hadr.operation.ledger import Ledger
from hadr.operation.log import Event, Log
from hadr.operation.lots import LotIds
from hadr.operation.needs import Need
from hadr.operation.remains import Remains, with_plain_receipts
from hadr.operation.settled import Settled
from hadr.reading.cells import CellError

FREEZE = 2  # hours, unless the user says otherwise
_GRACE = 24  # hours, where the scenario has none

_STATUS = {Fate.ARRIVED: "arrived", Fate.CALLED_OFF: "cancelled", Fate.TURNED_BACK: "cancelled"}
_FAILED = (Fate.CALLED_OFF, Fate.TURNED_BACK, Fate.BROKEN_DOWN)


@dataclass(frozen=True)
class Situation:
    """An operation at the time `now`."""

    now: float
    original: Scenario
    given: Plan  # the latest plan, as the scenario spells it
    scenario: Scenario  # what remains to be done, and what has been received
    as_planned: Plan  # the trips that have not left, feasible or not, with the cargo that is left for them
    before: tuple[Trip, ...]  # the same trips, as they were given
    likely_delays: Mapping[str, float]  # by trip, the hours that it will likely wait for its vehicle
    bookings: tuple[Shipment, ...]  # their cargo as it was given, one trip to each
    loads: Mapping[str, Mapping[str, float]]  # the same, by trip and commodity
    receipts: tuple[Shipment, ...]  # the shipments that stand for what has been received
    promised: frozenset[str]  # the trips whose time the log has set
    failed: frozenset[str]  # the past trips that were cancelled, broke down or ended early
    obstacles: Mapping[str, Reason]  # by trip, what the log has put in its way
    feeders: Mapping[str, Sequence[str]]  # by trip, those that were to bring its cargo
    # By round under way, its next stop, and when it is likely done there.
    next_stops: Mapping[str, tuple[str, float]]
    events: tuple[Event, ...]  # the rows of the log that are in force
    log_rows: Sequence[Mapping[str, Any]]  # all of its rows
    needs: tuple[Need, ...]  # what each demand row has received, and what is left of it
    places: Mapping[str, tuple[str, str]]  # the node and commodity of each demand row that `given` names
    assumptions: tuple[str, ...]
    overdue: tuple[Need, ...]
    last_times: Mapping[str, float]  # by demand row, until when late cargo is still sent
    closed: frozenset[int]  # the routes of `original` that are closed now
    balance: Mapping[str, Mapping[str, float]]  # by commodity, how much of it is where
    spent: float
    quiet: bool  # nothing has happened yet
    remarks: tuple[str, ...]  # on the log

    @property
    def changes(self) -> Changes | None:
        """What the replan that made the given plan changed, and why."""
        return self.given._changes

    @cached_property
    def core_plan(self) -> _core.Plan:
        """`as_planned` by index, with the routes that it was planned on."""
        return routed(self.scenario, self.as_planned)

    @cached_property
    def plan(self) -> Plan:
        """The plan of carrying on, which is feasible."""
        return self.carrying_on(FREEZE)

    @collector_paused()
    def carrying_on(self, freeze: float) -> Plan:
        problem, plan, trips = problem_of(self.scenario), self.core_plan, self.as_planned.trips
        fixed = {n for n, trip in enumerate(trips) if trip.id in self.promised or self.is_near(trip, freeze)}
        back = [] if self.quiet else list(ways_back(problem, plan.trips))
        names = [*(trip.id for trip in trips), *new_ids(self.ids, len(back))]
        plan, origins = carry_on(problem, _core.Plan(plan.trips + back, plan.shipments, plan.awaits), fixed)
        names = [names[origin] for origin in origins]
        if not self.quiet:
            held = {position for position, name in enumerate(names) if name in self.promised}
            plan = without_hopeless_cargo(problem, plan, held)
        return self.plan_of(plan, names)

    @property
    def ids(self) -> list[str]:
        """Those that trips have had so far."""
        return [trip.id for trip in (self.as_planned.past or Plan()).trips + self.before]

    @property
    def notes(self) -> list[str]:
        """What to tell whoever goes on with `plan` and does not replan."""
        clock, notes = clock_of(self.scenario), list(self.remarks)
        if self.assumptions:
            note = marked(
                "Trips and stock rows with no news: {number}. `hadr replan` lists what is assumed of them."
            )
            notes.append(tr(note, number=len(self.assumptions)))
        if self.overdue:
            notes.append(
                tr(
                    "Demand rows that are overdue: {number}. `hadr replan` lists them.",
                    number=len(self.overdue),
                )
            )
        departures = {trip.id: trip.depart for trip in self.plan.trips}
        for trip in self.before:
            if trip.id not in departures:
                note = tr("{trip} cannot go, and is left out.", trip=trip.id)
            elif departures[trip.id] != trip.depart:
                note = tr("{trip} now leaves at {time}.", trip=trip.id, time=when(clock, departures[trip.id]))
            else:
                continue
            notes.append(
                f"{note} {reason_text(self.obstacles[trip.id])}" if trip.id in self.obstacles else note
            )
        return notes

    def with_plan(self, plan: Plan) -> "Situation":
        """Return the same moment with a new plan, which is feasible."""
        goods = {row["id"]: row["commodity"] for row in self.scenario.stock}
        loads = loads_of(plan.shipments, lambda shipment: goods[shipment.stock])
        return replace(self, as_planned=plan, before=plan.trips, loads=loads)

    def is_near(self, trip: Trip, hours: float) -> bool:
        leaves = trip.depart + self.likely_delays.get(trip.id, 0)
        return hours > 0 and leaves <= self.now + hours + _core.TIME_TOLERANCE

    def plan_of(self, core_plan: _core.Plan, ids: Sequence[str]) -> Plan:
        """Return a plan for `scenario` with the past behind it. It names only routes of the original."""
        plan, routes = from_core(self.scenario, core_plan, ids), ids_of(self.original, "routes")

        def known(route: str | None) -> str | None:
            return routes.find(route) if route else None

        def passes(through: tuple[Pass, ...]) -> tuple[Pass, ...]:
            return tuple(Pass(node, known(route)) for node, route in through)

        def renamed(trip: Trip) -> Trip:
            if not (trip.stops or trip.end_route) and known(trip.route) == trip.route:
                return trip
            stops = tuple(replace(s, route=known(s.route), through=passes(s.through)) for s in trip.stops)
            trip = replace(trip, route=known(trip.route), stops=stops, end_route=known(trip.end_route))
            return replace(trip, end_through=passes(trip.end_through))

        return replace(self.as_planned, trips=tuple(map(renamed, plan.trips)), shipments=plan.shipments)


@collector_paused()
def situation_of(
    scenario: Scenario,
    plan: Plan,
    rows: Rows,
    hours: float,
    grace: float | None,
    *,
    complete: bool = False,
    settled: Settled | None = None,
) -> Situation:
    """Apply the rows of a log up to a time to the original scenario and the latest plan, once `checked`."""
    grace = (scenario.settings["grace"] or _GRACE) if grace is None else number_option("grace", grace)
    if hours + grace > HORIZON:
        raise InputError(f"grace is {grace:g}, but now and grace may add up to at most {HORIZON:,} hours.")
    plan = with_plain_receipts(scenario, plan)
    past = plan.past or Plan()
    log = rows.at(hours, complete=complete)
    trips = with_extra_trips(scenario, past.trips + plan.trips, log)
    journeys = Journeys(scenario, trips, log, settled)
    log.finish()

    given = past.shipments + plan.shipments
    ledger = Ledger(scenario, journeys, log, LotIds(scenario, log, trips, {s.stock for s in given}))
    over = {name: journey for name, journey in journeys.by_id.items() if journey.fate is not Fate.WAITING}
    booked = [booking for shipment in given for booking in ledger.bookings(shipment)]
    made = [booking for booking in booked if booking.trips[0] in over]
    ahead = [booking for booking in booked if booking.trips[0] not in over]
    known = {trip.id for trip in past.trips}
    extra = [s for event in log.of_kind("extra") if event.trip not in known for s in ledger.deliveries(event)]
    shipments = ledger.play(made, [*plan.shipments, *extra])
    log.finish()

    remains = Remains(scenario, journeys, ledger, hours, grace)
    present = remains.scenario()
    waiting = [journey for name, journey in journeys.by_id.items() if name not in over]
    history, receipts = list(map(_as_past, over.values())), tuple(remains.receipts())
    places = {shipment.demand: ledger.needs.place_of(shipment.demand) for shipment in given}
    situation = Situation(
        now=hours,
        original=scenario,
        given=plan,
        scenario=present,
        as_planned=Plan(
            _still_awaiting(present, [_with(j.trip, depart=j.depart, status=None) for j in waiting]),
            (*receipts, *shipments),
            past=Plan(tuple(history), tuple(made)) if history else None,
            _stood_for=meanings_after_events(scenario, present),
            _changes=plan._changes,
        ),
        before=tuple(_with(journey.trip, status=None) for journey in waiting),
        likely_delays={journey.trip.id: journey.likely_delay for journey in waiting},
        bookings=tuple(ahead),
        loads=loads_of(ahead, lambda shipment: places[shipment.demand][1]),
        receipts=receipts,
        promised=frozenset(event.id for event in log.of_kind("hold", "delayed")).difference(over),
        failed=frozenset(
            name for name, j in over.items() if j.fate in _FAILED or j.obstacle == "route_closed"
        ),
        obstacles={j.trip.id: j.obstacle for j in journeys.by_id.values() if j.obstacle},
        feeders=_feeders(plan, ledger),
        next_stops={name: stop for name, j in over.items() if (stop := _next_stop(j, log))},
        events=tuple(log.events),
        log_rows=log.rows,
        needs=tuple(need for need in ledger.needs.by_id.values() if need.room or need.received),
        places=places,
        assumptions=sentences_of(journeys.assumptions + ledger.assumptions),
        overdue=tuple(remains.overdue),
        last_times=remains.last_times(),
        closed=frozenset(journeys.conditions.closed_routes()),
        balance=_balance(scenario, ledger),
        spent=remains.spent,
        quiet=not log.events and hours == 0,
        remarks=tuple(log.notes),
    )
    check_cargo(situation.scenario, situation.as_planned, situation.core_plan)
    return situation


def _as_past(journey: Journey) -> Trip:
    return _with(journey.trip, depart=journey.depart, status=_STATUS.get(journey.fate, "departed"), awaits=())


def _with(trip: Trip, **cells: Any) -> Trip:
    """Most trips stay as they are, and making one takes long."""
    return (
        trip if all(getattr(trip, name) == cell for name, cell in cells.items()) else replace(trip, **cells)
    )


def routed(scenario: Scenario, plan: Plan) -> _core.Plan:
    """Return a plan for the core, in which a trip keeps its routes even if they are now closed."""
    trips = [as_routed(scenario, trip) for trip in plan.trips]
    return _core.Plan(trips, shipments_to_core(scenario, plan), awaits_to_core(scenario, plan.trips))


def _still_awaiting(present: Scenario, trips: Sequence[Trip]) -> tuple[Trip, ...]:
    """Return the trips with only the awaits for what may still come."""
    if not any(trip.awaits for trip in trips):
        return tuple(trips)
    coming = {(trip.id, stop.node) for trip in trips for stop in trip.calls}
    coming |= {(row["aboard"] or row["id"], row["node"]) for row in present.stock}
    return tuple(
        replace(trip, awaits=tuple(pair for pair in trip.awaits if (pair[0], trip.origin) in coming))
        for trip in trips
    )


def hours_of(scenario: Scenario, now: object) -> float:
    try:
        hours = clock_of(scenario).hours(now)
    except CellError as error:
        raise InputError(f"now {error}") from None
    if not 0 <= hours <= HORIZON:
        raise InputError(f"now is {now}, but must be from the start to {HORIZON:,} hours after it.")
    return hours


def _feeders(plan: Plan, ledger: Ledger) -> dict[str, list[str]]:
    feeders = defaultdict[str, dict[str, None]](dict)
    for shipment in plan.shipments:
        chain = list(filter(None, (ledger.brought_by(shipment.stock), *shipment.trips)))
        for position, trip in enumerate(chain):
            feeders[trip] |= dict.fromkeys(chain[:position])
    return {trip: list(before) for trip, before in feeders.items()}


def _next_stop(journey: Journey, log: Log) -> tuple[str, float] | None:
    """Return the stop that a round is at or comes to next, if more follow, and when it can go on."""
    if journey.fate is not Fate.UNDER_WAY or journey.ends_early:
        return None
    for stop, arrival in list(journey.arrivals.items())[:-1]:
        if arrival.under_way or (arrival.logged and arrival.time >= log.now - _core.TIME_TOLERANCE):
            return stop, max(log.now, journey.forecasts[stop].quantile(0.9))
    return None


def _balance(scenario: Scenario, ledger: Ledger) -> dict[str, dict[str, float]]:
    """The first five figures add up to the scenario's stock plus `recounted`."""
    lying: dict[tuple[str, bool], float] = defaultdict(float)
    for lot in ledger.lots.values():
        lying[lot.commodity, lot.arrival.under_way] += lot.quantity
    received: dict[str, float] = defaultdict(float)
    for need in ledger.needs.by_id.values():
        received[need.commodity] += need.received
    return {
        name: {
            "in_store": lying[name, False],
            "under_way": lying[name, True],
            "received": received[name],
            "lost": ledger.lost[name],
            "out_of_play": ledger.on_broken_vehicles[name],
            "recounted": ledger.recounted[name],
        }
        for name in (row["id"] for row in scenario.commodities)
    }
