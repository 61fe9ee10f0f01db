"""The search for rounds and working days."""

import random
from itertools import combinations

import pytest

import hadr
from bench.named import make
from hadr import _core
from hadr.model.plan import from_core
from hadr.model.problem import problem_of
from tests.support.checker import check
from tests.support.judging import assert_sound
from tests.support.scenarios import tiny_rounds


def road(a, b, mean, **cells):
    return {"from": a, "to": b, "mean": mean, "sd": 0, "cost": 2 * mean} | cells


def need(node, quantity=10, deadline=12, **cells):
    return {"node": node, "commodity": "rice", "quantity": quantity, "deadline": deadline} | cells


def truck(name="truck", base="A", **cells):
    return {"id": name, "base": base, "max_weight": 100, "max_stops": 4} | cells


def solved(routes, demand, vehicles, stock_at="A", nodes=(), settings=None, **options):
    given = {node["id"]: node for node in nodes}
    names = sorted({route[end] for route in routes for end in ("from", "to")})
    scenario = hadr.Scenario.from_dict(
        {
            "format": "hadr-scenario/1",
            "settings": settings or {},
            "commodities": [{"id": "rice"}],
            "nodes": [given.get(name, {"id": name}) for name in names],
            "stock": [{"node": stock_at, "commodity": "rice", "quantity": 500}],
            "demand": demand,
            "vehicles": vehicles,
            "routes": routes,
        }
    )
    result = hadr.solve(scenario, iterations=3000, threads=1, **options)
    assert_sound(result)
    return result


def calls(trip):
    return "".join(stop.node for stop in trip.calls)


RING = [road("A", "B", 1), road("B", "C", 1), road("C", "D", 1), road("D", "A", 1)]


def test_stops_come_in_the_order_that_meets_their_deadlines():
    result = solved(RING, [need("B", deadline=3), need("C", deadline=2), need("D", deadline=1)], [truck()])
    assert result.reliability == pytest.approx(100)
    assert [calls(trip) for trip in result.plan.trips] == ["DCB"]


def test_a_need_is_split_among_vehicles():
    result = solved(RING, [need("B", 60), need("C", 80), need("D", 60)], [truck(count=2)])
    assert result.reliability == pytest.approx(100)
    assert len(result.plan.trips) == 2


def test_a_trip_waits_overnight_for_a_place_to_open():
    hours = {"id": "C", "open_from": "08:00", "open_until": "09:00"}
    vehicle = truck(available=12, last_departure="13:00", first_departure="12:00")
    result = solved(RING, [need("B", deadline=14), need("C", deadline=33)], [vehicle], nodes=[hours])
    [trip] = result.plan.trips
    assert result.reliability == pytest.approx(100)
    assert [stop.wait_until for stop in trip.calls if stop.node == "C"] == [32]


def test_passing_through_leads_to_a_place_with_no_road_from_the_base():
    result = solved(RING, [need("C")], [truck()])
    assert result.reliability == pytest.approx(100)
    assert [(len(trip.calls), len(trip.legs)) for trip in result.plan.trips] == [(1, 4)]


def test_stops_with_no_cargo_lead_around_a_closed_road():
    result = solved([*RING, road("A", "C", 1, opens=50)], [need("C")], [truck()])
    assert result.reliability == pytest.approx(100)


def test_cargo_gets_off_on_the_way_for_an_onward_trip():
    routes = [route | {"vehicle": "truck"} for route in RING] + [road("C", "E", 1, vehicle="boat")]
    result = solved(routes, [need("B"), need("D"), need("E")], [truck(), truck("boat", "C", max_stops=1)])
    assert result.reliability == pytest.approx(100)
    assert sorted(len(shipment.trips) for shipment in result.plan.shipments) == [1, 1, 2]


def test_a_vehicle_fetches_stock_from_another_base_and_carries_it_back():
    vehicle = truck(max_trips=2, max_stops=1, ends_at=["A", "B"])
    result = solved([road("A", "B", 1)], [need("A")], [vehicle], stock_at="B")
    assert result.reliability == pytest.approx(100)
    assert [(trip.origin, trip.ends_at) for trip in result.plan.trips] == [("A", "B"), ("B", "A")]


def test_the_cheapest_of_equally_reliable_rounds_is_chosen():
    routes = [*RING, road("A", "C", 1.4), road("B", "D", 1.4)]
    result = solved(routes, [need(node) for node in "BCD"], [truck(count=3)])
    assert (result.reliability, result.cost) == pytest.approx((100, 4))


