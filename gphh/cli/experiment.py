"""`gphh experiment`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from gphh.cli.exits import resumable
from gphh.cli.options import (
    ProblemName,
    with_compute,
)
from gphh.cli.progress import meter
from gphh.cli.terminal import plain, print_table

if TYPE_CHECKING:
    from gphh import Compute, Estimate, Experiment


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
    problem: ProblemName = None,
) -> None:
    """Train several set-ups with several seeds at once. Run it again to resume."""
    import gphh
    from gphh.api.problems import Factory
    from gphh.evolve.experiment_file import PLAN_FILE, read_experiment

    factory = Factory(problem)
    if dry_run:
        _print_estimate(gphh.estimate_experiment(file, problem=factory), compute)
        return
    folder, count = out or Path("runs", file.stem), read_experiment(file, factory).runs
    with resumable(folder, (folder / PLAN_FILE).exists, problem), meter() as shown:
        finished = gphh.run_experiment(
            file,
            folder,
            problem=factory,
            compute=compute,
            on_progress=lambda progress: shown.runs(progress, count),
        )
    print_experiment(finished)


def print_experiment(finished: Experiment) -> None:
    from gphh.evolve.run import terms_of

    rows = [
        (name, run.settings.seed, run.champion.size, run.test.mean_a, run.test.mean_b)
        for name, runs in finished.runs.items()
        for run in runs
    ]
    terms = terms_of(next(iter(finished.runs.values()))[0])
    cost = "cost per order" if terms.baseline == "insertion" else "cost"
    print_table(("set-up", "seed", "nodes", cost, terms.baseline or "baseline"), rows)
    if (finished.path / "front.png").exists():
        print(f"The trade-off: {plain(str(finished.path / 'front.png'))}")
    print(f"Saved in {plain(str(finished.path))}")


def _print_estimate(estimates: list[Estimate], compute: Compute) -> None:
    import os
    from datetime import timedelta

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
