"""The travel times of many days on the same streets."""

from collections.abc import Sequence

import numpy as np

from dataset_gen.files import InputError
from dataset_gen.model.arrays import Floats
from dataset_gen.model.limits import MAX_PLACES
from dataset_gen.model.streets import Streets
from dataset_gen.model.travel_times import TravelTimes

MAX_TIMES = 250_000_000  # Of all days together: 2 GB.

_SMALL = 2_500  # Places. A matrix of this many takes 50 MB.


def shared_matrices(streets: Streets, days: Sequence[Floats]) -> list[TravelTimes]:
    """For the places of each day, which are points of the streets.

    All days get one matrix, unless that is large, and larger than their own ones together.
    """
    groups = [np.unique(streets.nearest(places)) for places in days]
    if (most := max(map(len, groups))) > MAX_PLACES:
        raise InputError(
            f"--roads: a day has {most:,} different places, where the limit is {MAX_PLACES:,}; "
            "split it by area, or into shorter days with a label"
        )
    union = np.unique(np.concatenate(groups))
    affordable = min(max(sum(len(group) ** 2 for group in groups), _SMALL**2), MAX_PLACES**2)
    is_shared = len(union) ** 2 <= affordable
    groups = [union] if is_shared else groups
    if (cells := sum(len(group) ** 2 for group in groups)) > MAX_TIMES:
        raise InputError(
            f"--roads: the days need {cells:,} travel times, where the limit is {MAX_TIMES:,}; "
            "import fewer days at a time"
        )
    times, matrices = streets.matrices(groups)[::-1], []
    for group in groups:
        matrices.append(TravelTimes(streets.points[group].tolist(), times.pop()))
    return matrices * len(days) if is_shared else matrices
