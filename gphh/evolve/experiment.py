"""Run many training runs at the same time on one cluster."""

from __future__ import annotations

import math
import os
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from dataset_gen.files import write_atomic
from gphh._support.csvfile import csv_text
from gphh._support.errors import InputError
from gphh._support.locking import is_vacant, locked
from gphh.compute import Compute, Pool
from gphh.compute.workers import open_workers
from gphh.evolve import training
from gphh.evolve.checkpoint import Checkpoint
from gphh.evolve.experiment_file import PLAN_FILE, Plan, plan_text, read_experiment, read_plan
from gphh.evolve.run import Run
from gphh.evolve.run_directory import RunDirectory
from gphh.evolve.schedule import generation_draws
from gphh.evolve.scoring import Scorer, costs
from gphh.evolve.settings import Settings
from gphh.fleet.policy_files import load_policy
from gphh.fleet.simulation import warm_up
from gphh.trees.compiler import compile_tree
from gphh.trees.expression import nodes

if TYPE_CHECKING:
    import pandas as pd

_MOST_AT_ONCE = 100  # Each run in progress holds its population in this process.


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """A finished experiment.

    Attributes:
        path: Its folder.
        runs: For each set-up, its runs in the order of the seeds.
    """

    path: Path
    runs: dict[str, list[Run]]


def run_experiment(
    file: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    compute: Compute | None = None,
    on_progress: training.Watcher | None = None,
) -> Experiment:
    """Train every set-up of a TOML file with every seed, in the folder `out`.

    If that folder holds the same experiment already, it is resumed. `on_progress` is called from
    several threads.
    """
    plan, folder = read_experiment(Path(file)), Path(out)
    for settings in plan.setups.values():
        training.prepare(settings)
    _require_place_for(plan, folder)
    with locked(folder):
        _require_place_for(plan, folder)
        write_atomic(folder / PLAN_FILE, plan_text(plan))
        return _finish(plan, folder, compute, on_progress)


def resume_experiment(
    out: str | os.PathLike[str],
    *,
    compute: Compute | None = None,
    on_progress: training.Watcher | None = None,
) -> Experiment:
    """Finish the experiment in a folder."""
    plan = read_plan(Path(out))
    with locked(Path(out)):
        return _finish(plan, Path(out), compute, on_progress)


def run_path(folder: Path, name: str, seed: int) -> Path:
    return folder / name / f"seed-{seed}"


def _require_place_for(plan: Plan, folder: Path) -> None:
    if not is_vacant(folder) and not ((folder / PLAN_FILE).exists() and read_plan(folder) == plan):
        raise InputError(f"{folder}: holds something other than this experiment; choose another")


def _finish(
    plan: Plan, folder: Path, compute: Compute | None, on_progress: training.Watcher | None
) -> Experiment:
    with open_workers(compute, warm_up=warm_up) as pool:
        checkpoints = _train_together(plan, folder, pool, on_progress)
        references = _references(plan, folder, pool)
    runs: dict[str, list[Run]] = {name: [] for name in plan.setups}
    for (name, seed), checkpoint in checkpoints.items():
        runs[name].append(training.publish(RunDirectory(run_path(folder, name, seed)), checkpoint))
    _write_summary(folder, runs, references)
    return Experiment(path=folder, runs=runs)


def _train_together(
    plan: Plan, folder: Path, pool: Pool, on_progress: training.Watcher | None
) -> dict[tuple[str, int], Checkpoint]:
    """Each run has a thread that only waits for the cluster, so their pauses fill each other."""
    runs = plan.runs()
    unfinished = set(runs)

    def train(key: tuple[str, int], settings: Settings) -> Checkpoint:
        directory = RunDirectory(run_path(folder, *key))
        with locked(directory.path):
            if directory.has_checkpoint():
                checkpoint = training.reopen(directory)
            else:
                checkpoint = training.begin(directory, *training.prepare(settings))
            if checkpoint.ending is None:
                scorer = Scorer(pool, lambda: min(len(unfinished), _MOST_AT_ONCE))
                checkpoint = training.evolve(directory, checkpoint, scorer, on_progress)
        unfinished.discard(key)
        return checkpoint.model_copy(update={"parents": None, "search": None})

    with ThreadPoolExecutor(_MOST_AT_ONCE) as threads:
        try:
            futures = {key: threads.submit(train, key, settings) for key, settings in runs.items()}
            for future in wait(futures.values(), return_when=FIRST_EXCEPTION).done:
                future.result()
        except BaseException:
            pool.cancel()  # The other runs stop too, each at its last checkpoint.
            threads.shutdown(cancel_futures=True)
            raise
    return {key: future.result() for key, future in futures.items()}


def _references(plan: Plan, folder: Path, pool: Pool) -> dict[str, list[pd.DataFrame]]:
    """Each fixed policy against insertion, on the scenarios of the first set-up's runs."""
    import pandas as pd

    first = next(iter(plan.setups))
    curves: dict[str, list[pd.DataFrame]] = {name: [] for name in plan.references}
    for seed in plan.seeds if curves else ():
        directory = RunDirectory(run_path(folder, first, seed))
        checkpoint = directory.load()
        settings = checkpoint.settings
        scorer = training.with_days(Scorer(pool), directory, checkpoint)
        draws = [generation_draws(settings, number) for number in range(settings.generations)]
        numbers = [number for number, some in enumerate(draws) for _ in some]
        means = {}
        for name in {"insertion", *curves}:
            policy = load_policy(name)
            rules = settings.rules.model_copy(
                update={"lateness_weight": policy.rules.lateness_weight}
            )
            program = compile_tree(nodes(policy.heuristic))
            scores = scorer.score([program], [draw for some in draws for draw in some], rules)
            means[name] = pd.Series(costs(scores)[0]).groupby(numbers).mean()
        for name, curve in curves.items():
            relative = (means[name] / means["insertion"]).replace(0.0, math.nan)
            curve.append(relative.rename_axis("generation").reset_index(name="relative_cost"))
    return curves


def _write_summary(
    folder: Path, runs: dict[str, list[Run]], references: dict[str, list[pd.DataFrame]]
) -> None:
    from gphh.analysis.convergence import plot_experiment, save_figure

    columns = ("setup", "seed", "size", "cost", "insertion_cost", "welch_p", "paired_p")
    rows = [
        (
            name,
            run.settings.seed,
            run.champion.heuristic.size,
            test.mean_a,
            test.mean_b,
            test.welch_p,
            test.paired_p,
        )
        for name, some in runs.items()
        for run in some
        for test in [run.test]
    ]
    write_atomic(folder / "summary.csv", csv_text(columns, rows))
    histories = {name: [run.history for run in some] for name, some in runs.items()}
    save_figure(plot_experiment(histories, references), folder / "convergence.png")
