"""A mixed-integer program built column by column, and solved by HiGHS on one thread."""

import math
import time
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Terms = Iterable[tuple[int, float]]  # (row, coefficient)


class Solution(NamedTuple):
    """The columns' values, and the solver's seconds until it found them."""

    seconds: float
    values: NDArray[np.float64]


class Program:
    """Maximise over non-negative columns, with rows that are upper limits."""

    def __init__(self) -> None:
        self._rows: dict[Hashable, int] = {}
        self._limits: list[float] = []
        self._columns: list[tuple[float, float, bool]] = []  # gain, top, whole
        self._entries: list[tuple[float, int, int]] = []  # coefficient, row, column

    def row(self, key: Hashable, limit: float = 0.0) -> int:
        """Return the number of the row with this key. Its first mention sets its limit."""
        if key not in self._rows:
            self._rows[key] = len(self._limits)
            self._limits.append(limit)
        return self._rows[key]

    def column(self, gain: float, terms: Terms, top: float = math.inf, whole: bool = False) -> None:
        """Add a column."""
        self._entries += [(amount, row, len(self._columns)) for row, amount in terms if amount]
        self._columns.append((gain, top, whole))

    def solve(self, seconds: float = math.inf) -> list[Solution]:
        """Return all zeros, each improving solution in turn, and last the solver's answer."""
        found = [Solution(0.0, np.zeros(len(self._columns)))]
        if not self._columns:
            return found
        highs = self._loaded(seconds)
        started = time.perf_counter()

        def keep(values: Any) -> None:
            found.append(Solution(time.perf_counter() - started, np.maximum(values, 0)))

        highs.cbMipImprovingSolution.subscribe(lambda event: keep(event.data_out.mip_solution))
        highs.run()
        feasible = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        keep(highs.getSolution().col_value if feasible else found[-1].values)
        return found

    def _loaded(self, seconds: float) -> Any:
        amounts, rows, columns = zip(*self._entries, strict=True)
        shape = len(self._limits), len(self._columns)
        matrix = sparse.csc_array((amounts, (rows, columns)), shape=shape)
        gains, tops, whole = np.array(self._columns, dtype=float).T.copy()
        highs: Any = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        highs.setOptionValue("time_limit", float(seconds))
        sizes = shape[1], shape[0], matrix.nnz
        layout = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMaximize), 0.0
        column_data = gains, np.zeros(shape[1]), tops
        row_data = np.full(shape[0], -math.inf), np.array(self._limits, dtype=float)
        entries = matrix.indptr, matrix.indices, matrix.data
        highs.passModel(*sizes, *layout, *column_data, *row_data, *entries, whole.astype(np.int32))
        return highs
