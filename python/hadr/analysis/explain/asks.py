"""Ranks offers by a race of warm re-solves: many get a short search, and the best few a long one."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import chain, zip_longest

from hadr import _core
from hadr.advice.reach import OutOfTimeError
from hadr.analysis.explain.causes import Diagnosis
from hadr.analysis.explain.explanation import Ask
from hadr.analysis.explain.offers import Offer, offers
from hadr.analysis.searcher import Searcher
from hadr.model.plan import from_core
from hadr.model.problem import problem_of, routes_of

_LEAST_GAIN = 0.01  # points
# Moves for each trip of the plan: with nothing more, then for an offer in each round.
_BASE_MOVES = 800
_FIRST_MOVES, _SECOND_MOVES, _FINAL_MOVES = 10, 40, 200
_FEWEST_TRIPS, _MOST_TRIPS = 15, 60  # that moves are counted for
_BASE_SHARE = 0.3  # of a time limit
# Each search first surveys the whole plan, so a large plan has fewer offers of each kind tried.
_OFFERS_TIMES_TRIPS = 1500
_FEWEST_OFFERS = 3
_SECONDS_TO_CONFIRM = 0.2  # past the time limit
_SECONDS_PER_ROW = 1e-5  # to make the scenario of one ask, and to judge its plan there
_ROUTES_PER_ROW = 20  # that take as long as a demand row


@dataclass(frozen=True)
class _Trial:
    """It does not keep the offer's problem, which has a copy of every route."""

    offer: Offer
    plan: _core.Plan
    gain: float = 0


