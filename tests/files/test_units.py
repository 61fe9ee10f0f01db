"""A unit that the user can see is converted or refused, wherever it stands."""

import pytest

import hadr
from hadr.columns import EVENTS
from hadr.files.tables import read_rows

ROUTES = ["from", "to", "mean", "cost", "passable"]
DEMAND = "node,commodity,quantity,deadline\nA,water,40,6\n"
IN_KG = "id,unit\nwater,kg\nfood,\nshelter,\nhygiene,\nmedical,\n"


@pytest.mark.parametrize(
    ("code", "hours"),
    [
        ('0 "min"', 0.5),
        ("0\\ \\m\\i\\n", 0.5),
        ("0 min", 0.5),
        ('0.0" days"', 720),
        ('General" days"', 720),
        ('#,##0.00_ "jours";[Red]-0', 720),
        ('[=1]0" day";0" days"', 720),
        ('0 "sec"', 30 / 3600),
        ('0 "h"', 30),
        ('"ca. "0" Std."', 30),
        ("0.00_%", 30),
        ("[Blue]0.0E+00", 30),
        ('_(* #,##0.00_);_(* \\(#,##0.00\\);_(* "-"??_);_(@_)', 30),
    ],
)
def test_a_unit_of_time_in_a_format_is_converted(read_sheet, code, hours):
    assert read_sheet("routes", [ROUTES, ["S", "D", 30]], {"C2": code}).routes[0]["mean"] == hours


@pytest.mark.parametrize(
    ("cell", "code", "column", "value"),
    [
        ("D2", "0_%", "cost", 80),
        ("D2", '"$"#,##0.00" per trip"', "cost", 80),
        ("D2", '[$$-409]0.0,"K"', "cost", 80),
        ("D2", '0 "FCFA"', "cost", 80),
        ("E2", '0"%"', "passable", 0.8),
    ],
)
def test_a_format_does_not_change_what_it_does_not_show(read_sheet, cell, code, column, value):
    row = ["S", "D", 1, 80, 80 if cell == "E2" else 1]
    assert read_sheet("routes", [ROUTES, row], {cell: code}).routes[0][column] == value


@pytest.mark.parametrize(
    ("formats", "message"),
    [
        ({"C2": '0" weeks"'}, "row 2 .*mean is 2 weeks, as its format shows it"),
        ({"C2": '"Day "0'}, "mean is Day 2, as its format shows it"),
        ({"D2": "[$$-409]#,##0", "D3": "#,##0\\ [$MZN]"}, r"row 3: .* in 'MZN'.*row 2: .* in '\$'"),
        ({"D2": "€0", "D3": '0" Ksh"'}, "Give all money in one unit"),
        ({"D2": '"$"0" million"'}, "Write each number in full"),
    ],
)
def test_a_format_that_would_change_the_meaning_is_refused(read_sheet, formats, message):
    with pytest.raises(hadr.InputError, match=message):
        read_sheet("routes", [ROUTES, ["S", "D", 2, 500], ["D", "F", 2, 6400]], formats)


@pytest.mark.parametrize("code", ['0 "t"', '0.0," t"', '0 "quintals"'])
def test_a_weight_in_a_format_must_agree_with_a_typed_one(read_sheet, code):
    rows = [["id", "base", "max_weight"], ["plane", "S", "500 kg"], ["lorry", "D", 4], ["truck", "F", 1]]
    with pytest.raises(hadr.InputError, match="row 3: max_weight is said to be in"):
        read_sheet("vehicles", rows, {"C3": code})


def test_a_total_in_a_currency_format_is_still_a_total(read_sheet):
    rows = [ROUTES, ["S", "D", 2, 5], ["Total", None, None, 5]]
    assert len(read_sheet("routes", rows, {"D2": '"$"0', "D3": '"$"0'}).routes) == 1


def test_a_merged_heading_holds_for_the_columns_that_it_spans(read_sheet):
    rows = [[None, None, "Travel time (days)"], ["from", "to", "x_a", "x_b", "mean"], ["S", "D", 1, 1, 2]]
    assert read_sheet("routes", rows, merged=["C1:D1"]).routes[0]["mean"] == 2
    with pytest.raises(hadr.InputError, match="cell C1: mean is said to be in 'days'"):
        read_sheet("routes", rows, merged=["C1:E1"])


