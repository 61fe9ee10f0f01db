"""The HTML report as a browser shows it, and its short form."""

import re
from dataclasses import replace

import pytest

import hadr
from bench import families
from bench.named import scenario_named
from hadr.display import words
from hadr.display.language import languages
from tests.support.clinics import clinics
from tests.support.scenarios import FIELD_WORK, NOTATION, tiny

DESKTOP, PHONE = 1200, 360
HOSTILE = "<script>document.title='run'</script><img src=x>\"'=cmd()"

# What sticks out of the window, of its cell or of its drawing, and names in a drawing that cover each other.
MISFITS = """() => {
  const misfits = [], box = element => element.getBoundingClientRect();
  if (document.documentElement.scrollWidth > innerWidth) misfits.push('the page scrolls sideways');
  for (const cell of document.querySelectorAll('td, th, li, dd, p'))
    if (cell.scrollWidth > cell.clientWidth + 1) misfits.push('too wide: ' + cell.textContent);
  for (const drawing of document.querySelectorAll('figure svg')) {
    const frame = box(drawing), texts = frame.width ? [...drawing.querySelectorAll('text')] : [];
    const marks = [...drawing.querySelectorAll('.place, .base')].map(box), boxes = texts.map(box);
    const meet = (a, b) =>
      a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 2 && b.top < a.bottom - 2;
    boxes.forEach((a, i) => {
      if (a.left < frame.left - 1 || a.right > frame.right + 1 ||
          a.top < frame.top - 1 || a.bottom > frame.bottom + 1)
        misfits.push('cut off: ' + texts[i].textContent);
      if ([...boxes.slice(i + 1), ...marks].some(b => meet(a, b)))
        misfits.push('covered: ' + texts[i].textContent);
    });
  }
  return misfits;
}"""


