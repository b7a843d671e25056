"""Do a job for many scenarios at once, in the time that is left."""

import logging
import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from typing import TypeVar

import numpy as np

from gphh._support.errors import InputError
from gphh.compute import Pool
from gphh.methods.two_stage.problem import Flags, Floats, Scenario

Given = TypeVar("Given")
Result = TypeVar("Result")

_LOG = logging.getLogger("gphh")
_TAIL_SHARE = 0.15  # Of a time limit.
_COUNTDOWN_SHARE = 0.7  # Of the time left; the rest is for the last round.
_GLANCE = 0.02  # Seconds between looks at the clock,
_QUIET = 10.0  # and between lines of progress.


class OutOfTimeError(Exception):
    pass


class Solver:
    """A scenario's heuristic, which watches the clock of the process that it runs in."""

    def __init__(self, scenario: Scenario, deadline: float = math.inf) -> None:
        self._scenario, self._deadline = scenario, deadline
        self._rows = 1  # As many as it solves between two looks at the clock.

    def __call__(self, prices: Floats) -> Flags:
        if self._deadline == math.inf:
            return self._solve(prices)
        parts = []
        while len(prices):
            if (began := time.monotonic()) >= self._deadline:
                raise OutOfTimeError
            part, prices = prices[: self._rows], prices[self._rows :]
            parts.append(self._solve(part))
            self._rows = 1 + int(len(part) * _GLANCE / (time.monotonic() - began + 1e-6))
        return np.concatenate(parts)

    def _solve(self, prices: Floats) -> Flags:
        answer = self._scenario.solve(prices.copy())  # It may write to them.
        with suppress(ValueError):  # Rows of unequal length.
            used = np.asarray(answer)
            is_flags = used.dtype == np.bool_ or np.isin(used, (0, 1)).all()
            if used.shape == prices.shape and is_flags:
                return used.astype(np.bool_)
        raise InputError(
            f"{type(self._scenario).__name__}.solve must return a flag for each price, "
            f"in the shape {prices.shape}"
        )


Job = Callable[[Solver, Given], Result]


class ScenarioRunner:
    """Runs jobs on the pool. A result never depends on which scenarios share a task."""

    def __init__(self, scenarios: Sequence[Scenario], pool: Pool, deadline: float) -> None:
        self._scenarios, self._pool = scenarios, pool
        self._deadline = deadline  # By `time.monotonic`.
        self._reported = time.monotonic()
        self.timed_out = False

    def report(self, stage: str, cost: float) -> None:
        if time.monotonic() - self._reported >= _QUIET:
            self._reported = time.monotonic()
            _LOG.info("%s: the best cost so far is %.10g", stage, cost)

    @contextmanager
    def keeping_time_for_the_tail(self) -> Iterator[None]:
        """The block ends quietly when it has had its share of the time that is left."""
        now, end = time.monotonic(), self._deadline
        self._deadline = now + (1 - _TAIL_SHARE) * (end - now)
        with suppress(OutOfTimeError):
            yield
        self._deadline = end

    def countdown(self, rounds: int) -> Iterator[int]:
        """The rounds left after each, down to 0. Some are skipped if the time would run out."""
        began, left = time.monotonic(), rounds
        seconds = _COUNTDOWN_SHARE * (self._deadline - began)
        while left:
            left -= 1
            spent = (time.monotonic() - began) / seconds if seconds > 0 else 1.0
            if (affordable := max(int(rounds * (1 - spent)), 0)) < left:
                left, self.timed_out = affordable, True
            yield left

    def each(self, job: Job[Given, Result], inputs: Sequence[Given]) -> list[Result]:
        """The results for all scenarios, or `OutOfTimeError`."""
        results = self.some(job, dict(enumerate(inputs)))
        if len(results) < len(inputs):
            raise OutOfTimeError
        return list(results.values())

    def some(self, job: Job[Given, Result], inputs: Mapping[int, Given]) -> dict[int, Result]:
        """The results that are ready in time, by scenario and in order."""
        work = [(k, self._scenarios[k], given) for k, given in inputs.items()]
        # One task a worker: they all start now, so each has the seconds that are left now.
        count = min(self._pool.slots, len(work))
        results: dict[int, Result] = {}
        if (seconds := self._deadline - time.monotonic()) > 0:
            tasks = [work[first::count] for first in range(count)]
            try:
                for done in self._pool.map(partial(_run, job, seconds), tasks):
                    results |= done
            except CancelledError:
                if time.monotonic() < self._deadline:
                    raise
        self.timed_out |= time.monotonic() >= self._deadline
        return {k: results[k] for k in inputs if k in results}


def _run(
    job: Job[Given, Result], seconds: float, work: list[tuple[int, Scenario, Given]]
) -> dict[int, Result]:
    deadline, results = time.monotonic() + seconds, {}
    with suppress(OutOfTimeError):
        for k, scenario, given in work:
            results[k] = job(Solver(scenario, deadline), given)
    return results


def solve_once(solver: Solver, prices: Floats) -> Flags:
    used: Flags = solver(prices[None])[0]
    return used
