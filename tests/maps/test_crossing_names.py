"""What `via` calls a crossing, and that its id is what counts."""

import pytest

import hadr
from tests.maps.roads import MIDDLE, A, B, row_of, with_detour

RIVER = ((5.5, -1), (5.5, 1))


def near_kona(**tags):
    return (
        with_detour(**tags)
        .node((5, 3), place="village", name="Kona")
        .node((5, 9), place="town", name="Mopti")
    )


@pytest.mark.parametrize(
    ("roads", "word"),
    [
        (near_kona(bridge="yes"), "bridge-near-Kona-w2"),
        (near_kona().node(MIDDLE, ford="yes"), "ford-near-Kona-n3"),
        (near_kona(bridge="yes").way(*RIVER, waterway="river", name="Río Bani"), "bridge-Río-Bani-w2"),
        (near_kona(bridge="yes").way(*RIVER, waterway="stream", name="Yamé"), "bridge-Yamé-w2"),
        (
            near_kona(bridge="yes").way(*RIVER, waterway="river").relation(5, type="waterway", name="Niger"),
            "bridge-Niger-w2",
        ),
        (near_kona(bridge="yes").way((7, -1), (7, 1), waterway="river", name="Bani"), "bridge-near-Kona-w2"),
        (near_kona(bridge="yes", name="Long").way(*RIVER, waterway="river", name="Bani"), "bridge-Long-w2"),
        (
            near_kona(bridge="yes", name="Coast Road").way(B, (11, 0), name="Coast Road"),
            "bridge-near-Kona-w2",
        ),
        (with_detour(bridge="yes").node((5, 40), place="village", name="Far"), "bridge-w2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_crossing_has_its_own_name_or_its_rivers_or_its_villages(draft, roads, word):
    assert row_of(draft(roads))["via"] == word


def test_a_crossing_is_listed_with_the_scenarios_nearest_place(draft):
    (crossing,) = draft(with_detour(bridge="yes"), {"A": A, "B": B, "C": (3, 0), "D": None}).crossings
    assert crossing.near == "C"


@pytest.mark.parametrize("word", ["bridge-near-Kona-w2", "bridge-w2", "bridge-Coast-Road-w2", "w2"])
def test_a_crossing_is_avoided_by_its_id_whatever_its_name(draft, word):
    assert row_of(draft(near_kona(bridge="yes"), avoid=word))["via"] == "RN6"


def test_a_scenario_keeps_its_word_for_a_crossing_so_that_its_log_closes_old_and_new_rows(draft, tmp_path):
    truck = {"id": "truck", "base": "A", "max_weight": 900, "available": 1, "max_trips": 1, "max_stops": 1}
    stored = [{"id": "old", "from": "A", "to": "B", "mean": 0.2, "via": "bridge-w2"}]
    places = {"A": A, "B": B, "C": (8, 0)}
    first = draft(near_kona(bridge="yes"), places, {"routes": stored, "vehicles": [truck | {"count": 2}]})
    assert row_of(first, "A", "C")["via"] == "bridge-w2"

    plan = hadr.solve(first.scenario, iterations=100, threads=1).plan
    both = hadr.routes(first.scenario, osm=tmp_path / "map.osm.pbf", avoid="bridge-near-Kona-w2").scenario
    events = [{"time": 0, "event": "closed", "id": "bridge-w2"}]
    replanned = hadr.replan(both, plan, events, now=0.5, iterations=100, threads=1).plan
    assert {trip.route for trip in plan.trips} == {"old", "route/A/C"}
    assert {trip.route for trip in replanned.trips} == {"route/A/B", "route/A/C/2"}
