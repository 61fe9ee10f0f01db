"""A new plan as text: who gets less, what the plan gains, whom to call, and what to confirm."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from hadr.analysis.replanning import Replanning
from hadr.display import words
from hadr.display.bad_day import bad_day_lines
from hadr.display.changes import reason_text
from hadr.display.names import place_names, points_of, vehicle_name
from hadr.model.changes import Change, Changes
from hadr.model.evaluation import judgement, likely_departures
from hadr.model.plan import Plan, Trip
from hadr.model.problem import ids_of, routes_of
from hadr.model.scenario import clock_of
from hadr.operation.changes import loads_of
from hadr.pages.summary import thrift_lines

_WORTH_SAYING = 1  # points
_MOST_LINES = 15  # of a list that --json has whole
_KINDS = {"reloaded": "new load", "rerouted": "ends early"}
_PLACES = {
    "in_store": "In store",
    "under_way": "On the way",
    "received": "Received",
    "lost": "Lost",
    "out_of_play": "On broken vehicles",
    "recounted": "Change by counts",
}
_ALWAYS_SHOWN = ("in_store", "under_way", "received")


def replanning_text(replanning: Replanning) -> str:
    text = _Text(replanning)
    paragraphs = (
        text.losses(),
        text.head(),
        text.changes(),
        text.other_trips(),
        text.detours(),
        text.overdue(),
        text.balance(),
        text.assumptions(),
    )
    return "\n\n".join(filter(None, map("\n".join, paragraphs)))


class _Text:
    def __init__(self, replanning: Replanning) -> None:
        self._new, self._before, self._scenario = replanning, replanning._before, replanning.scenario
        self._show, self._places = clock_of(self._scenario).show, place_names(self._scenario)
        plan = replanning.plan
        self._changes = plan._changes or Changes()
        self._trips = {trip.id: trip for trip in (plan.past or Plan()).trips + plan.trips}
        self._old = {trip.id: trip for trip in self._before.before}
        self._goods = {row["id"]: row for row in self._scenario.commodities}
        commodity = {row["id"]: row["commodity"] for row in self._scenario.stock}
        self._loads = loads_of(plan.shipments, lambda shipment: commodity[shipment.stock])
        self._shipped = judgement(self._scenario, plan).shipped

    def losses(self) -> Iterator[str]:
        if losses := self._changes.losses:
            yield "These places now get nothing, or much less than they need or were to get:"
            rows = [
                (self._places[loss.node], self._kind_of(loss.commodity), *map(words.number, amounts))
                for loss in losses
                for amounts in [(loss.needed, loss.was, loss.planned)]
            ]
            yield from words.table(
                ("Place", "Goods", "Still needed", "Was planned", "Now planned"), rows, "<<>>>"
            )
        planned = defaultdict[str, float](float)
        for need in self._before.needs:
            if need.left and (row := ids_of(self._scenario, "demand").index(need.id)) >= 0:
                planned[need.node] += self._shipped[row]
        named = {loss.node for loss in losses}
        if others := [
            self._places[node] for node, amount in planned.items() if not amount and node not in named
        ]:
            yield f"Nothing more is planned for {words.listed(others, _MOST_LINES)}, as in the old plan."

    def head(self) -> Iterator[str]:
        new = self._new
        yield f"New plan at {self._show(new.now)}."
        yield (
            f"Reliability {points_of(self._scenario, new.reliability)}. With the old plan it would now be "
            f"{points_of(self._scenario, new.reliability_carrying_on)}. Both count what came on time."
        )
        if new.late >= 0.05:
            yield f"Another {new.late:.1f} points of the need came late, or are expected to."
        yield from bad_day_lines(new.scenario, new.plan, new.reliability)
        if new.keep_cost is not None and new.keep_cost >= _WORTH_SAYING:
            yield f"With --freeze 0, it could be about {new.keep_cost:.1f} points higher."
        if new.shortfall >= 0.005:
            yield f"Some needs get less than their min_share, by {new.shortfall:.2f} points in all."
        budget = self._scenario.settings["budget"]
        left = "" if budget is None else f", of the {words.number(budget)} that is left"
        yield f"Spent: {words.number(new.spent)}. The rest of the plan costs {words.number(new.cost)}{left}."
        yield from thrift_lines(new)
        reloaded = f" ({len(new.reloaded)} with a new load)" if new.reloaded else ""
        yield (
            f"Trips: {len(new.kept)} kept{reloaded}, {len(new.changed)} changed, {len(new.new)} new, "
            f"{len(new.cancelled)} cancelled."
        )
        if self._before.quiet:
            yield "Nothing has happened yet, so nothing changes. `hadr solve --start-from` can improve it."

    def changes(self) -> list[str]:
        """List the changes to the next hours' trips, and every cancellation."""
        scenario, plan = self._new.scenario, self._new.plan
        leaves = dict(zip((trip.id for trip in plan.trips), likely_departures(scenario, plan), strict=True))
        rows = [
            (
                self._show(leaves.get(trip.id, trip.depart)),
                trip.id,
                _KINDS.get(change.kind, change.kind),
                *self._way(trip),
                self._remark(change),
            )
            for change in self._changes.trips
            if self._is_listed(change) and (trip := self._trips[change.trip])
        ]
        header = ("Leaves", "Trip", "", "Vehicle", "From", "To", "Load, or reason")
        return words.table(header, rows, "<" * len(header)) if rows else []

    def other_trips(self) -> Iterator[str]:
        new = self._new
        if later := Counter[str](
            change.kind for change in self._changes.trips if not self._is_listed(change)
        ):
            names = {"new": "new", "changed": "changed", "reloaded": "with a new load"}
            counts = words.listed(f"{later[kind]} {name}" for kind, name in names.items() if later[kind])
            yield f"Other trips after {self._show(new._steady_until)}: {counts}. The plan file has them."
        if same := [name for name in new.kept if name not in new.reloaded]:
            yield f"No change: {words.listed(same, 4 * _MOST_LINES)}."
        if empty := [trip.id for trip in new.plan.trips if trip.id not in self._loads]:
            yield f"Empty, because it is promised or moves its vehicle: {words.listed(empty, len(empty))}."

    def detours(self) -> Iterator[str]:
        """A map may have a way around a closure that the routes lack."""
        routes = routes_of(self._before.original)
        is_lost = any(
            change.reason == "route_closed" for change in self._changes.trips if change.kind == "cancelled"
        )
        drafted = {
            word
            for index in self._before.closed
            if routes[index]["polyline"]
            for word in routes[index]["via"].split()
        }
        for word in (event.id for event in self._before.events if event.kind == "closed" and is_lost):
            if word in drafted and word not in routes.column("detour_for"):
                yield (
                    f"The routes have no detour around {word}. "
                    f"To look for one: hadr routes SCENARIO --osm MAP --avoid {word}"
                )

    def overdue(self) -> list[str]:
        demand, last_times = ids_of(self._scenario, "demand"), self._before.last_times
        rows = []
        for name in self._new.overdue:
            row, planned = self._scenario.demand[demand.index(name)], self._shipped[demand.index(name)]
            times = (self._show(row["deadline"]), self._show(last_times.get(name, row["deadline"])))
            amounts = map(words.number, (row["quantity"], planned))
            rows.append((self._places[row["node"]], self._kind_of(row["commodity"]), *times, *amounts))
        header = ("Overdue at", "Goods", "Was due", "Sent until", "Needed", "Planned")
        return [*words.table(header, rows[:_MOST_LINES], "<<<<>>"), *_more(rows)] if rows else []

    def balance(self) -> list[str]:
        balance = self._new.balance
        shown = [
            place
            for place in _PLACES
            if place in _ALWAYS_SHOWN or any(row[place] for row in balance.values())
        ]
        rows = [
            (self._kind_of(goods), *(words.number(row[place]) for place in shown))
            for goods, row in balance.items()
        ]
        return (
            words.table(("Goods", *map(_PLACES.__getitem__, shown)), rows, "<" + ">" * len(shown))
            if rows
            else []
        )

    def assumptions(self) -> list[str]:
        sentences = self._new.assumptions
        lines = [*(f"- {sentence}" for sentence in sentences[-_MOST_LINES:]), *_more(sentences)]
        return (
            ["The log does not say, so hadr assumes this. Confirm or correct it there:", *lines]
            if lines
            else []
        )

    def _is_listed(self, change: Change) -> bool:
        soonest = min(self._trips[change.trip].depart, change.was if change.was is not None else float("inf"))
        return change.kind == "cancelled" or soonest <= self._new._steady_until

    def _remark(self, change: Change) -> str:
        trip, reason = self._trips[change.trip], reason_text(change.reason, change.others)
        if change.kind == "cancelled":
            return reason
        if change.kind == "rerouted":
            going_on = f"Its vehicle goes on as {change.others[0]}." if change.others else ""
            at = f"It ends at {self._places[trip.rerouted_at]}." if trip.rerouted_at else reason
            return f"{at} {going_on}"
        load = self._cargo(self._loads.get(trip.id))
        if change.kind == "reloaded":
            return f"{load} (was {self._cargo(self._before.loads.get(trip.id))})"
        if change.kind == "changed":
            load += f" ({self._difference(self._old[trip.id], trip)})"
        return f"{load}. {reason}" if reason else load

    def _difference(self, old: Trip, new: Trip) -> str:
        was = [f"at {self._show(old.depart)}"] if self._show(old.depart) != self._show(new.depart) else []
        if self._stops(old) != self._stops(new):
            was.append(f"to {self._stops(old)}")
        elif old.legs != new.legs:
            was.append("by another route")
        return f"was {', '.join(was)}" if was else "its times have changed a little"

    def _way(self, trip: Trip) -> tuple[str, str, str]:
        vehicle = self._scenario.vehicles[ids_of(self._scenario, "vehicles").index(trip.vehicle)]
        return vehicle_name(vehicle, trip.unit), self._places[trip.origin], self._stops(trip)

    def _stops(self, trip: Trip) -> str:
        return ", ".join(self._places[stop.node] for stop in trip.calls)

    def _kind_of(self, commodity: str) -> str:
        return words.kind_of_goods(self._goods[commodity])

    def _cargo(self, load: Mapping[str, float] | None) -> str:
        amounts = (words.goods(amount, self._goods[goods]) for goods, amount in sorted((load or {}).items()))
        return ", ".join(amounts) or "nothing"


def _more(lines: Sequence[object]) -> list[str]:
    return (
        [f"There are {len(lines) - _MOST_LINES:,} more. --json lists them all."]
        if len(lines) > _MOST_LINES
        else []
    )
