import random

import pytest

import hadr
from tests.support.checker import check
from tests.support.enumeration import FAIRNESS, best_plan
from tests.support.scenarios import FIELD_WORK, tiny


def test_it_finds_the_best_of_case_1s_two_maxima():
    best = best_plan(hadr.example("case1").to_dict(), step=0.1)
    assert [trip["depart"] for trip in best.plan["trips"]] == pytest.approx([0, 1.7, 4.4])
    assert 59.32 < best.verdict.reliability < 59.3296


@pytest.mark.parametrize("seed", range(10))
def test_no_other_times_on_the_grid_suit_its_cargo_better(seed):
    data, rng = tiny(seed, [name for name in FIELD_WORK if name != "pack"]), random.Random(seed)
    plan, best = best_plan(data)
    for _ in range(20):
        shifts = [rng.choice([-1, 0, 0, 1]) for _ in plan["trips"]]
        trips = [
            trip | {"depart": (round(2 * trip["depart"]) + shift) / 2}
            for trip, shift in zip(plan["trips"], shifts, strict=True)
        ]
        other = check(data, plan | {"trips": trips})
        gain = other.reliability - best.reliability - FAIRNESS * (other.shortfall - best.shortfall)
        assert other.violations or gain < 0.01
