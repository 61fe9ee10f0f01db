"""A plan in the user's ids, and its translation to and from the core's indices."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from itertools import count
from typing import Any

from hadr import _core
from hadr.columns import AWAITS, SHIPMENTS, STOOD_FOR, STOPS, TRIPS
from hadr.errors import InputError
from hadr.model.awaits import awaits_from_core, awaits_to_core
from hadr.model.changes import Changes
from hadr.model.collector import collector_paused
from hadr.model.formats import check_format, frames_of, plan_format
from hadr.model.legs import choices, core_trip, sole_routing
from hadr.model.meanings import Meaning, check_meanings, meanings_of
from hadr.model.plan_tables import flattened, read_trips, trip_row
from hadr.model.problem import ids_of, problem_of, routes_of
from hadr.model.scenario import Scenario, remembered
from hadr.model.trip import Pass as Pass
from hadr.model.trip import Trip as Trip
from hadr.model.trip import TripStop as TripStop
from hadr.model.trip import is_out_and_back
from hadr.reading.clock import Clock
from hadr.reading.near import Ids, missed_name
from hadr.reading.rows import Reader


@dataclass(frozen=True)
class Shipment:
    """A quantity from one stock row, carried by a chain of trips to one demand row."""

    stock: str
    demand: str
    quantity: float
    trips: tuple[str, ...] = ()
    _: KW_ONLY
    for_stop: str | None = field(default=None, repr=False)  # on a past trip that has several stops

    def __post_init__(self) -> None:
        if not isinstance(self.trips, tuple):
            object.__setattr__(self, "trips", tuple(self.trips))


@dataclass(frozen=True)
class Plan:
    """Trips and shipments. Given trips and no shipments, hadr loads the cargo itself."""

    trips: tuple[Trip, ...] = ()
    shipments: tuple[Shipment, ...] = ()
    past: "Plan | None" = None  # after replanning, the trips that are history and what they carried
    _stood_for: tuple[Meaning, ...] = field(default=(), repr=False, compare=False, kw_only=True)
    _changes: Changes | None = field(default=None, repr=False, compare=False, kw_only=True)  # by replanning

    def __post_init__(self) -> None:
        object.__setattr__(self, "trips", tuple(self.trips))
        object.__setattr__(self, "shipments", tuple(self.shipments))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Plan":
        """Make a plan from its JSON form, whose tables may also be data frames."""
        check_format(data, "plan")
        if "trips" not in data:
            raise InputError("A plan must have a table named trips, even if it is empty.")
        reader = Reader(Clock())
        for name in data:
            if "shipments" not in data and missed_name(str(name), ["shipments"]):
                reader.faults.append(f"{name!r} is not a table of a plan. Did you mean shipments?")
        every_trip = read_trips(reader, data)
        shipments, meanings = (
            [entry.row for entry in reader.read(table, data.get(table.name))]
            for table in (SHIPMENTS, STOOD_FOR)
        )
        reader.finish()
        cargo = [
            Shipment(
                row["stock"], row["demand"], row["quantity"], row["trips"] or (), for_stop=row["for_stop"]
            )
            for row in shipments
        ]
        gone = {trip.id for trip in every_trip if trip.status}
        past = cls(
            tuple(trip for trip in every_trip if trip.status),
            tuple(shipment for shipment in cargo if not gone.isdisjoint(shipment.trips)),
        )
        return cls(
            tuple(trip for trip in every_trip if not trip.status),
            tuple(shipment for shipment in cargo if gone.isdisjoint(shipment.trips)),
            past=past if gone else None,
            _stood_for=tuple(Meaning(*(row[name] for name in STOOD_FOR.by_name)) for row in meanings),
            _changes=Changes.from_dict(data["since_last_plan"]) if "since_last_plan" in data else None,
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form, in which what is past comes first."""
        past = self.past or Plan()
        trips = [trip_row(trip) for trip in past.trips + self.trips]
        return {
            "format": plan_format(trips, picks_up=self._picks_up()),
            "trips": trips,
            "shipments": [_shipment_row(shipment) for shipment in past.shipments + self.shipments],
            "stood_for": [meaning._asdict() for meaning in self._stood_for],
        } | ({"since_last_plan": self._changes.to_dict()} if self._changes else {})

    def _picks_up(self) -> bool:
        lies = {row.id: row.node for row in self._stood_for if row.table == "stock"}
        origins = {trip.id: trip.origin for trip in self.trips if len(trip.stops) > 1}
        firsts = ((s.stock, origins.get(s.trips[0])) for s in self.shipments if s.trips)
        return any(origin and lies.get(stock, origin) != origin for stock, origin in firsts)

    def to_frames(self) -> dict[str, Any]:
        """Return the tables of the JSON form as pandas data frames. Stops and awaits have their own.

        A plan alone has no figures. `hadr.to_frames(scenario, plan)` adds them.
        """
        tables = flattened(self.to_dict())
        present = [table for table in (TRIPS, STOPS, AWAITS, SHIPMENTS, STOOD_FOR) if table.name in tables]
        frames = frames_of(tables, present)
        return {table.name: frames[table.name].filter(table.by_name) for table in present}  # in their order


