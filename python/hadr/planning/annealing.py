"""Annealers that run side by side, each on a thread, for one cooling from hot to cold."""

import math
from collections.abc import Sequence
from functools import cmp_to_key, partial

from hadr import _core
from hadr.planning.effort import Effort
from hadr.planning.parameters import Annealing, Caution
from hadr.planning.state import State


def annealer_count(state: State, effort: Effort) -> int:
    """Counted moves must give one plan on any number of threads."""
    if effort.is_timed():
        return state.workers.threads
    return 1 + (effort.moves_left() >= Annealing.moves_for_two * state.size)


def longest_annealing(state: State) -> int:
    per_square = Caution.moves_per_square if state.is_cautious else Annealing.moves_per_square
    return Annealing.least_moves + per_square * state.size**2


def annealers_from(
    state: State, start: _core.Plan, count: int, goal: _core.Goal | None = None
) -> "Annealers":
    """Return annealers that divide a large plan between them, or else that compete."""
    parts = min(count, state.size // Annealing.stops_per_part)
    if 2 * parts > count > 1 and (divided := _Dividing(state, start, parts, goal)).divides():
        return divided
    return _Competing(state, [start] * count, goal) if count > 1 else Annealers(state, [start], goal)


class Annealers:
    """Without a goal, they first serve what their starts leave open, and then raise the reliability."""

    def __init__(self, state: State, starts: Sequence[_core.Plan], goal: _core.Goal | None = None) -> None:
        network, stop = state.network, state.workers.stop

        def annealer(start: _core.Plan, seed: int) -> _core.Annealer:
            made = _core.Annealer(network, start, goal or _core.Goal(), seed)
            if goal is None or not made.has_enough:
                made.construct(stop)
            return made

        self._state, self._goal, self._threads = state, goal, len(starts)
        self._all = state.workers.run_all([partial(annealer, start, state.seed()) for start in starts])

    def cooling(self, effort: Effort) -> _core.Cooling:
        return self._ranked()[0].cooling(effort.moves_left() / len(self._all))

    def cool(self, effort: Effort, cooling: _core.Cooling | None = None) -> _core.Plan:
        """Return the best draft. It is offered to the state from time to time, and at the end."""
        state, size, offered = self._state, self._state.size, 0
        cooling = cooling or self.cooling(effort)
        if self._goal is None:
            self._offer()
        while state.goes_on(effort, for_cost=self._goal is not None):
            count, left, used = self._threads, effort.moves_left(), effort.used()
            moves = max(Annealing.least_epoch, min(effort.made, left / 4) / count)
            moves = math.ceil(max(1, min(moves, Annealing.most_epoch, left / count)))
            reached = used + (1 - used) * min(1, moves * count / max(left, 1))
            effort.spend(max(1, self._epoch(moves, cooling.part(used, reached), reached)))
            # The first offers come sooner: a plan that is proven the best leaves the effort to its cost.
            if effort.made - offered >= min(Annealing.moves_per_offer * size, offered + size):
                offered = effort.made
                self._offer()
        return self._offer()

    def _epoch(self, moves: int, cooling: _core.Cooling, reached: float) -> int:
        """Make so many moves on each thread, up to that share of the effort. Return how many were made."""
        steps = [partial(each.anneal, moves, cooling, self._state.workers.stop) for each in self._all]
        return sum(self._state.run_epoch(steps, moves * len(steps)))

    def _ranked(self) -> list[_core.Annealer]:
        def compare(one: _core.Annealer, other: _core.Annealer) -> int:
            return one.is_better(other.score, one.score) - one.is_better(one.score, other.score)

        return sorted(self._all, key=cmp_to_key(compare))

    def _offer(self) -> _core.Plan:
        draft = self._ranked()[0].best()
        self._state.workers.run(self._state.offer_rounded, draft)
        return draft


class _Competing(Annealers):
    """From time to time, the worst goes on from the draft of the best (Aldous and Vazirani, 1994)."""

    _selected = 0.0

    def _epoch(self, moves: int, cooling: _core.Cooling, reached: float) -> int:
        made = super()._epoch(moves, cooling, reached)
        if reached >= self._selected + 1 / Annealing.selections:
            self._selected = reached
            best, *_, worst = self._ranked()
            self._state.workers.run(worst.take_over, best)
        return made


class _Dividing(Annealers):
    """One draft, which is divided anew for each epoch. Each thread anneals a part."""

    def __init__(self, state: State, start: _core.Plan, parts: int, goal: _core.Goal | None) -> None:
        super().__init__(state, [start], goal)
        self._whole, self._threads = self._all[0], parts
        self._of_parts = [
            _core.Annealer(state.network, _core.Plan(), _core.Goal(), state.seed()) for _ in range(parts)
        ]

    def divides(self) -> bool:
        return bool(self._whole.divide(self._threads))

    def _epoch(self, moves: int, cooling: _core.Cooling, reached: float) -> int:
        def step(annealer: _core.Annealer, part: _core.Part) -> int:
            annealer.take_part(self._whole, part)
            return annealer.anneal(moves, cooling, self._state.workers.stop)

        if not (parts := self._whole.divide(self._threads)):
            return super()._epoch(moves, cooling, reached)
        steps = [partial(step, *pair) for pair in zip(self._of_parts, parts, strict=True)]
        made = sum(self._state.run_epoch(steps, moves * len(steps)))
        # The best parts would undo every loss, which is right only at the end.
        self._state.workers.run(self._whole.join, self._of_parts, reached > 1 - 1 / Annealing.selections)
        return made
