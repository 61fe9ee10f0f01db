"""Solves many scenarios or what-ifs on any executor, into one table."""

import json
import logging
import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import CancelledError, Executor, Future
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from hadr.analysis.batch.folder import Folder, digest, plan_file
from hadr.analysis.processes import LocalProcesses
from hadr.analysis.simulate import simulate
from hadr.analysis.what_ifs import UNCHANGED, Change, changed, read_what_ifs
from hadr.errors import InputError
from hadr.files import json_text
from hadr.files.output import AnyPath
from hadr.files.scenarios import read
from hadr.model.arguments import PlanLike, ScenarioLike, as_plan, as_scenario
from hadr.model.evaluation import evaluate, loaded, require_playable
from hadr.model.options import number_option, whole_option
from hadr.model.plan import Plan
from hadr.model.scenario import Rows, Scenario
from hadr.planning.solve import solve

Source = ScenarioLike | AnyPath
Key = tuple[str, str]  # a scenario's name, and a case's
Files = tuple[str, str]  # the text of a case's scenario, and of its plan

_FIGURES = ("reliability", "upper_bound", "gap", "cost", "shortfall", "stop_reason")
_SPREAD = ("bad_day", "worst_tenth")
_LOOP = ("replanned", "gain", "gain_standard_error", "hindsight")
_COLUMNS = ("scenario", "case", "reliability", "change", *_FIGURES[1:], "trips", "plan", "error", *_SPREAD)
_UNFINISHED = "The batch was stopped before this case had finished."
_CANCELLED = (
    "The case was cancelled, as happens when the connection to a Dask scheduler is lost. "
    "Run the batch again to solve the remaining cases."
)
_MOST_WAITING = 2000  # cases handed to the executor: enough for a large cluster, and bounded in memory

_log = logging.getLogger("hadr")


@dataclass(frozen=True)
class Batch:
    """A row for each case, in the order given, and by scenario and case the plans of those that have one."""

    rows: list[dict[str, Any]]
    plans: dict[Key, Plan] = field(repr=False)
    resumed: int  # the cases that an earlier run had finished

    def to_dict(self) -> dict[str, Any]:
        return {"rows": self.rows, "resumed": self.resumed}


