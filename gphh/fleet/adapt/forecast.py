"""The fleet's side of the anticipation loop: what trees cost on drawn days, and their breeding.

A strategy is a genome, as in `gphh.evolve.breeding`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dataset_gen import DayModel
from gphh.compute import Pool
from gphh.evolve import breeding
from gphh.evolve.generation import brood_of
from gphh.evolve.sampling import Indices, Race
from gphh.evolve.scoring import Scorer, Scores, with_size_pressure
from gphh.evolve.settings import Settings
from gphh.fleet.adapt.settings import AdaptSettings
from gphh.fleet.rules import Rules
from gphh.fleet.training.cuts import fitted_to
from gphh.fleet.training.days import DrawnDay
from gphh.trees.expression import MAX_SIZE, Heuristic, nodes

Floats = NDArray[np.float64]

_TRIAL_DAYS = 8  # On which insertion shows how long routes must be allowed to get.


@dataclass(frozen=True)
class Forecast:
    """Simulates trees on days that are drawn from a model."""

    model: DayModel
    rules: Rules
    settings: AdaptSettings
    pool: Pool

    def evaluate(self, genomes: Sequence[str], seeds: Sequence[int]) -> Floats:
        """Minus the costs per order. No run is cut short, so that a test meets true costs."""
        _, _, programs, program_of = brood_of(list(genomes))
        scores = Scorer(self.pool, cut=False).score(programs, self._days(seeds), self.rules)
        return -np.array(scores["score"][program_of])

    def rank(self, genomes: Sequence[str], seeds: Sequence[int]) -> Floats:
        """Minus each tree's place in a race. Of equals, the smaller tree is ahead."""
        (_, sizes, programs, program_of), days = brood_of(list(genomes)), self._days(seeds)
        settings = self.settings
        scorer = fitted_to(days[:_TRIAL_DAYS], Scorer(self.pool), self.rules, settings.route_limit)
        least = np.full(len(programs), MAX_SIZE)
        np.minimum.at(least, program_of, sizes)

        def trial(contenders: Indices, scenarios: slice) -> Scores:
            some = [programs[index] for index in contenders]
            scores = scorer.score(some, days[scenarios], self.rules, settings.route_limit)
            return with_size_pressure(scores, least[contenders], settings.breeding.size_pressure)

        race = Race(settings.racing, settings.racing.first_round)
        ranks = race.rank(trial, len(programs), len(days)).ranks[program_of]
        return -np.argsort(breeding.best_first(genomes, ranks.tolist())).astype(np.float64)

    def _days(self, seeds: Sequence[int]) -> list[DrawnDay]:
        return [DrawnDay(self.model, seed, 0, "training") for seed in seeds]


def first_population(settings: AdaptSettings, champion: Heuristic) -> list[str]:
    return [*breeding.first_generation(_as_training(settings, champion)), genome_of(champion)]


def next_population(
    settings: AdaptSettings,
    champion: Heuristic,
    parents: Sequence[str],
    fitness: Floats,
    rng: np.random.Generator,
) -> list[str]:
    """The champion always has the last place, so that breeding can build on it."""
    training, ranks = _as_training(settings, champion), (-fitness).astype(int).tolist()
    children = breeding.next_generation(training, int(rng.integers(2**62)), parents, ranks)
    return [*children, genome_of(champion)]


def genome_of(heuristic: Heuristic) -> str:
    return " ".join(nodes(heuristic))


def _as_training(settings: AdaptSettings, champion: Heuristic) -> Settings:
    """For all places but the champion's. Children may be as large as it is."""
    limits = {
        "max_size": max(settings.breeding.max_size, champion.size),
        "max_depth": max(settings.breeding.max_depth, champion.depth),
    }
    return Settings(
        seed=settings.seed,
        population=settings.population - 1,
        breeding=settings.breeding.model_copy(update=limits),
        primitives=settings.primitives,
    )
