"""An annealing with caution. The worst worlds depend on the plan, so the chances that it sees follow it."""

from hadr import _core
from hadr.planning.annealing import annealers_from
from hadr.planning.effort import Effort
from hadr.planning.parameters import Caution
from hadr.planning.state import State


def cool_with_caution(state: State, draft: _core.Plan, count: int, effort: Effort) -> _core.Plan:
    """Cool in stages. Each sees a mean of the worst worlds of those before, as in fictitious play."""
    moves = count * (
        Caution.moves_per_stop * state.size + Caution.moves_per_route * state.problem.route_count
    )
    stages = max(1, min(Caution.most_stages, int(effort.moves_left() / moves)))
    if not draft.trips:
        state.look_again(draft, 1)  # all of its worlds are alike, so this gives the usual chances
    cooling, best = None, (_core.Score(shortfall=float("inf")), draft)
    for stage in range(stages):
        annealers = annealers_from(state, draft, count)
        cooling = cooling or annealers.cooling(effort)
        draft = annealers.cool(
            effort.part(1 / (stages - stage)), cooling.part(stage / stages, (stage + 1) / stages)
        )
        if (score := state.offer(draft)).better_than(best[0]):
            best = score, draft
        if not state.goes_on(effort):
            break
        state.look_again(
            state.workers.run(_core.rounded, state.network, draft), max(1 / (stage + 3), Caution.least_share)
        )
    return best[1]
