"""Improves a plan that people are already working to, and changes only what is worth a change.

A search that may move every trip does move nearly all of them. So the old trips are pinned and set free in
stages: first those that are disrupted, then the later ones, and then the guarded ones, a few at a time. An
outcome is taken only if it gains `min_gain` for each guarded trip that it upsets: moves, drops or leaves with
no work. Each upset trip is first tried the old way once more, and at the end so is each load.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from hadr import _core
from hadr._core import POINT_TOLERANCE
from hadr.model.awaits import moved_awaits
from hadr.operation.connections import boardings, without_hopeless_cargo
from hadr.operation.duties import ways_back, without_empty_stops, without_empty_trips
from hadr.operation.standing import Standing
from hadr.operation.units import with_old_units
from hadr.planning.trip_keys import TripKey
from hadr.workers import interruptible

_NEW_TRIP = 0.1  # the share of min_gain that a new trip must earn: it breaks no promise
_LATER_TRIP = 0.02  # the share of min_gain that a change to a later trip must gain
_PLAINLY_WORSE = 5  # points, for which even a frozen trip changes
_STAGE_SHARE = 0.2  # of the iterations, for each search over the whole fleet
_LEAST_ITERATIONS = 200  # that are worth giving to a group of guarded trips
_MOST_GROUPS = 16  # because each search ends in a polish of the whole plan
_MOST_TRIES = 64  # at a time, to take changes back, because each loads the whole plan
_SECONDS_TO_HAND_OVER = 0.1  # goods that need no trip, even once the time limit has passed

# The steps of the search: a plan whose `kept` trips are to stay, and a number of iterations.
Search = Callable[[_core.Plan, int], _core.Plan]
# The cheapest plan found that has the `kept` trips of this one, and is at most so many points less reliable.
Cheapen = Callable[[_core.Plan, float], _core.Plan]
# The plan with more cargo and trips, for need that cannot be met on time.
SendLate = Callable[[_core.Plan], _core.Plan]


def gain(score: _core.Score, other: _core.Score) -> float:
    """Return points of reliability, or of shortfall, which comes first."""
    fairer, better = other.shortfall - score.shortfall, score.reliability - other.reliability
    if abs(fairer) <= POINT_TOLERANCE:
        return better
    return max(fairer, better) if fairer > 0 else min(fairer, better)


@dataclass(frozen=True)
class _Judged:
    plan: _core.Plan
    score: _core.Score
    earnings: dict[TripKey, float]  # of each trip, in the plan's order

    def gain_over(self, other: "_Judged") -> float:
        return gain(self.score, other.score)

    def has_keys(self) -> bool:
        """With flexible orders, a unit may have two trips that are just alike. No key tells them apart."""
        return len(self.earnings) == len(self.plan.trips)

    def awaits_among(self, keys: Sequence[TripKey]) -> list[_core.Await]:
        """Return its awaits for a plan that has these trips."""
        places = {key: place for place, key in enumerate(keys)}
        return moved_awaits(
            self.plan.awaits, {n: places[key] for n, key in enumerate(self.earnings) if key in places}
        )

    def upset(self, old: Set[TripKey]) -> list[TripKey]:
        """Return those of these trips that it has moved, dropped or left with no work."""
        return sorted(key for key in old if self.earnings.get(key, 0) <= POINT_TOLERANCE)


class Steady:
    def __init__(
        self,
        problem: _core.Problem,
        plan: _core.Plan,
        standings: Sequence[Standing],
        min_gain: float,
        stop: _core.Stop,
    ) -> None:
        """`plan` is feasible, and `standings` has one for each of its trips."""
        self._problem, self._min_gain, self._stop = problem, min_gain, stop
        self._old = self._best = self._judged(plan)
        keys = defaultdict(set)
        for trip, standing in zip(plan.trips, standings, strict=True):
            keys[standing].add(TripKey.of(trip))
        self._held, self._frozen = keys[Standing.HELD], keys[Standing.FROZEN]
        self._guarded, self._later = keys[Standing.GUARDED], keys[Standing.LATER]
        self._idle = set(self._upset(self._old))
        firm = self._held | self._frozen
        self._priced = self._guarded | (firm - set(self._old.upset(firm)))  # to empty a trip is to cancel it
        self._is_disrupted = bool(keys[Standing.DISRUPTED] or self._idle)
        self.given_up = self.saved = 0.0  # the points and the money of `thrift`

    def improve(self, search: Search, iterations: int) -> None:
        """Look for better trips. If this is interrupted, what it has found stands."""
        stage = round(_STAGE_SHARE * iterations)

        def freeing(guarded: Iterable[TripKey], moves: int) -> _core.Plan:
            return search(self._pinned({*guarded, *self._upset(self._best), *self._later}), moves)

        if self._stop.requested():
            return
        if self._min_gain == 0:  # no change has a price, so one search does
            self._consider(freeing(self._guarded, iterations))
            return
        if self._idle:  # they get the first chance of new work as they are
            self._consider(search(self._pinned(set()), stage // 2))
        self._consider(
            search(self._pinned(set(self._upset(self._best))), stage // 2 if self._later else stage)
        )
        if self._later:
            self._consider(freeing((), stage), least=self._min_gain)
        if not self._guarded or self._stop.requested():
            return
        unguarded = self._judged(freeing(self._guarded, stage))
        groups = _merged(list(self._groups()), min(_MOST_GROUPS, 2 * stage // _LEAST_ITERATIONS))
        for group in groups:
            if unguarded.gain_over(self._best) < self._min_gain or self._stop.requested():
                break
            self._consider(freeing(group, 2 * stage // len(groups)), least=self._min_gain)
        self._consider(unguarded.plan, least=self._min_gain)
        if self._upset(self._best) or not self._later <= self._best.earnings.keys():
            self._consider(freeing((), stage))

    def thaw(self, search: Search, iterations: int) -> float | None:
        """Set the frozen trips free if they are plainly worse. Else return the points that they cost."""
        if not self._frozen or self._stop.requested():
            return None
        thawed = search(
            self._pinned({*self._frozen, *self._upset(self._best)}), round(_STAGE_SHARE * iterations)
        )
        found = self._judged(with_old_units(self._problem, thawed, self._old.plan.trips))
        gained = max(0.0, found.gain_over(self._best))
        if gained < _PLAINLY_WORSE * max(1, len(found.upset(self._frozen))):
            return gained
        self._guarded, self._frozen = self._guarded | self._frozen, set()
        self._consider(found.plan)
        return max(0.0, found.gain_over(self._best))

    def finished(
        self, haste: float, thrift: float, cheapen: Cheapen, send_late: SendLate | None, stop: _core.Stop
    ) -> _core.Plan:
        """Return a plan that is no worse than the old one, and has no needless empty trips."""
        self._stop = stop
        best = self._best
        if self._pays(best):
            self._best = self._with_later_trips(self._without_weak_trips(best)) if self._min_gain else best
            self._spend_less(thrift, cheapen)
            best = self._best
        if self._pays(best):
            best = self._hastened(haste - self.given_up)
            best = self._with_old_loads(best) if self._min_gain else best
            best = self._judged(without_hopeless_cargo(self._problem, best.plan, self._positions_held(best)))
        if not self._pays(best):
            best = self._handed_over()
        plan, staying = best.plan, self._positions_held(best)
        if send_late:
            plan = send_late(plan)
            staying |= {trip for _, trip, chance in boardings(self._problem, plan) if chance >= 0.5}
        plan = without_empty_stops(self._problem, plan, self._positions_held(best))
        plan = without_empty_trips(self._problem, _core.without_needless_awaits(plan), staying)
        with_ways_back = _core.Plan(
            [*plan.trips, *ways_back(self._problem, plan.trips)], plan.shipments, plan.awaits
        )
        return plan if _core.violations(self._problem, with_ways_back) else with_ways_back

    def _judged(self, plan: _core.Plan) -> _Judged:
        judged = _core.evaluate(self._problem, plan, for_search=True)
        loads = zip(plan.trips, judged.loads, strict=True)
        return _Judged(plan, judged.score, {TripKey.of(trip): load.contribution for trip, load in loads})

    def _positions_held(self, plan: _Judged) -> set[int]:
        return {position for position, key in enumerate(plan.earnings) if key in self._held}

    def _standing(self) -> set[TripKey]:
        """Return the old trips that are pinned unless they are set free."""
        return self._held | self._frozen | self._guarded | self._later

    def _pinned(self, free: Set[TripKey]) -> _core.Plan:
        pinned = self._standing() - free
        return _core.Plan(
            [key.trip(kept=key in pinned) for key in self._best.earnings],
            self._best.plan.shipments,
            self._best.plan.awaits,
        )

    def _upset(self, plan: _Judged) -> list[TripKey]:
        return plan.upset(self._guarded)

    def _pays(self, plan: _Judged) -> bool:
        return plan.gain_over(self._old) >= self._price(plan)

    def _price(self, plan: _Judged) -> float:
        """Return what a plan must gain over the old one."""
        least = 0 if self._is_disrupted else _NEW_TRIP
        return max(self._min_gain * max(least, len(plan.upset(self._priced - self._idle))), POINT_TOLERANCE)

    def _groups(self) -> Iterator[set[TripKey]]:
        """Yield the guarded trips of each unit, the least earning first, then of each chain and origin."""
        keys, earnings = list(self._best.earnings), self._best.earnings
        guarded = sorted(self._guarded, key=lambda key: (earnings.get(key, 0), key))
        itinerary = _core.Itinerary(self._problem, [key.trip() for key in guarded])
        units, chains, origins = (defaultdict[object, set[TripKey]](set) for _ in range(3))
        for index, key in enumerate(guarded):
            units[key.who].add(key)
            origins[itinerary.course(index).origin].add(key)
        for shipment in self._best.plan.shipments:
            for leg in shipment.trips:
                chains[leg].update(keys[other] for other in shipment.trips)
        seen = []
        for group in (*units.values(), *sorted(chains.values(), key=len), *origins.values()):
            if (own := group & self._guarded) and own not in seen:
                seen.append(own)
                yield own

    def _consider(self, plan: _core.Plan, least: float = 0) -> None:
        """Take a plan if it pays for the changes that it needs, and gains `least` where it adds none."""
        found = self._judged(with_old_units(self._problem, plan, self._old.plan.trips))
        if not found.has_keys():
            return
        before = set(self._upset(self._best))
        if found.gain_over(self._best) >= self._min_gain > 0:
            for key in [key for key in self._upset(found) if key not in before][:_MOST_TRIES]:
                found = self._with_old_trip(found, key, self._guarded, self._min_gain)
        price = self._min_gain * (len(found.upset(self._priced)) - len(self._best.upset(self._priced)))
        if price == 0 and self._later & self._best.earnings.keys() - found.earnings.keys():
            price = least if self._later <= self._best.earnings.keys() else 0
        if found.gain_over(self._best) > price + POINT_TOLERANCE and found.gain_over(self._old) >= 0:
            self._best = found

    def _with_old_trip(self, plan: _Judged, old: TripKey, among: Set[TripKey], price: float) -> _Judged:
        """Put an old trip back in place of its unit's nearest, or else all of the unit's.

        This may cost `price` for each trip `among` these that is then no longer upset.
        """
        mine = [key for key in plan.earnings if key.who == old.who]
        others = [key for key in plan.earnings if key not in mine]
        moved = [key for key in mine if key not in self._standing()]
        nearest = min(moved, key=lambda key: abs(key.depart - old.depart), default=None)
        duties = ({old, *mine} - {nearest}, {key for key in self._best.earnings if key.who == old.who})
        for duty in (
            dict.fromkeys(tuple(sorted(filter(None, duty))) for duty in duties) if old not in mine else ()
        ):
            if tried := self._loaded([*others, *duty], plan):
                saved = len(plan.upset(among)) - len(tried.upset(among))
                if saved > 0 and plan.gain_over(tried) < price * saved:
                    return tried
        return plan

    def _loaded(self, keys: Sequence[TripKey], like: _Judged) -> _Judged | None:
        """The trips wait as they do in `like`, or else as they did."""
        awaits = {
            (a.trip, a.feeder, a.stock): a for plan in (self._old, like) for a in plan.awaits_among(keys)
        }
        bare = _core.Plan([key.trip() for key in keys], [], list(awaits.values()))
        if self._stop.requested() or _core.violations(self._problem, bare):
            return None
        return self._judged(
            interruptible(lambda: _core.load_packs(self._problem, bare, stop=self._stop), self._stop)
        )

    def _without_weak_trips(self, plan: _Judged) -> _Judged:
        """Drop the new trips that add next to nothing to what the others can carry."""
        moved = {(key.who, key.way) for key in self._old.earnings.keys() - plan.earnings.keys()}
        new = [
            key for key in plan.earnings.keys() - self._old.earnings.keys() if (key.who, key.way) not in moved
        ]
        for key in sorted(new, key=lambda key: (plan.earnings[key], key))[:_MOST_TRIES]:
            tried = self._loaded([other for other in plan.earnings if other != key], plan)
            if tried and plan.gain_over(tried) < _NEW_TRIP * self._min_gain and self._pays(tried):
                plan = tried
        return plan

    def _with_later_trips(self, plan: _Judged) -> _Judged:
        """Put back the later trips, the soonest first, whose change has gained next to nothing."""
        for key in sorted(plan.upset(self._later), key=lambda key: key.depart)[:_MOST_TRIES]:
            tried = self._with_old_trip(plan, key, self._later, _LATER_TRIP * self._min_gain)
            if self._upset(tried) == self._upset(plan) and self._pays(tried):
                plan = tried
        return plan

    def _spend_less(self, thrift: float, cheapen: Cheapen) -> None:
        """Give up at most `thrift` of the points that the changes gain. Pinned trips stay as they are."""
        best, old = self._best, self._old
        if thrift <= 0:
            return
        as_fair = old.score.shortfall <= best.score.shortfall + POINT_TOLERANCE
        cheaper = [old] if as_fair and best.gain_over(old) <= thrift else []
        if (points := min(thrift, best.gain_over(old) - self._price(best))) > 0:
            plan = cheapen(self._pinned(set()), points)
            found = self._judged(with_old_units(self._problem, plan, old.plan.trips))
            cheaper += [found] if found.has_keys() and self._pays(found) else []
        self._best = min([best, *cheaper], key=lambda plan: plan.score.cost)
        self.given_up += max(0, best.score.reliability - self._best.score.reliability)
        self.saved += best.score.cost - self._best.score.cost

    def _hastened(self, haste: float) -> _Judged:
        """Bring the trips that are not pinned forward, for their share of the points of `haste`."""
        best, pinned = self._best, self._standing()
        free = sum(points for key, points in best.earnings.items() if key not in pinned)
        spare = best.gain_over(self._old) - self._price(best)
        if (points := min(haste * min(free / 100, 1), spare / 2)) <= 0:
            return best
        least = best.score.reliability - points
        hasten = partial(_core.hasten, self._problem, self._pinned(set()), least, self._stop)
        sooner = self._judged(interruptible(hasten, self._stop))
        return sooner if sooner.has_keys() and self._pays(sooner) else best

    def _with_old_loads(self, plan: _Judged) -> _Judged:
        """Give trips their old shipments again: all of them if that costs little, or else half, and so on.

        The shipments of later trips alone come last, and only if they cost next to nothing.
        """
        positions = {key: position for position, key in enumerate(plan.earnings)}
        keys, trips = list(self._old.earnings), plan.plan.trips
        by_trip: dict[int, list[_core.Shipment]] = defaultdict(list)  # by last trip, or -1 for none
        later: list[_core.Shipment] = []
        for s in self._old.plan.shipments:
            if all(keys[leg] in positions for leg in s.trips):
                chain = [positions[keys[leg]] for leg in s.trips]
                is_later = chain and all(keys[leg] in self._later for leg in s.trips)
                group = later if is_later else by_trip[chain[-1] if chain else -1]
                group.append(_core.Shipment(s.stock, s.demand, s.quantity, chain))

        same_trips = plan.earnings.keys() == self._old.earnings.keys()  # so all its gain may be given back
        settled: list[_core.Shipment] = []
        awaits = {
            (a.trip, a.feeder, a.stock): a
            for each in (plan, self._old)
            for a in each.awaits_among(list(positions))
        }

        def settle(shipments: list[_core.Shipment], most: float) -> bool:
            nonlocal plan, settled
            tried = self._loaded_around(_core.Plan(trips, settled + shipments, list(awaits.values())))
            if tried and plan.gain_over(tried) < most + POINT_TOLERANCE and (same_trips or self._pays(tried)):
                plan, settled = tried, settled + shipments
            return plan is tried

        queue = [sorted(by_trip, key=lambda trip: trips[trip].depart if trip >= 0 else -1)]
        for _ in range(_MOST_TRIES):
            if not queue or self._stop.requested():
                break
            group_of_trips = queue.pop(0)
            shipments = [shipment for trip in group_of_trips for shipment in by_trip[trip]]
            if not settle(shipments, self._min_gain) and (half := len(group_of_trips) // 2):
                queue += [group_of_trips[:half], group_of_trips[half:]]
        if later and not self._stop.requested():
            settle(later, self._min_gain if same_trips else _LATER_TRIP * self._min_gain)
        return plan

    def _loaded_around(self, plan: _core.Plan) -> _Judged | None:
        if _core.violations(self._problem, plan):
            return None  # new trips have spent the money for these goods
        return self._judged(
            interruptible(lambda: _core.load_around(self._problem, plan, self._stop), self._stop)
        )

    def _handed_over(self) -> _Judged:
        """Return the old plan, with the spare goods that need no trip to reach a demand."""
        plan, problem = self._old.plan, self._problem
        stored = {(row.node, row.commodity) for row in problem.stock_rows}
        needed = (
            problem.demand(row) for node in {node for node, _ in stored} for row in problem.demand_at(node)
        )
        if stored.isdisjoint((row.node, row.commodity) for row in needed):
            return self._old
        stop = _core.Stop(max(_SECONDS_TO_HAND_OVER, self._stop.seconds_left()))
        filled = interruptible(lambda: _core.load_around(self._problem, plan, stop), stop).shipments
        cargo = [s for s in plan.shipments if s.trips] + [s for s in filled if not s.trips]
        return self._judged(_core.Plan(plan.trips, cargo, plan.awaits))


def _merged(groups: Sequence[set[TripKey]], most: int) -> list[set[TripKey]]:
    """Join neighbours until there are no more than `most`."""
    count = min(most, len(groups))
    cuts = [len(groups) * cut // count for cut in range(count)]
    return [set().union(*groups[first:last]) for first, last in pairwise([*cuts, len(groups)])]
