"""The time and memory for a full matrix of travel times, by the form in which it is given.

Run `python -m bench.matrix [PLACES]`. Each try is a process of its own. Peak memory is read from /proc, so
this needs Linux.
"""

import pickle
import re
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import hadr

TRIES = 3  # of which the quickest counts
Step = Callable[[], object]


def places(count: int) -> hadr.Scenario:
    ids = [f"p{number}" for number in range(count)]
    return hadr.Scenario(
        settings={"format": "hadr-scenario/1"},
        commodities=[{"id": "kit"}],
        nodes=[{"id": name} for name in ids],
        stock=[{"node": "p0", "commodity": "kit", "quantity": count}],
        demand=[{"node": name, "commodity": "kit", "quantity": 1, "deadline": 6} for name in ids[1:]],
        vehicles=[{"id": "van", "base": "p0", "count": count // 20, "max_weight": 20, "max_stops": 20}],
    )


def square(count: int) -> Any:
    """Return a data frame in which no two times are the same."""
    import numpy as np
    import pandas as pd

    random, ids = np.random.default_rng(0), [f"p{number}" for number in range(count)]
    points = random.uniform(0, 3, (count, 2))
    hours = np.linalg.norm(points[:, None] - points, axis=2) * random.uniform(1, 1.1, (count, count))
    return pd.DataFrame(hours, ids, ids)


def long(count: int) -> Any:
    rows = (
        square(count).rename_axis(index="from").reset_index().melt("from", var_name="to", value_name="mean")
    )
    return rows[rows["from"] != rows["to"]]


def from_rows(count: int, folder: Path) -> Step:
    scenario, rows = places(count), long(count)
    return lambda: hadr.compile(scenario.replace(routes=rows))


def from_square(count: int, folder: Path, in_a_file: bool) -> Step:
    scenario, table, routes = places(count), folder / "times.csv" if in_a_file else square(count), hadr.routes
    return lambda: hadr.compile(routes(scenario, table=table).scenario)


def from_file(count: int, folder: Path, name: str) -> Step:
    return lambda: hadr.compile(hadr.read(folder / name))


def what_if(count: int, folder: Path, **changes: Any) -> Step:
    return partial(hadr.compile(hadr.read(folder / "csv")).replace, **changes)


def pickled(count: int, folder: Path) -> Step:
    problem = hadr.compile(hadr.read(folder / "csv"))
    return lambda: pickle.loads(pickle.dumps(problem))


def written(count: int, folder: Path, name: str) -> Step:
    return partial(hadr.convert, hadr.read(folder / "csv"), folder / name)


STEPS: dict[str, Callable[[int, Path], Step]] = {
    "Compile from a data frame of rows": from_rows,
    "Compile from a square data frame": partial(from_square, in_a_file=False),
    "Compile from a square CSV file": partial(from_square, in_a_file=True),
    "Compile from a folder of CSV files": partial(from_file, name="csv"),
    "Compile from a JSON file": partial(from_file, name="scenario.json"),
    "Replace one demand": partial(what_if, demand={"demand-1": 2}),
    "Replace one travel time": partial(what_if, routes={"route-1": 2}),
    "Pickle and load": pickled,
    "Write CSV files": partial(written, name="again"),
    "Write JSON": partial(written, name="again.json"),
}


def write_files(count: int, folder: Path) -> None:
    scenario = places(count).replace(routes=long(count))
    for name in ("csv", "scenario.json"):
        hadr.convert(scenario, folder / name)
    square(count).to_csv(folder / "times.csv")


def measured(name: str, count: int, folder: Path) -> tuple[float, float]:
    """Return the processor seconds of a step, and the peak megabytes of the process, with its input."""
    step = STEPS[name](count, folder)
    began = time.process_time()
    step()
    seconds = time.process_time() - began
    peak = re.findall(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text(encoding="utf-8"))
    return seconds, int(peak[0]) / 1000


def apart(work: Callable[..., Any], *arguments: object) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def main() -> None:
    count = int(sys.argv[1]) if sys.argv[1:] else 1000
    with tempfile.TemporaryDirectory() as folder:
        apart(write_files, count, Path(folder))
        rows = {name: min(apart(measured, name, count, Path(folder)) for _ in range(TRIES)) for name in STEPS}
    first, _ = next(iter(rows.values()))
    print(
        f"| {count:,} places, {count * (count - 1):,} routes | Seconds | Ratio | Peak MB |\n|---|--:|--:|--:|"
    )
    for name, (seconds, megabytes) in rows.items():
        print(f"| {name} | {seconds:.2f} | {seconds / first:.1f} | {megabytes:.0f} |")


if __name__ == "__main__":
    main()
