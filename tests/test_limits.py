"""Input past a stated limit is refused by name. `python -m bench.limits` measures how quickly."""

import itertools
from pathlib import Path

import pytest

import hadr
from hadr import limits
from tests.support.oversized import OVERSIZED


@pytest.mark.parametrize("what", OVERSIZED)
def test_the_refusal_names_the_limit(what, cli, tmp_path):
    limit, write = OVERSIZED[what]
    (fault,) = cli("check", write(tmp_path), status=2).stderr.splitlines()
    assert f" {limit:,}" in fault


@pytest.mark.parametrize("what", OVERSIZED)
def test_the_manual_states_the_limit(what):
    pages = [Path(__file__).parents[1] / "docs" / name for name in ("model.md", "files.md")]
    assert any(f"| {OVERSIZED[what][0]:,} |" in page.read_text(encoding="utf-8") for page in pages)


def test_rows_without_end_are_refused():
    with pytest.raises(hadr.InputError, match="nodes has more than 250,000 rows"):
        hadr.Scenario(nodes=itertools.repeat({"id": "A"}))


def test_a_scenario_at_the_limits_is_planned(case1_data):
    case1_data["settings"]["max_legs"] = limits.MAX_LEGS
    for vehicle in case1_data["vehicles"]:
        vehicle |= {"count": limits.COUNT, "max_trips": limits.MAX_TRIPS}
    for need in case1_data["demand"]:
        need["deadline"] = limits.HORIZON
    result = hadr.solve(hadr.Scenario.from_dict(case1_data), iterations=200)
    assert result.reliability == pytest.approx(100, abs=1e-5)
    assert result.cost == 3
