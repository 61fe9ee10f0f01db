"""Reads public routing benchmarks as scenarios. Travel times are fixed, and a unit of time is a minute.

The instances are not part of this project. A set is a folder of them with a `best.csv`, whose columns are
`instance`, `best` and, for time windows, `file` and `vehicles`. The folder's name says what they are:

    top-chao, top-dang   team orienteering (Chao, Golden and Wasil, 1996; Dang, Guibadj and Moukrim, 2013)
    toptw                the same with time windows, in Solomon's format
    sdvrp                split deliveries, as in the 12th DIMACS challenge
    2evrptw              two echelons with time windows, in JSON. Here a need may be split
"""

import csv
import json
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

from bench.families import Tables
from tests.support.checker import Verdict

Row = dict[str, Any]
Point = Sequence[float]


@dataclass(frozen=True)
class Instance:
    name: str
    tables: Tables
    best: float  # the published value: the most profit, or the least cost at which all need is met
    counts_profit: bool

    def gap(self, verdict: Verdict) -> float:
        """Return by how many per cent a plan is worse than the published value."""
        if self.counts_profit:
            return (
                100 - verdict.reliability * sum(row["priority"] for row in self.tables["demand"]) / self.best
            )
        return 100 * (verdict.cost / self.best - 1) if verdict.reliability > 100 - 1e-6 else math.inf


def instances(folder: Path) -> Iterator[Instance]:
    with (folder / "best.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            path = folder / row["file"] if "file" in row else next(folder.glob(f"{row['instance']}.*"))
            tables = _READERS[folder.name](path, row)
            yield Instance(row["instance"], tables, float(row["best"]), folder.name.startswith("top"))


def _tables(
    nodes: list[Row], depots: list[str], demand: list[Row], fleet: list[Row], routes: list[Row]
) -> Tables:
    total = sum(row["quantity"] for row in demand)
    return {
        "format": "hadr-scenario/1",
        "settings": {},
        "commodities": [{"id": "aid", "pack": 1}],
        "nodes": nodes,
        "stock": [{"node": depot, "commodity": "aid", "quantity": total} for depot in depots],
        "demand": [row | {"commodity": "aid"} for row in demand],
        "vehicles": fleet,
        "routes": routes,
    }


def _route(one: object, other: object, length: float, fee: float = 0) -> Row:
    """A leg costs half of its route."""
    return {"from": str(one), "to": str(other), "mean": length / 60, "sd": 0, "cost": 2 * length + fee}


def _all_pairs(points: Sequence[Point], length: Callable[[Point, Point], float]) -> list[Row]:
    return [_route(a, b, length(points[a], points[b])) for a, b in combinations(range(len(points)), 2)]


def _team(count: float, places: int, minutes: float) -> Row:
    size = {"max_weight": places, "max_stops": places}
    return {"id": "team", "base": "0", "count": int(count), "until": minutes / 60} | size


def _orienteering(path: Path, _: Row) -> Tables:
    lines = [line.replace(";", " ").split() for line in path.read_text(encoding="utf-8").splitlines()]
    count, minutes = float(lines[1][1]), float(lines[2][1])
    places = [[float(word) for word in line] for line in lines[3:] if line]
    demand = [
        {"node": str(number), "quantity": 1, "priority": score, "deadline": minutes / 60}
        for number, (_, _, score) in enumerate(places)
        if score
    ]
    team = _team(count, len(places), minutes) | {"ends_at": [str(len(places) - 1)]}
    routes = _all_pairs([place[:2] for place in places], math.dist)
    return _tables([{"id": str(number)} for number in range(len(places))], ["0"], demand, [team], routes)


def _with_windows(path: Path, row: Row) -> Tables:
    lines = path.read_text(encoding="utf-8").splitlines()[2:]
    places = [[float(word) for word in line.split()] for line in lines if line.strip()]
    nodes, demand = [], []
    for number, (_, _, _, service, score, *_, opens, closes) in enumerate(places):
        nodes.append({"id": str(number), "unloading": service / 60})
        window = {"opens": opens / 60, "deadline": (closes + service) / 60}
        demand.append({"node": str(number), "quantity": 1, "priority": score} | window)
    digits = 100 if path.name.startswith("pr") else 10  # these sets cut their distances off
    routes = _all_pairs([place[1:3] for place in places], lambda p, q: int(digits * math.dist(p, q)) / digits)
    return _tables(
        nodes, ["0"], demand[1:], [_team(int(row["vehicles"]), len(places), places[0][-1])], routes
    )


def _split_deliveries(path: Path, _: Row) -> Tables:
    count, room, *numbers = (float(word) for word in path.read_text(encoding="utf-8").split())
    needs, coordinates = numbers[: int(count)], numbers[int(count) :]
    points = list(zip(coordinates[::2], coordinates[1::2], strict=True))
    routes = [route | {"mean": 0.01} for route in _all_pairs(points, lambda p, q: int(math.dist(p, q) + 0.5))]
    demand = [{"node": str(n), "quantity": need, "deadline": 24} for n, need in enumerate(needs, 1) if need]
    size = {"count": math.ceil(1.2 * sum(needs) / room) + 2, "max_weight": room, "max_stops": len(needs)}
    nodes = [{"id": str(number)} for number in range(len(points))]
    return _tables(nodes, ["0"], demand, [{"id": "truck", "base": "0"} | size], routes)


def _two_echelons(path: Path, _: Row) -> Tables:
    data = json.loads(path.read_text(encoding="utf-8"))
    depots, satellites, customers = data["cdcs"], data["satellites"], data["customers"]
    demand = [
        {"node": str(place["id"]), "quantity": place["demand"], "opens": place["time_window"][0] / 60}
        | {"deadline": (place["time_window"][1] + place["service_time"]) / 60}
        for place in customers
    ]
    fleet, routes, total = [], [], sum(row["quantity"] for row in demand)
    for kind, level, bases, stops in (
        ("truck", data["first_level_vehicles"], depots, satellites),
        ("freighter", data["second_level_vehicles"], satellites, customers),
    ):
        room = level["capacity"]
        size = {"type": kind, "count": math.ceil(1.3 * total / room) + 1, "max_weight": room}
        for base in bases:
            names = {"id": f"{kind}-{base['id']}", "base": str(base["id"])}
            fleet.append(names | size | {"max_stops": len(stops), "until": base["time_window"][1] / 60})
        # A vehicle's fixed cost is paid half as it leaves its base, and half as it comes back.
        pairs = [(base, stop, level["cost"]) for base in bases for stop in stops]
        for a, b, fee in pairs + [(a, b, 0) for a, b in combinations(stops, 2)]:
            length = math.dist((a["x"], a["y"]), (b["x"], b["y"]))
            routes.append(_route(a["id"], b["id"], length, fee) | {"vehicle": kind})
    nodes = [
        {"id": str(p["id"]), "unloading": p["service_time"] / 60} for p in customers + satellites + depots
    ]
    return _tables(nodes, [str(depot["id"]) for depot in depots], demand, fleet, routes)


_READERS = {
    "top-chao": _orienteering,
    "top-dang": _orienteering,
    "toptw": _with_windows,
    "sdvrp": _split_deliveries,
    "2evrptw": _two_echelons,
}
