"""Risks that trips share, need that is a guess, and plans for the bad day."""

import json
import math
import random
import runpy
import sys

import pytest
from scipy import optimize, stats

import hadr
from hadr.pages.summary import summary
from tests.support.risks import aim, best_aim, tiny_risky
from tests.support.scenarios import FIELD_WORK, ROUNDS, tiny, tiny_rounds

PLACES = ("Acacia", "Baobab", "Cedar")
BRIDGE = {"id": "flood", "chance": 0.2, "via": "bridge"}


def villages(risks=(), deadline=60, **settings):
    """Three trucks cross one bridge, each to a village of its own."""
    return hadr.Scenario(
        settings=settings,
        commodities=[{"id": "rice", "pack": 1}],
        nodes=[{"id": node} for node in ("Depot", *PLACES)],
        stock=[{"node": "Depot", "commodity": "rice", "quantity": 300}],
        demand=[
            {"node": node, "commodity": "rice", "quantity": 100, "deadline": deadline} for node in PLACES
        ],
        vehicles=[{"id": "truck", "base": "Depot", "max_weight": 100, "count": 3, "max_stops": 1}],
        routes=[
            {"id": node, "from": "Depot", "to": node, "mean": 2, "sd": 0, "via": "bridge"} for node in PLACES
        ],
        risks=risks,
    )


def one_each(*departs):
    trips = [
        hadr.Trip(f"T{n}", "truck", n, node, "Depot", node, depart)
        for n, (node, depart) in enumerate(zip(PLACES, departs or (0, 0, 0), strict=True), 1)
    ]
    return hadr.Plan(trips, [hadr.Shipment("stock-1", f"demand-{n}", 100, [f"T{n}"]) for n in (1, 2, 3)])


def solved(scenario, iterations=2000):
    return hadr.solve(scenario, iterations=iterations, threads=1)


def test_one_bridge_that_stays_down_is_the_bad_day_of_every_place():
    result = solved(villages([BRIDGE]))
    assert (result.reliability, result.bad_day, result.worst_tenth) == pytest.approx((80, 0, 0))
    nothing = hadr.simulate(result.scenario, result).chance_of_nothing
    assert nothing == pytest.approx(dict.fromkeys(PLACES, 0.2), abs=0.02)
    assert "Bad day 0.0" in summary(result)
    assert "flood happens on 100 % of them" in summary(result)


@pytest.mark.parametrize("others", [0, 8])
def test_a_rare_risk_counts_with_its_true_weight(others):
    harmless = [{"id": n, "chance": 0.005, "slower": 2} for n in range(others)]
    judged = hadr.evaluate(villages([BRIDGE | {"chance": 0.005}, *harmless]), one_each())
    assert judged.reliability == pytest.approx(99.5, abs=0.005)
    assert judged.worst_tenth == pytest.approx(95, abs=0.05)


@pytest.mark.parametrize("orders", ["flexible", "timetable"])
def test_a_risk_bears_on_the_legs_that_start_within_its_time(orders):
    scenario = villages([BRIDGE | {"start": 5, "end": 10}], orders=orders)
    assert hadr.evaluate(scenario, one_each(4.9, 5, 10)).reliability == pytest.approx(100 - 20 / 3)


def test_rows_with_one_id_happen_together_and_slow_roads_multiply():
    rows = [{"id": name, "chance": 0.5, "via": "Acacia", "slower": 1.5} for name in ("rain", "Rain")]
    assert hadr.evaluate(villages(rows, deadline=4), one_each()).reliability == pytest.approx(100 - 50 / 3)


@pytest.mark.parametrize("orders", ["flexible", "timetable"])
@pytest.mark.parametrize("times", [{"start": 3}, {"end": 30}])
def test_the_search_crosses_before_a_risk_or_after_it(orders, times):
    assert solved(villages([BRIDGE | times], orders=orders)).reliability == pytest.approx(100)


