"""Plans the delivery of disaster relief when travel times are uncertain.

The names below and those of `hadr.paper` are public. Every other module is private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hadr.analysis.batch import batch
    from hadr.analysis.explain import explain
    from hadr.analysis.fit import fit
    from hadr.analysis.frontier import frontier
    from hadr.analysis.simulate import simulate
    from hadr.examples import example
    from hadr.files.conversion import convert
    from hadr.files.plans import read_plan, write_plan
    from hadr.files.scenarios import read
    from hadr.locations import get_cmake_dir, get_include
    from hadr.model.errors import InputError
    from hadr.model.evaluation import Evaluation, evaluate
    from hadr.model.plan import Plan, Shipment, Trip
    from hadr.model.result import Result
    from hadr.model.scenario import Scenario
    from hadr.model.warnings import check
    from hadr.pages.report import report
    from hadr.planning.compiled import compile
    from hadr.planning.replan import replan
    from hadr.planning.solve import Interrupted, solve

__all__ = [
    "Evaluation",
    "InputError",
    "Interrupted",
    "Plan",
    "Result",
    "Scenario",
    "Shipment",
    "Trip",
    "batch",
    "check",
    "compile",
    "convert",
    "evaluate",
    "example",
    "explain",
    "fit",
    "frontier",
    "get_cmake_dir",
    "get_include",
    "read",
    "read_plan",
    "replan",
    "report",
    "simulate",
    "solve",
    "write_plan",
]

# Each name loads on first use, so that `import hadr` costs next to nothing.
_HOMES = {
    "batch": "analysis.batch",
    "explain": "analysis.explain",
    "fit": "analysis.fit",
    "frontier": "analysis.frontier",
    "simulate": "analysis.simulate",
    "example": "examples",
    "read_plan": "files.plans",
    "write_plan": "files.plans",
    "convert": "files.conversion",
    "read": "files.scenarios",
    "get_cmake_dir": "locations",
    "get_include": "locations",
    "InputError": "model.errors",
    "Evaluation": "model.evaluation",
    "evaluate": "model.evaluation",
    "Plan": "model.plan",
    "Shipment": "model.plan",
    "Trip": "model.plan",
    "Result": "model.result",
    "Scenario": "model.scenario",
    "check": "model.warnings",
    "report": "pages.report",
    "compile": "planning.compiled",
    "replan": "planning.replan",
    "Interrupted": "planning.solve",
    "solve": "planning.solve",
}


def __getattr__(name: str) -> object:
    if name == "paper":
        return import_module("hadr.paper")
    if name not in _HOMES:
        raise AttributeError(f"module 'hadr' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"hadr.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "paper"]
