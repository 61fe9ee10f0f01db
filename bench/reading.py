"""How reading grows with a file, and what a refusal at each limit costs: python -m bench.reading

Each measurement is `hadr.read` in a process of its own. It needs the `resource` module, which Windows lacks.
"""

import io
import json
import multiprocessing
import resource
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from operator import methodcaller
from pathlib import Path
from typing import NamedTuple

import hadr
from hadr.model import limits

SIZES = (10_000, 100_000)
FORMS = {"JSON": ".json", "CSV": "", "workbook": ".xlsx"}


class Reading(NamedTuple):
    seconds: float
    megabytes: float  # the process's peak
    refusal: str


def _read(path: Path) -> Reading:
    read, refusal = hadr.read, ""
    started = time.perf_counter()
    try:
        read(path)
    except hadr.InputError as error:
        refusal = error.faults[0]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Reading(time.perf_counter() - started, peak / 1e6, refusal)


def measure(path: Path) -> Reading:
    # A process that the fork server starts does not inherit this one's peak of memory.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as process:
        return process.submit(_read, path).result()


def write(folder: Path, form: str, rows: int) -> Path:
    """Write a scenario with this many demand rows. One row is repeated, since writing stops at the limit."""
    need = {"node": "A", "commodity": "water", "quantity": 12.5, "deadline": 30, "priority": 2}
    scenario = hadr.Scenario(nodes=[{"id": "A"}], commodities=[{"id": "water"}], demand=[need])
    path = hadr.convert(scenario, folder / f"scenario{FORMS[form]}")
    if form == "JSON":
        path.write_text(json.dumps(scenario.to_dict() | {"demand": [need] * rows}))
    elif form == "CSV":
        header, row = (path / "demand.csv").read_bytes().splitlines(keepends=True)
        (path / "demand.csv").write_bytes(header + row * rows)
    else:
        _change_demand_sheet(path, lambda sheet: _repeated(sheet, rows))
    return path


def _repeated(sheet: bytes, rows: int) -> bytes:
    start, end = sheet.index(b'<row r="2"'), sheet.index(b"</sheetData>")
    row = sheet[start:end]
    for column in (b"", b"A", b"B", b"C", b"D", b"E"):
        row = row.replace(b'r="%s2"' % column, b'r="%s#"' % column)
    return sheet[:start] + b"".join(row.replace(b"#", b"%d" % n) for n in range(2, rows + 2)) + sheet[end:]


def _change_demand_sheet(path: Path, change: Callable[[bytes], bytes]) -> None:
    old = zipfile.ZipFile(io.BytesIO(path.read_bytes()))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name.endswith("sheet5.xml") else old.read(name))


def past_limits(folder: Path) -> Iterator[tuple[str, Path]]:
    for form in FORMS:
        yield f"rows, {form}", write(folder, form, limits.ROWS + 1)
    full_row = b"<row>" + b'<c t="n" s="0"><v>12.5</v></c>' * limits.COLUMNS + b"</row>"
    for name, more in (
        ("unpacked size", b" " * limits.UNPACKED_BYTES),
        ("values, workbook", full_row * (limits.CELLS // limits.COLUMNS)),
    ):
        workbook = write(folder, "workbook", 1)
        _change_demand_sheet(workbook, methodcaller("replace", b"</sheetData>", more + b"</sheetData>"))
        yield name, workbook
    tables = write(folder, "CSV", 1)
    (tables / "demand.csv").write_text(("x," * limits.COLUMNS + "x\n") * 4_000)
    yield "columns, CSV", tables
    path = folder / "scenario.json"
    for name, text in (
        ("file size", "{}" + " " * limits.FILE_BYTES),
        ("values, JSON", "[" + "0," * limits.CELLS + "0]"),
        ("nesting", "[" * 1_000_000 + "]" * 1_000_000),
    ):
        path.write_text(text)
        yield name, path


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        print(
            f"| Form | {SIZES[0]:,} rows | {SIZES[1]:,} rows | Ratio | Peak memory |\n|---|---|---|---|---|"
        )
        for form in FORMS:
            small, large = (measure(write(Path(name), form, rows)) for rows in SIZES)
            assert not small.refusal and not large.refusal, (small, large)
            times = f"{small.seconds:.2f} s | {large.seconds:.2f} s | {large.seconds / small.seconds:.1f}"
            print(f"| {form} | {times} | {large.megabytes:.0f} MB |")
        print("\n| Past the limit on | Refused in | Peak memory |\n|---|---|---|")
        for limit, path in past_limits(Path(name)):
            reading = measure(path)
            assert "past the limit" in reading.refusal, reading
            print(f"| {limit} | {reading.seconds:.2f} s | {reading.megabytes:.0f} MB |")


if __name__ == "__main__":
    main()
