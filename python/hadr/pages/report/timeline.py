"""Draws each vehicle's trips against the clock, with the spread of their arrivals and their connections."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from markupsafe import Markup

from hadr.display import words
from hadr.display.language import tr
from hadr.display.manifest import Manifest
from hadr.display.names import day_and_time, when
from hadr.pages.report import svg
from hadr.reading.clock import Clock

RISKY = 0.9  # a connection with a lower chance stands out

_MOST_LANES = 40  # in one drawing, which then fits on a printed page
_LANE, _AXIS = 27, 36  # heights
_STEPS = (1 / 60, 1 / 12, 0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 168, 336, 672, 2184, 8736)  # hours
_TICKS_APART = 44


class _Lane(NamedTuple):
    name: str
    trips: Sequence[Manifest] = ()  # none in a base's heading


def timeline(trips: Sequence[Manifest], clock: Clock, width: int) -> list[Markup]:
    """Return drawings on one time scale, as many as the vehicles need."""
    if not trips:
        return []
    chart = _Chart(trips, clock, width)
    return [chart.draw(lanes) for lanes in _pages(trips)]


def _pages(trips: Sequence[Manifest]) -> Iterator[list[_Lane]]:
    page: list[_Lane] = []
    for base, vehicles in _by_base(trips):
        for index, lane in enumerate(vehicles):
            if len(page) + (index == 0) >= _MOST_LANES:
                yield page
                page = []
            if index == 0 or not page:
                page.append(_Lane(tr("From {place}", place=base)))
            page.append(lane)
    yield page


def _by_base(trips: Sequence[Manifest]) -> list[tuple[str, list[_Lane]]]:
    """Bases whose trips come early in their chains are first, so that cargo flows down the page."""
    legs: dict[str, int] = {}
    bases: dict[str, dict[str, list[Manifest]]] = defaultdict(lambda: defaultdict(list))
    for trip in sorted(trips, key=lambda trip: trip.depart):
        legs[trip.id] = 1 + max((legs.get(link.feeder or "", 0) for link in trip.connections), default=0)
        bases[trip.origin][trip.vehicle].append(trip)
    depth = {base: fmean(legs[t.id] for own in bases[base].values() for t in own) for base in bases}
    return [
        (base, sorted((_Lane(*pair) for pair in bases[base].items()), key=_by_name))
        for base in sorted(bases, key=depth.__getitem__)
    ]


def _by_name(lane: _Lane) -> str:
    """Put truck#2 before truck#10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), lane.name.casefold())


