"""Files of earlier releases open whole. Those in tests/stored stand for users' files.

Add to them, but never write them again. A release wrote each from made-up data, and its JSON form beside it.
"""

import json

import pytest

import hadr
from hadr.columns import ROUTES
from hadr.files.tables import clean_rows, read_rows
from hadr.maps.speeds import ROAD_SPEEDS
from tests.fuzz_readers import STORED

FORMS = (".json", ".xlsx", "")
LOG_FORMS = (".json", ".xlsx", ".csv")
TABLES = {"fitted-routes": ROUTES, "road-speeds": ROAD_SPEEDS}  # from `fit` and `routes --write-road-speeds`
FILES = sorted(path.name for path in STORED.iterdir() if path.stem not in TABLES)
# These have no JSON form of their own, since they hold just what another has.
SAME_AS = dict.fromkeys(("map-plan", "no-sheets-plan", "one-day-plan"), "rounds-plan")
SAME_AS["events-folder"] = "rounds-events"
# The first release wrote these workbooks and folders with no sign of their format.
UNNAMED = {
    f"{name}-scenario{form}"
    for name in ("drafted", "laws", "one-column", "replanned", "rounds", "under-way", "with-log")
    for form in (".xlsx", "")
}


def document_in(path):
    """A plan's workbook has a sheet for the log, which may be empty, and which has all columns."""
    document = json.loads(path.read_bytes())
    if isinstance(document, dict) and (log := document.pop("events", None)):
        document["events"] = [{name: cell for name, cell in row.items() if cell is not None} for row in log]
    return document


def migrated(document):
    """Return a scenario of the first format with its defaults written out."""

    def once(vehicle):
        return {} if vehicle.keys() & {"trips_per_day", "hours_per_day"} else {"max_trips": 1}

    return document | {
        "format": "hadr-scenario/2",
        "settings": {"orders": "timetable", "thrift": 0, "grace": 0} | document["settings"],
        "commodities": [{"importance": 1} | goods for goods in document["commodities"]],
        "vehicles": [once(row) | {"max_stops": 1} | row for row in document["vehicles"]],
    }


def read(name):
    """Read a stored scenario. One that names no format takes the changelog's upgrade step."""
    scenario = hadr.read(STORED / name)
    if name not in UNNAMED:
        return scenario
    return scenario.replace(settings=scenario.to_dict()["settings"] | {"format": "hadr-scenario/1"})


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", FILES)
def test_stored_files_convert_to_every_form_with_nothing_lost(name, form, tmp_path):
    stem = (STORED / name).stem
    needs_scenario = name == "edited-plan.xlsx"  # to load its edited trip again
    scenario = hadr.read(STORED / "rounds-scenario.json") if needs_scenario else None
    other = hadr.convert(STORED / name, tmp_path / f"other{form}", scenario=scenario)
    expected = document_in(STORED / f"{SAME_AS.get(stem, stem)}.json")
    if isinstance(expected, dict) and expected.get("format") == "hadr-scenario/1":
        expected = expected | {"format": "hadr-scenario/2"} if name in UNNAMED else migrated(expected)
    assert document_in(hadr.convert(other, tmp_path / "as.json")) == expected


@pytest.mark.parametrize("form", LOG_FORMS)
@pytest.mark.parametrize("name", TABLES)
def test_stored_tables_have_all_their_rows(name, form):
    table = TABLES[name]
    found, expected = (
        [{key: cell for key, cell in row.items() if cell is not None} for row in rows]
        for rows in (
            clean_rows(read_rows(STORED / f"{name}{form}", table), table, None),
            json.loads((STORED / f"{name}.json").read_bytes()),
        )
    )
    assert found == expected


@pytest.mark.parametrize(
    ("scenario", "plan", "reliability"),
    [
        ("starter-scenario.xlsx", "starter-plan.xlsx", 84.183872),
        ("replanned-scenario.xlsx", "replanned-plan.xlsx", 99.983261),
        ("under-way-scenario", "under-way-plan", 90.438135),
        ("drafted-scenario.xlsx", "drafted-plan.geojson", 91.641887),
        ("batch-scenario.json", "batch-plan.json", 68.870998),
        ("rounds-scenario.json", "frontier-plan.json", 91.592762),
        ("rounds-scenario.json", "edited-plan.xlsx", 85.478599),
    ],
)
def test_stored_plans_are_worth_what_their_release_said(scenario, plan, reliability):
    scenario = read(scenario)
    evaluation = hadr.evaluate(scenario, hadr.read_plan(STORED / plan, scenario))
    assert (evaluation.violations, evaluation.reliability) == ((), pytest.approx(reliability, abs=1e-3))


@pytest.mark.parametrize(
    ("scenario", "workbook", "now", "version", "received", "lost"),
    [
        ("rounds-scenario.json", "typed-log-plan.xlsx", "2026-03-28 09:30", 2, 12, 3),
        ("rounds-scenario.json", "replanned-plan.xlsx", "2026-03-28 16:00", 3, 32, 2),
        ("rerouted-scenario.json", "rerouted-plan.xlsx", 12, 3, 90, 0),
    ],
)
def test_an_operation_goes_on_from_the_log_in_a_stored_workbook(
    scenario, workbook, now, version, received, lost
):
    scenario, path = hadr.read(STORED / scenario), STORED / workbook
    new = hadr.replan(scenario, hadr.read_plan(path, scenario), path, now=now, iterations=50)
    (balance,) = new.balance.values()
    assert (balance["received"], balance["lost"]) == (received, lost)
    assert new.to_dict()["since_last_plan"]["version"] == version


@pytest.mark.parametrize("form", FORMS)
def test_stored_files_keep_their_meaning(form):
    scenario, plan = hadr.read(STORED / f"scenario{form}"), hadr.read_plan(STORED / f"plan{form}")
    assert [row["deadline"] for row in scenario.demand] == [17, 23.5, 110]  # the clocks go forward an hour
    assert hadr.evaluate(scenario, plan).reliability == pytest.approx(58.048533, abs=1e-6)


@pytest.mark.parametrize("form", FORMS)
def test_stored_rounds_keep_their_meaning(form):
    scenario, plan = (
        read(f"rounds-scenario{form}"),
        hadr.read_plan(STORED / f"rounds-plan{form}"),
    )
    assert [row["deadline"] for row in scenario.demand] == [10, 33, 11]
    evaluation = hadr.evaluate(scenario, plan)
    assert (evaluation.violations, evaluation.reliability) == ((), pytest.approx(85.107878, abs=1e-3))


@pytest.mark.parametrize("form", LOG_FORMS)
def test_the_stored_log_of_rounds_keeps_its_meaning(form):
    """Of T1's 25 bags, 9 + 4 reach A, 7 reach B and 3 come back. A trip outside the plan takes 12 to B."""
    scenario, plan = hadr.read(STORED / "rounds-scenario.json"), hadr.read_plan(STORED / "rounds-plan.json")
    log = STORED / f"rounds-events{form}"
    rice = hadr.replan(scenario, plan, log, now="2026-03-28 15:00", iterations=50).balance["rice"]
    assert (rice["received"], rice["lost"], rice["in_store"]) == (32, 2, 70 - 32 - 2)


@pytest.mark.parametrize("form", FORMS)
def test_stored_flexible_orders_keep_their_meaning(form):
    scenario = hadr.read(STORED / f"flexible-scenario{form}")
    evaluation = hadr.evaluate(scenario, hadr.read_plan(STORED / f"flexible-plan{form}", scenario))
    assert (evaluation.violations, evaluation.reliability) == ((), pytest.approx(93.04, abs=0.2))
