"""Gives the ways of a ferry what its route relation says: who may board, and how long it takes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hadr.maps.geometry import Ints
from hadr.maps.osm import measures
from hadr.maps.osm.lines import Lines
from hadr.maps.osm.tags import Tags, is_ferry


class Service(NamedTuple):
    """A relation with route=ferry."""

    ways: list[int]
    tags: Tags


def with_services(
    roads: Lines, way: Ints, kind: Ints, kinds: list[Tags], services: Sequence[Service]
) -> tuple[Lines, Ints, Ints, list[Tags]]:
    """Return the roads with a copy of a ferry's way for each service on it. A way's own tags come first."""
    ferries = np.flatnonzero(np.array([is_ferry(tags) for tags in kinds])[kind])
    if not (services and len(ferries)):
        return roads, way, kind, kinds
    lines = roads.only(ferries)
    first, last = lines.ends(np.arange(len(ferries)))
    km = (along := lines.along())[last] - along[first]
    copied: list[int] = []
    tags: list[Tags] = []
    for service in services:
        members = np.flatnonzero(np.isin(way[ferries], service.ways))
        hours = measures.hours(service.tags.get("duration", ""))
        for member in members:
            share = km[member] / km[members].sum() if km[member] else 0
            duration = {"duration": f"{max(1, round(3600 * hours * share))} s"} if hours else {}
            copied.append(ferries[member])
            tags.append({**service.tags, **duration, **kinds[kind[ferries[member]]]})
    others = np.setdiff1d(np.arange(len(way)), copied)
    chosen = np.append(others, np.array(copied, dtype=np.int64))
    return (
        roads.only(chosen),
        way[chosen],
        np.append(kind[others], len(kinds) + np.arange(len(tags))),
        kinds + tags,
    )
