"""Names what stands between two junctions: the closures on the way that has the fewest."""

import math
from collections.abc import Collection, Iterator
from functools import cached_property

import numpy as np

from hadr.display import words
from hadr.maps.geometry import Ints
from hadr.maps.osm.closures import CLOSING, Closures, shown
from hadr.maps.osm.graph import Graph, Tree
from hadr.maps.osm.network import INSTANT, Network
from hadr.maps.osm.tags import Effect, Sign

_CLOSED = 1e4  # km, as which a closed arc counts: more than any open way round it
_UNFIT = 1e7  # the same for a kind of road that the vehicle can never use
_NAMED = 3


class Obstacles:
    def __init__(self, network: Network, closures: Closures) -> None:
        self._network, self._closures = network, closures
        self._closed = network.closed
        self._warned = network.on_arcs(closures.roads_with([Effect.CAUTION]))
        self._warned |= np.isin(network.nodes, closures.nodes_with([Effect.CAUTION]))[network.head]
        self._trees: dict[tuple[tuple[int, ...], bool], Tree] = {}
        self._cautions: dict[int, list[tuple[str, str]]] = {}

    def between(self, starts: Collection[int], end: int) -> str | None:
        """Say what closes the way from the nearest of `starts` and back. None: no road joins them."""
        outward = self._tree(starts, inward=False)
        if outward.cost[end] == math.inf:
            return None
        there = self._fewest.path(outward, end)
        start = self._network.tail[there[0]] if len(there) else end
        back = self._fewest.path(self._tree([start], inward=True), end)
        way = "way" if self._closed[there].any() else "way back"
        return f"The {way} is closed by {self._listed(np.append(there, back))}."

    def on_shortcut(self, start: int, end: int, km: float) -> str:
        """Name what closes the shortest road between two junctions, if there is one within these km."""
        tree = self._shortest.tree(np.array([start]), km)
        return self._listed(self._shortest.path(tree, end)) if tree.cost[end] < math.inf else ""

    def at(self, arc: int) -> str:
        """Name what closes the road of one arc."""
        return self._listed(np.array([arc]))

    def cautions(self, arcs: Ints) -> list[tuple[str, str]]:
        """Return the warnings on a path: each tag, and the thing that has it."""
        warned = arcs[self._warned[arcs]].tolist()
        for arc in set(warned) - self._cautions.keys():
            self._cautions[arc] = [
                (shown([sign]), name)
                for name, signs, _ in self._things(arc)
                for sign in signs
                if sign.effect is Effect.CAUTION
            ]
        return [caution for arc in warned for caution in self._cautions[arc]]

    @cached_property
    def _fewest(self) -> Graph:
        network = self._network
        return Graph(network, network.km + INSTANT + _CLOSED * self._closed + _UNFIT * ~network.fits)

    @cached_property
    def _shortest(self) -> Graph:
        network = self._network  # of two arcs that are as long, the open one is taken
        return Graph(
            network, np.where(network.fits, network.km * (1 + self._closed / 10) + INSTANT, math.inf)
        )

    def _tree(self, roots: Collection[int], *, inward: bool) -> Tree:
        key = tuple(roots), inward
        if key not in self._trees:
            self._trees[key] = self._fewest.tree(np.array(key[0]), inward=inward)
        return self._trees[key]

    def _listed(self, arcs: Ints) -> str:
        reasons: dict[str, dict[str, None]] = {}
        for arc in arcs[self._closed[arcs]].tolist():
            for name, signs, avoided in self._things(arc):
                why = [shown([sign]) for sign in signs if sign.effect in CLOSING] + ["--avoid"] * avoided
                if why:
                    reasons.setdefault(name, {}).update(dict.fromkeys(why))
        return words.listed((f"{name} ({'; '.join(why)})" for name, why in reasons.items()), _NAMED)

    def _things(self, arc: int) -> Iterator[tuple[str, list[Sign], bool]]:
        """Yield the arc's road, and the point at its end: its name, its signs, and whether it is avoided."""
        network, closures = self._network, self._closures
        road, head = network.road[arc], network.head[arc]
        signs = closures.of_road(road, bool(arc >= network.stretches))
        if signs or network.avoided[arc]:
            yield closures.road_name(road), signs, bool(network.avoided[arc])
        node = int(network.nodes[head])
        if (signs := closures.of_node.get(node, [])) or network.avoided_junctions[head]:
            name = closures.node_name(node, network.roads.at[network.last[arc]])
            yield name, signs, bool(network.avoided_junctions[head])
