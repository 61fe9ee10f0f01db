"""The cheapest paths in a network, by Dijkstra's algorithm."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from hadr.maps.geometry import Floats, Ints
from hadr.maps.osm.network import Network

_GROWTH = 3  # of the cost to which a search goes, each time that it has not gone far enough


class Tree(NamedTuple):
    """The cheapest paths from some junctions, or to them, as far as they were sought."""

    cost: Floats
    towards_root: NDArray[np.int32]
    inward: bool


class Graph:
    def __init__(self, network: Network, cost: Floats) -> None:
        """An arc of infinite cost is left out. Of those between two junctions, the cheapest is kept."""
        tail, head, self._count = network.tail, network.head, len(network.nodes)
        order = np.lexsort((cost, head, tail))
        order = order[cost[order] < math.inf]
        self._keys, cheapest = np.unique(self._key(tail[order], head[order]), return_index=True)
        self._arcs = arcs = order[cheapest]
        cells = tail[arcs].astype(np.int32), head[arcs].astype(np.int32)
        self._outward = csr_array((cost[arcs], cells), shape=(self._count,) * 2)

    @classmethod
    def fastest(cls, network: Network) -> "Graph":
        """Return the graph of the open arcs, whose cost is hours."""
        return cls(network, np.where(network.closed, math.inf, network.hours))

    @cached_property
    def _inward(self) -> Any:
        return self._outward.T.tocsr()

    def components(self) -> NDArray[np.int32]:
        """Return a number for each junction. Two share one if each can be reached from the other."""
        return connected_components(self._outward, connection="strong")[1]

    def tree(self, roots: Ints, limit: float = math.inf, *, inward: bool = False) -> Tree:
        arcs = self._inward if inward else self._outward
        cost, towards_root, _ = dijkstra(
            arcs, indices=roots, limit=limit, return_predecessors=True, min_only=True
        )
        return Tree(cost, towards_root, inward)

    def tree_to(self, root: int, targets: Ints, count: int, guess: float, *, inward: bool = False) -> Tree:
        """Search until `count` of the targets are reached, as they must be. `guess` is a first limit."""
        while True:
            tree = self.tree(np.array([root]), guess, inward=inward)
            if np.isfinite(tree.cost[targets]).sum() >= count:
                return tree
            guess *= _GROWTH

    def path(self, tree: Tree, end: int) -> Ints:
        """Return the arcs between the tree's root and another junction, in the tree's direction."""
        walked = [end]
        while (step := tree.towards_root.item(walked[-1])) >= 0:
            walked.append(step)
        junctions = np.array(walked if tree.inward else walked[::-1])
        arcs: Ints = self._arcs[np.searchsorted(self._keys, self._key(junctions[:-1], junctions[1:]))]
        return arcs

    def _key(self, tail: Ints, head: Ints) -> Ints:
        return tail.astype(np.int64) * self._count + head  # 32 bits would end at 46,341 junctions
