"""Simulated time, in which computations queue for a few solver slots and then take a while."""

import heapq
import math
import time
from collections import deque
from collections.abc import Callable
from itertools import count
from typing import Any, Protocol

import numpy as np

from gphh.fleet.conditions import RealTime
from gphh.fleet.kernel.timed_auction import SLOT
from gphh.fleet.kernel.world import NOBODY, World

Action = Callable[[], None]


class Work(Protocol):
    def run(self, start: float, until: float) -> bool:
        """Take free slots from `start`, at most `until` something else happens. True if done."""


class Timeline:
    """At one instant, results come first, then queued work, and only then what is new.

    So without latency everything that an order sets off is over before the next is announced.
    """

    def __init__(self, world: World, options: RealTime) -> None:
        self.now = 0.0
        self.slots = np.zeros(options.slots, SLOT)
        self.queue: deque[Work] = deque()
        self._free_at = self.slots["free_at"]
        self._progress = world.progress
        self._options = options
        self._results: list[tuple[float, int, Action]] = []
        self._numbers = count()

    def at(self, moment: float, action: Action) -> None:
        heapq.heappush(self._results, (moment, next(self._numbers), action))

    def compute(self, function: Callable[[], Any], then: Callable[[Any], None]) -> None:
        """Call `function` when a slot is free, and `then` with its result once that time is up."""
        self.queue.append(_Computation(self, function, then, self._options.latency))

    def run(self, next_news: Callable[[], tuple[float, Action]], limit: float) -> None:
        """Go on until nothing is left to do before `limit`. Idle time is skipped."""
        began = time.monotonic()
        while True:
            result_at = self._results[0][0] if self._results else math.inf
            work_at = max(self.now, min(self._free_at.tolist())) if self.queue else math.inf
            news_at, news = next_news()
            moment = min(result_at, work_at, news_at)
            if moment > limit:
                return
            self.now = max(self.now, moment)
            self._progress["now"] = max(math.ceil(self.now), self._progress["now"])
            if self._options.pace is not None:
                time.sleep(max(0.0, began + self.now / 1e3 / self._options.pace - time.monotonic()))
            if result_at == moment:
                heapq.heappop(self._results)[2]()
            elif work_at == moment:
                if self.queue[0].run(self.now, min(result_at, news_at, limit)):
                    self.queue.popleft()
            else:
                news()


class _Computation:
    def __init__(
        self,
        timeline: Timeline,
        function: Callable[[], Any],
        then: Callable[[Any], None],
        latency: float | None,
    ) -> None:
        self._timeline, self._function, self._then, self._latency = (
            timeline,
            function,
            then,
            latency,
        )

    def run(self, start: float, until: float) -> bool:
        began = time.perf_counter()
        result = self._function()
        taken = (time.perf_counter() - began) * 1e3 if self._latency is None else self._latency
        slots = self._timeline.slots
        slots[slots["free_at"].argmin()] = (start + taken, NOBODY)
        self._timeline.at(start + taken, lambda: self._then(result))
        return True
