"""Score candidates on instances, in batches on a pool."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gphh.compute import Pool
from gphh.compute.batching import batches
from gphh.evolve.domain import Cutoff, Domain, Draws, Fault, Simulated, Simulator
from gphh.evolve.individual import Candidate, Individual, compiled
from gphh.evolve.scores import Scores, mean_cost

_LOG = logging.getLogger("gphh")
_FAULTS_SHOWN = 3


@dataclass
class Scorer:
    """Scores on a pool, and counts what that took."""

    pool: Pool
    domain: Domain
    sharers: Callable[[], int] = lambda: 1  # How many runs use the pool now.
    simulations: int = 0
    kernel_seconds: float = 0.0
    faults: int = 0

    def score(
        self, candidates: Sequence[Candidate], draws: Draws, cutoff: Cutoff = Cutoff.USUAL
    ) -> Scores:
        return self.submit(candidates, draws, cutoff)()

    def mean_costs(
        self, individuals: Sequence[Individual], draws: Draws, cutoff: Cutoff = Cutoff.USUAL
    ) -> list[float]:
        candidates = list(map(compiled, individuals))
        return list(map(mean_cost, self.score(candidates, draws, cutoff))) if candidates else []

    def submit_baseline(
        self, draws: Draws, cutoff: Cutoff = Cutoff.USUAL
    ) -> Callable[[], Scores | None]:
        """Like `submit`. It gives one row, or None for a problem that has no baseline."""
        if self.domain.baseline is None:
            return lambda: None
        wait = self.submit([compiled(self.domain.baseline)], draws, cutoff)
        return lambda: wait()[0]

    def submit(
        self, candidates: Sequence[Candidate], draws: Draws, cutoff: Cutoff = Cutoff.USUAL
    ) -> Callable[[], Scores]:
        """Start the work, and return a function that waits for it."""
        domain, sharers = self.domain, self.sharers()
        simulator, sources = domain.simulator(candidates, cutoff), list(map(domain.source, draws))
        seconds = [[domain.seconds(source)] * len(candidates) for source in sources]
        tasks = [
            (simulator, [(sources[row], start, stop) for row, start, stop in spans])
            for spans in batches(seconds, self.pool.slots / sharers, taper=sharers == 1)
        ]
        answers = self.pool.map(_run_task, tasks)

        def wait() -> Scores:
            scores, kernel_seconds, faults = zip(*answers, strict=True)
            self.simulations += len(candidates) * len(draws)
            self.kernel_seconds += sum(kernel_seconds)
            self._report([fault for some in faults for fault in some])
            return np.concatenate(scores).reshape(len(draws), len(candidates)).T

        return wait

    def _report(self, faults: list[Fault]) -> None:
        for genome, text in faults[: max(_FAULTS_SHOWN - self.faults, 0)]:
            _LOG.warning(
                "%s failed for %s on %s. That simulation counts as worse than any that finished.",
                self.domain.description.name,
                self.domain.space.signature.individual(genome),
                text,
            )
        self.faults += len(faults)


def _run_task(task: tuple[Simulator, list[tuple[Any, int, int]]]) -> Simulated:
    simulator, spans = task
    scores, seconds, faults = zip(*(simulator(*span) for span in spans), strict=True)
    return Simulated(
        np.concatenate(scores), sum(seconds), [each for some in faults for each in some]
    )
