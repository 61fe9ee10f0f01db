"""The vehicles that the new rows are for, and the rows that they already have."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from hadr.display import words
from hadr.errors import InputError
from hadr.maps.geometry import Ints
from hadr.maps.ways import Found
from hadr.model.network import names_of, roams
from hadr.model.problem import ids_of
from hadr.model.scenario import Row, Scenario, network_of, route_table
from hadr.reading.by_columns import holding
from hadr.reading.near import Ids


class Fleet:
    """The vehicles that one `vehicle` cell means. Without a name, they are all those that do not fly."""

    def __init__(self, scenario: Scenario, name: str | None) -> None:
        self._place, self._places = ids_of(scenario, "nodes").index, len(scenario.nodes)
        self.name = _only_type(scenario.vehicles) if name is None else _known(name, scenario.vehicles)
        self.vehicles = [row for row in scenario.vehicles if self.name in names_of(row)]
        if not self.vehicles:
            raise InputError(
                "vehicles has no row that routes could be for. A vehicle with a speed flies, and needs none. "
                "Add a vehicle, or empty the speed of those that do not fly."
            )
        self.bases = sorted({self._place(node) for row in self.vehicles for node in _homes(row, scenario)})
        self._routes, network = route_table(scenario), network_of(scenario)
        self._named = self._routes.column("vehicle")
        self._starts, self._ends = (
            np.array(each[: len(self._routes)], np.int64) for each in (network.origins, network.ends)
        )
        names = {name for row in self.vehicles for name in names_of(row)}
        self.rows = self._rows_for(names)  # as positions in routes

    @property
    def is_tied_to_its_base(self) -> bool:
        """Whether it is one vehicle that can only ever take a route from its base."""
        return all(self.name == row["id"] != row["type"] and not roams(row) for row in self.vehicles)

    def pairs(self, rows: Ints) -> tuple[Ints, Ints]:
        """Return the places at which these rows start, and those at which they end."""
        return self._starts[rows], self._ends[rows]

    def lacking(self, found: Found, avoided: Ints) -> NDArray[np.bool_]:
        """Say of each way whether some vehicle has no row for it, or only rows that are `avoided`.

        A row the other way counts too. A new one would take its place for a vehicle that drives it backwards.
        """

        def is_among(rows: Ints, starts: Ints, ends: Ints) -> NDArray[np.bool_]:
            return np.isin(starts * self._places + ends, self._starts[rows] * self._places + self._ends[rows])

        named = set(self._named)
        bases_by_names: dict[frozenset[str | None], list[int]] = {}  # of those that cannot drive backwards
        for row in self.vehicles:
            bases = bases_by_names.setdefault(frozenset(named.intersection(names_of(row))), [])
            bases += [] if roams(row) else [self._place(row["base"])]
        lacks = np.zeros(len(found.starts), bool)
        for names, bases in bases_by_names.items():
            rows = self._rows_for(names)
            usable, there = rows[~np.isin(rows, avoided)], (found.starts, found.ends)
            backwards = (
                is_among(usable, *there[::-1]) & ~is_among(rows, *there) & ~np.isin(found.starts, bases)
            )
            lacks |= ~is_among(usable, *there) & ~backwards
        if self.is_tied_to_its_base:
            lacks &= np.isin(found.starts, self.bases)
        lacks[list(self._followed(found))] = False
        return lacks

    def _followed(self, found: Found) -> Iterator[int]:
        """Yield the ways whose very line a row follows, as one may that only passes near a closure."""
        rows = (row for row in self._routes.having("polyline") if row["vehicle"] == self.name)
        lines = {(self._place(row["from"]), self._place(row["to"]), row["polyline"]) for row in rows}
        for index, way in enumerate(found.details):
            if (found.starts[index], found.ends[index], way.polyline) in lines:
                yield index

    def _rows_for(self, names: Collection[str | None]) -> Ints:
        return np.fromiter(holding(self._named, names), np.int64)

    def cautions(self) -> Iterator[str]:
        types = sorted({row["type"] or "no type" for row in self.vehicles})
        if self.name is None and len(types) > 1:
            yield f"The new routes are for every type: {words.listed(types)}. To choose one, use --vehicle."
        if flying := [row["id"] for row in self.vehicles if row["speed"]]:
            yield f"Empty the speed of {words.listed(flying)}, or it flies wherever it has no route."


def _only_type(vehicles: Sequence[Row]) -> str | None:
    """Rows that name a type are not taken by a boat that is added later."""
    types = {row["type"] for row in vehicles if not row["speed"]}
    flying = {row["type"] for row in vehicles if row["speed"]}
    return types.pop() if len(types) == 1 and not types & flying else None


def _known(name: str, vehicles: Sequence[Row]) -> str:
    names = dict.fromkeys(row[column] for column in ("type", "id") for row in vehicles if row[column])
    if (found := Ids(names).find(name)) is None:
        hint = Ids(names).hint(name) or f" It has {words.listed(names)}." * bool(names)
        raise InputError(f"--vehicle is {name!r}, which is not an id or a type in vehicles.{hint}")
    return found


def _homes(vehicle: Row, scenario: Scenario) -> set[str]:
    """Return where its trips start. One that may end anywhere has reason to start where there is stock."""
    ends = vehicle["ends_at"] or ()
    if len(ends) == len(scenario.nodes):
        ends = [row["node"] for row in scenario.stock]
    return {vehicle["base"], *ends, *(vehicle["unit_node"] or ())}
