"""CSV files as people and their spreadsheets save them."""

import pytest

import hadr
from hadr.files.tables import read_rows

HEADER = "node,commodity,quantity,deadline\n"
ROWS = "A,water,1250,6.2\nF,water,40,7.5\n"
CLEAN = HEADER + ROWS
START = "setting,value\nstart,2026-01-30 00:00\n"


def needs(scenario):
    return [(row["node"], row["commodity"], row["quantity"], row["deadline"]) for row in scenario.demand]


SAME = {
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands points": CLEAN.replace(",", ";").replace(".", ",").replace("1250", "1.250"),
    "thousands commas": CLEAN.replace("1250", '"1,250"'),
    "tabs": CLEAN.replace(",", "\t"),
    "a line that names the separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "a byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "case and spaces": " Node , COMMODITY,Quantity*,Deadline (h)\n a , Water ,1250,6.2\nf,WATER,40,7.5",
    "titles": "Needs; all districts\nExported,2026-01-30\n\n" + CLEAN,
    "HXL tags": HEADER + "#loc,#item,#inneed+total,#date\n" + ROWS,
    "a row of units": HEADER + ",,units,h\n" + ROWS,
    "empty rows and columns": "".join(f",{line.replace(',', ',,')},\n,,,\n" for line in CLEAN.split()),
    "unseen marks in empty cells": CLEAN + "\u200f,\ufeff,,\n",
    "a total": CLEAN + "TOTAL,,1290,\n",
    "two tables pasted together": CLEAN.replace("F,", HEADER + "F,"),
    "durations": CLEAN.replace("6.2", "6:12").replace("7.5", "450 min"),
    "N/A for an optional cell": HEADER.replace("\n", ",priority\n") + ROWS.replace("\n", ",N/A\n"),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_a_saved_file_reads_as_the_clean_one(read_csv, content):
    assert needs(read_csv(demand=content)) == [("A", "water", 1250, 6.2), ("F", "water", 40, 7.5)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER.replace(",", ";") + "A;water;1.250;6", r"row 2 .*Write 1250 or 1\.2500"),
        (HEADER + "A,water,1250,6,2", "row 2 has more cells than the header"),
        ("Title\n\n" + HEADER + "A,water,#VALUE!,6", "demand.csv, row 4 .*quantity is '#VALUE!'"),
        (HEADER + "A,water,N/A,6", "quantity is N/A, but is required"),
        (HEADER + 'A,"water,1250,6', 'row 2: a cell opens with "'),
        (ROWS + HEADER, "row 1 looks like data, but is above the header"),
        (CLEAN.replace("quantity", "quantty"), "needs a column quantity. Is it 'quantty'"),
        (CLEAN.replace("deadline", "deadline,Deadline"), "columns D and E are both deadline"),
        (CLEAN.replace("deadline", "deadline (days)"), "deadline is said to be in 'days'"),
        (CLEAN.replace("water", "wa\0ter"), "line 2: a NUL byte"),
        (b"PK\3\4", "is a workbook under the name of a CSV file"),
        ("", "demand.csv is empty"),
    ],
)
def test_an_unclear_file_is_refused_with_its_cause(read_csv, content, message):
    with pytest.raises(hadr.InputError, match=message):
        read_csv(demand=content)


def test_what_is_left_out_is_noted(read_csv):
    assert read_csv(demand="Needs\n" + CLEAN + "Total,,1290,\n", phones="name\n").notes == (
        "scenario: not a table of a scenario, and not read: phones.csv.",
        "demand.csv, row 1 is above the header, and is left out.",
        "demand.csv, row 5 is a total, and is left out.",
    )


def test_a_misspelt_file_is_not_passed_over(read_csv, tmp_path):
    (tmp_path / "scenario/demand.csv").rename(tmp_path / "scenario/demands.csv")
    with pytest.raises(hadr.InputError, match="Did you mean demand"):
        read_csv()


