"""Replanning: what it repairs, what it leaves alone, and that the new plan goes into every other command."""

import json
import pickle
import random
from dataclasses import replace
from datetime import time

import openpyxl
import pytest
from scipy import stats

import hadr
from hadr import Plan, Shipment
from hadr.analysis.advance import advance
from hadr.pages.replanning import replanning_text
from hadr.planning.search import search
from tests.support import played as operations
from tests.support.checker import check
from tests.support.judging import assert_bound_holds, assert_sound
from tests.support.operation import PLAN, log, operation
from tests.support.scenarios import tiny
from tests.support.world import World, with_direct_trips

BROKEN_TRUCK = (4, "down", "truck#1")


def replan(now, *rows, scenario=None, plan=PLAN, **options):
    """Replan, and have the independent checker confirm the result."""
    options = {"iterations": 1_000, "threads": 1} | options
    new = hadr.replan(scenario or operation(), plan, log(*rows), now=now, **options)
    verdict = check(new.scenario.to_dict(), replace(new.plan, past=None).to_dict())
    assert not verdict.violations
    assert verdict.reliability == pytest.approx(new.reliability, abs=1e-6)
    assert_bound_holds(new.scenario, new.to_dict())
    return new


def trips(new):
    return {trip.id: trip for trip in new.plan.trips}


def reasons(new):
    changes = new.to_dict()["since_last_plan"]["trips"]
    return {change["trip"]: change["reason"] for change in changes if change["reason"]}


def one_trip_each():
    return operation().replace(vehicles=[row | {"max_trips": 1} for row in operation().to_dict()["vehicles"]])


def moved(plan, name, depart):
    return replace(plan, trips=[replace(t, depart=depart) if t.id == name else t for t in plan.trips])


@pytest.mark.parametrize(
    "judge",
    [
        lambda poor: replan(0, plan=poor, iterations=2_000),
        lambda poor: assert_sound(hadr.solve(one_trip_each(), keep=poor, iterations=100, threads=1)),
    ],
    ids=["replan", "solve"],
)
def test_these_tests_notice_a_bound_that_is_only_the_plans_own_reliability(monkeypatch, judge):
    poor = moved(PLAN, "T1", 17)
    judge(poor)
    for module in ("hadr.result", "hadr.analysis.replan"):
        monkeypatch.setattr(f"{module}.checked_bound", lambda problem, bound, reliability: reliability)
    with pytest.raises(AssertionError, match="a plan is above the bound"):
        judge(poor)


def test_an_empty_log_at_hour_0_changes_nothing_even_in_a_poor_plan():
    poor = moved(PLAN, "T3", 3)
    new = replan(0, plan=poor, min_gain=0, freeze=0)
    assert (set(new.plan.trips), set(new.plan.shipments)) == (set(poor.trips), set(poor.shipments))
    assert new.reliability == new.reliability_carrying_on < 80
    assert new.reloaded + new.changed + new.new + new.cancelled == ()


def test_a_day_that_goes_as_planned_changes_nothing():
    new = replan(4, (1, "departed", "T1"), (3, "arrived", "T1"))
    assert (new.kept, new.reloaded, new.new, new.assumptions) == (("T2", "T3"), (), (), ())


def test_another_truck_takes_over_from_a_broken_one():
    new = replan(4, BROKEN_TRUCK)
    assert (new.kept, new.changed, new.new, new.cancelled) == (("T3",), (), ("T4",), ("T2",))
    assert (trips(new)["T4"].unit, trips(new)["T4"].to) == (2, "east")
    assert (new.reliability_carrying_on, new.reliability) == pytest.approx((50, 100))


def test_stranded_cargo_goes_on_a_new_trip_and_what_was_received_still_counts():
    new = replan(8, (5.5, "arrived", "T1"))
    assert (new.kept, new.reloaded, new.new) == (("T3",), (), ("T4",))
    assert (new.reliability_carrying_on, new.reliability) == pytest.approx((100 * 80 / 120, 100))
    assert new.balance["food"]["received"] == 20


