"""What commands with a small result share: the seed, and where and how that result goes."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

from typer import Option

Seed = Annotated[int, Option(min=0, max=2**63 - 1, help="The same seed gives the same result.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else.")]


def print_json(result: Mapping[str, object]) -> None:
    print(json.dumps(result, allow_nan=False))


def require_writable(path: Path | None) -> None:
    """Refuse an output file, if one is named, before the work and not after it."""
    from gphh._support.errors import InputError

    if path is not None and (path.is_dir() or not path.parent.is_dir()):
        raise InputError(f"{path}: cannot be written; name a file in a folder that exists")
