"""Ferries and their relations. Beside its crossing of 2 km, a trip has 0.16 h of road and a wait of 0.5 h."""

import pytest

from tests.maps.roads import A, B, one_road, row_of, said, tags_of
from tests.support.extracts import Extract

ASHORE = 0.16 + 0.5
PLACES = {"A": A, "B": B, "C": (2, 0)}
SERVICE = {"type": "route", "route": "ferry"}


def ferry(**tags):
    return one_road(route="ferry", **tags)


@pytest.mark.parametrize(
    "duration", ["03:30", "3:30:00", "210", "PT3H30M", "PT210M", "02:30;03:30", "180-210", "3.5 h", "210 min"]
)
def test_a_duration_is_read_in_any_form(draft, duration):
    drafted = draft(ferry(motor_vehicle="yes", duration=duration))
    assert row_of(drafted)["mean"] == pytest.approx(ASHORE + 3.5) and len(drafted.notes) == 1


@pytest.mark.parametrize("duration", ["half a day", "P1M", "PT", "0", "-5"])
def test_a_duration_that_cannot_be_read_is_named(draft, duration):
    drafted = draft(ferry(motor_vehicle="yes", duration=duration))
    assert row_of(drafted)["mean"] == pytest.approx(ASHORE + 2 / 8)
    assert said(drafted, f"duration={duration}", "ferry-w2")


def test_the_wait_for_a_rare_ferry_is_half_its_interval(draft):
    assert row_of(draft(ferry(duration="60", interval="06:00")))["mean"] == pytest.approx(0.16 + 3 + 1)


@pytest.mark.parametrize("text", ["motor_vehicle=no", "hgv=no + motorcar=yes", "maxweight=10", "foot=yes"])
@pytest.mark.parametrize("on", ["way", "relation"])
def test_a_ferry_that_takes_no_trucks_cuts_the_place_off(draft, text, on):
    roads = ferry(**tags_of(text)) if on == "way" else ferry().relation(2, **SERVICE, **tags_of(text))
    detail = draft(roads, PLACES).left_out["B"].detail
    assert "ferry-w2" in detail and text.split(" + ")[0] in detail
    assert not draft(roads, PLACES, profile="foot").left_out


@pytest.mark.parametrize(
    ("text", "part"),
    [("name=Bac", "whether it takes a truck"), ("hgv=yes + opening_hours=06:00-18:00", "opening_hours")],
)
def test_a_ferry_that_may_not_take_the_truck_when_it_comes_is_named(draft, text, part):
    assert said(draft(ferry(**tags_of(text))), part, "w2")


@pytest.mark.parametrize("own", [{"route": "ferry"}, {}], ids=["tagged ways", "bare ways"])
def test_the_ways_of_a_relation_share_its_duration_its_name_and_one_wait(draft, own):
    roads = (
        Extract().way(A, (4, 0)).line((4, 0), (4.5, 0), **own).line((4.5, 0), (6, 0), **own).way((6, 0), B)
    )
    row = row_of(draft(roads.relation(2, 3, 99, **SERVICE, duration="03:00", name="Bac")))
    assert (row["mean"], row["via"]) == (pytest.approx(ASHORE + 3), "ferry-Bac-w2 ferry-Bac-w3")


def test_each_vehicle_takes_the_fastest_service_that_is_open_to_it(draft):
    roads = ferry().relation(2, **SERVICE, motor_vehicle="no", duration="30")
    roads.relation(2, **SERVICE, motor_vehicle="yes", duration="120")
    assert row_of(draft(roads))["mean"] == pytest.approx(ASHORE + 2)
    assert row_of(draft(roads, profile="foot"))["mean"] == pytest.approx(8 / 4.5 + 0.5 + 0.5, abs=0.005)


def test_a_ferry_that_no_longer_runs_is_named(draft):
    roads = Extract().way(A, (4, 0)).line((4, 0), (6, 0), **{"disused:route": "ferry"}).way((6, 0), B)
    assert "ferry-w2 at 0.0,30.03597 (disused:route=ferry)" in draft(roads, PLACES).left_out["B"].detail
