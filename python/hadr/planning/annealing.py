"""Annealers that run side by side, each on a thread, for one cooling from hot to cold."""

import math
from collections.abc import Sequence
from functools import cmp_to_key, partial

from hadr import _core
from hadr.planning.effort import Effort
from hadr.planning.parameters import Annealing
from hadr.planning.state import State


def annealer_count(state: State, effort: Effort) -> int:
    """Counted moves must give one plan on any number of threads."""
    if effort.is_timed():
        return state.workers.threads
    return 1 + (effort.moves_left() >= Annealing.moves_for_two * state.size)


def longest_annealing(state: State) -> int:
    return Annealing.least_moves + Annealing.moves_per_square * state.size**2


class Annealers:
    """Without a goal, they first serve what their starts leave open, and then raise the reliability."""

    def __init__(self, state: State, starts: Sequence[_core.Plan], goal: _core.Goal | None = None) -> None:
        network, stop = state.network, state.workers.stop

        def annealer(start: _core.Plan, seed: int) -> _core.Annealer:
            made = _core.Annealer(network, start, goal or _core.Goal(), seed)
            if goal is None or not made.has_enough:
                made.construct(stop)
            return made

        self._state, self._goal = state, goal
        self._share_start = len(starts) > 1 and starts[0] is starts[-1]  # others are worth keeping apart
        self._all = state.workers.run_all([partial(annealer, start, state.seed()) for start in starts])

    def cool(self, effort: Effort, *, is_dived: bool = False) -> _core.Plan:
        """Return the best draft. It is offered to the state from time to time, and at the end."""
        state, size = self._state, self._state.size
        cooling = self._leader().cooling(effort.moves_left() / len(self._all), is_dived)
        selected, offered = 0.0, 0
        if self._goal is None:
            self._offer()
        while state.goes_on(effort, for_cost=self._goal is not None):
            self._epoch(effort, cooling)
            # The first offers come sooner: a plan that is proven the best leaves the effort to its cost.
            if effort.made - offered >= min(Annealing.moves_per_offer * size, offered + size):
                offered = effort.made
                self._offer()
            if self._share_start and effort.used() >= selected + 1 / Annealing.selections:
                selected = effort.used()
                self._select()
        return self._offer()

    def _epoch(self, effort: Effort, cooling: _core.Cooling) -> None:
        count, left, used = len(self._all), effort.moves_left(), effort.used()
        moves = max(Annealing.least_epoch, min(effort.made, left / 4) / count)
        moves = math.ceil(max(1, min(moves, Annealing.most_epoch, left / count)))
        part = cooling.part(used, used + (1 - used) * min(1, moves * count / max(left, 1)))
        steps = [partial(each.anneal, moves, part, self._state.workers.stop) for each in self._all]
        effort.spend(max(1, sum(self._state.run_epoch(steps, moves * count))))

    def _ranked(self) -> list[_core.Annealer]:
        def compare(one: _core.Annealer, other: _core.Annealer) -> int:
            return one.is_better(other.score, one.score) - one.is_better(one.score, other.score)

        return sorted(self._all, key=cmp_to_key(compare))

    def _leader(self) -> _core.Annealer:
        return self._ranked()[0]

    def _select(self) -> None:
        """The worst goes on from the draft of the best (Aldous and Vazirani, 1994)."""
        best, *_, worst = self._ranked()
        self._state.workers.run(worst.take_over, best)

    def _offer(self) -> _core.Plan:
        draft = self._leader().best()
        self._state.workers.run(self._state.offer_rounded, draft)
        return draft
