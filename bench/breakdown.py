"""How quickly and how steadily `hadr replan` answers when one vehicle breaks down for good.

Run `python -m bench.breakdown [SCENARIO]`. Each unit that has trips breaks down in turn, half-way through its
first trip. The time is that of the whole command, start-up and files included.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import hadr
from bench.named import scenario_named
from hadr.model.problem import routes_of
from hadr.operation.standing import STEADY


class Answer(NamedTuple):
    seconds: float
    kept: float  # per cent of the other units' trips of the next STEADY hours
    untouched: float  # the same, with their loads too
    gain: float  # points over carrying on


def answer(folder: Path, plan: hadr.Plan, trip: hadr.Trip, now: float) -> Answer:
    event = {"time": now, "event": "down", "id": f"{trip.vehicle}#{trip.unit}"}
    (folder / "events.json").write_text(json.dumps([event]), encoding="utf-8")
    command = ["replan", "scenario.json", "plan.json", "events.json", "--now", str(now), "--json"]
    began = time.perf_counter()
    ran = subprocess.run(
        [sys.executable, "-m", "hadr", *command], cwd=folder, capture_output=True, check=True
    )
    seconds = time.perf_counter() - began
    new: dict[str, Any] = json.loads(ran.stdout)
    others = {
        t.id
        for t in plan.trips
        if now <= t.depart <= now + STEADY and (t.vehicle, t.unit) != (trip.vehicle, trip.unit)
    }
    kept = others & set(new["kept"])
    shares = (
        100 * len(trips) / len(others) if others else 100 for trips in (kept, kept - set(new["reloaded"]))
    )
    return Answer(seconds, *shares, new["reliability"] - new["reliability_carrying_on"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", default="field-24-1")
    scenario = scenario_named(parser.parse_args().scenario)
    result = hadr.solve(scenario, iterations=50_000)
    latest_first = sorted(result.plan.trips, key=lambda trip: -trip.depart)
    firsts = {(trip.vehicle, trip.unit): trip for trip in latest_first}.values()
    means = {route["id"]: route["mean"] for route in routes_of(scenario)}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        hadr.convert(scenario, folder / "scenario.json")
        hadr.write_plan(result, folder / "plan.json")
        answers = [answer(folder, result.plan, trip, trip.depart + means[trip.route] / 2) for trip in firsts]
    print(f"{len(answers)} breakdowns, {len(result.plan.trips)} trips, R = {result.reliability:.2f}\n")
    print("| | Least | Median | Most |\n|---|---|---|---|")
    titles = (
        "Seconds",
        "Other trips of the next day kept, %",
        "Kept with the same load, %",
        "Points over the continued plan",
    )
    for title, values in zip(titles, zip(*answers, strict=True), strict=True):
        print(f"| {title} | {min(values):.1f} | {statistics.median(values):.1f} | {max(values):.1f} |")


if __name__ == "__main__":
    main()
