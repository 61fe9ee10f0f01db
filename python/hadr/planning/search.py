"""The way into the default search."""

from hadr import _core
from hadr.planning.like_goods import LikeGoodsSearch
from hadr.planning.stages import Search
from hadr.workers import Workers


def search_for(
    problem: _core.Problem, start: _core.Plan, seed: int, workers: Workers, aim: _core.Aim | None = None
) -> Search:
    """Return a search that has not begun. It merges like goods where there are many."""
    if like_goods := workers.run(_core.merge_like_goods, problem):
        return LikeGoodsSearch(like_goods, problem, start, seed, workers, aim)
    return Search(problem, start, seed, workers, aim)


def search(
    problem: _core.Problem,
    start: _core.Plan | None = None,
    *,
    iterations: int | None = None,
    seed: int = 0,
    threads: int = 1,
    stop: _core.Stop | None = None,
) -> _core.Plan:
    """Return a plan that is no worse than `start`, which must be feasible, and has its kept trips."""
    stop = stop or _core.Stop()
    with Workers(threads, stop) as workers:
        searching = search_for(problem, start or _core.Plan(), seed, workers)
        searching.begin()
        searching.run(iterations, stop.seconds_left())
        return searching.plan
