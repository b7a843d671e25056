"""The pickup problem's four methods over 50 days, with one cluster and with four."""

import argparse
import json
import time
from itertools import combinations
from pathlib import Path

import numpy as np

from gphh.analysis import figures
from gphh.analysis.inference import compare_samples
from gphh.problems.pickup import METHODS, solve


def gains(folder: Path, method: str, clusters: int, seed: int) -> list[float]:
    """Of one day. They are kept in the folder, so that a stopped benchmark can go on."""
    path = folder / f"{method}-{clusters}-{seed}.json"
    if not path.exists():
        began = time.process_time()
        solution = solve(method, clusters, seed=seed)
        seconds = time.process_time() - began
        path.write_text(json.dumps({"gains": solution.gains, "seconds": seconds}))
    return json.loads(path.read_text())["gains"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="a folder for the results and pickup.png")
    parser.add_argument("--runs", type=int, default=50)
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    figure = figures.new_figure(8, 3.6)
    for clusters, axes in zip((1, 4), figure.subplots(1, 2), strict=True):
        title, profits, entries = f"{clusters} cluster{'s' * (clusters > 1)}", {}, []
        for index, method in enumerate(METHODS):
            days = [gains(options.out, method, clusters, seed) for seed in range(options.runs)]
            totals = np.cumsum(days, axis=1)
            profits[method] = totals[:, -1]
            error = totals[:, -1].std(ddof=1) / options.runs**0.5
            print(f"{title}, {method}: {totals[:, -1].mean():.2f} ± {error:.2f}", flush=True)
            entries.append((axes.plot(totals.mean(axis=0), color=figures.colour(index))[0], method))
        for a, b in combinations(METHODS, 2):
            test = compare_samples(profits[b], profits[a])
            print(f"  {b} - {a}: {test.difference:+.2f}, paired p = {test.paired_p:.2g}")
        figures.style_axes(axes, title=title, x="package", y="mean profit so far")
    figures.add_legend(figure, entries)
    figures.save_figure(figure, options.out / "pickup.png")


if __name__ == "__main__":
    main()
