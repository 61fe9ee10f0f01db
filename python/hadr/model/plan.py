"""A plan in the user's ids, and its translation to and from the core's indices."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from itertools import count
from typing import Any

from hadr import _core
from hadr.model.clock import Clock
from hadr.model.columns import SHIPMENTS, STOOD_FOR, TRIPS
from hadr.model.errors import InputError
from hadr.model.formats import check_format, format_name, frames_of
from hadr.model.meanings import Meaning, check_meanings, meanings_of
from hadr.model.near import Ids, missed_name
from hadr.model.problem import ids_of, routes_of, routes_of_vehicle
from hadr.model.rows import Reader
from hadr.model.scenario import Row, Scenario


@dataclass(frozen=True)
class Trip:
    """One unit of a vehicle leaving its base, `depart` hours after the start."""

    id: str
    vehicle: str
    unit: int  # counted from 1
    route: str | None  # None: the only one that is open then
    origin: str
    to: str
    depart: float
    _: KW_ONLY
    status: str | None = None  # of a trip that is past: departed, arrived or cancelled


@dataclass(frozen=True)
class Shipment:
    """A quantity from one stock row, carried by a chain of trips to one demand row."""

    stock: str
    demand: str
    quantity: float
    trips: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "trips", tuple(self.trips))


@dataclass(frozen=True)
class Plan:
    """Trips and shipments. Given trips and no shipments, hadr loads the cargo itself."""

    trips: tuple[Trip, ...] = ()
    shipments: tuple[Shipment, ...] = ()
    past: "Plan | None" = None  # after replanning, the trips that are history and what they carried
    _stood_for: tuple[Meaning, ...] = field(default=(), repr=False, compare=False)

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
        trips, shipments, meanings = (
            [entry.row for entry in reader.read(table, data.get(table.name))]
            for table in (TRIPS, SHIPMENTS, STOOD_FOR)
        )
        reader.finish()
        every_trip = [
            Trip(*(row[name] for name in TRIPS.by_name if name != "status"), status=row["status"])
            for row in trips
        ]
        cargo = [
            Shipment(row["stock"], row["demand"], row["quantity"], row["trips"] or ()) for row in shipments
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
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form, in which what is past comes first."""
        past = self.past or Plan()
        trips = [zip(TRIPS.by_name, vars(trip).values(), strict=True) for trip in past.trips + self.trips]
        return {
            "format": format_name("plan"),
            "trips": [{name: cell for name, cell in trip if cell is not None} for trip in trips],
            "shipments": [vars(s) | {"trips": list(s.trips)} for s in past.shipments + self.shipments],
            "stood_for": [dict(vars(meaning)) for meaning in self._stood_for],
        }

    def to_frames(self) -> dict[str, Any]:
        """Return the tables of the JSON form as pandas data frames."""
        return frames_of(self.to_dict(), (TRIPS, SHIPMENTS, STOOD_FOR))


def to_core(scenario: Scenario, plan: Plan) -> _core.Plan:
    """Return the plan by index, in the same order. What names nothing is -1, which the core reports."""
    check_meanings(scenario, plan._stood_for if plan.shipments else ())
    trip_ids = Ids(trip.id for trip in plan.trips)
    vehicles, stock, demand = (ids_of(scenario, table) for table in ("vehicles", "stock", "demand"))
    trips = []
    for position, trip in enumerate(plan.trips):
        routes = [index for index in routes_meant(scenario, trip) if is_open(scenario, index, trip.depart)]
        sound = len(routes) == 1 and trip_ids.index(trip.id) == position
        unit = trip.unit - 1 if 1 <= trip.unit <= _core.ANY_NUMBER else -1
        trips.append(_core.Trip(vehicles.index(trip.vehicle), unit, routes[0] if sound else -1, trip.depart))
    shipments = [
        _core.Shipment(
            stock.index(s.stock), demand.index(s.demand), s.quantity, [*map(trip_ids.index, s.trips)]
        )
        for s in plan.shipments
    ]
    return _core.Plan(trips=trips, shipments=shipments)


def from_core(scenario: Scenario, plan: _core.Plan, ids: Sequence[str | None] | None = None) -> Plan:
    """Return the plan in the user's ids, in the same order. Trips without one of `ids` become T1, T2, ..."""
    core_trips, core_shipments, routes = plan.trips, plan.shipments, routes_of(scenario)
    names = _named([None] * len(core_trips) if ids is None else ids)
    trips = []
    for name, trip in zip(names, core_trips, strict=True):
        route, vehicle = routes[trip.route], scenario.vehicles[trip.vehicle]["id"]
        trips.append(Trip(name, vehicle, trip.unit + 1, route["id"], route["from"], route["to"], trip.depart))
    stock = [scenario.stock[shipment.stock] for shipment in core_shipments]
    demand = [scenario.demand[shipment.demand] for shipment in core_shipments]
    shipments = [
        Shipment(source["id"], need["id"], shipment.quantity, tuple(names[leg] for leg in shipment.trips))
        for shipment, source, need in zip(core_shipments, stock, demand, strict=True)
    ]
    return Plan(tuple(trips), tuple(shipments), _stood_for=meanings_of(scenario, stock, demand))


def routes_meant(scenario: Scenario, trip: Trip) -> list[int]:
    """Return the routes of the trip's vehicle that fit its `from`, `to` and `route`, open or not."""
    vehicle, nodes = ids_of(scenario, "vehicles").index(trip.vehicle), ids_of(scenario, "nodes")
    if vehicle < 0 or nodes.find(trip.origin) != scenario.vehicles[vehicle]["base"]:
        return []
    routes, to = routes_of(scenario), nodes.find(trip.to)
    mine: Iterable[int] = routes_of_vehicle(scenario, vehicle)
    if trip.route is not None:
        named = ids_of(scenario, "routes").index(trip.route)
        mine = [named] if named in mine else []
    return [index for index in mine if routes[index]["to"] == to]


def is_open(scenario: Scenario, route: int, depart: float) -> bool:
    row: Row = routes_of(scenario)[route]
    too_soon = row["opens"] is not None and depart < row["opens"] - _core.TIME_TOLERANCE
    return not too_soon and (row["closes"] is None or depart <= row["closes"] + _core.TIME_TOLERANCE)


def _named(ids: Sequence[str | None]) -> list[str]:
    taken = set(ids)
    unused = (name for number in count(1) if (name := f"T{number}") not in taken)
    return [next(unused) if name is None else name for name in ids]
