"""Figure 2 of Prestwich and others: five sampling policies and SARSA(λ) on their inventory problem.

    python -m benchmarks.resampling OUT

draws `OUT/resampling.png` and prints a table. Runs that OUT already holds are kept. With `--tune`
it instead climbs to SARSA's parameters, on a seed of its own.
"""

import argparse
import json
import time
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from dataset_gen.files import write_atomic
from gphh.analysis.figures import MUTED, add_legend, colour, new_figure, save_figure, style_axes
from gphh.methods.resampling import POLICIES, Resampling
from gphh.methods.sarsa import Sarsa
from gphh.problems.inventory import Inventory, Solution, cost_plan, solve_inventory

PAPER = Inventory()
PAPER_COST = 19_561
METHODS = {**{policy: Resampling(policy=policy) for policy in POLICIES}, "sarsa": Sarsa()}
TUNING_SEED = 1000
LADDERS = {
    "rate": (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 0.6, 1.0),
    "decay": (0.0, 0.3, 0.6, 0.8, 0.9, 0.95, 1.0),
    "exploration": (1.0, 10.0, 100.0, 1000.0, 10_000.0),
}


def run(name: str, seed: int, budget: int) -> list[dict[str, Any]]:
    """The three measures after each hundredth of the budget, with the cost on fresh demand."""
    solutions: list[Solution] = []
    began = time.process_time()
    solve_inventory(PAPER, METHODS[name], budget=budget, seed=seed, on_progress=solutions.append)
    shared = {"method": name, "seed": seed, "seconds": time.process_time() - began}
    rows = []
    for mark, solution in enumerate(solutions, start=1):
        samples = 10_000 if mark == len(solutions) else 200
        cost = cost_plan(PAPER, solution.plan, samples=samples, seed=seed).cost
        measures = {key: value for key, value in asdict(solution).items() if key != "plan"}
        rows.append(shared | measures | {"mark": budget * mark / len(solutions), "cost": cost})
    return rows


def tune(budget: int) -> Sarsa:
    """Move one parameter a rung at a time, for as long as that helps."""

    @cache
    def cost(settings: Sarsa) -> float:
        plan = solve_inventory(PAPER, settings, budget=budget, seed=TUNING_SEED).plan
        result = cost_plan(PAPER, plan, samples=2000, seed=TUNING_SEED).cost
        print(f"{settings}: {result:,.0f}", flush=True)
        return result

    best, before = Sarsa(rate=0.1, decay=0.9, exploration=100.0), None
    while best != before:
        before = best
        for name, ladder in LADDERS.items():
            rung = ladder.index(getattr(best, name))
            near = ladder[max(rung - 1, 0) : rung + 2]
            best = min((replace(best, **{name: value}) for value in near), key=cost)
    return best


def draw(rows: pd.DataFrame, path: Path) -> None:
    figure = new_figure(12, 4.2)
    panels = dict(zip(("cost", "reliability", "wastefulness"), figure.subplots(1, 3), strict=True))
    entries = []
    for number, name in enumerate(METHODS):
        by_mark = rows[rows["method"] == name].groupby("mark")
        for measure, axes in panels.items():
            mean, least, most = (by_mark[measure].agg(how) for how in ("mean", "min", "max"))
            (line,) = axes.plot(mean.where(mean > 0), color=colour(number))
            axes.fill_between(
                mean.index, least.where(least > 0), most, fc=colour(number), alpha=0.15
            )
        entries.append((line, name))
    optimum = panels["cost"].axhline(PAPER_COST, color=MUTED, linestyle=":")
    titles = {
        "cost": ("Fitness: the answer on fresh demand", "cost"),
        "reliability": ("Reliability", "samples of the answer"),
        "wastefulness": ("Wastefulness", "samples of a discarded plan"),
    }
    for measure, axes in panels.items():
        style_axes(axes, title=titles[measure][0], x="simulations", y=titles[measure][1])
        axes.set_yscale("linear" if measure == "cost" else "log")
        axes.xaxis.set_major_formatter(lambda value, _: f"{value / 1000:g}k")
    panels["cost"].set_ylim(19_000, 33_000)
    add_legend(figure, [*entries, (optimum, "the paper's optimum")], columns=7)
    save_figure(figure, path)


def summary(rows: pd.DataFrame) -> pd.DataFrame:
    last = rows[rows["mark"] == rows["mark"].max()].groupby("method", sort=False)
    table = last[["cost", "estimate", "reliability", "wastefulness", "seconds"]].mean()
    table.insert(1, "deviation", last["cost"].std())
    greedy = last.get_group("greedy")["cost"]
    table["welch_p"] = [
        np.nan
        if name == "greedy"
        else stats.ttest_ind(runs["cost"], greedy, equal_var=False).pvalue
        for name, runs in last
    ]
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--budget", type=int, default=1_000_000)
    parser.add_argument("--tune", action="store_true")
    arguments = parser.parse_args()
    if arguments.tune:
        print("Best:", tune(arguments.budget))
        return
    cyclic = cost_plan(PAPER, dict.fromkeys(range(1, 101, 4), 205))
    print(f"Up to 205 every 4 periods: {cyclic}, {cyclic.cost / PAPER_COST - 1:+.2%} on the paper")
    arguments.out.mkdir(parents=True, exist_ok=True)
    records = []
    for name in METHODS:
        for seed in range(1, arguments.seeds + 1):
            notes = arguments.out / f"{name}-{arguments.budget}-{seed}.json"
            if not notes.exists():
                write_atomic(notes, json.dumps(run(name, seed, arguments.budget)))
            records += json.loads(notes.read_text())
    rows = pd.DataFrame(records)
    draw(rows, arguments.out / "resampling.png")
    print(summary(rows).to_string(float_format="{:.6g}".format))


if __name__ == "__main__":
    main()
