"""The cost of schedules and their broken constraints, compiled."""

import numpy as np
from numpy.typing import NDArray

from gphh._support.jit import compiled
from gphh.problems.harvest.layout import Floats, Integers, Layout


@compiled
def costs(layout: Layout, schedules: Integers) -> Floats:
    """The sum of the squared differences between each period's harvest and the target."""
    result, flows = np.empty(len(schedules)), np.empty(layout.volumes.shape[1])
    for row in range(len(schedules)):
        for period in range(len(flows)):
            flows[period] = 0.0
        for stand in range(schedules.shape[1]):
            flows[schedules[row, stand]] += layout.volumes[stand, schedules[row, stand]]
        result[row] = 0.0
        for period in range(1, len(flows)):
            result[row] += (flows[period] - layout.target) ** 2
    return result


@compiled
def violators(layout: Layout, schedules: Integers, pairs: Integers) -> NDArray[np.bool_]:
    """The stands of an opening that is too large, or all that are cut if they are too many."""
    count = schedules.shape[1]
    result = np.empty(schedules.shape, np.bool_)
    leaders, joined, opened = np.empty(count, np.int64), np.empty(count, np.bool_), np.empty(count)
    for row in range(len(schedules)):
        cut_area = 0.0
        for stand in range(count):
            leaders[stand], joined[stand], opened[stand] = stand, False, layout.areas[stand]
            cut_area += layout.areas[stand] * (schedules[row, stand] > 0)
        for pair in range(len(pairs)):
            a, b = pairs[pair, 0], pairs[pair, 1]
            if (schedules[row, a] == schedules[row, b]) & (schedules[row, a] > 0):
                while leaders[a] != a:
                    a = leaders[a]
                while leaders[b] != b:
                    b = leaders[b]
                if a != b:
                    a, b = min(a, b), max(a, b)
                    leaders[b], joined[a] = a, True
                    opened[a] += opened[b]
        for stand in range(count):
            leader = leaders[stand] = leaders[leaders[stand]]  # Earlier stands are settled.
            too_wide = joined[leader] & (opened[leader] > layout.max_opening)
            too_much = (cut_area > layout.max_area) & (schedules[row, stand] > 0)
            result[row, stand] = too_wide | too_much
    return result


@compiled
def fits(layout: Layout, schedule: Integers, stand: int, opening: Integers) -> bool:
    """Whether the opening that the stand lies in is small enough. `opening` is room to work in."""
    period = schedule[stand]
    if period == 0:
        return True
    opening[0], size, done, area = stand, 1, 0, layout.areas[stand]
    schedule[stand] = -1  # Marks those that are counted.
    while done < size and (size == 1 or area <= layout.max_opening):
        member = opening[done]
        done += 1
        for place in range(layout.first_neighbour[member], layout.first_neighbour[member + 1]):
            other = layout.neighbours[place]
            if schedule[other] == period:
                opening[size], schedule[other] = other, -1
                size += 1
                area += layout.areas[other]
    for place in range(size):
        schedule[opening[place]] = period
    return bool(size == 1 or area <= layout.max_opening)


@compiled
def granted(layout: Layout, wishes: Integers, order: Integers) -> Integers:
    """Feasible schedules: each stand in turn is cut as wished, unless that would break a rule."""
    schedules, opening = np.empty(wishes.shape, np.int64), np.empty(len(order), np.int64)
    for row in range(len(wishes)):
        schedule, cut_area = schedules[row], 0.0
        for stand in order:
            schedule[stand] = 0
        for stand in order:
            if wishes[row, stand] > 0 and cut_area + layout.areas[stand] <= layout.max_area:
                schedule[stand] = wishes[row, stand]
                if fits(layout, schedule, stand, opening):
                    cut_area += layout.areas[stand]
                else:
                    schedule[stand] = 0
    return schedules
