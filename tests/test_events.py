"""What each event does to the scenario and the plan, worked by hand."""

import re
from dataclasses import replace

import pytest
from scipy import stats

import hadr
from hadr import Plan, Shipment
from hadr.analysis.advance import advance
from hadr.display.manifest import manifests
from hadr.errors import InfeasiblePlanError
from tests.support.checker import check
from tests.support.operation import PLAN, log, operation


def at(now, *rows, scenario=None, plan=PLAN, **options):
    """Advance, and have the independent checker confirm the plan of carrying on."""
    situation = advance(scenario or operation(), plan, log(*rows), now=now, **options)
    verdict = check(situation.scenario.to_dict(), replace(situation.plan, past=None).to_dict())
    assert not verdict.violations
    assert verdict.reliability == pytest.approx(reliability(situation), abs=1e-6)
    return situation


def reliability(situation):
    return hadr.evaluate(situation.scenario, situation.plan).reliability


def rows(situation, table):
    return {row["id"]: row for row in getattr(situation.scenario, table)}


def stock(situation):
    return {name: (row["node"], row["quantity"]) for name, row in rows(situation, "stock").items()}


def departures(situation):
    return {trip.id: trip.depart for trip in situation.plan.trips}


def changed(table, position, **cells):
    data = operation().to_dict()
    data[table][position] |= cells
    return hadr.Scenario.from_dict(data)


def test_nothing_has_changed_at_hour_0():
    situation = at(0)
    assert (situation.plan, situation.notes, situation.spent) == (PLAN, [], 0)
    assert reliability(situation) == hadr.evaluate(operation(), PLAN).reliability


def test_a_trip_with_no_news_left_on_time_and_arrived_at_its_95th_percentile():
    surely = 1 + stats.norm.ppf(0.95, 2, 0.25)
    early, late = at(surely - 0.01), at(surely + 0.01)
    assert early.assumptions == ("T1 left at 01:00, as planned.",)
    assert late.assumptions == ("T1 left at 01:00, as planned. T1 reached hub at about 03:00.",)
    assert [s.balance["food"]["under_way"] for s in (early, late)] == [100, 0]
    assert [s.plan.past.trips[0].status for s in (early, late)] == ["departed", "arrived"]
    assert at(4, (1, "departed", "T1"), (3, "arrived", "T1")).assumptions == ()


def test_cargo_under_way_arrives_given_that_it_has_not_yet():
    tight = replace(PLAN, trips=[PLAN.trips[0], replace(PLAN.trips[1], depart=3.3), PLAN.trips[2]])
    situation = at(3.1, plan=tight, scenario=changed("routes", 0, passable=0.8))
    law = stats.norm(2, 0.25)
    east, west = 0.8 * (law.cdf(2.3) - law.cdf(2.1)) / law.sf(2.1), 0.8  # silence says nothing of the road
    assert reliability(situation) == pytest.approx(100 * (20 + 40 * east + 60 * west) / 120)


def test_all_cargo_aboard_one_trip_shares_its_luck_in_a_simulation():
    situation = at(5.5, scenario=changed("routes", 1, passable=0.7))
    played = hadr.simulate(situation.scenario, situation.plan, threads=1)
    assert played.chance_of_nothing["east"] == pytest.approx(0.3, abs=0.02)


def test_cargo_that_missed_its_connection_is_stock_where_it_lies():
    situation = at(8, (5.5, "arrived", "T1"))
    assert stock(situation) == {"T1/far": ("hub", 100), "received/T2/near": ("east", 20)}
    assert "T2 left without 40 food, which did not come in time." in situation.assumptions[0]
    assert reliability(situation) == pytest.approx(100 * 80 / 120)


def test_late_news_corrects_what_was_assumed():
    assumed = at(8)
    assert assumed.balance["food"]["received"] == 60
    corrected = at(8, (5.5, "arrived", "T1"), plan=assumed.plan)
    assert stock(corrected) == stock(at(8, (5.5, "arrived", "T1")))


