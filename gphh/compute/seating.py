"""Choosing a worker for a task that is sent to one by name."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Generic, NamedTuple, TypeVar

from gphh.compute.pool import Outlook

Task = TypeVar("Task")

# A worker that is still full must suit better by shares of the work left and of the task's seconds.
# For a moment it has a task too many, and another worker one too few.
_MOVING_WORK, _MOVING_SECONDS = 0.03, 0.25


class _Seat(NamedTuple):
    since: float
    outlook: Outlook


class Seating(Generic[Task]):
    """Which such tasks each worker has. Times are seconds on any one clock."""

    def __init__(self) -> None:
        self.worker_of: dict[Task, str] = {}
        self._seats: dict[str, dict[Task, _Seat]] = defaultdict(dict)

    def take(self, task: Task, worker: str, outlook: Outlook, now: float) -> None:
        self.worker_of[task] = worker
        self._seats[worker][task] = _Seat(now, outlook)

    def leave(self, task: Task) -> None:
        if (worker := self.worker_of.pop(task, None)) is not None:
            del self._seats[worker][task]
            if not self._seats[worker]:
                del self._seats[worker]

    def choose(self, threads: Mapping[str, int], outlook: Outlook, now: float) -> str | None:
        """Of these workers, the one that leaves a task most threads. None if all are full.

        Among equals, it takes the one whose work would come nearest to an even share, so that slow
        runs join quick ones and all end together. For that it may take the seat of a task that is
        about to end, whose successor then finds the one that this task has left.
        """
        seats = {worker: self._outlooks(worker, count, now) for worker, count in threads.items()}
        free = [worker for worker in threads if len(seats[worker]) < threads[worker]]
        if outlook.work is None:
            return max(free, key=lambda each: threads[each] / (len(seats[each]) + 1), default=None)
        own = outlook.work
        works = [own, *(work for some in seats.values() for _, work in some if work is not None)]
        usual = math.fsum(works) / len(works)
        even = usual * (1 + sum(map(len, seats.values()))) / max(sum(threads.values()), 1)
        moving = _MOVING_WORK * even + _MOVING_SECONDS * outlook.seconds

        def fit(worker: str) -> tuple[float, float]:
            some = sorted(seats[worker], key=lambda each: each.seconds)
            # Only one may count as gone, or tasks would pile up on a worker that has fallen behind.
            is_full = bool(some) and some[0].seconds <= 0
            staying = [usual if work is None else work for _, work in some[is_full:]]
            excess = (own + sum(staying)) / threads[worker] - even
            return (len(staying) + 1) / threads[worker], abs(excess) + moving * is_full

        return min(free, key=fit, default=None)

    def _outlooks(self, worker: str, threads: int, now: float) -> list[Outlook]:
        """Of a worker's tasks as they stand now, if each has had an equal share of its threads."""
        seats, outlooks = self._seats.get(worker, {}).values(), []
        for since, (seconds, work) in seats:
            done = (now - since) * threads / len(seats)
            left = None if work is None else max(work - done, 0.0)
            outlooks.append(Outlook(seconds - (now - since), left))
        return outlooks
