"""The objective's tables for rounds with waits and nights, beside the judge."""

import math
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from hadr import _core
from hadr._core import Lateness, TravelTime

SMOOTH = [
    TravelTime.fixed(1.5),
    TravelTime.lognormal(2, 0.6),
    TravelTime.lognormal(0.3, 0.1),
    TravelTime.gamma(1, 0.3),
    TravelTime.normal(2, 0.2),
]
ROUGH = [
    TravelTime.normal(1, 1),
    TravelTime.gamma(1, 1),
    TravelTime.pert(1, 1, 4),
    TravelTime.samples([1, 1, 2, 2, 3.5]),
    TravelTime.samples([1 + (k * 0.377) % 2 for k in range(100)]),
]
LATENESS = [Lateness(0), Lateness(0.3), Lateness(8), Lateness.tabulate(lambda late: max(0, 1 - late / 3))]
DAYS = [{}, {}, *({"drives_from": 6, "drives_until": 12, "night_speed": speed} for speed in (0, 0.4))]


class Round:
    """A trip delivers at each stop. At the last, it also feeds a second trip that is sure to be in time."""

    def __init__(self, laws, waits, deadlines, lateness, **days):
        last = len(laws)
        legs = [*laws, TravelTime.fixed(1)]
        needs = zip([*deadlines, 1000], [*lateness, Lateness(0)], strict=True)
        data = _core.ProblemData(
            nodes=[_core.Node(unloading=0.25, handling=0.125)] * (last + 2),
            commodities=[_core.Commodity()],
            routes=[_core.Route(origin=k, to=k + 1, travel=law, cycle=None) for k, law in enumerate(legs)],
            vehicles=[
                _core.Vehicle(routes=list(range(last)), max_stops=last + 1, **days),
                _core.Vehicle(routes=[last], base=last),
            ],
            stock=[_core.Stock(node=0, commodity=0, quantity=last + 1)],
            demand=[
                _core.Demand(node=node, commodity=0, quantity=1, deadline=due, lateness=late)
                for node, (due, late) in enumerate(needs, 1)
            ],
        )
        self.problem = _core.Problem(data)
        self.stops = [_core.TripStop(k + 1, k, wait) for k, wait in enumerate(waits)]

    def plan(self, departs):
        last = len(self.stops)
        trips = [
            _core.Trip(depart=departs[0], stops=self.stops, end=last),
            _core.Trip(vehicle=1, route=last, depart=departs[1]),
        ]
        return _core.Plan(
            trips, [_core.Shipment(0, k, 1, [0] if k < last else [0, 1]) for k in range(last + 1)]
        )

    def objective(self, departs, zeta=0):
        core, quantities = (
            _core.Objective(self.problem, self.plan(departs), zeta),
            np.ones(len(self.stops) + 1),
        )

        def value_and_slopes(at):
            slopes = np.empty(2)
            return core.value(at, quantities, slopes, quantities.copy()), *slopes

        return value_and_slopes

    def judged(self, departs):
        return _core.evaluate(self.problem, self.plan(departs)).score.reliability


def drawn(seed, laws, lateness=LATENESS):
    """Return a round with waits and deadlines near its arrivals, its departures, and others around them."""
    draw = random.Random(seed)
    legs, waits, deadlines = draw.choices(laws, k=4), [], []
    time = depart = draw.uniform(6.5, 9)
    for leg in legs:
        waits.append(time + leg.mean() + draw.gauss(0, 0.5) if draw.random() < 0.7 else -math.inf)
        time = max(time + leg.mean(), waits[-1]) + 0.25
        deadlines.append(time + draw.gauss(0.2, 0.5))
    planned = np.array([depart, time + 0.3])
    around = [np.abs([draw.gauss(at, hours) for at in planned]) for hours in (0, 1e-3, 0.3, 1, 3, 30)]
    days = draw.choice(DAYS)
    return Round(legs, waits, deadlines, draw.choices(lateness, k=4), **days), planned, around


@pytest.mark.parametrize("laws", [SMOOTH, SMOOTH + ROUGH], ids=["smooth", "any"])
@pytest.mark.parametrize("seed", range(30))
def test_the_objective_follows_the_judge_near_the_plan_and_far_from_it(seed, laws):
    round_, planned, around = drawn(seed, laws)
    objective = round_.objective(planned)
    for departs in around:
        value, *slopes = objective(departs)
        assert value == pytest.approx(round_.judged(departs), abs=2e-5)
        rises = [round_.judged(departs + step) - round_.judged(departs - step) for step in 2e-4 * np.eye(2)]
        assert slopes == pytest.approx(np.array(rises) / 4e-4, abs=0.02)


@pytest.mark.parametrize("zeta", [0.5, 300])
@pytest.mark.parametrize("seed", range(10))
def test_an_eased_objective_is_that_of_a_scenario_with_that_tolerance(seed, zeta):
    (hard, planned, around), (lenient, _, _) = (
        drawn(seed, SMOOTH + ROUGH, [Lateness(own)]) for own in (0, zeta)
    )
    objective = hard.objective(planned, zeta)
    for departs in around:
        assert objective(departs)[0] == pytest.approx(lenient.judged(departs), abs=2e-5)


@pytest.mark.parametrize("seed", range(10))
def test_a_value_depends_neither_on_earlier_calls_nor_on_other_threads(seed):
    round_, planned, around = drawn(seed, SMOOTH)
    alone = [round_.objective(planned)(departs) for departs in around]
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(round_.objective(planned), 2 * around[::-1])) == 2 * alone[::-1]


@pytest.mark.parametrize("planned", [6, 7, 7 + 1e-9, 8])
@pytest.mark.parametrize("later", [TravelTime.fixed(1), TravelTime.gamma(1, 0.3)], ids=["fixed", "random"])
def test_a_trip_that_comes_just_as_its_wait_ends_has_the_slope_of_leaving_earlier(later, planned):
    round_ = Round([TravelTime.fixed(2), later, later], [9, 10, 11], [9, 10, 11], [Lateness(1)] * 3)
    objective = round_.objective([planned, 12])
    assert objective([7, 12])[1] == 0
    assert objective([7, 12])[0] == pytest.approx(round_.judged([5, 12]), abs=1e-5)
    rise = round_.judged([7.002, 12]) - round_.judged([7, 12])
    assert objective([7.001, 12])[1] == pytest.approx(rise / 0.002, abs=0.01)
    assert rise < -0.01


@pytest.mark.parametrize("planned", [6.3, 7])
def test_at_a_kink_from_tied_records_the_slope_is_that_of_leaving_earlier(planned):
    laws = [TravelTime.samples([1, 2, 2, 3]), TravelTime.gamma(1, 0.3)]
    round_ = Round(laws, [9, -math.inf], [100, 10.5], [Lateness(0)] * 2)
    before, at, after = (round_.judged([depart, 11]) for depart in (6.9995, 7, 7.0005))
    assert (at - before) / 5e-4 > (after - at) / 5e-4 + 1
    assert round_.objective([planned, 11])([7, 11])[1] == pytest.approx((at - before) / 5e-4, abs=0.02)
