"""How soon each command ends after Ctrl-C on large input: `python -m bench.ctrl_c [SCENARIO ...]`.

Each command runs twice at the same time, on one thread each. One gets SIGINT just after the input has been
read, and the other later. A cell has the greater of the seconds from the signal to the exit, with all output.
It has a dash if the command had ended by itself both times.
"""

import argparse
import json
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import hadr
from bench.named import scenario_named
from bench.time_limits import SCENARIOS

MOMENTS = (0.2, 1.4)  # seconds after the input has been read
PATIENCE = 60  # seconds
SEARCH = "--threads 1 --time-limit 600"
COMMANDS = {
    "`solve`": f"solve scenario.json -o OUT.json {SEARCH}",
    "To a workbook": f"solve scenario.json -o OUT.xlsx {SEARCH}",
    "From bare trips": f"solve scenario.json --start-from bare.json --iterations 0 -o OUT.json {SEARCH}",
    "`check` of them": "check scenario.json bare.json",
    "`explain`": f"explain scenario.json plan.json {SEARCH}",
    "`report`": f"report scenario.json plan.json -o OUT.html {SEARCH}",
    "`frontier`": f"frontier scenario.json {SEARCH}",
    "`replan`": f"replan scenario.json plan.json events.csv --now 0 -o OUT.json {SEARCH}",
    "`simulate`": "simulate scenario.json plan.json --runs 10000000 --threads 1",
}
READING = "import hadr; scenario = hadr.read('scenario.json'); hadr.read_plan('plan.json', scenario)"


def write_input(name: str, folder: Path) -> None:
    scenario = scenario_named(name)
    plan = hadr.solve(scenario, time_limit=1.5).plan
    (folder / "scenario.json").write_text(json.dumps(scenario.to_dict()), encoding="utf-8")
    hadr.write_plan(plan, folder / "plan.json")
    hadr.write_plan(hadr.Plan(plan.trips), folder / "bare.json")
    broken = f"{plan.trips[0].vehicle}#{plan.trips[0].unit}"
    (folder / "events.csv").write_text(f"time,event,id\n0,down,{broken}\n", encoding="utf-8")


def seconds_to_read(folder: Path) -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", READING], cwd=folder, check=True)
    return time.perf_counter() - began


def seconds_to_stop(command: str, folder: Path, moment: float) -> float | None:
    """Return the seconds from a signal at this moment to the exit, or None if the command ended before."""
    words = [sys.executable, "-m", "hadr", *command.replace("OUT", f"out-{moment:.1f}").split()]
    process = subprocess.Popen(words, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        process.wait(moment)
        seconds = None
    except subprocess.TimeoutExpired:
        began = time.perf_counter()
        process.send_signal(signal.SIGINT)
        process.wait(PATIENCE)
        seconds = time.perf_counter() - began
    finally:
        process.kill()
    if process.returncode not in (0, 130, -signal.SIGINT):
        raise SystemExit(f"hadr {command} exited with {process.returncode}")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=SCENARIOS)
    names = parser.parse_args().scenarios
    signal.signal(signal.SIGINT, signal.default_int_handler)  # or a background job would pass on ignoring it
    print("| Scenario |", *(f"{title} |" for title in COMMANDS))
    print("|---|" + "--:|" * len(COMMANDS))
    for name in names:
        with tempfile.TemporaryDirectory() as temporary, ThreadPoolExecutor(len(MOMENTS)) as pool:
            write_input(name, folder := Path(temporary))
            reading, cells = seconds_to_read(folder), []
            for command in COMMANDS.values():
                taken = pool.map(partial(seconds_to_stop, command, folder), [reading + m for m in MOMENTS])
                worst = max(filter(None, taken), default=None)
                cells.append("- |" if worst is None else f"{worst:.1f} |")
            print(f"| `{name}` |", *cells, flush=True)


if __name__ == "__main__":
    main()
