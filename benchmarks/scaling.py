"""What trainer and scheduler cost, and a projection from that to the paper's 40 runs on a cluster.

Two workers run paper-size generations, cut into the tasks that a large cluster would get. The
measured costs then drive a queueing simulation. It knows nothing of a real network or file system.
"""

import heapq
import itertools
import random
import tempfile
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil

from benchmarks.trees import late_generations
from gphh import Compute
from gphh.compute import Pool
from gphh.compute.workers import open_workers
from gphh.evolve import training
from gphh.evolve.run_directory import RunDirectory
from gphh.evolve.scoring import Scorer
from gphh.fleet.training.domain import FleetDomain

RUNS = 40
# Assumed, and not measured here: the seconds that a worker spends outside the kernel.
BREEDING, BESIDE_A_TASK = 0.4, 0.02


class Costs(NamedTuple):
    """Of one generation: a count, and CPU seconds."""

    tasks: float
    kernel: float
    trainer: float
    scheduler: float


class Pretending:
    """A pool that claims more slots than it has, and counts its tasks."""

    def __init__(self, pool: Pool, slots: int) -> None:
        self.pool, self.slots, self.tasks = pool, slots, 0

    def map(self, function: Callable[..., Any], items: Sequence[Any]) -> Iterator[Any]:
        self.tasks += len(items)
        return self.pool.map(function, items)


def measure(cores: int) -> Costs:
    with tempfile.TemporaryDirectory() as folder, open_workers(Compute(workers=2)) as real:
        pool, marks = Pretending(real, cores), []
        scorer = Scorer(pool, FleetDomain(late_generations(2)), lambda: RUNS)
        (scheduler,) = (
            psutil.Process().children()
        )  # It runs in the process that starts the workers.

        def mark(_: object = None) -> None:
            spent = time.process_time(), sum(scheduler.cpu_times()[:2])
            marks.append(np.array([time.perf_counter(), pool.tasks, scorer.kernel_seconds, *spent]))

        directory = RunDirectory(Path(folder))
        training.evolve(directory, training.begin(directory, scorer.domain), scorer, mark)
        time.sleep(5)
        mark()
    # Heartbeats cost by the second, and two workers take far more seconds than a cluster would.
    busy, idle = marks[-2] - marks[0], marks[-1] - marks[-2]
    return Costs(*(busy - idle * busy[0] / idle[0])[1:] / 2)


def project(costs: Costs, cores: int, generations: int = 100) -> float:
    """The share of the cores' time in the kernel, when every queue is first come, first served."""
    rng, order = random.Random(1), itertools.count()
    free = {"trainer": [0.0], "scheduler": [0.0], "workers": [0.0] * cores}
    tasks = round(costs.tasks)
    each = costs.kernel / tasks + BESIDE_A_TASK

    def serve(servers: str, arrival: float, seconds: float) -> float:
        end = max(arrival, free[servers][0]) + seconds
        heapq.heapreplace(free[servers], end)
        return end

    def run() -> Generator[float, None, None]:
        """Yields whenever it has to wait, so that all queues are joined in order of time."""
        now = 0.0
        for _ in range(generations):
            yield (now := serve("trainer", now, costs.trainer))
            yield (now := serve("workers", now, BREEDING))
            yield (now := serve("scheduler", now, costs.scheduler))
            yield (
                now := max(
                    serve("workers", now, each * rng.uniform(0.9, 1.1)) for _ in range(tasks)
                )
            )

    waiting, now = [(0.0, next(order), run()) for _ in range(RUNS)], 0.0
    while waiting:
        now, _, process = heapq.heappop(waiting)
        if (until := next(process, None)) is not None:
            heapq.heappush(waiting, (until, next(order), process))
    return RUNS * generations * costs.kernel / (cores * now)


def main() -> None:
    for cores in (320, 3200):
        costs = measure(cores)
        print(f"cut for {cores} cores, a generation has {costs.tasks:.0f} tasks and costs (CPU):")
        for name in Costs._fields[1:]:
            total = getattr(costs, name) * 1e3
            print(f"  {name}: {total:,.0f} ms, {total / costs.tasks:,.1f} ms a task")
        print(f"  projected efficiency: {project(costs, cores):.0%}")


if __name__ == "__main__":
    main()
