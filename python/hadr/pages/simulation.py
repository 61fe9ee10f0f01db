"""A simulation as text for people."""

from hadr.analysis.closed_loop import Gain
from hadr.analysis.simulate import Simulation
from hadr.display.names import place_names, points_of
from hadr.display.words import counted, percent, table
from hadr.model.problem import is_flexible
from hadr.model.scenario import Scenario

_MOST_ROWS = 15
_POLICIES = {
    "strict": "no trip waits",
    "wait": "trips wait for late cargo",
    "roll": "missed cargo takes a later trip",
    "replan": "hadr plans again from the news",
}
_FLEXIBLE = _POLICIES | dict.fromkeys(("strict", "wait"), "each trip follows its orders")


def simulation_text(scenario: Scenario, simulation: Simulation) -> str:
    policies = _FLEXIBLE if is_flexible(scenario) else _POLICIES
    how = policies[simulation.policy] + ", and trips share their risks" * simulation.shared_risk
    percentiles = simulation.percentiles
    lines = [
        f"{counted(simulation.runs, 'run')}, {simulation.policy}: {how}.",
        f"Mean {simulation.mean:.2f} points, with a standard error of {simulation.standard_error:.2f}. "
        f"{'With no replanning, the' if simulation.replanning else 'The'} model expects "
        f"{points_of(scenario, simulation.reliability)}.",
        *_gain(simulation.replanning),
        f"A bad day (one in ten) delivers {simulation.bad_day:.1f} or less. "
        f"Those days deliver {simulation.worst_tenth:.1f} on average.",
        *_what_if(scenario, simulation.reliability_as_planned),
        "",
        *table(
            ["Percentile", *map(str, percentiles)],
            [["Points", *(f"{points:.1f}" for points in percentiles.values())]],
            "<" + ">" * len(percentiles),
        ),
    ]
    names = place_names(scenario)
    rows = [(names[node], percent(chance)) for node, chance in simulation.chance_of_nothing.items()]
    if rows:
        lines += ["", *table(["Destination", "Chance that it gets nothing"], rows[:_MOST_ROWS], "<>")]
    if len(rows) > _MOST_ROWS:
        lines.append(
            f"The other {len(rows) - _MOST_ROWS:,} have a smaller or equal chance. --json lists them."
        )
    return "\n".join(lines)


def _what_if(scenario: Scenario, as_planned: float | None) -> list[str]:
    if as_planned is None:
        return []
    return [f"These figures are for the what-if. Without it, the plan has {points_of(scenario, as_planned)}."]


def _gain(gain: Gain | None) -> list[str]:
    if gain is None:
        return []
    return [
        f"In the same worlds, the first plan delivers {gain.first_plan:.2f}. Replanning gains "
        f"{gain.gain:.2f}, with a standard error of {gain.gain_standard_error:.2f}, in about "
        f"{counted(round(gain.decisions), 'decision')}.",
        f"A plan that is made with hindsight delivers {gain.hindsight:.2f}, which is {gain.gap:.2f} more.",
    ]
