"""The search for a long list of goods: plan the trips with like goods merged, then load the real ones."""

from hadr import _core
from hadr.planning.monitor import Monitor
from hadr.planning.parameters import Finish
from hadr.planning.stages import Search
from hadr.workers import Workers


class LikeGoodsSearch(Search):
    def __init__(
        self,
        like_goods: _core.LikeGoods,
        problem: _core.Problem,
        start: _core.Plan,
        seed: int,
        workers: Workers,
    ) -> None:
        super().__init__(problem, start, seed, workers)
        self._like_goods = like_goods
        self._merged: Search | None = None
        self._last_split: _core.Plan | None = None

    def begin(self) -> None:
        merged = self._merged_search()
        merged.begin()
        self._split(merged.plan, _core.Stop(0))

    def run(self, moves: int | None, seconds: float, monitor: Monitor | None = None) -> str:
        state, stop = self._state, self._state.workers.stop
        state.monitor = monitor or Monitor()
        merged = self._merged_search()

        def report(plan: _core.Plan) -> str | None:
            self._split(plan, _core.Stop(0))
            return state.monitor.stop_reason(self.plan, self.score)

        loading = min(Finish.seconds_per_row * len(state.problem.data.demand), seconds / 3)
        reason = merged.run(
            moves, seconds - loading, state.monitor.relayed(self._like_goods.problem, report, stop)
        )
        self.moves = merged.moves
        self._split(merged.plan, stop)
        return state.monitor.stop_reason(self.plan, self.score) or (
            "converged" if reason == "optimal" else reason
        )

    def settle(self) -> None:
        if self._merged:
            self._merged.settle()
            self._split(self._merged.plan, self._state.workers.stop)
        else:
            super().settle()

    def _merged_search(self) -> Search:
        """Return the search with like goods merged. It starts from this one's trips at the first call."""
        if not self._merged:
            state, problem = self._state, self._like_goods.problem
            start = state.workers.run(_core.load, problem, self.plan.trips, _core.Aim(), state.workers.stop)
            self._merged = Search(problem, start, state.seed(), state.workers)
        return self._merged

    def _split(self, plan: _core.Plan, stop: _core.Stop) -> None:
        """Offer a plan of merged goods with the real ones. Unless stopped, their best cargo is found."""
        state = self._state
        if plan is not self._last_split or not stop.requested():
            self._last_split = plan
            draft = state.workers.run(_core.split_like_goods, state.problem, self._like_goods, plan)
            self.offer(state.workers.run(_core.repair, state.problem, draft, _core.Aim(), stop))
