"""What the `lean` preset reaches on 50-20-1, and from how many simulations.

    python -m benchmarks.lean [--published CHAMPIONS.txt] [--unscreened]

It trains five seeds, each in a process of its own, and scores the champions on 500 fresh scenarios.
"""

import argparse
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import gphh
from benchmarks.quality import mean_costs
from gphh.compute.pool import InlinePool
from gphh.evolve import training
from gphh.evolve.run_directory import RunDirectory
from gphh.evolve.scoring import Scorer
from gphh.fleet.training.domain import FleetDomain

SEEDS = range(1, 6)


def train(changes: dict[str, object], seed: int) -> tuple[str, int, float]:
    """The champion, all simulations with those of refinement and the test, and the CPU seconds."""
    began = time.process_time()
    scorer = Scorer(InlinePool(), FleetDomain(gphh.load_settings("lean", seed=seed, **changes)))
    with TemporaryDirectory() as folder:
        directory = RunDirectory(Path(folder))
        checkpoint = training.evolve(
            directory, training.begin(directory, scorer.domain), scorer, None
        )
    return checkpoint.ending.champion, scorer.simulations, time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--published", type=Path, help="the 40 published champions, one a line")
    parser.add_argument("--unscreened", action="store_true", help="turn screening off")
    arguments = parser.parse_args()
    changes = {"surrogate": {"decisions": 0}} if arguments.unscreened else {}
    with ProcessPoolExecutor() as processes:
        runs = list(processes.map(partial(train, changes), SEEDS))
    costs = mean_costs([champion for champion, _, _ in runs])
    for seed, (champion, simulations, seconds), cost in zip(SEEDS, runs, costs, strict=True):
        heuristic = gphh.Heuristic.parse(champion)
        print(f"seed {seed}: {cost:.3f}, {heuristic.size} nodes, ", end="")
        print(f"{simulations:,} simulations, {seconds:.0f} s")
        print(f"  {gphh.export(heuristic, 'infix')}", end="")
    print(f"median: {statistics.median(costs):.3f}")
    if arguments.published:
        theirs = statistics.median(mean_costs(gphh.load_policies(arguments.published)[10:20]))
        print(f"published: {theirs:.3f}; ours is {statistics.median(costs) / theirs - 1:+.1%}")


if __name__ == "__main__":
    main()
