"""The five steady-state policies and racing on the fleet, at equal numbers of simulations.

    python -m benchmarks.sampling OUT

For each seed, racing trains first, and each policy then gets the simulations that it took. All run
in this process. Champions meet the same fresh scenarios. Runs that OUT already holds are kept.
"""

import argparse
import json
import math
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
from scipy import stats

import gphh
from dataset_gen import generate
from dataset_gen.files import write_atomic
from gphh.analysis.figures import MUTED, colour, new_figure, save_figure, style_axes
from gphh.analysis.inference import holm
from gphh.compute.pool import InlinePool
from gphh.evolve import training
from gphh.evolve.estimate import most_simulations
from gphh.evolve.run_directory import RunDirectory
from gphh.evolve.scoring import Scorer
from gphh.fleet.simulation import warm_up
from gphh.fleet.training.domain import FleetDomain
from gphh.methods.resampling import POLICIES

FRESH_SEED, FRESH_SCENARIOS = 2008, 500
SLICES = 4  # Few, so that little goes to the statistics.


def settings_for(sampling: str, seed: int, arguments: argparse.Namespace, budget: int) -> Any:
    shared = {"sampling": sampling, "seed": seed, "population": arguments.population}
    shared["test_scenarios"] = 2  # The fresh scenarios take the place of each run's own test.
    if sampling == "racing":
        return gphh.load_settings(generations=arguments.generations, **shared)
    bare = gphh.load_settings(generations=SLICES, resampling={"simulations": 1}, **shared)
    insertion = (SLICES - 1 + bare.final_factor) * bare.scenarios
    trials = (
        most_simulations(FleetDomain(bare)) // 2
    )  # Copies among the finalists spare about half the bound.
    each = (budget - trials - insertion) // SLICES
    return gphh.load_settings(generations=SLICES, resampling={"simulations": each}, **shared)


def train(settings: Any) -> dict[str, Any]:
    began = time.process_time()
    with TemporaryDirectory() as folder:
        directory = RunDirectory(Path(folder))
        scorer = Scorer(InlinePool(), FleetDomain(settings))
        checkpoint = training.begin(directory, scorer.domain)
        checkpoint = training.evolve(directory, checkpoint, scorer, None)
    last = checkpoint.history[-1].model_dump()
    return {
        "sampling": settings.sampling,
        "seed": settings.seed,
        "simulations": sum(row.simulations for row in checkpoint.history),
        "seconds": time.process_time() - began,
        **{name: last.get(name) for name in ("children", "reliability", "wastefulness")},
        "champion": checkpoint.ending.champion,
        "cost": fresh_cost(checkpoint.ending.champion),
    }


def fresh_cost(policy: str) -> float:
    """The mean cost per order. Nothing is cut short, so that every champion has one."""
    scenarios = [generate("50-20-1", FRESH_SEED, index) for index in range(FRESH_SCENARIOS)]
    results = gphh.evaluate(
        [policy], scenarios, conditions=gphh.Conditions(cut=False), compute=gphh.Compute(workers=1)
    )
    return float((results["cost"] / results["orders"]).mean())


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    groups = runs.groupby("sampling", sort=False)
    table = groups["cost"].agg(["mean", "std", "min", "max"])
    racing = groups.get_group("racing")["cost"]
    table["welch_p"] = [
        math.nan if name == "racing" else stats.ttest_ind(some["cost"], racing, equal_var=False)[1]
        for name, some in groups
    ]
    table["holm_p"] = holm(table["welch_p"])
    means = ["simulations", "seconds", "children", "reliability", "wastefulness"]
    return table.join(groups[means].mean())


def draw(runs: pd.DataFrame, insertion: float, path: Path) -> None:
    figure = new_figure(8, 3.6)
    axes = figure.subplots()
    for number, (name, some) in enumerate(runs.groupby("sampling", sort=False)):
        axes.plot(some["cost"], [name] * len(some), "o", color=colour(number), alpha=0.6)
        axes.plot(some["cost"].mean(), name, "|", color=colour(number), ms=22, mew=2)
    axes.axvline(insertion, color=MUTED, linestyle=":", label="insertion")
    axes.invert_yaxis()
    title = f"Each seed's champion, and their mean, on {FRESH_SCENARIOS} fresh scenarios"
    style_axes(axes, title=title, x="cost per order")
    axes.margins(y=0.1)
    axes.legend(frameon=False, loc="lower right", bbox_to_anchor=(0.95, 0))
    save_figure(figure, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--population", type=int, default=200)
    parser.add_argument("--generations", type=int, default=18, help="of racing")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    warm_up()
    records = []
    for seed in range(1, arguments.seeds + 1):
        budget = 0
        for sampling in ("racing", *POLICIES):
            size = f"{arguments.population}x{arguments.generations}"
            notes = arguments.out / f"{sampling}-{size}-{seed}.json"
            if not notes.exists():
                run = train(settings_for(sampling, seed, arguments, budget))
                write_atomic(notes, json.dumps(run))
            records.append(json.loads(notes.read_text()))
            budget = budget or records[-1]["simulations"]
    runs, insertion = pd.DataFrame(records), fresh_cost("insertion")
    print(summary(runs).to_string(float_format="{:.5g}".format))
    print(f"insertion: {insertion:.3f}")
    draw(runs, insertion, arguments.out / "sampling.png")


if __name__ == "__main__":
    main()
