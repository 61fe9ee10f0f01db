"""Orders that react: what they deliver, what the search finds, and how they are stored and shown."""

import json
import math
import runpy
import sys
from dataclasses import replace
from statistics import NormalDist

import openpyxl
import pytest

import hadr
from hadr.display.language import languages, speaking
from hadr.display.manifest import manifests
from hadr.display.orders import orders_in_words
from hadr.model.scenario import clock_of
from hadr.pages.summary import summary
from tests.support.orders import best_orders
from tests.support.scenarios import FIELD_WORK, ROUNDS, tiny, tiny_rounds

KNOWN_OUTSIDE = [name for name in FIELD_WORK + ROUNDS if name not in ("repeat", "under_way")]
NORMAL = {"distribution": "normal"}


def relay(deadline=13, jeep=(), **settings):
    """A lorry leaves the port at 06:00 for the hub (4 h, sd 1). A jeep goes to the village (2 h, sd 0.5)."""
    return hadr.Scenario(
        settings=settings,
        commodities=[{"id": "rice"}],
        nodes=[{"id": node} for node in ("port", "hub", "village")],
        stock=[{"id": "s", "node": "port", "commodity": "rice", "quantity": 100}],
        demand=[{"id": "d", "node": "village", "commodity": "rice", "quantity": 100, "deadline": deadline}],
        vehicles=[
            {"id": "lorry", "base": "port", "max_weight": 100, "available": 6, "max_stops": 1},
            {"id": "jeep", "base": "hub", "max_weight": 100, "max_stops": 1, **dict(jeep)},
        ],
        routes=[
            {"from": "port", "to": "hub", "mean": 4, "sd": 1, **NORMAL},
            {"from": "hub", "to": "village", "mean": 2, "sd": 0.5, **NORMAL},
        ],
    )


def orders(depart=6, **awaits):
    trips = [
        hadr.Trip("T1", "lorry", 1, None, "port", "hub", 6),
        hadr.Trip("T2", "jeep", 1, None, "hub", "village", depart, awaits=awaits),
    ]
    return hadr.Plan(trips, [hadr.Shipment("s", "d", 100, ["T1", "T2"])])


def flexible(data):
    return data | {"settings": data["settings"] | {"orders": "flexible"}}


def mixed(seed):
    """Half have the new defaults, and half only flexible orders."""
    data = tiny_rounds(seed, KNOWN_OUTSIDE, trips=6) if seed % 2 else tiny(seed, trips=6)
    return flexible(data) if seed % 4 < 2 else data | {"format": "hadr-scenario/2"}


def near(points):
    return pytest.approx(points, abs=0.2)  # four standard errors


@pytest.mark.parametrize("correlation", [0, 0.3, 1])
def test_a_trip_that_waits_for_its_feeder_is_on_time_if_the_sum_of_the_legs_is(correlation):
    judged = hadr.evaluate(relay(correlation=correlation), orders(T1=24))
    assert judged.reliability == near(100 * NormalDist(12, math.sqrt(1.25 + correlation)).cdf(13))
    assert 0 < judged.standard_error <= 0.05


def test_a_wait_ends_at_its_time():
    assert hadr.evaluate(relay(deadline=30), orders(T1=11)).reliability == near(100 * NormalDist().cdf(1))


def test_a_trip_that_would_leave_after_its_hours_is_not_made():
    scenario = relay(deadline=48, jeep={"first_departure": "06:00", "last_departure": "10:00"})
    assert hadr.evaluate(scenario, orders(T1=24)).reliability == near(50)


@pytest.mark.parametrize(
    ("awaits", "words"), [({"T9": 9}, "not an id in trips or in stock"), ({"s": 9}, "does not come to hub")]
)
def test_an_await_for_what_never_comes_is_a_violation(awaits, words):
    (violation,) = hadr.evaluate(relay(), orders(**awaits)).violations
    assert words in violation


def test_a_timetable_awaits_nothing():
    (violation,) = hadr.evaluate(relay(orders="timetable"), orders(T1=12)).violations
    assert "a timetable awaits nothing" in violation


def test_trips_may_not_wait_in_a_circle():
    scenario = relay(jeep={"max_stops": None})
    trips = [
        hadr.Trip("T1", "lorry", 1, None, "port", "hub", 6, awaits={"T2": 9}),
        hadr.Trip("T2", "jeep", 1, None, "hub", "port", 6, awaits={"T1": 9}),
    ]
    (violation,) = hadr.evaluate(scenario, hadr.Plan(trips)).violations
    assert "in a circle" in violation


