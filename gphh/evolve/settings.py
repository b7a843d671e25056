"""The settings of a training run, and their presets."""

import os
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import (
    ConfigDict,
    Field,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from dataset_gen import ScenarioClass, parse_classes
from gphh._support.errors import InputError
from gphh._support.toml import read_toml
from gphh._support.validation import Model, merged, validate
from gphh.fleet.rules import Rules
from gphh.methods.resampling.settings import POLICIES, PolicyName
from gphh.trees.expression import MAX_SIZE, parse
from gphh.trees.primitives import CONSTANTS, FUNCTIONS, TERMINAL_SETS, TERMINALS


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
    """What trees are made of. Among the terminals, `paper` and `extended` stand for those sets."""

    functions: list[str] = Field(default=list(FUNCTIONS), min_length=1)
    terminals: list[str] = Field(default=["paper"], min_length=1)
    constants: list[float] = Field(default=[float(constant) for constant in CONSTANTS])
    real_constants: bool = False  # Also draw random ones, and let mutation nudge constants.

    @field_validator("functions", "terminals")
    @classmethod
    def _names_exist(cls, names: list[str], info: ValidationInfo) -> list[str]:
        known = [*FUNCTIONS] if info.field_name == "functions" else [*TERMINAL_SETS, *TERMINALS]
        for name in names:
            if name not in known:
                raise ValueError(f"{name!r} is unknown; choose from {' '.join(known)}")
        return names

    def leaves(self) -> list[str]:
        """The names of the terminals and constants, each once."""
        terminals = (each for name in self.terminals for each in TERMINAL_SETS.get(name, [name]))
        return list(dict.fromkeys([*terminals, *map(repr, self.constants)]))


class Refinement(Model):
    """What makes a champion small and exact. All of it uses validation scenarios."""

    archive: bool = False  # Keep the best heuristic of each size.
    prune: bool = False  # Cut away subtrees, while the cost rises by at most `tolerance`.
    pruner: Literal["cuts", "path"] = "cuts"  # How those subtrees are chosen.
    tolerance: float = Field(default=0.002, ge=0, le=1)
    tuning_rounds: int = Field(default=0, ge=0, le=10_000)  # Of CMA-ES on the constants,
    tune_rules: bool = False  # and on the weight and the hastes of the rules.
    scenarios: int = Field(default=100, ge=2, le=10_000)


class Racing(Model):
    """How racing drops individuals. Each round doubles the scenarios that the rest have met."""

    first_round: int = Field(default=4, ge=1)  # Scenarios.
    keep: float = Field(default=0.5, gt=0, le=1)  # At most this share goes on to the next round.
    threshold: float = Field(default=2.5, gt=0)  # Standard errors behind the leader.
    finalists: int = Field(default=8, ge=1)  # This many are never dropped.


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


class Days(Model):
    """The user's own days, in place of generated scenarios. A list that is left out is dealt."""

    path: str = ""  # A folder of scenarios, or one file.
    draw: bool = True  # Fill a generation up with days drawn from the real ones.
    validation_share: float = Field(default=0.2, ge=0, lt=1)
    test_share: float = Field(default=0.2, ge=0, lt=1)
    training: list[str] | None = None  # The names of files.
    validation: list[str] | None = None
    test: list[str] | None = None

    @model_serializer(mode="wrap")
    def _without_missing_lists(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """TOML has no null."""
        return {key: value for key, value in dump(self).items() if value is not None}

    @model_validator(mode="after")
    def _streams_are_apart(self) -> Self:
        names = [*(self.training or ()), *(self.validation or ()), *(self.test or ())]
        if len(set(names)) < len(names):
            raise ValueError("a day is listed twice; training, validation and test must share none")
        if self.validation_share + self.test_share >= 1:
            raise ValueError("validation_share and test_share leave no days for training")
        return self


class Settings(Model):
    """Everything that decides the result of a run. `load_settings` makes one from a preset."""

    model_config = ConfigDict(populate_by_name=True)

    classes: str = Field(default="50-20-1", alias="class")
    seed: int = Field(default=1, ge=0, lt=2**63)
    population: int = Field(default=500, ge=2, le=1_000_000)
    generations: int = Field(default=100, ge=1, le=1_000_000)
    scenarios: int = Field(default=50, ge=1, le=10_000)  # Rounded up to cover the classes equally.
    final_factor: int = Field(default=5, ge=1, le=50)  # The last generation meets this many times.
    test_scenarios: int = Field(default=200, ge=2, le=100_000)
    sampling: Literal["racing", "full", PolicyName] = "racing"
    # With route search, a tree that piles up orders can take a hundred times as long to simulate.
    route_limit: int = Field(default=0, ge=0, le=1_000_000)
    initial: list[str] = Field(default=[])  # Heuristics that join the first generation.
    days: Days = Days()
    breeding: Breeding = Breeding()
    primitives: Primitives = Primitives()
    refinement: Refinement = Refinement()
    racing: Racing = Racing()
    resampling: SteadyState = SteadyState()
    rules: Rules = Rules()

    @field_validator("classes")
    @classmethod
    def _classes_exist(cls, text: str) -> str:
        parse_classes(text)
        return text.strip()

    @model_validator(mode="after")
    def _room_for_children(self) -> Self:
        if self.breeding.elites >= self.population:
            raise ValueError("breeding.elites must be less than the population")
        if self.is_steady and self.resampling.batch >= self.population:
            raise ValueError("resampling.batch must be less than the population")
        if len(self.initial) > self.population:
            raise ValueError("there are more initial heuristics than the population holds")
        for number, text in enumerate(self.initial, start=1):
            heuristic, place = parse(text, f"initial heuristic {number}"), self.breeding
            if heuristic.size > place.max_size or heuristic.depth > place.max_depth:
                raise ValueError(
                    f"initial heuristic {number} has {heuristic.size} nodes in {heuristic.depth} "
                    "levels; raise breeding.max_size or breeding.max_depth"
                )
        return self

    @property
    def scenario_classes(self) -> tuple[ScenarioClass, ...]:
        return parse_classes(self.classes)

    @property
    def is_steady(self) -> bool:
        """Whether `sampling` is one of the five steady-state policies."""
        return self.sampling in POLICIES


PRESETS: dict[str, dict[str, Any]] = {
    "standard": {},
    "quick": {"population": 500, "generations": 20},
    "paper": {"sampling": "full"},
    "best": {
        # Each level of dynamism and urgency twice, and larger fleets for each urgency.
        "class": "20-35-1,50-5-1,80-20-1,20-5-3,50-35-2,20-20-2",
        "population": 100,
        "generations": 16,
        "scenarios": 48,
        "final_factor": 2,
        "test_scenarios": 120,
        "route_limit": 26,
        "initial": [
            "insertioncost",
            "(- insertioncost (x 0.05 flexibilitygain))",
            "(- insertioncost (x 0.3 neighbours))",
            "(+ insertioncost (x 0.5 routelength))",
            "(+ insertioncost (x 0.2 pickupdelay))",
            "(+ insertioncost (x 0.3 pickupdistance))",
        ],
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
            "terminals": [
                *("insertioncost", "insertiontraveltime", "insertiontardiness"),
                *("timeleft", "routelength", "extended"),
            ],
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
        "rules": Rules.named("improved").model_dump(),
    },
}


def load_settings(
    preset: str | None = None, config: str | os.PathLike[str] | None = None, **changes: Any
) -> Settings:
    """A preset, with a TOML file's settings laid over it, and keyword `changes` over those.

    The file may name its preset. With none at all it is `standard`.
    """
    data = {} if config is None else read_toml(Path(config))
    if preset is not None:
        data["preset"] = preset
    settings = settings_from(data, config or "settings")
    if "classes" in changes:
        changes["class"] = changes.pop("classes")
    return validate(Settings, merged(settings.model_dump(by_alias=True), changes), "settings")


def settings_from(data: dict[str, Any], source: object) -> Settings:
    """Settings from a table that may name a preset."""
    changes = dict(data)
    preset = changes.pop("preset", "standard")
    if not isinstance(preset, str) or preset not in PRESETS:
        raise InputError(f"{source}: unknown preset {preset!r}; choose one of {', '.join(PRESETS)}")
    return validate(Settings, merged(PRESETS[preset], changes), source)
