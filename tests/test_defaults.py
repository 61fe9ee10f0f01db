"""What a user gets who fills in only the required cells. All numbers are made up."""

import pickle

import pytest

import hadr
from hadr.model.evaluation import late_quantities, likely_departures
from hadr.pages.summary import summary
from tests.support.timetables import FIRST_FORMAT

DAYLIGHT = {"first_departure": "06:00", "last_departure": "18:00"}


def depot(needs, roads, *, stock=None, settings=(), truck=()):
    """A need is a place, a quantity and a deadline. A road is its ends, its hours and other cells."""
    places = dict.fromkeys(place for road in roads for place in road[:2])
    return {
        "settings": dict(settings),
        "commodities": [{"id": "rice", "pack": 1}],
        "nodes": [{"id": place} for place in places],
        "stock": [{"node": "depot", "commodity": "rice", "quantity": stock or sum(n[1] for n in needs)}],
        "demand": [{"node": at, "commodity": "rice", "quantity": q, "deadline": by} for at, q, by in needs],
        "vehicles": [{"id": "truck", "base": "depot", "max_weight": 100, **dict(truck)}],
        "routes": [{"from": a, "to": b, "mean": hours} | dict(*more) for a, b, hours, *more in roads],
    }


def solved(data, iterations=2000):
    return hadr.solve(hadr.Scenario.from_dict(data), iterations=iterations, threads=1)


def test_a_truck_goes_as_often_as_it_is_needed():
    result = solved(depot([("A", 300, 72)], [("depot", "A", 1)]))
    assert (result.reliability, len(result.plan.trips)) == (pytest.approx(100), 3)


def test_a_trip_serves_several_places():
    result = solved(depot([("A", 40, 4), ("B", 50, 4)], [("depot", "A", 1), ("A", "B", 0.5)]))
    assert [[stop.node for stop in trip.calls] for trip in result.plan.trips] == [["A", "B"]]


def test_a_truck_goes_again_when_it_is_back():
    data = depot([("A", 1000, 19)], [("depot", "A", 1, {"sd": 0.5})], truck=DAYLIGHT)
    assert solved(data).reliability > 61
    assert solved(data | {"settings": {"orders": "timetable"}}).reliability < 40


def test_an_empty_truck_does_not_take_a_doubtful_ford():
    roads = [
        ("garage", "depot", 2, {"id": "ford", "passable": 0.1, "cost": 50}),
        ("garage", "depot", 3, {"id": "bridge", "cost": 60}),
        ("depot", "A", 2),
    ]
    result = solved(depot([("A", 100, 24)], roads, truck={"base": "garage", "ends_at": "any"}))
    assert (result.plan.trips[0].calls[0].route, result.reliability) == ("bridge", pytest.approx(100))


def test_a_round_does_not_come_home_by_a_blocked_road():
    roads = [("depot", "A", 2), ("A", "B", 2), ("depot", "B", 1, {"passable": 0}), ("depot", "C", 2)]
    result = solved(depot([("A", 50, 5), ("B", 50, 8), ("C", 100, 14)], roads))
    assert result.reliability > 90
    assert all(leg.route != "route-3" for trip in result.plan.trips for leg in trip.legs)


def test_cargo_goes_on_from_a_hub_on_the_day_that_it_comes():
    data = depot([("A", 100, 66)], [("depot", "hub", 4), ("hub", "A", 2)], truck=DAYLIGHT | {"max_stops": 1})
    data["vehicles"].append(data["vehicles"][0] | {"id": "jeep", "base": "hub"})
    result = solved(data)
    assert result.reliability > 99.8
    assert likely_departures(result.scenario, result.plan) == pytest.approx([6, 10], abs=0.5)


def test_a_truck_with_time_to_spare_leaves_later():
    data = depot([("A", 10, 17)], [("depot", "A", 1)], truck=DAYLIGHT)
    data["nodes"][1] |= {"open_from": "14:00", "open_until": "17:00"}
    result = solved(data)
    assert (result.reliability, result.plan.trips[0].depart) == pytest.approx((100, 12), abs=0.5)


@pytest.mark.parametrize("orders", ["flexible", "timetable"])
@pytest.mark.parametrize(("grace", "late"), [(None, 100), (1, 0), (0, 0)])
def test_late_is_better_than_never(orders, grace, late):
    roads = [("depot", place, 3, {"sd": 0.1}) for place in "AB"]
    result = solved(depot([("A", 100, 4), ("B", 100, 4)], roads, settings={"grace": grace, "orders": orders}))
    assert result.reliability == pytest.approx(50)
    assert sum(late_quantities(result.scenario, result.plan)) == pytest.approx(late)
    assert ("  late  " in summary(result)) == bool(late)


def test_late_cargo_takes_spare_room_and_keeps_to_the_budget():
    needs, roads = (
        [("A", 50, 4), ("A", 30, 1), ("B", 100, 1)],
        [("depot", to, 2, {"cost": 10}) for to in "AB"],
    )
    result = solved(depot(needs, roads, settings={"budget": 15, "spread": 0}))
    assert [(s.demand, s.quantity) for s in result.plan.shipments] == [("demand-1", 50), ("demand-2", 30)]