def test_the_papers_first_case_gains_twenty_points(case1_data):
    result = hadr.solve(hadr.Scenario.from_dict(flexible(case1_data)), threads=1)
    assert 78.8 < result.reliability <= result.upper_bound
    assert result.to_dict()["standard_error"] <= 0.05
    assert "Reliability 79." in summary(result)
    played = hadr.simulate(result.scenario, result, runs=100_000, seed=7)
    assert played.mean == pytest.approx(result.reliability, abs=4 * math.hypot(played.standard_error, 0.05))


@pytest.mark.parametrize("seed", range(12))
def test_the_search_is_as_good_as_an_enumeration_of_trips_and_waits(seed):
    scenario = hadr.Scenario.from_dict(flexible(tiny(seed, (), trips=3)))
    found, best = (
        hadr.simulate(scenario, plan, runs=200_000, threads=1).mean
        for plan in (hadr.solve(scenario, threads=1), best_orders(scenario))
    )
    assert found >= best - 0.2


def test_the_outside_player_accepts_every_plan_and_agrees(shared, monkeypatch):
    monkeypatch.setattr(sys, "path", [str(shared / "tools"), *sys.path])
    play, waiting = runpy.run_path(shared / "tools" / "play_plan.py")["play"], 0
    for seed in range(200):
        result = hadr.solve(hadr.Scenario.from_dict(data := mixed(seed)), iterations=300, threads=1)
        theirs = play(data, result.to_dict(), 8000)
        # Its runs may show no rare loss at all, and then its own error is too small.
        alike = hadr.simulate(result.scenario, result, runs=80_000, threads=1).standard_error * math.sqrt(10)
        error = math.hypot(max(theirs["standard_error"], alike), result.standard_error)
        assert not theirs["violations"], seed
        assert theirs["reliability"] == pytest.approx(result.reliability, abs=4 * error + 1e-6), seed
        waiting += any(trip.awaits for trip in result.plan.trips)
    assert waiting > 40


def test_a_seed_gives_one_plan_on_any_number_of_threads():
    one, two = (hadr.solve(hadr.example("cyclone"), iterations=1500, threads=count) for count in (1, 2))
    assert (one.plan, one.reliability) == (two.plan, two.reliability)


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx", "folder"])
def test_awaits_are_read_as_they_were_written(name, tmp_path):
    scenario, plan = relay(start="2026-03-02 00:00"), orders(T1=11.4321)
    path = hadr.write_plan(plan, tmp_path / name, scenario=scenario)
    assert hadr.read_plan(path, scenario) == hadr.Plan.from_dict(plan.to_frames()) == plan
    assert plan.to_dict()["format"] == "hadr-plan/3"
    assert plan.to_dict()["trips"][1]["awaits"] == {"T1": 11.4321}


def test_a_wait_is_edited_in_local_time_and_goes_with_its_feeder(tmp_path):
    scenario = relay(start="2026-03-02 00:00")
    book = openpyxl.load_workbook(
        path := hadr.write_plan(orders(T1=11.4), tmp_path / "p.xlsx", scenario=scenario)
    )
    (cell,) = (row[2] for row in book["awaits"].iter_rows() if row[0].value == "T2")
    cell.value = "2026-03-02 12:30"
    book.save(path)
    assert dict(hadr.read_plan(path, scenario).trips[1].awaits) == {"T1": 12.5}

    book["trips"].delete_rows(next(row[0].row for row in book["trips"].iter_rows() if row[0].value == "T1"))
    book.save(path)
    assert [trip.awaits for trip in hadr.read_plan(path, scenario).trips] == [()]


@pytest.mark.parametrize(
    ("cell", "words"), [("T1", "must map ids to hours"), ({"T1": "soon"}, "awaits T1: until")]
)
def test_awaits_that_cannot_be_read_are_refused(cell, words):
    data = orders(T1=12).to_dict()
    data["trips"][1]["awaits"] = cell
    with pytest.raises(hadr.InputError, match=words):
        hadr.Plan.from_dict(json.loads(json.dumps(data)))


def test_a_drivers_page_gives_the_orders_in_every_language():
    scenario = relay(jeep={"first_departure": "06:00", "last_departure": "16:00"})
    trip, texts = manifests(scenario, orders(T1=11.9))[1], {}
    for language in languages():
        with speaking(language):
            texts[language] = orders_in_words(trip, clock_of(scenario).show)
    about = clock_of(scenario).show(trip.depart)
    assert trip.depart == pytest.approx(10, abs=0.1)
    assert (
        texts["en"]
        == f"Leave when T1 is unloaded, at about {about}. Do not wait past 11:54. Do not start after 16:00."
    )
    assert len(set(texts.values())) == 4
    assert all(part in text for text in texts.values() for part in ("T1", about, "11:54", "16:00"))


