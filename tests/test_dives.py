from collections import Counter

import pytest

import hadr
from bench import families
from hadr import _core
from hadr._core import Bound
from hadr.model.problem import problem_of
from tests.support.scenarios import tiny


def dived(scenario):
    problem = problem_of(scenario)
    bound = Bound(problem)
    assert bound.diver is None
    while not (bound.dives or bound.exhausted):
        assert bound.trips() == []
        bound.tighten(_core.Plan(), 500, _core.Stop())
    return problem, bound


@pytest.fixture(scope="module", params=["tight", "field"])
def relaxed(request):
    return dived(hadr.Scenario.from_dict(families.make(request.param, 24, 2)))


def dispatches(trips):
    return Counter((trip.vehicle, trip.route, round(trip.depart, 4)) for trip in trips)


def loaded(problem, trips):
    evaluation = _core.evaluate(problem, _core.load(problem, trips))
    assert not evaluation.violations
    return evaluation.score.reliability


@pytest.mark.parametrize(("family", "least"), [("region", 65), ("field", 77)])
def test_the_dive_ends_in_feasible_trips_that_load_well(family, least):
    problem, bound = dived(hadr.Scenario.from_dict(families.make(family, 24, 1)))
    assert bound.dives
    assert least < loaded(problem, bound.trips()) <= bound.value


def test_a_diver_gives_one_dive_for_a_seed_however_far_the_bound_has_gone(relaxed):
    _, bound = relaxed
    diver = bound.diver
    first, other = (diver.complete([], 1, seed, _core.Stop()) for seed in (1, 2))
    bound.tighten(_core.Plan(), 5000, _core.Stop())
    again = diver.complete([], 1, 1, _core.Stop())
    assert dispatches(first.trips) == dispatches(again.trips) != dispatches(other.trips)
    assert first.work == again.work > 0


def test_a_dive_keeps_the_trips_that_it_is_given_and_adds_useful_ones(relaxed):
    problem, bound = relaxed
    for seed in range(18):
        given = bound.trips()[seed % 3 :: 3]
        trips = bound.diver.complete(given, 1, seed, _core.Stop()).trips
        assert dispatches(given) <= dispatches(trips), seed
        assert loaded(problem, given) + 10 < loaded(problem, trips) <= bound.value, seed


def test_a_stopped_dive_gives_its_trips_back(relaxed):
    _, bound = relaxed
    given = bound.trips()[::3]
    assert dispatches(bound.diver.complete(given, 1, 0, _core.Stop(0)).trips) == dispatches(given)


def test_dives_keep_every_rule_of_tiny_scenarios():
    made = 0
    for seed in range(70):
        problem, bound = dived(hadr.Scenario.from_dict(tiny(seed)))
        if bound.diver is not None and problem.direct_only():
            made += 1
            trips = bound.diver.complete(bound.trips()[:1], 2, seed, _core.Stop()).trips
            assert loaded(problem, trips) <= bound.value + 1e-6
    assert made > 30
