"""A small operation to log events against: a lorry feeds two trucks, each of which serves a village."""

from hadr import Plan, Scenario, Shipment, Trip

COLUMNS = ("time", "event", "id", "commodity", "quantity", "until")


def operation(**settings):
    """Return the scenario. Every plan for it can reach 100, and `PLAN` very nearly does."""
    road = {"distribution": "normal", "mean": 2, "sd": 0.25, "cost": 10}
    return Scenario(
        settings=settings,
        commodities=[{"id": "food"}],
        nodes=[{"id": name} for name in ("port", "hub", "east", "west")],
        stock=[
            {"id": "far", "node": "port", "commodity": "food", "quantity": 100},
            {"id": "near", "node": "hub", "commodity": "food", "quantity": 20},
        ],
        demand=[
            {"id": "east-food", "node": "east", "commodity": "food", "quantity": 60, "deadline": 20},
            {"id": "west-food", "node": "west", "commodity": "food", "quantity": 60, "deadline": 20},
        ],
        vehicles=[
            {"id": "lorry", "base": "port", "max_weight": 100, "max_trips": 2},
            {"id": "truck", "base": "hub", "max_weight": 60, "count": 2, "max_trips": 2},
        ],
        routes=[
            {"id": "highway", "from": "port", "to": "hub"} | road,
            {"id": "east-road", "from": "hub", "to": "east", "via": "bridge"} | road,
            {"id": "west-road", "from": "hub", "to": "west"} | road,
        ],
    )


PLAN = Plan(
    [
        Trip("T1", "lorry", 1, "highway", "port", "hub", 1),
        Trip("T2", "truck", 1, "east-road", "hub", "east", 5),
        Trip("T3", "truck", 2, "west-road", "hub", "west", 9),
    ],
    [
        Shipment("near", "east-food", 20, ("T2",)),
        Shipment("far", "east-food", 40, ("T1", "T2")),
        Shipment("far", "west-food", 60, ("T1", "T3")),
    ],
)


def log(*rows):
    """Return events from tuples in the order of `COLUMNS`. A fourth cell that is the last is `until`."""
    return [
        dict(zip(COLUMNS if len(row) != 4 else (*COLUMNS[:3], "until"), row, strict=False)) for row in rows
    ]