@pytest.mark.parametrize(
    ("rows", "options", "stays"),
    [
        ([], {"freeze": 0}, False),
        ([], {"freeze": 1}, False),  # to leave without the cargo is plainly worse
        ([(4, "hold", "T2")], {"freeze": 0}, True),
        ([], {"freeze": 0, "min_gain": 99}, False),
    ],
)
def test_a_trip_waits_for_a_late_feeder_unless_it_is_held(rows, options, stays):
    new = replan(4, (4, "delayed", "T1", 7), *rows, scenario=one_trip_each(), **options)
    assert new.changed == (() if stays else ("T2",))
    assert (trips(new)["T2"].depart == 5) == stays
    assert trips(new)["T3"] == PLAN.trips[2]
    assert new.keep_cost == (pytest.approx(0, abs=0.01) if options["freeze"] else None)


@pytest.mark.parametrize(
    ("options", "stays"),
    [({"min_gain": 12}, True), ({"min_gain": 11}, False), ({"min_gain": 11, "steady": 0.5}, False)],
)
def test_a_trip_whose_cargo_will_probably_be_there_moves_only_for_the_least_gain(options, stays):
    new = replan(4, (4, "delayed", "T1", 4.9), scenario=one_trip_each(), freeze=0, **options)
    assert new.changed == (() if stays else ("T2",))  # its 40 of 120 miss it with a chance of 0.345


@pytest.mark.parametrize("rows", [[], [(4, "hold", "T2")]])
def test_a_frozen_or_held_trip_loses_all_its_cargo_only_for_the_least_gain(rows):
    plan = replace(PLAN, shipments=[replace(PLAN.shipments[1], quantity=60)])
    scenario = operation().replace(
        stock=operation().to_dict()["stock"][:1], demand=operation().to_dict()["demand"][:1]
    )
    events = [(4, "delayed", "T1", 4.9), (4, "cancelled", "T3"), *rows]  # T2 misses it with a chance of 0.345
    new = replan(4, *events, scenario=scenario, plan=plan, min_gain=40)
    assert (new.kept, new.reloaded, new.new) == (("T2",), (), ())


def test_a_frozen_or_held_trip_moves_if_it_is_impossible():
    new = replan(4, (3, "hold", "T2"), (4, "closed", "bridge", 7))
    assert (new.changed, trips(new)["T2"].depart) == (("T2",), 7)


def test_a_trip_with_nothing_left_to_carry_is_cancelled_unless_it_is_held():
    withdrawn = (4, "need", "west", "food", 0, 20)
    assert replan(4, withdrawn).cancelled == ("T3",)
    assert replan(4, withdrawn, (4, "hold", "T3")).kept == ("T2", "T3")


def test_a_trip_is_not_frozen_if_none_of_its_cargo_can_be_there():
    new = replan(8, (5, "cancelled", "T2"), (8, "delayed", "T1", 12), scenario=one_trip_each())
    assert new.changed == ("T3",)
    assert new.reliability == pytest.approx(100, abs=0.01)


def test_a_feeder_is_not_sent_empty_when_the_trips_that_it_feeds_are_impossible():
    new = replan(0.5, (0.5, "down", "truck"))
    assert reasons(new) == {"T1": "onward_cancelled", "T2": "vehicle_down", "T3": "vehicle_down"}


@pytest.mark.parametrize(("steady", "changed"), [(24, 2), (30, 0)])
def test_later_trips_need_the_least_gain_only_together(steady, changed):
    data = one_trip_each().to_dict()
    data["demand"] = [row | {"deadline": 32} for row in data["demand"]]
    late = moved(moved(PLAN, "T2", 29.8), "T3", 29.8)  # each is late with a chance of 0.212, for 10.6 points
    new = replan(4, scenario=hadr.Scenario.from_dict(data), plan=late, steady=steady, min_gain=15)
    assert len(new.changed) == changed


