"""What `explain` gives back. Losses and gains are points of reliability, and rows go by their ids."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from hadr.advice.hours import HoursLimit
from hadr.analysis.dependencies import Dependency
from hadr.model.plan import Plan
from hadr.model.scenario import Scenario

# What shipped cargo loses, then why demand is not shipped, and what a guessed need loses to its guess.
CAUSES = (
    "blocked_roads",
    "missed_connections",
    "lateness",
    "no_stock",
    "stranded_stock",
    "no_route",
    "no_hours",
    "no_time",
    "no_money",
    "no_room",
    "place_full",
    "not_planned",
    "unsure_need",
)
NOT_EXAMINED = "not_examined"  # stands for the causes that a time limit kept from being told apart


@dataclass(frozen=True)
class Deficiency:
    """What one demand row lacks."""

    demand: str
    node: str
    commodity: str
    needed: float
    planned: float
    expected: float  # on time
    points: float
    causes: Mapping[str, float]  # those that apply, in the order of CAUSES; they sum to `points`
    also: tuple[
        str, ...
    ] = ()  # no_route, no_hours or no_time, if it holds for all stock and is not among the causes
    deadline: float = 0  # hours after the start
    stranded_at: tuple[str, ...] = ()  # the nodes of the stock that is left and cannot get here


@dataclass(frozen=True)
class Connection:
    """A transfer at `node` that may be missed."""

    feeder: str  # a trip, or with `from_stock` a stock row that is still on its way
    onward: str
    node: str
    chance: float  # that it is made
    points: float  # that the plan would gain if it were certain
    from_stock: bool = False


@dataclass(frozen=True)
class IdleVehicle:
    vehicle: str
    base: str
    units: tuple[int, ...]  # those that make no trip, counted from 1


@dataclass(frozen=True)
class TripLimit:
    """A vehicle that has time and goods for more trips, but may not make them."""

    vehicle: str
    column: str  # max_trips or trips_per_day
    points: float  # the most that the need which such trips could reach is worth


@dataclass(frozen=True)
class PlaceLimit:
    """A limit of a node, which a better plan would pass."""

    node: str
    column: str  # arrivals_per_hour or max_weight
    points: float  # that a short search gains with no node limited


@dataclass(frozen=True)
class VehicleWorth:
    """What a short search gains or loses in points and money, with another number of one kind of vehicle."""

    vehicle: str
    used: int  # by the plan
    one_more: float  # than there are
    one_fewer: float  # than the plan uses. It is 0 or less
    cost_of_one_more: float
    cost_of_one_fewer: float


@dataclass(frozen=True)
class UnusedStock:
    stock: str
    node: str
    commodity: str
    quantity: float


@dataclass(frozen=True, kw_only=True)
class Ask:
    """Something to ask for. `scenario` has it, and `plan` shows the gain there."""

    kind: str  # vehicle, stock, money, deadline or stops
    amount: float  # vehicles, units of the commodity, money, hours or every vehicle's max_stops
    node: str | None = None  # the vehicle's base, where the stock is to be, or whose deadlines move
    vehicle: str | None = None  # the row that it is like
    commodity: str | None = None
    gain: float
    scenario: Scenario = field(repr=False, compare=False)
    plan: Plan = field(repr=False, compare=False)


@dataclass(frozen=True)
class Change:
    """The quantity that a demand row can expect on time, in the given plan and in another."""

    demand: str
    node: str
    commodity: str
    before: float
    after: float


@dataclass(frozen=True, kw_only=True)
class Why:
    """What it would take to serve one place first, with what there is."""

    node: str
    reliability: float  # of the plan that does so
    cost: float
    search_gain: float = 0  # what a longer search gains over the given plan, with no place served first
    favour_cost: float = 0  # what serving it first then loses again
    gains: tuple[Change, ...]  # at that place
    losses: tuple[Change, ...]  # the greatest first
    trips: tuple[str, ...]  # of that plan, which carry cargo for the place
    plan: Plan = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """Why a plan's reliability is below 100, and what would raise it."""

    reliability: float
    cost: float
    # All of CAUSES, and NOT_EXAMINED if it applies. They sum to 100 - reliability.
    causes: Mapping[str, float]
    deficiencies: tuple[Deficiency, ...] = field(repr=False)  # those who get nothing first
    connections: tuple[Connection, ...] = field(repr=False)  # the riskiest first
    idle_vehicles: tuple[IdleVehicle, ...] = field(repr=False)
    unused_stock: tuple[UnusedStock, ...] = field(repr=False)
    trip_limits: tuple[TripLimit, ...] = field(default=(), repr=False)  # the worst first
    hours_limits: tuple[HoursLimit, ...] = field(default=(), repr=False)  # behind the cause no_hours
    asks: tuple[Ask, ...] = field(default=(), repr=False)  # the best first
    # What searching on gains with nothing more. It is no part of any ask's gain.
    search_gain: float = field(default=0, repr=False)
    why: Why | None = field(default=None, repr=False)
    # What the time limit cut short or left out: any of causes, trip_limits, why and asks.
    unfinished: tuple[str, ...] = field(default=(), repr=False)
    dependencies: tuple[Dependency, ...] = field(default=(), repr=False)  # the costliest first
    place_limits: tuple[PlaceLimit, ...] = field(default=(), repr=False)
    fleet: tuple[VehicleWorth, ...] = field(default=(), repr=False)  # worked out with the asks

    def to_dict(self) -> dict[str, Any]:
        """Return what `hadr explain --json` prints."""
        lists = (
            "connections",
            "idle_vehicles",
            "unused_stock",
            "trip_limits",
            "hours_limits",
            "dependencies",
            "place_limits",
            "fleet",
        )
        return {
            "reliability": self.reliability,
            "cost": self.cost,
            "causes": dict(self.causes),
            "deficiencies": [vars(row) | {"causes": dict(row.causes)} for row in self.deficiencies],
            **{name: [dict(vars(row)) for row in getattr(self, name)] for name in lists},
            "asks": [{f.name: getattr(ask, f.name) for f in fields(ask) if f.repr} for ask in self.asks],
            "search_gain": self.search_gain,
            "why": asdict(self.why) | {"plan": self.why.plan.to_dict()} if self.why else None,
        } | ({"unfinished": list(self.unfinished)} if self.unfinished else {})