def test_a_vehicle_passes_through_a_place_to_avoid_a_doubtful_bridge():
    data = villages([BRIDGE | {"via": "Acacia"}]).to_dict()
    data["routes"].append({"from": "Baobab", "to": "Acacia", "mean": 0.4, "sd": 0})
    data["vehicles"][0] |= {"ends_at": "Depot", "max_trips": 1}
    assert solved(hadr.Scenario.from_dict(data)).reliability == pytest.approx(100)


@pytest.mark.parametrize("seed", range(24))
def test_tiny_cases_are_as_good_as_enumeration(seed):
    data = tiny_risky(seed)
    plan = solved(hadr.Scenario.from_dict(data), 6000).plan
    routes = {f"route-{number}": row for number, row in enumerate(data["routes"], 1)}
    trips = [
        (routes[t.route], sum(s.quantity for s in plan.shipments if t.id in s.trips)) for t in plan.trips
    ]
    assert aim(data, trips) == pytest.approx(best_aim(data), abs=0.02)


def test_with_a_budget_the_amounts_are_the_newsvendors():
    goods = {
        "rice": (100, 40, 1, 1),
        "tent": (50, 30, 3, 5),
        "soap": (200, 20, 0.5, 1),
    }  # mean, sd, price, worth
    scenario = hadr.Scenario(
        settings={"budget": 330, "thrift": 0, "grace": 0},
        commodities=[{"id": name, "importance": row[3]} for name, row in goods.items()],
        nodes=[{"id": "H"}, {"id": "A"}],
        stock=[
            {"id": name, "node": "H", "commodity": name, "quantity": 1e4, "price": row[2]}
            for name, row in goods.items()
        ],
        demand=[
            {"node": "A", "commodity": name, "quantity": row[0], "quantity_sd": row[1], "deadline": 99}
            for name, row in goods.items()
        ],
        vehicles=[{"id": "lorry", "base": "H", "max_weight": 1e6, "max_trips": 1}],
        routes=[{"from": "H", "to": "A", "mean": 1}],
    )

    def amounts(money):
        return {
            name: stats.gamma.isf(min(1, money * price / worth), (mean / sd) ** 2, scale=sd**2 / mean)
            for name, (mean, sd, price, worth) in goods.items()
        }

    money = optimize.brentq(
        lambda m: sum(goods[name][2] * q for name, q in amounts(m).items()) - 330, 0.01, 0.999
    )
    assert {s.stock: s.quantity for s in solved(scenario).plan.shipments} == pytest.approx(
        amounts(money), rel=0.01
    )


def test_a_guess_is_sent_more_where_there_is_plenty_and_its_causes_add_up():
    data = villages(quantity_spread=0.4).to_dict()
    data["stock"][0]["quantity"] = 1000
    result = solved(hadr.Scenario.from_dict(data))
    assert 99.8 < result.reliability <= 100
    assert sum(shipment.quantity for shipment in result.plan.shipments) > 600
    short = villages([BRIDGE], quantity_spread=0.4)
    explained = hadr.explain(short, one_each(), asks=0)
    assert explained.causes["unsure_need"] == pytest.approx(15.75, abs=0.05)
    assert sum(explained.causes.values()) == pytest.approx(100 - explained.reliability)


@pytest.mark.parametrize("policy", ["strict", "roll"])
def test_a_simulation_draws_the_risks_and_the_need(policy):
    scenario = villages([BRIDGE], quantity_spread=0.4)
    played = hadr.simulate(scenario, one_each(), policy=policy, runs=100_000)
    assert played.mean == pytest.approx(played.reliability, abs=4 * played.standard_error)
    assert played.outcomes[played.outcomes > 0].std() > 5


