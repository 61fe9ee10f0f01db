"""Where a place joins the roads, and what is named when it is cut off or its way is long."""

import pytest

import hadr
from tests.maps.roads import MIDDLE, A, B, one_road, row_of, said, tags_of, with_detour
from tests.support.extracts import Extract

PLACES = {"A": A, "B": B, "C": (2, 0)}
GATE = {"barrier": "gate", "access": "private"}


@pytest.mark.parametrize(
    ("roads", "options", "detail"),
    [
        (
            one_road().node(MIDDLE, **GATE),
            {},
            "way is closed by the gate n3 at 0.0,30.04497 (access=private)",
        ),
        (one_road(bridge="collapsed"), {}, "way is closed by bridge-w2 at 0.0,30.03597 (bridge=collapsed)"),
        (
            one_road(oneway="yes"),
            {},
            "way back is closed by the one-way road w2 at 0.0,30.04497 (oneway=yes)",
        ),
        (one_road(oneway="-1"), {}, "way is closed by the one-way road w2"),
        (
            one_road(tunnel="yes", maxheight="3", hgv="no"),
            {},
            "tunnel w2 at 0.0,30.04497 (hgv=no; maxheight=3)",
        ),
        (
            one_road(highway="construction", ref="N6"),
            {},
            "the road N6 w2 at 0.0,30.04497 (highway=construction)",
        ),
        (one_road(highway="path"), {}, "(highway=path, where the profile truck has no speed)"),
        (one_road(bridge="yes"), {"avoid": "bridge-w2"}, "bridge-w2 at 0.0,30.03597 (--avoid)"),
        (one_road().node(MIDDLE, ford="yes"), {"avoid": "ford-n3"}, "ford-n3 at 0.0,30.04497 (--avoid)"),
        (one_road(hgv="no").node(MIDDLE, **GATE), {}, "(hgv=no) and the gate n3"),
        (one_road(hgv="no").node((5, 2), place="village", name="Kona"), {}, "the road w2 near Kona at"),
    ],
)
def test_what_cuts_a_place_off_is_named(draft, roads, options, detail):
    assert detail in draft(roads, PLACES, **options).left_out["B"].detail


def test_a_road_that_is_now_only_a_destroyed_one_is_named(draft):
    roads = Extract().way(A, (4, 0)).line((4, 0), (6, 0), **{"destroyed:highway": "primary"}).way((6, 0), B)
    assert "(destroyed:highway=primary)" in draft(roads, PLACES).left_out["B"].detail


def test_of_two_closed_ways_the_one_with_fewer_closures_is_named(draft):
    detail = (
        draft(with_detour(hgv="no").node(MIDDLE, **GATE).node((0, 20), barrier="log"), PLACES)
        .left_out["B"]
        .detail
    )
    assert "barrier=log" in detail and "gate" not in detail


def test_the_gate_is_named_also_when_it_cuts_off_every_place(draft):
    with pytest.raises(hadr.InputError, match=r"Cut off: B\. The way is closed by the gate n3"):
        draft(one_road().node(MIDDLE, **GATE))


def test_the_closed_road_on_which_a_place_lies_is_named(draft):
    left_out = draft(Extract().way(A, (4, 0)).way((4, 0), B, access="private"), PLACES).left_out["B"]
    assert left_out.reason == "far from a road" and "w2 at 0.0,30.03597 (access=private)" in left_out.detail


def test_goods_are_carried_through_the_gate_of_a_depot(draft):
    roads = Extract().way(A, B).way(A, (0, 0.06), (0, 0.24), highway="service").node((0, 0.06), **GATE)
    places = {"A": (0, 0.24), "B": B, "in the yard": (0, 0.2)}
    drafted = draft(roads, places)
    assert row_of(drafted)["mean"] == pytest.approx(0.18 / 3 + 0.06 / 10 + 0.2, abs=0.005)
    assert not drafted.left_out and said(drafted, "A is served from a road 0.18 km away", "gate n3")
    assert row_of(draft(roads, places, allow="n3"))["mean"] == pytest.approx(0.24 / 10 + 0.2, abs=0.005)


def test_a_base_stays_on_the_side_of_a_barrier_that_has_the_places(draft):
    roads = Extract().way(B, A, (-0.3, 0), *((-k, 0) for k in range(1, 9))).node((-0.3, 0), barrier="bollard")
    for k in range(1, 9):
        roads.way((-k, 0), (-k, 1))
    assert row_of(draft(roads))["mean"] == 0.2


@pytest.mark.parametrize("oneway", ["yes", "-1"])
def test_a_place_on_a_one_way_dead_end_is_served_from_the_main_road(draft, oneway):
    roads = Extract().way(A, B).way(B, (10, 0.2), highway="residential", oneway=oneway)
    drafted = draft(roads, {"A": A, "B": (10, 0.12)})
    assert row_of(drafted)["mean"] == pytest.approx(0.2 + 0.12 / 3) and said(drafted, "one-way road w2")


@pytest.mark.parametrize("text", ["bridge=collapsed", "bridge=yes + maxweight=5", "flooded=yes"])
def test_nothing_is_carried_past_a_closed_bridge_or_a_broken_road(draft, text):
    roads = Extract().way(A, (9.6, 0)).way((9.6, 0), (9.7, 0), **tags_of(text)).way((9.7, 0), B)
    assert text.split(" + ")[-1] in draft(roads, PLACES).left_out["B"].detail


def test_nothing_is_carried_through_a_closed_ford(draft):
    roads = Extract().way(A, (9.6, 0), B).node((9.6, 0), ford="yes", seasonal="dry_season")
    assert "ford-n2" in draft(roads, PLACES, wet=True).left_out["B"].detail


@pytest.mark.parametrize("kind", ["tunnel", "bridge"])
def test_a_place_does_not_join_the_middle_of_a_tunnel_or_a_bridge(draft, kind):
    roads = one_road(**{kind: "yes"}).way(B, (10, 8), (5, 8), (5, 0.4), highway="track")
    drafted = draft(roads, {"A": A, "B": (5, 0.1)})
    assert row_of(drafted)["mean"] == pytest.approx(0.2 + 20.6 / 8 + 0.3 / 3, abs=0.0051)
    assert said(drafted, "cannot be unloaded on", kind, "w2")


def test_a_way_of_several_times_the_straight_line_is_flagged_with_its_cause(draft):
    drafted = draft(with_detour(bridge="yes", maxweight="5"), PLACES)
    assert {row["id"]: row["x_detour"] for row in drafted.routes if "x_detour" in row} == {
        "route/A/B": 5, "route/B/A": 5, "route/B/C": 6.5, "route/C/B": 6.5,
    }  # fmt: skip
    assert said(drafted, "straight line: 4 routes")
    assert said(drafted, "52 km by road, and 8 km in a straight line", "bridge-w2", "maxweight=5")


def test_a_short_way_round_a_block_is_not_flagged(draft):
    drafted = draft(Extract().way(A, (0, 2), (0.5, 2), (0.5, 0)), {"A": A, "B": (0.5, 0)})
    assert row_of(drafted)["x_km"] == 4.5 and not said(drafted, "straight line")
