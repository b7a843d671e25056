"""What an experiment will cost, before it is run."""

import os
from dataclasses import dataclass
from pathlib import Path

from gphh.compute.pool import InlinePool
from gphh.evolve.breeding import first_generation
from gphh.evolve.experiment_file import read_experiment
from gphh.evolve.sampling import sampling_for
from gphh.evolve.schedule import draws, generation_draws
from gphh.evolve.scoring import Scorer
from gphh.evolve.settings import Settings
from gphh.evolve.steady_state import most_steady_simulations
from gphh.fleet.simulation import warm_up
from gphh.fleet.training.days import DaySet, split_days
from gphh.trees.compiler import compile_tree

_SAMPLE = 20


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """The cost of all runs of one set-up.

    Attributes:
        simulations: An upper bound, which duplicates and early drops in a race undercut.
        core_seconds: Their time on one core of this machine, from a brief measurement.
    """

    setup: str
    runs: int
    simulations: int
    core_seconds: float


def estimate_experiment(file: str | os.PathLike[str]) -> list[Estimate]:
    """Check an experiment's TOML file and estimate its cost. Nothing is written."""
    plan = read_experiment(Path(file))
    estimates = []
    for name, written in plan.setups.items():
        settings, days = split_days(written)
        simulations = len(plan.seeds) * most_simulations(settings)
        seconds = simulations * _seconds_each(settings, days)
        estimates.append(
            Estimate(
                setup=name, runs=len(plan.seeds), simulations=simulations, core_seconds=seconds
            )
        )
    return estimates


def most_simulations(settings: Settings) -> int:
    """Those of the population, as the paper counts: without the baseline's and the test's.

    A steady state's samples include the baseline's.
    """
    if settings.is_steady:
        return most_steady_simulations(settings)

    def of(generation: int) -> int:
        scenarios = len(generation_draws(settings, generation))
        return sampling_for(settings, generation).most_simulations(settings.population, scenarios)

    return (settings.generations - 1) * of(0) + of(settings.generations - 1)


def _seconds_each(settings: Settings, days: DaySet | None) -> float:
    """Timed on trees that bid like insertion, but take as much work as evolved ones."""
    warm_up()
    genomes = first_generation(settings.model_copy(update={"population": 4 * _SAMPLE}))
    largest = sorted(genomes, key=len)[-_SAMPLE:]
    programs = [
        compile_tree(f"if4 {genome} -1e300 0.0 insertioncost".split()) for genome in largest
    ]
    scorer = Scorer(InlinePool(), days=days)
    scorer.score(
        programs, draws(settings, "training", 0, len(settings.scenario_classes)), settings.rules
    )
    return scorer.kernel_seconds / scorer.simulations
