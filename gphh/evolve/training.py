"""Train a champion, from the start or from a checkpoint."""

import logging
import math
import os
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from dataset_gen import generate
from gphh._support.errors import InputError
from gphh._support.fingerprint import fingerprint
from gphh._support.locking import is_vacant, locked
from gphh._support.validation import validate
from gphh.compute import Compute
from gphh.compute.workers import open_workers
from gphh.evolve.archive import extend_archive
from gphh.evolve.breeding import heuristic_from
from gphh.evolve.checkpoint import Checkpoint, Timing
from gphh.evolve.ending import conclude
from gphh.evolve.generation import Generation, run_generation
from gphh.evolve.run import Run, finished_run
from gphh.evolve.run_directory import RunDirectory
from gphh.evolve.schedule import draws, real_days
from gphh.evolve.scoring import Scorer
from gphh.evolve.settings import Settings
from gphh.evolve.steady_state import run_slice
from gphh.fleet.simulation import warm_up
from gphh.fleet.training.cuts import fitted_to
from gphh.fleet.training.days import DaySet, caveat, split_days, stored_days

_LOG = logging.getLogger("gphh")


@dataclass(frozen=True, kw_only=True)
class Progress:
    """How a run stands after a generation, whose checkpoint has been written.

    Attributes:
        path: The run directory.
        done: The generations that are finished, of `generations`.
        relative_cost: The best individual's cost over insertion's; NaN if either was cut short.
    """

    path: Path
    done: int
    generations: int
    relative_cost: float
    simulations_a_second: float


Watcher = Callable[[Progress], None]


def train(
    settings: Settings,
    out: str | os.PathLike[str],
    *,
    compute: Compute | None = None,
    on_progress: Watcher | None = None,
) -> Run:
    """Evolve a champion, test it against insertion, and keep all in the new run directory `out`."""
    directory = RunDirectory(Path(out))
    settings, days = prepare(settings)
    _require_vacant(directory)
    with locked(directory.path):
        _require_vacant(directory)  # Another process may have come and gone meanwhile.
        return _finish(directory, begin(directory, settings, days), compute, on_progress)


def resume(
    run: str | os.PathLike[str],
    *,
    generations: int | None = None,
    compute: Compute | None = None,
    on_progress: Watcher | None = None,
) -> Run:
    """Go on from a run's checkpoint, to the result that it would have had undisturbed.

    `generations` sets a new total, for a finished run too.
    """
    directory = RunDirectory(Path(run))
    directory.require_checkpoint()
    with locked(directory.path):
        checkpoint = reopen(directory)
        if generations is not None and generations != checkpoint.settings.generations:
            checkpoint = _with_generations(checkpoint, generations, directory.path)
            directory.save(checkpoint)
        return _finish(directory, checkpoint, compute, on_progress)


def load_run(run: str | os.PathLike[str]) -> Run:
    """Read a finished run's directory."""
    directory = RunDirectory(Path(run))
    checkpoint = directory.load()
    if checkpoint.ending is None:
        raise InputError(f"{run}: this run is not finished; go on with `gphh resume`")
    return finished_run(directory.path, checkpoint, checkpoint.ending)


def prepare(settings: Settings) -> tuple[Settings, DaySet | None]:
    """Read and split the user's days, or try the classes, so that a fault shows before a write."""
    for scenario_class in () if settings.days.path else settings.scenario_classes:
        generate(scenario_class, settings.seed, stream="training")
    return split_days(settings)


def begin(directory: RunDirectory, settings: Settings, days: DaySet | None) -> Checkpoint:
    checkpoint = Checkpoint(
        settings=settings,
        fingerprint=fingerprint(),
        days_digest=days.digest() if days else "",
        history=[],
        timings=[],
    )
    directory.save(checkpoint)
    if days:
        days.write(directory.days)
        counts = (len(days.days[stream]) for stream in ("training", "validation", "test"))
        _LOG.info("Days: %d for training, %d for validation and %d for the test.", *counts)
        if warning := caveat(settings.days):
            _LOG.warning("%s", warning)
    return checkpoint


def with_days(scorer: Scorer, directory: RunDirectory, checkpoint: Checkpoint) -> Scorer:
    """A scorer that knows the run's own days, and whose cuts suit them."""
    settings = checkpoint.settings
    if not settings.days.path:
        return scorer
    scorer = replace(scorer, days=stored_days(directory.days, settings, checkpoint.days_digest))
    trial = [
        draw
        for stream in ("training", "validation")
        for draw in draws(settings, stream, 0, max(real_days(settings, stream), settings.scenarios))
    ]
    return fitted_to(trial, scorer, settings.rules, settings.route_limit)


