"""A round whose every time can be worked out by hand: each leg takes an hour, and each stop half an hour."""

from itertools import combinations

import hadr
from tests.support.timetables import timetable


def clinics():
    """Return a scenario and its plan. One van calls at Alto, Baixo and Cruz. Dondo gets nothing."""
    names = {"S": "Main store", "A": "Alto", "B": "Baixo", "C": "Cruz", "D": "Dondo", "N": "North store"}
    nodes = [
        {"id": node, "name": name, "lat": -19 - number / 10, "lon": 34 + number % 3 / 10, "unloading": 0.5}
        for number, (node, name) in enumerate(names.items())
    ]
    nodes[2] |= {"open_from": "09:00", "open_until": "17:00"}
    needs = [{"id": node, "node": node, "commodity": "kits", "quantity": 10} for node in "ABCD"]
    needs.append({"id": "A rice", "node": "A", "commodity": "rice", "quantity": 3})
    scenario = timetable(
        settings={"start": "2026-03-02 06:00", "timezone": "Africa/Maputo", "weight_unit": "kg"},
        commodities=[
            {"id": "kits", "unit": "carton", "weight": 20, "pack": 1},
            {"id": "rice", "unit": "bag", "weight": 25, "pack": 1},
        ],
        nodes=nodes,
        stock=[{"id": goods, "node": "S", "commodity": goods, "quantity": 50} for goods in ("kits", "rice")],
        demand=[need | {"deadline": 12} for need in needs],
        vehicles=[
            {"id": "van", "base": "S", "max_weight": 1000, "count": 2, "max_stops": 4, "ends_at": "S N"}
        ],
        routes=[{"from": a, "to": b, "mean": 1, "sd": 0} for a, b in combinations(names, 2)],
    )
    stops = (hadr.TripStop("A", "route-1"), hadr.TripStop("B", "route-6", 3), hadr.TripStop("C", "route-10"))
    trip = hadr.Trip("T1", "van", 1, None, "S", "C", 0, stops=stops, end="N", end_route="route-14")
    cargo = [hadr.Shipment(row["commodity"], row["id"], row["quantity"], ["T1"]) for row in needs]
    return scenario, hadr.Plan([trip], [shipment for shipment in cargo if shipment.demand != "D"])
