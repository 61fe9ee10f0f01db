"""The morning brief: what the log says has happened, what that changed, and each place's need by day."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from operator import itemgetter
from typing import NamedTuple

from hadr.display import words
from hadr.display.changes import change_text
from hadr.display.language import marked, tr
from hadr.display.names import day_and_time, day_number, in_full, place_names, vehicle_name, when
from hadr.display.needs import Amounts, Place
from hadr.model.changes import Change, Changes, Loss
from hadr.model.evaluation import judgement, likely_departures
from hadr.model.plan import Plan
from hadr.model.problem import ids_of
from hadr.model.scenario import clock_of, route_table
from hadr.operation.log import Event
from hadr.operation.situation import Situation

# `{what}` is the row's id, and `{place}` its node or the last stop of its trip.
_EVENTS = {
    "departed": marked("{what} left."),
    "arrived": marked("{what} arrived at {place}."),
    "received": marked("Cargo of {what} was received at {place}."),
    "returned": marked("{what} brought goods back."),
    "delayed": marked("{what} is delayed."),
    "cancelled": marked("{what} was cancelled."),
    "extra": marked("{what} made a trip to {place} that was not in the plan."),
    "down": marked("{what} is out of service."),
    "closed": marked("Closed: {what}."),
    "stock": marked("The stock at {place} was counted."),
    "need": marked("{place} reported a need."),
    "hold": marked("{what} is promised, and will not be changed."),
    "back": marked("The vehicle of {what} is back."),
    "slower": marked("Slower than usual: {what}."),
    "risk": marked("This has happened: {what}."),
}
_AT_NODES = ("stock", "need")


class Item(NamedTuple):
    """One line of a list: a time or a name, a sentence, and something in smaller letters."""

    head: str
    text: str
    aside: str = ""


@dataclass(frozen=True)
class Brief:
    events: list[Item]  # the latest first, but plain departures and arrivals last
    losses: list[Item]
    changes: list[Item]
    departures: list[Item]
    days: dict[int, str]  # by number, the names of the days on which something is due
    places: list[tuple[Place, dict[int, Place]]]  # those who get least first: in all, and by day
    notes: list[str]


def brief_of(situation: Situation) -> Brief:
    writer, changes = _Writer(situation), situation.changes or Changes()
    events = sorted(situation.events, key=lambda event: (_is_routine(event), -event.time))
    days, places = _by_day(situation)
    return Brief(
        events=[*map(writer.event, events)],
        losses=[*map(writer.loss, changes.losses)],
        changes=[*map(writer.change, changes.trips)],
        departures=list(_departures(situation)),
        days=days,
        places=places,
        notes=[*situation.notes, *situation.assumptions],
    )


def _departures(situation: Situation) -> Iterator[Item]:
    scenario, plan = situation.scenario, situation.plan
    names, vehicles = place_names(scenario), ids_of(scenario, "vehicles")
    for leaves, trip in sorted(
        zip(likely_departures(scenario, plan), plan.trips, strict=True), key=itemgetter(0)
    ):
        places = words.in_order(
            [names[node] for node in (trip.origin, *(stop.node for stop in trip.calls))], 5
        )
        vehicle = vehicle_name(scenario.vehicles[vehicles.index(trip.vehicle)], trip.unit)
        yield Item(when(clock_of(scenario), leaves), f"{words.isolated(trip.id)}, {places}", vehicle)


def _is_routine(event: Event) -> bool:
    return event.kind in ("departed", "arrived", "back") and event.quantity is None and not event.note


def _by_day(situation: Situation) -> tuple[dict[int, str], list[tuple[Place, dict[int, Place]]]]:
    """A need belongs to the day on which it was first due, also if it is overdue."""
    scenario, clock = situation.scenario, clock_of(situation.scenario)
    judged = judgement(scenario, situation.plan)
    shipped, served, names = judged.shipped, judged.served, place_names(scenario)
    importance = {row["id"]: row["importance"] for row in scenario.commodities}
    days: dict[int, str] = {}
    places: dict[str, tuple[Place, dict[int, Place]]] = {}
    for need in situation.needs:
        if need.left + need.received > 0:
            row = ids_of(scenario, "demand").index(need.id)
            to_come = (0, 0) if row < 0 else (shipped[row], served[row])
            amounts = Amounts(*(need.received + more for more in (need.left, *to_come, 0)))
            day, name = day_number(clock, need.deadline), names[need.node]
            days[day] = day_and_time(clock, need.deadline)[0]
            in_all, by_day = places.setdefault(need.node, (Place(name), defaultdict(lambda: Place(""))))
            for place in (in_all, by_day[day]):
                place.add(need.commodity, importance[need.commodity] * need.priority, amounts)
    return dict(sorted(days.items())), sorted(places.values(), key=lambda pair: pair[0].overall.share)


class _Writer:
    def __init__(self, situation: Situation) -> None:
        self._scenario, given = situation.original, situation.given
        self._clock, self._places = clock_of(self._scenario), place_names(self._scenario)
        self._goods = {row["id"]: row for row in self._scenario.commodities}
        self._stock = {row["id"]: row for row in self._scenario.stock}
        self._trips = {trip.id: trip for trip in (given.past or Plan()).trips + given.trips}

    def event(self, event: Event) -> Item:
        what, node = self._subject(event)
        is_averted = event.kind == "risk" and event.quantity == 0
        parts = [
            tr("This will not happen: {what}.", what=what)
            if is_averted
            else tr(_EVENTS[event.kind], what=what, place=self._places.get(node, node))
        ]
        if event.commodity and event.quantity is not None:
            parts.append(words.goods(event.quantity, self._goods[event.commodity]) + ".")
        if event.until is not None:
            until = in_full(self._clock, event.until)
            parts.append(
                tr("Needed by {time}.", time=until)
                if event.kind == "need"
                else tr("Until {time}.", time=until)
            )
        return Item(in_full(self._clock, event.time), " ".join(parts), event.note or "")

    def loss(self, loss: Loss) -> Item:
        goods = self._goods.get(loss.commodity, {"id": loss.commodity, "unit": None})
        text = tr(
            "It still needs {goods}. Now planned: {planned}. Before: {was}.",
            goods=words.goods(loss.needed, goods),
            planned=words.number(loss.planned),
            was=words.number(loss.was),
        )
        return Item(self._places.get(loss.node, loss.node), text)

    def change(self, change: Change) -> Item:
        if (trip := self._trips.get(change.trip)) is None:
            return Item(change.trip, change_text(change, None))
        vehicle = self._scenario.vehicles[ids_of(self._scenario, "vehicles").index(trip.vehicle)]
        places = [self._places[node] for node in (trip.origin, *(stop.node for stop in trip.calls))]
        about = f"{words.isolated(vehicle_name(vehicle, trip.unit))}, {words.in_order(places, 5)}"
        if change.was is not None and (change.kind == "cancelled" or change.was != trip.depart):
            about += " · " + tr("was to leave {time}", time=in_full(self._clock, change.was))
        return Item(trip.id, change_text(change, in_full(self._clock, trip.depart)), about)

    def _subject(self, event: Event) -> tuple[str, str]:
        """Return what an event is about, in words that need no table, and the node where it happened."""
        if event.kind in _AT_NODES:
            return "", event.id
        if event.kind in ("closed", "slower"):
            routes = route_table(self._scenario)
            route = routes[routes.ids.index(event.id)] if event.id in routes.ids else None
            ends = (route["from"], route["to"]) if route else (event.id,)
            return words.in_order([self._places.get(node, node) for node in ends], 2), ""
        if trip := self._trips.get(event.id):
            return event.id, event.node or trip.to
        if stock := self._stock.get(event.id):
            return words.capital(tr("the delivery of {goods}", goods=stock["commodity"])), stock["node"]
        return event.id, event.node or ""
