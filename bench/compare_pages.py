"""The table and the plot of bench.compare."""

import math
from pathlib import Path

from matplotlib.figure import Figure

from bench.compare_runs import Job, Run

BASELINES = ("mean", "padded", "chance")
HEADINGS = ("Scenario", *BASELINES, "Paper", "hadr 1 s", "5 s", "10 s, five seeds", "60 s", "Bound")
COLOURS = {"mean": "#bbbbbb", "padded": "#888888", "chance": "#333333", "paper": "#e69f00", "auto": "#0072b2"}


def table(names: list[str], runs: dict[Job, Run]) -> str:
    rows = [HEADINGS, ["---"] * len(HEADINGS), *(_row(name, runs) for name in names)]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _row(name: str, runs: dict[Job, Run]) -> list[str]:
    mine = {job: run for job, run in runs.items() if job.scenario == name}

    def cell(method: str, seconds: float) -> str:
        found = [run.reliability for job, run in mine.items() if job[1:3] == (method, seconds)]
        ends = [f"{end(found):.2f}" for end in (min, max)] if found else []
        return " to ".join(dict.fromkeys(ends))

    bounds = [run.upper_bound for run in mine.values() if run.upper_bound is not None]
    return [
        f"`{Path(name).stem}`",
        *(cell(method, 60) for method in (*BASELINES, "paper")),
        *(cell("auto", seconds) for seconds in (1, 5, 10, 60)),
        f"{min(bounds):.2f}" if bounds else "",
    ]


def plot(names: list[str], runs: dict[Job, Run], path: Path) -> None:
    """Draw each baseline's best plan so far as a line, and the end of each of hadr's runs as a dot."""
    names = [name for name in names if Job(name, "chance", 60) in runs]
    rows = max(1, math.ceil(len(names) / 4))
    figure = Figure(figsize=(12, 2.5 * rows + 0.6), layout="constrained")
    for position, name in enumerate(names, 1):
        axes = figure.add_subplot(rows, 4, position, title=Path(name).stem, xscale="log", xlim=(0.01, 100))
        mine = {job: run for job, run in runs.items() if job.scenario == name and job.seed == 0}
        for method in BASELINES:
            if run := mine.get(Job(name, method, 60)):
                points = [*run.trace, (60, run.reliability)]
                axes.step(
                    *zip(*points, strict=True), where="post", color=COLOURS[method], label=f"HiGHS, {method}"
                )
        for method, label in (("paper", "The paper's method"), ("auto", "hadr")):
            ends = sorted((run.seconds, run.reliability) for job, run in mine.items() if job.method == method)
            axes.plot(*zip(*ends, strict=True), "o-", color=COLOURS[method], label=label, markersize=4)
        best = max(run.reliability for run in mine.values())
        axes.set_ylim(min(run.reliability for run in mine.values()) - 3, best + 3)
        axes.spines[["top", "right"]].set_visible(False)
    if figure.axes:
        figure.legend(
            *figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5, frameon=False
        )
    figure.supxlabel("Seconds")
    figure.supylabel("Reliability")
    figure.savefig(path, dpi=90)
