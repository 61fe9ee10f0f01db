"""Giving up a little reliability to spend less."""

import pytest

import hadr
from bench.named import make
from hadr.pages.replanning import replanning_text
from tests.support.checker import check
from tests.support.timetables import timetable


def truck_or_helicopter(price=0, **settings):
    """The helicopter gains 0.0002 points over the truck, for 400 times the cost."""
    return timetable(
        settings=settings,
        commodities=[{"id": "rice", "pack": 1}],
        nodes=[{"id": "depot"}, {"id": "camp"}],
        stock=[{"node": "depot", "commodity": "rice", "quantity": 100, "price": price}],
        demand=[{"node": "camp", "commodity": "rice", "quantity": 100, "deadline": 12}],
        vehicles=[{"id": name, "base": "depot", "max_weight": 100} for name in ("helicopter", "truck")],
        routes=[
            {"from": "depot", "to": "camp", "mean": 0.5, "sd": 0.1, "cost": 4000, "vehicle": "helicopter"},
            {"from": "depot", "to": "camp", "mean": 4, "sd": 1, "cost": 10, "vehicle": "truck"},
        ],
    )


def test_without_thrift_the_result_says_what_it_would_save():
    result = hadr.solve(truck_or_helicopter(), threads=1)
    assert (result.cost, result.reliability_without_thrift) == (4000, None)
    assert result.to_dict()["thrift_hint"] == {"thrift": 0.1, "saving": 3990}


def test_nothing_is_hinted_where_each_trip_is_worth_its_cost(case1):
    assert hadr.solve(case1, threads=1).thrift_hint is None


@pytest.mark.parametrize("max_stops", [1, 2])
def test_with_thrift_the_truck_goes_and_the_gap_is_that_of_the_best_plan(max_stops):
    scenario = truck_or_helicopter(thrift=0.1)
    vehicles = [row | {"max_stops": max_stops} for row in scenario.to_dict()["vehicles"]]
    result = hadr.solve(scenario.replace(vehicles=vehicles), threads=1)
    assert (result.cost, result.thrift_hint) == (10, None)
    assert result.reliability == pytest.approx(99.99977, abs=1e-5)
    assert result.reliability_without_thrift == pytest.approx(100, abs=1e-3)
    assert result.gap == pytest.approx(100 - result.reliability_without_thrift, abs=1e-6)


def test_the_points_that_are_left_buy_fewer_goods():
    result = hadr.solve(truck_or_helicopter(price=50, thrift=5.5), threads=1)
    assert (result.cost, result.cost_without_thrift) == (10 + 95 * 50, 4000 + 100 * 50)


def test_haste_then_spends_no_more():
    assert hadr.solve(truck_or_helicopter(thrift=0.1, haste=1), threads=1).cost == 10


def with_a_broken_lorry(**settings):
    """Replan after the only trip of the plan has lost its vehicle."""
    tables = truck_or_helicopter(**settings).to_dict()
    tables["vehicles"].append({"id": "lorry", "base": "depot", "max_weight": 100})
    tables["routes"].append({"from": "depot", "to": "camp", "mean": 4, "vehicle": "lorry"})
    plan = hadr.Plan([hadr.Trip("T", "lorry", 1, None, "depot", "camp", 1)])
    events = [{"time": 0, "event": "down", "id": "lorry"}]
    return hadr.replan(hadr.Scenario.from_dict(tables), plan, events, now=0, iterations=500, threads=1)


def test_a_replan_takes_the_truck_only_with_thrift():
    assert with_a_broken_lorry().cost == 4000
    new = with_a_broken_lorry(thrift=0.1)
    assert (new.cost, new.cost_without_thrift) == (10, 4000)
    assert new.reliability_without_thrift - new.reliability == pytest.approx(0.00023, abs=1e-4)
    assert "the plan saves 3,990" in replanning_text(new)


def test_a_replan_cancels_no_standing_trip_to_save_money():
    flight = hadr.Plan([hadr.Trip("T", "helicopter", 1, "route-1", "depot", "camp", 5)])
    new = hadr.replan(truck_or_helicopter(thrift=0.1), flight, [], now=1, iterations=500, threads=1)
    assert (new.kept, new.cost) == (("T",), 4000)


def test_a_kept_trip_stays_whatever_it_costs():
    flight = hadr.Plan([hadr.Trip("T", "helicopter", 1, "route-1", "depot", "camp", 0)])
    result = hadr.solve(truck_or_helicopter(thrift=100), keep=flight, threads=1)
    assert [trip.id for trip in result.plan.trips] == ["T"]


def test_more_thrift_saves_more_and_loses_no_more_than_it_may():
    data, costs = make("region", 8, 2), []
    for thrift in (0.1, 3, 15):
        data["settings"]["thrift"] = thrift
        result = hadr.solve(hadr.Scenario.from_dict(data), iterations=3000, threads=1)
        assert not check(data, result.plan.to_dict(), figures=False).violations
        assert result.reliability >= result.reliability_without_thrift - thrift
        costs.append(result.cost)
    assert costs[0] > costs[1] > costs[2]