def test_each_driver_has_a_page_with_the_whole_day(tmp_path):
    result = hadr.solve(hadr.example("starter"), iterations=500, threads=1)
    sheet = openpyxl.load_workbook(hadr.write_plan(result, tmp_path / "plan.xlsx"))["Driver days"]
    titles = [row[1] for row in sheet.iter_rows(values_only=True) if str(row[1]).startswith("Trip ")]
    assert sorted(title.split()[1].rstrip(",") for title in titles) == sorted(t.id for t in result.plan.trips)
    days = {(trip.vehicle, (trip.depart + 6) // 24) for trip in manifests(result.scenario, result.plan)}
    assert len(sheet.row_breaks.brk) + 1 == len(days) < len(titles)


def test_explain_gives_a_connection_the_chance_that_its_wait_gives():
    (link,) = hadr.explain(relay(deadline=30), orders(T1=11), asks=0).connections
    assert link.chance == pytest.approx(NormalDist().cdf(1), abs=0.04)


def test_with_no_news_a_trip_still_waits_for_a_feeder_that_is_under_way():
    new = hadr.replan(relay(), orders(T1=13), [], now=9, iterations=100, threads=1)
    (jeep,) = new.plan.trips
    assert (new.kept, jeep.depart, dict(jeep.awaits)) == (("T2",), 9, {"T1": 13})
    assert [trip.id for trip in new.plan.past.trips] == ["T1"]


def test_with_no_news_a_trip_has_left_when_its_feeder_was_in():
    arrived = [{"time": 10.5, "event": "arrived", "id": "T1"}]
    new = hadr.replan(relay(), orders(T1=13), arrived, now=11, iterations=100, threads=1)
    assert [(trip.id, trip.depart) for trip in new.plan.past.trips] == [("T1", 6), ("T2", 10.5)]
    assert new.reliability == near(100 * NormalDist(12.5, 0.5).cdf(13))


@pytest.mark.parametrize("seed", range(0, 60, 3))
def test_a_replan_is_no_worse_and_can_be_replanned(seed):
    scenario = hadr.Scenario.from_dict(mixed(seed))
    plan = hadr.solve(scenario, iterations=200, threads=1).plan
    log = [{"time": 0.7, "event": "down", "id": scenario.vehicles[0]["id"], "until": 3}]
    for now in (0.7, 2.5, 6):
        new = hadr.replan(scenario, plan, log, now=now, iterations=100, threads=1)
        again = hadr.replan(scenario, plan := new.plan, log, now=now, iterations=0, threads=1)
        assert new.reliability >= new.reliability_carrying_on - 0.3
        assert again.reliability_carrying_on == near(new.reliability)


def test_kept_trips_and_a_start_keep_their_waits():
    scenario, plan = relay(), orders(T1=12)
    given = hadr.evaluate(scenario, plan).reliability
    for option in ("start_from", "keep"):
        assert hadr.solve(scenario, iterations=50, threads=1, **{option: plan}).reliability >= given - 0.2
    assert hadr.evaluate(scenario, replace(plan, shipments=())).reliability == near(given)


def test_what_needs_a_timetable_says_so():
    with pytest.raises(hadr.InputError, match="Set orders to timetable"):
        hadr.compile(relay()).objective(orders(T1=12))
    with pytest.raises(hadr.InputError, match="plans a timetable"):
        hadr.solve(relay(), method="paper")


def test_two_trips_that_are_just_alike_keep_their_ids_and_can_be_replanned():
    scenario = relay(deadline=30).replace(vehicles=[{"id": "lorry", "base": "port", "max_weight": 50}])
    trips = [
        hadr.Trip(
            name,
            "lorry",
            1,
            None,
            "port",
            "",
            6,
            stops=[hadr.TripStop("village", through=["hub"])],
            end_through=["hub"],
        )
        for name in "AB"
    ]
    plan = hadr.solve(scenario, keep=hadr.Plan(trips), iterations=50, threads=1).plan
    assert [trip.id for trip in plan.trips] == ["A", "B"]
    late = [{"time": 1, "event": "down", "id": "lorry", "until": 2}]
    new = hadr.replan(scenario, plan, late, now=1, iterations=50, threads=1)
    assert (sorted(trip.id for trip in new.plan.trips), new.reliability > 98) == (["A", "B"], True)


def test_a_trip_that_is_delayed_while_it_waits_leaves_later():
    late = [{"time": 8, "event": "delayed", "id": "T2", "until": 20}]
    new = hadr.replan(relay(deadline=30), orders(T1=13), late, now=8, iterations=0, threads=1)
    assert [trip.depart for trip in new.plan.trips] == [pytest.approx(18)]
