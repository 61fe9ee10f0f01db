"""The demand rows as `need` events have restated them."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from hadr._core import TIME_TOLERANCE
from hadr.display import words
from hadr.display.language import tr
from hadr.display.names import place_names
from hadr.errors import InputError
from hadr.model.problem import ids_of
from hadr.model.repeats import hours_to_next
from hadr.model.scenario import Scenario, given_demand, remembered
from hadr.operation.log import Event, Log, unused


@dataclass(eq=False)
class Need:
    id: str  # of the demand row for what is `left`, in the scenario of this moment
    node: str
    commodity: str
    deadline: float  # as it was given, also once it is overdue
    left: float  # that has not been received
    priority: float
    cells: dict[str, Any]  # of its row in the demand table
    late_tolerance: Any  # as the demand table reads it
    spread: float = 0  # its quantity_sd over its quantity
    lapses: float = math.inf  # when the same need comes again
    received: float = 0
    assumed: float = 0  # the part of `received` whose arrival is not in the log
    event: Event | None = None  # that stated it
    successor: "Need | None" = None  # the `need` row that took its place

    def __post_init__(self) -> None:
        self.quantity = self.left

    @property
    def room(self) -> float:
        """How much more it may be given."""
        return math.inf if self.spread and not self.successor else self.left


class Needs:
    def __init__(self, scenario: Scenario, log: Log) -> None:
        self._scenario, self._log = scenario, log
        self._rows = {row["id"] for row in scenario.demand}
        self._events = {
            self._id(event): log.corrected.get(event, event)
            for event in (*log.events, *log.corrected)
            if event.kind == "need"
        }
        self.by_id: dict[str, Need] = {}
        self._at: dict[tuple[str, str], list[Need]] = defaultdict(list)
        gaps = remembered(scenario, "hours to next", lambda: list(hours_to_next(scenario.demand)))
        for row, given, gap in zip(scenario.demand, given_demand(scenario), gaps, strict=True):
            figures = (row["deadline"], row["quantity"], row["priority"], given, row["late_tolerance"])
            spread = row["quantity_sd"] and row["quantity_sd"] / row["quantity"]
            self._add(Need(row["id"], row["node"], row["commodity"], *figures, spread, row["deadline"] + gap))

    def place_of(self, name: str) -> tuple[str, str]:
        """Return the node and the commodity of a demand row, even of one that is yet to be logged."""
        if name in self._rows:
            return self.by_id[name].node, self.by_id[name].commodity
        if name in self._events:
            return self._events[name].id, self._events[name].commodity or ""
        raise InputError(
            f"The plan has cargo for {name!r}, which is no demand row and no logged need. Give the original "
            "scenario, and the whole log with its rows in their first order."
        )

    def is_at(self, node: str, commodity: str) -> bool:
        return bool(self._at[node, commodity])

    def ids_at(self, node: str, commodity: str) -> list[str]:
        """Return the rows of a place, the earliest deadline first, and then those that the log will add."""
        rows = sorted(self._at[node, commodity], key=lambda need: need.deadline)
        logged = (name for name in self._events if self.place_of(name) == (node, commodity))
        return [*(need.id for need in rows), *logged]

    def current(self, name: str) -> Need | None:
        """Return the row that now takes the cargo meant for this one."""
        need = self.by_id.get(self._id(self._events[name]) if name in self._events else name)
        while need and need.successor:
            need = need.successor
        return need

    def restate(self, event: Event) -> None:
        """Replace the rows that are due by the event's `until` by one that is like the most urgent.

        The `need` rows of one time are one report of several days, so they do not replace each other.
        """
        commodity = event.commodity or ""
        rows = [need for need in self._at[event.id, commodity] if not need.successor]
        if event.until is None and not rows:
            self._log.fault(event, f"until is empty, but {event.id} had no deadline for it. Give one.")
            return
        deadline = max(need.deadline for need in rows) if event.until is None else event.until
        replaced = [
            need
            for need in rows
            if need.deadline <= deadline + TIME_TOLERANCE
            and not (need.event and need.event.time >= event.time - TIME_TOLERANCE)
        ]
        like = max(replaced or rows, key=lambda need: need.priority, default=None)
        cells = {
            name: cell
            for name, cell in (like.cells if like else {}).items()
            if name not in ("opens", "quantity_sd")
        }
        cells |= {"node": event.id, "commodity": commodity, "deadline": deadline}
        figures = (deadline, event.quantity or 0, like.priority if like else 1)
        settings, goods = (
            self._scenario.settings,
            self._scenario.commodities[ids_of(self._scenario, "commodities").index(commodity)],
        )
        tolerance = (
            like.late_tolerance
            if like
            else settings["late_tolerance"]
            if goods["late_tolerance"] is None
            else goods["late_tolerance"]
        )
        spread = settings["quantity_spread"] * bool(event.quantity)
        new = self._add(
            Need(self._id(event), event.id, commodity, *figures, cells, tolerance, spread, event=event)
        )
        if event.quantity and (
            others := sum(n.left for n in rows if not n.event and n.deadline > deadline + TIME_TOLERANCE)
        ):
            note = tr(
                "{row} adds to the need that is due later, so {place} now needs {goods} in all. "
                "To replace that too, leave until empty.",
                row=event.place,
                place=place_names(self._scenario)[event.id],
                goods=words.goods(event.quantity + others, goods),
            )
            self._log.notes.append(note)
        for need in replaced:
            need.left, need.successor = 0, new
            if need.event:
                self._log.notes.append(
                    tr("{later} replaces {earlier}.", later=event, earlier=need.event.place)
                )

    def _id(self, event: Event) -> str:
        return unused(f"need-{event.number}", self._rows)

    def _add(self, need: Need) -> Need:
        self.by_id[need.id] = need
        self._at[need.node, need.commodity].append(need)
        return need
