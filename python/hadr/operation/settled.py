"""The journeys that are over, which an operation need not follow again unless news bears on them."""

import math
from collections.abc import Iterable

from hadr._core import TIME_TOLERANCE
from hadr.model.plan import Trip
from hadr.operation.journey import Fate, Journey
from hadr.operation.log import Event, Log

_OF_ALL_TRIPS = ("down", "closed", "slower", "extra")


class Settled:
    def __init__(self, journeys: Iterable[Journey] = ()) -> None:
        self._by_id = {journey.trip.id: journey for journey in journeys}

    def get(self, trip: Trip) -> Journey | None:
        known = self._by_id.get(trip.id)
        return known if known and (known.trip is trip or known.trip == trip) else None

    def offer(self, journey: Journey, log: Log) -> None:
        """Keep it if it rests on the log alone: on no assumption, and on no other trip."""
        is_known = journey.fate is Fate.CALLED_OFF or (
            log.departure(journey.trip.id) and not journey.assumptions
        )
        is_over = (
            journey.fate not in (Fate.WAITING, Fate.UNDER_WAY) and journey.free < log.now - TIME_TOLERANCE
        )
        if is_known and is_over and journey.trip.status and not log.faults:
            self._by_id[journey.trip.id] = journey

    def despite(self, news: Iterable[Event]) -> "Settled":
        """Return those that these rows leave alone. A row about one trip bears on all that follow it."""
        news = list(news)
        since = min((e.time for e in news if e.kind in _OF_ALL_TRIPS), default=math.inf)
        if any(event.kind == "risk" or event.id in self._by_id for event in news):
            return Settled()
        return Settled(j for j in self._by_id.values() if j.free < since - TIME_TOLERANCE)
