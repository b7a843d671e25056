"""Table 1 of Geiger's third chapter, on the 73-stand forest and on a generated one.

python -m benchmarks.harvest FOLDER [--generations N] [--population N] [--methods NAME...]
"""

import argparse
import statistics
import time
from pathlib import Path

from gphh.methods.repair import GeneticSettings
from gphh.problems.harvest import HarvestRules, generate_forest, read_forest, solve_harvest

HANDLERS = ["penalty", "greedy", "stochastic"]
THESIS_RULES = HarvestRules(
    13_950, max_opening=120, maturity=30, excluded=(6, 38, 58), max_share=0.5
)
SEEDS = range(10)


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("folder", type=Path)
    parser.add_argument("--population", type=int, default=GeneticSettings.population)
    parser.add_argument("--generations", type=int, default=GeneticSettings.generations)
    parser.add_argument("--methods", nargs="+", default=["annealing", "path", *HANDLERS])
    given = parser.parse_args()
    west = read_forest(*(given.folder / f"West_73_units_{n}.txt" for n in ("volumes", "adjacency")))
    for forest, rules in ((west, HarvestRules(34_467)), (generate_forest(1), THESIS_RULES)):
        print(
            f"{forest.name}\n| method | best | worst | average | deviation | evaluations | CPU s |"
        )
        for method in given.methods:
            bred = method in HANDLERS
            settings = GeneticSettings(given.population, given.generations) if bred else None
            solve_harvest(forest, rules, evaluations=1)  # Loading the code is not part of its time.
            began = time.process_time()
            found = [solve_harvest(forest, rules, method, settings=settings, seed=s) for s in SEEDS]
            costs = [schedule.cost for schedule in found]
            figures = [min(costs), max(costs), statistics.mean(costs), statistics.stdev(costs)]
            figures.append(statistics.mean(schedule.evaluations for schedule in found))
            seconds = (time.process_time() - began) / len(SEEDS)
            cells = " | ".join(f"{figure:,.0f}" for figure in figures)
            print(f"| `{method}` | {cells} | {seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main()
