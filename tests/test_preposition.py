import json

import pytest

import hadr

SIDES = ("East", "West")


def coast(**east):
    """Each store reaches only its own village in time. All stock lies in the west."""
    return hadr.Scenario(
        settings={"late_tolerance": 0},
        commodities=[{"id": "kits", "weight": 10, "pack": 1}],
        nodes=[{"id": "East store"} | east, {"id": "West store"}, *({"id": side} for side in SIDES)],
        stock=[
            {"node": "East store", "commodity": "kits", "quantity": 0},
            {"node": "West store", "commodity": "kits", "quantity": 100},
        ],
        vehicles=[{"id": f"{side} truck", "base": f"{side} store", "max_weight": 1000} for side in SIDES],
        routes=[
            {"from": f"{a} store", "to": b, "mean": 2 if a == b else 20, "sd": 0}
            for a in SIDES
            for b in SIDES
        ],
    )


def storms(*sides, quantity=100):
    return [
        {"disaster": f"storm {n}", "node": side, "commodity": "kits", "quantity": quantity, "deadline": 6}
        for n, side in enumerate(sides)
    ]


def held(found):
    return [row["quantity"] for row in found.scenario.stock]


def test_stock_moves_to_where_the_disasters_are():
    found = hadr.preposition(coast(), storms(*["East"] * 4))
    assert (found.before, found.after, held(found)) == (0, 100, [100, 0])
    assert [(move.origin, move.to, move.quantity) for move in found.moves] == [
        ("West store", "East store", 100)
    ]


def test_stock_is_split_where_each_disaster_needs_half():
    found = hadr.preposition(coast(), storms(*SIDES * 3, *SIDES[::-1], quantity=50))
    assert (found.before, found.after, held(found)) == (50, 100, [50, 50])


def test_a_trial_does_not_know_its_own_disaster():
    assert hadr.preposition(coast(), storms(*SIDES)).after == 0


def test_a_store_holds_no_more_than_its_max_weight():
    found = hadr.preposition(coast(max_weight=305), storms(*["East"] * 4))
    assert (found.after, held(found)) == (30, [30, 70])


def test_the_likelier_disaster_gets_the_stock():
    rows = [
        row | {"chance": chance}
        for row, chance in zip(storms("East", "West", "West"), (5, 1, 1), strict=True)
    ]
    assert held(hadr.preposition(coast(), rows)) == [100, 0]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"chance": 2}, "Give every disaster a chance"),
        ({"node": "Est"}, "Est"),
        ({"disaster": None}, "disaster"),
    ],
)
def test_a_fault_of_the_table_is_named(change, words):
    first, second = storms(*SIDES)
    with pytest.raises(hadr.InputError, match=words):
        hadr.preposition(coast(), [first | change, second])


@pytest.mark.parametrize(
    "table",
    [
        "disaster,node,commodity,quantity,deadline\nA,East,kits,100,6\nB,East,kits,100,6\n",
        "Disaster;Node;Kits;Deadline\nA;East;100;6\nB;East;100;6\n",
    ],
    ids=["rows", "grid"],
)
def test_the_command_writes_the_scenario_and_a_page(table, cli, save, tmp_path):
    (past := tmp_path / "past.csv").write_text(table)
    placed, page = tmp_path / "placed.xlsx", tmp_path / "map.html"
    ran = cli("preposition", save(coast().to_dict()), past, "-o", placed, "--map", page, "--json")
    assert json.loads(ran.stdout)["gain"] == 100
    assert [row["quantity"] for row in hadr.read(placed).stock] == [100, 0]
    assert "East store" in page.read_text(encoding="utf-8")
