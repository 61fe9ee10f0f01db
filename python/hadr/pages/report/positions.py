"""Where places and their names go on the map, or on a drawing of the network that stands in for it."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hadr.columns import LEVELS
from hadr.model.network import EARTH_RADIUS
from hadr.model.scenario import Row
from hadr.pages.report import svg

Point = tuple[float, float]
Points = NDArray[np.float64]  # a row for each
Box = tuple[float, float, float, float]  # left, top, right and bottom
Link = tuple[str, str]

_KM_PER_DEGREE = math.radians(EARTH_RADIUS)
_MARGIN = 44
_TALLEST = 840  # fits on a printed page
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (0.8, -0.8), (0.8, 0.8), (-0.8, -0.8), (-0.8, 0.8))
_STAND_OFFS = (3, 16, 30)  # of a name from its mark
_CROWD = 6  # marks that cover each other, which make a close-up worth its room
_ZOOM = 7  # the map's width over the side of the square that a close-up is chosen from
_NUDGES, _NUDGES_TIMES_PLACES = 60, 30_000  # at most
_MOST_ROWS = 50  # in one column
_ROW = 24  # between the places in a column of a network


@dataclass(frozen=True)
class Projection:
    """Turns longitudes and latitudes into pixels, true to scale at the middle latitude, with north up."""

    middle: Points  # longitude and latitude
    pixel: Point  # of the middle
    km_per_pixel: float

    def __call__(self, line: Points) -> Points:
        degrees = line - self.middle
        east = np.unwrap(degrees[:, 0], period=360)  # a line may cross the date line
        degrees[:, 0] = east - 360 * round((east.min() + east.max()) / 720)
        return self._pixels(degrees)

    def of_places(self, places: Points) -> Points:
        """Unlike the points of a line, each lies on its own nearer side of the middle."""
        degrees = places - self.middle
        degrees[:, 0] -= 360 * (degrees[:, 0] / 360).round()
        return self._pixels(degrees)

    def _pixels(self, degrees: Points) -> Points:
        km = degrees * (math.cos(math.radians(self.middle[1])), -1) * _KM_PER_DEGREE
        pixels: Points = km / self.km_per_pixel + self.pixel
        return pixels


@dataclass(frozen=True)
class Positions:
    points: dict[str, Point]
    height: float
    projection: Projection | None = None  # of a map
    beyond: dict[str, Point] = field(default_factory=dict)  # the places outside a close-up

    def frame_of(self, close_up: "Positions", width: float) -> Points:
        """Return where two opposite corners of a close-up lie on this map."""
        assert self.projection and close_up.projection, "only a map has a close-up"
        corners = np.array([(0, 0), (width, close_up.height)]) - close_up.projection.pixel
        scale = close_up.projection.km_per_pixel / self.projection.km_per_pixel
        frame: Points = self.projection(close_up.projection.middle[None]) + scale * corners
        return frame


def on_map(nodes: Sequence[Row], roads: Iterable[Points], width: float) -> Positions:
    """Fit the places, and the roads between them, into the width."""
    shown = np.vstack([np.array([(node["lon"], node["lat"]) for node in nodes], dtype=float), *roads])
    if np.ptp(shown[:, 0] % 360) < np.ptp(shown[:, 0]):  # they lie on both sides of the date line
        shown[:, 0] %= 360
    middle = (shown.min(axis=0) + shown.max(axis=0)) / 2
    km = np.ptp(shown, axis=0) * (math.cos(math.radians(middle[1])), 1) * _KM_PER_DEGREE
    across, down = np.maximum(km, 1)
    tallest = min(_TALLEST, 440 + 12 * len(nodes))
    km_per_pixel = max(across / (0.88 * width - 20), down / (tallest - 2 * _MARGIN))
    height = max(240, down / km_per_pixel + 2 * _MARGIN)
    projection = Projection(middle, (width / 2, height / 2 - 8), km_per_pixel)
    points = {n["id"]: (x, y) for n, (x, y) in zip(nodes, projection(shown[: len(nodes)]), strict=True)}
    return Positions(points, height, projection)


def crowd(points: Mapping[str, Point], mark: float, width: float) -> list[str]:
    """Return the places in the small square that has the most marks on top of others, if those are many."""
    at = np.array(list(points.values()))
    is_covered = np.zeros(len(at), dtype=bool)
    is_covered[_close_pairs(at, mark)] = True
    covered = at[is_covered]
    squares = [
        np.abs(covered - middle).max(axis=1) < width / _ZOOM / 2
        for middle in covered[:: 1 + len(covered) // 200]
    ]
    fullest = covered[max(squares, key=np.count_nonzero)] if squares else covered
    if len(fullest) < _CROWD:
        return []
    within = ((fullest.min(axis=0) <= at) & (at <= fullest.max(axis=0))).all(axis=1)
    return list(compress(points, within))


def closer(nodes: Sequence[Row], crowd: Collection[str], width: float) -> Positions:
    """Return a map that these few places fill."""
    near = on_map([node for node in nodes if node["id"] in crowd], (), width)
    assert near.projection
    inside: dict[str, Point] = {}
    beyond: dict[str, Point] = {}
    pixels = near.projection.of_places(np.array([(node["lon"], node["lat"]) for node in nodes], dtype=float))
    for node, (x, y) in zip(nodes, pixels.tolist(), strict=True):
        (inside if 0 < x < width and 0 < y < near.height else beyond)[node["id"]] = x, y
    return Positions(inside, near.height, near.projection, beyond)


def thinned(line: Points) -> Points:
    """Return a line without the points that lie in the same pixel as the one before."""
    moved = np.ones(len(line), dtype=bool)
    moved[1:-1] = np.diff(line[:-1].round(), axis=0).any(axis=1)
    kept: Points = line[moved]
    return kept


def in_network(nodes: Sequence[Row], links: Collection[Link], width: float) -> Positions:
    """Set places in columns, so that goods flow to the right and each place is level with its sources."""
    sources: dict[str, list[str]] = defaultdict(list)
    for origin, to in links:
        sources[to].append(origin)
    if all(node["level"] for node in nodes):
        stages = [[node["id"] for node in nodes if node["level"] == level] for level in LEVELS]
    else:
        stages = _stages([node["id"] for node in nodes], links, sources)
    parts = [(stage, math.ceil(len(stage) / _MOST_ROWS)) for stage in stages]
    columns = [stage[part::count] for stage, count in parts for part in range(count)]
    longest = max(map(len, columns))
    height = min(_TALLEST, max(140, _ROW * longest + 2 * _MARGIN))
    left, right = 0.08 * width + 12, width - min(150, 0.26 * width)
    points: dict[str, Point] = {}
    for index, column in enumerate(columns):
        levels = {node: [points[s][1] for s in sources[node] if s in points] or [height] for node in column}
        x = left + (right - left) * (index / (len(columns) - 1) if len(columns) > 1 else 0.5)
        for row, node in enumerate(sorted(column, key=lambda node: float(np.mean(levels[node])))):
            points[node] = (x, 16 + (height - 32) * (row + 0.5) / len(column))
    return Positions(points, height)


def _stages(
    nodes: Sequence[str], links: Collection[Link], sources: Mapping[str, list[str]]
) -> list[list[str]]:
    """Each base comes after those that supply it, as far as cycles allow. The other places come last."""
    origins = {origin for origin, _ in links}
    bases, stages = [node for node in nodes if node in origins], []
    while bases:
        waiting = {node: len(set(sources[node]).intersection(bases)) for node in bases}
        fewest = min(waiting.values())
        stages.append([node for node in bases if waiting[node] == fewest])
        bases = [node for node in bases if waiting[node] > fewest]
    return [*stages, [node for node in nodes if node not in origins]]


def spread(points: Mapping[str, Point], apart: float, width: float, height: float) -> dict[str, Point]:
    """Nudge the places whose marks would cover each other, unless the drawing has no room for all of them."""
    if len(points) * apart**2 > width * height:
        return dict(points)
    turns = np.arange(len(points)) * 2.4  # a hair's breadth in all directions, to part equal points
    at = np.array(list(points.values())) + 0.01 * np.column_stack([np.cos(turns), np.sin(turns)])
    for _ in range(min(_NUDGES, _NUDGES_TIMES_PLACES // len(points))):
        first, second = _close_pairs(at, apart - 0.5)
        if not len(first):
            break
        between = at[second] - at[first]
        distance = np.maximum(np.hypot(*between.T), 1e-9)[:, None]
        push = between / distance * (apart - distance) / 2
        np.add.at(at, second, push)
        np.subtract.at(at, first, push)
        at = np.clip(at, apart, (width - apart, height - apart))
    return {node: (float(x), float(y)) for node, (x, y) in zip(points, at, strict=True)}


def _close_pairs(at: NDArray[np.float64], within: float) -> NDArray[np.intp]:
    """Sweep from left to right. SciPy's KDTree takes longer to import than the whole report to make."""
    order = np.argsort(at[:, 0])
    ordered, pairs = at[order], [np.empty((2, 0), dtype=np.intp)]
    for gap in range(1, len(at)):
        between = ordered[gap:] - ordered[:-gap]
        if between[:, 0].min() >= within:
            break
        near = np.flatnonzero(np.abs(between[:, 1]) < within)
        close = near[np.hypot(*between[near].T) < within]
        pairs.append(np.stack([order[close], order[close + gap]]))
    return np.hstack(pairs)


