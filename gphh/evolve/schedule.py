"""Which instances a run meets, and when."""

from typing import Literal, get_args

import numpy as np

from dataset_gen.synthetic.seeding import Stream
from gphh.evolve.domain import STRIDE, Domain, Draws
from gphh.evolve.settings import SearchSettings

_AFTER_THE_LAST = 10_000_000

Purpose = Literal["archive", "pruning", "tuning", "choice"]


def effort_factor(settings: SearchSettings, generation: int) -> int:
    """The last generation chooses the champion, and so meets more instances."""
    return settings.final_factor if generation == settings.generations - 1 else 1


def generation_draws(domain: Domain, generation: int) -> Draws:
    settings = domain.settings
    validates = generation == settings.generations - 1 and domain.validates()
    count = domain.whole_blocks(settings.scenarios) * effort_factor(settings, generation)
    return _unrepeated(domain, "validation" if validates else "training", generation, count)


def refinement_draws(domain: Domain, purpose: Purpose, count: int, turn: int = 0) -> Draws:
    """Validation instances. If generated, no generation meets them, nor another purpose or turn."""
    generation = _AFTER_THE_LAST * (1 + get_args(Purpose).index(purpose)) + turn
    return _unrepeated(domain, "validation", generation, domain.whole_blocks(count))


def sample_draws(domain: Domain, count: int, rng: np.random.Generator) -> Draws:
    """New training instances for a steady state. Classes are met by chance, as evenly as can be."""
    generation = int(rng.integers(_AFTER_THE_LAST, _AFTER_THE_LAST * 100_000))
    blocks = _unrepeated(domain, "training", generation, domain.whole_blocks(count))
    return [blocks[index] for index in rng.permutation(len(blocks))[:count]]


def _unrepeated(domain: Domain, stream: Stream, generation: int, count: int) -> Draws:
    return domain.draws(stream, generation * STRIDE, domain.most(stream, count))
