"""Where goods can get to, and how soon at best, with each vehicle's hours but no rivalry for it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import compress
from typing import NamedTuple

from hadr import _core
from hadr.model.network import roams
from hadr.model.problem import problem_of, roads_of, routes_of, routes_of_vehicle
from hadr.model.scenario import Scenario, network_of

LUCKY = 0.01  # the share of trips that are quicker than "at best"
_WORK_PER_PLACE = 30  # to make the trip to it, in units of trying one route
_MOST_WORK_ON_ENDS = 100_000  # for one vehicle. Beyond it, trips start only at bases and stores.
_QUICK = 200_000
_FREE_STEPS = 20_000  # about a tenth of a second


class OutOfTimeError(Exception):
    """The time limit came before the answer."""


class Allowance:
    """Ends the work on trips and ways at a stop. The first steps are free, so small cases always finish."""

    def __init__(self, stop: _core.Stop | None = None, reserve: float = 0) -> None:
        """It ends `reserve` seconds before a time limit."""
        self._stop, self._reserve, self._steps = stop or _core.Stop(), reserve, 0

    def use(self, steps: int = 1) -> None:
        self._steps += steps
        if self._steps > _FREE_STEPS and (
            self._stop.requested() or self._stop.seconds_left() < self._reserve
        ):
            raise OutOfTimeError


class Haul(NamedTuple):
    """A trip that could take cargo from one place to another. It may leave from `first` until `latest`.

    For a pick-up, that place is its `origin`, and its `cycle` and `soonest` count the way there.
    """

    vehicle: int
    routes: tuple[int, ...]  # as far as `to`
    origin: str
    to: str
    hours: float  # that the vehicle works until the cargo is unloaded
    cycle: float  # that it works until it is at its end
    fare: float
    weight: float  # of room
    volume: float
    first: float
    latest: float = math.inf
    soonest: float = -math.inf  # that it can have unloaded, since a route opens late
    returns: bool = True  # it ends where it starts
    hours_that_day: float = 0  # of its unit's other trips
    travel: float = 0  # the means of all its legs


_Room = tuple[int, float, float]  # all that decides which goods a trip can carry


class Way(NamedTuple):
    arrival: float  # infinite if its trips can no longer leave
    fare: float
    paid: Sequence[int]  # the vehicles whose trips have a fare


class Reach:
    """The trips that the fleet could make. Each takes the time that it keeps to with probability `share`."""

    def __init__(self, scenario: Scenario, share: float = LUCKY, allowance: Allowance | None = None) -> None:
        self.scenario, self.problem, self.share = scenario, problem_of(scenario), share
        self.allowance = allowance or Allowance()
        self._travel = cache(lambda route: self.problem.route(route).travel.quantile(share))
        self._nodes = {node["id"]: node for node in scenario.nodes}
        clock = self.problem.clock
        self._roams = list(map(roams, scenario.vehicles))
        self.vehicle = cache(self.problem.vehicle)
        self.pace = cache(lambda vehicle: _core.Pace(clock, self.vehicle(vehicle)))
        self._sorted_hauls = cache(self._find_hauls)
        self.origins = cache(self._find_origins)
        self.index = {node: index for index, node in enumerate(self._nodes)}
        self._rounds: dict[tuple[object, ...], _core.QuickestRounds] = {}
        self._to_stops = cache(_core.QuickestRounds.to_stops)
        self._to_ends = cache(_core.QuickestRounds.to_ends)
        picked_up = compress(scenario.stock, _core.stock_for_pickup(self.problem))
        self._pickup_places = {row["node"] for row in picked_up}

    @cached_property
    def is_quick(self) -> bool:
        """Whether `hauls` takes well under a second, beyond the time to go through the routes once."""
        fleet = [index for index, roaming in enumerate(self._roams) if roaming]
        searches = {
            (self._kind(v), start): len(roads_of(self.scenario, v))
            for v in fleet
            for start in (*self._starts(v), *self._pickup_places)
        }
        trips = (
            len(self._nodes)
            * sum(len(self._starts(vehicle)) for vehicle in fleet)
            * (1 + len(self._pickup_places))
        )
        return sum(searches.values()) + _WORK_PER_PLACE * trips <= _QUICK

    @cached_property
    def hauls(self) -> list[Haul]:
        """Every trip, as if its vehicle had nothing else to do."""
        fleet = range(len(self.scenario.vehicles))
        return [haul for v in fleet for origin in self.origins(v) for haul in self.hauls_from(v, origin)]

    @cached_property
    def out_of_hours(self) -> dict[Haul, _core.Rule]:
        """The trips that have an open route but fit into no day, each with the rule that forbids it."""
        fleet = range(len(self.scenario.vehicles))
        found = (self._sorted_hauls(v, origin) for v in fleet for origin in self.origins(v))
        closed = _core.Rule.no_route
        return {
            haul: rule
            for some in found
            for rule in some
            if rule is not None and rule != closed
            for haul in some[rule]
        }

    def hauls_from(self, vehicle: int, origin: str) -> list[Haul]:
        return self._sorted_hauls(vehicle, origin).get(None, [])

    def carries(self, haul: Haul, commodity: int) -> bool:
        """Say whether the trip has the features and the room for one pack, or for anything at all."""
        goods = self.scenario.commodities[commodity]
        least = (goods["pack"] or 1e-12) * (1 - 1e-9)
        fits = least * goods["weight"] <= haul.weight and least * goods["volume"] <= haul.volume
        return fits and self.problem.can_carry(haul.vehicle, commodity)

    def departure(self, haul: Haul, time: float) -> float:
        """Return the first time from this one on at which the rules let the trip leave, or infinity."""
        return _core.first_departure_of_outline(self.problem, self.outline(haul), time)

    def outline(self, haul: Haul) -> tuple[int, int | None, float, float]:
        """Return what the core needs to say when the trip may leave."""
        # The quickest round also stands for those by other routes, which may be open at other times.
        route = None if self._roams[haul.vehicle] else haul.routes[0]
        return haul.vehicle, route, haul.cycle, haul.hours_that_day

    def after(self, vehicle: int, time: float, hours: float) -> float:
        """Return when a vehicle that starts at this time has worked so many hours."""
        pace = self.pace(vehicle)
        return time + hours if math.isinf(time) or pace.steady() else pace.when(pace.worked(time) + hours)

    def moves(self, vehicle: int, origin: str) -> dict[str, float]:
        """Return the hours in which one trip could take a vehicle from here to where another may start."""
        row = self.scenario.vehicles[vehicle]
        if not roams(row):
            return {}
        first, ends = self._first(vehicle), self._ends(vehicle)
        others = [node for node in self._starts(vehicle) if node in ends and node != origin]
        done = self._to_ends(self._quickest(vehicle), self.index[origin], first) if others else []
        return {
            node: time - first + row["turnaround"]
            for node in others
            if (time := done[self.index[node]]) < math.inf
        }

    def _first(self, vehicle: int) -> float:
        return min(self._where_units_are(vehicle).values(), default=math.inf)

    def _where_units_are(self, index: int) -> dict[str, float]:
        """Return when a first trip could leave from each place that has a unit."""
        vehicle, found = self.vehicle(index), dict[str, float]()
        for unit in (unit for unit in vehicle.units if unit.max_trips and vehicle.trips_per_day):
            node = self.scenario.nodes[vehicle.base if unit.node is None else unit.node]["id"]
            found[node] = min(max(unit.available, 0), found.get(node, math.inf))
        return found

    def _ends(self, vehicle: int) -> frozenset[str]:
        row = self.scenario.vehicles[vehicle]
        return frozenset(row["ends_at"] or [row["base"]])

    def _work(self, vehicle: int) -> int:
        return len(roads_of(self.scenario, vehicle)) + _WORK_PER_PLACE * len(self._nodes)

    def _starts(self, vehicle: int) -> list[str]:
        """Return the places from which a vehicle's trips are looked at."""
        ends = self._ends(vehicle)
        if len(ends) * self._work(vehicle) > _MOST_WORK_ON_ENDS:
            ends &= {row["node"] for row in self.scenario.stock} | {v["base"] for v in self.scenario.vehicles}
        return sorted(ends.union(self._where_units_are(vehicle)))

    def _find_origins(self, vehicle: int) -> dict[str, float]:
        """Return when a trip could first leave from each place, after other trips have brought it there."""
        found = newest = self._where_units_are(vehicle)
        trips = max((unit.max_trips for unit in self.vehicle(vehicle).units), default=0)
        while newest and (trips := trips - 1) > 0:
            starts, newest = dict(newest), {}
            for origin, first in starts.items():
                for node, hours in self.moves(vehicle, origin).items():
                    if (time := self.after(vehicle, first, hours)) < found.get(node, math.inf):
                        found[node] = newest[node] = time
        return found

    def _kind(self, vehicle: int) -> tuple[object, ...]:
        """Return what the vehicles share that have the same quickest rounds."""
        row = self.scenario.vehicles[vehicle]
        return id(roads_of(self.scenario, vehicle)), vehicle if row["speed"] else None

    def _quickest(self, vehicle: int) -> _core.QuickestRounds:
        if (key := self._kind(vehicle)) not in self._rounds:
            self._rounds[key] = _core.QuickestRounds(
                self.problem, vehicle, len(self.scenario.routes), self.share
            )
        return self._rounds[key]

    def _find_hauls(self, vehicle: int, origin: str) -> dict[_core.Rule | None, list[Haul]]:
        """Return them by the rule that forbids them at all times, or None."""
        network = network_of(self.scenario)
        self.allowance.use(len(network.roads[vehicle]) + len(network.flights[vehicle]))
        first = self.origins(vehicle).get(origin, self._first(vehicle))
        find = self._round_hauls if self._roams[vehicle] else self._direct_hauls
        most, found = self.vehicle(vehicle).max_hours + _core.TIME_TOLERANCE, defaultdict(list)
        for haul in self._with_pickups(list(find(vehicle, origin, first))):
            obstacle = _core.obstacle_to(
                self.problem, self.outline(haul), self.index[haul.to], haul.hours, first
            )
            found[_core.Rule.max_hours if obstacle is None and haul.travel > most else obstacle].append(haul)
        return found

    def _with_pickups(self, hauls: list[Haul]) -> Iterator[Haul]:
        yield from hauls
        ways = {
            haul.to: haul
            for haul in sorted(hauls, key=lambda haul: -haul.hours)
            if haul.to in self._pickup_places
        }
        for there in (way for way in ways.values() if self.vehicle(way.vehicle).max_stops > 1):
            self.allowance.use(len(self._nodes))
            for rest in self._round_hauls(there.vehicle, there.to, there.first):
                yield rest._replace(
                    cycle=there.hours + rest.cycle,
                    fare=there.fare / 2 + rest.fare,
                    travel=there.travel / 2 + rest.travel,
                    soonest=self.after(there.vehicle, there.first, there.hours + rest.hours),
                    returns=there.returns,
                )

    def _direct_hauls(self, index: int, origin: str, first: float) -> Iterator[Haul]:
        vehicle, routes = self.vehicle(index), routes_of(self.scenario)
        turnaround, volume = vehicle.turnaround, vehicle.max_volume
        for route in routes_of_vehicle(self.scenario, index):
            if (row := routes[route])["passable"] and row["max_trips"] != 0:
                unloading = self._nodes[row["to"]]["unloading"]
                hours = (
                    self._travel(route) + unloading,
                    self.problem.busy(index, route) - turnaround + unloading,
                )
                room = self.problem.max_weight(index, route), volume
                fare, travel = self.problem.fare(index, route), self._there_and_back(index, route)
                yield Haul(index, (route,), origin, row["to"], *hours, fare, *room, first, travel=travel)

    def _there_and_back(self, vehicle: int, route: int) -> float:
        out = self.problem.route(route)
        home = _core.ways_home(self.problem, vehicle, out.to, out.origin) or [route]
        return out.travel.mean() + min(self.problem.route(way).travel.mean() for way in home)

    def _round_hauls(self, index: int, origin: str, first: float) -> Iterator[Haul]:
        vehicle, nodes = self.vehicle(index), list(self._nodes)
        most, volume = vehicle.max_weight, vehicle.max_volume
        ends = tuple(self.index[end] for end in sorted(self._ends(index)))
        for trip in self._to_stops(self._quickest(index), self.index[origin], self._first(index), ends):
            way, room = (tuple(trip.routes), origin, nodes[trip.to]), (min(trip.weight, most), volume)
            times = first, trip.latest, trip.soonest
            yield Haul(
                index,
                *way,
                trip.hours,
                trip.cycle,
                trip.cost,
                *room,
                *times,
                trip.returns,
                travel=trip.travel,
            )


