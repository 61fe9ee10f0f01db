"""The processor time to write a plan's workbook: `python -m bench.workbooks [SCENARIO]`.

The last row is what XlsxWriter alone needs for the workbook's values, with no layout, rules or blanks.
"""

import argparse
import io
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import openpyxl
import xlsxwriter

import hadr
from bench.named import scenario_named
from hadr.model.collector import collector_paused

WRITE = """
import sys, time
import hadr

scenario, plan = hadr.read(sys.argv[1]), hadr.read_plan(sys.argv[2])
began = time.process_time()
hadr.write_plan(plan, sys.argv[3], scenario=scenario)
print(time.process_time() - began)
"""


def seconds_to_write(scenario: Path, plan: Path, workbook: Path) -> float:
    workbook.unlink(missing_ok=True)
    return float(subprocess.check_output([sys.executable, "-c", WRITE, scenario, plan, workbook]))


def values_in(workbook: Path) -> list[list[tuple[int, int, object]]]:
    return [
        [(r, c, cell) for r, row in enumerate(sheet.values) for c, cell in enumerate(row) if cell is not None]
        for sheet in openpyxl.load_workbook(workbook, read_only=True)
    ]


@collector_paused()
def seconds_for_values(sheets: list[list[tuple[int, int, object]]]) -> float:
    began = time.process_time()
    with xlsxwriter.Workbook(io.BytesIO(), {"in_memory": True}) as book:
        look = book.add_format({"bold": True})
        for values in sheets:
            sheet = book.add_worksheet()
            for row, column, value in values:
                (sheet.write_string if isinstance(value, str) else sheet.write)(row, column, value, look)
    return time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", default="month-300-1")
    parser.add_argument("--tries", type=int, default=3)
    options = parser.parse_args()
    scenario = scenario_named(options.scenario)
    plan = hadr.solve(scenario, iterations=0).plan
    with tempfile.TemporaryDirectory() as folder:
        files = hadr.convert(scenario, Path(folder, "s.json")), hadr.write_plan(plan, Path(folder, "p.json"))
        values = values_in(hadr.write_plan(plan, workbook := Path(folder, "p.xlsx"), scenario=scenario))
        tries = [
            (seconds_to_write(*files, workbook), seconds_for_values(values)) for _ in range(options.tries)
        ]
    best = [min(seconds) for seconds in zip(*tries, strict=True)]
    names = ["`hadr.write_plan`", f"XlsxWriter alone, {sum(map(len, values)):,} values"]
    print(f"| `{options.scenario}`, {len(plan.trips):,} trips | Seconds | Ratio |\n|---|--:|--:|")
    for name, seconds in zip(names, best, strict=True):
        print(f"| {name} | {seconds:.1f} | {seconds / best[0]:.2f} |")


if __name__ == "__main__":
    main()
