"""Chooses the hubs to open, by races of brief annealings (Arnold and Sörensen, 2021).

One move seldom opens or closes a hub, since the trips must be made anew before that pays.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import combinations, islice, product
from typing import NamedTuple

from hadr import _core
from hadr.planning.effort import Effort
from hadr.planning.parameters import Hubs
from hadr.planning.state import State

_Open = frozenset[int]


class _Entry(NamedTuple):
    hubs: _Open
    draft: _core.Plan
    rank: tuple[float, ...] = ()  # the least is best


def with_best_hubs(state: State, draft: _core.Plan, effort: Effort, goal: _core.Goal) -> _core.Plan:
    """Return the draft, or a better one from other hubs."""
    if not state.problem.has_fixed_costs():
        return draft
    starts = {
        node
        for row in state.problem.vehicles
        for node in (row.base, *row.ends_at, *(unit.node for unit in row.units))
    }
    costs = {
        n: node.fixed_cost for n, node in enumerate(state.problem.nodes) if node.fixed_cost and n in starts
    }
    if not costs:
        return draft
    race, tried = _Race(state, effort, goal, costs), set[_Open]()
    best = race.ranked(draft)
    while race.goes_on():
        moves = min(effort.moves_left() / Hubs.stages / Hubs.races, Hubs.most_moves * state.size**2)
        count = min(Hubs.most_entries, int(moves / (Hubs.least_moves * state.size)))
        rivals = list(islice((hubs for hubs in race.near(best) if hubs not in tried), count))
        if not rivals:
            break
        tried.update(rivals)
        winner = race.winner([_Entry(hubs, best.draft) for hubs in (best.hubs, *rivals)], moves)
        best = min(best, winner, key=lambda entry: entry.rank)
    state.workers.run(state.offer_rounded, best.draft)
    return best.draft


class _Race:
    def __init__(self, state: State, effort: Effort, goal: _core.Goal, costs: dict[int, float]) -> None:
        self._state, self._effort, self._goal, self._costs = state, effort, goal, costs

    def goes_on(self) -> bool:
        return self._state.goes_on(self._effort, for_cost=self._goal.enough < math.inf)

    def ranked(self, draft: _core.Plan) -> _Entry:
        score = _core.Annealer(self._state.network, draft, self._goal, 0).score
        points = min(score.reliability, self._goal.enough - _core.POINT_TOLERANCE)
        hubs = frozenset(trip.origin for trip in draft.trips).intersection(self._costs)
        return _Entry(hubs, draft, (round(score.shortfall, 6), -points, score.cost))

    def near(self, entry: _Entry) -> Iterator[_Open]:
        """Yield the choices that differ by a few hubs, those with the fewest changes first."""
        random, kept = self._state.random, {trip.origin for trip in entry.draft.trips if trip.kept}
        used, others = sorted(entry.hubs - kept), sorted(self._costs.keys() - entry.hubs)
        for counts in (((1, 0), (0, 1)), ((1, 1),), ((2, 1), (1, 2)), ((2, 2),)):
            changes = (
                product(combinations(used, closing), combinations(others, opening))
                for closing, opening in counts
            )
            found = [change for some in changes for change in islice(some, Hubs.most_entries**2)]
            random.shuffle(found)
            yield from (entry.hubs.difference(closed).union(opened) for closed, opened in found)

    def winner(self, entries: list[_Entry], moves: float) -> _Entry:
        """Each stage has so many moves, and the best of it go on."""
        state = self._state
        while True:
            each = math.ceil(min(moves / len(entries), Hubs.most_moves * state.size**2 / Hubs.thinning))
            steps = [partial(self._annealed, entry, each, state.seed()) for entry in entries]
            entries = sorted(state.workers.run_all(steps), key=lambda entry: entry.rank)
            self._effort.spend(each * len(steps))
            if len(entries) <= Hubs.thinning or not self.goes_on():
                return self.ranked(entries[0].draft)
            entries = entries[: math.ceil(len(entries) / Hubs.thinning)]

    def _annealed(self, entry: _Entry, moves: int, seed: int) -> _Entry:
        given, stop = self._goal, self._state.workers.stop
        goal = _core.Goal(
            given.enough, False, given.budget, given.per_stop, given.per_hour, sorted(entry.hubs)
        )
        annealer = _core.Annealer(self._state.network, entry.draft, goal, seed)
        if not annealer.has_enough:
            annealer.construct(stop)
        while moves > 0 and not stop.requested():
            moves -= annealer.anneal(moves, annealer.cooling(moves), stop)
        return self.ranked(annealer.best())._replace(hubs=entry.hubs)
