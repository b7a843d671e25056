"""A heuristic as a tree, and its Lisp form.

Nothing here recurses, so the depth of a user's expression cannot overflow the stack.
"""

import difflib
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from gphh._support.errors import InputError
from gphh._support.typography import plain_signs
from gphh.trees.primitives import ARITY, TERMINALS

MAX_SIZE = 50_000  # Nodes. The registers of a compiled program are numbered in 16 bits.

_TOKEN = re.compile(r"[()]|[^\s()]+")
_NUMBER = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")

T = TypeVar("T")


@dataclass(frozen=True, repr=False)
class Heuristic:
    """A formula that gives a vehicle's bid for an order.

    Make one with `Heuristic.parse`; `str` gives its Lisp form.
    """

    _nodes: tuple[str, ...]  # In prefix order.

    @classmethod
    def parse(cls, text: str) -> "Heuristic":
        """Read the Lisp form, such as `(+ insertioncost (x 2.0 mado))`."""
        return parse(text, "the expression")

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self._nodes)

    @property
    def depth(self) -> int:
        """The number of levels; a lone terminal has one."""
        return fold(self, lambda _, depths: 1 + max(depths, default=0))

    def __str__(self) -> str:
        words = []
        missing: list[int] = []  # For each open bracket, the arguments still to come.
        for node in self._nodes:
            if node in ARITY:
                words.append(f"({node}")
                missing.append(ARITY[node])
                continue
            still_open = len(missing)
            while missing and missing[-1] == 1:
                missing.pop()
            words.append(node + ")" * (still_open - len(missing)))
            if missing:
                missing[-1] -= 1
        return " ".join(words)

    def __repr__(self) -> str:
        return f"Heuristic.parse({str(self)!r})"


def nodes(heuristic: Heuristic) -> tuple[str, ...]:
    """The names of the nodes, in prefix order."""
    return heuristic._nodes


def fold(heuristic: Heuristic, combine: Callable[[str, Sequence[T]], T]) -> T:
    """Combine each node's name with its children's results, from the leaves up."""
    stack: list[T] = []
    for node in reversed(heuristic._nodes):
        children = [stack.pop() for _ in range(ARITY.get(node, 0))]
        stack.append(combine(node, children))
    return stack[0]


def parse(text: str, source: str) -> Heuristic:
    """Read the Lisp form. An error names `source` and the column."""
    try:
        return Heuristic(_read(tidied(text)))
    except _SyntaxError as error:
        raise InputError(f"{source}, column {error.offset + 1}: {error.cause}") from None


def tidied(text: str) -> str:
    """An expression with plain signs and no quotation marks around it, in the same columns."""
    text = plain_signs(text).replace("×", "x")
    inner = text.strip()
    if len(inner) > 1 and inner[0] == inner[-1] and inner[0] in "\"'`":
        return text.replace(inner, f" {inner[1:-1]} ")
    return text


@dataclass
class _SyntaxError(Exception):
    offset: int
    cause: str


@dataclass
class _Bracket:
    offset: int
    head: str = ""
    arguments: int = 0


def _read(text: str) -> tuple[str, ...]:
    found: list[str] = []
    brackets: list[_Bracket] = []
    for match in _TOKEN.finditer(text):
        token, offset = match.group(), match.start()
        if token == ")":
            if not brackets:
                raise _SyntaxError(offset, "this ')' closes nothing; remove it")
            _check_arguments(brackets.pop())
            continue
        if found and not brackets:
            raise _SyntaxError(offset, "text follows the end of the expression; remove it")
        is_head = bool(brackets) and not brackets[-1].head
        if brackets and not is_head:
            brackets[-1].arguments += 1
        if token == "(":
            if is_head:
                raise _SyntaxError(offset, "a function's name must follow '(', not another '('")
            brackets.append(_Bracket(offset))
            continue
        node = _node(token, offset)
        if is_head:
            brackets[-1].head = node
        elif node in ARITY:
            raise _SyntaxError(offset, f"'{node}' is a function; write ({node} ...)")
        found.append(node)
        if len(found) > MAX_SIZE:
            raise _SyntaxError(offset, f"an expression may have at most {MAX_SIZE:,} nodes")
    if brackets:
        raise _SyntaxError(brackets[-1].offset, "this '(' is never closed; add a ')'")
    if not found:
        raise _SyntaxError(0, "it is empty; write one such as (+ insertioncost mado)")
    return tuple(found)


def _check_arguments(bracket: _Bracket) -> None:
    if not bracket.head:
        raise _SyntaxError(bracket.offset, "these brackets are empty; remove them")
    arity = ARITY.get(bracket.head, 0)
    if bracket.arguments != arity:
        wanted = "1 argument" if arity == 1 else f"{arity or 'no'} arguments"
        cause = f"'{bracket.head}' takes {wanted}, not {bracket.arguments}"
        raise _SyntaxError(bracket.offset, cause)


def _node(token: str, offset: int) -> str:
    name = token.lower()
    if name in ARITY or name in TERMINALS:
        return name
    shown = token if len(token) <= 40 else f"{token[:40]}..."
    if _NUMBER.fullmatch(token):
        if math.isinf(float(token)):
            raise _SyntaxError(offset, f"the number {shown} is too large")
        return repr(float(token))
    if "," in token:
        raise _SyntaxError(offset, f"{shown!r} holds a comma; {_comma_cure(shown)}")
    known = [*ARITY, *TERMINALS]
    guess = ["x"] if name == "*" else difflib.get_close_matches(name[:40], known, n=1)
    cure = f"did you mean '{guess[0]}'?" if guess else f"use a number or one of {' '.join(known)}"
    raise _SyntaxError(offset, f"unknown name {shown!r}; {cure}")


def _comma_cure(token: str) -> str:
    if re.fullmatch(r"[-+]?[0-9]*,[0-9]+([eE][-+]?[0-9]+)?", token):
        return f"write a decimal point, as in {token.replace(',', '.')}, and no thousands separator"
    return "put only spaces between arguments, and only a decimal point in a number"
