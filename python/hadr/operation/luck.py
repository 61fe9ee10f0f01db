"""The draws of one world."""

import math
from collections import Counter
from collections.abc import Callable
from random import Random
from statistics import NormalDist
from typing import NamedTuple

from hadr.display.names import day_number
from hadr.model.arguments import ScenarioLike, as_scenario
from hadr.model.options import whole_option
from hadr.model.problem import ids_of, problem_of
from hadr.model.scenario import clock_of

_NORMAL = NormalDist()


class Passage(NamedTuple):
    """A trip on one route."""

    origin: str
    to: str
    route: str | None  # None: a straight flight
    depart: float  # of its trip
    mean: float
    quantile: Callable[[float], float]  # the travel time that this share of trips does not pass
    passable: float


class Luck:
    """Draws by the scenario's own laws. For other draws, derive a class and replace any of the four methods.

    A leg's luck follows from its road, its day and how often that road was driven on that day. So two
    policies with one seed meet nearly the same world.
    """

    def __init__(self, scenario: ScenarioLike, seed: int = 0) -> None:
        self._scenario, self._seed = as_scenario(scenario), whole_option("seed", seed)
        self._uses = Counter[object]()

    def hours(self, passage: Passage) -> float:
        """Return its travel time, before any risk makes it longer."""
        share, day = self._scenario.settings["correlation"], self._day(passage)
        weather, own = self._random("weather", day).gauss(), self._next("hours", passage).gauss()
        return passage.quantile(_NORMAL.cdf(math.sqrt(share) * weather + math.sqrt(1 - share) * own))

    def is_open(self, passage: Passage) -> bool:
        return passage.passable == 1 or self._next("open", passage).random() < passage.passable

    def happens(self, risk: str) -> bool:
        chance: float = next(row["chance"] for row in self._scenario.risks if row["id"] == risk)
        return self._random("risk", risk).random() < chance

    def arrival(self, stock: str) -> float:
        """Return when a stock row comes in, which may be infinite."""
        index = ids_of(self._scenario, "stock").index(stock)
        row = problem_of(self._scenario).stock(index)
        random = self._random("stock", self._scenario.stock[index]["aboard"] or stock)
        return row.available.quantile(random.random()) if random.random() < row.passable else math.inf

    def _day(self, passage: Passage) -> int:
        return day_number(clock_of(self._scenario), passage.depart)

    def _next(self, what: str, passage: Passage) -> Random:
        road = what, passage.origin, passage.to, passage.route, self._day(passage)
        self._uses[road] += 1
        return self._random(*road, self._uses[road])

    def _random(self, *name: object) -> Random:
        return Random(repr((self._seed, *name)))
