"""Announce times with a class's dynamism, by rejection sampling from an arrival process."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np

from dataset_gen.files import InputError
from dataset_gen.model import limits
from dataset_gen.model.arrays import Floats
from dataset_gen.model.classes import ScenarioClass
from dataset_gen.model.limits import HOUR, MINUTE
from dataset_gen.model.measures import ORDERS_AN_HOUR, announce_horizon, dynamism_of_rows
from dataset_gen.synthetic.poisson import SinePoisson, SteadyPoisson
from dataset_gen.synthetic.renewal import NormalGaps, UniformGaps

_TOLERANCE = 1.0  # Percentage points of dynamism.

# Batches fit the processor's cache. Changing their size changes every generated scenario.
_ORDERS_A_BATCH = 4096

_TRIAL_SUCCESSES = 3
_TRIAL_PATIENCE = 2500  # Batches allowed for each success.


class ArrivalProcess(Protocol):
    def draw(self, rng: np.random.Generator, effort: int) -> Floats:
        """Independent rows of sorted times, each with the right count: about `effort` or fewer."""
        ...


@dataclass(frozen=True)
class _Sampler:
    process: ArrivalProcess
    count: int
    horizon: int
    target: float

    def batch(self, rng: np.random.Generator) -> Floats:
        """The draws of one batch that have the dynamism sought, in whole ms."""
        times = self.process.draw(rng, max(2, _ORDERS_A_BATCH // self.count))
        if not len(times):
            return times
        times = np.clip(np.floor(times), 0, self.horizon - 1)
        miss = dynamism_of_rows(times, self.horizon) - self.target
        return times[(miss >= -_TOLERANCE) & (miss < _TOLERANCE)]

    def is_viable(self) -> bool:
        """Whether draws succeed often enough. The seed is fixed, so the answer is too."""
        rng = np.random.Generator(np.random.PCG64(0))
        # A batch holds at least two draws, so those of a huge scenario take longer.
        patience = min(_TRIAL_PATIENCE, _TRIAL_PATIENCE * _ORDERS_A_BATCH // (2 * self.count))
        return all(
            any(len(self.batch(rng)) for _ in range(patience)) for _ in range(_TRIAL_SUCCESSES)
        )


def announce_times(scenario_class: ScenarioClass, rng: np.random.Generator) -> Floats:
    """The sorted announce times of one scenario, in whole ms."""
    sampler = _sampler(scenario_class)
    # No limit is needed: the class has passed its trial, and a limit would fail unlucky seeds.
    while not len(found := sampler.batch(rng)):
        pass
    times: Floats = found[0]
    return times


@lru_cache(maxsize=1024)
def _sampler(scenario_class: ScenarioClass) -> _Sampler:
    count = round(ORDERS_AN_HOUR * scenario_class.scale * scenario_class.day / HOUR)
    horizon = announce_horizon(scenario_class)
    target = scenario_class.dynamism
    refusal = f"class {scenario_class} cannot be reached"
    if horizon < MINUTE:
        raise InputError(
            f"{refusal}: the last {(scenario_class.day - horizon) / MINUTE:.0f} minutes of the day "
            "are kept free of new orders, which leaves no time to announce any; "
            "lengthen the day or lower the urgency"
        )
    if not 2 <= count <= limits.MAX_ORDERS:
        raise InputError(
            f"{refusal}: it needs 2 to {limits.MAX_ORDERS:,} orders, and has {count:,}; "
            "change the scale or the length of the day"
        )
    sampler = _Sampler(_process(target, count, horizon), count, horizon, target)
    if not sampler.is_viable():
        raise InputError(
            f"{refusal}: its arrival process all but never gives {count:,} orders a dynamism of "
            f"{target:g}%; choose a dynamism nearer to 20, 50 or 80, or a smaller scale"
        )
    return sampler


def _process(dynamism: float, count: int, horizon: int) -> ArrivalProcess:
    if dynamism < 47.5:
        return SinePoisson(count, horizon)
    if dynamism < 57.5:
        return SteadyPoisson(count, horizon)
    if dynamism < 67.5:
        return NormalGaps(count, horizon)
    return UniformGaps(count, horizon, dynamism)
