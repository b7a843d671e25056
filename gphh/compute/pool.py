"""What callers see of a cluster, and the pool that needs none."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Protocol, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class Pool(Protocol):
    """Workers that run pure functions. Many threads may use one pool at once."""

    @property
    def slots(self) -> int:
        """The number of worker threads now; at least 1."""

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        """Submit a task for each item at once, and yield the results in order.

        A task may run more than once, if its worker dies. Its own exception is raised as it is,
        and trouble with the cluster as a `ClusterError`. Dropping the iterator cancels the rest.
        """

    def cancel(self) -> None:
        """Make all current and later maps raise `concurrent.futures.CancelledError`.

        Safe in any thread and in a signal handler.
        """

    def on_each_worker(self, function: Callable[[], Result]) -> dict[str, Result | Exception]:
        """The function's result or error on every worker, refused ones included, by address."""


class InlinePool:
    """Runs each task in the calling thread, when its result is asked for."""

    def __init__(self) -> None:
        self._cancelled = False

    @property
    def slots(self) -> int:
        return 1

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        self._check()
        return self._results(function, tuple(items))

    def cancel(self) -> None:
        self._cancelled = True

    def on_each_worker(self, function: Callable[[], Result]) -> dict[str, Result | Exception]:
        self._check()
        try:
            return {"inline": function()}
        except Exception as error:
            return {"inline": error}

    def _results(
        self, function: Callable[[Item], Result], items: Sequence[Item]
    ) -> Iterator[Result]:
        for item in items:
            self._check()
            yield function(item)

    def _check(self) -> None:
        if self._cancelled:
            raise CancelledError
