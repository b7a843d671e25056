"""Trees made of shortest paths. `line` is scratch with room for all nodes and one more."""

import numpy as np

from gphh._support.jit import lean, step
from gphh._support.signals import heed_signals
from gphh.methods.two_stage.problem import Flags, Floats
from gphh.problems.steiner.graph import OUTSIDE, ROOT, Integers, Records


@lean
def mst_trees(
    nodes: Records, arcs: Records, terminals: Integers, line: Integers, prices: Floats, used: Flags
) -> None:
    """The MST approximation for each row of prices, by Prim's algorithm on the terminals."""
    for row in range(len(prices)):
        heed_signals(row, 100 * len(arcs))
        for arc in arcs:
            arc.length = prices[row, arc.edge]
        grow(nodes, arcs, terminals, line, terminals[0], False)
        for node in nodes:
            if node.link >= 0:
                used[row, arcs[node.link].edge] = True


@step
def grow(
    nodes: Records, arcs: Records, terminals: Integers, line: Integers, root: int, branch: bool
) -> None:
    """Link the nearest terminal to the tree, until all are in it.

    With `branch`, nearness is to any node of the tree, and otherwise to its terminals.
    """
    reach(nodes, arcs, line, root)
    uproot(nodes, root)
    while True:
        nearest, distance = root, np.inf
        for terminal in terminals:
            if nodes[terminal].link == OUTSIDE and nodes[terminal].distance < distance:
                nearest, distance = terminal, nodes[terminal].distance
        if nearest == root:
            return
        joined = join(nodes, arcs, line, nearest)
        _spread(nodes, arcs, line, joined if branch else 1)


@step
def reach(nodes: Records, arcs: Records, line: Integers, root: int) -> None:
    """Find each node's shortest path to the root."""
    for node in nodes:
        node.distance = np.inf
    line[0] = root
    _spread(nodes, arcs, line, 1)


@step
def uproot(nodes: Records, root: int) -> None:
    """Begin a new tree."""
    for node in nodes:
        node.link = OUTSIDE
    nodes[root].link = ROOT


@step
def join(nodes: Records, arcs: Records, line: Integers, at: int) -> int:
    """Add a node's shortest path to the tree. The new nodes go in `line`; returns their number."""
    count = 0
    while nodes[at].link == OUTSIDE:
        nodes[at].link = nodes[at].via
        line[count] = at
        count += 1
        at = arcs[nodes[at].via].head
    return count


@step
def _spread(nodes: Records, arcs: Records, line: Integers, sources: int) -> None:
    """Shorten paths, now that they may also end at the first `sources` nodes in `line`.

    `line` is a circular queue. Few distances change at a time, and a heap would not pay.
    """
    front, back = 0, sources
    for place in range(sources):
        nodes[line[place]].distance = 0.0
        nodes[line[place]].queued = True
    while front != back:
        node = nodes[line[front]]
        node.queued = False
        front = front + 1 if front < len(nodes) else 0
        for index in range(node.start, node.stop):
            arc = arcs[index]
            neighbour, distance = nodes[arc.head], node.distance + arcs[arc.twin].length
            if distance < neighbour.distance:
                neighbour.distance, neighbour.via = distance, arc.twin
                if not neighbour.queued:
                    neighbour.queued = True
                    line[back] = arc.head
                    back = back + 1 if back < len(nodes) else 0
