"""Count the vehicles near one.

The world's `crowd` lists where all vehicles are, once for each instant. Each three of its rows hold
the x, the y and the number of vehicles of `WIDTH` places, so a full depot is one entry.
"""

import numpy as np

from gphh.fleet.kernel.budgets import CROWD
from gphh.fleet.kernel.jit import Array, inlined, step
from gphh.fleet.kernel.movement import advance
from gphh.fleet.kernel.world import MINUTE, World
from gphh.trees import lanes

WIDTH = 8
_NEARBY = 2 * MINUTE


def empty_crowd(vehicles: int) -> Array:
    return np.zeros((3 * (min(vehicles, CROWD) // WIDTH + 1), WIDTH))


@inlined
def neighbours(world: World, index: int) -> float:
    progress, vehicle = world.progress, world.vehicles[index]
    if progress.crowd_at != progress.now:
        _list_crowd(world)
    if vehicle.counted_version != progress.crowd_version:
        here, reach = world.routes[index, 0], (_NEARBY / world.setup.pace) ** 2
        counts = 0.0 * lanes.indices(WIDTH)
        for row in range(0, progress.crowd_rows, 3):
            dx = lanes.load(world.crowd, row, WIDTH) - here.x
            dy = lanes.load(world.crowd, row + 1, WIDTH) - here.y
            there = lanes.load(world.crowd, row + 2, WIDTH)
            counts = counts + lanes.if_less(-(dx * dx + dy * dy), -reach, 0.0, there)
        vehicle.neighbours = max(lanes.total(counts) - 1, 0.0)  # It has found itself.
        vehicle.counted_version = progress.crowd_version
    count: float = vehicle.neighbours
    return count


@step
def _list_crowd(world: World) -> None:
    progress, fleet = world.progress, world.setup.vehicles
    progress.crowd_at, progress.crowd_version = progress.now, progress.crowd_version + 1
    for index in range(fleet):
        advance(world, index)
    if not _list_places(world, 1):
        world.setup.over_budget = True
        _list_places(world, -(-fleet // CROWD))


@step
def _list_places(world: World, stride: int) -> bool:
    """Let every `stride`th vehicle stand for so many. False if the places are too many."""
    crowd, places, x, y = world.crowd, 0, np.nan, np.nan
    for index in range(0, world.setup.vehicles, stride):
        here = world.routes[index, 0]
        is_new = here.x != x or here.y != y
        places, x, y = places + is_new, here.x, here.y
        if places > CROWD:
            return False
        row, lane = 3 * ((places - 1) // WIDTH), (places - 1) % WIDTH
        crowd[row, lane], crowd[row + 1, lane] = x, y
        crowd[row + 2, lane] = stride + (0.0 if is_new else crowd[row + 2, lane])
    row = 3 * ((places - 1) // WIDTH)
    for lane in range((places - 1) % WIDTH + 1, WIDTH):
        crowd[row + 2, lane] = 0.0
    world.progress.crowd_rows = row + 3
    return True