def test_a_small_delivery_follows_its_feeder_whatever_the_least_gain():
    data = operation().to_dict()
    data["stock"].append({"node": "port", "commodity": "food", "quantity": 1e6})
    data["demand"].append({"node": "port", "commodity": "food", "quantity": 1e6, "deadline": 20})
    new = replan(0.5, (0.5, "closed", "highway", 4), scenario=hadr.Scenario.from_dict(data), min_gain=0.5)
    assert reasons(new)["T2"] == "feeder_late"
    assert trips(new)["T2"].depart > 6.5


def test_a_small_new_need_is_served_or_named_first():
    scenario = operation().replace(
        stock=[*operation().to_dict()["stock"], {"node": "hub", "commodity": "food", "quantity": 1}]
    )
    need = (4, "need", "east", "food", 0.3, 30)
    served = replan(8, (4, "need", "east", "food", 60, 20), need, scenario=scenario)
    assert served.reliability == pytest.approx(100, abs=0.01)
    unserved = replan(4, (4, "closed", "east"))
    assert replanning_text(unserved).splitlines()[2].split() == ["east", "food", "60", "60", "0"]
    assert reasons(unserved) == {"T2": "route_closed"}


def test_each_cancellation_has_its_true_reason():
    assert reasons(replan(4, (4, "need", "west", "food", 0, 20))) == {"T3": "not_needed"}
    lost = replan(4, (1, "departed", "T1"), (2, "down", "lorry"))
    assert (lost.cancelled, reasons(lost)) == (("T3",), {"T3": "feeder_cancelled"})
    assert reasons(replan(4, (3, "arrived", "T1", "food", 0), freeze=0))["T3"] == "no_cargo"
    assert "limit" in reasons(replan(4, scenario=operation(budget=25))).values()


def test_no_trip_is_kept_that_will_almost_surely_leave_empty():
    data = one_trip_each().to_dict()
    data["vehicles"][1]["last_departure"], data["stock"][1]["quantity"] = "09:00", 0
    events = (5, "cancelled", "T2"), (8, "delayed", "T1", 9.5)  # in time for T3 with a chance of 0.023
    new = replan(8, *events, scenario=hadr.Scenario.from_dict(data))
    assert (new.plan.trips, reasons(new)) == ((), {"T3": "feeder_late"})


def test_ids_are_never_used_again():
    events = [BROKEN_TRUCK, (4, "closed", "west")]
    first = replan(4, *events)
    assert set(first.cancelled) == {"T2", "T3"}
    second = replan(4.5, *events, (4.5, "closed", "west", 5), plan=Plan.from_dict(first.to_dict()))
    assert (first.new, second.new) == (("T4",), ("T5",))


def test_a_trip_that_was_cancelled_but_left_anyway_took_its_cargo():
    first = replan(4, (4, "closed", "bridge"))
    assert first.cancelled == ("T2",)
    second = advance(operation(), first.plan, log((4, "closed", "bridge"), (5, "departed", "T2")), now=5.5)
    assert second.balance["food"]["under_way"] == 60


def test_overdue_need_is_listed_and_planned_for():
    new = replan(30, (8, "cancelled", "T3"))
    assert new.overdue == ("west-food",)
    assert (new.reliability_carrying_on, new.reliability) == pytest.approx((50, 50))
    assert (new.late, len(new.new)) == (pytest.approx(50), 1)
    dropped = replan(30, (8, "cancelled", "T3"), grace=0)
    assert (dropped.overdue, dropped.new) == (("west-food",), ())


def test_goods_that_need_no_trip_are_handed_over_however_little_they_gain():
    new = replan(12, (5, "departed", "T2", "food", 61), (5, "need", "east", "food", 61, 20), min_gain=5)
    assert new.balance["food"]["received"] == 120


def test_a_seed_gives_the_same_plan_on_any_number_of_threads():
    one, many = (replan(4, BROKEN_TRUCK, threads=threads) for threads in (1, 3))
    assert one.plan == many.plan


def test_no_time_at_all_still_gives_a_feasible_plan():
    new = replan(4, BROKEN_TRUCK, time_limit=0)
    assert new.stop_reason == "time_limit"
    assert new.reliability >= new.reliability_carrying_on


