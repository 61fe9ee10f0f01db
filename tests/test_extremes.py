"""Extreme numbers give the right answer. Most are Case 1 in other measures, whose answer is known."""

import pytest

import hadr
from tests.support.judging import assert_sound

CASE1 = pytest.approx(59.3296, abs=1e-3)
SECOND, MONTH = 1 / 3600, 730

pytestmark = pytest.mark.parametrize("method", ["auto", "paper"])


@pytest.fixture
def solve(case1_data, method):
    """Plan `case1_data` as the test has left it."""

    def run():
        result = hadr.solve(hadr.Scenario.from_dict(case1_data), method=method, threads=1)
        assert_sound(result)
        return result

    return run


def scale(rows, factor, *columns):
    for row in rows:
        row |= {column: row.get(column, 1) * factor for column in columns}


def fill(rows, **cells):
    for row in rows:
        row |= cells


def test_fixed_times_that_just_fit(case1_data, solve):
    fill(case1_data["routes"], sd=0)
    fill(case1_data["demand"], deadline=1.5 + 2.5 + 1.2, late_tolerance=0)
    assert solve().reliability == pytest.approx(100)


def test_fixed_times_that_just_miss(case1_data, solve):
    fill(case1_data["routes"], sd=0)
    fill(case1_data["demand"], deadline=5.19, late_tolerance=0)
    result = solve()
    assert (result.reliability, result.cost) == (pytest.approx(60), 2)


def test_trips_that_take_no_time(case1_data, solve):
    fill(case1_data["routes"], mean=0, sd=0)
    fill(case1_data["demand"], deadline=0)
    assert solve().reliability == pytest.approx(100)


@pytest.mark.parametrize("distribution", ["normal", "gamma", "lognormal", "weibull"])
@pytest.mark.parametrize("spread", [1e-4, 10])
def test_the_narrowest_and_widest_spreads(case1_data, solve, distribution, spread):
    for route in case1_data["routes"]:
        route |= {"distribution": distribution, "sd": spread * route["mean"]}
    result = solve()
    trips = [hadr.Trip(f"T{n}", *cells) for n, cells in enumerate(_EVEN_SLACK)]
    assert result.reliability >= hadr.evaluate(result.scenario, hadr.Plan(trips)).reliability - 1e-6 > 0


_EVEN_SLACK = [
    ("plane", 1, None, "S", "D", 0),
    ("lorry", 1, None, "D", "F", 1.8),
    ("truck", 1, None, "F", "A", 4.6),
]


@pytest.mark.parametrize("hours", [SECOND, MONTH])
def test_times_from_seconds_to_months(case1_data, solve, hours):
    scale(case1_data["routes"], hours, "mean", "sd")
    scale(case1_data["demand"], hours, "deadline")
    scale([case1_data["settings"]], hours, "late_tolerance")
    assert solve().reliability == CASE1


def test_seconds_beside_months(case1_data, solve):
    scale(case1_data["routes"][:1], MONTH, "mean", "sd")
    scale(case1_data["routes"][1:], SECOND, "mean", "sd")
    fill(case1_data["demand"], deadline=1.5 * MONTH)
    assert solve().reliability == pytest.approx(60 + 40 / 2, abs=0.01)


@pytest.mark.parametrize("factor", [1e-8, 1e10])
def test_quantities_from_millionths_to_trillions(case1_data, solve, factor):
    scale(case1_data["stock"] + case1_data["demand"], factor, "quantity")
    scale(case1_data["vehicles"], factor, "max_weight")
    assert solve().reliability == CASE1


def test_millionths_beside_trillions(case1_data, solve):
    for goods, factor in zip(case1_data["commodities"], (1e-8, 1e-4, 1, 1e5, 1e10), strict=True):
        rows = [row for row in case1_data["stock"] + case1_data["demand"] if row["commodity"] == goods["id"]]
        scale(rows, factor, "quantity")
        scale([goods], 1 / factor, "importance", "weight")
    assert solve().reliability == CASE1


def test_a_small_truck_with_endless_stock(case1_data, solve):
    fill(case1_data["stock"], quantity=1e12)
    case1_data["vehicles"][2]["max_weight"] = 250
    result = solve()
    assert (result.reliability, result.cost) == (pytest.approx(50, abs=1e-3), 1)


@pytest.mark.parametrize("factor", [1e-12, 1e15])
@pytest.mark.parametrize(("table", "column"), [("commodities", "importance"), ("routes", "cost")])
def test_any_measure_of_worth_and_money(case1_data, solve, table, column, factor):
    scale(case1_data[table], factor, column)
    assert solve().reliability == CASE1


def test_goods_without_weight_on_vehicles_without_room(case1_data, solve):
    fill(case1_data["commodities"], weight=0)
    fill(case1_data["vehicles"], max_weight=0, max_volume=0)
    assert solve().reliability == CASE1


@pytest.mark.parametrize(
    ("table", "cells", "reliability"),
    [
        ("demand", {"deadline": -5}, 0),
        ("demand", {"priority": 0}, 100),
        ("stock", {"quantity": 0}, 0),
        ("stock", {"available": 1e15}, 0),
        ("vehicles", {"count": 0}, 0),
        ("vehicles", {"max_weight": 0}, 0),
        ("vehicles", {"available": 1e15}, 0),
        ("routes", {"passable": 0}, 0),
        ("routes", {"max_weight": 0}, 0),
    ],
)
def test_nothing_leaves_where_nothing_can_be_gained(case1_data, solve, table, cells, reliability):
    fill(case1_data[table], **cells)
    result = solve()
    assert (result.plan.trips, result.reliability) == ((), reliability)


def test_no_money(case1_data, solve):
    case1_data["settings"]["budget"] = 0
    assert solve().plan.trips == ()


def test_a_deadline_in_the_past_is_still_served_within_its_tolerance(case1_data, solve):
    fill(case1_data["demand"], deadline=-1, late_tolerance=1000)
    assert solve().reliability > 98
