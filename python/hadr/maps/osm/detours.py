"""Ways around the crossings that a draft depends on most, for a plan or a later replan to use."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator

import numpy as np

from hadr.maps.osm.roads import Roads
from hadr.maps.ways import Found

_LONGEST = 4, 3  # a detour takes at most so many times as long as its route, plus so many hours


def with_detours(
    roads: Roads, found: Found, bases: Collection[int], feared: Iterable[str], count: int
) -> Found:
    """Add ways around the `feared` words, and around the crossings that most ways from a base take."""
    from_bases = (
        way for start, way in zip(found.starts.tolist(), found.details, strict=True) if start in bases
    )
    used = Counter(word for way in from_bases for word in way.via if word in roads.crossings)
    chosen = [
        *(word for name in feared for word in sorted(roads.meant(name))),
        *(word for word, _ in used.most_common(count)),
    ]
    known: set[tuple[int, int, str | None]] = set()
    parts = [found]
    for word in dict.fromkeys(chosen):
        for part in _around(roads, found, word):
            keys = list(
                zip(
                    part.starts.tolist(),
                    part.ends.tolist(),
                    (way.polyline for way in part.details),
                    strict=True,
                )
            )
            parts.append(part.taken(np.flatnonzero([key not in known for key in keys])))
            known.update(keys)
    return Found.joined(parts)


def _around(roads: Roads, found: Found, word: str) -> Iterator[Found]:
    crossing = found.taken(np.flatnonzero([word in way.via for way in found.details]))
    others = roads.without(word) if len(crossing.starts) else roads
    for start in np.unique(crossing.starts).tolist():
        own = crossing.taken(np.flatnonzero(crossing.starts == start))
        ways = others.within(start, own.ends, _LONGEST[0] * own.hours + _LONGEST[1])
        yield Found(
            ways.starts,
            ways.ends,
            ways.hours,
            ways.km,
            [way._replace(detour_for=word) for way in ways.details],
        )