def test_late_news_can_bring_back_a_trip_that_was_taken_to_have_left():
    assert departures(at(6, (4, "delayed", "T2", 10), plan=at(6).plan)) == {"T2": 8, "T3": 9}


def test_handling_counts_against_a_connection():
    scenario = changed("nodes", 1, handling=1)
    received = [
        at(8, (time, "arrived", "T1"), scenario=scenario).balance["food"]["received"] for time in (4, 4.1)
    ]
    assert received == [60, 20]


def test_what_was_not_loaded_stays_and_what_was_not_received_is_lost():
    situation = at(4, (1, "departed", "T1", "food", 70), (3, "arrived", "T1", "food", 65))
    assert stock(situation) == {"far": ("port", 30), "near": ("hub", 20), "T1/far": ("hub", 65)}
    assert situation.balance["food"]["lost"] == 5
    assert reliability(situation) == pytest.approx(100 * 85 / 120)


def test_a_delay_moves_an_arrival_and_keeps_its_sd():
    situation = at(4, (2, "delayed", "T1", 5))
    cargo = rows(situation, "stock")["T1/far"]
    assert (cargo["available"], cargo["available_sd"]) == (5, 0.25)
    assert reliability(situation) == pytest.approx(100 * (20 + 20 + 60) / 120, abs=0.01)


def test_a_trip_that_is_delayed_before_it_leaves_leaves_later():
    assert departures(at(4, (4, "delayed", "T2", 10))) == {"T2": 8, "T3": 9}
    assert departures(at(7, (4, "down", "truck#1", 6), (6, "delayed", "T2", 10))) == {"T2": 8, "T3": 9}


@pytest.mark.parametrize(("arrived", "leaves"), [(3, 5.6), (3.9, 5.6), (4, 6)])
def test_a_trip_stands_while_its_vehicle_may_yet_be_back_in_time(arrived, leaves):
    again = hadr.Trip("T4", "lorry", 1, "highway", "port", "hub", 5.6)
    cargo = [Shipment("far", "west-food", 60, ("T4", "T3"))]
    plan = Plan([PLAN.trips[0], PLAN.trips[2], again], cargo)
    assert departures(at(4, (1.2, "departed", "T1"), (arrived, "arrived", "T1"), plan=plan))["T4"] == leaves


def test_stock_can_be_delayed_and_then_arrive_short():
    scenario = changed("stock", 1, available=2, available_sd=0.5)
    assert rows(at(4, (1, "delayed", "near", 6), scenario=scenario), "stock")["near"]["available"] == 6
    situation = at(4, (1, "delayed", "near", 6), (3.5, "arrived", "near", "food", 15), scenario=scenario)
    near = rows(situation, "stock")["near"]
    assert (near["available"], near["available_sd"], near["quantity"]) == (3.5, 0, 15)


@pytest.mark.parametrize(("left", "spent", "trips_left"), [([], 0, 2), ([(1, "departed", "T1")], 10, 1)])
def test_a_cancelled_trip_leaves_its_cargo_at_its_base(left, spent, trips_left):
    situation = at(3, *left, (2, "cancelled", "T1", 4))
    lorry = rows(situation, "vehicles")["lorry"]
    assert sorted(stock(situation).values()) == [("hub", 20), ("port", 100)]
    assert (situation.spent, lorry["max_trips"], lorry["available"]) == (spent, trips_left, 4)


def test_a_logged_load_that_is_only_a_rounding_error_counts_as_nothing():
    """A simulation that subtracts loads from a store may be left with one."""
    empty = [(0, "stock", "port", "food", 0)]
    situation = at(4, *empty, (1, "departed", "T1", "food", 5e-15), (3, "arrived", "T1", "food", 5e-15))
    assert situation.balance == at(4, *empty).balance
    with pytest.raises(hadr.InputError, match="port had only 0 food"):
        at(4, *empty, (1, "departed", "T1", "food", 0.001))