@pytest.mark.parametrize(("clear", "hours"), [("31/01/2026", 48), ("01/31/2026", -28 * 24)])
def test_a_clear_date_settles_its_column(read_csv, clear, hours):
    scenario = read_csv(settings=START, demand=f"{HEADER}A,water,1,01/02/2026\nA,water,1,{clear}")
    assert [row["deadline"] for row in scenario.demand] == [hours, 24]


@pytest.mark.parametrize("others", ["", "A,water,1,31/01/2026\nA,water,1,01/31/2026"])
def test_day_and_month_are_never_guessed(read_csv, others):
    with pytest.raises(hadr.InputError, match=r"row 2 .*day or the month may come first"):
        read_csv(settings=START, demand=f"{HEADER}A,water,1,01/02/2026\n{others}")


@pytest.mark.parametrize("tags", ["#loc,,", "#loc,Name,", "code,#loc+name,#meta", ",#loc,"])
def test_a_row_with_few_hxl_tags_is_no_place(read_csv, tags):
    nodes = read_csv(nodes=f"id,name,x_note\n{tags}\nS,,\nD,,\nF,,\nA,,\n").nodes
    assert [node["id"] for node in nodes] == list("SDFA")


@pytest.mark.parametrize("row", ["#depot,,", "#1,Ford,#2", "B,Ford,#access"])
def test_a_place_with_a_hash_sign_is_no_row_of_tags(read_csv, row):
    assert len(read_csv(nodes=f"id,name,x_note\n{row}\nS,,\nD,,\nF,,\nA,,\n").nodes) == 5


@pytest.mark.parametrize(
    ("other", "hours"), [("01.02.26 00:00", 48), ("01/31/2026", 48), ("01.31.2026", -28 * 24)]
)
def test_a_date_with_dots_has_the_day_first_unless_another_shows_otherwise(read_csv, other, hours):
    scenario = read_csv(settings=START, demand=f"{HEADER}A,water,1,01.02.2026\nA,water,1,{other}")
    assert scenario.demand[0]["deadline"] == hours


def test_a_row_called_total_is_data_unless_it_adds_up(read_csv):
    nodes = "id,handling\nS,1\nD,1\nF,1\nA,1\nTotal,{}\n"
    assert read_csv(nodes=nodes.format(0.5)).nodes[-1]["id"] == "Total"
    assert read_csv(nodes=nodes.format(4)).nodes[-1]["id"] == "A"


def test_units_beside_numbers_are_taken_off(read_csv):
    scenario = read_csv(
        settings="setting,value\nBudget,2500 USD\n",
        vehicles="id,base,max_weight,speed\ntruck,F,1 500 kg,200 km/h\n",
        routes='from,to,mean,cost\nF,A,2," $1,400.00 "\n',
    )
    assert (scenario.settings["budget"], scenario.routes[0]["cost"]) == (2500, 1400)
    assert (scenario.vehicles[0]["max_weight"], scenario.vehicles[0]["speed"]) == (1500, 200)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"vehicles": "id,base,max_weight\na,F,500 kg\nb,F,4 t\n"}, r"row 3: .* in 't'.*row 2: .* in 'kg'"),
        (
            {"commodities": "id,weight (kg)\nwater,1\n", "vehicles": "id,base,Max weight [MT]\na,F,4\n"},
            "Give all weight in one unit",
        ),
        ({"settings": "setting,value\nbudget,€9\n", "routes": "from,to,mean,cost\nF,A,2,MZN 4"}, "all money"),
        ({"settings": "setting,value\nbudget,$ -\n"}, "budget is .* not a number"),
        ({"vehicles": "id,base,max_weight,speed (knots)\na,F,4,120\n"}, "hadr reads km/h"),
    ],
)
def test_units_that_disagree_are_refused(read_csv, files, message):
    with pytest.raises(hadr.InputError, match=message):
        read_csv(**files)


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("hxl/haiti-camps", 352),
        ("hxl/somalia-drought-by-cluster", 74),
        ("hxl/somalia-food-insecurity", 74),
        ("nepal/volunteer-missions", 1114),
    ],
)
def test_published_tables_give_their_rows_and_no_others(shared, name, rows):
    assert len(read_rows(shared / "data" / f"{name}.csv")) == rows
