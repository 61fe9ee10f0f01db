"""Makes travel times longer or shorter, and keeps their shape."""

from numbers import Real
from operator import ne
from types import SimpleNamespace
from typing import Any

from hadr.columns import ROUTES
from hadr.errors import MOST_FAULTS, InputError
from hadr.model.problem import problem_of
from hadr.model.scenario import Row, Scenario, given_tables, route_table
from hadr.reading import laws, whole_columns
from hadr.reading.by_columns import Cells, where
from hadr.reading.cells import CellError


def stretched(route: Row, factor: float) -> dict[str, Any]:
    """Return the cells that make every time on this route `factor` times as long."""
    times = ("mean", "sd", "cycle", "best", "likely", "worst")
    edits = {column: route[column] * factor for column in times if route[column] is not None}
    if route["samples"]:
        edits["samples"] = [hours * factor for hours in route["samples"]]
    if route["distribution"] == "chi2":
        edits["df"] = route["df"] or route["mean"]  # left empty, the shape would follow the new mean
    if laws.is_table(route["distribution"]):
        law = laws.travel_time(route)
        edits["distribution"] = SimpleNamespace(cdf=lambda hours: law.cdf(hours / factor))
    return edits


def with_means(scenario: Scenario, means: Cells) -> Scenario:
    """Return a copy in which each route is stretched to its new mean. The others keep their tables."""
    routes, given = route_table(scenario), given_tables(scenario)[ROUTES.name]
    old, new = routes.column("mean"), _checked(scenario, means)
    if not any(map(ne, old, new)):
        return scenario
    columns = {"mean": new}
    for name in given.cells.keys() & {"sd", "cycle"}:
        lines = zip(given.cells[name], old, new, strict=True)
        columns[name] = [cell * (now / was) if cell and was else cell for cell, was, now in lines]
    edits = {index: _shape(routes[index], given[index], new[index]) for index in routes.laws}
    copy = scenario.replace(routes=given.replace(columns).edited(edits))
    problem_of(copy, like=scenario)
    return copy


def _shape(route: Row, given: Row, mean: float) -> dict[str, Any]:
    """Return the cells of a route that its mean and sd do not give."""
    if mean == route["mean"]:
        return {"mean": given.get("mean")}
    if mean and route["mean"]:
        return stretched(route, mean / route["mean"])
    return {"distribution": None, "sd": 0} | dict.fromkeys(laws.SHAPE_COLUMNS)  # no time has no shape


def _checked(scenario: Scenario, means: Cells) -> Cells:
    others = {kind for kind in set(map(type, means)) if not issubclass(kind, Real)}
    clean, errors = whole_columns.cleaner(ROUTES.by_name["mean"], False).all(means)
    if errors or others or None in clean:
        for index in where(
            cell is None or type(mean) in others for cell, mean in zip(clean, means, strict=True)
        ):
            if len(errors) <= MOST_FAULTS:
                errors.setdefault(index, CellError(means[index], "but must be a number."))
        rows = scenario.routes
        raise InputError(f"routes, row {i + 1} ({rows[i]['id']}): mean {errors[i]}" for i in sorted(errors))
    return clean
