"""Plays a plan out many times with random travel times."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby, islice
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hadr import _core
from hadr.analysis.closed_loop import Gain, episodes, gain_of, standard_error
from hadr.analysis.what_ifs import Change, changed
from hadr.errors import InputError
from hadr.model.arguments import PlanLike, ScenarioLike, as_plan, as_scenario
from hadr.model.evaluation import judgement, loaded, require_playable
from hadr.model.options import number_option, thread_count, whole_option
from hadr.model.plan import Plan, to_core
from hadr.model.problem import problem_of, routes_of
from hadr.model.scenario import Scenario, clock_of
from hadr.reading import cells
from hadr.workers import interruptible

POLICIES = (*_core.Policy.__members__, "replan")
_RUNS, _RUNS_IN_LOOP = 10_000, 40
_MOST_RUNS = 50_000_000  # each outcome is kept
_PERCENTILES = (5, 10, 25, 50, 75, 90, 95)


@dataclass(frozen=True)
class Simulation:
    """What a plan delivered, in points on the scale of reliability."""

    mean: float
    standard_error: float  # of the mean
    reliability: float  # what the model expects, which is the true mean under `strict`
    runs: int
    policy: str
    shared_risk: bool
    percentiles: Mapping[int, float] = field(repr=False)
    chance_of_nothing: Mapping[str, float] = field(repr=False)  # for each node with demand, the worst first
    outcomes: NDArray[np.float64] = field(repr=False, compare=False)  # of each run
    worst_tenth: float = field(repr=False)  # the mean of the worst tenth of runs
    reliability_as_planned: float | None = field(repr=False)  # without the what-if, if there is one
    violations: tuple[str, ...] = field(repr=False)  # of rules that do not keep the plan from being followed
    replanning: Gain | None = field(default=None, repr=False)  # under the policy `replan`

    @property
    def bad_day(self) -> float:
        """One run in ten delivers this or less."""
        return self.percentiles[10]

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form, which has all but `outcomes`."""
        figures = {name: value for name, value in vars(self).items() if name != "outcomes"}
        percentiles = {str(share): points for share, points in self.percentiles.items()}
        return figures | {
            "percentiles": percentiles,
            "bad_day": self.bad_day,
            "violations": [*self.violations],
            "replanning": self.replanning and self.replanning._asdict(),
        }


