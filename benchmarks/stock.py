"""Inventory problems A and B: the exhaustive optimum, both settings, and the 30-day cycle."""

import argparse
import itertools
import time
from pathlib import Path

import numpy as np

from gphh.problems.stock import Solution, exhaustive_search, mean_profits, plot_strategy, solve

PAPER = (72, 118)


def position_profit(s: int, q: int, start: int) -> float:
    """Problem A by the textbook: the level counts what is on order, and orders may overlap."""
    stock, position, profit, deliveries = start, start, -20.0 * start, {}
    for hour in range(90 * 24):
        if position < s:
            deliveries[hour + 72] = q - position
            profit, position = profit - 50 - 20 * (q - position), q
        profit -= stock / 24
        stock += deliveries.pop(hour + 1, 0)
        if stock:
            stock, position, profit = stock - 1, position - 1, profit + 50
    return profit


def fixed_strategies() -> None:
    print(f"A, exhaustive: {exhaustive_search()}; up to 25: {exhaustive_search(25)}")
    print(f"A, {PAPER}: {mean_profits([PAPER])[0]:,.0f}")
    for start in (0, 72):
        pairs = itertools.product(range(66, 80), range(100, 150))
        profit, best = max((position_profit(*pair, start), pair) for pair in pairs)
        print(
            f"A by the textbook, from a stock of {start}: {profit:,.0f} at {best}; "
            f"{position_profit(*PAPER, start):,.0f} at {PAPER}"
        )


def cycle_correlations(solution: Solution) -> list[float]:
    """Of s and of Q with the mean lead time, over the last two cycles."""
    moments = [moment for moment in solution.history if moment.day > 30]
    lead = np.cos([2 * np.pi * moment.day / 30 for moment in moments])
    levels = np.array([moment.strategy[:2] for moment in moments]).T
    return [np.corrcoef(lead, each)[0, 1] if each.std() else 0.0 for each in levels]


def evolved(problem: str, setting: str, runs: int, out: Path) -> None:
    began = time.process_time()
    solutions = [solve(problem, setting, seed=seed) for seed in range(runs)]
    seconds = (time.process_time() - began) / runs
    profits = np.array([each.profit for each in solutions])
    served = np.mean([each.history[-1].sold / each.demand for each in solutions])
    print(
        f"{problem}, {setting}, {runs} runs of {seconds:.1f} CPU-s: {profits.mean():,.0f} "
        f"± {profits.std(ddof=1) / runs**0.5:,.0f}, {served:.1%} of demand served",
        flush=True,
    )
    if problem == "B":
        s, q = np.mean([cycle_correlations(each) for each in solutions], axis=0)
        print(f"  mean correlation with the lead time: s {s:.2f}, Q {q:.2f}", flush=True)
    plot_strategy(solutions[0], out / f"stock-{problem}-{setting}.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="a folder for the plots")
    parser.add_argument("--small-runs", type=int, default=50)
    parser.add_argument("--large-runs", type=int, nargs=2, default=(10, 3), metavar=("A", "B"))
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    fixed_strategies()
    for problem, large_runs in zip("AB", options.large_runs, strict=True):
        evolved(problem, "small", options.small_runs, options.out)
        evolved(problem, "large", large_runs, options.out)


if __name__ == "__main__":
    main()
