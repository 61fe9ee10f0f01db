"""Redraws the paper's Case 1 figures: the contours of R, and the homotopy's path as zeta falls."""

import argparse
from dataclasses import replace
from pathlib import Path

import hadr
from hadr import paper


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parents[1] / "docs" / "images")
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)

    scenario = hadr.example("case1")
    path = paper.homotopy(scenario, paper.starting_plan(scenario), steps=14)
    best = path[-1].plan
    ids = {trip.origin: trip.id for trip in best.trips}
    hasty = replace(best, trips=tuple(replace(t, depart=3.5 * (t.origin == "F")) for t in best.trips))
    lower = paper.optimize(scenario, hasty)

    contours = paper.plot_contours(scenario, best, ids["F"], ids["D"])
    axes = contours.axes[0]
    for plan in (best, lower):
        depart = {trip.origin: trip.depart for trip in plan.trips}
        reliability = hadr.evaluate(scenario, plan).reliability
        print(f"R = {reliability:.4f}, leaving D at {depart['D']:.3f} and F at {depart['F']:.3f}")
        place = depart["F"], depart["D"]
        axes.annotate(f"{reliability:.2f}", place, (0, 9), textcoords="offset points", ha="center")
    axes.plot(*place, "s", color="magenta", markeredgecolor="white", clip_on=False)
    contours.savefig(folder / "case1-contours.png", dpi=100)
    paper.plot_homotopy(scenario, path, ids["F"], ids["D"]).savefig(folder / "case1-homotopy.png", dpi=80)


if __name__ == "__main__":
    main()
