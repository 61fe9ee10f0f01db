"""Solves 200 what-ifs on one and two local workers and on a Dask cluster, and compares times and tables.

python -m bench.batch [--example NAME] [--cases N] [--iterations N]
"""

import argparse
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import hadr
from bench.batch_cluster import Cluster
from hadr.files.writing.tables import write_rows


def what_ifs(scenario: hadr.Scenario, count: int) -> list[dict[str, Any]]:
    """Return `count` different cases, each with more or less demand, slower roads and a change of fleet."""
    rng = random.Random(0)
    rows = []
    for number in range(count):
        vehicle = rng.choice(scenario.vehicles)
        changes = [
            {"change": "scale_demand", "value": round(rng.uniform(0.7, 1.5), 3)},
            {"change": "slow_routes", "value": round(rng.uniform(1, 1.5), 3)},
            {"change": "lose_base", "id": vehicle["base"]}
            if number % 4 == 0
            else {"change": "add_vehicles", "id": vehicle["id"], "value": rng.randint(1, 2)},
        ]
        rows += [{"case": f"case-{number}", **change} for change in changes]
    return rows


def run(command: list[str], out: Path, cluster: Cluster | None = None, kill_at: int = 0) -> tuple[float, str]:
    """Return the seconds that the whole command takes, and its table. Kill a worker at that many plans."""
    started = time.perf_counter()
    with subprocess.Popen([*command, "-o", out], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as job:
        if cluster:
            while job.poll() is None and len(list(out.glob("*/*.plan.json"))) < kill_at:
                time.sleep(0.05)
            cluster.kill_a_worker()
    if job.returncode:
        raise SystemExit(f"{' '.join(command)} exited with {job.returncode}")
    return time.perf_counter() - started, (out / "results.csv").read_text("utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--example", default="starter")
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument("--iterations", type=int, default=3000)
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as name:
        folder, scenario = Path(name), hadr.example(arguments.example)
        source, table = folder / "scenario.json", folder / "what-ifs.csv"
        hadr.convert(scenario, source)
        write_rows(what_ifs(scenario, arguments.cases), table, "what_ifs")
        batch = [sys.executable, "-m", "hadr", "batch", str(source), "--what-ifs", str(table)]
        batch += ["--iterations", str(arguments.iterations)]

        runs = {f"{count} local": run([*batch, "--workers", count], folder / count) for count in "12"}
        with Cluster(folder) as cluster:
            batch += ["--scheduler", cluster.address]
            runs["2 on Dask"] = run(batch, folder / "dask")
            runs["2 on Dask, one killed"] = run(batch, folder / "killed", cluster, arguments.cases // 2)
            runs["1 on Dask"] = run(batch, folder / "alone")

    first_seconds, first_table = runs["1 local"]
    print("| Workers | Seconds | Against 1 local | Same table |\n|---|--:|--:|---|")
    for workers, (seconds, results) in runs.items():
        same = "yes" if results == first_table else "NO"
        print(f"| {workers} | {seconds:.1f} | {first_seconds / seconds:.2f} | {same} |")


if __name__ == "__main__":
    main()
