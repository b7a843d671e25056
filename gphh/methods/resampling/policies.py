"""The five policies: how many samples are taken at a time, and who is sampled again."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, Generic, Protocol, TypeVar

from gphh.methods.resampling.settings import Resampling

Genome = TypeVar("Genome")

_LEAST_COST = 1e-100  # Keeps the fitness of a cost of 0 finite, and its square too.


@dataclass(slots=True)
class Member(Generic[Genome]):
    genome: Genome
    cost: float  # The mean of its samples.
    samples: int

    @property
    def fitness(self) -> float:
        return 1 / (self.cost + _LEAST_COST)


Members = Sequence[Member[Any]]


class Policy(Protocol):
    def samples(self, progress: float) -> int:
        """How many to take at a time, when this share of the budget is spent."""

    def choose(self, best_first: Members, most: int) -> Members:
        """Who is sampled again."""


@dataclass(frozen=True)
class Rising:
    """Each child is sampled once and for all, the more the later it is born."""

    first: int
    last: int

    def samples(self, progress: float) -> int:
        return min(self.first + math.floor(progress * (self.last - self.first + 1)), self.last)

    def choose(self, best_first: Members, most: int) -> Members:
        return []


@dataclass(frozen=True)
class Kalman:
    """The least sampled, of those whose fitness is above the mean less a standard deviation."""

    at_a_time: int

    def samples(self, progress: float) -> int:
        return self.at_a_time

    def choose(self, best_first: Members, most: int) -> Members:
        fitnesses = [member.fitness for member in best_first]
        count = len(fitnesses)
        mean = math.fsum(fitnesses) / count
        deviation = math.dist(fitnesses, [mean] * count) / math.sqrt(count)
        bar = min(mean - deviation, fitnesses[0])  # Rounding must not shut out a row of equals.
        fit = [member for member, each in zip(best_first, fitnesses, strict=True) if each >= bar]
        return sorted(fit, key=lambda member: member.samples)[:most]


@dataclass(frozen=True)
class Greedy:
    """The best of those that are not yet reliable."""

    at_a_time: int
    reliability: int

    def samples(self, progress: float) -> int:
        return self.at_a_time

    def choose(self, best_first: Members, most: int) -> Members:
        return list(islice((each for each in best_first if each.samples < self.reliability), most))


def policy_for(settings: Resampling) -> Policy:
    reliability = settings.reliability
    match settings.policy:
        case "static":
            return Rising(reliability, reliability)
        case "incremental":
            return Rising(1, reliability)
        case "kalman":
            return Kalman(1)
        case "kalman-averaged":
            return Kalman(settings.samples or math.ceil(reliability / 4))
        case "greedy":
            return Greedy(settings.samples or math.ceil(reliability / 40), reliability)
