"""Finds the scenario that a name on a benchmark's command line means."""

import re
from pathlib import Path

import hadr
from bench import families


def scenario_named(name: str) -> hadr.Scenario:
    """Return a file, a generated FAMILY-VEHICLES-SEED or a bundled example."""
    if Path(name).suffix:
        return hadr.read(name)
    if generated := re.fullmatch(r"([a-z]+)-(\d+)-(\d+)", name):
        return hadr.Scenario.from_dict(families.make(generated[1], int(generated[2]), int(generated[3])))
    return hadr.example(name)
