"""What a search gives back: a plan, its figures, and how good it is known to be."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from hadr import _core
from hadr.model.evaluation import judgement, worst_days
from hadr.model.plan import Plan, from_core
from hadr.model.problem import problem_of
from hadr.model.scenario import Scenario, clock_of
from hadr.model.violations import sentences

OPTIMAL_POINTS = 1e-3  # a plan this close to the bound counts as the best


@dataclass(frozen=True)
class HasteHint:
    """What setting `haste` would gain."""

    haste: float  # the points of reliability to give up
    hours: float  # by which the mean arrival would be earlier


@dataclass(frozen=True)
class ThriftHint:
    """What setting `thrift` would gain."""

    thrift: float  # the points of reliability to give up
    saving: float  # the money that this saves, at least


@dataclass(frozen=True, kw_only=True)
class Result:
    """A feasible plan and its figures. Reliabilities, and the costs of fairness and `keep`, are in points."""

    scenario: Scenario = field(repr=False)
    plan: Plan = field(repr=False)
    reliability: float
    upper_bound: float  # no feasible plan of no greater shortfall is more reliable
    cost: float
    shortfall: float
    stop_reason: str
    standard_error: float = field(default=0, repr=False)  # of a reliability that is sampled
    seconds: Mapping[str, float] = field(default_factory=dict, repr=False, compare=False)  # by phase
    reliability_without_haste: float | None = field(default=None, repr=False)
    haste_hint: HasteHint | None = field(default=None, repr=False)
    fairness_cost: float | None = field(default=None, repr=False)
    keep_cost: float | None = field(default=None, repr=False)
    reliability_without_thrift: float | None = field(default=None, repr=False)
    cost_without_thrift: float | None = field(default=None, repr=False)
    thrift_hint: ThriftHint | None = field(default=None, repr=False)

    @property
    def bad_day(self) -> float:
        """One day in ten delivers this or less."""
        return worst_days(self.scenario, self.plan).points

    @property
    def worst_tenth(self) -> float:
        """The mean of those days."""
        return worst_days(self.scenario, self.plan).worst_tenth

    @property
    def gap(self) -> float:
        """The per cent of `upper_bound` by which a better plan may exist, before `haste` and `thrift`."""
        open_points = self.upper_bound - max(
            self.reliability, self.reliability_without_haste or self.reliability_without_thrift or 0
        )
        if self.upper_bound < 1 and open_points <= OPTIMAL_POINTS:
            return 0.0  # near 0, the bound's own tolerance would look like a large share of it
        return 100 * open_points / self.upper_bound

    def to_dict(self) -> dict[str, Any]:
        """Return the plan file: the figures, then the plan with its local times and chances."""
        names = (
            "reliability",
            "bad_day",
            "worst_tenth",
            "upper_bound",
            "gap",
            "cost",
            "shortfall",
            "stop_reason",
        )
        names_if_set: tuple[str, ...] = ("reliability_without_haste", "fairness_cost", "keep_cost")
        names_if_set += ("reliability_without_thrift", "cost_without_thrift")
        figures = {name: value for name in names + names_if_set if (value := getattr(self, name)) is not None}
        if problem_of(self.scenario).is_sampled():
            figures["standard_error"] = self.standard_error
        figures |= {
            name: dict(vars(hint)) for name in ("haste_hint", "thrift_hint") if (hint := getattr(self, name))
        }
        plan, clock = self.plan.to_dict(), clock_of(self.scenario)
        for trip in plan["trips"]:
            if moment := clock.moment(round(trip["depart"] * 60) / 60):
                trip["depart_at"] = moment.isoformat(" ", "minutes")
        judged = judgement(self.scenario, self.plan)
        past = len(plan["shipments"]) - len(self.plan.shipments)
        for shipment, chance in zip(plan["shipments"][past:], judged.chances, strict=True):
            shipment["chance"] = chance.total()
        return {"format": plan["format"], **figures, "seconds": dict(self.seconds), **plan}

    def to_frames(self) -> dict[str, Any]:
        """Return the plan's tables with their figures, and its `manifest`, as `hadr.to_frames` does."""
        from hadr.display.frames import to_frames

        return to_frames(self.scenario, self.plan)

    def _repr_html_(self) -> str:
        from hadr.display.html import short_form  # so that only a notebook waits for Jinja to load

        return short_form(self.scenario, self.plan, self.upper_bound)


def checked_bound(problem: _core.Problem, upper_bound: float, reliability: float) -> float:
    """Return the bound to report. One that a plan beats is false: that gives a warning, and the ceiling."""
    if reliability > upper_bound + _core.POINT_TOLERANCE:
        warnings.warn(
            f"The upper bound is false, which is a bug in hadr: it is {upper_bound:.6f}, but a plan reaches "
            f"{reliability:.6f}. The plan and its figures are right. The ceiling is given as the bound.",
            RuntimeWarning,
            stacklevel=2,
        )
        upper_bound = _core.ceiling(problem)
    return max(min(upper_bound, 100.0), reliability)


def result_of(
    scenario: Scenario,
    core_plan: _core.Plan,
    *,
    upper_bound: float,
    stop_reason: str,
    ids: Sequence[str | None] | None = None,
    **others: Any,
) -> Result:
    """Judge a plan that a search has made. `others` are further fields of the Result."""
    plan = from_core(scenario, core_plan, ids)
    is_sampled = problem_of(scenario).is_sampled()  # it is then judged as it will be read, and only once
    judged = judgement(scenario, plan) if is_sampled else _core.evaluate(problem_of(scenario), core_plan)
    score = judged.score
    if violations := sentences(scenario, plan, core_plan, judged.violations):
        raise RuntimeError(f"hadr made a plan that is not feasible, which is a bug: {' '.join(violations)}")
    reliability = min(score.reliability, 100.0)  # which only rounding passes
    bound = checked_bound(problem_of(scenario), upper_bound, reliability)
    if bound > upper_bound + _core.POINT_TOLERANCE and stop_reason in ("optimal", "gap"):
        stop_reason = "converged"  # the proof was false
    return Result(
        scenario=scenario,
        plan=plan,
        reliability=reliability,
        upper_bound=bound,
        cost=score.cost,
        shortfall=score.shortfall,
        stop_reason=stop_reason,
        standard_error=judged.standard_error,
        **others,
    )
