"""A batch's output folder, which is also its memory of the cases that have finished."""

import hashlib
import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from hadr.errors import InputError
from hadr.files import output
from hadr.files.output import AnyPath
from hadr.files.writing.tables import write_rows
from hadr.model.scenario import Row

TABLE = "results.csv"


class Folder:
    """Holds results.csv, SCENARIO/CASE.plan.json and SCENARIO/CASE.scenario.json.

    A case has finished when its plan is there with the fingerprint of all that it was made from. Each file
    is written in one step and the plan comes last, so a run may be killed at any moment.
    """

    def __init__(self, path: AnyPath, scenarios: Iterable[str], inputs: Sequence[AnyPath]) -> None:
        self._path = Path(path)
        output.check_target(path, inputs, folder=True)
        written = {(self._path / _file_name(name)).resolve() for name in scenarios}
        for source in map(Path, inputs):
            if not written.isdisjoint([source.resolve(), *source.resolve().parents]):
                raise InputError(f"{source} is an input, but plans would go there. Choose another folder.")
        self._path.mkdir(exist_ok=True)
        output.check_target(self._path / TABLE, inputs)

    def recall(self, scenario: str, case: str, fingerprint: str) -> dict[str, Any] | None:
        """Return the plan file of a case that has finished."""
        try:
            plan = json.loads((self._path / plan_file(scenario, case)).read_bytes())
        except (OSError, ValueError):
            return None
        return plan if isinstance(plan, dict) and plan.get("fingerprint") == fingerprint else None

    def keep(self, scenario: str, case: str, scenario_text: str, plan_text: str) -> None:
        plan = self._path / plan_file(scenario, case)
        files = {f"{_file_name(case)}.scenario.json": scenario_text.encode(), plan.name: plan_text.encode()}
        output.write_folder(plan.parent, files, "case")

    def write_table(self, rows: Sequence[Row]) -> None:
        write_rows(rows, self._path / TABLE, "results")


def plan_file(scenario: str, case: str) -> str:
    """Return where a case's plan is, within a folder."""
    return f"{_file_name(scenario)}/{_file_name(case)}.plan.json"


def digest(value: object) -> str:
    """Return a fingerprint of plain data."""
    return hashlib.sha256(repr(value).encode()).hexdigest()


def _file_name(name: str) -> str:
    """Return a name that every file system takes, and tells from any other even if it ignores case."""
    safe = re.sub(r"[^a-z0-9_-]+", "-", name.lower()).strip("-")[:60]
    is_device = re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", safe)  # on Windows
    return safe if safe and safe == name and not is_device else f"{safe}~{digest(name)[:8]}"
