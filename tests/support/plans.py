"""Seeded random plans in the JSON form, made from the checker's reading of a scenario."""

import random

from tests.support.checker import check, exits
from tests.support.courses import follow, is_open, of_unit, trip_faults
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
    if "stops" in trip and rng.random() < 0.7:
        _spoil_stops(scenario, trip, rng)
        return plan
    row, column, value = rng.choice(
        [
            (trip, "depart", trip["depart"] + rng.choice([-3, -0.5, 0.5, 3, 12])),
            (trip, "depart", rng.uniform(-1, 24)),
            (trip, "unit", rng.randint(0, 3)),
            (trip, "end" if "stops" in trip else "to", rng.choice(scenario["nodes"])["id"]),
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


def _spoil_stops(scenario, trip, rng):
    stops, place = trip["stops"], rng.choice(scenario["nodes"])["id"]
    stop = rng.choice(stops)
    trip["stops"] = rng.choice(
        [
            stops[::-1],
            stops[1:] or stops,
            [*stops, {"node": place}],
            [*stops, {"node": stops[0]["node"]}],
            [{"node": each["node"]} for each in stops],
            [each | {"wait_until": trip["depart"] + 5} if each is stop else each for each in stops],
        ]
    )


def _grown(scenario, rng, careful):
    tables, plan = Tables(scenario), {"trips": [], "shipments": []}

    def add(table, row):
        plan[table].append(row)
        if careful and check(scenario, plan, figures=False).violations:
            plan[table].pop()
            return False
        return True

    courses = {}
    for _ in range(12 if careful else rng.randint(2, 5)):
        name = f"T{len(courses) + 1}"
        trip = _trip(tables, courses.values(), rng, careful)
        if trip and add("trips", {"id": name} | trip) and (course := follow(tables, trip)):
            courses[name] = course
        elif trip and not careful:
            courses[name] = None  # a trip without a route, which nothing rides
    ways = [
        (stock, demand, chain)
        for chain in _chains({name: course for name, course in courses.items() if course})
        for stock in tables.stock.values()
        for demand in tables.demand.values()
        if exits(tables, stock, demand, [courses[name] for name in chain]) is not None
    ]
    rng.shuffle(ways)
    for stock, demand, chain in sorted(ways, key=lambda way: -len(way[2]))[:8]:
        pack = tables.commodities[stock["commodity"]]["pack"] if careful or rng.random() < 0.9 else None
        quantity = rng.randint(1, 3) * (pack or rng.uniform(1, 3))
        add("shipments", {"stock": stock["id"], "demand": demand["id"], "quantity": quantity, "trips": chain})
    return plan


def _trip(tables, earlier, rng, careful):
    """Return a trip from where its unit is. If `careful`, it is tried a few times to keep its own rules."""
    vehicle = rng.choice(list(tables.vehicles.values()))
    unit = rng.randint(1, vehicle["count"])
    own = [course for course in earlier if course and (course.vehicle, course.unit) == (vehicle, unit)]
    origin = own[-1].end if own and (careful or rng.random() < 0.7) else of_unit(vehicle, unit, "node")
    sloppy = not careful and vehicle["max_stops"] > 1 and rng.random() < 0.2  # about stops and ends
    for _ in range(5):
        depart = rng.uniform(0, 3) if origin == "A" and rng.random() < 0.6 else rng.uniform(0, 10)
        depart += own[-1].back if own and rng.random() < 0.3 else 0
        if not (stops := _stops(tables, vehicle, origin, depart, vehicle["max_stops"] + sloppy, rng)):
            return None
        trip = {"vehicle": vehicle["id"], "unit": unit, "from": origin, "depart": depart}
        stop = stops[-1]["node"]
        end = stop if sloppy else rng.choice(tables.ends(vehicle))
        if len(stops) == 1 and end == origin and "wait_until" not in stops[0]:
            trip |= {"to": stops[0].pop("node"), **stops[0]}
        else:
            trip |= {"stops": stops, "end": end}
        if len(stops) == 1 and end == origin and len(ways := tables.ways_home(vehicle, stop, end)) > 1:
            trip["end_route"] = ways[int(depart * 1000) % len(ways)]["id"]
        if (course := follow(tables, trip)) and not (careful and any(trip_faults(tables, course))):
            break
    return trip


def _stops(tables, vehicle, origin, depart, most, rng):
    places, stops = [origin], []
    for _ in range(rng.randint(1, most)):
        onward = [to for to in tables.nodes if to not in places]
        legs = [(to, route) for to in onward for route in tables.routes_between(vehicle, places[-1], to)]
        if not legs:
            break
        to, route = rng.choice([leg for leg in legs if is_open(leg[1], depart, depart)] or legs)
        places.append(to)
        stops.append({"node": to} | ({"route": route["id"]} if route["id"] and rng.random() < 0.7 else {}))
        if waits := [time for time in tables.openings(to) if time > depart and rng.random() < 0.7]:
            stops[-1]["wait_until"] = min(waits)
    return stops


def _chains(courses):
    chains = longest = [[]]
    for _ in range(3):
        longest = [
            [*chain, name]
            for chain in longest
            for name, course in courses.items()
            if name not in chain
            if not chain or any(stop.node == course.origin for stop in courses[chain[-1]].stops)
        ]
        chains = chains + longest
    return chains