def test_cargo_on_a_broken_vehicle_is_out_of_play_until_it_is_counted():
    broken = (2, "down", "lorry")
    situation = at(4, broken)
    assert situation.balance["food"]["out_of_play"] == 100
    assert rows(situation, "vehicles")["lorry"]["max_trips"] == 0
    assert stock(at(4, broken, (4, "stock", "hub", "food", 120))) == {"count-2": ("hub", 120)}


def test_a_vehicle_that_is_down_leaves_when_it_is_repaired_or_never():
    assert departures(at(4, (4, "down", "truck#1", 7))) == {"T2": 7, "T3": 9}
    assert departures(at(4, (4, "down", "truck", 10))) == {"T2": 10, "T3": 10}
    assert departures(at(4, (3, "down", "truck#1"), (4, "down", "truck#1", 4))) == {"T2": 5, "T3": 9}
    for_good = at(6, (4, "down", "Truck # 1"))
    assert departures(for_good) == {"T3": 9}
    assert "T2 did not leave at 05:00. Its vehicle is out of service." in for_good.assumptions
    assert "T2 cannot go, and is left out. Its vehicle is out of service." in for_good.notes


@pytest.mark.parametrize("name", ["east-road", "bridge", "east"])
def test_a_route_closes_by_its_id_its_via_word_or_its_node(name):
    assert departures(at(4, (4, "closed", name, 8))) == {"T2": 8, "T3": 9}
    assert departures(at(4, (4, "closed", name))) == {"T3": 9}


def test_a_flight_that_was_made_from_a_speed_closes_too():
    scenario = operation().replace(
        nodes=[
            {"id": name, "lat": 0, "lon": lon} for lon, name in enumerate(("port", "hub", "east", "west"))
        ],
        vehicles=[{"id": "heli", "base": "hub", "max_weight": 50, "speed": 100, "cost_per_hour": 7}],
    )
    plan = Plan(
        [hadr.Trip("T1", "heli", 1, None, "hub", "east", 5)], [Shipment("near", "east-food", 20, ["T1"])]
    )
    situation = at(1, (1, "closed", "east", 8), scenario=scenario, plan=plan)
    assert departures(situation) == {"T1": 8}
    assert hadr.evaluate(situation.scenario, situation.plan).cost == hadr.evaluate(scenario, plan).cost


def test_a_count_replaces_the_book_figure_and_takes_over_its_bookings():
    situation = at(4, (3, "arrived", "T1"), (3.5, "stock", "hub", "food", 90))
    assert stock(situation) == {"count-2": ("hub", 90)}
    assert situation.balance["food"]["recounted"] == -30
    assert reliability(situation) == pytest.approx(100 * 90 / 120)


def test_a_count_says_which_cargo_it_is_taken_not_to_include():
    situation = at(3.2, (3.1, "stock", "hub", "food", 120))
    assert situation.assumptions[0].endswith("The food from T1 came to hub after the count of 03:06.")


def test_a_need_replaces_the_rows_due_by_then_and_keeps_what_they_received():
    situation = at(8, (8, "need", "east", "food", 30, 25), (8, "need", "west", "food", 0, 20))
    demand = {name: (row["quantity"], row["deadline"]) for name, row in rows(situation, "demand").items()}
    assert demand == {"need-1": (30, 25), "received/east-food": (60, 8)}
    assert reliability(situation) == pytest.approx(100 * 60 / 90)
    sooner = at(4, (4, "need", "east", "food", 5, 10))
    assert list(rows(sooner, "demand")) == ["east-food", "west-food", "need-1"]


@pytest.mark.parametrize(("grace", "deadline"), [(24, 54), (3, 33), (0, 20)])
def test_overdue_need_is_listed_and_given_its_grace(grace, deadline):
    situation = at(30, (8, "cancelled", "T3"), grace=grace)
    assert [need.id for need in situation.overdue] == ["west-food"]
    assert rows(situation, "demand")["west-food"]["deadline"] == 20
    assert situation.last_times.get("west-food", 20) == deadline


