"""The settings of a training run, and their presets."""

from typing import Any, Literal, Self

from pydantic import (
    ConfigDict,
    Field,
    JsonValue,
    field_validator,
    model_validator,
)

from gphh._support.validation import Model
from gphh.methods.resampling.settings import POLICIES, PolicyName
from gphh.trees.expression import MAX_SIZE
from gphh.trees.primitives import FUNCTIONS


class Breeding(Model):
    """How trees are made. Depths count levels. The defaults are the paper's."""

    tournament: int = Field(default=7, ge=1, le=1000)
    crossover: float = Field(default=0.9, ge=0, le=1)  # The other children come from mutation.
    elites: int = Field(default=1, ge=0)
    function_bias: float = Field(default=0.9, ge=0, le=1)  # That the chosen node is a function.
    min_first_depth: int = Field(default=2, ge=1, le=8)
    max_first_depth: int = Field(default=6, ge=1, le=8)
    mutation_depth: int = Field(default=5, ge=1, le=8)
    max_depth: int = Field(default=17, ge=1, le=100)
    max_size: int = Field(default=MAX_SIZE, ge=5, le=MAX_SIZE)  # Nodes.
    size_pressure: float = Field(default=0.0, ge=0, le=1)  # The share of its cost that a node adds.

    @model_validator(mode="after")
    def _depths_ascend(self) -> Self:
        if not self.min_first_depth <= self.max_first_depth <= self.max_depth:
            raise ValueError("min_first_depth, max_first_depth and max_depth must not descend")
        return self


class Primitives(Model):
    """What trees are made of. Among the terminals, `all` stands for every one of each tree."""

    functions: list[str] = Field(default=list(FUNCTIONS), min_length=1)
    terminals: list[str] = Field(default=["all"], min_length=1)
    constants: list[float] = Field(default=[0.0, 1.0, 2.0, 10.0])
    real_constants: bool = False  # Also draw random ones, and let mutation nudge constants.

    @field_validator("functions")
    @classmethod
    def _functions_exist(cls, names: list[str]) -> list[str]:
        for name in names:
            if name not in FUNCTIONS:
                raise ValueError(f"{name!r} is unknown; choose from {' '.join(FUNCTIONS)}")
        return names


class Refinement(Model):
    """What makes a champion small and exact. All of it uses validation scenarios."""

    archive: bool = False  # Keep the best heuristic of each size.
    prune: bool = False  # Cut away subtrees, while the cost rises by at most `tolerance`.
    pruner: Literal["cuts", "path"] = "cuts"  # How those subtrees are chosen.
    tolerance: float = Field(default=0.002, ge=0, le=1)
    tuning_rounds: int = Field(default=0, ge=0, le=10_000)  # Of CMA-ES on the constants,
    tune_rules: bool = False  # and on the numbers in the problem's rules.
    new_terms: int = Field(default=0, ge=0, le=60)  # To add to each tree,
    term_rounds: int = Field(default=40, ge=1, le=10_000)  # and the rounds that weigh them.
    scenarios: int = Field(default=100, ge=2, le=10_000)


class Racing(Model):
    """How racing drops individuals. Each round doubles the scenarios that the rest have met."""

    first_round: int = Field(default=4, ge=1)  # Scenarios.
    keep: float = Field(default=0.5, gt=0, le=1)  # At most this share goes on to the next round.
    threshold: float = Field(default=2.5, gt=0)  # Standard errors behind the leader.
    finalists: int = Field(default=8, ge=1)  # This many are never dropped.


class Surrogate(Model):
    """How children are screened by their choices in recorded decisions, before any simulation."""

    decisions: int = Field(default=0, ge=0, le=10_000)  # For each tree; 0 turns screening off.
    surplus: int = Field(default=3, ge=1, le=100)  # Children that are bred for each place.
    distrust: float = Field(default=2.0, ge=0, le=100)  # Of a child that is unlike every parent.


class SteadyState(Model):
    """How the five steady-state policies spend simulations. A 0 stands for the usual value."""

    simulations: int = Field(default=0, ge=0, le=10**9)  # In a generation; 10 for each tree.
    reliability: int = Field(default=120, ge=1, le=10_000)  # Samples that make a cost reliable.
    samples: int = Field(default=0, ge=0)  # At a time, for kalman-averaged and greedy.
    batch: int = Field(default=0, ge=0)  # Children in a step; a tenth of the population.

    @model_validator(mode="after")
    def _samples_fit(self) -> Self:
        if self.samples > self.reliability:
            raise ValueError("samples must not be more than reliability")
        return self


