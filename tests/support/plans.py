"""Seeded random plans in the JSON form, made from the checker's reading of a scenario."""

import random

from tests.support.checker import Leg, check, departure_faults, is_open, leads
from tests.support.tables import Tables


def feasible_plan(scenario, seed):
    """Return a plan made by adding random trips and shipments, each only if the plan stays feasible."""
    return _grown(scenario, random.Random(seed), careful=True)


def careless_plan(scenario, seed):
    """Return a plan whose chains lead where they should, but that minds no limit."""
    return _grown(scenario, random.Random(seed), careful=False)


def spoiled_plan(scenario, seed):
    """Return a feasible plan with one cell changed, which may or may not break a rule."""
    rng, plan = random.Random(seed), feasible_plan(scenario, seed)
    if not plan["shipments"]:
        return plan
    shipment, trip = rng.choice(plan["shipments"]), rng.choice(plan["trips"] or [{"depart": 0}])
    row, column, value = rng.choice(
        [
            (trip, "depart", trip["depart"] + rng.choice([-3, -0.5, 0.5, 3, 12])),
            (trip, "depart", rng.uniform(-1, 24)),
            (trip, "unit", rng.randint(0, 3)),
            (trip, "to", rng.choice(scenario["nodes"])["id"]),
            (trip, "from", rng.choice(scenario["nodes"])["id"]),
            (trip, "vehicle", rng.choice([*scenario["vehicles"], {"id": "nobody"}])["id"]),
            (trip, "route", f"route-{rng.randint(1, len(scenario['routes']))}"),
            (trip, "id", "T1"),
            (shipment, "quantity", shipment["quantity"] * rng.choice([-1, 1.1, 3, 10])),
            (shipment, "stock", f"stock-{rng.randint(1, 6)}"),
            (shipment, "demand", f"demand-{rng.randint(1, 5)}"),
            (shipment, "trips", shipment["trips"][1:]),
            (shipment, "trips", [*shipment["trips"], "T1"]),
        ]
    )
    row[column] = value
    return plan


def _grown(scenario, rng, careful):
    tables, plan = Tables(scenario), {"trips": [], "shipments": []}

    def add(table, row):
        plan[table].append(row)
        if careful and check(scenario, plan, figures=False).violations:
            plan[table].pop()
            return False
        return True

    routes = {}
    for _ in range(12 if careful else rng.randint(2, 5)):
        name = f"T{len(routes) + 1}"
        if (leg := _leg(tables, rng, careful)) and add("trips", _trip(name, leg, rng)):
            routes[name] = leg.route
    ways = [
        (stock, demand, chain)
        for chain in _chains(routes)
        for stock in tables.stock.values()
        for demand in tables.demand.values()
        if leads(tables, stock, demand, [routes[name] for name in chain])
    ]
    rng.shuffle(ways)
    for stock, demand, chain in sorted(ways, key=lambda way: -len(way[2]))[:8]:
        pack = tables.commodities[stock["commodity"]]["pack"] if careful or rng.random() < 0.9 else None
        quantity = rng.randint(1, 3) * (pack or rng.uniform(1, 3))
        add("shipments", {"stock": stock["id"], "demand": demand["id"], "quantity": quantity, "trips": chain})
    return plan


def _leg(tables, rng, careful):
    vehicle = rng.choice(list(tables.vehicles.values()))
    if not (routes := tables.routes_of(vehicle)):
        return None
    route = rng.choice(routes)
    for _ in range(5):
        depart = rng.uniform(0, 3) if vehicle["base"] == "A" and rng.random() < 0.6 else rng.uniform(0, 10)
        leg = Leg(vehicle, rng.randint(1, vehicle["count"]), route, depart)
        if is_open(route, depart) and not (careful and any(departure_faults(tables, leg))):
            break
    return leg


def _trip(name, leg, rng):
    trip = {"id": name, "vehicle": leg.vehicle["id"], "unit": leg.unit, "depart": leg.depart}
    trip |= {"from": leg.route["from"], "to": leg.route["to"]}
    return trip | ({"route": leg.route["id"]} if leg.route["id"] and rng.random() < 0.7 else {})


def _chains(routes):
    chains = longest = [[]]
    for _ in range(3):
        longest = [
            [*chain, name]
            for chain in longest
            for name, route in routes.items()
            if not chain or routes[chain[-1]]["to"] == route["from"]
        ]
        chains = chains + longest
    return chains
