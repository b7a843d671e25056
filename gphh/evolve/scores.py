"""What simulations give the engine: a record for each candidate and instance."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

# A simulation that is cut short scores between this and twice this, the less the later the cut.
# Even in a mean over many instances that is above any other score, yet it keeps cuts in order.
CUT = 1e12

Scores = NDArray[Any]  # A row for each candidate and a column for each instance.
Floats = NDArray[np.float64]


def score_type(parts: Iterable[str] = (), *others: str) -> np.dtype[Any]:
    """The `score` ranks, and the `cost` is reported. Of a cut simulation, it is what was spent.

    If among the `others` is `behaviour`, equal values there show that all decisions were alike.
    `work` counts what a simulation took, in any unit that goes with its time. `floor` is a part
    of the cost that no decision can avoid.
    """
    return np.dtype([(name, "f8") for name in ("score", "cost", *map(part_field, parts), *others)])


def part_field(part: str) -> str:
    return f"part {part}"


def costs(scores: Scores) -> Floats:
    """Infinite where a simulation was cut."""
    return np.where(scores["score"] < CUT, scores["cost"], np.inf)


def work_in(scores: Scores) -> Floats:
    """Where the problem does not count it, each simulation is one."""
    return scores["work"] if "work" in (scores.dtype.names or ()) else np.ones(scores.shape)


def floor_in(scores: Scores) -> Floats:
    return scores["floor"] if "floor" in (scores.dtype.names or ()) else np.zeros(scores.shape)


def work_of(scores: Scores) -> float:
    return float(work_in(scores).sum())


def mean_cost(scores: Scores) -> float:
    """Of one candidate's scores."""
    return math.fsum(costs(scores)) / len(scores)


def known(cost: float) -> float | None:
    """A cost as it is stored: None if a simulation was cut."""
    return cost if math.isfinite(cost) else None


def raised(values: ArrayLike, share: ArrayLike) -> Floats:
    """Costs that are worse by a share, negative ones too."""
    return np.asarray(values * (1 + np.copysign(share, values)))


def with_size_pressure(scores: Scores, sizes: ArrayLike, pressure: float) -> Scores:
    """Let each node raise a candidate's score by a share; its cost stays as it is."""
    score = scores["score"]
    scores["score"] = np.where(score < CUT, raised(score, pressure * np.c_[sizes]), score)
    return scores