def batch(
    scenarios: Source | Iterable[Source] | Mapping[str, Source],
    what_ifs: AnyPath | Rows | None = None,
    *,
    plan: PlanLike | None = None,
    out: AnyPath | Sequence[AnyPath] | None = None,
    executor: Executor | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    gap: float | None = None,
    seed: int = 0,
    policy: str | None = None,
    every: float | None = None,
    runs: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Batch:
    """Solve each scenario as it is and under each what-if. A case that fails is a row with its `error`.

    Scenarios are `Scenario`s or paths, and a mapping gives them names. `what_ifs` is a path, rows or a data
    frame. The table and the plans are written to `out`, a folder or several, and cases that are already there
    are not solved again. `executor` runs the cases and is left open; the default has a process for each
    core. `time_limit`, `iterations`, `gap` and `seed` are `solve`'s, for each case. `progress(done, total)`
    is called as cases end. With a `plan`, nothing is solved: that plan is tested in each case.
    With the `policy` replan, each case's plan is also played as `simulate` does, with `every` and `runs`.
    """
    options: dict[str, Any] = {
        "time_limit": None if time_limit is None else number_option("time_limit", time_limit),
        "iterations": None if iterations is None else whole_option("iterations", iterations),
        "gap": None if gap is None else number_option("gap", gap),
        "seed": whole_option("seed", seed),
    }
    if plan is not None:
        options = {"plan": as_plan(plan).to_dict()}
    if policy == "replan":
        options["loop"] = {"runs": runs, "every": every, "seed": seed}
    elif (policy, every, runs) != (None, None, None):
        raise InputError(
            f"policy is {policy!r}, but the only policy of a batch is replan. every and runs need it."
        )
    sources = _named(scenarios)
    cases, notes = read_what_ifs(what_ifs)
    for note in notes:
        _log.warning("%s", note)
    inputs = [path for path in (*sources.values(), what_ifs) if isinstance(path, str | os.PathLike)]
    paths = [out] if isinstance(out, str | os.PathLike) else out or []
    folders = [Folder(path, sources, inputs) for path in paths]

    with ExitStack() as stack:
        executor = executor or stack.enter_context(LocalProcesses())
        run = _Run([(name, case) for name in sources for case in cases], executor, folders, options, progress)
        stack.callback(run.end)
        for name, source in sources.items():
            run.start(name, source, cases)
        run.collect(leave=0)
    return Batch(
        list(run.rows.values()), {key: run.plans[key] for key in run.rows if key in run.plans}, run.resumed
    )


def _solve_case(scenario: Scenario, changes: Sequence[Change], options: dict[str, Any], mark: str) -> Files:
    """Run on a worker, which needs no access to files. The parallelism is between cases, so one thread."""
    loop, options = options.get("loop"), {name: value for name, value in options.items() if name != "loop"}
    if "plan" in options:
        scenario, plan = _tested(scenario, changes, Plan.from_dict(options["plan"]))
    else:
        scenario = changed(scenario, changes)
        plan = solve(scenario, threads=1, **options).to_dict()
    if loop:
        played = simulate(scenario, Plan.from_dict(plan), policy="replan", threads=1, **loop)
        assert played.replanning
        plan |= {"replanned": played.mean} | {name: getattr(played.replanning, name) for name in _LOOP[1:]}
    return json_text.dumps(scenario.to_dict()), json_text.dumps(plan | {"fingerprint": mark})


def _tested(scenario: Scenario, changes: Sequence[Change], plan: Plan) -> tuple[Scenario, dict[str, Any]]:
    """Return what a plan meets in a case, and its file with the figures that it has there."""
    require_playable(scenario, plan := loaded(scenario, plan))
    scenario = changed(scenario, changes, is_surprise=True)
    judged = evaluate(scenario, plan)
    names = ("reliability", "cost", "shortfall", *_SPREAD)
    return scenario, plan.to_dict() | {name: getattr(judged, name) for name in names}


class _Run:
    """Hands out cases, and records each as soon as it has ended."""

    def __init__(
        self,
        keys: list[Key],
        executor: Executor,
        folders: Sequence[Folder],
        options: dict[str, Any],
        progress: Callable[[int, int], object] | None,
    ) -> None:
        empty: dict[str, Any] = dict.fromkeys(_COLUMNS + _LOOP * ("loop" in options)) | {"error": _UNFINISHED}
        self.rows: dict[Key, dict[str, Any]] = {
            key: empty | {"scenario": key[0], "case": key[1]} for key in keys
        }
        self.plans: dict[Key, Plan] = {}
        self.resumed = 0
        self._executor, self._folders, self._options, self._progress = executor, folders, options, progress
        self._waiting: dict[Future[Files], Key] = {}
        self._ended: SimpleQueue[Future[Files]] = SimpleQueue()
        self._done = 0
        self._notes: set[str] = set()
        self._report()

    def start(self, name: str, source: Source, cases: Mapping[str, Sequence[Change]]) -> None:
        try:
            scenario = self._read(source) if isinstance(source, str | os.PathLike) else as_scenario(source)
        except InputError as error:
            for case in cases:
                self._fail((name, case), error)
            return
        contents = digest(scenario.to_dict())
        for case, changes in cases.items():
            fingerprint = digest((contents, changes, self._options))
            plans = [folder.recall(name, case, fingerprint) for folder in self._folders]
            if plans and all(plans) and (plan := plans[0]):
                self.resumed += 1
                self._succeed((name, case), plan)
                continue
            future = self._executor.submit(_solve_case, scenario, changes, self._options, fingerprint)
            self._waiting[future] = name, case
            future.add_done_callback(self._ended.put)
            self.collect(leave=_MOST_WAITING)

    def collect(self, leave: int) -> None:
        """Record the cases that have ended, and wait until no more than `leave` have not."""
        while len(self._waiting) > leave or not self._ended.empty():
            try:
                future = self._ended.get(timeout=0.1)  # on Windows, a wait without end ignores Ctrl-C
            except Empty:
                continue
            key = self._waiting.pop(future)
            try:
                scenario_text, plan_text = future.result()
            except Exception as error:
                self._fail(key, error)
                continue
            for folder in self._folders:
                folder.keep(*key, scenario_text, plan_text)
            self._succeed(key, json.loads(plan_text))

    def end(self) -> None:
        """Withdraw what has not run, and complete the table."""
        for future in self._waiting:
            future.cancel()
        for (name, _), row in self.rows.items():
            unchanged = self.rows[name, UNCHANGED]
            if row["error"] is None and unchanged["error"] is None:
                row["change"] = row["reliability"] - unchanged["reliability"]
        for folder in self._folders:
            folder.write_table(list(self.rows.values()))

    def _read(self, path: AnyPath) -> Scenario:
        scenario = read(path)
        for note in scenario.notes:
            if note not in self._notes:  # a thousand files from one source would each say the same
                self._notes.add(note)
                _log.warning("%s: %s", path, note)
        return scenario

    def _succeed(self, key: Key, plan: dict[str, Any]) -> None:
        self.plans[key] = Plan.from_dict(plan)
        figures = {name: plan.get(name) for name in (*_FIGURES, *_SPREAD, *_LOOP) if name in self.rows[key]}
        path = plan_file(*key) if self._folders else None
        self._record(key, figures | {"trips": len(plan["trips"]), "plan": path, "error": None})

    def _fail(self, key: Key, error: Exception) -> None:
        text = " ".join(error.faults) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        self._record(key, {"error": _CANCELLED if isinstance(error, CancelledError) else text})

    def _record(self, key: Key, cells: dict[str, Any]) -> None:
        self.rows[key].update(cells)
        self._done += 1
        self._report()

    def _report(self) -> None:
        if self._progress:
            self._progress(self._done, len(self.rows))


def _named(scenarios: Source | Iterable[Source] | Mapping[str, Source]) -> dict[str, Source]:
    """Name a file by its stem and a Scenario by its setting. Namesakes are told apart by path or position."""
    if isinstance(scenarios, Mapping):
        return {str(name): source for name, source in scenarios.items()}
    sources = (
        list(scenarios) if isinstance(scenarios, Iterable) and not isinstance(scenarios, str) else [scenarios]
    )
    names = [
        Path(source).resolve().stem
        if isinstance(source, str | os.PathLike)
        else as_scenario(source).settings["name"] or "scenario"
        for source in sources
    ]
    counts = Counter(names)
    named: dict[str, Source] = {}
    for number, (name, source) in enumerate(zip(names, sources, strict=True), 1):
        if counts[name] > 1:
            name = Path(source).as_posix() if isinstance(source, str | os.PathLike) else f"{name}-{number}"
        if name in named:
            raise InputError(f"The scenario {name} is given twice. Remove one.")
        named[name] = source
    return named
