"""docs/model.md as a slow program that shares no code with the product.

`check(scenario, plan)` takes both in their clean JSON form. From the command line,
`python -m tests.support.checker SCENARIO.json PLAN.json` prints the verdict, and exits with 1
if the plan is infeasible.
"""

import json
import math
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from tests.support.courses import Course, arrival, fixed_costs, fleet_faults, follow, trip_faults
from tests.support.laws import SAME_TIME, Law, arrives, arrives_given_delay, law_of_route
from tests.support.tables import Row, Tables


@dataclass(frozen=True)
class Verdict:
    """A plan's figures. Trips and shipments that make no sense at all count for nothing."""

    reliability: float
    cost: float
    shortfall: float
    violations: list[str]
    chances: list[float]  # of each shipment
    mean_arrival: float  # the hours by which the earlier of two equal plans is chosen


class Ride(NamedTuple):
    """Cargo on one trip, as far as the stop where it gets off."""

    trip: str
    course: Course
    stop: int  # counted from 0
    on: int  # the stop at which it gets on, or -1 for the origin


class Load(NamedTuple):
    """A shipment with its rows looked up."""

    stock: Row
    demand: Row
    quantity: float
    rides: Sequence[Ride]


def check(scenario: Row, plan: Row, figures: bool = True) -> Verdict:
    """Judge a plan. Without `figures`, which are slow, every chance is taken as 0."""
    tables, faults = Tables(scenario), []
    courses: dict[str, Course] = {}
    for trip in plan["trips"]:
        if trip["id"] in courses:
            faults.append(f"{trip['id']}: two trips share this id")
        elif course := follow(tables, trip):
            courses[trip["id"]] = course
            faults += [f"{trip['id']}: {fault}" for fault in trip_faults(tables, course)]
        else:
            faults.append(f"{trip['id']}: a stop is closed, or a leg does not name one open route")
    faults += fleet_faults(tables, list(courses.values()))

    loads, chances = [], []
    for number, shipment in enumerate(plan["shipments"], 1):
        if load := _load(tables, courses, shipment):
            loads.append(load)
            chances.append(chance(tables, load.stock, load.demand, load.rides) if figures else 0.0)
        else:
            faults.append(f"shipment {number}: does not lead from its stock to its demand")
    faults += [
        *_cargo_faults(tables, courses, loads),
        *_quantity_faults(tables, loads),
        *_store_faults(tables, loads),
    ]

    cost = sum(course.cost for course in courses.values()) + fixed_costs(tables, list(courses.values()))
    cost += sum(load.quantity * load.stock["price"] for load in loads)
    if exceeds(cost, tables.settings["budget"]):
        faults.append("over budget")
    reliability, shortfall = _score(tables, loads, chances)
    return Verdict(reliability, cost, shortfall, faults, chances, _mean_arrival(tables, loads))


def exceeds(amount: float, limit: float) -> bool:
    """Tell whether an amount passes its limit by more than one part in 1e9."""
    return amount > limit + 1e-9 * max(1.0, abs(limit))


def _load(tables: Tables, courses: dict[str, Course], shipment: Row) -> Load | None:
    stock, demand = tables.stock.get(shipment["stock"]), tables.demand.get(shipment["demand"])
    if stock is None or demand is None or not set(shipment["trips"]) <= set(courses):
        return None
    stops = exits(tables, stock, demand, chain := [courses[trip] for trip in shipment["trips"]])
    if stops is None or len(set(shipment["trips"])) < len(chain) or not 0 <= shipment["quantity"] < math.inf:
        return None
    ons = [entry(stock, course) for course in chain[:1]] + [-1] * len(chain)
    return Load(stock, demand, shipment["quantity"], list(map(Ride, shipment["trips"], chain, stops, ons)))


def entry(stock: Row, course: Course) -> float:
    """Return the stop at which stock gets on its first trip: -1 for the origin, and infinity for none."""
    stops = (n for n, stop in enumerate(course.stops) if stop.node == stock["node"] and not stop.passes)
    return -1 if stock["node"] == course.origin else next(stops, math.inf)


def exits(tables: Tables, stock: Row, demand: Row, chain: Sequence[Course]) -> list[int] | None:
    """Return the stop at which cargo gets off each trip, or None if they may not take it to this demand."""
    if stock["commodity"] != demand["commodity"]:
        return None
    if not chain:
        return [] if stock["node"] == demand["node"] else None
    places = [stock["node"], *(course.origin for course in chain[1:]), demand["node"]]
    if len(set(places)) < len(places) or len(chain) > tables.settings["max_legs"]:
        return None
    calls = [
        ([None if stop.passes else stop.node for stop in course.stops], off)
        for course, off in zip(chain, places[1:], strict=True)
    ]
    if not all(off in nodes for nodes, off in calls):
        return None
    stops = [nodes.index(off) for nodes, off in calls]
    return stops if entry(stock, chain[0]) < stops[0] else None


def carries(vehicle: Row, goods: Row) -> bool:
    """Tell whether the vehicle has every feature that the commodity needs."""
    return set(goods["needs"].split()) <= set(vehicle["features"].split())


