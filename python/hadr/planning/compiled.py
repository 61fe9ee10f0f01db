"""A scenario made ready for a loop: arrays in, arrays out, and tables that are built once."""

import math
import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadr import _core
from hadr.errors import InfeasiblePlanError, InputError
from hadr.model.arguments import PlanLike, ScenarioLike, as_plan, as_scenario
from hadr.model.evaluation import loaded
from hadr.model.options import number_option, thread_count, whole_option
from hadr.model.plan import Plan, from_core, to_core
from hadr.model.problem import ids_of, is_flexible, problem_of
from hadr.model.revision import revised, with_setting
from hadr.model.scenario import Scenario, route_table
from hadr.model.stretching import with_means
from hadr.model.violations import sentences
from hadr.planning.given import Given
from hadr.planning.objective import Array, Objective, read_only
from hadr.planning.search import search
from hadr.result import Result, result_of

Numbers = ArrayLike | Mapping[str, float]  # one for each row of a table, or some by id


def compile(scenario: ScenarioLike) -> "CompiledProblem":
    """Prepare a scenario for many evaluations, what-ifs and quick solves."""
    return CompiledProblem(as_scenario(scenario))


class CompiledProblem:
    """A scenario in the core's numbers. It never changes, so threads may share it, and it pickles.

    Each array is read-only, and has an entry per row of the scenario's table.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._problem = scenario, problem_of(scenario)
        self._capsules: list[object] = []

    @property
    def _capsule(self) -> object:
        """It holds a copy of the problem, so it is made on first use. All threads get the same one."""
        if not self._capsules:
            self._capsules.append(_core.problem_capsule(self._problem))
        return self._capsules[0]

    @property
    def scenario(self) -> Scenario:
        """The scenario, changes included. It shares the problem's tables."""
        return self._scenario

    @cached_property
    def stock(self) -> Array:
        return read_only([row["quantity"] for row in self._scenario.stock])

    @cached_property
    def demand(self) -> Array:
        return read_only([row["quantity"] for row in self._scenario.demand])

    @cached_property
    def deadlines(self) -> Array:
        """In hours after the start."""
        return read_only([row["deadline"] for row in self._scenario.demand])

    @cached_property
    def vehicles(self) -> NDArray[np.int64]:
        """The `count` of each row."""
        return read_only([row["count"] for row in self._scenario.vehicles], np.int64)

    @cached_property
    def routes(self) -> Array:
        """The `mean` of each row."""
        return read_only(route_table(self._scenario).column("mean"))

    @property
    def budget(self) -> float:
        """Infinite where there is none."""
        budget: float | None = self._scenario.settings["budget"]
        return math.inf if budget is None else budget

    def replace(
        self,
        *,
        stock: Numbers | None = None,
        demand: Numbers | None = None,
        deadlines: Numbers | None = None,
        vehicles: Numbers | None = None,
        routes: Numbers | None = None,
        budget: float | None = None,
    ) -> "CompiledProblem":
        """Return a changed copy that shares the tables.

        Give each column as a whole array, or as numbers by id. An infinite `budget` is none.
        A route's other times, such as its sd, change in proportion to its mean.
        """
        scenario = self._scenario if routes is None else with_means(self._scenario, self._means(routes))
        scenario = scenario if budget is None else with_setting(scenario, "budget", budget)
        for table, column, numbers in (
            ("stock", "quantity", stock),
            ("demand", "quantity", demand),
            ("demand", "deadline", deadlines),
            ("vehicles", "count", vehicles),
        ):
            if numbers is not None:
                scenario = revised(scenario, table, column, self._by_position(table, column, numbers))
        return CompiledProblem(scenario)

    def objective(self, plan: PlanLike, *, hold_cargo: bool = False) -> Objective:
        """Return minus the reliability of these trips and chains, as a function of times and quantities."""
        if is_flexible(self._scenario) or self._problem.is_sampled():
            raise InputError(
                "objective is for a timetable with independent travel times. Set orders to timetable, and "
                "leave correlation, caution, risks and quantity_sd empty."
            )
        return Objective(self._scenario, self._intelligible(plan), hold_cargo)

    def solve(
        self,
        *,
        start_from: PlanLike | None = None,
        keep: PlanLike | None = None,
        time_limit: float | None = None,
        iterations: int | None = None,
        seed: int = 0,
        threads: int = 1,
    ) -> Result:
        """Search and nothing else: `upper_bound` is the ceiling, with no `haste`, `thrift` or `grace`.

        `start_from` may be a plan for another copy. Its trips that break a rule here are dropped, and the
        others are loaded afresh. The result has all trips of `keep` as they are, with their ids.
        """
        stop = _core.Stop(math.inf if time_limit is None else number_option("time_limit", time_limit))
        start = _core.Plan() if start_from is None else self._mended(start_from)
        given = (
            None if keep is None else Given.of(self._scenario, from_core(self._scenario, start), keep, stop)
        )
        best, reason = search(
            self._problem,
            given.plan if given else start,
            iterations=None if iterations is None else whole_option("iterations", iterations),
            seed=whole_option("seed", seed),
            threads=thread_count(threads),
            stop=stop,
        )
        best, ids = given.named(best) if given else (best, None)
        return result_of(
            self._scenario, best, upper_bound=_core.ceiling(self._problem), stop_reason=reason, ids=ids
        )

    def capsule(self, plan: PlanLike | None = None) -> object:
        """Return a capsule for the C interface: this problem as `hadr_problem`, or a plan as `hadr_plan`."""
        if plan is None:
            return self._capsule
        return _core.plan_capsule(self._capsule, to_core(self._scenario, self._intelligible(plan)))

    def save(self, path: str | os.PathLike[str], plan: PlanLike | None = None) -> Path:
        """Write it, with a plan and the ids of its rows, for `read_stored` in C++ or `hadr_read` in C."""
        tables = ("commodities", "nodes", "stock", "demand", "routes", "vehicles")
        ids = _core.Ids(*(list(ids_of(self._scenario, table)) for table in tables))
        given = _core.Plan() if plan is None else to_core(self._scenario, self._intelligible(plan))
        Path(path).write_bytes(_core.stored(self._problem, given, ids))
        return Path(path)

    def plan(self, capsule: object) -> Plan:
        """Return the plan that a `hadr_plan` capsule of this problem holds. Its trips are T1, T2, ..."""
        core_plan = _core.plan_in(self._capsule, capsule)
        if faults := self._unintelligible(core_plan):
            raise InputError(
                f"The capsule's plan breaks {v.rule.name} at position {v.index}." for v in faults
            )
        return from_core(self._scenario, core_plan)

    def __reduce__(self) -> tuple[type, tuple[Scenario]]:
        return CompiledProblem, (self._scenario,)

    def __repr__(self) -> str:
        return f"<CompiledProblem of {self._scenario!r}>"

    def _means(self, numbers: Numbers) -> list[Any]:
        if not _is_by_id(numbers):
            return self._whole("routes", "mean", numbers)
        means = list(route_table(self._scenario).column("mean"))
        for position, mean in self._by_position("routes", "mean", numbers).items():
            means[position] = mean
        return means

    def _by_position(self, table: str, column: str, numbers: Any) -> dict[int, Any]:
        if not _is_by_id(numbers):
            return dict(enumerate(self._whole(table, column, numbers)))
        ids = route_table(self._scenario).ids if table == "routes" else ids_of(self._scenario, table)
        if unknown := [name for name, _ in numbers.items() if ids.index(str(name)) < 0]:
            raise InputError(f"{name!r} is not an id in {table}.{ids.hint(str(name))}" for name in unknown)
        return {ids.index(str(name)): number for name, number in numbers.items()}

    def _whole(self, table: str, column: str, numbers: Numbers) -> list[Any]:
        array, rows = np.asarray(numbers, object), len(getattr(self._scenario, table))
        if array.shape != (rows,):
            raise InputError(
                f"{table}: {column} is given in the shape {array.shape}, but the table has {rows} rows. "
                "Give a number for each, or a mapping from ids to numbers."
            )
        return list(array.tolist())

    def _mended(self, start: PlanLike) -> _core.Plan:
        given = to_core(self._scenario, as_plan(start, "start_from"))
        judged, mended = (
            _core.evaluate(self._problem, given, for_search=True),
            _core.repair(self._problem, given),
        )
        if judged.violations or not judged.score.better_than(
            _core.evaluate(self._problem, mended, for_search=True).score
        ):
            return mended
        return given  # loading rounds to packs, and may lose a little

    def _intelligible(self, given: PlanLike) -> Plan:
        plan = loaded(self._scenario, as_plan(given))
        core_plan = to_core(self._scenario, plan)
        if faults := self._unintelligible(core_plan):
            raise InfeasiblePlanError(sentences(self._scenario, plan, core_plan, faults))
        return plan

    def _unintelligible(self, plan: _core.Plan) -> list[_core.Violation]:
        """Return the violations of a plan that names what the scenario lacks. Others do no harm here."""
        rules = (_core.Rule.no_route, _core.Rule.receiving_hours, _core.Rule.no_unit, _core.Rule.broken_chain)
        return [broken for broken in _core.violations(self._problem, plan) if broken.rule in rules]


def _is_by_id(numbers: Any) -> bool:
    """Whether this is a mapping, or a pandas Series that is indexed by ids, whose order means nothing."""
    labels = numbers.keys() if hasattr(numbers, "keys") else ()
    return isinstance(numbers, Mapping) or any(isinstance(label, str) for label in labels)
