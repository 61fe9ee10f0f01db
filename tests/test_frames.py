"""A plan's figures and its manifest as data frames."""

from dataclasses import replace

import pandas
import pytest
from scipy import stats

import hadr
from bench.named import scenario_named
from tests.support.operation import PLAN, ROUND, log, operation, valley


def rows(frame, *columns):
    return list(frame[list(columns)].itertuples(index=False, name=None))


@pytest.fixture(scope="module", params=["cyclone", "field-8-2", "relay-12-1"])
def result(request):
    return hadr.solve(scenario_named(request.param), iterations=300, threads=1)


def test_the_manifest_of_a_transfer_has_the_chance_of_the_whole_chain():
    tight = replace(PLAN, trips=[replace(t, depart=3.25) if t.id == "T2" else t for t in PLAN.trips])
    manifest, connects = hadr.to_frames(operation(), tight)["manifest"].fillna(""), stats.norm.cdf(1)
    assert rows(manifest, "trip", "stop", "goods", "quantity", "feeder", "onward") == [
        ("T1", "hub", "food", 40, "", "T2"),
        ("T1", "hub", "food", 60, "", "T3"),
        ("T2", "east", "food", 20, "", ""),
        ("T2", "east", "food", 40, "T1", ""),
        ("T3", "west", "food", 60, "T1", ""),
    ]
    assert list(manifest["arrival"]) == pytest.approx([3, 3, 5.25, 5.25, 11])
    assert list(manifest["chance"]) == pytest.approx([connects, 1, 1, connects, 1])


def test_each_stop_of_a_round_has_its_own_arrival():
    frames = hadr.to_frames(valley(), ROUND)
    assert rows(frames["manifest"], "order", "stop", "quantity") == [(1, "A", 30), (2, "B", 30), (3, "C", 30)]
    late = [2 + stop + stats.norm.ppf(0.9) * 0.1 * (stop + 1) ** 0.5 for stop in range(3)]
    for table in ("manifest", "stops"):
        assert list(frames[table]["arrival"]) == pytest.approx([2, 3, 4], abs=1e-3)
        assert list(frames[table]["nine_in_ten"]) == pytest.approx(late, abs=1e-3)
    back = 7 + 2.33 * (4 * 0.1**2 / 2) ** 0.5
    [trip] = rows(frames["trips"], "arrival", "back", "weight", "load_factor", "cost", "chance")
    assert trip == pytest.approx((4, back, 90, 1, 4, 1), abs=1e-3)


def test_the_frames_add_up_to_the_figures_of_the_result(result):
    frames, scenario = result.to_frames(), result.scenario
    trips, shipments, manifest = frames["trips"], frames["shipments"], frames["manifest"]
    importance = {row["id"]: row["importance"] for row in scenario.commodities}
    worth = {row["id"]: importance[row["commodity"]] * row["priority"] for row in scenario.demand}
    needed = sum(worth[row["id"]] * row["quantity"] for row in scenario.demand)
    expected = shipments["quantity"] * shipments["chance"]
    assert 100 * (expected * shipments["demand"].map(worth)).sum() / needed == pytest.approx(
        result.reliability
    )

    price = shipments["stock"].map({row["id"]: row["price"] for row in scenario.stock})
    assert trips["cost"].sum() + (price * shipments["quantity"]).sum() == pytest.approx(result.cost)
    loads = manifest.groupby("trip")["weight"].sum()
    assert list(loads.reindex(trips["id"], fill_value=0)) == pytest.approx(list(trips["weight"]))

    last, carried = manifest[manifest["onward"].isna()], shipments[shipments["trips"].map(len) > 0]
    by_lines = (last["quantity"] * last["chance"]).groupby([last["stop"], last["goods"]]).sum()
    by_shipments = expected[carried.index].groupby([carried["to"], carried["commodity"]]).sum()
    assert by_lines.to_dict() == pytest.approx(by_shipments.to_dict())


def test_the_frames_give_the_plan_back(result):
    assert hadr.Plan.from_dict(result.to_frames()) == result.plan


def test_local_times_follow_a_change_of_the_clocks_and_fit_a_spreadsheet(tmp_path):
    frames = hadr.to_frames(operation(start="2026-03-29 00:00", timezone="Europe/Berlin"), PLAN)
    frames["trips"].to_excel(tmp_path / "trips.xlsx")
    first = pandas.read_excel(tmp_path / "trips.xlsx").iloc[0]
    assert [f"{first[name]:%H:%M}" for name in ("depart_at", "arrival_at")] == ["01:00", "04:00"]
    assert "arrival_at" not in hadr.to_frames(operation(), PLAN)["trips"]


def test_after_replanning_only_what_has_not_left_has_figures():
    new = hadr.replan(operation(), PLAN, log(), now=6, iterations=100, threads=1)
    frames = new.to_frames()
    assert rows(frames["trips"].dropna(subset="arrival"), "id", "depart") == [("T3", 9)]
    assert rows(frames["manifest"], "trip", "stop", "quantity") == [("T3", "west", 60)]
    assert hadr.Plan.from_dict(frames) == new.plan


def test_a_plan_without_shipments_is_loaded_and_an_infeasible_one_refused():
    assert hadr.to_frames(valley(), hadr.Plan(ROUND.trips))["manifest"]["quantity"].sum() == 90
    with pytest.raises(hadr.InputError, match="T1"):
        hadr.to_frames(valley(max_stops=2), ROUND)


def test_an_empty_plan_has_the_same_manifest_with_no_rows():
    empty, full = (hadr.to_frames(valley(), plan)["manifest"] for plan in (hadr.Plan(), ROUND))
    assert (len(empty), list(empty), empty["chance"].dtype) == (0, list(full), float)
