"""What a replan changed, and why. The plan file keeps this for the next day's report."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal

from hadr.errors import InputError

Kind = Literal["cancelled", "new", "changed", "reloaded", "rerouted"]
Reason = Literal[
    "vehicle_down",
    "vehicle_away",
    "vehicle_elsewhere",
    "route_closed",
    "delayed",
    "no_trips_left",
    "no_time",
    "limit",  # the budget, or the trips that a route allows
    "feeder_cancelled",
    "feeder_late",
    "onward_cancelled",
    "not_needed",
    "no_cargo",
    "served_by_others",
    "vehicle_needed",
    "goods_needed",
    "continues",
]


@dataclass(frozen=True)
class Change:
    trip: str
    kind: Kind
    reason: Reason | None = None
    others: tuple[str, ...] = ()  # the trips that the reason speaks of
    was: float | None = None  # the departure in the plan before


@dataclass(frozen=True)
class Loss:
    """A place that now gets none of some goods, or under half of what was planned. All is still to come."""

    node: str
    commodity: str
    needed: float
    was: float
    planned: float


@dataclass(frozen=True)
class Changes:
    trips: tuple[Change, ...] = ()  # in order of departure
    losses: tuple[Loss, ...] = ()  # the greatest first
    version: int = 2  # of the plan. One that has never been changed is version 1
    now: float | None = None  # when it was replanned

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Changes":
        try:
            trips = (Change(**{**row, "others": tuple(row["others"])}) for row in data["trips"])
            losses = (Loss(**row) for row in data["losses"])
            return cls(tuple(trips), tuple(losses), data["version"], data["now"])
        except (TypeError, KeyError):
            raise InputError("The plan's since_last_plan is not as hadr wrote it. Remove it.") from None

    def to_dict(self) -> dict[str, Any]:
        trips = [asdict(change) | {"others": list(change.others)} for change in self.trips]
        losses = [asdict(loss) for loss in self.losses]
        return {"version": self.version, "now": self.now, "trips": trips, "losses": losses}


class DeferredChanges(Changes):
    """Changes that are worked out when they are first read. A loop of decisions seldom reads them."""

    def __init__(self, work_out: Callable[[], Changes]) -> None:
        vars(self).update(_work_out=work_out)

    def __getattribute__(self, name: str) -> Any:
        state = object.__getattribute__(self, "__dict__")
        if name in Changes.__annotations__ and "_work_out" in state:
            state.update(vars(state.pop("_work_out")()))
        return object.__getattribute__(self, name)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Changes, (self.trips, self.losses, self.version, self.now)
