"""The report's map with real roads, their credit, and a backdrop."""

import json
import re
from xml.etree import ElementTree

import openpyxl
import pytest
from matplotlib.path import Path

import hadr
from tests.support.extracts import Extract, lon_lat, scenario_at

A, B, BEND = (0, 0), (10, 0), (5, 6)
PLAN = hadr.Plan([hadr.Trip("T1", "truck", 1, None, "A", "B", 0)])


def area(*rings, origin=(30, 0)):
    return {
        "type": "Polygon",
        "coordinates": [[lon_lat(p, origin) for p in (*ring, ring[0])] for ring in rings],
    }


def box(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north)]


@pytest.fixture
def page(tmp_path):
    def write(scenario=None, **options):
        scenario = scenario or hadr.routes(scenario_at({"A": A, "B": B}), speed=30).scenario
        path = hadr.report(scenario, PLAN, tmp_path / "report.html", asks=0, threads=1, **options)
        return re.search(r'<section id="map".*?</section>', path.read_text(encoding="utf-8"), re.DOTALL)[0]

    return write


class Drawing:
    """The wide map, in km from A."""

    def __init__(self, section):
        self.svg = ElementTree.fromstring(re.search(r'class="ground">(<svg.*?</svg>)', section, re.DOTALL)[1])
        base, place = self.svg.find(".//rect[@class='base']"), self.svg.find(".//circle")
        self._west, self._south = float(base.get("x")) + float(base.get("width")) / 2, float(place.get("cy"))
        self._pixels = (float(place.get("cx")) - self._west) / 10

    def points(self, path):
        numbers = list(map(float, re.findall(r"-?\d+\.\d", path.get("d"))))
        pixels = zip(numbers[::2], numbers[1::2], strict=True)
        return [((x - self._west) / self._pixels, (self._south - y) / self._pixels) for x, y in pixels]

    def backdrops(self):
        return [self.points(path) for path in self.svg.iter("path") if "backdrop" in path.get("class", "")]


@pytest.mark.parametrize("origin", [(30, 0), (179.95, -17)])
def test_a_route_follows_its_road_and_openstreetmap_is_credited(page, tmp_path, origin):
    roads = Extract(origin).way(A, BEND, B).write(tmp_path / "map.osm")
    section = page(hadr.routes(scenario_at({"A": A, "B": B}, origin), osm=roads).scenario)
    drawing = Drawing(section)
    line = drawing.svg.find(".//g[@class='route critical']/path")
    assert pytest.approx(BEND, abs=0.03) in drawing.points(line)
    assert min(map(float, re.findall(r"-?\d+\.\d", line.get("d")))) > 0, "the road is within the picture"
    assert "© OpenStreetMap contributors" in section


def test_nobody_is_credited_for_straight_lines(page):
    assert "OpenStreetMap" not in page()


def test_a_backdrop_lies_where_it_belongs_and_its_name_is_text(page, save):
    flood = {"type": "Feature", "properties": {"name": "<script>"}, "geometry": area(box(2, -1, 4, 1))}
    nothing = {"type": "Feature", "properties": {}, "geometry": None}
    section = page(backdrop=save({"type": "FeatureCollection", "features": [flood, nothing]}, "a&b.geojson"))
    (corners,) = Drawing(section).backdrops()
    assert corners[:4] == [pytest.approx(corner, abs=0.03) for corner in box(2, -1, 4, 1)]
    assert "a&amp;b" in section and "<script>" not in section


def test_a_large_border_is_cut_down_to_what_can_be_seen(page, save):
    coast = [(5, y / 10) for y in range(-5000, 5001)]
    (outline,) = Drawing(
        page(backdrop=[save(area([*coast, (-300, 500), (-300, -500)]), "land.json")])
    ).backdrops()
    assert len(outline) < 200
    assert list(Path(outline).contains_points([(4.9, 1), (5.1, 1)])) == [True, False]


def test_a_backdrop_outside_the_map_gets_a_note(page, save, caplog):
    assert not Drawing(page(backdrop=save(area(box(500, 0, 510, 9)), "far.geojson"))).backdrops()
    assert "far lies outside the map" in caplog.text


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("PK\3\4", "is not GeoJSON"),
        (json.dumps(area(box(0, 0, 1, 1)))[:-9], "not valid JSON"),
        ('{"type": "Topology", "objects": {}}', "not GeoJSON with points, lines or areas"),
        ('{"type": "LineString", "coordinates": [[650000, 7800000], [650100, 7800000]]}', "EPSG:4326"),
    ],
)
def test_a_wrong_backdrop_is_refused_with_its_cause(cli, save, tmp_path, content, said):
    (tmp_path / "flood.geojson").write_text(content, encoding="utf-8")
    scenario = save(hadr.routes(scenario_at({"A": A, "B": B}), speed=30).scenario)
    ran = cli(
        "report", scenario, save(PLAN, "plan.json"), "--backdrop", "flood.geojson", "-o", "r.html", status=2
    )
    assert said in ran.stderr


def test_places_that_cover_each_other_get_a_close_up_that_names_them(tmp_path):
    town = {f"Ward {k}": (0.3 * (k % 3), 0.3 * (k // 3)) for k in range(1, 9)}
    pages = []
    for places in ({"A": A, "B": (200, 0)} | town, {"A": A, "B": B}):
        scenario = hadr.routes(scenario_at(places), speed=30).scenario
        pages.append(hadr.report(scenario, PLAN, tmp_path / "r.html", asks=0, threads=1).read_text("utf-8"))
    close_up = re.search(r'<figure class="close-up.*?</figure>', pages[0], re.DOTALL)[0]
    assert set(re.findall(r">([^<>]+)</text>", close_up)) >= {"A", *town} and ">B<" not in close_up
    assert 'class="frame"' in pages[0] and '<figure class="close-up' not in pages[1]


def test_a_trips_page_names_what_a_route_passes_but_not_its_drafted_id(tmp_path):
    roads = Extract().way(A, B, ref="N6").write(tmp_path / "map.osm")
    scenario = hadr.routes(scenario_at({"A": A, "B": B}), osm=roads).scenario
    book = openpyxl.load_workbook(hadr.write_plan(PLAN, tmp_path / "plan.xlsx", scenario=scenario))
    texts = [str(cell) for sheet in book for row in sheet.values for cell in row]
    (route,) = [text for text in texts if "via N6" in text]
    assert "route/A/B" not in route
