"""After an edit of a plan's workbook, the edited trips are loaded again, and the plan is a new version."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

from hadr import _core
from hadr.display import words
from hadr.display.names import place_names, when
from hadr.model.changes import Change, Changes, Kind
from hadr.model.plan import Plan, Trip, from_core, to_core
from hadr.model.problem import problem_of
from hadr.model.scenario import Scenario, clock_of
from hadr.reading import cells

Record = Mapping[str, list[Any]]  # by trip: its departure, and digests of itself, its places and its cargo
_DEPART, _TRIP, _PLACES, _CARGO = range(4)


def record_of(plan: Plan) -> dict[str, list[Any]]:
    """Return what a workbook keeps of its trips, to tell later which of them were edited."""
    cargo = defaultdict(list)
    for shipment in plan.shipments:
        for name in shipment.trips:
            cargo[name].append((shipment.stock, shipment.demand, float(shipment.quantity), shipment.trips))
    record = {}
    for trip in plan.trips:
        places = (trip.origin, *(stop.node for stop in trip.calls))
        course = [(stop.route, stop.wait_until, *stop.through) for stop in trip.calls]
        itself = (
            trip.vehicle,
            trip.unit,
            trip.depart,
            places,
            course,
            trip.end,
            trip.end_route,
            *trip.end_through,
            *trip.awaits,
        )
        record[trip.id] = [trip.depart, *map(_digest, (itself, places, sorted(cargo[trip.id])))]
    return record


def after_edits(
    document: dict[str, Any],
    written: Mapping[str, Any],
    loaded_by_hand: Collection[str],
    scenario: Scenario | None,
    notes: list[str],
) -> dict[str, Any]:
    """Return the next version of a plan whose trips were as `written`, or the plan if they still are.

    A workbook of 0.1.0 does not note `pickups`. Its trips load at their origins, as they did then.
    """
    plan, before = Plan.from_dict(document), written["trips"]
    now = record_of(plan)
    edited = [name for name in now if name not in before or now[name][_TRIP] != before[name][_TRIP]]
    if scenario and edited:
        trips = (_waiting(scenario, trip, notes) if trip.id in edited else trip for trip in plan.trips)
        plan = replace(plan, trips=tuple(trips))
    if to_load := [name for name in edited if cells.key(name) not in loaded_by_hand]:
        moved = {name for name in to_load if name in before and now[name][_PLACES] != before[name][_PLACES]}
        plan = _loaded_again(
            scenario, _without_awaits(plan, moved), to_load, moved, notes, "pickups" in written
        )
    if not (changes := tuple(_changes(before, record_of(plan)))):
        return document
    version = plan._changes.version + 1 if plan._changes else 2
    return _with_plan(document, replace(plan, _changes=Changes(changes, version=version)))


def _with_plan(document: dict[str, Any], plan: Plan) -> dict[str, Any]:
    """Return the document with the waits, cargo and version of `plan`. The user's own columns stay."""
    new = plan.to_dict()
    stops = {row["id"]: row["stops"] for row in new["trips"] if "stops" in row}
    awaits = {trip.id: dict(trip.awaits) for trip in plan.trips if trip.awaits}
    for trip in document["trips"]:
        if isinstance(trip.get("awaits"), Mapping):
            del trip["awaits"]
        if trip["id"] in awaits:
            trip["awaits"] = awaits[trip["id"]]
        if trip["id"] in stops:
            pairs = zip(trip.get("stops") or [{}], stops[trip["id"]], strict=True)
            trip["stops"] = [old | stop for old, stop in pairs]
            trip.pop("to", None)
            trip.pop("route", None)

    def key(row: Mapping[str, Any]) -> tuple[Any, ...]:
        return row["stock"], row["demand"], row["quantity"], *row["trips"]

    given = {key(row): row for row in document["shipments"]}
    cargo = [given.get(key(row), row) for row in new["shipments"]]
    taken = ("stood_for", "since_last_plan", *(["format"] if stops or awaits else []))
    return document | {"shipments": cargo} | {name: new[name] for name in taken}


def _changes(before: Record, now: Record) -> Iterator[Change]:
    for name, trip in now.items():
        if name not in before:
            yield Change(name, "new")
        elif trip != before[name]:
            kind: Kind = "reloaded" if trip[_TRIP] == before[name][_TRIP] else "changed"
            yield Change(name, kind, was=before[name][_DEPART])
    yield from (
        Change(name, "cancelled", was=trip[_DEPART]) for name, trip in before.items() if name not in now
    )


