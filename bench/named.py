"""Finds the scenario that a name on a benchmark's command line means: a file, an example or FAMILY-SIZE-SEED.

`python -m bench.named NAME` prints it as JSON. The size counts vehicles in bench.families, and otherwise:

    valley  villages: one hub and one day, with pickups, trucks and helicopters that make rounds
    plain   villages: the same with straight ways made from `speed`
    relay   villages: a port, hubs and two days, with transfers and helicopters that change hub
    month   days of daily need behind two hubs
    goods   kinds of goods, as on a pharmacy's list
    isles   places, far more than ten helicopters can serve

Published figures rest on these very scenarios, so the order of the random draws must not change.
"""

import argparse
import json
import re
import sys
from pathlib import Path

import hadr
from bench import families
from bench.families_lists import goods, isles, month
from bench.families_villages import plain, relay, valley

FAMILIES = families.FAMILIES | {
    family.__name__: family for family in (valley, plain, relay, month, goods, isles)
}


def make(family: str, size: int, seed: int) -> families.Tables:
    """Return the scenario FAMILY-SIZE-SEED of any family in its JSON form."""
    return families.make(family, size, seed, FAMILIES)


def scenario_named(name: str) -> hadr.Scenario:
    if Path(name).suffix:
        return hadr.read(name)
    if generated := re.fullmatch(r"([a-z]+)-(\d+)-(\d+)", name):
        return hadr.Scenario.from_dict(make(generated[1], int(generated[2]), int(generated[3])))
    example = hadr.example(name)  # as a timetable, like the families
    return example.replace(
        settings=example.to_dict()["settings"] | {"orders": "timetable", "thrift": 0, "grace": 0}
    )


def with_seconds(entries: list[str], seconds: float) -> list[tuple[str, float]]:
    """Return each name with its time limit. An entry is NAME, which gets `seconds`, or NAME:SECONDS."""
    found = [re.fullmatch(r"(.*):([\d.]+)", entry) for entry in entries]
    return [
        (it[1], float(it[2])) if it else (entry, seconds) for entry, it in zip(entries, found, strict=True)
    ]


def timed_scenarios(description: str | None) -> list[tuple[str, float]]:
    """Return the names and time limits on a command line of SCENARIO[:SECONDS] ... and `--seconds`."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("scenarios", nargs="+")
    parser.add_argument("--seconds", type=float, default=10)
    options = parser.parse_args()
    return with_seconds(options.scenarios, options.seconds)


if __name__ == "__main__":
    print(json.dumps(scenario_named(sys.argv[1]).to_dict(), indent=1))
