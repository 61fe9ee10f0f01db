"""An operation that is kept between decisions, and orders that make sense after ordinary events."""

import copy
import math
import pickle

import pytest

import hadr
from hadr import Plan, Trip
from hadr.pages.replanning import replanning_text
from hadr.pages.summary import summary
from tests.support.operation import PLAN, log, operation

QUICK = {"iterations": 500, "threads": 1}


def villages(routes, *, truck=(), stock=200, need=(("A", 100, 18),), **tables):
    return hadr.Scenario(
        commodities=[{"id": "kits", "pack": 1}],
        nodes=[{"id": name} for name in ("hub", "A", "B")],
        stock=[{"node": "hub", "commodity": "kits", "quantity": stock}],
        demand=[
            {"node": node, "commodity": "kits", "quantity": quantity, "deadline": deadline, **dict(more)}
            for node, quantity, deadline, *more in need
        ],
        vehicles=[{"id": "truck", "base": "hub", "max_weight": 100, **dict(truck)}],
        routes=[{"from": "hub", "to": "A", "mean": 2} | route for route in routes],
        **tables,
    )


def trips_to(*pairs, route=None):
    return Plan([Trip(f"T{n}", "truck", 1, route, "hub", to, time) for n, (to, time) in enumerate(pairs, 1)])


def test_a_truck_behind_a_closed_bridge_is_cut_off_until_it_is_back():
    scenario = villages([{"id": "bridge"}, {"to": "B"}], need=[("A", 100, 6), ("B", 100, 14)])
    rows, plan = (
        [(0, "departed", "T1"), (2, "arrived", "T1"), (2, "closed", "bridge")],
        trips_to(("A", 0), ("B", 5.2)),
    )
    new = hadr.replan(scenario, plan, log(*rows), now=2.2, **QUICK)
    assert (new.reliability, new.plan.trips) == (50, ())
    assert "cannot go on from A" in new.assumptions[0]
    assert hadr.replan(scenario, plan, log(*rows, (5, "back", "T1")), now=5, **QUICK).reliability > 99


def test_a_village_that_needs_nothing_is_not_driven_to():
    routes = [
        {"mean": 3, "cost": 300},
        {"to": "B", "mean": 1, "cost": 100},
        {"from": "A", "to": "B", "mean": 3, "cost": 300},
    ]
    scenario = villages(routes, need=[("A", 50, 22), ("B", 50, 22)])
    plan = Plan([Trip("T1", "truck", 1, None, "hub", "B", 7, stops=("A", "B"))])
    new = hadr.replan(scenario, plan, log((0, "need", "A", "kits", 0, 22)), now=0.5, **QUICK)
    assert (new.cost, [(trip.id, trip.to, trip.stops) for trip in new.plan.trips]) == (100, [("T1", "B", ())])


def test_a_frozen_detour_is_given_up_when_the_bridge_opens():
    routes = [{"id": "main", "via": "bridge", "mean": 1}, {"id": "detour", "mean": 5}]
    scenario = villages(
        routes, need=[("A", 200, 18)], truck={"first_departure": "06:00", "last_departure": "15:00"}
    )
    rows = log((0, "closed", "bridge"), (4, "closed", "bridge", 4))
    new = hadr.replan(scenario, trips_to(("A", 6), route="detour"), rows, now=5, **QUICK)
    assert new.reliability > 99.9
    assert {trip.route for trip in new.plan.trips} == {"main"}


def test_missed_days_of_a_daily_need_lapse():
    need = [("A", 100, 18, ("repeat", 5), ("opens", 6))]
    scenario = villages([{"id": "road"}], need=need, stock=700, truck={"max_weight": 500})
    new = hadr.replan(scenario, trips_to(("A", 6)), log((0, "closed", "road", 72)), now=72, **QUICK)
    assert new.reliability == pytest.approx(40, abs=0.1)
    assert (new.overdue, new.late) == (("demand-1#3",), pytest.approx(20, abs=0.1))


def test_a_need_that_adds_to_a_later_one_gets_a_note():
    rows = log((12, "need", "A", "kits", 120, 42))
    new = hadr.replan(
        villages([{}], need=[("A", 100, 66)], stock=500), trips_to(("A", 31)), rows, now=13, **QUICK
    )
    assert "A now needs 220 kits in all" in new._before.remarks[0]


def test_silence_is_weighed_by_the_chance_of_the_road():
    scenario = villages([{"passable": 0.2}], need=[("A", 100, 40)], stock=300, truck={"max_trips": 3})
    new = hadr.replan(scenario, trips_to(("A", 0)), log((0, "departed", "T1")), now=10, **QUICK)
    assert new.balance["kits"]["received"] == 20
    assert new.reliability == pytest.approx(20 + 0.2 * 80, abs=0.3)
    assert "Only 20" in new.assumptions[0]