@pytest.fixture
def show(tab):
    """Open a file. Afterwards, the page must have raised no error and asked for nothing else."""
    faults, asked, opened = [], [], []
    listeners = {
        "console": lambda message: faults.append(message.text),
        "pageerror": lambda error: faults.append(str(error)),
        "request": lambda request: asked.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def open_file(path, width=DESKTOP):
        opened.append(path.as_uri())
        tab.set_viewport_size({"width": width, "height": 800})
        tab.emulate_media(media="screen")
        tab.goto(path.as_uri())
        return tab

    yield open_file
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert (faults, asked) == ([], opened)


@pytest.fixture
def write(tmp_path):
    return lambda scenario, plan, **options: hadr.report(
        scenario, plan, tmp_path / "report.html", **{"asks": 0, "threads": 1} | options
    )


def solved(scenario):
    return hadr.solve(scenario, iterations=300, threads=1)


@pytest.fixture(scope="module")
def cyclone():
    return solved(hadr.example("cyclone"))


def figure(page, name):
    return page.locator(f"[data-figure={name}]").inner_text()


def texts(page, selector):
    return [
        " ".join(text.split()) for text in page.locator(f"{selector} >> visible=true").all_text_contents()
    ]


def assert_fits(show, path, style="* {}"):
    for width in (DESKTOP, PHONE):
        page = show(path, width)
        page.add_style_tag(content=style)
        for fold in page.locator(".fold input").all():
            fold.check()
        assert page.evaluate(MISFITS) == []
    page = show(path, 703)  # A4 between the margins
    page.add_style_tag(content=style)
    page.emulate_media(media="print")
    assert page.evaluate(MISFITS) == []


@pytest.mark.parametrize("width", [DESKTOP, PHONE])
def test_the_figures_are_the_plan_s(cyclone, write, show, width):
    scenario, plan = cyclone.scenario, cyclone.plan
    page = show(write(scenario, plan, upper_bound=cyclone.upper_bound), width)
    assert figure(page, "reliability") == f"{cyclone.reliability:.1f}"
    assert figure(page, "cost") == f"{cyclone.cost:,.0f}"
    assert figure(page, "trips") == str(len(plan.trips))
    assert figure(page, "bad-day") == f"{hadr.simulate(scenario, plan).bad_day:.1f}"
    assert len(texts(page, "#timeline .trip")) == len(plan.trips)
    lost = sum(map(float, texts(page, "#causes .points")))
    assert lost == pytest.approx(100 - cyclone.reliability, abs=0.4)

    chances = zip(plan.shipments, hadr.evaluate(scenario, plan).chances, strict=True)
    food = sum(shipment.quantity * chance for shipment, chance in chances if shipment.demand.endswith("food"))
    assert texts(page, "#needs .total td")[1] == f"food{food:,.0f} of 7,650"


def test_case_1_reads_as_the_paper_has_it(case1, case1_plan, write, show):
    page = show(write(case1, case1_plan))
    assert texts(page, ".sentence")[0].endswith("sends 100 % and expects 59 % on time, at a cost of 3.")
    assert [section.get_attribute("id") for section in page.locator("section").all()] == [
        *(
            "needs",
            "causes",
            "asks",
            "dependencies",
            "map",
            "timeline",
            "links",
            "trips",
            "bad-day",
            "nothing",
            "fleet",
            "hubs",
            "stock",
        )
    ]
    assert "not to scale" in texts(page, "#map figcaption")[0]
    places = {
        name.text_content(): name.bounding_box()["x"]
        for name in page.locator("#map .wide text:not(.badge text)").all()
    }
    assert sorted(places, key=places.get) == ["S", "D", "F", "A"]
    assert page.locator("#timeline .wide .link").count() == 2
    assert sorted(texts(page, "#links td b")) == ["T1 → T2", "T2 → T3"]


def test_those_who_get_nothing_are_on_top_and_unused_stock_is_listed(case1_data, case1_plan, write, show):
    case1_data["nodes"].append({"id": "B", "name": "Far village"})
    case1_data["demand"].append({"node": "B", "commodity": "water", "quantity": 50, "deadline": 6})
    case1_data["stock"].append({"node": "D", "commodity": "food", "quantity": 7})
    page = show(write(hadr.Scenario.from_dict(case1_data), case1_plan))
    assert texts(page, "#needs tbody th") == ["Far village gets nothing", "A", "All places"]
    assert any(cause.startswith(("No route", "No stock")) for cause in texts(page, "#causes li"))
    assert texts(page, "#stock .left div") == ["D 7 food"]


def test_the_asks_are_those_of_explain(write, show):
    result = solved(hadr.example("starter"))
    asks = hadr.explain(result.scenario, result.plan, asks=2, threads=1).asks
    gains = texts(show(write(result.scenario, result.plan, asks=2)), "#asks .points")
    assert asks
    assert list(map(float, gains)) == pytest.approx([ask.gain for ask in asks], abs=0.05)


def test_the_map_has_north_up_also_across_the_date_line(case1_data, case1_plan, write, show):
    points = {"S": (-17, 178), "D": (-16, 179.5), "F": (-18, -179.5), "A": (-19, -178)}
    for node in case1_data["nodes"]:
        node["lat"], node["lon"] = points[node["id"]]
    page = show(write(hadr.Scenario.from_dict(case1_data), case1_plan))
    marks = page.locator("#map .wide g:has(> .base, > .place)").all()
    boxes = {mark.text_content()[0]: mark.bounding_box() for mark in marks}
    assert sorted(boxes, key=lambda name: boxes[name]["x"]) == ["S", "D", "F", "A"]
    assert sorted(boxes, key=lambda name: boxes[name]["y"]) == ["D", "S", "F", "A"]


@pytest.mark.parametrize("font", ["Arial", "DejaVu Sans", "serif", "monospace"])
def test_nothing_overlaps_or_is_cut_off_in_any_font(cyclone, write, show, font):
    assert_fits(show, write(cyclone.scenario, cyclone.plan), f".hadr {{ font-family: {font} }}")


@pytest.mark.parametrize(("family", "vehicles"), [("region", 120), ("paper", 40)])
def test_nothing_overlaps_or_is_cut_off_in_a_large_plan(write, show, family, vehicles):
    result = solved(hadr.Scenario.from_dict(families.make(family, vehicles, 2)))
    assert_fits(show, write(result.scenario, result.plan))


def test_nothing_overlaps_or_is_cut_off_in_madagascar(shared, write, show):
    result = solved(hadr.read(shared / "scenarios/madagascar-2017.json"))
    assert_fits(show, write(result.scenario, result.plan))


def test_a_round_is_drawn_leg_by_leg_and_stop_by_stop(write, show):
    page = show(write(*clinics()))
    assert page.locator("#map .wide .route title").all_text_contents() == [
        "Main store → Alto, 675 kg",
        "Alto → Baixo, 400 kg",
        "Baixo → Cruz, 200 kg",
    ]
    assert page.locator("#map .wide .return").count() == 1
    assert [page.locator(f"#timeline .wide .{kind}").count() for kind in ("stop", "wait")] == [2, 1]


def test_nothing_overlaps_or_is_cut_off_with_many_rounds(write, show):
    result = solved(scenario_named("valley-100-1"))
    assert_fits(show, write(result.scenario, result.plan))


def test_the_check_of_the_layout_can_fail(case1, case1_plan, write, show):
    page = show(write(case1, case1_plan))
    page.add_style_tag(content="svg text { font-size: 60px !important } h1 { width: 200vw; flex: none }")
    assert {misfit.split(":")[0] for misfit in page.evaluate(MISFITS)} >= {
        "covered",
        "the page scrolls sideways",
    }


def test_a_long_table_is_folded_on_screen_and_printed_whole(case1_data, case1_plan, write, show):
    for number in range(30):
        case1_data["nodes"].append({"id": f"B{number}"})
        case1_data["stock"].append(
            {"id": f"b{number}", "node": f"B{number}", "commodity": "food", "quantity": 1}
        )
        case1_data["demand"].append(case1_data["stock"][-1] | {"deadline": 6})
    local = [hadr.Shipment(f"b{number}", f"b{number}", 1) for number in range(30)]
    plan = replace(case1_plan, shipments=[*case1_plan.shipments, *local])
    page = show(write(hadr.Scenario.from_dict(case1_data), plan))
    assert len(texts(page, "#needs tbody tr")) == 20 + 1
    page.emulate_media(media="print")
    assert len(texts(page, "#needs tbody tr")) == 31 + 1


def test_names_stay_text_whatever_they_hold(write, show):
    names = {
        "Hilltop": HOSTILE,
        "Island": "مخيم النازحين الشمالي",
        "Jetty": "काठमाडौं उपत्यका",
        "Warehouse": "W" * 90,
        "rice": f"<b>{HOSTILE}",
        "boat": f"</svg>{HOSTILE}",
    }
    data = hadr.example("starter").to_dict()
    data["settings"]["name"] = f"</title>{HOSTILE}"
    for row in (row for table in data.values() if isinstance(table, list) for row in table):
        row.pop("name", None)
        row.update({column: names[cell] for column, cell in row.items() if cell in names})
    result = solved(hadr.Scenario.from_dict(data))
    path = write(result.scenario, result.plan, asks=1)
    page = show(path)
    assert page.title() == f"</title>{HOSTILE}"
    assert page.locator("script, img").count() == 0
    assert HOSTILE in texts(page, "#needs tbody th")
    assert names["rice"] in texts(page, "#needs thead bdi")
    assert not re.search("<script|<img", result._repr_html_())
    assert_fits(show, path)


@pytest.mark.parametrize(("emptied", "reliability"), [("vehicles", "0.0"), ("demand", "100.0")])
def test_an_empty_table_gives_a_report(case1, write, show, emptied, reliability):
    path = write(case1.replace(**{emptied: [], "routes": []}), hadr.Plan())
    assert figure(show(path), "reliability") == reliability
    assert not re.search(r"\b(nan|inf|None)\b", path.read_text(encoding="utf-8"))
    assert_fits(show, path)


@pytest.mark.parametrize("scale", [1 / 3600, 1 / 20, 5, 24, 700])
def test_the_timeline_fits_seconds_and_months(case1_data, case1_plan, write, show, scale):
    case1_data["settings"] |= {"start": "2026-03-28 22:40", "timezone": "Europe/Berlin"}
    for row in case1_data["routes"] + case1_data["demand"]:
        row.update({name: row[name] * scale for name in ("mean", "sd", "deadline") if name in row})
    plan = replace(case1_plan, trips=[replace(trip, depart=trip.depart * scale) for trip in case1_plan.trips])
    path = write(hadr.Scenario.from_dict(case1_data), plan)
    assert "Mar" in texts(show(path), "#timeline .wide .strong")[0] or scale > 24
    assert_fits(show, path)


def test_with_events_it_shows_what_is_left_over_all_demand(cli, save, tmp_path, show, case1, case1_plan):
    events = [{"time": 1.4, "event": "arrived", "id": "T1"}, {"time": 4, "event": "arrived", "id": "T2"}]
    files = [save(case1), save(case1_plan, "plan.json"), "--events", save(events, "events.json")]
    cli("report", *files, "--now", 2, "--asks", 0, "-o", "report.html")
    page = show(tmp_path / "report.html")
    assert texts(page, "#under-way td") == ["T2, D → F lorry, left 01:43", "04:13"]  # its mean is 2.5 h
    assert page.locator("#timeline .wide .link").count() == 1

    cli("report", *files, "--now", 4.2, "--asks", 0, "-o", "report.html")
    page = show(tmp_path / "report.html")
    assert texts(page, ".masthead p") == ["Situation on day 1, 04:12"]
    assert (figure(page, "trips"), figure(page, "cost")) == ("1", "3")
    only_last_leg = hadr.evaluate(case1, case1_plan).chances[0]  # of stock that starts at F
    assert figure(page, "reliability") == f"{100 * only_last_leg:.1f}"

    events.append({"time": 5.5, "event": "arrived", "id": "T3"})
    save(events, "events.json")
    cli("report", *files, "--now", 6, "--asks", 0, "-o", "report.html")
    page = show(tmp_path / "report.html")
    assert figure(page, "reliability") == "100.0"
    assert texts(page, "#needs thead th")[2:] == [goods["id"] for goods in case1.commodities]


@pytest.fixture
def brief(cli, save, tmp_path):
    """Write the report after a replan. Alto has its goods, and Dondo is cut off and needs rice too."""
    scenario, plan = clinics()
    second = hadr.Trip("T2", "van", 2, None, "S", "D", 6)
    plan = hadr.Plan([*plan.trips, second], [*plan.shipments, hadr.Shipment("kits", "D", 10, ["T2"])])
    log = [
        {"time": 0, "event": "departed", "id": "T1"},
        {"time": 1, "event": "closed", "id": "D", "note": "<b>flood"},
        {"time": 1.25, "event": "need", "id": "D", "commodity": "rice", "quantity": 4, "until": 30},
        {"time": 1.5, "event": "arrived", "id": "T1", "node": "A"},
    ]
    files = [save(scenario), save(hadr.replan(scenario, plan, log, now=2, iterations=200).plan, "plan.json")]
    options = ["--events", save(log, "log.json"), "--now", 2, "--asks", 0, "-o", "brief.html"]

    def write(language="en"):
        cli("report", *files, *options, "--language", language)
        return tmp_path / "brief.html"

    return write


def test_with_a_log_it_begins_with_what_changed_and_keeps_delivered_apart(brief, show):
    page = show(brief())
    sections = [section.get_attribute("id") for section in page.locator("section").all()]
    assert sections[:3] == ["changed", "to-do", "losses"]
    assert texts(page, "#happened dd") == [
        "Dondo reported a need. 4 bags of rice. Needed by Tue 3 Mar 12:00.",
        "Closed: Dondo. <b>flood",
        "T1 arrived at Alto.",
        "T1 left.",
    ]
    assert set(texts(page, "#losses dt")) == {"Dondo"}
    assert texts(page, "#changed dd")[0].startswith(
        "Cancelled. Its route is closed. van#2, Main store → Dondo"
    )
    assert (
        "So far, 28 % is delivered. With the rest of the plan, 70 % is" in texts(page, ".sentence")[0]
    )  # of 47
    assert texts(page, "#days thead th")[2:] == ["Mon 2 Mar", "Tue 3 Mar"]
    monday = dict(zip(texts(page, "#days tbody th"), texts(page, "#days td:nth-child(3)"), strict=True))
    assert (monday["Alto"], monday["Cruz"]) == ("Mon 2 Mar100 %", "Mon 2 Mar0 % +100 %")


@pytest.mark.parametrize("language", languages())
def test_nothing_overlaps_or_is_cut_off_in_any_language(brief, show, language):
    assert_fits(show, brief(language))


def test_the_command_refuses_what_it_should_not_write(cli, save, tmp_path, case1, case1_plan):
    heavy = replace(case1_plan, shipments=[replace(case1_plan.shipments[0], quantity=1e4)])
    scenario, plan = save(case1), save(case1_plan, "plan.json")
    cli("report", scenario, save(heavy, "heavy.json"), "-o", "report.html", status=1)
    cli("report", scenario, plan, "-o", plan, status=2)
    cli("report", scenario, plan, "-o", "report.pdf", status=2)
    cli("report", scenario, plan, "-o", "missing/report.html", status=2)
    cli("report", scenario, plan, "-o", "report.html", "--now", 3, status=2)
    assert not list(tmp_path.glob("report.*"))


def test_a_result_shows_a_short_form_that_leaves_the_notebook_s_style_alone(cyclone, tmp_path, show):
    notebook = tmp_path / "notebook.html"
    own = '<table id="own"><tr><td>1</td></tr></table>'
    notebook.write_text(f'<meta charset="utf-8">{own}{cyclone._repr_html_()}', encoding="utf-8")
    page = show(notebook)
    assert figure(page, "reliability") == f"{cyclone.reliability:.1f}"
    assert figure(page, "cost") == words.number(cyclone.cost)
    assert len(texts(page, ".hadr tbody tr")) == 10 + 1
    assert page.locator("#own").bounding_box()["width"] < 30


@pytest.mark.parametrize("seed", range(6))
def test_scenarios_with_any_columns_get_a_report_and_sheets(seed, write, tmp_path):
    result = solved(hadr.Scenario.from_dict(tiny(seed, FIELD_WORK + NOTATION, odds=0.6)))
    page = write(result.scenario, result.plan).read_text(encoding="utf-8")
    assert f'"reliability">{result.reliability:.1f}<' in page
    assert not re.search(r"\b(nan|inf|None)\b", page)
    assert hadr.read_plan(hadr.write_plan(result, tmp_path / "plan.xlsx")) == result.plan
