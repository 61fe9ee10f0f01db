"""Each part of the paper that hadr grew from, callable on its own. docs/paper.md maps one to the other.

R. Yousefzadeh, "A Probabilistic Framework for Optimizing Real-time Decisions in Humanitarian Aid Delivery
Systems". The whole method is `hadr.solve(scenario, method="paper")`.
"""

from hadr.model.fitting import fit_travel_time
from hadr.paper.continuation import homotopy, optimize, starting_cargo, starting_times, starting_zeta
from hadr.paper.figures import plot_contours, plot_homotopy
from hadr.paper.formulae import (
    average_load_factor,
    ceiling,
    contributions,
    deficiencies,
    deficiency_causes,
    late_penalty,
    load_factors,
    parallel_dispatches,
    subgradient,
    transfer_probability,
    unsatisfied_demand,
)
from hadr.paper.method import improve_dispatches, tighten_budget
from hadr.paper.network import levels
from hadr.paper.preprocessing import decision_graph, preprocess
from hadr.paper.start import starting_plan

__all__ = [
    "average_load_factor",
    "ceiling",
    "contributions",
    "decision_graph",
    "deficiencies",
    "deficiency_causes",
    "fit_travel_time",
    "homotopy",
    "improve_dispatches",
    "late_penalty",
    "levels",
    "load_factors",
    "optimize",
    "parallel_dispatches",
    "plot_contours",
    "plot_homotopy",
    "preprocess",
    "starting_cargo",
    "starting_plan",
    "starting_times",
    "starting_zeta",
    "subgradient",
    "tighten_budget",
    "transfer_probability",
    "unsatisfied_demand",
]
