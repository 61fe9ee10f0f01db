"""The numbers by which plans know the rows of a log, as in `need-7`."""

from collections.abc import Iterable
from itertools import count


def row_numbers(written: Iterable[object], last: int = 0) -> list[int]:
    """Return each row's number, given the cells of `hadr_row`.

    A plan workbook leaves out the rows that were never confirmed, so it notes the numbers of the others.
    A row without a number, or with a copy of another's, takes the next one. In a log that has none, that is
    its position. `last` is the highest number of the rows before these.
    """
    given = [int(cell) if isinstance(cell, int | float) and cell >= last + 1 else 0 for cell in written]
    following, taken, numbers = count(max([last, *given]) + 1), {0}, []
    for number in given:
        numbers.append(next(following) if number in taken else number)
        taken.add(number)
    return numbers
