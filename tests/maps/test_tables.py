"""`hadr routes --table`: sheets, and the replies of routing services."""

from datetime import time

import openpyxl
import pytest

import hadr
from tests.support.extracts import lon_lat, scenario_at

PLACES = {"Depot": (0, 0), "Hill": (30, 0), "Lake": (0, 40)}
HOURS = {("Depot", "Hill"): 1.5, ("Depot", "Lake"): 2, ("Hill", "Lake"): 0.75}
BOTH_WAYS = HOURS | {(end, start): hours for (start, end), hours in HOURS.items()}


def hours_of(draft):
    return {(row["from"], row["to"]): row["mean"] for row in draft.routes}


@pytest.fixture
def sheet(tmp_path):
    def read(text, scenario=None, **options):
        (tmp_path / "times.csv").write_text(text, encoding="utf-8")
        return hadr.routes(scenario or scenario_at(PLACES), table=tmp_path / "times.csv", **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        ",Depot,Hill,Lake\nDepot,0,1.5,2\nHill,1.5,0,0.75\nLake,2,0.75,0",
        "From / to,Depot,Hill,Lake\nDepot,-,1.5,2\nHill,,-,0.75\nLake,,,-",
        ",Depot,Hill\nHill,1:30,\nLake,2 h,45 min",
        "Times by truck\n\n;;lake; HILL;Depot\n;Hill;0,75;;1,5\n;Depot;2;;\nTotal;;2,75;;1,5",
        ",Depot,Hill,Lake,Coast\nDepot,,1.5,2,9\nHill,,,0.75,9\nLake,,,,9\nCoast,9,9,9,",
        "Lake,Hill,\n2,1.5,Depot\n0.75,,Hill",
    ],
    ids=["square", "upper half", "lower half with units", "untidy", "with another place", "right to left"],
)
def test_a_sheet_reads_the_same_however_it_is_kept(sheet, text):
    assert hours_of(sheet(text)) == BOTH_WAYS


def test_rows_are_starts_and_columns_are_ends(sheet):
    assert hours_of(sheet(",Depot,Hill\nDepot,,3\nHill,1,")) == {("Depot", "Hill"): 3, ("Hill", "Depot"): 1}


def test_places_may_be_numbers_like_the_times(sheet):
    scenario = scenario_at({"1": None, "2": None, "3": None})
    assert hours_of(sheet(",1,2,3\n1,1,2,3\n2,2,1,1\n3,3,1,1", scenario))["1", "3"] == 3


def test_a_workbook_may_hold_names_and_clock_times(tmp_path):
    book = openpyxl.Workbook()
    for row in ([None, "Main store", "H"], ["D", None, time(1, 30)]):
        book.active.append(row)
    book.save(tmp_path / "times.xlsx")
    scenario = scenario_at({"D": None, "H": None}).replace(
        nodes=[{"id": "D", "name": "Main store"}, {"id": "H"}]
    )
    assert hours_of(hadr.routes(scenario, table=tmp_path / "times.xlsx")) == {
        ("D", "H"): 1.5,
        ("H", "D"): 1.5,
    }


def test_a_pair_with_no_way_back_gets_no_route_and_a_note(sheet):
    draft = sheet(",Depot,Hill,Lake\nDepot,,1.5,2\nHill,,,x\nLake,x,x,")
    assert hours_of(draft).keys() == {("Depot", "Hill"), ("Hill", "Depot")}
    assert draft.left_out["Lake"].reason == "cut off"
    assert any("no way back for Depot -> Lake" in note for note in draft.notes)


def test_minutes_need_their_unit(sheet):
    minutes = ",Depot,Hill,Lake\nDepot,,90,2 h\nHill,,,45\nLake,,,"
    assert hours_of(sheet(minutes, unit="minutes")) == BOTH_WAYS
    assert any("slower than walking" in note for note in sheet(minutes).notes)
    with pytest.raises(hadr.InputError, match=r"row 1 says 'Minutes'.*--unit"):
        sheet("Minutes" + minutes)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            ",Depot,Hil\nDepot,,1\nHill,1,",
            r"cell C1: 'Hil' is not an id or a name in nodes. Did you mean 'Hill'",
        ),
        (",Depot,Hill\nDepot,,1\nLaek,1,", r"row 3: 'Laek' is not"),
        (",X,Y\nX,,1\nY,1,", "none of the ids or names in nodes, such as Depot"),
        (",Depot,Hill,hill\nDepot,,1,2", "'hill' is also in times.csv, cell C1"),
        (",Depot,Hill\nDepot,,soon", "row 2: the time from Depot to Hill is 'soon'"),
        (",Depot,Hill\nDepot,,0", "Write x for no way"),
        (",Depot,,Lake\nDepot,,1,2", "no place at its top"),
        ("from,to,hours\nDepot,Hill,1\nDepot,Lake,2\nHill,Lake,1", "along its top row"),
    ],
)
def test_a_sheet_that_does_not_fit_is_refused_with_the_cause(sheet, text, said):
    with pytest.raises(hadr.InputError, match=said):
        sheet(text)