def test_what_was_received_counts_toward_a_fair_share():
    situation = at(8, (5.5, "arrived", "T1"), scenario=operation(min_share=50))
    assert rows(situation, "demand")["east-food"]["min_share"] == pytest.approx(100 * (30 - 20) / 40)


def test_money_spent_and_trips_made_count_against_their_limits():
    data = changed("routes", 1, max_trips=3).to_dict()
    data["settings"]["budget"], data["stock"][1]["price"] = 100, 2
    situation = at(6, scenario=hadr.Scenario.from_dict(data))
    truck = rows(situation, "vehicles")["truck"]
    assert (situation.spent, situation.scenario.settings["budget"]) == (60, 40)
    assert rows(situation, "routes")["east-road"]["max_trips"] == 2
    assert truck["unit_max_trips"] == (1, 2)
    assert truck["unit_available"] == pytest.approx((5 + 2 * 2 + 2.33 * 0.25, 6))


def test_a_budget_that_was_cut_drops_the_trip_that_earns_least():
    situation = at(4, (1, "departed", "T1", "food", 90), scenario=operation(budget=25))
    assert departures(situation) == {"T2": 5}


def test_a_later_row_overrides_and_rows_after_now_are_ignored():
    situation = at(4, (3, "arrived", "T1", "food", 10), (3.2, "arrived", "T1", "food", 99), (9, "down", "x"))
    assert stock(situation)["T1/far"] == ("hub", 99)
    assert "events: 1 of 3 rows come after now, and are ignored." in situation.notes


def test_a_row_that_overrides_another_gets_a_note():
    twice = at(4, (3, "arrived", "T1", "food", 60), (3.5, "arrived", "T1", "food", 40))
    assert twice.remarks == (
        "events, row 2 (arrived T1) replaces events, row 1. If the two are parts of one delivery, change the "
        "second event to received.",
    )
    for first, second in [
        ((1, "need", "east", "food", 5, 10), (2, "need", "east", "food", 6, 10)),
        ((1, "closed", "east"), (2, "closed", "east", 3)),
    ]:
        assert any("replaces events, row 1" in remark for remark in at(4, first, second).remarks)
    assert at(4, (1, "closed", "east", 2), (3, "closed", "east", 4)).remarks == ()


@pytest.mark.parametrize("first", ["arrived", "received"])
def test_the_parts_of_a_delivery_add_up(first):
    situation = at(4, (3, first, "T1", "food", 60), (3.5, "received", "T1", "food", 35))
    assert (stock(situation)["T1/far"], situation.balance["food"]["lost"]) == (("hub", 95), 5)
    assert (situation.remarks, len(situation.assumptions)) == ((), 0)


@pytest.mark.parametrize(
    ("receipt", "received", "lost"), [([], 48, 0), ([(7, "arrived", "T2", "food", 45)], 45, 3)]
)
def test_goods_that_are_brought_back_are_stock_again(receipt, received, lost):
    situation = at(9, (8.5, "returned", "T2", "food", 12), *receipt)
    assert stock(situation)["returned-1"] == ("hub", 12)
    assert (situation.balance["food"]["received"], situation.balance["food"]["lost"]) == (received, lost)


def test_a_trip_that_was_not_in_the_plan_takes_its_goods_its_vehicle_and_its_cost():
    events = [(0.5, "extra", "truck#2 at west", "food", 15), (2.4, "arrived", "extra-1")]
    situation = at(3, *events)
    assert (stock(situation)["near"], rows(situation, "demand")["west-food"]["quantity"]) == (("hub", 5), 45)
    assert (situation.spent, rows(situation, "vehicles")["truck"]["unit_max_trips"]) == (20, (2, 1))
    assert at(3, *events, plan=Plan.from_dict(situation.plan.to_dict())).balance == situation.balance
    assert rows(at(1, events[0]), "stock")["extra-1/near"]["aboard"] == "extra-1"