def test_a_blocked_trip_is_tried_again():
    scenario = villages([{"mean": 1, "passable": 0.5}], need=[("A", 100, 72)], stock=300)
    first = hadr.solve(scenario, **QUICK)
    assert "simulate --policy replan" in summary(first)
    played = hadr.simulate(scenario, first, policy="replan", runs=12, threads=1, iterations=50)
    assert played.mean == pytest.approx(100)
    assert played.replanning.first_plan < 90


def test_a_vehicle_that_is_back_early_leaves_again():
    routes = [{"mean": 3, "sd": 1.5}, {"to": "B", "sd": 0.2}]
    scenario = villages(routes, need=[("A", 100, 5), ("B", 100, 6)], settings={"orders": "timetable"})
    rows = [(0, "departed", "T1"), (1.5, "arrived", "T1")]
    away, back = (
        hadr.replan(scenario, trips_to(("A", 0)), log(*rows, *more), now=3, **QUICK).reliability
        for more in ([], [(3, "back", "T1")])
    )
    assert (away, back) == pytest.approx((50, 100), abs=0.01)


@pytest.mark.parametrize(
    "row", [(1, "slower", "all", None, 3, 30), (1, "slower", "road", None, 3), (1, "risk", "storm")]
)
def test_slower_roads_are_planned_for(row):
    risks = [{"id": "storm", "chance": 0.01, "slower": 3, "via": "road"}]
    scenario = villages([{"id": "road", "sd": 0}], need=[("A", 100, 10)], risks=risks)
    new = hadr.replan(scenario, trips_to(("A", 7)), log(row), now=1, **QUICK)
    assert (new.reliability_carrying_on, new.reliability) == pytest.approx((0, 100), abs=1)


def test_a_slow_morning_slows_the_rest_of_that_day():
    scenario = villages(
        [{}, {"to": "B"}], need=[("A", 100, 8), ("B", 100, 11.5)], settings={"correlation": 0.8}
    )

    def chance_after(hours):
        rows = log((0, "departed", "T1"), (hours, "arrived", "T1"), (9, "back", "T1"))
        return hadr.replan(scenario, trips_to(("A", 0), ("B", 9)), rows, now=9, **QUICK).reliability

    assert chance_after(4) < chance_after(2) - 10


def test_a_closure_with_no_detour_names_the_command_that_drafts_one():
    scenario = villages([{"via": "bridge-w2", "polyline": "_p~iF~ps|U_ulLnnqC"}])
    new = hadr.replan(scenario, trips_to(("A", 7)), log((5, "closed", "bridge-w2")), now=5.5, **QUICK)
    assert "--avoid bridge-w2" in replanning_text(new)


ROWS = log(
    (1, "departed", "T1"),
    (3, "arrived", "T1", "food", 90),
    (5, "departed", "T2"),
    (5.5, "back", "T1"),
    (3.2, "arrived", "T1", "food", 95),  # a correction
    (7, "arrived", "T2"),
    (7.5, "stock", "hub", "food", 50),
    (8, "down", "truck#2"),
)


@pytest.mark.parametrize("complete", [False, True])
def test_row_by_row_equals_the_whole_log_and_stock_is_conserved(complete):
    stepwise = hadr.Operation(operation(), PLAN, complete=complete)
    for row in ROWS:
        stepwise.log([row])
        if row["time"] > 5:
            at_once = hadr.Operation(operation(), stepwise.plan, complete=complete)
            at_once.log(ROWS[: len(stepwise.events)])
            one, other = (each.replan(now=row["time"], **QUICK) for each in (stepwise, at_once))
            assert (one.plan, one.balance, one.scenario) == (other.plan, other.balance, other.scenario)
            *places, recounted = one.balance["food"].values()
            assert math.fsum(places) == pytest.approx(120 + recounted)


@pytest.mark.parametrize(
    "copied", [copy.copy, hadr.Operation.copy, lambda each: pickle.loads(pickle.dumps(each))]
)
def test_a_copy_goes_its_own_way(copied):
    first = hadr.Operation(operation(), PLAN)
    first.log(ROWS[:4])
    first.decide(now=5.5)
    second, third = copied(first), copied(first)
    third.log(log((6, "closed", "west-road")))
    assert first.decide(now=6) == second.decide(now=6) != third.decide(now=6)


def test_rows_with_a_fault_are_not_taken():
    running = hadr.Operation(operation(), PLAN)
    with pytest.raises(hadr.InputError, match="T9"):
        running.log(log((1, "departed", "T1"), (2, "arrived", "T9")))
    assert running.events == []
