"""The shop floor, from one event to the next."""

from typing import Any

import numba
import numpy as np

import gphh

MACHINES = 10
TERMINALS = ("pt", "npt", "wkr", "nor", "tis", "tiq", "niq", "wiq", "ninq", "winq")
_PT, _NPT, _WKR, _NOR, _TIS, _TIQ, _NIQ, _WIQ, _NINQ, _WINQ = range(len(TERMINALS))
WARM_UP, MEASURED = 500, 2000  # Jobs.
OUT_OF_JOBS = -1.0

_NONE = MACHINES  # The next machine of a last operation: never busy, and with an empty queue.
_MACHINE = np.dtype([("job", "i8"), ("waiting", "i8"), ("work", "f8"), ("free_at", "f8")])
_WAITING = np.dtype(
    [
        (name, "f8")
        for name in ("time", "next_time", "work_left", "operations_left", "released", "queued")
    ]
    + [("job", "i8"), ("next_machine", "i8")]
)


@numba.njit(nogil=True)
def mean_flowtime(priority: Any, arrivals: Any, routes: Any, times: Any, most_jobs: int) -> float:
    """Infinite once the shop holds more than `most_jobs`, or `OUT_OF_JOBS` if arrivals end first.

    At one instant, jobs first move on to their queues, and then the idle machines choose in turn.
    """
    machines = np.zeros(MACHINES + 1, _MACHINE)
    queues = np.empty((MACHINES, most_jobs + 1), _WAITING)
    terminals, values = np.empty((len(TERMINALS), most_jobs + 1)), np.empty(most_jobs + 1)
    ends, done = np.full(MACHINES, np.inf), np.zeros(len(arrivals), np.int64)
    arrived = in_shop = measured = 0
    total = 0.0
    while measured < MEASURED:
        if arrived == len(arrivals) or in_shop > most_jobs:
            return np.inf if in_shop > most_jobs else OUT_OF_JOBS
        now = arrivals[arrived]
        for index in range(MACHINES):
            now = min(now, ends[index])
        for index in range(MACHINES):
            if ends[index] == now:
                job, ends[index] = machines[index].job, np.inf
                done[job] += 1
                if done[job] < MACHINES and times[job, done[job]]:
                    _enqueue(machines, queues, arrivals, routes, times, job, done[job], now)
                    continue
                in_shop -= 1
                if WARM_UP <= job < WARM_UP + MEASURED:
                    total, measured = total + now - arrivals[job], measured + 1
        if arrivals[arrived] == now:
            _enqueue(machines, queues, arrivals, routes, times, arrived, 0, now)
            arrived, in_shop = arrived + 1, in_shop + 1
        for index in range(MACHINES):
            machine = machines[index]
            if ends[index] == np.inf and machine.waiting:
                place = 0
                if machine.waiting > 1:
                    _describe(machines, queues, index, now, terminals)
                    gphh.tree_values(priority, terminals, values[: machine.waiting])
                    place = _first(queues, index, values, machine.waiting)
                machine.job, time = queues[index, place].job, queues[index, place].time
                machine.waiting, machine.work = machine.waiting - 1, machine.work - time
                machine.free_at = ends[index] = now + time
                queues[index, place] = queues[index, machine.waiting]
    return total / MEASURED


@numba.njit(inline="always")
def _enqueue(
    machines: Any,
    queues: Any,
    arrivals: Any,
    routes: Any,
    times: Any,
    job: int,
    step: int,
    now: float,
) -> None:
    machine = machines[routes[job, step]]
    entry = queues[routes[job, step], machine.waiting]
    work = operations = 0
    for later in range(step, MACHINES):
        work, operations = work + times[job, later], operations + (times[job, later] > 0)
    entry.job, entry.time, entry.released, entry.queued = job, times[job, step], arrivals[job], now
    entry.work_left, entry.operations_left = work, operations
    entry.next_machine = routes[job, step + 1] if operations > 1 else _NONE
    entry.next_time = times[job, step + 1] if operations > 1 else 0
    machine.waiting, machine.work = machine.waiting + 1, machine.work + entry.time


@numba.njit(inline="always")
def _describe(machines: Any, queues: Any, index: int, now: float, terminals: Any) -> None:
    machine = machines[index]
    for place in range(machine.waiting):
        entry = queues[index, place]
        after = machines[entry.next_machine]
        terminals[_PT, place], terminals[_NPT, place] = entry.time, entry.next_time
        terminals[_WKR, place], terminals[_NOR, place] = entry.work_left, entry.operations_left
        terminals[_TIS, place], terminals[_TIQ, place] = now - entry.released, now - entry.queued
        terminals[_NIQ, place], terminals[_WIQ, place] = machine.waiting, machine.work
        terminals[_NINQ, place] = after.waiting
        terminals[_WINQ, place] = after.work + max(after.free_at - now, 0.0)


@numba.njit(inline="always")
def _first(queues: Any, index: int, values: Any, count: int) -> int:
    """The lowest value wins, and of equals the older job. NaN counts as infinite."""
    best, lowest, oldest = 0, np.inf, np.iinfo(np.int64).max
    for place in range(count):
        value, job = np.fmin(values[place], np.inf), queues[index, place].job
        if value < lowest or (value == lowest and job < oldest):
            best, lowest, oldest = place, value, job
    return best
