"""A name close to a known one is a slip, unless its cells could not be those of that column."""

import pytest

import hadr
from hadr import Scenario
from hadr.analysis.advance import advance

FORMS = [".json", ".xlsx", ""]


def changed(data, table, cells):
    """A name is a slip only where the table lacks the one that it is close to."""
    data.get("settings", {}).pop("thrift", None)
    for vehicle in data.get("vehicles", ()):
        vehicle.pop("max_stops", None)
    (data[table] if table == "settings" else data[table][-1]).update(cells)
    return data


@pytest.mark.parametrize(
    ("table", "name", "cell", "meant"),
    [
        ("settings", "budjet", 100, "budget"),
        ("settings", "budjet", "2,500 USD", "budget"),
        ("settings", "thrifty", 0.1, "thrift"),
        ("vehicles", "max_stop", 3, "max_stops"),
        ("vehicles", "max_stop", "#REF!", "max_stops"),
        ("vehicles", "drive_from", "7:00", "drives_from"),
        ("vehicles", "unit_nod", "f", "unit_node"),
        ("nodes", "uploading", "30 min", "unloading"),
        ("nodes", "lot", "17°49'S", "lat"),
        ("demand", "open", "2026-03-02 08:00", "opens"),
        ("demand", "repeats", 7, "repeat"),
        ("routes", "pasable", 80, "passable"),
    ],
)
def test_a_slip_is_an_error(case1_data, table, name, cell, meant):
    case1_data["settings"].pop("budget", None)
    with pytest.raises(hadr.InputError, match=f"'{name}' is not a name .* Did you mean {meant}. .*x_{name}"):
        Scenario.from_dict(changed(case1_data, table, {name: cell}))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("table", "name", "cell"),
    [
        ("vehicles", "max_stop", "ask the pilot"),
        ("vehicles", "drive_from", "the north gate"),
        ("vehicles", "unit_code", "WFP-12"),
        ("nodes", "uploading", "slow"),
        ("nodes", "unloading (team)", "Red Cross"),
        ("demand", "open", "yes"),
        ("routes", "coast", "east"),
        ("settings", "taste", "bitter"),
    ],
)
def test_a_column_that_could_not_be_ours_is_kept(case1_data, tmp_path, form, table, name, cell):
    scenario = Scenario.from_dict(changed(case1_data, table, {name: cell}))
    again = hadr.read(hadr.convert(scenario, tmp_path / f"s{form}"))
    rows = getattr(again, table)
    assert (again, (rows if table == "settings" else rows[-1])[name]) == (scenario, cell)
    assert again.notes[0].endswith(f"kept as it is: {name!r}.")


def test_one_cell_that_fits_makes_it_a_slip(case1_data):
    case1_data["vehicles"][0]["max_stop"] = "ask the pilot"
    with pytest.raises(hadr.InputError, match="Did you mean max_stops"):
        Scenario.from_dict(changed(case1_data, "vehicles", {"max_stop": 3}))


@pytest.mark.parametrize("form", FORMS)
def test_a_close_name_beside_the_empty_column_is_kept(case1_data, tmp_path, form):
    case1_data["routes"] = [{"from": "S", "to": "D", "mean": 2, "std": 9, "sd": None, "open": 1, "closes": 5}]
    case1_data["routes"].append({"from": "D", "to": "F", "mean": 2, "opens": None})
    again = hadr.read(hadr.convert(Scenario.from_dict(case1_data), tmp_path / f"s{form}"))
    assert [again.routes[0][name] for name in ("sd", "std", "opens", "open")] == [0.5, 9, None, 1]


def test_a_column_of_ours_with_another_unit_is_refused(read_csv):
    with pytest.raises(hadr.InputError, match="unloading is said to be in 'min'"):
        read_csv(nodes="id,unloading (min)\nS,30\nD,\nF,\nA,\n")


def test_a_reference_is_a_slip_only_if_it_names_an_id(case1, case1_plan, tmp_path):
    row = {"time": 0, "event": "departed", "id": "T1"}
    log = hadr.convert([row | {"mode": "air"}], tmp_path / "log.csv")
    assert any("'mode'" in note for note in advance(case1, case1_plan, log, now=1).notes)
    with pytest.raises(hadr.InputError, match="Did you mean node"):
        advance(case1, case1_plan, [row | {"nod": "S"}], now=1)


def test_a_plan_keeps_a_column_of_answers(case1_plan):
    data = case1_plan.to_dict()
    assert hadr.Plan.from_dict(changed(data, "trips", {"en_route": "yes"})) == case1_plan
    with pytest.raises(hadr.InputError, match="Did you mean end"):
        hadr.Plan.from_dict(changed(data, "trips", {"ends": "D"}))
