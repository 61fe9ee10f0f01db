"""A mixed-integer program built column by column, and solved by HiGHS on one thread."""

import math
from collections.abc import Hashable, Iterable
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Terms = Iterable[tuple[int, float]]  # (row, coefficient)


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

    def solve(self, seconds: float = math.inf) -> NDArray[np.float64]:
        """Return the columns' values in the best solution, or all zeros if none was found."""
        if self._columns:
            highs = self._loaded(seconds)
            highs.run()
            if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
                return np.maximum(highs.getSolution().col_value, 0)
        return np.zeros(len(self._columns))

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
