"""Which nodes are connected. It shares nothing with the heuristics, whose trees it checks."""

from collections import defaultdict
from collections.abc import Iterable, Sequence


class Components:
    def __init__(self, edges: Iterable[tuple[int, int]]) -> None:
        neighbours = defaultdict(list)
        for u, v in edges:
            neighbours[u].append(v)
            neighbours[v].append(u)
        self._leader: dict[int, int] = {}
        for leader in neighbours:
            waiting = [leader]
            while waiting:
                if (node := waiting.pop()) not in self._leader:
                    self._leader[node] = leader
                    waiting += neighbours[node]

    def apart(self, nodes: Sequence[int]) -> tuple[int, int] | None:
        """Two of the nodes that no path joins, if there are any."""
        for node in nodes[1:]:
            if self._leader.get(node, node) != self._leader.get(nodes[0], nodes[0]):
                return nodes[0], node
        return None
