"""Compares the plans of two installs of hadr at the same time limits.

`python -m bench.releases PYTHON` compares this interpreter's hadr with that of another interpreter. With
`--path FOLDER`, the other one imports hadr from there. The two run side by side, each on one thread, and the
checker of the tests scores every plan.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

from bench.compare import SCENARIOS
from bench.compare_runs import judged
from bench.named import scenario_named

SOLVE = """
import json, sys
import hadr

file, limit, seeds = sys.argv[1:]
hadr.solve(hadr.example("case1"), iterations=1)  # imports all that a search needs
results = [hadr.solve(hadr.read(file), time_limit=float(limit), seed=s, threads=1) for s in range(int(seeds))]
print(json.dumps([result.to_dict() for result in results]))
"""


def mean_reliability(python: str, path: str | None, file: Path, limit: float, seeds: int) -> float:
    environment = os.environ | ({"PYTHONPATH": path} if path else {})
    output = subprocess.check_output([python, "-c", SOLVE, file, str(limit), str(seeds)], env=environment)
    scenario = json.loads(file.read_bytes())
    return fmean(judged(scenario, plan).reliability for plan in json.loads(output))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", nargs="?", default=sys.executable)
    parser.add_argument("--path")
    parser.add_argument("--scenarios", nargs="+", default=SCENARIOS, help="FAMILY-SIZE-SEED, or JSON files")
    parser.add_argument("--limits", nargs="+", type=float, default=[1, 5])
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    installs = [(options.python, options.path), (sys.executable, None)]
    print("| Scenario |", *(f"There, {limit:g} s | Here |" for limit in options.limits))
    print("|---|" + "--:|--:|" * len(options.limits))
    for name in options.scenarios:
        with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(len(installs)) as pool:
            file = Path(name if Path(name).suffix else Path(folder, "scenario.json"))
            if not Path(name).suffix:
                file.write_text(json.dumps(scenario_named(name).to_dict()), encoding="utf-8")
            means = [
                pool.submit(mean_reliability, *install, file, limit, options.seeds)
                for limit in options.limits
                for install in installs
            ]
            print(f"| `{Path(name).stem}` |", *(f"{mean.result():.2f} |" for mean in means), flush=True)


if __name__ == "__main__":
    main()
