"""The small maps that many tests share. A primary road is driven at 50 km/h."""

from tests.support.extracts import Extract

A, B = (0, 0), (10, 0)
MIDDLE = (5, 0)
DIRECT, ROUND = 10, 50  # km


def one_road(**tags):
    """A road of 10 km, whose middle is the way 2 and has these tags. MIDDLE is the node 3."""
    return Extract().way(A, (4, 0)).way((4, 0), MIDDLE, (6, 0), **tags).way((6, 0), B)


def with_detour(**tags):
    """That road, and another of 50 km."""
    return one_road(**tags).way(A, (0, 20), (10, 20), B, ref="RN 6")


def tags_of(text):
    """Read "bridge=yes + maxweight:hgv=5"."""
    return dict(tag.split("=", 1) for tag in text.split(" + "))


def row_of(drafted, start="A", end="B"):
    (row,) = [
        row for row in drafted.routes if (row["from"], row["to"]) == (start, end) and "detour_for" not in row
    ]
    return row


def km_of(drafted):
    """Return the km from A to B, and back."""
    return row_of(drafted)["x_km"], row_of(drafted, "B", "A")["x_km"]


def said(drafted, *parts):
    """Say whether one note has all these parts."""
    return any(all(part in note for part in parts) for note in drafted.notes)
