"""Each trip's stops, times, cargo and connections, worked out once for the sheets and the report."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from hadr import _core
from hadr.columns import RATIONS, TABLES
from hadr.display.language import tr
from hadr.display.names import place_names, vehicle_name
from hadr.model.evaluation import boarding_chances, forecast, judgement, loaded, require_feasible
from hadr.model.plan import Plan, Trip
from hadr.model.problem import ids_of, problem_of, routes_of
from hadr.model.scenario import Row, Scenario

_SELDOM = 0.005  # a chance for which a page needs no words

Extras = tuple[tuple[str, str], ...]  # the user's own columns, as names and values


class Connection(NamedTuple):
    """Cargo that has yet to reach the place where a trip starts."""

    feeder: str | None  # the trip that brings it
    goods: str | None  # or else, the commodity of stock that is on its way
    likely: float  # its median arrival
    chance: float  # that it is ready in time, roads being open

    @property
    def name(self) -> str:
        if self.feeder is None:
            return tr("the delivery of {goods}", goods=self.goods)
        return tr("trip {trip}", trip=self.feeder)


class CargoLine(NamedTuple):
    """Goods on one trip that came the same way and go on the same way."""

    commodity: str
    unit: str | None
    needs: str
    quantity: float
    weight: float
    volume: float
    expected: float  # the quantity times its chance of being at its destination on time
    connection: Connection | None  # None: it is in store where the trip starts, or is picked up
    pickup: str | None  # the stop at which it gets on
    onward: str | None  # the trip that takes it further
    destination: str
    extras: Extras


class Way(NamedTuple):
    """One leg of a trip, between the ids of two nodes."""

    origin: str
    to: str
    route: Row | None  # None: a straight flight that has no row. The row may run the other way
    weight: float  # that is aboard


@dataclass(frozen=True)
class Call:
    """One stop of a trip."""

    node: Row
    name: str
    ways: tuple[Way, ...]  # from the stop before: several, if it passes through other places
    arrives: float  # likely, and before any wait that is planned
    wait_until: float | None  # unloading starts no earlier
    early: float  # one time in ten, unloading is done sooner
    likely: float  # the median of that time
    nine_in_ten: float
    deadline: float | None  # the first one of the cargo that stays here
    cargo: tuple[CargoLine, ...]  # that gets off
    pickups: tuple[CargoLine, ...]  # that gets on
    extras: Extras


class Orders(NamedTuple):
    """When a trip with flexible orders leaves, if that is not sure."""

    earliest: float | None  # None: it is hardly ever ready so soon
    after: str | None  # the trip from which its vehicle must be back
    awaits: tuple[tuple[Connection, float], ...]  # each until a time
    last_start: float | None


@dataclass(frozen=True)
class Manifest:
    """One trip, with places and vehicles under their printed names. Times are hours after the start."""

    id: str
    vehicle: str
    origin: str
    end: str
    calls: tuple[Call, ...]
    home: tuple[Way, ...]  # from the last stop to the end
    depart: float  # with `orders`, the median
    orders: Orders | None
    wait_until: float | None  # for late cargo; None if it should not wait
    back: float  # the safe time at its end
    driving_hours: tuple[str, str] | None  # outside which it rests
    weight: float  # the most on any leg, as is the volume
    max_weight: float
    volume: float
    max_volume: float
    load_factor: float
    cost: float  # without the price of the goods
    chance: float  # of the shipments aboard, weighted by worth
    passable: float  # the chance that it gets through to its last stop
    extras: Extras

    @property
    def cargo(self) -> list[CargoLine]:
        return [line for call in self.calls for line in call.cargo]

    @property
    def first_cargo(self) -> list[CargoLine]:
        """What it leaves with."""
        return [line for line in self.cargo if line.pickup is None]

    @cached_property
    def connections(self) -> list[Connection]:
        """In the order in which they are likely to arrive."""
        found = dict.fromkeys(line.connection for line in self.cargo if line.connection)
        return sorted(found, key=lambda connection: connection.likely)

    @property
    def stops(self) -> list[str]:
        return [call.name for call in self.calls]


def manifests(scenario: Scenario, plan: Plan) -> list[Manifest]:
    """Return the trips of a feasible plan by origin, and at each origin in the order in which they leave."""
    trips = _Trips(scenario, plan)
    found = sorted(map(trips.manifest, range(len(plan.trips))), key=lambda trip: trip.depart)
    bases = {base: rank for rank, base in enumerate(dict.fromkeys(trip.origin for trip in found))}
    return sorted(found, key=lambda trip: bases[trip.origin])


def under_way(plan: Plan) -> list[Trip]:
    return [trip for trip in plan.past.trips if trip.status == "departed"] if plan.past else []


def totals(cargo: Iterable[CargoLine]) -> list[CargoLine]:
    """Return one line for each kind of goods, which says nothing of its way."""
    kinds: dict[str, list[CargoLine]] = defaultdict(list)
    for line in cargo:
        kinds[line.commodity].append(line)
    return [_sum(kinds[name], None, None, None, "", ()) for name in sorted(kinds)]


class _Ride(NamedTuple):
    """A shipment on one trip of its chain."""

    shipment: _core.Shipment
    chance: float  # of the whole chain
    before: _core.Link  # how it gets to the trip
    own: _core.Link


class _Trips:
    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        core_plan = require_feasible(scenario, plan := loaded(scenario, plan))
        self._scenario, self._problem = scenario, problem_of(scenario)
        self._names = place_names(scenario)
        self._ids = [trip.id for trip in plan.trips]
        fleet = (row["unit_available"] or [row["available"]] for row in scenario.vehicles)
        self._now = max(0, min(map(min, fleet), default=0))  # stock that is surely in by then is in store
        self._itinerary = _core.Itinerary(self._problem, core_plan.trips)
        self._departures = [trip.depart for trip in core_plan.trips]
        self._from_trip = cache(self._find_from_trip)
        self._from_stock = cache(self._find_from_stock)
        self._shifts = self._problem.clock
        judged = judgement(scenario, plan)
        self._loads = judged.loads
        self._forecast = forecast(scenario, plan)
        self._waits = [] if self._forecast is not None else _core.wait_until(self._problem, core_plan)
        self._stops = [times.stops for times in self._forecast or ()]
        self._awaits = defaultdict(list)
        for each in core_plan.awaits:
            self._awaits[each.trip].append(each)
        self._previous = {
            later: first for duty in self._itinerary.duties().values() for first, later in pairwise(duty)
        }
        self._boarding = boarding_chances(self._forecast or ())
        self._rides: dict[tuple[int, int], list[_Ride]] = defaultdict(list)  # by trip and stop
        self._pickups: dict[tuple[int, int], list[_Ride]] = defaultdict(list)
        for shipment, chance in zip(core_plan.shipments, judged.chances, strict=True):
            links = self._itinerary.links(shipment)
            for before, own in pairwise(links):
                self._rides[own.trip, own.stop].append(ride := _Ride(shipment, chance.total(), before, own))
                if before.boards != _core.AT_ORIGIN:
                    self._pickups[own.trip, before.boards].append(ride)

    def manifest(self, trip: int) -> Manifest:
        course, load = self._itinerary.course(trip), self._loads[trip]
        vehicle, stops = self._scenario.vehicles[course.vehicle], course.stops
        origin, end = (self._scenario.nodes[node] for node in (course.origin, course.end))
        calls, aboard, legs = [], 0.0, defaultdict(list)
        for leg in course.legs:
            legs[leg.stop].append(leg)
        for number in reversed(range(len(stops))):
            cargo, pickups = (
                _merged(map(self._line, rides[trip, number])) for rides in (self._rides, self._pickups)
            )
            aboard = max(
                0, aboard + sum(line.weight for line in cargo) - sum(line.weight for line in pickups)
            )
            calls.append(
                self._call(trip, number, stops[number], cargo, pickups, self._ways(legs[number], aboard))
            )
        times = self._forecast[trip] if self._forecast else None
        waits = [each.until for each in self._awaits[trip]] if times else [self._waits[trip]]
        wait = _minute_of(max(waits, default=course.depart))
        rests = vehicle["drives_from"] and vehicle["drives_until"] and not vehicle["night_speed"]
        return Manifest(
            id=self._ids[trip],
            vehicle=vehicle_name(vehicle, course.unit + 1),
            origin=self._names[origin["id"]],
            end=self._names[end["id"]],
            calls=tuple(reversed(calls)),
            home=self._ways(legs[len(stops)], 0),
            depart=times.leaves if times else course.depart,
            orders=self._orders(trip, times) if times else None,
            wait_until=wait if round(wait * 60) > round(course.depart * 60) else None,
            back=times.back if times else course.back,
            driving_hours=(vehicle["drives_from"], vehicle["drives_until"]) if rests else None,
            weight=load.weight,
            max_weight=min(vehicle["max_weight"], stops[0].leg.max_weight),
            volume=load.volume,
            max_volume=math.inf if vehicle["max_volume"] is None else vehicle["max_volume"],
            load_factor=load.load_factor,
            cost=course.cost,
            chance=load.chance,
            passable=math.prod(stop.leg.passable for stop in stops),
            extras=(
                *_extras("vehicles", vehicle, tr("Vehicle") + ", "),
                *_extras("nodes", origin, f"{self._names[origin['id']]}, "),
            ),
        )

    def _orders(self, trip: int, times: _core.Forecast) -> Orders | None:
        awaits = []
        for each in self._awaits[trip]:
            if each.feeder == _core.NO_TRIP:
                connection = self._from_stock(each.stock, trip)
            else:
                stops = [stop.node for stop in self._itinerary.course(each.feeder).stops]
                connection = self._from_trip(
                    each.feeder, stops.index(self._itinerary.course(trip).origin), trip
                )
            if connection and each.until > self._departures[trip]:
                awaits.append((connection, _minute_of(each.until)))
        if times.at_once == 1 and not awaits:
            return None
        return Orders(
            earliest=self._departures[trip] if times.at_once >= _SELDOM else None,
            after=self._ids[self._previous[trip]] if times.unit_late > 0 else None,
            awaits=tuple(sorted(awaits, key=lambda pair: pair[0].likely)),
            last_start=_minute_of(times.last_start) if times.last_start < math.inf else None,
        )

    def _unloaded(self, trip: int, stop: int) -> tuple[float, ...]:
        """Return the times by which a stop is unloaded in 1, 5 and 9 of 10."""
        if self._forecast:
            times = self._stops[trip][stop]
            return times.early, times.likely, times.late
        return tuple(map(self._itinerary.arrival(trip, stop).quantile, (0.1, 0.5, 0.9)))

    def _call(
        self,
        trip: int,
        number: int,
        stop: _core.CourseStop,
        cargo: Sequence[CargoLine],
        pickups: Sequence[CargoLine],
        ways: tuple[Way, ...],
    ) -> Call:
        node = self._scenario.nodes[stop.node]
        of_routes = (
            extra for way in ways for extra in _extras("routes", way.route or {}, tr("Route") + ", ")
        )
        early, likely, late = self._unloaded(trip, number)
        staying = (ride.shipment for ride in self._rides[trip, number] if ride.own.onward == _core.NO_TRIP)
        course = self._itinerary.course(trip)
        later = self._forecast[trip].leaves - course.depart if self._forecast else 0
        if stop.planned_arrival + later < stop.wait_until:
            arrives = stop.planned_arrival + later
        elif node["unloading"]:
            pace = _core.Pace(self._shifts, self._problem.vehicle(course.vehicle))
            arrives = pace.when(pace.worked(likely) - node["unloading"])
        else:
            arrives = likely
        return Call(
            node=node,
            name=self._names[node["id"]],
            ways=ways,
            arrives=arrives,
            wait_until=stop.wait_until if stop.wait_until > course.depart else None,
            early=early,
            likely=likely,
            nine_in_ten=late,
            deadline=min((self._scenario.demand[s.demand]["deadline"] for s in staying), default=None),
            cargo=tuple(cargo),
            pickups=tuple(pickups),
            extras=(*_extras("nodes", node), *dict.fromkeys(of_routes)),
        )

    def _ways(self, legs: Iterable[_core.Leg], weight: float) -> tuple[Way, ...]:
        return tuple(self._way(leg, weight) for leg in legs)

    def _way(self, leg: _core.Leg, weight: float) -> Way:
        origin, to = (self._scenario.nodes[node]["id"] for node in (leg.origin, leg.to))
        return Way(
            origin, to, None if leg.route == _core.FLIGHT else routes_of(self._scenario)[leg.route], weight
        )

    def _connection(self, ride: _Ride) -> Connection | None:
        """Return how a shipment reaches the start of a trip, unless it is in store there."""
        if ride.before.trip != _core.NO_TRIP:
            return self._from_trip(ride.before.trip, ride.before.stop, ride.own.trip)
        is_picked_up = ride.before.boards != _core.AT_ORIGIN
        return None if is_picked_up else self._from_stock(ride.shipment.stock, ride.own.trip)

    def _find_from_trip(self, feeder: int, stop: int, onward: int) -> Connection:
        if self._forecast:
            chance = self._boarding.get((onward, feeder, -1), 1)
        else:
            chance = self._itinerary.arrival(feeder, stop).ready_by(self._departures[onward])
        return Connection(self._ids[feeder], None, self._unloaded(feeder, stop)[1], chance)

    def _find_from_stock(self, index: int, onward: int) -> Connection | None:
        row, stock = self._scenario.stock[index], self._problem.stock(index)
        likely = stock.available.quantile(0.5)
        if self._forecast:
            chance = self._boarding.get((onward, _core.NO_TRIP, index), 1)
        else:
            chance = stock.available.cdf(self._departures[onward] - stock.handling + _core.TIME_TOLERANCE)
        if row["aboard"]:
            return Connection(row["aboard"], None, likely, chance)
        in_store = stock.available.cdf(self._now) >= 1
        return None if in_store else Connection(None, row["commodity"], likely, chance)

    def _line(self, ride: _Ride) -> CargoLine:
        scenario, shipment = self._scenario, ride.shipment
        stock, demand = scenario.stock[shipment.stock], scenario.demand[shipment.demand]
        goods = scenario.commodities[ids_of(scenario, "commodities").index(stock["commodity"])]
        return CargoLine(
            commodity=goods["id"],
            unit=goods["unit"],
            needs=goods["needs"],
            quantity=shipment.quantity,
            weight=shipment.quantity * goods["weight"],
            volume=shipment.quantity * goods["volume"],
            expected=shipment.quantity * ride.chance,
            connection=self._connection(ride),
            pickup=None if ride.before.boards == _core.AT_ORIGIN else self._names[stock["node"]],
            onward=None if ride.own.onward == _core.NO_TRIP else self._ids[ride.own.onward],
            destination=self._names[demand["node"]],
            extras=(*_extras("commodities", goods), *_extras("stock", stock), *_extras("demand", demand)),
        )


def _minute_of(limit: float) -> float:
    """A later minute might break a window."""
    return math.floor(limit * 60 + 1e-4) / 60


def _extras(table: str, row: Row, prefix: str = "") -> Extras:
    if len(row) == len(TABLES[table].columns):
        return ()
    own = {
        name: cell for name, cell in row.items() if name not in TABLES[table].by_name and name not in RATIONS
    }
    return tuple(
        (prefix + name.removeprefix("x_"), str(cell)) for name, cell in own.items() if cell not in (None, "")
    )


def _merged(lines: Iterable[CargoLine]) -> list[CargoLine]:
    """Add up the lines that a loader could not tell apart, and put those that go on together side by side."""
    alike: dict[tuple[object, ...], list[CargoLine]] = defaultdict(list)
    for line in lines:
        alike[
            line.commodity, line.connection, line.pickup, line.onward, line.destination, line.extras
        ].append(line)
    sums = [_sum(parts, *way) if len(parts) > 1 else parts[0] for (_, *way), parts in alike.items()]
    return sorted(
        sums,
        key=lambda line: (
            line.destination,
            line.onward or "",
            line.commodity,
            line.connection.likely if line.connection else -1,
        ),
    )


def _sum(lines: Sequence[CargoLine], *way: Any) -> CargoLine:
    """Add up lines of the same goods. `way` gives the fields from `connection` on."""
    commodity, unit, needs, quantity, weight, volume, expected, *_ = zip(*lines, strict=True)
    sums = math.fsum(quantity), math.fsum(weight), math.fsum(volume), math.fsum(expected)
    return CargoLine(commodity[0], unit[0], needs[0], *sums, *way)
