"""The forms in which editors and services write a map."""

import bz2
import gzip

import numpy as np
import pytest

import hadr
from hadr.maps.osm import graph
from tests.maps.roads import row_of, said
from tests.support.extracts import Extract, scenario_at

POINTS = {1: (10, 20), 2: (10, 20.04), 3: (10, 20.05), 4: (10, 20.1), 5: (10.2, 20.05)}
DIRECT, ROUND = (0.22, 11), (0.92, 45.8)  # hours and km
NODES = "".join(f"<node id='{node}' lat='{lat}' lon='{lon}'/>" for node, (lat, lon) in POINTS.items())


def way(number, *nodes, marks="", tags="", located=False):
    at = {node: "lat='{}' lon='{}'".format(*POINTS[node]) if located else "" for node in nodes}
    refs = "".join(f"<nd ref='{node}' {at[node]}/>" for node in nodes)
    return f"<way id='{number}' {marks}>{refs}<tag k='highway' v='primary'/>{tags}</way>"


def around(**how):
    """All the roads but the one from node 2 to node 3."""
    return way(101, 1, 2, **how) + way(103, 3, 4, **how) + way(104, 1, 5, 4, **how)


def between(*places):
    nodes = [{"id": name, "lat": lat, "lon": lon} for name, (lat, lon) in zip("AB", places, strict=True)]
    return scenario_at({"A": None, "B": None}).replace(nodes=nodes)


@pytest.fixture
def read(tmp_path):
    def run(body, name="map.osm", pack=str.encode, root="osm", generator="JOSM", **options):
        (tmp_path / name).write_bytes(pack(f"<{root} version='0.6' generator='{generator}'>{body}</{root}>"))
        return hadr.routes(between(POINTS[1], POINTS[4]), osm=tmp_path / name, **options)

    return run


def figures(drafted):
    return row_of(drafted)["mean"], row_of(drafted)["x_km"]


@pytest.mark.parametrize("marks", ["action='delete'", 'action = "delete"', "visible='false'"])
@pytest.mark.parametrize(
    ("name", "pack"),
    [
        ("map.osm", str.encode),
        ("MAP.OSM", lambda text: text.encode("utf-16")),
        ("map.osm.gz", lambda text: gzip.compress(text.encode())),
        ("map.osm.bz2", lambda text: bz2.compress(text.encode())),
    ],
)
def test_a_deleted_road_is_not_driven(read, marks, name, pack):
    assert figures(read(NODES + around() + way(102, 2, 3, marks="action='modify'"), name, pack)) == DIRECT
    drafted = read(NODES + around() + way(102, 2, 3, marks=marks), name, pack)
    assert figures(drafted) == ROUND and said(drafted, "deleted", "w102")


def test_a_road_is_not_driven_through_a_deleted_point(read):
    node = "<node id='6' action='delete' lat='10' lon='20.045'/>"
    assert figures(read(NODES + node + around() + way(102, 2, 6, 3))) == ROUND


def test_a_deleted_relation_says_nothing_of_its_ferry(read):
    ferry = way(102, 2, 3).replace("k='highway' v='primary'", "k='route' v='ferry'")
    tags = "<tag k='type' v='route'/><tag k='route' v='ferry'/><tag k='motor_vehicle' v='no'/>"
    relation = f"<relation id='9' action='delete'><member type='way' ref='102' role=''/>{tags}</relation>"
    assert figures(read(NODES + around() + ferry + relation)) == (0.83, 11)


def test_what_is_newly_drawn_counts(read):
    new = way(-8, 2, -7, 3, tags="<tag k='bridge' v='yes'/>")
    point = "<node id='-7' action='modify' lat='10.001' lon='20.046'>{}</node>"
    drafted = read(NODES + point.format("") + around() + new)
    assert (figures(drafted), row_of(drafted)["via"], len(drafted.notes)) == (DIRECT, "bridge-w-8", 1)
    assert figures(read(NODES + point.format("") + around() + new, avoid="bridge-w-8")) == ROUND
    assert figures(read(NODES + point.format("<tag k='barrier' v='debris'/>") + around() + new)) == ROUND


