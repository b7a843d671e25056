"""`gphh solve steiner` on a folder of instances, against its known optima and upper bounds.

Options that are not listed here go to the command, such as `--method evfw` or `--workers 1`.
"""

import argparse
import csv
import json
import math
import os
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd

from gphh.problems.steiner import check_steiner, read_steiner


def column(path: Path, name: str) -> dict[str, float]:
    with path.open() as file:
        return {row["instance"]: float(row[name]) for row in csv.DictReader(file)}


def measure(path: Path, options: list[str]) -> dict[str, float]:
    """The times are those of the whole process. The cost is worked out again from its output."""
    command = [sys.executable, "-m", "gphh", "solve", "steiner", str(path), "--json", *options]
    began, cpu = time.perf_counter(), sum(os.times()[2:4])
    result = json.loads(subprocess.check_output(command))
    wall, cpu = time.perf_counter() - began, sum(os.times()[2:4]) - cpu
    stages = [result["first_stage"], *result["second_stage"]]
    first, *second = ([position - 1 for position in stage] for stage in stages)
    cost = check_steiner(read_steiner(path), first, second)
    if not math.isclose(cost, result["cost"]):
        sys.exit(f"{path}: the cost is {cost}, not {result['cost']}")
    return {"cost": cost, "buy_nothing": result["buy_nothing"], "wall": wall, "cpu": cpu}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--optima-only", action="store_true")
    arguments, options = parser.parse_known_args()
    optima = column(arguments.folder / "optima_computed_here.csv", "optimum")
    bounds = column(arguments.folder / "heuristic_upper_bounds.csv", "best_heuristic")
    rows = {}
    for name in optima if arguments.optima_only else bounds:
        row = rows[name] = measure(arguments.folder / f"{name}.stp", options)
        row["%_to_optimum"] = 100 * (row["cost"] / optima.get(name, math.nan) - 1)
        row["%_to_bound"] = 100 * (row["cost"] / bounds[name] - 1)
        row["%_to_buy_nothing"] = 100 * (row["cost"] / row.pop("buy_nothing") - 1)
        print(f"{name:14}", *(f"{key} {value:.4f}" for key, value in row.items()), flush=True)
    table = pd.DataFrame(rows).T.drop(columns="cost")
    known = table.dropna()
    optimal = (known["%_to_optimum"] < 1e-5).sum()
    print(f"\n{len(known)} instances with a known optimum, {optimal} solved to it")
    print(known.agg(["mean", "max"]).round(3).to_string())
    print(f"\nAll {len(table)} instances")
    print(table.drop(columns="%_to_optimum").agg(["mean", "max"]).round(3).to_string())


if __name__ == "__main__":
    main()
