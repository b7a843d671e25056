"""The settings of `gphh adapt`."""

from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from gphh._support.validation import Model, merged
from gphh.evolve.settings import Breeding, Racing
from gphh.evolve.signature import Signature
from gphh.evolve.space import chosen_terminals
from gphh.fleet.heuristic import BID, BUILT_IN
from gphh.fleet.terminals import TERMINAL_SETS
from gphh.fleet.training.settings import PRESETS, Primitives

# Small trees with real constants, where a mutation often changes a champion only a little.
_TABLES = {name: PRESETS["best"][name] for name in ("breeding", "primitives", "racing")}


class AdaptSettings(Model):
    """How a champion is adapted.

    Attributes:
        seed: Decides the trees and the scenarios.
        memory: The model is learned from this many of the latest days.
        generations: How many are bred after each day.
        population: The trees in a generation.
        scenarios: Drawn for each generation's race.
        confirmation: The further scenarios that decide a challenge.
        alpha: The significance level of Welch's two-sided test.
        route_limit: As in training; it holds in races only.
        breeding: As in training. What a dictionary leaves out is as in the preset `best`.
        primitives: Likewise.
        racing: Likewise.
    """

    seed: int = Field(default=1, ge=0, lt=2**63)
    memory: int = Field(default=5, ge=1, le=1000)
    generations: int = Field(default=2, ge=1, le=10_000)
    population: int = Field(default=100, ge=3, le=100_000)
    scenarios: int = Field(default=24, ge=1, le=10_000)
    confirmation: int = Field(default=200, ge=2, le=100_000)
    alpha: float = Field(default=0.05, ge=1e-12, le=0.5)
    route_limit: int = Field(default=0, ge=0, le=1_000_000)
    breeding: Breeding = Breeding(**_TABLES["breeding"])
    primitives: Primitives = Primitives(**_TABLES["primitives"])
    racing: Racing = Racing(**_TABLES["racing"])

    @model_validator(mode="before")
    @classmethod
    def _tables_are_completed(cls, data: Any) -> Any:
        return merged(_TABLES, data) if isinstance(data, dict) else data

    @field_validator("primitives")
    @classmethod
    def _terminals_exist(cls, primitives: Primitives) -> Primitives:
        chosen_terminals(
            Signature(trees={BID: list(BUILT_IN)}), primitives.terminals, "terminals", TERMINAL_SETS
        )
        return primitives

    @model_validator(mode="after")
    def _room_for_children(self) -> Self:
        least = self.breeding.elites + 2  # A child and the champion.
        if self.population < least:
            raise ValueError(f"population must be at least {least}, two more than breeding.elites")
        return self
