"""A small operation to log events against: a lorry feeds two trucks, each of which serves a village."""

from hadr import Plan, Shipment, Trip, TripStop
from tests.support.timetables import timetable

COLUMNS = ("time", "event", "id", "commodity", "quantity", "until")


def operation(**settings):
    """Return the scenario. Every plan for it can reach 100, and `PLAN` very nearly does."""
    road = {"distribution": "normal", "mean": 2, "sd": 0.25, "cost": 10}
    return timetable(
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


def valley(**van):
    """Return a scenario for rounds: three villages in a row, an hour apart, and a fourth beside the first."""
    roads = [("hub", "A", 1), ("A", "B", 1), ("B", "C", 1), ("hub", "C", 3), ("A", "C", 1.5), ("A", "D", 1)]
    return timetable(
        commodities=[{"id": "food", "pack": 1}],
        nodes=[{"id": name} for name in ("hub", "A", "B", "C", "D")],
        stock=[{"id": "store", "node": "hub", "commodity": "food", "quantity": 90}],
        demand=[
            {"id": node, "node": node, "commodity": "food", "quantity": 30, "deadline": 12} for node in "ABC"
        ],
        vehicles=[{"id": "van", "base": "hub", "max_weight": 90, "max_stops": 3} | van],
        routes=[
            {
                "id": origin + to,
                "from": origin,
                "to": to,
                "mean": mean,
                "sd": 0.1,
                "distribution": "normal",
                "cost": 2,
            }
            for origin, to, mean in [*roads, ("hub", "D", 2), ("D", "B", 1.5), ("hub", "B", 2)]
        ],
    )


ROUND = Plan(
    [Trip("T1", "van", 1, None, "hub", "C", 1, stops=tuple(map(TripStop, "ABC")))],
    [Shipment("store", node, 30, ("T1",)) for node in "ABC"],
)


def log(*rows):
    """Return events from tuples in the order of `COLUMNS`.

    A fourth cell that is the last is `until`. An id such as "T1 at B" also gives the `node`.
    """
    events = [
        dict(zip(COLUMNS if len(row) != 4 else (*COLUMNS[:3], "until"), row, strict=False)) for row in rows
    ]
    return [event | dict(zip(("id", "node"), event["id"].split(" at "), strict=False)) for event in events]
