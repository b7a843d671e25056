"""What commands with a small result share: the seed, and that result as JSON."""

import json
from collections.abc import Mapping
from typing import Annotated

from typer import Option

Seed = Annotated[int, Option(min=0, max=2**63 - 1, help="The same seed gives the same result.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else.")]


def print_json(result: Mapping[str, object]) -> None:
    print(json.dumps(result, allow_nan=False))
