"""hadr beside the paper's method, HiGHS and PyVRP, each on one thread: `python -m bench.compare`.

It prints two tables, and draws docs/images/peers.png.
"""

import argparse
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bench.named import scenario_named
from bench.runs import by_hadr, by_highs, by_pyvrp, two_at_a_time

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "peers.png"
# By heading: a function, and its arguments after the scenario.
DIRECT = {
    **{f"HiGHS, {model}": (by_highs, 60, model) for model in ("mean", "padded", "chance")},
    "Paper": (by_hadr, 60, 1, 0, "paper"),
    "hadr, 1 s": (by_hadr, 1),
    "hadr, 10 s": (by_hadr, 10),
}
ROUNDS = {
    "PyVRP, mean": (by_pyvrp, 20),
    "PyVRP, padded": (by_pyvrp, 20, 0.3),
    "PyVRP, padded by row": (by_pyvrp, 20, 0.3, True),
    "hadr, 1 s": (by_hadr, 1),
    "hadr, 10 s": (by_hadr, 10),
}
# By how its headings start: the label and the colour of a bar, which shows the best of them.
BARS = {
    "HiGHS": ("HiGHS, 60 s", "#999999"),
    "PyVRP": ("PyVRP, 20 s", "#999999"),
    "Paper": ("The paper's method", "#e69f00"),
    "hadr, 1 s": ("hadr, 1 s", "#56b4e9"),
    "hadr, 10 s": ("hadr, 10 s", "#0072b2"),
}

Table = dict[str, dict[str, float]]  # reliability, by scenario and heading


def measured(names: list[str], methods: dict[str, tuple]) -> Table:
    scenarios = [scenario_named(name).to_dict() for name in names]
    runs = [(run, scenario, *others) for scenario in scenarios for run, *others in methods.values()]
    verdicts = iter(two_at_a_time(runs))
    return {name: {heading: next(verdicts).reliability for heading in methods} for name in names}


def draw(axes: Axes, table: Table) -> None:
    bars = {
        bar: [
            max(figure for heading, figure in row.items() if heading.startswith(start))
            for row in table.values()
        ]
        for start, bar in BARS.items()
        if any(heading.startswith(start) for row in table.values() for heading in row)
    }
    for number, ((label, colour), figures) in enumerate(bars.items()):
        places = [place + 0.2 * (number - (len(bars) - 1) / 2) for place in range(len(table))]
        axes.bar_label(axes.bar(places, figures, 0.19, color=colour, label=label), fmt="%.0f")
    axes.set_xticks(range(len(table)), [Path(name).stem for name in table])
    axes.set_ylim(0, 110)
    axes.set_yticks(range(0, 101, 20))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(ncols=2, loc="upper left", frameon=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--direct", nargs="+", default=["region-24-1", "tight-24-1", "region-80-1"])
    parser.add_argument("--rounds", nargs="+", default=["valley-30-1", "valley-100-1", "valley-300-1"])
    options = parser.parse_args()
    figure = Figure(figsize=(11, 3.8), layout="constrained")
    parts = (("One stop a trip", options.direct, DIRECT), ("Rounds to villages", options.rounds, ROUNDS))
    for axes, (title, names, methods) in zip(figure.subplots(1, 2), parts, strict=True):
        table = measured(names, methods)
        print(f"\n| Scenario | {' | '.join(methods)} |\n|---|" + "--:|" * len(methods))
        for name, row in table.items():
            print(f"| `{Path(name).stem}` |", *(f"{reliability:.2f} |" for reliability in row.values()))
        draw(axes, table)
        axes.set_title(title)
    figure.supylabel("Per cent of need on time", fontsize="medium")
    figure.savefig(PICTURE, dpi=100)


if __name__ == "__main__":
    main()
