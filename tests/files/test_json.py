"""JSON that is at fault, and the schemas that ship."""

import json
from importlib.resources import files

import jsonschema
import pytest

import hadr
from hadr.examples import EXAMPLES
from scripts.write_schemas import schemas
from tests.fuzz_readers import STORED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"nodes": [\n{"id": "A"},\n]}', "line [23], column .*not valid JSON"),
        ('{"nodes": [{"id": "A", "id": "B"}]}', "nodes, row 1: the key 'id' is there twice"),
        ('{"settings": {"budget": NaN}}', "settings, budget is NaN"),
        ('{"settings": {"budget": 1e999}}', "settings, budget is Infinity"),
        ('{"settings": {"budget": ' + "9" * 5000 + "}}", "thousands of digits"),
        (r'{"nodes": [{"id": "\ud83d"}]}', "half of a"),
        ('{"places": []}', "none of a scenario's tables"),
        ("[]", "must be an object"),
    ],
    ids=lambda text: text[:30],
)
def test_faulty_json_is_refused_with_its_place(tmp_path, text, message):
    (tmp_path / "scenario.json").write_text(text)
    with pytest.raises(hadr.InputError, match=message):
        hadr.read(tmp_path / "scenario.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_json_is_read_as_windows_shells_save_it(awkward, tmp_path, encoding):
    (tmp_path / "scenario").write_text(json.dumps(awkward.to_dict(), ensure_ascii=False), encoding)
    assert hadr.read(tmp_path / "scenario") == awkward


def validator(kind):
    schema = json.loads((files("hadr") / "schemas" / f"{kind}.schema.json").read_text("utf-8"))
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


def test_the_shipped_schemas_follow_the_declarations():
    shipped = {file.name: file.read_text("utf-8") for file in (files("hadr") / "schemas").iterdir()}
    assert shipped == schemas(), "run: python -m scripts.write_schemas"


@pytest.mark.parametrize("kind", ["scenario", "plan", "events"])
def test_stored_files_fit_their_schema(kind):
    validator(kind).validate(json.loads((STORED / f"{kind}.json").read_bytes()))


def test_the_examples_fit_the_schema():
    scenario = validator("scenario")
    for name in EXAMPLES:
        scenario.validate(hadr.example(name).to_dict())


@pytest.mark.parametrize(
    "change", [{"passable": 80}, {"mean": -1}, {"to": None}, {"distribution": "even"}, {"max_trips": 1.5}]
)
def test_the_schema_and_the_reader_refuse_the_same_cells(case1_data, change):
    case1_data["routes"][0] |= change
    assert not validator("scenario").is_valid(case1_data)
    with pytest.raises(hadr.InputError):
        hadr.Scenario.from_dict(case1_data)
