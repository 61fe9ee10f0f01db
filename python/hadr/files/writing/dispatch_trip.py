"""The page that goes with a driver: what to load and in which order, and what to do at each stop."""

import math
import re
from collections.abc import Iterator, Sequence

from hadr.display import words
from hadr.display.language import tr
from hadr.display.manifest import Call, CargoLine, Manifest, Way, totals
from hadr.display.names import day_and_time, in_full, measure_of
from hadr.files.writing.dispatch_layout import PERCENT, Box, Line, Printout
from hadr.model.scenario import Scenario, clock_of

# Goods, quantity, unit, weight, volume, a gap, from, onward trip, destination, loaded and received
WIDTHS = (15, 9, 10, 8, 8, 1.5, 11, 9.5, 14, 8.5, 8.5)
_ACROSS = len(WIDTHS)
_GAP = Line(least=8)
_MADE_UP_ID = re.compile(r"route-\d+")
_MOST_KINDS = 8  # of goods, that are named in one cell
_MOST_NAMED = 3  # stops in a heading, or feeders in an order


class TripPages:
    def __init__(self, out: Printout, scenario: Scenario) -> None:
        self._out, self._clock = out, clock_of(scenario)
        self._weight, self._volume = measure_of(scenario, "weight"), measure_of(scenario, "volume")
        self._routes = {route["id"] for route in scenario.routes}
        self._continued: list[Line] = []

    def add(self, trip: Manifest, heading: Sequence[Line]) -> str:
        """Add a trip's pages, each under `heading`, and return where they start."""
        heading = [*heading, Line([Box(_course(trip), "subtitle", _ACROSS)], 26)]
        address = self._out.page(heading)
        self._continued = [*heading, _across(tr("Continued from the page before"), "note")]
        for name, value in self._facts(trip):
            self._out.add([_fact(name, value)], self._continued)
        self._out.add([_GAP, *self._times(trip), *self._late_cargo(trip)], self._continued)
        if len(trip.calls) == 1:
            (call,) = trip.calls
            signers = (tr("Loaded by"), tr("Driver or pilot"), tr("Received by"))
            foot = [*self._sums(call.cargo), *_capacity(trip), *_signatures(signers)]
            self._table([_GAP, self._cargo_header()], [*map(_cargo_lines, call.cargo)], foot)
        else:
            self._loading(trip)
            for number, call in enumerate(trip.calls, 1):
                self._stop(trip, number, call)
            self._out.add([_GAP, _across(self._ending(trip), "stop")], self._continued)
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
        if awaited := [f"{link.name}, {in_full(self._clock, link.likely)}" for link in trip.connections]:
            yield tr("Cargo to wait for"), ";  ".join(dict.fromkeys(awaited))
        yield from trip.extras
        if len(trip.calls) == 1:
            (call,) = trip.calls
            if place := _coordinates(call):
                yield call.name, place
            yield from (*self._place_facts(call), *self._limits(call))
            yield from ((f"{call.name}, {name}", value) for name, value in call.extras)
            if trip.home and not trip.retraces and (route := self._route(trip.home)):
                yield tr("Route to {place}", place=trip.end), route

    def _place_facts(self, call: Call) -> Iterator[tuple[str, str]]:
        if route := self._route(call.way):
            yield tr("Route"), route
        if call.node["open_from"] and call.node["open_until"]:
            yield tr("Open"), f"{call.node['open_from']}\N{EN DASH}{call.node['open_until']}"

    def _limits(self, call: Call) -> Iterator[tuple[str, str]]:
        if call.wait_until is not None:
            yield tr("Do not unload before"), in_full(self._clock, call.wait_until)
        if call.deadline is not None:
            yield tr("Needed by"), in_full(self._clock, call.deadline)

    def _route(self, way: Way) -> str:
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
        hours = {tr("Leave"): trip.depart, **middle, back: trip.back}
        days, times = zip(*(day_and_time(self._clock, hour) for hour in hours.values()), strict=True)
        return [
            Line([Box(text, style, span) for text, span in zip(texts, (2, 3, 3, 3), strict=True)])
            for texts, style in ((hours, "panel"), (times, "panel time"), (days, "panel"))
        ]

    def _late_cargo(self, trip: Manifest) -> list[Line]:
        """Say what to do about late cargo, if any can be late."""
        awaited = dict.fromkeys(connection.name for connection in trip.connections)
        if not awaited:
            return []
        what = tr(" or ").join(awaited) if len(awaited) <= _MOST_NAMED else tr("any cargo")
        if trip.wait_until is None:
            order = tr("Do not wait. If {cargo} is late, leave on time with what is here.", cargo=what)
        else:
            order = tr(
                "If {cargo} is late, wait until {time}. Then leave with what is here.",
                cargo=what,
                time=in_full(self._clock, trip.wait_until),
            )
        return [_GAP, Line([Box(order, "order", _ACROSS)], 28)]

    def _loading(self, trip: Manifest) -> None:
        """The totals to take from the store, and their order: the last stop's cargo goes in first."""
        head = [_GAP, _across(tr("What to load"), "subtitle"), self._cargo_header(with_ways=False)]
        rows = [[Line([*_goods(line), Box(span=5), Box(style="blank")], 19)] for line in totals(trip.cargo)]
        self._table(head, rows, [_total(trip.cargo), *_capacity(trip)])
        names = [Box(tr("Load for"), "head", 3), Box(self._named(tr("Weight"), self._weight), "head right")]
        header = Line([*names, Box(style="head"), Box(style="head"), Box(tr("Cargo"), "head", 5)])
        title = tr("Order of loading: the last stop goes in first")
        rows = [
            [Line([*_loading_boxes(number, call)], 17)]
            for number, call in reversed(list(enumerate(trip.calls, 1)))
            if call.cargo
        ]
        signatures = _signatures((tr("Loaded by"), tr("Driver or pilot")))
        self._table([_GAP, _across(title, "subtitle"), header], rows, signatures)

    def _stop(self, trip: Manifest, number: int, call: Call) -> None:
        title = tr("Stop {number} of {count}: {place}", number=number, count=len(trip.calls), place=call.name)
        day, time = day_and_time(self._clock, call.arrives)
        late_day, late = day_and_time(self._clock, call.nine_in_ten)
        times = [
            (tr("9 in 10 unloaded by"), late if late_day == day else f"{late_day} {late}"),
            *self._limits(call),
        ]
        place = [_coordinates(call), *map(_labelled, (*self._place_facts(call), *call.extras))]
        arrival = tr("Likely arrival {time}", time=f"{day} {time}")
        head = [
            Line(least=12),
            Line([Box(title, "stop", 6), Box(arrival, "stop time", 5)], 22),
            *(
                _across("   ·   ".join(filter(None, facts)), "panel")
                for facts in (place, [*map(_labelled, times)])
                if any(facts)
            ),
        ]
        if not call.cargo:
            self._out.add([*head, _across(tr("Nothing is unloaded here."), "detail")], self._continued)
            return
        blanks = [Box(name, "sign", span) for name, span in zip(_blank_names(), (4, 3, 3), strict=True)]
        foot = [*self._sums(call.cargo), Line([Box(tr("Received by"), "name"), *blanks], 32)]
        self._table([*head, self._cargo_header()], [*map(_cargo_lines, call.cargo)], foot)

    def _ending(self, trip: Manifest) -> str:
        values = {"place": trip.end, "time": in_full(self._clock, trip.back)}
        if trip.home is None:
            return tr("The trip ends here, at {place}, by {time}.", **values)
        route = self._route(trip.home)
        return tr("Then go to {place}, and be there by {time}.", **values) + (f" ({route})" if route else "")

    def _cargo_header(self, *, with_ways: bool = True) -> Line:
        load = (self._named(tr("Weight"), self._weight), self._named(tr("Volume"), self._volume))
        goods = [Box(tr("Goods"), "head"), Box(tr("Quantity"), "head right"), Box(style="head")]
        way = (tr("Comes from"), tr("Next trip"), tr("Final destination"), tr("Loaded"), tr("Received"))
        others = way if with_ways else (None, None, None, None, tr("Loaded"))
        numbers = (Box(name, "head right") for name in load)
        return Line([*goods, *numbers, Box(style="head"), *(Box(name, "head") for name in others)])

    def _sums(self, cargo: Sequence[CargoLine]) -> list[Line]:
        """Return the total of each kind of goods, where the lines are not that already, and of all."""
        kinds = totals(cargo)
        lines = [Line([*_goods(line), Box(span=6)]) for line in kinds]
        title = _across(tr("Total for each kind of goods"), "head")
        return [*([title, *lines] if len(kinds) < len(cargo) else []), _total(cargo)]

    @staticmethod
    def _named(name: str, unit: str | None) -> str:
        return f"{name} ({unit})" if unit else name


