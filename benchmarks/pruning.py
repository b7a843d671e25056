"""Pruning by single cuts against pruning by the path algorithm, on large trees.

python -m benchmarks.pruning [TREE...]   # Lines of large-trees.txt, from 0; each is also the seed.
"""

import sys
import time

import gphh
from benchmarks.trees import LARGE
from gphh.compute.pool import InlinePool
from gphh.evolve.individual import compiled
from gphh.evolve.path_pruning import prune_by_path
from gphh.evolve.pruning import prune
from gphh.evolve.scores import costs
from gphh.evolve.scoring import Scorer
from gphh.fleet.training.domain import FleetDomain

PRUNERS = {"cuts": prune, "path": prune_by_path}
HELD_OUT = 500


def compare(number: int) -> None:
    tree = gphh.Individual({"bid": LARGE[number].heuristic})
    domain = FleetDomain(gphh.load_settings(seed=number, test_scenarios=HELD_OUT))

    def held_out(individual):
        scores = Scorer(InlinePool(), domain).score([compiled(individual)], domain.test_draws())
        return costs(scores)[0]

    uncut = held_out(tree)
    print(f"tree {number}: {tree.size} nodes, cost {uncut.mean():.3f} an order")
    for name, pruner in PRUNERS.items():
        scorer, began = Scorer(InlinePool(), domain), time.process_time()
        pruned = pruner(tree, scorer)
        seconds = time.process_time() - began
        rise = (held_out(pruned) - uncut) / uncut.mean()
        print(
            f"  {name}: {pruned.size} nodes, cost {rise.mean():+.2%} (standard error "
            f"{rise.std(ddof=1) / HELD_OUT**0.5:.2%}), {scorer.simulations:,} simulations, "
            f"{seconds:.0f} CPU seconds",
            flush=True,
        )


if __name__ == "__main__":
    for each in map(int, sys.argv[1:]) if sys.argv[1:] else range(len(LARGE)):
        compare(each)
