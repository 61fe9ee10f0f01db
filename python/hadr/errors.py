"""What is raised for bad input, and rows that know where they came from."""

from collections.abc import Iterable, Mapping
from typing import Any

MOST_FAULTS = 10_000  # that an error lists. Nobody looks for more than one beyond them.


class InputError(ValueError):
    """Input that cannot be used. `faults` has one sentence for each thing that is wrong with it."""

    def __init__(self, faults: Iterable[str] | str) -> None:
        self.faults = [faults] if isinstance(faults, str) else list(faults)
        if len(self.faults) > MOST_FAULTS:
            self.faults[MOST_FAULTS:] = [f"There are more faults. hadr lists the first {MOST_FAULTS:,}."]
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(self.faults)


class InfeasiblePlanError(InputError):
    """A plan that is well formed, but breaks the scenario's rules."""


class Located(dict[str, Any]):
    """A row from a file, which messages name by its `place`, such as "demand.csv, row 7"."""

    __slots__ = ("_places", "place")

    def __init__(self, cells: Any = (), place: str = "", places: Mapping[str, str] | None = None) -> None:
        """`places` is for cells that have a place of their own, as each setting does."""
        super().__init__(cells)
        self.place = place
        self._places = places

    def cell(self, column: str) -> str:
        """Return the place of one cell."""
        return self._places.get(column, self.place) if self._places else self.place
