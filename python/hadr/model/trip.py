"""A trip in the user's ids: where it starts, calls and ends."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import NamedTuple


class Pass(NamedTuple):
    """A place that a trip only passes through."""

    node: str
    route: str | None = None  # the way there. None: the only one that is open then, or a straight flight


@dataclass(frozen=True)
class TripStop:
    """A place where a trip unloads or picks up."""

    node: str
    route: str | None = None  # as that of a Pass
    wait_until: float | None = None  # unloading starts no earlier, in hours after the start
    through: tuple[Pass, ...] = ()  # on the way there. Each may be given as its node alone

    def __post_init__(self) -> None:
        if self.through != ():
            vars(self).update(through=_passes(self.through))


class Leg(NamedTuple):
    """The way from one place of a trip to the next."""

    origin: str
    to: str
    route: str | None


@dataclass(frozen=True)
class Trip:
    """One unit of a vehicle leaving `origin`, `depart` hours after the start. Flexible orders may delay that.

    A direct trip goes to `to` along `route`, and comes straight back. Any other has `stops`: then `to` is
    the last of them, and `route` is None. A trip is always kept in the simpler form where it has one.
    """

    id: str
    vehicle: str
    unit: int  # counted from 1
    route: str | None  # None: the only one that is open then
    origin: str
    to: str
    depart: float
    _: KW_ONLY
    status: str | None = None  # of a trip that is past: departed, arrived or cancelled
    stops: tuple[TripStop, ...] = ()  # each may be given as its node alone
    end: str | None = None  # None: its origin
    end_route: str | None = None  # the way to its end. None: as for a Pass, or the first way straight back
    end_through: tuple[Pass, ...] = ()  # between its last stop and its end
    rerouted_at: str | None = None  # of a trip that is past: the stop after which it made no more
    # With flexible orders, the trips and stock rows that it waits for, each until a time. It may be a dict.
    awaits: tuple[tuple[str, float], ...] = ()

    def __post_init__(self) -> None:
        if self.awaits != ():
            vars(self).update(awaits=tuple(sorted(dict(self.awaits).items())))
        if self.stops == () and self.end_through == () and self.end is None and self.end_route is None:
            return
        stops = tuple(stop if isinstance(stop, TripStop) else TripStop(stop) for stop in self.stops) or (
            TripStop(self.to, self.route),
        )
        end = None if self.end == self.origin else self.end
        last, through, end_route = stops[-1], _passes(self.end_through), self.end_route
        if through and through[-1].node == self.ends_at:
            through, end_route = through[:-1], through[-1].route
        elif end == last.node and not through:
            end_route = None
        direct = stops == (TripStop(last.node, last.route),) and not (end or through)
        vars(self).update(
            route=last.route if direct else None,
            to=last.node,
            stops=() if direct else stops,
            end=end,
            end_route=end_route,
            end_through=through,
        )

    @cached_property
    def calls(self) -> tuple[TripStop, ...]:
        """The stops of any trip, in order. A direct trip has one."""
        return self.stops or (TripStop(self.to, self.route),)

    @property
    def ends_at(self) -> str:
        """Where the vehicle is afterwards."""
        return self.origin if self.end is None else self.end

    @property
    def legs(self) -> tuple[Leg, ...]:
        """Each way from one place to the next, but for a way straight back from its only stop."""
        places = list(places_of(self))
        if not is_out_and_back(self) and places[-1].node != self.ends_at:
            places.append(Pass(self.ends_at, self.end_route))
        starts = [self.origin, *(place.node for place in places)]
        return tuple(
            Leg(start, place.node, place.route) for start, place in zip(starts, places, strict=False)
        )


def places_of(trip: Trip) -> Iterator[TripStop | Pass]:
    """Yield its stops and the places that it passes, in order."""
    for stop in trip.calls:
        yield from stop.through
        yield stop
    yield from trip.end_through


def is_out_and_back(trip: Trip) -> bool:
    """Say whether it goes straight to its only stop, and straight back."""
    return trip.end is None and len(trip.calls) == 1 and not (trip.calls[0].through or trip.end_through)


def _passes(places: tuple[Pass, ...]) -> tuple[Pass, ...]:
    return tuple(place if isinstance(place, Pass) else Pass(place) for place in places)
