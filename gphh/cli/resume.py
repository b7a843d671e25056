"""`gphh resume`."""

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

if TYPE_CHECKING:
    from gphh import Compute


@with_compute
def resume(
    compute: Compute,
    run: Annotated[Path, Argument(help="A run directory, or an experiment's folder.")],
    generations: Annotated[
        int | None, Option(help="A new total of generations, for a finished run too.")
    ] = None,
    problem: ProblemName = None,
    accept_changes: Annotated[
        bool, Option("--accept-changes", help="Go on even if the problem now gives other costs.")
    ] = False,
) -> None:
    """Go on with a run or an experiment that was stopped."""
    import gphh
    from gphh.cli.experiment import print_experiment
    from gphh.cli.train import print_run
    from gphh.evolve.experiment_file import PLAN_FILE, read_plan

    if not (run / PLAN_FILE).exists():
        with resumable(run, run.exists, problem), meter() as shown:
            finished = gphh.resume(
                run,
                generations=generations,
                problem=problem,
                accept_changes=accept_changes,
                compute=compute,
                on_progress=shown.generations,
            )
        print_run(finished)
        return
    if generations is not None:
        raise gphh.InputError(f"{run}: is an experiment; --generations applies to one run of it")
    count = read_plan(run).runs
    with resumable(run, run.exists, problem), meter() as shown:
        experiment = gphh.resume_experiment(
            run,
            problem=problem,
            accept_changes=accept_changes,
            compute=compute,
            on_progress=lambda progress: shown.runs(progress, count),
        )
    print_experiment(experiment)
