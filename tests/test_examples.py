"""Builds and runs examples/ outside the checkout, against the hadr that is installed."""

import importlib
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import hadr
from tests.test_rounds_in_a_loop import two_rounds

EXAMPLES = Path(__file__).parents[1] / "examples"


def run(*command, folder):
    ran = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return ran


def need_compiler():
    if not shutil.which("cc"):
        pytest.skip("needs a compiler")


def numbers_in(text):
    return [float(number) for number in re.findall(r"-?\d+(?:\.\d+)?", text)]


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    need_compiler()
    folder = tmp_path_factory.mktemp("cpp")
    run("cmake", "-S", EXAMPLES / "cpp", "-B", ".", f"-Dhadr_DIR={hadr.get_cmake_dir()}", folder=folder)
    run("cmake", "--build", ".", folder=folder)
    return folder


def test_the_cpp_program_plans_a_round(programs):
    figures, leaves, *calls = run(programs / "plan_round", folder=programs).stdout.splitlines()
    assert numbers_in(figures) == [100]
    assert len(calls) == 4
    (clinic,) = (line for line in calls if "clinic" in line)
    assert max(numbers_in(leaves) + numbers_in(clinic)) >= 9


def test_the_cpp_program_plans_case_1_and_the_library_prints_nothing(programs):
    ran = run(programs / "plan_case1", folder=programs)
    figures, *trips, simulated = ran.stdout.splitlines()
    assert numbers_in(figures) == pytest.approx([59.3296, 3], abs=1e-3)
    by_vehicle = {line.split()[0]: numbers_in(line) for line in trips}
    assert by_vehicle.keys() == {"plane", "lorry", "truck"}
    assert by_vehicle["lorry"] == pytest.approx([1.713, 300, 0], abs=0.05)
    assert by_vehicle["truck"] == pytest.approx([4.4, 500, 0], abs=0.05)
    mean, standard_error = numbers_in(simulated)
    assert mean == pytest.approx(59.3296, abs=4 * standard_error)
    assert ran.stderr == ""


def test_the_c_header_is_plain_c(tmp_path):
    need_compiler()
    include = Path(hadr.get_include())
    strict = ["-std=c99", "-pedantic-errors", "-fsyntax-only", "-include", "hadr/capi.h"]
    (tmp_path / "main.c").write_text("int main(void) { return HADR_OK; }\n")
    run("cc", *strict, "-I", include, "main.c", folder=tmp_path)


def test_the_pxd_declares_every_call_of_the_c_header():
    header, pxd = Path(hadr.get_include(), "hadr", "capi.h"), Path(hadr.__file__).with_name("capi.pxd")
    in_header, in_pxd = (set(re.findall(r"\b(hadr_\w+)\(", file.read_text())) for file in (header, pxd))
    assert in_pxd - {"hadr_problem_in", "hadr_plan_in"} == in_header > {"hadr_gradient"}


@pytest.fixture(scope="module")
def planner(tmp_path_factory):
    need_compiler()
    folder = shutil.copytree(EXAMPLES / "cython", tmp_path_factory.mktemp("examples") / "cython")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CFLAGS", "-O0 -g0")  # far quicker to compile
        run(sys.executable, "setup.py", "build_ext", "--inplace", folder=folder)
        run(sys.executable, "-c", "import planner", folder=folder)  # it finds the library by itself
        patch.syspath_prepend(folder)
        return importlib.import_module("planner")


def test_cython_searches_on_several_threads(planner, case1):
    compiled = hadr.compile(case1)
    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(lambda seed: planner.search(compiled, seed, 2000), range(4)))
    for plan, reliability in found:
        judged = hadr.evaluate(case1, plan)
        assert judged.feasible
        assert judged.reliability == reliability
    assert max(reliability for _, reliability in found) > 59.3


def test_cython_differentiates(planner, case1, case1_plan):
    def exact(delay):
        trips = [replace(trip, depart=trip.depart + delay) for trip in case1_plan.trips]
        return hadr.evaluate(case1, replace(case1_plan, trips=trips)).reliability

    ((reliability, slope),) = planner.slip(hadr.compile(case1), case1_plan, np.array([0.5]))
    assert reliability == pytest.approx(exact(0.5), abs=1e-5)
    assert slope == pytest.approx((exact(0.5001) - exact(0.4999)) / 0.0002, abs=1e-3)


def test_cython_simulates_and_gets_a_code_for_an_infeasible_plan(planner, case1, case1_plan):
    compiled = hadr.compile(case1)
    mean, standard_error = planner.play(compiled, case1_plan, 20_000, 1)
    assert 0 < standard_error < 0.5
    assert mean == pytest.approx(59.3296, abs=4 * standard_error)
    with pytest.raises(RuntimeError, match="not feasible"):
        planner.play(compiled.replace(stock=compiled.stock / 2), case1_plan, 10, 1)


def test_cython_reads_differentiates_and_simulates_rounds(planner):
    scenario, plan = two_rounds(wait=8.2)
    compiled, exact = hadr.compile(scenario), hadr.evaluate(scenario, plan).reliability
    assert planner.stops(compiled, plan) == [[1, 2], [3, 4]]
    (at_once, later) = planner.slip(compiled, plan, np.array([0, 0.001]))
    assert at_once == pytest.approx([exact, (later[0] - at_once[0]) / 0.001], rel=0.01)
    mean, standard_error = planner.play(compiled, plan, 20_000, 1)
    assert mean == pytest.approx(exact, abs=4 * standard_error)


def test_the_simpy_week_delivers_what_its_plans_expect_and_loses_nothing(tmp_path):
    _, *days = run(sys.executable, EXAMPLES / "simpy" / "week.py", folder=tmp_path).stdout.splitlines()
    day, expected, received, in_store = np.array([numbers_in(line) for line in days]).T
    assert day.tolist() == [1, 2, 3, 4, 5, 6, 7]
    assert received[-1] + in_store[-1] == pytest.approx(62, abs=0.11)  # what landed
    assert received[-1] > 45
    assert expected[-1] == pytest.approx(expected[0], rel=0.2)
