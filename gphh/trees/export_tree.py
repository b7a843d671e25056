"""Trees as a Graphviz graph, or drawn as SVG. Several hang from a node each that names them.

Names are checked to be identifiers, so none holds a character that needs escaping.
"""

from collections.abc import Mapping
from typing import NamedTuple

from gphh.trees.expression import Tree, nodes
from gphh.trees.primitives import ARITY, is_constant, label

_LETTER, _PADDING, _GAP, _BOX, _LEVEL = 7.3, 14, 8, 24, 54  # Pixels.


class _Node(NamedTuple):
    text: str
    fill: str
    arity: int


def to_dot(trees: Mapping[str, Tree], numbers: Mapping[str, float]) -> str:
    shown = _nodes(trees, numbers)
    lines = [
        "digraph heuristic {",
        "  ordering=out;",
        '  node [shape=box, style="filled,rounded"];',
    ]
    for index, node in enumerate(shown):
        lines.append(f'  n{index} [label="{node.text}", fillcolor="{node.fill}"];')
    for parent, children in enumerate(_children(shown)[0]):
        lines += (f"  n{parent} -> n{child};" for child in children)
    return "\n".join([*lines, "}\n"])


def to_svg(trees: Mapping[str, Tree], numbers: Mapping[str, float]) -> str:
    shown = _nodes(trees, numbers)
    children, roots = _children(shown)
    widths = [len(node.text) * _LETTER + _PADDING for node in shown]
    xs, ys, width = _layout(children, roots, widths)
    size = f"{width:.0f}", f"{max(ys) + _BOX:.0f}"
    lines = [
        '<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="{}" '.format(*size)
        + 'viewBox="0 0 {} {}" font-family="monospace" font-size="12">'.format(*size),
        '<rect width="100%" height="100%" fill="white"/>',
    ]
    for index, node in enumerate(shown):
        x, y, box = xs[index], ys[index], widths[index]
        lines += (
            f'<line x1="{x:.1f}" y1="{y + _BOX / 2}" x2="{xs[child]:.1f}" '
            f'y2="{ys[child] - _BOX / 2}" stroke="#6b7480"/>'
            for child in children[index]
        )
        lines.append(
            f'<rect x="{x - box / 2:.1f}" y="{y - _BOX / 2}" width="{box:.1f}" height="{_BOX}" '
            f'rx="6" fill="{node.fill}" stroke="#6b7480"/>'
            f'<text x="{x:.1f}" y="{y + 4}" text-anchor="middle">{node.text}</text>'
        )
    return "\n".join([*lines, "</svg>\n"])


def _nodes(trees: Mapping[str, Tree], numbers: Mapping[str, float]) -> list[_Node]:
    """In prefix order, one tree after another."""
    parts = {name: nodes(tree) for name, tree in trees.items()}
    parts |= {name: (repr(value),) for name, value in numbers.items()}
    shown = []
    for name, part in parts.items():
        shown += [_Node(name, "white", 1)] * (len(parts) > 1)
        shown += (_Node(label(node), _fill(node), ARITY.get(node, 0)) for node in part)
    return shown


def _fill(name: str) -> str:
    return "#d6e8f7" if name in ARITY else "#fdf0d5" if is_constant(name) else "#dff2e1"


def _children(shown: list[_Node]) -> tuple[list[list[int]], list[int]]:
    """Each node's children, and the roots."""
    children: list[list[int]] = [[] for _ in shown]
    roots: list[int] = []
    for index in reversed(range(len(shown))):
        children[index] = [roots.pop() for _ in range(shown[index].arity)]
        roots.append(index)
    return children, roots[::-1]


def _layout(
    children: list[list[int]], roots: list[int], widths: list[float]
) -> tuple[list[float], list[int], float]:
    """The centres of the nodes, and the whole width. Each subtree has a column to itself."""
    spans = [width + _GAP for width in widths]
    for node in reversed(range(len(spans))):
        spans[node] = max(spans[node], sum(spans[child] for child in children[node]))
    xs, ys, width = [0.0] * len(spans), [_BOX] * len(spans), float(_GAP)
    for root in roots:
        xs[root], width = width + spans[root] / 2, width + spans[root] + _GAP
    for node, below in enumerate(children):
        left = xs[node] - sum(spans[child] for child in below) / 2
        for child in below:
            xs[child], ys[child] = left + spans[child] / 2, ys[node] + _LEVEL
            left += spans[child]
    return xs, ys, width