def _shipment_row(shipment: Shipment) -> dict[str, Any]:
    row = vars(shipment) | {"trips": list(shipment.trips)}
    return {name: cell for name, cell in row.items() if cell is not None}


def to_core(scenario: Scenario, plan: Plan) -> _core.Plan:
    """Return the plan by index, in the same order. What names nothing is -1, which the core reports.

    Most commands ask for one plan many times, so the last answer is kept.
    """

    def translated() -> tuple[list[_core.Trip], list[_core.Shipment], list[_core.Await]]:
        shipments = shipments_to_core(scenario, plan)
        return _trips_to_core(scenario, plan), shipments, awaits_to_core(scenario, plan.trips)

    return _core.Plan(*remembered(scenario, "last plan", translated, about=plan))


def _trips_to_core(scenario: Scenario, plan: Plan) -> list[_core.Trip]:
    trip_ids, trips = Ids(trip.id for trip in plan.trips), []
    for position, trip in enumerate(plan.trips):
        if trip_ids.index(trip.id) != position:
            trips.append(core_trip(scenario, trip, []))
        elif sole := sole_routing(scenario, trip):
            trips.append(sole)
        else:
            found = choices(scenario, trip)
            trips.append(
                core_trip(scenario, trip, [route for (route,) in found] if len(found[-1]) == 1 else [])
            )
    return trips


def shipments_to_core(scenario: Scenario, plan: Plan) -> list[_core.Shipment]:
    check_meanings(scenario, plan._stood_for if plan.shipments else ())
    trip = Ids(trip.id for trip in plan.trips).index
    stock, demand = ids_of(scenario, "stock").index, ids_of(scenario, "demand").index
    return [
        _core.Shipment(stock(s.stock), demand(s.demand), s.quantity, [*map(trip, s.trips)])
        for s in plan.shipments
    ]


@collector_paused()
def from_core(scenario: Scenario, plan: _core.Plan, ids: Sequence[str | None] | None = None) -> Plan:
    """Return the plan in the user's ids, in the same order. Trips without one of `ids` become T1, T2, ..."""
    core_trips, core_shipments = plan.trips, plan.shipments
    names = _named(
        [None] * len(core_trips) if ids is None else ids, ids_of(scenario, "stock") if plan.awaits else ()
    )
    trips = [_trip_from_core(scenario, name, trip) for name, trip in zip(names, core_trips, strict=True)]
    for position, awaits in awaits_from_core(scenario, plan.awaits, names).items():
        trips[position] = replace(trips[position], awaits=tuple(awaits.items()))
    stock = [scenario.stock[shipment.stock] for shipment in core_shipments]
    demand = [scenario.demand[shipment.demand] for shipment in core_shipments]
    shipments = [
        Shipment(source["id"], need["id"], shipment.quantity, tuple(names[leg] for leg in shipment.trips))
        for shipment, source, need in zip(core_shipments, stock, demand, strict=True)
    ]
    return Plan(tuple(trips), tuple(shipments), _stood_for=meanings_of(scenario, stock, demand))


def _trip_from_core(scenario: Scenario, name: str, trip: _core.Trip) -> Trip:
    routes, nodes, problem = routes_of(scenario), scenario.nodes, problem_of(scenario)
    who = name, scenario.vehicles[trip.vehicle]["id"], trip.unit + 1
    trip = _core.with_stops(problem, trip)

    def route_id(index: int) -> str | None:
        return routes[index]["id"] if 0 <= index < len(routes) else None

    def passes(through: Sequence[_core.Pass]) -> tuple[Pass, ...]:
        return tuple(Pass(nodes[place.node]["id"], route_id(place.route)) for place in through)

    calls = tuple(
        TripStop(
            nodes[s.node]["id"],
            route_id(s.route),
            s.wait_until if s.wait_until > trip.depart else None,
            passes(s.through),
        )
        for s in trip.stops
    )
    origin, end = nodes[trip.origin]["id"], nodes[trip.end]["id"]
    made = Trip(
        *who, None, origin, "", trip.depart, stops=calls, end=end, end_through=passes(trip.end_through)
    )
    if (
        is_out_and_back(made)
        and len(_core.ways_home(problem, trip.vehicle, trip.stops[0].node, trip.end)) < 2
    ):
        return made
    return replace(made, end_route=route_id(trip.end_route))


def _named(ids: Sequence[str | None], others: Iterable[str]) -> list[str]:
    taken = {*ids, *others}
    unused = (name for number in count(1) if (name := f"T{number}") not in taken)
    return [next(unused) if name is None else name for name in ids]