class _Chart:
    def __init__(self, trips: Sequence[Manifest], clock: Clock, width: int) -> None:
        self._trips, self._clock, self._width = {trip.id: trip for trip in trips}, clock, width
        longest = max(svg.width_of(trip.vehicle) for trip in trips)
        self._left = min(max(longest + 20, 44), 190, 0.29 * width)
        self._first = min(trip.depart for trip in trips)
        self._last = max(self._first + 0.25, *(trip.calls[-1].nine_in_ten for trip in trips))
        self._scale = (width - self._left - 18) / (self._last - self._first)

    def draw(self, lanes: Sequence[_Lane]) -> Markup:
        height = _AXIS + _LANE * len(lanes) + 4
        tops = [(_AXIS + _LANE * index, lane) for index, lane in enumerate(lanes)]
        levels = {trip.id: top + 20 for top, lane in tops for trip in lane.trips}
        shown = [self._trips[name] for name in levels]
        parts = [
            *self._axis(height),
            *(
                svg.path("divider", "M", 0, top + 23, "H", self._width)
                for top, lane in tops
                if not lane.trips
            ),
            *(line for trip in shown for line in self._connections(trip, levels)),
            *(self._trip(trip, levels[trip.id]) for trip in shown),
            *(ring for trip in shown for ring in self._arrivals(trip, levels)),
            *(name for top, lane in tops for name in self._names(lane, top)),
        ]
        return svg.drawing(parts, self._width, height, tr("The trips of each vehicle, by time"))

    def _x(self, hours: float) -> float:
        return min(self._width - 3, self._left + (max(hours, self._first) - self._first) * self._scale)

    def _axis(self, height: float) -> Iterator[Markup]:
        step = next((step for step in _STEPS if step * self._scale >= _TICKS_APART), self._last - self._first)
        day_named, free_from = None, 0.0
        for hours in self._ticks(step):
            x, (day, time) = self._x(hours), day_and_time(self._clock, hours)
            yield svg.path("grid midnight" if time == "00:00" else "grid", "M", x, _AXIS - 3, "V", height)
            if step < 24:
                yield svg.text(time[:5], x, _AXIS - 8, "faint middle")
            length = svg.width_of(day, bold=True)
            left = min(x - 14.5, self._width - length)
            next_day = day_and_time(self._clock, hours + (length + 8) / self._scale - step / 2)[0]
            crowds_next_day = day_named is None and next_day != day and step < 24
            if crowds_next_day:
                left = max(0, min(left, self._x(hours + step) - 24 - length))
            if day != day_named and left >= free_from:
                yield svg.text(day, left, _AXIS - (23 if step < 24 else 8), "strong")
                day_named, free_from = day, left + length + 6

    def _ticks(self, step: float) -> Iterator[float]:
        """Return the points at which the local clock shows a multiple of the step."""
        shifts = self._clock.shifts() or [(0.0, 0.0)]
        ends = [since for since, _ in shifts[1:]] + [math.inf]
        previous = -math.inf
        for (since, offset), end in zip(shifts, ends, strict=True):
            first = math.ceil((max(since, self._first) + offset) / step - 1e-6)
            for count in range(first, math.floor((min(end - 1e-6, self._last) + offset) / step) + 1):
                if (hours := count * step - offset) - previous > 0.75 * step:
                    yield hours
                    previous = hours

    def _connections(self, trip: Manifest, levels: Mapping[str, float]) -> Iterator[Markup]:
        end, y = self._x(trip.depart), levels[trip.id]
        for link in trip.connections:
            start, kind = self._x(link.likely), "link" + " risky" * (link.chance < RISKY)
            if link.feeder and link.feeder in levels:
                top, turn = levels[link.feeder], max(-9, min(9, end - start))
                bend = ("V", y - math.copysign(9, y - top), "Q", start, y, start + turn, y)
                steps = svg.outline("M", start, top, *bend, "H", end)
            else:
                steps = svg.outline("M", start, y, "H", end)
            title = tr(
                "Chance that {cargo} is on time: {chance}", cargo=link.name, chance=words.percent(link.chance)
            )
            yield svg.tag("path", [svg.tag("title", title)], d=steps, class_=kind)

    def _arrivals(self, trip: Manifest, levels: Mapping[str, float]) -> Iterator[Markup]:
        """Cargo from outside this drawing is shown in the trip's own lane, where it is likely to be in."""
        for link in trip.connections:
            if link.feeder not in levels:
                kind = "arrives" + " risky" * (link.chance < RISKY)
                yield svg.tag("circle", cx=self._x(link.likely), cy=levels[trip.id], r=2.6, class_=kind)

    def _trip(self, trip: Manifest, y: float) -> Markup:
        *calls, last = trip.calls
        depart, early, likely, late, back = map(
            self._x, (trip.depart, last.early, last.likely, last.nine_in_ten, trip.back)
        )
        stops = (f"{words.isolated(call.name)}, {when(self._clock, call.arrives)}" for call in trip.calls)
        start = words.in_order([trip.id, trip.origin], 2, ": ")
        title = "\n→ ".join([f"{start}, {when(self._clock, trip.depart)}", *stops])
        waits = [(self._x(c.arrives), self._x(c.wait_until)) for c in trip.calls if c.wait_until is not None]
        shapes = [
            svg.path("return", "M", late, y, "H", max(late, back)),
            svg.tag("rect", x=early, y=y - 4, width=max(1, late - early), height=8, rx=1.5, class_="spread"),
            svg.path("leg", "M", depart, y, "H", likely, "m 0 -4 v 8"),
            *(svg.path("wait", "M", start, y, "H", end) for start, end in waits if end > start + 3),
            *(svg.path("stop", "M", self._x(call.likely), y - 3.5, "v 7") for call in calls),
            svg.tag("circle", cx=depart, cy=y, r=2.6, class_="leaves"),
        ]
        return svg.tag("g", [svg.tag("title", title), *shapes], class_="trip")

    def _names(self, lane: _Lane, top: float) -> Iterator[Markup]:
        if not lane.trips:
            yield svg.text(svg.shortened(lane.name, self._width, bold=True), 0, top + 18, "halo strong")
            return
        vehicle, room = lane.name, self._left - 8
        if svg.width_of(vehicle) > room and vehicle.startswith(base := lane.trips[0].origin):
            vehicle = "…" + vehicle.removeprefix(base).lstrip(" -_")  # the heading has the rest
        yield svg.text(svg.shortened(vehicle, room), 0, top + 23, "soft")
        starts = [self._x(trip.depart) - 2 for trip in lane.trips]
        free_from = self._left - 2
        for trip, start, end in zip(lane.trips, starts, [*starts[1:], self._width + 4], strict=True):
            # A name that is too long for the room up to the next trip starts sooner, or is cut to its id.
            for name in _names_of(trip):
                left = min(start, end - 6 - svg.width_of(name))
                if left >= max(free_from, start - (80 if trip is lane.trips[-1] else 8)):
                    yield svg.text(name, left, top + 12, "halo")
                    free_from = left + svg.width_of(name) + 6
                    break


def _names_of(trip: Manifest) -> Iterator[str]:
    """Yield what a trip may be called, the longest first."""
    if len(trip.calls) == 1:
        yield words.in_order([trip.id, svg.shortened(trip.stops[0], 200 - svg.width_of(f"{trip.id} → "))], 2)
    else:
        yield from (f"{words.isolated(trip.id)} → {words.in_order(trip.stops, most)}" for most in (12, 5))
        yield f"{trip.id}, " + tr("{number} stops", number=len(trip.calls))
    yield trip.id
