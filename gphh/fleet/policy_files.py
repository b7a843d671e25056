"""Finding the policies that a user names."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TypeAlias

from dataset_gen.files import decode, read_bytes
from gphh._support.errors import InputError
from gphh._support.typography import MAX_TYPED_BYTES
from gphh.fleet.builtin import NAMES, builtin_policy
from gphh.fleet.champion_file import CHAMPION_FILE, read_champion
from gphh.fleet.policy import Policy
from gphh.trees.expression import Heuristic, parse, tidied
from gphh.trees.primitives import TERMINALS

MAX_EXPRESSIONS = 100_000  # In one file.

_BARE = re.compile(r"\s*(\(|[-+.0-9eE]+\s*$)")

PolicyLike: TypeAlias = Policy | Heuristic | str | os.PathLike[str]


def load_policies(policies: PolicyLike | Iterable[PolicyLike]) -> list[Policy]:
    """The policies that one or more descriptions stand for.

    A description is a built-in name, a Lisp expression, a file of expressions (one a line), a
    champion file, a run directory, or a folder of run directories.
    """
    if isinstance(policies, Policy | Heuristic | str | os.PathLike):
        policies = [policies]
    return [policy for each in policies for policy in _resolve(each)]


def load_policy(policy: PolicyLike) -> Policy:
    """Like `load_policies`, for a description that must stand for exactly one."""
    found = _resolve(policy)
    if len(found) > 1:
        raise InputError(f"{policy}: holds {len(found)} policies, where one is needed")
    return found[0]


def _resolve(given: PolicyLike) -> list[Policy]:
    if isinstance(given, Policy):
        return [given]
    if isinstance(given, Heuristic):
        return [Policy(name=str(given), heuristic=given)]
    if isinstance(given, str):
        if builtin := builtin_policy(given):
            return [builtin]
        exists = os.path.lexists(given)  # Unlike Path, this takes a name of any length.
        code = given if exists else tidied(given)
        if code.strip().lower() in TERMINALS or (not exists and _BARE.match(code)):
            return [Policy(name=" ".join(given.split()), heuristic=Heuristic.parse(given))]
        if not exists:
            raise InputError(
                f"{given!r:.80}: no such file or folder, nor an expression such as "
                f"'(+ insertioncost mado)', nor a built-in policy ({', '.join(NAMES)})"
            )
    path = Path(given)
    name = path.resolve().name if path.name in ("", "..") else path.name
    if path.is_dir():
        return _read_folder(path, name)
    # A guess at the code page can spoil only comments.
    text = decode(read_bytes(path, MAX_TYPED_BYTES), path).text
    if text.lstrip().startswith("{"):
        return [read_champion(path, path.resolve().parent.name if name == CHAMPION_FILE else name)]
    return _read_expressions(path, text)


def _read_folder(folder: Path, name: str) -> list[Policy]:
    if (folder / CHAMPION_FILE).exists():
        return [read_champion(folder / CHAMPION_FILE, name)]
    if any(folder.glob("checkpoint*.json")):
        raise InputError(f"{folder}: this run has no champion yet; finish it with `gphh resume`")
    files = [*folder.glob(f"*/{CHAMPION_FILE}"), *folder.glob("*/checkpoint*.json")]
    runs = sorted({file.parent for file in files}, key=lambda run: (len(run.name), run.name))
    if not runs:
        raise InputError(f"{folder}: neither a run directory nor a folder of them")
    return [replace(_read_folder(run, f"{name}/{run.name}")[0], group=name) for run in runs]


def _code_lines(text: str) -> dict[int, str]:
    """By number, the lines that hold more than a comment. It stops one past the limit."""
    codes = (tidied(re.split("[;#]", line, maxsplit=1)[0]) for line in text.split("\n"))
    filled = ((number, code) for number, code in enumerate(codes, start=1) if code.strip())
    return dict(islice(filled, MAX_EXPRESSIONS + 1))


def _read_expressions(path: Path, text: str) -> list[Policy]:
    lines = _code_lines(text)
    if len(lines) > MAX_EXPRESSIONS:
        raise InputError(f"{path}: a file may hold at most {MAX_EXPRESSIONS:,} expressions")
    depths = {number: code.count("(") - code.count(")") for number, code in lines.items()}
    opened = [number for number, depth in depths.items() if depth > 0]
    if opened and sum(depths.values()) == 0:
        raise InputError(
            f"{path}, line {opened[0]}: this expression goes on over more lines; put it on one"
        )
    heuristics = {number: parse(code, f"{path}, line {number}") for number, code in lines.items()}
    if not heuristics:
        raise InputError(f"{path}: holds no expression; write one a line, such as (insertioncost)")
    if len(heuristics) == 1:
        return [Policy(name=path.name, heuristic=heuristics.popitem()[1])]
    return [
        Policy(name=f"{path.name}:{number}", heuristic=heuristic, group=path.name)
        for number, heuristic in heuristics.items()
    ]