def test_the_frontier_shows_what_caution_costs(cli, save):
    data = villages([BRIDGE]).to_dict()
    data["routes"] += [row | {"id": None, "via": "ford", "mean": 59, "sd": 10} for row in data["routes"]]
    found = hadr.frontier(hadr.Scenario.from_dict(data), cautions=[1, 0], threads=1)
    careless, careful = found.results
    assert (careless.reliability, careless.worst_tenth) == pytest.approx((80, 0))
    assert careful.reliability < 79
    assert careful.worst_tenth > 5
    assert [point["caution"] for point in found.to_dict()["points"]] == [0, 1]
    assert "Worst tenth" in cli("frontier", save(data), "--caution", "--points", 2, "--plot", "a.png").stdout


def test_a_plan_names_what_it_depends_on_also_with_no_risk_typed(tmp_path):
    scenario = villages()
    first, second, *_ = hadr.explain(scenario, one_each(), asks=0).dependencies
    assert (first.kind, first.id, first.points) == ("via", "bridge", pytest.approx(100))
    assert second.points == pytest.approx(100 / 3)
    page = hadr.report(scenario, one_each(), tmp_path / "r.html", asks=0).read_text("utf-8")
    assert "The routes via" in page
    assert 'class="route critical"' in page
    assert 'class="badge"><circle' in page


@pytest.mark.parametrize("form", ["s.json", "s.xlsx", "folder"])
def test_risks_are_read_as_they_were_written(form, tmp_path):
    risks = [BRIDGE | {"start": "2026-03-02 09:00"}, {"id": "rain", "chance": "30 %", "slower": 1.5}]
    scenario = villages(risks, start="2026-03-02 00:00", caution=0.5)
    hadr.convert(scenario, tmp_path / form)
    assert hadr.read(tmp_path / form) == hadr.Scenario(**scenario.to_frames()) == scenario
    assert (scenario.risks[0]["start"], scenario.risks[1]["chance"]) == (9, 0.3)


def test_a_folder_that_is_written_again_loses_the_risks_that_are_gone(tmp_path):
    hadr.convert(villages([BRIDGE]), tmp_path / "folder")
    hadr.convert(villages(), tmp_path / "folder")
    assert hadr.read(tmp_path / "folder").risks == ()


@pytest.mark.parametrize(
    ("risks", "words"),
    [
        ([BRIDGE | {"via": "brige"}], "names 'brige', which is not a via word .* Did you mean .?bridge"),
        ([BRIDGE, BRIDGE | {"chance": 0.3}], "row 2.* chance is 0.3, but .*row 1.* gives 0.2"),
        ([BRIDGE | {"start": 5, "end": 4}], "end is not after start"),
        ([BRIDGE | {"slower": 0.5}], "slower is 0.5"),
        ([BRIDGE | {"chance": 20}], "chance is 20"),
    ],
)
def test_a_bad_risk_is_named(risks, words):
    with pytest.raises(hadr.InputError, match=words):
        villages(risks)


def test_a_spread_that_is_too_wide_is_named():
    with pytest.raises(hadr.InputError, match="quantity_sd is 300, but may be at most 2 times the quantity"):
        villages().replace(demand=[villages().to_dict()["demand"][0] | {"quantity_sd": 300}])


def shuttle(orders):
    """One truck serves two places, and the second only just in time."""
    scenario = villages(deadline=7, orders=orders)
    demand, vehicles = scenario.to_dict()["demand"][:2], [{"id": "truck", "base": "Depot", "max_weight": 100}]
    scenario = scenario.replace(demand=demand, vehicles=vehicles)
    return scenario, solved(scenario).plan


@pytest.mark.parametrize(
    ("what_if", "points"),
    [
        ({"slower": 1.5}, 50),
        ({"close": "bridge"}, 0),
        ({"close": "Baobab"}, 50),
        ({"need": 0.5}, 100),
        ({"need": 2}, 50),
    ],
)
def test_a_printed_plan_is_tested_against_a_what_if(what_if, points, cli, save):
    scenario, plan = shuttle("flexible")
    played = hadr.simulate(scenario, plan, **what_if)
    assert (played.mean, played.reliability, played.reliability_as_planned) == pytest.approx(
        (points, points, 100)
    )
    ((flag, value),) = what_if.items()
    printed = cli("simulate", save(scenario), save(plan, "plan.json"), f"--{flag}", value, "--json").stdout
    assert json.loads(printed)["mean"] == pytest.approx(points)


