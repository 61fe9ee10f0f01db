"""Holds the bound against the best plans that can be found, on tiny scenarios that mix all columns.

`python -m tests.support.bounds 1000` checks more seeds than the tests do.
"""

import random
import sys
from concurrent.futures import ProcessPoolExecutor

import hadr
from hadr import _core
from hadr.model.problem import problem_of
from tests.support.enumeration import best_plan
from tests.support.scenarios import FIELD_WORK, HIRE, NOTATION, PLACES, ROUNDS, tiny, tiny_rounds

_WORK = (1, 10, 100, 3000)


def with_shared_luck(data, rng):
    settings = {"orders": rng.choice(["flexible", "timetable"]), "correlation": rng.choice([0, 0.3, 0.9])}
    settings |= {"quantity_spread": rng.choice([0, 0, 0.4])}
    routes = [route | {"via": rng.choice(["ford", "hill"])} for route in data["routes"]]
    risk = {"id": "rain", "chance": 0.3, "via": routes[0]["via"], "slower": rng.choice([None, 1.5])}
    return data | {
        "settings": data["settings"] | settings,
        "routes": routes,
        "risks": [risk] * rng.randint(0, 1),
    }


def margins(seed):
    """Return by how much the bound is above the best plan: as a timetable, and with shared luck.

    Each plan is the better of the enumerated timetable and a search. The bound sees neither.
    """
    features = [name for name in FIELD_WORK + NOTATION + ROUNDS + HIRE + PLACES if name != "min_share"]
    direct = [name for name in features if name != "under_way"]
    data = (
        tiny_rounds(seed, features, trips=2, odds=0.2) if seed % 3 else tiny(seed, direct, trips=3, odds=0.2)
    )
    data["vehicles"] = [{"max_trips": 1} | row for row in data["vehicles"]]
    free = ("arrivals_per_hour", "max_weight")  # the enumeration does not know these
    simpler = data | {"nodes": [{k: v for k, v in node.items() if k not in free} for node in data["nodes"]]}
    simpler["vehicles"] = [row | {"cost_per_day": 0} for row in data["vehicles"]]
    enumerated, found = hadr.Plan.from_dict(best_plan(simpler, step=1).plan), []
    for each in (data, with_shared_luck(data, random.Random(seed))):
        scenario = hadr.Scenario.from_dict(each)
        plans = enumerated, hadr.compile(scenario).solve(iterations=1000, seed=seed).plan
        best = max(
            judged.reliability * judged.feasible for judged in (hadr.evaluate(scenario, p) for p in plans)
        )
        bound = _core.Bound(problem_of(scenario))
        for work in _WORK:
            bound.tighten(_core.Plan(), work, _core.Stop())
        ceiling = _core.ceiling(problem_of(scenario))
        found.append(bound.value - min(best, ceiling))  # a sampled figure can pass even the ceiling
    return found


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        rows = list(pool.map(margins, range(int(sys.argv[1]))))
    print("Below a plan:", [(seed, row) for seed, row in enumerate(rows) if min(row) < -1e-6])
    print("Median points above it:", [sorted(column)[len(rows) // 2] for column in zip(*rows, strict=True)])
