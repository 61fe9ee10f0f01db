"""A compiled problem serves wherever a scenario is taken, and a Result wherever a plan is."""

import inspect
import typing
from concurrent.futures import ThreadPoolExecutor

import pandas
import pytest

import hadr
from hadr import paper

QUICK = {"iterations": 50, "threads": 1}
# The other arguments of each function that needs any.
OTHERS = {
    hadr.explain: {"asks": 0},
    hadr.frontier: {"points": 1},
    hadr.preposition: {
        "disasters": [row | {"disaster": "A"} for row in hadr.example("case1").to_dict()["demand"]],
        **QUICK,
    },
    hadr.replan: {"events": [], "now": 1, **QUICK},
    hadr.routes: {"speed": 40},
    hadr.simulate: {"runs": 100},
    hadr.solve: QUICK,
    paper.late_penalty: {"demand": "demand-1", "hours": 1},
    paper.transfer_probability: {"route": "route-1", "hours": 2},
}
WITH_OWN_TESTS = (hadr.compile, hadr.report, paper.plot_contours, paper.plot_homotopy)


def functions_of_a_scenario():
    public = (getattr(module, name) for module in (hadr, paper) for name in module.__all__)
    return [
        each
        for each in filter(inspect.isfunction, public)
        if next(iter(inspect.signature(each).parameters), None) == "scenario"
    ]


def name_of(function):
    return function.__name__


@pytest.fixture(scope="module")
def problem():
    scenario = hadr.example("case1")
    nodes = [row | {"lat": 0, "lon": lon} for lon, row in enumerate(scenario.to_dict()["nodes"])]
    return hadr.compile(scenario.replace(nodes=nodes))


@pytest.fixture(scope="module")
def result(problem):
    return hadr.solve(problem, iterations=200, threads=1)


@pytest.mark.parametrize(
    "function", [f for f in functions_of_a_scenario() if f not in WITH_OWN_TESTS], ids=name_of
)
def test_the_answer_is_that_for_the_scenario_and_the_plan(function, problem, result):
    count = 1 + ("plan" in inspect.signature(function).parameters)
    held, plain = (
        function(*arguments[:count], **OTHERS.get(function, {}))
        for arguments in ((problem, result), (problem.scenario, result.plan))
    )
    assert repr(held) == repr(plain)


@pytest.mark.parametrize("function", functions_of_a_scenario(), ids=name_of)
def test_a_file_name_is_refused_with_the_function_that_reads_it(function, problem):
    parameters = inspect.signature(function).parameters.values()
    others = {each.name: "x.html" for each in parameters if each.default is each.empty}
    with pytest.raises(hadr.InputError, match=r"^scenario is 'x.html'.* hadr.read reads a file"):
        function(**others)
    if "plan" in others:
        with pytest.raises(hadr.InputError, match=r"^plan is 'x.html'.* hadr.read_plan reads a file"):
            function(**others | {"scenario": problem})


def test_the_figures_of_the_paper_are_drawn(problem, result):
    trips = [trip.id for trip in result.plan.trips[1:]]
    assert paper.plot_contours(problem, result, *trips).axes
    assert paper.plot_homotopy(problem, paper.homotopy(problem, result, steps=1), *trips).axes


def test_a_report_has_the_bound_of_its_result_only_for_that_scenario(problem, result, tmp_path):
    def page(*arguments, **options):
        return hadr.report(*arguments, tmp_path / "plan.html", asks=0, **options).read_text("utf-8")

    with_bound = page(problem.scenario, result.plan, upper_bound=result.upper_bound)
    assert page(problem, result) == with_bound != page(problem, result.plan)
    richer = problem.replace(vehicles={"truck": 2})
    assert page(richer, result) == page(richer, result.plan)


def test_files_are_written_and_read_with_a_compiled_problem(problem, result, tmp_path):
    assert hadr.read(hadr.convert(problem, tmp_path / "scenario.json")) == problem.scenario
    sheets = hadr.write_plan(hadr.evaluate(problem, result), tmp_path / "plan.xlsx", scenario=problem)
    assert hadr.read_plan(sheets, problem) == result.plan
    assert hadr.read_plan(hadr.convert(sheets, tmp_path / "plan.json", scenario=problem)) == result.plan


def test_a_log_with_columns_named_scenario_and_plan_is_still_a_log(tmp_path):
    log = pandas.DataFrame([{"time": 1, "event": "hold", "id": "T1", "scenario": "wet", "plan": "B"}])
    assert "hold,T1" in hadr.convert(log, tmp_path / "events.csv").read_text("utf-8")


def test_a_batch_takes_compiled_problems(problem):
    with ThreadPoolExecutor(1) as executor:
        alone, both = (
            hadr.batch(given, iterations=50, executor=executor).rows
            for given in (problem, [problem.scenario, problem.replace(budget=0)])
        )
    assert [row["reliability"] for row in both] == [alone[0]["reliability"], 0]


def test_each_kind_of_answer_can_be_named_in_a_type_hint():
    functions = filter(inspect.isfunction, (getattr(hadr, name) for name in hadr.__all__))
    kinds = {typing.get_type_hints(function)["return"] for function in functions}
    ours = {kind for kind in kinds if kind.__module__.startswith("hadr.")}
    assert len(ours) > 10
    assert [kind for kind in ours if getattr(hadr, kind.__name__, None) is not kind] == []
