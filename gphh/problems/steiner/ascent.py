"""Trees from dual ascent on the directed cut formulation, which are mostly optimal.

`line` and `order` are scratch with room for all arcs and all nodes, and one more.
"""

import numpy as np

from gphh._support.jit import lean, step
from gphh._support.signals import heed_signals
from gphh.methods.two_stage.problem import Flags, Floats
from gphh.problems.steiner.graph import OUTSIDE, Integers, Records
from gphh.problems.steiner.paths import grow, join, reach, uproot

_ROOTS = 3  # Each gives another tree and another bound.
_PATIENCE = 1.25  # A terminal's turn lasts until its cut is this many times the next smallest.
_FAVOUR = 0.7  # When a tree is grown again, edges among its nodes cost this share of their price.
_ROUNDING = 1 + 1e-9


@lean
def ascent_trees(
    nodes: Records,
    arcs: Records,
    terminals: Integers,
    line: Integers,
    order: Integers,
    prices: Floats,
    used: Flags,
) -> None:
    """For each row of prices, the best tree from a few roots, or the first that meets a bound."""
    roots = _ROOTS if len(terminals) > _ROOTS else len(terminals)
    for row in range(len(prices)):
        heed_signals(row, 1000 * len(arcs))
        price, best = prices[row], np.inf
        for attempt in range(roots):
            root = terminals[attempt * len(terminals) // roots]
            for arc in arcs:
                arc.length, arc.tight = price[arc.edge], False
            bound, count = _ascend(nodes, arcs, terminals, line, order, root)
            _thin_out(nodes, arcs, terminals, line, order[:count], root)
            best = _keep_if_better(nodes, arcs, price, used[row], best)
            if best <= bound * _ROUNDING:
                break
            for arc in arcs:
                outside = nodes[arc.head].link == OUTSIDE
                outside |= nodes[arcs[arc.twin].head].link == OUTSIDE
                arc.length = price[arc.edge] * (1.0 if outside else _FAVOUR)
            grow(nodes, arcs, terminals, line, root, True)
            best = _keep_if_better(nodes, arcs, price, used[row], best)


@step
def _ascend(
    nodes: Records, arcs: Records, terminals: Integers, cut: Integers, order: Integers, root: int
) -> tuple[float, int]:
    """Shorten the arcs around terminals until each has a path of tight arcs to the root.

    Returns a lower bound on any tree, and how many arcs became tight; `order` lists those.
    """
    for node in nodes:
        node.visit = node.cut_size = 0
    for terminal in terminals:
        nodes[terminal].active = True
    bound, count, turn = 0.0, 0, 1
    while True:
        chosen, smallest, runner_up = root, np.inf, np.inf
        for terminal in terminals:
            if nodes[terminal].active and terminal != root:
                if nodes[terminal].cut_size < smallest:
                    chosen, smallest, runner_up = terminal, nodes[terminal].cut_size, smallest
                elif nodes[terminal].cut_size < runner_up:
                    runner_up = nodes[terminal].cut_size
        if chosen == root:
            return bound, count
        turn += 1
        node = nodes[chosen]
        node.visit, size = turn, node.stop - node.start
        for place in range(size):
            cut[place] = node.start + place
        while True:
            size = _widen(nodes, arcs, cut, size, turn)
            if size == 0 or size > _PATIENCE * runner_up:
                break
            shortest = cut[0]
            for place in range(size):
                if arcs[cut[place]].length < arcs[shortest].length:
                    shortest = cut[place]
            rise = arcs[shortest].length
            for place in range(size):
                arcs[cut[place]].length -= rise
            arcs[shortest].tight, order[count] = True, shortest
            bound, count = bound + rise, count + 1
        node.cut_size, node.active = size, size > 0


@step
def _widen(nodes: Records, arcs: Records, cut: Integers, size: int, turn: int) -> int:
    """Move a cut past its tight arcs. Returns its new size, or 0 if it meets an active terminal."""
    place = 0
    while place < size:
        arc = arcs[cut[place]]
        place += 1
        if arc.tight and nodes[arc.head].visit != turn:
            node = nodes[arc.head]
            if node.active:
                return 0
            node.visit = turn
            for index in range(node.start, node.stop):
                cut[size] = index
                size += 1
    kept = 0
    for place in range(size):
        if nodes[arcs[cut[place]].head].visit != turn:
            cut[kept] = cut[place]
            kept += 1
    return kept


@step
def _thin_out(
    nodes: Records, arcs: Records, terminals: Integers, line: Integers, order: Integers, root: int
) -> None:
    """Make a tree of the tight arcs, by doing without each if we can, the latest first."""
    for arc in arcs:
        arc.length = 0.0 if arc.tight else np.inf
    _relink(nodes, arcs, terminals, line, root)
    for place in range(len(order) - 1, -1, -1):
        arc = arcs[order[place]]
        arc.length = np.inf
        in_tree = nodes[arcs[arc.twin].head].link == order[place]
        if in_tree and not _relink(nodes, arcs, terminals, line, root):
            arc.length = 0.0


@step
def _relink(nodes: Records, arcs: Records, terminals: Integers, line: Integers, root: int) -> bool:
    """Replace the tree by the terminals' paths to the root, unless one of them has none."""
    reach(nodes, arcs, line, root)
    for terminal in terminals:
        if nodes[terminal].distance == np.inf:
            return False
    uproot(nodes, root)
    for terminal in terminals:
        join(nodes, arcs, line, terminal)
    return True


@step
def _keep_if_better(
    nodes: Records, arcs: Records, price: Floats, used: Flags, best: float
) -> float:
    cost = 0.0
    for node in nodes:
        if node.link >= 0:
            cost += price[arcs[node.link].edge]
    if cost >= best:
        return best
    for edge in range(len(used)):
        used[edge] = False
    for node in nodes:
        if node.link >= 0:
            used[arcs[node.link].edge] = True
    return cost
