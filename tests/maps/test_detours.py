"""A draft keeps ways around the crossings that it depends on."""

import pytest

import hadr
from tests.maps.roads import DIRECT, ROUND, one_road, with_detour

GOODS = {
    "commodities": [{"id": "kit"}],
    "stock": [{"node": "A", "commodity": "kit", "quantity": 1}],
    "demand": [{"node": "B", "commodity": "kit", "quantity": 1, "deadline": 12}],
}


def test_a_bridge_gets_a_detour_that_a_plan_takes_when_it_is_at_risk(draft):
    drafted = draft(with_detour(bridge="yes"), tables=GOODS, detours=5)
    ((bridge, _),) = drafted.detours.items()
    there = [(row["x_km"], row.get("detour_for")) for row in drafted.routes if row["to"] == "B"]
    assert there == [(pytest.approx(DIRECT, 0.01), None), (pytest.approx(ROUND, 0.01), bridge)]
    risky = drafted.scenario.replace(risks=[{"id": "flood", "chance": 0.5, "via": bridge}])
    assert hadr.solve(risky, iterations=500).reliability == pytest.approx(100)


def test_a_trip_that_names_no_route_takes_the_usual_one_until_it_is_closed(draft):
    drafted = draft(with_detour(bridge="yes"), tables=GOODS, detours=5)
    plan = hadr.Plan([hadr.Trip("T1", drafted.vehicles[0], 1, None, "A", "B", 7)])
    assert hadr.evaluate(drafted.scenario, plan).feasible
    log = [{"time": 5, "event": "closed", "id": next(iter(drafted.detours))}]
    assert hadr.replan(drafted.scenario, plan, log, now=5.5, iterations=500).reliability == pytest.approx(100)


def test_there_is_no_detour_without_another_road_or_if_none_is_wanted(draft):
    assert not draft(one_road(bridge="yes"), detours=5).detours
    assert not draft(with_detour(bridge="yes"), detours=0).detours
