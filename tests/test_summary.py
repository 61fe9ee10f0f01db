"""What `hadr solve` and `hadr check` print for people."""

from dataclasses import replace

import pytest

import hadr
from hadr.display import words
from hadr.model.plan import to_core
from hadr.pages.summary import summary
from hadr.result import HasteHint, ThriftHint, result_of
from tests.support.clinics import clinics
from tests.support.timetables import starter_as_timetable, timetable

TRIPS = [
    hadr.Trip("T1", "truck", 2, None, "Warehouse", "Jetty", 0),
    hadr.Trip("T2", "boat", 1, None, "Jetty", "Island", 4.5),
    hadr.Trip("T3", "truck", 1, None, "Warehouse", "Hilltop", 1),
]
CARGO = [
    hadr.Shipment("water-2", "Island-water", 25, ["T2"]),
    hadr.Shipment("rice-1", "Island-rice", 40, ["T1", "T2"]),
    hadr.Shipment("rice-1", "Hilltop-rice", 100, ["T3"]),
]


def result_for(scenario, plan):
    return result_of(scenario, to_core(scenario, plan), upper_bound=80, stop_reason="time_limit")


@pytest.fixture
def flood():
    """The starter with fixed travel times and no clinic, so that each figure can be worked out by hand."""
    starter = timetable(**starter_as_timetable())
    routes = [route | {"sd": 0} for route in starter.to_dict()["routes"]]
    return result_for(starter.replace(routes=routes, demand=starter.demand[:-1]), hadr.Plan(TRIPS, CARGO))


def test_the_summary_is_in_local_times_and_the_users_names(flood):
    # Worth on time: 950 + 800 + 300, of 4,760 needed.
    assert summary(flood).splitlines() == [
        "River flood (made-up numbers)",
        "Reliability 43.07: the percentage of all need that is expected on time, weighted by importance.",
        "Bad day 44.1: one day in ten delivers this or less, and those days deliver 33.6 on average.",
        "What makes those days bad: doubtful roads are blocked 10.0 times as often as usual.",
        "The best possible plan has at most 80.00 (gap 46.17 %). A wide gap need not mean a poor plan. "
        "The search stopped at its time limit.",
        "Cost 720 of a budget of 2,000, for 3 trips.",
        "",
        "The plan depends most on these, with the points that each loss would cost: the base at Central "
        "warehouse (36.8); the base at River jetty (23.1); the route between Central warehouse and Hilltop "
        "school (20.0).",
        "",
        "Goods         Needed  Planned  Expected on time",
        "rice (bags)      160      140               135  84 %",
        "tents             60        0                 0   0 %",
        "water (cans)     110       25                25  23 %",
        "",
        "Vehicle    Used  Trips  Hours of travel",
        "truck    2 of 2      2               12",
        "boat     1 of 1      1                3",
        "",
        "Leaves           Trip  Vehicle  From               To               Full  Chance  Cargo",
        "Mon 2 Mar 06:00  T1    truck#2  Central warehouse  River jetty      25 %   100 %  40 bags of rice",
        "Mon 2 Mar 07:00  T3    truck#1  Central warehouse  Hilltop school   62 %    95 %  100 bags of rice",
        "Mon 2 Mar 10:30  T2    boat     River jetty        Island village  100 %   100 %  "
        "40 bags of rice, 25 cans of water",
        "Chance: that the cargo is at its final destination on time.",
        "",
        "Need not fully met  Goods         Needed by        Needed  Planned  Expected on time",
        "Hilltop school      tents         Mon 2 Mar 18:00      40        0                 0   0 %",
        "Hilltop school      water (cans)  Mon 2 Mar 15:00      60        0                 0   0 %",
        "Island village      tents         Mon 2 Mar 18:00      20        0                 0   0 %",
        "Island village      water (cans)  Mon 2 Mar 16:00      50       25                25  50 %",
        "Island village      rice (bags)   Mon 2 Mar 16:00      60       40                40  67 %",
        "Hilltop school      rice (bags)   Mon 2 Mar 15:00     100      100                95  95 %",
        "`hadr explain` says why, and what would help.",
    ]


@pytest.mark.parametrize(
    ("figures", "expected"),
    [
        ({"fairness_cost": 2.5}, "Fairness (min_share) lowers reliability by 2.50 points"),
        ({"keep_cost": 1.25}, "Keeping the given trips lowers reliability by 1.25 points"),
        ({"shortfall": 12}, "less than their min_share, by 12.00 points"),
        ({"reliability_without_haste": 43.5}, "0.43 points less than the best found, 43.50"),
        ({"reliability_without_thrift": 43.5, "cost_without_thrift": 1e6}, "best found, which reaches 43.50"),
        ({"thrift_hint": ThriftHint(0.1, 3990)}, "cost 3,990 less, for at most 0.1 points"),
        ({"haste_hint": HasteHint(0.5, 6.5)}, "6 h 30 min sooner on average, for at most 0.5 points"),
    ],
)
def test_each_trade_off_is_told(flood, figures, expected):
    assert expected in summary(replace(flood, **figures))


def test_haste_that_costs_nothing_visible_is_not_told(flood):
    assert "(haste)" not in summary(replace(flood, reliability_without_haste=flood.reliability + 0.004))


