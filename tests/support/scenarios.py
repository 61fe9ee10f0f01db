"""Seeded tiny scenarios that, between them, use every column. All are in the clean JSON form."""

import random
from datetime import datetime, timedelta, timezone
from itertools import permutations
from zoneinfo import ZoneInfo

# What field work adds to the paper's model.
FIELD_WORK = (
    "repeats", "daily_hours", "back_by", "until", "windows", "route_limits", "handling", "passable",
    "in_transit", "price", "needs", "pack", "min_share", "haste",
)  # fmt: skip
# What changes only how a scenario is written, or is made by replanning.
NOTATION = ("start", "speed", "distributions", "aboard", "units")
# Rounds and working days. `tiny_rounds` always has stops.
ROUNDS = (
    "ends_at", "unloading", "receiving_hours", "opens", "repeat", "nights", "trips_per_day", "hours_per_day",
    "under_way",
)  # fmt: skip

# Hire, range, stock away from the bases, and the limits of nodes.
HIRE = ("fixed_cost", "hub_cost", "max_hours", "second_store")
PLACES = ("cost_per_day", "arrivals_per_hour", "store")

_STARTS = [  # the clocks go forward, go back, and stay
    ("2026-03-28 20:00", "Europe/Berlin"),
    ("2026-10-24 22:30", "Europe/Berlin"),
    ("2026-01-10 05:15", "Asia/Kathmandu"),
]


def tiny(seed, features=FIELD_WORK, *, trips=4, odds=0.4):
    """Return a scenario whose fleet can make at most `trips` trips. Each feature is in it at these odds."""
    rng = random.Random(seed)
    return _with(features, odds, rng, _plain(rng, trips), trips)


def tiny_rounds(seed, features=FIELD_WORK + ROUNDS, *, trips=None, odds=0.25):
    """Return a scenario of small needs, and a vehicle that may make several stops.

    Without `trips`, it is small enough to be enumerated: 3 or 4 places, and 2 or 3 trips.
    """
    rng = random.Random(seed)
    size = rng.choice([3, 4, 4])
    trips = trips or rng.choice([6 - size, 3])
    return _with(features, odds, rng, _villages(rng, list("ABCD"[:size]), trips), trips)


def _with(features, odds, rng, data, trips):
    for name in sorted(features, key=lambda name: name == "start"):  # `start` rewrites the others' times
        if rng.random() < odds:
            _FEATURES[name](rng, data, trips)
    return data


def _between(rng, low, high):
    return round(rng.uniform(low, high), 2)


def _some(rng, rows):
    return rng.sample(rows, rng.randint(1, len(rows)))


def _plain(rng, trips):
    nodes = list("ABCD"[: rng.randint(3, 4)])
    goods = ["food", "tents"][: rng.randint(1, 2)]
    bases = ["A", "B", *rng.choices(nodes[:-1], k=trips)][: rng.randint(min(2, trips), max(2, trips - 1))]
    vehicles = [
        {
            "id": f"v{n}",
            "base": base,
            "type": rng.choice(["truck", "boat"]),
            "max_weight": rng.randint(15, 60),
        }
        for n, base in enumerate(bases[:trips], 1)
    ]
    for vehicle in vehicles:
        if rng.random() < 0.3:
            vehicle |= {"max_volume": rng.randint(5, 20), "available": _between(rng, 0, 2)}
    if len(vehicles) < trips and rng.random() < 0.3:
        rng.choice(vehicles)["count"] = 2
    backbone = [("A", "B"), ("B", nodes[-1])]
    others = [ends for ends in permutations(nodes, 2) if ends[0] in bases and ends not in backbone]
    routes = [_route(rng, *ends) for ends in backbone + [ends for ends in others if rng.random() < 0.45]]
    if rng.random() < 0.3:
        vehicle = rng.choice(vehicles)
        to = rng.choice([node for node in nodes if node != vehicle["base"]])
        routes.append(_route(rng, vehicle["base"], to) | {"vehicle": vehicle[rng.choice(["id", "type"])]})
    settings = {"late_tolerance": rng.choice([0, 0, 0.5, 2]), "max_legs": rng.choice([2, 3, 3])}
    return {
        "format": "hadr-scenario/1",
        "settings": settings | ({"budget": rng.randint(8, 25)} if rng.random() < 0.3 else {}),
        "commodities": [
            {"id": name, "importance": rng.randint(1, 5), "weight": _between(rng, 0.5, 2), "volume": 0.4}
            for name in goods
        ],
        "nodes": [{"id": node} for node in nodes],
        "stock": [
            {"node": node, "commodity": name, "quantity": rng.randint(5, 40)}
            for node in nodes
            for name in goods
            if node == "A" or rng.random() < (0.5 if node in bases else 0.15)
        ],
        "demand": [
            {
                "node": node,
                "commodity": name,
                "quantity": rng.randint(10, 40),
                "deadline": _between(rng, 4, 14),
            }
            | ({"priority": 2, "late_tolerance": 1} if rng.random() < 0.2 else {})
            for node in nodes[1:]
            for name in goods
            if node == nodes[-1] or rng.random() < 0.4
        ],
        "vehicles": vehicles,
        "routes": routes,
    }


