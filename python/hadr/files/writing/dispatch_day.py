"""The page that shows a driver the whole day: each trip with its orders, its stops and their cargo."""

from collections.abc import Iterator, Sequence

from hadr.display.language import tr
from hadr.display.manifest import Manifest
from hadr.files.writing.dispatch_layout import Box, Line, Printout
from hadr.files.writing.dispatch_trip import TripPages, work_in_words

WIDTHS = (16, 32, 55)  # when, where and what


def add_day(out: Printout, pages: TripPages, trips: Sequence[Manifest], about: str) -> None:
    """Add the page of one unit's trips that leave on one day. `about` says which plan they are from."""
    day = pages.day_and_time(trips[0].depart)[0]
    heading = [out.line([Box(f"{trips[0].vehicle}, {day}", "title", 2), Box(about, "aside")])]
    out.page(heading)
    for trip in trips:
        lines = [*_lines(out, pages, trip)]
        for block in [lines] if out.is_short(lines) else [lines[:4], *([line] for line in lines[4:])]:
            out.add(block, heading)


def _lines(out: Printout, pages: TripPages, trip: Manifest) -> Iterator[Line]:
    def at(hours: float, style: str = "key") -> Box:
        return Box(pages.time_within(trip, hours), style)

    title = tr("Trip {trip}, from {place}", trip=trip.id, place=trip.origin)
    yield out.line(least=10)
    yield out.line([at(trip.depart, "stop"), Box(title, "stop", 2)], 22)
    if orders := pages.orders(trip):
        yield out.across(orders, "detail")
    for call in trip.calls:
        yield out.line([at(call.arrives), Box(call.name), Box(work_in_words(call.cargo, call.pickups))], 18)
    yield out.line([at(trip.back), Box(trip.end), Box(tr("The trip ends by this time."))], 18)
