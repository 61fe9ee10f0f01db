"""Draws how much a plan delivered in each of many simulated runs."""

import math

import numpy as np
from markupsafe import Markup
from numpy.typing import NDArray

from hadr.display.language import tr
from hadr.pages.report import svg

_WIDTH, _HEIGHT = 400, 200
_LEFT, _RIGHT, _TOP, _FLOOR = 16, _WIDTH - 20, 44, _HEIGHT - 22
_STEPS = (1, 2, 5, 10, 20)  # points between ticks
_BARS_PER_STEP = 5


def histogram(outcomes: NDArray[np.float64], mean: float, bad_day: float) -> Markup:
    outcomes = np.clip(outcomes, 0, 100)
    lowest, highest = float(outcomes.min()), float(outcomes.max())
    step = next(step for step in _STEPS if highest - lowest <= 6 * step)
    first = max(0, min(100 - 4 * step, step * math.floor(lowest / step)))
    last = min(100, max(first + 4 * step, step * math.ceil(highest / step)))

    def x(points: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * (points - first) / (last - first)

    bar = step / _BARS_PER_STEP
    edges = np.arange(first - bar / 2, last + bar, bar)  # a round outcome is in the middle of its bar
    counts = np.histogram(outcomes, edges)[0]
    bad_counts = np.histogram(outcomes[outcomes <= bad_day + 1e-9], edges)[0]
    parts = []
    for kind, runs in (("runs", counts), ("runs bad", bad_counts)):
        for start, end, count in zip(edges[:-1], edges[1:], runs, strict=True):
            if count:
                tall = max(1.0, (_FLOOR - _TOP) * float(count / counts.max()))
                wide = float(x(end) - x(start) - 1)
                parts.append(
                    svg.tag("rect", x=x(start) + 0.5, y=_FLOOR - tall, width=wide, height=tall, class_=kind)
                )
    parts.append(svg.path("scale", "M", 0, _FLOOR, "H", _WIDTH))
    parts += [
        svg.text(f"{tick} %", x(tick), _HEIGHT - 6, "faint middle") for tick in range(first, last + 1, step)
    ]
    for name, points, y in (
        (tr("On average"), mean, 13),
        (tr("A bad day"), bad_day, 31),
    ):
        length = svg.width_of(name, bold=True)
        left = x(points) - 5 - length if x(points) - 5 > length else x(points) + 5
        parts += [
            svg.path("pointer", "M", x(points), y - 9, "V", _FLOOR),
            svg.text(name, left, y, "halo strong"),
        ]
    return svg.drawing(parts, _WIDTH, _HEIGHT, tr("How often each share of the need arrived on time"))