SECONDS = [[0, 5400, 7200], [3600, 0, None], [7200, None, 0]]
KM = [[0, 40, 60], [41, 0, None], [60, None, 0]]
POINTS = [lon_lat(point) for point in PLACES.values()]
WAYPOINTS = [{"location": point} for point in POINTS]
LAT_LONS = [{"lat": lat, "lon": lon} for lon, lat in POINTS]


def scaled(factor):
    return [[km and km * factor for km in row] for row in KM]


OSRM = {"code": "Ok", "durations": SECONDS, "distances": scaled(1000)}
OSRM |= {"sources": WAYPOINTS, "destinations": WAYPOINTS}
CELLS = [
    [{"time": s, "distance": km} for s, km in zip(*rows, strict=True)]
    for rows in zip(SECONDS, KM, strict=True)
]
REPLIES = {
    "OSRM": OSRM,
    "OSRM in another order": {
        "durations": SECONDS[::-1],
        "distances": scaled(1000)[::-1],
        "sources": WAYPOINTS[::-1],
        "destinations": WAYPOINTS,
    },
    "openrouteservice in km": OSRM | {"distances": KM, "metadata": {"query": {"units": "km"}}},
    "Valhalla": {
        "sources_to_targets": CELLS,
        "units": "kilometers",
        "sources": LAT_LONS,
        "targets": LAT_LONS,
    },
    "older Valhalla": {"sources_to_targets": CELLS, "sources": [LAT_LONS], "targets": [LAT_LONS]},
    "brief Valhalla in miles": {
        "sources_to_targets": {"durations": SECONDS, "distances": scaled(1 / 1.609344)},
        "units": "miles",
    },
}


@pytest.mark.parametrize("reply", REPLIES.values(), ids=REPLIES)
def test_a_reply_is_read_in_its_own_units_and_order(save, reply):
    draft = hadr.routes(scenario_at(PLACES), table=save(reply))
    assert [(row["id"], row["mean"], row["x_km"]) for row in draft.routes] == [
        ("route/Depot/Hill", 1.5, 40),
        ("route/Depot/Lake", 2, 60),
        ("route/Hill/Depot", 1, 41),
        ("route/Lake/Depot", 2, 60),
    ]


def test_a_time_that_the_service_guessed_is_no_way(save):
    reply = save(OSRM | {"fallback_speed_cells": [[0, 1], [1, 0]]})
    assert list(hadr.routes(scenario_at(PLACES), table=reply).left_out) == ["Hill"]


def test_a_place_that_the_service_moved_far_is_left_out(save):
    scenario = scenario_at(PLACES | {"Lake": (0, 43)})
    assert "3 km away" in hadr.routes(scenario, table=save(OSRM)).left_out["Lake"].detail
    assert not hadr.routes(scenario, table=save(OSRM), reach=4).left_out


def reply_at(points, hours, moved=None, key="distance"):
    """A reply for all pairs of these points, each of which was moved by so many metres."""
    waypoints = [{"location": lon_lat(point)} for point in points]
    for waypoint, metres in zip(waypoints, moved or (), strict=False):
        waypoint[key] = metres
    return {
        "durations": [[3600 * h for h in row] for row in hours],
        "sources": waypoints,
        "destinations": waypoints,
    }


BANKS = {"Depot": (0, 0), "East": (30, 0), "West": (30, 0.45)}
WEST_FIRST = [[0, 5, 1], [5, 0, 4], [1, 4, 0]]


@pytest.mark.parametrize(
    "reply",
    [
        reply_at([(0, 0), (30, 0.45), (30, 0)], WEST_FIRST),
        reply_at([(0, 0), (30, 0.45), (30, 0)], WEST_FIRST, [4, 4, 4]),
        reply_at([(0, 0), (30, 0.9), (30, 0.5)], WEST_FIRST),
        reply_at([(0, 0), (30, 0.1), (30, 0.3)], WEST_FIRST, [0, 350, 300]),
        reply_at([(0, 0), (30, 0.1), (30, 0.3)], WEST_FIRST, [0, 350, 300], "snapped_distance"),
    ],
    ids=[
        "exact",
        "moved a little",
        "both moved one way",
        "moved past each other",
        "the same, by openrouteservice",
    ],
)
def test_close_places_are_told_apart_by_their_points_and_not_by_their_order(save, reply):
    hours = hours_of(hadr.routes(scenario_at(BANKS), table=save(reply)))
    assert (hours["Depot", "East"], hours["Depot", "West"]) == (1, 5)


def test_places_at_one_point_keep_their_order(save):
    reply = reply_at([(0, 0), (30, 0), (30, 0)], WEST_FIRST)
    assert (
        hours_of(hadr.routes(scenario_at(BANKS | {"West": (30, 0)}), table=save(reply)))["Depot", "East"] == 5
    )


