"""What stands for a scenario in training, until a worker makes it."""

from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from dataset_gen import Scenario, ScenarioClass, generate, varied_day
from dataset_gen.model.limits import HOUR
from dataset_gen.model.measures import ORDERS_AN_HOUR
from dataset_gen.synthetic.seeding import Stream
from gphh.evolve.domain import STRIDE
from gphh.fleet.training.settings import Settings


class Source(Protocol):
    """What a worker makes a scenario from."""

    def size(self) -> tuple[float, float]:
        """Roughly how many orders and vehicles it has."""

    def scenario(self) -> Scenario: ...


class Draw(NamedTuple):
    """The arguments of `dataset_gen.generate`, which are all that a worker is sent."""

    scenario_class: ScenarioClass
    seed: int
    number: int
    stream: Stream

    def size(self) -> tuple[float, float]:
        kind = self.scenario_class
        return ORDERS_AN_HOUR * kind.scale * kind.day / HOUR, 10 * kind.scale

    def scenario(self) -> Scenario:
        return _generated(self)


class VariedDraw(NamedTuple):
    """The arguments of `dataset_gen.varied_day`."""

    seed: int
    number: int
    stream: Stream

    def size(self) -> tuple[float, float]:
        return 120, 12

    def scenario(self) -> Scenario:
        return varied_day(*self)


class OwnDraw(NamedTuple):
    """One of the user's days in a stream, or a day drawn from them."""

    is_real: bool
    seed: int
    number: int
    stream: Stream


def real_days(settings: Settings, stream: Stream) -> int:
    """How many of the user's days serve a stream."""
    return len(getattr(settings.days, stream) or settings.days.training or ())


def own_draw(settings: Settings, stream: Stream, number: int) -> OwnDraw:
    """Days are dealt from shuffled decks: the real ones, and drawn ones up to a generation's."""
    real = real_days(settings, stream)
    size = max(real, settings.scenarios) if settings.days.draw else real
    generation, place = divmod(number, STRIDE)
    card = _deck(size, settings.seed, generation, place // size)[place % size]
    return OwnDraw(card < real, settings.seed, card if card < real else number, stream)


@lru_cache(maxsize=16)
def _deck(size: int, *seed: int) -> list[int]:
    cards: list[int] = np.random.default_rng(seed).permutation(size).tolist()
    return cards


@lru_cache(maxsize=64)
def _generated(draw: Draw) -> Scenario:
    return generate(*draw)
