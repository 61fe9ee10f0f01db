"""The sheets that are handed out: void pages, a list for each base and day, and the drivers' pages."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import groupby

from hadr.display import words
from hadr.display.changes import change_text
from hadr.display.language import marked, tr
from hadr.display.manifest import Manifest, manifests
from hadr.display.names import (
    date_and_time,
    dated,
    day_number,
    in_full,
    measure_of,
    place_names,
    vehicle_name,
)
from hadr.errors import InfeasiblePlanError
from hadr.files.writing import dispatch_day, dispatch_trip
from hadr.files.writing.dispatch_layout import PERCENT, Box, Line, Printout
from hadr.files.writing.dispatch_trip import TripPages, work_in_words
from hadr.files.writing.sheets import Book
from hadr.model.changes import Change, Changes
from hadr.model.plan import Plan
from hadr.model.problem import ids_of
from hadr.model.scenario import Scenario, clock_of

LISTS, PAGES, DAYS = marked("Dispatch lists"), marked("Trip pages"), marked("Driver days")

# Leave, trip, new or changed, vehicle, stops, cargo, weight, full, a gap, three times and a blank
_WIDTHS = (7.5, 7.5, 10, 14, 23, 28, 8, 7, 1, 13, 13, 12, 8)
_ACROSS = len(_WIDTHS)
_IDS_IN_A_ROW = 150
_MOST_STOPS = 12  # that a list names
_HOW_TO_EDIT = marked(
    "To change a trip, edit the sheet named trips. Then make these pages again with hadr convert."
)


def add_dispatch_sheets(book: Book, scenario: Scenario, plan: Plan, day: int | None = None) -> None:
    """Add the dispatch sheets, for one `day_number` or for all.

    A plan that breaks a rule gets its violations in their place.
    """
    writer = _Writer(book, scenario, plan)
    try:
        trips = manifests(scenario, plan)
    except InfeasiblePlanError as error:
        writer.notice(tr("This plan cannot be dispatched"), error.faults)
    else:
        writer.void_list(day)
        trips = [trip for trip in trips if day in (None, day_number(clock_of(scenario), trip.depart))]
        addresses = {trip.id: writer.trip_page(trip) for trip in trips}
        for base, leaving in groupby(trips, lambda trip: trip.origin):
            writer.base_lists(base, list(leaving), addresses)
        writer.driver_days(trips)
        if not trips:
            writer.notice(tr("No vehicle leaves") if day is None else tr("No vehicle leaves on this day"), [])
    writer.lists.finish()
    writer.pages.finish()
    writer.days.finish()


class _Writer:
    def __init__(self, book: Book, scenario: Scenario, plan: Plan) -> None:
        self.lists = Printout(book, tr(LISTS), _WIDTHS, landscape=True)
        self.lists.add_sheet()  # it comes first, though it links to the pages
        self.pages = Printout(book, tr(PAGES), dispatch_trip.WIDTHS, landscape=False)
        self.days = Printout(book, tr(DAYS), dispatch_day.WIDTHS, landscape=False)
        self._scenario, self._clock, self._trip_pages = (
            scenario,
            clock_of(scenario),
            TripPages(self.pages, scenario),
        )
        self._places = place_names(scenario)
        self._trips = {trip.id: trip for trip in (plan.past or Plan()).trips + plan.trips}
        self._changes = plan._changes or Changes(version=1)
        self._kinds = {change.trip: change.kind for change in self._changes.trips}
        self._about = self._about_the_plan()

    def notice(self, title: str, sentences: Sequence[str]) -> None:
        heading = [self._title(title)]
        self.lists.page(heading)
        for sentence in (*sentences, tr(_HOW_TO_EDIT)):
            self.lists.add([self.lists.across(sentence, "detail")], heading)

    def void_list(self, day: int | None) -> None:
        """Pages of the days after `day` are only named, since they may never have been printed."""
        void = [change for change in self._changes.trips if change.kind != "new"]
        if not void:
            return
        order = tr("These pages of earlier versions are no longer valid. Collect them, and tell the drivers.")
        names = (tr("Trip"), tr("Was to leave"), tr("Vehicle"), tr("From"), tr("What changed"))
        heading = [self._title(tr("Void pages")), self.lists.across(order, "detail", 26)]
        heading.append(self._void_line(names, "head", "head"))
        self.lists.page(heading)
        later = []
        for change in sorted(void, key=self._was_to_leave):
            if day is not None and day_number(self._clock, self._was_to_leave(change)) > day:
                later.append(change.trip)
            else:
                self.lists.add([self._void_line(self._void_cells(change), "key", "text")], heading)
        for start in range(0, len(later), _IDS_IN_A_ROW):
            trips = ", ".join(later[start : start + _IDS_IN_A_ROW])
            text = tr("Also void, if you printed the pages of later days: {trips}.", trips=trips)
            self.lists.add([self.lists.line(least=8), self.lists.across(text, "detail")], heading[:1])

    def base_lists(self, base: str, trips: Sequence[Manifest], addresses: Mapping[str, str]) -> None:
        title = self._title(tr("Trips from {place}", place=base))
        hints = [tr(_HOW_TO_EDIT)]
        if any(trip.orders for trip in trips):
            hints.insert(0, tr("A time with ~ is only likely. The page of the trip says when to leave."))
        if not measure_of(self._scenario, "weight"):
            hints.append(tr("To print the unit of weight, fill in the setting weight_unit."))
        self.lists.page([title, self.lists.across(" ".join(hints), "note")])
        header = self._list_header()
        for day, leaving in groupby(trips, lambda trip: self._trip_pages.day_and_time(trip.depart)[0]):
            heading = [
                self.lists.line(least=10),
                self.lists.line([Box(words.capital(day), "subtitle", 5)]),
                header,
            ]
            first, *others = (self._list_line(trip, addresses[trip.id]) for trip in leaving)
            self.lists.add([*heading, first], [title])
            for line in others:
                self.lists.add([line], [title, *heading])

    def trip_page(self, trip: Manifest) -> str:
        title = Box(tr("Trip {trip}", trip=trip.id), "title", 3)
        line = self.pages.line(
            [title, Box(self._mark(trip).upper(), "mark", 2), Box(style="note"), Box(self._about, "aside", 5)]
        )
        return self._trip_pages.add(trip, [line])

    def driver_days(self, trips: Sequence[Manifest]) -> None:
        days = defaultdict(list)
        for trip in sorted(trips, key=lambda trip: trip.depart):
            days[day_number(self._clock, trip.depart), trip.vehicle].append(trip)
        for day in sorted(days):
            dispatch_day.add_day(self.days, self._trip_pages, days[day], self._about)

    def _about_the_plan(self) -> str:
        """A replan is issued at its `now`, and any other plan when it is written."""
        settings, now = self._scenario.settings, self._changes.now
        if now is None:
            issued = date_and_time(datetime.now(self._clock.zone if settings["timezone"] else None))
        else:
            issued = dated(self._clock, now)
        version = tr("Version {number}, issued {time}", number=self._changes.version, time=issued)
        zone = (
            settings["start"] and settings["timezone"] and tr("Time zone: {zone}", zone=settings["timezone"])
        )
        return "\n".join(filter(None, (settings["name"], version, zone)))

    def _title(self, title: str) -> Line:
        return self.lists.line([Box(title, "title", 6), Box(self._about, "aside", _ACROSS - 6)])

    def _mark(self, trip: Manifest) -> str:
        kind = "new" if self._changes.version == 1 else self._kinds.get(trip.id)
        return tr("No change") if kind is None else tr("New") if kind == "new" else tr("Changed")

    def _was_to_leave(self, change: Change) -> float:
        return self._trips[change.trip].depart if change.was is None else change.was

    def _void_cells(self, change: Change) -> tuple[str, ...]:
        trip = self._trips.get(change.trip)  # a row that was deleted from a workbook is gone
        left = in_full(self._clock, self._was_to_leave(change))
        what = change_text(change, in_full(self._clock, trip.depart) if trip else None)
        row = ids_of(self._scenario, "vehicles").index(trip.vehicle) if trip else -1
        if trip is None or row < 0:
            return change.trip, left, "", "", what
        vehicle = vehicle_name(self._scenario.vehicles[row], trip.unit)
        return change.trip, left, vehicle, self._places.get(trip.origin, trip.origin), what

    def _list_header(self) -> Line:
        unit = measure_of(self._scenario, "weight")
        who = (tr("Leave"), tr("Trip"), None, tr("Vehicle"), tr("Stops"))
        load = (f"{tr('Weight')} ({unit})" if unit else tr("Weight"), tr("Full"))
        times = (
            None,
            tr("Wait for cargo until"),
            tr("Likely at last stop"),
            tr("Trip ends by"),
            tr("Left at"),
        )
        return self.lists.line(
            [
                *(Box(name, "head") for name in who),
                Box(tr("Cargo"), "head apart"),
                *(Box(name, "head right") for name in load),
                *(Box(name, "head apart") for name in times),
            ]
        )

    def _list_line(self, trip: Manifest, address: str) -> Line:
        day, leaves = self._trip_pages.day_and_time(trip.depart)

        def at(hours: float | None) -> Box:
            other_day, time = (day, tr("no wait")) if hours is None else self._trip_pages.day_and_time(hours)
            return Box(time if other_day == day else f"{time}\n{other_day}", "text apart")

        stops = words.in_order(trip.stops, _MOST_STOPS)
        if trip.end != trip.origin:
            stops += "\n" + tr("Ends at {place}", place=trip.end)
        who = [
            Box(f"~{leaves}" if trip.orders else leaves, "key"),
            Box(trip.id, "key", link=address),
            Box(self._mark(trip)),
            Box(trip.vehicle),
        ]
        pickups = [line for call in trip.calls for line in call.pickups]
        cargo = [Box(stops), Box(work_in_words(trip.first_cargo, pickups, "\n"), "text apart")]
        load = [Box(trip.weight, "number"), Box(trip.load_factor, "number", format=PERCENT), Box()]
        times = map(at, (trip.wait_until, trip.calls[-1].arrives, trip.back))
        return self.lists.line([*who, *cargo, *load, *times, Box(style="blank")], 24)

    def _void_line(self, cells: Sequence[str], first: str, others: str) -> Line:
        styles = (first, *[others] * 4)
        return self.lists.line([*map(Box, cells, styles, (1, 2, 1, 1, _ACROSS - 5))], 20)
