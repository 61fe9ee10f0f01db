"""The form that the name of a target asks for."""

import os
from pathlib import Path

from hadr.errors import InputError
from hadr.files import output
from hadr.files.geojson import is_geojson
from hadr.files.kinds import PLAN, SCENARIO
from hadr.files.output import AnyPath
from hadr.files.tables import Form

_WRITTEN = {".json": Form.JSON, ".csv": Form.CSV, ".xlsx": Form.WORKBOOK, "": Form.FOLDER}
_PLOTS = ("png", "pdf", "svg")


def form_to_write(path: AnyPath, *, single_table: bool = False) -> Form:
    """Return the form that a target's name asks for."""
    text = os.fspath(path)
    form = Form.JSON if output.is_device(Path(text)) else _WRITTEN.get(Path(text).suffix.lower())
    if text.endswith(("/", os.sep)) or (form is None and os.path.isdir(text)):  # noqa: PTH112
        return Form.FOLDER
    if form is None or (form is Form.CSV and not single_table):
        endings = ".json, .xlsx or .csv" if single_table else ".json or .xlsx"
        raise InputError(f"{text}: the name must end in {endings}, or in / for a folder of CSV files.")
    return form


def is_folder(path: AnyPath, kind: str) -> bool:
    """Say whether a target's name asks for a folder. Refuse one that asks for no form of this kind."""
    if kind == PLAN and is_geojson(path):
        return False
    return form_to_write(path, single_table=kind not in (SCENARIO, PLAN)) is Form.FOLDER


def is_workbook(path: AnyPath) -> bool:
    return Path(path).suffix.lower() == ".xlsx"


def plot_format(path: AnyPath) -> str:
    found = Path(path).suffix.lower().removeprefix(".")
    if found not in _PLOTS:
        raise InputError(f"{path} cannot hold a plot. End its name with .png, .pdf or .svg.")
    return found


def check_report_name(path: AnyPath) -> None:
    if Path(path).suffix.lower() in (".json", ".csv", ".xlsx", ".pdf"):
        raise InputError(f"{path}: a report is a web page. End its name with .html, and print it for a PDF.")
