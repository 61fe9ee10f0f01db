"""The page that goes with a driver: what to load and in which order, and what to do at each stop."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import cache, partial

from hadr.display import words
from hadr.display.language import tr
from hadr.display.manifest import Call, CargoLine, Manifest, Way, totals
from hadr.display.names import day_and_time, measure_of, place_names
from hadr.display.orders import orders_in_words
from hadr.files.writing.dispatch_layout import PERCENT, Box, Line, Printout
from hadr.model.scenario import Scenario, clock_of, route_table

# Goods, quantity, unit, weight, volume, a gap, from, onward trip, destination, loaded and received
WIDTHS = (15, 9, 10, 8, 8, 1.5, 11, 9.5, 14, 8.5, 8.5)
_ACROSS = len(WIDTHS)
_NOTHING, _BLANK = Box(), Box(style="blank")
_MADE_UP_ID = re.compile(r"route-\d+")
_MOST_KINDS = 8  # of goods, that are named in one cell
_MOST_NAMED = 3  # stops in a heading


class TripPages:
    def __init__(self, out: Printout, scenario: Scenario) -> None:
        self._out, self._clock = out, clock_of(scenario)
        self._weight, self._volume = measure_of(scenario, "weight"), measure_of(scenario, "volume")
        self._routes, self._names = route_table(scenario).ids, place_names(scenario)
        self._continued: list[Line] = []
        # What is the same on many pages is laid out once.
        self.day_and_time = cache(partial(day_and_time, self._clock))
        self._gap, self._goes_on = out.line(least=8), out.across(tr("Continued from the page before"), "note")
        self._cargo_header, self._signature = cache(self._new_cargo_header), cache(self._new_signature)
        self._panel = cache(self._new_panel)

    def add(self, trip: Manifest, heading: Sequence[Line]) -> str:
        """Add a trip's pages, each under `heading`, and return where they start."""
        heading = [*heading, self._out.across(_course(trip), "subtitle", 26)]
        address = self._out.page(heading)
        self._continued = [*heading, self._goes_on]
        for name, value in self._facts(trip):
            fact = [Box(name, "note", 2), Box(value, "detail", _ACROSS - 2)]
            self._out.add([self._out.line(fact)], self._continued)
        orders = [self._gap, self._out.across(text, "order", 28)] if (text := self.orders(trip)) else []
        self._out.add([self._gap, *self._times(trip), *orders], self._continued)
        if len(trip.calls) == 1:
            (call,) = trip.calls
            signers = (tr("Loaded by"), tr("Driver or pilot"), tr("Received by"))
            foot = [*self._sums(call.cargo), *self._capacity(trip, call.cargo), *self._signatures(signers)]
            self._table([self._gap, self._cargo_header()], [*map(self._cargo_lines, call.cargo)], foot)
        else:
            self._loading(trip)
            for number, call in enumerate(trip.calls, 1):
                self._stop(trip, number, call)
            self._out.add([self._gap, self._out.across(self._ending(trip), "stop")], self._continued)
        return address

    def _table(self, head: Sequence[Line], rows: Sequence[Sequence[Line]], foot: Sequence[Line]) -> None:
        """Keep a short table on one page. A long one repeats its head, and keeps a row with its foot."""
        whole = [*head, *(line for row in rows for line in row), *foot]
        if len(rows) < 2 or self._out.is_short(whole):
            self._out.add(whole, self._continued)
            return
        self._out.add([*head, *rows[0]], self._continued)
        for block in (*rows[1:-1], [*rows[-1], *foot]):
            self._out.add(block, [*self._continued, *head])

    def _facts(self, trip: Manifest) -> Iterator[tuple[str, str]]:
        yield tr("Vehicle"), trip.vehicle
        if trip.driving_hours:
            first, last = trip.driving_hours
            yield (
                tr("Driving hours"),
                tr("From {first} to {last}. Rest at other times.", first=first, last=last),
            )
        if awaited := [f"{link.name}, {self._in_full(link.likely)}" for link in trip.connections]:
            yield tr("Cargo to wait for"), ";  ".join(dict.fromkeys(awaited))
        yield from trip.extras
        if len(trip.calls) == 1:
            (call,) = trip.calls
            if place := _coordinates(call):
                yield call.name, place
            yield from (*self._place_facts(call), *self._limits(call))
            yield from ((f"{words.isolated(call.name)}, {name}", value) for name, value in call.extras)
            if (route := self._route(trip.home)) and route != self._route(call.ways):
                yield tr("Route to {place}", place=trip.end), route

    def _place_facts(self, call: Call) -> Iterator[tuple[str, str]]:
        if route := self._route(call.ways):
            yield tr("Route"), route
        if call.node["open_from"] and call.node["open_until"]:
            yield tr("Open"), f"{call.node['open_from']}\N{EN DASH}{call.node['open_until']}"

    def _limits(self, call: Call) -> Iterator[tuple[str, str]]:
        if call.wait_until is not None:
            yield (
                tr("Do not unload before") if call.cargo or not call.pickups else tr("Do not load before"),
                self._in_full(call.wait_until),
            )
        if call.deadline is not None:
            yield tr("Needed by"), self._in_full(call.deadline)

    def _route(self, ways: Sequence[Way]) -> str:
        parts = dict.fromkeys(filter(None, map(self._route_name, ways)))
        if passed := [words.isolated(self._names[way.origin]) for way in ways[1:]]:
            return "; ".join([tr("through {places}", places=", ".join(passed)), *parts])
        return "".join(parts)

    def _route_name(self, way: Way) -> str:
        """Return what the user called a route. An id that hadr made would say nothing to a driver."""
        if way.route is None or way.route["id"] not in self._routes:
            return ""
        drafted = f"/{way.route['from']}/{way.route['to']}" in way.route["id"]
        name = "" if drafted or _MADE_UP_ID.fullmatch(way.route["id"]) else way.route["id"]
        via = tr("via {places}", places=way.route["via"]) if way.route["via"] else ""
        return ", ".join(filter(None, (name, via)))

    def _times(self, trip: Manifest) -> list[Line]:
        first, last = trip.calls[0], trip.calls[-1]
        if len(trip.calls) == 1:
            middle = {tr("Likely arrival"): first.arrives, tr("9 in 10 unloaded by"): first.nine_in_ten}
        else:
            middle = {tr("Likely at first stop"): first.arrives, tr("Likely at last stop"): last.arrives}
        back = tr("Back by") if trip.end == trip.origin else tr("Trip ends by")
        hours = {tr("Leave at about") if trip.orders else tr("Leave"): trip.depart, **middle, back: trip.back}
        days, times = zip(*(self.day_and_time(hour) for hour in hours.values()), strict=True)
        return [
            self._panel(tuple(hours), "panel"),
            self._panel(times, "panel time"),
            self._panel(days, "panel"),
        ]

    def _new_panel(self, texts: tuple[str, ...], style: str) -> Line:
        return self._out.line(
            [Box(text, style, span) for text, span in zip(texts, (2, 3, 3, 3), strict=True)]
        )

    def _in_full(self, hours: float) -> str:
        return " ".join(self.day_and_time(hours))

    def orders(self, trip: Manifest) -> str:
        return orders_in_words(trip, partial(self.time_within, trip))

    def time_within(self, trip: Manifest, hours: float) -> str:
        """Name the day only if the trip leaves on another."""
        day, time = self.day_and_time(hours)
        return time if day == self.day_and_time(trip.depart)[0] else f"{day} {time}"

    def _loading(self, trip: Manifest) -> None:
        """The totals to take from the store, and their order: the last stop's cargo goes in first."""
        if not trip.first_cargo:
            lines = [self._gap, self._out.across(tr("Nothing is loaded at the start."), "detail")]
            self._out.add([*lines, *self._signatures((tr("Driver or pilot"),))], self._continued)
            return
        head = [
            self._gap,
            self._out.across(tr("What to load"), "subtitle"),
            self._cargo_header(with_ways=False),
        ]
        rows = [
            [self._out.line([*_goods(line), Box(span=5), _BLANK], 19)] for line in totals(trip.first_cargo)
        ]
        self._table(head, rows, [self._total(trip.first_cargo), *self._capacity(trip, trip.first_cargo)])
        names = [Box(tr("Load for"), "head", 3), Box(self._named(tr("Weight"), self._weight), "head right")]
        header = self._out.line([*names, Box(style="head"), Box(style="head"), Box(tr("Cargo"), "head", 5)])
        title = tr("Order of loading: the last stop goes in first")
        rows = [
            [self._out.line([*_loading_boxes(number, call.name, cargo)], 17)]
            for number, call in reversed(list(enumerate(trip.calls, 1)))
            if (cargo := [line for line in call.cargo if line.pickup is None])
        ]
        signatures = self._signatures((tr("Loaded by"), tr("Driver or pilot")))
        self._table([self._gap, self._out.across(title, "subtitle"), header], rows, signatures)

    def _stop(self, trip: Manifest, number: int, call: Call) -> None:
        title = tr("Stop {number} of {count}: {place}", number=number, count=len(trip.calls), place=call.name)
        day, time = self.day_and_time(call.arrives)
        late_day, late = self.day_and_time(call.nine_in_ten)
        times = [
            (tr("9 in 10 unloaded by"), late if late_day == day else f"{late_day} {late}"),
            *self._limits(call),
        ]
        place = [_coordinates(call), *map(_labelled, (*self._place_facts(call), *call.extras))]
        arrival = tr("Likely arrival {time}", time=f"{day} {time}")
        head = [
            self._out.line(least=12),
            self._out.line([Box(title, "stop", 6), Box(arrival, "stop time", 5)], 22),
            *(
                self._out.across("   ·   ".join(filter(None, facts)), "panel")
                for facts in (place, [*map(_labelled, times)])
                if any(facts)
            ),
        ]
        if call.cargo:
            foot = [*self._sums(call.cargo), self._signature(tr("Received by"))]
            self._table([*head, self._cargo_header()], [*map(self._cargo_lines, call.cargo)], foot)
        if call.pickups:
            head = [*([self._gap] if call.cargo else head), self._out.across(tr("Pick up here"), "subtitle")]
            foot = [*self._sums(call.pickups), self._signature(tr("Loaded by"))]
            self._table([*head, self._cargo_header()], [*map(self._cargo_lines, call.pickups)], foot)
        elif not call.cargo:
            self._out.add(
                [*head, self._out.across(tr("Nothing is unloaded here."), "detail")], self._continued
            )

    def _ending(self, trip: Manifest) -> str:
        values = {"place": trip.end, "time": self._in_full(trip.back)}
        if not trip.home:
            return tr("The trip ends here, at {place}, by {time}.", **values)
        route = self._route(trip.home)
        return tr("Then go to {place}, and be there by {time}.", **values) + (f" ({route})" if route else "")

    def _new_cargo_header(self, *, with_ways: bool = True) -> Line:
        load = (self._named(tr("Weight"), self._weight), self._named(tr("Volume"), self._volume))
        goods = [Box(tr("Goods"), "head"), Box(tr("Quantity"), "head right"), Box(style="head")]
        way = (tr("Comes from"), tr("Next trip"), tr("Final destination"), tr("Loaded"), tr("Received"))
        others = way if with_ways else (None, None, None, None, tr("Loaded"))
        numbers = (Box(name, "head right") for name in load)
        return self._out.line([*goods, *numbers, Box(style="head"), *(Box(name, "head") for name in others)])

    def _sums(self, cargo: Sequence[CargoLine]) -> list[Line]:
        """Return the total of each kind of goods, where the lines are not that already, and of all."""
        if len({line.commodity for line in cargo}) == len(cargo):
            return [self._total(cargo)]
        kinds = totals(cargo)
        lines = [self._out.line([*_goods(line), Box(span=6)]) for line in kinds]
        title = self._out.across(tr("Total for each kind of goods"), "head")
        return [title, *lines, self._total(cargo)]

    def _cargo_lines(self, line: CargoLine) -> list[Line]:
        source = (line.connection.feeder or tr("supplier")) if line.connection else line.pickup or tr("store")
        way = [_NOTHING, Box(source), Box(line.onward or tr("none")), Box(line.destination)]
        lines = [self._out.line([*_goods(line), *way, _BLANK, _BLANK], 19)]
        if line.extras:
            lines.append(self._out.across(";  ".join(map(_labelled, line.extras)), "remark"))
        return lines

    def _total(self, cargo: Sequence[CargoLine]) -> Line:
        sums = (sum(line.weight for line in cargo), sum(line.volume for line in cargo))
        boxes = (Box(load or None, "total number") for load in sums)
        return self._out.line([Box(tr("Total"), "total", 3), *boxes, Box(None, "total", _ACROSS - 5)])

    def _capacity(self, trip: Manifest, cargo: Sequence[CargoLine]) -> list[Line]:
        weight, volume = sum(line.weight for line in cargo), sum(line.volume for line in cargo)
        loads = ((weight, trip.max_weight), (volume, trip.max_volume))
        limits = [Box(most if math.isfinite(most) else None, "limit") for _, most in loads]
        shares = [
            Box(load / most if 0 < most < math.inf else None, "limit", format=PERCENT) for load, most in loads
        ]
        return [
            self._out.line([Box(tr("Capacity"), "note", 3), *limits]),
            self._out.line([Box(tr("Full"), "note", 3), *shares]),
        ]

    def _signatures(self, signers: Sequence[str]) -> list[Line]:
        return [self._out.line(least=10), *map(self._signature, signers)]

    def _new_signature(self, who: str) -> Line:
        blanks = (
            Box(tr("Name"), "sign", 4),
            Box(tr("Date and time"), "sign", 3),
            Box(tr("Signature"), "sign", 3),
        )
        return self._out.line([Box(who, "name"), *blanks], 32, ground="sign")

    @staticmethod
    def _named(name: str, unit: str | None) -> str:
        return f"{name} ({unit})" if unit else name


