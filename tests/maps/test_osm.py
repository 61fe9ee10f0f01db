"""`hadr routes --osm` on small made-up maps. A primary road is driven at 50 km/h."""

import json
import sys

import polyline
import pytest

import hadr
from tests.maps.roads import A, B, row_of, with_detour
from tests.support import router
from tests.support.extracts import Extract, countryside, lon_lat, named_places, scenario_at


def test_a_row_has_the_time_spread_length_cost_line_and_credit_of_its_road(draft):
    bend = Extract().way(A, (0, 3), (0, 5), (10, 5)).way((10, 5), B, highway="track")
    row = row_of(draft(bend, cost_per_hour=100))
    assert (row["mean"], row["sd"]) == pytest.approx(
        (15 / 50 + 5 / 8, 0.2 * 15 / 50 + 0.4 * 5 / 8), abs=0.0051
    )
    assert (row["x_km"], row["cost"]) == (20, pytest.approx(200 * row["mean"]))
    line = polyline.decode(row["polyline"], geojson=True)
    assert line == [pytest.approx(lon_lat(point), abs=1e-5) for point in (A, (0, 5), (10, 5), B)]
    assert "OpenStreetMap" in row["map_credit"]


def test_the_fastest_way_is_taken_and_not_the_shortest(draft):
    roads = Extract().way(A, B, highway="track").way(A, (0, 5), (10, 5), B)
    assert row_of(draft(roads))["x_km"] == 20
    assert row_of(draft(roads, profile="foot"))["x_km"] == 10


def test_places_join_a_road_between_its_points_and_the_rest_is_carried(draft):
    drafted = draft(Extract().way(A, B), {"A": (1, 0), "B": (7, 0.6), "C": (3, 0)})
    assert (row_of(drafted)["x_km"], row_of(drafted, "C", "B")["x_km"]) == (6, 4)
    assert row_of(drafted)["mean"] == pytest.approx(6 / 50 + 0.6 / 3)
    assert any("B (0.6 km)" in note for note in drafted.notes)


def test_a_place_with_no_way_back_gets_no_row_that_could_be_driven_backwards(draft):
    drafted = draft(Extract().way(A, B).way(B, (20, 0), oneway="yes"), {"A": A, "B": B, "C": (20, 0)})
    assert {(row["from"], row["to"]) for row in drafted.routes} == {("A", "B"), ("B", "A")}
    assert drafted.left_out["C"].reason == "cut off"


def test_a_ferry_takes_its_own_duration_and_a_wait(draft):
    roads = Extract().way(A, (5, 0)).way((5, 0), B, route="ferry", duration="1:15", name="Bac de Kona")
    row = row_of(draft(roads.way(B, (10, 1))))
    assert (row["mean"], row["via"]) == (pytest.approx(0.1 + 0.5 + 1.25), "ferry-Bac-de-Kona-w2")


def test_rain_slows_unpaved_roads_and_fords_but_not_paved_ones(draft):
    paved, unpaved = Extract().way(A, B), Extract().way(A, B, highway="unclassified")
    ford = Extract().way(A, (5, 0), B).node((5, 0), ford="yes")
    hours = [
        [row_of(draft(roads, wet=wet))["mean"] for wet in (False, True)] for roads in (paved, unpaved, ford)
    ]
    assert hours == [[0.2, 0.2], [0.67, 1.33], [0.3, 0.7]]


def test_the_users_table_changes_only_the_speeds_that_it_names(draft, cli, tmp_path):
    roads, table = Extract().way(A, (5, 0)).way((5, 0), B, highway="track"), tmp_path / "speeds.csv"
    table.write_text("road;surface;truck;wet\ntrack;;2,5;\n", encoding="utf-8")
    assert row_of(draft(roads, road_speeds=table))["mean"] == 2.1
    cli("routes", "--write-road-speeds", "own.xlsx")
    assert draft(roads, road_speeds="own.xlsx").routes == draft(roads).routes


def test_via_names_crossings_and_road_numbers_in_the_order_of_travel(draft):
    roads = Extract().way(A, (2, 0), (4, 0), ref="RN 6;15").node((2, 0), ford="yes")
    drafted = draft(roads.way((4, 0), (5, 0), bridge="yes", name="पुल, 2").way((5, 0), B))
    assert row_of(drafted)["via"] == "RN6 road-15 ford-n2 bridge-पुल-2-w2"
    assert next((c.via, c.lon, c.routes) for c in drafted.crossings) == (
        "ford-n2",
        pytest.approx(30.01799),
        2,
    )


def test_both_carriageways_of_a_bridge_have_one_word(draft):
    roads = Extract().way(A, (4, 0)).way((4, 0), (6, 0), bridge="yes", oneway="yes").way((6, 0), B)
    roads.way((6, 0), (6, 0.02)).way((6, 0.02), (4, 0.02), bridge="yes", oneway="yes").way((4, 0.02), (4, 0))
    assert [row["via"] for row in draft(roads).routes] == ["bridge-w2"] * 2


