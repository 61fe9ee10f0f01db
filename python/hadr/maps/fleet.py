"""The vehicles that the new rows are for, and the rows that they already have."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from hadr.display import words
from hadr.errors import InputError
from hadr.maps.ways import Way
from hadr.model.network import names_of, roams
from hadr.model.problem import ids_of
from hadr.model.scenario import Row, Scenario
from hadr.reading.near import Ids

Pair = tuple[int, int]  # of places: from and to


class Fleet:
    """The vehicles that one `vehicle` cell means. Without a name, they are all those that do not fly."""

    def __init__(self, scenario: Scenario, name: str | None) -> None:
        self._place = ids_of(scenario, "nodes").index
        self.name = _only_type(scenario.vehicles) if name is None else _known(name, scenario.vehicles)
        self.vehicles = [row for row in scenario.vehicles if self.name in names_of(row)]
        if not self.vehicles:
            raise InputError(
                "vehicles has no row that routes could be for. A vehicle with a speed flies, and needs none. "
                "Add a vehicle, or empty the speed of those that do not fly."
            )
        self.bases = sorted({self._place(node) for row in self.vehicles for node in _homes(row, scenario)})
        self.rows: dict[Pair, list[Row]] = defaultdict(list)
        names = {name for row in self.vehicles for name in names_of(row)}
        for route in scenario.routes:
            if route["vehicle"] in names:
                self.rows[self._place(route["from"]), self._place(route["to"])].append(route)

    @property
    def is_tied_to_its_base(self) -> bool:
        """Whether it is one vehicle that can only ever take a route from its base."""
        return all(self.name == row["id"] != row["type"] and not roams(row) for row in self.vehicles)

    def needs(self, start: int, end: int, is_avoided: Callable[[Row], bool]) -> bool:
        """Say whether some vehicle has no row for this pair, or only rows that are to be avoided.

        A row the other way counts too. A new one would take its place for a vehicle that drives it backwards.
        """
        if self.is_tied_to_its_base and start not in self.bases:
            return False
        forwards, backwards = self.rows.get((start, end), []), self.rows.get((end, start), [])

        def rows_of(vehicle: Row) -> list[Row]:
            needs_forwards = not roams(vehicle) and self._place(vehicle["base"]) == start
            return _applying(forwards, vehicle) or ([] if needs_forwards else _applying(backwards, vehicle))

        return any(all(map(is_avoided, rows_of(vehicle))) for vehicle in self.vehicles)

    def has(self, pair: Pair, way: Way) -> bool:
        """Say whether a row already follows this very line, as one may that only passes near a closure."""
        lines = (row["polyline"] for row in self.rows.get(pair, ()) if row["vehicle"] == self.name)
        return way.polyline is not None and way.polyline in lines

    def cautions(self) -> Iterator[str]:
        types = sorted({row["type"] or "no type" for row in self.vehicles})
        if self.name is None and len(types) > 1:
            yield f"The new routes are for every type: {words.listed(types)}. To choose one, use --vehicle."
        if flying := [row["id"] for row in self.vehicles if row["speed"]]:
            yield f"Empty the speed of {words.listed(flying)}, or it flies wherever it has no route."


def _applying(rows: list[Row], vehicle: Row) -> list[Row]:
    return [row for row in rows if row["vehicle"] in names_of(vehicle)]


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
