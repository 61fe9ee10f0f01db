"""What a plan depends on, in words."""

from collections.abc import Sequence

from hadr.analysis.dependencies import Dependency
from hadr.display import words
from hadr.display.language import tr
from hadr.display.names import place_names
from hadr.model.scenario import Scenario


def dependency_name(scenario: Scenario, dependency: Dependency) -> str:
    def shown(name: str) -> str:
        return words.isolated(words.one_line(name))

    names = place_names(scenario)
    if dependency.kind == "road":
        origin, to = dependency.legs[0]
        return tr("the route between {place} and {other}", place=shown(names[origin]), other=shown(names[to]))
    if dependency.kind == "hub":
        return tr("the base at {place}", place=shown(names[dependency.id]))
    if dependency.kind == "vehicle":
        return tr("the vehicle {vehicle}", vehicle=shown(dependency.id))
    return tr("the routes via {word}", word=shown(dependency.id))


def dependency_lines(scenario: Scenario, found: Sequence[Dependency]) -> list[str]:
    named = [f"{dependency_name(scenario, each)} ({words.fixed(each.points, 1)})" for each in found]
    text = tr(
        "The plan depends most on these, with the points that each loss would cost: {things}.",
        things="; ".join(named),
    )
    return [text] if named else []
