"""One cooling of the default search, in rounds whose parts run side by side.

A walker is a draft that is being annealed. A large problem has one, which each round divides into parts. A
small one has several, and the better ones take the place of the worse as they cool.
"""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from random import Random

from hadr import _core
from hadr.planning.workers import Workers


def TUNE(name: str, value: float) -> float:
    return float(os.environ.get("T_" + name, value))


PART_SIZE = int(TUNE("SIZE", 20))  # trips
_COLD = TUNE("COLD", 0.001)  # the last temperature, as a share of the points that a trip earns
_ROUNDS = TUNE("ROUNDS", 50)  # at least, so that prices and walkers can adjust
_MOST_MOVES = 4000  # of one part in one round
_MOST_PART_MOVES = TUNE("PARTMOVES", 600)
_LEAST_MOVES = 100


@dataclass
class Money:
    """What money is worth to the search, which it learns from how often the budget is passed.

    Spending is priced below this worth, and overspending above it. The two prices part as the search cools,
    which draws the cost to the budget.
    """

    worth: float  # points per unit of money
    least: float

    def prices(self, cooled: float) -> tuple[float, float]:
        spread = TUNE("W", 0.3) + (1 - TUNE("W", 0.3)) * cooled ** TUNE("WP", 2)
        return self.worth * (1 - spread), self.worth * spread * TUNE("OVER", 2) / max(
            1 - cooled, 0.01
        ) ** TUNE("OP", 0.5)

    def learn(self, overspent: float) -> None:
        self.worth = max(
            self.least, self.worth * math.exp(TUNE("LEARN", 0.3) * (overspent - TUNE("TARGET", 0.5)))
        )


class Cooling:
    def __init__(
        self,
        problem: _core.Problem,
        walkers: list[_core.Plan],
        *,
        hot: float,
        moves: float,
        points_per_trip: float,
        aim: _core.Aim,
        money: Money | None,
        random: Random,
    ) -> None:
        """`hot` is the first temperature as a share of `points_per_trip`, and `moves` about how many it has."""
        self._problem, self._walkers, self._aim, self._money, self._random = (
            problem,
            walkers,
            aim,
            money,
            random,
        )
        self._hot, self._cold = hot * points_per_trip, min(hot, _COLD) * points_per_trip
        self._moves, self._least_fairness = moves, points_per_trip / TUNE("FAIR", 30)
        self._cooled = 0.0

    def round(
        self, cooled: float, most_moves: float, workers: Workers, beside: Callable[[int], None] | None
    ) -> tuple[int, list[_core.Plan]]:
        """Anneal from the share `cooled` of the way on. Return the moves made and the best drafts met."""
        problem, seed = self._problem, partial(self._random.getrandbits, 64)
        divisions = [_core.divide(problem, walker, PART_SIZE, seed()) for walker in self._walkers]
        parts = [part for division in divisions for part in division.parts]
        whole = len(parts) == len(divisions) and divisions[0].whole
        each = min(
            max(self._moves / _ROUNDS / len(parts), _LEAST_MOVES), _MOST_MOVES if whole else _MOST_PART_MOVES
        )
        each = max(1, int(min(each, most_moves / len(parts))))
        moves = each * len(parts)
        annealing = self._annealing(cooled, min(1.0, cooled + moves / self._moves))
        results = workers.run_all(
            [partial(_core.anneal, problem, part, annealing, each, seed(), workers.stop) for part in parts],
            None if beside is None else partial(beside, moves),
        )
        if whole:
            self._walkers = self._resampled(results, annealing)
            drafts = [result.best for result in results if result.best is not None]
            overspent = sum(result.overspent for result in results) / len(results)
        else:
            lasts = (result.last for result in results)
            drafts = [_core.merge(division, [next(lasts) for _ in division.parts]) for division in divisions]
            if cooled - self._cooled > TUNE("RELOAD", 1):
                self._cooled = cooled
                drafts = [
                    workers.run(_core.load_loosely, problem, d, annealing.aim, workers.stop) for d in drafts
                ]
            self._walkers = drafts
            overspent = sum(division.overspent for division in divisions) / len(divisions)
        if self._money:
            self._money.learn(overspent)
        if TUNE("LOG", 0):
            s = _core.evaluate(problem, self._walkers[0]).score
            print(
                f"{cooled:.2f} T {annealing.hot:.4f} parts {len(parts)} x {each} R {s.reliability:.3f} sf {s.shortfall:.3f} cost {s.cost:.0f} trips {len(self._walkers[0].trips)} money {annealing.aim.money:.5f} {annealing.overspending:.5f} over {overspent:.2f}"
            )
        return moves, drafts

    def _annealing(self, cooled: float, cooled_after: float) -> _core.Annealing:
        money, overspending = self._money.prices(cooled) if self._money else (0.0, math.inf)
        fairness = _between(self._least_fairness, self._aim.fairness, min(1.0, cooled / 0.8) ** 2)
        return _core.Annealing(
            aim=_core.Aim(money=money, haste=self._aim.haste, fairness=fairness),
            overspending=overspending,
            hot=_between(self._hot, self._cold, cooled),
            cold=_between(self._hot, self._cold, cooled_after),
        )

    def _resampled(self, results: list[_core.Annealed], annealing: _core.Annealing) -> list[_core.Plan]:
        """Copy each walker in proportion to how much likelier it has become at the lower temperature."""
        best = max(result.value for result in results)
        chill = TUNE("CHILL", 1) * (1 / annealing.cold - 1 / annealing.hot)
        weights = [math.exp((result.value - best) * chill) for result in results]
        step = sum(weights) / len(results)
        mark = step * self._random.random()
        walkers = []
        for result, weight in zip(results, weights, strict=True):
            while mark < weight and len(walkers) < len(results):
                walkers.append(result.last)
                mark += step
            mark -= weight
        return walkers


def _between(first: float, last: float, share: float) -> float:
    return float(first * (last / first) ** share)
