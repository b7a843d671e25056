"""The Poisson arrival processes, for low and middle dynamism."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dataset_gen.model.arrays import Floats
from dataset_gen.model.limits import HOUR

_RADIANS_PER_MS = math.tau / HOUR


@dataclass(frozen=True)
class SteadyPoisson:
    """Arrivals at a constant rate. Given their count, they are sorted uniform draws."""

    count: int
    horizon: int

    def draw(self, rng: np.random.Generator, effort: int) -> Floats:
        return np.sort(rng.random((effort, self.count)), axis=1) * self.horizon


@dataclass(frozen=True)
class SinePoisson:
    """Arrivals at a rate proportional to max(0, height - cos(angle)), with a period of an hour."""

    count: int
    horizon: int

    def draw(self, rng: np.random.Generator, effort: int) -> Floats:
        height = -0.99 + 3.99 * rng.random((effort, 1))
        start = math.tau * rng.random((effort, 1))
        waves = _Waves(height, start, self.horizon * _RADIANS_PER_MS)
        # The rate is set to give `count` orders if the horizon held whole periods. It does not, so
        # some phases give exactly that count more often than others, by the Poisson probability.
        load = np.maximum(waves.relative_load(), 1e-9)
        kept = rng.random(effort) < np.exp(self.count * (np.log(load) - load + 1.0)).ravel()
        angles = waves.select(kept).sample(rng, self.count, 5 * self.count // 2)
        return np.sort(angles, axis=1) / _RADIANS_PER_MS


@dataclass(frozen=True)
class _Waves:
    """One intensity a row, over the angles from `start` to `start + span`.

    Angle 0 is a trough. The intensity is positive in a lobe around each crest.
    """

    height: Floats
    start: Floats
    span: float

    def select(self, rows: NDArray[np.bool]) -> "_Waves":
        return _Waves(self.height[rows], self.start[rows], self.span)

    def relative_load(self) -> Floats:
        """The mean intensity over the span, relative to that over a whole period."""
        half = self._half_width()
        lobe = 2.0 * (np.sin(half) + self.height * half)
        turns, offset = self._span_ends(half)
        area = turns * lobe + np.sin(offset) + self.height * offset
        load: Floats = np.diff(area, axis=1) / (lobe * self.span / math.tau)
        return load

    def sample(self, rng: np.random.Generator, count: int, candidates: int) -> Floats:
        """For each row, `count` independent angles from its intensity, measured from `start`."""
        half = self._half_width()
        turns, offset = self._span_ends(half)
        # Candidates are uniform over the lobes laid end to end, so about half or more survive
        # thinning, however narrow the lobes are. The unit is a lobe.
        ends = turns + 0.5 + offset / (2.0 * half)
        shape = (len(half), candidates)
        position = ends[:, :1] + (ends[:, 1:] - ends[:, :1]) * rng.random(shape)
        lobe = np.floor(position)
        from_crest = (position - lobe - 0.5) * (2.0 * half)
        survives = rng.random(shape) * (1.0 + self.height) - self.height < np.cos(from_crest)
        rank = np.cumsum(survives, axis=1, dtype=np.int32)
        enough = rank[:, -1] >= count
        chosen = np.flatnonzero(survives & (rank <= count) & enough[:, None])
        angles = np.empty((len(half), count))
        from_first_crest = lobe.take(chosen) * math.tau + from_crest.take(chosen)
        angles[enough] = from_first_crest.reshape(-1, count) + (math.pi - self.start[enough])
        if not enough.all():  # Dropping these rows instead would favour some heights.
            angles[~enough] = self.select(~enough).sample(rng, count, 2 * candidates)
        return angles

    def _half_width(self) -> Floats:
        return np.arccos(np.maximum(-self.height, -1.0))

    def _span_ends(self, half: Floats) -> tuple[Floats, Floats]:
        """For both ends of the span: whole periods, and the angle from the crest within a lobe."""
        turns, rest = np.divmod(self.start + np.array([0.0, self.span]), math.tau)
        return turns, np.clip(rest - math.pi, -half, half)
