"""A batch's table as text for people."""

from collections.abc import Sequence
from pathlib import Path

from hadr.analysis.batch.batch import Batch
from hadr.display import words
from hadr.model.scenario import Row

_ENDS = 10  # a long table shows this many of its worst cases, and of its best


def batch_text(batch: Batch, table_file: Path) -> str:
    solved = [row for row in batch.rows if row["error"] is None]
    lines = [*_table(solved), ""] if solved else []
    verb = "tested" if solved and solved[0]["upper_bound"] is None else "solved"
    counts = f"{len(solved):,} of {words.counted(len(batch.rows), 'case')} {verb}"
    earlier = f", {batch.resumed:,} in an earlier run" if batch.resumed else ""
    return "\n".join([*lines, f"{counts}{earlier}. The table is {table_file}."])


def failures(batch: Batch) -> list[str]:
    """Return each error once, with the cases that it ended."""
    cases: dict[str, list[str]] = {}
    for row in batch.rows:
        if row["error"] is not None:
            cases.setdefault(row["error"], []).append(f"{row['scenario']}/{row['case']}")
    return [f"{words.listed(names, most=3)}: {error}" for error, names in cases.items()]


def _table(rows: Sequence[Row]) -> list[str]:
    hidden = len(rows) - 2 * _ENDS
    if hidden > 1:
        ranked = sorted(rows, key=lambda row: row["reliability"])
        rows = ranked[:_ENDS] + ranked[-_ENDS:]
    header: tuple[str, ...] = (
        "Scenario",
        "Case",
        "Reliability",
        "Change",
        "Bad day",
        "At most",
        "Cost",
        "Trips",
    )
    header += ("Replanned", "Gain", "Hindsight") * ("replanned" in rows[0])
    lines = words.table(header, map(_cells, rows), "<<".ljust(len(header), ">"))
    if hidden > 1:
        lines.insert(1 + _ENDS, f"({hidden:,} more, between these {_ENDS} worst and {_ENDS} best)")
    return lines


def _cells(row: Row) -> list[str]:
    change = f"{row['change']:+.1f}" if round(row["change"] or 0, 1) else ""
    others = ("" if row[name] is None else f"{row[name]:.1f}" for name in ("bad_day", "upper_bound"))
    figures = [f"{row['reliability']:.1f}", change, *others, words.number(row["cost"])]
    in_loop = (f"{row[name]:.1f}" for name in ("replanned", "gain", "hindsight") if name in row)
    return [row["scenario"], row["case"], *figures, str(row["trips"]), *in_loop]
