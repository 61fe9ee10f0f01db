"""The searches behind a frontier. Each starts from the best plan so far that fits its budget."""

from collections.abc import Sequence
from dataclasses import dataclass

from hadr import _core
from hadr.analysis.searcher import Searcher
from hadr.model.problem import problem_of
from hadr.model.scenario import Scenario
from hadr.result import checked_bound
from hadr.workers import interruptible

_EFFORT = 0.2  # of each further search and of the bound, as a share of the first search's moves
_FEWEST_MOVES = 500
_FIRST_SHARES = 4  # of the time, for the search from nothing; each other search has one
_HALVINGS = 8
_CLOSE_ENOUGH = 0.002  # of a cost
_MOST_BOUND_WORK = 200_000  # to prove that a target is out of reach


@dataclass(frozen=True)
class Found:
    plan: _core.Plan
    score: _core.Score


class BudgetSearch:
    """Keeps every plan that it finds, since a plan is feasible at any budget from its own cost up."""

    def __init__(self, scenario: Scenario, searcher: Searcher, *, points: int, target: float | None) -> None:
        self._whole = problem_of(scenario)
        self._unlimited = self._problem(float("inf"))
        self._searcher, self._target = searcher, target
        self._shares = _FIRST_SHARES + points + (_HALVINGS if target is not None else 0) + 1
        self._found: list[Found] = []
        moves = self._search(self._unlimited, _core.Plan(), None, _FIRST_SHARES)
        self._top, self._moves = self._found[0], max(int(_EFFORT * moves), _FEWEST_MOVES)

    def range_of_costs(self) -> tuple[float, float]:
        """Return the cost of the best plan's cheapest trip that is not free, and that of the whole plan."""
        itinerary = _core.Itinerary(self._unlimited, trips := self._top.plan.trips)
        costs = (itinerary.course(trip).cost for trip in range(len(trips)))
        return min(filter(None, costs), default=0), self._top.score.cost

    def sweep(self, budgets: Sequence[float]) -> list[_core.Plan]:
        """Return a plan for each of the rising budgets, none less reliable than the one before."""
        for budget in reversed(budgets):
            if budget < self._top.score.cost:
                self._search_at(budget)
        best: list[Found] = []
        for budget in budgets:
            floor = best[-1].score.reliability if best else 0
            best.append(_best([found for found in self._within(budget) if found.score.reliability >= floor]))
        return [found.plan for found in best]

    def cheapest(self) -> Found | None:
        """Halve the budgets between the cheapest plan that reaches the target and the last that did not."""
        if not (best := self._cheapest_so_far()):
            return None
        too_little = max(
            (found.score.cost for found in self._found if found.score.cost < best.score.cost), default=0
        )
        for _ in range(_HALVINGS):
            if best.score.cost - too_little <= _CLOSE_ENOUGH * best.score.cost:
                break
            budget = (too_little + best.score.cost) / 2
            self._search_at(budget)
            best = self._cheapest_so_far() or best
            too_little = budget if best.score.cost > budget else min(too_little, 0.9 * best.score.cost)
        return best

    def upper_bound(self) -> float:
        """Return a bound for any budget. With min_share, it covers plans no less fair than all found."""
        bound, stop = _core.Bound(self._unlimited), self._searcher.stop
        least_fair = max(self._found, key=lambda found: (found.score.shortfall, found.score.reliability))
        open_target = self._target if self._target is not None and not self._cheapest_so_far() else None
        for _ in range(1 + _MOST_BOUND_WORK // self._moves):
            interruptible(lambda: bound.tighten(least_fair.plan, self._moves // 2, stop), stop)
            if open_target is None or bound.value < open_target or bound.exhausted or stop.requested():
                break
        best = min(100.0, max(found.score.reliability for found in self._found))
        return checked_bound(self._unlimited, bound.value, best)

    def _cheapest_so_far(self) -> Found | None:
        target = float("inf") if self._target is None else self._target - _core.POINT_TOLERANCE
        enough = [found for found in self._found if found.score.reliability >= target]
        return min(enough, key=lambda found: (found.score.cost, -found.score.reliability), default=None)

    def _within(self, budget: float) -> list[Found]:
        return [found for found in self._found if found.score.cost <= budget * (1 + 1e-9)]

    def _search_at(self, budget: float) -> None:
        problem = self._problem(budget)
        dearer = [found for found in self._found if found.score.cost > budget]
        nearest, stop = min(dearer, key=lambda found: found.score.cost), self._searcher.stop
        trimmed = interruptible(lambda: _core.repair(problem, nearest.plan, stop=stop), stop)
        start = _best([Found(trimmed, _core.evaluate(problem, trimmed).score), *self._within(budget)])
        if stop.requested():
            self._found.append(start)
        else:
            self._search(problem, start.plan, self._moves, 1)

    def _search(self, problem: _core.Problem, start: _core.Plan, moves: int | None, shares: int) -> int:
        """Add a plan to those found, and return the moves that it took."""
        search = self._searcher.run(problem, start, moves, shares / self._shares)
        self._shares -= shares
        self._found.append(Found(search.plan, _core.evaluate(problem, search.plan).score))
        return search.moves

    def _problem(self, budget: float) -> _core.Problem:
        return self._whole.replace(budget=budget)


def _best(plans: Sequence[Found]) -> Found:
    best = plans[0]
    for found in plans:
        if found.score.better_than(best.score):
            best = found
    return best