def test_names_from_the_map_are_harmless_text(draft):
    name = '=HYPERLINK("x")<script>\x1b[2J'
    via = row_of(draft(with_detour(bridge="yes", name=name, ref="=1+1")))["via"]
    assert via == "road-1-1 bridge-HYPERLINK-x-script-2J-w2"


@pytest.mark.parametrize("avoid", ["bridge-w2", "BRIDGE-W2", "ford-n3", "0.0003,30.045", "0.01, 30.045, 1.5"])
def test_what_is_avoided_gives_the_detour(draft, avoid):
    roads = with_detour(bridge="yes").node((5, 0), ford="yes")
    assert row_of(draft(roads))["x_km"] == 10
    assert row_of(draft(roads, avoid=avoid))["via"] == "RN6"


@pytest.mark.parametrize(
    ("avoid", "said"),
    [("bridge-w22", "Did you mean 'bridge-w2'"), ("0.05,30.045", "The nearest is 5 km away")],
)
def test_avoiding_what_the_map_lacks_is_refused(draft, avoid, said):
    with pytest.raises(hadr.InputError, match=said):
        draft(with_detour(bridge="yes"), avoid=avoid)


@pytest.mark.parametrize("avoid", ["bridge-w2", "0,30.045"])
def test_a_second_draft_adds_the_detours_beside_the_rows_that_it_avoids(draft, tmp_path, avoid):
    first = draft(with_detour(bridge="yes"), {"A": A, "B": B, "C": (2, 0)})
    second = hadr.routes(first.scenario, osm=tmp_path / "map.osm.pbf", avoid=avoid)
    assert second.scenario.routes[:6] == first.scenario.routes
    assert {row["id"]: row["x_km"] for row in second.routes} == {
        "route/A/B/2": 50, "route/B/A/2": 50, "route/B/C/2": 52, "route/C/B/2": 52,
    }  # fmt: skip
    assert any("route/A/B" in note and "closed event" in note for note in second.notes)
    assert hadr.routes(second.scenario, osm=tmp_path / "map.osm.pbf", avoid=avoid).routes == []


def test_a_row_that_only_passes_near_a_closure_is_not_added_again(draft, tmp_path):
    first = draft(with_detour().way((5, 0.1), (5, 1)))
    assert hadr.routes(first.scenario, osm=tmp_path / "map.osm.pbf", avoid="0.001,30.045").routes == []


def test_one_closed_event_sends_the_truck_on_the_detour(draft, tmp_path):
    truck = {"vehicles": [{"id": "truck", "base": "A", "max_weight": 500, "available": 1}]}
    first = draft(with_detour(bridge="yes"), tables=truck)
    plan = hadr.solve(first.scenario, iterations=100, threads=1).plan
    both = hadr.routes(first.scenario, osm=tmp_path / "map.osm.pbf", avoid="bridge-w2").scenario
    events = [{"time": 0, "event": "closed", "id": "bridge-w2"}]
    replanned = hadr.replan(both, plan, events, now=0.5, iterations=100, threads=1).plan
    assert [trip.route for trip in (*plan.trips, *replanned.trips)] == ["route/A/B", "route/A/B/2"]


def test_every_place_is_joined_or_has_its_reason(draft):
    roads = Extract().way(A, B, (10, 30)).way((4, 0.5), (5, 0.5)).way((2, 20), (3, 20))
    roads.way((9, 9), (9.7, 9), (9.7, 11), waterway="river").way(B, (12, 0), maxweight="5").way(
        (12, 0), (20, 0)
    )
    places = {"A": A, "on a scrap": (4.5, 0.5), "alone": (2, 20), "over the river": (9.4, 10)}
    places |= {"behind a limit": (15, 0), "far": (5, 15), "abroad": (90, 0), "unknown": None}
    drafted = draft(roads, places)
    assert {row["to"] for row in drafted.routes} == {"A", "on a scrap"}
    assert {node: f"{why.reason}. {why.detail}" for node, why in drafted.left_out.items()} == {
        "alone": "cut off. On this map, the roads near it lead to no base.",
        "over the river": "cut off. A river or the sea lies between it and the road.",
        "behind a limit": "cut off. The way is closed by the road w5 at 0.0,30.08993 (maxweight=5).",
        "far": "far from a road. The nearest road is 5 km away.",
        "abroad": "outside the map. The nearest road is 70 km away.",
        "unknown": "no coordinates. ",
    }
    assert "far" not in draft(roads, places, reach=6).left_out


def test_a_base_beside_a_scrap_of_road_joins_the_larger_network(draft):
    roads = Extract().way((0, 0.3), (0.1, 0.3), highway="service").way(A, (5, 0), B)
    assert row_of(draft(roads, {"A": (0, 0.3), "B": B}))["x_km"] == 10


