"""Algorithm 1: a first configuration, one level at a time from the forward bases up.

An integer program sends a level's vehicles toward what is needed below. Two linear programs then load them
with the stock at their bases and find what they still lack, which is what the next level is asked for.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from hadr import _core
from hadr.model.arguments import ScenarioLike, as_scenario
from hadr.model.plan import Plan, from_core
from hadr.paper.continuation import ETA_H, ideal_plan
from hadr.paper.network import DEPOT, FORWARD, SUPPLIER, Network
from hadr.paper.preprocessing import ETA_C, pruned
from hadr.paper.programs import Program

_LEVELS = (FORWARD, DEPOT, SUPPLIER)
_NEGLIGIBLE = 1e-6  # a share of a need, or a chance


@dataclass(frozen=True)
class _Need:
    """Goods wanted at a node: by a demand row, or by a vehicle that is to leave from there."""

    node: int
    commodity: int
    quantity: float
    points: float  # per unit
    deadline: float
    lateness: _core.Lateness


@dataclass(frozen=True)
class _Dispatch:
    vehicle: int
    route: int
    chance: float
    share: float  # of all that its destination needs, in one trip


def starting_plan(scenario: ScenarioLike, *, eta_c: float = ETA_C, eta_h: float = ETA_H) -> Plan:
    """Return the dispatches of Algorithm 1, at the homotopy's starting times and with its starting cargo."""
    scenario = as_scenario(scenario)
    network, stop = pruned(scenario, eta_c), _core.Stop()
    return from_core(scenario, ideal_plan(network, first_dispatches(network, stop), eta_h, stop))


def first_dispatches(network: Network, stop: _core.Stop) -> list[_core.Trip]:
    """Return trips that are within the budget, each leaving as soon as its vehicle is available.

    If the trips that are wanted cost too much, each level may spend the part of the money that it had of
    their cost, and passes on what it leaves. So the last legs cannot take the feeders' money.
    """
    trips, costs = _climb_levels(network, None, stop)
    return trips if sum(costs) <= network.budget else _climb_levels(network, costs, stop)[0]


def _climb_levels(
    network: Network, wanted: Sequence[float] | None, stop: _core.Stop
) -> tuple[list[_core.Trip], list[float]]:
    """Return the trips and each level's cost, with its goods. Without `wanted` costs, money is no limit."""
    needs = _needs_of_demand(network)
    trips: list[_core.Trip] = []
    costs: list[float] = []
    for index, level in enumerate(_LEVELS):
        money = float("inf")
        if wanted is not None:
            left = max(network.budget - sum(costs), 0.0)
            money = left * wanted[index] / sum(wanted[index:]) if wanted[index] else 0.0
        sent = _dispatch(network, level, needs, money, stop)
        needs, price = _shortages(network, sent, needs, stop)
        trips += sent
        costs.append(network.fares(sent) + price)
    return trips, costs


def _needs_of_demand(network: Network) -> list[_Need]:
    """Return the demand rows, less the stock that already lies with them."""
    lying: dict[tuple[int, int], float] = defaultdict(float)
    for stock in network.stock:
        lying[stock.node, stock.commodity] += stock.quantity
    needs = []
    for index, row in enumerate(network.demand):
        in_place = min(row.quantity, lying[row.node, row.commodity])
        lying[row.node, row.commodity] -= in_place
        if row.quantity > in_place and (points := network.problem.points(index)):
            needs.append(
                _Need(row.node, row.commodity, row.quantity - in_place, points, row.deadline, row.lateness)
            )
    return needs


def _dispatch(
    network: Network, level: int, needs: Sequence[_Need], money: float, stop: _core.Stop
) -> list[_core.Trip]:
    """Choose one level's trips: bp1-1 to bp1-4, or bp2-1 and bp2-2 where money is short."""
    at: dict[int, list[_Need]] = defaultdict(list)
    for need in needs:
        at[need.node].append(need)
    options = [
        option
        for vehicle in network.vehicles_on(level)
        for route in network.choices[vehicle]
        if (there := at.get(network.routes[route].to))
        and (option := _weigh(network, vehicle, route, there)).chance * option.share > _NEGLIGIBLE
    ]
    if not options:
        return []

    program = Program()
    sent = []
    for option in options:
        route, units = network.routes[option.route], len(network.units[option.vehicle])
        covered = option.share if money == float("inf") else option.share * option.chance
        fare = network.problem.fare(option.vehicle, option.route)
        uses = {("units", option.vehicle): 1.0, ("served", route.to): -covered, "money": fare}
        sent.append(program.add_variable(units, uses, whole=True))
        program.limits["units", option.vehicle] = units
    program.limits["money"] = money
    served = {program.add_variable(1, {("served", node): 1}): _points(there) for node, there in at.items()}
    costs = {v: -network.routes[o.route].cost / o.chance for v, o in zip(sent, options, strict=True)}
    counts = program.maximise_in_turn([served, costs], stop)

    free = {option.vehicle: iter(network.units[option.vehicle].items()) for option in options}
    trips: list[_core.Trip] = []
    for option, count in zip(options, counts, strict=False):
        for _ in range(round(count)):
            unit, available = next(free[option.vehicle])
            trip = _core.Trip(vehicle=option.vehicle, unit=unit, route=option.route, depart=available)
            if network.fares([*trips, trip]) <= money:  # the solver's tolerance is wider than the budget's
                trips.append(trip)
    return trips