@pytest.mark.parametrize("orders", ["flexible", "timetable"])
def test_a_printed_plan_is_judged_in_a_changed_scenario(orders, cli, save):
    scenario, plan = shuttle(orders)
    data, path = scenario.to_dict(), save(plan, "plan.json")
    storm = save(data | {"routes": [row | {"mean": 3} for row in data["routes"]]}, "storm.json")
    half = save(data | {"demand": [row | {"quantity": 50} for row in data["demand"]]}, "half.json")
    for changed, points in ((storm, 50), (half, 100)):
        assert json.loads(cli("simulate", changed, path, "--json").stdout)["mean"] == pytest.approx(points)
        assert hadr.evaluate(hadr.read(changed), plan).reliability == pytest.approx(points)


def test_a_batch_tests_one_plan_in_every_case(cli, save, tmp_path):
    scenario, plan = shuttle("flexible")
    cases = [
        {"case": "storm", "change": "slow_routes", "value": 1.5},
        {"case": "half", "change": "scale_demand", "value": 0.5},
        {"case": "more", "change": "add_vehicles", "id": "truck", "value": 1},
    ]
    files = save(scenario), "--plan", save(plan, "plan.json"), "--what-ifs", save(cases, "cases.json")
    rows = json.loads(cli("batch", *files, "-o", "out", "--workers", 1, "--json", status=2).stdout)["rows"]
    assert [row["bad_day"] for row in rows] == [100, 50, 100, None]
    assert "add_vehicles needs a new plan" in rows[3]["error"]


def risky(seed):
    """A tiny scenario of any kind, with risks, guesses and caution."""
    rng, known = (
        random.Random(seed),
        [name for name in FIELD_WORK + ROUNDS if name not in ("repeat", "under_way")],
    )
    data = tiny_rounds(seed, known, trips=6) if seed % 2 else tiny(seed, trips=6)
    data["settings"] |= {
        "orders": rng.choice(["flexible", "flexible", "timetable"]),
        "caution": rng.choice([0, 0.5, 1]),
    }
    data["routes"] = [row | {"via": rng.choice(["east", "west", "east west"])} for row in data["routes"]]
    data["demand"] = [
        row | {"quantity_sd": rng.choice([0, 0.3, 1.2]) * row["quantity"]} for row in data["demand"]
    ]
    words = [word for word in ("east", "west") if any(word in row["via"] for row in data["routes"])]
    kinds = [{}, {"slower": 1.6}, {"start": 3}, {"end": 4, "slower": 2}]
    risks = [
        {
            "id": f"r{n}",
            "chance": rng.choice([0.03, 0.3]),
            "via": rng.choice(["", *words]),
            **rng.choice(kinds),
        }
        for n in range(rng.choice([1, 3, 7]))
    ]
    return data | {"risks": risks}


def test_the_outside_player_agrees_on_the_mean_and_the_worst_tenth(shared, monkeypatch):
    monkeypatch.setattr(sys, "path", [str(shared / "tools"), *sys.path])
    play, runs = runpy.run_path(shared / "tools" / "play_plan.py")["play"], 20_000
    for seed in range(60):
        result = solved(hadr.Scenario.from_dict(data := risky(seed)), 300)
        theirs = play(data, result.to_dict(), runs)
        assert not theirs["violations"], seed
        error = math.hypot(theirs["standard_error"], result.standard_error)
        assert theirs["reliability"] == pytest.approx(result.reliability, abs=4 * error + 1e-3), seed
        below = (result.bad_day - hadr.simulate(result.scenario, result, runs=runs).outcomes).clip(0)
        error = math.sqrt(2 / runs) * below.std() / 0.1
        assert theirs["worst_tenth"] == pytest.approx(result.worst_tenth, abs=4 * error + 1e-3), seed
