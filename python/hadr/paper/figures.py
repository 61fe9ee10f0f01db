"""The paper's Case 1 figures, for any plan: R over the departures of two trips."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from hadr.errors import InputError
from hadr.model.arguments import PlanLike, ScenarioLike, as_plan, as_scenario
from hadr.model.evaluation import loaded
from hadr.model.plan import Plan
from hadr.model.problem import problem_of
from hadr.model.scenario import Scenario
from hadr.paper.continuation import HomotopyStep
from hadr.paper.formulae import objective_of
from hadr.reading.near import Ids

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_GRID = 90  # points along each axis
_COLUMNS = 5


def plot_contours(scenario: ScenarioLike, plan: PlanLike, x: str, y: str, *, zeta: float = 0) -> "Figure":
    """Return the contours of R over the departures of the trips `x` and `y`, with the plan marked."""
    from matplotlib.figure import Figure

    scenario, plan = as_scenario(scenario), as_plan(plan)
    plane = _Plane(scenario, [loaded(scenario, plan)], x, y)
    figure = Figure(figsize=(6.4, 4.8), layout="constrained")
    axes = figure.subplots()
    figure.colorbar(plane.draw(axes, 0, zeta), label="R")
    axes.set(xlabel=plane.label(0), ylabel=plane.label(1))
    return figure


def plot_homotopy(scenario: ScenarioLike, path: Sequence[HomotopyStep], x: str, y: str) -> "Figure":
    """Return those contours at each step of a homotopy, with its optimum and the path that led there."""
    from matplotlib.figure import Figure

    scenario = as_scenario(scenario)
    if not path:
        raise InputError("The path has no steps. Give what `homotopy` returns.")
    plane = _Plane(scenario, [step.plan for step in path], x, y)
    columns = min(len(path), _COLUMNS)
    rows = math.ceil(len(path) / columns)
    figure = Figure(figsize=(2.3 * columns + 0.5, 2.2 * rows + 0.5), layout="constrained")
    for number, step in enumerate(path):
        axes = figure.add_subplot(rows, columns, number + 1)
        plane.draw(axes, number, step.zeta)
        zeta = f"$\\zeta$ = {step.zeta:.3g}" if step.zeta else "own $\\zeta$"
        axes.set_title(f"{zeta}, R = {step.reliability:.2f}", fontsize="medium")
    figure.supxlabel(plane.label(0), fontsize="medium")
    figure.supylabel(plane.label(1), fontsize="medium")
    return figure


class _Plane:
    """The departures of two trips, over a range that holds those of every plan and the last deadline."""

    def __init__(self, scenario: Scenario, plans: Sequence[Plan], x: str, y: str) -> None:
        ids = Ids(trip.id for trip in plans[0].trips)
        if unknown := [name for name in (x, y) if ids.index(name) < 0]:
            raise InputError(f"{name!r} is not a trip of the plan.{ids.hint(name)}" for name in unknown)
        self._scenario, self._plans, self._trips = scenario, plans, [ids.index(x), ids.index(y)]
        self._marks = np.array([[plan.trips[trip].depart for trip in self._trips] for plan in plans])
        deadline = problem_of(scenario).latest_deadline()
        self._hours = [np.linspace(0, 1.15 * max(deadline, *marks, 1), _GRID) for marks in self._marks.T]

    def label(self, axis: int) -> str:
        trip = self._plans[0].trips[self._trips[axis]]
        return f"{trip.id} leaves {trip.origin} for {trip.to} (hours)".replace("$", r"\$")

    def draw(self, axes: "Axes", number: int, zeta: float) -> Any:
        plan = self._plans[number]
        objective = objective_of(self._scenario, plan, zeta)
        departs = np.array([trip.depart for trip in plan.trips])
        quantities = np.array([shipment.quantity for shipment in plan.shipments])
        heights = np.empty((_GRID, _GRID))
        for row, column in np.ndindex(heights.shape):
            departs[self._trips] = self._hours[0][column], self._hours[1][row]
            heights[row, column] = objective.value(departs, quantities)
        contours = axes.contourf(*self._hours, heights, levels=24)
        axes.plot(*self._marks[: number + 1].T, ".-", color="black", linewidth=1, markersize=3, clip_on=False)
        axes.plot(*self._marks[number], "s", color="red", markeredgecolor="white", clip_on=False)
        return contours
