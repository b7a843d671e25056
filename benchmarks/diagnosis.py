"""The path algorithm on all 1,023 symptom sets of Potter's tables, as in Geiger's thesis.

python -m benchmarks.diagnosis FOLDER [RUNS]
"""

import math
import sys
import time
from pathlib import Path

import numpy as np

from gphh.methods.path import path_search
from gphh.problems.diagnosis import read_diagnosis
from gphh.problems.diagnosis.model import Case
from gphh.problems.diagnosis.solving import patience

BUDGET = 18_000
MOST = 5_000_000  # A search goes on to the optimum, but not for ever.
TOLERANCE = 1e-6


def main(folder: Path, runs: int) -> None:
    model = read_diagnosis(folder / "priors.csv", folder / "tendency.csv")
    table = np.loadtxt(folder / "ExhaustiveResults10x25.txt")
    for name, stall in (("no restarts", None), ("restarts", patience(model))):
        began, spent, error = time.process_time(), 0, 0.0
        needed = np.full((runs, len(table)), math.inf)
        for row, (number, best, *_) in enumerate(table):
            case = Case(model, [i + 1 for i, bit in enumerate(f"{int(number):010b}") if bit == "1"])
            target = -math.log(best * (1 - TOLERANCE))
            for run in range(runs):
                rng = np.random.default_rng([run, row])
                found = path_search(case, MOST, seed=rng, patience=stall, target=target)
                spent += found.evaluations
                if found.cost <= target:
                    needed[run, row] = found.found_at
                    error = max(error, abs(math.exp(-found.cost) / best - 1))
        reliability, reached = (needed <= BUDGET).mean(axis=1), needed[np.isfinite(needed)]
        print(
            f"{name}: {reliability.mean():.2%} within {BUDGET:,} evaluations "
            f"({reliability.min():.2%} to {reliability.max():.2%} over {runs} runs); "
            f"to the optimum, mean {reached.mean():,.0f} (standard error "
            f"{reached.std() / math.sqrt(reached.size):,.0f}), median {np.median(reached):,.0f}, "
            f"most {reached.max():,.0f}; {needed.size - reached.size} never got there; "
            f"likelihoods within {error:.1e} of Potter's; {spent:,} evaluations in "
            f"{time.process_time() - began:.0f} CPU seconds",
            flush=True,
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 10)