def _villages(rng, nodes, trips):
    goods = ["food", "tents"][: rng.randint(1, 2)]
    bases = ["A", *rng.choices(nodes[:2], k=rng.randint(0, trips // 2))]
    vehicles = [
        {
            "id": f"v{n}",
            "base": base,
            "type": rng.choice(["truck", "boat"]),
            "max_weight": rng.randint(20, 80),
        }
        | {"max_stops": rng.randint(2 if n == 1 else 1, 3)}
        for n, base in enumerate(bases, 1)
    ]
    vehicles[0]["max_trips"] = 1 + trips - len(vehicles)
    links = [(rng.choice(nodes[:n]), nodes[n]) for n in range(1, len(nodes))]
    links += [ends for ends in permutations(nodes, 2) if ends not in links and rng.random() < 0.3]
    return {
        "format": "hadr-scenario/1",
        "settings": {"late_tolerance": rng.choice([0, 0, 0.5, 2])}
        | ({"budget": rng.randint(8, 25)} if rng.random() < 0.3 else {}),
        "commodities": [
            {"id": name, "importance": rng.randint(1, 5), "weight": _between(rng, 0.5, 2), "volume": 0.4}
            for name in goods
        ],
        "nodes": [{"id": node} for node in nodes],
        "stock": [
            {"node": node, "commodity": name, "quantity": rng.randint(10, 50)}
            for name in goods
            for node in rng.choice(["A", "A", "AB", "AC", "B"])
        ],
        "demand": [
            {
                "node": node,
                "commodity": name,
                "quantity": rng.randint(5, 20),
                "deadline": _between(rng, 4, 16),
            }
            for node in nodes
            for name in goods
            if (name == "food" and node > "B") or rng.random() < (0.15 if node == "A" else 0.6)
        ],
        "vehicles": vehicles,
        "routes": [_route(rng, *ends) for ends in links],
    }


def _route(rng, origin, to):
    mean = _between(rng, 0.8, 3)
    route = {"from": origin, "to": to, "mean": mean, "cost": rng.randint(1, 8)}
    if rng.random() < 0.8:
        route["sd"] = round(mean * rng.choice([0, 0.1, 0.25, 0.25, 0.5]), 3)
        route["distribution"] = rng.choice(["normal", "gamma", "lognormal", "weibull"])
    return route


def _repeats(rng, data, trips):
    spare = trips - sum(vehicle.get("count", 1) * vehicle.get("max_trips", 1) for vehicle in data["vehicles"])
    vehicle = rng.choice(data["vehicles"])
    vehicle["max_trips"] = vehicle.get("max_trips", 1) + spare // vehicle.get("count", 1)
    vehicle["turnaround"] = rng.choice([0, 0.5])
    route = rng.choice(data["routes"])
    route["cycle"] = round(1.8 * route.get("mean", 2), 2)


def _daily_hours(rng, data, _):
    hours = [("01:00", "06:30"), ("22:00", "03:00"), ("05:30", "21:00")]
    for vehicle in _some(rng, data["vehicles"]):
        vehicle["first_departure"], vehicle["last_departure"] = rng.choice(hours)


def _windows(rng, data, _):
    route, opens = rng.choice(data["routes"]), _between(rng, 0, 3)
    later = route | {"opens": opens + 3, "cost": route["cost"] + 1}
    route |= {"opens": opens, "closes": opens + rng.choice([0, 1, 4])}
    data["routes"] += [later] * rng.randint(0, 1)


def _needs(rng, data, _):
    rng.choice(data["commodities"])["needs"] = "cold"
    for vehicle in _some(rng, data["vehicles"]):
        vehicle["features"] = rng.choice(["cold", "winch cold"])


def _min_share(rng, data, _):
    rows = rng.choice([[data["settings"]], data["commodities"], data["demand"]])
    rng.choice(rows)["min_share"] = rng.choice([10, 30, 60])


def _start(rng, data, _):
    start, name = rng.choice(_STARTS)
    data["settings"] |= {"start": start, "timezone": name}
    zero = datetime.fromisoformat(start).replace(tzinfo=ZoneInfo(name)).astimezone(timezone.utc)
    for row in _some(rng, data["demand"]):
        local = (zero + timedelta(minutes=round(60 * row["deadline"]))).astimezone(ZoneInfo(name))
        row["deadline"] = (local if local.hour == 2 else local.replace(tzinfo=None)).isoformat(" ", "minutes")


def _speed(rng, data, _):
    for node in rng.sample(data["nodes"], len(data["nodes"]) - rng.randint(0, 1)):
        node |= {"lat": _between(rng, -21, -18), "lon": _between(rng, 33, 36)}
    rng.choice(data["vehicles"]).update(speed=rng.randint(120, 250), cost_per_hour=rng.randint(0, 3))
    data["settings"]["spread"] = 0.15


def _distributions(rng, data, _):
    rng.choice(data["commodities"])["late_tolerance"] = 0.7
    for route in _some(rng, data["routes"]):
        mean = route.pop("mean")
        route.pop("sd", None)
        route.pop("distribution", None)
        route |= rng.choice(
            [
                {"distribution": "rayleigh", "mean": mean},
                {"distribution": "chi2", "mean": mean},
                {"distribution": "chi2", "mean": mean, "df": 9},
                {"distribution": "f", "mean": mean, "df": 12, "df2": 20},
                {"best": round(0.7 * mean, 2), "likely": mean, "worst": 2 * mean},
                {"samples": [_between(rng, 0.6 * mean, 1.6 * mean) for _ in range(6)]},
            ]
        )


def _aboard(rng, data, _):
    number = rng.randrange(len(data["routes"]))
    stock = {"node": data["routes"][number]["to"], "commodity": "food", "quantity": rng.randint(5, 20)}
    stock |= {"route": f"route-{number + 1}", "departed": 0.25, "not_before": rng.choice([0.25, 0.8])}
    data["stock"].append(stock | {"passable": 0.9, "handling": 0.2})


def _units(rng, data, _):
    vehicle = rng.choice(data["vehicles"])
    units = range(vehicle.get("count", 1))
    vehicle["unit_available"] = [_between(rng, 0, 3) for _ in units]
    vehicle["unit_max_trips"] = [rng.randint(0 if unit else 1, vehicle.get("max_trips", 1)) for unit in units]


def _ends_at(rng, data, _):
    nodes = [node["id"] for node in data["nodes"]]
    rng.choice(data["vehicles"])["ends_at"] = rng.choice(["any", rng.sample(nodes, 2), nodes[:2]])


def _receiving_hours(rng, data, _):
    hours = [("04:00", "09:00"), ("06:30", "18:00"), ("22:00", "05:00")]
    for node in rng.sample(data["nodes"][1:], rng.randint(1, 2)):
        node["open_from"], node["open_until"] = rng.choice(hours)


def _opens(rng, data, _):
    row = rng.choice(data["demand"])
    row["opens"] = round(row["deadline"] - rng.choice([0.5, 2, 3]), 2)


def _repeat(rng, data, _):
    rng.choice(data["demand"]).update(repeat=2, every=rng.choice([4, 6, 24]))


def _nights(rng, data, _):
    hours = [("01:00", "05:00"), ("04:00", "22:00"), ("06:00", "03:30")]
    for vehicle in _some(rng, data["vehicles"]):
        vehicle["drives_from"], vehicle["drives_until"] = rng.choice(hours)
        vehicle["night_speed"] = rng.choice([0, 0, 0.5])


def _daily_limit(column, choices):
    def limit(rng, data, trips):
        vehicle = data["vehicles"][0]
        vehicle[column] = rng.choice(choices)
        if trips > 3 and rng.random() < 0.5:  # too many to enumerate in any case
            vehicle.pop("max_trips", None)

    return limit


def _under_way(rng, data, _):
    """As after replanning: a unit is elsewhere and has worked already, and goods are on their way."""
    rng.choice(data["stock"])["available_samples"] = sorted(_between(rng, 0.5, 4) for _ in range(4))
    vehicle = data["vehicles"][0]
    vehicle |= {"unit_node": [rng.choice(data["nodes"])["id"]], "unit_trips_that_day": [1]}
    vehicle |= {"unit_hours_that_day": [_between(rng, 1, 3)], "unit_trips_made": [1]}


def _second_store(rng, data, _):
    goods = rng.choice(data["commodities"])["id"]
    data["stock"].append(
        {"node": data["nodes"][-1]["id"], "commodity": goods, "quantity": rng.randint(25, 60)}
    )
    data["demand"].append({"node": rng.choice("AB"), "commodity": goods, "quantity": 30, "deadline": 14})


def _filling(table, **choices):
    """Return a feature that fills these columns in some rows, each with one of its choices."""

    def fill(rng, data, _):
        for row in [data[table]] if table == "settings" else _some(rng, data[table]):
            row |= {column: rng.choice(values) for column, values in choices.items()}

    return fill


_FEATURES = {
    "repeats": _repeats,
    "daily_hours": _daily_hours,
    "back_by": _filling("vehicles", back_by=["07:00", "10:30", "18:00"]),
    "until": _filling("vehicles", until=[6, 9, 12]),
    "windows": _windows,
    "route_limits": _filling("routes", max_weight=[12, 25, 50], max_trips=[1, 1, 2]),
    "handling": _filling("nodes", handling=[0.25, 1]),
    "passable": _filling("routes", passable=[0.6, 0.9]),
    "in_transit": _filling("stock", available=[0.5, 2, 3], available_sd=[0, 0.4, 1]),
    "price": _filling("stock", price=[0.1, 0.5]),
    "needs": _needs,
    "pack": _filling("commodities", pack=[1, 2.5, 4]),
    "min_share": _min_share,
    "haste": _filling("settings", haste=[0.1, 1]),
    "start": _start,
    "speed": _speed,
    "distributions": _distributions,
    "aboard": _aboard,
    "units": _units,
    "ends_at": _ends_at,
    "unloading": _filling("nodes", unloading=[0.2, 0.75]),
    "receiving_hours": _receiving_hours,
    "opens": _opens,
    "repeat": _repeat,
    "nights": _nights,
    "trips_per_day": _daily_limit("trips_per_day", [1, 2]),
    "hours_per_day": _daily_limit("hours_per_day", [6, 9, 12]),
    "under_way": _under_way,
    "fixed_cost": _filling("vehicles", fixed_cost=[2, 6]),
    "hub_cost": _filling("nodes", fixed_cost=[1, 5]),
    "max_hours": _filling("vehicles", max_hours=[4, 6, 8]),
    "second_store": _second_store,
    "cost_per_day": _filling("vehicles", cost_per_day=[1, 4]),
    "arrivals_per_hour": _filling("nodes", arrivals_per_hour=[1]),
    "store": _filling("nodes", max_weight=[5, 15]),
}
