"""The formats in which trees leave gphh."""

from collections.abc import Callable, Mapping
from functools import partial

from gphh._support.errors import InputError
from gphh.trees.export_infix import to_infix
from gphh.trees.export_python import to_python
from gphh.trees.export_tree import to_dot, to_svg
from gphh.trees.expression import Tree


def export_trees(trees: Mapping[str, Tree], numbers: Mapping[str, float], format: str) -> str:
    """Named trees and numbers as the text of a file."""
    if format not in _FORMATS:
        raise InputError(f"unknown format {format!r}; choose one of {', '.join(_FORMATS)}")
    return _FORMATS[format](trees, numbers)


def _lines(
    write: Callable[[Tree], str], trees: Mapping[str, Tree], numbers: Mapping[str, float]
) -> str:
    """A line each. A lone tree needs no name."""
    parts = {name: write(tree) for name, tree in trees.items()} | dict(numbers)
    return "".join(f"{f'{name} = ' * (len(parts) > 1)}{part}\n" for name, part in parts.items())


_FORMATS: dict[str, Callable[[Mapping[str, Tree], Mapping[str, float]], str]] = {
    "lisp": partial(_lines, str),
    "infix": partial(_lines, to_infix),
    "python": to_python,
    "dot": to_dot,
    "svg": to_svg,
}
