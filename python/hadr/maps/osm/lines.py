"""The ways of a map as arrays of vertices."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from hadr.maps.geometry import Floats, Ints, Plane, km_between

_AT_DATE_LINE = 1e-4  # degrees, or about 10 m


@dataclass(frozen=True)
class Lines:
    """The vertices of many lines, one line after the other."""

    node: Ints  # OpenStreetMap's id, which lines share where they meet
    at: Floats
    line: Ints  # counted from 0

    def shapes(self, plane: Plane) -> NDArray[np.object_]:
        shapes = np.empty(self.line.max(initial=-1) + 1, dtype=object)
        if len(shapes):
            shapely.linestrings(plane.flat(self.at), indices=self.line, out=shapes)
        return shapes

    def along(self) -> Floats:
        """Return the km to each vertex, with the lines laid end to end."""
        steps = np.where(np.diff(self.line), 0, km_between(self.at[:-1], self.at[1:]))
        return np.append(0, steps.cumsum())

    def ends(self, lines: Ints) -> tuple[Ints, Ints]:
        """Return the first and the last vertex of each of these lines."""
        return np.searchsorted(self.line, lines), np.searchsorted(self.line, lines, "right") - 1

    def parts(self, first: Ints, last: Ints) -> "Lines":
        """Return a line from each vertex of `first` to its `last`."""
        chosen = vertices(first, last)
        return Lines(self.node[chosen], self.at[chosen], np.repeat(np.arange(len(first)), last - first + 1))

    def only(self, lines: Ints) -> "Lines":
        return self.parts(*self.ends(lines))


def vertices(first: Ints, last: Ints) -> Ints:
    """Return the vertices from each of `first` to its `last`, both included, counting up or down."""
    sizes = np.abs(last - first) + 1
    steps = np.arange(sizes.sum()) - np.repeat(sizes.cumsum() - sizes, sizes)
    found: Ints = np.repeat(first, sizes) + np.repeat(np.sign(last - first), sizes) * steps
    return found


def across_date_line(lines: Lines) -> tuple[Lines, dict[int, int]]:
    """Join each line that ends at longitude 180 to the one that starts again at -180.

    Also return, for each node that is replaced, the node that takes its place.
    """
    east, west = (np.flatnonzero(side * lines.at[:, 0] >= 180 - _AT_DATE_LINE) for side in (1, -1))
    if not (len(east) and len(west)):
        return lines, {}
    gaps, nearest = KDTree(lines.at[east, 1:]).query(lines.at[west, 1:])
    meets = np.asarray(gaps) <= _AT_DATE_LINE
    node, west = lines.node.copy(), west[meets]
    node[west] = lines.node[east[np.asarray(nearest)[meets]]]
    return replace(lines, node=node), dict(zip(lines.node[west].tolist(), node[west].tolist(), strict=True))
