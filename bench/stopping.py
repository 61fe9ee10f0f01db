"""How closely `hadr solve` keeps to its time limit, and how soon it ends after a signal.

Run `python -m bench.stopping`. Each figure is timed from outside the process, and includes writing the plan.
"""

import json
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from bench.families import make

LIMITS = ((0.01, "plan.json"), (2, "plan.json"), (5, "plan.xlsx"))
SIGNAL_AFTER = 5  # seconds


def started(folder: str, seconds: float, output: str) -> subprocess.Popen[bytes]:
    command = ["-m", "hadr", "solve", "scenario.json", "--time-limit", str(seconds), "-o", output]
    quiet = subprocess.DEVNULL
    return subprocess.Popen([sys.executable, *command], cwd=folder, stdout=quiet, stderr=quiet)


def seconds_to_end(process: subprocess.Popen[bytes], status: int) -> float:
    began = time.perf_counter()
    if process.wait() != status:
        raise SystemExit(f"{process.args} exited with {process.returncode}, not {status}")
    return time.perf_counter() - began


def main() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # or a background job would pass on ignoring it
    print("| On region-300-1 | Seconds |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "scenario.json").write_text(json.dumps(make("region", 300, 1)), encoding="utf-8")
        for limit, output in LIMITS:
            seconds = seconds_to_end(started(folder, limit, output), 0)
            print(f"| `--time-limit {limit} -o {output}` | {seconds:.2f} |", flush=True)
        for number, output in (
            (signal.SIGINT, "a.json"),
            (signal.SIGTERM, "b.json"),
            (signal.SIGINT, "c.xlsx"),
        ):
            process = started(folder, 600, output)
            time.sleep(SIGNAL_AFTER)
            process.send_signal(number)
            seconds = seconds_to_end(process, 130)
            print(f"| From {number.name} to the exit, with a {Path(output).suffix} plan | {seconds:.2f} |")


if __name__ == "__main__":
    main()
