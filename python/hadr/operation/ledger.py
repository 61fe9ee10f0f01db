"""Where every unit of stock is, and what each demand row has received.

Goods only ever move from one lot to another. A booking is one trip's part of a shipment. The ledger plays the
bookings and the log from the start each time, so late news corrects all that followed from an assumption.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple

from hadr._core import TIME_TOLERANCE, whole_packs
from hadr.display import words
from hadr.display.language import tr
from hadr.display.names import place_names, when
from hadr.model.plan import Shipment, Trip
from hadr.model.scenario import Row, Scenario, clock_of
from hadr.operation.arrivals import Arrival, Assumption
from hadr.operation.journey import Fate, Journey
from hadr.operation.journeys import Journeys
from hadr.operation.log import Event, Log
from hadr.operation.lots import ROUNDING, Lot, LotIds, less, remove
from hadr.operation.needs import Need, Needs


class _Loading(NamedTuple):
    """A trip takes goods aboard, at its origin or at a stop."""

    journey: Journey
    node: str
    time: float  # infinite while it is on its way there


class Ledger:
    def __init__(self, scenario: Scenario, journeys: Journeys, log: Log, ids: LotIds) -> None:
        self._journeys, self._log, self._ids = journeys.by_id, log, ids
        self._clock, self._places = clock_of(scenario), place_names(scenario)
        self._goods = {row["id"]: row for row in scenario.commodities}
        self._handling = {row["id"]: row["handling"] for row in scenario.nodes}
        self.needs = Needs(scenario, log)
        self.lots: dict[str, Lot] = {}
        self._at: dict[tuple[str, str], list[Lot]] = defaultdict(list)  # by node and commodity
        self._aboard: dict[tuple[str, str], list[Lot]] = defaultdict(list)  # by trip and commodity
        self.received: dict[tuple[Lot, Need], float] = defaultdict(float)
        self.lost: dict[str, float] = defaultdict(float)  # by commodity, as are the next two
        self.on_broken_vehicles: dict[str, float] = defaultdict(float)
        self.recounted: dict[str, float] = defaultdict(float)
        self.spent = 0.0  # on goods
        self.assumptions: list[Assumption] = []
        for index, row in enumerate(scenario.stock):
            self._open(row, journeys.of_stock(index))

    def bookings(self, shipment: Shipment) -> list[Shipment]:
        """Return a shipment as one booking for each of its trips."""
        if not shipment.trips:
            return []
        if len(shipment.trips) == 1 and (shipment.for_stop is None) == (
            len(self._journeys[shipment.trips[0]].trip.stops) < 2
        ):
            return [shipment]
        return self._booked(shipment)[0]

    def _booked(self, shipment: Shipment) -> tuple[list[Shipment], list[str]]:
        """Also return the lot that holds the goods at the start, and after each trip."""
        source, bookings, lots = self._ids.origins[shipment.stock].source, [], [shipment.stock]
        trips = [self._journeys[trip].trip for trip in shipment.trips]
        place = self.needs.place_of(shipment.demand)[0]
        for onward, trip in enumerate(trips, 1):
            stop = None
            if trip.stops:
                meant = shipment.for_stop or (trips[onward].origin if onward < len(trips) else place)
                stop = _one_of_several(trip, meant if any(meant == s.node for s in trip.stops) else None)
            bookings.append(Shipment(lots[-1], shipment.demand, shipment.quantity, (trip.id,), for_stop=stop))
            lots.append(self._ids.of_cargo(trip.id, source, stop))
        return bookings, lots

    def play(self, bookings: Iterable[Shipment], shipments: Sequence[Shipment]) -> list[Shipment]:
        """Move the goods until now. Return what is left of `shipments`, from the lots that now hold them."""
        booked = defaultdict(list)
        for booking in bookings:
            booked[booking.trips[0]].append(booking)
        rest = [self._rest_of(shipment) for shipment in shipments]
        due = defaultdict(list)  # positions in `rest` of what has only to be handed over
        for position, shipment in enumerate(rest):
            if not shipment.trips:
                due[self.needs.place_of(shipment.demand)].append(position)

        events = sorted(self._log.of_kind("stock", "need"), key=lambda event: event.until or math.inf)
        steps: list[tuple[float, Event | Callable[[], None]]] = [(event.time, event) for event in events]
        for journey in (journey for journey in self._journeys.values() if journey.left):
            steps += self._steps(journey, booked[journey.trip.id])
        for time, step in sorted(steps, key=lambda step: step[0]):
            if not isinstance(step, Event):
                step()
                continue
            for position in due[step.id, step.commodity or ""]:
                rest[position] = self._hand_over(rest[position], time)
            self._count(step) if step.kind == "stock" else self.needs.restate(step)
        return self._allot([s if s.trips else self._hand_over(s, self._log.now) for s in rest])

    def deliveries(self, extra: Event) -> Iterator[Shipment]:
        """Yield shipments that offer the cargo of an `extra` row to each need at its stop in turn."""
        if extra.trip and extra.node and extra.commodity and extra.quantity:
            cargo = self._ids.of_cargo(extra.trip, "", None)  # it stands for all that the trip brought
            for need in self.needs.ids_at(extra.node, extra.commodity):
                yield Shipment(cargo, need, extra.quantity)

    def brought_by(self, lot: str) -> str | None:
        return self._ids.origins[lot].trip

    def _add(self, lot: Lot) -> Lot:
        self.lots[lot.id] = lot
        self._at[lot.node, lot.commodity].append(lot)
        return lot

    def _open(self, row: Row, arrival: Arrival) -> None:
        """Enter a stock row of the scenario."""
        name, log = row["id"], self._log
        its_own = name not in self._journeys  # or else the log means the trip of that name
        figures = (row["quantity"], row["price"], row["handling"])
        lot = self._add(
            Lot(name, name, row["node"], row["commodity"], arrival, *figures, chance=arrival.chance)
        )
        for event in log.receipts(name) if its_own else ():
            if event.commodity != lot.commodity:
                log.fault(event, f"commodity is {event.commodity}, but that stock row is {lot.commodity}.")
            self.recounted[lot.commodity] += (event.quantity or 0) - lot.quantity
            lot.quantity = event.quantity or 0
        if not (arrival.logged or arrival.under_way) and (arrival.time > 0 or row["passable"] < 1):
            names = {"stock": name, "place": self._places[lot.node], "time": when(self._clock, arrival.time)}
            self._assume(
                arrival.time, name, tr("The stock {stock} reached {place} at about {time}.", **names)
            )

    def _assume(self, time: float, subject: str, sentence: str) -> None:
        self.assumptions.append(Assumption(time, subject, sentence))

    def _lots_for(self, shipment: Shipment, node: str) -> list[Lot]:
        """Return the lots at a node that stand for a shipment's stock: itself first, then its trip's."""
        name, commodity = self._ids.in_force(shipment.stock), self.needs.place_of(shipment.demand)[1]
        lots = [self.lots[name]] if name in self.lots else []
        if trip := self._ids.origins[name].trip:
            lots += self._aboard[trip, commodity]
        found = []
        for lot in lots:
            while lot.recount:
                lot = lot.recount
            if lot.node == node and lot.commodity == commodity and lot not in found:
                found.append(lot)
        return found

    def _rest_of(self, shipment: Shipment) -> Shipment:
        """Return the part of a shipment that comes after the trips that are over."""
        over = [
            leg for leg, trip in enumerate(shipment.trips, 1) if self._journeys[trip].fate is not Fate.WAITING
        ]
        if not over and shipment.for_stop is None:
            return shipment
        done = max(over, default=0)
        return Shipment(
            self._booked(shipment)[1][done], shipment.demand, shipment.quantity, shipment.trips[done:]
        )

    def _steps(
        self, journey: Journey, bookings: list[Shipment]
    ) -> Iterator[tuple[float, Callable[[], None]]]:
        """Yield what a trip that has left does with its cargo, each at its time."""
        waiting = list(bookings)  # that no stop has loaded yet
        yield (
            journey.depart,
            partial(self._carry, _Loading(journey, journey.trip.origin, journey.depart), waiting, bookings),
        )
        for stop in journey.trip.stops[:-1]:
            arrival = journey.arrivals.get(stop.node)
            if arrival and stop.node != journey.trip.origin:
                yield (
                    arrival.time,
                    partial(self._carry, _Loading(journey, stop.node, arrival.time), waiting, bookings),
                )

    def _boards_at(self, shipment: Shipment, trip: Trip, off: str | None) -> str:
        """Return the stop before `off` at which its goods lie, or else the trip's origin."""
        lot = self.lots.get(self._ids.in_force(shipment.stock)) if len(trip.stops) > 1 else None
        for stop in trip.stops[:-1] if lot and lot.node != trip.origin else ():
            if stop.node == off:
                break
            if lot and stop.node == lot.node:
                return stop.node
        return trip.origin

    def _carry(self, loading: _Loading, waiting: list[Shipment], bookings: list[Shipment]) -> None:
        """Load the `waiting` bookings that board here. Once all of a commodity is loaded, apply its news."""
        journey, log = loading.journey, self._log
        if not waiting and loading.node != journey.trip.origin:
            return
        trip, is_origin = journey.trip, loading.node == journey.trip.origin
        places = [(b, self._boards_at(b, trip, b.for_stop)) for b in waiting]
        waiting[:] = [b for b, node in places if node != loading.node and node in journey.arrivals]
        later = {(node, self._commodity(b)) for b, node in places if node != trip.origin}
        loads = [
            e
            for e in log.loads(trip.id)
            if (e.node if (e.node, e.commodity) in later else trip.origin) == loading.node
        ]
        receipts = log.receipts(trip.id) + log.all("returned", trip.id)
        here: dict[str | None, list[Shipment]] = {e.commodity: [] for e in loads + receipts if is_origin}
        for booking, node in places:
            if node == loading.node:
                here.setdefault(self._commodity(booking), []).append(booking)
        if is_origin and not (here or places):
            self._assume(journey.depart, trip.id, tr("{trip} carried nothing.", trip=trip.id))
        for commodity, wanted in here.items():
            own = [event for event in loads if event.commodity == commodity]
            for event in sorted(own, key=lambda event: event.node is None):  # rows for one stop come first
                stop = event.node if is_origin else None
                these = [b for b in wanted if stop in (None, b.for_stop or trip.to)]
                wanted = [booking for booking in wanted if booking not in these]
                self._load_as_logged(loading, these, event, stop)
            self._load_as_planned(loading, wanted, commodity or "")
            news = [event for event in receipts if event.commodity == commodity]
            if (news or journey.fate is Fate.BROKEN_DOWN) and all(
                self._commodity(b) != commodity for b in waiting
            ):
                booked = sum(b.quantity for b in bookings if self._commodity(b) == commodity)
                self._unload(journey, commodity or "", news, booked)

    def _commodity(self, shipment: Shipment) -> str:
        return self.needs.place_of(shipment.demand)[1]

    def _load_as_planned(self, loading: _Loading, bookings: list[Shipment], commodity: str) -> None:
        """By a complete log it took what was planned: from any heap, unless that is meant for the place."""
        missing, (journey, node, time) = 0.0, loading
        others = (
            self._at[node, commodity] if self._log.complete and not self.needs.is_at(node, commodity) else []
        )
        for booking in bookings:
            wanted = booking.quantity
            for lot in chain(self._lots_for(booking, node), others):
                if wanted <= ROUNDING * booking.quantity:
                    break
                if lot.arrival.time + lot.handling <= time + TIME_TOLERANCE:
                    wanted -= self._move(lot, wanted, journey, booking.for_stop, lot.chance)
            missing += wanted if wanted > ROUNDING * booking.quantity else 0
        if missing:
            names = {"trip": journey.trip.id, "goods": words.goods(missing, self._goods[commodity])}
            sentence = tr("{trip} left without {goods}, which did not come in time.", **names)
            self._assume(journey.depart, journey.trip.id, sentence)

    def _load_as_logged(
        self, loading: _Loading, bookings: list[Shipment], event: Event, stop: str | None
    ) -> None:
        """A logged load is a fact, so it may also take goods that were only assumed to be late."""
        (journey, node, time), logged = loading, event.quantity or 0
        lots = [
            lot
            for lot in self._at[node, event.commodity or ""]
            if lot.arrival.time <= time + TIME_TOLERANCE or not lot.arrival.logged
        ]
        offers = [
            (lot, booking.quantity, booking.for_stop)
            for booking in bookings
            for lot in self._lots_for(booking, node)[:1]
            if lot in lots
        ]
        stop = _one_of_several(journey.trip, stop or (bookings[-1].for_stop if bookings else None))
        offers += [(lot, math.inf, stop) for lot in lots]
        offers.sort(key=lambda offer: offer[0].arrival.time > time + TIME_TOLERANCE)
        wanted = logged
        for lot, most, stop in offers:
            wanted -= self._move(lot, min(most, wanted), journey, stop)
        if wanted > ROUNDING * max(logged, sum(booking.quantity for booking in bookings)):
            reason = (
                f"quantity is {logged:g}, but {node} had only {logged - wanted:g} {event.commodity} then."
            )
            self._log.fault(event, f"{reason} Correct it, or add a stock row for what was counted there.")

    def _move(self, lot: Lot, wanted: float, journey: Journey, stop: str | None, chance: float = 1) -> float:
        """Put goods aboard for a stop, and return how much. `chance` is that they were there."""
        if (quantity := min(wanted, lot.quantity)) <= 0:
            return 0
        trip, name = journey.trip, self._ids.of_cargo(journey.trip.id, lot.source, stop)
        if name not in self.lots:
            there = journey.arrivals.get(stop or trip.to)
            node, arrival = (
                (stop or trip.to, there) if there else (journey.end, journey.leftover or Arrival())
            )
            stays_aboard = journey.ends_early and not there
            cargo = Lot(name, lot.source, node, lot.commodity, arrival, trip=trip.id, stop=stop or trip.to)
            cargo.handling = 0 if stays_aboard else self._handling[node]
            self._aboard[trip.id, lot.commodity].append(self._add(cargo))
        self._take(lot, quantity)
        cargo = self.lots[name]
        if chance * cargo.arrival.chance < 1 or cargo.chance < 1:
            expected = cargo.quantity * cargo.chance + quantity * chance * cargo.arrival.chance
            cargo.chance = expected / (cargo.quantity + quantity)
        cargo.quantity += quantity
        return quantity

    def _take(self, lot: Lot, quantity: float) -> None:
        lot.quantity = less(lot.quantity, quantity)
        self.spent += quantity * lot.price

    def _unload(self, journey: Journey, commodity: str, events: list[Event], booked: float) -> None:
        """Apply a trip's receipts and returns.

        A stop that got more than its share, and a return, take first what other stops did not receive, and
        then the cargo for stops that have no receipt. What no stop received and nobody returned is lost.
        """
        aboard = self._aboard[journey.trip.id, commodity]
        carried = sum(lot.quantity for lot in aboard)
        receipts = {event.node: event.quantity or 0 for event in events if event.kind != "returned"}
        missing, lacking = [], {}
        for stop, received in receipts.items():
            there = [lot for lot in aboard if lot.stop == stop]
            lacking[stop] = received - sum(lot.quantity for lot in there)
            for lot in there:
                lot.chance = 1
            surplus = -lacking[stop]
            for lot in there:
                missing.append(replace(lot, quantity=remove([lot], surplus)))
                surplus -= missing[-1].quantity
        spare = missing + [lot for lot in reversed(aboard) if lot.stop not in receipts]
        for event in events:
            if event.kind == "returned":
                returned = self._add(self._logged_lot(event, event.node or journey.end))
                returned.quantity = remove(spare, event.quantity or 0)
                wanted = (event.quantity or 0) - returned.quantity
            else:
                wanted = lacking[event.node]
                for lot in spare:
                    wanted -= self._move(lot, wanted, journey, _one_of_several(journey.trip, event.node))
            if wanted > ROUNDING * max(carried, booked):
                total = sum(other.quantity or 0 for other in events)
                said = f"quantity is {total:g}" if len(events) == 1 else f"the rows add up to {total:g}"
                reason = f"{said}, but the trip carried {carried:g} {commodity}."
                self._log.fault(event, f"{reason} Correct it, or add a departed row with what was loaded.")
        self.lost[commodity] += remove(missing, math.inf)
        if journey.fate is Fate.BROKEN_DOWN:
            stranded = [lot for lot in aboard if lot.stop not in journey.arrivals]
            self.on_broken_vehicles[commodity] += remove(stranded, math.inf)

    def _logged_lot(self, event: Event, node: str) -> Lot:
        name = self._ids.of_event(event)
        return Lot(name, name, node, event.commodity or "", Arrival.logged_at(event.time))

    def _count(self, event: Event) -> None:
        lots = self._at[event.id, event.commodity or ""]
        there = [lot for lot in lots if lot.arrival.known <= event.time + TIME_TOLERANCE]
        for lot in lots:
            if lot.quantity and not lot.arrival.logged and lot not in there:
                sentence = tr(
                    "The {goods} from {source} came to {place} after the count of {time}.",
                    goods=lot.commodity,
                    source=lot.trip or lot.id,
                    place=self._places[event.id],
                    time=when(self._clock, event.time),
                )
                self._assume(event.time, lot.trip or lot.id, sentence)
        unpaid = sum(lot.price * lot.quantity for lot in there)
        book = remove(there, math.inf)
        count = self._add(self._logged_lot(event, event.id))
        count.quantity, count.price = event.quantity or 0, unpaid / book if book else 0
        self.recounted[count.commodity] += count.quantity - book
        for lot in there:
            lot.recount = count

    def _hand_over(self, shipment: Shipment, time: float) -> Shipment:
        """Return what is left to hand over. Goods that no trip brought stay in store until they are due."""
        wanted = shipment.quantity
        if need := self.needs.current(shipment.demand):
            for lot in self._lots_for(shipment, need.node):
                if lot.arrival.known <= time + TIME_TOLERANCE and (lot.trip or need.deadline < time):
                    self._write_off_doubt(lot)
                    quantity = min(wanted, lot.quantity, need.room)
                    self.received[lot, need] += quantity
                    self._take(lot, quantity)
                    need.left, need.received = less(need.left, quantity), need.received + quantity
                    need.assumed += quantity if lot.trip and not lot.arrival.logged else 0
                    wanted -= quantity
        return Shipment(shipment.stock, shipment.demand, wanted)

    def _write_off_doubt(self, lot: Lot) -> None:
        """Of goods that may not have come, the share that is expected counts, and the rest as lost."""
        if lot.chance < 1:
            expected = whole_packs(lot.chance * lot.quantity, self._goods[lot.commodity]["pack"] or 0)
            self.lost[lot.commodity] += lot.quantity - expected
            lot.quantity, lot.chance = expected, 1

    def _allot(self, shipments: list[Shipment]) -> list[Shipment]:
        """Cut shipments down to the goods and the need that are left, first come first served."""
        taken: dict[Lot | Need, float] = defaultdict(float)
        found: dict[tuple[str, str, tuple[str, ...]], float] = defaultdict(float)
        for shipment in shipments:
            if not (shipment.quantity and (need := self.needs.current(shipment.demand))):
                continue
            trips = [self._journeys[name].trip for name in shipment.trips[:2]]
            start = (
                self._boards_at(shipment, trips[0], trips[1].origin if trips[1:] else need.node)
                if trips
                else need.node
            )
            wanted = shipment.quantity
            for lot in self._lots_for(shipment, start):
                most = min(lot.quantity - taken[lot], need.room - taken[need])
                quantity = wanted if wanted <= most * (1 + ROUNDING / 10) else most
                quantity = whole_packs(max(0, quantity), self._goods[lot.commodity]["pack"] or 0)
                if quantity > ROUNDING * shipment.quantity:
                    found[lot.id, need.id, shipment.trips] += quantity
                    taken[lot] += quantity
                    taken[need] += quantity
                    wanted -= quantity
        return [
            Shipment(stock, demand, quantity, trips) for (stock, demand, trips), quantity in found.items()
        ]


def _one_of_several(trip: Trip, stop: str | None) -> str | None:
    """Return the stop, by default the last, for the id of a trip's cargo. With one stop, the id has none."""
    return (stop or trip.to) if len(trip.stops) > 1 else None
