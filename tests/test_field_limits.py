"""Hire, hubs, pick-ups, and the limits of places and aircraft."""

import pytest

import hadr
from hadr.pages.summary import summary
from tests.support.checker import check
from tests.support.enumeration import best_plan
from tests.support.judging import assert_sound
from tests.support.scenarios import FIELD_WORK, HIRE, PLACES, ROUNDS, tiny_rounds

RICE = {"id": "rice", "unit": "bag", "weight": 25, "pack": 1}
DAYLIGHT = {"first_departure": "07:00", "last_departure": "16:00"}
BOTH_ORDERS = pytest.mark.parametrize("orders", ["flexible", "timetable"])


def scenario_of(nodes, stock, demand, vehicles, routes=(), *, orders="flexible", goods=(RICE,)):
    """Stock and demand are rows of node, commodity and quantity. Routes are from, to, mean and cost."""
    names = ("node", "commodity", "quantity", "deadline", "repeat")
    return hadr.Scenario(
        settings={"orders": orders},
        commodities=goods,
        nodes=[{"id": node} if isinstance(node, str) else node for node in nodes],
        stock=[dict(zip(names, row, strict=False)) for row in stock],
        demand=[dict(zip(names, row, strict=False)) for row in demand],
        vehicles=vehicles,
        routes=[dict(zip(("from", "to", "mean", "cost", "sd"), row, strict=False)) for row in routes],
    )


def airstrip(deadline=12, **options):
    bases = ("North", "South")
    return scenario_of(
        [*bases, {"id": "Strip", "arrivals_per_hour": 2}],
        [(base, "rice", 160) for base in bases],
        [("Strip", "rice", 320, deadline)],
        [{"id": f"plane-{base}", "base": base, "max_weight": 1000, "count": 4} for base in bases],
        [(base, "Strip", 1, 0, 0) for base in bases],
        **options,
    )


def four_villages(hire, **options):
    villages = ("Acacia", "Baobab", "Cedar", "Ebony")
    return scenario_of(
        ["Depot", *villages],
        [("Depot", "rice", 400)],
        [(village, "rice", 100, 66) for village in villages],
        [{"id": "truck", "base": "Depot", "max_weight": 2500, "count": 4, hire: 200} | DAYLIGHT],
        [("Depot", village, 0.5, 20) for village in villages],
        **options,
    )


def tent(size, demand, **options):
    return scenario_of(
        ["Port", {"id": "Hub", "max_weight": size}, "Acacia"],
        [("Port", "rice", 120)],
        [demand],
        [
            {"id": "lorry", "base": "Port", "max_weight": 30, "max_stops": 1, "until": 40} | DAYLIGHT,
            {"id": "truck", "base": "Hub", "max_weight": 10, "trips_per_day": 1} | DAYLIGHT,
        ],
        [("Port", "Hub", 2, 100), ("Hub", "Acacia", 2, 30)],
        goods=[{"id": "rice", "unit": "t", "pack": 1}],
        **options,
    )


def two_stores(at_depot, **options):
    return scenario_of(
        ["Depot", "Store", "Acacia"],
        [("Store", "rice", 100 - at_depot), ("Depot", "rice", at_depot)],
        [("Acacia", "rice", 100, 8)],
        [{"id": "truck", "base": "Depot", "max_weight": 2500}],
        [("Depot", "Store", 3, 10), ("Store", "Acacia", 1.5, 10)],
        **options,
    )


def patients(**options):
    return scenario_of(
        ["Town", "Acacia", "Baobab"],
        [("Town", "rice", 40), ("Acacia", "patient", 2), ("Baobab", "patient", 1)],
        [("Acacia", "rice", 20, 24), ("Baobab", "rice", 20, 24), ("Town", "patient", 3, 24)],
        [{"id": "van", "base": "Town", "max_weight": 1000}],
        [("Town", "Acacia", 2, 40), ("Acacia", "Baobab", 0.5, 10), ("Town", "Baobab", 2, 40)],
        goods=[RICE, {"id": "patient", "weight": 80, "pack": 1}],
        **options,
    )


def solved(scenario):
    return hadr.solve(scenario, iterations=3000)


@BOTH_ORDERS
def test_an_airstrip_takes_two_aircraft_an_hour(orders):
    result = solved(airstrip(orders=orders))
    times = sorted(trip.depart for trip in result.plan.trips)
    assert result.reliability == pytest.approx(100)
    assert all(third - first >= 1 - 1e-6 for first, third in zip(times, times[2:], strict=False))


@BOTH_ORDERS
@pytest.mark.parametrize("hire", ["fixed_cost", "cost_per_day"])
def test_four_short_trips_need_one_hired_truck(hire, orders):
    result = solved(four_villages(hire, orders=orders))
    assert (round(result.reliability), result.cost) == (100, 280)
    assert len({trip.unit for trip in result.plan.trips}) == 1
    assert "1 of 4" in summary(result)


def test_a_helicopter_keeps_its_range_and_explain_names_it():
    scenario = scenario_of(
        [{"id": "Strip", "lat": 0, "lon": 0}, {"id": "Acacia", "lat": 0, "lon": 9}],
        [("Strip", "rice", 40)],
        [("Acacia", "rice", 40, 24)],
        [{"id": "heli", "base": "Strip", "max_weight": 1000, "speed": 200, "max_hours": 2.5}],
    )
    result = solved(scenario)
    assert result.reliability == 0
    assert any("max_hours" in warning for warning in map(str, hadr.check(scenario)))
    assert [limit.column for limit in hadr.explain(scenario, result, asks=0).hours_limits] == ["max_hours"]


