"""Runs the many searches of one analysis, each within its share of the time that is left."""

from dataclasses import dataclass

from hadr import _core
from hadr.planning.search import search_for
from hadr.planning.stages import Search
from hadr.workers import Workers


@dataclass(frozen=True)
class Searcher:
    seed: int
    threads: int
    stop: _core.Stop

    def run(self, problem: _core.Problem, start: _core.Plan, moves: int | None, share: float = 1) -> Search:
        """Return the search once it has ended. Without `moves` or a time limit, it stops by itself."""
        with Workers(self.threads, self.stop) as workers:
            search = search_for(problem, start, self.seed, workers)
            search.begin()
            search.run(moves, share * self.stop.seconds_left())
        return search