def cargo_in_words(cargo: Sequence[CargoLine], between: str = ", ") -> str:
    kinds = [words.goods(line.quantity, {"id": line.commodity, "unit": line.unit}) for line in totals(cargo)]
    if len(kinds) > _MOST_KINDS:
        return words.listed(kinds, _MOST_KINDS)
    return between.join(kinds) or tr("nothing")


def _course(trip: Manifest) -> str:
    stops = trip.stops if len(trip.calls) <= _MOST_NAMED else [tr("{number} stops", number=len(trip.calls))]
    at_last_stop = trip.home is None and len(trip.calls) <= _MOST_NAMED
    return "  →  ".join([trip.origin, *stops, *([] if trip.retraces or at_last_stop else [trip.end])])


def _coordinates(call: Call) -> str:
    """They keep their decimal points in every language, so that they can be typed into a phone."""
    return "" if call.node["lat"] is None else f"GPS {call.node['lat']:.5f}, {call.node['lon']:.5f}"


def _labelled(fact: tuple[str, str]) -> str:
    return tr("{name}: {value}", name=fact[0], value=fact[1])


def _across(text: str, style: str) -> Line:
    return Line([Box(text, style, _ACROSS)])


def _fact(name: str, value: str) -> Line:
    return Line([Box(name, "note", 2), Box(value, "detail", _ACROSS - 2)])