class Label(NamedTuple):
    baseline: Point  # where it starts
    leader: Point | None  # the end of a line from its mark, if it had to stand off


class Labels:
    """Finds room near each mark for its name, first come first served, and off the lines if it can."""

    def __init__(self, marks: Collection[Point], radius: float, lines: Sequence[Point], size: Point) -> None:
        self._radius, (self._width, self._height) = radius, size
        self._taken = np.array([(x - radius, y - radius, x + radius, y + radius) for x, y in marks])
        self._lines = np.array(lines).reshape(-1, 2)  # points along them

    def reserve(self, box: Box) -> None:
        self._taken = np.vstack([self._taken, box])

    def claim(self, spots: Iterable[Point], radius: float) -> Point | None:
        """Reserve the first of these that has room for a mark."""
        for x, y in spots:
            if self._is_free(box := (x - radius, y - radius, x + radius, y + radius), self._taken):
                self.reserve(box)
                return x, y
        return None

    def place(self, mark: Point, length: float) -> Label | None:
        (x, y), around = mark, length + self._radius + _STAND_OFFS[-1] + 2 * svg.FONT_SIZE
        lefts, tops, rights, bottoms = self._taken.T
        near = (lefts < x + around) & (rights > x - around) & (tops < y + around) & (bottoms > y - around)
        taken = self._taken[near]  # that a name could touch
        for stand_off in _STAND_OFFS:
            reach = self._radius + stand_off
            ends = [(mark[0] + across * reach, mark[1] + down * reach) for across, down in _SIDES]
            boxes = {end: self._box(end, side, length) for end, side in zip(ends, _SIDES, strict=True)}
            led = stand_off > _STAND_OFFS[0]
            free = [
                end
                for end in ends
                if self._is_free(boxes[end], taken) and not (led and self._bars(mark, end, taken))
            ]
            if free:
                end = min(free, key=lambda end: self._crossed(boxes[end]))
                left, top, right, bottom = boxes[end]
                self.reserve((left - 3, top, right + 3, bottom))
                return Label((left, top + svg.FONT_SIZE - 0.5), end if led else None)
        return None

    def _crossed(self, box: Box) -> int:
        """Return how many points of the lines lie in a box."""
        (left, top, right, bottom), (x, y) = box, self._lines.T
        return int(np.count_nonzero((x > left) & (x < right) & (y > top) & (y < bottom)))

    def _box(self, end: Point, side: Point, length: float) -> Box:
        tall = svg.FONT_SIZE + 2.5
        left, top = end[0] - length * (1 - _sign(side[0])) / 2, end[1] - tall * (1 - _sign(side[1])) / 2
        if not side[0]:
            left = min(max(left, 3), self._width - 3 - length)
        return left, top, left + length, top + tall

    def _is_free(self, box: Box, taken: Points) -> bool:
        left, top, right, bottom = box
        if min(left, top, self._width - right, self._height - bottom) < 2:
            return False
        lefts, tops, rights, bottoms = taken.T
        return not ((lefts < right) & (rights > left) & (tops < bottom) & (bottoms > top)).any()

    def _bars(self, mark: Point, end: Point, taken: Points) -> bool:
        """Say whether something lies in the way of a line from a mark."""
        steps = np.linspace(mark, end, 12)
        outside = steps[np.abs(steps - mark).max(axis=1) > self._radius]
        return not all(self._is_free((x, y, x, y), taken) for x, y in outside)


def _sign(value: float) -> int:
    return (value > 0) - (value < 0)
