"""Short searches from a finished plan: for thrift and haste, and for what a rule has cost."""

import math
from dataclasses import dataclass, replace

from hadr import _core
from hadr.planning.parameters import TradeOff
from hadr.planning.search import search_for
from hadr.planning.stages import Search
from hadr.result import HasteHint, ThriftHint
from hadr.workers import Workers


@dataclass(frozen=True)
class TradeOffs:
    problem: _core.Problem
    plan: _core.Plan
    moves: int  # that the main search made
    seed: int
    workers: Workers

    def fairness_cost(self) -> float | None:
        data = self.problem.data
        demand = data.demand
        for row in demand:
            row.min_share = 0
        data.demand = demand
        return self._gain(_core.Problem(data), self.plan)

    def keep_cost(self) -> float | None:
        trips = self.plan.trips
        for trip in trips:
            trip.kept = False
        return self._gain(self.problem, _core.Plan(trips, self.plan.shipments))

    def at_no_greater_cost(self, plan: _core.Plan) -> "TradeOffs":
        return replace(self, problem=self._with_budget(self._score(plan).cost), plan=plan)

    def cheapened(self, points: float) -> _core.Plan:
        """Return the cheapest plan found that is as fair and at most `points` less reliable.

        Searches with a price for money find what is cheap to give up. Then searches bisect the budget, and
        lastly so does loading the trips that there are.
        """
        plan, start = self.plan, self._score(self.plan)
        if start.cost == 0:
            return plan
        least, effort = start.reliability - points, TradeOff.thrift_effort / (TradeOff.budgets + 2)
        saving = max(TradeOff.least_saving, TradeOff.saving_per_loss * points / max(start.reliability, 1))
        for share in (1, saving):  # of the cost, that is worth all of the points
            if not self.workers.stop.requested():
                found = self._search(
                    self.problem, plan, _core.Aim(money=points / (share * start.cost)), effort
                )
                if self._allows(found.plan, least) and found.score.cost < self._score(plan).cost:
                    plan = found.plan
        return self._at_lower_budgets(self._at_lower_budgets(plan, least, saving, effort), least, saving, 0)

    def _at_lower_budgets(self, plan: _core.Plan, least: float, saving: float, effort: float) -> _core.Plan:
        """Try to save this share of the cost, then twice as much. After a failure, bisect."""
        too_little, stop = 0.0, self.workers.stop if effort else self._with_grace()
        for _ in range(TradeOff.budgets if effort else TradeOff.budgets_by_loading):
            if stop.requested() or (cost := self._score(plan).cost) == 0:
                break
            budget = max((1 - saving) * cost, (too_little + cost) / 2)
            poorer = self._with_budget(budget)
            found = self.workers.run(_core.repair, poorer, plan, _core.Aim(), stop)
            if effort and _kept_trips(found) == _kept_trips(plan):
                found = self._search(poorer, found, _core.Aim(), effort).plan
            if self._allows(found, least):
                plan, saving = found, 2 * saving
                too_little = too_little if too_little < self._score(plan).cost else 0
            else:
                too_little = budget
        return plan

    def thrift_hint(self, best: float) -> ThriftHint | None:
        """Say what a little thrift would save, if a short search saves enough. `best` is a reliability."""
        cost, stop, least = self._score(self.plan).cost, self._with_grace(), best - TradeOff.hinted_thrift
        if cost == 0 or stop.requested():
            return None
        poorer = self._with_budget((1 - TradeOff.least_hinted_saving) * cost)
        plan = self.workers.run(_core.repair, poorer, self.plan, _core.Aim(), stop)
        brief = TradeOff.least_hint_moves + TradeOff.hint_moves_per_trip * len(self.plan.trips)
        for moves in (brief, int(TradeOff.hint_effort * self.moves)):
            if not self._allows(plan, least):
                plan = self.workers.run(_core.improve, poorer, plan, self.seed, moves, stop)
            if self._score(plan).reliability < least - TradeOff.hopeless_points:
                break
        saving = cost - self._score(plan).cost
        return ThriftHint(TradeOff.hinted_thrift, saving) if self._allows(plan, least) else None

    def hastened(self, points: float, effort: float = TradeOff.haste_effort) -> _core.Plan:
        """Return the earliest plan found that is as fair and at most `points` less reliable.

        Each search has a price in points for an hour of delay. What it leaves of the points goes
        to departure times alone.
        """
        start = self._score(self.plan)
        least = start.reliability - points
        earliest = self._retimed(self.plan, least)
        price, factor = points / max(TradeOff.first_speedup * abs(start.arrival), 1e-3), TradeOff.price_factor
        for _ in range(TradeOff.prices):
            if effort == 0 or self.workers.stop.requested():
                break
            found = self._search(
                self.problem, earliest, _core.Aim(haste=price), effort / (TradeOff.prices + 1)
            )
            if self._allows(found.plan, least):
                earliest = min(
                    earliest, self._retimed(found.plan, least), key=lambda plan: self._score(plan).arrival
                )
                price *= factor
            else:
                factor = math.sqrt(factor)
                price /= factor**2
        return earliest

    def haste_hint(self) -> HasteHint | None:
        """Say what a little haste would gain, if departure times alone make that worth saying."""
        before, points = _core.evaluate(self.problem, self.plan), TradeOff.hinted_haste
        shipped = sum(self.problem.points(row) * amount for row, amount in enumerate(before.shipped)) / 100

        def hours(plan: _core.Plan) -> float:
            return (before.score.arrival - self._score(plan).arrival) / shipped

        if shipped == 0 or (gained := hours(self.hastened(points, 0))) < TradeOff.least_hinted_hours:
            return None
        if self.moves >= TradeOff.least_moves_to_hint:
            with Workers(self.workers.threads, self._with_grace()) as workers:
                gained = hours(replace(self, workers=workers).hastened(points, TradeOff.hint_effort))
        return HasteHint(points, gained)

    def _retimed(self, plan: _core.Plan, least: float) -> _core.Plan:
        """Return the plan with earlier departures, less the cargo that these leave no chance."""
        early = self.workers.run(_core.hasten, self.problem, plan, least, self._with_grace())
        return min(_core.tidy(self.problem, early), plan, key=lambda each: self._score(each).arrival)

    def _allows(self, plan: _core.Plan, least: float) -> bool:
        """Say whether a plan is that reliable, as fair as the finished one, and has its kept trips."""
        score = self._score(plan)
        return (
            score.reliability >= least
            and score.shortfall <= self._score(self.plan).shortfall + _core.POINT_TOLERANCE
            and _kept_trips(plan) == _kept_trips(self.plan)
        )

    def _gain(self, problem: _core.Problem, start: _core.Plan) -> float | None:
        """Return the points gained where a rule is lifted, or None if there is no time to find out."""
        if self.workers.stop.requested():
            return None
        found = self._search(problem, start, _core.Aim(), TradeOff.rule_effort)
        return max(0.0, found.score.reliability - self._score(self.plan).reliability)

    def _search(self, problem: _core.Problem, start: _core.Plan, aim: _core.Aim, effort: float) -> Search:
        search = search_for(problem, start, self.seed, self.workers, aim)
        search.run(int(effort * self.moves), math.inf)
        return search

    def _with_budget(self, budget: float) -> _core.Problem:
        data = self.problem.data
        data.budget = min(data.budget, budget)
        return _core.Problem(data)

    def _with_grace(self) -> _core.Stop:
        return self.workers.later_stop(TradeOff.grace_seconds)

    def _score(self, plan: _core.Plan) -> _core.Score:
        return _core.evaluate(self.problem, plan).score


def cheapened(
    problem: _core.Problem,
    plan: _core.Plan,
    points: float,
    moves: int,
    stop: _core.Stop,
    *,
    seed: int,
    threads: int,
) -> _core.Plan:
    """Return `TradeOffs.cheapened` of a plan that a search of so many moves has made."""
    with Workers(threads, stop) as workers:
        return TradeOffs(problem, plan, moves, seed, workers).cheapened(points)


def _kept_trips(plan: _core.Plan) -> int:
    return sum(trip.kept for trip in plan.trips)