def _waiting(scenario: Scenario, trip: Trip, notes: list[str]) -> Trip:
    """Return the trip with a wait at each stop that it could reach before the place opens."""
    if not any(node["open_from"] for node in scenario.nodes):
        return trip
    problem = problem_of(scenario)
    core_trip = _core.with_stops(problem, to_core(scenario, Plan((trip,))).trips[0])
    stops, core_stops = list(trip.calls), core_trip.stops
    shifts, nodes = problem.clock, problem.nodes
    for number, stop in enumerate(stops):
        itinerary = _core.Itinerary(problem, [core_trip])
        if not itinerary.has_course(0):
            return trip
        timed = itinerary.course(0).stops[number]
        opens = _core.receiving_hours(
            shifts, nodes[timed.node], timed.planned_start - _core.TIME_TOLERANCE
        ).first
        if timed.wait_until < opens - _core.TIME_TOLERANCE:
            stops[number] = replace(stop, wait_until=opens)
            core_stops[number].wait_until = opens
            core_trip.stops = core_stops
            if timed.planned_start < opens:
                place = place_names(scenario)[scenario.nodes[timed.node]["id"]]
                notes.append(f"{trip.id} waits at {place} until it opens: {when(clock_of(scenario), opens)}.")
    return replace(trip, stops=tuple(stops))


def _loaded_again(
    scenario: Scenario | None, plan: Plan, trips: list[str], moved: set[str], notes: list[str], picks_up: bool
) -> Plan:
    """Give these trips the best cargo. Others keep theirs, but for what they bring to these or take on."""
    edited = f"Added or changed in the workbook: {words.listed(trips, 12)}."
    if scenario is None:
        notes.append(f"{edited} To load these trips again, hadr needs the scenario.")
    elif plan.past and not _is_of_now(scenario, plan):
        notes.append(f"{edited} `hadr replan` loads these trips again, since that needs the log of events.")
    elif (full := _filled(scenario, _without_cargo(plan, set(trips)), trips, picks_up)) is None:
        notes.append(f"{edited} hadr loads these trips again when the plan breaks no rule.")
    else:
        notes.append(f"{edited} hadr loaded these trips again.")
        notes += (f"{trip} now carries {cargo}." for trip, cargo in _loads(scenario, full, trips))
        return full
    return _without_cargo(plan, moved)


def _is_of_now(scenario: Scenario, plan: Plan) -> bool:
    """Say whether the scenario is one that events have made: no vehicle is free before the last past trip."""
    gone = [trip.depart for trip in (plan.past or Plan()).trips if trip.status != "cancelled"]
    free = (min(row["unit_available"] or [row["available"]]) for row in scenario.vehicles)
    return not gone or min(free, default=0) > max(gone)


def _without_cargo(plan: Plan, trips: set[str]) -> Plan:
    return replace(plan, shipments=tuple(s for s in plan.shipments if trips.isdisjoint(s.trips)))


def _without_awaits(plan: Plan, moved: set[str]) -> Plan:
    """A trip that goes between other places waits for nothing, and is not waited for."""

    def kept(trip: Trip) -> Trip:
        awaits = tuple(pair for pair in trip.awaits if moved.isdisjoint((trip.id, pair[0])))
        return trip if awaits == trip.awaits else replace(trip, awaits=awaits)

    return replace(plan, trips=tuple(map(kept, plan.trips)))


def _filled(scenario: Scenario, plan: Plan, trips: list[str], picks_up: bool) -> Plan | None:
    problem, settled = problem_of(scenario), to_core(scenario, plan)
    if _core.violations(problem, settled):
        return None
    itinerary, names = _core.Itinerary(problem, settled.trips), [trip.id for trip in plan.trips]
    courses = {name: itinerary.course(number) for number, name in enumerate(names)}
    origins = {courses[name].origin for name in trips}
    places = {stop.node for name in trips for stop in courses[name].stops}
    apart = [  # these can share no cargo with the trips, and should not take what those could carry
        number
        for number, (name, course) in enumerate(courses.items())
        if name not in trips
        and course.origin not in places
        and origins.isdisjoint(s.node for s in course.stops)
    ]
    full = from_core(scenario, _core.load_around(problem, settled, closed=apart, picks_up=picks_up), names)
    added = [shipment for shipment in full.shipments if not set(trips).isdisjoint(shipment.trips)]
    loaded = {name for shipment in added for name in shipment.trips}
    waiting = (
        replace(old, awaits=new.awaits) if old.id in loaded else old
        for old, new in zip(plan.trips, full.trips, strict=True)
    )
    meanings = tuple(dict.fromkeys((*plan._stood_for, *full._stood_for)))
    return replace(plan, trips=tuple(waiting), shipments=(*plan.shipments, *added), _stood_for=meanings)


def _loads(scenario: Scenario, plan: Plan, trips: list[str]) -> Iterator[tuple[str, str]]:
    goods = {row["id"]: row for row in scenario.commodities}
    commodity = {row["id"]: row["commodity"] for row in scenario.stock}
    for trip in trips:
        load: dict[str, float] = defaultdict(float)
        for shipment in plan.shipments:
            if trip in shipment.trips:
                load[commodity[shipment.stock]] += shipment.quantity
        yield (
            trip,
            words.listed(words.goods(amount, goods[name]) for name, amount in load.items()) or "nothing",
        )


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:10]