def test_a_missed_day_lapses_when_the_next_is_due():
    data = depot([("A", 10, 2)], [("depot", "A", 9)], stock=100, settings={"spread": 0})
    data["demand"][0] |= {"id": "d", "repeat": 3, "every": 5}
    assert {shipment.demand for shipment in solved(data).plan.shipments} == {"d#2", "d#3"}


def test_a_stop_for_one_box_is_left_to_thrift():
    needs, roads = [("A", 5000, 9), ("B", 1, 9)], [("depot", "A", 1), ("A", "B", 1)]
    data = depot(needs, roads, settings={"grace": 0}, truck={"max_weight": 9000})
    assert [stop.node for trip in solved(data).plan.trips for stop in trip.calls] == ["A"]
    data["settings"]["thrift"] = 0
    assert [stop.node for trip in solved(data).plan.trips for stop in trip.calls] == ["A", "B"]


def test_without_costs_each_village_is_still_visited_once():
    places = "ABCDEF"
    roads = [(a, b, 0.5) for n, a in enumerate(("depot", *places)) for b in places[n:]]
    result = solved(depot([(place, 45, 72) for place in places], roads, truck={"count": 2}))
    assert sorted(stop.node for trip in result.plan.trips for stop in trip.calls) == list(places)


def soap_and_food():
    data = depot([("A", 100, 9)], [("depot", "A", 1)])
    data["commodities"].append({"id": "soap", "weight": 0.01})
    for table in ("stock", "demand"):
        data[table].append(data[table][0] | {"commodity": "soap", "quantity": 1000})
    return data


def test_each_commoditys_whole_need_counts_the_same():
    scenario = hadr.Scenario.from_dict(soap_and_food())
    assert [goods["importance"] for goods in scenario.commodities] == [1 / 100, 1 / 1000]
    changed = hadr.compile(scenario).replace(demand=[100, 4000])
    assert changed.scenario.commodities == hadr.Scenario.from_dict(changed.scenario.to_dict()).commodities
    assert changed.solve(iterations=100).reliability == pytest.approx(50 + 50 / 4)


def test_beside_a_given_importance_an_empty_one_is_1():
    data = soap_and_food()
    data["commodities"][0]["importance"] = 20
    assert [goods["importance"] for goods in hadr.Scenario.from_dict(data).commodities] == [20, 1]


@pytest.mark.parametrize("name", ["scenario.json", "scenario.xlsx", "folder"])
def test_the_first_format_keeps_its_defaults_in_every_form(name, tmp_path):
    first = hadr.Scenario.from_dict(soap_and_food() | FIRST_FORMAT)
    again = hadr.read(hadr.convert(first, tmp_path / name))
    assert again == first == hadr.Scenario(**first.to_frames())
    assert again.to_dict()["format"] == "hadr-scenario/2"
    assert [again.settings[name] for name in ("orders", "thrift", "grace", "correlation")] == [
        "timetable",
        0,
        0,
        0,
    ]
    assert [again.vehicles[0][name] for name in ("max_trips", "max_stops")] == [1, 1]
    assert [goods["importance"] for goods in again.commodities] == [1, 1]


def test_a_copy_of_the_first_format_keeps_its_defaults():
    first = pickle.loads(pickle.dumps(hadr.Scenario.from_dict(soap_and_food() | FIRST_FORMAT)))
    assert first.replace(settings={"budget": 5}).settings["orders"] == "timetable"


def test_the_format_may_be_a_setting():
    assert hadr.Scenario(settings={"Format": " hadr-scenario/1"}).settings["orders"] == "timetable"
    with pytest.raises(hadr.InputError, match="newer"):
        hadr.Scenario(settings={"format": "hadr-scenario/3"})


@pytest.mark.parametrize(("need", "most", "is_whole"), [(1500, 750.5, True), (3, 1.5, False)])
def test_goods_go_in_whole_units_where_that_is_within_thrift(need, most, is_whole):
    data = depot([("A", need, 72)], [("depot", "A", 1)], truck={"max_weight": most, "max_trips": 2})
    del data["commodities"][0]["pack"]
    quantities = sorted(shipment.quantity for shipment in solved(data).plan.shipments)
    assert sum(quantities) == pytest.approx(need, rel=1e-3)
    assert all(quantity % 1 == 0 for quantity in quantities) == is_whole


def test_a_replan_keeps_a_trip_that_is_planned_to_be_late():
    result = solved(depot([("A", 100, 4), ("B", 100, 4)], [("depot", to, 3, {"sd": 0.1}) for to in "AB"]))
    left = [{"time": 0, "event": "departed", "id": "T1"}]
    new = hadr.replan(result.scenario, result, left, now=1, iterations=200, threads=1)
    assert (new.kept, new.reloaded, new.cancelled, new.new) == (("T2",), (), (), ())
