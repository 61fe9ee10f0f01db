"""Names that run from right to left keep their order on sheets and pages, so that arrows point forward."""

import re
from itertools import pairwise
from types import SimpleNamespace

import openpyxl
import pytest

import hadr
from hadr.display import words
from hadr.pages.explanation import ask_text

NAMES = {
    "Arabic": ("بورتسودان", "كسلا", "القضارف"),
    "Hebrew": ("חיפה", "צפת", "עכו"),
    "with numbers": ("مخيم 2", "3 مخيم", "حي (الشمال)"),
    "Arabic digits": ("\u0661\u0660", "\u0662\u0660", "\u0663\u0660"),
    "mixed": ("Port", "كسلا", "Camp 4"),
}
# For each text in the page that has all of the names: are they shown from left to right?
IN_ORDER = """names => {
  const found = [], texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const text = texts.currentNode, starts = names.map(name => text.data.indexOf(name));
    if (starts.includes(-1)) continue;
    const boxes = starts.map((start, n) => {
      const range = new Range();
      range.setStart(text, start);
      range.setEnd(text, start + names[n].length);
      return range.getBoundingClientRect();
    });
    if (boxes[0].width) found.push(boxes.slice(1).every((box, n) => box.left > boxes[n].left));
  }
  return found;
}"""


def round_of(names):
    places = ("P1", "P2", "P3")
    scenario = hadr.Scenario(
        commodities=[{"id": "أرز"}, {"id": "خيام"}],
        nodes=[{"id": place, "name": name} for place, name in zip(places, names, strict=True)],
        stock=[{"node": "P1", "commodity": goods, "quantity": 50} for goods in ("أرز", "خيام")],
        demand=[
            {"node": place, "commodity": goods, "quantity": quantity, "deadline": 9}
            for place in places[1:]
            for goods, quantity in (("أرز", 11), ("خيام", 22))
        ],
        vehicles=[{"id": "شاحنة", "base": "P1", "max_weight": 100, "max_stops": 2}],
        routes=[{"from": a, "to": b, "mean": 2, "passable": 0.9} for a, b in pairwise((*places, "P1"))],
    )
    return scenario, hadr.Plan([hadr.Trip("T1", "شاحنة", 1, None, "P1", "", 0, stops=places[1:])])


@pytest.mark.parametrize("names", NAMES.values(), ids=NAMES)
def test_the_sheets_show_stops_and_cargo_in_order(names, tab, tmp_path):
    scenario, plan = round_of(names)
    workbook = openpyxl.load_workbook(hadr.write_plan(plan, tmp_path / "plan.xlsx", scenario=scenario))
    cells = [str(cell) for sheet in workbook.worksheets[:2] for row in sheet.values for cell in row]
    tab.set_content("".join(f'<p dir="auto">{cell}</p>' for cell in cells))  # as a spreadsheet sets a cell
    assert set(tab.evaluate(IN_ORDER, names[1:])) == {True}
    assert set(tab.evaluate(IN_ORDER, ["11", "22"])) == {True}  # in the order of loading


@pytest.mark.parametrize("names", NAMES.values(), ids=NAMES)
def test_the_report_shows_stops_in_order(names, tab, tmp_path):
    page = hadr.report(*round_of(names), tmp_path / "report.html", asks=0)
    tab.goto(page.as_uri())
    assert set(tab.evaluate(IN_ORDER, names[1:])) == {True}
    assert set(tab.evaluate(IN_ORDER, ["22", "44"])) == {True}  # the need, in the first sentence
    titles = re.findall("<title>([^<\n]*→[^<\n]*)</title>", page.read_text(encoding="utf-8"))
    tab.set_content("".join(f'<p dir="auto">{title}</p>' for title in titles))
    assert set(tab.evaluate(IN_ORDER, names[:2])) == {True}


def test_only_a_name_that_needs_it_gets_marks():
    assert words.in_order(["São Tomé", "काठमाडौं"], 2) == "São Tomé → काठमाडौं"
    name = NAMES["Arabic"][0]
    assert f"\u2068{name}\u2069" in words.in_order([name, "Port"], 2)


def test_a_number_stays_behind_the_name_that_it_follows(tab):
    scenario, _ = round_of(names := NAMES["Arabic"])
    ask = SimpleNamespace(kind="deadline", node="P2", vehicle=None, commodity=None, amount=0.75)
    tab.set_content(ask_text(scenario, ask))
    assert tab.evaluate(IN_ORDER, [names[1], "45"]) == [True]
