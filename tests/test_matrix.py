"""A full matrix of travel times: as rows, as a table for `hadr.routes`, and as a what-if."""

import math
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import hadr
from hadr.model.problem import problem_of

IDS = ["Depot", "Hill", "Lake"]
HOURS = np.array([[0, 1.23456, 2], [1.5, 0, 3], [2.5, 1 / 3, 0]])


def places(ids=IDS):
    return hadr.Scenario(
        commodities=[{"id": "kit"}],
        nodes=[{"id": name} for name in ids],
        stock=[{"node": ids[0], "commodity": "kit", "quantity": len(ids)}],
        demand=[{"node": name, "commodity": "kit", "quantity": 1, "deadline": 6} for name in ids[1:]],
        vehicles=[
            {"id": "van", "base": ids[0], "count": 1 + len(ids) // 20, "max_weight": 20, "max_stops": 20}
        ],
    )


def means(scenario):
    return {(route["from"], route["to"]): route["mean"] for route in scenario.routes}


def drafted(table, **options):
    return means(hadr.routes(places(), table=table, **options).scenario)


EXPECTED = {(a, b): HOURS[i, j] for i, a in enumerate(IDS) for j, b in enumerate(IDS) if a != b}


def test_every_form_of_a_table_gives_its_times_unrounded(tmp_path):
    frame = pd.DataFrame(HOURS, IDS, IDS)
    frame.to_csv(tmp_path / "times.csv")
    shuffled = frame.iloc[[2, 0, 1], [1, 2, 0]].rename(index=str.lower)
    for table in (HOURS, HOURS.tolist(), pd.DataFrame(HOURS), frame, shuffled, tmp_path / "times.csv"):
        assert drafted(table) == EXPECTED
    assert drafted(60 * HOURS, unit="minutes") == pytest.approx(EXPECTED)
    assert drafted((3.6e12 * HOURS).astype("timedelta64[ns]")) == pytest.approx(EXPECTED)


def test_an_array_may_leave_times_unknown_and_ways_closed():
    expected = {("Depot", "Hill"): 1.5, ("Hill", "Depot"): 1.5, ("Hill", "Lake"): 2, ("Lake", "Hill"): 3}
    assert drafted(np.array([[0, 1.5, math.inf], [math.nan, 0, 2], [4, 3, 0]])) == expected
    assert drafted([[None, "1:30", "x"], [None, None, 120], ["x", "3 h", "-"]], unit="minutes") == expected


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (HOURS[:2], r"table has the shape \(2, 3\), but nodes has 3 rows"),
        (7, r"table has the shape \(\)"),
        (HOURS - 1, "table: the time from Lake to Hill is -0.66.*, but must be above 0"),
        (pd.DataFrame(HOURS, IDS, ["Depot", "Hil", "Lake"]), "table, column 2: 'Hil' is not .* mean 'Hill'"),
        (pd.DataFrame({"from": ["Hill"], "to": ["Lake"], "mean": [1]}), "Give it to Scenario"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(table, message):
    with pytest.raises(hadr.InputError, match=message):
        drafted(table)


def test_a_table_gives_every_pair_unless_neighbours_are_asked_for():
    scenario = places([f"p{number}" for number in range(80)])
    hours = 1 + np.abs(np.arange(80)[:, None] - np.arange(80))
    assert len(hadr.routes(scenario, table=hours).routes) == 80 * 79
    assert len(hadr.routes(scenario, table=hours, neighbours=2).routes) < 80 * 5


def test_a_million_travel_times_are_planned_with():
    ids, points = np.array([f"p{n}" for n in range(1000)]), np.random.default_rng(0).uniform(0, 1, (1000, 2))
    hours = np.linalg.norm(points[:, None] - points, axis=2)
    starts, ends = np.nonzero(~np.eye(1000, dtype=bool))
    rows = pd.DataFrame({"from": ids[starts], "to": ids[ends], "mean": hours[starts, ends]})
    scenario = places(ids.tolist()).replace(routes=rows)
    assert hadr.routes(places(ids.tolist()), table=hours).scenario == scenario

    trip = {"id": "T1", "vehicle": "van", "from": "p0", "depart": 0, "stops": ["p998", "p999"]}
    cargo = {"stock": "stock-1", "demand": "demand-999", "quantity": 1, "trips": ["T1"]}
    plan = hadr.Plan.from_dict({"format": "hadr-plan/2", "trips": [trip], "shipments": [cargo]})
    assert hadr.evaluate(scenario, plan).reliability == pytest.approx(100 / 999)
    leg = scenario.routes[998 * 999 + 998]
    assert (leg["from"], leg["to"], leg["mean"]) == ("p998", "p999", hours[998, 999])
    assert hadr.evaluate(hadr.compile(scenario).replace(routes={leg["id"]: 500}), plan).reliability < 1e-6


def test_routes_behave_as_a_tuple_of_complete_rows():
    given = [
        {"from": "Depot", "to": "Hill", "mean": 2, "x_km": 9},
        {"id": "r", "from": "Hill", "to": "Lake", "mean": 1, "sd": 0},
    ]
    scenario = places().replace(routes=given)
    first, second = routes = scenario.routes
    assert [first[name] for name in ("id", "sd", "cost", "closes", "x_km")] == ["route-1", 0.5, 0, None, 9]
    assert (second["id"], second["sd"], "x_km" in second) == ("r", 0, False)
    assert (routes, routes[-1], routes[:1], routes + routes[:1]) == (
        (first, second),
        second,
        (first,),
        (first, second, first),
    )
    assert (routes.index(second), second in routes, list(reversed(routes))) == (1, True, [second, first])
    assert pd.DataFrame(routes)["mean"].tolist() == [2, 1]
    assert scenario.replace(routes=routes).routes == pickle.loads(pickle.dumps(scenario)).routes == routes
    with pytest.raises(IndexError):
        routes[2]
    with pytest.raises(TypeError):
        first["mean"] = 3


def test_a_scenario_does_not_change_with_the_frame_that_it_was_made_from():
    rows = pd.DataFrame({"from": "Depot", "to": "Hill", "mean": np.ones(2000)})
    scenario = places().replace(routes=rows)
    rows.loc[0, "mean"] = 7
    scenario.to_dict()["routes"][0]["mean"] = 8
    assert scenario.routes[0]["mean"] == 1


LAWS = [
    {"mean": 2},
    {"mean": 2, "sd": 1, "cycle": 5, "distribution": "gamma"},
    {"best": 1, "likely": 2, "worst": 5},
    {"samples": [1, 2, 4]},
    {"mean": 3, "distribution": "chi2"},
]


@pytest.fixture
def problem():
    return hadr.compile(places().replace(routes=[{"from": "Depot", "to": "Hill"} | law for law in LAWS]))


def test_new_means_stretch_each_law(problem):
    slower = problem.replace(routes=1.5 * problem.routes)
    assert slower.routes == pytest.approx(1.5 * problem.routes)
    before, after = (problem_of(each.scenario).data.routes for each in (problem, slower))
    for old, new in zip(before, after, strict=True):
        assert new.cycle == pytest.approx(1.5 * old.cycle)
        assert new.travel.quantile(0.9) == pytest.approx(1.5 * old.travel.quantile(0.9))


def test_a_mean_by_id_changes_only_its_row(problem):
    given = problem.scenario.to_dict()["routes"]
    changed = problem.replace(routes={"route-1": 4})
    assert changed.scenario == problem.scenario.replace(routes=[given[0] | {"mean": 4}, *given[1:]])
    assert problem.replace(routes=[0] * 5).replace(routes=[1] * 5).routes.tolist() == [1] * 5


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ({"route-2": -1}, r"routes, row 2 \(route-2\): mean is -1, but must be 0 or more"),
        ({"route-2": math.nan}, r"routes, row 2 \(route-2\): mean is nan, but must be a number"),
        ({"route-2": "2"}, r"routes, row 2 \(route-2\): mean is '2', but must be a number"),
        ({"route-6": 1}, "'route-6' is not an id in routes"),
        ({"route-01": 1}, "'route-01' is not an id in routes"),
        ([1, 2], r"shape \(2,\), but the table has 5 rows"),
    ],
)
def test_a_bad_mean_is_refused_with_its_row(problem, routes, message):
    with pytest.raises(hadr.InputError, match=message):
        problem.replace(routes=routes)


def test_a_flight_is_no_row_to_replace():
    nodes = [{"id": name, "lat": 0, "lon": number} for number, name in enumerate(IDS)]
    plane = {"id": "plane", "base": "Depot", "max_weight": 1, "speed": 200}
    with pytest.raises(hadr.InputError, match="'flight/plane/Hill' is not an id in routes"):
        hadr.compile(places().replace(nodes=nodes, vehicles=[plane])).replace(routes={"flight/plane/Hill": 1})


def test_reading_and_checking_do_not_load_numpy(tmp_path):
    path = hadr.convert(hadr.example("starter"), tmp_path / "starter")
    code = "import sys, hadr; hadr.check(hadr.read(sys.argv[1])); print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True).strip() == "False"
