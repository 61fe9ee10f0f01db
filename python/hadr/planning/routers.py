"""Routers that anneal side by side, each on a thread, for one cooling from hot to cold."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from hadr import _core
from hadr.planning.effort import Effort
from hadr.planning.parameters import Routing
from hadr.planning.state import State


class Judged(NamedTuple):
    plan: _core.Plan
    score: _core.Score


def size_of(plan: _core.Plan) -> int:
    """Return the number of its stops, and at least 1."""
    return max(1, sum(len(trip.stops) or 1 for trip in plan.trips))


def offer(state: State, plans: Sequence[_core.Plan]) -> list[Judged]:
    """Offer routers' plans to the state. They keep the rules by their own sums, and the judge decides."""

    def judged(plan: _core.Plan) -> Judged:
        verdict = _core.evaluate(state.problem, plan)
        if verdict.violations:
            plan = _core.repair(state.problem, plan, state.aim, state.workers.stop)
            verdict = _core.evaluate(state.problem, plan)
        if sum(trip.kept for trip in plan.trips) < len(state.kept):
            return Judged(state.plan, state.plan_score)
        return Judged(plan, verdict.score)

    results = state.workers.run_all(partial(judged, plan) for plan in plans)
    for result in results:
        state.offer_plan(*result)
    return results


class Routers:
    def __init__(self, state: State, network: _core.Network, starts: Sequence[_core.Plan]) -> None:
        def router(start: _core.Plan, seed: int) -> _core.Router:
            made = _core.Router(network, start, state.aim, seed)
            made.construct(state.workers.stop)
            return made

        self._state = state
        self._routers = state.workers.run_all([partial(router, start, state.seed()) for start in starts])

    def best_plans(self) -> list[Judged]:
        """Offer each router's best plan, and return them."""
        return self._offer(self._routers)

    def anneal_apart(self, effort: Effort, heat: float) -> list[Judged]:
        while self._state.goes_on(effort):
            self._epoch(effort, heat)
        return self.best_plans()

    def anneal_together(self, effort: Effort, heat: float) -> None:
        """From time to time, the worst takes over the best one's draft (Aldous and Vazirani, 1994)."""
        routers, size = self._routers, size_of(self._state.plan)
        heat *= math.sqrt(min(1, effort.moves_left() / len(routers) / size / Routing.moves_for_full_heat))
        selected, offered = 0.0, 0
        while self._state.goes_on(effort):
            self._epoch(effort, heat)
            # The first offers come sooner: a plan that is proven the best leaves the effort to its cost.
            if effort.made - offered >= min(
                Routing.moves_per_offer * size, offered + Routing.first_offer * size
            ):
                offered = effort.made
                self._offer_best()
            if len(routers) > 1 and effort.used() >= selected + 1 / Routing.selections:
                selected = effort.used()
                routers.sort(key=lambda router: -router.last_merit)
                routers[-1].take_over(routers[0])
        self._offer_best()

    def _epoch(self, effort: Effort, heat: float) -> None:
        count, left, used = len(self._routers), effort.moves_left(), effort.used()
        moves = max(Routing.least_epoch_moves, min(effort.made, left / 4) / count)
        moves = math.ceil(max(1, min(moves, Routing.most_epoch_moves, left / count)))
        ahead = used + (1 - used) * min(1, moves * count / max(left, 1))
        widening = Routing.widening_for_cost if self._state.aim.money else 1
        first = max(heat, 1e-3) * Routing.first_temperature * widening
        last = min(Routing.final_temperature / widening, first / Routing.least_cooling)
        hot, cold = (first * (last / first) ** share for share in (used, ahead))
        steps = [
            partial(router.anneal, moves, hot, cold, self._state.workers.stop) for router in self._routers
        ]
        effort.spend(max(1, sum(self._state.run_epoch(steps, moves))))

    def _offer_best(self) -> None:
        self._offer([max(self._routers, key=lambda router: router.best_merit)])

    def _offer(self, routers: Sequence[_core.Router]) -> list[Judged]:
        workers = self._state.workers
        return offer(self._state, workers.run_all(partial(router.best, workers.stop) for router in routers))
