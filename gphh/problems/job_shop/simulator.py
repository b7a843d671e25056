"""The shop floor, from one event to the next."""

from typing import Any, NamedTuple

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
_TIMES = ("time", "next_time", "work_left", "operations_left", "released", "queued")
_WAITING = np.dtype([*((name, "f8") for name in _TIMES), ("job", "i8"), ("next_machine", "i8")])
_LOWEST_BIT = np.array([(bits & -bits).bit_length() - 1 for bits in range(1 << MACHINES)], np.int8)
_LOG_EVERY = 97  # Of the decisions.


class Floor(NamedTuple):
    """A simulation's memory.

    Attributes:
        queues: A row for each machine, as long as the shop may hold jobs.
        ends: When each machine's operation ends; infinite while it is idle.
        done: Each job's finished operations.
        terminals: Of the jobs in the queue from which a machine is choosing, and their `values`.
        log: The terminals of some decisions, of which the first `logged` columns count.
    """

    machines: Any
    queues: Any
    ends: Any
    done: Any
    terminals: Any
    values: Any
    log: Any
    logged: Any


def empty_floor(jobs: int, most_jobs: int, decisions: int = 0) -> Floor:
    """For a shop that may hold `most_jobs` at once, with room to log some `decisions`."""
    return Floor(
        machines=np.zeros(MACHINES + 1, _MACHINE),
        queues=np.empty((MACHINES, most_jobs + 1), _WAITING),
        ends=np.full(MACHINES, np.inf),
        done=np.zeros(jobs, np.int64),
        terminals=np.empty((len(TERMINALS), most_jobs + 1)),
        values=np.empty(most_jobs + 1),
        log=np.empty((decisions, len(TERMINALS), 32)),
        logged=np.zeros(decisions, np.int64),
    )


# It allocates nothing, and so can do without Numba's reference counting.
_compiled = numba.njit(nogil=True, _nrt=False, forceinline=True)


@_compiled
def mean_flowtime(priority: Any, jobs: Any, floor: Floor) -> float:
    """Infinite once the shop is full, or `OUT_OF_JOBS` if the arrivals end first.

    At one instant, jobs first move on to their queues, and then the idle machines choose in turn.
    Sets of machines are the bits of an integer.
    """
    machines, ends, done, arrivals = floor.machines, floor.ends, floor.done, jobs.arrivals
    arrived = in_shop = measured = decisions = 0
    total = 0.0
    while measured < MEASURED:
        if arrived == len(arrivals) or in_shop == len(floor.values):
            return OUT_OF_JOBS if in_shop < len(floor.values) else np.inf
        now, ending = arrivals[arrived], 0
        for index in range(MACHINES):
            now = min(now, ends[index])
        for index in range(MACHINES):
            ending |= (ends[index] == now) << index
        choosing = ending
        while ending:
            index, ending = _LOWEST_BIT[ending], ending & (ending - 1)
            job, ends[index] = machines[index].job, np.inf
            done[job] += 1
            if done[job] < MACHINES and jobs.times[job, done[job]]:
                choosing |= _enqueue(floor, jobs, job, now)
                continue
            in_shop -= 1
            if WARM_UP <= job < WARM_UP + MEASURED:
                total, measured = total + now - arrivals[job], measured + 1
        if arrivals[arrived] == now:
            choosing |= _enqueue(floor, jobs, arrived, now)
            arrived, in_shop = arrived + 1, in_shop + 1
        while choosing:
            index, choosing = _LOWEST_BIT[choosing], choosing & (choosing - 1)
            waiting = machines[index].waiting
            if waiting > 0:
                if waiting > 1:
                    _describe(floor, index, now)
                    gphh.tree_values(priority, floor.terminals, floor.values[:waiting])
                    decisions += 1
                    if decisions % _LOG_EVERY == 0:
                        _log(floor, decisions // _LOG_EVERY - 1, waiting)
                _begin(floor, index, _first(floor, index), now)
    return total / MEASURED


@_compiled
def _enqueue(floor: Floor, jobs: Any, job: int, now: float) -> int:
    """Queue a job for its next operation. Returns that machine's bit if it is idle."""
    step, times = floor.done[job], jobs.times
    index = jobs.routes[job, step]
    machine = floor.machines[index]
    entry, work, operations = floor.queues[index, machine.waiting], 0, 0
    for other in range(MACHINES):
        time = times[job, other] * (other >= step)
        work, operations = work + time, operations + (time > 0)
    entry.job, entry.time, entry.released, entry.queued = (
        job,
        times[job, step],
        jobs.arrivals[job],
        now,
    )
    entry.work_left, entry.operations_left = work, operations
    entry.next_machine = jobs.routes[job, step + 1] if operations > 1 else _NONE
    entry.next_time = times[job, step + 1] if operations > 1 else 0
    machine.waiting, machine.work = machine.waiting + 1, machine.work + entry.time
    return int((floor.ends[index] == np.inf) << index)


@_compiled
def _begin(floor: Floor, index: int, place: int, now: float) -> None:
    machine, entry = floor.machines[index], floor.queues[index, place]
    machine.job, machine.waiting, machine.work = (
        entry.job,
        machine.waiting - 1,
        machine.work - entry.time,
    )
    machine.free_at = floor.ends[index] = now + entry.time
    floor.queues[index, place] = floor.queues[index, machine.waiting]


@_compiled
def _describe(floor: Floor, index: int, now: float) -> None:
    machine, terminals = floor.machines[index], floor.terminals
    for place in range(machine.waiting):
        entry = floor.queues[index, place]
        after = floor.machines[entry.next_machine]
        terminals[_PT, place], terminals[_NPT, place] = entry.time, entry.next_time
        terminals[_WKR, place], terminals[_NOR, place] = entry.work_left, entry.operations_left
        terminals[_TIS, place], terminals[_TIQ, place] = now - entry.released, now - entry.queued
        terminals[_NIQ, place], terminals[_WIQ, place] = machine.waiting, machine.work
        terminals[_NINQ, place] = after.waiting
        terminals[_WINQ, place] = after.work + max(after.free_at - now, 0.0)


@_compiled
def _first(floor: Floor, index: int) -> int:
    """The lowest value wins, and of equals the older job. NaN counts as infinite."""
    best, lowest, oldest = 0, np.inf, len(floor.done)
    for place in range(floor.machines[index].waiting):
        value, job = np.fmin(floor.values[place], np.inf), floor.queues[index, place].job
        wins = (value < lowest) | ((value == lowest) & (job < oldest))
        best, lowest, oldest = (place, value, job) if wins else (best, lowest, oldest)
    return best


@_compiled
def _log(floor: Floor, number: int, waiting: int) -> None:
    if number < len(floor.logged):
        floor.logged[number] = min(waiting, floor.log.shape[2])
        for row in range(len(TERMINALS)):
            for place in range(floor.logged[number]):
                floor.log[number, row, place] = floor.terminals[row, place]