@pytest.mark.parametrize("order", [1, -1])
def test_need_on_several_days_stands_together_until_a_later_report(order):
    def due(situation):
        return sorted(
            (row["deadline"], row["quantity"]) for row in situation.scenario.demand if row["node"] == "east"
        )

    daily = [(2, "need", "east", "food", 30, deadline) for deadline in (24, 48, 72)][::order]
    assert due(at(4, *daily)) == [(24, 30), (48, 30), (72, 30)]
    assert reliability(at(4, *daily)) == pytest.approx(100 * 90 / 150)
    assert due(at(4, *daily, (3, "need", "east", "food", 50, 48))) == [(48, 50), (72, 30)]


def test_a_repeated_row_is_received_and_restated_day_by_day():
    data = operation().to_dict()
    data["demand"][0] |= {"repeat": 3, "opens": 0}
    plan = replace(
        PLAN,
        shipments=[replace(s, demand=s.demand.replace("east-food", "east-food#1")) for s in PLAN.shipments],
    )
    situation = at(8, (8, "need", "east", "food", 10, 44), scenario=hadr.Scenario.from_dict(data), plan=plan)
    demand = {name: (row["quantity"], row["opens"]) for name, row in rows(situation, "demand").items()}
    assert demand == {
        "east-food#3": (60, 48),
        "west-food": (60, None),
        "need-1": (10, None),
        "received/east-food#1": (60, None),
    }


@pytest.mark.parametrize("limit", [{"trips_per_day": 1}, {"hours_per_day": 8}])
def test_the_trips_of_today_count_against_the_daily_limits(limit):
    scenario = changed("vehicles", 1, max_trips=None, **limit)
    data = scenario.to_dict()
    data["demand"][1]["deadline"] = 40
    extra = (0.2, "extra", "truck#2 at east")
    assert departures(at(4, extra, scenario=hadr.Scenario.from_dict(data))) == {"T2": 5, "T3": 24}


def test_a_trip_that_rests_at_night_is_under_way_until_the_morning():
    scenario = changed("vehicles", 0, drives_from="00:00", drives_until="02:00")
    plan = Plan(PLAN.trips[:1], [])
    situation = at(20, (1, "departed", "T1", "food", 100), scenario=scenario, plan=plan)
    cargo = rows(situation, "stock")["T1/far"]
    assert cargo["available_samples"][50] == pytest.approx(25, abs=1e-3)
    assert rows(situation, "vehicles")["lorry"]["available"] > 48


def test_advancing_in_steps_is_the_same_as_at_once():
    events = [
        (1.5, "departed", "T1", "food", 90),
        (4, "stock", "hub", "food", 100),
        (8, "need", "west", "food", 45, 22),
    ]
    plan = PLAN
    for now in (0, 2, 4, 6, 8, 10, 12, 30):
        stepwise, at_once = at(now, *events, plan=plan), at(now, *events)
        assert stepwise.balance == at_once.balance
        assert reliability(stepwise) == pytest.approx(reliability(at_once))
        plan = Plan.from_dict(stepwise.plan.to_dict())


