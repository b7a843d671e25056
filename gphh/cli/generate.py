"""`gphh generate`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from gphh.cli.options import (
    with_compute,
)
from gphh.cli.terminal import plain

if TYPE_CHECKING:
    from gphh import Compute


@with_compute
def generate(
    compute: Compute,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the files.")],
    classes: Annotated[
        str, Option("--class", help="Such as 50-20-1, several with commas, mixed, all or varied.")
    ] = "50-20-1",
    count: Annotated[int, Option(help="Scenarios of each class.")] = 10,
    seed: Annotated[int, Option(help="Names the series.")] = 1,
    format: Annotated[str, Option(help="json, or scen for RinSim.")] = "json",
) -> None:
    """Write scenarios from the test stream, which no training meets."""
    import gphh

    paths = gphh.generate_files(classes, count, out, seed=seed, format=format, compute=compute)
    print(f"Wrote {len(paths)} scenario{'s' * (len(paths) > 1)} to {plain(str(out))}")