def test_places_are_near_by_cost_where_all_times_are_equal():
    pairs = 60
    names = [f"{side}{pair}" for side in "PQ" for pair in range(pairs)]
    routes = [road("A", name, 1, cost=200) for name in names]
    routes += [road(a, b, 1, cost=2 if a[1:] == b[1:] else 100) for a, b in combinations(names, 2)]
    result = solved(routes, [need(name, 2) for name in names], [truck(count=pairs, max_weight=4)])
    assert result.cost < 1.05 * 201 * pairs  # each pair on a trip of its own is best; at random it is 250


def test_the_budget_leaves_out_the_stop_that_earns_least():
    routes = [*RING, road("A", "C", 1.4)]
    demand = [need("B", 30), need("C", 20), need("D", 10)]
    result = solved(routes, demand, [truck()], settings={"budget": 3.5})
    assert (result.reliability, result.cost) == pytest.approx((500 / 6, 3.4))


def test_a_share_that_is_owed_takes_the_room_of_richer_cargo():
    result = solved(RING, [need("B", 100, priority=5), need("D", 100, min_share=30), need("C", 1)], [truck()])
    assert result.shortfall == pytest.approx(0, abs=1e-6)
    assert result.reliability == pytest.approx(100 * (70 * 5 + 30) / 601, abs=0.01)


def test_daily_limits_spread_the_trips_over_days():
    vehicle = truck(max_stops=1, trips_per_day=2)
    result = solved(RING, [need("B", 500, deadline=47)], [vehicle])
    assert result.reliability == pytest.approx(80)
    assert [trip.depart for trip in result.plan.trips] == pytest.approx([0, 2, 24, 26])


def test_a_kept_round_stays_as_it_is_and_is_loaded():
    stops = [hadr.TripStop("B", wait_until=5), hadr.TripStop("C"), hadr.TripStop("D")]
    kept = hadr.Trip("K", "truck", 1, None, "A", "D", 2, stops=stops)
    result = solved(RING, [need("B", 150), need("D", 50)], [truck(max_trips=2)], keep=hadr.Plan([kept]))
    [same] = [trip for trip in result.plan.trips if trip.id == "K"]
    assert (calls(same), same.depart, same.calls[0].wait_until) == ("BCD", 2, 5)
    assert result.reliability == pytest.approx(100)


@pytest.mark.parametrize("family", ["valley", "relay"])
def test_a_seed_gives_one_plan_on_any_number_of_threads(family):
    scenario = hadr.Scenario.from_dict(make(family, 8, 3))
    one, three = (hadr.solve(scenario, iterations=15_000, seed=4, threads=count) for count in (1, 3))
    assert one.plan == three.plan
    assert_sound(one)


def annealed_drafts(problem, seed):
    """The annealer's own drafts, rounded but not mended: from nothing, and around kept trips."""
    stop = _core.Stop()
    network = _core.Network(problem, stop)

    def annealed(start):
        annealer = _core.Annealer(network, start, _core.Goal(), seed)
        annealer.construct(stop)
        annealer.anneal(300, annealer.cooling(1e9), stop)
        return _core.rounded(network, annealer.best())

    first = annealed(_core.Plan())
    trips, draws = first.trips, random.Random(seed)
    for trip in trips:
        trip.kept = draws.random() < 0.4
    around = annealed(_core.Plan(trips, first.shipments))
    assert [trip for trip in trips if trip.kept and trip not in around.trips] == []
    return first, around


@pytest.mark.parametrize("first_seed", [0, 40])
def test_the_annealer_keeps_every_rule_without_the_judge(first_seed):
    loaded = 0
    for seed in range(first_seed, first_seed + 40):
        data = tiny_rounds(seed, trips=6)
        scenario = hadr.Scenario.from_dict(data)
        plans = annealed_drafts(problem_of(scenario), seed)
        assert [_core.evaluate(problem_of(scenario), plan).violations for plan in plans] == [[]] * 2, seed
        loaded += any(shipment.trips for shipment in plans[-1].shipments)
        if seed % 10 == 0:
            assert not check(data, from_core(scenario, plans[-1]).to_dict()).violations, seed
    assert loaded >= 25


def test_a_long_operation_is_planned_and_loaded_by_stretches_of_time():
    data = make("month", 72, 5)
    stores = {row["node"] for row in data["stock"]}  # a large vehicle from there would need few trips
    data["vehicles"] = [row | {"max_stops": 1 + (row["base"] not in stores)} for row in data["vehicles"]]
    scenario = hadr.Scenario.from_dict(data)
    result = hadr.solve(scenario, iterations=300, threads=1)
    assert len(result.plan.trips) > 400
    assert result.reliability > result.upper_bound - 3
    loaded = hadr.evaluate(scenario, hadr.Plan(result.plan.trips))
    assert not loaded.violations
    assert loaded.reliability > result.reliability - 0.5
