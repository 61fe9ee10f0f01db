"""What a person should check in the new rows: the map's warnings, and lengths that do not fit the places."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from hadr.display import words
from hadr.display.names import place_names
from hadr.maps.fleet import Pair
from hadr.maps.geometry import coordinates, km_between
from hadr.maps.ways import Way, Ways
from hadr.model.scenario import Row, Scenario

_SEVERAL = 3  # times the straight line
_FAR = 5.0  # km. A way that differs by less from the straight line is not worth a look.
_SHORTEST_LINE = 0.01  # km
_LONG_WAYS_NAMED = 3


def long_ways(nodes: Sequence[Row], ways: Mapping[Pair, Way]) -> dict[Pair, float]:
    """Return the ways that are several times as long as the straight line, and how many times."""
    return {
        pair: km / max(line, _SHORTEST_LINE)
        for pair, km, line in _lengths(nodes, ways)
        if km >= _SEVERAL * line and km - line >= _FAR
    }


def doubts(
    scenario: Scenario, source: Ways, ways: Mapping[Pair, Way], long: Mapping[Pair, float]
) -> Iterator[str]:
    by_id = place_names(scenario)
    names = [words.one_line(by_id[node["id"]]) for node in scenario.nodes]
    warned: dict[str, dict[str, None]] = {}
    for tag, thing in (caution for way in ways.values() for caution in way.cautions):
        warned.setdefault(tag, {})[thing] = None
    for tag, things in warned.items():
        yield f"New routes pass {words.listed(things)} ({tag}). Check that the way is open."

    lengths = _lengths(scenario.nodes, ways)
    if long:
        yield (
            f"At least {_SEVERAL} times as long as the straight line: {words.counted(len(long), 'route')}, "
            "marked in the column x_detour. A shorter road may be closed, or missing from the map."
        )
        worst = sorted((length for length in lengths if length[0] in long), key=lambda it: it[2] - it[1])
        named: list[Pair] = []
        for (start, end), km, line in worst:
            if len(named) < _LONG_WAYS_NAMED and not any({start, end} & set(pair) for pair in named):
                named.append((start, end))
                closed = source.on_shortcut(start, end, (km + line) / 2)
                yield (
                    f"{names[start]} to {names[end]} is {words.number(km)} km by road, and "
                    f"{words.number(line)} km in a straight line."
                    + f" A shorter road is closed by {closed}."
                    * bool(closed)
                )
    if short := [
        f"{names[start]} to {names[end]}" for (start, end), km, line in lengths if line - km >= _FAR
    ]:
        yield f"Shorter than the straight line, so check the places and their order: {words.listed(short)}."


def _lengths(nodes: Sequence[Row], ways: Mapping[Pair, Way]) -> list[tuple[Pair, float, float]]:
    """Return each way's km, and those of the straight line, which are NaN without coordinates."""
    at, km = coordinates(nodes), {pair: way.km for pair, way in ways.items() if way.km is not None}
    starts, ends = np.array(list(km), dtype=np.int64).reshape(-1, 2).T
    return list(zip(km, km.values(), km_between(at[starts], at[ends]).tolist(), strict=True))
