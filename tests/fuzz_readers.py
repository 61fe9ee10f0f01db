"""Fuzzes a reader: python -m tests.fuzz_readers json|csv|workbook CORPUS_FOLDER [-max_total_time=600]

It needs atheris (the dependency group `fuzz`). Any bytes must give an InputError, or else data that comes
back unchanged through another form. Copy an input that fails into tests/fuzz_finds, as READER-NAME.
"""

import io
import logging
import sys
import tempfile
import zipfile
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import hadr

STORED = Path(__file__).with_name("stored")
FINDS = Path(__file__).with_name("fuzz_finds")
# An input holds several files, or a workbook's parts unpacked: a zip's checksums would stop every mutation.
NEXT_FILE = b"\n>>>"


def packed(files):
    return NEXT_FILE.join(name.encode() + b"\n" + data for name, data in files)


def unpacked(data):
    pieces = (piece.partition(b"\n") for piece in data.split(NEXT_FILE))
    return {name.decode("ascii", "ignore"): content for name, _, content in pieces}


def save_json(data, folder):
    (folder / "input.json").write_bytes(data)
    return folder / "input.json"


def save_csv(data, folder):
    (folder / "input").mkdir()
    for name, content in unpacked(data).items():
        if name.replace("_", "").isalpha() and len(name) < 20:
            (folder / "input" / f"{name}.csv").write_bytes(content)
    return folder / "input"


def save_workbook(data, folder):
    if not data.startswith(b"PK"):
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
            for name, content in unpacked(data).items():
                archive.writestr(zipfile.ZipInfo(name[:100]), content)
        data = buffer.getvalue()
    (folder / "input.xlsx").write_bytes(data)
    return folder / "input.xlsx"


SAVERS = {"json": save_json, "csv": save_csv, "workbook": save_workbook}


def try_input(reader, data):
    """Return whether the input could be converted."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        path = SAVERS[reader](data, folder)
        if reader == "csv":
            for file in sorted(path.iterdir())[:1]:
                with suppress(hadr.InputError):
                    import_module("hadr.files.tables").read_rows(file)
        try:
            other = hadr.convert(path, folder / ("other" if reader == "json" else "other.json"))
        except hadr.InputError:
            return False
        for read in (hadr.read, hadr.read_plan):
            try:
                first = read(path).to_dict()
            except hadr.InputError:
                continue
            # A log of events comes along with a scenario, but only in JSON is it part of what is read.
            assert read(other).to_dict() | {"events": None} == first | {"events": None}
            break
        return True


def seeds(reader):
    for kind in ("scenario", "plan", "events"):
        if reader == "json":
            yield (STORED / f"{kind}.json").read_bytes()
        elif reader == "csv":
            tables = [STORED / "events.csv"] if kind == "events" else sorted((STORED / kind).iterdir())
            files = packed((table.stem, table.read_bytes()) for table in tables)
            yield from (files, files.replace(b",", b";").replace(b".", b","))
        else:
            with zipfile.ZipFile(STORED / f"{kind}.xlsx") as archive:
                parts = [name for name in archive.namelist() if not name.startswith(("doc", "xl/theme", "["))]
                yield packed((name, archive.read(name)) for name in parts)
    if reader == "workbook":
        yield (STORED / "events.xlsx").read_bytes()


def main(reader, corpus, *options):
    import atheris

    with atheris.instrument_imports(include=["hadr"]):
        import_module("hadr.files.conversion")
        import_module("hadr.files.workbook")
    logging.disable()
    Path(corpus).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds(reader)):
        Path(corpus, f"seed-{number}").write_bytes(seed)
    atheris.Setup([sys.argv[0], corpus, *options], lambda data: try_input(reader, data))
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
