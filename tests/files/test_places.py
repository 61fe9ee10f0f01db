"""The names and positions of places, as people type them."""

from datetime import time

import pytest

import hadr
from hadr import Scenario

# ruff: noqa: RUF001


def based_at(node, base):
    return Scenario(nodes=[{"id": node}, {"id": "B"}], vehicles=[{"id": "v", "base": base, "max_weight": 1}])


@pytest.mark.parametrize(
    ("node", "typed"),
    [
        ("\u06a9ابل", "\u0643ابل"),
        ("غزن\u06cc", "غزن\u064a"),
        ("بن\u064a سويف", "بن\u0649 سويف"),
        ("حلب", "حل\u0640\u0640ب"),
        ("خرم\u200cآباد", "خرمآباد"),
        ("مخيم \u0664", "مخيم \u06f4"),
        ("مخيم \u0664", "مخيم 4"),
        ("Ia\u0219i", "IA\u015eI"),
        ("Ta\u02bbizz", "Ta'izz"),
    ],
)
def test_an_id_is_found_from_any_keyboard(node, typed):
    assert based_at(node, typed).vehicles[0]["base"] == node
    assert based_at(typed, node).vehicles[0]["base"] == typed


def test_ids_that_differ_in_such_a_letter_stay_two():
    scenario = Scenario(nodes=[{"id": "عل\u064a"}, {"id": "عل\u0649"}])
    assert "look alike, but count as two" in hadr.check(scenario)[0]


@pytest.mark.parametrize(
    ("node", "typed", "letters"),
    [
        ("Харк\u0456в", "Харкiв", "cyrillic small letter byelorussian-ukrainian i, .* latin small letter i"),
        ("A1", "\u04101", "latin capital letter a, .* cyrillic capital letter a"),
        ("KOS", "K\u039fS", "latin capital letter o, .* greek capital letter omicron"),
    ],
)
def test_a_letter_of_another_script_is_named(node, typed, letters):
    with pytest.raises(hadr.InputError, match=f"Did you mean '{node}'. It has the {letters}"):
        based_at(node, typed)


@pytest.mark.parametrize(
    ("lat", "lon", "position"),
    [
        ("18°32'21\"N", "72°20'06\"W", (18.539167, -72.335)),
        ("18° 32′ 21″ N", "72º 20’ 06’’ w", (18.539167, -72.335)),
        ("N 18 32 21", "-72:20:06", (18.539167, -72.335)),
        ("S17°49.8'", "E031°03,0'", (-17.83, 31.05)),
        ("17.83 S", "31.050E", (-17.83, 31.05)),
        ("-17,830°", "+31.05°", (-17.83, 31.05)),
        ("17.83° South", "-31.05 W", (-17.83, -31.05)),
        ("-0°30'", "0°30'W", (-0.5, -0.5)),
        ("١٧٫٨٣", "\u221231.05", (17.83, -31.05)),
    ],
)
def test_a_position_is_read_as_a_map_shows_it(read_csv, lat, lon, position):
    quoted = ",".join('"{}"'.format(cell.replace('"', '""')) for cell in (lat, lon))
    node = read_csv(nodes=f"id,lat,lon\nS,{quoted}\nD\nF\nA\n").nodes[0]
    assert (node["lat"], node["lon"]) == pytest.approx(position, abs=1e-6)


def test_a_position_means_what_its_format_shows(read_sheet):
    rows = [["id", "lat", "lon"], ["S", 17.83, -31.05], ["D", time(18, 30), 5], ["F"], ["A"]]
    nodes = read_sheet("nodes", rows, {"B2": '0.00"° S"', "C2": '0.00"E";0.00"W"'}).nodes
    assert [(node["lat"], node["lon"]) for node in nodes[:2]] == [(-17.83, -31.05), (18.5, 5)]


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("lat,lon", "72 W,18 N", "its letter must be N or S. Are lat and lon swapped"),
        ("lat,lon", "18 N,72 O", "its letter must be E or W"),
        ("lat,lon", "-18 N,72", "the sign and the letter disagree"),
        ("lat,lon", "18 75 N,72", "below 60"),
        ("lat,lon", "91 N,72", "from -90 to 90"),
        ("lat,lon", "near the river,72", "not an angle such as -17.83"),
        ("lat (°S),lon", "18,72", "south and west as negative"),
    ],
)
def test_an_unclear_position_is_refused(read_csv, header, cells, message):
    with pytest.raises(hadr.InputError, match=message):
        read_csv(nodes=f"id,{header}\nS,{cells}\nD\nF\nA\n")
