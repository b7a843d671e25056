"""Which scenarios a run meets, and when."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple, get_args

import numpy as np

from dataset_gen import Scenario, ScenarioClass, generate
from dataset_gen.model.limits import HOUR
from dataset_gen.model.measures import ORDERS_AN_HOUR
from dataset_gen.synthetic.seeding import Stream
from gphh.evolve.settings import Settings

_STRIDE = 1_000_000  # Indices set aside for each generation, however many it uses.
_AFTER_THE_LAST = 10_000_000

Purpose = Literal["archive", "pruning", "tuning", "choice"]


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


class OwnDraw(NamedTuple):
    """One of the user's days in a stream, or a day drawn from them."""

    is_real: bool
    seed: int
    number: int
    stream: Stream


Draws = Sequence[Draw | OwnDraw]


def effort_factor(settings: Settings, generation: int) -> int:
    """The last generation chooses the champion, and so meets more scenarios."""
    return settings.final_factor if generation == settings.generations - 1 else 1


def generation_draws(settings: Settings, generation: int) -> Draws:
    is_last = generation == settings.generations - 1
    validates = is_last and (settings.sampling != "full" or bool(settings.days.path))
    count = whole_blocks(settings, settings.scenarios) * effort_factor(settings, generation)
    return _unrepeated(settings, "validation" if validates else "training", generation, count)


def refinement_draws(settings: Settings, purpose: Purpose, count: int, turn: int = 0) -> Draws:
    """Validation scenarios. If generated, no generation meets them, nor another purpose or turn."""
    generation = _AFTER_THE_LAST * (1 + get_args(Purpose).index(purpose)) + turn
    return _unrepeated(settings, "validation", generation, whole_blocks(settings, count))


def sample_draws(settings: Settings, count: int, rng: np.random.Generator) -> Draws:
    """New training scenarios for a steady state. Classes are met by chance, as evenly as can be."""
    generation = int(rng.integers(_AFTER_THE_LAST, _AFTER_THE_LAST * 100_000))
    blocks = _unrepeated(settings, "training", generation, whole_blocks(settings, count))
    return [blocks[index] for index in rng.permutation(len(blocks))[:count]]


def held_out_draws(settings: Settings) -> Draws:
    if not settings.days.path:
        return draws(settings, "test", 0, whole_blocks(settings, settings.test_scenarios))
    real = len(settings.days.test or ())
    numbers = range(real or settings.test_scenarios)
    return [OwnDraw(real > 0, settings.seed, number, "test") for number in numbers]


def whole_blocks(settings: Settings, count: int) -> int:
    """`count`, rounded up so that each class gets as many."""
    classes = 1 if settings.days.path else len(settings.scenario_classes)
    return math.ceil(count / classes) * classes


def draws(settings: Settings, stream: Stream, first: int, count: int) -> Draws:
    """The classes take turns, so any whole block of draws covers them equally."""
    if settings.days.path:
        return [_own_draw(settings, stream, first + index) for index in range(count)]
    classes = settings.scenario_classes
    return [
        Draw(classes[index % len(classes)], settings.seed, first + index // len(classes), stream)
        for index in range(count)
    ]


def real_days(settings: Settings, stream: Stream) -> int:
    """How many of the user's days serve a stream."""
    return len(getattr(settings.days, stream) or settings.days.training or ())


def _unrepeated(settings: Settings, stream: Stream, generation: int, count: int) -> Draws:
    if settings.days.path and not settings.days.draw:
        count = min(count, real_days(settings, stream))
    return draws(settings, stream, generation * _STRIDE, count)


def _own_draw(settings: Settings, stream: Stream, number: int) -> OwnDraw:
    """Days are dealt from shuffled decks: the real ones, and drawn ones up to a generation's."""
    real = real_days(settings, stream)
    size = max(real, settings.scenarios) if settings.days.draw else real
    generation, place = divmod(number, _STRIDE)
    card = _deck(size, settings.seed, generation, place // size)[place % size]
    return OwnDraw(card < real, settings.seed, card if card < real else number, stream)


@lru_cache(maxsize=16)
def _deck(size: int, *seed: int) -> list[int]:
    cards: list[int] = np.random.default_rng(seed).permutation(size).tolist()
    return cards


@lru_cache(maxsize=64)
def _generated(draw: Draw) -> Scenario:
    return generate(*draw)
