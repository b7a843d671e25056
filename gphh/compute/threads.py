"""A pool of one worker's own threads, whose tasks pass no scheduler and are never pickled."""

import itertools
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from functools import partial
from queue import SimpleQueue

from gphh.compute.pool import InlinePool, Item, Result


class Threads:
    """They serve all the pools of a worker, so one run's pause is filled by another's tasks.

    A `ThreadPoolExecutor` lets no task go ahead of the others.
    """

    def __init__(self, count: int) -> None:
        self.count = count
        self._tasks: deque[Callable[[], None]] = deque()
        self._tickets: SimpleQueue[None] = SimpleQueue()  # One for each task.
        for _ in range(count):
            threading.Thread(target=self._serve, name="gphh-slot", daemon=True).start()

    def submit(self, tasks: Sequence[Callable[[], None]]) -> None:
        """A lone task goes first: it is a step such as breeding, for which a whole run waits."""
        (self._tasks.extendleft if len(tasks) == 1 else self._tasks.extend)(tasks)
        for _ in tasks:
            self._tickets.put(None)

    def _serve(self) -> None:
        while True:
            self._tickets.get()
            self._tasks.popleft()()


class ThreadPool(InlinePool):
    """One long task's use of the threads. It counts as cancelled once that task `is_abandoned`.

    A map yields nothing until all its tasks have ended, or one has failed. The thread that ends it
    then stands by until the caller waits again, or closes the pool. So the caller has a core for
    its own work, and its next step does not wait behind another pool's longest tasks.
    """

    def __init__(self, threads: Threads, is_abandoned: Callable[[], bool]) -> None:
        super().__init__()
        self._threads, self._is_abandoned = threads, is_abandoned
        self._awaited: threading.Event | None = None  # The end of the map that the caller is at.
        self._dismissal = threading.Event()  # Of the thread that stands by.

    @property
    def slots(self) -> int:
        return self._threads.count

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        results: dict[int, Result] = {}
        errors: list[BaseException] = []
        ended, counter = threading.Event(), itertools.count(1)

        def run(index: int) -> None:
            try:
                self._check()
                if not errors:
                    results[index] = function(items[index])
            except BaseException as error:
                errors.append(error)
            is_last = next(counter) == len(items)
            if is_last and not errors and self._awaited is ended:
                dismissal = self._dismissal = threading.Event()
                ended.set()
                dismissal.wait()
            elif is_last or errors:
                ended.set()

        def awaited() -> Iterator[Result]:
            if items and not ended.is_set():
                self._dismissal.set()
                self._awaited = ended
                ended.wait()
            if errors:
                raise errors[0]
            yield from map(results.pop, range(len(items)))

        self._check()
        self._threads.submit([partial(run, index) for index in range(len(items))])
        return awaited()

    def close(self) -> None:
        self._dismissal.set()

    def _check(self) -> None:
        if self._cancelled or self._is_abandoned():
            raise CancelledError
