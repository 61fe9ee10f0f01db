"""A trip's orders in words: when to leave, and what to do about cargo that is late."""

from collections.abc import Callable, Iterator

from hadr.display import words
from hadr.display.language import tr
from hadr.display.manifest import Connection, Manifest, Orders

_MOST_NAMED = 3  # feeders in one sentence


def orders_in_words(trip: Manifest, show: Callable[[float], str]) -> str:
    """Return nothing for a trip that just leaves at its time. `show` words a point in time."""
    return " ".join(_flexible(trip.orders, trip.depart, show) if trip.orders else _fixed(trip, show))


def _fixed(trip: Manifest, show: Callable[[float], str]) -> Iterator[str]:
    if not (awaited := dict.fromkeys(connection.name for connection in trip.connections)):
        return
    what = tr(" or ").join(awaited) if len(awaited) <= _MOST_NAMED else tr("any cargo")
    if trip.wait_until is None:
        yield tr("Do not wait. If {cargo} is late, leave on time with what is here.", cargo=what)
    else:
        yield tr(
            "If {cargo} is late, wait until {time}. Then leave with what is here.",
            cargo=what,
            time=show(trip.wait_until),
        )


def _flexible(orders: Orders, likely: float, show: Callable[[float], str]) -> Iterator[str]:
    events = [tr("you are back from {trip}", trip=orders.after)] if orders.after else []
    events += dict.fromkeys(_coming(connection) for connection, _ in orders.awaits)
    if events:
        yield tr(
            "Leave when {events}, at about {time}.",
            events=words.listed(events, len(events)),
            time=show(likely),
        )
    if orders.earliest is not None:
        yield tr("Do not leave before {time}.", time=show(orders.earliest))
    limits = {connection.name: until for connection, until in sorted(orders.awaits, key=lambda pair: pair[1])}
    if len(set(limits.values())) == 1:
        yield tr("Do not wait past {time}.", time=show(max(limits.values())))
    else:
        yield from (
            tr("Do not wait for {cargo} past {time}.", cargo=name, time=show(until))
            for name, until in limits.items()
        )
    if orders.last_start is not None:
        yield tr("Do not start after {time}.", time=show(orders.last_start))


def _coming(connection: Connection) -> str:
    if connection.feeder is None:
        return tr("the delivery of {goods} is in", goods=connection.goods)
    return tr("{trip} is unloaded", trip=connection.feeder)
