"""What a pool calls on a Dask worker.

These functions travel by name. Bytecode would crash a worker that has another Python.
"""

import asyncio
from collections.abc import Callable
from contextlib import closing
from functools import cache, partial
from typing import Any

from distributed import get_worker
from distributed.utils import sync

from gphh.compute.pool import Pool
from gphh.compute.serialization import Outcome, run_sealed, unseal
from gphh.compute.threads import ThreadPool, Threads

POSTED_BYTES = 32_000  # A scheduler keeps the last 1,000 posts of a client.
_ADMITTED: set[str] = set()


async def admit(ticket: str, expected: str, fingerprint: bytes, warm_up: bytes) -> str:
    """Check this process's code and warm it up. Gives its fingerprint."""
    found: str = unseal(await run_aside(fingerprint))
    if found == expected and ticket not in _ADMITTED:
        await run_aside(warm_up)  # If that fails, so will a task, which can say why.
        _ADMITTED.add(ticket)
    return found


async def run_aside(call: bytes) -> Outcome:
    """Make a call that has no payloads, while the worker's loop goes on beating."""
    return await asyncio.to_thread(run_sealed, call, dict[str, bytes]().__getitem__)


def run_task(ticket: str, topic: str, call: bytes) -> tuple[str, Outcome]:
    """The worker's address, and the call's outcome if this process was admitted with the ticket.

    A small outcome is also posted under `topic`, on streams that are open anyway, which saves the
    two round trips of fetching it.
    """
    worker = get_worker()
    if ticket not in _ADMITTED:
        return worker.address, ("unadmitted", b"", "")
    outcome = run_sealed(call, partial(_payload, worker, topic))
    if outcome[0] == "returned" and len(outcome[1]) <= POSTED_BYTES:
        worker.log_event(topic, {"gphh": worker.get_current_task(), "value": outcome[1]})
    return worker.address, outcome


def with_threads(function: Callable[[Pool, Any], object], item: object) -> object:
    """In a task, call a function with a pool of its worker's threads."""
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    # Dask cannot interrupt a task, and only marks one that nobody waits for any more.
    with closing(ThreadPool(_threads_of(worker), lambda: task.state == "cancelled")) as pool:
        return function(pool, item)


@cache
def _threads_of(worker: Any) -> Threads:
    return Threads(worker.state.nthreads)


def _payload(worker: Any, topic: str, digest: str) -> bytes:
    return bytes(sync(worker.loop, worker.scheduler.get_metadata, keys=[topic, digest]))
