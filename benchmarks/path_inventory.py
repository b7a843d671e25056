"""The integer path algorithm on inventory problem A, against exhaustive search and random points.

python -m benchmarks.path_inventory [RUNS]
"""

import sys
import time
from functools import partial

import numpy as np

from gphh.methods.path import path_search
from gphh.problems.stock import exhaustive_search, mean_profits

LIMIT = 1000
BUDGET = 10_000
PATIENCE = 1000


class Levels:
    bounds = ((0, LIMIT), (0, LIMIT))

    def costs(self, points):
        return -mean_profits(points)


def main(runs: int) -> None:
    best = exhaustive_search(LIMIT)
    print(f"exhaustive search of {(LIMIT + 1) * (LIMIT + 2) // 2:,} pairs: {best}")
    enough = best.profit - 1e-6

    def by_path(seed: int, patience: int | None) -> tuple[float, int]:
        found = path_search(Levels(), BUDGET, seed=seed, patience=patience, target=-enough)
        return -found.cost, found.found_at

    for name, search in (
        ("no restarts", partial(by_path, patience=None)),
        ("restarts", partial(by_path, patience=PATIENCE)),
        ("random points", at_random),
    ):
        began = time.process_time()
        found = [search(seed) for seed in range(runs)]
        needed = [found_at for profit, found_at in found if profit >= enough]
        gaps = [1 - profit / best.profit for profit, _ in found]
        print(
            f"{name}: optimal in {len(needed)} of {runs} runs of {BUDGET:,} evaluations, after "
            f"{sum(needed) / max(len(needed), 1):,.0f} on average; mean gap {np.mean(gaps):.3%}, "
            f"worst {max(gaps):.3%}; {time.process_time() - began:.0f} CPU seconds",
            flush=True,
        )


def at_random(seed: int) -> tuple[float, int]:
    profits = mean_profits(np.random.default_rng(seed).integers(LIMIT + 1, size=(BUDGET, 2)))
    return profits.max(), profits.argmax() + 1


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100)
