"""Cut a table of small jobs into tasks of a good size."""

import math
from collections.abc import Sequence
from typing import NamedTuple

SHORTEST_TASK = 0.06  # Seconds. Below this, Dask's own work would begin to count.
LONGEST_TASK = 2.0  # A lost worker costs no more, and progress stays visible.


class Span(NamedTuple):
    """Some neighbouring jobs of one row."""

    row: int
    start: int
    stop: int


def batches(
    seconds: Sequence[Sequence[float]], slots: float, *, taper: bool = True
) -> list[list[Span]]:
    """Cut rows of jobs into tasks for `slots` workers, in order, given each job's rough duration.

    With `taper`, tasks get shorter towards the end, so that the workers finish together. Without
    it there are fewer, which is better when other work fills the gaps.
    """
    total = left = sum(map(math.fsum, seconds))
    tasks: list[list[Span]] = []
    room = 0.0
    for row, jobs in enumerate(seconds):
        start = 0
        while start < len(jobs):
            if room <= 0:
                share = left / (2 * slots) if taper else total / (1.5 * slots)
                room = min(max(share, SHORTEST_TASK), LONGEST_TASK)
                tasks.append([])
            stop, before = start, room
            while room > 0 and stop < len(jobs):
                room -= jobs[stop]
                stop += 1
            left -= before - room
            tasks[-1].append(Span(row, start, stop))
            start = stop
    return tasks