@pytest.mark.parametrize("option", [{"freeze": -1}, {"min_gain": "x"}, {"grace": 1e9}, {"iterations": 0.5}])
def test_a_bad_option_is_named(option):
    with pytest.raises(hadr.InputError, match=f"^{next(iter(option))} is"):
        replan(4, **option)


def with_rows(table, *rows):
    """Return the operation with more rows, whose ids are their positions."""
    rows = [{"commodity": "food"} | row for row in rows]
    return operation().replace(**{table: operation().to_dict()[table] + rows})


LATE_STOCK = [{"node": "west", "quantity": quantity, "available": 4} for quantity in (7, 8)]
LOOK_ALIKES = {
    "a load is as large as the store was": (
        with_rows("stock", {"node": "hub", "quantity": 100}),
        replace(PLAN, shipments=[Shipment("stock-3", "east-food", 60, ["T2"]), *PLAN.shipments[2:]]),
        [(5, "departed", "T1", "food", 100)],
    ),
    "two deliveries change their sizes": (
        with_rows("stock", *LATE_STOCK),
        PLAN,
        [(4, "arrived", "stock-3", "food", 8), (4, "arrived", "stock-4", "food", 7)],
    ),
}


@pytest.mark.parametrize("case", LOOK_ALIKES)
def test_rows_that_events_make_alike_are_not_taken_for_sorted_rows(case):
    scenario, plan, events = LOOK_ALIKES[case]
    new = replan(6, *events, scenario=scenario, plan=plan)
    stored = Plan.from_dict(new.to_dict())
    assert (
        hadr.evaluate(hadr.Scenario.from_dict(new.scenario.to_dict()), stored).reliability == new.reliability
    )
    assert replan(6, *events, scenario=scenario, plan=stored).balance == new.balance


def test_sorted_rows_are_still_noticed_after_such_events():
    scenario = with_rows("stock", *LATE_STOCK, {"node": "west", "quantity": 9, "available": 4})
    events = LOOK_ALIKES["two deliveries change their sizes"][2]
    plan = replan(6, *events, scenario=scenario).plan
    *others, seven, eight, nine = scenario.to_dict()["stock"]
    with pytest.raises(hadr.InputError, match=r"stock-3 is food at west \(quantity 7"):
        replan(6, *events, scenario=scenario.replace(stock=[*others, nine, eight, seven]), plan=plan)


def mishap(rng, scenario, plan, now):
    """Return an event at `now` that contradicts nothing."""
    node, goods = rng.choice(scenario.nodes)["id"], rng.choice(scenario.commodities)["id"]
    until = rng.choice([None, now + rng.uniform(0, 4)])
    choices = [
        (now, "down", rng.choice(scenario.vehicles)["id"], until),
        (now, "closed", node, until),
        (now, "stock", node, goods, rng.uniform(0, 60)),
        (now, "need", node, goods, rng.uniform(0, 60), now + rng.uniform(0, 9)),
    ]
    for trip in rng.sample(plan.trips, min(1, len(plan.trips))):
        choices += [
            (now, "hold", trip.id),
            (now, "delayed", trip.id, trip.depart + 6),
            (now, "cancelled", trip.id),
        ]
    return rng.choice([choice for choice in choices if choice[1] != "delayed" or choice[3] >= now])


@pytest.mark.parametrize("seed", range(25))
def test_any_run_of_mishaps_keeps_the_stock_the_ids_and_a_plan_no_worse_than_carrying_on(seed):
    rng, scenario = random.Random(seed), hadr.Scenario.from_dict(tiny(seed, trips=6))
    plan, events, now = hadr.solve(scenario, iterations=200, threads=1).plan, [], 0
    units = {trip.id: (trip.vehicle, trip.unit, trip.to) for trip in plan.trips}
    for _ in range(4):
        now += rng.uniform(0, 2)
        events.append(mishap(rng, scenario, plan, now))
        new = replan(now, *events, scenario=scenario, plan=plan, iterations=200, freeze=rng.choice([0, 2]))
        if not any(row["min_share"] for row in scenario.demand):
            assert new.reliability >= new.reliability_carrying_on - 1e-6
        for goods, places in new.balance.items():
            stock = sum(row["quantity"] for row in scenario.stock if row["commodity"] == goods)
            assert sum(places.values()) - 2 * places["recounted"] == pytest.approx(stock)
        assert units.keys().isdisjoint(new.new)
        plan = Plan.from_dict(new.to_dict())
        for trip in plan.trips:
            assert units.setdefault(trip.id, (trip.vehicle, trip.unit, trip.to)) == (
                trip.vehicle,
                trip.unit,
                trip.to,
            )
        again = advance(scenario, plan, log(*events), now=now)
        assert again.balance == new.balance
        assert hadr.evaluate(again.scenario, again.as_planned).reliability == pytest.approx(new.reliability)


