"""The objective of a compiled problem, as NumPy, SciPy and NLopt use it."""

import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import nlopt
import numpy as np
import pytest
from scipy import optimize, stats

import hadr
from bench.families import make


@pytest.fixture
def objective(case1, case1_plan):
    return hadr.compile(case1).objective(case1_plan)


def scattered(objective, plans):
    return objective.start * np.random.default_rng(0).uniform(0.8, 1, (plans, len(objective.start)))


def test_the_value_is_minus_the_reliability(case1, objective):
    assert objective(objective.start) == pytest.approx(-59.3296, abs=1e-4)
    for x in scattered(objective, 5):
        assert objective(x) == pytest.approx(-hadr.evaluate(case1, objective.plan(x)).reliability, abs=1e-5)


def test_the_gradient_matches_finite_differences_with_a_law_from_scipy(case1_data, case1_plan):
    case1_data["routes"][1] = {"from": "D", "to": "F", "distribution": stats.fisk(6, scale=2.4)}
    objective = hadr.compile(hadr.Scenario.from_dict(case1_data)).objective(case1_plan)
    x = scattered(objective, 1)[0] + 0.1  # clear of the jump at hour 0
    steps = 1e-5 * np.eye(len(x))
    assert objective.gradient(x) == pytest.approx(
        (objective(x + steps) - objective(x - steps)) / 2e-5, abs=1e-5
    )


@pytest.mark.parametrize("hold_cargo", [False, True])
def test_a_batch_gives_what_each_of_its_rows_does(case1, case1_plan, hold_cargo):
    objective = hadr.compile(case1).objective(case1_plan, hold_cargo=hold_cargo)
    batch = scattered(objective, 40)
    gradients = np.full_like(batch, np.nan)
    assert objective(batch, gradients).tolist() == [objective(x) for x in batch]
    assert gradients.tolist() == [objective.gradient(x).tolist() for x in batch]
    assert objective(batch[:0]).shape == (0,)


def test_a_batch_is_not_copied(objective):
    batch = scattered(objective, 10_000)
    gradients = np.empty_like(batch)
    tracemalloc.start()
    values = objective(batch, gradients)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert values.nbytes <= peak < 2 * values.nbytes


def test_lists_whole_numbers_and_other_layouts_are_converted(objective):
    batch = scattered(objective, 3).round()
    for other in (
        batch.tolist(),
        batch.astype(int),
        batch.astype("f4"),
        batch.astype(">f8"),
        batch.copy("F"),
    ):
        assert objective(other).tolist() == objective(batch).tolist()


@pytest.mark.parametrize(
    ("x", "gradient", "error", "message"),
    [
        (np.zeros(3), None, ValueError, r"shape \(3,\), but must have \(18,\)"),
        (np.zeros((2, 2, 18)), None, ValueError, r"shape \(2, 2, 18\)"),
        (1.0, None, ValueError, r"shape \(\)"),
        (np.full(18, np.nan), None, ValueError, "NaN"),
        ("soon", None, ValueError, "soon"),
        (np.zeros(18), np.zeros(17), ValueError, r"shape \(17,\), but must have that of x"),
        (np.zeros(18), np.zeros(18, "f4"), TypeError, "float64"),
        (np.zeros(18), np.zeros(36)[::2], TypeError, "C-ordered"),
        (np.zeros(18), np.frombuffer(bytes(8 * 18)), ValueError, "not writeable"),
        (*[np.zeros(18)] * 2, ValueError, "share memory"),
    ],
)
def test_an_array_that_does_not_fit_is_refused(objective, x, gradient, error, message):
    with pytest.raises(error, match=message):
        objective(x, gradient)


@pytest.mark.parametrize("method", ["L-BFGS-B", "SLSQP", "TNC", "Nelder-Mead"])
def test_scipy_finds_the_papers_times(case1, case1_plan, method):
    objective = hadr.compile(case1).objective(case1_plan, hold_cargo=True)
    jac = None if method == "Nelder-Mead" else objective.gradient
    found = optimize.minimize(objective, [0, 1.5, 4.2], jac=jac, bounds=objective.bounds, method=method)
    assert found.x == pytest.approx([0, 1.713, 4.4], abs=0.01)
    assert hadr.evaluate(case1, objective.plan(found.x)).reliability == pytest.approx(59.3296, abs=1e-3)


@pytest.mark.parametrize("algorithm", [nlopt.LD_MMA, nlopt.LN_BOBYQA])
def test_nlopt_finds_the_papers_times(case1, case1_plan, algorithm):
    objective = hadr.compile(case1).objective(case1_plan, hold_cargo=True)
    optimiser = nlopt.opt(algorithm, 3)
    optimiser.set_min_objective(objective)
    optimiser.set_lower_bounds(objective.bounds.lb)
    optimiser.set_upper_bounds(objective.bounds.ub)
    optimiser.set_initial_step(0.1)
    optimiser.set_xtol_abs(1e-5)
    assert optimiser.optimize([0, 1.5, 4.2]) == pytest.approx([0, 1.713, 4.4], abs=0.01)


def test_scipy_chooses_times_and_cargo_within_the_constraints(case1_data, case1_plan):
    case1_data["vehicles"][2]["max_weight"] = 150  # less than the stock at its base
    scenario = hadr.Scenario.from_dict(case1_data)
    objective = hadr.compile(scenario).objective(case1_plan)
    limits = {"bounds": objective.bounds, "constraints": objective.constraints}
    found = optimize.minimize(objective, objective.start / 4, jac=objective.gradient, **limits)
    judged = hadr.evaluate(scenario, objective.plan(found.x))
    assert judged.feasible
    assert judged.reliability == pytest.approx(30, abs=0.02)


@pytest.mark.parametrize("family", ["tight", "field"])
def test_every_corner_of_the_bounds_and_constraints_is_a_feasible_plan(family):
    compiled = hadr.compile(hadr.Scenario.from_dict(make(family, 8, 2)))
    objective = compiled.objective(compiled.solve(iterations=300).plan)
    (limits,) = objective.constraints
    assert np.all(limits.A @ objective.start <= limits.ub + 1e-6)
    for direction in np.random.default_rng(0).normal(-0.5, 1, (10, len(objective.start))):
        corner = optimize.milp(direction, bounds=objective.bounds, constraints=limits).x
        assert hadr.evaluate(compiled.scenario, objective.plan(corner)).violations == ()


def test_the_objective_of_an_empty_plan_is_zero(case1):
    objective = hadr.compile(case1).objective(hadr.Plan())
    assert objective(objective.start) == 0
    assert objective.constraints == []


def test_a_plan_that_names_what_is_not_there_is_refused(case1, case1_plan):
    trips = (replace(case1_plan.trips[0], vehicle="boat"), *case1_plan.trips[1:])
    with pytest.raises(hadr.InputError, match="boat"):
        hadr.compile(case1).objective(replace(case1_plan, trips=trips))


def test_an_objective_pickles_and_threads_may_share_it(objective):
    batch = scattered(objective, 8 * 500).reshape(8, 500, -1)
    expected = [objective.gradient(part) for part in batch]
    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(list(pool.map(pickle.loads(pickle.dumps(objective)).gradient, batch)), expected)
