"""Draws the places, how well each is served, and the routes that the plan uses."""

import logging
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from markupsafe import Markup

from hadr.analysis.dependencies import Dependency
from hadr.display import words
from hadr.display.language import tr
from hadr.display.lines import credit_for, way_line, ways_of
from hadr.display.manifest import Manifest, Way
from hadr.display.names import measure_of, place_names
from hadr.display.needs import Needs
from hadr.files.backdrop import Backdrop
from hadr.model.plan import Trip
from hadr.model.problem import ids_of, routes_of
from hadr.model.scenario import Scenario
from hadr.pages.report import positions, svg
from hadr.pages.report.backdrop import backdrop_paths
from hadr.pages.report.map_lines import Curve, Road, xy
from hadr.pages.report.positions import Labels, Link, Point, Positions, Projection, thinned

_log = logging.getLogger("hadr")

_ROOM = 3500  # square pixels for each name; more names would hide the map
_TRIES_TIMES_PLACES = 300_000  # to find room for a name. Among thousands of places, there is hardly any
_MOST_CLOSED = 8
_BADGE = 8  # pixels: the radius of a number
_MOSTLY = 0.8  # a map may leave out the other places, for want of coordinates


@dataclass(frozen=True)
class Drawn:
    svg: Markup
    close_up: Markup | None  # of the most crowded part
    unnamed: int  # places whose names found no room in either


