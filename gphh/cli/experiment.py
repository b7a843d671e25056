"""`gphh experiment`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from gphh.cli.exits import resumable
from gphh.cli.options import (
    with_compute,
)
from gphh.cli.progress import meter
from gphh.cli.terminal import plain, print_table

if TYPE_CHECKING:
    from gphh import Compute, Experiment


@with_compute
def experiment(
    compute: Compute,
    file: Annotated[Path, Argument(help="A TOML file of set-ups and seeds.")],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Its folder.  [default: runs/ and the file's name]")
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Only count the simulations and estimate the time.")
    ] = False,
) -> None:
    """Train several set-ups with several seeds at once. Run it again to resume."""
    import gphh
    from gphh.evolve.experiment_file import PLAN_FILE, read_experiment

    if dry_run:
        _print_estimate(file, compute)
        return
    folder, count = out or Path("runs", file.stem), len(read_experiment(file).runs())
    with resumable(folder, (folder / PLAN_FILE).exists), meter() as shown:
        finished = gphh.run_experiment(
            file, folder, compute=compute, on_progress=lambda progress: shown.runs(progress, count)
        )
    print_experiment(finished)


def print_experiment(finished: Experiment) -> None:
    rows = [
        (name, run.settings.seed, run.champion.heuristic.size, run.test.mean_a, run.test.mean_b)
        for name, runs in finished.runs.items()
        for run in runs
    ]
    print_table(("set-up", "seed", "nodes", "cost per order", "insertion"), rows)
    print(f"Saved in {plain(str(finished.path))}")


def _print_estimate(file: Path, compute: Compute) -> None:
    import os
    from datetime import timedelta

    import gphh

    estimates = gphh.estimate_experiment(file)
    rows = [(each.setup, each.runs, each.simulations, each.core_seconds) for each in estimates]
    runs, simulations, seconds = (sum(column) for column in list(zip(*rows, strict=True))[1:])
    print_table(
        ("set-up", "runs", "simulations (at most)", "core-hours"),
        [
            (name, count, f"{most:,}", f"{time / 3600:.2f}")
            for name, count, most, time in (*rows, ("all", runs, simulations, seconds))
        ],
    )
    cores = compute.workers or os.cpu_count() or 1
    print(f"About {timedelta(seconds=round(seconds / cores))} on {cores} of this machine's cores.")
