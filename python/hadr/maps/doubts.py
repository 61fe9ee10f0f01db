"""What a person should check in the new rows: the map's warnings, and lengths that do not fit the places."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from hadr.display import words
from hadr.display.names import place_names
from hadr.maps.geometry import Floats, coordinates, km_between
from hadr.maps.ways import Found, Ways
from hadr.model.scenario import Row, Scenario

_SEVERAL = 3  # times the straight line
_FAR = 5.0  # km. A way that differs by less from the straight line is not worth a look.
_SHORTEST_LINE = 0.01  # km
_LONG_WAYS_NAMED = 3


def long_ways(nodes: Sequence[Row], ways: Found) -> dict[int, float]:
    """Return, by position, the ways that are several times as long as the straight line, and how many."""
    line = _lines(nodes, ways)
    long = np.flatnonzero((ways.km >= _SEVERAL * line) & (ways.km - line >= _FAR))
    return dict(zip(long.tolist(), (ways.km / np.maximum(line, _SHORTEST_LINE))[long].tolist(), strict=True))


def doubts(scenario: Scenario, source: Ways, ways: Found, long: Mapping[int, float]) -> Iterator[str]:
    by_id = place_names(scenario)
    names = [words.one_line(by_id[node["id"]]) for node in scenario.nodes]
    warned: dict[str, dict[str, None]] = {}
    for tag, thing in (caution for way in ways.details for caution in way.cautions):
        warned.setdefault(tag, {})[thing] = None
    for tag, things in warned.items():
        yield f"New routes pass {words.listed(things)} ({tag}). Check that the way is open."

    lines = _lines(scenario.nodes, ways)
    if long:
        yield (
            f"At least {_SEVERAL} times as long as the straight line: {words.counted(len(long), 'route')}, "
            "marked in the column x_detour. A shorter road may be closed, or missing from the map."
        )
        named: list[tuple[int, int]] = []
        for way in sorted(long, key=(lines - ways.km).__getitem__):
            start, end, km, line = (cells[way].item() for cells in (ways.starts, ways.ends, ways.km, lines))
            if len(named) < _LONG_WAYS_NAMED and not any({start, end} & set(pair) for pair in named):
                named.append((start, end))
                closed = source.on_shortcut(start, end, (km + line) / 2)
                yield (
                    f"{names[start]} to {names[end]} is {words.number(km)} km by road, and "
                    f"{words.number(line)} km in a straight line."
                    + f" A shorter road is closed by {closed}."
                    * bool(closed)
                )
    short = ways.taken(np.flatnonzero(lines - ways.km >= _FAR))
    if pairs := [
        f"{names[start]} to {names[end]}" for start, end in zip(short.starts, short.ends, strict=True)
    ]:
        yield f"Shorter than the straight line, so check the places and their order: {words.listed(pairs)}."


def _lines(nodes: Sequence[Row], ways: Found) -> Floats:
    """Return the km of each way's straight line. They are NaN without coordinates, or km of the way."""
    at, known, lines = coordinates(nodes), ~np.isnan(ways.km), np.full_like(ways.km, np.nan)
    lines[known] = km_between(at[ways.starts[known]], at[ways.ends[known]])
    return lines