class Map:
    """A map, or without coordinates a drawing of the network."""

    def __init__(
        self,
        scenario: Scenario,
        trips: Sequence[Manifest],
        gone: Sequence[Trip],
        needs: Needs,
        backdrops: Sequence[Backdrop],
        dependencies: Sequence[Dependency],
        closed: Sequence[Link],
    ) -> None:
        """Of the `closed` routes, only the first few are drawn: one bridge may close hundreds."""
        self.closed = list({frozenset(link): link for link in closed}.values())[:_MOST_CLOSED]
        self._dependencies = dependencies
        self.critical = {leg for each in dependencies if each.kind in ("via", "road") for leg in each.legs}
        self._names, self._places = place_names(scenario), needs.places
        self._unit = measure_of(scenario, "weight")
        under_way = [way for trip in gone for way in _ways_out(scenario, trip)]
        self._weights = defaultdict(float, {(way.origin, way.to): 0.0 for way in under_way})
        for way in (way for trip in trips for call in trip.calls for way in call.ways):
            self._weights[way.origin, way.to] += way.weight
        homes = dict.fromkeys((way.origin, way.to) for trip in trips for way in trip.home)
        self.empty_legs = [leg for leg in homes if leg[::-1] not in self._weights]
        self._bases = {trip.origin for trip in gone} | {trip.calls[0].ways[0].origin for trip in trips}
        shown = self._places.keys() | {
            node for link in (*self._weights, *self.empty_legs, *self.closed) for node in link
        }
        nodes = [node for node in scenario.nodes if node["id"] in shown]
        located = [node for node in nodes if node["lat"] is not None]
        self.geographic = len(located) >= max(2, _MOSTLY * len(nodes))
        self._nodes = located if self.geographic else nodes
        self.left_out = [self._names[n["id"]] for n in nodes if self.geographic and n["lat"] is None]
        ways = [*under_way, *(way for trip in trips for way in ways_of(trip))]
        self.credit = credit_for(ways)
        last_used = {(way.origin, way.to): way for way in ways if self.geographic}
        self._roads = {
            link: np.array(line) for link, way in last_used.items() if (line := way_line(scenario, way))
        }
        self.backdrops = [backdrop for backdrop in backdrops if self._shows(backdrop)]

    def _shows(self, backdrop: Backdrop) -> bool:
        found = positions.on_map(self._nodes, self._roads.values(), svg.WIDE) if self.geographic else None
        if found is None:
            _log.warning("%s is not drawn, because too few places have lat and lon for a map.", backdrop.name)
        elif not backdrop_paths(backdrop, 0, found, svg.WIDE):
            _log.warning("%s lies outside the map. Does it give longitude first, as it must?", backdrop.name)
        else:
            return True
        return False

    def draw(self, width: int) -> Drawn:
        if self.geographic:
            found = positions.on_map(self._nodes, self._roads.values(), width)
        else:
            found = positions.in_network(self._nodes, dict.fromkeys(self.closed, 0.0) | self._weights, width)
        crowd = positions.crowd(found.points, 2 * _radius(found, width), width) if self.geographic else []
        parts, named = self._parts(found, width)
        description, close_up = tr("The places, and the routes that the plan uses"), None
        if crowd:
            near = positions.closer(self._nodes, crowd, width)
            near_parts, named_near = self._parts(near, width)
            close_up, named = svg.drawing(near_parts, width, near.height, description), named | named_near
            (left, top), (right, bottom) = found.frame_of(near, width)
            parts.insert(0, svg.path("frame", "M", left, top, "H", right, "V", bottom, "H", left, "Z"))
        return Drawn(
            svg.drawing(parts, width, found.height, description), close_up, len(self._nodes) - len(named)
        )

    def _parts(self, found: Positions, width: int) -> tuple[list[Markup], set[str]]:
        """Return all that is in a drawing, and the places that it names. A close-up lacks some places."""
        radius = _radius(found, width)
        points = positions.spread(found.points, 2 * radius + 5, width, found.height)
        ends = found.beyond | points
        lines = {
            link: self._line(link, ends, found.projection)
            for link in (*self.empty_legs, *self._weights)
            if ends.keys() >= set(link) and not points.keys().isdisjoint(link)
        }
        covered = [point for line in lines.values() for point in line.along()]
        labels = Labels(points.values(), radius + 1.5, covered, (width, found.height))
        parts = [
            path for n, layer in enumerate(self.backdrops) for path in backdrop_paths(layer, n, found, width)
        ]
        parts += self._routes(lines, radius)
        parts += [
            self._closure(self._line(link, ends, found.projection), link)
            for link in self.closed
            if points.keys() >= set(link)
        ]
        if found.projection:
            parts += _scale(found.projection.km_per_pixel, width, found.height, labels)
        parts += [self._mark(node, point, radius) for node, point in points.items()]
        parts += self._badges(lines, labels)
        names = dict(islice(self._labels(points, labels, radius, width), int(width * found.height / _ROOM)))
        return [*parts, *names.values()], set(names)

    def _line(self, link: Link, points: dict[str, Point], projection: Projection | None) -> Curve | Road:
        start, end = (complex(*points[node]) for node in link)
        if projection is None or link not in self._roads:
            return Curve(start, end)
        return Road([start, *(complex(*point) for point in thinned(projection(self._roads[link]))), end])

    def _routes(self, lines: dict[Link, Curve | Road], radius: float) -> Iterator[Markup]:
        heaviest = max(self._weights.values(), default=0) or 1
        for (origin, to), way in lines.items():
            if (weight := self._weights.get((origin, to))) is None:
                yield svg.tag("path", class_="return", d=way.outline(way.end))
                continue
            thickness = radius * (0.1 + 0.5 * math.sqrt(weight / heaviest))
            length = radius / 2 + 1.5 * thickness  # of the arrow's head
            heading = way.heading(radius + 2 + length)
            tip = way.end - heading * (radius + 2)
            barb = heading * min(length, max(2, abs(tip - way.start) - radius))  # stops may be close together
            tail = tip - barb
            line = way.outline(tail)
            head = svg.outline("M", *xy(tip), *xy(tail + 0.45j * barb), *xy(tail - 0.45j * barb), "Z")
            ends = words.in_order([self._names[origin], self._names[to]], 2)
            title = f"{ends}, {words.amount(weight, self._unit)}"
            shapes = [svg.tag("path", d=line, stroke_width=thickness), svg.tag("path", d=head, class_="head")]
            yield svg.tag(
                "g",
                [svg.tag("title", title), *shapes],
                class_="route" + " critical" * ((origin, to) in self.critical),
            )

    def _closure(self, line: Curve | Road, link: Link) -> Markup:
        x, y = next(iter(_best_first(line, at_start=False)), xy(line.start))
        ends = words.in_order([self._names[node] for node in link], 2)
        shapes = [
            svg.tag("path", d=line.outline(line.end), class_="way"),
            svg.path("", "M", x - 4, y - 4, "l8 8m-8 0l8-8"),
        ]
        return svg.tag("g", [svg.tag("title", tr("Closed: {what}.", what=ends)), *shapes], class_="closed")

    def _badges(self, lines: dict[Link, Curve | Road], labels: Labels) -> Iterator[Markup]:
        """Each number is on its heaviest leg that has room: for a hub at the start, else in the middle."""
        for number, dependency in enumerate(self._dependencies, 1):
            legs = sorted(
                (leg for leg in dependency.legs if leg in lines), key=lambda leg: -self._weights[leg]
            )
            spots = (spot for leg in legs for spot in _best_first(lines[leg], dependency.kind == "hub"))
            if not (spot := labels.claim(spots, _BADGE)):
                continue
            x, y = spot
            shapes = [
                svg.tag("circle", cx=x, cy=y, r=_BADGE),
                svg.text(str(number), x, y + 4, "middle strong"),
            ]
            yield svg.tag("g", shapes, class_="badge")

    def _mark(self, node: str, point: Point, radius: float) -> Markup:
        (x, y), title, shapes = point, self._names[node], []
        place = self._places.get(node)
        if node in self._bases or not place:
            half, kind = (radius + 1.5, "base open") if place else (0.8 * radius, "base")
            shapes.append(
                svg.tag("rect", x=x - half, y=y - half, width=2 * half, height=2 * half, class_=kind)
            )
        if place:
            title += ", " + tr("{share} expected on time", share=words.percent(place.overall.share))
            shapes += (
                _nothing(x, y, radius) if place.gets_nothing else _pie(x, y, radius, place.overall.share)
            )
        return svg.tag("g", [svg.tag("title", title), *shapes])

    def _labels(
        self, points: dict[str, Point], labels: Labels, radius: float, width: int
    ) -> Iterator[tuple[str, Markup]]:
        """Those who get nothing are named first, then bases, then the other places from the worst off."""
        unserved = [node for node, place in self._places.items() if place.gets_nothing]
        bases = [node for node in points if node in self._bases]
        nodes = [
            node for node in dict.fromkeys([*unserved, *bases, *self._places, *points]) if node in points
        ]
        for node in dict.fromkeys([*nodes[: _TRIES_TIMES_PLACES // len(nodes)], *bases]):
            bold = node in self._bases
            name = svg.shortened(self._names[node], min(190, 0.45 * width), bold=bold)
            if label := labels.place(points[node], svg.width_of(name, bold=bold)):
                parts = [svg.text(name, *label.baseline, "halo strong" if bold else "halo")]
                if label.leader:
                    mark, end = complex(*points[node]), complex(*label.leader)
                    rim = mark + (end - mark) * radius / abs(end - mark)
                    parts.append(svg.path("leader", "M", *xy(rim), *label.leader))
                yield node, svg.tag("g", parts)


def _radius(found: Positions, width: int) -> float:
    return max(3, min(8, 4 + width / 200, 0.11 * math.sqrt(width * found.height / len(found.points))))


def _ways_out(scenario: Scenario, trip: Trip) -> Iterator[Way]:
    """Yield the ways to the stops of a trip that has left."""
    for leg in trip.legs[: sum(1 + len(stop.through) for stop in trip.calls)]:
        index = ids_of(scenario, "routes").index(leg.route or "")
        yield Way(leg.origin, leg.to, routes_of(scenario)[index] if index >= 0 else None, 0)


def _pie(x: float, y: float, radius: float, share: float) -> list[Markup]:
    turn = 2 * math.pi * min(share, 0.998)
    end = (x + radius * math.sin(turn), y - radius * math.cos(turn))
    arc = ("A", radius, radius, "0 1 1" if share > 0.5 else "0 0 1", *end)
    rim = svg.tag("circle", cx=x, cy=y, r=radius, class_="place full" if share > 0.99 else "place")
    return [rim] if share > 0.99 else [rim, svg.path("share", "M", x, y, "V", y - radius, *arc, "Z")]


def _nothing(x: float, y: float, radius: float) -> list[Markup]:
    arm = 0.45 * radius
    cross = ("M", x - arm, y - arm, x + arm, y + arm, "M", x - arm, y + arm, x + arm, y - arm)
    return [svg.tag("circle", cx=x, cy=y, r=radius, class_="place nothing"), svg.path("cross", *cross)]


def _scale(km_per_pixel: float, width: float, height: float, labels: Labels) -> list[Markup]:
    longest = km_per_pixel * min(140, width / 4)
    power = 10 ** math.floor(math.log10(longest))
    km = max(step * power for step in (1, 2, 5) if step * power <= longest)
    end, y, name = 14 + km / km_per_pixel, height - 14, f"{words.number(km)} km"
    labels.reserve((0, y - 12, end + 10 + svg.width_of(name), height))
    return [
        svg.path("scale", "M", 14, y - 5, "V", y, "H", end, "v -5"),
        svg.text(name, end + 6, y + 1, "faint"),
    ]


def _best_first(line: Curve | Road, at_start: bool) -> list[Point]:
    spots = list(line.along())
    best = spots[0 if at_start else len(spots) // 2] if spots else (0, 0)
    return sorted(spots, key=lambda spot: math.dist(spot, best))
