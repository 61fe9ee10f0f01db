"""What is legal in a scenario, but probably not what its author meant."""

import math
from collections import defaultdict
from collections.abc import Iterator

from hadr.advice.doubts import doubts
from hadr.advice.hours import hours_limit_lines, hours_limits
from hadr.advice.measures import measure_warnings
from hadr.advice.reach import Reach, Ways
from hadr.model.arguments import ScenarioLike, as_scenario
from hadr.model.network import roams
from hadr.model.problem import ids_of, problem_of, roads_of, routes_of, routes_of_vehicle
from hadr.model.scenario import Row, Scenario, clock_of, route_table
from hadr.reading import cells
from hadr.reading.by_columns import holding, where

_ROUNDS = "A trip also needs routes from there to where it may end."


def check(scenario: ScenarioLike) -> list[str]:
    """Return a sentence for each thing that is probably wrong. To judge a plan, call `evaluate`."""
    scenario = as_scenario(scenario)
    reach = Reach(scenario)
    of_reach = (
        (_hours_warnings, _demand_warnings, _stock_warnings, _vehicles_that_cannot_leave)
        if reach.is_quick
        else ()
    )
    found = [
        *measure_warnings(scenario),
        *doubts(scenario),
        *_missing_stock(scenario),
        *(warning for find in of_reach for warning in find(scenario, reach)),
        *_aircraft_warnings(scenario),
        *_route_warnings(scenario),
        *_hidden_closures(scenario),
        *_twin_ids(scenario),
        *_fractions_for_shares(scenario),
    ]
    return list(dict.fromkeys(found))


def _missing_stock(scenario: Scenario) -> Iterator[str]:
    stock = _by_commodity(scenario.stock)
    for name in _by_commodity(scenario.demand):
        if name not in stock:
            yield f"demand: {name} is needed, but there is none in stock."


def _hours_warnings(scenario: Scenario, reach: Reach) -> Iterator[str]:
    return (f"vehicles: {line}" for line in hours_limit_lines(scenario, hours_limits(reach)))


def _demand_warnings(scenario: Scenario, reach: Reach) -> Iterator[str]:
    stock, demand = _by_commodity(scenario.stock), _by_commodity(scenario.demand)
    reached = {haul.to for haul in reach.hauls}
    show, problem, ways = clock_of(scenario).show, problem_of(scenario), Ways(reach, reach.hauls)
    at_any_hour = Ways(reach, [*reach.hauls, *reach.out_of_hours]) if reach.out_of_hours else ways
    rule = _ROUNDS if any(map(roams, scenario.vehicles)) else "Routes are one-way."
    for name, needs in demand.items():
        if name not in stock:
            continue
        found = ways.of_stock(*stock[name])
        earliest = {node: some[0].arrival for node, some in found.items() if some[0].arrival < math.inf}
        with_more_hours = at_any_hour.of_stock(*stock[name])
        for index in needs:
            row = scenario.demand[index]
            if row["node"] not in found and row["node"] in with_more_hours:
                continue
            node, subject = row["node"], f"demand: {row['id']} ({name} at {row['node']})"
            if node not in earliest and node not in reached:
                yield f"demand: no vehicle has an open route to {node}. {rule}"
            elif node not in earliest:
                legs = scenario.settings["max_legs"]
                yield f"{subject} has no chain of up to {legs} trips (max_legs) that can bring it from stock."
            elif problem.demand(index).lateness(earliest[node] - row["deadline"] - 1e-6) < 0.5:
                due, soonest = show(row["deadline"]), show(earliest[node])
                yield f"{subject} is due at {due}, but nothing can be there before about {soonest}."


def _by_commodity(rows: tuple[Row, ...]) -> dict[str, list[int]]:
    """Return the positions of the rows that have a quantity."""
    found = defaultdict(list)
    for index, row in enumerate(rows):
        if row["quantity"]:
            found[row["commodity"]].append(index)
    return found


def _stock_warnings(scenario: Scenario, reach: Reach) -> Iterator[str]:
    wanted = {(row["node"], row["commodity"]) for row in scenario.demand}
    leaving = defaultdict(list)
    for haul in (*reach.hauls, *reach.out_of_hours):
        leaving[haul.origin].append(haul)
    for row in scenario.stock:
        node, name = row["node"], row["commodity"]
        if not row["quantity"] or (node, name) in wanted:
            continue
        commodity = ids_of(scenario, "commodities").index(name)
        if not leaving[node]:
            advice = "To pick them up, a vehicle needs a route to there, and a max_stops of 2 or more."
            reason = "no vehicle starts there or can pick them up"
            yield f"stock: the goods at {node} cannot move: {reason}. {advice}"
        elif not any(reach.carries(haul, commodity) for haul in leaving[node]):
            yield f"stock: {name} at {node} cannot move: no vehicle there has the features and space for it."


