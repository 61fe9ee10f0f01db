"""Short searches from a finished plan: for thrift and haste, and for what a rule has cost."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

from hadr import _core
from hadr.planning.annealing import annealer_count, annealers_from
from hadr.planning.effort import Effort
from hadr.planning.hubs import with_best_hubs
from hadr.planning.parameters import Hubs, TradeOff
from hadr.planning.search import search_for
from hadr.planning.state import State, size_of
from hadr.result import HasteHint, ThriftHint
from hadr.workers import Workers

_Figure = Literal["cost", "arrival"]


@dataclass(frozen=True)
class TradeOffs:
    problem: _core.Problem
    plan: _core.Plan
    moves: int  # that the main search made
    seed: int
    workers: Workers
    _judged: list[tuple[_core.Plan, _core.Score]] = field(default_factory=list)

    def fairness_cost(self) -> float | None:
        demand = self.problem.demand_rows
        for row in demand:
            row.min_share = 0
        return self._gain(self.problem.replace(demand=demand), self.plan)

    def keep_cost(self) -> float | None:
        trips = self.plan.trips
        for trip in trips:
            trip.kept = False
        return self._gain(self.problem, _core.Plan(trips, self.plan.shipments, self.plan.awaits))

    def at_no_greater_cost(self, plan: _core.Plan) -> "TradeOffs":
        return replace(self, problem=self._with_budget(self._score(plan).cost), plan=plan)

    def in_whole_units(self, least: float) -> "TradeOffs":
        """Split no unit of goods whose quantities are whole numbers, if the reliability stays at `least`."""
        goods = self.problem.commodities
        loose = {row.commodity for row in self.problem.stock_rows if row.quantity % 1}
        loose |= {row.commodity for row in self.problem.demand_rows if row.quantity % 1}
        counted = [row for index, row in enumerate(goods) if row.pack == 0 and index not in loose]
        if not counted or self.workers.stop.requested():
            return self
        for row in counted:
            row.pack = 1
        problem = self.problem.replace(commodities=goods)
        plan = self.workers.run(_core.repair, problem, self.plan, _core.Aim(), self._with_grace())
        return replace(self, problem=problem, plan=plan) if self._allows(plan, least) else self

    def cheapened(self, least: float) -> _core.Plan:
        """Return the cheapest and tidiest plan found that is as fair, and has the reliability `least`."""
        return self._at_lower_budgets(self._lowered(least, "cost", TradeOff.effort), least)

    def _at_lower_budgets(self, plan: _core.Plan, least: float) -> _core.Plan:
        """Spend the points that are left on fewer trips and goods, by bisection of the budget."""
        too_little, stop = 0.0, self._with_grace()
        for _ in range(TradeOff.budgets):
            if stop.requested() or (cost := self._score(plan).cost) <= too_little:
                break
            budget = (too_little + cost) / 2
            found = self.workers.run(_core.repair, self._with_budget(budget), plan, _core.Aim(), stop)
            plan, too_little = (found, too_little) if self._allows(found, least) else (plan, budget)
        return plan

    def thrift_hint(self, best: float) -> ThriftHint | None:
        """Say what a little thrift would save, if a short search saves enough. `best` is a reliability."""
        cost = self._score(self.plan).cost
        if cost == 0:
            return None
        most = (1 - TradeOff.least_hinted_saving) * cost
        found = self._score(self._in_grace(best - TradeOff.hinted_thrift, "cost", most)).cost
        return ThriftHint(TradeOff.hinted_thrift, cost - found) if found <= most else None

    def hastened(self, points: float) -> _core.Plan:
        """Return the earliest plan found that is as fair and at most `points` less reliable."""
        least = self._score(self.plan).reliability - points
        return self._retimed(self._lowered(least, "arrival", TradeOff.effort), least)

    def as_early_as_free(self) -> "TradeOffs":
        """Have flexible orders wait for no gain that is too small to be seen."""
        if not self.problem.reacts() or not any(len(s.trips) > 1 for s in self.plan.shipments):
            return self
        return replace(
            self, plan=self._retimed(self.plan, self._score(self.plan).reliability - TradeOff.unseen_points)
        )

    def haste_hint(self) -> HasteHint | None:
        """Say what a little haste would gain, if departure times alone make that worth saying."""
        before, points = _core.evaluate(self.problem, self.plan, for_search=True), TradeOff.hinted_haste
        shipped = sum(self.problem.points(row) * amount for row, amount in enumerate(before.shipped)) / 100
        if shipped == 0 or self.moves < size_of(self.plan):
            return None
        least = before.score.reliability - points

        def hours(plan: _core.Plan) -> float:
            return (before.score.arrival - self._score(self._retimed(plan, least)).arrival) / shipped

        if (gained := hours(self.plan)) < TradeOff.least_hinted_hours:
            return None
        earlier = self._in_grace(least, "arrival")
        return HasteHint(points, gained if earlier is self.plan else max(gained, hours(earlier)))

    def without_idling(self, plan: _core.Plan, *, keeps_arrivals: bool) -> _core.Plan:
        """Return the plan with later departures for the trips that would stand and wait."""
        return self.workers.run(_core.without_idling, self.problem, plan, keeps_arrivals, self._with_grace())

    def _in_grace(self, least: float, figure: _Figure, most: float = math.inf) -> _core.Plan:
        with Workers(self.workers.threads, self._with_grace()) as workers:
            return replace(self, workers=workers)._lowered(least, figure, TradeOff.hint_effort, most)

    def _lowered(self, least: float, figure: _Figure, share: float, most: float = math.inf) -> _core.Plan:
        """Anneal for a lower figure, and keep the reliability at `least` or above. Give up above `most`.

        A draft's points are only close to the true ones. So what it must keep is corrected a few times.
        """
        best, effort, stop = self.plan, Effort(int(share * self.moves)), self.workers.stop
        if effort.moves_left() < size_of(best) or stop.requested():
            return best

        state, draft = State(self.problem, best, self.seed, self.workers), best
        points = self._score(best).reliability - least
        goal = _core.Goal(state.draft_points() - points, is_hasty=figure == "arrival")
        if not goal.is_hasty and most == math.inf:
            money = TradeOff.tidiness * self._score(best).cost or 1
            goal.per_stop = money / size_of(best)
            goal.per_hour = money / (_core.count_hours(self.problem, best) or 1)

        def figure_of(plan: _core.Plan) -> float:
            work = goal.per_stop * _core.count_stops(plan) + goal.per_hour * _core.count_hours(
                self.problem, plan
            )
            return float(getattr(self._score(plan), figure)) + work

        if not goal.is_hasty:
            draft = with_best_hubs(state, draft, effort.part(Hubs.effort), goal)
        for _ in range(TradeOff.corrections):
            part = effort.part(TradeOff.effort_before_correction)
            draft = annealers_from(state, draft, annealer_count(state, part), goal).cool(part)
            if figure_of(draft) > most:
                break
            problem = self.problem if goal.is_hasty else self._with_budget(self._score(draft).cost)
            found = self.workers.run(_core.repair, problem, draft, _core.Aim(), stop)
            spare = self._score(found).reliability - least
            if self._allows(found, least) and (
                goal.is_hasty or self._score(found).cost <= self._score(self.plan).cost
            ):
                best = min(best, found, key=figure_of)
            if stop.requested() or (best is found and spare < points / 10):
                break
            goal.enough += points / 20 - spare
        return best

    def _retimed(self, plan: _core.Plan, least: float) -> _core.Plan:
        """Return the plan with earlier departures, less the cargo that these leave no chance."""
        early = self.workers.run(_core.hasten, self.problem, plan, least, self._with_grace())
        early = _core.tidy(self.problem, early)
        if self.problem.is_sampled() and not self._allows(early, least):
            return plan
        return min(early, plan, key=lambda each: self._score(each).arrival)

    def _allows(self, plan: _core.Plan, least: float) -> bool:
        """Say whether a plan is that reliable, as fair as the finished one, and has its kept trips."""
        score = self._score(plan)
        return (
            score.reliability >= least
            and score.shortfall <= self._score(self.plan).shortfall + _core.POINT_TOLERANCE
            and _core.count_kept(plan) == _core.count_kept(self.plan)
        )

    def _gain(self, problem: _core.Problem, start: _core.Plan) -> float | None:
        """Return the points gained where a rule is lifted, or None if there is no time to find out."""
        if self.workers.stop.requested():
            return None
        search = search_for(problem, start, self.seed, self.workers)
        search.run(int(TradeOff.rule_effort * self.moves), math.inf)
        return max(0.0, search.score.reliability - self._score(self.plan).reliability)

    def _with_budget(self, budget: float) -> _core.Problem:
        return self.problem.replace(budget=min(self.problem.budget, budget))

    def _with_grace(self) -> _core.Stop:
        return self.workers.later_stop(TradeOff.grace_seconds)

    def _score(self, plan: _core.Plan) -> _core.Score:
        for known, score in self._judged:
            if known is plan:
                return score
        self._judged.append((plan, _core.evaluate(self.problem, plan, for_search=True).score))
        return self._judged[-1][1]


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
    """Give up at most `points` of a plan that a search of so many moves has made, to spend less."""
    with Workers(threads, stop) as workers:
        least = _core.evaluate(problem, plan, for_search=True).score.reliability - points
        return TradeOffs(problem, plan, moves, seed, workers).cheapened(least)
