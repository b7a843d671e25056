"""The formats in which a heuristic leaves gphh."""

from collections.abc import Callable

from gphh._support.errors import InputError
from gphh.trees.export_infix import to_infix
from gphh.trees.export_python import to_python
from gphh.trees.export_tree import to_dot, to_svg
from gphh.trees.expression import Heuristic

_FORMATS: dict[str, Callable[[Heuristic], str]] = {
    "lisp": lambda heuristic: f"{heuristic}\n",
    "infix": lambda heuristic: f"{to_infix(heuristic)}\n",
    "python": to_python,
    "dot": to_dot,
    "svg": to_svg,
}


def export(heuristic: Heuristic, format: str = "lisp") -> str:
    """A heuristic as the text of a `lisp`, `infix`, `python`, `dot` or `svg` file."""
    if format not in _FORMATS:
        raise InputError(f"unknown format {format!r}; choose one of {', '.join(_FORMATS)}")
    return _FORMATS[format](heuristic)
