"""Finds the vehicles that have time and goods for more trips, but may not make them."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from hadr import _core
from hadr.advice.reach import Allowance, Haul, Reach, Ways
from hadr.analysis.explain.explanation import TripLimit
from hadr.analysis.explain.room import Room, whole_packs_left
from hadr.model.scenario import Scenario

_LEAST_POINTS = 0.5  # that are worth a remark
_QUICK_WORK, _MOST_WORK = 20_000, 500_000  # trips times commodities
_IN_TIME = 0.5  # both the share of trips that are so quick, and the worth that lateness leaves
_COLUMNS = {_core.Rule.unit_max_trips: "max_trips", _core.Rule.trips_per_day: "trips_per_day"}


def trip_limits(
    scenario: Scenario, plan: _core.Plan, allowance: Allowance | None = None, *, quick: bool = False
) -> list[TripLimit]:
    """Return the limits on trips that keep stock from places that it could reach in time, the worst first.

    If `quick`, a large scenario is looked at only in part, or not at all.
    """
    reach = Reach(scenario, _IN_TIME, allowance)
    judged = _core.evaluate(reach.problem, plan)
    lacking, spare = _lacking(reach, judged), _spare(reach, judged)
    at_stake = {goods: _points(reach, lacking[goods], sum(spare[goods].values())) for goods in spare}
    if sum(at_stake.values()) < _LEAST_POINTS or (quick and not reach.is_quick):
        return []
    room = Room(reach, plan, judged)
    spells = {vehicle: room.spells(vehicle) for vehicle in range(len(scenario.vehicles))}
    limits = {v: _COLUMNS[spell.limit] for v in spells for spell in spells[v] if spell.limit is not None}
    if not limits:
        return []
    budget = scenario.settings["budget"]
    money = math.inf if budget is None else budget - judged.score.cost
    work = _QUICK_WORK if quick else _MOST_WORK
    hauls = list(islice(_hauls(room, spells, money), work))
    ways, points = Ways(reach, hauls, priced=True), defaultdict[int, float](float)
    for goods in sorted(at_stake, key=lambda goods: -at_stake[goods])[: work // max(len(hauls), 1)]:
        for vehicle, rows in _held_back(reach, ways, list(spare[goods]), lacking[goods]).items():
            points[vehicle] += _points(reach, rows, sum(spare[goods].values()))
    found = [TripLimit(scenario.vehicles[v]["id"], limits[v], points[v]) for v in points]
    return sorted(found, key=lambda limit: -limit.points) if sum(points.values()) >= _LEAST_POINTS else []


def _hauls(room: Room, spells: dict[int, list[_core.Spell]], money: float) -> Iterator[Haul]:
    """Yield all the room that there is. A trip beyond a limit has a fare of 1, and any other has none."""
    yield from room.aboard()
    for beyond_limit in (False, True):  # a list that is cut short then blames no limit wrongly
        for vehicle, own in spells.items():
            for spell in (spell for spell in own if (spell.limit is not None) == beyond_limit):
                affordable = (haul for haul in room.trips_in(vehicle, spell) if haul.fare <= money)
                yield from (haul._replace(fare=beyond_limit) for haul in affordable)


def _held_back(
    reach: Reach, ways: Ways, stock: list[int], lacking: dict[int, float]
) -> dict[int, dict[int, float]]:
    """Return, by vehicle, what the rows lack that only a trip beyond its limit could reach in time."""
    found: dict[int, dict[int, float]] = defaultdict(dict)
    for row, quantity in lacking.items():
        need = reach.problem.demand(row)
        some = ways.of_stock(*stock).get(reach.scenario.demand[row]["node"], ())
        in_time = [
            w for w in some if w.arrival < math.inf and need.lateness(w.arrival - need.deadline) >= _IN_TIME
        ]
        for vehicle in in_time[-1].paid if in_time else ():
            found[vehicle][row] = quantity
    return found


def _lacking(reach: Reach, judged: _core.Evaluation) -> dict[str, dict[int, float]]:
    found: dict[str, dict[int, float]] = defaultdict(dict)
    for index, (row, shipped) in enumerate(zip(reach.scenario.demand, judged.shipped, strict=True)):
        if left := whole_packs_left(reach.problem, reach.problem.demand(index), shipped):
            found[row["commodity"]][index] = left
    return found


def _spare(reach: Reach, judged: _core.Evaluation) -> dict[str, dict[int, float]]:
    found: dict[str, dict[int, float]] = defaultdict(dict)
    for index, (row, taken) in enumerate(zip(reach.scenario.stock, judged.taken, strict=True)):
        if row["passable"] and (left := whole_packs_left(reach.problem, reach.problem.stock(index), taken)):
            found[row["commodity"]][index] = left
    return found


def _points(reach: Reach, lacking: dict[int, float], stock: float) -> float:
    """Return the most that so much stock could earn at these demand rows."""
    points = 0.0
    for row in sorted(lacking, key=reach.problem.points, reverse=True):
        quantity = min(lacking[row], stock)
        points, stock = points + quantity * reach.problem.points(row), stock - quantity
    return points