class Ways:
    """Chains of the given trips. Unless `priced`, their fares are not counted."""

    def __init__(self, reach: Reach, hauls: Iterable[Haul], *, priced: bool = False) -> None:
        self._reach, self._nodes, index = reach, list(reach.index), reach.index
        numbers: dict[_Room, int] = {}
        self._rooms: list[Haul] = []  # one of each number
        rows = []
        for haul in hauls:
            if (room := numbers.setdefault(_room(haul), len(numbers))) == len(self._rooms):
                self._rooms.append(haul)
            ends, times = (index[haul.origin], index[haul.to]), (haul.first, haul.latest, haul.soonest)
            rows.append((reach.outline(haul), *ends, haul.hours, haul.fare * priced, *times, room))
        reach.allowance.use(len(rows))
        self._hauls = _core.Hauls(reach.problem, rows)
        self._find, self.of_stock, self._fits = (
            cache(self._find_ways),
            cache(self._of_stock),
            cache(self._find_fits),
        )

    def _of_stock(self, *stock: int) -> dict[str, list[Way]]:
        """Return, for each node that these rows of one commodity reach, the ways that no other beats.

        Goods that are ready alike and fit the same trips have the same ways, so those are found once.
        """
        reach, starts, fits = self._reach, [], tuple[bool, ...]()
        for row in map(reach.problem.stock, stock):
            starts.append((row.node, row.available.quantile(reach.share), row.handling))
            fits = self._fits(row.commodity)
        return self._find(tuple(starts), fits)

    def _find_fits(self, commodity: int) -> tuple[bool, ...]:
        return tuple(self._reach.carries(haul, commodity) for haul in self._rooms)

    def _find_ways(
        self, starts: tuple[tuple[int, float, float], ...], fits: tuple[bool, ...]
    ) -> dict[str, list[Way]]:
        found = self._hauls.chains(starts, fits)
        self._reach.allowance.use(sum(map(len, found.values())))
        return {self._nodes[node]: list(map(Way._make, ways)) for node, ways in found.items()}


def _room(haul: Haul) -> _Room:
    return haul.vehicle, haul.weight, haul.volume
