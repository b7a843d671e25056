"""Which scenarios a run meets, and when."""

import math
from typing import Literal, NamedTuple, get_args

from dataset_gen import ScenarioClass
from dataset_gen.generator import Stream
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


def effort_factor(settings: Settings, generation: int) -> int:
    """The last generation chooses the champion, and so meets more scenarios."""
    return settings.final_factor if generation == settings.generations - 1 else 1


def generation_draws(settings: Settings, generation: int) -> list[Draw]:
    final_race = generation == settings.generations - 1 and settings.sampling != "full"
    count = whole_blocks(settings, settings.scenarios) * effort_factor(settings, generation)
    return draws(settings, "validation" if final_race else "training", generation * _STRIDE, count)


def refinement_draws(settings: Settings, purpose: Purpose, count: int, turn: int = 0) -> list[Draw]:
    """Validation scenarios that no generation meets, nor another purpose or turn."""
    generation = _AFTER_THE_LAST * (1 + get_args(Purpose).index(purpose)) + turn
    return draws(settings, "validation", generation * _STRIDE, whole_blocks(settings, count))


def held_out_draws(settings: Settings) -> list[Draw]:
    return draws(settings, "test", 0, whole_blocks(settings, settings.test_scenarios))


def whole_blocks(settings: Settings, count: int) -> int:
    """`count`, rounded up so that each class gets as many."""
    classes = len(settings.scenario_classes)
    return math.ceil(count / classes) * classes


def draws(settings: Settings, stream: Stream, first: int, count: int) -> list[Draw]:
    """The classes take turns, so any whole block of draws covers them equally."""
    classes = settings.scenario_classes
    return [
        Draw(classes[index % len(classes)], settings.seed, first + index // len(classes), stream)
        for index in range(count)
    ]
