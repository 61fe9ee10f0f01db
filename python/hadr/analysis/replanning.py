"""What planning again gives back: a new plan, and how it differs from the old one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from hadr.model.changes import Changes
from hadr.model.evaluation import evaluate, late_quantities
from hadr.model.plan import Plan
from hadr.model.problem import problem_of
from hadr.operation.situation import Situation
from hadr.result import Result

_CHANGES = ("kept", "reloaded", "changed", "new", "cancelled")


@dataclass(frozen=True, kw_only=True)
class Replanning(Result):
    """A new plan. `scenario` is the one that the events have made, and `cost` is what is still to be spent.

    Reliabilities are over all demand, what has been received included. `keep_cost` is what `freeze` cost.
    Trips are named by their ids.
    """

    now: float
    spent: float = field(repr=False)
    assumptions: tuple[str, ...] = field(repr=False)  # to be confirmed or corrected in the log
    overdue: tuple[str, ...] = field(repr=False)  # demand rows
    _books: Callable[[], Situation] = field(repr=False, compare=False)  # with the new plan
    _min_gain: float = field(repr=False)
    _steady_until: float = field(repr=False)
    _before: Situation = field(repr=False, compare=False)
    _carrying_on: Plan = field(repr=False, compare=False)

    @cached_property
    def reliability_carrying_on(self) -> float:
        return evaluate(self._before.scenario, self._carrying_on).reliability

    @cached_property
    def balance(self) -> Mapping[str, Mapping[str, float]]:
        """By commodity, how much of it is where."""
        return self._books().balance

    @cached_property
    def late(self) -> float:
        """The points of need that has come late or is expected to. They are no part of the reliability."""
        problem = problem_of(self.scenario)
        return sum(
            problem.points(row) * late for row, late in enumerate(late_quantities(self.scenario, self.plan))
        )

    @property
    def kept(self) -> tuple[str, ...]:
        """The trips with the same vehicle, route and time."""
        others = {*self.changed, *self.new}
        return tuple(trip.id for trip in self.plan.trips if trip.id not in others)

    @property
    def reloaded(self) -> tuple[str, ...]:
        """Those of `kept` that have another load."""
        return self._of_kind("reloaded")

    @property
    def changed(self) -> tuple[str, ...]:
        """The trips with the same vehicle and destination."""
        return self._of_kind("changed")

    @property
    def new(self) -> tuple[str, ...]:
        return self._of_kind("new")

    @property
    def cancelled(self) -> tuple[str, ...]:
        return self._of_kind("cancelled")

    def _of_kind(self, kind: str) -> tuple[str, ...]:
        return tuple(change.trip for change in (self.plan._changes or Changes()).trips if change.kind == kind)

    def to_dict(self) -> dict[str, Any]:
        """Return the plan file, which also has `now` and the log."""
        plan = super().to_dict()
        return {"format": plan["format"], "now": self.now} | plan | {"events": list(self._before.log_rows)}


def figures_of(replanning: Replanning) -> dict[str, Any]:
    """Return the plan file, and what has changed."""
    names = ("reliability_carrying_on", "late", "spent", *_CHANGES, "assumptions", "overdue", "balance")
    return replanning.to_dict() | {name: getattr(replanning, name) for name in names}
