"""The settings of a training run, and their presets."""

import os
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from dataset_gen import ScenarioClass, parse_classes
from gphh.errors import InputError
from gphh.fleet.rules import Rules
from gphh.validation import Model, merged, read_toml, validate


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

    @model_validator(mode="after")
    def _depths_ascend(self) -> Self:
        if not self.min_first_depth <= self.max_first_depth <= self.max_depth:
            raise ValueError("min_first_depth, max_first_depth and max_depth must not descend")
        return self


class Racing(Model):
    """How racing drops individuals. Each round doubles the scenarios that the rest have met."""

    first_round: int = Field(default=3, ge=1)  # Scenarios.
    keep: float = Field(default=0.5, gt=0, le=1)  # At most this share goes on to the next round.
    threshold: float = Field(default=2.5, gt=0)  # Standard errors behind the leader.
    finalists: int = Field(default=8, ge=1)  # This many are never dropped.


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
    sampling: Literal["racing", "full"] = "racing"
    breeding: Breeding = Breeding()
    racing: Racing = Racing()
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
        return self

    @property
    def scenario_classes(self) -> tuple[ScenarioClass, ...]:
        return parse_classes(self.classes)


PRESETS: dict[str, dict[str, Any]] = {
    "standard": {},
    "quick": {"population": 300, "generations": 30},
    "paper": {"sampling": "full"},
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
