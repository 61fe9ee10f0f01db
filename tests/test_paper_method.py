import pytest

import hadr
from bench.families import make
from tests.support.checker import check
from tests.support.scenarios import tiny

HONOURED = ("handling", "passable", "in_transit", "price", "needs", "distributions", "start")


def solved(data, **options):
    """Return the paper's result, once the independent checker has agreed with it."""
    result = hadr.solve(hadr.Scenario.from_dict(data), method="paper", **options)
    verdict = check(data, result.plan.to_dict())
    assert verdict.violations == []
    assert result.reliability == pytest.approx(verdict.reliability, abs=1e-6)
    return result


def test_case1(case1_data):
    result = solved(case1_data)
    assert result.reliability == pytest.approx(59.3296, abs=1e-3)
    assert sorted(trip.depart for trip in result.plan.trips) == pytest.approx([0, 1.713, 4.4], abs=0.01)


def test_algorithm_3_leaves_the_trap():
    assert solved(hadr.example("case1-trap").to_dict()).reliability == pytest.approx(55.469, abs=1e-3)


def test_case2():
    result = solved(hadr.example("case2").to_dict())
    assert result.upper_bound == pytest.approx(85)
    assert result.reliability >= 80


def test_madagascar(shared):
    assert solved(hadr.read(shared / "scenarios" / "madagascar-2017.json").to_dict()).reliability >= 48


@pytest.mark.parametrize("family", ["paper", "region", "tight"])
def test_it_improves_on_its_starting_plan(family):
    result = solved(make(family, 8, 1))
    start = hadr.paper.homotopy(result.scenario, hadr.paper.starting_plan(result.scenario))[-1]
    assert result.reliability >= start.reliability - 1e-4 > 0


@pytest.mark.parametrize("seed", range(40))
def test_it_honours_columns_that_change_a_chance_or_a_cargo_limit(seed):
    data = tiny(seed, HONOURED)
    data["routes"] = [route | {"max_weight": 25} for route in data["routes"] if route["from"] < route["to"]]
    result = solved(data)
    assert result.reliability <= hadr.solve(result.scenario, iterations=3000, threads=1).reliability + 1e-3


def test_a_route_may_skip_a_level(case1_data):
    case1_data["routes"].append({"from": "S", "to": "A", "mean": 2})
    result = solved(case1_data)
    assert ("S", "A") in {(trip.origin, trip.to) for trip in result.plan.trips}
    assert result.reliability > 90


@pytest.mark.parametrize("table", ["vehicles", "stock", "demand", "routes"])
def test_an_empty_table_gives_no_trips(case1_data, table):
    result = solved(case1_data | {table: []})
    assert (result.plan.trips, result.reliability) == ((), 100 * (table == "demand"))


def test_no_time_still_gives_a_feasible_plan():
    assert solved(make("tight", 24, 1), time_limit=0).stop_reason == "time_limit"


@pytest.mark.parametrize(
    ("table", "column", "value"),
    [
        ("vehicles", "max_trips", 2),
        ("vehicles", "first_departure", "06:00"),
        ("vehicles", "last_departure", "18:00"),
        ("vehicles", "back_by", "18:00"),
        ("vehicles", "until", 12),
        ("routes", "opens", 1),
        ("routes", "closes", 9),
        ("commodities", "pack", 1),
        ("demand", "min_share", 10),
        ("settings", "min_share", 10),
        ("settings", "haste", 1),
        ("settings", "thrift", 1),
    ],
)
def test_other_columns_are_refused_by_name(cli, save, case1_data, table, column, value):
    (case1_data[table] if table == "settings" else case1_data[table][1])[column] = value
    place = "settings" if table == "settings" else f"{table}, row 2"
    assert f"{place}: {column} " in cli("solve", save(case1_data), "--method", "paper", status=2).output


def test_a_network_that_does_not_fit_the_levels_is_refused(case1_data):
    case1_data["nodes"][1]["level"] = "forward"
    with pytest.raises(hadr.InputError, match=r"D \(forward\) -> F \(forward\) does not lead down"):
        solved(case1_data)
    case1_data["routes"].append({"from": "F", "to": "D", "mean": 1})
    with pytest.raises(hadr.InputError, match="D -> F -> D is a loop"):
        solved(case1_data)
