"""What is done when the time is already over, and what is not done twice. No test here looks at a clock."""

import gc
from dataclasses import replace

import pytest

import hadr
from bench.named import make
from hadr.analysis.advance import advance
from hadr.cli import time_limit
from hadr.cli.time_limit import Size, seconds_to_search
from hadr.model import evaluation
from hadr.model.collector import collector_paused
from hadr.model.plan import to_core
from hadr.model.problem import problem_of, routes_of
from hadr.pages.explanation import explanation_text
from hadr.reading import rows
from tests.support.operation import PLAN, log, operation


@pytest.fixture(scope="module")
def isles():
    scenario = hadr.Scenario.from_dict(make("isles", 1000, 1))
    return scenario, hadr.solve(scenario, iterations=0, threads=1).plan


def test_causes_that_the_time_limit_leaves_open_are_named_so_and_still_add_up(isles):
    cut = hadr.explain(*isles, time_limit=0)
    assert cut.to_dict()["unfinished"] == ["causes", "trip_limits", "asks"]
    assert cut.causes["not_examined"] > 0
    assert sum(cut.causes.values()) == pytest.approx(100 - cut.reliability)
    text = explanation_text(isles[0], cut)
    assert "before all causes were found" in text
    assert "No single change was found" not in text


def test_a_small_scenario_has_all_its_causes_even_with_no_time():
    whole, cut = (hadr.explain(operation(), PLAN, asks=0, time_limit=limit) for limit in (None, 0))
    assert "unfinished" not in whole.to_dict()
    assert "not_examined" not in cut.causes
    assert cut.deficiencies == whole.deficiencies


def test_a_report_with_no_time_has_every_place_and_says_what_it_lacks(isles, tmp_path):
    page = hadr.report(*isles, tmp_path / "report.html", time_limit=0).read_text(encoding="utf-8")
    assert page.count('<th scope="row">') == 1000 + 1
    assert "before all changes were tested" in page
    assert "None of the changes that were tested" not in page


def test_check_says_when_the_time_limit_cut_the_loading_short(cli, save, monkeypatch):
    monkeypatch.setattr(evaluation, "_LEAST_SECONDS_TO_LOAD", 0)
    hadr.write_plan(hadr.Plan(PLAN.trips), "bare.json")
    scenario = save(operation().to_dict())
    assert "The time limit came" in cli("check", scenario, "bare.json", "--time-limit", "0").stderr
    assert "The time limit came" not in cli("check", scenario, "bare.json").stderr


def test_the_search_leaves_the_time_that_this_machine_needs_to_write(isles, monkeypatch):
    def held(seconds_each, *paths, limit=100):
        monkeypatch.setattr(time_limit, "_seconds_per_row", lambda: seconds_each)
        monkeypatch.setattr(time_limit, "_seconds_per_cell", lambda: seconds_each)
        return limit - seconds_to_search(limit, scenario, likely, paths)

    scenario, plan = isles
    likely = Size.likely(scenario)
    monkeypatch.setattr(time_limit.options, "seconds_left", lambda limit: limit)
    assert all(guess >= real for guess, real in zip(likely[:2], Size.of(plan), strict=False))
    assert 0 < 2 * held(1e-5, "a.json") < held(1e-5, "a.xlsx") < held(1e-5, "a.xlsx", "b.xlsx")
    assert held(2e-5, "a.xlsx") == pytest.approx(2 * held(1e-5, "a.xlsx"))
    assert held(1e-5, "a.xlsx", limit=0.5) == 0.5 * 3 / 4


def test_a_replan_reads_only_the_rows_that_the_log_can_change(isles, monkeypatch):
    scenario, plan = isles
    read, fill = [], rows._TableReader.fill
    monkeypatch.setattr(rows._TableReader, "fill", lambda *given: read.extend(given[1]) or fill(*given))
    events = [{"time": 0, "event": "down", "id": plan.trips[0].vehicle}]
    new = hadr.replan(scenario, plan, events, now=0, time_limit=0)
    assert new.stop_reason == "time_limit"
    assert new.reliability >= new.reliability_carrying_on
    assert 0 < len(read) < 50


@pytest.mark.parametrize("event", [(4, "down", "truck#1"), (1, "closed", operation().routes[1]["id"])])
@pytest.mark.parametrize("now", [4, 30])
def test_the_scenario_of_a_log_is_the_one_that_its_tables_give_when_read_afresh(event, now):
    shared = advance(operation(), PLAN, log(event), now=now).scenario
    fresh = hadr.Scenario.from_dict(shared.to_dict())
    for table in ("settings", "commodities", "nodes", "stock", "demand", "vehicles", "routes"):
        assert getattr(shared, table) == getattr(fresh, table)
    ours, theirs = (
        [(route.origin, route.to, route.opens, route.max_trips) for route in problem_of(each).data.routes]
        for each in (shared, fresh)
    )
    assert ours == theirs
    assert routes_of(shared) == routes_of(fresh)
    ours, theirs = ([(v.routes, v.backwards) for v in problem_of(each).vehicles] for each in (shared, fresh))
    assert ours == theirs


def test_the_kept_translation_of_a_plan_is_neither_stale_nor_shared():
    scenario = operation()
    to_core(scenario, PLAN).shipments = []
    assert len(to_core(scenario, PLAN).shipments) == len(PLAN.shipments) > 1
    assert len(to_core(scenario, replace(PLAN, shipments=PLAN.shipments[:1])).shipments) == 1


def test_the_collector_is_left_as_it_was_found():
    with pytest.raises(hadr.InputError):
        hadr.Scenario(nodes=[{}])
    assert gc.isenabled()
    with collector_paused():
        operation()
        assert not gc.isenabled()
