"""The way into the default search."""

from hadr import _core
from hadr.planning.like_goods import LikeGoodsSearch
from hadr.planning.stages import Search
from hadr.workers import Workers


def search_for(problem: _core.Problem, start: _core.Plan, seed: int, workers: Workers) -> Search:
    """Return a search that has not begun. It merges like goods where there are many."""
    if like_goods := workers.run(_core.merge_like_goods, problem):
        return LikeGoodsSearch(like_goods, problem, start, seed, workers)
    return Search(problem, start, seed, workers)


def search(
    problem: _core.Problem,
    start: _core.Plan | None = None,
    *,
    iterations: int | None = None,
    seed: int = 0,
    threads: int = 1,
    stop: _core.Stop | None = None,
) -> tuple[_core.Plan, str]:
    """Return a plan that is no worse than the feasible `start` and has its kept trips, and why it stopped."""
    stop = stop or _core.Stop()
    with Workers(threads, stop) as workers:
        searching = search_for(problem, start or _core.Plan(), seed, workers)
        searching.begin()
        reason = searching.run(iterations, stop.seconds_left())
        return searching.plan, reason