def _cargo_faults(tables: Tables, courses: dict[str, Course], loads: list[Load]) -> Iterator[str]:
    weight: dict[tuple[str, int], float] = defaultdict(float)  # by trip and leg
    volume: dict[tuple[str, int], float] = defaultdict(float)
    for load in loads:
        goods = tables.commodities[load.stock["commodity"]]
        if goods["pack"]:
            packs = load.quantity / goods["pack"]
            if abs(packs - round(packs)) > 1e-9 * packs:
                yield f"{load.quantity} of {goods['id']}: not whole packs"
        for trip, course, stop, on in load.rides:
            if not carries(course.vehicle, goods):
                yield f"{trip}: cannot carry {goods['id']}"
            for leg in range(on + 1, stop + 1):
                weight[trip, leg] += load.quantity * goods["weight"]
                volume[trip, leg] += load.quantity * goods["volume"]
        for trip, course, stop, _ in load.rides[-1:]:
            if course.stops[stop].wait < load.demand["opens"] - SAME_TIME:
                yield f"{trip}: may unload before {load.demand['id']} opens"
    for trip, course in courses.items():
        for leg, stop in enumerate(course.stops):
            if exceeds(weight[trip, leg], min(course.vehicle["max_weight"], stop.route["max_weight"])):
                yield f"{trip}: over max_weight"
        if any(exceeds(volume[trip, leg], course.vehicle["max_volume"]) for leg in range(len(course.stops))):
            yield f"{trip}: over max_volume"


def _store_faults(tables: Tables, loads: list[Load]) -> Iterator[str]:
    stays = defaultdict(list)
    for load in loads:
        for feeder, onward in pairwise(load.rides):
            stop, pace = feeder.course.stops[feeder.stop], tables.pace(feeder.course.vehicle)
            comes = pace.when(pace.worked(stop.planned) + tables.nodes[stop.node]["unloading"])
            weight = load.quantity * tables.commodities[load.stock["commodity"]]["weight"]
            stays[stop.node].append((comes, onward.course.depart - SAME_TIME, weight))
    for node, own in stays.items():
        lying = (sum(weight for comes, goes, weight in own if comes <= time < goes) for time, _, _ in own)
        if exceeds(max(lying), tables.nodes[node]["max_weight"]):
            yield f"{node}: over max_weight"


def _quantity_faults(tables: Tables, loads: list[Load]) -> Iterator[str]:
    taken: dict[str, float] = defaultdict(float)
    given: dict[str, float] = defaultdict(float)
    for load in loads:
        taken[load.stock["id"]] += load.quantity
        given[load.demand["id"]] += load.quantity
    for name, quantity in taken.items():
        if exceeds(quantity, tables.stock[name]["quantity"]):
            yield f"{name}: gives more than it has"
    for name, quantity in given.items():
        if exceeds(quantity, tables.demand[name]["quantity"]):
            yield f"{name}: gets more than it asked for"


def stock_arrives(tables: Tables, stock: Row, by: float, tolerance: float = 0.0) -> float:
    """Return the worth of a stock row's own arrival, against the point in time `by`."""
    if "available_samples" in stock:
        law, since = law_of_route({"samples": stock["available_samples"]}, 0), 0.0
    elif "route" in stock:
        law, since = tables.routes[stock["route"]]["law"], stock["departed"]
    else:
        law, since = Law("normal", stock["available"], stock["available_sd"]), 0.0
    if "not_before" in stock:
        return arrives_given_delay(law, stock["not_before"] - since, by - since, tolerance)
    return arrives(law, by - since, tolerance)


def chance(tables: Tables, stock: Row, demand: Row, rides: Sequence[Ride]) -> float:
    """Return the product of a shipment's connections and the worth of its last arrival."""
    result: float = stock["passable"]
    by, handling = partial(stock_arrives, tables, stock), stock["handling"]
    for _, course, stop, on in rides:
        result *= by(course.boarding_time(on) - handling)
        result *= math.prod(each.route["passable"] for each in course.stops[: stop + 1])
        by, handling = arrival(tables, course, stop).by, tables.nodes[course.stops[stop].node]["handling"]
    return result * by(demand["deadline"], demand["late_tolerance"])


def _score(tables: Tables, loads: list[Load], chances: list[float]) -> tuple[float, float]:
    """Return the reliability and the shortfall."""
    served: dict[str, float] = defaultdict(float)
    for load, odds in zip(loads, chances, strict=True):
        served[load.demand["id"]] += load.quantity * odds
    delivered = sum(row["worth"] * served[name] for name, row in tables.demand.items())
    shortfall = sum(
        max(0.0, row["min_share"] - 100 * served[name] / row["quantity"])
        for name, row in tables.demand.items()
        if row["quantity"]
    )
    return 100 * delivered / tables.worth_demanded if tables.worth_demanded else 100.0, shortfall


def _mean_arrival(tables: Tables, loads: list[Load]) -> float:
    """Return the mean by worth of the arrivals, with unshipped demand at the latest deadline."""
    if not tables.worth_demanded:
        return 0.0
    latest: float = max(row["deadline"] for row in tables.demand.values())
    gained = 0.0
    for load in loads:
        mean = load.stock["available"]
        for _, course, stop, _ in load.rides[-1:]:
            mean = arrival(tables, course, stop).at_means()
        gained += load.demand["worth"] * load.quantity * (latest - mean)
    return latest - gained / tables.worth_demanded


if __name__ == "__main__":
    verdict = check(*(json.loads(Path(name).read_text(encoding="utf-8")) for name in sys.argv[1:3]))
    print(json.dumps(asdict(verdict)))
    sys.exit(1 if verdict.violations else 0)
