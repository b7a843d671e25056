"""Which names a tree, a terminal or a number may have."""

import keyword
import re
from collections import Counter
from collections.abc import Iterable

from dataset_gen.model.limits import shown

_NAME = re.compile(r"[^\W\d_]\w{0,79}")


def check_names(names: Iterable[object], what: str) -> None:
    """They become arguments and functions in Python, so they must be distinct identifiers."""
    names = list(names)
    for name in names:
        if not (isinstance(name, str) and _NAME.fullmatch(name) and name.isidentifier()):
            raise ValueError(
                f"{shown(name)} cannot name a {what}; use a letter, then letters, digits and _"
            )
        if keyword.iskeyword(name):
            raise ValueError(f"{name!r} cannot name a {what}, since it is a word of Python")
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"the {what} {name!r} is named twice")