@pytest.mark.parametrize(
    "above",
    [
        ",,Travel time (days),",
        ",,Travel time [min],",
        ",,minutes,",
        ",,Travel days,",
        ',,"Time (in weeks, one way)",',
        ",Durée en jours,,",
        "All times are in minutes.,,,",
        ",,(days),\n,,Travel time,",
    ],
)
def test_a_heading_in_another_unit_than_hours_is_refused(read_csv, above):
    table = f"{above}\nfrom,to,mean,sd\nS,D,{{0}},{{0}}\n"
    with pytest.raises(hadr.InputError, match=r"cell [A-C]1: mean is said to be in"):
        read_csv(routes=table.format(2))
    assert read_csv(routes=table.format("90 min")).routes[0]["mean"] == 1.5


@pytest.mark.parametrize(
    "above",
    [
        ",,Travel time (h),",
        "Routes for the next 7 days,,,",
        "Route(s) (day 3) (second draft) (WFP),,,",
        "Plan for the coming days,,,",
        "Changes in week 12,,,",
        "Valid,next week,,",
        "A,B,C,D",
        "Times in days,,,\n,,Hours,",
    ],
)
def test_a_title_that_names_no_unit_changes_nothing(read_csv, above):
    routes = f"{above}\nfrom,to,mean,sd,cost\nS,D,2,1,4\n"
    assert read_csv(routes=routes, settings="setting,value\nbudget,$9\n").routes[0]["mean"] == 2


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"demand": DEMAND.replace("quantity", "quantity (t)")}, "all quantities of water in one unit"),
        ({"demand": "Needs in tonnes\n" + DEMAND}, "cell A1: quantity is said to be in 'tonnes'"),
        ({"demand": "node,commodity,quantity,deadline,Unit\nA,water,4,6,MT\n"}, "quantity .* in 'MT'"),
        ({"demand": DEMAND.replace("40", "4 t")}, "quantity .* in 't'"),
        ({"demand": DEMAND.replace("40", "4 kits")}, "not a number"),
        ({"demand": DEMAND.replace("quantity", "quantity (pallets)")}, "water is counted in 'kg'"),
        (
            {"settings": "setting,value\nweight_unit,kg\n", "vehicles": "id,base,max_weight\na,F,4 t\n"},
            "weight_unit is 'kg'",
        ),
        ({"demand": DEMAND.replace("quantity", "quantity ('000)")}, "Write each number in full"),
        ({"demand": DEMAND.replace("\n", "\n,,,(weeks)\n", 1)}, "deadline .* in 'weeks'"),
        ({"settings": "setting,value,unit\nlate_tolerance,2,days\n"}, "late_tolerance .* in 'days'"),
        (
            {"settings": "setting,value\nbudget,$9\n", "routes": ",,,Cost MZN\nfrom,to,mean,cost\nS,D,1,2"},
            "Give all money in one unit",
        ),
    ],
)
def test_a_unit_that_contradicts_another_is_refused(read_csv, files, message):
    with pytest.raises(hadr.InputError, match=message):
        read_csv(commodities=IN_KG, **files)


@pytest.mark.parametrize(
    ("unit", "cell"), [("kg", "40 kilos"), ("box", "40 boxes"), ("25 kg sack", "40 bags")]
)
def test_a_quantity_may_repeat_its_commoditys_unit(read_csv, unit, cell):
    scenario = read_csv(commodities=IN_KG.replace("kg", unit), demand=DEMAND.replace("40", cell))
    assert scenario.demand[0]["quantity"] == 40


def test_a_log_counts_in_the_scenarios_units(tmp_path):
    (tmp_path / "log.csv").write_text("time,event,id,commodity,quantity (t)\n1,stock,A,water,4\n", "utf-8")
    with pytest.raises(hadr.InputError, match="water is counted in 'kg'"):
        read_rows(tmp_path / "log.csv", EVENTS, [{"id": "water", "unit": "kg"}])


@pytest.mark.parametrize("above", [",,Time (minutes)\nfrom,to,duration", "from,to,duration\n,,min"])
def test_fit_asks_before_it_reads_a_heading_in_minutes(tmp_path, above):
    (tmp_path / "trips.csv").write_text(f"{above}\na,b,90\n", "utf-8")
    with pytest.raises(hadr.InputError, match="Confirm that with --unit"):
        hadr.fit(tmp_path / "trips.csv")
    assert hadr.fit(tmp_path / "trips.csv", unit="minutes").fits[0].hours == (1.5,)


@pytest.mark.parametrize("name", ["Unloading (who)", "unloading (min)", "open_hours", "stops"])
def test_a_column_that_was_the_users_own_stays_so(read_csv, name):
    scenario = read_csv(nodes=f"id,{name}\nS,Ana\nD,\nF,\nA,\n")
    assert scenario.to_dict()["nodes"][0] == {"id": "S", name: "Ana"}
