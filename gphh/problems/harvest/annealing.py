"""Simulated annealing among feasible schedules.

Moving a large stand upsets the even flow far more than good schedules differ, which would freeze
the search early. So it sees the squares of the cost flattened around the harvests of late, with
their slopes there intact. The best schedule is always judged by its true cost.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gphh._support.jit import compiled
from gphh._support.signals import heed_signals
from gphh.problems.harvest import kernel
from gphh.problems.harvest.kernel import fits
from gphh.problems.harvest.layout import Floats, Integers, Layout, typical_volume

_COOLINGS = 4
_STAGES = 100  # Of a cooling, or more if they would be too long.
_LONGEST_STAGE = 100_000
_HEAT = (0.2, 0.0015)  # First and last, relative to the worth of a typical cut.
_CURVATURE = (0.01, 0.2)  # First and last, relative to the true squares.
_SWAPS = 0.25  # Their share of the moves.
_LONGEST_PUSH = 8  # Stands, after which no more are pushed away.

_CHANCES = np.dtype([(name, "f8") for name in ("kind", "stand", "place", "others", "acceptance")])


class _Walk(NamedTuple):
    schedule: Integers
    best: Integers
    centres: Floats  # For each period, the error around which its square is flattened.


def anneal(layout: Layout, moves: int, rng: np.random.Generator) -> Integers:
    """The best schedule of several coolings, which try this many moves in all."""
    found = np.array([_cool(layout, share, rng) for share in _shares(moves, _COOLINGS)])
    best: Integers = found[kernel.costs(layout, found).argmin()]
    return best


def _cool(layout: Layout, moves: int, rng: np.random.Generator) -> Integers:
    count, columns = layout.volumes.shape
    walk = _Walk(np.zeros(count, np.int64), np.zeros(count, np.int64), np.zeros(columns))
    stages, unit = max(_STAGES, moves // _LONGEST_STAGE), typical_volume(layout)
    heats, curvatures = np.geomspace(*_HEAT, stages), np.geomspace(*_CURVATURE, stages)
    for length, heat, curvature in zip(_shares(moves, stages), heats, curvatures, strict=True):
        least = float(kernel.costs(layout, walk.best[None])[0])
        temperature = heat * unit * math.sqrt(least / (columns - 1))
        chances = rng.random(length * _CHANCES.itemsize // 8).view(_CHANCES)
        _stage(layout, walk, least, curvature, temperature, chances)
    return walk.best


def _shares(total: int, parts: int) -> list[int]:
    return [(total + part) // parts for part in range(parts)]


@compiled
def _stage(
    layout: Layout,
    walk: _Walk,
    least: float,
    curvature: float,
    temperature: float,
    chances: NDArray[np.void],
) -> None:
    """Try a move for each of the chances. `least` is the cost of the best schedule."""
    schedule, count, columns = walk.schedule, len(walk.schedule), len(walk.centres)
    trial, moved, opening = schedule.copy(), np.empty(count + 1, np.int64), schedule.copy()
    errors, after, mean = np.full(columns, -layout.target), np.empty(columns), walk.centres.copy()
    cut_area = 0.0
    for stand in range(count):
        errors[schedule[stand]] += layout.volumes[stand, schedule[stand]]
        cut_area += layout.areas[stand] * (schedule[stand] > 0)
    for step, chance in enumerate(chances):
        heed_signals(step, 1000)
        size = _propose(layout, schedule, trial, chance, moved, opening)
        area = cut_area + _change(layout, schedule, trial, moved, size, errors, after)
        cost, rise = _judge(errors, after, walk.centres, curvature)
        taken = cost < least or rise <= -temperature * math.log1p(-chance["acceptance"])
        taken = taken and size > 0 and area <= layout.max_area
        for place in range(size):
            stand = moved[place]
            taken = taken and layout.allowed[stand, trial[stand]]
            taken = taken and fits(layout, trial, stand, opening)
        for place in range(size):
            stand = moved[place]
            schedule[stand] = trial[stand] = trial[stand] if taken else schedule[stand]
        if taken:
            errors, after, cut_area = after, errors, area
        if taken and cost < least:
            least = cost
            for stand in range(count):
                walk.best[stand] = schedule[stand]
        for period in range(columns):
            mean[period] += (errors[period] - mean[period]) / (step + 1)
    for period in range(columns):
        walk.centres[period] += curvature * (mean[period] - walk.centres[period])


@compiled
def _propose(
    layout: Layout,
    schedule: Integers,
    trial: Integers,
    chance: np.void,
    moved: Integers,
    opening: Integers,
) -> int:
    """Change `trial`, list the stands in `moved`, and say how many they are.

    Either two stands swap periods, or one takes a new period and pushes away the neighbours that
    are in its way, which push in turn.
    """
    count, columns = layout.volumes.shape
    stand = moved[0] = int(chance["stand"] * count)
    if chance["kind"] < _SWAPS:
        other = moved[1] = int(chance["place"] * count)
        trial[stand], trial[other] = schedule[other], schedule[stand]
        return 0 if schedule[stand] == schedule[other] else 2
    period = (schedule[stand] + 1 + int(chance["place"] * (columns - 1))) % columns
    if not layout.allowed[stand, period]:
        return 0
    trial[stand], size, done, digits = period, 1, 0, chance["others"]
    while done < size < _LONGEST_PUSH:
        pusher = moved[done]
        done += 1
        if fits(layout, trial, pusher, opening):
            continue
        for place in range(layout.first_neighbour[pusher], layout.first_neighbour[pusher + 1]):
            other = layout.neighbours[place]
            if trial[pusher] == trial[other] == schedule[other]:
                period = int(digits * columns)
                digits = digits * columns - period
                trial[other] = schedule[pusher] if period == schedule[other] else period
                moved[size] = other
                size += 1
    return size


@compiled
def _change(
    layout: Layout,
    schedule: Integers,
    trial: Integers,
    moved: Integers,
    size: int,
    errors: Floats,
    after: Floats,
) -> float:
    """Put the trial's errors in `after`, and say how much more area it cuts."""
    area = 0.0
    for period in range(len(errors)):
        after[period] = errors[period]
    for place in range(size):
        stand = moved[place]
        after[schedule[stand]] -= layout.volumes[stand, schedule[stand]]
        after[trial[stand]] += layout.volumes[stand, trial[stand]]
        area += layout.areas[stand] * (int(trial[stand] > 0) - int(schedule[stand] > 0))
    return area


@compiled
def _judge(before: Floats, after: Floats, centres: Floats, curvature: float) -> tuple[float, float]:
    """The true cost after a move, and the rise in the flattened cost."""
    cost = rise = 0.0
    for period in range(1, len(after)):
        off_centre = (before[period] + after[period]) / 2 - centres[period]
        rise += 2 * (after[period] - before[period]) * (centres[period] + curvature * off_centre)
        cost += after[period] ** 2
    return cost, rise