def _points(needs: Sequence[_Need]) -> float:
    return sum(need.points * need.quantity for need in needs)


def _weigh(network: Network, vehicle: int, route: int, needs: Sequence[_Need]) -> _Dispatch:
    """Estimate a dispatch that leaves at once, against its destination's mean deadline: eq-bin1, eq-bin2."""
    deadline = sum(need.points * need.quantity * need.deadline for need in needs) / _points(needs)
    lateness = max(needs, key=lambda need: need.points * need.quantity).lateness
    on_time = network.laws[route].on_time_untabulated(deadline - network.earliest(vehicle), lateness)
    carried = [need for need in needs if network.problem.can_carry(vehicle, need.commodity)]
    share = _points(carried) / _points(needs)
    weight = sum(need.quantity * network.commodities[need.commodity].weight for need in needs)
    volume = sum(need.quantity * network.commodities[need.commodity].volume for need in needs)
    for room, bulk in (
        (network.problem.max_weight(vehicle, route), weight),
        (network.vehicles[vehicle].max_volume, volume),
    ):
        share = min(share, room / bulk) if bulk else share
    return _Dispatch(vehicle, route, network.routes[route].passable * on_time, share)


def _shortages(
    network: Network, trips: Sequence[_core.Trip], needs: Sequence[_Need], stop: _core.Stop
) -> tuple[list[_Need], float]:
    """Load the trips from their bases (bp3-1), then fill them with goods yet to come (bp4-1).

    Return what the level above is asked for, and the price of the goods. Quantities are shares of needs.
    """
    program = Program()
    loaded, lacking, prices = {}, {}, {}
    cargo: dict[int, tuple[_core.Trip, int]] = {}
    for number, trip in enumerate(trips):
        route, vehicle = network.routes[trip.route], network.vehicles[trip.vehicle]
        program.limits["weight", number] = network.problem.max_weight(trip.vehicle, trip.route)
        program.limits["volume", number] = vehicle.max_volume
        for index, need in enumerate(needs):
            if need.node != route.to or not network.problem.can_carry(trip.vehicle, need.commodity):
                continue
            commodity = network.commodities[need.commodity]
            program.limits["need", index] = 1
            uses = {
                ("need", index): 1.0,
                ("weight", number): need.quantity * commodity.weight,
                ("volume", number): need.quantity * commodity.volume,
            }
            variable = program.add_variable(1, uses)
            lacking[variable], cargo[variable] = need.points * need.quantity, (trip, index)
            for row in network.problem.stock_at(route.origin):
                if (stock := network.stock[row]).commodity == need.commodity:
                    program.limits["stock", row] = stock.quantity
                    variable = program.add_variable(1, uses | {("stock", row): need.quantity})
                    loaded[variable], cargo[variable] = need.points * need.quantity, (trip, index)
                    prices[variable] = stock.price * need.quantity
    shares = program.maximise_in_turn([loaded, lacking], stop)

    left = [1.0] * len(needs)  # for routes that skip a level
    asked = []
    for variable, (trip, index) in cargo.items():
        left[index] -= shares[variable]
        if variable in lacking and shares[variable] > _NEGLIGIBLE:
            asked.append(_need_at_base(network, trip, needs[index], shares[variable]))
    asked += [
        replace(n, quantity=n.quantity * s) for n, s in zip(needs, left, strict=True) if s > _NEGLIGIBLE
    ]
    return asked, sum(price * shares[variable] for variable, price in prices.items())


def _need_at_base(network: Network, trip: _core.Trip, need: _Need, share: float) -> _Need:
    base = network.routes[trip.route].origin
    deadline = need.deadline - network.laws[trip.route].mean() - network.nodes[base].handling
    return replace(need, node=base, quantity=need.quantity * share, deadline=deadline)
