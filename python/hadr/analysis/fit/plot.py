"""Draws each route's records under the travel time that was fitted to them."""

from __future__ import annotations

import io
import logging
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from hadr.analysis.fit.route import RouteFit
from hadr.display import words
from hadr.files.kinds import PLOT
from hadr.files.output import AnyPath, write_file
from hadr.files.writing.forms import plot_format

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PANEL = (3.4, 2.5)  # inches
# Matplotlib takes each letter from the first font that has it. Its own has Latin, Cyrillic and Arabic.
_FONTS = ["DejaVu Sans", "Noto Sans Devanagari", "Noto Sans Bengali", "Noto Sans Ethiopic", "Noto Sans Thai"]
_FONTS += ["Noto Sans CJK SC", "Nirmala UI", "Ebrima", "Microsoft YaHei", "Arial Unicode MS"]

_log = logging.getLogger("hadr")


def write_plot(fits: Sequence[RouteFit], path: AnyPath) -> Path:
    from matplotlib import font_manager, rc_context
    from matplotlib.figure import Figure

    kind = plot_format(path)
    installed = set(font_manager.get_font_names())
    fonts = [font for font in _FONTS if font in installed]
    columns = min(len(fits), max(3, math.isqrt(len(fits))))
    rows = math.ceil(len(fits) / columns)
    with rc_context({"font.family": fonts, "font.size": 8, "text.parse_math": False}):
        figure = Figure(figsize=(columns * _PANEL[0], rows * _PANEL[1]))
        for index, route in enumerate(fits):
            row, column = divmod(index, columns)
            box = ((column + 0.09) / columns, (rows - row - 0.83) / rows, 0.84 / columns, 0.58 / rows)
            _draw(figure.add_axes(box), route)
        content = io.BytesIO()
        with warnings.catch_warnings(record=True) as caught:  # Matplotlib's would quote the names raw
            warnings.simplefilter("always")
            figure.savefig(content, format=kind, dpi=130)
    if any("missing from" in str(warning.message) for warning in caught):
        _log.warning("No installed font has all letters of the names, so %s shows boxes for some.", path)
    return write_file(path, content.getvalue(), PLOT)


def _draw(axes: Axes, route: RouteFit) -> None:
    time, late = route.travel_time, route.travel_time.quantile(0.9)
    first, last = min(*route.hours, time.quantile(0.01)), max(*route.hours, time.quantile(0.98))
    margin = 0.05 * (last - first or last)
    bins = max(8, min(30, 2 * math.isqrt(len(route.hours))))
    edges = np.linspace(max(0, first - margin), last + margin, bins + 1)
    axes.hist(route.hours, edges.tolist(), color="0.8", edgecolor="white")

    # The line is the number of records that the fit expects in a bar centred on each time.
    hours, half = np.linspace(edges[0], edges[-1], 200), (edges[1] - edges[0]) / 2
    axes.plot(hours, len(route.hours) * (time.cdf(hours + half) - time.cdf(hours - half)), color="black")
    axes.axvline(late, color="black", linestyle=":", linewidth=1)

    names = [route.origin, f"to {route.to}" + (f", {route.vehicle}" if route.vehicle else "")]
    title = "\n".join(name if len(name) <= 44 else name[:43] + "…" for name in map(words.one_line, names))
    axes.set_title(title, loc="left", fontsize=9, pad=16)
    records = f"{len(route.hours):,} record{'s' * (len(route.hours) > 1)}"
    shape = time.distribution + ", pooled" * route.pooled
    axes.text(
        0,
        1.04,
        f"{records}; {shape}; 9 in 10 by {late:,.{1 if late >= 10 else 2}f} h",
        transform=axes.transAxes,
    )
    axes.set(xlabel="hours", yticks=[], xlim=(edges[0], edges[-1]))
    axes.spines[["left", "top", "right"]].set_visible(False)
