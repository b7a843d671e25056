"""Pruning by single cuts against pruning by the path algorithm, on large trees.

python -m benchmarks.pruning [TREE...]   # Lines of large-trees.txt, from 0; each is also the seed.
"""

import sys
import time

import gphh
from benchmarks.trees import LARGE
from gphh.compute.pool import InlinePool
from gphh.evolve.path_pruning import prune_by_path
from gphh.evolve.pruning import prune
from gphh.evolve.schedule import held_out_draws
from gphh.evolve.scoring import Scorer, costs
from gphh.trees.compiler import compile_tree
from gphh.trees.expression import nodes

PRUNERS = {"cuts": prune, "path": prune_by_path}
HELD_OUT = 500


def compare(number: int) -> None:
    tree, rules = LARGE[number].heuristic, gphh.Rules()
    settings = gphh.load_settings(seed=number, test_scenarios=HELD_OUT)

    def held_out(heuristic):
        program = compile_tree(nodes(heuristic))
        return costs(Scorer(InlinePool()).score([program], held_out_draws(settings), rules))[0]

    uncut = held_out(tree)
    print(f"tree {number}: {tree.size} nodes, cost {uncut.mean():.3f} an order")
    for name, pruner in PRUNERS.items():
        scorer, began = Scorer(InlinePool()), time.process_time()
        pruned = pruner(tree, rules, settings, scorer)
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