@BOTH_ORDERS
def test_a_tent_holds_no_more_than_its_size_and_explain_names_it(orders):
    """The lorry leaves after two days. Then the truck has only what the tent holds."""
    need = ("Acacia", "rice", 10, 18, 12)
    scenario = tent(40, need, orders=orders)
    result = solved(scenario)
    assert hadr.evaluate(scenario, result).feasible
    assert 100 * 4 / 12 - 1 < result.reliability < 100 * 6 / 12 + 1e-6
    assert {trip.id for trip in result.plan.trips} == {
        t for each in result.plan.shipments for t in each.trips
    }
    assert "Most cargo waiting" in summary(result)

    explained = hadr.explain(scenario, result, asks=0)
    assert [(limit.node, limit.column) for limit in explained.place_limits] == [("Hub", "max_weight")]
    assert explained.causes["place_full"] > 20

    too_much = hadr.evaluate(scenario, solved(tent(None, need, orders=orders)).plan)
    assert any("max_weight" in sentence and "Hub" in sentence for sentence in too_much.violations)


def test_explain_names_a_full_airstrip():
    scenario = airstrip(deadline=2.5, orders="timetable")
    explained = hadr.explain(scenario, solved(scenario), asks=0)
    assert explained.reliability == pytest.approx(50, abs=0.5)
    assert [(limit.node, limit.column) for limit in explained.place_limits] == [
        ("Strip", "arrivals_per_hour")
    ]


def test_explain_says_what_one_vehicle_more_or_fewer_is_worth():
    scenario = scenario_of(
        ["Depot", "Acacia"],
        [("Depot", "rice", 400)],
        [("Acacia", "rice", 400, 3)],
        [{"id": "truck", "base": "Depot", "max_weight": 2500, "count": 2, "fixed_cost": 50, "max_trips": 1}],
        [("Depot", "Acacia", 1, 20, 0)],
    )
    (worth,) = hadr.explain(scenario, solved(scenario)).fleet
    assert (worth.used, worth.one_more, worth.one_fewer) == pytest.approx((2, 25, -25))
    assert (worth.cost_of_one_more, worth.cost_of_one_fewer) == pytest.approx((70, -70))


@BOTH_ORDERS
def test_the_cheaper_of_two_hubs_is_opened_although_it_is_further(orders):
    hubs = {"Near": 500, "Far": 100}
    result = solved(
        scenario_of(
            [*({"id": hub, "fixed_cost": cost} for hub, cost in hubs.items()), "Acacia"],
            [(hub, "rice", 200) for hub in hubs],
            [("Acacia", "rice", 200, 48)],
            [{"id": f"truck-{hub}", "base": hub, "max_weight": 2500} for hub in hubs],
            [("Near", "Acacia", 1, 10), ("Far", "Acacia", 2, 40)],
            orders=orders,
        )
    )
    assert (result.cost, {trip.origin for trip in result.plan.trips}) == (180, {"Far"})


@BOTH_ORDERS
@pytest.mark.parametrize("at_depot", [0, 50])
def test_one_trip_picks_up_at_a_store_on_its_way(at_depot, orders):
    result = solved(two_stores(at_depot, orders=orders))
    assert result.reliability > 99
    assert [[stop.node for stop in trip.calls] for trip in result.plan.trips] == [["Store", "Acacia"]]


@BOTH_ORDERS
def test_one_trip_takes_rice_out_and_brings_patients_back(orders, tmp_path):
    scenario = patients(orders=orders)
    result = solved(scenario)
    assert (round(result.reliability), result.cost, len(result.plan.trips)) == (100, 45, 1)
    assert set(result.to_frames()["manifest"]["pickup"].dropna()) == {"Acacia", "Baobab"}
    for name in ("plan.json", "plan.xlsx"):
        hadr.write_plan(result, tmp_path / name)
        assert hadr.evaluate(scenario, hadr.read_plan(tmp_path / name, scenario)).cost == 45


@pytest.mark.parametrize("now", [0.5, 3.5, 6])
def test_a_replan_keeps_the_goods_of_a_trip_that_picks_up(now):
    scenario = two_stores(50, orders="timetable")
    result = hadr.replan(scenario, solved(scenario), [], now=now, iterations=300)
    assert result.reliability > 99
    assert not result.new


def test_a_replan_does_not_hire_the_same_truck_again():
    scenario = four_villages("fixed_cost", orders="timetable")
    plan = solved(scenario).plan
    result = hadr.replan(
        scenario, plan, [], now=min(trip.depart for trip in plan.trips) + 0.1, iterations=300
    )
    assert (result.spent, result.cost) == (220, 60)


@pytest.mark.parametrize("seed", range(25))
def test_seeded_scenarios_get_sound_plans(seed):
    data = tiny_rounds(seed, FIELD_WORK + ROUNDS + HIRE + PLACES, trips=6, odds=0.35)
    assert_sound(hadr.solve(hadr.Scenario.from_dict(data), iterations=1000))


@pytest.mark.parametrize("seed", range(20))
def test_the_search_is_as_good_as_enumeration(seed):
    data = tiny_rounds(seed, HIRE, odds=0.6)
    found = hadr.solve(hadr.Scenario.from_dict(data), iterations=20_000)
    assert check(data, found.to_dict()).reliability > best_plan(data).verdict.reliability - 0.1
