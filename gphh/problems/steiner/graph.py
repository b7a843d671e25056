"""A graph in the form that the compiled heuristics read, and their working memory."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Records = NDArray[Any]

OUTSIDE, ROOT = -1, -2  # Links that are no arcs.

# Each edge is two arcs. A tree's arcs point towards its root.
_ARC = np.dtype(
    [
        ("head", np.int64),
        ("edge", np.int64),
        ("twin", np.int64),  # The arc that leads back.
        ("length", np.float64),
        ("tight", np.bool_),  # The ascent has used up its length.
    ],
    align=True,
)
_NODE = np.dtype(
    [
        ("start", np.int64),  # The arcs that leave the node are `arcs[start:stop]`.
        ("stop", np.int64),
        ("link", np.int64),  # The arc to its parent in the tree.
        ("via", np.int64),  # The first arc of its shortest path to the tree,
        ("distance", np.float64),  # and that path's length.
        ("visit", np.int64),  # The last turn of the ascent that reached it.
        ("cut_size", np.int64),
        ("queued", np.bool_),
        ("active", np.bool_),  # A terminal that the ascent has not yet led to another.
    ],
    align=True,
)


class Graph(NamedTuple):
    """The heuristics write to it, so each thread needs its own."""

    nodes: Records
    arcs: Records

    def copy(self) -> "Graph":
        # Copying records field by field takes many times as long.
        return Graph(*(np.frombuffer(bytearray(each.tobytes()), each.dtype) for each in self))


def build_graph(ends: Integers, node_count: int) -> Graph:
    """From the two ends of each edge, which count from 0."""
    tails, heads = ends.ravel(), ends[:, ::-1].ravel()
    order = np.argsort(tails, kind="stable")
    arcs = np.zeros(len(order), _ARC)
    arcs["head"], arcs["edge"] = heads[order], order // 2
    arcs["twin"] = np.argsort(order)[order ^ 1]
    nodes = np.zeros(node_count, _NODE)
    bounds = np.searchsorted(tails[order], np.arange(node_count + 1))
    nodes["start"], nodes["stop"] = bounds[:-1], bounds[1:]
    return Graph(nodes, arcs)
