"""Translates the routes into the arrays that the core takes. An array of one cell holds for every row."""

import math
from array import array
from typing import Any

from hadr._core import TravelTime
from hadr.columns import ROUTES
from hadr.model.network import Network
from hadr.reading import laws
from hadr.reading.by_columns import swapped

Shapes = list[TravelTime.Family | TravelTime]

_EMPTY: dict[str, Any] = {  # what the core takes for an empty cell
    "mean": math.nan,
    "sd": math.nan,
    "cost": ROUTES.defaults["cost"],
    "passable": ROUTES.defaults["passable"],
    "cycle": math.nan,
    "opens": -math.inf,
    "closes": math.inf,
    "max_weight": math.inf,
    "max_trips": math.inf,
}


def core_columns(network: Network) -> "tuple[dict[str, array[Any]], Shapes]":
    routes = network.routes
    columns: dict[str, array[Any]] = {"origin": network.origins, "to": network.ends}
    for name, empty in _EMPTY.items():
        cells = routes.cells.cells.get(name, [None])
        columns[name] = cells if isinstance(cells, array) else array("d", swapped(cells, {None: empty}))

    shapes: Shapes = [getattr(TravelTime.Family, name) for name in laws.BY_MEAN_AND_SD]
    numbers: dict[Any, int] = {name: number for number, name in enumerate(laws.BY_MEAN_AND_SD)}
    numbers[None] = numbers[ROUTES.defaults["distribution"]]
    shape = array("i", [numbers.get(name, 0) for name in routes.cells.cells.get("distribution", [None])])
    for index, law in routes.laws.items():
        if id(law) not in numbers:
            numbers[id(law)] = len(shapes)
            shapes.append(law)
        shape[index] = numbers[id(law)]
    return columns | {"shape": shape}, shapes
