"""How much of a search's moves and seconds is used."""

import math
import time

from hadr.planning.parameters import Limits


class Effort:
    """Counts moves if it has a number of them, so that a seed gives one plan, and else reads the clock.

    With both, the clock takes over only if the moves would not be made in time: in its last quarter, or if
    they would take four times as long as is left.
    """

    def __init__(
        self, moves: float = math.inf, seconds: float = math.inf, whole: "Effort | None" = None
    ) -> None:
        self.made = 0
        self._moves, self._seconds, self._whole = moves, seconds, whole
        self._started = time.perf_counter()

    def spend(self, moves: int) -> None:
        self.made += moves
        if self._whole is not None:
            self._whole.spend(moves)

    def used(self) -> float:
        """Return the share that is used, from 0 to 1."""
        if self._moves <= 0 or self._seconds <= 0:
            return 1.0
        timed = self._elapsed() / self._seconds
        return min(1.0, max(self.made / self._moves, timed if self._moves == math.inf else 4 * timed - 3))

    def is_timed(self) -> bool:
        """Return whether only the clock counts, so that a seed need not give one plan."""
        return self._moves == math.inf

    def is_out_of_time(self) -> bool:
        return self._elapsed() >= self._seconds

    def moves_left(self) -> float:
        """Return the moves that are left, or that seem to fit in the time."""
        counted, timed = self._moves - self.made, (self._seconds - self._elapsed()) / self._seconds_per_move()
        return max(0.0, counted if counted < 4 * timed and counted < math.inf else timed)

    def part(self, share: float, most_moves: float = math.inf) -> "Effort":
        """Return a share of what is left. What it spends is spent here too."""
        seconds = self._seconds - self._elapsed()
        if (left := self.moves_left()) == max(0, self._moves - self.made):
            return Effort(min(share * left, most_moves), seconds, self)
        return Effort(seconds=min(share * seconds, most_moves * self._seconds_per_move()), whole=self)

    def reserve(self, seconds: float) -> None:
        """Leave these seconds unused, or a fifth of all."""
        self._seconds -= min(seconds, self._seconds / 5)

    def _elapsed(self) -> float:
        return max(time.perf_counter() - self._started, 1e-9)  # a coarse clock may not have moved yet

    def _seconds_per_move(self) -> float:
        if self._whole is not None:
            return self._whole._seconds_per_move()
        return self._elapsed() / self.made if self.made else Limits.seconds_per_move