def reopen(directory: RunDirectory) -> Checkpoint:
    checkpoint = directory.load(repair=True)
    if checkpoint.ending is None and checkpoint.fingerprint != fingerprint():
        _LOG.warning("%s was begun by another version of gphh; this one goes on.", directory.path)
    return checkpoint


def evolve(
    directory: RunDirectory, checkpoint: Checkpoint, scorer: Scorer, on_progress: Watcher | None
) -> Checkpoint:
    """Run the generations that are left, with a checkpoint after each."""
    settings, scorer = checkpoint.settings, with_days(scorer, directory, checkpoint)
    checkpoint = checkpoint.model_copy(update={"fingerprint": fingerprint()})
    directory.write_settings(checkpoint)
    began = time.perf_counter()
    for number in range(len(checkpoint.history), settings.generations):
        kernel_before = scorer.kernel_seconds
        generation, carried = _generation(checkpoint, number, scorer)
        changes: dict[str, object] = {"history": [*checkpoint.history, generation.statistics]}
        archive = extend_archive(checkpoint.archive, generation.population, settings, scorer)
        if number == settings.generations - 1:
            changes["ending"] = conclude(heuristic_from(generation.best), archive, settings, scorer)
        else:
            changes |= carried | {"archive": archive}
        now = time.perf_counter()
        seconds, began = now - began, now
        kernel = scorer.kernel_seconds - kernel_before
        timing = Timing(generation=number, wall_seconds=seconds, kernel_seconds=kernel)
        checkpoint = checkpoint.model_copy(
            update=changes | {"timings": [*checkpoint.timings, timing]}
        )
        directory.save(checkpoint)
        directory.write_tables(checkpoint)
        if on_progress:
            on_progress(
                Progress(
                    path=directory.path,
                    done=number + 1,
                    generations=settings.generations,
                    relative_cost=generation.statistics.relative_cost or math.nan,
                    simulations_a_second=generation.statistics.simulations / seconds,
                )
            )
    return checkpoint


def publish(directory: RunDirectory, checkpoint: Checkpoint) -> Run:
    """Write the files of a finished run."""
    assert checkpoint.ending is not None
    run = finished_run(directory.path, checkpoint, checkpoint.ending)
    directory.write_tables(checkpoint)
    directory.write_results(run)
    return run


def _generation(
    checkpoint: Checkpoint, number: int, scorer: Scorer
) -> tuple[Generation, dict[str, object]]:
    """A generation, and what the checkpoint must keep for the next."""
    if checkpoint.settings.is_steady:
        generation, search = run_slice(checkpoint.settings, number, checkpoint.search, scorer)
        return generation, {"search": search}
    generation = run_generation(checkpoint.settings, number, checkpoint.parents, scorer)
    return generation, {"parents": generation.population}


def _finish(
    directory: RunDirectory,
    checkpoint: Checkpoint,
    compute: Compute | None,
    on_progress: Watcher | None,
) -> Run:
    if checkpoint.ending is None:
        with open_workers(compute, warm_up=warm_up) as pool:
            checkpoint = evolve(directory, checkpoint, Scorer(pool), on_progress)
    return publish(directory, checkpoint)


def _require_vacant(directory: RunDirectory) -> None:
    if not is_vacant(directory.path):
        hint = ", or go on with `gphh resume`" if directory.has_checkpoint() else ""
        raise InputError(f"{directory.path}: already exists; choose another folder{hint}")


def _with_generations(checkpoint: Checkpoint, generations: int, path: Path) -> Checkpoint:
    changed = checkpoint.settings.model_dump() | {"generations": generations}
    settings = validate(Settings, changed, path)
    done = len(checkpoint.history)
    if generations <= done:
        raise InputError(f"{path}: {done} generations are done; ask for a total of more than that")
    kept = done - (checkpoint.ending is not None)
    if settings.sampling == "incremental" and kept:
        _LOG.warning("Incremental sampling rises over the whole of a run, so this one starts anew.")
        checkpoint, kept = checkpoint.model_copy(update={"search": None, "archive": []}), 0
    history, timings = checkpoint.history[:kept], checkpoint.timings[:kept]
    changes = {"settings": settings, "history": history, "timings": timings, "ending": None}
    return checkpoint.model_copy(update=changes)
