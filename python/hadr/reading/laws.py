"""Travel times and lateness, from the cells that describe them.

A distribution or a lateness curve from Python is tabulated once. Its cell then holds the table as text, so
that a scenario stays plain data: it pickles, goes to JSON, and never calls the user's function again.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from hadr import limits
from hadr._core import Lateness, TravelTime
from hadr.reading.cells import CellError

_TABLE = "table "
_ESTIMATE = ("best", "likely", "worst")
_OWN_COLUMNS = {"pert": _ESTIMATE, "samples": ("samples",), "chi2": ("df",), "f": ("df", "df2")}
SHAPE_COLUMNS = (*_ESTIMATE, "samples", "df", "df2")
BY_MEAN_AND_SD = ("lognormal", "normal", "gamma", "weibull")
_AGREEMENT = 0.05  # how far a mean or sd that is only informative may be from the true one

Row = Mapping[str, Any]


def is_table(cell: object) -> bool:
    return isinstance(cell, str) and cell.startswith(_TABLE)


def tabulate_distribution(distribution: Any) -> str:
    """Return the cell for anything with a `cdf` method, as SciPy's distributions have."""
    if hasattr(getattr(distribution, "dist", distribution), "pmf") and not hasattr(distribution, "pdf"):
        raise CellError("discrete", "but must be a continuous distribution.")
    return _tabulated(distribution.cdf, lambda cdf: TravelTime.tabulate(cdf).parameters())


def tabulate_lateness(psi: Callable[[float], float]) -> str:
    """Return the cell for a function from hours late to the share of worth that is left."""
    return _tabulated(psi, lambda curve: Lateness.tabulate(curve).table())


def _tabulated(function: Callable[[float], float], tabulate: Callable[[Any], list[float]]) -> str:
    in_function = False

    def watched(hours: float) -> float:
        nonlocal in_function
        in_function = True
        value = float(function(hours))
        in_function = False
        return value

    try:
        return _TABLE + " ".join(map(repr, tabulate(watched)))
    except ValueError as error:
        if in_function:
            raise  # the user's own, which reaches them as it was raised
        raise CellError("a function", f"which cannot be tabulated: {error}.") from None


def checked_table(column: str, cell: str) -> str:
    try:
        _from_table(cell) if column == "distribution" else lateness(cell)
    except ValueError:
        raise CellError(cell, "a table that has been damaged. Make it again from Python.") from None
    return str(cell)


def _numbers(cell: str) -> list[float]:
    return [float(word) for word in cell.removeprefix(_TABLE).split()]


def _from_table(cell: str) -> TravelTime:
    return TravelTime(TravelTime.Family.tabulated, _numbers(cell))


def lateness(cell: float | str) -> Lateness:
    return Lateness.from_table(_numbers(cell)) if isinstance(cell, str) else Lateness(cell)


def travel_time(route: Row) -> TravelTime:
    """Return the law of a `routes` row that has been completed."""
    name, mean = route["distribution"], route["mean"]
    if name in BY_MEAN_AND_SD:
        law: TravelTime = getattr(TravelTime, name)(mean, route["sd"])
        return law
    if name == "rayleigh":
        return TravelTime.rayleigh(mean)
    if name == "chi2":
        return TravelTime.chi2(mean, route["df"] or mean)
    if name == "f":
        return TravelTime.f(mean, route["df"], route["df2"])
    if name == "pert":
        return TravelTime.pert(route["best"], route["likely"], route["worst"])
    return TravelTime.samples(route["samples"]) if name == "samples" else _from_table(name)


def law_key(route: Row) -> tuple[object, ...]:
    """Return what two completed rows share if they have the same law."""
    key = (route["distribution"], route["mean"], route["sd"])
    return key if key[0] in BY_MEAN_AND_SD else (*key, *(route[name] for name in SHAPE_COLUMNS))


def complete(route: dict[str, Any], given: Row, spread: float) -> Iterator[tuple[str, str]]:
    """Fill in a `routes` row's distribution, mean and sd. Yield a column and the reason for each fault."""
    shapes = [column for column in SHAPE_COLUMNS if column in given]
    if shapes and "distribution" not in given:
        implied = [name for name in ("pert", "samples") if shapes[0] in _OWN_COLUMNS[name]]
        route["distribution"] = implied[0] if implied else route["distribution"]
    name = "a table" if is_table(route["distribution"]) else route["distribution"]
    faults = list(_shape_faults(route, name, shapes))
    yield from faults
    if faults:
        return
    if name in BY_MEAN_AND_SD:
        route["sd"] = given.get("sd", spread * route["mean"])
        if route["sd"] > limits.SPREAD * route["mean"]:
            most = f"{limits.SPREAD} times the mean, {route['mean']:g}"
            yield "sd", f"is {route['sd']:g}, but may be at most {most}."
        return
    try:
        law = travel_time(route)
    except ValueError as error:
        yield "distribution", f"is {name}, which these numbers do not make: {error}."
        return
    for column, true in (("mean", law.mean()), ("sd", law.sd())):
        if column in given and not math.isclose(given[column], true, rel_tol=_AGREEMENT, abs_tol=0.01):
            yield column, f"is {given[column]:g}, but this row's {name} makes it {true:.4g}. Leave it empty."
        if column == "sd" or name not in ("rayleigh", "chi2", "f"):
            route[column] = true


def _shape_faults(route: Row, name: str, shapes: list[str]) -> Iterator[tuple[str, str]]:
    own = _OWN_COLUMNS.get(name, ())
    for column in shapes:
        if column not in own:
            yield column, f"is filled in, but the distribution is {name}, which does not use it."
    if name not in ("pert", "samples", "a table") and route["mean"] is None:
        yield "mean", "is empty, but is required. Give it, or best, likely and worst."
    missing = [column for column in own if column not in shapes and name != "chi2"]
    for column in missing:
        yield column, f"is empty, but the distribution {name} needs {', '.join(own)}."
    if name == "pert" and not missing and not route["best"] <= route["likely"] <= route["worst"]:
        ends = f"best ({route['best']:g}) to worst ({route['worst']:g})"
        yield "likely", f"is {route['likely']:g}, but must be from {ends}."