@pytest.mark.parametrize("now", [10, 20])
def test_replanning_twice_at_one_time_keeps_the_balance(now):
    scenario = with_direct_trips(hadr.example("cyclone"))
    plan, world = hadr.solve(scenario, iterations=500, threads=1).plan, World(scenario, 0, 0.2)
    world.follow(plan, now)
    options = {"now": now, "freeze": 0, "grace": 6, "min_gain": 0.01, "iterations": 300, "threads": 1}
    first = hadr.replan(scenario, plan, world.events, **options)
    second = hadr.replan(scenario, Plan.from_dict(first.to_dict()), world.events, **options)
    assert first.reliability > first.reliability_carrying_on  # so the second has another plan to play
    assert second.balance == first.balance


def test_the_books_follow_played_operations_and_replanning_delivers_more():
    routes = [route | {"sd": 1, "passable": 0.7} for route in operation().to_dict()["routes"]]
    scenario, seeds = operation().replace(routes=routes), range(20)
    fixed = [operations.play_fixed(scenario, PLAN, seed).in_time for seed in seeds]
    replanned = [
        operations.play_replanning(scenario, PLAN, seed, 4, iterations=200).in_time for seed in seeds
    ]
    assert stats.ttest_rel(replanned, fixed, alternative="greater").pvalue < 0.01


def test_the_books_follow_an_operation_with_transfers_packs_and_repeat_trips():
    scenario = with_direct_trips(hadr.example("cyclone"))
    plan = hadr.solve(scenario, iterations=500, threads=1).plan
    assert operations.play_replanning(scenario, plan, 0, 9, iterations=200).replans == 6


def test_a_result_pickles_and_ctrl_c_keeps_the_best_plan_so_far(monkeypatch):
    searches = iter([search])

    def interrupted(*arguments, **options):
        if step := next(searches, None):
            return step(*arguments, **options)
        raise KeyboardInterrupt

    monkeypatch.setattr("hadr.analysis.replan.search", interrupted)
    with pytest.raises(hadr.Interrupted) as interruption:
        replan(4, BROKEN_TRUCK)
    new = pickle.loads(pickle.dumps(interruption.value.result))
    assert (new.stop_reason, new.new) == ("interrupted", ("T4",))


@pytest.fixture
def day(cli, save, tmp_path):
    """The arguments for a morning on which the lorry was late and a truck broke down."""
    (tmp_path / "events.csv").write_text("time,event,id\n5.5,arrived,T1\n7.5,down,truck#1\n", "utf-8")
    return save(operation()), save(PLAN, "plan.json"), "events.csv", "--now", 8, "--iterations", 500


def test_the_command_says_what_changes_and_what_it_assumed(cli, day):
    text = cli("replan", *day).stdout
    assert "Reliability 100.00. With the old plan it would now be 66.67." in text
    assert "Trips: 1 kept, 0 changed, 1 new, 0 cancelled." in text
    assert "- T2 left at 05:00, as planned. T2 left without 40 food" in text