@pytest.mark.parametrize(
    ("events", "message"),
    [
        ([(1, "departed", "T9")], "row 1 (T9): id is 'T9', which is not a trip of the plan"),
        ([(1, "departed", "X1")], "use the event extra, with the vehicle as its id"),
        ([(1, "need", "Laprak", "food", 5, 9)], "add a row at the end of the scenario's nodes table"),
        ([(1, "extra", "truck at east")], "Name the unit, as in truck#1."),
        ([(1, "extra", "lorry at east")], "lorry has no route from port to east"),
        ([(3, "arrived", "T1 at east")], "node is 'east', but T1 stops at hub"),
        ([(3, "arrived", "T1", "food", 95), (4, "returned", "T1", "food", 6)], "the rows add up to 101"),
        ([(1, "down", "truck#3")], "row 1 (truck#3): id is 'truck#3', but truck has the units 1 to 2"),
        ([(1, "closed", "brige")], "Did you mean 'bridge'?"),
        ([(1, "arived", "T1")], "Did you mean 'arrived'?"),
        ([(1, "delayed", "T1")], "until is empty, but the event delayed needs it"),
        ([(1, "hold", "T2", 5)], "until is filled in, but the event hold does not use it"),
        ([(3, "down", "lorry", 2)], "until is 2, but must not be before time"),
        ([(1, "stock", "hub", "rice", 5)], "commodity is 'rice', which is not an id in commodities"),
        ([(1, "need", "hub", "food", 5)], "row 1 (need hub): until is empty"),
        (
            [(2, "departed", "T1"), (1, "arrived", "T1")],
            "row 2 (arrived T1): time is 01:00, but events, row 1",
        ),
        ([(0.5, "arrived", "T1")], "row 1 (arrived T1): time is 00:30, but it was to leave at 01:00"),
        (
            [(3, "arrived", "T1"), (4, "cancelled", "T1")],
            "row 2 (cancelled T1): time is 04:00, but events, row 1",
        ),
        ([(0.5, "cancelled", "T1"), (1, "departed", "T1")], "row 2 (departed T1)"),
        (
            [(0, "down", "lorry"), (1, "departed", "T1")],
            "row 2 (departed T1): time is 01:00, but events, row 1",
        ),
        ([(1, "departed", "T1", "food", 101)], "row 1 (departed T1): quantity is 101, but port had only 100"),
        (
            [(3, "arrived", "T1", "food", 101)],
            "row 1 (arrived T1): quantity is 101, but the trip carried 100",
        ),
    ],
)
def test_a_bad_event_is_named_with_its_row(events, message):
    with pytest.raises(hadr.InputError, match=re.escape(message)):
        at(4, *events)


@pytest.mark.parametrize("now", [-1, "soon", "2026-01-01 10:00", None, float("nan"), 1e9])
def test_a_bad_time_is_named(now):
    with pytest.raises(hadr.InputError, match=r"^now is"):
        at(now)


def test_the_wrong_scenario_time_or_log_for_a_plan_is_noticed():
    later = at(8, (4, "stock", "hub", "food", 120))
    with pytest.raises(hadr.InputError, match="written by replanning"):
        at(8, scenario=later.scenario, plan=later.plan)
    with pytest.raises(hadr.InputError, match="Give a later time"):
        at(2, plan=later.plan)
    with pytest.raises(hadr.InputError, match="the whole log"):
        at(8, plan=later.plan)
    with pytest.raises(hadr.InputError, match="no longer has"):
        at(8, scenario=changed("routes", 0, id="motorway"), plan=later.plan)


def test_a_plan_that_no_event_can_excuse_is_refused():
    with pytest.raises(InfeasiblePlanError, match="max_weight"):
        at(4, scenario=changed("vehicles", 0, max_weight=50))


def test_cargo_under_way_names_its_trip_even_if_that_has_a_slash_in_its_id(tmp_path):
    plan = Plan(
        [replace(PLAN.trips[0], id="WFP/12"), *PLAN.trips[1:]],
        [replace(s, trips=["WFP/12" if trip == "T1" else trip for trip in s.trips]) for s in PLAN.shipments],
    )
    situation = at(2.5, plan=at(2, plan=plan).plan)
    assert rows(situation, "stock")["WFP/12/far"]["aboard"] == "WFP/12"
    feeders = {
        link.feeder for trip in manifests(situation.scenario, situation.plan) for link in trip.connections
    }
    assert feeders == {"WFP/12"}
    page = hadr.report(situation.scenario, situation.plan, tmp_path / "now.html", asks=0, threads=1)
    assert "03:00" in re.search(r'id="under-way".*?</table>', page.read_text("utf-8"), re.DOTALL)[0]
