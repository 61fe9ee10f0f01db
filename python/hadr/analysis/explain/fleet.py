"""What one more or one fewer of each kind of vehicle is worth."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from hadr import _core, limits
from hadr.analysis.explain.explanation import Ask, VehicleWorth
from hadr.analysis.explain.offers import Offer
from hadr.analysis.searcher import Searcher
from hadr.model.evaluation import evaluate
from hadr.model.problem import problem_of
from hadr.model.scenario import Scenario

_MOST_KINDS = 8  # those with most units in use
_MOVES_PER_TRIP, _FEWEST_TRIPS, _MOST_TRIPS = 50, 15, 60


def fleet_worth(
    scenario: Scenario, plan: _core.Plan, asks: Sequence[Ask], searcher: Searcher
) -> list[VehicleWorth]:
    """Compare with a plan that has been searched well. Where an ask is for one more, its figure stands."""
    problem, trips = problem_of(scenario), plan.trips
    judged, earned = _core.evaluate(problem, plan), defaultdict[tuple[int, int], float](float)
    for trip, load in zip(trips, judged.loads, strict=True):
        earned[trip.vehicle, trip.unit] += load.contribution
    moves = _MOVES_PER_TRIP * min(max(len(trips), _FEWEST_TRIPS), _MOST_TRIPS)
    asked = {ask.vehicle: ask for ask in asks}

    def change(other: _core.Problem) -> tuple[float, float]:
        start = _core.repair(other, plan, stop=searcher.stop)
        score = _core.evaluate(other, replace(searcher, threads=1).run(other, start, moves).plan).score
        return score.reliability - judged.score.reliability, score.cost - judged.score.cost

    def one_more(index: int, used: int) -> tuple[float, float]:
        row = scenario.vehicles[index]
        if ask := asked.get(row["id"]):
            return ask.gain, evaluate(ask.scenario, ask.plan).cost - judged.score.cost
        if used < row["count"] or row["count"] == limits.COUNT:
            return 0, 0
        gain, cost = change(Offer("vehicle", 1, row["base"], vehicle=row["id"]).problem(scenario, problem))
        return (gain, cost) if gain > _core.POINT_TOLERANCE else (0, 0)

    def one_fewer(index: int) -> tuple[float, float]:
        vehicles = problem.vehicles
        units = vehicles[index].units
        staying = sorted((unit for unit in earned if unit[0] == index), key=earned.__getitem__)[1:]
        for number, unit in enumerate(units):
            unit.max_trips = unit.max_trips if (index, number) in staying else 0
        vehicles[index].units = units
        gain, cost = change(problem.replace(vehicles=vehicles))
        return min(gain, 0), cost

    def worth(kind: tuple[int, int]) -> VehicleWorth | None:
        if searcher.stop.requested():
            return None
        (gain, dearer), (loss, cheaper) = one_more(*kind), one_fewer(kind[0])
        found = VehicleWorth(scenario.vehicles[kind[0]]["id"], kind[1], gain, loss, dearer, cheaper)
        return None if searcher.stop.requested() else found

    kinds = Counter(vehicle for vehicle, _ in earned).most_common(_MOST_KINDS)
    with ThreadPoolExecutor(searcher.threads) as pool:
        return list(filter(None, pool.map(worth, sorted(kinds))))