def test_a_way_is_not_followed_across_points_that_the_file_lacks(tmp_path):
    path = with_detour().write(tmp_path / "map.osm", without=[(5, 0)])
    drafted = hadr.routes(scenario_at({"A": A, "B": B}), osm=path)
    assert row_of(drafted)["x_km"] == 50
    assert any("lacks some points of 1 road" in note for note in drafted.notes)


def test_a_file_may_list_its_ways_before_their_nodes(tmp_path):
    path = with_detour().write(tmp_path / "map.opl")
    path.write_text("".join(reversed(path.read_text("utf-8").splitlines(keepends=True))), "utf-8")
    assert row_of(hadr.routes(scenario_at({"A": A, "B": B}), osm=path))["x_km"] == 10


@pytest.mark.parametrize("origin", [(179.95, -16.8), (20, 69)])
def test_distances_hold_across_the_date_line_and_far_north(draft, origin):
    row = row_of(draft(Extract(origin).way(A, (12, 0)), {"A": A, "B": (10, 0.6)}))
    assert (row["x_km"], row["mean"]) == (10, 0.4)


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("cut.osm.pbf", lambda whole: whole[:-40], "damaged, incomplete"),
        ("page.osm.pbf", lambda whole: b"<html>Not found</html>", "not an OpenStreetMap extract"),
        ("page.osm", lambda whole: b"<html>Not found</html>", "not an OpenStreetMap extract"),
        ("empty.osm.pbf", lambda whole: b"", "damaged, incomplete"),
        ("bare.osm", lambda whole: b'<osm version="0.6"></osm>', "has no roads"),
        ("roads.geojson", lambda whole: b"{}", "ends in .osm.pbf"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause(cli, save, tmp_path, name, content, said):
    (tmp_path / name).write_bytes(content(with_detour().write(tmp_path / "whole.osm.pbf").read_bytes()))
    ran = cli("routes", save(scenario_at({"A": A, "B": B})), "--osm", name, "-o", "out.json", status=2)
    assert name in ran.stderr and said in ran.stderr


def test_a_base_outside_the_map_is_told_what_the_map_covers(tmp_path):
    scenario = scenario_at({"A": A, "B": B})
    swapped = [{"id": node["id"], "lat": node["lon"], "lon": node["lat"]} for node in scenario.nodes]
    with pytest.raises(hadr.InputError, match=r"base A .* covers lat 0.00 to 0.18 .* swapped"):
        hadr.routes(scenario.replace(nodes=swapped), osm=with_detour().write(tmp_path / "map.osm"))


def test_without_the_extra_the_message_says_what_to_install(monkeypatch):
    for name in [name for name in sys.modules if name.startswith("hadr.maps.osm.")]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "osmium", None)
    with pytest.raises(hadr.InputError, match="pip install osmium"):
        hadr.routes(scenario_at({"A": A, "B": B}), osm="map.osm")


def test_the_command_names_the_places_left_out_and_the_crossings(cli, save, tmp_path):
    path = with_detour(bridge="yes").write(tmp_path / "map.osm")
    arguments = (
        "routes",
        save(scenario_at({"A": A, "B": B, "Far": (5, 10)})),
        "--osm",
        path,
        "-o",
        "out.xlsx",
    )
    printed = cli(*arguments).stdout
    for part in ("2 of 3 places", "Far. The nearest road is 5 km away.", "bridge-w2", "OpenStreetMap"):
        assert part in printed
    assert hadr.read("out.xlsx") == hadr.routes(hadr.read("scenario.json"), osm=path).scenario
    assert json.loads(cli(*arguments, "--json").stdout)["left_out"][0]["node"] == "Far"


def check_against_networkx_and_closures(path):
    scenario = named_places(path)
    drafted = hadr.routes(scenario, osm=path, detours=0)
    assert {row["from"] for row in drafted.routes} ^ drafted.left_out.keys() == {
        n["id"] for n in scenario.nodes
    }
    assert max(router.errors(path, drafted.routes, 50)) < 0.02
    bridge = next(crossing.via for crossing in drafted.crossings if crossing.via.startswith("bridge"))
    before = {row["id"]: row["mean"] for row in drafted.routes}
    after = hadr.routes(scenario, osm=path, avoid=bridge, detours=0).routes
    changes = [row["mean"] - before[row["id"]] for row in after if row["id"] in before]
    assert min(changes) == 0 and (max(changes) > 0 or len(after) < len(before))
    assert not any(bridge in row.get("via", "").split() for row in after)


def test_ways_agree_with_another_router_and_a_closed_bridge_never_shortens_one(tmp_path):
    check_against_networkx_and_closures(countryside(14, 80).write(tmp_path / "map.osm.pbf"))


@pytest.mark.parametrize("name", ["mopti", "honduras-south-of-tegucigalpa"])
def test_so_they_do_on_real_maps(shared, name):
    check_against_networkx_and_closures(shared / "data" / "osm" / f"{name}.osm.pbf")
