"""`hadr.preposition`: chooses where the stock lies, and tests that on disasters that it has not seen."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field
from typing import Any, TypeVar

from hadr import _core
from hadr.analysis.preposition.chains import Chains
from hadr.analysis.preposition.disasters import Disaster, read_disasters
from hadr.analysis.preposition.placing import Move, in_whole_packs, moves_between, with_layout
from hadr.analysis.preposition.program import Layout, best_layout, flows_of, layout_of
from hadr.errors import InputError
from hadr.model.arguments import ScenarioLike, as_scenario
from hadr.model.options import thread_count, whole_option
from hadr.model.problem import problem_of
from hadr.model.scenario import Rows, Scenario
from hadr.planning.search import search
from hadr.workers import interruptible

_FOLDS = 4
_BATCH = 40  # disasters in one program, at most. The layouts of several are averaged
_T = TypeVar("_T")


@dataclass(frozen=True)
class Trial:
    """The reliability for one disaster, with the stock as it lies and as it was placed without that one."""

    disaster: str
    chance: float
    before: float
    after: float


@dataclass(frozen=True)
class Prepositioning:
    scenario: Scenario = field(repr=False)  # with its stock placed anew
    before: float  # the mean of the trials, as is `after`
    after: float
    standard_error: float | None  # of the gain. None with one disaster, which is then also the one chosen on
    moves: tuple[Move, ...] = field(repr=False)
    trials: tuple[Trial, ...] = field(repr=False)
    _needs: Mapping[str, float] = field(repr=False, compare=False)  # by node, its mean share of the points

    @property
    def gain(self) -> float:
        return self.after - self.before

    def to_dict(self) -> dict[str, Any]:
        """Return what `hadr preposition --json` prints."""
        figures = {name: getattr(self, name) for name in ("before", "after", "gain", "standard_error")}
        return figures | {"moves": list(map(asdict, self.moves)), "trials": list(map(asdict, self.trials))}


def preposition(
    scenario: ScenarioLike,
    disasters: Rows,
    *,
    iterations: int = 2000,
    seed: int = 0,
    threads: int | None = None,
) -> Prepositioning:
    """Place the stock in hand anew, among the nodes that have a stock row. Each commodity keeps its total.

    `disasters` is a file, rows or a data frame with the columns of demand, `disaster` and maybe `chance`.
    Each trial is a search of so many `iterations`.
    """
    scenario = as_scenario(scenario)
    iterations, seed = whole_option("iterations", iterations), whole_option("seed", seed)
    cases, given, stop = read_disasters(scenario, disasters), layout_of(scenario), _core.Stop()
    if not given:
        raise InputError("The scenario has no stock to place: each row is empty, on its way, or has a price.")

    def for_each(work: Callable[[Any], _T], items: Iterable[object]) -> list[_T]:
        with ThreadPoolExecutor(thread_count(threads)) as pool:
            return interruptible(lambda: list(pool.map(work, items)), stop)

    chains = Chains(scenario)
    flows = [(case.chance, flows_of(case, given, chains)) for case in cases]

    def chosen_on(numbers: Sequence[int]) -> Layout:
        count, found = math.ceil(len(numbers) / _BATCH), []
        for first in range(count):
            _leave_if(stop)
            batch = [flows[number] for number in numbers[first::count]]
            found.append((sum(chance for chance, _ in batch), best_layout(scenario, given, batch)))
        total = sum(weight for weight, _ in found)
        mean = {heap: sum(weight * layout[heap] for weight, layout in found) / total for heap in given}
        return in_whole_packs(scenario, mean, given)

    folds, numbers = min(_FOLDS, len(cases)), range(len(cases))
    others = [[n for n in numbers if n % folds != fold] or numbers for fold in range(folds)]
    layout, *held_out = for_each(chosen_on, [numbers, *others])
    stock = [problem_of(with_layout(scenario, each)).stock_rows for each in held_out]

    def trial(number: int) -> Trial:
        _leave_if(stop)
        problem = problem_of(cases[number].scenario)
        both = problem, problem.replace(stock=stock[number % folds])
        plans = (search(each, iterations=iterations, seed=seed, stop=stop)[0] for each in both)
        before, after = (min(each.score.reliability, 100) for each in map(_core.evaluate, both, plans))
        return Trial(cases[number].name, cases[number].chance, before, after)

    trials = for_each(trial, numbers)
    before, after = (sum(t.chance * getattr(t, name) for t in trials) for name in ("before", "after"))
    return Prepositioning(
        scenario=with_layout(scenario, layout),
        before=before,
        after=after,
        standard_error=_standard_error(trials, after - before),
        moves=tuple(moves_between(scenario, given, layout)),
        trials=tuple(trials),
        _needs=_needs(cases),
    )


def _leave_if(stop: _core.Stop) -> None:
    if stop.requested():
        raise KeyboardInterrupt


def _standard_error(trials: Sequence[Trial], gain: float) -> float | None:
    if len(trials) < 2:
        return None
    squares = sum((t.chance * (t.after - t.before - gain)) ** 2 for t in trials)
    return math.sqrt(squares * len(trials) / (len(trials) - 1))


def _needs(cases: Iterable[Disaster]) -> dict[str, float]:
    shares: dict[str, float] = {}
    for case in cases:
        for index, row in enumerate(case.scenario.demand):
            points = problem_of(case.scenario).points(index) * row["quantity"]
            shares[row["node"]] = shares.get(row["node"], 0) + case.chance * points / 100
    return shares