class Growth(Model):
    """How the method `growth` spends its effort. Work is a count, so that a run repeats."""

    work: int = Field(default=0, ge=0, le=10**18)  # In all; 0 suits it to the instances.
    minutes: float = Field(default=0.0, ge=0, le=10**6)  # Turned into `work` as a run begins.
    max_size: int = Field(default=80, ge=1, le=10_000)  # Nodes, of all trees together.
    new_terms: int = Field(default=20, ge=1, le=1000)  # The most that a generation tries.


class SearchSettings(Model):
    """What decides the result of a run on any problem. `load_settings` makes one from a preset."""

    model_config = ConfigDict(populate_by_name=True)

    classes: str = Field(default="", alias="class")  # With commas; empty for all.
    seed: int = Field(default=1, ge=0, lt=2**63)
    method: Literal["breeding", "growth"] = "breeding"
    population: int = Field(default=500, ge=2, le=1_000_000)
    generations: int = Field(default=100, ge=1, le=1_000_000)
    scenarios: int = Field(default=50, ge=1, le=10_000)  # Rounded up to cover the classes equally.
    final_factor: int = Field(default=5, ge=1, le=50)  # The last generation meets this many times.
    test_scenarios: int = Field(default=200, ge=2, le=100_000)
    sampling: Literal["racing", "full", PolicyName] = "racing"
    fallback: bool = True  # The baseline and the initial heuristics may become the champion.
    initial: list[str] = Field(default=[])  # Heuristics that join the first generation.
    breeding: Breeding = Breeding()
    primitives: Primitives = Primitives()
    refinement: Refinement = Refinement()
    growth: Growth = Growth()
    racing: Racing = Racing()
    surrogate: Surrogate = Surrogate()
    resampling: SteadyState = SteadyState()
    options: dict[str, JsonValue] = Field(default={})  # Arguments for the problem's class.

    @model_validator(mode="after")
    def _room_for_children(self) -> Self:
        if self.breeding.elites >= self.population:
            raise ValueError("breeding.elites must be less than the population")
        if self.is_steady and self.resampling.batch >= self.population:
            raise ValueError("resampling.batch must be less than the population")
        if len(self.initial) > self.population:
            raise ValueError("there are more initial heuristics than the population holds")
        if self.method == "growth" and self.generations < 3:
            raise ValueError("the method growth needs at least 3 generations")
        if self.method != "growth" and (self.growth.minutes or self.growth.work):
            raise ValueError("minutes and work are budgets of the preset auto; choose that")
        return self

    @property
    def is_steady(self) -> bool:
        """Whether `sampling` is one of the five steady-state policies."""
        return self.method == "breeding" and self.sampling in POLICIES


PRESETS: dict[str, dict[str, Any]] = {
    "auto": {
        "method": "growth",
        "generations": 14,
        "scenarios": 200,
        "fallback": False,
        "refinement": {"scenarios": 400},
    },
    "standard": {"population": 500, "generations": 100},
    "quick": {"population": 500, "generations": 20},
    "paper": {"population": 500, "generations": 100, "sampling": "full", "fallback": False},
    "lean": {
        "population": 300,
        "generations": 55,
        "scenarios": 32,
        "final_factor": 6,
        "breeding": {
            "tournament": 5,
            "crossover": 0.5,
            "elites": 4,
            "function_bias": 0.8,
            "max_first_depth": 5,
            "mutation_depth": 3,
            "max_size": 60,
            "size_pressure": 0.00005,
        },
        "primitives": {
            "functions": ["+", "-", "x", "/", "min", "max", "if4"],
            "constants": [],
            "real_constants": True,
        },
        "racing": {"first_round": 2, "keep": 0.4, "finalists": 6},
        "surrogate": {"decisions": 400, "surplus": 4},
        "refinement": {"prune": True, "tuning_rounds": 12},
    },
    "best": {
        "population": 100,
        "generations": 16,
        "scenarios": 48,
        "final_factor": 2,
        "test_scenarios": 120,
        "breeding": {
            "tournament": 4,
            "crossover": 0.6,
            "elites": 3,
            "function_bias": 0.7,
            "max_first_depth": 4,
            "mutation_depth": 3,
            "max_size": 45,
            "size_pressure": 0.0001,
        },
        "primitives": {
            "functions": ["+", "-", "x", "/", "min", "max"],
            "constants": [],
            "real_constants": True,
        },
        "racing": {"keep": 0.4, "finalists": 5},
        "refinement": {
            "archive": True,
            "prune": True,
            "tuning_rounds": 16,
            "tune_rules": True,
            "scenarios": 96,
        },
    },
}