@pytest.mark.parametrize(
    ("stock", "listed", "last"), [(4, 30, None), (9, 15, "And 15 more, with 90 % or better.")]
)
def test_a_long_list_leaves_out_nobody_who_gets_under_half(stock, listed, last):
    places = [{"node": f"camp-{number}", "commodity": "rice"} for number in range(30)]
    scenario = timetable(
        commodities=[{"id": "rice"}],
        nodes=[{"id": place["node"]} for place in places],
        stock=[place | {"quantity": stock} for place in places],
        demand=[place | {"quantity": 10, "deadline": 1} for place in places],
    )
    lines = summary(hadr.solve(scenario)).splitlines()
    assert sum(line.startswith("camp-") for line in lines) == listed
    assert next((line for line in lines if line.startswith("And ")), None) == last


def test_check_says_each_broken_rule_in_the_users_words(flood, cli, save):
    trips = [TRIPS[0], replace(TRIPS[1], depart=12), TRIPS[2]]
    cargo = [replace(CARGO[0], quantity=30.5), *CARGO[1:]]
    ran = cli("check", save(flood.scenario), save(hadr.Plan(trips, cargo), "plan.json"), status=1)
    assert ran.stdout.startswith("The plan is not feasible: 3 violations.")
    assert sorted(ran.stdout.splitlines()[-3:]) == [
        "- Shipment 1 (water-2 -> Island-water) is 30.5 of water, which is not a whole number of packs of 1.",
        "- Trip T2 (boat, Jetty -> Island) carries a weight of 1,610, but max_weight is 1,500.",
        "- Trip T2 (boat, Jetty -> Island) leaves at Mon 2 Mar 18:00, "
        "but the vehicle may leave only from 06:00 to 16:00.",
    ]


def test_check_loads_trips_that_come_without_cargo(case1, case1_plan, cli, save):
    printed = cli("check", save(case1), save(hadr.Plan(case1_plan.trips), "plan.json")).stdout
    assert "Reliability 59.33" in printed
    assert "hadr loaded its trips" in printed


def test_check_judges_a_plan_that_events_have_overtaken(flood, cli, save):
    files = (save(flood.scenario), save(flood.plan, "plan.json"))
    events = save([{"time": 2, "event": "down", "id": "boat"}], "events.json")
    assert "Trip T2" in cli("check", *files, "--events", events, "--now", 3, status=1).stdout
    assert "is feasible" in cli("check", *files, "--events", events, "--now", 1.5).stdout


@pytest.mark.parametrize(
    ("say", "value", "said"),
    [
        (words.number, 12499.6, "12,500"),
        (words.number, 3.75, "3.75"),
        (words.number, 99.96, "100"),
        (words.number, -0.0, "0"),
        (words.number, 1e-6, "1e-06"),
        (words.percent, 0.001, "<1 %"),
        (words.percent, 0.999, ">99 %"),
        (words.duration, 0.999, "1 h"),
        (words.duration, 84, "3.5 days"),
        (words.listed, "abcdefg", "a, b, c, d and 3 more"),
    ],
)
def test_figures_as_people_read_them(say, value, said):
    assert say(value) == said


def test_columns_line_up_in_any_script():
    rows = [("汶川", "1"), ("Sofala\n\x1bbay", "22"), ("Cre\u0301e", "3")]
    assert words.table(("To", "n"), rows, "<>")[1:] == [
        "汶川         1",
        "Sofala bay  22",
        "Cre\u0301e         3",
    ]


@pytest.mark.parametrize(
    ("quantity", "name", "unit", "said"),
    [
        (109, "tablets", "carton", "109 cartons of tablets"),
        (1, "vaccine", "cold box", "1 cold box of vaccine"),
        (2, "vaccine", "cold box", "2 cold boxes of vaccine"),
        (15186.40356, "rice", "kg", "15,186 kg of rice"),
        (20, "tents", "tent", "20 tents"),
        (20, "hygiene kits", "kit", "20 hygiene kits"),
        (20, "hygiene", "kit", "20 hygiene kits"),
        (1, "hygiene", "kit", "1 hygiene kit"),
        (20, "water", None, "20 water"),
    ],
)
def test_goods_are_named_with_their_unit(quantity, name, unit, said):
    assert words.goods(quantity, {"id": name, "unit": unit}) == said


@pytest.mark.parametrize(
    ("name", "unit", "said"),
    [
        ("rice", "bag", "rice (bags)"),
        ("rice", "kg", "rice (kg)"),
        ("tents", "tent", "tents"),
        ("Tent", "tent", "Tent"),
        ("water", None, "water"),
    ],
)
def test_a_table_names_the_unit_unless_the_name_has_it(name, unit, said):
    assert words.kind_of_goods({"id": name, "unit": unit}) == said


def test_a_round_has_its_stops_and_its_end_under_it():
    lines = summary(result_for(*clinics())).splitlines()
    row = next(number for number, line in enumerate(lines) if " T1 " in line)
    assert "3 stops" in lines[row]
    assert lines[row + 1] == "    Stops: Alto, Baixo, Cruz. It ends at North store."