def simulate(
    scenario: ScenarioLike,
    plan: PlanLike,
    *,
    runs: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    policy: str = "strict",
    shared_risk: bool = False,
    slower: float | None = None,
    close: str | Iterable[str] = (),
    risk: str | Iterable[str] = (),
    need: float | None = None,
    every: float | None = None,
    iterations: int | None = None,
) -> Simulation:
    """Play a plan out `runs` times, by default 10,000. A seed gives the same result on any number of threads.

    `strict` follows the orders as they are. Under `wait`, the trips of a timetable wait for late cargo
    until the time on their sheets. Under `roll`, missed cargo takes a later trip with room. Under both, a
    vehicle that is back late leaves late. With `shared_risk`, legs that start together on one route, or share
    a `via` word on one day, share their luck.

    Under `replan`, hadr plans again at each piece of news, or `every` so many hours, with `iterations`.
    There are then 40 runs by default, in as many processes as `threads`.

    Four options are what-ifs that nobody knew of when the plan was made. All legs take `slower` times as
    long. The routes with the via words, ids or nodes in `close` are blocked. Each `risk` happens. All need is
    `need` times as much.
    """
    planned_in = as_scenario(scenario)
    plan = loaded(planned_in, as_plan(plan))
    broken = require_playable(planned_in, plan)[1]
    scenario = changed(planned_in, list(_what_ifs(slower, close, risk, need)), is_surprise=True)
    if policy not in POLICIES:
        raise InputError(f"policy is {policy!r}, but must be one of {', '.join(POLICIES)}.")
    seed, threads, gain = whole_option("seed", seed), thread_count(threads), None
    runs = whole_option(
        "runs", (_RUNS_IN_LOOP if policy == "replan" else _RUNS) if runs is None else runs, 1, _MOST_RUNS
    )
    if policy == "replan":
        if shared_risk:
            raise InputError("The policy replan has no shared_risk. Use the setting correlation, or risks.")
        played = episodes(scenario, plan, runs, seed, threads, every, iterations)
        outcomes, gain = np.array([each.replanned for each in played]), gain_of(played)
        nothing = {
            node["id"]: sum(node["id"] not in each.served for each in played) / runs
            for node in scenario.nodes
        }
        mean, error = float(outcomes.mean()), standard_error(outcomes.tolist())
    elif every is not None or iterations is not None:
        raise InputError(f"every and iterations are for the policy replan, but the policy is {policy}.")
    else:
        worlds = _played(scenario, plan, runs, seed, threads, policy, shared_risk)
        outcomes, mean, error = worlds.outcomes, worlds.mean, worlds.standard_error
        nothing = dict(zip((node["id"] for node in scenario.nodes), worlds.nothing, strict=True))

    outcomes.flags.writeable = False
    ranked = np.sort(outcomes)
    in_need = {row["node"] for row in scenario.demand if row["quantity"] > 0}
    return Simulation(
        mean=min(mean, 100.0),
        standard_error=error,
        reliability=_reliability(scenario, plan),
        runs=len(outcomes),
        policy=policy,
        shared_risk=bool(shared_risk),
        percentiles=dict(zip(_PERCENTILES, _percentiles(ranked), strict=True)),
        chance_of_nothing={
            node: p for node, p in sorted(nothing.items(), key=lambda n: -n[1]) if node in in_need
        },
        outcomes=outcomes,
        worst_tenth=min(float(ranked[: -(-len(ranked) // 10)].mean()), 100.0),
        reliability_as_planned=None if scenario is planned_in else _reliability(planned_in, plan),
        violations=tuple(broken),
        replanning=gain,
    )


def _played(
    scenario: Scenario, plan: Plan, runs: int, seed: int, threads: int, policy: str, shared_risk: bool
) -> _core.Simulation:
    problem, core_plan, stop = problem_of(scenario), to_core(scenario, plan), _core.Stop()
    options = _core.SimulationOptions(
        runs=runs,
        seed=seed,
        threads=threads,
        policy=_core.Policy.__members__[policy],
        leg_luck=_leg_luck(scenario, core_plan.trips) if shared_risk else [],
        stock_luck=_stock_luck(scenario),
    )
    return interruptible(lambda: _core.simulate(problem, core_plan, options, stop), stop)


def _reliability(scenario: Scenario, plan: Plan) -> float:
    return min(judgement(scenario, plan).score.reliability, 100.0)


def _what_ifs(
    slower: float | None, close: str | Iterable[str], risk: str | Iterable[str], need: float | None
) -> Iterator[Change]:
    if slower is not None:
        yield Change("slow_routes", None, None, number_option("slower", slower), "slower")
    for name in [close] if isinstance(close, str) else close:
        yield Change("close_routes", name, None, None, "close")
    for name in [risk] if isinstance(risk, str) else risk:
        yield Change("set_chance", name, None, 1, "risk")
    if need is not None:
        yield Change("scale_demand", None, None, number_option("need", need), "need")


def _percentiles(ranked: NDArray[np.float64]) -> list[float]:
    """Return outcomes that really came about: between two lumps of them there may be none."""
    ranks = [-(-share * len(ranked) // 100) - 1 for share in _PERCENTILES]
    return [min(float(points), 100.0) for points in ranked[ranks]]


def _leg_luck(scenario: Scenario, trips: list[_core.Trip]) -> list[int]:
    """Return for the way to each stop the first that it shares a risk with, directly or through others."""
    itinerary = _core.Itinerary(problem_of(scenario), trips)
    ways: list[list[_core.Leg]] = []
    for course in map(itinerary.course, range(len(trips))):
        ways += ([*legs] for _, legs in islice(groupby(course.legs, attrgetter("stop")), len(course.stops)))
    leaders = list(range(len(ways)))

    def leader(index: int) -> int:
        while leaders[index] != index:
            index = leaders[index]
        return index

    first_at: dict[object, int] = {}
    for index, legs in enumerate(ways):
        for risk in (risk for leg in legs for risk in _risks(scenario, leg)):
            ours, theirs = leader(index), leader(first_at.setdefault(risk, index))
            leaders[max(ours, theirs)] = min(ours, theirs)
    return [leader(index) for index in range(len(ways))]


def _stock_luck(scenario: Scenario) -> list[int]:
    """Return for each stock row the first one that is aboard the same trip."""
    first: dict[object, int] = {}
    return [first.setdefault(row["aboard"] or index, index) for index, row in enumerate(scenario.stock)]


def _risks(scenario: Scenario, leg: _core.Leg) -> Iterator[object]:
    minute = round(leg.start * 60)
    yield leg.origin, leg.to, leg.route, minute
    if leg.route == _core.FLIGHT:
        return
    local = clock_of(scenario).moment(minute / 60)
    for word in cells.key(routes_of(scenario)[leg.route]["via"]).split():
        yield word, local.date() if local else minute // (24 * 60)