def cargo_in_words(cargo: Sequence[CargoLine], between: str = ", ") -> str:
    kinds = [words.goods(line.quantity, {"id": line.commodity, "unit": line.unit}) for line in totals(cargo)]
    kinds = [*map(words.isolated, kinds)]
    if len(kinds) > _MOST_KINDS:
        return words.listed(kinds, _MOST_KINDS)
    return between.join(kinds) or tr("nothing")


def work_in_words(cargo: Sequence[CargoLine], pickups: Sequence[CargoLine], between: str = ", ") -> str:
    """Return what is loaded or unloaded, and then what is picked up."""
    parts = [cargo_in_words(cargo, between)] * bool(cargo or not pickups)
    return "\n".join(parts + [tr("Pick up: {goods}", goods=cargo_in_words(pickups))] * bool(pickups))


def _course(trip: Manifest) -> str:
    stops = trip.stops if len(trip.calls) <= _MOST_NAMED else [tr("{number} stops", number=len(trip.calls))]
    at_last_stop = not trip.home and len(trip.calls) <= _MOST_NAMED
    places = [
        trip.origin,
        *stops,
        *([] if at_last_stop or (len(trip.calls) == 1 and trip.end == trip.origin) else [trip.end]),
    ]
    return words.in_order(places, len(places), "  →  ")


def _coordinates(call: Call) -> str:
    """They keep their decimal points in every language, so that they can be typed into a phone."""
    return "" if call.node["lat"] is None else f"GPS {call.node['lat']:.5f}, {call.node['lon']:.5f}"


def _labelled(fact: tuple[str, str]) -> str:
    return tr("{name}: {value}", name=words.isolated(fact[0]), value=words.isolated(fact[1]))


def _goods(line: CargoLine) -> list[Box]:
    name = line.commodity + (f" ({line.needs})" if line.needs else "")
    unit = line.unit and words.unit_for(line.quantity, line.unit)
    load = [Box(line.weight, "number"), Box(line.volume or None, "number")]
    return [Box(name, "name"), Box(line.quantity, "number"), Box(unit, "remark"), *load]


def _loading_boxes(number: int, place: str, cargo: Sequence[CargoLine]) -> list[Box]:
    stop = tr("Stop {number}: {place}", number=number, place=place)
    weight = Box(sum(line.weight for line in cargo), "number")
    return [Box(stop, "name", 3), weight, _NOTHING, _NOTHING, Box(cargo_in_words(cargo), span=5)]