def _vehicles_that_cannot_leave(scenario: Scenario, reach: Reach) -> Iterator[str]:
    moving = {haul.vehicle for haul in reach.hauls}
    explained = {limit.vehicle for limit in hours_limits(reach)}
    for index, vehicle in enumerate(scenario.vehicles):
        subject, base = f"vehicles: {vehicle['id']}", vehicle["base"]
        if index in moving or vehicle["id"] in explained or _flies_from_nowhere(scenario, vehicle):
            continue
        if not vehicle["speed"] and not _has_road_from_base(scenario, index):
            yield f"{subject} has no route from its base, {base}."
        elif reach.origins(index):
            yield f"{subject} can never leave: none of its routes is open, or fits its hours."


def _has_road_from_base(scenario: Scenario, vehicle: int) -> bool:
    roads, base = (
        roads_of(scenario, vehicle),
        ids_of(scenario, "nodes").index(scenario.vehicles[vehicle]["base"]),
    )
    return any(roads.between(base, to) for to in range(len(scenario.nodes)))


def _flies_from_nowhere(scenario: Scenario, vehicle: Row) -> bool:
    base = scenario.nodes[ids_of(scenario, "nodes").index(vehicle["base"])]
    return bool(vehicle["speed"]) and base["lat"] is None


def _aircraft_warnings(scenario: Scenario) -> Iterator[str]:
    for vehicle in scenario.vehicles:
        subject = f"vehicles: {vehicle['id']}"
        if _flies_from_nowhere(scenario, vehicle):
            yield f"{subject} has a speed, but its base {vehicle['base']} has no coordinates to fly from."
        if vehicle["cost_per_hour"] and not vehicle["speed"]:
            yield f"{subject} has a cost_per_hour, which counts only with a speed. Give its routes a cost."


def _route_warnings(scenario: Scenario) -> Iterator[str]:
    based = {(vehicle["base"], vehicle[name]) for vehicle in scenario.vehicles for name in ("id", "type")}
    ids, routes = (
        {vehicle["id"] for vehicle in scenario.vehicles if not roams(vehicle)},
        route_table(scenario),
    )
    origins, names, means, cycles = map(routes.column, ("from", "vehicle", "mean", "cycle"))
    astray = {index for index in holding(names, ids) if (origins[index], names[index]) not in based}
    short = {index for index in routes.cells.filled("cycle") if cycles[index] < means[index]}
    for index in sorted(astray | short):
        route = routes[index]
        subject = f"routes: {route['id']} ({route['from']} -> {route['to']})"
        if index in astray:
            yield f"{subject} is for {route['vehicle']}, which is based elsewhere and so never takes it."
        if index in short:
            yield f"{subject} has a cycle shorter than its mean. The cycle is the way out and back."


def _hidden_closures(scenario: Scenario) -> Iterator[str]:
    """A row that names a vehicle more closely replaces the general rows, their closures included."""
    routes = routes_of(scenario)
    origins, ends, named = map(routes.column, ("from", "to", "vehicle"))
    if len(set(named)) < 2:
        return
    limited = {(origins[index], ends[index]) for index in routes.closable() if index < len(scenario.routes)}
    between = set(where(map(limited.__contains__, zip(origins, ends, strict=True))))
    general = defaultdict(list)
    for index in sorted(index for index in between if index < len(scenario.routes)):
        general[origins[index], ends[index], named[index]].append(index)
    alike = {(id(roads_of(scenario, i)), v["type"], v["speed"]): i for i, v in enumerate(scenario.vehicles)}
    for index in sorted(alike.values()) if between else ():
        vehicle = scenario.vehicles[index]
        names = [vehicle["type"]] * bool(vehicle["type"]) + [None] * (not vehicle["speed"])
        for position in filter(between.__contains__, routes_of_vehicle(scenario, index)):
            for name in (name for name in names if named[position] not in (None, name)):
                hidden = [routes[row] for row in general.get((origins[position], ends[position], name), ())]
                if hidden and not any(_is_open_whenever(row, routes[position]) for row in hidden):
                    close = routes[position]
                    yield (
                        f"routes: {hidden[0]['id']} ({close['from']} -> {close['to']}) is closed at times, "
                        f"but not to {close['vehicle']}, for which {close['id']} applies in its place. If it "
                        f"is the same road, close {close['id']} too."
                    )


def _is_open_whenever(route: Row, other: Row) -> bool:
    def span(row: Row) -> tuple[float, float]:
        if not row["passable"] or row["max_trips"] == 0:
            return math.inf, -math.inf
        return max(0, row["opens"] or 0), math.inf if row["closes"] is None else row["closes"]

    (opens, closes), (first, last) = span(route), span(other)
    return first > last or (opens <= first and last <= closes)


def _twin_ids(scenario: Scenario) -> Iterator[str]:
    for table, column in (("commodities", "id"), ("nodes", "id"), ("vehicles", "id"), ("vehicles", "type")):
        first: dict[str, str] = {}
        for name in filter(None, (row[column] for row in getattr(scenario, table))):
            if (twin := first.setdefault(cells.key(name), name)) != name:
                yield f"{table}: the {column}s {twin!r} and {name!r} look alike, but count as two."


def _fractions_for_shares(scenario: Scenario) -> Iterator[str]:
    for share in sorted({row["min_share"] for row in scenario.demand}):
        if 0 < share < 1:
            meant = f"{100 * share:g}"
            yield f"min_share is {share:g}, which means {share:g} %. For {meant} %, write {meant}."
