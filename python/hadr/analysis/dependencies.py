"""What a plan depends on: the bridges, roads, hubs and vehicles whose loss would cost most."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Literal

from hadr import _core
from hadr.display.names import vehicle_name
from hadr.model.evaluation import judgement
from hadr.model.plan import Plan, to_core
from hadr.model.problem import is_flexible, problem_of, routes_of
from hadr.model.scenario import Scenario, remembered
from hadr.reading import cells

Kind = Literal["via", "road", "hub", "vehicle"]

_MOST, _MOST_OF_A_KIND = 6, 3
_LEAST_POINTS = 0.05


@dataclass(frozen=True)
class Dependency:
    """Something that is lost before the first trip leaves, while all orders stay as they are."""

    kind: Kind
    id: str  # a via word, a route, a node, or a vehicle such as truck#2
    points: float  # of reliability, that its loss would cost
    legs: tuple[tuple[str, str], ...] = field(repr=False)  # the nodes at both ends of those that it bears on


@dataclass
class _Part:
    """What rests on one thing."""

    shipments: set[int] = field(default_factory=set)
    legs: dict[tuple[int, int], None] = field(default_factory=dict)


def dependencies_of(scenario: Scenario, plan: Plan) -> tuple[Dependency, ...]:
    """Return the costliest of a feasible plan. Of several that carry the same cargo, one is named."""

    def find() -> tuple[Dependency, ...]:
        return tuple(_costliest(scenario, to_core(scenario, plan), judgement(scenario, plan)))

    return remembered(scenario, "last dependencies", find, plan)


def _costliest(scenario: Scenario, plan: _core.Plan, judged: _core.Evaluation) -> list[Dependency]:
    problem, shipments = problem_of(scenario), plan.shipments
    raw = [
        shipment.quantity * chance.total() for shipment, chance in zip(shipments, judged.chances, strict=True)
    ]
    received: dict[int, float] = defaultdict(float)
    for shipment, quantity in zip(shipments, raw, strict=True):
        received[shipment.demand] += quantity
    served = judged.served
    worth = {
        row: problem.points(row) * served[row] / all_of_it for row, all_of_it in received.items() if all_of_it
    }
    earned = [
        quantity * worth.get(shipment.demand, 0) for shipment, quantity in zip(shipments, raw, strict=True)
    ]

    parts, routes = _parts(scenario, plan)
    stakes = {key: sum(earned[index] for index in part.shipments) for key, part in parts.items()}
    chosen: dict[frozenset[int], tuple[Kind, str]] = {}
    kinds = Counter[Kind]()
    for key in sorted(parts, key=lambda key: (-round(stakes[key], 6), _vagueness(*key))):
        cargo = frozenset(parts[key].shipments)
        if (
            len(chosen) < _MOST
            and stakes[key] >= _LEAST_POINTS
            and kinds[key[0]] < _MOST_OF_A_KIND
            and cargo not in chosen
        ):
            chosen[cargo] = key
            kinds[key[0]] += 1

    def reliability(problem: _core.Problem, plan: _core.Plan) -> float:
        return _core.evaluate(problem, plan, for_search=True).score.reliability

    usual = cache(lambda: problem.replace(caution=0) if problem.caution else problem)
    before = cache(lambda: reliability(usual(), plan))

    def loss(key: tuple[Kind, str]) -> float:
        """With flexible orders a blocked vehicle also misses later trips, and an unsure need has hedges."""
        if key in routes and (problem.is_sampled() or is_flexible(scenario)):
            lost = _core.Risk(1, [_core.Impact(sorted(routes[key]))])
            return before() - reliability(problem.replace(risks=[*problem.risks, lost], caution=0), plan)
        if not problem.hedges():
            return stakes[key]
        rest = [shipment for index, shipment in enumerate(shipments) if index not in parts[key].shipments]
        return before() - reliability(usual(), _core.Plan(plan.trips, rest, plan.awaits))

    nodes = [node["id"] for node in scenario.nodes]
    found = (
        Dependency(
            *key,
            min(loss(key), judged.score.reliability),
            tuple((nodes[a], nodes[b]) for a, b in parts[key].legs),
        )
        for key in chosen.values()
    )
    return sorted((each for each in found if each.points >= _LEAST_POINTS), key=lambda each: -each.points)


def _vagueness(kind: Kind, name: str) -> tuple[int, bool]:
    """A named crossing says more than a road's number, and that more than a row of routes."""
    return ("via", "hub", "road", "vehicle").index(kind), not name.lower().startswith(
        ("bridge", "ford", "ferry")
    )


def _parts(
    scenario: Scenario, plan: _core.Plan
) -> tuple[dict[tuple[Kind, str], _Part], dict[tuple[Kind, str], set[int]]]:
    """Also return the routes of each via word and road. A road is all routes between its two ends."""
    problem, trips = problem_of(scenario), plan.trips
    itinerary, table = _core.Itinerary(problem, trips), routes_of(scenario)
    parts: dict[tuple[Kind, str], _Part] = defaultdict(_Part)
    routes: dict[tuple[Kind, str], set[int]] = defaultdict(set)
    spellings: dict[object, str] = {}

    def on_leg(leg: _core.Leg) -> Iterator[tuple[Kind, str]]:
        if not 0 <= leg.route < len(scenario.routes):
            return
        row = table[leg.route]
        for word in cells.words(row["via"]):
            yield "via", spellings.setdefault(cells.key(word), word)
        yield (
            "road",
            spellings.setdefault((frozenset((leg.origin, leg.to)), row["vehicle"], row["via"]), row["id"]),
        )

    aboard: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))  # by trip and stop
    for index, shipment in enumerate(plan.shipments):
        for link in itinerary.links(shipment)[1:]:
            aboard[link.trip][link.stop].append(index)
    has_hubs = len({trip.origin for trip in trips}) > 1
    for index, trip in enumerate(trips):
        course = itinerary.course(index)
        own: list[tuple[Kind, str]] = [
            ("vehicle", vehicle_name(scenario.vehicles[trip.vehicle], trip.unit + 1))
        ]
        if has_hubs:
            own.append(("hub", scenario.nodes[course.origin]["id"]))
        for leg in course.legs:
            cargo = [
                shipment for stop, some in aboard[index].items() if stop >= leg.stop for shipment in some
            ]
            for key in (*own, *on_leg(leg)):
                if key not in own:
                    routes[key].add(leg.route)
                if cargo:
                    parts[key].shipments.update(cargo)
                    parts[key].legs[leg.origin, leg.to] = None
            own = []
    return parts, routes
