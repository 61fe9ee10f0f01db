"""A frontier as a table and as a plot."""

import io
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from hadr.analysis.frontier.frontier import Frontier
from hadr.display import words
from hadr.display.names import points_of
from hadr.files.kinds import PLOT
from hadr.files.output import AnyPath, write_file
from hadr.files.writing.forms import plot_format
from hadr.model.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS_PER_MARK = 2.5


def frontier_text(scenario: Scenario, frontier: Frontier) -> str:
    """Return what `hadr frontier` prints."""
    if frontier.cautions:
        return _caution_text(scenario, frontier)
    header = ["Budget", "Cost", "Trips", "Reliability", "Gain"]
    unfair = any(result.shortfall >= 0.005 for result in frontier.results)
    rows, before = [], None
    for budget, result in zip(frontier.budgets, frontier.results, strict=True):
        gain = (
            ""
            if before is None
            else "+" * (result.reliability >= before) + points_of(scenario, result.reliability - before)
        )
        figures = [words.number(budget), words.number(result.cost), f"{len(result.plan.trips):,}"]
        figures += [
            points_of(scenario, result.reliability),
            gain,
            *[points_of(scenario, result.shortfall)] * unfair,
        ]
        bar = "#" * round(result.reliability / _POINTS_PER_MARK)
        rows.append([*figures, bar + " (the scenario's budget)" * (budget == scenario.settings["budget"])])
        before = result.reliability
    header += ["Shortfall"] * unfair
    table = words.table([*header, ""], rows, ">" * len(header) + "<")
    return "\n".join([*table, "", *_verdict(scenario, frontier)])


def _caution_text(scenario: Scenario, frontier: Frontier) -> str:
    rows = [
        [
            f"{caution:.3g}",
            points_of(scenario, result.reliability),
            words.fixed(result.bad_day, 1),
            words.fixed(result.worst_tenth, 1),
            words.number(result.cost),
            f"{len(result.plan.trips):,}",
        ]
        for caution, result in zip(frontier.cautions, frontier.results, strict=True)
    ]
    table = words.table(("Caution", "Reliability", "Bad day", "Worst tenth", "Cost", "Trips"), rows, ">>>>>>")
    first, last = frontier.results[0], frontier.results[-1]
    gained, lost = last.worst_tenth - first.worst_tenth, max(0, first.reliability - last.reliability)
    verdict = f"The most caution adds {gained:.1f} points to the worst tenth, for {lost:.1f} of reliability."
    return "\n".join([*table, "", verdict if gained >= 0.05 else "More caution gave no better worst tenth."])


def _verdict(scenario: Scenario, frontier: Frontier) -> Iterator[str]:
    target, cheapest = frontier.target, frontier.cheapest
    rivals = "plan as fair as these" if any(row["min_share"] for row in scenario.demand) else "plan"
    bound = (
        f"With any budget, no {rivals} has a reliability above {points_of(scenario, frontier.upper_bound)}."
    )
    if target is None:
        yield bound
    elif cheapest:
        trips = words.counted(len(cheapest.plan.trips), "trip")
        yield (
            f"The cheapest plan found that reaches {target:g} costs {words.number(cheapest.cost)}: "
            f"{trips}, reliability {points_of(scenario, cheapest.reliability)}."
        )
        if (budget := scenario.settings["budget"]) is not None and cheapest.cost > budget:
            yield f"That is {words.number(cheapest.cost - budget)} more than the scenario's budget."
    else:
        proven = target > frontier.upper_bound
        yield (
            f"{target:g} cannot be reached. {bound}"
            if proven
            else f"No plan was found that reaches {target:g}. {bound}"
        )
        yield "`hadr explain` says what else would help."


def write_plot(scenario: Scenario, frontier: Frontier, path: AnyPath) -> Path:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    _plot_cautions(axes, frontier) if frontier.cautions else _plot_budgets(axes, scenario, frontier)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="0.9")
    content = io.BytesIO()
    figure.savefig(content, format=plot_format(path), dpi=130)
    return write_file(path, content.getvalue(), PLOT)


def _plot_cautions(axes: "Axes", frontier: Frontier) -> None:
    labels: dict[tuple[float, float], list[str]] = defaultdict(list)
    for caution, result in zip(frontier.cautions, frontier.results, strict=True):
        labels[result.reliability, result.worst_tenth].append(f"{caution:.3g}")
    axes.plot(*zip(*labels, strict=True), "o-", color="black", markersize=4)
    for point, cautions in labels.items():
        axes.annotate(f"caution {', '.join(cautions)}", point, (6, 4), textcoords="offset points")
    axes.margins(0.25)
    axes.set(xlabel="Reliability", ylabel="Mean of the worst tenth of days")


def _plot_budgets(axes: "Axes", scenario: Scenario, frontier: Frontier) -> None:
    heights = [result.reliability for result in frontier.results]
    axes.plot(
        frontier.budgets, heights, "o-", color="black", markersize=4, clip_on=False, label="best plan found"
    )
    axes.axhline(
        frontier.upper_bound, color="0.4", linestyle="--", linewidth=1, label="upper bound, with any budget"
    )
    if (own := scenario.settings["budget"]) in frontier.budgets:
        axes.axvline(own, color="0.4", linestyle=":", linewidth=1, label="the scenario's budget")
    if cheapest := frontier.cheapest:
        label = f"cheapest that reaches {frontier.target:g}"
        axes.plot(cheapest.cost, cheapest.reliability, "D", color="tab:red", clip_on=False, label=label)
    axes.set(
        xlabel="Budget",
        ylabel="Reliability",
        xlim=(0, None),
        ylim=(0, min(1.1 * frontier.upper_bound + 1, 101)),
    )
    axes.xaxis.set_major_formatter(lambda value, _: words.number(value))
    axes.legend(loc="lower right")