class Race:
    """Finds what would help `rows` most. `problem` is the diagnosis's own, or one that favours those rows."""

    def __init__(
        self, diagnosis: Diagnosis, problem: _core.Problem, rows: Sequence[int], searcher: Searcher
    ) -> None:
        self._diagnosis, self._scenario = diagnosis, diagnosis.scenario
        self._problem, self._rows, self._searcher = problem, rows, searcher
        self._points = [diagnosis.problem.points(row) for row in range(len(self._scenario.demand))]
        self._trips = len(diagnosis.plan.trips)
        self._size = min(max(self._trips, _FEWEST_TRIPS), _MOST_TRIPS)
        self._set_base(diagnosis.plan)
        self._reserved = 0.0  # seconds, in which no new search starts, so that the best asks can be confirmed
        self.is_unfinished = False  # the time limit has ended a search or left out an offer

    @property
    def search_gain(self) -> float:
        """The points by which the best plan with nothing more beats the given one."""
        return max(self._base.score.reliability - self._diagnosis.judged.score.reliability, 0)

    def best_asks(self, count: int) -> list[Ask]:
        """Return the asks that gain most over the best plan without them, the best first."""
        most = max(_OFFERS_TIMES_TRIPS // max(self._trips, _FEWEST_TRIPS), _FEWEST_OFFERS, count)
        try:
            kinds = [kind[:most] for kind in offers(self._diagnosis, self._rows)]
        except OutOfTimeError:
            self.is_unfinished = True
            return []
        entries = [offer for offer in chain(*zip_longest(*kinds)) if offer]
        if not entries:
            return []
        rows = len(self._scenario.demand) + len(routes_of(self._scenario)) / _ROUTES_PER_ROW
        self._reserved = min(count * rows * _SECONDS_PER_ROW, self._searcher.stop.seconds_left() / 2)
        if not self._is_out_of_time():
            base = self._searcher.run(self._problem, self.base_plan, _BASE_MOVES * self._size, _BASE_SHARE)
            self._set_base(base.plan)
        trials = self._for_each(self._first_round, entries)
        trials = self._for_each(self._second_round, _varied(trials, 3 * count + 2, per_commodity=3))
        trials = self._for_each(self._final, _varied(trials, count + 2, per_commodity=1))
        self._learn_from(trials)
        trials = [self._judged(trial.offer, self._with(trial.offer), trial.plan) for trial in trials]
        worthwhile = _varied([trial for trial in trials if trial.gain >= _LEAST_GAIN], count, per_commodity=1)
        self.is_unfinished |= self._searcher.stop.requested()
        asks: list[Ask] = []
        for trial in sorted(worthwhile, key=lambda trial: -trial.gain):
            left = self._searcher.stop.seconds_left()
            is_interrupted = self._searcher.stop.requested() and self._searcher.stop.seconds_left() > 0
            if is_interrupted or (asks and left < -_SECONDS_TO_CONFIRM):
                self.is_unfinished = True
                break
            asks += filter(None, [self._confirmed(trial)])
        return sorted(asks, key=lambda ask: -ask.gain)

    def _is_out_of_time(self) -> bool:
        stop = self._searcher.stop
        self.is_unfinished |= stop.requested() or stop.seconds_left() < self._reserved
        return self.is_unfinished

    def _for_each(self, work: Callable[..., _Trial | None], items: Iterable[object]) -> list[_Trial]:
        with ThreadPoolExecutor(self._searcher.threads) as pool:
            return list(filter(None, pool.map(work, items)))

    def _first_round(self, offer: Offer) -> _Trial | None:
        if self._is_out_of_time():
            return None
        problem = self._with(offer)
        # A vehicle that may make several stops can have other routes.
        start = self._repaired(problem, self.base_plan) if offer.kind == "stops" else self.base_plan
        return self._judged(offer, problem, self._improved(problem, start, _FIRST_MOVES))

    def _second_round(self, trial: _Trial) -> _Trial:
        if self._is_out_of_time():
            return trial
        problem = self._with(trial.offer)
        return self._judged(trial.offer, problem, self._improved(problem, trial.plan, _SECOND_MOVES))

    def _final(self, trial: _Trial) -> _Trial:
        if self._is_out_of_time():
            return trial
        problem = self._with(trial.offer)
        search = replace(self._searcher, threads=1).run(problem, trial.plan, _FINAL_MOVES * self._size)
        return self._judged(trial.offer, problem, search.plan)

    def _with(self, offer: Offer) -> _core.Problem:
        return offer.problem(self._scenario, self._problem)

    def _repaired(self, problem: _core.Problem, plan: _core.Plan) -> _core.Plan:
        return _core.repair(problem, plan, stop=self._searcher.stop)

    def _improved(self, problem: _core.Problem, plan: _core.Plan, moves: int) -> _core.Plan:
        """Take only moves that gain. In so few moves, that does better than annealing."""
        return _core.improve(problem, plan, self._searcher.seed, moves * self._size, self._searcher.stop)

    def _learn_from(self, trials: Sequence[_Trial]) -> None:
        """Take each offer away again. What its search found that needs no offer belongs to the base."""

        def without_offer(trial: _Trial) -> _Trial | None:
            if self._searcher.stop.requested():
                return None
            start = self._repaired(self._problem, trial.plan)
            return replace(trial, plan=self._improved(self._problem, start, _SECOND_MOVES))

        for trial in self._for_each(without_offer, (t for t in trials if t.offer.kind != "stops")):
            if _core.evaluate(self._diagnosis.problem, trial.plan).score.better_than(self._base.score):
                self._set_base(trial.plan)

    def _set_base(self, plan: _core.Plan) -> None:
        self.base_plan, self._base = plan, _core.evaluate(self._diagnosis.problem, plan)

    def _judged(self, offer: Offer, problem: _core.Problem, plan: _core.Plan) -> _Trial:
        return _Trial(offer, plan, self._gain(_core.evaluate(problem, plan)))

    def _gain(self, judged: _core.Evaluation) -> float:
        """Return what the rows gain, less what the others lose."""
        changes = zip(self._points, self._base.served, judged.served, strict=True)
        gains = [points * (after - before) for points, before, after in changes]
        return min(sum(gains), sum(gains[row] for row in self._rows))

    def _confirmed(self, trial: _Trial) -> Ask | None:
        """Judge the plan in the scenario that the user would make."""
        offer = trial.offer.trimmed(self._scenario, _core.evaluate(self._with(trial.offer), trial.plan))
        if offer.amount == 0:
            return None
        scenario = offer.scenario(self._scenario)
        judged = _core.evaluate(problem_of(scenario), trial.plan)
        if judged.violations:
            raise RuntimeError(f"hadr made a plan that is not feasible with {offer}, which is a bug.")
        plan = from_core(scenario, trial.plan)
        return Ask(**vars(offer), gain=self._gain(judged), scenario=scenario, plan=plan)


def _varied(trials: Sequence[_Trial], count: int, per_commodity: int) -> list[_Trial]:
    """Return the best of each kind, then the next best. Whoever cannot get one thing may get another."""
    kinds, commodities = Counter[str](), Counter[str | None]()
    leaders: list[_Trial] = []
    others: list[_Trial] = []
    for trial in sorted(trials, key=lambda trial: -trial.gain):
        offer = trial.offer
        if offer.commodity is None or commodities[offer.commodity] < per_commodity:
            (others if kinds[offer.kind] else leaders).append(trial)
            kinds[offer.kind] += 1
            commodities[offer.commodity] += 1
    return (leaders + others)[:count]
