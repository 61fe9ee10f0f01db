"""Splits what each demand row lacks into causes.

Shipped cargo loses to its chance's three factors in turn. For demand that is not shipped, the stock that the
plan leaves is shared out: first where it could arrive in time, then where it has a route, then anywhere. What
a row gets of it goes to the obstacle between the two, and the rest to no stock.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import compress

from hadr import _core
from hadr.advice.reach import LUCKY, Allowance, Haul, OutOfTimeError, Reach, Way, Ways
from hadr.analysis.explain.explanation import CAUSES, NOT_EXAMINED, Deficiency
from hadr.analysis.explain.place_limits import without_place_limits
from hadr.analysis.explain.room import Room, whole_packs_left
from hadr.model.collector import collector_paused
from hadr.model.problem import problem_of
from hadr.model.scenario import Scenario
from hadr.workers import interruptible

_ROUNDING = 1e-9  # a share of a quantity
_LIKELY = 0.9  # how often each leg keeps its time, for a deadline that is to be met
_MOVES, _LEAST_GAIN = 300, 1e-3  # of the search that shows whether a plan leaves out what it could send
_SEARCH_SHARE, _LEAST_SECONDS = 0.25, 0.1  # of the time that is left, for that search
_SECONDS_PER_ROW = 2.5e-5  # to list and print the deficiencies, once their causes are known
_ALL_CAUSES = (*CAUSES, NOT_EXAMINED)
_TURNS = (
    (None,),
    ("no_time", "no_hours"),
    ("stranded_stock", "no_route"),
)  # None: no obstacle holds for every plan


class Diagnosis:
    """The causes of one feasible plan's deficiencies. Rows go by index."""

    @collector_paused()
    def __init__(self, scenario: Scenario, plan: _core.Plan, stop: _core.Stop | None = None) -> None:
        self._stop = stop or _core.Stop(math.inf)
        self.scenario, self.problem, self.plan = scenario, problem_of(scenario), plan
        self.judged = _core.evaluate(self.problem, plan)
        self.shipped, self.served, self.taken = self.judged.shipped, self.judged.served, self.judged.taken
        self.stock_of, self.demand_of = _by_commodity(scenario.stock), _by_commodity(scenario.demand)
        # For each demand row, the quantity lost to each cause.
        self.lost: list[dict[str, float]] = [defaultdict(float) for _ in scenario.demand]
        # For a row that lacks money, the least that would bring it goods.
        self.money_lacking: dict[int, float] = {}
        self.is_unfinished = False  # the stop came before all causes were found
        self.is_unproven = False  # it came before the search that confirms `not_planned` had ended

        self._stranded_at: dict[int, set[str]] = defaultdict(set)
        self._money = max(self.problem.budget - self.judged.score.cost, 0)
        self._lateness = [self.problem.demand(row).lateness for row in range(len(scenario.demand))]
        allowance = Allowance(stop, reserve=_SECONDS_PER_ROW * len(scenario.demand))
        self.reach = reach = Reach(scenario, LUCKY, allowance)
        self._reached = cache(lambda goods: {haul.to for haul in reach.hauls if reach.carries(haul, goods)})
        self._reaching = cache(self._find_reaching)
        self._stocked = defaultdict(
            list,
            {
                name: [row for row in rows if scenario.stock[row]["quantity"] > 0]
                for name, rows in self.stock_of.items()
            },
        )
        self._room = Room(reach, plan, self.judged)

        self._count_shipped()
        for commodity, rows in self.demand_of.items():
            self._count_unshipped(rows, self.stock_of[commodity])
        self.place_limits, more = without_place_limits(scenario, plan, self._brief_stop())
        self._blame_places(more)

    def points(self, demand: int, *causes: str) -> float:
        """Return the points that a row loses to these causes, or to all."""
        lost = self.lost[demand]
        return self.problem.points(demand) * sum(lost[c] for c in causes or _ALL_CAUSES if c in lost)

    def deficiencies(self) -> Iterator[Deficiency]:
        for index, row in enumerate(self.scenario.demand):
            if lost := self.lost[index]:
                worth = self.problem.points(index)
                yield Deficiency(
                    demand=row["id"],
                    node=row["node"],
                    commodity=row["commodity"],
                    needed=row["quantity"],
                    planned=self.shipped[index],
                    expected=self.served[index],
                    points=self.points(index),
                    causes={cause: worth * lost[cause] for cause in _ALL_CAUSES if cause in lost},
                    also=tuple(cause for cause in self._beyond_stock(index) if cause not in lost),
                    deadline=row["deadline"],
                    stranded_at=tuple(sorted(self._stranded_at.get(index, ()))),
                )

    def likely_arrival(self, demand: int) -> float:
        """Return the earliest time by which some stock would very likely be with the row, if any can be."""
        row = self.scenario.demand[demand]
        ways = (self._likely.of_stock(stock).get(row["node"], ()) for stock in self._sources(demand))
        return min((way.arrival for some in ways for way in some), default=math.inf)

    # Each of these is worked out only if a row needs it.
    @cached_property
    def _on_any_vehicle(self) -> Ways:
        return Ways(self.reach, self.reach.hauls)

    @cached_property
    def _at_any_hour(self) -> Ways:
        reach = self.reach
        return (
            Ways(reach, [*reach.hauls, *reach.out_of_hours]) if reach.out_of_hours else self._on_any_vehicle
        )

    @cached_property
    def _likely(self) -> Ways:
        reach = Reach(self.scenario, _LIKELY, self.reach.allowance)
        return Ways(reach, reach.hauls)

    @cached_property
    def _further_trips(self) -> list[Haul]:
        return list(self._room.further_trips())

    @cached_property
    def _in_free_room(self) -> Ways:
        return Ways(self.reach, [*self._room.aboard_at_any_time(), *self._further_trips], priced=True)

    @cached_property
    def _at_planned_times(self) -> Ways:
        return Ways(self.reach, [*self._room.aboard(), *self._further_trips])

    def _brief_stop(self) -> _core.Stop:
        return _core.Stop(max(_SEARCH_SHARE * self._stop.seconds_left(), _LEAST_SECONDS))

    @cached_property
    def _can_be_improved(self) -> bool:
        """Ways leave out some rules, such as waits, so only a better plan proves that a vehicle is free."""
        stop = self._brief_stop()
        better = interruptible(lambda: _core.improve(self.problem, self.plan, 0, _MOVES, stop), stop)
        gain = _core.evaluate(self.problem, better).score.reliability - self.judged.score.reliability
        least = _LEAST_GAIN + 3 * self.judged.standard_error + self.scenario.settings["thrift"]
        self.is_unproven = gain <= least and stop.requested()
        return gain > least or self.is_unproven

    def _blame_places(self, more: Mapping[int, float]) -> None:
        """What would come without the limits of nodes is lost to those, whatever it seemed to lack."""
        for row, quantity in more.items():
            for cause in ("not_planned", "no_room", "no_time", "lateness"):
                if self._matters(row, moved := min(quantity, self.lost[row].get(cause, 0))):
                    self.lost[row]["place_full"] += moved
                    self.lost[row][cause] -= moved
                    quantity -= moved
                    if not self._matters(row, self.lost[row][cause]):
                        del self.lost[row][cause]

    def _count_shipped(self) -> None:
        """A row that is not sure of its need loses only that share of the cargo which it would have used."""
        pairs = list(zip(self.plan.shipments, self.judged.chances, strict=True))
        received, scales = [0.0] * len(self.shipped), [1.0] * len(self.shipped)
        for shipment, chance in pairs:
            received[shipment.demand] += shipment.quantity * chance.total()
        for index, row in enumerate(self.scenario.demand):
            if row["quantity_sd"] and (shipped := self.shipped[index]):
                lost, open_ = shipped - received[index], min(shipped, row["quantity"]) - self.served[index]
                used = self.served[index] / received[index] if received[index] else 1
                scales[index] = min(used, open_ / lost) if lost > 0 else 0
                self._count(index, "unsure_need", open_ - scales[index] * lost)
        for shipment, chance in pairs:
            left = shipment.quantity * scales[shipment.demand]
            for cause, factor in zip(
                CAUSES, (chance.passable, chance.connected, chance.on_time), strict=False
            ):
                self._count(shipment.demand, cause, left * (1 - factor))
                left *= factor

    def _count_unshipped(self, rows: Sequence[int], stock_rows: Sequence[int]) -> None:
        lacking = {row: self.scenario.demand[row]["quantity"] - self.shipped[row] for row in rows}
        lacking = {row: quantity for row, quantity in lacking.items() if self._matters(row, quantity)}
        spare = {stock: quantity for stock in stock_rows if (quantity := self._spare(stock))}
        beyond_stock = max(sum(lacking.values()) - sum(spare.values()), 0)
        if not self.is_unfinished:
            try:
                self._share_out(spare, lacking)
            except OutOfTimeError:
                self.is_unfinished = True
        left = sum(lacking.values())
        share = min(beyond_stock / left, 1) if self.is_unfinished and left else 1
        for row, quantity in lacking.items():
            self._count(row, "no_stock", share * quantity)
            self._count(row, NOT_EXAMINED, (1 - share) * quantity)

    def _share_out(self, spare: dict[int, float], lacking: dict[int, float]) -> None:
        """Count the obstacles between one commodity's spare stock and its rows, and lower what those lack."""
        obstacles = self._obstacles(spare, list(lacking))
        for turn in _TURNS:
            takers = {
                s: list(compress(lacking, map(turn.__contains__, obstacles[s].values()))) for s in spare
            }
            for stock in sorted(spare, key=lambda stock: len(takers[stock])):
                wanted = sum(map(lacking.__getitem__, takers[stock]))
                share = min(spare[stock] / wanted, 1) if wanted else 0
                spare[stock] = max(spare[stock] - wanted, 0)
                for row in takers[stock]:
                    if self._matters(row, quantity := share * lacking[row]):
                        cause = obstacles[stock][row] or self._obstacle_in_plan(stock, row, quantity)
                        self._count(row, cause, quantity)
                        lacking[row] -= quantity
                        if cause == "stranded_stock":
                            self._stranded_at[row].add(self.scenario.stock[stock]["node"])

    def _count(self, demand: int, cause: str, quantity: float) -> None:
        if self._matters(demand, quantity):
            self.lost[demand][cause] += quantity

    def _matters(self, demand: int, quantity: float) -> bool:
        return bool(quantity > _ROUNDING * self.scenario.demand[demand]["quantity"])

    def _spare(self, stock: int) -> float:
        """Return what could still be taken from a stock row, in whole packs."""
        row = self.problem.stock(stock)
        return whole_packs_left(self.problem, row, self.taken[stock]) if row.passable else 0

    def _sources(self, demand: int) -> list[int]:
        return self._stocked[self.scenario.demand[demand]["commodity"]]

    def _beyond_stock(self, demand: int) -> list[str]:
        """Return what would keep a row that lacks stock short if every store had plenty."""
        if "no_stock" not in self.lost[demand] or self.is_unfinished:
            return []
        row = self.scenario.demand[demand]
        try:
            if reaching := self._reaching(row["commodity"]).get(row["node"]):
                ways = self._on_any_vehicle
                return [] if any(self._in_time(ways, stock, demand) for stock in reaching) else ["no_time"]
            if row["node"] in self._at_any_hour.of_stock(*self._sources(demand)):
                return ["no_hours"]
            kinds = set(map(self._is_stuck, self._sources(demand)))
            return ["no_route"] * any(not self._is_stranded(is_stuck, demand) for is_stuck in kinds)
        except OutOfTimeError:
            self.is_unfinished = True
            return []

    def _find_reaching(self, commodity: str) -> dict[str, list[int]]:
        """Return, by node, the stock rows of a commodity that have a way there."""
        found = defaultdict(list)
        for stock in self._stocked[commodity]:
            for node in self._on_any_vehicle.of_stock(stock):
                found[node].append(stock)
        return found

    def _obstacles(self, stock_rows: Iterable[int], rows: Sequence[int]) -> dict[int, dict[int, str | None]]:
        """Return what keeps each stock row from each of these demand rows in every plan, if anything does."""
        rows_at = defaultdict(list)
        for row in rows:
            rows_at[self.scenario.demand[row]["node"]].append(row)

        @cache
        def with_no_way(is_stuck: bool) -> dict[int, str | None]:
            return {row: "stranded_stock" if self._is_stranded(is_stuck, row) else "no_route" for row in rows}

        found: dict[int, dict[int, str | None]] = {stock: {} for stock in stock_rows}
        for stock in found if rows else ():
            ways = self._on_any_vehicle
            reached = (row for node in ways.of_stock(stock) for row in rows_at.get(node, ()))
            in_reach = {row: None if self._in_time(ways, stock, row) else "no_time" for row in reached}
            routed = (row for node in self._at_any_hour.of_stock(stock) for row in rows_at.get(node, ()))
            found[stock] = with_no_way(self._is_stuck(stock)) | dict.fromkeys(routed, "no_hours") | in_reach
        return found

    def _is_stuck(self, stock: int) -> bool:
        return len(self._on_any_vehicle.of_stock(stock)) == 1

    def _is_stranded(self, is_stuck: bool, demand: int) -> bool:
        """Say whether a stock's place is at fault: other stock gets there, or this cannot move at all."""
        node, commodity = self.scenario.demand[demand]["node"], self.problem.demand(demand).commodity
        return node in self._reached(commodity) and (
            is_stuck or node in self._on_any_vehicle.of_stock(*self._sources(demand))
        )

    def _obstacle_in_plan(self, stock: int, demand: int, quantity: float) -> str:
        """Money and the plan's times are to blame only where there is room that they keep from being used."""
        ways = self._in_time(self._in_free_room, stock, demand)
        if not ways:
            return "no_room"
        cost = min(way.fare for way in ways) + quantity * self.scenario.stock[stock]["price"]
        if (lacking := cost - self._money) > _ROUNDING * cost:
            self.money_lacking[demand] = min(lacking, self.money_lacking.get(demand, math.inf))
            return "no_money"
        likely = self._in_time(self._at_planned_times, stock, demand) and self._in_time(
            self._likely, stock, demand
        )
        if not likely:
            return "no_time"
        return "not_planned" if self._can_be_improved or not self.problem.points(demand) else "no_room"

    def _in_time(self, ways: Ways, stock: int, demand: int) -> list[Way]:
        row, psi = self.scenario.demand[demand], self._lateness[demand]
        found = (way for way in ways.of_stock(stock).get(row["node"], ()) if way.arrival < math.inf)
        return [way for way in found if psi(way.arrival - row["deadline"] - _core.TIME_TOLERANCE) >= LUCKY]


def _by_commodity(rows: Sequence[Mapping[str, object]]) -> dict[object, list[int]]:
    grouped = defaultdict(list)
    for index, row in enumerate(rows):
        grouped[row["commodity"]].append(index)
    return grouped