def test_of_two_versions_of_a_road_the_later_counts(read):
    old, new = (
        way(102, 2, 3, marks="version='1'"),
        way(102, 2, 3, marks="version='2'", tags="<tag k='hgv' v='no'/>"),
    )
    assert figures(read(NODES + around() + old + new)) == figures(read(NODES + new + old + around())) == ROUND


def test_points_may_be_written_on_the_ways(read):
    roads = around(located=True) + way(102, 2, 3, located=True)
    drafted = read(roads)
    assert figures(drafted) == DIRECT and said(drafted, "gates and fords are unknown", "out body")
    assert (
        figures(read(roads + "<node id='2' lat='10' lon='20.04'><tag k='barrier' v='log'/></node>")) == ROUND
    )


def test_points_that_overpass_gave_without_tags_are_noted(read):
    assert said(read(around() + NODES, generator="Overpass API 0.7"), "gates and fords are unknown")


TIMED_OUT = "<remark> runtime error: Query timed out in &quot;print&quot; at line 4. </remark>"


@pytest.mark.parametrize(
    ("body", "how", "cause"),
    [
        (NODES + around() + TIMED_OUT, {}, "incomplete download.*Query timed out"),
        (TIMED_OUT, {}, "incomplete download"),
        (NODES + around() + "<error>Mismatch in tags key and value size</error>", {}, "incomplete download"),
        (around(), {}, "only roads without their points.*out body"),
        (
            way(1, 1, 2, located=True).replace("ref='1'", "").replace("ref='2'", ""),
            {},
            "where its roads meet",
        ),
        (f"<modify>{NODES}{around()}</modify>", {"root": "osmChange"}, "holds changes"),
        (NODES + around(), {"name": "export.json"}, r"\[out:xml\]"),
        (NODES + around(), {"pack": lambda text: text.encode()[:-20]}, "damaged, incomplete"),
        (
            NODES + around(),
            {"name": "a.osm.gz", "pack": lambda text: gzip.compress(text.encode())[:-9]},
            "damaged",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and "<" not in value else "",
)
def test_a_file_that_is_not_a_whole_map_is_refused_with_the_fix(read, body, how, cause):
    with pytest.raises(hadr.InputError, match=cause):
        read(body, **how)


def test_a_remark_that_is_no_error_does_no_harm(read):
    assert figures(read(f"<remark>Timeout is 25.</remark>{NODES}{around()}<note>no error</note>")) == ROUND


@pytest.mark.parametrize(
    ("end", "start", "joined"),
    [
        ("x180 y-16.8", "x-180 y-16.8", True),
        ("x179.9999999 y-16.8", "x-179.9999998 y-16.80001", True),
        ("x180 y-16.8", "x-180 y-16.81", False),
        ("x180 y-16.8", "x-180 y-16.8 Tbarrier=block", False),
        ("x180 y-16.8 Tbarrier=block", "x-180 y-16.8", False),
    ],
)
def test_a_road_goes_on_across_the_date_line(tmp_path, end, start, joined):
    lines = ["n1 x179.9 y-16.8", f"n2 {end}", f"n3 {start}", "n4 x-179.95 y-16.8"]
    lines += ["w1 Thighway=secondary Nn1,n2", "w2 Thighway=secondary Nn3,n4"]
    (path := tmp_path / "map.opl").write_text("\n".join(lines) + "\n", "utf-8")
    scenario = between((-16.8, 179.9), (-16.8, -179.95))
    if joined:
        assert figures(hadr.routes(scenario, osm=path)) == (0.64, 16)
    else:
        with pytest.raises(hadr.InputError, match="Cut off: B"):
            hadr.routes(scenario, osm=path)


class NarrowIntegers:
    """NumPy as its release 1 is on Windows, where a list of whole numbers becomes 32 bits wide."""

    def __getattr__(self, name):
        return getattr(np, name)

    def array(self, values, **options):
        array = np.array(values, **options)
        return array.astype(np.int32) if not options and array.dtype == np.int64 else array


def test_a_map_with_more_pairs_of_junctions_than_32_bits_hold(draft, monkeypatch):
    monkeypatch.setattr(graph, "np", NarrowIntegers())
    roads, side = Extract(), range(220)
    for k in side:
        roads.way(*((k, j) for j in side)).way(*((j, k) for j in side))
    assert figures(draft(roads, {"A": (219, 200), "B": (210, 219)})) == (0.56, 28)
