"""Train a champion, from the start or from a checkpoint."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from gphh._support.errors import InputError
from gphh._support.fingerprint import fingerprint
from gphh._support.locking import is_vacant, locked
from gphh.compute import Compute
from gphh.compute.workers import open_workers
from gphh.evolve.archive import extend_archive
from gphh.evolve.changes import require_same_problem
from gphh.evolve.checkpoint import Checkpoint, Timing
from gphh.evolve.domain import Domain, DomainFactory
from gphh.evolve.ending import conclude
from gphh.evolve.generation import Statistics, run_generation
from gphh.evolve.growth.budget import with_work
from gphh.evolve.growth.ending import conclude_growth
from gphh.evolve.growth.stages import run_stage
from gphh.evolve.run import Run
from gphh.evolve.run_directory import RunDirectory
from gphh.evolve.scoring import Scorer
from gphh.evolve.settings import SearchSettings
from gphh.evolve.steady_state import run_slice

_LOG = logging.getLogger("gphh")


@dataclass(frozen=True, kw_only=True)
class Progress:
    """How a run stands after a generation, whose checkpoint has been written.

    Attributes:
        path: The run directory.
        done: The generations that are finished, of `generations`.
        relative_cost: The best individual's cost over the baseline's. NaN if either was cut
            short, or the baseline has no positive cost.
        best_cost: The best individual's; NaN if it was cut short.
        baseline: What the problem calls its baseline.
    """

    path: Path
    done: int
    generations: int
    relative_cost: float
    simulations_a_second: float
    best_cost: float = math.nan
    baseline: str = "insertion"


Watcher = Callable[[Progress], None]
_Step = tuple[Statistics, dict[str, object]]  # Of a generation, with the checkpoint's changes.


def train(domain: Domain, out: Path, compute: Compute | None, on_progress: Watcher | None) -> Run:
    directory = RunDirectory(out)
    _require_vacant(directory)
    domain.prepare()
    with locked(directory.path):
        _require_vacant(directory)  # Another process may have come and gone meanwhile.
        return _finish(directory, begin(directory, domain), domain, compute, on_progress)


def resume(
    path: Path,
    factory_for: Callable[[Checkpoint], DomainFactory],
    generations: int | None,
    accept_changes: bool,
    compute: Compute | None,
    on_progress: Watcher | None,
) -> Run:
    directory = RunDirectory(path)
    directory.require_checkpoint()
    with locked(directory.path):
        checkpoint = directory.load(repair=True)
        factory = factory_for(checkpoint)
        settings = factory.stored_settings(checkpoint.settings, path)
        if is_longer := generations not in (None, settings.generations):
            table = checkpoint.settings | {"generations": generations}
            settings = factory.stored_settings(table, path)
            checkpoint = _with_generations(checkpoint, settings, path)
        domain = factory.domain(settings, path)
        checkpoint = reopen(directory, checkpoint, domain, accept_changes)
        if is_longer:
            directory.save(checkpoint)
        return _finish(directory, checkpoint, domain, compute, on_progress)


def begin(directory: RunDirectory, domain: Domain) -> Checkpoint:
    """The domain must be prepared."""
    checkpoint = Checkpoint(
        problem=domain.description,
        settings=domain.settings.model_dump(by_alias=True),
        fingerprint=fingerprint(),
        history=[],
        timings=[],
    )
    directory.save(checkpoint)
    domain.begin(directory.path)
    return checkpoint


def reopen(
    directory: RunDirectory, checkpoint: Checkpoint, domain: Domain, accept_changes: bool
) -> Checkpoint:
    if checkpoint.ending is not None:
        return checkpoint
    if checkpoint.fingerprint != fingerprint():
        _LOG.warning("%s was begun by another version of gphh; this one goes on.", directory.path)
    domain.reopen(directory.path, checkpoint.problem)
    require_same_problem(checkpoint.problem, domain.description, directory.path, accept_changes)
    settings = domain.settings.model_dump(by_alias=True)
    changes = {"problem": domain.description, "settings": settings, "fingerprint": fingerprint()}
    return checkpoint.model_copy(update=changes)


def evolve(
    directory: RunDirectory,
    checkpoint: Checkpoint,
    scorer: Scorer,
    on_progress: Watcher | None,
    spent_seconds: float = 0.0,
) -> Checkpoint:
    """Run the generations that are left, with a checkpoint after each.

    `spent_seconds` count against a budget in minutes.
    """
    domain = scorer.domain
    domain.fit(scorer)
    if domain.settings.method == "growth":
        domain.settings = with_work(scorer, spent_seconds)
        table = domain.settings.model_dump(by_alias=True)
        checkpoint = checkpoint.model_copy(update={"settings": table})
        directory.save(checkpoint)
    settings = domain.settings
    directory.write_settings(checkpoint)
    began = time.perf_counter()
    for number in range(len(checkpoint.history), settings.generations):
        kernel_before = scorer.kernel_seconds
        advance = _grow if settings.method == "growth" else _breed
        statistics, changes = advance(checkpoint, number, scorer)
        changes["history"] = [*checkpoint.history, statistics]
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
                    relative_cost=_or_nan(statistics.relative_cost),
                    simulations_a_second=statistics.simulations / seconds,
                    best_cost=_or_nan(statistics.best_cost),
                    baseline=domain.description.terms.baseline,
                )
            )
    if scorer.faults:
        counts = f"{scorer.faults:,} of {scorer.simulations:,}"
        _LOG.warning("%s failed in %s simulations.", domain.description.name, counts)
    return checkpoint


def publish(directory: RunDirectory, checkpoint: Checkpoint, domain: Domain) -> Run:
    """Write the files of a finished run."""
    run, champions = domain.finished(directory.path, checkpoint)
    directory.write_tables(checkpoint)
    directory.write_results(run, champions)
    return run


def _breed(checkpoint: Checkpoint, number: int, scorer: Scorer) -> _Step:
    domain, carried = scorer.domain, dict[str, object]()
    if domain.settings.is_steady:
        generation, carried["search"] = run_slice(number, checkpoint.search, scorer)
    else:
        generation = run_generation(number, checkpoint.parents, scorer)
        carried["parents"] = generation.population
    archive = extend_archive(checkpoint.archive, generation.population, scorer)
    if number < domain.settings.generations - 1:
        return generation.statistics, carried | {"archive": archive}
    winner = domain.space.signature.individual(generation.best)
    return generation.statistics, {"ending": conclude(winner, archive, scorer)}


def _grow(checkpoint: Checkpoint, number: int, scorer: Scorer) -> _Step:
    grown, statistics = run_stage(number, checkpoint.grown, scorer)
    is_last = number == scorer.domain.settings.generations - 1
    return statistics, {
        "grown": grown,
        "ending": conclude_growth(grown, scorer) if is_last else None,
    }


def _finish(
    directory: RunDirectory,
    checkpoint: Checkpoint,
    domain: Domain,
    compute: Compute | None,
    on_progress: Watcher | None,
) -> Run:
    if checkpoint.ending is None:
        began = time.perf_counter()
        with open_workers(compute, warm_up=domain.warm_up) as pool:
            spent = time.perf_counter() - began
            checkpoint = evolve(directory, checkpoint, Scorer(pool, domain), on_progress, spent)
    return publish(directory, checkpoint, domain)


def _require_vacant(directory: RunDirectory) -> None:
    if not is_vacant(directory.path):
        hint = ", or go on with `gphh resume`" if directory.has_checkpoint() else ""
        raise InputError(f"{directory.path}: already exists; choose another folder{hint}")


def _with_generations(checkpoint: Checkpoint, settings: SearchSettings, path: Path) -> Checkpoint:
    done = len(checkpoint.history)
    if settings.generations <= done:
        raise InputError(f"{path}: {done} generations are done; ask for a total of more than that")
    if settings.method == "growth":
        raise InputError(f"{path}: a growing run has a fixed plan; train anew with more --minutes")
    kept = done - (checkpoint.ending is not None)
    if settings.sampling == "incremental" and kept:
        _LOG.warning("Incremental sampling rises over the whole of a run, so this one starts anew.")
        checkpoint, kept = checkpoint.model_copy(update={"search": None, "archive": []}), 0
    history, timings = checkpoint.history[:kept], checkpoint.timings[:kept]
    return checkpoint.model_copy(update={"history": history, "timings": timings, "ending": None})


def _or_nan(cost: float | None) -> float:
    return math.nan if cost is None else cost
