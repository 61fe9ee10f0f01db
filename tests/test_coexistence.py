"""hadr and other solver packages each solve in one process, whichever is loaded first."""

import subprocess
import sys
from importlib.util import find_spec

import pytest

HADR = """
import hadr
case = hadr.example("case1")
for options in ({"iterations": 300}, {"method": "paper"}):  # between them they use Clp and NLopt
    assert abs(hadr.solve(case, threads=1, **options).reliability - 59.3296) < 0.001
"""

# Each maximises 3 x + 2 y with x + y <= 4 and both from 0 to 3. The best is 11, at x = 3 and y = 1.
OTHERS = {
    "highspy": """
import highspy
model = highspy.Highs()
model.silent()
x, y = model.addVariable(0, 3), model.addVariable(0, 3)
model.addConstr(x + y <= 4)
model.maximize(3 * x + 2 * y)
assert abs(model.getObjectiveValue() - 11) < 1e-6
""",
    "ortools": """
from ortools.linear_solver import pywraplp
for backend in ("CLP", "CBC", "GLOP"):
    model = pywraplp.Solver.CreateSolver(backend)
    x, y = model.NumVar(0, 3, "x"), model.NumVar(0, 3, "y")
    model.Add(x + y <= 4)
    model.Maximize(3 * x + 2 * y)
    assert model.Solve() == model.OPTIMAL, backend
    assert abs(model.Objective().Value() - 11) < 1e-6, backend
""",
    "nlopt": """
import nlopt
model = nlopt.opt(nlopt.LN_COBYLA, 2)
model.set_lower_bounds(0)
model.set_upper_bounds(3)
model.add_inequality_constraint(lambda x, _: x[0] + x[1] - 4, 1e-9)
model.set_max_objective(lambda x, _: 3 * x[0] + 2 * x[1])
model.set_xtol_abs(1e-8)
model.optimize([1.0, 1.0])
assert abs(model.last_optimum_value() - 11) < 1e-6
""",
    "scipy": """
import scipy.optimize
assert abs(scipy.optimize.linprog([-3, -2], [[1, 1]], [4], bounds=(0, 3)).fun + 11) < 1e-6
""",
}


@pytest.mark.parametrize("first", ["hadr", "other"])
@pytest.mark.parametrize("package", OTHERS)
def test_both_solve_before_and_after_the_other_is_loaded(package, first):
    if not find_spec(package):
        pytest.skip(f"{package} is not installed")
    one, two = (HADR, OTHERS[package]) if first == "hadr" else (OTHERS[package], HADR)
    ran = subprocess.run([sys.executable, "-c", one + two + one], capture_output=True, text=True, timeout=600)
    assert ran.returncode == 0, ran.stderr