@pytest.mark.parametrize("key", ["distance", "snapped_distance"])
@pytest.mark.parametrize("located", ["", "Depot Coast", "Depot Coast Island"])
def test_a_point_that_was_moved_beyond_reach_is_far_from_a_road(save, key, located):
    places = {"Depot": (0, 0), "Island": (72, 0), "Coast": (30, 0.1)}
    scenario = scenario_at({name: at if name in located else None for name, at in places.items()})
    reply = reply_at([(0, 0), (30, 0), (30, 0)], [[0, 2, 1], [2, 0, 0], [1, 0, 0]], [3, 42000, 100], key)
    draft = hadr.routes(scenario, table=save(reply))
    assert hours_of(draft) == {("Depot", "Coast"): 1, ("Coast", "Depot"): 1}
    assert draft.left_out["Island"].reason == "far from a road" and "42 km" in draft.left_out["Island"].detail


def test_a_point_that_was_moved_within_reach_is_noted(save):
    draft = hadr.routes(scenario_at(PLACES | {"Lake": (0, 40.8)}), table=save(OSRM))
    assert any("leave out the rest of the way to Lake (0.8 km)" in note for note in draft.notes)


@pytest.mark.parametrize("with_points", [True, False])
def test_a_time_just_below_0_between_neighbours_is_rounding(save, with_points):
    places = {"Depot": (0, 0), "School": (30, 0), "Clinic": (30, 0.01)}
    reply = reply_at(places.values(), []) if with_points else {}
    reply |= {"durations": [[0, 3600, 3600], [3600, 0, -0.1], [3600, 12, 0]]}
    reply |= {"distances": [[0, 4e4, 4e4], [4e4, 0, -8.7], [4e4, 90, 0]]}
    rows = hadr.routes(scenario_at(places), table=save(reply)).routes
    assert [row["mean"] for row in rows] == [1, 1, 1, 0.01, 1, 0.01]
    assert [row.get("x_km") for row in rows] == [40, 40, 40, None, 40, 0.09]


@pytest.mark.parametrize(("seconds", "others"), [(-1, OSRM), (0, OSRM), (-1, {})])
def test_no_time_between_distant_places_is_no_way(save, seconds, others):
    reply = others | {"durations": [[0, seconds, 7200], [seconds, 0, None], [7200, None, 0]]}
    draft = hadr.routes(scenario_at(PLACES), table=save(reply))
    assert list(draft.left_out) == ["Hill"] and any("counts as no way" in note for note in draft.notes)


def test_lengths_that_do_not_fit_the_straight_line_are_flagged(save):
    reply = {"durations": SECONDS, "distances": [[0, 9e3, 2e5], [9e3, 0, None], [2e5, None, 0]]}
    draft = hadr.routes(scenario_at(PLACES), table=save(reply))
    assert [row.get("x_detour") for row in draft.routes] == [None, 5, None, 5]
    assert any("Shorter than the straight line" in note and "Depot to Hill" in note for note in draft.notes)


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        ({"code": "TooBig", "message": "Too many table coordinates"}, "Too many table coordinates"),
        ({"error": {"code": 6004, "message": "Request parameters exceed"}}, "Request parameters exceed"),
        ({"distances": KM}, "no durations"),
        ({"code": "Ok", "routes": [{"duration": 800}], "waypoints": []}, "Ask OSRM for table"),
        ({"trip": {"legs": []}}, "Valhalla for sources_to_targets"),
        ({"type": "FeatureCollection", "features": []}, "openrouteservice for matrix"),
        ({"code": "Ok"}, "is not a table reply"),
        ([1, 2], "is not a table reply"),
        ({"durations": [[0], [60], [70], [80]]}, "4 rows of 1 time, and no coordinates"),
        ({"durations": SECONDS[::-1]}, "not in the same order"),
        ({"durations": [[0, 1], [1]]}, "not rows of numbers"),
        (OSRM | {"sources": [{"location": point[::-1]} for point in POINTS]}, "swapped"),
    ],
)
def test_a_reply_that_does_not_fit_is_refused_with_the_cause(save, reply, said):
    with pytest.raises(hadr.InputError, match=said):
        hadr.routes(scenario_at(PLACES), table=save(reply))


def test_the_example_in_the_manual_of_osrm(shared):
    points = {"A": (13.38886, 52.517037), "B": (13.397634, 52.529407), "C": (13.428555, 52.523219)}
    nodes = [{"id": name, "lon": lon, "lat": lat} for name, (lon, lat) in points.items()]
    scenario = scenario_at(dict.fromkeys(points)).replace(nodes=nodes)
    rows = hadr.routes(scenario, table=shared / "data" / "table-replies" / "osrm-docs.json").routes
    assert [(row["id"], row["mean"], row["x_km"]) for row in rows[:2]] == [
        ("route/A/C", 0.11, 3.79),
        ("route/B/C", 0.08, 2.84),
    ]
