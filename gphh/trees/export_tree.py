"""A heuristic's tree as a Graphviz graph, or drawn as SVG.

Node names come from the parser, so none holds a character that needs escaping.
"""

from gphh.trees.expression import Heuristic, nodes
from gphh.trees.primitives import ARITY, TERMINALS

_LETTER, _PADDING, _GAP, _BOX, _LEVEL = 7.3, 14, 8, 24, 54  # Pixels.


def to_dot(heuristic: Heuristic) -> str:
    names = nodes(heuristic)
    lines = [
        "digraph heuristic {",
        "  ordering=out;",
        '  node [shape=box, style="filled,rounded"];',
    ]
    for index, name in enumerate(names):
        lines.append(f'  n{index} [label="{name}", fillcolor="{_fill(name)}"];')
    for parent, children in enumerate(_children(names)):
        lines += (f"  n{parent} -> n{child};" for child in children)
    return "\n".join([*lines, "}\n"])


def to_svg(heuristic: Heuristic) -> str:
    names = nodes(heuristic)
    children = _children(names)
    widths = [len(name) * _LETTER + _PADDING for name in names]
    xs, ys, width = _layout(children, widths)
    size = f"{width:.0f}", f"{max(ys) + _BOX:.0f}"
    lines = [
        '<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="{}" '.format(*size)
        + 'viewBox="0 0 {} {}" font-family="monospace" font-size="12">'.format(*size),
        '<rect width="100%" height="100%" fill="white"/>',
    ]
    for index, name in enumerate(names):
        x, y, box = xs[index], ys[index], widths[index]
        lines += (
            f'<line x1="{x:.1f}" y1="{y + _BOX / 2}" x2="{xs[child]:.1f}" '
            f'y2="{ys[child] - _BOX / 2}" stroke="#6b7480"/>'
            for child in children[index]
        )
        lines.append(
            f'<rect x="{x - box / 2:.1f}" y="{y - _BOX / 2}" width="{box:.1f}" height="{_BOX}" '
            f'rx="6" fill="{_fill(name)}" stroke="#6b7480"/>'
            f'<text x="{x:.1f}" y="{y + 4}" text-anchor="middle">{name}</text>'
        )
    return "\n".join([*lines, "</svg>\n"])


def _fill(name: str) -> str:
    return "#d6e8f7" if name in ARITY else "#dff2e1" if name in TERMINALS else "#fdf0d5"


def _children(names: tuple[str, ...]) -> list[list[int]]:
    children: list[list[int]] = [[] for _ in names]
    roots: list[int] = []
    for index in reversed(range(len(names))):
        children[index] = [roots.pop() for _ in range(ARITY.get(names[index], 0))]
        roots.append(index)
    return children


def _layout(children: list[list[int]], widths: list[float]) -> tuple[list[float], list[int], float]:
    """The centres of the nodes, and the whole width. Each subtree has a column to itself."""
    spans = [width + _GAP for width in widths]
    for node in reversed(range(len(spans))):
        spans[node] = max(spans[node], sum(spans[child] for child in children[node]))
    xs, ys = [spans[0] / 2 + _GAP] * len(spans), [_BOX] * len(spans)
    for node, below in enumerate(children):
        left = xs[node] - sum(spans[child] for child in below) / 2
        for child in below:
            xs[child], ys[child] = left + spans[child] / 2, ys[node] + _LEVEL
            left += spans[child]
    return xs, ys, spans[0] + 2 * _GAP
