"""A file at a limit is read, and one past it is refused by name. bench.limits times the real limits."""

import pytest

import hadr
from hadr import limits
from hadr.files.backdrop import read_backdrop

FORMS = (".json", ".xlsx", "")


def written(folder, form, nodes):
    return hadr.convert(hadr.Scenario(nodes=nodes), folder / f"scenario{form}")


@pytest.mark.parametrize("form", FORMS)
def test_the_limit_on_rows_is_exact(form, tmp_path, monkeypatch):
    path = written(tmp_path, form, [{"id": f"N{number}"} for number in range(50)])
    monkeypatch.setattr(limits, "ROWS", 50)
    assert len(hadr.read(path).nodes) == 50
    monkeypatch.setattr(limits, "ROWS", 49)
    with pytest.raises(hadr.InputError, match="past the limit of 49 rows"):
        hadr.read(path)


@pytest.mark.parametrize(
    ("form", "limit", "message"),
    [
        *((form, "FILE_BYTES", "40 bytes in one file") for form in FORMS),
        *((form, "CELLS", "40 values") for form in FORMS),
        (".xlsx", "SHEET_CELLS", "40 values in one sheet"),
        *((form, "COLUMNS", "40 columns") for form in FORMS),
        (".xlsx", "UNPACKED_BYTES", "40 bytes in an unpacked workbook"),
    ],
)
def test_a_file_past_a_limit_is_refused_by_name(form, limit, message, tmp_path, monkeypatch):
    path = written(tmp_path, form, [{"id": "A"} | {f"x_{number}": 1 for number in range(50)}])
    monkeypatch.setattr(limits, limit, 40)
    with pytest.raises(hadr.InputError, match=message):
        hadr.read(path)


@pytest.mark.parametrize("depth", [limits.JSON_DEPTH, 100_000])
def test_deep_json_is_refused_by_name(depth, tmp_path):
    (tmp_path / "deep.json").write_text('{"nodes": [], "x_deep": ' + "[" * depth + "]" * depth + "}")
    with pytest.raises(hadr.InputError, match="32 levels of nesting"):
        hadr.read(tmp_path / "deep.json")


def outline(points):
    return {"type": "Polygon", "coordinates": [[[125 + n / points, 11 + n % 2] for n in range(points)]]}


def test_a_backdrop_may_have_more_values_than_a_table(save, monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 40)
    (shape,) = read_backdrop(save(outline(100), "coast.geojson")).shapes
    assert shape.lines[0].tolist() == outline(100)["coordinates"][0]


@pytest.mark.parametrize("limit", ["POINTS", "FILE_BYTES"])
def test_a_backdrop_past_a_limit_is_refused_with_the_fix(limit, save, monkeypatch):
    monkeypatch.setattr(limits, limit, 40)
    with pytest.raises(hadr.InputError, match=r"past the limit of 40 .*Clip it .* or simplify it"):
        read_backdrop(save(outline(100), "coast.geojson"))