def _goods(line: CargoLine) -> list[Box]:
    name = line.commodity + (f" ({line.needs})" if line.needs else "")
    unit = line.unit and words.unit_for(line.quantity, line.unit)
    load = [Box(line.weight, "number"), Box(line.volume or None, "number")]
    return [Box(name, "name"), Box(line.quantity, "number"), Box(unit, "remark"), *load]


def _cargo_lines(line: CargoLine) -> list[Line]:
    source = (line.connection.feeder or tr("supplier")) if line.connection else tr("store")
    way = [Box(), Box(source), Box(line.onward or tr("none")), Box(line.destination)]
    lines = [Line([*_goods(line), *way, Box(style="blank"), Box(style="blank")], 19)]
    return lines + [_across(";  ".join(map(_labelled, line.extras)), "remark")] * bool(line.extras)


def _loading_boxes(number: int, call: Call) -> list[Box]:
    stop = tr("Stop {number}: {place}", number=number, place=call.name)
    weight = Box(sum(line.weight for line in call.cargo), "number")
    return [Box(stop, "name", 3), weight, Box(), Box(), Box(cargo_in_words(call.cargo), span=5)]


def _total(cargo: Sequence[CargoLine]) -> Line:
    sums = (sum(line.weight for line in cargo), sum(line.volume for line in cargo))
    boxes = (Box(load or None, "total number") for load in sums)
    return Line([Box(tr("Total"), "total", 3), *boxes, Box(None, "total", _ACROSS - 5)])


def _capacity(trip: Manifest) -> list[Line]:
    loads = ((trip.weight, trip.max_weight), (trip.volume, trip.max_volume))
    limits = [Box(most if math.isfinite(most) else None, "limit") for _, most in loads]
    shares = [
        Box(load / most if 0 < most < math.inf else None, "limit", format=PERCENT) for load, most in loads
    ]
    return [Line([Box(tr("Capacity"), "note", 3), *limits]), Line([Box(tr("Full"), "note", 3), *shares])]


def _blank_names() -> tuple[str, str, str]:
    return tr("Name"), tr("Date and time"), tr("Signature")


def _signatures(signers: Sequence[str]) -> list[Line]:
    blanks = [Box(name, "sign", span) for name, span in zip(_blank_names(), (4, 3, 3), strict=True)]
    return [Line(least=10), *(Line([Box(who, "name"), *blanks], 32) for who in signers)]