@pytest.mark.parametrize("name", ["new.json", "new.xlsx"])
def test_the_new_plan_goes_into_every_other_command(cli, day, tmp_path, name):
    new = json.loads(cli("replan", *day, "-o", name, "--write-scenario", "now.json", "--json").stdout)
    assert (new["kept"], new["new"]) == (["T3"], ["T4"])
    for files in ((day[0], name, "--events", "events.csv", "--now", 8), ("now.json", name)):
        for command in ("check", "explain", "simulate"):
            figures = json.loads(cli(command, *files, "--json").stdout)
            assert figures["reliability"] == pytest.approx(new["reliability"])
        cli("report", *files, "-o", "report.html")
        assert "T4" in (tmp_path / "report.html").read_text("utf-8")
    again = json.loads(cli("replan", day[0], name, *day[2:], "--json").stdout)
    assert (again["kept"], again["new"], again["reloaded"]) == (["T3", "T4"], [], [])


def fill_in(path, *changes):
    """Type into the sheet events: each change finds its row by event and id, or else adds one."""
    workbook = openpyxl.load_workbook(path)
    sheet = workbook["events"]
    header = [cell.value for cell in sheet[2]]
    for change in changes:
        rows = {
            (row[header.index("event")].value, row[header.index("id")].value): row[0].row for row in sheet
        }
        number = rows.get((change["event"], change["id"]), sheet.max_row + 1)
        for name, value in change.items():
            sheet.cell(number, header.index(name) + 1, value)
    workbook.save(path)


def test_the_plan_workbook_carries_the_log_from_day_to_day(cli, save, tmp_path):
    scenario = operation(start="2026-03-02 00:00")
    hadr.write_plan(PLAN, tmp_path / "1.xlsx", scenario=scenario)
    fill_in(
        tmp_path / "1.xlsx",
        {"event": "departed", "id": "T1", "time": "yes"},
        {"event": "arrived", "id": "T1", "time": time(3, 10), "commodity": "food", "quantity": 95},
        {"event": "need", "id": "west", "time": "2026-03-02 03:30", "commodity": "food", "quantity": 50},
    )
    options = ("--iterations", 200, "--threads", 1, "--json")
    first = json.loads(cli("replan", save(scenario), "1.xlsx", "--now", 4, "-o", "2.xlsx", *options).stdout)
    assert [row["time"] for row in first["events"]] == [
        f"2026-03-02 {t}" for t in ("01:00", "03:10", "03:30")
    ]
    assert (first["assumptions"], first["balance"]["food"]["lost"]) == ([], 5)

    fill_in(tmp_path / "2.xlsx", {"event": "arrived", "id": "T2", "time": "7:05"})
    second = json.loads(cli("replan", save(scenario), "2.xlsx", "--now", 8, *options).stdout)
    assert (second["kept"], second["reloaded"], second["balance"]["food"]["received"]) == (["T3"], [], 60)
    assert (len(second["events"]), second["since_last_plan"]["version"]) == (4, 3)

    fill_in(tmp_path / "2.xlsx", {"event": "arrived", "id": "T3", "commodity": "food", "quantity": 9})
    assert "time is empty" in cli("replan", save(scenario), "2.xlsx", "--now", 12, status=2).stderr
    assert (
        "no sheet named events"
        in cli("replan", save(scenario), save(PLAN, "0.json"), "--now", 1, status=2).stderr
    )


def test_dispatch_sheets_are_for_the_trips_to_come(cli, day, tmp_path):
    cli("replan", *day, "-o", "new.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "new.xlsx")["Dispatch lists"]
    assert {cell for row in sheet.values for cell in row} & {"T1", "T2", "T3", "T4"} == {"T3", "T4"}


def test_check_finds_that_an_event_has_made_the_old_plan_impossible(cli, day, tmp_path):
    (tmp_path / "events.csv").write_text("time,event,id,until\n4,down,truck#1,7\n", "utf-8")
    files = (*day[:2], "--events", "events.csv", "--now", 4)
    assert "T2" in cli("check", *files, status=1).stdout
    assert "T2 now leaves at 07:00" in cli("simulate", *files).stderr


def test_a_bad_row_is_named_by_its_file_and_line(cli, day, tmp_path):
    (tmp_path / "events.csv").write_text("time,event,id\n1,departed,T1\n3,arrived,T9\n", "utf-8")
    assert "events.csv, row 3 (T9): id is 'T9'" in cli("replan", *day, status=2).stderr
