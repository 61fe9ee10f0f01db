"""The demand rows as `need` events have restated them."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass
from typing import Any

from hadr._core import TIME_TOLERANCE
from hadr.model.errors import InputError
from hadr.model.scenario import Scenario
from hadr.planning.live.events import Event, Log


@dataclass(eq=False)
class Need:
    id: str
    node: str
    commodity: str
    deadline: float
    left: float  # that has not been received
    priority: float
    cells: dict[str, Any]  # of its row in the demand table
    received: float = 0
    logged: bool = False
    successor: "Need | None" = None


class Needs:
    def __init__(self, scenario: Scenario, log: Log) -> None:
        self._log = log
        self._rows = {row["id"] for row in scenario.demand}
        self._events = {
            self._id(event): log.corrected.get(event, event)
            for event in (*log.events, *log.corrected)
            if event.kind == "need"
        }
        self.by_id: dict[str, Need] = {}
        self._at: dict[tuple[str, str], list[Need]] = defaultdict(list)
        for row, given in zip(scenario.demand, scenario.to_dict()["demand"], strict=True):
            figures = (row["deadline"], row["quantity"], row["priority"])
            self._add(Need(row["id"], row["node"], row["commodity"], *figures, given))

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

    def current(self, name: str) -> Need | None:
        """Return the row that now takes the cargo meant for this one."""
        need = self.by_id.get(self._id(self._events[name]) if name in self._events else name)
        while need and need.successor:
            need = need.successor
        return need

    def restate(self, event: Event) -> None:
        """Replace the rows that are due by the event's `until` by one that is like the most urgent."""
        commodity = event.commodity or ""
        rows = [need for need in self._at[event.id, commodity] if not need.successor]
        if event.until is None and not rows:
            self._log.fault(event, f"until is empty, but {event.id} had no deadline for it. Give one.")
            return
        deadline = max(need.deadline for need in rows) if event.until is None else event.until
        replaced = [need for need in rows if need.logged or need.deadline <= deadline + TIME_TOLERANCE]
        like = max(replaced or rows, key=lambda need: need.priority, default=None)
        cells = (like.cells if like else {}) | {
            "node": event.id,
            "commodity": commodity,
            "deadline": deadline,
        }
        figures = (deadline, event.quantity or 0, like.priority if like else 1)
        new = self._add(Need(self._id(event), event.id, commodity, *figures, cells, logged=True))
        for need in replaced:
            need.left, need.successor = 0, new

    def _id(self, event: Event) -> str:
        return unused(f"need-{event.number}", self._rows)

    def _add(self, need: Need) -> Need:
        self.by_id[need.id] = need
        self._at[need.node, need.commodity].append(need)
        return need


def unused(name: str, taken: Container[str]) -> str:
    """Return a name for a new row, which a scenario that was itself written by replanning may have."""
    while name in taken:
        name += "+"
    return name
