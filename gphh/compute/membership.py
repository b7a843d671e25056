"""Which workers may have work, and how long work has waited for one."""

from collections.abc import Callable, Mapping

from gphh._support.errors import ClusterError

REMINDER_SECONDS = 60.0
# If every worker so far runs other code, so will the next: wait only for those now starting.
MISMATCH_SECONDS = 10.0
_SAME_CODE = "install the same version of gphh on every worker"


class Membership:
    """The workers as last seen. Times are seconds on any one clock."""

    def __init__(
        self, *, place: str, wait: float, notify: Callable[[str], None], advice: Callable[[], str]
    ) -> None:
        self._place, self._wait, self._notify, self._advice = place, wait, notify, advice
        self._threads: Mapping[str, int] = {}
        self._named: set[str] = set()
        self._any_accepted = False
        self._waiting_since: float | None = None
        self._reminded = 0.0
        self.refused: dict[str, str] = {}
        self.slots = 0

    @property
    def present(self) -> frozenset[str]:
        """All workers, refused or not."""
        return frozenset(self._threads)

    @property
    def usable(self) -> frozenset[str]:
        """The workers that have not been refused."""
        return self.present.difference(self.refused)

    def update(self, threads: Mapping[str, int]) -> None:
        """Take in the scheduler's list of workers and their threads."""
        if lost := sorted(self.usable.difference(threads)):
            self._notify(f"{_some(lost)} left; unfinished work goes to other workers")
        self._threads = threads
        # A mended worker may come back at the same address.
        self.refused = {worker: why for worker, why in self.refused.items() if worker in threads}
        self._count()

    def accept(self) -> None:
        """Note that some worker has the right fingerprint."""
        self._any_accepted = True

    def refuse(self, worker: str, reason: str) -> None:
        """Give a worker no more work."""
        self.refused[worker] = reason
        self._count()
        if worker not in self._named:
            self._named.add(worker)
            self._notify(f"worker {worker} is refused: it {reason}; {_SAME_CODE}")

    def keep_waiting(self, now: float, *, busy: bool) -> None:
        """Show the wait while there is work and no worker; a `ClusterError` ends it."""
        if self.slots or not busy:
            if self.slots and self._waiting_since is not None:
                self._notify(f"{_some(sorted(self.usable))} joined; work goes on")
            self._waiting_since = None
            return
        hopeless = self.refused and not self._any_accepted
        limit = min(self._wait, MISMATCH_SECONDS) if hopeless else self._wait
        if self._waiting_since is None:
            self._waiting_since = self._reminded = now
            self._notify(f"{self._place} has no usable worker; waiting up to {limit:g} s")
        waited = now - self._waiting_since
        if waited >= limit:
            self._waiting_since = None
            raise ClusterError(self._complaint(limit))
        if now - self._reminded >= REMINDER_SECONDS:
            self._reminded = now
            self._notify(f"still no usable worker after {waited:.0f} of {limit:g} s")

    def _complaint(self, limit: float) -> str:
        if not self.refused:
            return f"{self._place} had no worker for {limit:g} s; {self._advice()}, or raise --wait"
        (worker, reason), *others = sorted(self.refused.items())
        more = f", and {_some([name for name, _ in others])} likewise" if others else ""
        return f"{self._place} has no usable worker: {worker} {reason}{more}; {_SAME_CODE}"

    def _count(self) -> None:
        self.slots = sum(self._threads[worker] for worker in self.usable)


def _some(workers: list[str]) -> str:
    if len(workers) == 1:
        return f"worker {workers[0]}"
    return f"{len(workers)} workers ({', '.join(workers[:3])}{', ...' * (len(workers) > 3)})"
